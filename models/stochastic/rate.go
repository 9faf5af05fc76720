package stochastic

import (
	"math"

	"gonum.org/v1/gonum/stat"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
)

// measuredRate is the breathing rate that a breathing channel gives, with its
// standard error, in Hz. It is zero without one.
type measuredRate struct{ hz, sd float64 }

// measureRate takes the mean rate as the mean breath does, and its error from the scatter of the breaths.
func measureRate(beats hrv.Series) measuredRate {
	b, err := hrv.MeanBreath(beats, 0)
	if err != nil {
		return measuredRate{}
	}
	var rates []float64
	for i := 1; i < beats.Len(); i++ {
		if rate := (beats.Breath[i] - beats.Breath[i-1]) / (beats.End[i] - beats.End[i-1]); rate >= 0 && !math.IsInf(rate, 0) {
			rates = append(rates, rate)
		}
	}
	// Even a ventilator's rate is known only to a small part of a breath over the whole stretch.
	seconds := beats.ValidSeconds()
	return measuredRate{b.Hz, math.Hypot(stat.PopStdDev(rates, nil)/math.Sqrt(b.Hz*seconds), 0.1/seconds)}
}

// peakError is the relative SD of the difference between the intervals' spectral peak
// and the mean rate of counted breaths, beyond what the model explains. Real breathing
// has sighs and pauses, and deep breaths move the heart most. It was set on bidmc.
const peakError = 0.025

// adultBand is the HF band that fR's declared range and prior are for.
var adultBand = hrv.Options{}.WithDefaults().HF

// rateRange is the range of fR to search: the declared one, widened in proportion
// where the HF band is, and holding a measured rate.
func rateRange(hf hrv.Band, measured measuredRate) hrv.Band {
	p := &params[pFR]
	r := hrv.Band{Low: p.FitMin * min(hf.Low/adultBand.Low, 1), High: p.FitMax * max(hf.High/adultBand.High, 1)}
	if measured.hz > 0 {
		r = hrv.Band{Low: min(r.Low, measured.hz/1.5), High: max(r.High, 1.5*measured.hz)}
	}
	return hrv.Band{Low: max(r.Low, p.Min), High: min(r.High, p.Max)}
}

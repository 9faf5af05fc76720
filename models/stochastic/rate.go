package stochastic

import (
	"math"

	"gonum.org/v1/gonum/stat"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/numeric"
)

// measuredRate is the breathing rate that a breathing channel gives, with its
// standard error, in Hz. It is zero without one.
type measuredRate struct{ hz, sd float64 }

// countError is the least error in the number of breaths in a stretch. Without
// it, a ventilator's steady rate would be taken as exact.
const countError = 0.1

// measureRate takes the mean rate as the mean breath does, and its error from the scatter of the breaths.
func measureRate(beats hrv.Series) measuredRate {
	b, err := hrv.MeanBreath(beats, 0)
	if err != nil {
		return measuredRate{}
	}
	var rates []float64
	for i := 1; i < beats.Len(); i++ {
		rate := (beats.Breath[i] - beats.Breath[i-1]) / (beats.End[i] - beats.End[i-1])
		if rate >= 0 && numeric.Finite(rate) {
			rates = append(rates, rate)
		}
	}
	seconds := beats.ValidSeconds()
	breaths := b.Hz * seconds
	scatter := stat.PopStdDev(rates, nil) / math.Sqrt(breaths)
	return measuredRate{hz: b.Hz, sd: math.Hypot(scatter, countError/seconds)}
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
	r := hrv.Band{
		Low:  p.FitMin * min(hf.Low/adultBand.Low, 1),
		High: p.FitMax * max(hf.High/adultBand.High, 1),
	}
	if measured.hz > 0 {
		const room = 1.5 // the factor to either side, so that the interval is not cut short
		r.Low = min(r.Low, measured.hz/room)
		r.High = max(r.High, room*measured.hz)
	}
	return hrv.Band{Low: max(r.Low, p.Min), High: min(r.High, p.Max)}
}

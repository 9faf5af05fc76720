package match

import (
	"fmt"
	"math"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
)

// The positions in a Summary.
const (
	Mean  = iota // mean RR, ms
	SDNN         // ms
	RMSSD        // ms
	Slow         // root of the VLF and LF power, ms
	Fast         // root of the HF power, ms
	Size
)

// Independent is the number of parameters that a Summary can constrain: the two
// powers all but sum to the square of SDNN.
const Independent = Size - 1

// Summary is what the cost compares. VLF and LF count as one band, because most
// of a real recording's power lies under 0.04 Hz, where the models have almost none.
type Summary [Size]float64

// measured asks for the measures behind a Summary. Those in the time domain come first.
var measured = hrv.Options{Only: []string{hrv.MeanRR, hrv.SDNN, hrv.RMSSD, hrv.VLF, hrv.LF, hrv.HF}}.WithDefaults()

// slowBand is VLF and LF together.
var slowBand = hrv.Band{Low: measured.VLF.Low, High: measured.LF.High}

// Summarise measures beats. With a tick (s), it adds the variance that a
// recorder with that clock would add on average; rounding the beats themselves
// would make the cost a staircase. A band that the beats are too short for is NaN.
func Summarise(beats hrv.Series, tick float64) (Summary, error) {
	return summarise(beats, tick, false)
}

// summarise is Summarise, with the bands of evenBandPowers if rough is set and no interval is missing.
func summarise(beats hrv.Series, tick float64, rough bool) (Summary, error) {
	rough = rough && beats.Invalid() == 0
	timeDomain := measured.Only[:Slow]
	options := measured
	if rough {
		options.Only = timeDomain
	}
	m := hrv.Measure(beats, options)
	get := func(name string) float64 {
		if x, ok := m.Get(name); ok {
			return x
		}
		return math.NaN()
	}
	for _, name := range timeDomain {
		if math.IsNaN(get(name)) {
			return Summary{}, fmt.Errorf("%s has no value: %s", name, m.Reason(name))
		}
	}
	mean := get(hrv.MeanRR)
	slow := get(hrv.VLF) + get(hrv.LF)
	fast := get(hrv.HF)
	if rough {
		slow, fast = evenBandPowers(beats.RR, mean)
	}
	clock := clockOf(tick)
	belowHF := clock.powerBelow(measured.HF.Low, mean)
	return Summary{
		Mean:  mean,
		SDNN:  math.Hypot(get(hrv.SDNN), math.Sqrt(clock.ofInterval())),
		RMSSD: math.Hypot(get(hrv.RMSSD), math.Sqrt(clock.ofDifference())),
		Slow:  math.Sqrt(slow + belowHF),
		Fast:  math.Sqrt(fast + clock.powerBelow(measured.HF.High, mean) - belowHF),
	}, nil
}

// clockError is the variance (ms²) that rounding to a recorder's clock gives each beat's time.
// The errors of different beats are taken to be independent.
type clockError float64

// clockOf is for a tick in seconds. The error is uniform over one tick, and so has the variance tick²/12.
func clockOf(tick float64) clockError { return clockError(1e6 * tick * tick / 12) }

// ofInterval is the variance added to an interval, which is the difference of two times.
func (c clockError) ofInterval() float64 { return 2 * float64(c) }

// ofDifference is the variance added to the difference of two successive
// intervals, whose three times weigh 1, -2 and 1.
func (c clockError) ofDifference() float64 { return 6 * float64(c) }

// powerBelow is the part of ofInterval that lies below a frequency, for beats of the given mean interval (ms).
// Differenced white noise has a density in proportion to 1 - cos(angle), where angle is the phase that one beat takes.
func (c clockError) powerBelow(hz, mean float64) float64 {
	angle := min(2*math.Pi*hz*mean/1000, math.Pi)
	return c.ofInterval() * (angle - math.Sin(angle)) / math.Pi
}

package signalfit

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/hrvpipeline/hrv-pipeline/internal/numeric"
	cr "github.com/hrvpipeline/hrv-pipeline/models/cardiorespiratory"
	"github.com/hrvpipeline/hrv-pipeline/reports/signalpage"
	"github.com/hrvpipeline/hrv-pipeline/reports/table"
)

const (
	// leastExplained is the share of each signal's variance that a fit must explain to be said to follow it.
	leastExplained = 0.5
	// noiseLags is how many neighbours an error is compared with. A recording has more samples than this.
	noiseLags = 10
	// Errors count as noise while each autocorrelation stays within so many standard errors of zero, plus
	// an allowance. The allowance keeps a long recording from failing on a correlation too small to matter.
	noiseStandardErrors = 3
	noiseAllowance      = 0.05
)

// comparedSignal is a signal that the model is judged on.
type comparedSignal struct {
	column     string  // the model's name for it
	name, unit string  // as it is shown
	scale      float64 // from the model's unit to that one
}

var comparedSignals = []comparedSignal{
	{column: cr.Pressure, name: "pressure", unit: "mmHg", scale: 1},
	{column: cr.HeartRate, name: "heart rate", unit: "bpm", scale: 60},
}

// compared returns pressure and heart rate, as recorded and as fitted, in the units in which they are shown.
func (o Outcome) compared() (all []signalpage.Signal) {
	for _, c := range comparedSignals {
		s := signalpage.Signal{Name: c.name, Unit: c.unit}
		modelled := o.modelled.Column(c.column)
		for i, recorded := range o.scored.Column(c.column) {
			if !math.IsNaN(recorded) {
				s.T = append(s.T, o.scored.T[i])
				s.Recorded = append(s.Recorded, c.scale*recorded)
				s.Fitted = append(s.Fitted, c.scale*modelled[i])
			}
		}
		all = append(all, s)
	}
	return all
}

func rmsError(s signalpage.Signal) float64 {
	return floats.Distance(s.Recorded, s.Fitted, 2) / math.Sqrt(float64(len(s.Recorded)))
}

// rSquared is the share of the signal's variance that the model explains. It is
// negative if the recorded mean comes closer, and not finite if the signal is constant.
func rSquared(s signalpage.Signal) float64 { return stat.RSquaredFrom(s.Fitted, s.Recorded, nil) }

// leavesNoise reports whether a signal's errors are uncorrelated from sample to
// sample, so that no model could do better.
func leavesNoise(s signalpage.Signal) bool {
	n := len(s.Recorded)
	errors := floats.SubTo(make([]float64, n), s.Fitted, s.Recorded)
	mostCorrelation := noiseAllowance + noiseStandardErrors/math.Sqrt(float64(n))
	limit := mostCorrelation * floats.Dot(errors, errors)
	for lag := 1; lag <= noiseLags; lag++ {
		products := floats.Dot(errors[lag:], errors[:n-lag])
		if !(math.Abs(products) < limit) {
			return false
		}
	}
	return true
}

// Verdict says in words how near the model comes, and whether for each signal it
// explains at least half of the variance or leaves only noise.
func (o Outcome) Verdict() (text string, follows bool) {
	follows = true
	for _, s := range o.compared() {
		sentence, followsThis := verdictOn(s)
		text += sentence + " "
		follows = follows && followsThis
	}
	if follows {
		return text + "The model follows the recording.", true
	}
	return text + "The model does not follow the recording, so its parameters say little about this person.", false
}

func verdictOn(s signalpage.Signal) (sentence string, follows bool) {
	sentence = fmt.Sprintf("The model's %s is off by %s %s (root mean square), and ",
		s.Name, table.Round(rmsError(s), 2), s.Unit)
	explained := rSquared(s)
	switch {
	case !numeric.Finite(explained):
		explained = 0
		sentence += "the recorded one does not vary"
	case explained < 0:
		sentence += "is worse than a constant at the recorded mean"
	default:
		sentence += fmt.Sprintf("explains %.0f%% of the recorded one's variance", 100*explained)
	}
	switch {
	case explained >= leastExplained:
		return sentence + ".", true
	case leavesNoise(s):
		return sentence + "; what is left is uncorrelated noise.", true
	}
	return sentence + ".", false
}

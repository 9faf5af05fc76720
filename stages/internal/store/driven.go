package store

import (
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
)

// Driven returns the trials on split 1 that predict a usable split 2 from its breath.
func (p Person) Driven() (trials []Trial) {
	if len(p.Splits) < 2 || !p.Splits[1].Usable() {
		return nil
	}
	for _, t := range p.Trials {
		if t.Next != nil {
			trials = append(trials, t)
		}
	}
	return trials
}

// FittedValues returns the values of a trial that has a fit.
func (t Trial) FittedValues() models.Values { return t.Arms[len(t.Arms)-1].Values }

// drivenBeats returns a split's series in the arm driven. Only split 2 has any.
func (p Person) drivenBeats(split Split) (series []results.Beats) {
	if split.Split.Number != 2 {
		return nil
	}
	for _, t := range p.Driven() {
		key := recordedKey(p.Input, split)
		key.Model = t.Fit.Model
		key.Arm = results.Driven
		series = append(series, results.Beats{Key: key, Series: t.Next.Beats})
	}
	return series
}

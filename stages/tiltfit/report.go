package tiltfit

import (
	"math"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/reports/tiltpage"
)

// Report returns what the fit found, for tables and pages.
func (f Fitted) Report() tiltpage.Tilt {
	scored := f.scored()
	return tiltpage.Tilt{
		Subject:   f.Subject,
		Condition: f.Condition,
		Group:     f.Group,
		Path:      f.Path,
		Synthetic: f.Synthetic,
		Edits:     f.input.Edits,
		Protocol: tiltpage.Protocol{
			Onset:    f.Protocol.Onset,
			Ramp:     f.Protocol.Ramp,
			Angle:    f.Protocol.Angle,
			Down:     f.Lowering.Start,
			DownRamp: f.Lowering.Ramp,
		},
		Response: tiltpage.Response{
			From:          f.offset,
			To:            f.offset + f.obs.Length,
			Intervals:     f.obs.Beats.Len(),
			Missing:       f.obs.Beats.Invalid(),
			Supine:        f.SupineRate(),
			Rise:          f.Rise(),
			Shortening:    f.Shortening(),
			SDNN:          f.SDNN(),
			SupineSDNN:    f.SupineSDNN(),
			ConstantError: f.ConstantError(),
			Floor:         scored.Floor(),
		},
		Spec:             f.model.Spec(),
		Fit:              f.Best,
		Repeats:          f.Repeats,
		Gain:             f.CombinedGain(),
		MostGain:         f.mostGain(),
		Follows:          f.Follows(),
		ExponentialError: scored.Error(f.exponential.On(scored), 0, math.Inf(1)),
		PressureChange:   f.pressureChange,
		Course:           f.course,
		Notes:            slices.Clone(f.Notes),
		Diagnoses:        f.diagnoses,
		Cautions:         f.cautions,
	}
}

// Report returns what the fits, the blind test and the comparisons found, for tables and pages.
func (s Study) Report() tiltpage.Cohort {
	c := tiltpage.Cohort{Refused: s.Refused}
	for _, f := range s.Fits {
		c.Tilts = append(c.Tilts, f.Report())
		c.Blind = append(c.Blind, f.blind...)
	}
	if len(s.Fits) > 0 {
		c.Record = s.record()
		c.People, c.Contrasts, c.Repeatability = compare(c.Record)
	}
	return c
}

// Package studytest makes up studies with known errors, for tests.
package studytest

import (
	"fmt"
	"math"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/rng"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
)

// Model says how a made-up model errs.
type Model struct {
	Name string
	// Ratio gives fitted over recorded for the i-th subject, in every measure. NaN
	// makes the run fail. The derived arm is always 1.5 times the recorded one.
	Ratio func(i int) float64
}

// Biased is a model that is always off by the same ratio.
func Biased(name string, ratio float64) Model {
	return Model{name, func(int) float64 { return ratio }}
}

var typical = []struct {
	name  string
	value float64
}{
	{hrv.MeanRR, 900}, {hrv.SDNN, 40}, {hrv.RMSSD, 25}, {hrv.SDSD, 25}, {hrv.SD1, 18}, {hrv.SD2, 55}, {hrv.SampEn, 1.5}, {hrv.DFAAlpha1, 1},
}

// Study has two splits a subject. Odd subjects are in the group "old", whose mean
// RR is twice as long. Split 2 is 1.1 times split 1, and forecasts have intervals of ±20%.
func Study(subjects int, made ...Model) results.Study {
	s := results.Study{Info: results.Info{FitMethod: "nelder-mead", SplitLength: 300, MarginPct: 5, MeanRRMarginPct: 1, Build: "test"}}
	for _, m := range made {
		s.Models = append(s.Models, models.Spec{Name: m.Name, Title: m.Name, Params: []models.Param{{Name: "sf"}, {Name: "gain"}}})
		s.Sensitivity = append(s.Sensitivity, results.Sensitivity{Model: m.Name, Parameter: "gain", Output: "all", Index: 1, Selected: true})
	}
	stream := rng.New(1)
	for i := range subjects {
		first := hrv.Measures{Values: map[string]float64{}}
		for _, m := range typical {
			first.Values[m.name] = m.value * (1 + 0.3*stream.Float64())
		}
		first.Values[hrv.MeanRR] *= float64(1 + i%2)
		addSubject(&s, i, first, made)
	}
	if subjects > 0 {
		s.Examples = []results.Example{example(s, stream)}
	}
	return s
}

func addSubject(s *results.Study, i int, first hrv.Measures, made []Model) {
	subject := fmt.Sprintf("s%06d", i)
	group := []string{"young", "old"}[i%2]
	s.Inputs = append(s.Inputs, results.Input{Subject: subject, Group: group, File: subject + ".txt", Format: "text", Status: results.OK})
	for split := 1; split <= 2; split++ {
		level := []float64{1: 1, 2: 1.1}[split]
		add := func(model string, arm results.Arm, ratio float64) {
			row := results.Measures{Key: results.Key{Subject: subject, Split: split, Model: model, Arm: arm}, Status: results.OK, Values: scaled(first, ratio)}
			if math.IsNaN(ratio) {
				row.Status = models.Unstable
				row.Reason = "made to fail"
				row.Values = hrv.Measures{}
			}
			s.Measures = append(s.Measures, row)
			if arm == results.Predicted || arm == results.Persistence {
				for _, m := range typical {
					x := first.Values[m.name]
					s.Predictions = append(s.Predictions, results.Prediction{Subject: subject, Split: 2, Model: model, Measure: m.name,
						Recorded: level * x, Predicted: ratio * x, WithoutDrift: ratio * x, Low: 0.8 * ratio * x, High: 1.2 * ratio * x})
				}
			}
		}
		s.Splits = append(s.Splits, results.Split{Subject: subject, Group: group, Split: split, Intervals: 330, T0: 0.9, SF: 0.01, PF: 0.25, Status: results.OK})
		add("", results.Recorded, level)
		for _, m := range made {
			add(m.Name, results.Derived, 1.5*level)
			add(m.Name, results.Fitted, m.Ratio(i)*level)
			if split == 2 {
				add(m.Name, results.Predicted, m.Ratio(i))
			}
			s.Fits = append(s.Fits, results.Fit{Subject: subject, Split: split, Model: m.Name, Method: "nelder-mead", Status: results.OK})
			s.Parameters = append(s.Parameters,
				results.Parameter{Subject: subject, Split: split, Model: m.Name, Parameter: "gain", Value: first.Values[hrv.MeanRR], Identifiable: true},
				results.Parameter{Subject: subject, Split: split, Model: m.Name, Parameter: "sf", Value: first.Values[hrv.MeanRR]})
		}
		if split == 2 {
			add("", results.Persistence, 1)
		}
	}
}

func scaled(m hrv.Measures, ratio float64) hrv.Measures {
	out := hrv.Measures{Values: map[string]float64{}}
	for name, x := range m.Values {
		out.Values[name] = ratio * x
	}
	return out
}

func example(s results.Study, stream *rng.Stream) results.Example {
	e := results.Example{Subject: s.Splits[0].Subject, Split: 1, Why: "the first"}
	for _, row := range s.Measures {
		if row.Split != 1 {
			break
		}
		rr := make([]float64, 330)
		for i := range rr {
			rr[i] = 900 + 30*stream.Normal()
		}
		if row.Status == results.OK {
			e.Beats = append(e.Beats, results.Beats{Key: row.Key, Series: hrv.FromIntervals(rr)})
		}
	}
	return e
}

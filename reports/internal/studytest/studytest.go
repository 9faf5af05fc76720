// Package studytest makes up studies with known errors, for tests. [Study] has any number of
// subjects, and [Worked] is small enough for its statistics to be worked out by hand.
package studytest

import (
	"cmp"
	"fmt"
	"math"
	"slices"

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
	{hrv.MeanRR, 900}, {hrv.SDNN, 40}, {hrv.RMSSD, 25}, {hrv.SDSD, 25},
	{hrv.SD1, 18}, {hrv.SD2, 55}, {hrv.SampEn, 1.5}, {hrv.DFAAlpha1, 1},
}

// Study has two splits a subject. Odd subjects are in the group "old", whose mean
// RR is twice as long. Split 2 is 1.1 times split 1, and forecasts have intervals of ±20%.
func Study(subjects int, made ...Model) results.Study {
	s := results.Study{Info: info()}
	for _, m := range made {
		params := []models.Param{{Name: "sf"}, {Name: "gain"}}
		s.Models = append(s.Models, models.Spec{Name: m.Name, Title: m.Name, Params: params})
		s.Sensitivity = append(s.Sensitivity, results.Sensitivity{
			Model: m.Name, Parameter: "gain", Output: "all", Index: 1, Selected: true,
		})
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

func info() results.Info {
	return results.Info{FitMethod: "nelder-mead", SplitLength: 300, MarginPct: 5, MeanRRMarginPct: 1, Build: "test"}
}

// Cycling is a model whose ratios repeat from subject to subject.
func Cycling(name string, ratios ...float64) Model {
	return Model{name, func(i int) float64 { return ratios[i%len(ratios)] }}
}

// Join makes studies of the same people the conditions of one study. The first is the reference.
func Join(names []string, studies ...results.Study) results.Study {
	s := results.Study{Info: studies[0].Info}
	s.Conditions = names
	s.Reference = names[0]
	for k, one := range studies {
		name := names[k]
		s.Inputs = addAll(s.Inputs, one.Inputs, func(r *results.Input) { r.Condition = name })
		s.Splits = addAll(s.Splits, one.Splits, func(r *results.Split) { r.Condition = name })
		s.Measures = addAll(s.Measures, one.Measures, func(r *results.Measures) { r.Condition = name })
		s.Fits = addAll(s.Fits, one.Fits, func(r *results.Fit) { r.Condition = name })
		s.Parameters = addAll(s.Parameters, one.Parameters, func(r *results.Parameter) { r.Condition = name })
		s.Predictions = addAll(s.Predictions, one.Predictions, func(r *results.Prediction) { r.Condition = name })
		s.Driven = addAll(s.Driven, one.Driven, func(r *results.DrivenScore) { r.Condition = name })
		s.Examples = addAll(s.Examples, one.Examples, func(r *results.Example) { r.Condition = name })
	}
	slices.SortStableFunc(s.Measures, func(a, b results.Measures) int { return cmp.Compare(a.Subject, b.Subject) })
	slices.SortStableFunc(s.Parameters, func(a, b results.Parameter) int { return cmp.Compare(a.Subject, b.Subject) })
	return s
}

func addAll[R any](to, rows []R, change func(*R)) []R {
	for _, row := range rows {
		change(&row)
		to = append(to, row)
	}
	return to
}

// Unfitted returns the study as it would be if nothing had been fitted.
func Unfitted(s results.Study) results.Study {
	s.Measures = slices.DeleteFunc(slices.Clone(s.Measures), func(m results.Measures) bool {
		return m.Arm != results.Recorded && m.Arm != results.Derived
	})
	s.Fits = nil
	s.Parameters = nil
	s.Predictions = nil
	return s
}

func addSubject(s *results.Study, i int, first hrv.Measures, made []Model) {
	subject := fmt.Sprintf("s%06d", i)
	group := "young"
	if i%2 == 1 {
		group = "old"
	}
	s.Inputs = append(s.Inputs, results.Input{
		Subject: subject, Group: group, File: subject + ".txt", Format: "text", Status: results.OK,
	})
	for k, level := range []float64{1, secondLevel} {
		split := k + 1
		add := func(model string, arm results.Arm, ratio float64) {
			addRun(s, results.Key{Subject: subject, Split: split, Model: model, Arm: arm}, first, ratio)
		}
		s.Splits = append(s.Splits, results.Split{
			Subject: subject, Group: group, Split: split, Intervals: 330, T0: 0.9, SF: 0.01, PF: 0.25, Status: results.OK,
		})
		add("", results.Recorded, level)
		for _, m := range made {
			add(m.Name, results.Derived, 1.5*level)
			add(m.Name, results.Fitted, m.Ratio(i)*level)
			if split == 2 {
				add(m.Name, results.Predicted, m.Ratio(i))
			}
			s.Fits = append(s.Fits, results.Fit{
				Subject: subject, Split: split, Model: m.Name, Method: "nelder-mead", Status: results.OK,
			})
			gain := results.Parameter{
				Subject: subject, Split: split, Model: m.Name,
				Parameter: "gain", Value: first.Values[hrv.MeanRR], Identifiable: true,
			}
			sf := gain
			sf.Parameter = "sf"
			sf.Identifiable = false
			s.Parameters = append(s.Parameters, gain, sf)
		}
		if split == 2 {
			add("", results.Persistence, 1)
		}
	}
}

// secondLevel is split 2's measures over split 1's.
const secondLevel = 1.1

// addRun adds a row whose measures are a ratio times those of split 1, and its predictions if it is a forecast.
func addRun(s *results.Study, key results.Key, first hrv.Measures, ratio float64) {
	row := results.Measures{Key: key, Status: results.OK, Values: scaled(first, ratio)}
	if math.IsNaN(ratio) {
		row = results.Measures{Key: key, Status: models.Unstable, Reason: "made to fail"}
	}
	s.Measures = append(s.Measures, row)
	if key.Arm != results.Predicted && key.Arm != results.Persistence {
		return
	}
	for _, m := range typical {
		x := first.Values[m.name]
		s.Predictions = append(s.Predictions, results.Prediction{
			Subject: key.Subject, Split: 2, Model: key.Model, Measure: m.name, Recorded: secondLevel * x,
			Predicted: ratio * x, WithoutDrift: ratio * x, Low: 0.8 * ratio * x, High: 1.2 * ratio * x,
		})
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

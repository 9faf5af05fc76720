// Package modeltest has models whose answers are known, so that tests of a study take milliseconds.
package modeltest

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/cohorttest"
)

// The places of the parameters in a models.Values.
const (
	Mean = iota
	Swing
)

// Alternating is a heart whose intervals are mean plus and minus swing in turn. Its mean RR is
// mean, its RMSSD is twice swing, and its SDNN is swing but for the factor sqrt(n/(n-1)).
// Its pressure is always 120/80 mmHg, and its signal "level" is swing.
type Alternating struct {
	Name string // "alternating" if empty
	// Declare may change the Spec, and Before may fail a run or look at it.
	Declare func(*models.Spec)
	Before  func(models.Run) error
}

// Spec declares mean, which a study derives, and swing, which a fit varies.
func (m Alternating) Spec() models.Spec {
	spec := models.Spec{
		Name:   cmp.Or(m.Name, "alternating"),
		Title:  "Alternating",
		WarmUp: 10,
		Params: []models.Param{
			Mean:  {Name: "mean", Unit: "ms", Default: 900, Min: 500, Max: 1500, Derived: true},
			Swing: {Name: "swing", Unit: "ms", Default: 5, Min: -50, Max: 150},
		},
		Free: []models.Chosen{{Name: "swing"}},
	}
	if m.Declare != nil {
		m.Declare(&spec)
	}
	return spec
}

// Derive takes the mean from the split.
func (m Alternating) Derive(in models.Inputs) models.Values {
	values := m.Spec().Defaults()
	values[Mean] = math.Round(1000 * in.T0)
	return values
}

// Simulate makes the beats.
func (m Alternating) Simulate(_ context.Context, run models.Run) (models.Output, error) {
	if m.Before != nil {
		if err := m.Before(run); err != nil {
			return models.Output{}, err
		}
	}
	mean, swing := run.Values[Mean], run.Values[Swing]
	n := int(1000*run.Duration/mean) + 2
	out := models.Output{Beats: cohorttest.Alternating(n, mean, swing)}
	out.Beats.Systolic = slices.Repeat([]float64{120}, n)
	out.Beats.Diastolic = slices.Repeat([]float64{80}, n)
	if run.Trace > 0 {
		level := models.Signal{Name: "level", Values: []float64{swing, swing}}
		out.Signals = models.Signals{T: []float64{0, run.Trace}, Columns: []models.Signal{level}}
	}
	return out, nil
}

// WithCost is Alternating with a likelihood of its own. The likelihood of swing is normal, around half of
// the recording's RMSSD and with an SD of SwingSD. So its 90% interval is 1.645 SwingSD to either side.
type WithCost struct{ Alternating }

// SwingSD is in ms.
const SwingSD = 2

// Objective is the negative logarithm of that likelihood.
func (WithCost) Objective(obs models.Observation) (models.Objective, error) {
	rmssd, _ := hrv.Measure(obs.Beats, hrv.Options{Only: []string{hrv.RMSSD}}).Get(hrv.RMSSD)
	evaluate := func(_ context.Context, points []models.Values) (scores []models.Score) {
		for _, v := range points {
			z := (v[Swing] - rmssd/2) / SwingSD
			scores = append(scores, models.Score{Cost: z * z / 2})
		}
		return scores
	}
	return models.Objective{
		Kind:     models.NegLogLikelihood,
		Starts:   []models.Values{obs.Start},
		Free:     []string{"swing"},
		Evaluate: evaluate,
	}, nil
}

// Following is Alternating, but predicts intervals from a measured breath as mean + swing sin(2 pi phase).
type Following struct{ Alternating }

// Follow gives that prediction.
func (Following) Follow(v models.Values, _ models.Breathing, beats hrv.Series) (intervals []float64, err error) {
	for _, phase := range beats.Breath {
		intervals = append(intervals, v[Mean]+v[Swing]*math.Sin(2*math.Pi*phase))
	}
	return intervals, nil
}

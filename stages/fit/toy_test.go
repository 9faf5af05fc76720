package fit

import (
	"context"
	"math"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/models"
)

// tones is a user's own model with measures in closed form: intervals of T0 plus
// a slow and a fast sine. twin only doubles for fast, and idle does nothing.
type tones struct {
	// breaks, if set, says where a run is unstable.
	breaks func(models.Run) bool
}

const (
	toneT0 = iota
	toneSlow
	toneFast
	toneTwin
)

const slowHz, fastHz = 0.08, 0.25

func (tones) Spec() models.Spec {
	return models.Spec{Name: "tones", Title: "Two tones", WarmUp: 10, Params: []models.Param{
		{Name: "T0", Unit: "s", Default: 0.9, Min: 0.4, Max: 2, Derived: true},
		{Name: "slow", Unit: "ms", Default: 30, Min: 1, Max: 150},
		{Name: "fast", Unit: "ms", Default: 15, Min: 1, Max: 100},
		{Name: "twin", Default: 1, Min: 0.5, Max: 2},
		{Name: "idle", Default: 1, Min: 0.5, Max: 2},
		{Name: "mode", Default: 0, Min: 0, Max: 1, Setting: true},
	}}
}

func (m tones) Derive(in models.Inputs) models.Values {
	v := m.Spec().Defaults()
	v[toneT0] = in.T0
	return v
}

func (m tones) Simulate(_ context.Context, run models.Run) (models.Output, error) {
	if m.breaks != nil && m.breaks(run) {
		return models.Output{}, &models.Failure{Status: models.Unstable, Reason: "it broke"}
	}
	var rr []float64
	v := run.Values
	for t := 0.0; t < run.Duration; t += rr[len(rr)-1] / 1000 {
		slow := v[toneSlow] * math.Sin(2*math.Pi*slowHz*t)
		fast := v[toneFast] * v[toneTwin] * math.Sin(2*math.Pi*fastHz*t)
		rr = append(rr, 1000*v[toneT0]+slow+fast)
	}
	return models.Output{Beats: hrv.FromIntervals(rr)}, nil
}

// toneRecording has T0 = 0.8 s and the given amplitudes, on a clock of the given tick.
func toneRecording(slow, fast, tick float64) models.Observation {
	out, _ := tones{}.Simulate(context.Background(), models.Run{
		Values:   models.Values{0.8, slow, fast, 1, 1, 0},
		Duration: 400,
	})
	return models.Observation{
		Beats:  out.Beats.Window(100, 400).OnClock(tick),
		Inputs: models.Inputs{T0: 0.8},
		Length: 300,
		Tick:   tick,
		Seed:   1,
	}
}

// likelihood is a model whose cost is the given function of a and b, in -10 to 10.
type likelihood struct {
	tones
	cost, prior func(a, b float64) float64
}

func (likelihood) Spec() models.Spec {
	return models.Spec{Name: "likelihood", FitMethod: "quasi-newton", Params: []models.Param{
		{Name: "a", Default: 3, Min: -10, Max: 10}, {Name: "b", Default: 1, Min: -10, Max: 10},
	}}
}

func (m likelihood) Objective(models.Observation) (models.Objective, error) {
	o := models.Objective{
		Kind: models.NegLogLikelihood, Starts: []models.Values{{3, 1}, {-3, 1}}, Free: []string{"a", "b"},
		Combinations: []models.Combination{{Name: "a+b", Value: func(v models.Values) float64 { return v[0] + v[1] }}},
	}
	if m.prior != nil {
		o.Prior = func(v models.Values) float64 { return m.prior(v[0], v[1]) }
	}
	o.Evaluate = func(_ context.Context, points []models.Values) []models.Score {
		scores := make([]models.Score, len(points))
		for i, v := range points {
			scores[i].Cost = m.cost(v[0], v[1])
			if o.Prior != nil {
				scores[i].Cost += o.Prior(v)
			}
		}
		return scores
	}
	return o, nil
}

package tilt

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/models"
)

// CombinedGain is Ks + 0.67 Kv (1/s), the one quantity that heart rate determines
// well. The weight is the ratio of the two nerves' slopes near the resting pressure.
func CombinedGain(v models.Values) float64 { return v[pKs] + 0.67*v[pKv] }

// differenceStep is a share of a parameter's range. Smaller steps measure the solver's noise, which
// stalls a search and gave standard errors up to 15 times too small.
const differenceStep = 0.02

// Objective scores the valid intervals of obs.Beats, whose time 0 is the model's;
// Observe makes such an observation. A residual is the model's mean rate over a
// recorded interval less the recorded rate, in bpm, so it does not depend on where
// the model's own beats fall. The cost is their mean absolute value.
func (m *model) Objective(obs models.Observation) (models.Objective, error) {
	if err := checkValues(completed(obs.Start)); err != nil {
		return models.Objective{}, err
	}
	edges, err := validEdges(obs.Beats)
	if err != nil {
		return models.Objective{}, err
	}
	if len(edges) == 0 || edges[len(edges)-1] <= obs.Start[pT0] {
		return models.Objective{}, errors.New("tilt needs valid intervals after the onset t0")
	}
	ofThePaper := []string{"Rs", "Rv", "Ks", "Kv", "Ts", "Tv"}
	return models.Objective{
		Kind:     models.MeanAbsolute,
		Starts:   []models.Values{slices.Clone(obs.Start)},
		Free:     ofThePaper,
		Held:     slices.Clone(ofThePaper),
		Evaluate: m.evaluator(edges, defaultScheme),
		Search:   m.evaluator(edges, searchScheme),
		Step:     differenceStep,
		Combinations: []models.Combination{{
			Name:    "combined_gain",
			Unit:    "1/s",
			Value:   CombinedGain,
			Meaning: "combined gain: Ks + 0.67 Kv, the rise in heart rate for a fall in pressure at the receptors",
		}},
	}, nil
}

// validEdges returns the start and the end of each valid interval, in turn.
func validEdges(beats hrv.Series) (edges []float64, err error) {
	for i, end := range beats.End {
		if !beats.IsValid(i) {
			continue
		}
		if !(beats.RR[i] > 0 && end <= longestDuration) {
			return nil, fmt.Errorf("tilt cannot fit an interval of %g ms that ends at %g s", beats.RR[i], end)
		}
		edges = append(edges, intervalStart(beats, i), end)
	}
	return edges, nil
}

// evaluator returns the function that scores values against the intervals with the given edges.
func (m *model) evaluator(edges []float64, how scheme) func(context.Context, []models.Values) []models.Score {
	// Rounded intervals can overlap, so the edges are visited in order of time.
	times := slices.Sorted(slices.Values(edges))
	place := make([]int, len(edges)) // of each edge among those times
	for i, t := range edges {
		place[i], _ = slices.BinarySearch(times, t)
	}
	score := func(ctx context.Context, v models.Values) models.Score {
		failed := models.Score{Cost: math.Inf(1)}
		if checkValues(v) != nil {
			return failed
		}
		phases, err := m.phases(ctx, v, how, times)
		if err != nil {
			return failed
		}
		residuals := make([]float64, len(edges)/2)
		sum := 0.0
		for i := range residuals {
			// The recording has exactly one beat in this time, and the model as many as its phase advances.
			from, to := 2*i, 2*i+1
			extraBeats := phases[place[to]] - phases[place[from]] - 1
			residuals[i] = 60 * extraBeats / (edges[to] - edges[from])
			sum += math.Abs(residuals[i])
		}
		return models.Score{Cost: sum / float64(len(residuals)), Residuals: residuals}
	}
	return func(ctx context.Context, points []models.Values) []models.Score {
		scores := make([]models.Score, len(points))
		for i, v := range points {
			scores[i] = score(ctx, completed(v))
		}
		return scores
	}
}

// phases returns the pacemaker's phase at each of the ascending times.
func (m *model) phases(ctx context.Context, v models.Values, how scheme, times []float64) ([]float64, error) {
	b, err := m.startUps.body(ctx, v, how)
	if err != nil {
		return nil, err
	}
	// A search skips the whole beats before the onset, in which the subject stays at rest.
	var skipped float64
	if how == searchScheme {
		skipped = math.Floor(v[pT0] * v[pI0])
		b.table.onset -= skipped / v[pI0]
		b.table.lowering -= skipped / v[pI0]
	}
	phases := make([]float64, len(times))
	for i, t := range times {
		t -= skipped / v[pI0]
		for b.time() < t {
			_, beats := b.step()
			if !beats {
				continue
			}
			if err := b.check(ctx); err != nil {
				return nil, err
			}
		}
		overshoot := b.time() - t
		phases[i] = skipped + b.pacemaker.phase - b.pacemaker.rate*overshoot
	}
	return phases, nil
}

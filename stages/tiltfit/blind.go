package tiltfit

import (
	"context"
	"math"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/internal/parallel"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/models/tilt"
	"github.com/hrvpipeline/hrv-pipeline/reports/tiltpage"
	"github.com/hrvpipeline/hrv-pipeline/stages/tiltfit/internal/plain"
)

// The blind test. A fit's error says little, since any smooth curve comes about as
// near. So each fit must predict the same person's other tilts, knowing only their
// protocol and their supine rate, and three plain rivals are given the same task.

// testBlind predicts each tilt from each of the same person's others.
func (s Study) testBlind(ctx context.Context, workers int) error {
	people := map[string][]*Fitted{}
	for i, f := range s.Fits {
		people[f.Subject] = append(people[f.Subject], &s.Fits[i])
	}
	pairs := make([][]tiltpage.Pair, len(s.Fits))
	err := parallel.Each(ctx, workers, len(s.Fits), func(ctx context.Context, i int) error {
		target := &s.Fits[i]
		for _, source := range people[target.Subject] {
			if source != target && !source.sharesBeats(target.Patient) {
				pairs[i] = append(pairs[i], source.predict(ctx, target.Patient))
			}
		}
		return ctx.Err()
	})
	for i := range s.Fits {
		s.Fits[i].blind = pairs[i]
	}
	return err
}

// sharesBeats reports whether the two are fitted to the same beats after their
// onsets, so that neither is blind to the other.
func (p Patient) sharesBeats(other Patient) bool {
	overlap := p.Protocol.Onset < other.offset+other.obs.Length && other.Protocol.Onset < p.offset+p.obs.Length
	sameFile := p.Path != "" && p.Path == other.Path
	isCopy := p.content() == other.content()
	return isCopy || (sameFile && overlap)
}

// predict scores the model at f's values, and each rival made from f's recording, on the target's tilt.
func (f Fitted) predict(ctx context.Context, target Patient) tiltpage.Pair {
	pair := tiltpage.Pair{Subject: f.Subject, Fitted: f.Condition, Predicted: target.Condition}
	t := target.whole
	rivals := map[tiltpage.Predictor]plain.Curve{
		tiltpage.Exponential: f.exponential.On(t),
		tiltpage.Replay:      f.whole.Replay(t),
		tiltpage.Supine:      t.Constant(),
	}
	for by, curve := range rivals {
		pair.Upright[by] = t.Error(curve, t.Onset, t.Lowering)
		pair.Return[by] = t.Error(curve, t.Lowering, math.Inf(1))
	}
	values := slices.Clone(f.Best.Values)
	for _, name := range tilt.OfTheTilt() {
		set(values, name, value(target.obs.Start, name))
	}
	pair.Upright[tiltpage.Model], pair.Return[tiltpage.Model] = target.modelErrors(ctx, values)
	return pair
}

// modelErrors returns the mean absolute errors of a run at the values, upright and on return. They are NaN if it fails.
func (p Patient) modelErrors(ctx context.Context, values models.Values) (upright, lowered float64) {
	beats := p.whole.Beats
	obs := models.Observation{Beats: beats, Length: beats.End[beats.Len()-1], Start: values}
	objective, err := p.model.Objective(obs)
	if err != nil {
		return math.NaN(), math.NaN()
	}
	residuals := objective.Evaluate(ctx, []models.Values{values})[0].Residuals
	if len(residuals) != beats.Len()-beats.Invalid() {
		return math.NaN(), math.NaN()
	}
	// There is a residual for each valid interval, in their order.
	var nUpright, nLowered float64
	for i, end := range beats.End {
		if !beats.IsValid(i) {
			continue
		}
		miss := math.Abs(residuals[0])
		residuals = residuals[1:]
		switch {
		case end > p.whole.Lowering:
			lowered += miss
			nLowered++
		case end > p.whole.Onset:
			upright += miss
			nUpright++
		}
	}
	return upright / nUpright, lowered / nLowered
}

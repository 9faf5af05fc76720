package cardiorespiratory

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/hrvpipeline/hrv-pipeline/models"
)

// Score compares the model with the recording. The residuals are model/data - 1
// for each recorded pressure and then each heart rate; the cost is the sum of
// their squares, or +Inf if the run fails.
func (r *Recording) Score(ctx context.Context, v models.Values) models.Score {
	predicted, err := r.Predict(ctx, v)
	if err != nil {
		return models.Score{Cost: math.Inf(1)}
	}
	score := models.Score{Residuals: make([]float64, 0, 2*len(r.t))}
	for c, recorded := range [][]float64{r.p, r.h} {
		for i, x := range predicted.Columns[c].Values {
			residual := x/recorded[i] - 1
			if !math.IsNaN(residual) { // NaN is a sample without a value
				score.Residuals = append(score.Residuals, residual)
				score.Cost += residual * residual
			}
		}
	}
	return score
}

// Objective is the cost of Score. The cost can have a minimum with P0 on either side of the recording's
// mean pressure. So besides start, the searches begin with P0 at, below and above that pressure.
func (r *Recording) Objective(start models.Values) models.Objective {
	free := []string{"H0", "dV", "P0", "Rc0", "alpha"} // the paper's group of high sensitivity
	breathes := slices.ContainsFunc(r.stretches, func(s *stretch) bool { return s.reach > 0 })
	if breathes {
		free = append(free, "k1", "k2")
	}
	return models.Objective{
		Kind: models.SumOfSquares,
		Starts: []models.Values{
			slices.Clone(start),
			r.balanced(start, 1),
			r.balanced(start, 0.75),
			r.balanced(start, 1.35),
		},
		Free: free,
		Evaluate: func(ctx context.Context, points []models.Values) []models.Score {
			scores := make([]models.Score, len(points))
			for i, v := range points {
				scores[i] = r.Score(ctx, v)
			}
			return scores
		},
		Combinations: []models.Combination{
			{Name: "dV/Ca", Unit: "mmHg", Value: func(v models.Values) float64 { return v[pDV] / v[pCa] }},
			{Name: "k2/Ca", Unit: "mmHg/L", Value: func(v models.Values) float64 { return v[pK2] / v[pCa] }},
			{Name: "Rc0*Ca", Unit: "s", Value: func(v models.Values) float64 { return v[pRc0] * v[pCa] }},
		},
	}
}

// balanced sets P0 to a share of the recording's mean pressure. It then sets H0 and dV
// so that the recording's mean pressure and heart rate are the model's steady state.
func (r *Recording) balanced(start models.Values, share float64) models.Values {
	_, pressures := known(r.t, r.p)
	_, rates := known(r.t, r.h)
	p := stat.Mean(pressures, nil)
	h := stat.Mean(rates, nil)
	v := slices.Clone(start)
	v[pP0] = share * p
	tp := 1 / (1 + math.Pow(share, v[pR]))                            // (5)
	ts := 1 - tp                                                      // (4)
	v[pH0] = h - (v[pBetaH]*ts/(1+v[pGamma]*tp)-v[pVH]*tp)/v[pDeltaH] // (6), with dH/dt = 0
	v[pDV] = p / (h * v[pRc0] * (1 + v[pAlpha]*ts))                   // (7), with dP/dt = 0
	for _, i := range []int{pP0, pH0, pDV} {
		v[i] = min(max(v[i], params[i].FitMin), params[i].FitMax)
	}
	return v
}

// Objective compares the model with obs.Signals, as NewRecording takes them with InferredHistory.
func (m model) Objective(obs models.Observation) (models.Objective, error) {
	if err := m.Spec().Check(obs.Start); err != nil {
		return models.Objective{}, err
	}
	r, err := NewRecording(obs.Signals, InferredHistory, obs.Start[pTau])
	if err != nil {
		return models.Objective{}, err
	}
	return r.Objective(obs.Start), nil
}

package fit

import (
	"math"
	"testing"

	"github.com/hrvpipeline/hrv-pipeline/models"
)

func TestAnOptimumThatOnlyTheSamplerFindsIsReported(t *testing.T) {
	// The searches start at a = 3 and a = -3, and end at 0. The cost is 20 lower at 8.
	m := likelihood{cost: func(a, b float64) float64 { return min(a*a/2, 20*(a-8)*(a-8)-20) + b*b/2 }}
	r := mustFit(t, m, models.Observation{Seed: 1}, Options{Profiles: true})
	a := r.Parameters[0]
	if !(math.Abs(a.Value-8) < 0.01 && r.Values[0] == a.Value && math.Abs(float64(r.Cost)+20) < 0.01 && a.Low > 7.5) {
		t.Errorf("a is %g, from %g to %g, at a cost of %g", a.Value, a.Low, a.High, r.Cost)
	}
	if len(r.StartCosts) != 3 || !(r.StartCosts[0] > -1 && r.StartCosts[1] > -1) {
		t.Errorf("the searches ended at %v", r.StartCosts)
	}
	if limit := float64(r.Profiles[0].Limit); !(math.Abs(limit+20-1.35) < 0.02) {
		t.Errorf("the profile's limit is %g", limit)
	}
}

package fit

import (
	"context"
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/hrvpipeline/hrv-pipeline/estimate"
	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/expect"
	"github.com/hrvpipeline/hrv-pipeline/internal/rng"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/reports/fitted"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/paramspace"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/reporttest"
)

// line is a model with a cost of its own: the squared errors of a + bx, at x = -1 and 1 by turns,
// from the data 5 + 2x + noise. The two parameters' estimates are then independent.
type line struct {
	tones
	noise []float64
	// change, if set, alters the objective.
	change func(*models.Objective)
}

func noisyLine(n int, sd float64) line {
	stream := rng.New(1)
	m := line{noise: make([]float64, n)}
	for i := range m.noise {
		m.noise[i] = sd * stream.Normal()
	}
	return m
}

func (line) Spec() models.Spec {
	return models.Spec{Name: "line", FitMethod: estimate.LevenbergMarquardt, Params: []models.Param{
		{Name: "a", Unit: "ms", Default: 4, Min: -10, Max: 10},
		{Name: "b", Unit: "Hz", Default: 1, Min: 0.1, Max: 10},
		{Name: "unused", Unit: "s", Default: 7, Min: 0, Max: 10},
	}}
}

func (m line) score(v models.Values) models.Score {
	residuals := make([]float64, len(m.noise))
	for i, noise := range m.noise {
		x := float64(2*(i%2) - 1)
		residuals[i] = v[0] + v[1]*x - (5 + 2*x + noise)
	}
	return models.Score{Cost: floats.Dot(residuals, residuals), Residuals: residuals}
}

func eachScored(score func(models.Values) models.Score) evaluator {
	return func(_ context.Context, points []models.Values) (scores []models.Score) {
		for _, v := range points {
			scores = append(scores, score(v))
		}
		return scores
	}
}

func (m line) Objective(obs models.Observation) (models.Objective, error) {
	o := models.Objective{
		Starts:   []models.Values{obs.Start},
		Free:     []string{"a", "b"},
		Evaluate: eachScored(m.score),
		Combinations: []models.Combination{
			{
				Name:    "a*b",
				Unit:    "ms Hz",
				Meaning: "the product",
				Value:   func(v models.Values) float64 { return v[0] * v[1] },
			},
		},
	}
	if m.change != nil {
		m.change(&o)
	}
	return o, nil
}

// Each estimate has the standard error sd/sqrt(n) = 0.01, and a 90% interval reaches 1.645 of those to each
// side. By the delta method, the product's is 0.01 sqrt(2² + 5²).
func TestTheIntervalsOfLeastSquaresAreTheTextbooks(t *testing.T) {
	r := mustFit(t, noisyLine(2500, 0.5), models.Observation{}, Options{})
	for k, p := range slices.Concat(r.Parameters, r.Combinations) {
		want := []struct{ value, standardError float64 }{{5, 0.01}, {2, 0.01}, {10, 0.01 * math.Sqrt(29)}}[k]
		expect.Near(t, p.Name, p.Value, want.value, 3*want.standardError)
		expect.Close(t, p.Name+"'s interval below it", p.Value-p.Low, 1.645*want.standardError, 0.15)
		expect.Close(t, p.Name+"'s interval above it", p.High-p.Value, 1.645*want.standardError, 0.15)
	}
	expect.Near(t, "the correlation", r.Correlations[0][1], 0, 0.15)
	expect.Near(t, "a's correlation with itself", r.Correlations[0][0], 1, 1e-9)
	expect.Close(t, "the cost", float64(r.Cost), 2500*0.25, 0.05)
	expect.Close(t, "the cost of the nominal values, each 1 off", float64(r.CostStart), 2500*2.25, 0.05)
	expect.Says(t, reporttest.Value(r.Parameters[1]), "Name: b, Unit: Hz, Nominal: 1,",
		"Min: 0.1, Max: 10, Log: true", "Identifiable: true")
	expect.Says(t, reporttest.Value(r.Combinations[0]), "Name: a*b, Unit: ms Hz, Nominal: 4,",
		"Identifiable: true, Meaning: the product")
}

// Mean RR is T0, so its interval is that of a mean of n independent intervals, with Student's t for 8 degrees of freedom.
// The estimated width varies, so the mean of its square is taken over recordings.
func TestTheIntervalOfMatchedMeasuresIsTheSamplingError(t *testing.T) {
	const recordings, n, sd = 40, 300, 20.0
	stream := rng.New(1)
	meanSquare := 0.0
	for range recordings {
		rr := make([]float64, n)
		for i := range rr {
			rr[i] = 800 + sd*stream.Normal()
		}
		obs := models.Observation{Beats: hrv.FromIntervals(rr), Start: models.Values{0.8, 1, 1, 1, 1, 0}}
		p := mustFit(t, tones{}, obs, Options{Free: toneFree, Starts: 1}).Parameters[0]
		halfWidth := 1000 * (p.High - p.Low) / 2
		meanSquare += halfWidth * halfWidth / recordings
	}
	expect.Close(t, "the half-width, ms", math.Sqrt(meanSquare), 1.86*sd/math.Sqrt(n), 0.2)
}

// assessed has two parameters from 0 to 10, at 5 and 4, with SDs of 0.1 and 0.2 and the given correlation. Its quantile is 2.
func assessed(t *testing.T, correlation float64) assessment {
	t.Helper()
	spec := models.Spec{Params: []models.Param{{Name: "a", Max: 10}, {Name: "b", Max: 10}}}
	space, err := paramspace.New(spec, models.Values{1, 1}, []string{"a", "b"})
	if err != nil {
		t.Fatal(err)
	}
	a := assessment{space: space, x: []float64{5, 4}}
	a.Covariance = mat.NewSymDense(2, []float64{1e-4, 2e-4 * correlation, 2e-4 * correlation, 4e-4})
	a.Quantile = 2
	return a
}

func TestIntervalsAreStretchedOverRivals(t *testing.T) {
	a := assessed(t, 0)
	sum := models.Combination{Value: func(v models.Values) float64 { return 4*v[0] + 1.5*v[1] }} // with an SD of 0.5
	ends := func() string {
		var all []float64
		for _, p := range []fitted.Parameter{a.parameter(0), a.parameter(1), a.combination(sum)} {
			all = append(all, p.Low, p.High)
		}
		return reporttest.Value(all)
	}
	expect.Says(t, ends(), "[4.8 5.2 3.6 4.4 25 27]")
	a.rivals = [][]float64{{6, 2}, {4, 4}}
	expect.Says(t, ends(), "[3.8 6.2 1.6 4.4 21 28]")
	for x, want := range map[[2]float64]bool{{5.1, 3.7}: false, {5.3, 4}: true, {5, 3.5}: true} {
		if a.isElsewhere(x[:]) != want {
			t.Errorf("%v is judged wrongly", x)
		}
	}
}

func TestAValleyIsProbedOnBothSides(t *testing.T) {
	if starts := assessed(t, -0.89).alongValley(); starts != nil {
		t.Errorf("a weak correlation gives the probes %v", starts)
	}
	// The valley runs along (1, -2), and the probes lie a fifth of the range away.
	starts := assessed(t, -1).alongValley()
	slices.SortFunc(starts, slices.Compare)
	expect.Says(t, reporttest.Value(starts), "[[4.106 5.789] [5.894 2.211]]")
}

func TestARivalIsATenthAsLikely(t *testing.T) {
	best := estimate.Score{Cost: 3, Residuals: make([]float64, 2)}
	var j job
	expect.Near(t, "with squared errors", j.rivalCost(best), 30, 1e-12)
	j.cost.matching = &matching{sampling: func() *mat.SymDense { return mat.NewSymDense(2, []float64{5, 0, 0, 15}) }}
	expect.Near(t, "with a known variance of 10", j.rivalCost(best), 3+1+20*math.Log(10), 1e-12)
	j.cost.Kind = models.MeanAbsolute
	expect.Near(t, "with absolute errors", j.rivalCost(best), 3*math.Sqrt(10), 1e-12)
}

func TestWhatCountsAsNarrow(t *testing.T) {
	for _, c := range []struct {
		low, high, share float64
		want             bool
	}{
		{1, 3.9, 0.49, true}, {1, 3.9, 0.51, false}, {1, 4.1, 0.49, false},
		{-7.9, -2, 0.49, true}, {-8.1, -2, 0.49, false}, {2, 7.9, 0.49, true},
		{-1, 1, 0.09, true}, {-1, 1, 0.11, false},
	} {
		if isNarrow(fitted.Parameter{Low: c.low, High: c.high}, c.share) != c.want {
			t.Errorf("%+v is judged wrongly", c)
		}
	}
}

func TestAProfileReachesTwiceAsFarAsTheInterval(t *testing.T) {
	b := estimate.Bound{Hi: 100}
	expect.Says(t, reporttest.Value(profileValues(fitted.Parameter{Value: 50, Low: 48, High: 51}, b, 0)),
		"[46 47 48 49 50 51 52 53 54]")
	expect.Says(t, reporttest.Value(profileValues(fitted.Parameter{Value: 4, Low: 3, High: 8}, b, 0)),
		"[0 1 2 3 4 6 8 10 12]")
	expect.Says(t, reporttest.Value(profileValues(fitted.Parameter{Value: 100, Low: 100, High: 100}, b, 0.02)),
		"[96 97 98 99 100]")

	// Moving a by d adds n d² to the cost.
	r := mustFit(t, noisyLine(100, 0.5), models.Observation{}, Options{Profiles: true})
	profile := r.Profiles[0]
	for i, a := range profile.Values {
		d := a - r.Values[0]
		expect.Near(t, "the profile", float64(profile.Costs[i]-r.Cost), 100*d*d, 1e-3)
	}
}

// changed is a likelihood whose objective has been altered.
type changed struct {
	likelihood
	change func(*models.Objective)
}

func (m changed) Objective(obs models.Observation) (models.Objective, error) {
	o, err := m.likelihood.Objective(obs)
	m.change(&o)
	return o, err
}

// normalFit fits a normal likelihood, with a = 4 (SD 0.3) and b = 2 (SD 0.4) at a correlation of 0.6.
func normalFit(t *testing.T, change func(*models.Objective)) Result {
	cost := func(a, b float64) float64 {
		x := (a - 4) / 0.3
		y := (b - 2) / 0.4
		return (x*x - 1.2*x*y + y*y) / (2 * 0.64)
	}
	return mustFit(t, changed{likelihood{cost: cost}, change}, models.Observation{Seed: 1}, Options{})
}

func TestAPosteriorsIntervalsAreThoseOfItsNormalLaw(t *testing.T) {
	r := normalFit(t, func(*models.Objective) {})
	for k, p := range slices.Concat(r.Parameters, r.Combinations) {
		sd := []float64{0.3, 0.4, math.Sqrt(0.09 + 0.16 + 2*0.6*0.12)}[k]
		expect.Close(t, p.Name+"'s interval below it", p.Value-p.Low, 1.645*sd, 0.15)
		expect.Close(t, p.Name+"'s interval above it", p.High-p.Value, 1.645*sd, 0.15)
		expect.Near(t, p.Name+"'s R-hat", p.RHat, 1, 0.05)
		quantiles := r.Posterior.Quantiles[k]
		expect.Near(t, p.Name+"'s lowest quantile", quantiles[0],
			p.Value+sd*distuv.UnitNormal.Quantile(1.0/fitted.RankBins), 0.2*sd)
		if !expect.Between(p.EffectiveDraws, 100, 2*float64(r.Posterior.Draws)) {
			t.Errorf("%s has %g effective draws of %d", p.Name, p.EffectiveDraws, r.Posterior.Draws)
		}
	}
	expect.Near(t, "the correlation", r.Correlations[0][1], 0.6, 0.08)
	expect.Near(t, "the correlation", r.Correlations[1][0], 0.6, 0.08)
	if !r.Posterior.Converged || r.Notes != nil {
		t.Errorf("converged is %t, with the notes %q", r.Posterior.Converged, r.Notes)
	}
}

func TestAnObjectiveMayWidenAndMoveItsEstimates(t *testing.T) {
	plain := normalFit(t, func(*models.Objective) {})
	r := normalFit(t, func(o *models.Objective) {
		o.Allowances = map[string]float64{"a": 0.1, "b": 5}
		o.Readings = map[string]float64{"a+b": 1}
	})
	a := plain.Parameters[0]
	expect.Near(t, "a's lower end", r.Parameters[0].Low, 4-math.Hypot(4-a.Low, 0.1645*a.Low), 0.02)
	expect.Near(t, "a's upper end", r.Parameters[0].High, 4+math.Hypot(a.High-4, 0.1645*a.High), 0.02)
	expect.Says(t, reporttest.Value(r.Parameters[1]), "High: 10,")
	expect.Near(t, "the sum's lower end, at its reading", r.Combinations[0].Low, 1, 0)
	expect.Near(t, "the sum's upper end", r.Combinations[0].High, plain.Combinations[0].High, 0)

	r = normalFit(t, func(o *models.Objective) {
		o.Calibrate = func(models.Values, []string) models.Values { return models.Values{12, 1} }
	})
	expect.Says(t, reporttest.Value(r.Values)+reporttest.Value(r.Parameters[0]), "[10 1]",
		"Value: 10,", "High: 10,", "AtBound: true")
	expect.Says(t, reporttest.Value(r.Parameters[1])+reporttest.Value(r.Combinations[0]), "Value: 1, Low: 1,",
		"Value: 11,", "High: 11,")
	expect.Near(t, "a's lower end", r.Parameters[0].Low, a.Low, 0)
	expect.Near(t, "the cost", float64(r.Cost), (400+60+6.25)/1.28, 1e-9)
}

func TestAPriorIsTabulatedByItsQuantiles(t *testing.T) {
	a := assessed(t, 0)
	p := newPrior(a.space, func(v models.Values) float64 { return (v[0] - 5) * (v[0] - 5) / 2 }, a.x)
	x := p.at([]float64{0.975, 0.312})
	expect.Near(t, "a normal prior's quantile", x[0], 6.96, 0.005)
	expect.Near(t, "a uniform prior's quantile", x[1], 3.12, 1e-9)
	expect.Near(t, "the lowest cell", p.at([]float64{0.5, 0.001})[1], 0.01, 1e-9)
}

func TestACombinationMustBeTightAndAvoidEveryFlatDirection(t *testing.T) {
	a := assessed(t, 0)
	a.Flat = [][]float64{{0, 1}}
	for _, c := range []struct {
		name  string
		value func(models.Values) float64
		want  bool
	}{
		{"a", func(v models.Values) float64 { return v[0] }, true},
		{"a - 5, whose interval holds zero", func(v models.Values) float64 { return v[0] - 5 }, false},
		{"a + b, of which b is flat", func(v models.Values) float64 { return v[0] + v[1] }, false},
	} {
		if a.combination(models.Combination{Value: c.value}).Identifiable != c.want {
			t.Errorf("%s is judged wrongly", c.name)
		}
	}
}

func TestABetterOptimumReplacesTheFitsValuesCostAndStop(t *testing.T) {
	m := noisyLine(2, 0)
	space, err := paramspace.New(m.Spec(), m.Spec().Defaults(), []string{"a", "b"})
	if err != nil {
		t.Fatal(err)
	}
	j := job{space: space, Options: Options{Method: estimate.NelderMead}}
	j.cost.Evaluate = eachScored(m.score)
	best := estimate.Result{Score: estimate.Score{Cost: 9}}
	var r Result
	if err := j.searchAgain(t.Context(), []float64{4, 1}, &best, &r); err != nil {
		t.Fatal(err)
	}
	expect.Says(t, fmt.Sprintf("%.2f %.2f %.2f %.2f", best.X, r.Values, best.Score.Cost, r.Cost),
		"[5.00 2.00] [5.00 2.00 7.00] 0.00 0.00")
	if r.Stop == "" || r.Stop != string(best.Stop) || r.Evaluations != j.evaluations {
		t.Errorf("it stops as %q after %d of %d points", r.Stop, r.Evaluations, j.evaluations)
	}
}

func TestARandomModelsReplicatesAddToTheSamplingError(t *testing.T) {
	m := matching{sampling: func() *mat.SymDense { return mat.NewSymDense(1, []float64{8}) }}
	m.model = replicatedTones{}
	m.seeds = make([]uint64, 4)
	expect.Near(t, "the variance", m.covariance([]float64{3}).At(0, 0), 8+8.0/4+3*3, 1e-12)
}

type replicatedTones struct{ tones }

func (replicatedTones) Spec() models.Spec { return models.Spec{Replicates: 4} }

// Package cardiorespiratory reruns the experiment of that model's paper: rank the
// parameters, perturb them, simulate 30 s, and estimate them again.
//
// Throughout, x is each parameter over its nominal value, in the model's order.
package cardiorespiratory

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/hrvpipeline/hrv-pipeline/models"
	cr "github.com/hrvpipeline/hrv-pipeline/models/cardiorespiratory"
	"github.com/hrvpipeline/hrv-pipeline/reports/table"
	"github.com/hrvpipeline/hrv-pipeline/sensitivity"
	"github.com/hrvpipeline/hrv-pipeline/stages/reproduce/internal/paper"
)

// Citation names the paper.
var Citation = cr.New().Spec().Citation

const (
	// PrintedTrials is the number behind Table 2.
	PrintedTrials = 100
	noiseSD       = 0.01
	floorDraws    = 1_000_000
)

// The paper's two groups, the second in the order that it lists them.
var (
	highGroup = []string{"H0", "dV", "P0", "Rc0", "alpha"}
	lowGroup  = []string{"VH", "betaH", "r", "tau", "Ca", "deltaH", "gamma", "k1", "k2"}
)

// entry is one entry of the paper's Table 2, in percent.
type entry struct {
	label     string
	parameter int
	pick      func(Trial) []float64
	mean, sd  float64
}

var table2 = []entry{
	{"H0", 0, Final, 4.7, 3.4},
	{"dV", 1, Final, 9.6, 7.5},
	{"P0", 2, Final, 8.7, 7.2},
	{"Rc0", 3, Final, 9.6, 6.3},
	{"alpha", 4, Final, 13.7, 11.5},
	{"k1, step 1", 5, Early, 14.21, 12},
	{"k1, step 2", 5, Final, 10, 9.3},
	{"k2, step 1", 6, Early, 8.6, 5.8},
	{"k2, step 2", 6, Final, 3.8, 3.3},
}

// limit is the printed mean plus two of its standard errors.
func (e entry) limit() float64 { return e.mean + 2*e.sd/math.Sqrt(PrintedTrials) }

func (e entry) ours(trials []Trial) float64 { return meanError(trials, e.parameter, e.pick) }

func meanError(trials []Trial, parameter int, pick func(Trial) []float64) float64 {
	return stat.Mean(Errors(trials, parameter, pick), nil)
}

var (
	asDescribed   = Arm{Setting: All, Estimator: TwoStep}
	sevenTwoStep  = Arm{Setting: Seven, Estimator: TwoStep}
	allImproved   = Arm{Setting: All, Estimator: Improved}
	sevenImproved = Arm{Setting: Seven, Estimator: Improved}

	arms = []Arm{
		asDescribed, {Setting: All, Estimator: BoundedTwoStep}, allImproved,
		sevenTwoStep, sevenImproved,
		withNoise(asDescribed), withNoise(allImproved), withNoise(sevenTwoStep), withNoise(sevenImproved),
	}
)

func withNoise(arm Arm) Arm {
	arm.Noise = noiseSD
	return arm
}

type ranked struct {
	name  string
	index float64
}

// outcome is what the experiment gave.
type outcome struct {
	ranking []ranked // the most sensitive first
	trials  map[Arm][]Trial
	floor   [Estimated]float64
}

// Run ranks the parameters, and makes o.Trials trials of each arm.
func Run(ctx context.Context, o paper.Options) (paper.Result, error) {
	slopes, err := Slopes(ctx, nominal)
	if err != nil {
		return paper.Result{}, err
	}
	run := outcome{trials: map[Arm][]Trial{}, floor: Floor(floorDraws, o.Seed)}
	for i, name := range names {
		run.ranking = append(run.ranking, ranked{name, sensitivity.RMS(slopes[i])})
	}
	slices.SortStableFunc(run.ranking, func(a, b ranked) int { return cmp.Compare(b.index, a.index) })

	task := o.Progress.Start("trials", len(arms)*o.Trials)
	defer task.Done()
	for _, arm := range arms {
		if run.trials[arm], err = runTrials(ctx, arm, o.Trials, o.Seed, o.Workers, task); err != nil {
			return paper.Result{}, err
		}
	}
	result := paper.Result{
		Summary: run.summary(), Comparisons: run.comparisons(),
		Tables: []table.Table{run.sensitivityTable(), run.errorTable(), run.trialTable()},
	}
	result.Page, err = run.page(ctx)
	return result, err
}

// Slopes returns, for each parameter, the normalised sensitivity of every sample
// of pressure and then heart rate at the given values (eq. 8).
func Slopes(ctx context.Context, at models.Values) ([][]float64, error) {
	result, err := sensitivity.Local(ctx, func(ctx context.Context, points [][]float64) [][]float64 {
		outputs := make([][]float64, len(points))
		for i, v := range points {
			if out, err := cr.New().Simulate(ctx, models.Run{Values: v}); err == nil {
				outputs[i] = slices.Concat(out.Signals.Column(cr.Pressure), out.Signals.Column(cr.HeartRate))
			}
		}
		return outputs
	}, sensitivity.Point{X: at, Step: 1e-4})
	return result.Slopes, err
}

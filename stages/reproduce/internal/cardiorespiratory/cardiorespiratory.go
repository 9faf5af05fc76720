// Package cardiorespiratory reruns the experiment of that model's paper. It ranks
// the parameters by their sensitivity. Then, in each of many trials, it perturbs
// them, simulates 30 s, and estimates them again from the signals.
//
// The trials (trial.go) are made in several variants, called arms, which differ in
// the parameters perturbed, the noise and the estimator. The paper's estimator is
// package twostep, and ours is in improved.go. symmetry.go has what no estimator
// can determine. claims.go judges the printed results, tables.go lays out ours,
// and report.go hands them to the page.
//
// Throughout, x holds each parameter divided by its nominal value, in the model's order.
package cardiorespiratory

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/hrvpipeline/hrv-pipeline/models"
	cr "github.com/hrvpipeline/hrv-pipeline/models/cardiorespiratory"
	"github.com/hrvpipeline/hrv-pipeline/reports/paperpage"
	"github.com/hrvpipeline/hrv-pipeline/sensitivity"
	"github.com/hrvpipeline/hrv-pipeline/stages/reproduce/internal/paper"
)

// Citation names the paper.
var Citation = cr.New().Spec().Citation

const (
	// PrintedTrials is the number behind Table 2.
	PrintedTrials = 100
	// noiseSD is the relative error of each sample in the arms with noise. The paper has none.
	noiseSD = 0.01
	// floorDraws is the size of the Monte Carlo sample from which Floor is found.
	floorDraws = 1_000_000
)

// The paper's two groups, the second in the order that it lists them.
var (
	highGroup = []string{"H0", "dV", "P0", "Rc0", "alpha"}
	lowGroup  = []string{"VH", "betaH", "r", "tau", "Ca", "deltaH", "gamma", "k1", "k2"}
)

// printedError is one entry of the paper's Table 2.
type printedError struct {
	label     string
	parameter int                   // its position in x
	pick      func(Trial) []float64 // the estimate that it is the error of
	mean, sd  float64               // percent
}

var table2 = []printedError{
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
func (e printedError) limit() float64 { return e.mean + 2*e.sd/math.Sqrt(PrintedTrials) }

func (e printedError) ours(trials []Trial) float64 { return meanError(trials, e.parameter, e.pick) }

// meanError is a parameter's mean error over the trials, in percent.
func meanError(trials []Trial, parameter int, pick func(Trial) []float64) float64 {
	return stat.Mean(Errors(trials, parameter, pick), nil)
}

// The arms. asDescribed is the experiment as the paper words it, and alone decides the verdicts.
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

// outcome is what the experiment gave.
type outcome struct {
	ranking []paperpage.Sensitivity // the most sensitive first
	trials  map[Arm][]Trial
	floor   [Estimated]float64
}

// Run ranks the parameters, and makes o.Trials trials of each arm.
func Run(ctx context.Context, o paper.Options) (paper.Result, error) {
	ranking, err := rankParameters(ctx)
	if err != nil {
		return paper.Result{}, err
	}
	run := outcome{ranking: ranking, trials: map[Arm][]Trial{}, floor: Floor(floorDraws, o.Seed)}
	task := o.Progress.Start("trials", len(arms)*o.Trials)
	defer task.Done()
	for _, arm := range arms {
		run.trials[arm], err = runTrials(ctx, arm, o.Trials, o.Seed, o.Workers, task)
		if err != nil {
			return paper.Result{}, err
		}
	}
	truth, estimated, err := signalsOf(ctx, run.trials[asDescribed][0])
	if err != nil {
		return paper.Result{}, err
	}
	return run.result(truth, estimated), nil
}

// rankParameters sorts the parameters by their sensitivity at the nominal values, the highest first.
func rankParameters(ctx context.Context) ([]paperpage.Sensitivity, error) {
	slopes, err := Slopes(ctx, nominal)
	if err != nil {
		return nil, err
	}
	var ranking []paperpage.Sensitivity
	for i, name := range parameterNames {
		index := sensitivity.RMS(slopes[i])
		ranking = append(ranking, paperpage.Sensitivity{Name: name, Index: index, PrintedAsHigh: printedAsHigh(name)})
	}
	slices.SortStableFunc(ranking, func(a, b paperpage.Sensitivity) int { return cmp.Compare(b.Index, a.Index) })
	return ranking, nil
}

// Slopes returns, for each parameter, the normalised sensitivity of every sample
// of pressure and then heart rate at the given values (eq. 8).
func Slopes(ctx context.Context, at models.Values) ([][]float64, error) {
	const relativeStep = 1e-4
	signals := func(ctx context.Context, points [][]float64) [][]float64 {
		outputs := make([][]float64, len(points))
		for i, v := range points {
			if out, err := cr.New().Simulate(ctx, models.Run{Values: v}); err == nil {
				outputs[i] = slices.Concat(out.Signals.Column(cr.Pressure), out.Signals.Column(cr.HeartRate))
			}
		}
		return outputs
	}
	result, err := sensitivity.Local(ctx, signals, sensitivity.Point{X: at, Step: relativeStep})
	return result.Slopes, err
}

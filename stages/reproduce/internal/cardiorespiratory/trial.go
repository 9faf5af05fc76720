package cardiorespiratory

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/hrvpipeline/hrv-pipeline/estimate"
	"github.com/hrvpipeline/hrv-pipeline/internal/parallel"
	"github.com/hrvpipeline/hrv-pipeline/internal/progress"
	"github.com/hrvpipeline/hrv-pipeline/internal/rng"
	"github.com/hrvpipeline/hrv-pipeline/models"
	cr "github.com/hrvpipeline/hrv-pipeline/models/cardiorespiratory"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/twostep"
	"github.com/hrvpipeline/hrv-pipeline/stages/reproduce/internal/paper"
)

// Estimated is the number of parameters, the model's first, whose errors the paper reports.
const Estimated = 7

// The range of x in a trial.
const leastFactor, mostFactor = 0.7, 1.3

// The positions of some parameters in x.
const (
	iDV  = 1
	iRc0 = 3
	iK1  = 5
	iK2  = 6
	iCa  = 7
)

var (
	nominal        = cr.New().Spec().Defaults()
	parameterNames = paper.Map(cr.New().Spec().Params, func(p models.Param) string { return p.Name })
)

// Setting says which parameters a trial perturbs.
type Setting string

// The settings.
const (
	All   Setting = "all"   // all fourteen, as the paper's wording has it
	Seven Setting = "seven" // only those that it estimates
)

// perturbs reports whether the parameter at position i is perturbed.
func (s Setting) perturbs(i int) bool { return s == All || i < Estimated }

// Estimator names a way to estimate.
type Estimator string

// The estimators.
const (
	TwoStep        Estimator = "two-step"
	BoundedTwoStep Estimator = "two-step, within 30%"
	Improved       Estimator = "improved"
)

// Arm is one variant of the experiment.
type Arm struct {
	Setting   Setting
	Estimator Estimator
	Noise     float64 // SD of each sample's relative error
}

// Trial is one set of true values and its estimates, each as x.
type Trial struct {
	True []float64
	// Early is the estimate before the last stage: the second step of TwoStep, or
	// the centring of Improved. Without such a stage it is Final.
	Early, Final []float64
}

// runTrials makes the trials of one arm. Every arm of one seed draws the same values.
func runTrials(ctx context.Context, arm Arm, n int, seed uint64, workers int, task *progress.Task) ([]Trial, error) {
	trials := make([]Trial, n)
	recordings := make([]*cr.Recording, n)
	values := rng.New(seed)
	noise := rng.New(seed + 1000) // the stream of the independent implementation that the tests compare with
	for i := range trials {
		trials[i].True = draw(values, arm.Setting)
		var err error
		if recordings[i], err = record(ctx, trials[i].True, arm.Noise, noise); err != nil {
			return nil, fmt.Errorf("trial %d: %w", i+1, err)
		}
	}
	return trials, parallel.Each(ctx, workers, n, func(ctx context.Context, i int) error {
		defer task.Add(1)
		return arm.estimate(ctx, recordings[i], &trials[i])
	})
}

// draw returns the true x of one trial.
func draw(stream *rng.Stream, setting Setting) []float64 {
	x := ones()
	for i := range x {
		u := stream.Float64() // drawn in either setting, so that both perturb the first seven alike
		if setting.perturbs(i) {
			x[i] = leastFactor + (mostFactor-leastFactor)*u
		}
	}
	return x
}

func ones() []float64 { return slices.Repeat([]float64{1}, len(nominal)) }

// Values returns the model's values for x.
func Values(x []float64) models.Values { return floats.MulTo(make([]float64, len(x)), x, nominal) }

// ratios is the inverse of Values.
func ratios(v models.Values) []float64 { return floats.DivTo(make([]float64, len(v)), v, nominal) }

// record simulates the signals at x, and gives each sample a normal relative error whose SD is sigma.
func record(ctx context.Context, x []float64, sigma float64, noise *rng.Stream) (*cr.Recording, error) {
	out, err := cr.New().Simulate(ctx, models.Run{Values: Values(x)})
	if err != nil {
		return nil, err
	}
	for i := range out.Signals.T {
		for _, column := range out.Signals.Columns {
			column.Values[i] *= 1 + sigma*noise.Normal()
		}
	}
	return cr.NewRecording(out.Signals, cr.ModelHistory, 0)
}

// estimate fills in the trial's estimates from its recording.
func (arm Arm) estimate(ctx context.Context, r *cr.Recording, trial *Trial) (err error) {
	if arm.Estimator == Improved {
		trial.Early, err = improved(ctx, r, arm)
		trial.Final = trial.Early
		if err == nil && arm.Setting == All && arm.Noise == 0 {
			trial.Final = centred(trial.Early)
		}
		return err
	}
	costs, err := twostep.NewCosts(r)
	if err != nil {
		return err
	}
	steps, err := costs.Estimate(ctx, nominal, func(i int) estimate.Bound {
		if arm.Estimator == BoundedTwoStep {
			return estimate.Bound{Lo: leastFactor * nominal[i], Hi: mostFactor * nominal[i]}
		}
		return estimate.Bound{Lo: 0, Hi: math.Inf(1)}
	})
	if err != nil {
		return err
	}
	trial.Early = ratios(steps[0].Values)
	trial.Final = ratios(steps[1].Values)
	return nil
}

// Errors returns each trial's error in parameter i, in percent, for the estimate that pick chooses.
func Errors(trials []Trial, i int, pick func(Trial) []float64) []float64 {
	return paper.Map(trials, func(t Trial) float64 { return 100 * math.Abs(pick(t)[i]/t.True[i]-1) })
}

// Early picks Trial.Early.
func Early(t Trial) []float64 { return t.Early }

// Final picks Trial.Final.
func Final(t Trial) []float64 { return t.Final }

// Guess picks the nominal values, which take no notice of the data.
func Guess(Trial) []float64 { return ones() }

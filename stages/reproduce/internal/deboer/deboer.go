// Package deboer reruns Neacsu's simulation of three groups of subjects with the deBoer model.
//
// For each group it simulates many subjects (runs.go) in three ways: with the printed
// equations, with a variant that resembles the printed results, and with two parameters
// fitted to the group's real values (calibrate.go). claims.go judges the printed results
// by the first of these alone, and report.go lays out all three.
package deboer

import (
	"context"
	"fmt"

	"github.com/hrvpipeline/hrv-pipeline/internal/option"
	"github.com/hrvpipeline/hrv-pipeline/models/deboer"
	"github.com/hrvpipeline/hrv-pipeline/stages/reproduce/internal/paper"
)

// Citation names the paper.
var Citation = deboer.New().Spec().Citation

// DefaultTrials is the number of simulated subjects in a group. One subject's LF
// density scatters by half of its value or more, and this brings the mean's error to 1 or 2%.
const DefaultTrials = 2000

// The positions in a pair of band values.
const (
	lf = iota
	hf
)

// group is a row of the dissertation's Table 5.1. A pair holds I_LF and I_HF, the interval's mean density in each band.
type group struct {
	name     string
	subjects int
	s0, i0   float64 // the resting systolic pressure (mmHg) and interval (ms)

	simulated, real [2]float64 // the table's two columns
	listed          [2]float64 // the means of the simulated subjects in Tables 6.1-6.3
}

var groups = [...]group{
	{
		"sedentary elderly",
		26,
		132,
		958,
		[2]float64{1642.91, 1350.04},
		[2]float64{2146, 1533},
		[2]float64{1565.99, 1311.57},
	},
	{"trained elderly", 8, 134, 1069, [2]float64{1816.91, 1598.89}, [2]float64{2227, 1701}, [2]float64{1816.91, 1598.89}},
	{"young", 8, 126, 975, [2]float64{2225.17, 2014.35}, [2]float64{3918, 3336}, [2]float64{1787.67, 2014.35}},
}

var bands = [2]string{"I_LF", "I_HF"}

func (g group) settings() []string {
	return []string{fmt.Sprint("S0=", g.s0), fmt.Sprint("I0=", g.i0)}
}

// outcome is what the model gives for one group.
type outcome struct {
	group
	fit       calibration
	nominal   sample // the printed equations
	lookAlike sample // with a weak vagal gain, and no sympathetic effect on the interval
	fitted    sample // at the fit's values, on noise that the fit did not see
}

func experiment(ctx context.Context, o paper.Options) ([]outcome, error) {
	task := o.Progress.Start("simulating and fitting groups", len(groups))
	defer task.Done()
	var outcomes []outcome
	for _, g := range groups {
		out, err := g.run(ctx, o)
		if err != nil {
			return nil, err
		}
		outcomes = append(outcomes, out)
		task.Add(1)
	}
	return outcomes, nil
}

func (g group) run(ctx context.Context, o paper.Options) (out outcome, err error) {
	out.group = g
	if out.fit, err = calibrate(ctx, o, g); err != nil {
		return out, fmt.Errorf("fitting the %s: %w", g.name, err)
	}
	onFreshNoise := func(set ...string) (sample, error) {
		return simulate(ctx, o, "fresh", append(g.settings(), set...)...)
	}
	if out.nominal, err = onFreshNoise(); err != nil {
		return out, err
	}
	if out.lookAlike, err = onFreshNoise("a0=3", "ka=0"); err != nil {
		return out, err
	}
	out.fitted, err = onFreshNoise(out.fit.settings()...)
	return out, err
}

// Run sets the model beside Table 5.1, and then fits it to each group.
func Run(ctx context.Context, o paper.Options) (paper.Result, error) {
	if o.Trials < 2 {
		return paper.Result{}, fmt.Errorf("the scatter between subjects needs %s of at least 2", option.Trials)
	}
	outcomes, err := experiment(ctx, o)
	if err != nil {
		return paper.Result{}, err
	}
	return resultOf(outcomes), nil
}

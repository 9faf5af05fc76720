// Package deboer reruns Neacsu's simulation of three groups of subjects.
package deboer

import (
	"context"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/hrvpipeline/hrv-pipeline/models/deboer"
	"github.com/hrvpipeline/hrv-pipeline/stages/reproduce/internal/paper"
)

// Citation names the paper.
var Citation = deboer.New().Spec().Citation

// group is a row of the dissertation's Table 5.1. A pair holds I_LF and I_HF.
type group struct {
	name     string
	subjects int
	s0, i0   float64

	simulated, real [2]float64
	listed          [2]float64 // means of the subjects in Tables 6.1-6.3
}

var groups = [...]group{
	{"sedentary elderly", 26, 132, 958, [2]float64{1642.91, 1350.04}, [2]float64{2146, 1533}, [2]float64{1565.99, 1311.57}},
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
	fit calibration
	// lookAlike has a0 = 3 and ka = 0; fitted is on noise that the fit did not see.
	nominal, lookAlike, fitted sample
}

func experiment(ctx context.Context, o paper.Options) ([]outcome, error) {
	task := o.Progress.Start("simulating and fitting groups", len(groups))
	defer task.Done()
	var outcomes []outcome
	for _, g := range groups {
		out := outcome{group: g}
		var err error
		if out.fit, err = calibrate(ctx, o, g); err != nil {
			return nil, fmt.Errorf("fitting the %s: %w", g.name, err)
		}
		for _, arm := range []struct {
			into *sample
			set  []string
		}{{&out.nominal, nil}, {&out.lookAlike, []string{"a0=3", "ka=0"}}, {&out.fitted, out.fit.settings()}} {
			if *arm.into, err = simulate(ctx, o, "fresh", append(g.settings(), arm.set...)...); err != nil {
				return nil, err
			}
		}
		outcomes = append(outcomes, out)
		task.Add(1)
	}
	return outcomes, nil
}

// Run sets the model beside Table 5.1, and then fits it to each group.
func Run(ctx context.Context, o paper.Options) (paper.Result, error) {
	if o.Trials < 2 {
		return paper.Result{}, fmt.Errorf("the scatter between subjects needs --trials of at least 2")
	}
	outcomes, err := experiment(ctx, o)
	if err != nil {
		return paper.Result{}, err
	}
	var r paper.Result
	var ratios, misses [2][]float64
	for _, g := range outcomes {
		for k, band := range bands {
			mean := g.nominal.bandMean(k)
			scatter := g.nominal.scatter(k, g.subjects)
			ratios[k], misses[k] = append(ratios[k], mean/g.simulated[k]), append(misses[k], 100*math.Abs(g.fitted.bandMean(k)/g.real[k]-1))
			r.Comparisons = append(r.Comparisons, paper.Comparison{
				Item: fmt.Sprintf("Simulated %s, %s", band, g.name), Printed: fmt.Sprint(g.simulated[k]), Ours: mean, Unit: unit,
				Verdict: paper.If(math.Abs(mean-g.simulated[k]) <= 3*scatter),
				Note:    fmt.Sprintf("%.1f times the printed value; a mean of %d runs scatters by %.0f", mean/g.simulated[k], g.subjects, scatter),
			})
		}
	}
	r.Comparisons = append(r.Comparisons, claims(outcomes)...)
	r.Summary = fmt.Sprintf("The printed equations give %.1f to %.1f times the LF values of Table 5.1's \"Simulated\" column, and %.1f to %.1f times its HF values. "+
		"With the vagal gain and the noise fitted to each group, which the dissertation did not do, the model is within %.1f%% (LF) and %.1f%% (HF) of the \"Real\" column on fresh noise. "+
		"Two parameters for two targets is calibration, not validation.",
		floats.Min(ratios[0]), floats.Max(ratios[0]), floats.Min(ratios[1]), floats.Max(ratios[1]), floats.Max(misses[0]), floats.Max(misses[1]))
	addPage(&r, outcomes, o.Trials)
	return r, nil
}

// unit is that of a mean density over cycles a beat. The dissertation gives none.
const unit = "ms² beat"

// claims checks what the dissertation concludes from its own runs.
func claims(outcomes []outcome) []paper.Comparison {
	elderly, young := outcomes[0], outcomes[2]
	leastRatio := floats.Min(paper.Map(outcomes, func(g outcome) float64 { return g.nominal.bandMean(0) / g.nominal.bandMean(1) }))
	rise := 100 * (young.nominal.bandMean(1)/elderly.nominal.bandMean(1) - 1)
	printedRise := 100 * (young.simulated[1]/elderly.simulated[1] - 1)
	alphaRise := 100 * (young.nominal.mean(subject.meanAlpha)/elderly.nominal.mean(subject.meanAlpha) - 1)
	return []paper.Comparison{
		{Item: "I_LF over I_HF, least of the groups", Printed: "above 1", Ours: leastRatio, Verdict: paper.If(leastRatio > 1)},
		{Item: "I_HF, young over sedentary elderly", Printed: fmt.Sprintf("%+.0f", printedRise), Ours: rise, Unit: "%", Verdict: paper.If(rise > printedRise/2),
			Note: fmt.Sprintf("half of the printed rise would do; the groups differ only by %g mmHg and %g ms", elderly.s0-young.s0, young.i0-elderly.i0)},
		{Item: "Alpha index, young over sedentary elderly", Printed: "higher", Ours: alphaRise, Unit: "%", Verdict: paper.If(alphaRise > 0),
			Note: "both groups have the same gains"},
	}
}

package fit

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/estimate"
	"github.com/hrvpipeline/hrv-pipeline/internal/rng"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/reports/fitted"
	"github.com/hrvpipeline/hrv-pipeline/sensitivity"
)

// GlobalOptions steer Morris and Sobol.
type GlobalOptions struct {
	Conditions
	// Vary names the parameters that vary. The default is all that can.
	Vary []string
	// Share narrows each one's range to this share of its nominal value on either
	// side. Zero means the range that a fit may search or, if over a fifth of the
	// runs there fail, the first of 30%, 10% and 3% in which they do not.
	Share float64
	// Samples counts Morris's trajectories (by default 40) or Sobol's base samples (256).
	Samples int
}

// Morris screens the model's parameters by their elementary effects.
func Morris(ctx context.Context, model models.Model, o GlobalOptions) (fitted.Analysis, error) {
	g, err := o.prepare(ctx, model, 40, 1)
	if err != nil {
		return fitted.Analysis{}, err
	}
	r, err := sensitivity.Morris(ctx, g.function, g.design)
	if err != nil {
		return fitted.Analysis{}, err
	}
	return g.analysis(r.Count, [2]string{fitted.MorrisMean, fitted.MorrisSigma}, r.MuStar, r.Sigma), nil
}

// Sobol shares out the variance of the model's outputs among its parameters.
func Sobol(ctx context.Context, model models.Model, o GlobalOptions) (fitted.Analysis, error) {
	g, err := o.prepare(ctx, model, 256, 2)
	if err != nil {
		return fitted.Analysis{}, err
	}
	r, err := sensitivity.Sobol(ctx, g.function, g.design)
	if err != nil {
		return fitted.Analysis{}, err
	}
	return g.analysis(r.Count, [2]string{fitted.SobolTotal, fitted.SobolFirst}, r.Total, r.First), nil
}

// globalStudy is a model as a function on the unit cube.
type globalStudy struct {
	model    string
	space    space
	view     view
	function sensitivity.Function
	design   sensitivity.Design
	share    float64
}

// prepare is for a method that makes a run per parameter, and extra more, for each sample.
func (o GlobalOptions) prepare(ctx context.Context, model models.Model, samples, extra int) (globalStudy, error) {
	spec := model.Spec()
	points, err := o.operatingPoints(model)
	if err != nil {
		return globalStudy{}, err
	}
	point := points[0]
	if len(o.Vary) == 0 {
		o.Vary = Variable(spec)
	}
	g := globalStudy{model: spec.Name, view: measureView(point.runner)}
	if g.space, err = newSpace(spec, point.values, o.Vary); err != nil {
		return g, err
	}
	if !(o.Share >= 0 && o.Share < 1) {
		return g, fmt.Errorf("a parameter cannot vary by %g%% of its value", 100*o.Share)
	}
	if spec.FitsTo != models.RestingBeats {
		example, err := point.example(ctx)
		if err != nil {
			return g, err
		}
		g.view = featureView(example, spec.FitsTo)
	}
	g.design = sensitivity.Design{Inputs: len(o.Vary), Samples: cmp.Or(o.Samples, samples), Seed: rng.Derive(o.Seed, "sensitivity", spec.Name)}
	g.share = o.Share
	if g.share == 0 {
		g.share = g.workableShare(ctx, point.searching(), o.Workers)
	}
	g.space = g.space.narrowed(g.share)
	g.function = point.searching().function(g.view, g.space.fromUnit, o.Workers, o.start(g.design.Samples*(g.design.Inputs+extra)))
	return g, nil
}

// workableShare tries ever narrower ranges on a pilot sample. Indices from the few
// runs that survive a range would describe those, and not the range.
func (g globalStudy) workableShare(ctx context.Context, r runner, workers int) (share float64) {
	const pilot = 8 * lanes
	cube := slices.Repeat([]estimate.Bound{{Lo: 0, Hi: 1}}, g.design.Inputs)
	points := estimate.Scatter(cube, make([]float64, len(cube)), 1, pilot, g.design.Seed)
	for _, share = range []float64{0, 0.3, 0.1, 0.03} {
		rows := r.function(g.view, g.space.narrowed(share).fromUnit, workers, func(int) {})(ctx, points)
		if len(slices.DeleteFunc(rows, func(row []float64) bool { return row != nil })) <= pilot/5 {
			break
		}
	}
	return share
}

// analysis ranks by the first kind of index, as a share of each output's largest.
func (g globalStudy) analysis(count sensitivity.Count, methods [2]string, kinds ...[][]sensitivity.Index) fitted.Analysis {
	largest := make([]float64, len(g.view.names))
	groups := make([][]fitted.Index, len(g.space.params))
	for m, indices := range kinds {
		for i, p := range g.space.params {
			for k, x := range indices[i] {
				groups[i] = append(groups[i], fitted.Index{
					Method: methods[m], Parameter: p.Name, Output: g.view.names[k],
					Value: fitted.Number(x.Value), Low: fitted.Number(x.Low), High: fitted.Number(x.High),
				})
				if m == 0 && x.Value > largest[k] {
					largest[k] = x.Value
				}
			}
		}
	}
	return fitted.Analysis{
		Model: g.model, Outputs: g.view.names, Runs: count.Runs, Failed: count.Failed, RangePct: 100 * g.share,
		Indices: ranked(groups, func(group []fitted.Index) float64 {
			shares := make([]float64, len(largest))
			for k := range shares {
				shares[k] = float64(group[k].Value) / largest[k]
			}
			return sensitivity.RMS(shares)
		}),
	}
}

package fit

import (
	"cmp"
	"context"
	"fmt"

	"github.com/hrvpipeline/hrv-pipeline/internal/rng"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/reports/fitted"
	"github.com/hrvpipeline/hrv-pipeline/sensitivity"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/paramspace"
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

// globalMethod is what it takes to plan the runs of Morris's or of Sobol's method.
type globalMethod struct {
	defaultSamples int
	// Each sample takes a run for each parameter, and this many more.
	extraRuns int
}

var (
	morrisMethod = globalMethod{defaultSamples: 40, extraRuns: 1}
	sobolMethod  = globalMethod{defaultSamples: 256, extraRuns: 2}
)

// Morris screens the model's parameters by their elementary effects.
func Morris(ctx context.Context, model models.Model, o GlobalOptions) (fitted.Analysis, error) {
	g, err := o.prepare(ctx, model, morrisMethod)
	if err != nil {
		return fitted.Analysis{}, err
	}
	r, err := sensitivity.Morris(ctx, g.function, g.design)
	if err != nil {
		return fitted.Analysis{}, err
	}
	return g.analysis(r.Count, globalIndices{fitted.MorrisMean, r.MuStar},
		globalIndices{fitted.MorrisSigma, r.Sigma}), nil
}

// Sobol shares out the variance of the model's outputs among its parameters.
func Sobol(ctx context.Context, model models.Model, o GlobalOptions) (fitted.Analysis, error) {
	g, err := o.prepare(ctx, model, sobolMethod)
	if err != nil {
		return fitted.Analysis{}, err
	}
	r, err := sensitivity.Sobol(ctx, g.function, g.design)
	if err != nil {
		return fitted.Analysis{}, err
	}
	return g.analysis(r.Count, globalIndices{fitted.SobolTotal, r.Total}, globalIndices{fitted.SobolFirst, r.First}), nil
}

// globalStudy is a model as a function on the unit cube.
type globalStudy struct {
	model    string
	space    paramspace.Space
	view     view
	function sensitivity.Function
	design   sensitivity.Design
	share    float64
}

// prepare fixes the parameters that vary, their ranges, and the outputs that are looked at.
func (o GlobalOptions) prepare(ctx context.Context, model models.Model, method globalMethod) (globalStudy, error) {
	spec := model.Spec()
	points, err := o.operatingPoints(model)
	if err != nil {
		return globalStudy{}, err
	}
	point := points[0]
	if len(o.Vary) == 0 {
		o.Vary = Variable(spec)
	}
	g := globalStudy{model: spec.Name, view: measureView(point.runner), share: o.Share}
	g.space, err = paramspace.New(spec, point.values, o.Vary)
	if err != nil {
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
	g.design = sensitivity.Design{
		Inputs:  len(o.Vary),
		Samples: cmp.Or(o.Samples, method.defaultSamples),
		Seed:    rng.Derive(o.Seed, "sensitivity", spec.Name),
	}
	if g.share == 0 {
		g.share = g.workableShare(ctx, point.searching(), o.Workers)
	}
	g.space = g.space.Narrowed(g.share)
	advance := o.startProgress(g.design.Samples * (g.design.Inputs + method.extraRuns))
	g.function = point.searching().function(g.view, g.space.ValuesAt, o.Workers, advance)
	return g, nil
}

// workableShare tries ever narrower ranges on a pilot sample. Indices from the few
// runs that survive a range would describe those, and not the range.
func (g globalStudy) workableShare(ctx context.Context, r runner, workers int) (share float64) {
	const (
		pilotRuns  = 8 * lanes
		mostFailed = pilotRuns / 5
	)
	points := scatterInCube(g.design.Inputs, pilotRuns, g.design.Seed)
	for _, share = range []float64{0, 0.3, 0.1, 0.03} { // zero is the whole range
		outputs := r.function(g.view, g.space.Narrowed(share).ValuesAt, workers, func(int) {})
		failed := 0
		for _, row := range outputs(ctx, points) {
			if row == nil {
				failed++
			}
		}
		if failed <= mostFailed {
			break
		}
	}
	return share
}

// globalIndices are one kind of index, by parameter and output.
type globalIndices struct {
	method  string
	indices [][]sensitivity.Index
}

// analysis lists both kinds of index, and ranks the parameters by the first. Outputs differ
// in their units, so each index counts as a share of the largest for its output.
func (g globalStudy) analysis(count sensitivity.Count, first, second globalIndices) fitted.Analysis {
	largest := make([]float64, len(g.view.names))
	groups := make([][]fitted.Index, len(g.space.Params))
	for i := range groups {
		groups[i] = append(g.rows(first, i), g.rows(second, i)...)
		for k, index := range first.indices[i] {
			if index.Value > largest[k] {
				largest[k] = index.Value
			}
		}
	}
	overall := func(group []fitted.Index) float64 {
		shares := make([]float64, len(largest))
		for k := range shares {
			shares[k] = float64(group[k].Value) / largest[k]
		}
		return sensitivity.RMS(shares)
	}
	return fitted.Analysis{
		Model:    g.model,
		Outputs:  g.view.names,
		Runs:     count.Runs,
		Failed:   count.Failed,
		RangePct: 100 * g.share,
		Indices:  ranked(groups, overall),
	}
}

// rows returns the i-th parameter's indices of one kind.
func (g globalStudy) rows(kind globalIndices, i int) (rows []fitted.Index) {
	for k, index := range kind.indices[i] {
		rows = append(rows, fitted.Index{
			Method:    kind.method,
			Parameter: g.space.Params[i].Name,
			Output:    g.view.names[k],
			Value:     fitted.Number(index.Value),
			Low:       fitted.Number(index.Low),
			High:      fitted.Number(index.High),
		})
	}
	return rows
}

package fit

import (
	"context"
	"fmt"

	"gonum.org/v1/gonum/stat"

	"github.com/hrvpipeline/hrv-pipeline/estimate"
	"github.com/hrvpipeline/hrv-pipeline/internal/rng"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/sensitivity"
)

// references are the resting people at whom a model is analysed, the typical one
// first. They are fixed, so that no choice depends on the cohort.
// Their values are assumed: round figures that span healthy adults.
var references = []reference{
	{models.Inputs{T0: 0.9, SF: 0.08, PF: 0.25}, 40, 30},
	{models.Inputs{T0: 0.75, SF: 0.03, PF: 0.3}, 20, 12},
	{models.Inputs{T0: 1, SF: 0.01, PF: 0.22}, 60, 25},
	{models.Inputs{T0: 0.85, SF: 0.1, PF: 0.2, Breathing: models.Breathing{Inhale: 4, Exhale: 6}}, 60, 35},
}

type reference struct {
	models.Inputs
	sdnn, rmssd float64 // ms
}

// Conditions say where a model is analysed or tested.
type Conditions struct {
	Set       []string         // assignments name=value that replace nominal values
	Breathing models.Breathing // replaces that of the reference people
	Seed      uint64
	Workers   int // goroutines; the result does not depend on it
	// Progress, if set, is told the total number of steps once, and returns the
	// function that is told, perhaps concurrently, how many more are done.
	Progress func(total int) func(done int)
}

func (c Conditions) start(total int) func(int) {
	if c.Progress == nil {
		return func(int) {}
	}
	return c.Progress(total)
}

// operatingPoint is a model with all its values, ready to be run.
type operatingPoint struct {
	runner
	values models.Values
	person reference
}

// operatingPoints returns one for each reference person within the model's range.
// A model that is not at rest, or that suits none of them, has one at its nominal values.
func (c Conditions) operatingPoints(model models.Model) (points []operatingPoint, err error) {
	spec := model.Spec()
	at := func(values models.Values, in reference) (operatingPoint, error) {
		run := models.Run{Breathing: in.Breathing, Seed: rng.Derive(c.Seed, "reference", spec.Name)}
		return operatingPoint{newRunner(model, run, splitLength), values, in}, spec.Set(values, c.Set...)
	}
	person := references[0]
	person.Breathing = c.Breathing
	nominal, err := at(spec.Defaults(), person)
	resting, atRest := model.(models.Resting)
	if err != nil || !atRest {
		return []operatingPoint{nominal}, err
	}
	for _, in := range references {
		if !c.Breathing.IsZero() || !spec.Breathes {
			in.Breathing = c.Breathing
		}
		if point, outside := at(resting.Derive(in.Inputs), in); outside == nil {
			points = append(points, point)
		}
	}
	if points != nil {
		return points, nil
	}
	// The typical person, scaled to the model's own heart rate.
	out, err := nominal.example(context.Background())
	scale := stat.Mean(nominal.kept(out).RR, nil) / 1000 / person.T0
	nominal.person.T0, nominal.person.sdnn, nominal.person.rmssd = scale*person.T0, scale*person.sdnn, scale*person.rmssd
	return []operatingPoint{nominal}, err
}

// asFitted returns p with the values that a fit of its model would hold.
func (p operatingPoint) asFitted() operatingPoint {
	if varier, ok := p.model.(models.Varier); ok {
		p.values = varier.Variants(models.Observation{Inputs: p.person.Inputs, Start: p.values})[0].Values
	}
	return p
}

// example is the run at the point itself.
func (p operatingPoint) example(ctx context.Context) (models.Output, error) {
	p.run.Values = p.values
	out, err := p.model.Simulate(ctx, p.run)
	if err != nil {
		err = fmt.Errorf("%s does not run at its nominal values: %w", p.model.Spec().Name, err)
	}
	return out, err
}

// function gives the view's outputs at the values that each point stands for.
func (r runner) function(v view, values func([]float64) models.Values, workers int, tell func(int)) sensitivity.Function {
	objective := estimate.Objective(func(ctx context.Context, points [][]float64) []estimate.Score {
		rows := make([]estimate.Score, len(points))
		for from := 0; from < len(points) && ctx.Err() == nil; from += lanes {
			var chunk []models.Values
			for _, x := range points[from:min(from+lanes, len(points))] {
				chunk = append(chunk, values(x))
			}
			for i, row := range r.outputs(ctx, chunk, v.read) {
				rows[from+i].Residuals = row
			}
			tell(len(chunk))
		}
		return rows
	}).Parallel(workers)
	return func(ctx context.Context, points [][]float64) [][]float64 {
		rows := make([][]float64, len(points))
		for i, s := range objective(ctx, points) {
			rows[i] = s.Residuals
		}
		return rows
	}
}

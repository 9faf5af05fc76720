package fit

import (
	"context"
	"fmt"

	"gonum.org/v1/gonum/stat"

	"github.com/hrvpipeline/hrv-pipeline/internal/rng"
	"github.com/hrvpipeline/hrv-pipeline/models"
)

// references are the resting people at whom a model is analysed, the typical one
// first. They are fixed, so that no choice depends on the cohort.
// Their values are assumed: round figures that span healthy adults.
var references = []reference{
	{Inputs: models.Inputs{T0: 0.9, SF: 0.08, PF: 0.25}, sdnn: 40, rmssd: 30},
	{Inputs: models.Inputs{T0: 0.75, SF: 0.03, PF: 0.3}, sdnn: 20, rmssd: 12},
	{Inputs: models.Inputs{T0: 1, SF: 0.01, PF: 0.22}, sdnn: 60, rmssd: 25},
	{Inputs: models.Inputs{T0: 0.85, SF: 0.1, PF: 0.2, Breathing: sixBreathsAMinute}, sdnn: 60, rmssd: 35},
}

var sixBreathsAMinute = models.Breathing{Inhale: 4, Exhale: 6}

// reference is an imaginary person: what a model would take from their recording, and their variability.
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

// startProgress announces the total, and returns the function to which steps are reported.
func (c Conditions) startProgress(total int) func(int) {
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
	typicalPerson := references[0]
	typicalPerson.Breathing = c.Breathing
	nominal, err := c.pointAt(model, spec.Defaults(), typicalPerson)
	resting, atRest := model.(models.Resting)
	if err != nil || !atRest {
		return []operatingPoint{nominal}, err
	}
	for _, person := range references {
		if !c.Breathing.IsZero() || !spec.Breathes {
			person.Breathing = c.Breathing
		}
		point, errOutOfRange := c.pointAt(model, resting.Derive(person.Inputs), person)
		if errOutOfRange == nil {
			points = append(points, point)
		}
	}
	if points != nil {
		return points, nil
	}
	// The model suits nobody, so the typical person is scaled to its own heart rate.
	out, err := nominal.example(context.Background())
	scale := stat.Mean(nominal.kept(out).RR, nil) / 1000 / typicalPerson.T0
	nominal.person.T0 *= scale
	nominal.person.sdnn *= scale
	nominal.person.rmssd *= scale
	return []operatingPoint{nominal}, err
}

// pointAt returns the model at the values, as changed by c.Set, and an error if any lies outside its range.
func (c Conditions) pointAt(model models.Model, values models.Values, person reference) (operatingPoint, error) {
	spec := model.Spec()
	err := spec.Set(values, c.Set...)
	run := models.Run{Breathing: person.Breathing, Seed: rng.Derive(c.Seed, "reference", spec.Name)}
	return operatingPoint{runner: newRunner(model, run, splitLength), values: values, person: person}, err
}

// asFitted returns p with the values that a fit of its model would hold.
func (p operatingPoint) asFitted() operatingPoint {
	if varier, ok := p.model.(models.Varier); ok {
		variants := varier.Variants(models.Observation{Inputs: p.person.Inputs, Start: p.values})
		p.values = variants[0].Values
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

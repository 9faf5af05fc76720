// Package behaviour tells models apart by what they are and do, so that saved work
// follows a change that no version number records.
//
// A model's fingerprint is a hash of its declaration, of its fields, and of what it
// gives in a few short runs. The fingerprint enters the key of every saved fit, and
// run.json keeps it, so what is hashed here must not change without a reason.
package behaviour

import (
	"context"
	"fmt"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/folder"
)

// seconds is the length of a trial run: enough for a model's own cost to accept it.
const seconds = 90

// situations are a slow heart in free breathing, and a fast one in paced breathing.
var situations = []models.Inputs{
	{T0: 1.05, SF: 0.1, PF: 0.25},
	{T0: 0.72, SF: 0.07, PF: 0.2, Breathing: models.Breathing{Inhale: 4, Exhale: 6}},
}

// Of returns the fingerprint of a model's declaration, its fields, and a few short
// runs. The fields show a change that these runs do not reach, and the runs one
// that is held elsewhere: in a closure, a global or a file.
func Of(ctx context.Context, model models.Model) folder.Key {
	// An interrupted run would pass for another behaviour.
	p := probe{ctx: context.WithoutCancel(ctx), model: model}
	fields := folder.KeyOfFields(model)
	for _, in := range situations {
		p.run(in)
	}
	return folder.KeyOf([]folder.Key{folder.KeyOf(model.Spec()), fields, folder.KeyOf(p.numbers), folder.KeyOf(p.texts)})
}

// probe collects all that a model gives in the short runs.
type probe struct {
	ctx   context.Context
	model models.Model
	// numbers are rounded, since their last digits depend on the processor.
	numbers []float32
	// texts holds errors, panics, and the names of the parameters that the model would fit.
	texts []string
}

func (p *probe) note(columns ...[]float64) {
	for _, column := range columns {
		for _, x := range column {
			p.numbers = append(p.numbers, float32(x))
		}
	}
}

func (p *probe) noteOutcome(o models.Outcome) {
	if o.Err != nil {
		p.texts = append(p.texts, o.Err.Error())
		return
	}
	p.note(o.Output.Beats.RR, o.Output.Beats.Systolic, o.Output.Beats.Diastolic)
	for _, column := range o.Output.Signals.Columns {
		p.note(column.Values)
	}
}

// run makes a full run and a coarse one in a situation, and scores the first if the model has a cost of its own.
func (p *probe) run(in models.Inputs) {
	defer func() {
		if cause := recover(); cause != nil {
			p.texts = append(p.texts, fmt.Sprint(cause))
		}
	}()
	spec := p.model.Spec()
	if !spec.Breathes {
		in.Breathing = models.Breathing{}
	}
	full := models.Run{Values: spec.Defaults(), Breathing: in.Breathing, Duration: seconds, KeepFrom: seconds / 2, Seed: 1}
	if resting, ok := p.model.(models.Resting); ok {
		full.Values = resting.Derive(in)
	}
	p.note(full.Values)
	coarse := full
	coarse.Search = true

	outcomes := models.SimulateAll(p.ctx, p.model, []models.Run{full, coarse})
	for _, outcome := range outcomes {
		p.noteOutcome(outcome)
	}
	fittable, hasOwnCost := p.model.(models.Fittable)
	if hasOwnCost && outcomes[0].Err == nil {
		out := outcomes[0].Output
		p.score(fittable, models.Observation{
			Beats:   out.Beats,
			Signals: out.Signals,
			Inputs:  in,
			Length:  seconds,
			Start:   full.Values,
			Seed:    1,
		})
	}
}

// score notes the model's cost against its own run. The intervals are first moved by
// -1, 0 and 1 ms in turn, since any cost of an exact match might be zero.
func (p *probe) score(model models.Fittable, obs models.Observation) {
	obs.Beats.RR = slices.Clone(obs.Beats.RR)
	for i := range obs.Beats.RR {
		obs.Beats.RR[i] += float64(i%3 - 1)
	}
	objective, err := model.Objective(obs)
	if err != nil {
		p.texts = append(p.texts, err.Error())
		return
	}
	p.texts = append(p.texts, objective.Free...)
	for _, score := range objective.Evaluate(p.ctx, []models.Values{obs.Start}) {
		p.note([]float64{score.Cost})
	}
}

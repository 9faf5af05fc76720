// Package behaviour tells models apart by what they are and do, so that saved work
// follows a change that no version number records.
package behaviour

import (
	"context"
	"fmt"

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
		p.try(in)
	}
	return folder.KeyOf([]folder.Key{folder.KeyOf(model.Spec()), fields, folder.KeyOf(p.numbers), folder.KeyOf(p.faults)})
}

type probe struct {
	ctx   context.Context
	model models.Model
	// numbers are rounded, since their last digits depend on the processor.
	numbers []float32
	faults  []string
}

func (p *probe) note(columns ...[]float64) {
	for _, column := range columns {
		for _, x := range column {
			p.numbers = append(p.numbers, float32(x))
		}
	}
}

func (p *probe) failed(err error) bool {
	if err != nil {
		p.faults = append(p.faults, err.Error())
	}
	return err != nil
}

func (p *probe) try(in models.Inputs) {
	defer func() {
		if cause := recover(); cause != nil {
			p.faults = append(p.faults, fmt.Sprint(cause))
		}
	}()
	spec := p.model.Spec()
	if !spec.Breathes {
		in.Breathing = models.Breathing{}
	}
	run := models.Run{Values: spec.Defaults(), Breathing: in.Breathing, Duration: seconds, KeepFrom: seconds / 2, Seed: 1}
	if resting, ok := p.model.(models.Resting); ok {
		run.Values = resting.Derive(in)
	}
	p.note(run.Values)
	search := run
	search.Search = true
	outcomes := models.SimulateAll(p.ctx, p.model, []models.Run{run, search})
	for _, o := range outcomes {
		if !p.failed(o.Err) {
			p.note(o.Output.Beats.RR, o.Output.Beats.Systolic, o.Output.Beats.Diastolic)
			for _, column := range o.Output.Signals.Columns {
				p.note(column.Values)
			}
		}
	}
	if own, ok := p.model.(models.Fittable); ok && outcomes[0].Err == nil {
		out := outcomes[0].Output
		p.cost(own, models.Observation{Beats: out.Beats, Signals: out.Signals, Inputs: in, Length: seconds, Start: run.Values, Seed: 1})
	}
}

// cost scores the model's own run, and that run a little changed, since a model may match itself exactly.
func (p *probe) cost(model models.Fittable, obs models.Observation) {
	obs.Beats.RR = append([]float64(nil), obs.Beats.RR...)
	for i := range obs.Beats.RR {
		obs.Beats.RR[i] += float64(i%3 - 1)
	}
	objective, err := model.Objective(obs)
	if p.failed(err) {
		return
	}
	p.faults = append(p.faults, objective.Free...)
	for _, score := range objective.Evaluate(p.ctx, []models.Values{obs.Start}) {
		p.note([]float64{score.Cost})
	}
}

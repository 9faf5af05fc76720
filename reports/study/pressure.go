package study

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/reports/figure"
	"github.com/hrvpipeline/hrv-pipeline/reports/page"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
	"github.com/hrvpipeline/hrv-pipeline/reports/stats"
)

// runPressures are the mean pressures of each run of a source that succeeded, mmHg.
type runPressures struct {
	systolic, diastolic []float64
	silent              int // the runs whose sympathetic activity fell silent
}

func (r *report) pressuresOf(source results.Source) runPressures {
	var p runPressures
	canFallSilent := r.s.Model(source.Model).CanFallSilent
	for _, row := range r.v.Rows(source) {
		if row.Status != results.OK {
			continue
		}
		p.systolic = append(p.systolic, row.Systolic.Mean)
		p.diastolic = append(p.diastolic, row.Diastolic.Mean)
		if row.Silent && canFallSilent {
			p.silent++
		}
	}
	return p
}

func (r *report) silenceInWords(source results.Source) string {
	p := r.pressuresOf(source)
	if p.silent == 0 {
		return ""
	}
	return fmt.Sprintf("Its sympathetic activity stays at zero for a beat or more in %s. "+
		"Its median pressure over all runs is %.0f/%.0f mmHg.",
		shareOf(p.silent, len(p.systolic), "run"), stats.Median(p.systolic), stats.Median(p.diastolic))
}

// pressure shows whether the models' pressures stay physiological. It adds nothing if no source has a pressure.
func (r *report) pressure() {
	t := newSheet("Model, arm", "Systolic (mmHg)", "Diastolic (mmHg)", "Runs with silent sympathetic activity")
	t.dropsBlank = true
	for _, source := range r.sources(results.Recorded, results.Fitted, results.Derived) {
		p := r.pressuresOf(source)
		silent := absent
		if r.s.Model(source.Model).CanFallSilent {
			silent = share(p.silent, len(p.systolic))
		}
		texts := []string{pressureRange(p.systolic), pressureRange(p.diastolic), silent}
		if anyPresent(texts) {
			t.row(r.sourceAndArm(source))
			t.text(texts...)
		}
	}
	if len(t.rows) == 0 {
		return
	}
	anyCanFallSilent := r.anyModel(func(spec models.Spec) bool { return spec.CanFallSilent })
	r.say("A fit to the intervals alone does not hold a model's pressure to the person's.",
		"The pressure then shows whether the model stays physiological, and is no estimate of anyone's own.",
		onlyIf(anyCanFallSilent, "A run is called silent if its sympathetic activity is zero throughout at least one "+
			"of the beats that are measured. That happens in some models when the pressure is too high."))
	r.Add(t.table("Each run has a mean pressure. A cell gives the median of those, with the lowest and the highest."))
	if len(r.s.Examples) > 0 {
		e := r.s.Examples[0]
		r.pressureTraces(e)
		r.fold("Systolic and diastolic pressure, beat by beat", func() { r.beatPressures(e) })
	}
}

// pressureRange reads "median (lowest to highest)", in whole mmHg. A run without a pressure has a mean of zero.
func pressureRange(means []float64) string {
	known := where(means, func(mmHg float64) bool { return mmHg > 0 })
	lowest, highest := extremes(known)
	return interval(stats.Estimate{
		Value: math.Round(stats.Median(known)),
		Low:   math.Round(lowest),
		High:  math.Round(highest),
	})
}

func (r *report) pressureTraces(e results.Example) {
	const caption = "The pressure at the end of each run (the thesis's Figures 5.10 to 5.12)."
	r.pressureFigure(e, "pressure-traces", caption, func(source results.Source) []figure.Mark {
		for _, trace := range e.Traces {
			mmHg := trace.Signals.Column("pressure_mmhg")
			if mmHg != nil && trace.Model == source.Model && trace.Arm == source.Arm {
				return []figure.Mark{figure.Line{X: trace.Signals.T, Y: mmHg, Color: r.color(source), Width: 1}}
			}
		}
		return nil
	})
}

func (r *report) beatPressures(e results.Example) {
	const caption = "The systolic and diastolic pressure of each beat that is measured."
	own := beatsOf(e, recorded)
	r.pressureFigure(e, "pressure-beats", caption, func(source results.Source) []figure.Mark {
		beats := beatsOf(e, source)
		if beats.Systolic == nil {
			return nil
		}
		var marks []figure.Mark
		if own.Systolic != nil {
			marks = append(marks, figure.Line{
				Label: "Recorded systolic", X: elapsed(own), Y: own.Systolic, Color: figure.Grey, Width: 1,
			})
		}
		for _, mmHg := range [][]float64{beats.Systolic, beats.Diastolic} {
			marks = append(marks, figure.Line{X: elapsed(beats), Y: mmHg, Color: r.color(source), Width: 1})
		}
		return marks
	})
}

// pressureFigure has a row for each model that has something to draw, with its arms side by side.
func (r *report) pressureFigure(e results.Example, name, caption string, marksOf func(results.Source) []figure.Mark) {
	sources := r.sources(results.Fitted, results.Derived)
	slices.SortStableFunc(sources, func(a, b results.Source) int {
		return cmp.Compare(r.modelIndex(a.Model), r.modelIndex(b.Model))
	})
	f := figure.Figure{Columns: min(len(sources), 2), Height: 175}
	for _, source := range sources {
		if marks := marksOf(source); marks != nil {
			f.Plots = append(f.Plots, figure.Plot{
				Title: r.sourceAndArm(source),
				X:     figure.Axis{Label: "time (s)"},
				Y:     figure.Axis{Label: "mmHg"},
				Marks: marks,
			})
		}
	}
	if f.Plots != nil {
		r.Add(page.Figure{Name: name, Figure: f, Caption: exampleTitle(e) + ". " + caption})
	}
}

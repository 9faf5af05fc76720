package study

import (
	"fmt"
	"math"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/reports/figure"
	"github.com/hrvpipeline/hrv-pipeline/reports/page"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
	"github.com/hrvpipeline/hrv-pipeline/reports/stats"
)

// runPressures returns the mean pressures of each run that succeeded, and how many fell silent.
func (r *report) runPressures(source results.Source) (systolic, diastolic []float64, silent int) {
	for _, row := range r.v.Rows(source) {
		if row.Status != results.OK {
			continue
		}
		systolic = append(systolic, row.Systolic.Mean)
		diastolic = append(diastolic, row.Diastolic.Mean)
		if row.Silent && r.s.Model(source.Model).CanFallSilent {
			silent++
		}
	}
	return systolic, diastolic, silent
}

func (r *report) silenceInWords(source results.Source) string {
	systolic, diastolic, silent := r.runPressures(source)
	if silent == 0 {
		return ""
	}
	return fmt.Sprintf("Its sympathetic activity falls silent in %s runs, and its median pressure is %s/%s mmHg.",
		share(silent, len(systolic)), fixed(stats.Median(systolic), 0), fixed(stats.Median(diastolic), 0))
}

func (r *report) pressure() {
	t := newSheet("Model, arm", "Systolic (mmHg)", "Diastolic (mmHg)", "Runs with silent sympathetic activity")
	for _, source := range r.sources(results.Recorded, results.Fitted, results.Derived) {
		systolic, diastolic, silent := r.runPressures(source)
		switch {
		case r.s.Model(source.Model).CanFallSilent:
			t.row(r.whoAndArm(source), pressures(systolic), pressures(diastolic), share(silent, len(systolic)))
		case pressures(systolic) != "-":
			t.row(r.whoAndArm(source), pressures(systolic), pressures(diastolic), "-")
		}
	}
	if len(t.rows) == 0 {
		return
	}
	r.Add(page.Text("A fit to intervals alone does not hold a model's pressure to the person's. Pressure then shows whether the model "+
		"stays physiological, and is no estimate of anyone's own. A run is silent if its sympathetic activity is zero throughout "+
		"at least one kept beat, as happens when pressure is too high; only some models can fall silent."),
		t.table("Mean pressure of each run: median (lowest to highest)."))
	if len(r.s.Examples) > 0 {
		r.pressurePlots(r.s.Examples[0])
	}
}

func pressures(means []float64) string {
	sorted := slices.DeleteFunc(stats.Sorted(means), func(x float64) bool { return x <= 0 })
	if len(sorted) == 0 {
		return "-"
	}
	whole := func(p float64) float64 { return math.Round(stats.Quantile(sorted, p)) }
	return interval(stats.Estimate{Value: whole(0.5), Low: whole(0), High: whole(1)})
}

func (r *report) pressurePlots(e results.Example) {
	axes := func(marks ...figure.Mark) figure.Plot {
		return figure.Plot{X: figure.Axis{Label: "time (s)"}, Y: figure.Axis{Label: "mmHg"}, Marks: marks}
	}
	add := func(name, caption string, plot func(results.Source) figure.Plot) {
		f := r.panels(true, plot)
		f.Plots = slices.DeleteFunc(f.Plots, func(p figure.Plot) bool { return p.Marks == nil })
		if len(f.Plots) > 0 {
			r.Add(page.Figure{Name: name, Figure: f, Caption: exampleTitle(e) + caption})
		}
	}
	add("pressure-traces", ". Pressure traces at the end of each run (the thesis's Figures 5.10 to 5.12).", func(source results.Source) figure.Plot {
		for _, trace := range e.Traces {
			if p := trace.Signals.Column("pressure_mmhg"); p != nil && trace.Model == source.Model && trace.Arm == source.Arm {
				return axes(figure.Line{X: trace.Signals.T, Y: p, Color: r.color(source), Width: 1})
			}
		}
		return figure.Plot{}
	})
	r.fold("Systolic and diastolic pressure, beat by beat", func() {
		own := beatsOf(e, recorded)
		add("pressure-beats", ". Systolic and diastolic pressure of each kept beat.", func(source results.Source) figure.Plot {
			beats := beatsOf(e, source)
			if beats.Systolic == nil {
				return figure.Plot{}
			}
			var marks []figure.Mark
			if own.Systolic != nil {
				marks = append(marks, figure.Line{Label: "Recorded systolic", X: elapsed(own), Y: own.Systolic, Color: figure.Grey, Width: 1})
			}
			for _, p := range [][]float64{beats.Systolic, beats.Diastolic} {
				marks = append(marks, figure.Line{X: elapsed(beats), Y: p, Color: r.color(source), Width: 1})
			}
			return axes(marks...)
		})
	})
}

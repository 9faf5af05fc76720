package tiltpage

import (
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/hrvpipeline/hrv-pipeline/reports/figure"
	"github.com/hrvpipeline/hrv-pipeline/reports/page"
	"github.com/hrvpipeline/hrv-pipeline/reports/stats"
	"github.com/hrvpipeline/hrv-pipeline/reports/table"
)

// relation is a fitted gain against a measure of variability. A person is one point, the mean of their tilts.
type relation struct {
	gain, measure string
	x, y          []float64
	stats.Regression
}

// relations starts with the paper's, Kv on SDNN.
func (c Cohort) relations() []relation {
	people := c.people()
	relate := func(gain string, y func(Tilt) float64, measure string, x func(Tilt) float64) relation {
		r := relation{gain: gain, measure: measure}
		for _, tilts := range people {
			r.x = append(r.x, stat.Mean(each(tilts, x), nil))
			r.y = append(r.y, stat.Mean(each(tilts, y), nil))
		}
		r.Regression = stats.Regress(r.x, r.y)
		return r
	}
	kv := func(t Tilt) float64 { return t.value(t.Fit, "Kv") }
	sdnn := func(t Tilt) float64 { return t.SDNN }
	return []relation{
		relate("Kv", kv, "SDNN", sdnn),
		relate("combined gain", func(t Tilt) float64 { return t.Gain }, "SDNN", sdnn),
		relate("Kv", kv, "supine SDNN", func(t Tilt) float64 { return t.SupineSDNN }),
	}
}

// KvOnSDNN is the paper's regression, over people.
func (c Cohort) KvOnSDNN() stats.Regression { return c.relations()[0].Regression }

// Regressions has the paper's regression and two beside it. Intervals are of 95%.
func (c Cohort) Regressions() table.Table {
	return table.Build("regression", c.relations(),
		table.Text("gain", func(r relation) string { return r.gain }),
		table.Text("on", func(r relation) string { return r.measure }),
		table.Int("n", func(r relation) int { return r.N }),
		table.Float("r", func(r relation) float64 { return r.R.Value }),
		table.Float("r_low", func(r relation) float64 { return r.R.Low }),
		table.Float("r_high", func(r relation) float64 { return r.R.High }),
		table.Float("p", func(r relation) float64 { return r.P }),
		table.Float("slope_per_s_per_ms", func(r relation) float64 { return r.Slope.Value }),
		table.Float("intercept_per_s", func(r relation) float64 { return r.Intercept.Value }))
}

// RegressionFigure plots the gains against SDNN, with their least-squares lines.
func (c Cohort) RegressionFigure() page.Figure {
	var groups []string
	for _, tilts := range c.people() {
		groups = append(groups, tilts[0].Group)
	}
	var plots []figure.Plot
	for _, r := range c.relations()[:2] {
		line := figure.Line{Color: figure.Grey}
		for _, x := range stats.Sorted(r.x) {
			line.X = append(line.X, x)
			line.Y = append(line.Y, r.Intercept.Value+r.Slope.Value*x)
		}
		plots = append(plots, figure.Plot{
			Title: "r = " + table.Round(r.R.Value, 3), X: figure.Axis{Label: r.measure + " (ms)"}, Y: figure.Axis{Label: r.gain + " (1/s)"},
			Marks: append([]figure.Mark{line}, scatter(r.x, r.y, groups)...),
		})
	}
	return page.Figure{Name: "regression", Figure: figure.Grid(2, plots...),
		Caption: "Each person's fitted gains against the SDNN of the fitted intervals. That SDNN includes the rise in heart rate which the gains are fitted to, so some correlation is built in."}
}

// scatter gives each group's points a colour.
func scatter(x, y []float64, groups []string) (marks []figure.Mark) {
	var all []figure.Points
	for i, group := range groups {
		g := slices.IndexFunc(all, func(p figure.Points) bool { return p.Label == group })
		if g < 0 {
			g = len(all)
			all = append(all, figure.Points{Label: group, Color: figure.Palette(g)})
		}
		all[g].X, all[g].Y = append(all[g].X, x[i]), append(all[g].Y, y[i])
	}
	for _, points := range all {
		marks = append(marks, points)
	}
	return marks
}

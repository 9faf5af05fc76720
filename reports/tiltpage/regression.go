package tiltpage

import (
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

// relations starts with the paper's, Kv on SDNN. The second takes the gain that heart rate
// does determine, and the third an SDNN that does not include the response to the tilt.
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

// RegressionFigure plots the two gains against SDNN, with their least-squares lines.
func (c Cohort) RegressionFigure() page.Figure {
	groups := each(c.people(), func(tilts []Tilt) string { return tilts[0].Group })
	relations := c.relations()
	return page.Figure{
		Name:   "regression",
		Figure: figure.Grid(2, relations[0].plot(groups), relations[1].plot(groups)),
		Caption: "Each person's fitted gains against the SDNN of the fitted intervals. " +
			"That SDNN includes the rise in heart rate to which the gains are fitted, so some correlation is built in.",
	}
}

func (r relation) plot(groups []string) figure.Plot {
	line := figure.Line{X: stats.Sorted(r.x), Color: figure.Grey}
	line.Y = each(line.X, func(x float64) float64 { return r.Intercept.Value + r.Slope.Value*x })
	return figure.Plot{
		Title: "r = " + table.Round(r.R.Value, 3),
		X:     figure.Axis{Label: r.measure + " (ms)"},
		Y:     figure.Axis{Label: r.gain + " (1/s)"},
		Marks: append([]figure.Mark{line}, scatter(r.x, r.y, groups)...),
	}
}

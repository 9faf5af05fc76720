package fitpage

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/internal/words"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/reports/figure"
	"github.com/hrvpipeline/hrv-pipeline/reports/fitted"
	"github.com/hrvpipeline/hrv-pipeline/reports/page"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
	"github.com/hrvpipeline/hrv-pipeline/reports/table"
)

// mostLeading is how many quantities a page leads with.
const mostLeading = 6

// estimates lists a fit's quantities: its combinations, which a recording shows more clearly, and then its parameters.
func estimates(r fitted.Result) []fitted.Parameter {
	return slices.Concat(r.Combinations, r.Parameters)
}

// reportable lists those of a fit's quantities that its model declares worth quoting.
func reportable(spec models.Spec, r fitted.Result) []fitted.Parameter {
	return slices.DeleteFunc(estimates(r), func(p fitted.Parameter) bool { return !spec.Reports(p.Name) })
}

func meaning(spec models.Spec, p fitted.Parameter) string {
	if i, err := spec.Index(p.Name); err == nil {
		return cmp.Or(spec.Params[i].Meaning, p.Name)
	}
	return cmp.Or(p.Meaning, p.Name)
}

// plainName parts a meaning into its first clause and the rest.
func plainName(meaning string) (name, rest string) {
	if i := strings.IndexAny(meaning, ":;"); i >= 0 {
		return meaning[:i], strings.TrimSpace(meaning[i+1:])
	}
	return meaning, ""
}

// quantity is a row of the table that a page leads with.
type quantity struct {
	condition string
	fitted.Parameter
	about string    // small print after its symbol
	fits  []float64 // the values of which it is the average
	axis  figure.Axis
}

// scale spans the range that was searched or, for a combination, zero to well past its interval.
func scale(p fitted.Parameter) figure.Axis {
	if p.Min < p.Max {
		return figure.Axis{Min: min(p.Min, p.Low), Max: max(p.Max, p.High), Log: p.Log}
	}
	if math.IsNaN(p.Low + p.High) {
		p.Low, p.High = p.Value, p.Value
	}
	return figure.Axis{Min: min(0, 1.5*p.Low), Max: max(0, 1.5*p.High)}
}

func short(x float64) string { return table.Round(x, 3) }

func quantityTable(spec models.Spec, rows []quantity, caption string) page.Table {
	t := page.Table{Caption: caption, PictureTitle: "Value and interval"}
	t.Data = table.Build("", rows,
		table.Text("Quantity", func(q quantity) string {
			name, _ := plainName(meaning(spec, q.Parameter))
			if q.condition != "" {
				name += ", " + q.condition
			}
			return capital(name)
		}),
		table.Text("Value", func(q quantity) string { return strings.TrimSpace(short(q.Value) + " " + q.Unit) }),
		table.Text("90% interval", func(q quantity) string { return span(q.Low, q.High, short) }))
	t.Note = func(row, column int) string {
		if row < 0 || column > 0 {
			return ""
		}
		note := rows[row].Name
		if _, rest := plainName(meaning(spec, rows[row].Parameter)); rest != "" {
			note += ": " + rest
		}
		return note + rows[row].about
	}
	for _, q := range rows {
		plot := figure.Intervals("", q.axis, figure.Interval{Value: q.Value, Low: q.Low, High: q.High, Color: figure.Blue})
		plot.Marks = append(plot.Marks, figure.Points{X: q.fits, Y: slices.Repeat([]float64{0.33}, len(q.fits)), Color: figure.Grey, Size: 4})
		t.Pictures = append(t.Pictures, figure.Figure{Plots: []figure.Plot{plot}, Width: 350, Height: 54})
	}
	return t
}

func capital(s string) string {
	if s == "" || s[0] < 'a' || s[0] > 'z' {
		return s
	}
	return strings.ToUpper(s[:1]) + s[1:]
}

// pinned reports that the recording sets a value, and neither the prior nor the end of a range does.
func pinned(p fitted.Parameter) bool { return p.Identifiable && !p.AtBound }

// determined leads with the few quantities that are worth quoting, and that the recording pins down.
func determined(spec models.Spec, r fitted.Result) []page.Block {
	var rows []quantity
	var others []string
	for _, p := range reportable(spec, r) {
		if pinned(p) {
			rows = append(rows, quantity{Parameter: p, axis: scale(p)})
		} else {
			others = append(others, p.Name)
		}
	}
	blocks := []page.Block{page.Section("What this recording determines")}
	switch {
	case r.Why != "" || r.Status != results.OK:
		return append(blocks, page.Text("Nothing: the values of a fit that is not adequate say little about the person."))
	case rows == nil && spec.Reportable != nil:
		return append(blocks, page.Text("Nothing that is worth quoting: many values fit about as well. "+spec.Caveat))
	case rows == nil:
		return append(blocks, page.Text("Nothing: many values of each parameter fit about as well."))
	}
	caption := fmt.Sprintf("The recording determines %d of the fit's %d quantities", len(rows), len(rows)+len(others))
	if spec.Reportable != nil {
		caption = "These are the quantities that are worth quoting and that the recording determines"
		if others != nil {
			caption += "; it does not determine " + words.And(others)
		}
	}
	if len(rows) > mostLeading {
		caption += fmt.Sprintf(". Only the first %d are shown", mostLeading)
	}
	caption += ". A parameter is drawn within the range that was searched. The intervals hold if the model is right, along with the values that were not fitted. " + spec.Caveat
	return append(blocks, quantityTable(spec, rows[:min(len(rows), mostLeading)], strings.TrimSpace(caption)))
}

// Summary is a fit as a short table for a person: those of the quantities worth quoting that
// the recording determines, with their meanings, or all of them if it determines none.
func Summary(spec models.Spec, r fitted.Result) table.Table {
	return PatientSummary(spec, fitted.Patient{Fit: r})
}

// PatientSummary is the Summary of a fit, after the recording's alpha index if it has one.
func PatientSummary(spec models.Spec, p fitted.Patient) table.Table {
	rows := reportable(spec, p.Fit)
	if slices.ContainsFunc(rows, pinned) {
		rows = slices.DeleteFunc(rows, func(p fitted.Parameter) bool { return !pinned(p) })
	}
	if p.Alpha != nil {
		rows = slices.Insert(rows, 0, alphaQuantity(*p.Alpha))
	}
	return table.Build("parameters", rows,
		table.Text("parameter", func(p fitted.Parameter) string { return p.Name }),
		table.Text("value", func(p fitted.Parameter) string { return strings.TrimSpace(round(p.Value) + " " + p.Unit) }),
		table.Text("90% interval", func(p fitted.Parameter) string {
			if !pinned(p) {
				return "not determined"
			}
			return span(p.Low, p.High, round)
		}),
		table.Text("meaning", func(p fitted.Parameter) string { return meaning(spec, p) }))
}

// unsettled is empty unless a sampler ran and did not converge.
func unsettled(r fitted.Result) string {
	if r.Posterior.Draws == 0 || r.Posterior.Converged {
		return ""
	}
	worst := slices.MaxFunc(estimates(r), func(a, b fitted.Parameter) int { return cmp.Compare(a.RHat, b.RHat) })
	fewest := slices.MinFunc(estimates(r), func(a, b fitted.Parameter) int { return cmp.Compare(a.EffectiveDraws, b.EffectiveDraws) })
	return fmt.Sprintf("The sampler behind the intervals did not converge (R-hat %.2f for %s; %.0f effective draws of %s), so their ends are rough. "+
		"A larger --max-evaluations runs it for longer.", worst.RHat, worst.Name, fewest.EffectiveDraws, fewest.Name)
}

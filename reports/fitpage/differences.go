package fitpage

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/hrvpipeline/hrv-pipeline/estimate"
	"github.com/hrvpipeline/hrv-pipeline/internal/words"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/reports/fitted"
	"github.com/hrvpipeline/hrv-pipeline/reports/page"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
	"github.com/hrvpipeline/hrv-pipeline/reports/table"
)

// personalAlpha returns the alpha index in each condition that has one. It needs no model, so every split counts, adequate or not.
func personalAlpha(fits []fitted.Patient) (rows []quantity) {
	var conditions []string
	splits := map[string][]fitted.Measured{}
	weak := map[string]int{}
	for _, p := range fits {
		if p.Alpha == nil {
			continue
		}
		if splits[p.Condition] == nil {
			conditions = append(conditions, p.Condition)
		}
		splits[p.Condition] = append(splits[p.Condition], *p.Alpha)
		if weakCoherence(p) {
			weak[p.Condition]++
		}
	}
	for _, condition := range conditions {
		own := splits[condition]
		q := quantity{condition: condition, Parameter: alphaQuantity(geometricMean(own)), about: "; " + words.Count(len(own), "split")}
		if n := weak[condition]; n > 0 {
			q.about += fmt.Sprintf(", %d with a coherence under %g", n, leastCoherence)
		}
		for _, m := range own {
			q.fits = append(q.fits, m.Value)
		}
		rows = append(rows, q)
	}
	return rows
}

// geometricMean takes its interval from the larger of the splits' own errors and the scatter between them.
func geometricMean(splits []fitted.Measured) fitted.Measured {
	if len(splits) == 1 {
		return splits[0]
	}
	n, own := float64(len(splits)), 0.0
	var logs []float64
	for _, m := range splits {
		logs = append(logs, math.Log(m.Value))
		if reach := math.Log(float64(m.High) / m.Value); !math.IsNaN(reach) {
			own = math.Hypot(own, reach/n)
		}
	}
	mean, sd := stat.MeanStdDev(logs, nil)
	scatter := distuv.StudentsT{Sigma: 1, Nu: n - 1}.Quantile((1+estimate.Level)/2) * sd / math.Sqrt(n)
	reach := max(own, scatter)
	return fitted.Measured{Value: math.Exp(mean), Low: fitted.Maybe(math.Exp(mean - reach)), High: fitted.Maybe(math.Exp(mean + reach))}
}

// difference is a quantity in one condition less that in another, with a 90% interval.
type difference struct {
	from, to         quantity
	value, low, high float64
}

// differences sets each quantity in each later condition against the first that has it. The two errors are
// independent, and each end of the interval takes the side of each that points its way (Zou and Donner's MOVER).
func differences(rows []quantity) (found []difference) {
	for i, to := range rows {
		first := slices.IndexFunc(rows, func(q quantity) bool { return q.Name == to.Name })
		if first == i {
			continue
		}
		from := rows[first]
		d := difference{from: from, to: to, value: to.Value - from.Value}
		d.low = d.value - math.Hypot(to.Value-to.Low, from.High-from.Value)
		d.high = d.value + math.Hypot(to.High-to.Value, from.Value-from.Low)
		found = append(found, d)
	}
	return found
}

func (d difference) conditions() string { return d.to.condition + " less " + d.from.condition }

func differenceBlocks(spec models.Spec, rows []quantity) []page.Block {
	found := differences(rows)
	if found == nil {
		return nil
	}
	return []page.Block{page.Section("Differences between conditions"), page.Table{
		Caption: "Each quantity that both conditions determine. With one split in a condition, the interval leaves out how much a person " +
			"drifts from one stretch to the next, so one that excludes zero does not show that the condition is the cause.",
		Data: table.Build("", found,
			table.Text("Quantity", func(d difference) string {
				name, _ := plainName(meaning(spec, d.to.Parameter))
				return capital(name)
			}),
			table.Text("Conditions", difference.conditions),
			table.Text("Difference", func(d difference) string { return strings.TrimSpace(short(d.value) + " " + d.to.Unit) }),
			table.Text("90% interval", func(d difference) string { return span(d.low, d.high, short) })),
		Note: func(i, j int) string {
			if i < 0 || j > 0 {
				return ""
			}
			return found[i].to.Name
		},
	}}
}

// Differences is the table of the differences between one person's conditions, as the page shows them.
func Differences(spec models.Spec, fits []fitted.Patient, people []results.Person) table.Table {
	return table.Build("differences", differences(personal(spec, fits, people)),
		table.Text("parameter", func(d difference) string { return d.to.Name }),
		table.Text("unit", func(d difference) string { return d.to.Unit }),
		table.Text("condition", func(d difference) string { return d.to.condition }),
		table.Text("reference", func(d difference) string { return d.from.condition }),
		table.Float("difference", func(d difference) float64 { return d.value }),
		table.Float("low", func(d difference) float64 { return d.low }),
		table.Float("high", func(d difference) float64 { return d.high }))
}

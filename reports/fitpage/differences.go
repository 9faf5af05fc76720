package fitpage

import (
	"math"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/reports/fitted"
	"github.com/hrvpipeline/hrv-pipeline/reports/internal/grouping"
	"github.com/hrvpipeline/hrv-pipeline/reports/page"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
	"github.com/hrvpipeline/hrv-pipeline/reports/table"
)

// difference is a quantity in one condition less that in another, with a 90% interval.
type difference struct {
	from, to         quantity
	value, low, high float64
}

// differences sets each quantity, in each later condition, against the first condition that has it.
func differences(rows []quantity) (found []difference) {
	for _, conditions := range grouping.By(rows, func(q quantity) string { return q.Name }) {
		for _, later := range conditions[1:] {
			found = append(found, subtract(later, conditions[0]))
		}
	}
	return found
}

// subtract finds its interval by Zou and Donner's MOVER, which allows intervals that are not
// symmetric. The two errors are independent, so they add in squares. The difference is low
// if "to" is low or "from" is high, so its lower end takes those sides of their intervals.
func subtract(to, from quantity) difference {
	value := to.Value - from.Value
	below := math.Hypot(to.Value-to.Low, from.High-from.Value)
	above := math.Hypot(to.High-to.Value, from.Value-from.Low)
	return difference{from: from, to: to, value: value, low: value - below, high: value + above}
}

func (d difference) conditions() string { return d.to.condition + " less " + d.from.condition }

// differenceSection is nil unless some quantity is determined in two conditions.
func differenceSection(spec models.Spec, rows []quantity) []page.Block {
	found := differences(rows)
	if found == nil {
		return nil
	}
	caption := "The table has each quantity that is determined in both conditions."
	restsOnOneSplit := func(d difference) bool { return len(d.from.averaged) == 1 || len(d.to.averaged) == 1 }
	if slices.ContainsFunc(found, restsOnOneSplit) {
		caption += " Where a condition has only one split, the interval cannot allow for how much a person drifts " +
			"from one stretch to the next."
	}
	caption += " An interval that leaves out zero does not by itself show that the condition caused the difference."
	name := func(d difference) string {
		name, _ := plainName(spec, d.to.Parameter)
		return name
	}
	return []page.Block{page.Section("Differences between conditions"), page.Table{
		Caption: caption,
		Data: table.Build("", found,
			table.Text("Quantity", name),
			table.Text("Conditions", difference.conditions),
			table.Text("Difference", func(d difference) string { return spaced(threeDigits(d.value), d.to.Unit) }),
			table.Text("90% interval", func(d difference) string { return interval(d.low, d.high, threeDigits) })),
		Note: underColumn(0, func(i int) string { return found[i].to.Name }),
	}}
}

// Differences is the table of the differences between one person's conditions, as the page shows them.
func Differences(spec models.Spec, fits []fitted.Patient, people []results.Person) table.Table {
	return table.Build("differences", differences(personsValues(spec, fits, people)),
		table.Text("parameter", func(d difference) string { return d.to.Name }),
		table.Text("unit", func(d difference) string { return d.to.Unit }),
		table.Text("condition", func(d difference) string { return d.to.condition }),
		table.Text("reference", func(d difference) string { return d.from.condition }),
		table.Float("difference", func(d difference) float64 { return d.value }),
		table.Float("low", func(d difference) float64 { return d.low }),
		table.Float("high", func(d difference) float64 { return d.high }))
}

package contrastpage

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/reports/contrast"
	"github.com/hrvpipeline/hrv-pipeline/reports/figure"
	"github.com/hrvpipeline/hrv-pipeline/reports/page"
	"github.com/hrvpipeline/hrv-pipeline/reports/stats"
)

// What a figure holds at most.
const (
	mostLines      = 100
	mostConditions = 8
	mostGroups     = 6
	mostPlots      = 12
	// A quantity whose values span this ratio is drawn on a logarithmic scale.
	logRatio = 15
)

// picture draws each person's line between conditions, or else boxes of the groups.
func picture(r contrast.Result) page.Figure {
	f := page.Figure{Name: "groups", Figure: figure.Figure{Columns: 4, Height: 215}}
	f.Caption = "One value for each person, by group. Boxes show the median and quartiles, whiskers reach the last value within 1.5 box lengths, and n counts the people in each box."
	plot := boxes
	if len(r.Conditions) > 1 {
		f.Name, plot = "changes", lines
		f.Caption = "Each thin line is one person. A thick line joins the medians of the people who are compared, and n counts them."
		if len(r.People) > mostLines {
			f.Caption += fmt.Sprintf(" %d of the %d people are drawn, evenly through the list; the medians use them all.", mostLines, len(r.People))
		}
		if len(r.Conditions) > mostConditions {
			f.Caption += fmt.Sprintf(" The first %d conditions are drawn.", mostConditions)
		}
	} else if len(r.Groups) > mostGroups {
		f.Caption += fmt.Sprintf(" The first %d groups are drawn.", mostGroups)
	}
	for i, q := range drawn(r) {
		p := plot(r, q)
		name := q.Label
		if q.Model != "" {
			name = q.Phrase()
		}
		p.Title, p.Y = fmt.Sprintf("(%c) %s", 'A'+i, name), axis(q)
		f.Figure.Plots = append(f.Figure.Plots, p)
	}
	f.Figure.Columns = max(1, min(f.Figure.Columns, len(f.Figure.Plots)))
	return f
}

// drawn returns the primary outcomes, the parameters with a finding, and the main measures but for VLF power, which a few minutes hardly measure.
func drawn(r contrast.Result) (quantities []*contrast.Quantity) {
	for _, q := range r.Quantities {
		if slices.ContainsFunc(r.Rows, func(row contrast.Row) bool {
			return row.Quantity == q && (q.Primary && row.Withheld == "" || row.Finding && q.Model != "" || q.Main && q.Name != hrv.VLF)
		}) {
			quantities = append(quantities, q)
		}
	}
	if quantities == nil {
		quantities = r.Quantities
	}
	return quantities[:min(len(quantities), mostPlots)]
}

func axis(q *contrast.Quantity) figure.Axis {
	least, most := math.Inf(1), math.Inf(-1)
	for _, values := range q.Values {
		for _, v := range values {
			least = min(least, v.X)
			most = max(most, v.X)
		}
	}
	return figure.Axis{Label: q.Unit, Log: least > 0 && most > logRatio*least}
}

// byGroup returns the numbers of a group's people, or for "" everybody's.
func byGroup(r contrast.Result, values []contrast.Value, group string) (x []float64) {
	for _, v := range values {
		if group == "" || r.People[v.Person].Group == group {
			x = append(x, v.X)
		}
	}
	return x
}

func boxes(r contrast.Result, q *contrast.Quantity) figure.Plot {
	var all []figure.Box
	var counts []int
	for i, group := range r.Groups[:min(len(r.Groups), mostGroups)] {
		values := byGroup(r, q.Values[0], group)
		all = append(all, figure.Box{Name: group, Values: values, Color: figure.Palette(i)})
		counts = append(counts, len(values))
	}
	p := figure.Boxes("", figure.Axis{}, all...)
	p.Notes = []string{"n = " + listed(counts)}
	return p
}

// listed reads "22" or "22, 20".
func listed(counts []int) string {
	texts := make([]string, len(counts))
	for i, n := range counts {
		texts[i] = strconv.Itoa(n)
	}
	return strings.Join(texts, ", ")
}

// compared keeps, of each condition's values, those that are in a comparison: the people
// must have the reference, which comes first, and some other condition.
func compared(conditions [][]contrast.Value) (kept [][]contrast.Value) {
	inReference := map[int]bool{}
	inOther := map[int]bool{}
	for k, values := range conditions {
		for _, v := range values {
			if k == 0 {
				inReference[v.Person] = true
			} else {
				inOther[v.Person] = true
			}
		}
	}
	for _, values := range conditions {
		kept = append(kept, slices.DeleteFunc(slices.Clone(values), func(v contrast.Value) bool { return !inReference[v.Person] || !inOther[v.Person] }))
	}
	return kept
}

func lines(r contrast.Result, q *contrast.Quantity) figure.Plot {
	conditions := r.Conditions[:min(len(r.Conditions), mostConditions)]
	p := figure.Plot{X: figure.Axis{Categories: conditions}}
	groups := r.Groups
	if len(groups) < 2 || len(groups) > mostGroups {
		groups = nil
	}
	thin := map[string]*figure.Line{"": {Color: figure.Grey, Width: 0.6}}
	for i, group := range groups {
		thin[group] = &figure.Line{Color: figure.Palette(i), Width: 0.6}
	}
	for i, n := 0, min(len(r.People), mostLines); i < n; i++ {
		person := i * len(r.People) / n
		line := cmp.Or(thin[r.People[person].Group], thin[""])
		for k := range conditions {
			if j, ok := slices.BinarySearchFunc(q.Values[k], person, func(v contrast.Value, person int) int { return v.Person - person }); ok {
				line.X, line.Y = append(line.X, float64(k)), append(line.Y, q.Values[k][j].X)
			}
		}
		line.X = append(line.X, math.NaN())
		line.Y = append(line.Y, math.NaN())
	}
	p.Marks = append(p.Marks, *thin[""])
	for _, group := range groups {
		p.Marks = append(p.Marks, *thin[group])
	}
	if groups == nil {
		groups = []string{""}
		thin[""] = &figure.Line{Color: figure.Black}
	}
	values := compared(q.Values[:len(conditions)])
	var sizes []string
	for _, group := range groups {
		median := figure.Line{Label: group, Color: thin[group].Color, Width: 3}
		var counts []int
		for k := range conditions {
			x := byGroup(r, values[k], group)
			median.X, median.Y = append(median.X, float64(k)), append(median.Y, stats.Median(x))
			counts = append(counts, len(x))
		}
		if slices.Min(counts) == slices.Max(counts) {
			counts = counts[:1]
		}
		p.Marks, sizes = append(p.Marks, median), append(sizes, listed(counts))
	}
	p.Notes = []string{"n = " + strings.Join(sizes, "; ")}
	return p
}

package contrast

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/reports/stats"
)

const (
	// bandShare of the people must breathe in another band before it warns, since a
	// few at rest have a slow wave that passes for breathing.
	bandShare = 0.2
	// lengthRatio is how much longer one condition's recordings may be without a warning.
	lengthRatio = 1.25
)

var (
	// byBand are the measures that depend on the band in which the breath falls.
	byBand = []string{
		hrv.LF, hrv.HF, hrv.LFOverHF, hrv.LFNorm, hrv.HFNorm, hrv.LnLF, hrv.LnHF, hrv.LFShare, hrv.HFShare, hrv.LFPeak, hrv.HFPeak,
		hrv.BRSAlphaLF, hrv.BRSAlphaHF, hrv.BRSAlpha, hrv.BRSCoherenceLF, hrv.BRSCoherenceHF,
	}
	// byLength are those that grow with the time measured.
	byLength = []string{hrv.SDNN, hrv.SD2, hrv.CVNN, hrv.VLF, hrv.LnVLF, hrv.VLFShare, hrv.TotalPower, hrv.TriangularIndex, hrv.TINN, hrv.ApEn}
)

// cause is something other than the heart that differs between two sides.
type cause struct {
	measures []string
	caution  string
	// between returns a warning about two sides, or "". Their values are of's.
	between func(a, b side, paired bool) string
	of      func(visit) float64
}

type side struct {
	name   string // such as "in rest"
	values []Value
}

func (c *cohort) warn() {
	for _, cause := range []cause{
		{byBand, "the breathing lies in different bands", c.bandsDiffer, func(v visit) float64 { return v.BreathHz }},
		{byLength, "the recordings differ in length", lengthsDiffer, func(v visit) float64 { return v.mean(hrv.NIntervals) * v.mean(hrv.MeanRR) / 1000 }},
	} {
		c.caution(cause)
	}
	for k := 1; k < len(c.Conditions); k++ {
		if !slices.ContainsFunc(c.Quantities, func(q *Quantity) bool { return changes(q, k) != nil }) {
			c.Warnings = append(c.Warnings, fmt.Sprintf("Nobody has a usable recording in both %q and %q, so they are not compared. "+
				"Conditions are paired by subject; to compare different people, use the column group.", c.Conditions[0], c.Conditions[k]))
		}
	}
	var small Names
	for _, g := range slices.Sorted(maps.Keys(c.members)) {
		if len(c.members[g]) < LeastGroup {
			small.add(Names{1, []string{g}})
		}
	}
	if small.Count > 0 && len(c.members) > 1 {
		c.Warnings = append(c.Warnings, fmt.Sprintf("Groups of under %d people are not compared: %s.", LeastGroup, small))
	}
}

// caution marks the rows that a cause bears on, and warns once of each pair of sides.
func (c *cohort) caution(cause cause) {
	values := map[string][]Value{}
	for k, name := range c.Conditions {
		values[name] = c.values(k, cause.of)
	}
	type sides struct {
		condition, a, b string
		groups          bool
	}
	checked := map[sides]bool{}
	differ := func(condition, a, b string, groups bool) bool {
		key := sides{condition, a, b, groups}
		if _, done := checked[key]; !done {
			first, second := side{fmt.Sprintf("in %q", a), values[a]}, side{fmt.Sprintf("in %q", b), values[b]}
			if groups {
				_, of := c.byGroup(values[condition])
				within := ""
				if condition != "" {
					within = fmt.Sprintf(" in %q", condition)
				}
				first, second = side{fmt.Sprintf("in the group %q%s", a, within), of[a]}, side{fmt.Sprintf("in the group %q%s", b, within), of[b]}
			}
			warning := cause.between(first, second, !groups)
			if checked[key] = warning != ""; checked[key] {
				c.Warnings = append(c.Warnings, warning)
			}
		}
		return checked[key]
	}
	var overall *Row
	for i := range c.Rows {
		row := &c.Rows[i]
		if row.Overall() {
			overall = row
		}
		if row.Overall() || row.Model != "" || !slices.Contains(cause.measures, row.Name) {
			continue
		}
		if row.Comparison == Interaction && differ("", c.Conditions[0], row.Condition, false) ||
			differ(row.Condition, row.A, row.B, row.Comparison != Conditions) {
			if row.Caution = cause.caution; overall.covers(*row) {
				overall.Caution = cause.caution
			}
		}
	}
}

// band names the band in which a breathing rate lies.
func (c *cohort) band(hz float64) string {
	o := hrv.Options{LF: c.design.LF, HF: c.design.HF}.WithDefaults()
	switch {
	case hz == 0 || hz >= o.HF.Low && hz <= o.HF.High:
		return "HF"
	case hz >= o.LF.Low && hz <= o.LF.High:
		return "LF"
	}
	return "neither"
}

func (c *cohort) bandsDiffer(a, b side, paired bool) string {
	moved := 0.0 // the share of people
	if paired {
		var first, second []Value
		for x, y := range both(a.values, b.values) {
			if first, second = append(first, x), append(second, y); c.band(x.X) != c.band(y.X) {
				moved++
			}
		}
		a.values, b.values, moved = first, second, moved/float64(len(first))
	} else {
		for _, band := range []string{"LF", "HF"} {
			share := func(s side) float64 { return float64(len(c.ratesIn(s, band))) / float64(len(s.values)) }
			moved = max(moved, share(a)-share(b), share(b)-share(a))
		}
	}
	if !(moved >= bandShare) {
		return ""
	}
	return fmt.Sprintf("LF and HF are not comparable, because the breathing lies in different bands. %s; %s. "+
		"The breath's power counts in whichever band it falls, so these differences say nothing of sympathetic or vagal tone.",
		"I"+c.breathing(a)[1:], c.breathing(b))
}

// ratesIn returns a side's breathing rates that lie in a band, in breaths a minute.
func (c *cohort) ratesIn(s side, band string) (rates []float64) {
	for _, v := range s.values {
		if c.band(v.X) == band {
			rates = append(rates, 60*v.X)
		}
	}
	return rates
}

// breathing says how many of a side breathe outside the HF band.
func (c *cohort) breathing(s side) string {
	var parts []string
	for _, band := range [][2]string{{"LF", "in the LF band"}, {"neither", "outside both bands"}} {
		if rates := c.ratesIn(s, band[0]); rates != nil {
			parts = append(parts, fmt.Sprintf("%d of %d breathe %s (median %.1f a minute)", len(rates), len(s.values), band[1], stats.Median(rates)))
		}
	}
	return s.name + ", " + cmp.Or(strings.Join(parts, " and "), "nobody is known to breathe outside the HF band")
}

func lengthsDiffer(a, b side, _ bool) string {
	first, second := stats.Median(numbers(a.values)), stats.Median(numbers(b.values))
	if !(max(first, second) > lengthRatio*min(first, second)) {
		return ""
	}
	return fmt.Sprintf("The stretches measured differ in length: a median of %.0f s %s and %.0f s %s. "+
		"SDNN and VLF power grow with length. Give the rows equal windows, with start_s and end_s.", first, a.name, second, b.name)
}

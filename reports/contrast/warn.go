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

// cause is something other than the heart that can differ between two sides.
type cause struct {
	measures []string // that it bears on
	caution  string   // for their rows
	warning  string   // with a place for how the sides differ
	of       func(visit) float64
	between  func(a, b side, paired bool) imbalance
}

// side holds a cause's values in a condition, or in a group within it.
type side struct {
	name   string // such as "in rest"
	values []Value
}

// imbalance says how two sides differ. It is zero if they do not.
type imbalance struct {
	text string
	// push is the sign of the difference that it would make, or zero if that could be either.
	push float64
}

func (c *cohort) warn() {
	c.caution(cause{
		measures: byBand, caution: "the breathing lies in different bands", of: func(v visit) float64 { return v.BreathHz }, between: c.bandsDiffer,
		warning: "LF and HF are not comparable, because the breathing (declared, measured or seen in the beats) lies in different bands: %s. " +
			"The breath's power counts in whichever band it falls, so these differences say nothing of sympathetic or vagal tone.",
	})
	c.caution(cause{
		measures: byLength, caution: "the recordings differ in length", between: lengthsDiffer,
		of:      func(v visit) float64 { return v.mean(hrv.NIntervals) * v.mean(hrv.MeanRR) / 1000 },
		warning: "The stretches measured differ in length: %s. SDNN and VLF power grow with length; start_s and end_s can make the windows equal.",
	})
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

// pair names two conditions, or two groups within a condition.
type pair struct {
	condition, a, b string
	groups          bool
}

func (c *cohort) imbalance(cause cause, p pair) imbalance {
	in := func(condition string) []Value { return c.values(slices.Index(c.Conditions, condition), cause.of) }
	if !p.groups {
		return cause.between(side{fmt.Sprintf("in %q", p.a), in(p.a)}, side{fmt.Sprintf("in %q", p.b), in(p.b)}, true)
	}
	_, groups := c.byGroup(in(p.condition))
	of := func(group string) side {
		if p.condition == "" {
			return side{fmt.Sprintf("in the group %q", group), groups[group]}
		}
		return side{fmt.Sprintf("in the group %q in %q", group, p.condition), groups[group]}
	}
	return cause.between(of(p.a), of(p.b), false)
}

// caution marks the rows that a cause could explain, and warns of its first imbalance.
func (c *cohort) caution(cause cause) {
	known, first := map[pair]imbalance{}, ""
	explains := func(p pair, difference float64) bool {
		found, ok := known[p]
		if !ok {
			found = c.imbalance(cause, p)
			known[p], first = found, cmp.Or(first, found.text)
		}
		return found.text != "" && found.push*difference >= 0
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
		if row.Comparison == Interaction && explains(pair{a: c.Conditions[0], b: row.Condition}, 0) ||
			explains(pair{row.Condition, row.A, row.B, row.Comparison != Conditions}, row.RankBiserial) {
			if row.Caution = cause.caution; overall.covers(*row) {
				overall.Caution = cause.caution
			}
		}
	}
	if first != "" {
		c.Warnings = append(c.Warnings, fmt.Sprintf(cause.warning, first))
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

func (c *cohort) bandsDiffer(a, b side, paired bool) imbalance {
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
		return imbalance{}
	}
	return imbalance{text: c.breathing(a) + "; " + c.breathing(b)}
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

func lengthsDiffer(a, b side, _ bool) imbalance {
	first, second := stats.Median(numbers(a.values)), stats.Median(numbers(b.values))
	if !(max(first, second) > lengthRatio*min(first, second)) {
		return imbalance{}
	}
	return imbalance{fmt.Sprintf("a median of %.0f s %s and %.0f s %s", first, a.name, second, b.name), second - first}
}

package contrastpage

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/internal/words"
	"github.com/hrvpipeline/hrv-pipeline/reports/contrast"
	"github.com/hrvpipeline/hrv-pipeline/reports/page"
	"github.com/hrvpipeline/hrv-pipeline/reports/stats"
	"github.com/hrvpipeline/hrv-pipeline/reports/table"
)

// Headline says in a sentence what changed, or else how the groups differ, and in
// another whether the groups changed alike. It is empty if nothing was compared.
func Headline(r contrast.Result) string {
	all := questions(r)
	var text []string
	for i, q := range all {
		if i > 0 && (q.Comparison == all[i-1].Comparison || q.Comparison != contrast.Interaction) {
			continue
		}
		alike := 0
		for _, other := range all {
			if other.Comparison != q.Comparison {
				continue
			}
			if alike++; len(findings(other)) > len(findings(q)) {
				q = other
			}
		}
		about := people(q)
		if alike > 1 {
			about += fmt.Sprintf("; one of %d comparisons", alike)
		}
		text = append(text, fmt.Sprintf("%s (%s), %s.", title(r, q), about, shown(q)))
	}
	return strings.Join(text, " ")
}

func people(q question) string {
	n := 0
	for _, row := range q.rows {
		n = max(n, row.N)
	}
	if n == 1 {
		return "1 person"
	}
	return strconv.Itoa(n) + " people"
}

func title(r contrast.Result, q question) string {
	who := "Among the groups"
	if !q.Overall() {
		who = "In the group " + words.Quoted(q.B) + " against " + words.Quoted(q.A)
	}
	switch {
	case q.Comparison == contrast.Conditions:
		return "From " + words.Quoted(q.A) + " to " + words.Quoted(q.B)
	case q.Comparison == contrast.Interaction:
		return who + ", from " + words.Quoted(r.Conditions[0]) + " to " + words.Quoted(q.Condition)
	case q.Condition != "":
		return who + ", in " + words.Quoted(q.Condition)
	}
	return who
}

func findings(q question) []contrast.Row {
	return filter(q.rows, func(row contrast.Row) bool { return row.Finding && leading(row) })
}

// shown says in a clause what a question's findings are: the measures, or else the
// parameters. One with a caution never stands without it.
func shown(q question) string {
	found := findings(q)
	if len(found) > 0 && found[0].Model == "" {
		found = filter(found, func(row contrast.Row) bool { return row.Model == "" })
	}
	var clauses []string
	for _, caution := range cautions(found) {
		rows := filter(found, func(row contrast.Row) bool { return row.Caution == caution })
		var parts []string
		for _, sign := range []float64{1, -1} {
			if same := filter(rows, func(row contrast.Row) bool { return direction(row) == sign }); len(same) > 0 {
				parts = append(parts, words.And(labels(same))+" "+verb(same[0], len(same)))
			}
		}
		clause := strings.Join(parts, ", and ")
		if caution != "" {
			clause += ", but " + caution
		}
		clauses = append(clauses, clause)
	}
	switch {
	case clauses != nil:
		return strings.Join(clauses, "; ")
	case q.Comparison == contrast.Conditions:
		return "no change is shown after correction"
	case q.Comparison == contrast.Interaction:
		return "no difference in the change is shown after correction"
	}
	return "no difference is shown after correction"
}

// cautions lists those of the rows, with none first.
func cautions(rows []contrast.Row) (all []string) {
	for _, row := range rows {
		all = append(all, row.Caution)
	}
	slices.Sort(all)
	return slices.Compact(all)
}

// direction is -1 for a row that is spoken of as lower, and otherwise 1.
func direction(row contrast.Row) float64 {
	if row.RankBiserial < 0 && row.Comparison != contrast.Interaction {
		return -1
	}
	return 1
}

func verb(row contrast.Row, subjects int) string {
	up, down, be := "higher", "lower", "was "
	if subjects > 1 {
		be = "were "
	}
	switch {
	case row.Comparison == contrast.Interaction:
		return "changed differently"
	case row.Overall():
		return "differed"
	case row.Comparison == contrast.Conditions:
		up, down, be = "rose", "fell", ""
	}
	if direction(row) < 0 {
		return be + down
	}
	return be + up
}

// sentences gives each finding in full, and then what is not shown.
func sentences(r contrast.Result, q question) (blocks []page.Block) {
	var list page.List
	for _, row := range findings(q) {
		list = append(list, sentence(r, row))
	}
	if list != nil {
		blocks = append(blocks, list)
	}
	rest := filter(q.rows, func(row contrast.Row) bool { return leading(row) && !row.Finding })
	if len(rest) == 0 {
		return blocks
	}
	text := "Not shown to differ, which does not show them equal: " + words.And(labels(rest)) + "."
	if near := filter(rest, func(row contrast.Row) bool { return row.P <= stats.Alpha }); len(near) > 0 {
		text += " Of these, " + words.And(labels(near)) + " would pass without correction for the other tests, which is too weak to report as a finding."
	}
	unanimous := func(row contrast.Row) bool {
		everyone := row.Main && row.N >= q.N && (row.Comparison != contrast.Conditions || row.Unchanged() == 0)
		return everyone && math.Abs(row.RankBiserial) == 1 && row.PHolm > stats.Alpha
	}
	if slices.ContainsFunc(rest, unanimous) {
		text += " With " + people(q) + ", even a difference that holds for everyone does not pass."
	}
	return append(blocks, page.Text(text))
}

// sentence states one finding, with all that is needed to quote it.
func sentence(r contrast.Result, row contrast.Row) string {
	name, p := label(row.Quantity), "p "+pValue(row.P, "= ")+", Holm-corrected p "+pValue(row.PHolm, "= ")
	if row.Meaning != "" {
		name = row.Label + " (" + row.Model + ": " + row.Meaning + ")"
	}
	effect := withUnit(signed(row.Value), row.Unit) + ", 95% CI " + signed(row.Low) + " to " + signed(row.High)
	a, b := withUnit(number(row.MedianA), row.Unit), withUnit(number(row.MedianB), row.Unit)
	var s string
	switch {
	case row.Overall():
		s = fmt.Sprintf("%s %s among the groups (Kruskal-Wallis test, n = %d, %s)", name, verb(row, 1), row.N, p)
	case row.Comparison == contrast.Conditions:
		count := row.Higher
		if direction(row) < 0 {
			count = row.Lower
		}
		s = fmt.Sprintf("%s %s in %d of %d people, from a median of %s in %s to %s in %s (change %s; %s)",
			name, verb(row, 1), count, row.N, a, words.Quoted(row.A), b, words.Quoted(row.B), effect, p)
		if n := row.Unchanged(); n > 0 {
			s += fmt.Sprintf("; the change is that of the %d whose value moved", row.N-n)
		}
	case row.Comparison == contrast.Groups:
		s = fmt.Sprintf("%s %s in the group %s (median %s, n = %d) than in %s (%s, n = %d; difference %s; %s)",
			name, verb(row, 1), words.Quoted(row.B), b, row.NB, words.Quoted(row.A), a, row.NA, effect, p)
	default:
		s = fmt.Sprintf("From %s to %s, %s changed by a median of %s in the group %s (n = %d) and %s in %s (n = %d; difference %s; %s)",
			words.Quoted(r.Conditions[0]), words.Quoted(row.Condition), name, withUnit(signed(row.MedianB), row.Unit), words.Quoted(row.B), row.NB, withUnit(signed(row.MedianA), row.Unit), words.Quoted(row.A), row.NA, effect, p)
	}
	if row.Caution != "" {
		s += ", but " + row.Caution
	}
	if row.Model != "" && row.LeftOut.Count > 0 {
		s += fmt.Sprintf(". It leaves out %d without adequate fits", row.LeftOut.Count)
	}
	if row.Model == "" {
		s = strings.ToUpper(s[:1]) + s[1:]
	}
	return s + "."
}

// Methods describes the tests that were made, for a paper. It is empty if there were none.
func Methods(r contrast.Result) string {
	if len(r.Rows) == 0 {
		return ""
	}
	text := []string{"Each person gave one value of a quantity in a condition: the mean over their splits or windows."}
	for _, part := range []struct {
		used func(contrast.Row) bool
		text string
	}{
		{func(row contrast.Row) bool { return row.Model != "" }, "Parameters were averaged over adequate fits, and reported only for a model that reproduced the recordings."},
		{func(row contrast.Row) bool { return row.Test == "signed-rank" }, "Conditions were compared with " + words.Quoted(r.Conditions[0]) + " by Wilcoxon's signed-rank test, in the people who had both."},
		{func(row contrast.Row) bool { return row.Test == "friedman" }, "A difference counted only if Friedman's test over all conditions also rejected."},
		{func(row contrast.Row) bool { return row.Test == "rank-sum" }, "Groups were compared by Wilcoxon's rank-sum test."},
		{func(row contrast.Row) bool { return row.Test == "kruskal-wallis" }, "The Kruskal-Wallis test over all groups came first, and had to reject."},
		{func(row contrast.Row) bool { return row.Comparison == contrast.Interaction }, "The interaction was tested in the same way, on each person's change."},
	} {
		if slices.ContainsFunc(r.Rows, part.used) {
			text = append(text, part.text)
		}
	}
	var main []string
	for _, q := range r.Quantities {
		if q.Main {
			main = append(main, label(q))
		}
	}
	return strings.Join(append(text,
		"Differences are Hodges-Lehmann estimates, with 95% confidence intervals that invert the uncorrected test.",
		"Tests were two-sided at 5%. For each kind of comparison, Holm's correction was applied over the main measures ("+words.And(main)+
			"), and apart from them over the other measures and over each model's parameters."), " ")
}

// label names a quantity within a sentence.
func label(q *contrast.Quantity) string {
	switch l := q.Label; {
	case q.Model != "":
		return l + " (" + q.Model + ")"
	case len(l) > 1 && l[1] >= 'a' && l[1] <= 'z' && !strings.Contains(l, "'s"):
		return strings.ToLower(l[:1]) + l[1:]
	}
	return q.Label
}

func labels(rows []contrast.Row) (names []string) {
	for _, row := range rows {
		names = append(names, label(row.Quantity))
	}
	return names
}

func number(x float64) string { return table.Round(x, 3) }

func signed(x float64) string {
	if x > 0 {
		return "+" + number(x)
	}
	return number(x)
}

func withUnit(value, unit string) string { return strings.TrimSpace(value + " " + unit) }

// pValue writes p to two digits, after equals unless it is a bound.
func pValue(p float64, equals string) string {
	switch {
	case p < 0.0001:
		return "< 0.0001"
	case p > 0.045 && p < 0.055: // which side of 5% must show
		return equals + strconv.FormatFloat(p, 'f', 4, 64)
	}
	return equals + table.Round(p, 2)
}

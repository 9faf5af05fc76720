package contrastpage_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/hrvpipeline/hrv-pipeline/internal/expect"
	"github.com/hrvpipeline/hrv-pipeline/reports/contrast"
	"github.com/hrvpipeline/hrv-pipeline/reports/contrastpage"
	"github.com/hrvpipeline/hrv-pipeline/reports/internal/pagetest"
	"github.com/hrvpipeline/hrv-pipeline/reports/page"
	"github.com/hrvpipeline/hrv-pipeline/reports/stats"
)

// These tests word results that are built by hand, with a different number in every field.

func measure(label string) *contrast.Quantity {
	return &contrast.Quantity{Name: label, Label: label, Unit: "ms", Main: true, Values: make([][]contrast.Value, 2)}
}

func finding(comparison contrast.Comparison, q *contrast.Quantity) contrast.Row {
	row := contrast.Row{
		Comparison: comparison, Quantity: q,
		Condition: "tilt", A: "old", B: "young", Test: contrast.RankSum, N: 21, NA: 10, NB: 11,
		MedianA: 40, MedianB: 55.55, QuartilesA: [2]float64{31, 47}, QuartilesB: [2]float64{52, 66},
		Shift: stats.Shift{Estimate: stats.Estimate{Value: 14, Low: 6, High: 23}, P: 0.002, RankBiserial: 0.8},
		PHolm: 0.018, LeastPHolm: 0.001, Finding: true,
	}
	if comparison == contrast.Conditions {
		row.Condition, row.A, row.B = "", "rest", "tilt"
		row.Test = contrast.SignedRank
		row.Higher, row.Lower = 18, 3
	}
	return row
}

func with(row contrast.Row, change func(*contrast.Row)) contrast.Row {
	change(&row)
	return row
}

func lower(row *contrast.Row) {
	row.RankBiserial = -0.8
	row.Estimate = stats.Estimate{Value: -14, Low: -23, High: -6}
}

func overall(row *contrast.Row) {
	row.A, row.B = "", ""
	row.Test = contrast.KruskalWallis
}

func unproven(p, pHolm float64) func(*contrast.Row) {
	return func(row *contrast.Row) {
		row.Finding = false
		row.P = p
		row.PHolm = pHolm
	}
}

func tooSmall(row *contrast.Row) {
	unproven(0.5, 1)(row)
	row.LeastPHolm = 0.25
}

func resultOf(rows ...contrast.Row) contrast.Result {
	r := contrast.Result{Conditions: []string{"rest", "tilt"}, Rows: rows}
	for _, row := range rows {
		if row.Overall() {
			r.Groups = strings.Fields("a b c d e f g") // too many for pairs
		}
	}
	return r
}

func outline(r contrast.Result) string { return pagetest.Outline(contrastpage.Blocks(r)) }

func TestEachKindOfFindingCanBeQuoted(t *testing.T) {
	sdnn := measure("SDNN")
	primary := measure("Mean RR")
	primary.Primary = true
	gain := &contrast.Quantity{Model: "m", Name: "gain", Label: "gain", Meaning: "vagal gain"}
	const ps = "p = 0.002, Holm-corrected p = 0.018"
	for _, c := range []struct {
		row                contrast.Row
		headline, sentence string
	}{
		{finding(contrast.Conditions, sdnn),
			`From "rest" to "tilt" (21 people), SDNN rose.`,
			`SDNN rose in 18 of 21 people, from a median of 40 ms in "rest" to 55.5 ms in "tilt" (change +14 ms, 95% CI +6 to +23; ` + ps + `).`},
		{with(finding(contrast.Conditions, gain), func(row *contrast.Row) {
			lower(row)
			row.Higher, row.Lower = 1, 19
			row.LeftOut.Count, row.Unrecorded = 5, 3
		}),
			`From "rest" to "tilt" (21 people), gain (m) fell.`,
			`gain (m: vagal gain) fell in 19 of 21 people, from a median of 40 in "rest" to 55.5 in "tilt" (change -14, 95% CI -23 to -6; ` + ps +
				`); the change is that of the 20 whose value moved. This leaves out 2 people whose recordings gave no adequate fit of it.`},
		{with(finding(contrast.Groups, primary), func(row *contrast.Row) {
			row.Caution = "it rained"
			row.LeftOut.Count = 1
		}),
			`In the group "young" against "old", in "tilt" (21 people), among the primary outcomes, mean RR was higher, but it rained.`,
			`Mean RR, a primary outcome, was higher during "tilt" in the group "young" (median 55.5 ms, n = 11) than in "old" ` +
				`(40 ms, n = 10; difference +14 ms, 95% CI +6 to +23; ` + ps + `), but it rained. This leaves out 1 person whose recordings gave no value of it.`},
		{with(with(finding(contrast.Groups, sdnn), lower), func(row *contrast.Row) { row.Condition = "" }),
			`In the group "young" against "old" (21 people), SDNN was lower.`,
			`SDNN was lower in the group "young" (median 55.5 ms, n = 11) than in "old" (40 ms, n = 10; difference -14 ms, 95% CI -23 to -6; ` + ps + `).`},
		{with(finding(contrast.Interaction, sdnn), lower),
			`In the group "young" against "old", from "rest" to "tilt" (21 people), SDNN changed differently.`,
			`From "rest" to "tilt", SDNN changed by a median of +55.5 ms in the group "young" (n = 11) and +40 ms in "old" ` +
				`(n = 10; difference -14 ms, 95% CI -23 to -6; ` + ps + `).`},
		{with(finding(contrast.Groups, sdnn), overall),
			`Among the groups, in "tilt" (21 people), SDNN differed.`,
			`SDNN differed among the groups during "tilt" (Kruskal-Wallis test, n = 21, ` + ps + `).`},
		{with(finding(contrast.Interaction, sdnn), overall),
			`Among the groups, from "rest" to "tilt" (21 people), SDNN changed differently.`,
			`From "rest" to "tilt", SDNN changed differently among the groups (Kruskal-Wallis test, n = 21, ` + ps + `).`},
	} {
		r := resultOf(c.row)
		if got := contrastpage.Headline(r); got != c.headline {
			t.Errorf("the headline is %q, want %q", got, c.headline)
		}
		expect.Says(t, outline(r), "\n"+c.sentence+"\n")
	}
}

func TestTheTablesShowEachRowsValues(t *testing.T) {
	sdnn, rmssd := measure("SDNN"), measure("RMSSD")
	sdnn.Primary = true
	noInterval := func(row *contrast.Row) {
		unproven(0.3, 0.6)(row)
		row.Low = math.NaN()
		row.Caution = "it rained"
	}
	blocks := contrastpage.Blocks(resultOf(finding(contrast.Groups, sdnn), with(finding(contrast.Groups, rmssd), noInterval)))
	pagetest.Rows(t, pagetest.Table(t, blocks, "Difference").Data,
		`Quantity | n | "old" | "young" | Difference | p | p, Holm`,
		"SDNN, ms (primary) | 10, 11 | 40 (31 to 47) | 55.5 (52 to 66) | +14 (+6 to +23) | 0.002 | 0.018 *",
		"RMSSD, ms | 10, 11 | 40 (31 to 47) | 55.5 (52 to 66) | +14 | 0.3 | 0.6")
	expect.Says(t, pagetest.Outline(blocks), "| Quantity | n |", "| RMSSD, ms (it rained) | 10, 11 |",
		"of the people's values", `The difference is "young" less "old"`, "Wilcoxon's rank-sum test")
	expect.Says(t, outline(resultOf(finding(contrast.Interaction, sdnn))), "of the people's changes")
	expect.Says(t, outline(resultOf(finding(contrast.Conditions, rmssd))), "| RMSSD, ms | 21 | 40 (31 to 47) |")

	// With few groups, an overall test is only in the fold at the end.
	r := resultOf(with(finding(contrast.Groups, rmssd), overall), finding(contrast.Groups, rmssd))
	r.Groups = r.Groups[:6]
	expect.Omits(t, outline(r), "Among the groups")
	pagetest.Rows(t, pagetest.Table(t, contrastpage.Blocks(r), "Test").Data,
		"Quantity | Comparison | In | n | Test | p | p, Holm", "RMSSD, ms | group | tilt | 21 | kruskal-wallis | 0.002 | 0.018 *")
}

func TestWhatAdjustmentLeaves(t *testing.T) {
	sdnn, rmssd, hf, lf := measure("SDNN"), measure("RMSSD"), measure("HF"), measure("LF")
	r := resultOf(finding(contrast.Groups, sdnn), with(finding(contrast.Groups, rmssd), unproven(0.5, 1)), with(finding(contrast.Groups, hf), unproven(0.5, 1)))
	r.Covariates = []contrast.Term{{Name: "age"}, {Name: "sex"}}
	adjusted := func(q *contrast.Quantity, e stats.Estimate, p float64) contrast.Adjusted {
		return contrast.Adjusted{
			Quantity: q, Condition: "tilt", A: "old", B: "young", N: 19, For: r.Covariates,
			Estimate: e, P: p, PHolm: 3 * p, Finding: p < 0.01, Causes: contrast.UnequalRates,
		}
	}
	lf.Main = false
	r.Adjusted = []contrast.Adjusted{
		adjusted(sdnn, stats.Estimate{Value: 5, Low: -2, High: 12}, 0.2),
		adjusted(rmssd, stats.Estimate{Value: math.Log(0.5), Low: math.Log(0.4), High: math.Log(0.625)}, 0.001),
		adjusted(hf, stats.Estimate{Value: 1, Low: -7, High: 9}, 0.3),
		adjusted(lf, stats.Estimate{Value: 8, Low: 7, High: 9}, 0.002),
	}
	r.Adjusted[1].Log = true
	text := outline(r)
	expect.Says(t, text,
		"SDNN was higher. Adjusted for age and sex, RMSSD was lower, but the groups' heart rates differ.\n",
		`Adjusted for age and sex, SDNN was not shown to differ during "tilt" in the group "young" from that in "old" `+
			`(difference +5 ms, 95% CI -2 to +12; n = 19; p = 0.2, Holm-corrected p = 0.6). `+
			`Adjusted for age and sex, RMSSD was lower during "tilt" in the group "young" than in "old" `+
			`(ratio of geometric means 0.5, 95% CI 0.4 to 0.625; n = 19; p = 0.001, Holm-corrected p = 0.003), but the groups' heart rates differ.`+"\n",
		`The group "young" against "old" at equal values`, "intervals. A ratio is", "intervals.\n| Quantity",
		"| LF, ms (the groups' heart rates differ) | age and sex |")
	pagetest.Rows(t, pagetest.Table(t, contrastpage.Blocks(r), "Adjusted for").Data,
		"Quantity | Adjusted for | n | Difference or ratio | p | p, Holm",
		"SDNN, ms | age and sex | 19 | +5 (-2 to +12) | 0.2 | 0.6",
		"RMSSD, ms | age and sex | 19 | ratio 0.5 (0.4 to 0.625) | 0.001 | 0.003 *",
		"HF, ms | age and sex | 19 | +1 (-7 to +9) | 0.3 | 0.9")
}

func TestEveryQuantityThatIsNoFindingIsAccountedFor(t *testing.T) {
	row := func(label string, change func(*contrast.Row)) contrast.Row {
		return with(finding(contrast.Conditions, measure(label)), change)
	}
	r := resultOf(
		row("A", unproven(0.051, 0.2)),
		row("B", unproven(0.05, 0.051)),
		row("C", func(row *contrast.Row) {
			unproven(0.01, 0.05)(row)
			row.Barred = true
		}),
		row("D", func(row *contrast.Row) {
			unproven(0.06, 0.06)(row)
			row.Barred = true
		}),
		row("E", tooSmall),
		row("F", func(row *contrast.Row) { row.Main = false }))
	expect.Says(t, outline(r),
		"(21 people), no change in the main measures is shown after correction.",
		"too small for a difference in E to pass", "No difference was shown in A, B, C and D, which",
		"The difference in B would pass without", "own test passes for C, but",
		"corrected separately, F rose.", "fold: The other measures\ntable:")
}

func TestTheHeadlineNamesWhatMattersMost(t *testing.T) {
	change := func(label string, changes ...func(*contrast.Row)) contrast.Row {
		row := finding(contrast.Conditions, measure(label))
		for _, c := range changes {
			c(&row)
		}
		return row
	}
	primary := func(row *contrast.Row) { row.Primary = true }
	model := func(row *contrast.Row) { row.Model = "m" }
	later := func(row *contrast.Row) { row.B = "later" }
	fewer := func(row *contrast.Row) { row.N = 9 }
	wet := func(row *contrast.Row) { row.Caution = "it rained" }
	none := unproven(0.5, 1)
	for want, rows := range map[string][]contrast.Row{
		`"tilt" (21 people), C and D rose, and B fell; A rose, but it rained.`: {change("A", wet), change("B", lower), change("C"), change("D", fewer)},
		`(21 people), A rose.`:                                                                                 {change("A"), change("B", model)},
		`(21 people), B (m) rose.`:                                                                             {change("A", none), change("B", model)},
		`(21 people), no change is shown after correction.`:                                                    {change("B", model, none)},
		`outcomes, no change is shown after correction; among the others, B rose.`:                             {change("A", primary, none), change("B")},
		`among the primary outcomes, A and B (m) rose.`:                                                        {change("A", primary), change("B", primary, model), change("C", none)},
		`to pass: even one in every person would have a corrected p of 0.25.`:                                  {change("A", tooSmall)},
		`"later" (21 people; one of 2 comparisons), B and C rose.`:                                             {change("A"), change("B", later), change("C", later)},
		`"later" (21 people; one of 2 comparisons), among the primary outcomes, C rose.`:                       {change("A"), change("B"), change("C", later, primary)},
		`"later" (21 people; one of 2 comparisons), no change in the main measures is shown after correction.`: {change("A", tooSmall), change("B", later, none)},
		`A rose. In the group "young" against "old", from "rest" to "tilt" (21 people), C changed differently.`: {
			change("A"), finding(contrast.Groups, measure("B")), finding(contrast.Interaction, measure("C"))},
	} {
		if got := contrastpage.Headline(resultOf(rows...)); !strings.HasSuffix(got, want) {
			t.Errorf("got %q, want it to end %q", got, want)
		}
	}
}

func TestOnlyTheFirstQuestionsAreOpen(t *testing.T) {
	layout := func(r contrast.Result) string {
		var parts []string
		for _, block := range contrastpage.Blocks(r) {
			switch block.(type) {
			case page.Subsection:
				parts = append(parts, "open")
			case page.Fold:
				parts = append(parts, "folded")
			}
		}
		return strings.Join(parts, " ")
	}
	q := measure("SDNN")
	var many []contrast.Row
	for i := range 9 {
		many = append(many, with(finding(contrast.Conditions, q), func(row *contrast.Row) { row.B = fmt.Sprint(i) }))
	}
	for want, rows := range map[string][]contrast.Row{
		"open folded":      {many[0], finding(contrast.Groups, q)},
		"open open folded": {many[0], finding(contrast.Groups, q), finding(contrast.Interaction, q)},
		"open open" + strings.Repeat(" folded", 6): many,
	} {
		if got := layout(resultOf(rows...)); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
	expect.Says(t, outline(resultOf(many...)), `The table "contrasts" has 1 more comparison.`, `fold: From "rest" to "7": SDNN rose`)
	expect.Omits(t, outline(resultOf(many[:8]...)), "more comparison")
}

func TestNotesAreGivenOnceAndBounded(t *testing.T) {
	withheld := func(model, name, why string) contrast.Row {
		return with(finding(contrast.Conditions, &contrast.Quantity{Model: model, Name: name}), func(row *contrast.Row) {
			row.Withheld = why
			row.Finding = false
		})
	}
	r := resultOf(withheld("n", "x", "it is bad"), withheld("m", "x", "it is bad"), withheld("m", "x", "it is bad"),
		withheld("m", "y", "it is bad"), withheld("m", "z", "it is odd"))
	r.People = make([]contrast.Person, 9)
	r.Lacking = []contrast.Names{{}, {Count: 2, First: []string{"a", "b"}}}
	r.Warnings = strings.Fields("1 2 3 4 5 6 7 8 9 10 11 12")
	expect.Says(t, outline(r), "- 12\n"+
		"- 2 of the 9 people have no usable recording in \"tilt\", and are left out of the comparisons that need it: a, b.\n"+
		"- Some comparisons are not offered as findings, since it is bad. This concerns x and y of m; x of n.\n"+
		"- Some comparisons are not offered as findings, since it is odd. This concerns z of m.\nThe more tests")

	r = contrast.Result{Conditions: []string{""}, People: r.People, Warnings: append(r.Warnings, "13")}
	r.Lacking = []contrast.Names{{Count: 1, First: []string{"a"}}}
	if text := outline(r); !strings.HasSuffix(text, "- 12\n- There is 1 more like these.\n- 1 of the 9 people has no usable recording, and is left out: a.\n") {
		t.Error(text)
	}
}

package contrastpage_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/reports/contrast"
	"github.com/hrvpipeline/hrv-pipeline/reports/contrastpage"
	"github.com/hrvpipeline/hrv-pipeline/reports/page"
)

// cohort has an SDNN that rises by 10 with each condition, and a mean RR that stays.
// The gain of the models "good" and "bad" rises too, and HF falls as the breathing slows.
func cohort(people, groups int, conditions ...string) contrast.Result {
	var all []contrast.Recording
	for i := range people {
		for k, condition := range conditions {
			level := 40 + float64(i%21+10*k)
			all = append(all, contrast.Recording{
				Subject: fmt.Sprint("s", i), Group: fmt.Sprint("g", i%groups), Condition: condition, BreathHz: 0.1 * float64(min(k, 1)),
				Measures:   []hrv.Measures{{Values: map[string]float64{hrv.SDNN: level, hrv.MeanRR: 900, hrv.HF: 500 - level}}},
				Parameters: []contrast.Parameter{{Model: "good", Name: "gain", Value: level}, {Model: "bad", Name: "gain", Value: level}},
			})
		}
	}
	all = append(all, contrast.Recording{Subject: "<absent>", Condition: conditions[0]})
	return contrast.Compare(contrast.Design{Withheld: func(model, _ string, _ []string) string { return map[string]string{"bad": "it is bad"}[model] }}, all)
}

func render(r contrast.Result) (markdown, html string) {
	files := page.Page{Blocks: contrastpage.Blocks(r)}.Files("p")
	return strings.ReplaceAll(string(files["p.md"]), `\`, ""), string(files["p.html"])
}

func TestTheChangeCanBeQuoted(t *testing.T) {
	r := cohort(21, 1, "rest", "slow")
	want := `From "rest" to "slow" (21 people), SDNN rose; HF power fell, but the breathing lies in different bands.`
	if got := contrastpage.Headline(r); got != want {
		t.Errorf("the headline is %q", got)
	}
	markdown, html := render(r)
	for _, want := range []string{
		`SDNN rose in 21 of 21 people, from a median of 50 ms in "rest" to 60 ms in "slow" (change +10 ms, 95% CI +10 to +10; p `,
		"gain (good) rose in 21", "No difference was shown in mean RR,", "LF and HF are not comparable", "1 of the 22 people", "absent",
		"since it is bad. This concerns gain of bad.",
	} {
		if !strings.Contains(markdown, want) {
			t.Errorf("%q is not in:\n%s", want, markdown)
		}
	}
	if strings.Contains(markdown, "gain (bad)") || strings.Contains(html, "<absent>") {
		t.Errorf("a withheld parameter is shown, or a name is markup:\n%s", markdown)
	}
}

func TestTooFewPeopleIsSaidAndNotCalledNoChange(t *testing.T) {
	// With n people the least p is 2/2^n, and there are three measures.
	for people, want := range map[int]string{
		4: `From "rest" to "slow" (4 people), the study is too small for any change in the main measures to pass: even one in every person would have a corrected p of 0.38.`,
		6: `From "rest" to "slow" (6 people), gain (good) rose; the study is too small for any change in the main measures to pass: even one in every person would have a corrected p of 0.094.`,
		7: `From "rest" to "slow" (7 people), SDNN rose; HF power fell, but the breathing lies in different bands.`,
	} {
		r := cohort(people, 1, "rest", "slow")
		if got := contrastpage.Headline(r); got != want {
			t.Errorf("the headline is %q", got)
		}
		markdown, _ := render(r)
		if advised := strings.Contains(markdown, "name them with Primary."); advised != (people == 6) {
			t.Errorf("with %d people:\n%s", people, markdown)
		}
	}
}

func TestEveryDesignGivesASmallPage(t *testing.T) {
	for _, c := range []struct{ people, groups, conditions int }{{1, 1, 2}, {30, 2, 1}, {30, 3, 3}, {300, 50, 1}, {60, 9, 2}, {40, 2, 30}, {3000, 2, 2}} {
		var conditions []string
		for k := range c.conditions {
			conditions = append(conditions, fmt.Sprint("c", k))
		}
		if markdown, html := render(cohort(c.people, c.groups, conditions...)); len(html) > 200_000 || strings.Contains(markdown, "NaN") || !strings.Contains(html, "<svg") {
			t.Errorf("%+v gives %d bytes:\n%s", c, len(html), markdown)
		}
	}
	if blocks := contrastpage.Blocks(cohort(30, 1, "")); blocks != nil {
		t.Errorf("nothing to compare gives %v", blocks)
	}
}

func TestTheComparisonWithFindingsIsOpenAndFirst(t *testing.T) {
	var all []contrast.Recording
	for i := range 40 {
		group, sdnn := string(rune('a'+i%4)), float64(i)
		if group == "d" {
			sdnn += 100
		}
		all = append(all, contrast.Recording{Subject: fmt.Sprint(i), Group: group, Measures: []hrv.Measures{{Values: map[string]float64{hrv.SDNN: sdnn}}}})
	}
	markdown, _ := render(contrast.Compare(contrast.Design{ReferenceGroup: "a"}, all))
	if _, rest, _ := strings.Cut(markdown, "### "); !strings.HasPrefix(rest, `In the group "d" against "a"`) {
		t.Error(markdown)
	}
}

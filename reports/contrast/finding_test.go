package contrast_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/reports/contrast"
)

func TestAParameterIsComparedOnlyWhereEverySideDeterminesIt(t *testing.T) {
	for _, c := range []struct {
		name string
		// identified says whether the fit of a group's i-th person determines it, in a condition.
		identified          func(group, condition string, i int) bool
		groups, conditions  string // the cautions of the groups' row at rest, and of the conditions' row
		interactionWithheld bool
	}{
		{"everywhere", func(string, string, int) bool { return true }, "", "", false},
		{"in the controls alone", func(group, _ string, _ int) bool { return group == "control" },
			`most fits leave the value undetermined in the group "patient" in "rest"`, "", true},
		{"at rest alone", func(_, condition string, _ int) bool { return condition == "rest" },
			"", `most fits leave the value undetermined in "task"`, true},
		{"in half of the patients", func(group, _ string, i int) bool { return group == "control" || i%2 == 0 },
			"the fits determine it less often on one side", "", false},
	} {
		var all []contrast.Recording
		for g, group := range []string{"control", "patient"} {
			for i := range 10 {
				for k, condition := range []string{"rest", "task"} {
					r := recording(10*g+i, group, condition, values{hrv.RMSSD: 30})
					r.Parameters = []contrast.Parameter{{Model: "m", Name: "gain", Value: float64(i + 100*g + 10*k), Fits: 1}}
					if c.identified(group, condition, i) {
						r.Parameters[0].Identifiable = 1
					}
					all = append(all, r)
				}
			}
		}
		r := contrast.Compare(contrast.Design{}, all)
		for want, row := range map[*string]contrast.Row{
			&c.groups:     find(t, r, contrast.Groups, "gain", "rest", "patient"),
			&c.conditions: find(t, r, contrast.Conditions, "gain", "", "task"),
		} {
			if row.Withheld+row.Caution != *want || row.Finding != (row.Withheld == "") {
				t.Errorf("%s: by %s it is withheld as %q and cautioned as %q, and the finding is %t", c.name, row.Comparison, row.Withheld, row.Caution, row.Finding)
			}
		}
		if row := find(t, r, contrast.Interaction, "gain", "task", "patient"); (row.Withheld != "") != c.interactionWithheld {
			t.Errorf("%s: the interaction is withheld as %q", c.name, row.Withheld)
		}
	}
}

func TestAnOverallTestOfAFewDoesNotBarAPairOfMany(t *testing.T) {
	var all []contrast.Recording
	for i := range 12 {
		all = append(all, recording(i, "", "rest", values{hrv.SDNN: 0}), recording(i, "", "tilt", values{hrv.SDNN: float64(1 + i)}))
		if i < 3 {
			all = append(all, recording(i, "", "recovery", values{hrv.SDNN: float64(10*(i%2) - 5)}))
		}
	}
	r := contrast.Compare(contrast.Design{}, all)
	pair := find(t, r, contrast.Conditions, hrv.SDNN, "", "tilt")
	if overall := r.Rows[0]; overall.N != 3 || overall.Finding || !pair.Finding || pair.PHolm != 2*math.Pow(2, -11) {
		t.Errorf("%+v after %+v", pair, overall)
	}
}

// Six people who all change have a p of 1/32, which passes alone but not among three measures.
func TestPrimaryOutcomesAreAFamilyOfTheirOwn(t *testing.T) {
	var all []contrast.Recording
	for i := range 6 {
		for k := range 2 {
			x := float64((1 + i) * (1 + k))
			all = append(all, recording(i, "", fmt.Sprint(k), values{hrv.SDNN: x, hrv.RMSSD: x, hrv.HF: x, hrv.PNN50: x}))
		}
	}
	r := contrast.Compare(contrast.Design{Primary: []string{hrv.PNN50, hrv.BRSAlpha}}, all)
	primary, main := find(t, r, contrast.Conditions, hrv.PNN50, "", "1"), find(t, r, contrast.Conditions, hrv.SDNN, "", "1")
	if primary.PHolm != 1.0/32 || !primary.Finding || primary.TooSmall() || main.PHolm != 3.0/32 || main.Finding || !main.TooSmall() {
		t.Errorf("the primary outcome gives %+v, and a main measure %+v", primary, main)
	}
	if len(r.Families) != 2 || r.Families[0].Outcomes != contrast.PrimaryOutcomes || r.Families[0].Tests != 1 || r.Families[1].Tests != 3 {
		t.Errorf("the families are %+v", r.Families)
	}
	if said := strings.Join(r.Warnings, " "); !strings.Contains(said, "The primary outcome "+hrv.BRSAlpha+" was not tested") {
		t.Errorf("an outcome that nobody has gives %q", said)
	}
}

func TestUnequalRatesCautionGroupsUntilTheyAreAdjustedFor(t *testing.T) {
	var all []contrast.Recording
	for i := range 16 {
		meanRR := 1000 - 100*float64(i%2) + 7*float64(i)
		r := recording(i, fmt.Sprint("g", i%2), "", values{hrv.MeanRR: meanRR, hrv.RMSSD: meanRR/30 + float64(i%3)})
		r.Seconds, r.MeanRR, r.Covariates = 300, meanRR, []contrast.Covariate{{Name: "age", Number: float64(i * i % 7)}}
		all = append(all, r)
	}
	for covariate, want := range map[string]string{"age": "the groups' heart rates differ", hrv.MeanRR: ""} {
		r := contrast.Compare(contrast.Design{Adjust: []string{covariate}}, all)
		rate, rmssd := find(t, r, contrast.Groups, hrv.MeanRR, "", "g1"), find(t, r, contrast.Groups, hrv.RMSSD, "", "g1")
		adjusted := r.Adjusted[len(r.Adjusted)-1]
		if rate.Caution != "" || rmssd.Caution != "the groups' heart rates differ" || adjusted.Name != hrv.RMSSD || adjusted.Caution() != want {
			t.Errorf("adjusted for %s, the cautions are %q, %q and %q", covariate, rate.Caution, rmssd.Caution, adjusted.Caution())
		}
	}
}

func TestGroupsAreJudgedInTheirOwnConditionAndTheirChangesInBoth(t *testing.T) {
	var all []contrast.Recording
	for i := range 6 {
		for identifiable, condition := range []string{"rest", "task"} {
			r := recording(i, fmt.Sprint(i%2), condition, values{hrv.RMSSD: 30})
			r.Parameters = []contrast.Parameter{{Model: "m", Name: "gain", Value: float64(i), Fits: 1, Identifiable: identifiable}}
			all = append(all, r)
		}
	}
	r := contrast.Compare(contrast.Design{}, all)
	groups := find(t, r, contrast.Groups, "gain", "task", "1")
	interaction := find(t, r, contrast.Interaction, "gain", "task", "1")
	if groups.Withheld != "" || !strings.HasSuffix(interaction.Withheld, `in the group "0" in "rest"`) {
		t.Errorf("the groups are withheld as %q, and their changes as %q", groups.Withheld, interaction.Withheld)
	}
}

// Nobody has every condition, so there is no overall test. Nobody has both "rest" and "never" either.
func TestWithoutAnOverallTestEachPairStandsAlone(t *testing.T) {
	all := []contrast.Recording{recording(99, "", "never", values{hrv.SDNN: 1})}
	for i := range 8 {
		all = append(all,
			recording(i, "", "rest", values{hrv.SDNN: 0}), recording(i, "", "same", values{hrv.SDNN: 0}),
			recording(10+i, "", "rest", values{hrv.SDNN: 0}), recording(10+i, "", "higher", values{hrv.SDNN: float64(1 + i)}))
	}
	r := contrast.Compare(contrast.Design{Reference: "rest"}, all)
	if len(r.Rows) != 2 || r.Rows[0].Finding || !r.Rows[1].Finding {
		t.Errorf("the rows are %+v", r.Rows)
	}
}

func TestTheDesignCanWithholdAParameterOrTrustEveryFit(t *testing.T) {
	var all []contrast.Recording
	for i := range 6 {
		for _, condition := range []string{"rest", "task"} {
			r := recording(i, fmt.Sprint(i%2), condition, values{hrv.NIntervals: 1})
			r.Parameters = []contrast.Parameter{{Model: "m", Name: "gain", Value: float64(i), Fits: 1}}
			all = append(all, r)
		}
	}
	asked := func(model, parameter string, conditions []string) string {
		return fmt.Sprint(model, ":", parameter, conditions)
	}
	var got []string
	for _, row := range contrast.Compare(contrast.Design{Withheld: asked}, all).Rows {
		got = append(got, row.Withheld)
	}
	if strings.Join(got, " ") != "m:gain[rest task] m:gain[rest] m:gain[task] m:gain[rest task]" {
		t.Errorf("the rows are withheld as %q", got)
	}
	r := contrast.Compare(contrast.Design{EveryFit: true, Primary: []string{"m:gain"}}, all)
	if r.Rows[0].Withheld != "" || !r.Rows[0].Primary {
		t.Errorf("with every fit trusted, the row is %+v", r.Rows[0])
	}
}

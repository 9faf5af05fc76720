package contrast_test

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/expect"
	"github.com/hrvpipeline/hrv-pipeline/reports/contrast"
)

// described has measures on which each confounder bears, and is 300 s long at 60 beats a minute, with 10% lost.
func described(person int, group, condition string) contrast.Recording {
	r := recording(person, group, condition, values{hrv.DFAAlpha2: 1, hrv.SDNN: 50, hrv.HF: 400})
	r.Seconds = 300
	r.MeanRR = 1000
	r.LostShare = 0.1
	return r
}

func causesOf(r contrast.Result, comparison contrast.Comparison) (all contrast.Causes) {
	for _, row := range r.Rows {
		if row.Comparison == comparison {
			all |= row.Causes
		}
	}
	return all
}

// A large imbalance is cautioned in any study. A small one is, if the people are enough to show that it is consistent.
func TestEachConfounderIsCautionedFromItsLimits(t *testing.T) {
	longer := func(r *contrast.Recording, pct float64) { r.Seconds *= 1 + pct/100 }
	faster := func(r *contrast.Recording, pct float64) { r.MeanRR /= 1 + pct/100 }
	gappier := func(r *contrast.Recording, pct float64) { r.LostShare += pct / 100 }
	for _, c := range []struct {
		cause        contrast.Causes
		change       func(*contrast.Recording, float64)
		small, large float64
		says         string
	}{
		{contrast.UnequalLengths, longer, 3, 25, `a mean of 300 s in the group "x" and 375 s in the group "y".`},
		{contrast.UnequalRates, faster, 2, 10, `a mean of 60.0 beats a minute in the group "x" and 66.1 beats a minute in the group "y".`},
		{contrast.UnequalGaps, gappier, 1, 5, `a mean of 10.0% in the group "x" and 15.1% in the group "y".`},
	} {
		compare := func(people int, pct float64) contrast.Result {
			var all []contrast.Recording
			for i := range people {
				changed := described(people+i, "y", "")
				c.change(&changed, pct)
				all = append(all, described(i, "x", ""), changed)
			}
			return contrast.Compare(contrast.Design{}, all)
		}
		var got []contrast.Causes
		for _, r := range []contrast.Result{compare(3, c.large-0.1), compare(3, c.large+0.1), compare(4, c.small-0.1), compare(4, c.small+0.1)} {
			got = append(got, causesOf(r, contrast.Groups))
		}
		if !slices.Equal(got, []contrast.Causes{0, c.cause, 0, c.cause}) {
			t.Errorf("for %q, the causes are %q", c.cause, got)
		}
		expect.Says(t, strings.Join(compare(3, c.large+0.1).Warnings, " "), c.says)
	}
}

func TestAnImbalanceCautionsTheComparisonsThatItCouldExplain(t *testing.T) {
	const lengths = contrast.UnequalLengths
	for name, c := range map[string]struct {
		change func(r *contrast.Recording, person int)
		want   [3]contrast.Causes // of conditions, groups and the interaction
	}{
		"the task is longer": {func(r *contrast.Recording, _ int) {
			if r.Condition == "task" {
				r.Seconds = 600
			}
		}, [3]contrast.Causes{lengths, 0, lengths}},
		// The people's lengths differ so much that only a paired test sees this.
		"everybody's task is a little longer": {func(r *contrast.Recording, person int) {
			r.Seconds *= 1 + float64(person%4)
			if r.Condition == "task" {
				r.Seconds *= 1.05
			}
		}, [3]contrast.Causes{lengths, 0, lengths}},
		"the task raises the rate": {func(r *contrast.Recording, _ int) {
			if r.Condition == "task" {
				r.MeanRR = 600
			}
		}, [3]contrast.Causes{}},
		"one group is faster at rest": {func(r *contrast.Recording, _ int) {
			if r.Condition == "rest" && r.Group == "1" {
				r.MeanRR = 600
			}
		}, [3]contrast.Causes{0, contrast.UnequalRates, contrast.UnequalRates}},
		"one group is faster in the task": {func(r *contrast.Recording, _ int) {
			if r.Condition == "task" && r.Group == "1" {
				r.MeanRR = 600
			}
		}, [3]contrast.Causes{0, contrast.UnequalRates, contrast.UnequalRates}},
	} {
		var all []contrast.Recording
		for i := range 8 {
			for _, condition := range []string{"rest", "task"} {
				r := described(i, fmt.Sprint(i/4), condition)
				c.change(&r, i)
				all = append(all, r)
			}
		}
		r := contrast.Compare(contrast.Design{}, all)
		got := [3]contrast.Causes{causesOf(r, contrast.Conditions), causesOf(r, contrast.Groups), causesOf(r, contrast.Interaction)}
		if got != c.want {
			t.Errorf("%s: the causes are %q", name, got)
		}
	}
}

func TestAnOverallTestIsCautionedForAnyOfItsSides(t *testing.T) {
	var conditions, groups []contrast.Recording
	for i := range 9 {
		side := string(rune('a' + i%3))
		conditions = append(conditions, described(i/3, "", side))
		groups = append(groups, described(i, side, ""))
		if side == "c" {
			conditions[i].Seconds = 600
			groups[i].Seconds = 600
		}
	}
	design := contrast.Design{Explanations: map[contrast.Causes]string{contrast.UnequalLengths: "It matters."}}
	for want, all := range map[string][]contrast.Recording{"[ ac]": conditions, "[ ac bc]": groups} {
		r := contrast.Compare(design, all)
		var cautioned []string
		for _, row := range r.Rows {
			if row.Name == hrv.SDNN && row.Caution == "the recordings differ in length" {
				cautioned = append(cautioned, row.A+row.B)
			}
		}
		if fmt.Sprint(cautioned) != want || len(r.Warnings) != 1 || !strings.HasSuffix(r.Warnings[0], `"c". It matters.`) {
			t.Errorf("%q are cautioned, with the warnings %q", cautioned, r.Warnings)
		}
	}
}

func TestGroupsAreCautionedIfAFifthMoreBreatheInAnotherBand(t *testing.T) {
	for _, c := range []struct {
		x, y []float64 // the breathing rates of each group's first few, Hz
		want bool
	}{
		{nil, []float64{0.1}, false},
		{nil, []float64{0.1, 0.1, 0.04}, true},
		{nil, []float64{0.5, 0.5, 0.01}, true},
		{nil, []float64{0.15, 0.4, 0.4, 0.15, 0.15, 0.4}, false},
		{[]float64{0.1, 0.1, 0.1}, []float64{0.1, 0.1, 0.1}, false},
		{[]float64{0.5, 0.5, 0.5}, []float64{0.1, 0.1, 0.1}, true},
	} {
		var all []contrast.Recording
		for g, rates := range [][]float64{c.x, c.y} {
			for i := range 10 {
				r := described(len(all), fmt.Sprint(g), "")
				if i < len(rates) {
					r.BreathHz = rates[i]
				}
				all = append(all, r)
			}
		}
		if got := causesOf(contrast.Compare(contrast.Design{}, all), contrast.Groups); (got == contrast.UnequalBands) != c.want {
			t.Errorf("%+v gives the causes %q", c, got)
		}
	}
}

func TestLengthAndLossComeFromTheMeasuresIfTheyAreNotGiven(t *testing.T) {
	whole := values{hrv.NIntervals: 400, hrv.MeanRR: 500, hrv.DFAAlpha2: 1, hrv.SDNN: 1}
	gappy := maps.Clone(whole)
	gappy[hrv.NMissing] = 100
	r := contrast.Compare(contrast.Design{}, []contrast.Recording{recording(0, "", "a", whole), recording(0, "", "b", gappy)})
	expect.Says(t, strings.Join(r.Warnings, " "), `a mean of 200 s in "a" and 150 s in "b"`, `a mean of 0.0% in "a" and 25.0% in "b"`)
}

package contrast_test

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/expect"
	"github.com/hrvpipeline/hrv-pipeline/internal/rng"
	"github.com/hrvpipeline/hrv-pipeline/internal/shareddata"
	"github.com/hrvpipeline/hrv-pipeline/reports/contrast"
)

type values = map[string]float64

func recording(person int, group, condition string, splits ...values) contrast.Recording {
	r := contrast.Recording{Subject: fmt.Sprint("s", person), Group: group, Condition: condition}
	for _, v := range splits {
		r.Measures = append(r.Measures, hrv.Measures{Values: v})
	}
	return r
}

func find(t *testing.T, r contrast.Result, comparison contrast.Comparison, name, condition, b string) contrast.Row {
	t.Helper()
	i := slices.IndexFunc(r.Rows, func(row contrast.Row) bool {
		return row.Comparison == comparison && row.Name == name && row.Condition == condition && row.B == b
	})
	if i < 0 {
		t.Fatalf("no row for %s, %s, %q, %q", comparison, name, condition, b)
	}
	return r.Rows[i]
}

// People differ by hundreds, and the effect is 10 in one group and 30 in the other.
func TestATrialOfTwoGroupsBeforeAndAfter(t *testing.T) {
	var all []contrast.Recording
	for i := range 12 {
		group, level := []string{"control", "treated"}[i%2], 100*float64(i)
		after := level + 10 + 20*float64(i%2) + float64(i)/1000
		all = append(all, recording(i, group, "after", values{hrv.SDNN: after - 3, hrv.RMSSD: 1}, values{hrv.SDNN: after + 3}),
			recording(i, group, "before", values{hrv.SDNN: level, hrv.RMSSD: 1}))
	}
	all = append(all, recording(12, "control", "before", values{hrv.SDNN: 5}), recording(13, "treated", "before", values{hrv.SDNN: 5}), recording(13, "treated", "after"))
	slices.Reverse(all[:7])
	r := contrast.Compare(contrast.Design{Reference: "before"}, all)

	paired := find(t, r, contrast.Conditions, hrv.SDNN, "", "after")
	if paired.A != "before" || paired.N != 12 || paired.P != 2.0/4096 || paired.PHolm != 2*paired.P || !expect.Within(paired.Value, 20, 0.01) || !paired.Finding {
		t.Errorf("the change is %+v", paired)
	}
	if paired.LeftOut.String() != "s12, s13" || r.Lacking[0].Count != 0 || r.Lacking[1].String() != "s12, s13" {
		t.Errorf("left out: %v; lacking: %v", paired.LeftOut, r.Lacking)
	}
	interaction := find(t, r, contrast.Interaction, hrv.SDNN, "after", "treated")
	if interaction.N != 12 || interaction.P != 2.0/924 || !expect.Within(interaction.Value, 20, 0.01) || interaction.LeftOut.Count != 2 {
		t.Errorf("the interaction is %+v", interaction)
	}
	if before := find(t, r, contrast.Groups, hrv.SDNN, "before", "treated"); before.N != 14 || before.Finding {
		t.Errorf("the groups before are %+v", before)
	}
	if same := find(t, r, contrast.Conditions, hrv.RMSSD, "", "after"); same.P != 1 || same.Unchanged() != 12 {
		t.Errorf("no change gives %+v", same)
	}
}

func TestAPairIsNoFindingUnlessTheOverallTestIsOne(t *testing.T) {
	for _, c := range []struct {
		third func(i int) float64
		want  bool
	}{
		{func(int) float64 { return 2 }, true},
		{func(i int) float64 { return float64(10*(i%2) - 5) }, false}, // Friedman's statistic is 4
	} {
		var all []contrast.Recording
		for i := range 8 {
			for k, x := range []float64{0, 1, c.third(i)} {
				all = append(all, recording(i, "", fmt.Sprint(k), values{hrv.SDNN: x}))
			}
		}
		r := contrast.Compare(contrast.Design{}, all)
		if pair := find(t, r, contrast.Conditions, hrv.SDNN, "", "1"); r.Rows[0].Test != "friedman" || !expect.Between(pair.PHolm, 0, 0.05) || pair.Finding != c.want {
			t.Errorf("%+v after %+v", pair, r.Rows[0])
		}
	}
}

// The cohort is skewed, with large differences between people, true effects before
// the labels are shuffled, unequal numbers of splits and missing recordings.
func TestShuffledLabelsRejectOneTimeInTwenty(t *testing.T) {
	shareddata.Slow(t)
	const people, trials = 36, 3000
	stream := rng.New(1)
	shuffled := func(n int) []int {
		order := make([]int, n)
		for i := range order {
			j := int(stream.Float64() * float64(i+1))
			order[i], order[j] = order[j], i
		}
		return order
	}
	var cohort [people][3][]values
	for i := range cohort {
		level := stream.Normal()
		for k := range cohort[i] {
			for range (i*3 + k + 1) % 13 {
				cohort[i][k] = append(cohort[i][k], values{hrv.SDNN: math.Exp(level + 0.2*float64(k*(1+i%3)) + 0.3*stream.Normal())})
			}
		}
	}
	rejected, made, anyFinding := map[string]float64{}, map[string]float64{}, map[contrast.Comparison]float64{}
	for range trials {
		var all []contrast.Recording
		for i, group := range shuffled(people) {
			for k, condition := range shuffled(3) {
				all = append(all, recording(i, fmt.Sprint(group%3), fmt.Sprint(condition), cohort[i][k]...))
			}
		}
		found := map[contrast.Comparison]float64{}
		for _, row := range contrast.Compare(contrast.Design{}, all).Rows {
			kind := string(row.Comparison) + " by " + row.Test
			made[kind]++
			if row.P <= 0.05 {
				rejected[kind]++
			}
			if row.Finding {
				found[row.Comparison] = 1
			}
		}
		for comparison := range found {
			anyFinding[comparison]++
		}
	}
	page := fmt.Sprintf("# Contrasts with shuffled labels\n\nHow often do the [tests that compare conditions and groups](../statistics.md#what-changed-contrasts) see a difference where there is none?\n"+
		"The data are a synthetic cohort of %d people in three groups and three conditions, with skewed values and missing recordings. The labels\n"+
		"of its groups and conditions were shuffled %d times, so that any difference between them is due to chance.\n\n"+
		"Each row names a *contrast*, or comparison, and its test. A `condition` contrast is made within people, and a `group` contrast between\n"+
		"them. An `interaction` asks whether the groups change differently between conditions. The Friedman and Kruskal-Wallis tests compare\n"+
		"all three at once, and the others compare two. The figure is the percentage of the tests whose uncorrected p is at most 0.05. It should\n"+
		"be about 5, or a little less.\n\n| Contrast | p is at most 0.05, %% |\n| --- | --: |\n", people, trials)
	for _, kind := range slices.Sorted(maps.Keys(made)) {
		n := made[kind]
		page += fmt.Sprintf("| %s | %.1f |\n", kind, 100*rejected[kind]/n)
		rate := rejected[kind] / n
		if !expect.Between(rate, 0.035, 0.062) {
			t.Errorf("%s rejects %.1f%%", kind, 100*rate)
		}
	}
	shareddata.Publish(t, "contrasts", page)
	for comparison, n := range anyFinding {
		if !expect.Between(n/trials, 0, 0.062) {
			t.Errorf("%s has a false finding in %.1f%% of trials", comparison, 100*n/trials)
		}
	}
	if len(made) != 6 {
		t.Errorf("the tests made: %v", made)
	}
}

func TestWarnings(t *testing.T) {
	for _, c := range []struct {
		name   string
		design contrast.Design
		change func(i int, second *contrast.Recording)
		says   string
		marked []string
	}{
		{"paced within HF", contrast.Design{}, func(_ int, r *contrast.Recording) { r.BreathHz = 0.25 }, "", nil},
		{"slow", contrast.Design{}, func(_ int, r *contrast.Recording) { r.BreathHz = 0.1 }, `in "b", 10 of 10 breathe in the LF band (median 6.0 a minute)`, []string{hrv.HF}},
		{"slow in some", contrast.Design{}, func(i int, r *contrast.Recording) { r.BreathHz = []float64{0.1, 0, 0}[i%3] }, "4 of 10", []string{hrv.HF}},
		{"slow in one", contrast.Design{}, func(i int, r *contrast.Recording) { r.BreathHz = map[int]float64{0: 0.1}[i] }, "", nil},
		{"fast", contrast.Design{}, func(_ int, r *contrast.Recording) { r.BreathHz = 0.5 }, "outside both bands", []string{hrv.HF}},
		{"fast, in a wider band", contrast.Design{HF: hrv.Band{Low: 0.15, High: 1}}, func(_ int, r *contrast.Recording) { r.BreathHz = 0.5 }, "", nil},
		{"longer", contrast.Design{}, func(_ int, r *contrast.Recording) { r.Measures[0].Values[hrv.NIntervals] = 600 }, `300 s in "a" and 600 s in "b"`, []string{hrv.SDNN}},
		{"shorter, yet with more SDNN", contrast.Design{}, func(_ int, r *contrast.Recording) {
			r.Measures[0].Values[hrv.NIntervals], r.Measures[0].Values[hrv.SDNN] = 200, 80
		}, "differ in length", []string{hrv.SDNN}},
		{"other people", contrast.Design{}, func(_ int, r *contrast.Recording) { r.Subject += "b" }, "use the column group", nil},
		{"groups, one slow", contrast.Design{}, func(_ int, r *contrast.Recording) {
			r.Subject, r.Condition, r.Group, r.BreathHz = r.Subject+"b", "a", "y", 0.1
		}, `in the group "y" in "a", 10 of 10`, []string{hrv.HF}},
	} {
		var all []contrast.Recording
		for i := range 10 {
			for _, condition := range []string{"a", "b"} {
				all = append(all, recording(i, "x", condition, values{hrv.NIntervals: 300, hrv.MeanRR: 1000, hrv.SDNN: 50, hrv.HF: 400}))
			}
			c.change(i, &all[len(all)-1])
		}
		r := contrast.Compare(c.design, all)
		var marked []string
		for _, row := range r.Rows {
			if row.Caution != "" {
				marked = append(marked, row.Name)
			}
		}
		if said := strings.Join(r.Warnings, "\n"); !strings.Contains(said, c.says) || c.says == "" && said != "" || !slices.Equal(marked, c.marked) {
			t.Errorf("%s: marked %v, and said %q", c.name, marked, said)
		}
	}
}

func TestNothingToCompare(t *testing.T) {
	for _, all := range [][]contrast.Recording{nil, {recording(1, "", "")}, {recording(1, "a", "rest", values{hrv.SDNN: 1})}} {
		r := contrast.Compare(contrast.Design{}, all)
		want := "comparison model quantity a b n difference low high p p_holm "
		if got := r.Table(); got.Len() != 0 || r.Warnings != nil || !strings.HasPrefix(strings.Join(got.Names(), " "), want) {
			t.Errorf("got %+v", r)
		}
	}
}

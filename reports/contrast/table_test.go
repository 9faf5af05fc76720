package contrast_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/expect"
	"github.com/hrvpipeline/hrv-pipeline/reports/contrast"
	"github.com/hrvpipeline/hrv-pipeline/reports/internal/pagetest"
	"github.com/hrvpipeline/hrv-pipeline/reports/table"
)

// cells keeps some of a table's columns.
func cells(t table.Table, names string) table.Table {
	var kept table.Table
	for name := range strings.FieldsSeq(names) {
		column, _ := t.Column(name)
		kept = kept.With(column)
	}
	return kept
}

const headings = "comparison | model | quantity | a | b | n | difference | low | high | p | p_holm | condition | unit | test | " +
	"main | finding | caution | rank_biserial | median_a | median_b | n_a | n_b | n_unchanged | n_left_out | left_out | " +
	"q1_a | q3_a | q1_b | q3_b | exact | family | too_small"

// Six people all rise, so p is 2/2^6, and the interval runs from the least change to the greatest. The estimate
// is the 11th of the changes' 21 pairwise means. The quartiles of six values are the second and the fifth.
func TestTheRowOfAChange(t *testing.T) {
	var all []contrast.Recording
	for i, change := range []float64{1, 2, 3, 4, 5, 9} {
		before := 10 * float64(i+1)
		all = append(all,
			recording(i, "", "rest", values{hrv.SDNN: before, hrv.RMSSD: 7}),
			recording(i, "", "tilt", values{hrv.SDNN: before + change, hrv.RMSSD: 7}))
	}
	all = append(all, recording(6, "", "rest", values{hrv.SDNN: 1000}))
	pagetest.Rows(t, contrast.Compare(contrast.Design{}, all).Table(), headings,
		"condition | - | sdnn_ms | rest | tilt | 6 | 3.5 | 1 | 9 | 0.03125 | 0.0625 | - | ms | signed-rank | "+
			"true | false | - | 1 | 35 | 38.5 | 6 | 6 | 0 | 1 | s6 | 20 | 50 | 22 | 55 | true | main | true",
		"condition | - | rmssd_ms | rest | tilt | 6 | 0 | - | - | 1 | 1 | - | ms | signed-rank | "+
			"true | false | - | 0 | 7 | 7 | 6 | 6 | 6 | 1 | s6 | 7 | 7 | 7 | 7 | true | main | true")
}

// inGroups gives each group's people those values of SDNN, at rest.
func inGroups(groups ...[]float64) (all []contrast.Recording) {
	for g, sdnns := range groups {
		for _, sdnn := range sdnns {
			all = append(all, recording(len(all), string(rune('a'+g)), "rest", values{hrv.SDNN: sdnn}))
		}
	}
	return all
}

// Four and five people do not overlap, so p is 2/126. The interval runs from the 2nd of the 20 differences to the 19th.
func TestTheRowOfTwoGroups(t *testing.T) {
	r := contrast.Compare(contrast.Design{}, inGroups([]float64{1, 2, 3, 4}, []float64{11, 13, 15, 20, 30}))
	pagetest.Rows(t, r.Table(), headings,
		"group | - | sdnn_ms | a | b | 9 | 12.5 | 8 | 28 | 0.015873 | 0.015873 | rest | ms | rank-sum | "+
			"true | true | - | 1 | 2.5 | 15 | 4 | 5 | - | 0 | - | 1.5 | 3.5 | 12.5 | 22.5 | true | main | false")
}

// Of the 1680 ways to deal nine people into three groups, 6 part them fully. Each pair has 2 of 20.
func TestTheRowsOfThreeGroups(t *testing.T) {
	r := contrast.Compare(contrast.Design{}, inGroups([]float64{1, 2, 3}, []float64{11, 12, 13}, []float64{31, 32, 33}, []float64{5, 6}))
	pagetest.Rows(t, cells(r.Table(), "a b n n_a n_b test difference median_a p p_holm exact finding too_small"),
		"a | b | n | n_a | n_b | test | difference | median_a | p | p_holm | exact | finding | too_small",
		"- | - | 9 | - | - | kruskal-wallis | - | - | 0.0035714 | 0.0035714 | true | true | -",
		"a | b | 6 | 3 | 3 | rank-sum | 10 | 2 | 0.1 | 0.3 | true | false | true",
		"a | c | 6 | 3 | 3 | rank-sum | 30 | 2 | 0.1 | 0.3 | true | false | true",
		"b | c | 6 | 3 | 3 | rank-sum | 20 | 12 | 0.1 | 0.3 | true | false | true")
	if !slices.Equal(r.Warnings, []string{"Groups of under 3 people are not compared: d."}) {
		t.Errorf("it warns %q", r.Warnings)
	}
}

func TestManyGroupsHaveOnlyAnOverallTestOrAReference(t *testing.T) {
	for _, c := range []struct {
		groups    int
		reference string
		rows      int
	}{{6, "", 1 + 15}, {7, "", 1}, {7, "c", 1 + 6}} {
		var groups [][]float64
		for g := range c.groups {
			groups = append(groups, []float64{float64(3 * g), float64(3*g + 1), float64(3*g + 2)})
		}
		rows := contrast.Compare(contrast.Design{ReferenceGroup: c.reference}, inGroups(groups...)).Rows
		if len(rows) != c.rows || rows[0].Exact || !expect.Between(rows[0].P, 0.001, 0.01) {
			t.Errorf("%+v gives %d rows, and the overall p %g", c, len(rows), rows[0].P)
		}
	}
}

// Where everybody has the same order, Friedman's statistic is 2n. Counted, p is 6^(1-n); from chi-squared, it is exp(-n).
func TestTheOverallTestOfConditionsTakesThoseWhoHaveThemAll(t *testing.T) {
	for people, want := range map[int]string{
		3:  "friedman | 3 | 0.027778 | true | s99",
		21: "friedman | 21 | 7.5826e-10 | false | s99",
	} {
		all := []contrast.Recording{recording(99, "", "a", values{hrv.SDNN: 5}), recording(99, "", "b", values{hrv.SDNN: 4})}
		for i := range people {
			for k, condition := range []string{"a", "b", "c"} {
				all = append(all, recording(i, "", condition, values{hrv.SDNN: float64(i + k)}))
			}
		}
		r := contrast.Compare(contrast.Design{}, all)
		r.Rows = r.Rows[:1]
		pagetest.Rows(t, cells(r.Table(), "test n p exact left_out"), "test | n | p | exact | left_out", want)
		expect.Near(t, "those who lack a recording", float64(r.Rows[0].Unrecorded), 1, 0)
	}
}

// A study gives no measures to a recording whose rhythm is irregular. Its fitted values must not enter either.
func TestAnUnusableRecordingEntersNoContrast(t *testing.T) {
	var all []contrast.Recording
	for i := range 5 {
		for k, condition := range []string{"rest", "tilt"} {
			r := recording(i, "", condition, values{hrv.SDNN: float64(10 + k)})
			r.Parameters = []contrast.Parameter{{Model: "m", Name: "gain", Value: float64(5 + 2*k)}}
			all = append(all, r)
		}
	}
	all[1].Measures = nil
	all[1].Parameters[0].Value = 1000
	all[3].Parameters = nil // the second person's recording is usable, but has no fit
	r := contrast.Compare(contrast.Design{}, all)
	pagetest.Rows(t, cells(r.Table(), "model quantity n difference left_out family"),
		"model | quantity | n | difference | left_out | family",
		"- | sdnn_ms | 4 | 1 | s0 | main",
		"m | gain | 3 | 2 | s0, s1 | parameters")
	if r.Rows[1].Unrecorded != 1 || r.Lacking[1].String() != "s0" {
		t.Errorf("%d are unrecorded, and %q lack the tilt", r.Rows[1].Unrecorded, r.Lacking[1])
	}
}

func TestAPersonsRecordingsInOneConditionAreAveraged(t *testing.T) {
	second := recording(0, "", "a", values{hrv.SDNN: 20}, values{hrv.SDNN: 60}, values{hrv.SDNN: math.NaN()})
	second.Parameters = []contrast.Parameter{{Model: "z", Name: "gain", Value: 5}, {Model: "m", Name: "gain", Value: 6}}
	second.BreathHz = 0.1
	r := contrast.Compare(contrast.Design{Conditions: []string{"a"}, Reference: "absent"}, []contrast.Recording{
		recording(0, "", "b", values{hrv.SDNN: 1, hrv.HF: 1}), recording(0, "", "a", values{hrv.SDNN: 10, hrv.HF: 1}), second,
	})
	var got []string
	for _, q := range r.Quantities {
		got = append(got, fmt.Sprint(q.Phrase(), q.Values))
	}
	want := []string{"SDNN[[{0 30}] [{0 1}]]", "HF power[[{0 1}] [{0 1}]]", "gain (m)[[{0 6}] []]", "gain (z)[[{0 5}] []]"}
	if !slices.Equal(got, want) || r.Rows[1].Causes != contrast.UnequalBands {
		t.Errorf("got %q, with the causes %q", got, r.Rows[1].Causes)
	}
}

func TestEachQuantityIsInOneFamily(t *testing.T) {
	families := func(d contrast.Design, measures values) string {
		var got []string
		for _, family := range contrast.Compare(d, []contrast.Recording{recording(0, "", "a", measures), recording(0, "", "b", measures)}).Families {
			for _, q := range family.Quantities {
				got = append(got, string(family.Outcomes)+":"+q.Phrase())
			}
		}
		return strings.Join(got, ", ")
	}
	own := []hrv.Column{{Name: "porta", Label: "Porta's index"}}
	for want, got := range map[string]string{
		"main:mean RR, other:SD2":       families(contrast.Design{}, values{hrv.SD2: 1, hrv.MeanRR: 1, hrv.NIntervals: 9}),
		"main:SD2":                      families(contrast.Design{}, values{hrv.SD2: 1}),
		"primary:SD2, main:SDNN":        families(contrast.Design{Primary: []string{hrv.SD2}}, values{hrv.SD2: 1, hrv.SDNN: 1}),
		"main:Porta's index, other:SD2": families(contrast.Design{Extra: own}, values{hrv.SD2: 1, "porta": 1}),
	} {
		if got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestOnlyFiftyOfThoseLeftOutAreNamed(t *testing.T) {
	all := inGroups([]float64{1, 2, 3}, []float64{4, 5, 6})
	for i := range 70 {
		all = append(all, recording(100+i, string(rune('a'+i/30%2)), "rest"))
	}
	r := contrast.Compare(contrast.Design{}, all)
	for what, names := range map[string]contrast.Names{"the row": r.Rows[0].LeftOut, "the condition": r.Lacking[0]} {
		if names.Count != 70 || len(names.First) != 50 || !strings.HasSuffix(names.String(), " and 20 more") {
			t.Errorf("%s leaves out %s", what, names)
		}
	}
	expect.Says(t, contrast.Names{Count: 3, First: []string{"a", "b"}}.String(), "a, b and 1 more")
}

package contrast_test

import (
	"encoding/csv"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/expect"
	"github.com/hrvpipeline/hrv-pipeline/reports/contrast"
	"github.com/hrvpipeline/hrv-pipeline/reports/internal/pagetest"
)

// readCSV returns a file's rows by heading.
func readCSV(t *testing.T, path string) (rows []map[string]string) {
	t.Helper()
	content, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	lines, err := csv.NewReader(strings.NewReader(string(content))).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	for _, line := range lines[1:] {
		row := map[string]string{}
		for i, heading := range lines[0] {
			row[heading] = line[i]
		}
		rows = append(rows, row)
	}
	return rows
}

func madeUpPeople(t *testing.T) (all []contrast.Recording) {
	for i, person := range readCSV(t, "testdata/people.csv") {
		measures := values{}
		for _, name := range []string{hrv.MeanRR, hrv.RMSSD, hrv.SampEn} {
			measures[name], _ = strconv.ParseFloat(person[name], 64)
		}
		r := recording(i, person["group"], "", measures)
		if age, err := strconv.ParseFloat(person["age"], 64); err == nil {
			r.Covariates = append(r.Covariates, contrast.Covariate{Name: "age", Number: age})
		}
		for _, name := range []string{"sex", "site", "group"} {
			if person[name] != "" {
				r.Covariates = append(r.Covariates, contrast.Covariate{Name: name, Level: person[name]})
			}
		}
		all = append(all, r)
	}
	return all
}

func TestTheTableAdjustedEqualsRsLinearModel(t *testing.T) {
	r := contrast.Compare(contrast.Design{Adjust: []string{"age", "sex", "site", hrv.MeanRR}}, madeUpPeople(t))
	got, wanted := r.AdjustedTable(), readCSV(t, "testdata/adjusted.csv")
	if got.Len() != len(wanted) {
		t.Fatalf("%d rows, and R has %d", got.Len(), len(wanted))
	}
	for i, want := range wanted {
		want["scale"] = map[string]string{hrv.MeanRR: "linear", hrv.RMSSD: "log", hrv.SampEn: "linear"}[want["quantity"]]
		want["adjusted_for"] = "age,sex,site,mean_rr_ms"
		if want["quantity"] == hrv.MeanRR {
			want["adjusted_for"] = "age,sex,site"
		}
		for name, cell := range want {
			column, _ := got.Column(name)
			x, err := strconv.ParseFloat(cell, 64)
			isNear := err == nil && expect.Within(column.Number(i), x, 1e-9*math.Abs(x))
			if column.Exact(i) != cell && !isNear {
				t.Errorf("row %d: %s is %s, and in R %s", i+1, name, column.Exact(i), cell)
			}
		}
	}
	if said := strings.Join(r.Warnings, " "); !strings.Contains(said, "no value of age. They are those of s19, s2.") || !strings.Contains(said, "no value of sex. They are those of s34.") {
		t.Errorf("those who lack a covariate are not named: %s", said)
	}
}

func TestAReferenceGroupIsTheFirstOfEveryPair(t *testing.T) {
	r := contrast.Compare(contrast.Design{ReferenceGroup: "severe", Adjust: []string{"age"}}, madeUpPeople(t))
	var pairs []string
	for _, row := range r.Rows {
		if row.Name == hrv.MeanRR && !row.Overall() {
			pairs = append(pairs, row.B+" less "+row.A)
		}
	}
	control := find(t, r, contrast.Groups, hrv.MeanRR, "", "control")
	if !slices.Equal(pairs, []string{"control less severe", "mild less severe"}) || !(control.Value > 0) || r.Adjusted[0].A != "severe" || !(r.Adjusted[0].Value > 0) {
		t.Errorf("the pairs are %q, with %+v and %+v", pairs, control, r.Adjusted[0])
	}
}

// R would drop the covariate without a word, and pass the plain difference off as adjusted.
func TestACovariateThatGivesTheGroupsAwayGivesNoDifference(t *testing.T) {
	r := contrast.Compare(contrast.Design{Adjust: []string{"group"}}, madeUpPeople(t))
	if r.Adjusted != nil || !strings.Contains(strings.Join(r.Warnings, " "), "9 differences between groups could not be adjusted") {
		t.Errorf("it gives %+v, and says %q", r.Adjusted, r.Warnings)
	}
}

// In the logarithm of the gain, each year adds 0.1 and the group b adds 1. What is left is ±0.01, and follows neither.
// So the standard error is 0.01 sqrt(8/5) sqrt(1/2), and Student's t for five degrees of freedom is 2.5706.
func TestAParameterIsAdjustedOnTheScaleOfLogarithms(t *testing.T) {
	var all []contrast.Recording
	for i, residual := range []float64{0.01, -0.01, -0.01, 0.01, 0.01, -0.01, -0.01, 0.01} {
		age, inB := float64(i%4), float64(i/4)
		gain := math.Exp(0.1*age + inB + residual)
		r := recording(i, string(rune('a'+i/4)), "rest", values{hrv.NIntervals: 1})
		r.Covariates = []contrast.Covariate{{Name: "age", Number: age}}
		r.Parameters = []contrast.Parameter{{Model: "m", Name: "gain", Value: gain}, {Model: "m", Name: "loose", Value: gain, Fits: 1}}
		all = append(all, r)
	}
	// A person in no group is in no regression, and is not said to lack the covariate.
	all = append(all, recording(8, "", "rest", values{hrv.NIntervals: 1}))
	r := contrast.Compare(contrast.Design{Adjust: []string{"age"}}, all)
	pagetest.Rows(t, cells(r.AdjustedTable(), "model quantity condition a b n scale difference low high adjusted_for family finding caution"),
		"model | quantity | condition | a | b | n | scale | difference | low | high | adjusted_for | family | finding | caution",
		"m | gain | rest | a | b | 8 | log | 1 | 0.97701 | 1.023 | age | parameters | true | -",
		"m | loose | rest | a | b | 8 | log | 1 | 0.97701 | 1.023 | age | parameters | false | most fits leave the value undetermined")
	pagetest.Rows(t, contrast.Result{}.AdjustedTable(),
		"model | quantity | condition | a | b | n | scale | difference | low | high | p | p_holm | adjusted_for | family | finding | caution")
	if r.Adjusted[0].PHolm != r.Adjusted[0].P || r.Warnings != nil {
		t.Errorf("a withheld test weakens %+v, or it warns %q", r.Adjusted[0], r.Warnings)
	}
}

func TestAGroupWhosePeopleLackTheCovariateIsNotAdjusted(t *testing.T) {
	for lacking, want := range map[string][]string{"a": {"bc"}, "c": {"ab"}, "ab": nil} {
		all := inGroups([]float64{1, 2, 4}, []float64{11, 15, 13}, []float64{31, 32, 37})
		for i := range all {
			isFirstOfGroup := i%3 == 0
			if !isFirstOfGroup || !strings.Contains(lacking, all[i].Group) {
				all[i].Covariates = []contrast.Covariate{{Name: "age", Number: float64(i % 3)}}
			}
		}
		r := contrast.Compare(contrast.Design{Adjust: []string{"age"}}, all)
		var got []string
		for _, a := range r.Adjusted {
			got = append(got, a.A+a.B)
			expect.Near(t, "the people of the two other groups", float64(a.N), 6, 0)
		}
		if !slices.Equal(got, want) {
			t.Errorf("where some of %q lack it, %q are adjusted", lacking, got)
		}
	}
}

func TestAMeasureIsNotAdjustedForItself(t *testing.T) {
	r := contrast.Compare(contrast.Design{Adjust: []string{hrv.SDNN}}, inGroups([]float64{1, 2, 4}, []float64{11, 15, 13}))
	if r.Adjusted != nil || r.Warnings != nil || r.Covariates[0].Phrase() != "SDNN" {
		t.Errorf("it gives %+v, and says %q", r.Adjusted, r.Warnings)
	}
}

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
	"github.com/hrvpipeline/hrv-pipeline/reports/contrast"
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
			if agrees := column.Exact(i) == cell || err == nil && math.Abs(column.Number(i)-x) <= 1e-9*math.Abs(x); !agrees {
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

package tiltpage

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/hrvpipeline/hrv-pipeline/models/tilt"
	"github.com/hrvpipeline/hrv-pipeline/reports/fitted"
)

func TestTheBlindTestCountsEachPersonOnce(t *testing.T) {
	nan := math.NaN()
	none := Errors{nan, nan, nan, nan}
	c := Cohort{Blind: []Pair{
		{Subject: "a", Upright: Errors{1, 3, 2, 9}, Return: Errors{1, 2, nan, 3}},
		{Subject: "a", Upright: Errors{3, 5, 4, 9}, Return: none},
		{Subject: "a", Upright: Errors{nan, 50, 50, 50}, Return: none},
		{Subject: "b", Upright: Errors{8, 7, 6, 9}, Return: none},
	}}
	want := []string{"Blind test, upright (3 pairs of tilts): the model is off by 5.00 bpm. " +
		"The best plain rival is the person's own response, replayed, at 4.50; the model is nearer in 1 of 2 people. " +
		"This leaves out 1 pair in which the model's run failed."}
	if got := c.blindSummary(); !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
}

func TestThePapersRegressionIsOverPeople(t *testing.T) {
	var c Cohort
	for person := range 4 {
		for _, scatter := range []float64{-0.5, 0.5} {
			spec := tilt.New().Spec()
			values := spec.Defaults()
			if err := spec.Set(values, fmt.Sprint("Kv=", 1+float64(person)+scatter)); err != nil {
				t.Fatal(err)
			}
			name := fmt.Sprint(person)
			c.Tilts = append(c.Tilts, Tilt{Subject: name, Path: name, Spec: spec, Fit: fitted.Result{Values: values}, Response: Response{SDNN: 10 * float64(person)}})
		}
	}
	if line := c.KvOnSDNN(); line.N != 4 || !(math.Abs(line.R.Value-1) < 1e-12) || c.SharesFiles() {
		t.Errorf("got %+v", line)
	}
}

func TestALargeCohortWarnsOnceAndPlotsEveryGroup(t *testing.T) {
	var c Cohort
	for i := range 100 {
		c.Tilts = append(c.Tilts, Tilt{Subject: fmt.Sprint("s", i), Group: "control", Follows: true, Cautions: []Caution{{Kind: FallsBack}}})
	}
	c.Tilts[99].Group, c.Tilts[99].Cautions = "POTS", nil
	if warnings := c.Warnings(); len(warnings) != 2 || !strings.Contains(warnings[1], "falls back within the fitted intervals in 99 of 100 tilts: s0, s1,") {
		t.Errorf("got %q", warnings)
	}
	if shown := c.plotted(); len(shown) != mostPlotted || shown[mostPlotted-1].Group != "POTS" {
		t.Errorf("%d tilts are plotted, and the last is %s", len(shown), shown[len(shown)-1].Subject)
	}
}

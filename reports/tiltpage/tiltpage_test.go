package tiltpage

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/hrvpipeline/hrv-pipeline/data"
	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/expect"
	"github.com/hrvpipeline/hrv-pipeline/reports/figure"
	"github.com/hrvpipeline/hrv-pipeline/reports/internal/pagetest"
	"github.com/hrvpipeline/hrv-pipeline/reports/page"
	"github.com/hrvpipeline/hrv-pipeline/reports/repeatability"
	"github.com/hrvpipeline/hrv-pipeline/reports/repeatpage"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
)

func TestTheVerdictOnATilt(t *testing.T) {
	for name, c := range map[string]struct {
		change func(*Tilt)
		tone   page.Tone
		says   string
	}{
		"good": {func(*Tilt) {}, page.Good,
			"The fitted heart rate is off by 2.25 bpm on average. A rate that stayed at the supine 60.4 bpm would be off by 10.50 bpm. " +
				"A delayed exponential, which is a simple curve with no physiology in it, is off by 2.63 bpm. " +
				"The rate varies from beat to beat, so a smooth curve cannot be expected to come much nearer than 1.91 bpm. " +
				"At the full angle the recorded rate is 15.3 bpm above supine, and the mean interval is 200 ms shorter."},
		"cautioned":       {func(t *Tilt) { t.Cautions = []Caution{{}} }, page.Warning, ""},
		"not followed":    {func(t *Tilt) { t.Follows = false }, page.Bad, "explains little of this recording"},
		"near the bound":  {func(t *Tilt) { t.Gain = 0.949 * 16 }, page.Good, ""},
		"at the bound":    {func(t *Tilt) { t.Gain = 0.951 * 16 }, page.Bad, "Fit the blood volume"},
		"gain not fitted": {func(t *Tilt) { t.Gain, t.Fit.Combinations = 16, nil }, page.Good, ""},
		"slower":          {func(t *Tilt) { t.Rise, t.Shortening = -5, -90 }, page.Good, "5.0 bpm below supine, and the mean interval is 90 ms longer"},
		"barely moved":    {func(t *Tilt) { t.Rise, t.Shortening = 0.1, -2 }, page.Good, "0.1 bpm above supine, and the mean interval is 2 ms longer"},
		"barely shorter":  {func(t *Tilt) { t.Rise, t.Shortening = -0.1, 0.9 }, page.Good, "0.1 bpm below supine, and the mean interval is 1 ms shorter"},
		"never upright":   {func(t *Tilt) { t.Rise = nan }, page.Good, "than 1.91 bpm."},
	} {
		one := tilted("s", "")
		c.change(&one)
		callout := one.Page().Blocks[0].(page.Callout)
		if callout.Tone != c.tone || !strings.Contains(callout.Text, c.says) || strings.Contains(callout.Text, "NaN") {
			t.Errorf("%s: got %+v", name, callout)
		}
	}
}

func TestEachLineOfTheResponseHasItsOwnValues(t *testing.T) {
	plots := tilted("s", "").ResponseFigure().Figure.Plots
	want := map[string][]float64{
		"recorded": {61, nan}, "fitted": {60, 74}, "delayed exponential": {62, 76},
		"vagal share": {0.1, 4}, "sympathetic share": {0.2, 10},
	}
	lines := slices.Concat(pagetest.Marks[figure.Line](plots[0]), pagetest.Marks[figure.Line](plots[1]))
	for _, line := range lines {
		pagetest.Values(t, "the time since the onset", line.X, -1, 30)
		pagetest.Values(t, line.Label, line.Y, want[line.Label]...)
	}
	if len(lines) != len(want) {
		t.Errorf("there are %d lines", len(lines))
	}
}

func TestThePageOfATilt(t *testing.T) {
	one := tilted("s", "")
	one.Onset = 123456.789
	one.Down = nan
	text := pagetest.Outline(one.Page().Blocks)
	expect.Says(t, text, "Tilt: to 70 degrees over 20 s, from 123456.789 s\n", "Lowering: not given\n")
	expect.Omits(t, text, "Repeated fits")

	one = tilted("s", "")
	one.Notes = []string{"intervals in ms"}
	one.Repeats = append(one.Repeats, fit(2, 1, 3))
	text = pagetest.PageOutline(one.Page())
	expect.Says(t, text,
		"Lowering: over 30 s, from 400 s\nFitted intervals: 410, from 40.0 to 399.0 s\nSupine heart rate: 60.4 bpm\n"+
			"SDNN of all the fitted intervals: 80 ms\nSDNN while supine: 35 ms\n",
		`Box{Name:"combined_gain" Values:[2.25 3]`, `Box{Name:"Kv" Values:[0.75 1]`)
	if n := strings.Count(text, spec.Caveat); n != 1 {
		t.Errorf("the caveat is given %d times", n)
	}
	// Package fitpage words the middle of the page.
	opening, _, _ := strings.Cut(text, "## What this recording determines")
	_, ending, _ := strings.Cut(text, "## Repeated fits")
	expect.Golden(t, "testdata/tilt.txt", opening+"..."+ending)
}

func twoTilts() Cohort {
	first, second := tilted("a", "slow"), tilted("b", "")
	first.Repeats = append(first.Repeats, fit(2, 1, 3))
	first.Notes = []string{"intervals in ms"}
	second.Group = "POTS"
	second.Fit = fit(3, 1, 3.25)
	second.Fit.Parameters[0].Identifiable = false
	second.Gain = 4
	second.Protocol = Protocol{Onset: 200, Ramp: 2.5, Angle: 70, Down: nan}
	second.Response = Response{From: 150.4, To: 500, Rise: 30, Shortening: 300, ConstantError: 20.5, Floor: 2.086}
	second.ExponentialError = 3.374
	return Cohort{Tilts: []Tilt{first, second}}
}

func TestThePageOfACohort(t *testing.T) {
	c := twoTilts()
	want := []string{
		"Over 2 tilts, the median error of the fitted heart rate is 2.75 bpm; that of a constant rate is 15.50, " +
			"and that of a delayed exponential 3.00. Beat-to-beat variation sets a floor of about 2.00.",
		"Of the 2 fits, the recording determines the combined gain in 2, Ks in 1 and Kv in 0.",
	}
	if got := c.Summary(); !slices.Equal(got, want) {
		t.Errorf("the summary is %q", got)
	}
	text, _, hasMethods := strings.Cut(pagetest.PageOutline(c.Page()), "## Methods")
	if n := strings.Count(text, spec.Caveat); n != 1 || !hasMethods {
		t.Errorf("the caveat is given %d times, and the methods are there: %t", n, hasMethods)
	}
	expect.Golden(t, "testdata/cohort.txt", text)

	c.Blind = blindPairs()
	c.Refused = []data.Omitted{{Subject: "c", Path: "c.csv", Reason: "too short"}}
	c.Contrasts.Warnings = []string{"Nobody has both."}
	c.Repeatability = []repeatability.Row{{Model: "tilt", Parameter: "combined_gain"}}
	c.Tilts[1].Synthetic = true
	expect.Says(t, pagetest.PageOutline(c.Page()), "synthetic: true", "- When the fit to one tilt predicts",
		"## What differs", "Nobody has both.", "## Predicting a person's other tilts", "## Recordings not used\n- c.csv",
		"Repeatability between a person's tilts", pagetest.Outline(repeatpage.Blocks(c.Repeatability)))
}

func TestTheMethodsSayWhatWasDone(t *testing.T) {
	c := twoTilts()
	text := pagetest.Outline(c.MethodsBlocks())
	expect.Says(t, text,
		"rise to 70 degrees in 2.5 to 20 s.", "began 50 to 60 s before the onset, and lasted until 299 to 300 s after it.",
		"was known for 1 of 2 tilts", "The supine rate is the mean", "by least absolute error.", "extended by a column of blood",
		"varied Ks (0 to 12 1/s) and Kv (0.1 to 6 1/s).", "The fit held Rs = 3 s.", "The best of 2 fits", "The combined gain is", "The paper.")
	expect.Omits(t, text, "predicted", "Repeatability")

	c.Blind = blindPairs()
	expect.Says(t, pagetest.Outline(c.MethodsBlocks()), "error while upright and until 60 s after the table was level, beside")
	c.Blind = c.Blind[:1]
	expect.Says(t, pagetest.Outline(c.MethodsBlocks()), "error while upright, beside")
	expect.Says(t, pagetest.Outline(Cohort{Tilts: c.Tilts[:1]}.SingleTiltPage().Blocks), "was lowered was known, and no later beat")

	plain := c.Tilts[1]
	plain.Fit.Values[4] = 0 // no neck
	plain.Fit.Held = nil
	plain.Fit.Combinations = nil
	expect.Omits(t, pagetest.Outline(Cohort{Tilts: []Tilt{plain}}.MethodsBlocks()), "lowered", "neck", "held", "The best of", "combined gain")
}

func TestEachCautionIsWordedForOneTiltAndForACohort(t *testing.T) {
	for _, c := range []struct {
		caution     Caution
		one, forAll string
	}{
		{Caution{Kind: FewIntervals, Intervals: 150, Wanted: 200},
			"ends after 150 of the 200 intervals", "The recording has fewer intervals than were wanted in 1 of 2 tilts: b."},
		{Caution{Kind: EndsUpright, Seconds: 12},
			"ends 12 s before the table", "The recording ends before the table is lowered in 1 of 2 tilts: b."},
		{Caution{Kind: ShortSupine, Seconds: 13},
			"rests on only 13 s of beats", "The supine rate rests on few beats in 1 of 2 tilts: b. Any error in it goes into the gains."},
		{Caution{Kind: ShortUpright, Seconds: 14},
			"cover only 14 s at the full angle", "The fitted intervals cover little time at the full angle in 1 of 2 tilts: b."},
		{Caution{Kind: FallsBack, From: 90, To: 70, At: 300},
			"from 90 to 70 bpm at about 300 s", "The heart rate falls back within the fitted intervals in 1 of 2 tilts: b. " + loweredRemedy},
	} {
		expect.Says(t, c.caution.String(), c.one)
		cohort := twoTilts()
		cohort.Tilts[1].Cautions = []Caution{c.caution}
		if got := cohort.Warnings(); !slices.Equal(got, []string{spec.Caveat, c.forAll}) {
			t.Errorf("got %q", got)
		}
	}
}

func TestACohortWarnsOnceOfEachKind(t *testing.T) {
	c := twoTilts()
	c.Tilts[0].Follows = false
	c.Tilts[1].Gain = 16
	c.Tilts[1].Path = c.Tilts[0].Path
	c.Tilts[0].Diagnoses = []hrv.Warning{{Topic: "x", Finding: "odd", Remedy: "look"}}
	c.Tilts[1].Diagnoses = []hrv.Warning{{Topic: "x", Finding: "odder"}, {Topic: "y", Finding: "fast", Remedy: "slow"}}
	c.Record.Splits = []results.Split{{Subject: "a", Status: results.OK}, {Subject: "b", Condition: "again", Status: results.Duplicate}}
	expect.Says(t, strings.Join(c.Warnings(), "\n")+"\n",
		"Several subjects share a file.",
		"The intervals of b (again) are identical",
		"The model explains little of the heart rate in 1 of 2 tilts: a (slow). There, either",
		"The gain is at its upper bound in 1 of 2 tilts: b. The response",
		"\na (slow): odd; look. There is a warning of this kind for b too.\nb: fast; slow.\n")

	for _, tilts := range [][]Tilt{{tilted("a", "slow"), tilted("a", "fast")}, {{Subject: "a"}, {Subject: "b"}}} {
		if (Cohort{Tilts: tilts}).SharesFiles() {
			t.Errorf("%s and %s are taken for one person under two names", tilts[0].Name(), tilts[1].Name())
		}
	}
}

func TestARefusalNamesItsTilt(t *testing.T) {
	got := Cohort{Refused: []data.Omitted{
		{Path: "anna-slow.csv", Subject: "anna", Condition: "slow"},
		{Path: "anna.csv", Subject: "anna", Condition: "slow"},
		{Path: "slow.csv", Subject: "anna", Condition: "slow"},
	}}.Refusals()
	for i, prefix := range []string{"anna-slow.csv", "anna (slow): anna.csv", "anna (slow): slow.csv"} {
		if !strings.HasPrefix(got[i], prefix) {
			t.Errorf("got %q", got[i])
		}
	}
}

func TestALargeCohortNamesAFewAndPlotsEveryGroup(t *testing.T) {
	var c Cohort
	for i := range 100 {
		c.Tilts = append(c.Tilts, Tilt{Subject: fmt.Sprint(i), Group: "control"})
	}
	c.Tilts[99].Group = "POTS"
	for _, size := range []struct {
		tilts, plots, columns int
		named                 string
	}{
		{8, 8, 2, ": 0, 1, 2, 3, 4, 5, 6 and 7."},
		{9, 9, 4, ": 0, 1, 2, 3, 4, 5, 6, 7 and 1 more."},
		{100, 48, 4, " 7 and 92 more."},
	} {
		some := Cohort{Tilts: c.Tilts[:size.tilts]}
		expect.Says(t, some.Warnings()[0], size.named)
		f := some.RatesFigure()
		saysSo := strings.Contains(f.Caption, "Only 48 tilts")
		if len(f.Figure.Plots) != size.plots || f.Figure.Columns != size.columns || saysSo != (size.tilts > 48) {
			t.Errorf("%d tilts give %d plots in %d columns, under %q", size.tilts, len(f.Figure.Plots), f.Figure.Columns, f.Caption)
		}
	}
	if shown := c.plotted(); shown[46].Subject != "46" || shown[47].Group != "POTS" {
		t.Errorf("the last that are plotted are %s and %s", shown[46].Subject, shown[47].Subject)
	}
}

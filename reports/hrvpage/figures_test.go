package hrvpage_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/expect"
	"github.com/hrvpipeline/hrv-pipeline/reports/figure"
	"github.com/hrvpipeline/hrv-pipeline/reports/hrvpage"
	"github.com/hrvpipeline/hrv-pipeline/reports/internal/pagetest"
	"github.com/hrvpipeline/hrv-pipeline/reports/page"
)

func figuresOf(s hrv.Series, o hrv.Options) []page.Block {
	return hrvpage.Figures(hrvpage.Recording{Subject: "s", Flagged: s, Measured: s, Options: o})
}

func TestASampleShowsItsMedianAndQuartiles(t *testing.T) {
	// The quartiles of six values are the second and the fifth.
	cohort := hrvpage.Sample{Heading: "six"}
	for i, sdnn := range []float64{60, 10, 50, 20, 44, 30} {
		values := map[string]float64{hrv.SDNN: sdnn}
		if i < 2 {
			values[hrv.SampEn] = 1.2344 + float64(i)
		}
		cohort.Measures = append(cohort.Measures, hrv.Measures{Values: values, Reasons: map[string]string{hrv.HF: "too short"}})
	}
	one := hrvpage.Sample{Heading: "one", Measures: cohort.Measures[:1]}
	names := []string{hrv.SDNN, hrv.SampEn, hrv.HF}
	meaning := func(name string) string {
		column, _ := hrv.ColumnOf(name)
		return column.Meaning
	}
	pagetest.Rows(t, hrvpage.Measures("", names, cohort, one).(page.Table).Data,
		"Measure | six | one | What it tells",
		"SDNN (ms) | 37 (20 to 50) | 60 | "+meaning(hrv.SDNN),
		"Sample entropy | 1.73 (1.23 to 2.23; 2 of 6) | 1.23 | "+meaning(hrv.SampEn),
		"HF power (ms²) | - | - | "+meaning(hrv.HF))
	pagetest.Rows(t, hrvpage.Measures("", []string{hrv.SDNN, hrv.HF}, one).(page.Table).Data,
		"Measure | one | What it tells",
		"SDNN (ms) | 60 | "+meaning(hrv.SDNN),
		"HF power (ms²) | - | "+meaning(hrv.HF)+". No value: too short")
	pagetest.Rows(t, hrvpage.Measures("", names[:1], hrvpage.Sample{Heading: "none"}).(page.Table).Data,
		"Measure | none | What it tells", "SDNN (ms) | - | "+meaning(hrv.SDNN))
}

func TestFlaggedIntervalsAreDotsAtTheirValues(t *testing.T) {
	s := hrv.FromIntervals([]float64{1000, 600, 900, 5000, 500, 1000})
	s.Flags = []hrv.Flag{hrv.Valid, hrv.Ectopic, hrv.Valid, hrv.OutOfRange, hrv.Ectopic, hrv.Missing}
	f := pagetest.Figure(t, figuresOf(s, hrv.Options{}), "s-intervals")
	dots := pagetest.Marks[figure.Points](f.Figure.Plots[0])
	if len(dots) != 2 || dots[1].Label != hrv.Ectopic.String()+" (2)" || dots[1].Color != figure.Vermilion {
		t.Fatalf("the dots are %+v", dots)
	}
	pagetest.Values(t, "the pause, at 2.2 times the longest valid interval", slices.Concat(dots[0].X, dots[0].Y), 7.5, 2200)
	pagetest.Values(t, "the ectopic intervals", slices.Concat(dots[1].X, dots[1].Y), 1.6, 8, 600, 500)
	expect.Says(t, f.Caption, "Coloured dots", "Those over 2200 ms")
	expect.Omits(t, f.Caption, "At most")
}

func TestTheTachogramOfALongRecording(t *testing.T) {
	for flagged, want := range map[int]string{
		0:    "No interval was flagged as doubtful.",
		2000: "at their recorded values.",
		2001: "at their recorded values. At most 2000 of each kind are drawn.",
	} {
		s := hrv.FromIntervals(slices.Repeat([]float64{600}, 2100))
		s.Flags = slices.Concat(slices.Repeat([]hrv.Flag{hrv.Ectopic}, flagged), make([]hrv.Flag, 2100-flagged))
		f := pagetest.Figure(t, figuresOf(s, hrv.Options{}), "s-intervals")
		if !strings.HasSuffix(f.Caption, want) {
			t.Errorf("%d flagged intervals give %q", flagged, f.Caption)
		}
		for _, dots := range pagetest.Marks[figure.Points](f.Figure.Plots[0]) {
			pagetest.Values(t, "the first dot, in minutes", dots.X[:1], 0.01)
		}
	}
}

func TestAHistogramsBinsHoldWholeTicks(t *testing.T) {
	// A clock of 128 Hz, and a range of 60 ticks, give bins of two ticks.
	const tick = 1000.0 / 128
	var rr []float64
	for i := range 610 {
		rr = append(rr, tick*float64(100+i*7%61))
	}
	plot := pagetest.Figure(t, figuresOf(hrv.FromIntervals(rr), hrv.Options{}), "s-shapes").Figure.Plots[1]
	bars := pagetest.Marks[figure.Band](plot)[0]
	pagetest.Values(t, "the first edges", bars.X[:4], 99.5*tick, 101.5*tick, 101.5*tick, 103.5*tick)
	pagetest.Values(t, "the counts", bars.High, append(slices.Repeat([]float64{20}, 60), 10, 10)...)
	pagetest.Values(t, "the bases", bars.Low, make([]float64, 62)...)
}

func TestTheShapesOfARecording(t *testing.T) {
	var rr []float64
	for at := 0.0; at < 300; at += rr[len(rr)-1] / 1000 {
		rr = append(rr, 800+40*math.Sin(2*math.Pi*0.1*at))
	}
	f := pagetest.Figure(t, figuresOf(hrv.FromIntervals(rr), hrv.Options{BreathHz: 0.1}), "s-shapes")
	expect.Says(t, f.Caption, "with the bands shaded", "The mean breath")
	var edges []float64
	for _, band := range pagetest.Marks[figure.Span](f.Figure.Plots[2]) {
		edges = append(edges, band.From, band.To)
	}
	pagetest.Values(t, "the bands, and the top of the axis", append(edges, f.Figure.Plots[2].X.Max), 0.0033, 0.04, 0.04, 0.15, 0.15, 0.4, 0.4)
	breath := pagetest.Marks[figure.Line](f.Figure.Plots[3])[0]
	expect.Near(t, "the breath's length", slices.Max(breath.X), 10, 0.1)
	expect.Near(t, "its height", slices.Max(breath.Y), 40, 1)

	none := hrv.FromIntervals([]float64{800, 900})
	none.Flags = []hrv.Flag{hrv.Ectopic, hrv.Ectopic}
	f = pagetest.Figure(t, figuresOf(none, hrv.Options{}), "s-shapes")
	expect.Says(t, f.Caption, "There is no spectrum: ")
	if len(f.Figure.Plots) != 3 || f.Figure.Plots[1].Marks != nil {
		t.Errorf("no valid interval gives %+v", f.Figure.Plots)
	}
}

func TestTrendsAreInAUnitThatSuitsTheirLength(t *testing.T) {
	windows := []hrv.Measures{{}, {Values: map[string]float64{hrv.SDNN: 50}}}
	for _, c := range []struct {
		seconds, want float64
		label         string
	}{{1200, 1200, "time (s)"}, {1230, 20.5, "time (min)"}, {14400, 240, "time (min)"}, {14436, 4.01, "time (h)"}} {
		plot := hrvpage.Trends("s", []float64{0, c.seconds}, windows, []string{hrv.SDNN}).(page.Figure).Figure.Plots[0]
		line := pagetest.Marks[figure.Line](plot)[0]
		pagetest.Values(t, c.label, slices.Concat(line.X, line.Y), 0, c.want, math.NaN(), 50)
		if plot.X.Label != c.label || plot.Y.Label != "ms" || plot.Title != "SDNN" {
			t.Errorf("%g s give %+v", c.seconds, plot)
		}
	}
	for n, marks := range map[int]int{50: 2, 51: 1} {
		f := hrvpage.Trends("s", make([]float64, n), make([]hrv.Measures, n), slices.Repeat([]string{hrv.SDNN}, 4)).(page.Figure).Figure
		if len(f.Plots[0].Marks) != marks || f.Columns != 3 {
			t.Errorf("%d windows give %d marks, in %d columns", n, len(f.Plots[0].Marks), f.Columns)
		}
	}
}

func TestHowARecordingIsDrawn(t *testing.T) {
	var rr []float64
	for i := range 400 {
		rr = append(rr, 800+math.Round(40*math.Sin(float64(i)/2)+10*math.Sin(float64(i*i))))
	}
	s := hrv.FromIntervals(rr)
	s.Flags = make([]hrv.Flag, len(rr))
	s.Flags[100] = hrv.Ectopic
	expect.Golden(t, "testdata/recording.txt", pagetest.Outline(figuresOf(s, hrv.Options{BreathHz: 0.1})))
}

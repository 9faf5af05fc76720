package study

import (
	"fmt"
	"math"
	"reflect"
	"strings"

	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/expect"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/reports/figure"
	"github.com/hrvpipeline/hrv-pipeline/reports/internal/studytest"
	"github.com/hrvpipeline/hrv-pipeline/reports/page"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
)

func reportOn(s results.Study) *report { return newReport(s, s.Validate(), nil) }

func worked() *report { return reportOn(studytest.Worked()) }

func fitted(model string) results.Source { return results.Source{Model: model, Arm: results.Fitted} }

// markdown renders blocks, without the escapes that would clutter a test.
func markdown(blocks ...page.Block) string {
	text := string(page.Page{Blocks: blocks}.Files("p")["p.md"])
	return strings.NewReplacer(`\`, "", "&lt;", "<").Replace(text)
}

// written renders one part of a report.
func written(r *report, part func()) string { return markdown(r.capture(part)...) }

// expectRow fails unless a table has a row with just these cells.
func expectRow(t *testing.T, text string, cells ...string) {
	t.Helper()
	expect.Says(t, text, "\n| "+strings.Join(cells, " | ")+" |\n")
}

func expectText(t *testing.T, got, want string) {
	t.Helper()
	if got != want {
		t.Errorf("got  %q\nwant %q", got, want)
	}
}

// setAgreement changes one row of some tests.
func setAgreement(tests results.Tests, source results.Source, measure string, change func(*results.Agreement)) {
	for i := range tests.Wilcoxon {
		if a := &tests.Wilcoxon[i]; a.Source == source && a.Measure == measure {
			change(a)
		}
	}
}

// wave is two minutes of intervals that swing about a mean, with pressures if asked.
func wave(meanMs, swingMs float64, withPressure bool) hrv.Series {
	rr := make([]float64, 150)
	for i := range rr {
		rr[i] = meanMs + swingMs*math.Sin(float64(i))
	}
	s := hrv.FromIntervals(rr)
	if withPressure {
		s.Systolic = each(rr, func(ms float64) float64 { return ms / 7 })
		s.Diastolic = each(rr, func(ms float64) float64 { return ms / 11 })
	}
	return s
}

// exampleOf has the beats of one of the worked study's splits. Near's derived run has failed.
func exampleOf(subject string, split int) results.Example {
	key := func(model string, arm results.Arm) results.Key {
		return results.Key{Subject: subject, Split: split, Model: model, Arm: arm}
	}
	trace := models.Signals{T: []float64{0, 1}, Columns: []models.Signal{{Name: "pressure_mmhg", Values: []float64{80, 120}}}}
	return results.Example{
		Subject: subject, Split: split, Why: "an example",
		Beats: []results.Beats{
			{Key: key("", results.Recorded), Series: wave(800, 40, true)},
			{Key: key("near", results.Fitted), Series: wave(810, 30, false)},
			{Key: key("far", results.Fitted), Series: wave(820, 20, true)},
			{Key: key("far", results.Derived), Series: wave(900, 90, true)},
		},
		Traces: []results.Trace{{Key: key("far", results.Fitted), Signals: trace}},
	}
}

// outline writes blocks as text, with the tones and the figures' contents that Markdown does not show.
func outline(blocks []page.Block) string {
	var lines []string
	for _, block := range blocks {
		switch b := block.(type) {
		case page.Fold:
			lines = append(lines, "FOLD "+b.Summary, outline(b.Blocks), "END OF FOLD")
		case page.Figure:
			lines = append(lines, "FIGURE "+b.Name+": "+b.Caption, outlineFigure(b.Figure))
		case page.Table:
			lines = append(lines, outlineTable(b))
		case page.Callout:
			lines = append(lines, "CALLOUT "+string(b.Tone), plainly(b))
		default:
			lines = append(lines, plainly(b))
		}
	}
	return strings.Join(lines, "\n")
}

func plainly(b page.Block) string { return strings.TrimSpace(strings.TrimPrefix(markdown(b), "#")) }

func outlineTable(t page.Table) string {
	lines := []string{plainly(t)}
	var tones []string
	for i := range t.Data.Len() {
		for j := range t.Data.Columns {
			if t.Tone != nil && t.Tone(i, j) != page.Plain {
				tones = append(tones, fmt.Sprintf("%d,%d %s", i, j, t.Tone(i, j)))
			}
		}
	}
	lines = append(lines, strings.Join(tones, "; "), sentences(t.PictureTitle, t.PictureCaption))
	return strings.Join(where(append(lines, each(t.Pictures, outlineFigure)...), notEmpty), "\n")
}

func outlineFigure(f figure.Figure) string {
	lines := []string{fmt.Sprintf("  %d columns, %g by %g", f.Columns, f.Width, f.Height)}
	for _, p := range f.Plots {
		lines = append(lines, "  "+brief(reflect.ValueOf(p)))
	}
	return strings.Join(lines, "\n")
}

// brief writes a value's exported fields that are not zero, and a run of numbers as its length and mean.
func brief(v reflect.Value) string {
	var parts []string
	switch v.Kind() {
	case reflect.Interface:
		return v.Elem().Type().Name() + brief(v.Elem())
	case reflect.Float64:
		return fmt.Sprintf("%.4g", v.Float())
	case reflect.Slice:
		if x, ok := v.Interface().([]float64); ok {
			return fmt.Sprintf("%d~%.4g", len(x), floats.Sum(x)/float64(len(x)))
		}
		for i := range v.Len() {
			parts = append(parts, brief(v.Index(i)))
		}
	case reflect.Struct:
		for field, value := range v.Fields() {
			if field.IsExported() && !value.IsZero() {
				parts = append(parts, field.Name+":"+brief(value))
			}
		}
	default:
		return fmt.Sprint(v)
	}
	return "{" + strings.Join(parts, " ") + "}"
}

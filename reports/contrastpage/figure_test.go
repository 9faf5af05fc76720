package contrastpage_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/expect"
	"github.com/hrvpipeline/hrv-pipeline/reports/contrast"
	"github.com/hrvpipeline/hrv-pipeline/reports/contrastpage"
	"github.com/hrvpipeline/hrv-pipeline/reports/figure"
	"github.com/hrvpipeline/hrv-pipeline/reports/internal/pagetest"
	"github.com/hrvpipeline/hrv-pipeline/reports/page"
)

func person(i int, group, condition string, values map[string]float64) contrast.Recording {
	return contrast.Recording{Subject: fmt.Sprint(i), Group: group, Condition: condition, Measures: []hrv.Measures{{Values: values}}}
}

func sdnn(x float64) map[string]float64 { return map[string]float64{hrv.SDNN: x} }

func figureOf(t *testing.T, r contrast.Result) page.Figure {
	return pagetest.Find(t, contrastpage.Blocks(r), func(page.Figure) bool { return true })
}

func TestTheMediansAreOfThePeopleWhoAreCompared(t *testing.T) {
	nan := math.NaN()
	plot := figureOf(t, contrast.Compare(contrast.Design{}, []contrast.Recording{
		person(0, "", "a", sdnn(10)), person(0, "", "b", sdnn(12)), person(0, "", "c", sdnn(14)),
		person(1, "", "a", sdnn(20)), person(1, "", "c", sdnn(30)),
		person(2, "", "a", sdnn(90)), // has only the reference
		person(3, "", "b", sdnn(99)), // lacks it
	})).Figure.Plots[0]
	lines := pagetest.Marks[figure.Line](plot)
	pagetest.Values(t, "the people's conditions", lines[0].X, 0, 1, 2, nan, 0, 2, nan, 0, nan, 1, nan)
	pagetest.Values(t, "their values", lines[0].Y, 10, 12, 14, nan, 20, 30, nan, 90, nan, 99, nan)
	pagetest.Values(t, "the medians", slices.Concat(lines[1].X, lines[1].Y), 0, 1, 2, 15, 12, 22)
	if plot.Notes[0] != "n = 2, 1, 2" || lines[1].Color != figure.Black {
		t.Errorf("the plot is %+v", plot)
	}
}

func TestEachGroupHasItsOwnBox(t *testing.T) {
	var all []contrast.Recording
	for i, x := range []float64{1, 20, 2, 30, 3, 40, 4} {
		all = append(all, person(i, fmt.Sprint("g", i%2), "", sdnn(x)))
	}
	plot := figureOf(t, contrast.Compare(contrast.Design{}, all)).Figure.Plots[0]
	boxes := pagetest.Marks[figure.Box](plot)
	pagetest.Values(t, "the first box", boxes[0].Values, 1, 2, 3, 4)
	pagetest.Values(t, "the second box", boxes[1].Values, 20, 30, 40)
	if plot.Notes[0] != "n = 4, 3" || boxes[1].Name != "g1" || boxes[1].Color != figure.Orange {
		t.Errorf("the plot is %+v", plot)
	}
}

func TestAWideRangeIsDrawnOnALogarithmicScale(t *testing.T) {
	for ends, want := range map[[2]float64]bool{{0.5, 7.4}: false, {0.5, 7.6}: true, {0, 100}: false} {
		r := contrast.Compare(contrast.Design{}, []contrast.Recording{person(0, "", "a", sdnn(ends[1])), person(0, "", "b", sdnn(ends[0]))})
		if got := figureOf(t, r).Figure.Plots[0].Y.Log; got != want {
			t.Errorf("%v is logarithmic: %t", ends, got)
		}
	}
}

func TestWhichQuantitiesArePlotted(t *testing.T) {
	titles := func(rows ...contrast.Row) string {
		r := resultOf(rows...)
		for _, row := range rows {
			r.Quantities = append(r.Quantities, row.Quantity)
			row.Values = make([][]contrast.Value, 2)
		}
		f := figureOf(t, r).Figure
		var titles []string
		for _, plot := range f.Plots {
			titles = append(titles, plot.Title)
		}
		return fmt.Sprintf("%s in %d columns", strings.Join(titles, ", "), f.Columns)
	}
	row := func(q contrast.Quantity, isFinding bool, withheld string) contrast.Row {
		q.Label = q.Name
		return contrast.Row{Comparison: contrast.Conditions, Quantity: &q, A: "rest", B: "tilt", Finding: isFinding, Withheld: withheld}
	}
	vlf := row(contrast.Quantity{Name: hrv.VLF, Main: true}, true, "")
	main := row(contrast.Quantity{Name: "main", Main: true}, false, "")
	got := titles(vlf, main,
		row(contrast.Quantity{Name: "other"}, true, ""),
		row(contrast.Quantity{Name: "primary", Primary: true}, false, ""),
		row(contrast.Quantity{Name: "withheld", Model: "m", Primary: true}, false, "bad"),
		row(contrast.Quantity{Name: "found", Model: "m"}, true, ""),
		row(contrast.Quantity{Name: "unproven", Model: "m"}, false, ""))
	expect.Says(t, got, "(A) main, (B) primary, (C) found (m) in 3 columns")
	expect.Says(t, titles(vlf), "(A) "+hrv.VLF+" in 1 columns")
	expect.Says(t, titles(slices.Repeat([]contrast.Row{main}, 13)...), "(L) main in 4 columns")
}

// Each of these cohorts has one more person, who has no recording.
func TestALargeFigureSaysWhatItLeavesOut(t *testing.T) {
	for _, c := range []struct {
		people, groups, conditions int
		marks                      int
		says                       string
	}{
		{99, 6, 8, 1 + 6 + 6, "n counts them."},
		{100, 7, 9, 2, "Only 100 of the 101 people have a line, chosen evenly through the list; that does not affect the medians. Only the first 8 conditions are drawn."},
		{18, 6, 1, 6, "box lengths."},
		{21, 7, 1, 6, "Only the first 6 groups are drawn."},
	} {
		f := figureOf(t, cohort(c.people, c.groups, strings.Fields("a b c d e f g h i")[:c.conditions]...))
		plot := f.Figure.Plots[0]
		if !strings.HasSuffix(f.Caption, c.says) || len(plot.Marks) != c.marks || len(plot.X.Categories) > 8 {
			t.Errorf("%+v gives %d marks under %q", c, len(plot.Marks), f.Caption)
		}
	}
	// Of 200 people every second one is drawn. Their SDNN starts at 40 ms, and rises by 1 with each.
	thin := figureOf(t, cohort(199, 1, "a", "b")).Figure.Plots[1].Marks[0].(figure.Line)
	pagetest.Values(t, "the first two lines", thin.Y[:5], 40, 50, math.NaN(), 42, 52)
	expect.Near(t, "points and breaks", float64(len(thin.Y)), 300, 0)
}

func TestTheWholeSectionOfASmallTrial(t *testing.T) {
	var all []contrast.Recording
	for i := range 8 {
		group, before := fmt.Sprint("g", i%2), float64(40+3*i)
		after := before + float64(1+i+20*(i%2))
		all = append(all, person(i, group, "before", sdnn(before)), person(i, group, "after", sdnn(after)))
	}
	r := contrast.Compare(contrast.Design{}, all)
	expect.Golden(t, "testdata/trial.txt", outline(r))
	expect.Says(t, contrastpage.Methods(r), "Holm")
}

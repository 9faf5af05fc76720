package figure

import (
	"bytes"
	"encoding/xml"
	"math"
	"regexp"
	"slices"
	"testing"

	"gonum.org/v1/plot/vg"
	"pgregory.net/rapid"

	"github.com/hrvpipeline/hrv-pipeline/internal/rng"
)

func texts(svg []byte) ([]string, error) {
	var parsed struct {
		Texts []string `xml:"text"`
	}
	err := xml.Unmarshal(svg, &parsed)
	return parsed.Texts, err
}

// wild matches a coordinate far off any page, as a NaN or an infinity would give.
var wild = regexp.MustCompile(`d="[^"]*\d{7}|[xy]="-?\d{7}`)

func TestAnyDataGivesValidSVG(t *testing.T) {
	number := rapid.OneOf(rapid.Float64Range(-10, 10), rapid.Float64(),
		rapid.SampledFrom([]float64{0, 1, 1 + 1e-15, math.NaN(), math.Inf(1), math.Inf(-1), math.MaxFloat64, 5e-324}))
	series := rapid.SliceOfN(number, 0, 6)
	rapid.Check(t, func(t *rapid.T) {
		x, y, name := series.Draw(t, "x"), series.Draw(t, "y"), rapid.String().Draw(t, "name")
		a, b, c := number.Draw(t, "a"), number.Draw(t, "b"), number.Draw(t, "c")
		axis := Axis{Label: name, Log: rapid.Bool().Draw(t, "log")}
		if rapid.Bool().Draw(t, "fixed") {
			axis.Min, axis.Max = a, b
		}
		svg := Grid(2,
			Plot{Title: name, X: axis, Y: axis, Square: rapid.Bool().Draw(t, "square"), Marks: []Mark{
				Line{Label: name, X: x, Y: y}, Points{X: y, Y: x}, Band{X: x, Low: y, High: x}, HLine{Y: c}, VLine{X: c}, Diagonal{}, Span{From: b, To: c},
			}},
			Boxes(name, axis, Box{Name: name, Values: x}, Box{Values: y}),
			Bars(name, axis, Bar{Name: name, Value: a, Low: b, High: c}),
			Intervals(name, axis, Interval{Value: c, Low: a, High: b}),
			Correlations(name, []string{name, "b"}, [][]float64{x, y}), Plot{}).SVG()
		if _, err := texts(svg); err != nil || wild.Match(svg) {
			t.Fatalf("%v: %s", err, wild.Find(svg))
		}
	})
}

func TestLabelsAndTicks(t *testing.T) {
	f := Grid(2, Plot{Title: "<b>&", X: Axis{Max: 0.3}, Y: Axis{Log: true}, Marks: []Mark{Line{Label: "a", X: []float64{0, 0.3}, Y: []float64{1, 1000}}}}, Plot{})
	f.Stamp = "stamp"
	got, err := texts(f.SVG())
	want := []string{"stamp", "a", "<b>&", "0", "0.05", "0.1", "0.15", "0.2", "0.25", "0.3", "1", "10", "100", "1000", "no data"}
	if err != nil || !slices.Equal(got, want) {
		t.Errorf("got %q (%v)", got, err)
	}
}

func TestThinningKeepsPeaksAndOutliers(t *testing.T) {
	stream := rng.New(1)
	points := make([]vg.Point, 100_000)
	for i := range points {
		points[i] = vg.Point{X: vg.Length(i) / 200, Y: vg.Length(100 + 20*stream.Normal())}
	}
	points[54_321].Y = 900
	peak := points[54_321]
	if line := thinLine(points); len(line) > 4*500 || !slices.Contains(line, peak) {
		t.Errorf("the line has %d points", len(line))
	}
	if dots := thinPoints(points); len(dots) > maxPoints || !slices.Contains(dots, peak) {
		t.Errorf("there are %d dots", len(dots))
	}
}

func TestThinningMergesOnlyDotsThatCoincide(t *testing.T) {
	dots := thinPoints([]vg.Point{{X: 0, Y: 0}, {X: 0.1, Y: 0.1}, {X: 1, Y: 0}, {X: 0, Y: 1}})
	if !slices.Equal(dots, []vg.Point{{X: 0, Y: 0}, {X: 1, Y: 0}, {X: 0, Y: 1}}) {
		t.Errorf("got %v", dots)
	}
}

func TestANullBreaksALine(t *testing.T) {
	svg := One(Plot{Marks: []Mark{Line{X: []float64{0, 1, 2, 3, 4}, Y: []float64{0, 1, math.NaN(), 0, 1}, Color: Vermilion}}}).SVG()
	if path := regexp.MustCompile(`d="([^"]*)" stroke="#d55e00"`).FindSubmatch(svg); path == nil || bytes.Count(path[1], []byte("m")) != 2 {
		t.Errorf("got %s", path)
	}
}

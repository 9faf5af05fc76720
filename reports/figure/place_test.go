package figure

import (
	"encoding/xml"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/hrvpipeline/hrv-pipeline/internal/expect"
)

// drawing is an SVG as a viewer would read it.
type drawing struct {
	Paths []struct {
		Steps  string `xml:"d,attr"`
		Stroke string `xml:"stroke,attr"`
		Fill   string `xml:"fill,attr"`
	} `xml:"path"`
	Texts []struct {
		X      float64 `xml:"x,attr"`
		Y      float64 `xml:"y,attr"`
		Length float64 `xml:"textLength,attr"`
		Text   string  `xml:",chardata"`
	} `xml:"text"`
}

func read(t *testing.T, f Figure) (d drawing) {
	t.Helper()
	if err := xml.Unmarshal(f.SVG(), &d); err != nil {
		t.Fatal(err)
	}
	return d
}

var pathStep = regexp.MustCompile(`([mlh])(-?\d+) ?(-?\d+)?`)

// corners returns the points of every path in a colour, in the page's own units.
func (d drawing) corners(color string) (xs, ys []float64) {
	for _, path := range d.Paths {
		if path.Stroke != color && path.Fill != color {
			continue
		}
		var x, y float64
		for _, step := range pathStep.FindAllStringSubmatch(path.Steps, -1) {
			dx, _ := strconv.ParseFloat(step[2], 64)
			dy, _ := strconv.ParseFloat(step[3], 64) // zero after h
			x += dx
			y += dy
			xs = append(xs, x)
			ys = append(ys, y)
		}
	}
	return xs, ys
}

const (
	grid      = "#e8e8e8"
	vermilion = "#d55e00"
)

// readOff gives the distinct places of some points, to a tenth, on an axis whose ends are 0 and 10.
func readOff(points []float64, zero, ten float64) string {
	var values []float64
	for _, p := range points {
		values = append(values, math.Abs(math.Round(100*(p-zero)/(ten-zero))/10))
	}
	slices.Sort(values)
	return fmt.Sprint(slices.Compact(values))
}

// A reader finds a value by the grid, so each mark is measured against that.
func TestEachMarkLandsAtItsValues(t *testing.T) {
	const c = Vermilion
	thirteen := []float64{0.5, 3, 4, 4, 4.5, 4.5, 5, 5.5, 5.5, 6, 6, 8.9, 9.1}
	for name, test := range map[string]struct {
		mark   Mark
		xs, ys string
	}{
		"points":            {Points{X: []float64{1, 7, 11, 2}, Y: []float64{3, 9, 5, -1}, Color: c}, "[1 7]", "[3 9]"},
		"line":              {Line{X: []float64{1, 4, 7}, Y: []float64{3, 9, 2}, Color: c}, "[1 4 7]", "[2 3 9]"},
		"clipped line":      {Line{X: []float64{2, 4}, Y: []float64{5, 15}, Color: c}, "[2 3]", "[5 10]"},
		"lone point":        {Line{X: []float64{1, 2, 3}, Y: []float64{3, math.NaN(), 12}, Color: c}, "[1]", "[3]"},
		"band":              {Band{X: []float64{1, 4, 5}, Low: []float64{2, 3, math.NaN()}, High: []float64{6, 12, 7}, Color: c}, "[1 4]", "[2 3 6 10]"},
		"horizontal guide":  {HLine{Y: 3, Color: c}, "[0 10]", "[3]"},
		"vertical guide":    {VLine{X: 3, Color: c}, "[3]", "[0 10]"},
		"guide outside":     {VLine{X: 11, Color: c}, "[]", "[]"},
		"span":              {Span{From: 2, To: 15, Color: c}, "[2 10]", "[0 10]"},
		"span without end":  {Span{From: 2, To: math.NaN(), Color: c}, "[]", "[]"},
		"bar":               {Bar{At: 5, Thickness: 2, Value: 7, Color: c}, "[0 7]", "[4 6]"},
		"bar without value": {Bar{At: 5, Thickness: 2, Value: math.NaN(), Color: c}, "[]", "[]"},
		"bar without width": {Bar{At: 5, Thickness: math.NaN(), Value: 7, Color: c}, "[]", "[]"},
		"interval":          {Interval{At: 5, Value: 4, Low: 3, High: 8, Color: c}, "[3 4 8]", "[4.9 5 5.1]"},
		"no interval":       {Interval{At: 5, Value: 4, Color: c}, "[4]", "[5]"},
		// The quartiles are 4 and 6, so the whiskers may reach 1 and 9. They end at 3 and 8.9, and two dots lie beyond.
		"box": {Box{At: 5, Values: thirteen, Color: c}, "[4.7 4.9 5 5.1 5.3]", "[0.5 3 4 5 6 8.9 9.1]"},
		// Twelve values or fewer are all shown, beside the quartiles of 2.5 and 7.
		"small box": {Box{At: 5, Values: []float64{1, 4, 6, 8}, Color: c}, "[4.7 4.9 5 5.1 5.3]", "[1 2.5 4 5 6 7 8]"},
	} {
		axis := Axis{Max: 10}
		anyData := Points{X: []float64{0}, Y: []float64{0}, Color: Black}
		d := read(t, One(Plot{X: axis, Y: axis, Marks: []Mark{anyData, test.mark}}))
		gridX, gridY := d.corners(grid)
		xs, ys := d.corners(vermilion)
		gotX := readOff(xs, slices.Min(gridX), slices.Max(gridX))
		gotY := readOff(ys, slices.Max(gridY), slices.Min(gridY)) // the page's y runs downwards
		if gotX != test.xs || gotY != test.ys {
			t.Errorf("%s: it lies at x = %s and y = %s, want %s and %s", name, gotX, gotY, test.xs, test.ys)
		}
	}
}

func TestAValueLiesOverItsTicksLabel(t *testing.T) {
	for label, axis := range map[string]Axis{"40": {Min: 20, Max: 90}, "100": {Min: 0.5, Max: 5000, Log: true}} {
		x, _ := strconv.ParseFloat(label, 64)
		d := read(t, One(Plot{X: axis, Marks: []Mark{Points{X: []float64{x}, Y: []float64{1}, Color: Vermilion}}}))
		xs, _ := d.corners(vermilion)
		middle := math.NaN()
		for _, text := range d.Texts {
			if text.Text == label {
				middle = text.X + text.Length/2
			}
		}
		expect.Near(t, "the dot over "+label, xs[0], middle, 2)
	}
}

func TestALogarithmicAxisSpacesDecadesEvenly(t *testing.T) {
	d := read(t, One(Plot{X: Axis{Min: 1, Max: 1e5, Log: true}, Marks: []Mark{Points{X: []float64{100, 0, -1}, Y: []float64{1, 1, 1}, Color: Vermilion}}}))
	gridX, _ := d.corners(grid)
	xs, _ := d.corners(vermilion)
	expect.Says(t, readOff(xs, slices.Min(gridX), slices.Max(gridX)), "[4]")
}

func TestAnAxisHoldsItsMarksWithALittleRoom(t *testing.T) {
	log := Axis{Log: true}
	points := func(xs ...float64) []Mark { return []Mark{Points{X: xs, Y: slices.Repeat([]float64{1}, len(xs))}} }
	for name, c := range map[string]struct {
		plot Plot
		want string // the ends of x, and then of y
	}{
		"a range":     {Plot{Marks: points(100, 200, math.Inf(1))}, "96 204 0.95 1.05"},
		"zero":        {Plot{Marks: points(0)}, "-1 1 0.95 1.05"},
		"negative":    {Plot{Marks: points(-20)}, "-21 -19 0.95 1.05"},
		"logarithmic": {Plot{X: log, Y: log, Marks: points(1, 1e25, 0)}, "0.1 1e+26 0.99 1.01"},
		"fixed":       {Plot{X: Axis{Min: 2, Max: 3}, Y: Axis{Min: 5, Max: 5}, Marks: points(9)}, "2 3 0.95 1.05"},
		"square":      {Plot{Square: true, Marks: points(51, 101)}, "-3 105 -3 105"},
		"guides":      {Plot{Marks: append(points(0), VLine{X: 100}, HLine{Y: 101}, Span{To: 900}, Diagonal{})}, "-4 104 -3 105"},
		"band":        {Plot{Marks: []Mark{Band{X: []float64{0, 50}, Low: []float64{0, 1}, High: []float64{2, 100}}}}, "-2 52 -4 104"},
		"bar":         {Bars("", Axis{}, Bar{Value: 50, Low: 40, High: 100}), "-4 104 -0.5 0.5"},
		"interval":    {Intervals("", Axis{}, Interval{Name: "a", Value: 150, Low: 100, High: 160}, Interval{Value: 200}), "96 204 -0.5 1.5"},
		"lone bar":    {Plot{Marks: []Mark{Bar{At: 60, Thickness: 50, Value: 100}}}, "-4 104 6 114"},
		"lone box":    {Plot{Marks: []Mark{Box{At: 3, Values: []float64{0, 100}}}}, "2.46 3.54 -4 104"},
	} {
		x, y, hasData := c.plot.extents()
		if got := fmt.Sprintf("%.3g %.3g %.3g %.3g", x.lo, x.hi, y.lo, y.hi); got != c.want || !hasData {
			t.Errorf("%s: the axes are %s, want %s; data: %t", name, got, c.want, hasData)
		}
	}
	if _, _, hasData := (Plot{Marks: []Mark{HLine{}, VLine{}, Span{}, Diagonal{}, heat{}, Box{}, Band{}}}).extents(); hasData {
		t.Error("guides and empty marks count as data")
	}
}

func TestTicksAreAtRoundValues(t *testing.T) {
	for _, c := range []struct {
		extent
		n    int
		want string
	}{
		{extent{lo: 0, hi: 4.1}, 1, "0 1 2 3 4"},
		{extent{lo: 0, hi: 4.3}, 3, "0 2 4"},
		{extent{lo: -1, hi: 11.7}, 4, "0 2 4 6 8 10"},
		{extent{lo: -1, hi: 11.9}, 4, "0 5 10"},
		{extent{lo: 1, hi: 21.9}, 3, "5 10 15 20"},
		{extent{lo: 1, hi: 22.1}, 3, "10 20"},
		{extent{lo: 0, hi: 1.5e-4}, 3, "0 5e-05 0.0001 0.00015"},
		{extent{lo: -1.5e6, hi: 0}, 3, "-1.5e+06 -1e+06 -500000 0"},
		{extent{log: true, lo: 2, hi: 15}, 3, "5 10 15"},
		{extent{log: true, lo: 2, hi: 20}, 3, "2 5 10 20"},
		{extent{log: true, lo: 0.9, hi: 140}, 3, "1 2 5 10 20 50 100"},
		{extent{log: true, lo: 0.9, hi: 150}, 3, "1 10 100"},
		{extent{log: true, lo: 1, hi: 1e5}, 1, "1 100 10000"},
		{extent{log: true, lo: 1, hi: 1e5}, 9, "1 10 100 1000 10000 100000"},
	} {
		var labels []string
		for _, tick := range (Axis{}).ticks(c.extent, c.n, 100) {
			labels = append(labels, tick.Label)
		}
		if got := strings.Join(labels, " "); got != c.want {
			t.Errorf("%+v gives %s", c, got)
		}
	}
}

func TestAFiguresSizeFollowsItsPlots(t *testing.T) {
	rows := Plot{Y: Axis{Categories: []string{"a", "b", "c"}}}
	for want, f := range map[string]Figure{
		"900 x 300": One(Plot{}),
		"900 x 420": Grid(1, Plot{}, Plot{}),
		"800 x 280": {Width: 800, Columns: 2, Plots: []Plot{{}, rows}},
		"900 x 210": Grid(4, Plot{}),
		"900 x 144": One(rows),
		"900 x 460": One(Plot{Square: true}),
		"900 x 600": Grid(3, Plot{Square: true}, Plot{}, Plot{}, Plot{}),
		"900 x 70":  {Height: 50, Stamp: "s", Plots: []Plot{{}}},
		"900 x 72":  {Height: 50, Plots: []Plot{{Marks: []Mark{Line{Label: "a"}, Line{Label: "a"}}}}},
	} {
		size, _ := f.layout()
		if got := fmt.Sprintf("%g x %g", size.X, size.Y); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestAFigureIsLaidOutAgainForAPhone(t *testing.T) {
	long := strings.Repeat("long ", 8)
	for name, c := range map[string]struct {
		figure  Figure
		columns int // zero if it is only shrunk
	}{
		"narrow enough":   {Figure{Width: 430}, 0},
		"too wide":        {Figure{Width: 435}, 1},
		"small panels":    {Grid(4, Plot{Title: "A title of some length"}), 2},
		"large panels":    {Grid(3, Plot{}), 1},
		"long title":      {Grid(4, Plot{}, Plot{Title: long}), 1},
		"long note":       {Grid(4, Plot{Notes: []string{long}}), 1},
		"rows with names": {Grid(4, Plot{Y: Axis{Categories: []string{"a"}}}), 1},
	} {
		f, changed := c.figure.Narrowed(360)
		if changed != (c.columns > 0) || f.Columns != c.columns || (f.Width == 360) != changed {
			t.Errorf("%s: it is %g wide, in %d columns", name, f.Width, f.Columns)
		}
	}
}

func TestMissingLettersAreListedOnce(t *testing.T) {
	if got := string(One(Plot{Title: "Łódź 心率 心 ms²"}).MissingLetters()); got != "心率" {
		t.Errorf("got %q", got)
	}
}

func TestHowFiguresLook(t *testing.T) {
	x := []float64{1, 2, 3, 4}
	cloud := make([]float64, 30)
	for i := range cloud {
		cloud[i] = float64(i * 7 % 30)
	}
	long := "a name that is too long for the room it has"
	for name, f := range map[string]Figure{
		"series": {Width: 400, Stamp: "Synthetic", Plots: []Plot{{
			Title: "Title", Notes: []string{"n = 4"}, X: Axis{Label: long + ", and " + long}, Y: Axis{Label: long + " at all"},
			Marks: []Mark{
				Span{Label: "span", From: 1, To: 2},
				Band{Label: "band", X: x, Low: []float64{1, math.NaN(), 1, 2}, High: []float64{3, 3, 4, 5}},
				Line{Label: "line", X: x, Y: []float64{2, math.NaN(), 3, 4}},
				Line{Label: "dashed", X: x, Y: []float64{1, 2, 2, 1}, Dashed: true, Width: 2},
				Points{Label: "line", X: x[:1], Y: x[3:]},
				HLine{Label: long + long, Y: 3}, VLine{X: 3}, Diagonal{},
			},
		}}},
		"grid": {Width: 520, Height: 170, Columns: 2, Plots: []Plot{
			Bars("", Axis{}, Bar{Name: long, Label: "one", Value: 2, Low: 1, High: 3}, Bar{Name: long, Label: "two", Value: -1}, Bar{Name: "b", Value: 1}),
			Boxes("", Axis{}, Box{Name: "a", Values: x, Color: Palette(9)}, Box{Name: long, Values: cloud}),
			Intervals("", Axis{Max: 4}, Interval{Value: 2, Low: 1, High: 9}),
			{Square: true, Marks: []Mark{Points{X: cloud, Y: slices.Sorted(slices.Values(cloud))}}},
			{Notes: []string{"empty"}},
		}},
		"correlations": {Width: 420, Columns: 2, Plots: []Plot{
			Correlations("", []string{"a", "b"}, [][]float64{{0.7, -0.8}, {math.NaN(), 1.5}}),
			Correlations("Crowded", make([]string, 7), [][]float64{{0.5}}),
		}},
	} {
		expect.Golden(t, "testdata/"+name+".svg", string(f.SVG()))
	}
}

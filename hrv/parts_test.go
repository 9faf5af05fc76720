package hrv

import (
	"fmt"
	"math"
	"math/cmplx"
	"slices"
	"testing"

	"gonum.org/v1/gonum/cmplxs"
	"gonum.org/v1/gonum/floats"

	"github.com/hrvpipeline/hrv-pipeline/internal/expect"
)

// These test the steps whose errors a whole measure would hide within its tolerance.

func TestHarmonicsAreFittedExactlyOnUnevenPhases(t *testing.T) {
	want := Breath{Harmonics: [5]complex128{30 - 10i, 5i, -2}}
	var phase, y []float64
	squares := 0.0
	for i := range 40 {
		phase = append(phase, math.Sqrt(float64(i)))
		y = append(y, 7+want.At(phase[i]))
		squares += y[i] * y[i]
	}
	fit, ok := fitHarmonics(phase, y, 3)
	if !ok || !cmplxs.EqualApprox(fit.harmonics[:], want.Harmonics[:], 1e-9) {
		t.Errorf("the harmonics are %v, %t", fit.harmonics, ok)
	}
	expect.Close(t, "the explained mean square", fit.explained, squares/40, 1e-9)
}

func TestFourierSumsFollowTheirDefinition(t *testing.T) {
	b := breathBeats{t: []float64{1, 2.5, 3}, y: []float64{4, -5, 6}}
	for k, got := range b.fourierSums(0.1, 0.02, 4) {
		var want complex128
		for i, time := range b.t {
			want += cmplx.Rect(b.y[i], 2*math.Pi*(0.1+0.02*float64(k))*time)
		}
		expect.Near(t, "the error of a sum", cmplx.Abs(got-want), 0, 1e-12)
	}
}

func TestALeadIsUnwrappedAndAddedToThePhase(t *testing.T) {
	got := advanced([]float64{10, 20, 30, 40, 50}, []complex128{1i, -1, -1i, 1, -1i})
	if want := []float64{10.25, 20.5, 30.75, 41, 50.75}; !floats.EqualApprox(got, want, 1e-12) {
		t.Errorf("the phases are %v", got)
	}
}

// The mean of a straight line over a breath is its value in the middle.
func TestMeansOverABreath(t *testing.T) {
	phase := []float64{0, 0.4, 1.2, 1.5, 2.6, 3}
	line := cmplxs.Complex(make([]complex128, len(phase)), phase, make([]float64, len(phase)))
	for offset, want := range map[float64][]complex128{
		ownBreath:      {0.5, 0.5, 1.2, 1.5, 2.5, 2.5},
		previousBreath: {0, 0, 0.245, 0.5, 1.6, 2},
		nextBreath:     {1, 1.4, 2.2, 2.5, 0, 0},
	} {
		if got := meanOverBreath(phase, line, offset); !cmplxs.EqualApprox(got, want, 1e-12) {
			t.Errorf("at an offset of %g the means are %v", offset, got)
		}
	}
}

func TestAShoulderIsWhereTheLogarithmBendsDown(t *testing.T) {
	s := Spectrum{Step: 0.1, Limit: 1}
	for _, log := range []float64{9, 8, 7, 6, 5.5, 3, 2, 1, 0} {
		s.Density = append(s.Density, math.Exp(log))
	}
	expect.Near(t, "the shoulder", s.peakOrShoulder(Band{0.1, 0.7}), 0.4, 1e-9)
	s.Density = []float64{81, 64, 1, 4, 1, 0.5}
	expect.Near(t, "a peak beside a sharper bend", s.peakOrShoulder(Band{0, 0.5}), 0.3, 1e-9)
	s.Density = []float64{100, 20, 10, 8, 7, 6.5}
	if hz := s.peakOrShoulder(Band{0, 0.5}); !math.IsNaN(hz) {
		t.Errorf("a hollow slope has a shoulder at %g Hz", hz)
	}
}

func TestADipIsUnderBothNeighboursAndClearlyUnderOne(t *testing.T) {
	for _, c := range []struct {
		rr    []float64
		isDip bool
	}{
		{[]float64{1000, 949, 950}, true}, {[]float64{950, 949, 1000}, true},
		{[]float64{1000, 951, 960}, false}, {[]float64{1000, 900, 900}, false}, {[]float64{900, 900, 1000}, false},
	} {
		if got := dips(FromIntervals(c.rr)); (got != nil) != c.isDip {
			t.Errorf("%v has the dips %v", c.rr, got)
		}
	}
	if got := dips(keep(FromIntervals([]float64{1000, 700, 1000, 700, 1000}), 1)); !slices.Equal(got, []int{3}) {
		t.Errorf("with the first early beat kept, the dips are %v", got)
	}
}

func TestRowsAreBelievedWhileTheyFitTheTime(t *testing.T) {
	for _, c := range []struct {
		rows          int
		seconds, want float64
	}{{1, 2.4, 1}, {1, 2.6, 3}, {2, 2.65, 2}, {2, 2.75, 3}, {10, 8.55, 10}, {10, 8.45, 8}} {
		s := FromIntervals(slices.Repeat([]float64{1000}, c.rows+1))
		s.End[c.rows] = s.End[0] + c.seconds
		expect.Near(t, fmt.Sprint("the intervals of ", c), s.intervalsBetween(0, c.rows), c.want, 0)
	}
}

func TestGapsAreBridgedByLinesAndEndsAreLevel(t *testing.T) {
	nan := math.NaN()
	x := []float64{nan, nan, 1, nan, 3, nan, nan, 9, 4, nan}
	bridgeByLines(x)
	if !slices.Equal(x, []float64{1, 1, 1, 2, 3, 5, 7, 9, 4, 4}) {
		t.Errorf("the bridged values are %v", x)
	}
}

package spectral

import (
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/interp"

	"github.com/hrvpipeline/hrv-pipeline/internal/expect"
	"github.com/hrvpipeline/hrv-pipeline/internal/rng"
)

// unevenBeats has noise at times about 0.8 s apart.
func unevenBeats(n int) *Beats {
	random := rng.New(1)
	b := &Beats{Spacing: 0.8}
	for i := range n {
		b.T = append(b.T, 10+0.8*float64(i)+0.3*random.Float64())
		b.Y = append(b.Y, random.Normal())
	}
	return b
}

// The reference is Scargle's own form, with the time shift that makes the sine and the cosine orthogonal.
func TestLombScargleFollowsItsDefinition(t *testing.T) {
	b := unevenBeats(100)
	d := b.Lomb(0.4)
	expect.Near(t, "the top frequency", d.Step*float64(len(d.Values)-1), 0.4, 1e-12)
	for k := 3; k < len(d.Values); k++ {
		w := 2 * math.Pi * d.Step * float64(k)
		var doubled complex128
		for _, time := range b.T {
			doubled += cmplx.Rect(1, 2*w*time)
		}
		var yCos, ySin, cosSquares, sinSquares float64
		for i, time := range b.T {
			sin, cos := math.Sincos(w*time - cmplx.Phase(doubled)/2)
			yCos += b.Y[i] * cos
			ySin += b.Y[i] * sin
			cosSquares += cos * cos
			sinSquares += sin * sin
		}
		want := b.Spacing * (yCos*yCos/cosSquares + ySin*ySin/sinSquares)
		expect.Near(t, fmt.Sprint("value ", k), d.Values[k], want, 0.005*(1+want))
	}
}

func TestResamplingAgreesWithGonumsSplineInEachPiece(t *testing.T) {
	b := unevenBeats(13)
	b.Breaks = []int{10}
	floats.AddConst(5, b.T[10:])
	var before, after interp.NaturalCubic
	if err := errors.Join(before.Fit(b.T[:10], b.Y[:10]), after.Fit(b.T[10:], b.Y[10:])); err != nil {
		t.Fatal(err)
	}
	e := b.resample(4)
	for k, got := range e.y {
		time := b.T[0] + float64(k)/4
		switch {
		case time <= b.T[9]:
			expect.Near(t, "the first piece", got*e.present[k], before.Predict(time), 1e-9)
		case time >= b.T[10]:
			expect.Near(t, "the second piece", got*e.present[k], after.Predict(time), 1e-9)
		default:
			expect.Near(t, "presence in the gap", e.present[k], 0, 0)
		}
	}
	expect.Near(t, "the last time", float64(len(e.y)-1)/4, b.T[12]-b.T[0]-0.125, 0.125)
}

func TestAGapOfOverAHundredBeatsIsABreak(t *testing.T) {
	b := &Beats{T: []float64{1}, Y: []float64{0}}
	b.SkipTo(203, 101)
	if len(b.Absent) != 100 || b.Breaks != nil || b.Absent[0] != 1 || b.T[100] != 201 {
		t.Errorf("100 absent beats give %+v", b)
	}
	b.SkipTo(500, 102)
	if len(b.Absent) != 100 || !slices.Equal(b.Breaks, []int{101}) {
		t.Errorf("101 more give %+v", b)
	}
}

// autoregressive has y[i] = a y[i-1] + unit noise, whose density is 2/|1 - a exp(-iw)|² at one beat a second.
func autoregressive(n int, a float64) *Beats {
	random := rng.New(1)
	b := &Beats{Spacing: 1}
	y := 0.0
	for i := range n {
		y = a*y + random.Normal()
		b.T = append(b.T, float64(i))
		b.Y = append(b.Y, y)
	}
	return b
}

// Given its neighbours, such a value has the mean a(before + after)/(1 + a²) and the variance 1/(1 + a²).
func TestBridgingGivesTheConditionalMeanAndVariance(t *testing.T) {
	b := autoregressive(20000, 0.5)
	b.Absent = []int{100, 5000}
	b.Y[100], b.Y[5000] = 0, 0
	b.Bridge()
	for _, i := range b.Absent {
		expect.Near(t, "a bridged value", b.Y[i], 0.4*(b.Y[i-1]+b.Y[i+1]), 0.08)
	}
	expect.Close(t, "the sum of the variances", b.errorCovariance[0], 2*0.8, 0.03)
}

func TestBurgsSpectrumOfAnAutoregressiveSeries(t *testing.T) {
	d := autoregressive(8000, 0.5).Burg(0.4, 16)
	// The integral of the density from zero is known in closed form.
	powerBelow := func(hz float64) float64 { return 2 / (0.75 * math.Pi) * math.Atan(3*math.Tan(math.Pi*hz)) }
	for _, band := range [][2]float64{{0.04, 0.15}, {0.15, 0.4}} {
		got := d.Step * floats.Sum(d.Values[int(band[0]/d.Step):int(band[1]/d.Step)])
		expect.Close(t, fmt.Sprint("the power in ", band), got, powerBelow(band[1])-powerBelow(band[0]), 0.1) // three standard errors
	}
	expect.Near(t, "the last frequency", d.Step*float64(len(d.Values)-1), 0.4+1.5*d.Step, d.Step/2)
}

func TestTheTrendOfALineIsTheLineAndStartsAfreshAfterAMinute(t *testing.T) {
	rr := []float64{800, 810, 820, 1000, 1000, 1000}
	if got := Trend([]float64{0, 1, 2, 62.1, 63, 64}, rr, 500); !floats.EqualApprox(got, rr, 1e-5) {
		t.Errorf("across 60.1 s the trend is %v", got)
	}
	if got := Trend([]float64{0, 1, 2, 62, 63, 64}, rr, 500); floats.EqualApprox(got, rr, 1e-3) {
		t.Errorf("across 60 s the trend is %v", got)
	}
}

func TestTheSplinesLowPassIsUndoneUpToHalfTheBeatRate(t *testing.T) {
	b := &Beats{Spacing: 1}
	d := b.undoSplineLowPass(Density{Step: 0.25, Values: slices.Repeat([]float64{1}, 9)}, 0.25)
	// The gain of a cubic spline is 96/π⁴ at a quarter of the rate of its knots, and 48/π⁴ at half of it.
	atQuarter := math.Pow(math.Pow(math.Pi, 4)/96, 2)
	if want := []float64{1, atQuarter, 4 * atQuarter, 4 * atQuarter}; !floats.EqualApprox(d.Values, want, 1e-12) {
		t.Errorf("the densities are %v, want %v", d.Values, want)
	}
}

func TestASeriesExplainsAllOfAMultipleOfItself(t *testing.T) {
	x, y := unevenBeats(200), unevenBeats(200)
	floats.Scale(-3, y.Y)
	part, whole, segments := Explained(x, y, 0.4, 40)
	if segments != 7 || whole.Step != 0.025 || !floats.EqualApprox(part.Values[:17], whole.Values[:17], 1e-9) {
		t.Errorf("%d segments explain %v of %v", segments, part, whole)
	}
}

func TestSegmentsOverlapByHalfAndMustBeNearlyHalfPresent(t *testing.T) {
	e := evenSeries{y: floats.Span(make([]float64, 41), 0, 40), present: slices.Repeat([]float64{1}, 41)}
	clear(e.present[9:22])
	var counts []float64
	e.segments(20, func(y, present []float64) {
		counts = append(counts, floats.Sum(present))
		expect.Near(t, "a segment's sum", floats.Sum(y), 0, 1e-9)
	})
	// The segments start at 0, 7, 14 and 21. The second has only seven samples.
	if !slices.Equal(counts, []float64{9, 12, 19}) {
		t.Errorf("the segments have %v samples", counts)
	}
}

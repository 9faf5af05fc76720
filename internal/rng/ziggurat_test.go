package rng

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

func TestTheTopLayerHasTheAreaOfTheOthers(t *testing.T) {
	area := func(i int) float64 { return halfWidths[i] * (bell(halfWidths[i+1]) - bell(halfWidths[i])) }
	if ratio := area(layers-1) / area(1); !(math.Abs(ratio-1) < 1e-8) {
		t.Errorf("it has %v times their area", ratio)
	}
}

// checkLaw sets draws against a distribution function, by Pearson's test on 100 equally likely bins.
func checkLaw(t *testing.T, x []float64, cdf func(float64) float64) {
	t.Helper()
	const bins = 100
	var counts, expected [bins]float64
	for _, v := range x {
		counts[int(bins*cdf(v))]++
	}
	for i := range expected {
		expected[i] = float64(len(x)) / bins
	}
	p := (distuv.ChiSquared{K: bins - 1}).Survival(stat.ChiSquare(counts[:], expected[:]))
	if !(p > 0.001) {
		t.Errorf("the draws do not follow the law: p = %.2g", p)
	}
}

func TestFillNormalGivesIndependentStandardNormals(t *testing.T) {
	x := make([]float64, 1_000_001)
	New(7).FillNormal(x)
	checkLaw(t, x, distuv.UnitNormal.CDF)
	if x[len(x)-1] == 0 {
		t.Error("the last of an odd number is not filled")
	}
	// The squared radius of two independent normals is exponential, and their angle is uniform.
	var squares, angles []float64
	for i := 1; i < len(x); i += 2 {
		squares = append(squares, x[i-1]*x[i-1]+x[i]*x[i])
		angles = append(angles, math.Atan2(x[i-1], x[i]))
	}
	checkLaw(t, squares, distuv.Exponential{Rate: 0.5}.CDF)
	checkLaw(t, angles, distuv.Uniform{Min: -math.Pi, Max: math.Pi}.CDF)
}

// The edges and the tail make too few of the draws for the test above to see a fault in them.
func TestTheEdgeOfALayerFollowsTheDensity(t *testing.T) {
	s := New(7)
	x := make([]float64, 0, 20000)
	const top = layers - 1 // all of which is edge
	width := halfWidths[top]
	for len(x) < cap(x) {
		bits := uint32(s.Uint64()) | top
		point, _ := pointOf(bits)
		if s.atEdge(bits) == point {
			x = append(x, point)
		}
	}
	under := func(x float64) float64 { return math.Sqrt(math.Pi/2)*math.Erf(x/math.Sqrt2) - x*bell(width) }
	checkLaw(t, x, func(x float64) float64 { return (1 + under(x)/under(width)) / 2 })
}

func TestTheTailFollowsTheDensity(t *testing.T) {
	s := New(7)
	x := make([]float64, 100000)
	for i := range x {
		x[i] = s.tail()
	}
	checkLaw(t, x, func(x float64) float64 { return 1 - math.Erfc(x/math.Sqrt2)/math.Erfc(tailStart/math.Sqrt2) })
}

func BenchmarkFillNormal(b *testing.B) {
	stream := New(1)
	block := make([]float64, 1000)
	for b.Loop() {
		stream.FillNormal(block)
	}
}

package rng

import "math"

// The ziggurat method (Marsaglia and Tsang 2000) covers the normal density with a stack of
// rectangles of equal area, and draws a point in one of them. Nearly always the point lies under the
// rectangle above, and so under the density, which then need not be computed.
const (
	// layers is more than the usual 128, with which 3% of the draws need the density and take
	// two fifths of the time. With these, 0.4% do, and the table still fits the fastest cache.
	layers = 1024
	// tailStart is the half-width of the second layer. It is that at which the top layer ends at the density's peak.
	tailStart = 4.038849846109505
)

// halfWidths[i] is that of layer i, from the bottom. The last, zero, is that of the peak.
var halfWidths = newHalfWidths()

// bell is the normal density, scaled to 1 at its peak.
func bell(x float64) float64 { return math.Exp(-x * x / 2) }

func newHalfWidths() (w [layers + 1]float64) {
	// The bottom layer is widened by the area of the tail.
	area := tailStart*bell(tailStart) + math.Sqrt(math.Pi/2)*math.Erfc(tailStart/math.Sqrt2)
	w[0], w[1] = area/bell(tailStart), tailStart
	for i := 2; i < layers; i++ {
		w[i] = math.Sqrt(-2 * math.Log(bell(w[i-1])+area/w[i-1]))
	}
	return w
}

// FillNormal fills x with standard normals, many times faster than Normal, whose values they are not.
// Each takes 32 random bits, so neighbouring values in a layer are at most 2e-6 apart.
func (s *Stream) FillNormal(x []float64) {
	for i := 0; i < len(x); i += 2 {
		bits := s.Uint64()
		first, inside := pointOf(uint32(bits))
		if !inside {
			first = s.atEdge(uint32(bits))
		}
		second, inside := pointOf(uint32(bits >> 32))
		if !inside {
			second = s.atEdge(uint32(bits >> 32))
		}
		x[i] = first
		if i+1 < len(x) {
			x[i+1] = second
		}
	}
}

// pointOf takes a layer from the low bits and a point across it from the others.
// It reports whether the point lies under the layer above.
func pointOf(bits uint32) (x float64, inside bool) {
	layer := bits % layers
	// The middle of each step is taken, so that the points are symmetric about zero.
	across := float64(int32(bits-layer+layers/2)) / (1 << 31) // from -1 to 1
	x = across * halfWidths[layer]
	above := halfWidths[layer+1]
	return x, x*x < above*above
}

// atEdge finishes a draw whose point does not lie under the layer above.
func (s *Stream) atEdge(bits uint32) float64 {
	for {
		x, inside := pointOf(bits)
		layer := bits % layers
		if inside {
			return x
		}
		if layer == 0 {
			return math.Copysign(s.tail(), x)
		}
		bottom := bell(halfWidths[layer])
		top := bell(halfWidths[layer+1])
		if bottom+s.Float64()*(top-bottom) < bell(x) {
			return x
		}
		bits = uint32(s.Uint64())
	}
}

// tail is a standard normal beyond tailStart, by rejection from an exponential (Marsaglia 1964).
func (s *Stream) tail() float64 {
	for {
		beyond := -math.Log(1-s.Float64()) / tailStart
		if s.Float64() < bell(beyond) {
			return tailStart + beyond
		}
	}
}

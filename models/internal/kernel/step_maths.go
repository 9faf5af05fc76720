package kernel

import "math"

const (
	// never is a time that no run reaches.
	never = 1e300
	// tiny keeps a decaying state from becoming subnormal, which is slow.
	tiny = 1e-30
)

// nodes holds a quantity at the start, the middle and the end of a step.
type nodes [3]float64

// cubic evaluates the polynomial whose coefficients a record holds, lowest first.
func cubic(c Record, x float64) float64 { return c[0] + c[1]*x + (c[2]+c[3]*x)*(x*x) }

func cubicSlope(c Record, x float64) float64 { return c[1] + (2*c[2]+3*c[3]*x)*x }

// piece is the part of a table about one argument.
type piece struct {
	coefficients Record
	centre       float64
}

// lookUp returns the piece whose centre is nearest to x.
func lookUp(table *Ring, x float64) piece {
	key := x + whole/pieces
	return piece{table.at(key), key - whole/pieces}
}

func (p piece) at(x float64) float64 { return cubic(p.coefficients, x-p.centre) }

// decay is exp(-a), within 2e-7 for a up to 0.25. It is Taylor's series, but with 1/124
// in place of 1/120, which makes up for part of the terms that are left out.
func decay(a float64) float64 {
	a2 := a * a
	return 1 - a + a2*(0.5-a*(1./6)) + a2*a2*(1./24-a*(1./124))
}

// power is x^n for x > 0, within 1e-8 of its size while that is under 1e60. It is 2^(n log2 x),
// made only of operations that have vector instructions.
func power(x, n float64) float64 {
	// x is m 2^e, with m from 1 to 2. The series is that of ln(m / sqrt 2) = 2 atanh z.
	const (
		mantissa = 0x1p-1022 - 0x1p-1074 // the number in which only those bits are set
		bias     = 1023                  // of a float64's exponent
	)
	m := or(and(x, mantissa), 1)
	z := (m - math.Sqrt2) / (m + math.Sqrt2)
	z2 := z * z
	exponent := or(fromExponent(x), whole) - whole - (bias - 0.5) // e + 1/2
	log2 := exponent + z*(2/math.Ln2)*(1+z2*(1./3+z2*(1./5+z2*(1./7+z2*(1./9)))))

	// The whole part of y goes into the result's exponent. The rest is the
	// eighth power of a root that is near enough to 1 for decay.
	y := least(most(n*log2, -200), 200)
	key := y + (whole + bias)
	root := decay((key - (whole + bias) - y) * (math.Ln2 / 8))
	root *= root
	root *= root
	return root * root * toExponent(key)
}

// Saturation is sat(x, Top, N) for x >= 0.
type Saturation struct{ Top, PerTop, N float64 }

// at is quickest where N is the usual exponent, a constant: 1.5, 2 or 2.5.
func (s *Saturation) at(x, usual float64) float64 {
	above, below := s.fraction(x, usual)
	return above / below
}

// fraction returns the saturation's numerator and denominator, so that a caller can save a division.
func (s *Saturation) fraction(x, usual float64) (above, below float64) {
	u := x * s.PerTop
	ratio := u * u
	if usual == 1.5 { //nolint:staticcheck // the generator has no switch
		ratio = u * sqrt(abs(u))
	} else if usual == 2.5 {
		ratio *= sqrt(abs(u))
	}
	if rare(s.N != usual) {
		ratio = power(most(u, tiny), s.N)
	}
	return x + s.Top*ratio, 1 + ratio
}

// crosses reports whether u changes sign over a step.
func crosses(u nodes) bool { return u[0]*u[2] < 0 }

// corner is what Simpson's rule misses of max(0, u), where u crosses zero along
// its chord, as a change to the middle value. Without it a step is of second order.
func corner(u nodes) float64 {
	top := most(u[0], u[2])
	return 0.75*top*top/abs(u[2]-u[0]) - 0.25*top - most(0.5*(u[0]+u[2]), 0)
}

// positive is max(0, u) at each node.
func positive(u nodes) nodes { return nodes{most(u[0], tiny), most(u[1], tiny), most(u[2], tiny)} }

// span is a smooth quantity over a step: its value and slope at each end.
type span struct{ from, fromSlope, to, toSlope float64 }

// at is Hermite's cubic at the share x of a step of h.
func (s span) at(x, h float64) float64 {
	rise := s.to - s.from
	return s.from + x*(rise+(1-x)*((1-x)*(h*s.fromSlope-rise)+x*(rise-h*s.toSlope)))
}

// nodes returns the quantity at the start, the middle and the end of a step of h.
func (s span) nodes(h float64) nodes {
	return nodes{s.from, 0.5*(s.from+s.to) + 0.125*h*(s.fromSlope-s.toSlope), s.to}
}

// Lag is the state Y of y' = Gain u - Rate y.
type Lag struct{ Y, Gain, Rate float64 }

// advance is a step of RK4, multiplied out.
func (l *Lag) advance(u nodes, h float64) span {
	a := l.Rate * h
	fromSlope := l.Gain*u[0] - l.Rate*l.Y
	first := 1 - a*(1-a*(0.5-0.25*a))
	middle := 4 - a*(2-0.5*a)
	from := l.Y
	l.Y += h * (1. / 6) * (first*fromSlope + middle*(l.Gain*u[1]-l.Rate*from) + (l.Gain*u[2] - l.Rate*from))
	return span{from, fromSlope, l.Y, l.Gain*u[2] - l.Rate*l.Y}
}

// Oscillator is R = sin(Omega t + phase), with V the cosine.
type Oscillator struct{ R, V, Omega float64 }

// advance turns through two half steps, each of 0.2 radians at most.
func (o *Oscillator) advance(h float64) nodes {
	a := o.Omega * (0.5 * h)
	a2 := a * a
	sin := a * (1 - a2*(1./6-a2*(1./120)))
	cos := 1 - a2*(0.5-a2*(1./24-a2*(1./720)))
	from := o.R
	r := o.R*cos + o.V*sin
	v := o.V*cos - o.R*sin
	o.R = r*cos + v*sin
	o.V = v*cos - r*sin
	return nodes{from, r, o.R}
}

// Breath is r(t), an oscillator that is set anew for each stretch of a breath.
type Breath struct {
	Oscillator
	End         float64 // of this stretch
	Next, Count float64 // of the stretches in Memory.Breaths
}

// turnOver starts the breath's next stretch, if the present one has ended by the time t.
func (b *Breath) turnOver(t float64, mem *Memory) {
	if rare(b.End <= t) {
		stretch := mem.Breaths.at(b.Next + whole)
		b.End += stretch[0]
		b.Omega = stretch[1]
		b.R = stretch[2]
		b.V = stretch[3]
		b.Next++
		if b.Next >= b.Count {
			b.Next = 0
		}
	}
}

// stageAfter returns the state at which RK4 goes on after a stage, 0 to 3, given
// the state y at the step's start and the slopes so far.
func stageAfter(stage int, h, y, k1, k2, k3, k4 float64) float64 {
	rise := h * (1. / 6) * (k1 + 2*(k2+k3) + k4)
	if stage == 0 { //nolint:staticcheck // the generator has no switch
		rise = 0.5 * h * k1
	} else if stage == 1 {
		rise = 0.5 * h * k2
	} else if stage == 2 {
		rise = h * k3
	}
	return y + rise
}

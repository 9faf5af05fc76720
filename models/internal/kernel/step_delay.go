package kernel

// Grid is the even times at which delayed signals are kept, so that a look-up is
// one load and no search. No step is longer than its spacing.
type Grid struct {
	Spacing, PerSecond float64
	Due, Key           float64 // time and key of the next sample
}

// reached returns the share of the step from t at which the next sample is due.
func (g *Grid) reached(t, h float64) float64 { return (g.Due - t) / h }

// next moves on to the following sample.
func (g *Grid) next() {
	g.Key++
	g.Due = (g.Key - whole) * g.Spacing
}

// Line is a delayed signal without jumps. Each record is the cubic through the
// last four samples, about their centre.
type Line struct {
	Last [3]float64
	Mask float64 // keeps a key to the part of the ring that the delay needs
}

// add takes the sample that is due, and writes the cubic through it and the three before.
func (l *Line) add(y float64, g *Grid, ring *Ring) {
	outerSum := y + l.Last[0]
	innerSum := l.Last[2] + l.Last[1]
	outerRise := y - l.Last[0]
	innerRise := l.Last[2] - l.Last[1]
	bend := 0.25 * (outerSum - innerSum)
	twist := outerRise*(1./6) - 0.5*innerRise
	ring.put(and(g.Key, l.Mask), Record{0.5*innerSum - 0.25*bend, innerRise - 0.25*twist, bend, twist})
	l.Last = [3]float64{l.Last[1], l.Last[2], y}
}

// Tap reads a Line at one delay.
type Tap struct {
	Offset float64 // 1.5 less the delay in spacings
	Mask   float64
	Now    float64 // the value at the start of the step
}

// advance returns the signal over a step, and its slope at the middle and the end.
// It picks its record without h, so that the load need not wait for it.
func (p *Tap) advance(t, h float64, g *Grid, ring *Ring) (y nodes, middleSlope, endSlope float64) {
	position := t*g.PerSecond + p.Offset
	const ahead = 0.6 // spacings, which is about the middle of a full step
	key := position + ahead + whole
	record := ring.at(and(key, p.Mask))
	x := position - (key - whole) // in spacings from the record's centre
	dx := h * g.PerSecond
	from := p.Now
	p.Now = cubic(record, x+dx)
	y = nodes{from, cubic(record, x+0.5*dx), p.Now}
	return y, cubicSlope(record, x+0.5*dx) * g.PerSecond, cubicSlope(record, x+dx) * g.PerSecond
}

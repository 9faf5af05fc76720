package kernel

import (
	"math"
	"math/bits"

	"github.com/hrvpipeline/hrv-pipeline/models"
)

// Start values must have the same bits on every processor. So a product is
// converted before it is added, which forbids fusing the two, and whatever comes
// from a library function is rounded.

// NoSliver lengthens each of the equal steps into which a systole is cut,
// so that rounding cannot leave a sliver of it for one more.
const NoSliver = 1.0001

// nearShare is the share of the longest step within which a beat is stepped onto: see Clock.aim.
const nearShare = 0.12

// Rounded drops the last bits of a number near 1, in which processors differ.
func Rounded(x float64) float64 { return math.Round(x*0x1p32) * 0x1p-32 }

// SetPhaseEffect tabulates F. It is called once, before any run.
func SetPhaseEffect(f func(phi float64) float64) { tabulate(&phaseTable, f) }

// SetEjection tabulates b. It is called once, before any run.
func SetEjection(b func(x float64) float64) { tabulate(&ejectionTable, b) }

// tabulate fits each piece with the cubic through four evenly spaced points that span it.
func tabulate(table *Ring, f func(float64) float64) {
	const perGap = 3 * pieces // the inverse of the points' spacing
	for i := range pieces + 1 {
		var y [4]float64
		for j := range y {
			y[j] = Rounded(f(float64(6*i+2*j-3) / (2 * perGap)))
		}
		twist := (y[3] - y[0] - float64(3*(y[2]-y[1]))) / 6
		bend := (y[3] + y[0] - y[2] - y[1]) / 4
		table[i] = Record{
			(y[1]+y[2])/2 - bend/4,
			(y[2] - y[1] - twist/4) * perGap,
			bend * (perGap * perGap),
			twist * (perGap * perGap * perGap),
		}
	}
}

// NewClock returns a clock whose steps last at most longest.
func NewClock(longest, behind float64) Clock {
	return Clock{Behind: behind, Longest: longest, Near: nearShare * longest}
}

// NewSaturation returns sat(x, top, n).
func NewSaturation(top, n float64) Saturation { return Saturation{top, 1 / top, n} }

// NewLowPass returns the filter with a cut-off of hz.
func NewLowPass(hz float64) LowPass {
	w := 2 * math.Pi * hz
	return LowPass{w, w * w}
}

// NewOscillator returns sin(omega t) at the time t.
func NewOscillator(omega, t float64) Oscillator {
	sin, cos := math.Sincos(omega * t)
	return Oscillator{Rounded(sin), Rounded(cos), omega}
}

// BreathRate is the fastest that b turns, in radians a second.
func BreathRate(b models.Breathing) float64 { return math.Pi / min(b.Inhale, b.Exhale) }

// BreathForm is what a Breath follows.
type BreathForm int

// The forms of a Breath.
const (
	Signed   BreathForm = iota // r
	TwoHumps                   // r, with a step ending where it is zero, for a model that takes its size
	OneHump                    // sqrt((1 + r)/2), which is a quarter of a sine on the way up and on the way down
)

// NewBreath returns b at the time t. A step ends with each inhalation, hold,
// exhalation and pause.
func NewBreath(b models.Breathing, t float64, form BreathForm, mem *Memory) Breath {
	stretches := mem.Breaths[:0]
	// half adds a movement of the lungs from one extreme to the other, and the rest that follows it.
	half := func(moving, from, still float64) {
		omega := math.Pi / moving
		to := -from
		switch form {
		case Signed:
			stretches = append(stretches, Record{moving, omega, from, 0})
		case TwoHumps:
			stretches = append(stretches, Record{moving / 2, omega, from, 0}, Record{moving / 2, omega, 0, to})
		case OneHump:
			from, to = max(from, 0), max(to, 0)
			stretches = append(stretches, Record{moving, omega / 2, from, to})
		}
		if still > 0 {
			stretches = append(stretches, Record{still, 0, to, 0})
		}
	}
	half(b.Inhale, -1, b.Hold)
	half(b.Exhale, 1, b.Pause)

	// Find the stretch that holds t, and how far into it t lies.
	i := 0
	into := t - float64(b.Period()*math.Floor(t/b.Period()))
	for i < len(stretches)-1 && into >= stretches[i][0] {
		into -= stretches[i][0]
		i++
	}
	length, omega, r, v := stretches[i][0], stretches[i][1], stretches[i][2], stretches[i][3]
	turned := NewOscillator(omega, into)
	return Breath{
		// r and v are 0, 1 or -1, so these products are exact, fused or not.
		Oscillator: Oscillator{R: r*turned.V + v*turned.R, V: v*turned.V - r*turned.R, Omega: omega},
		End:        max(0, length-into),
		Next:       float64((i + 1) % len(stretches)),
		Count:      float64(len(stretches)),
	}
}

// reach is the fewest spacings that a Tap's delay may span: its cubic needs two
// samples ahead, and the step itself goes a third.
const reach = 4

// StepWithin returns the longest step that allows a Tap with the delay.
func StepWithin(delay float64) float64 { return delay / (reach + 0.01) }

// NewGrid returns the grid for steps of at most longest.
func NewGrid(longest float64) Grid {
	spacing := 1.001 * longest // the margin keeps rounding from putting two samples in a step
	return Grid{Spacing: spacing, PerSecond: 1 / spacing, Due: spacing, Key: whole + 1}
}

// Holds reports whether a Line can keep a signal for the delay.
func (g Grid) Holds(delay float64) bool { return delay*g.PerSecond+reach < ringSize }

// Past is a signal before the run: Value + Slope t.
type Past struct{ Value, Slope float64 }

func (p Past) at(t float64) float64 { return p.Value + float64(p.Slope*t) }

// NewLine returns a line, kept in ring, for delays of up to longest, which g must hold.
func (g Grid) NewLine(past Past, longest float64, ring *Ring) Line {
	size := 1 << bits.Len(uint(longest*g.PerSecond)+reach) // a power of two, so that a mask can wrap a key
	for back := range size {
		centre := -(float64(back) + 1.5) * g.Spacing // of the record's four samples, s
		ring[-back&(size-1)] = Record{past.at(centre), past.Slope * g.Spacing}
	}
	return Line{
		Last: [3]float64{past.at(-2 * g.Spacing), past.at(-g.Spacing), past.Value},
		Mask: math.Float64frombits(uint64(size - 1)),
	}
}

// NewTap returns a tap on a line that was made with past.
func (g Grid) NewTap(line Line, past Past, delay float64) Tap {
	return Tap{Offset: 1.5 - delay/g.Spacing, Mask: line.Mask, Now: past.at(-delay)}
}

// NewPulse returns a pulse that rests at a pressure until the beat at t = 0 arrives.
func NewPulse(delay, pressure float64, leaked Tap, breath Breath) Pulse {
	return Pulse{
		Delay:      delay,
		P:          pressure,
		SystoleEnd: never,
		Step:       never,
		Onset:      delay,
		Leaked:     leaked,
		Breath:     breath,
	}
}

// FirstBeat lists the beat at t = 0.
func (c *Heart) FirstBeat(pulse float64, mem *Memory) {
	mem.Beats[0] = Record{0, pulse}
	c.Beats = 1
	c.Rows = -1 // this beat ends no interval, so its row is never read
}

package spectral

// Density is a spectrum at the frequencies k*Step, from k = 0.
type Density struct {
	Step   float64 // Hz
	Values []float64
}

// LongestBridge is the most beats in a gap that is bridged. A longer gap starts a
// new piece: the beats around it say little about its middle, and bridging it is slow.
const LongestBridge = 100

// Beats is a value for each of a series of beats.
type Beats struct {
	T       []float64 // rising times, s
	Y       []float64 // values, with mean zero
	Spacing float64   // mean time between beats, s
	Absent  []int     // rising indices whose value is unknown
	Breaks  []int     // rising indices that follow a long gap

	// errorCovariance[k] sums the covariances of the errors of bridged values k beats apart.
	errorCovariance []float64
	// stiffness is the lambda² with which Y was detrended, or zero.
	stiffness float64
}

// Nyquist is half the mean rate of the beats (Hz), above which they show no wave.
func (b *Beats) Nyquist() float64 { return 0.5 / b.Spacing }

// SkipTo prepares for a beat at time t, which comes so many intervals after the last.
// It gives evenly spaced places to the absent beats between, or marks a break if they are too many.
func (b *Beats) SkipTo(t, intervals float64) {
	if intervals > LongestBridge+1 {
		b.Breaks = append(b.Breaks, len(b.Y))
		return
	}
	last := b.T[len(b.T)-1]
	for k := 1.0; k < intervals; k++ {
		b.Absent = append(b.Absent, len(b.Y))
		b.T = append(b.T, last+(t-last)*k/intervals)
		b.Y = append(b.Y, 0)
	}
}

// pieces calls visit with the bounds of each stretch between long gaps.
func (b *Beats) pieces(visit func(lo, hi int)) {
	lo := 0
	for _, hi := range b.Breaks {
		visit(lo, hi)
		lo = hi
	}
	visit(lo, len(b.Y))
}

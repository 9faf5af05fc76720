package spectral

import (
	"math"

	"github.com/hrvpipeline/hrv-pipeline/internal/circle"
)

// LongestBridge is the most beats in a gap that is bridged. A longer gap starts a new piece.
const LongestBridge = 100

// Beats is a value for each of a series of beats.
type Beats struct {
	T, Y    []float64 // rising times, s; values, with mean zero
	Spacing float64   // mean time between beats, s
	Absent  []int     // rising indices whose value is unknown
	Breaks  []int     // rising indices that follow a long gap

	// lost[k] sums the covariances of the errors of bridged values k beats apart.
	lost []float64
	// stiffness is the lambda^2 with which Y was detrended, or zero.
	stiffness float64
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

// Detrend removes the smoothness-priors trend (Tarvainen et al. 2002),
// (I + lambda^2 D2'D2)^-1 y, with lambda set so that half of the power at the cutoff (Hz) is left.
func (b *Beats) Detrend(cutoff float64) {
	b.stiffness = (1 + math.Sqrt2) / math.Pow(2*math.Sin(math.Pi*min(0.5, cutoff*b.Spacing)), 4)
	b.pieces(func(lo, hi int) {
		// Solving for the residual itself avoids the difference of two near-equal series.
		y := b.Y[lo:hi]
		system := newBanded(hi-lo, 2)
		residual := make([]float64, hi-lo)
		system.addRoughness(b.stiffness)
		for i := range y {
			system.row(i)[0]++
			if i+2 >= len(y) {
				continue
			}
			for j, c := range secondDifference {
				residual[i+j] += b.stiffness * c * (y[i] - 2*y[i+1] + y[i+2])
			}
		}
		system.factor()
		system.solve(residual)
		copy(y, residual)
	})
}

// restore adds to d the power that bridged values lack, being smoother than true ones.
func (b *Beats) restore(d Density) Density {
	if b.lost == nil {
		return d
	}
	scale := 2 * b.Spacing / float64(len(b.Y))
	// Clenshaw's sum of the cosine series. Each of its steps waits for the one before, so all frequencies take it together.
	sums := make([]struct{ cos, next, after float64 }, len(d.Values))
	for k := range sums {
		sums[k].cos = real(circle.At(float64(k) * d.Step * b.Spacing))
	}
	for lag := len(b.lost) - 1; lag > 0; lag-- {
		term := 2 * b.lost[lag]
		for k := range sums {
			s := &sums[k]
			s.next, s.after = term+2*s.cos*s.next-s.after, s.next
		}
	}
	for k, s := range sums {
		power := b.lost[0] + s.cos*s.next - s.after
		if b.stiffness > 0 {
			rough := b.stiffness * (2 - 2*s.cos) * (2 - 2*s.cos)
			power *= rough * rough / ((1 + rough) * (1 + rough))
		}
		d.Values[k] += scale * max(0, power)
	}
	return d
}

package periodogram

// Missing values are filled by multiple imputation. Interpolation would take power from the high
// frequencies, so each gap is instead drawn from its distribution given all the other values.
//
// That distribution comes from a vector autoregression, which is learnt by stochastic expectation-
// maximisation: the autoregression is fitted to the filled series, the gaps are drawn again, and so
// on. The channels are interleaved as one sequence, so that each value is regressed on those
// just before it, of every channel. The gaps are then jointly normal with a banded precision matrix.

import (
	"iter"
	"math"
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/lapack64"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/hrvpipeline/hrv-pipeline/internal/rng"
)

// These are judgements, and were not fitted to data.
const (
	// The autoregression looks back at most mostLags samples, and needs valuesPerCoefficient known values.
	mostLags, valuesPerCoefficient = 10, 10
	// burnInDraws only serve to learn the autoregression. The powers are the mean over keptDraws more.
	burnInDraws, keptDraws = 6, 16
	// tiny keeps the equations regular for a series that is perfectly predictable.
	tiny = 1e-6
	// gapPrecision is that of a prior of ten SDs on each gap, which an explosive fit would otherwise let run away.
	gapPrecision = 0.01
)

// imputations yields several copies of the channels, each with its weight. They have
// their means taken off and their gaps filled. The next copy overwrites each one's memory.
func imputations(channels [][]float64, seed uint64) iter.Seq2[float64, [][]float64] {
	return func(yield func(float64, [][]float64) bool) {
		f := newImputer(channels)
		if len(f.gaps) == 0 {
			yield(1, f.split())
			return
		}
		random := f.burnIn(seed)
		for range keptDraws {
			f.draw(random)
			if !yield(1.0/keptDraws, f.split()) {
				return
			}
		}
	}
}

// imputer holds the channels standardised and interleaved as one sequence.
type imputer struct {
	values  []float64
	missing []bool
	gaps    []int // positions of the missing values
	sd      []float64
	order   int         // how many values of the sequence each is regressed on
	out     [][]float64 // the channels, as split returns them
	// The gaps are normal with precision U'U and mean U^-1 centre.
	factor blas64.TriangularBand
	centre []float64
}

func newImputer(channels [][]float64) *imputer {
	n, width := len(channels[0]), len(channels)
	f := &imputer{values: make([]float64, n*width), missing: make([]bool, n*width)}
	fewest := n
	for c, channel := range channels {
		known := slices.DeleteFunc(slices.Clone(channel), math.IsNaN)
		mean, sd := stat.MeanStdDev(known, nil)
		sd = max(sd, tiny)
		fewest = min(fewest, len(known))
		f.sd = append(f.sd, sd)
		f.out = append(f.out, make([]float64, n))
		last := 0.0 // a gap starts as the value before it
		for j, x := range channel {
			f.missing[j*width+c] = math.IsNaN(x)
			if !math.IsNaN(x) {
				last = (x - mean) / sd
			}
			f.values[j*width+c] = last
		}
	}
	for at, missing := range f.missing {
		if missing {
			f.gaps = append(f.gaps, at)
		}
	}
	lags := max(1, min(mostLags, fewest/(valuesPerCoefficient*width)))
	f.order = width * lags
	return f
}

// burnIn learns the autoregression and the gaps in turn, and returns the stream to draw on with.
func (f *imputer) burnIn(seed uint64) *rng.Stream {
	random := rng.New(seed)
	for range burnInDraws {
		f.learn()
		f.draw(random)
	}
	return random
}

// split returns the channels apart again, in their own units.
func (f *imputer) split() [][]float64 {
	width := len(f.out)
	for at, x := range f.values {
		channel, sample := at%width, at/width
		f.out[channel][sample] = x * f.sd[channel]
	}
	return f.out
}

// whitener regresses channel c's known values on the values before them. It returns weights whose
// product with one of those values and its predecessors is its error of prediction, with unit variance.
func (f *imputer) whitener(c int) []float64 {
	moments := mat.NewSymDense(f.order+1, nil)
	raw := moments.RawSymmetric()
	rows := 0.0
	for at := f.order + c; at < len(f.values); at += len(f.out) {
		if !f.missing[at] {
			blas64.Syr(1, vector(f.values[at-f.order:at+1]), raw)
			rows++
		}
	}
	for j := range f.order + 1 {
		moments.SetSym(j, j, moments.At(j, j)+tiny*(rows+1))
	}
	// With moments = U'U, the last column of U^-1 whitens the sum of squares.
	u, _ := lapack64.Potrf(raw)
	weights := make([]float64, f.order+1)
	weights[f.order] = math.Sqrt(max(rows-float64(f.order), 1))
	blas64.Trsv(blas.NoTrans, u, vector(weights))
	return weights
}

// learn refits the autoregression, and finds the gaps' distribution under it.
func (f *imputer) learn() {
	whiteners := make([][]float64, len(f.out))
	for c := range whiteners {
		whiteners[c] = f.whitener(c)
	}
	stride := f.order + 1
	precision := blas64.SymmetricBand{
		Uplo:   blas.Upper,
		N:      len(f.gaps),
		K:      f.order,
		Stride: stride,
		Data:   make([]float64, len(f.gaps)*stride),
	}
	f.centre = make([]float64, len(f.gaps))
	for g, at := range f.gaps {
		f.values[at] = 0
		if at < f.order {
			precision.Data[g*stride] = 1 // it has no past, so it has the channel's variance
		}
	}
	for g, at := range f.gaps {
		// A gap takes part in its own error of prediction, and in those of the values that follow it.
		lastRow := min(at+f.order, len(f.values)-1)
		for row := max(at, f.order); row <= lastRow; row++ {
			w := whiteners[row%len(f.out)]
			first := row - f.order
			f.centre[g] -= w[at-first] * floats.Dot(w, f.values[first:row+1])
			for h := g; h < len(f.gaps) && f.gaps[h] <= row; h++ {
				precision.Data[g*stride+h-g] += w[at-first] * w[f.gaps[h]-first]
			}
		}
		precision.Data[g*stride] += gapPrecision
	}
	f.factor, _ = lapack64.Pbtrf(precision)
	blas64.Tbsv(blas.Trans, f.factor, vector(f.centre))
}

// draw fills the gaps with one draw from their distribution.
func (f *imputer) draw(random *rng.Stream) {
	fill := slices.Clone(f.centre)
	for g := range fill {
		fill[g] += random.Normal()
	}
	blas64.Tbsv(blas.NoTrans, f.factor, vector(fill))
	for g, at := range f.gaps {
		f.values[at] = fill[g]
	}
}

func vector(x []float64) blas64.Vector { return blas64.Vector{N: len(x), Inc: 1, Data: x} }

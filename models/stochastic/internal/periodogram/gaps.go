package periodogram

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

const (
	lags     = 10 // samples that the autoregression looks back, at most
	learning = 6  // draws that only serve to learn it
	draws    = 16 // that are kept
	// tiny keeps the equations regular for a series that is perfectly predictable.
	tiny = 1e-6
)

// completions yields the channels, less their means, with the gaps filled, and
// each filling's weight. Interpolation alone would take power from the high
// frequencies, so a gap is drawn from its distribution given everything else,
// under a vector autoregression learnt by stochastic EM. The memory is reused.
func completions(channels [][]float64, seed uint64) iter.Seq2[float64, [][]float64] {
	return func(yield func(float64, [][]float64) bool) {
		f := newFiller(channels)
		if len(f.gaps) == 0 {
			yield(1, f.split())
			return
		}
		random := f.settle(seed)
		for range draws {
			f.draw(random)
			if !yield(1.0/draws, f.split()) {
				return
			}
		}
	}
}

// filler holds the channels standardised and interleaved as one sequence.
type filler struct {
	values  []float64
	missing []bool
	gaps    []int // positions of the missing values
	sd      []float64
	order   int
	out     [][]float64
	// The gaps are normal with precision U'U and mean U^-1 centre.
	factor blas64.TriangularBand
	centre []float64
}

func newFiller(channels [][]float64) *filler {
	n, width := len(channels[0]), len(channels)
	f := &filler{values: make([]float64, n*width), missing: make([]bool, n*width)}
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
	f.order = width * max(1, min(lags, fewest/(10*width)))
	return f
}

// settle learns the autoregression and the gaps in turn, and returns the stream to draw on with.
func (f *filler) settle(seed uint64) *rng.Stream {
	random := rng.New(seed)
	for range learning {
		f.learn()
		f.draw(random)
	}
	return random
}

func (f *filler) split() [][]float64 {
	width := len(f.out)
	for at, x := range f.values {
		f.out[at%width][at/width] = x * f.sd[at%width]
	}
	return f.out
}

// whitener regresses channel c's known values on those before them. Its product
// with the values up to one of that channel has unit variance.
func (f *filler) whitener(c int) []float64 {
	moments := mat.NewSymDense(f.order+1, nil)
	raw, rows := moments.RawSymmetric(), 0.0
	for at := f.order + c; at < len(f.values); at += len(f.out) {
		if !f.missing[at] {
			blas64.Syr(1, blas64.Vector{N: f.order + 1, Inc: 1, Data: f.values[at-f.order : at+1]}, raw)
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
	blas64.Trsv(blas.NoTrans, u, blas64.Vector{N: len(weights), Inc: 1, Data: weights})
	return weights
}

// learn refits the autoregression, and finds the gaps' distribution under it.
func (f *filler) learn() {
	whiteners := make([][]float64, len(f.out))
	for c := range whiteners {
		whiteners[c] = f.whitener(c)
	}
	stride := f.order + 1
	precision := blas64.SymmetricBand{Uplo: blas.Upper, N: len(f.gaps), K: f.order, Stride: stride, Data: make([]float64, len(f.gaps)*stride)}
	f.centre = make([]float64, len(f.gaps))
	for g, at := range f.gaps {
		f.values[at] = 0
		if at < f.order {
			precision.Data[g*stride] = 1 // it has no past, so it has the channel's variance
		}
	}
	for g, at := range f.gaps {
		for row := max(at, f.order); row <= min(at+f.order, len(f.values)-1); row++ {
			w := whiteners[row%len(f.out)]
			first := row - f.order
			f.centre[g] -= w[at-first] * floats.Dot(w, f.values[first:row+1])
			for h := g; h < len(f.gaps) && f.gaps[h] <= row; h++ {
				precision.Data[g*stride+h-g] += w[at-first] * w[f.gaps[h]-first]
			}
		}
		precision.Data[g*stride] += 0.01 // ten SDs: holds a gap that an explosive fit would let run away
	}
	f.factor, _ = lapack64.Pbtrf(precision)
	blas64.Tbsv(blas.Trans, f.factor, blas64.Vector{N: len(f.gaps), Inc: 1, Data: f.centre})
}

func (f *filler) draw(random *rng.Stream) {
	fill := slices.Clone(f.centre)
	for g := range fill {
		fill[g] += random.Normal()
	}
	blas64.Tbsv(blas.NoTrans, f.factor, blas64.Vector{N: len(fill), Inc: 1, Data: fill})
	for g, at := range f.gaps {
		f.values[at] = fill[g]
	}
}

package hrv

import (
	"context"
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/hrvpipeline/hrv-pipeline/hrv/internal/spectral"
)

// EstimateSpectrum returns the spectrum of the valid intervals, by the method in
// o, up to the top of the HF band. Over 20 minutes it is the mean of blocks of at
// most ten. The error says why s has none.
func EstimateSpectrum(s Series, o Options) (Spectrum, error) {
	if err := o.Check(); err != nil {
		return Spectrum{}, err
	}
	rr := s.detrended(o.DetrendLambda).RR
	return estimate(context.Background(), s, rr, o.WithDefaults())
}

// Welch returns the spectrum of x, sampled evenly at rate (Hz), as SciPy's welch
// does: Hann segments of the given length (or all of a shorter x) that overlap by
// half, each less its mean, with the incomplete tail dropped.
func Welch(x []float64, rate float64, length int) (Spectrum, error) {
	length = min(length, len(x))
	if length < 2 || !(rate > 0) {
		return Spectrum{}, errors.New("a Welch spectrum needs segments of two samples or more, and a rate above zero")
	}
	return limited(spectral.WelchEven(x, rate, length), rate/2), nil
}

// limited makes a Spectrum of a density that has a meaning up to the limit (Hz).
func limited(d spectral.Density, limit float64) Spectrum {
	return Spectrum{Step: d.Step, Density: d.Values, Limit: limit}
}

// longestBlock (s) bounds the blocks into which a long series is cut. A series
// of up to twice this length is taken whole.
//
// Every method takes the heart rate to be steady. Over a day, a single
// Lomb-Scargle spectrum weights each stretch by the square of its heart rate,
// which halved the HF power of a Holter record.
const longestBlock = 600

// LongestBridge is the most beats in a row that a spectrum fills in. A longer gap counts for nothing.
const LongestBridge = spectral.LongestBridge

// blockLimit (s) is longestBlock, unless Welch's segments need more.
func (o Options) blockLimit() float64 {
	if o.Spectrum == WelchMethod {
		return max(longestBlock, 2*o.WelchSegment)
	}
	return longestBlock
}

// BlockSeconds is the length of the equal blocks over which the spectrum of a series
// of the given span (s) is averaged. It is the span itself for a series that is taken whole.
func (o Options) BlockSeconds(span float64) float64 {
	limit := o.WithDefaults().blockLimit()
	if !(span > 2*limit) {
		return span
	}
	return span / math.Ceil(span/limit)
}

// pieceSeconds is the longest time that the estimator sees at once, in a series of the given span (s).
func (o Options) pieceSeconds(span float64) float64 {
	if o.Spectrum == WelchMethod {
		return min(o.WelchSegment, o.BlockSeconds(span))
	}
	return o.BlockSeconds(span)
}

// estimate returns the spectrum of a column of s, over the valid intervals that have a value in it.
func estimate(ctx context.Context, s Series, column []float64, o Options) (Spectrum, error) {
	isLong := s.Len() > 0 && o.BlockSeconds(s.span()) < s.span()
	if isLong {
		return estimateByBlocks(ctx, s, column, o)
	}
	return estimateWhole(s, column, o)
}

// estimateByBlocks returns the mean of the spectra of equal blocks, weighted by
// their valid time. A block with too little of that for the usual VLF band is left out.
func estimateByBlocks(ctx context.Context, s Series, column []float64, o Options) (Spectrum, error) {
	// The mean has this many frequencies in the narrowest peak that a block can have.
	const oversampling = 8
	stepsPerHz := oversampling * o.blockLimit()
	sum := Spectrum{Step: 1 / stepsPerHz, Density: make([]float64, int(stepsPerHz*o.HF.High)+2)}
	length := o.BlockSeconds(s.span())
	leastSeconds := Options{VLF: defaultVLF}.leastVLFSeconds()
	weight := 0.0
	for lo, hi := range s.blocks(s.End[0], length) {
		if ctx.Err() != nil {
			break
		}
		block, values := s.Slice(lo, hi), column[lo:hi]
		seconds := secondsWith(block, values)
		spectrum, err := estimateWhole(block, values, o)
		if err != nil || seconds < leastSeconds {
			continue
		}
		sum.addWeighted(spectrum, seconds, o.HF.High)
		weight += seconds
	}
	if weight == 0 {
		return Spectrum{}, fmt.Errorf(
			"needs a block of %.0f s with %g s of valid intervals, which cover half of their span; try windows",
			length, leastSeconds)
	}
	floats.Scale(1/weight, sum.Density)
	return sum, nil
}

// addWeighted adds a multiple of another spectrum to s, up to the frequency top.
// It takes the other's mean density over each of its own bins, because reading it
// at single frequencies would not keep the power of a sharp peak.
func (s *Spectrum) addWeighted(other Spectrum, weight, top float64) {
	for k := range s.Density {
		low := max(0, float64(k)-0.5) * s.Step
		high := (float64(k) + 0.5) * s.Step
		bin := Band{min(low, top-s.Step/2), min(high, top)}
		s.Density[k] += weight * other.Power(bin) / (bin.High - bin.Low)
	}
	s.Limit = max(s.Limit, other.Limit)
}

// secondsWith is the time covered by the valid intervals that have a value in the column.
func secondsWith(s Series, column []float64) float64 {
	sum := 0.0
	for i, v := range column {
		if s.IsValid(i) && !math.IsNaN(v) {
			sum += s.RR[i] / 1000
		}
	}
	return sum
}

// estimateWhole bridges the gaps of s, detrends it if asked, and applies the chosen estimator.
func estimateWhole(s Series, column []float64, o Options) (Spectrum, error) {
	b, err := spectralBeats(s, column)
	if err != nil {
		return Spectrum{}, err
	}
	b.Bridge()
	if o.DetrendHz > 0 {
		b.Detrend(o.DetrendHz)
	}
	// Even for a low HF band the estimator must keep up with the beats, or faster power would fold into the bands.
	top := max(o.HF.High, min(defaultHF.High, b.Nyquist()))
	var d spectral.Density
	switch o.Spectrum {
	case WelchMethod:
		d = b.Welch(top, o.WelchSegment, o.PlainWelch)
	case BurgMethod:
		d = b.Burg(top, o.BurgOrder)
	default:
		d = b.Lomb(top)
	}
	if len(d.Values) < 2 {
		return Spectrum{}, fmt.Errorf("no stretch is long enough for a %s spectrum", o.Spectrum)
	}
	return limited(d, min(o.HF.High, b.Nyquist())), nil
}

// spectralBeats returns the usable values of a column less their mean, with a
// place for each beat of a short gap. The error says why they give no spectrum.
func spectralBeats(s Series, column []float64) (spectral.Beats, error) {
	const leastValues = 16
	b := spectral.Beats{T: make([]float64, 0, s.Len()), Y: make([]float64, 0, s.Len())}
	var covered, sum float64
	n, last := 0, 0 // the values taken, and the row of the last
	for i, v := range column {
		outOfOrder := n > 0 && !(s.End[i] > s.End[last])
		if !s.IsValid(i) || math.IsNaN(v) || outOfOrder {
			continue
		}
		if n > 0 {
			b.SkipTo(s.End[i], s.intervalsBetween(last, i))
		}
		b.T = append(b.T, s.End[i])
		b.Y = append(b.Y, v)
		n++
		last = i
		covered += s.RR[i] / 1000
		sum += v
	}
	if n < leastValues {
		return b, fmt.Errorf("needs %d valid intervals, has %d", leastValues, n)
	}
	span := b.T[len(b.T)-1] - b.T[0]
	ordinary := covered > 0 && math.Abs(sum)+covered+span < huge
	if !ordinary {
		return b, errors.New(notFinite)
	}
	if covered < span/2 {
		return b, errors.New(tooSparse(covered, span))
	}
	b.Spacing = covered / float64(n)
	floats.AddConst(-sum/float64(n), b.Y)
	return b, nil
}

func tooSparse(covered, span float64) string {
	return fmt.Sprintf("needs valid intervals over half of the time, has %.0f%%", math.Floor(100*covered/span))
}

// intervalsBetween estimates how many intervals passed from the end of row from to
// the end of row to. That is the number of rows, unless they cannot be about as
// long as the two at their ends, as when one row is a long dropout.
func (s Series) intervalsBetween(from, to int) float64 {
	const (
		// Neighbouring rows are one interval apart, unless a caller has left out so
		// much time between them that they are 2.5 intervals apart. This turns ms into s too.
		leftOut = 2.5 / 1000
		// The rows are believed within half an interval, and this share of their number.
		rateDrift = 0.1
	)
	seconds := s.End[to] - s.End[from]
	rows := float64(to - from)
	if rows == 1 && !(seconds > leftOut*s.RR[to]) {
		return 1
	}
	typicalSeconds := (s.RR[to] + s.RR[from]) / 2000
	byTime := seconds / typicalSeconds
	if math.Abs(byTime-rows) < 0.5+rateDrift*rows {
		return rows
	}
	return math.Round(byTime)
}

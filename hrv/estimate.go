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
	return estimate(context.Background(), s, s.detrended(o.DetrendLambda).RR, o.WithDefaults())
}

// Welch returns the spectrum of x, sampled evenly at rate (Hz), as SciPy's welch
// does: Hann segments of the given length (or all of a shorter x) that overlap by
// half, each less its mean, with the incomplete tail dropped.
func Welch(x []float64, rate float64, length int) (Spectrum, error) {
	length = min(length, len(x))
	if length < 2 || !(rate > 0) {
		return Spectrum{}, errors.New("a Welch spectrum needs segments of two samples or more, and a rate above zero")
	}
	d := spectral.WelchEven(x, rate, length)
	return Spectrum{Step: d.Step, Density: d.Values, Limit: rate / 2}, nil
}

// longestBlock (s) bounds the blocks into which a series of over twice that is
// cut. Every method takes the heart rate to be steady: over a day, a single
// Lomb-Scargle spectrum weights the night by too little and can halve HF.
const longestBlock = 600

// LongestBridge is the most beats in a row that a spectrum fills in. A longer gap counts for nothing.
const LongestBridge = spectral.LongestBridge

// mostInBlock (s) is longestBlock, unless Welch's segments need more.
func (o Options) mostInBlock() float64 {
	if o.Spectrum == WelchMethod {
		return max(longestBlock, 2*o.WelchSegment)
	}
	return longestBlock
}

// BlockSeconds is the length of the equal blocks over which the spectrum of a series
// of the given span (s) is averaged. It is the span itself for a series that is taken whole.
func (o Options) BlockSeconds(span float64) float64 {
	most := o.WithDefaults().mostInBlock()
	if !(span > 2*most) {
		return span
	}
	return span / math.Ceil(span/most)
}

// pieceSeconds is the longest time that the estimator sees at once, in a series of the given span (s).
func (o Options) pieceSeconds(span float64) float64 {
	if o.Spectrum == WelchMethod {
		return min(o.WelchSegment, o.BlockSeconds(span))
	}
	return o.BlockSeconds(span)
}

// estimate returns the spectrum of a column of s, over the valid intervals that
// have a value in it. For a long series it is the mean over equal blocks, by valid time.
func estimate(ctx context.Context, s Series, column []float64, o Options) (Spectrum, error) {
	if s.Len() == 0 {
		return estimateBlock(s, column, o)
	}
	start := s.End[0]
	span := s.End[s.Len()-1] - s.End[0]
	length := o.BlockSeconds(span)
	most := o.mostInBlock()
	if !(length < span) {
		return estimateBlock(s, column, o)
	}
	sum := Spectrum{Step: 1 / (8 * most), Density: make([]float64, int(8*most*o.HF.High)+2)}
	weight := 0.0
	leastSeconds, _, _ := Options{}.WithDefaults().leastSeconds()
	for s.Len() > 0 && ctx.Err() == nil {
		k := max(1, math.Ceil((s.End[0]-edgeSlack-start)/length))
		n := max(1, s.Window(math.Inf(-1), start+k*length).Len())
		block, values := s.Slice(0, n), column[:n]
		s, column = s.Slice(n, s.Len()), column[n:]
		seconds := secondsWith(block, values)
		spectrum, err := estimateBlock(block, values, o)
		if err != nil || seconds < leastSeconds {
			continue
		}
		for k := range sum.Density {
			// Taking each bin's power keeps that of a sharp peak. A block has none past half of its own heart rate.
			bin := Band{max(0, float64(k)-0.5) * sum.Step, min((float64(k)+0.5)*sum.Step, o.HF.High)}
			bin.Low = min(bin.Low, o.HF.High-sum.Step/2)
			sum.Density[k] += seconds * spectrum.Power(bin) / (bin.High - bin.Low)
		}
		weight += seconds
		sum.Limit = max(sum.Limit, spectrum.Limit)
	}
	if weight == 0 {
		return Spectrum{}, fmt.Errorf("needs a block of %.0f s with %g s of valid intervals, which cover half of their span; try windows", length, leastSeconds)
	}
	floats.Scale(1/weight, sum.Density)
	return sum, nil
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

func estimateBlock(s Series, column []float64, o Options) (Spectrum, error) {
	b, err := gather(s, column)
	if err != nil {
		return Spectrum{}, err
	}
	top := o.HF.High
	b.Bridge()
	if o.DetrendHz > 0 {
		b.Detrend(o.DetrendHz)
	}
	// Mesh and resampling must keep up with the beats, or faster power would fold into the bands.
	reach := max(top, min(0.4, 0.5/b.Spacing))
	var d spectral.Density
	switch o.Spectrum {
	case WelchMethod:
		d = b.Welch(reach, o.WelchSegment, o.PlainWelch)
	case BurgMethod:
		d = b.Burg(reach, o.BurgOrder)
	default:
		d = b.Lomb(reach)
	}
	if len(d.Values) < 2 {
		return Spectrum{}, fmt.Errorf("no stretch is long enough for a %s spectrum", o.Spectrum)
	}
	return Spectrum{Step: d.Step, Density: d.Values, Limit: min(top, 0.5/b.Spacing)}, nil
}

// gather returns the usable values of a column, with a place for each beat of a short gap.
func gather(s Series, column []float64) (spectral.Beats, error) {
	b := spectral.Beats{T: make([]float64, 0, s.Len()), Y: make([]float64, 0, s.Len())}
	var covered, sum float64
	n, last := 0, -1
	for i, v := range column {
		if !s.IsValid(i) || math.IsNaN(v) || n > 0 && !(s.End[i] > s.End[last]) {
			continue
		}
		// Rows are normally neighbours, but a caller may have left time out between them.
		if n > 0 && (i > last+1 || s.End[i]-s.End[last] > 0.0025*s.RR[i]) {
			gap := s.End[i] - s.End[last]
			if steps := beatsIn(gap, (s.RR[i]+s.RR[last])/2000, i-last); steps > spectral.LongestBridge+1 {
				b.Breaks = append(b.Breaks, len(b.Y))
			} else {
				for k := 1.0; k < steps; k++ {
					b.Absent = append(b.Absent, len(b.Y))
					b.T = append(b.T, s.End[last]+gap*k/steps)
					b.Y = append(b.Y, 0)
				}
			}
		}
		b.T = append(b.T, s.End[i])
		b.Y = append(b.Y, v)
		n++
		last = i
		covered += s.RR[i] / 1000
		sum += v
	}
	if n < 16 {
		return b, fmt.Errorf("needs 16 valid intervals, has %d", n)
	}
	switch length := b.T[len(b.T)-1] - b.T[0]; {
	case !(covered > 0) || !(math.Abs(sum)+covered+length < 1e100):
		return b, errors.New(overflow)
	case covered < length/2:
		return b, fmt.Errorf("needs valid intervals over half of the time, has %.0f%%", math.Floor(100*covered/length))
	}
	b.Spacing = covered / float64(n)
	mean := sum / float64(n)
	for i := range b.Y {
		b.Y[i] -= mean
	}
	return b, nil
}

// beatsIn returns how many intervals a gap (s) holds: its rows, if they are about
// as long as the typical interval (s) beside it.
func beatsIn(gap, typical float64, rows int) float64 {
	if fit := gap / typical; !(math.Abs(fit-float64(rows)) < 0.5+0.1*float64(rows)) {
		return math.Round(fit)
	}
	return float64(rows)
}

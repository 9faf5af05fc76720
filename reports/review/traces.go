package review

import (
	"context"
	"encoding/binary"
	"math"
	"sort"

	"github.com/hrvpipeline/hrv-pipeline/data"
	"github.com/hrvpipeline/hrv-pipeline/internal/numeric"
	"github.com/hrvpipeline/hrv-pipeline/internal/wave"
)

// trace is what a page holds of one wave.
type trace struct {
	Name        string    `json:"name"`
	Rate        float64   `json:"rate"` // Hz
	TimesBeats  bool      `json:"timesBeats"`
	Pulsatile   bool      `json:"pulsatile"` // a beat is timed by its steepest rise, and not by its peak
	Pieces      []piece   `json:"pieces"`
	Inhalations []float64 `json:"inhalations"`
}

// piece is a run of samples. Each is a little-endian 16-bit level: zero where there
// is no value, and otherwise the value is Low + (level - 1) * Step.
type piece struct {
	Start float64 `json:"start"`
	Low   float64 `json:"low"`
	Step  float64 `json:"step"`
	Data  []byte  `json:"data"`
}

// timingTrace is the index of the trace that the beats were timed by. It is
// the first, unless a record's annotations mark pulses and not R waves.
func (p Page) timingTrace() int {
	annotated := p.Read.Format == data.WFDB
	arePulses := p.Read.Pulse || p.Read.Series.Systolic != nil
	if annotated && arePulses {
		return max(p.Waves.Index(wave.Pressure), p.Waves.Index(wave.Pulse), 0)
	}
	return 0
}

// The least rates to which waves are thinned, in Hz.
const (
	// timingHz lets the script place a peak between samples to a millisecond.
	timingHz = 250
	// viewingHz and breathingHz are enough for the eye.
	viewingHz   = 100
	breathingHz = 12.5
)

// fastInterval (s) is the typical interval under which timingHz rises in step, since a small animal's peaks are narrower.
const fastInterval = 0.4

// thinning is how many samples of a trace are averaged into one of the page's.
func (p Page) thinning(i int) int {
	t := p.Waves.Traces[i]
	var leastHz float64
	switch {
	case i == p.timingTrace():
		leastHz = timingHz * max(1, fastInterval/typicalInterval(p.Read.Series))
	case t.Kind == wave.Breathing:
		leastHz = breathingHz
	default:
		leastHz = viewingHz
	}
	return max(int(t.Rate/leastHz), 1)
}

// thinnedRate is the rate at which the page holds a trace, in Hz.
func (p Page) thinnedRate(i int) float64 { return p.Waves.Traces[i].Rate / float64(p.thinning(i)) }

// bins gathers the samples of one piece. Each bin becomes one of the page's samples.
type bins struct {
	first  int // counted from the trace's start
	sums   []float64
	counts []uint16
}

func (b bins) end() int { return b.first + len(b.sums) }

// sampler gathers the held parts of one trace.
type sampler struct {
	wave.Trace
	thinning int
	pieces   []bins
}

// traces reads the waves again, and keeps their held parts.
func (p Page) traces(ctx context.Context) ([]trace, error) {
	traces := []trace{} // the script needs lists, and not null
	if p.Waves == nil {
		return traces, nil
	}
	samplers := make([]sampler, len(p.Waves.Traces))
	for i, t := range p.Waves.Traces {
		samplers[i] = newSampler(t, p.thinning(i), p.held)
	}
	err := p.Waves.Samples(ctx, func(i int, start float64, samples []float64) { samplers[i].add(start, samples) })
	if err != nil {
		return nil, err
	}
	for i, s := range samplers {
		t := trace{
			Name:        s.Kind.String() + ", " + s.Name,
			Rate:        p.thinnedRate(i),
			TimesBeats:  i == p.timingTrace(),
			Pulsatile:   s.Kind != wave.ECG,
			Pieces:      []piece{},
			Inhalations: []float64{},
		}
		if s.Unit != "" {
			t.Name += " (" + s.Unit + ")"
		}
		for _, b := range s.pieces {
			t.Pieces = append(t.Pieces, s.encode(b))
		}
		if s.Kind == wave.Breathing {
			for _, event := range s.Events[s.After(p.from):s.After(p.to)] {
				t.Inhalations = append(t.Inhalations, math.Round(100*event.T)/100)
			}
		}
		traces = append(traces, t)
	}
	return traces, nil
}

func newSampler(t wave.Trace, thinning int, held []Window) sampler {
	// A beat at the edge of a stretch is drawn whole.
	const edge = 0.3 // s
	s := sampler{Trace: t, thinning: thinning}
	for _, w := range held {
		first := s.binAt(max(w.From-edge, t.From))
		last := s.binAt(min(w.To+edge, t.To))
		n := last - first + 1
		if n > 0 {
			s.pieces = append(s.pieces, bins{first, make([]float64, n), make([]uint16, n)})
		}
	}
	return s
}

func (s sampler) binAt(t float64) int { return int(math.Round((t-s.From)*s.Rate)) / s.thinning }

// add puts samples, which begin at a time, into the bins of the pieces that they reach.
func (s sampler) add(start float64, samples []float64) {
	first := s.binAt(start)
	k := sort.Search(len(s.pieces), func(k int) bool { return s.pieces[k].end() > first })
	for i, x := range samples {
		bin := s.binAt(start + float64(i)/s.Rate)
		for k < len(s.pieces) && bin >= s.pieces[k].end() {
			k++
		}
		if k == len(s.pieces) {
			return
		}
		b := s.pieces[k]
		if bin >= b.first && numeric.Finite(x) {
			b.sums[bin-b.first] += x
			b.counts[bin-b.first]++
		}
	}
}

// encode averages each bin, and spreads the 16-bit levels from the lowest mean to the highest.
func (s sampler) encode(b bins) piece {
	low, high := math.Inf(1), math.Inf(-1)
	for i, n := range b.counts {
		if n > 0 {
			b.sums[i] /= float64(n)
			low = min(low, b.sums[i])
			high = max(high, b.sums[i])
		}
	}
	// A bin's time is that of the middle of its samples.
	middle := float64(b.first*s.thinning) + float64(s.thinning-1)/2
	out := piece{Start: s.From + middle/s.Rate, Step: 1}
	hasValues := low <= high
	if hasValues {
		out.Low = low
	}
	if low < high {
		out.Step = (high - low) / (math.MaxUint16 - 1)
	}
	for i, n := range b.counts {
		level := uint16(0)
		if n > 0 {
			level = 1 + uint16(math.Round((b.sums[i]-out.Low)/out.Step))
		}
		out.Data = binary.LittleEndian.AppendUint16(out.Data, level)
	}
	return out
}

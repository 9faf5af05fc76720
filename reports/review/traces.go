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

// timing is the index of the trace that the beats were timed by.
func (p Page) timing() int {
	if annotated := p.Read.Format == data.WFDB; annotated && (p.Read.Pulse || p.Read.Series.Systolic != nil) {
		return max(p.Waves.Index(wave.Pressure), p.Waves.Index(wave.Pulse), 0)
	}
	return 0
}

// thinning is how many samples of a trace are averaged into one of the page's.
func (p Page) thinning(i int) int {
	t := p.Waves.Traces[i]
	least := 100.0 // Hz; enough for the eye
	switch {
	case i == p.timing():
		// A peak placed between samples is then good to a millisecond. A small animal's is narrower.
		least = 250 * max(1, 0.4/typicalInterval(p.Read.Series))
	case t.Kind == wave.Breathing:
		least = 12.5
	}
	return max(int(t.Rate/least), 1)
}

// bins gathers the samples of one piece.
type bins struct {
	first  int // counted from the trace's start
	sums   []float64
	counts []uint16
}

// sampler gathers the held parts of one trace.
type sampler struct {
	wave.Trace
	thinning int
	pieces   []bins
}

func (p Page) traces(ctx context.Context) ([]trace, error) {
	traces := []trace{}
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
	from, to := p.from, p.to
	for i, s := range samplers {
		t := trace{
			Name: s.Kind.String() + ", " + s.Name, Rate: s.Rate / float64(s.thinning),
			TimesBeats: i == p.timing(), Pulsatile: s.Kind != wave.ECG, Pieces: []piece{}, Inhalations: []float64{},
		}
		if s.Unit != "" {
			t.Name += " (" + s.Unit + ")"
		}
		for _, b := range s.pieces {
			t.Pieces = append(t.Pieces, s.encode(b))
		}
		if s.Kind == wave.Breathing {
			for _, event := range s.Events[s.After(from):s.After(to)] {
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
		if n := last - first + 1; n > 0 {
			s.pieces = append(s.pieces, bins{first, make([]float64, n), make([]uint16, n)})
		}
	}
	return s
}

func (s sampler) binAt(t float64) int { return int(math.Round((t-s.From)*s.Rate)) / s.thinning }

func (s sampler) add(start float64, samples []float64) {
	first := s.binAt(start)
	k := sort.Search(len(s.pieces), func(k int) bool { return s.pieces[k].first+len(s.pieces[k].sums) > first })
	for i, x := range samples {
		bin := s.binAt(start + float64(i)/s.Rate)
		for k < len(s.pieces) && bin >= s.pieces[k].first+len(s.pieces[k].sums) {
			k++
		}
		if k == len(s.pieces) {
			return
		}
		if b := s.pieces[k]; bin >= b.first && numeric.Finite(x) {
			b.sums[bin-b.first] += x
			b.counts[bin-b.first]++
		}
	}
}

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
	out := piece{Start: s.From + (float64(b.first*s.thinning)+float64(s.thinning-1)/2)/s.Rate, Step: 1}
	if low <= high {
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

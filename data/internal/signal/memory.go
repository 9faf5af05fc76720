package signal

import (
	"context"
)

// Vector is samples that are in memory.
type Vector interface {
	Len() int
	At(i int) float64
}

// Held is a channel whose samples are in memory. Each is (stored + Offset) * Gain.
type Held struct {
	Channel
	Samples      Vector
	Start        float64 // s
	Offset, Gain float64
}

// InMemory offers channels that are held. One with no rate is listed, but holds no signal.
func InMemory(held []Held) *File {
	f := &File{}
	for _, h := range held {
		f.Channels = append(f.Channels, Channel{label(h.Label), label(h.Unit), h.Rate})
		if h.Rate > 0 {
			f.Seconds = max(f.Seconds, float64(h.Samples.Len())/h.Rate)
		}
	}
	f.Read = func(ctx context.Context, wanted []int, visit Visit) ([]Doubt, error) {
		const piece = 4096
		samples := make([]float64, 0, piece)
		for _, i := range wanted {
			h := held[i]
			for from := 0; from < h.Samples.Len(); from += piece {
				samples = samples[:0]
				for k := from; k < min(from+piece, h.Samples.Len()); k++ {
					samples = append(samples, (h.Samples.At(k)+h.Offset)*h.Gain)
				}
				if err := ctx.Err(); err != nil {
					return nil, err
				}
				if err := visit(i, h.Start+float64(from)/h.Rate, samples); err != nil {
					return nil, err
				}
			}
		}
		return nil, nil
	}
	return f
}

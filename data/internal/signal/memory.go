package signal

import "context"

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
		f.Channels = append(f.Channels, Channel{Label: label(h.Label), Unit: label(h.Unit), Rate: h.Rate})
		if h.Rate > 0 {
			f.Seconds = max(f.Seconds, float64(h.Samples.Len())/h.Rate)
		}
	}
	f.Read = func(ctx context.Context, wanted []int, visit Visit) ([]Doubt, error) {
		for _, i := range wanted {
			if err := held[i].read(ctx, i, visit); err != nil {
				return nil, err
			}
		}
		return nil, nil
	}
	return f
}

// read visits the samples as those of the given channel.
func (h Held) read(ctx context.Context, channel int, visit Visit) error {
	samples := make([]float64, 0, samplesPerVisit)
	for from := 0; from < h.Samples.Len(); from += samplesPerVisit {
		if err := ctx.Err(); err != nil {
			return err
		}
		to := min(from+samplesPerVisit, h.Samples.Len())
		samples = samples[:0]
		for k := from; k < to; k++ {
			samples = append(samples, (h.Samples.At(k)+h.Offset)*h.Gain)
		}
		if err := visit(channel, h.Start+float64(from)/h.Rate, samples); err != nil {
			return err
		}
	}
	return nil
}

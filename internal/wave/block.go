package wave

// block is a stretch of samples. Its methods count time from the first.
type block struct {
	kind Kind
	rate float64 // Hz
	x    []float64

	// These are carried from one block to the next.
	polarity    float64 // 1 if pulses point up and -1 if down, once that is known
	spikePeriod float64 // s, of the last interference to be removed

	// These are made from x, and are as long.
	clean    []float64 // with lines across its gaps, and less any interference
	smooth   []float64 // in which shapes are compared; for a pulse it is the slope
	band     []float64 // in which a peak's tip is sought; pressures then reuses it
	envelope []float64 // has a peak at each beat
}

// samples is the nearest whole number of samples to a time.
func (b *block) samples(seconds float64) int { return int(seconds*b.rate + 0.5) }

// seconds is the time that so many samples take.
func (b *block) seconds(samples int) float64 { return float64(samples) / b.rate }

// around returns the part of x within reach seconds of time t, which is never empty, and the index of its start.
func (b *block) around(x []float64, t, reach float64) (part []float64, from int) {
	from = min(max(b.samples(t-reach), 0), len(x)-1)
	to := min(b.samples(t+reach)+1, len(x))
	return x[from:max(from+1, to)], from
}

// isNearEdge reports whether time t lies within reach seconds of the block's start or end.
func (b *block) isNearEdge(t, reach float64) bool {
	return t < reach || b.samples(t+reach) > len(b.x)
}

// gapOver returns the gap over the samples from one up to another, with a sample to spare on each side.
func (b *block) gapOver(from, to int, reason Reason) Gap {
	return Gap{From: b.seconds(from - 1), To: b.seconds(to + 1), Reason: reason}
}

package protocol

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/rng"
)

// gapLengths returns the length of each run of missing or flagged intervals.
func gapLengths(s hrv.Series) []int {
	var gaps []int
	for i := range s.Len() {
		if s.IsValid(i) {
			continue
		}
		if startsGap := i == 0 || s.IsValid(i-1); startsGap {
			gaps = append(gaps, 0)
		}
		gaps[len(gaps)-1]++
	}
	return gaps
}

// blank returns s with gaps of the given lengths at random places. Keeping the
// lengths loses about as many neighbouring pairs as the recording lost, which
// single blanks would not.
func blank(s hrv.Series, gaps []int, stream *rng.Stream) hrv.Series {
	if len(gaps) == 0 {
		return s
	}
	kept := s.Len()
	for _, length := range gaps {
		kept -= length
	}
	// Each piece is a gap's length, or zero for one interval that is kept. Shuffling them places the gaps.
	pieces := slices.Concat(make([]int, max(0, kept)), gaps)
	rand.New(stream).Shuffle(len(pieces), func(i, j int) { pieces[i], pieces[j] = pieces[j], pieces[i] })

	s.RR = slices.Clone(s.RR)
	s.Flags = make([]hrv.Flag, s.Len())
	start := 0
	for _, length := range pieces {
		for i := start; i < min(start+length, s.Len()); i++ {
			s.RR[i] = math.NaN()
			s.Flags[i] = hrv.Missing
		}
		start += max(1, length)
	}
	return s
}

package hrv

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/hrvpipeline/hrv-pipeline/internal/numeric"
)

// Rhythm is the kind of rhythm that a stretch's timing shows. It is no diagnosis.
type Rhythm string

// The rhythms. The models, and the usual reading of every measure, hold for the first alone.
const (
	SinusRhythm     Rhythm = "sinus"
	IrregularRhythm Rhythm = "irregular" // intervals scatter widely and without order, as in atrial fibrillation
	EctopicRhythm   Rhythm = "ectopic"   // premature beats are frequent
)

// The limits that tell the rhythms apart. They were chosen with the recordings of
// docs/results/rhythm.md in view, so its scores are not held out.
const (
	leastForRhythm = 30  // intervals; fewer show too little
	rhythmBlock    = 100 // intervals that are judged together
	rhythmLags     = 6   // beats within which a breath or a pattern of ectopic beats repeats

	// Intervals scatter widely if their median difference is this share of them. The limit rises
	// with the interval, from 600 to 1000 ms, because only a slow sinus rhythm swings far.
	fastScatter, slowScatter = 0.09, 0.15
	// mostOrder is the rank autocorrelation that 100 independent intervals stay under: four standard errors.
	mostOrder = 0.4

	irregularFrom = 0.2  // share of the time
	mostPremature = 0.05 // share of the beats
	// prematureShare is the share of its longer neighbour under which an interval may be premature.
	prematureShare = 0.95
)

// RhythmOf judges the rhythm of s, and gives the reason unless it is SinusRhythm.
//
// It reads every interval that has a value, flagged or not, unless an edit excludes
// it. So s must not have been corrected. Under 30 intervals show too little, and
// pass as SinusRhythm.
func RhythmOf(s Series) (Rhythm, string) {
	rr := slices.Concat(Series{RR: s.RR, Flags: flagAbsent(s)}.runs()...)
	if len(rr) < leastForRhythm {
		return SinusRhythm, ""
	}
	share := irregularShare(rr)
	if share >= irregularFrom {
		return IrregularRhythm, fmt.Sprintf(
			"for %.0f%% of the time the intervals scatter widely and without order, as in atrial fibrillation", 100*share)
	}
	allowed := int(mostPremature * float64(len(rr)))
	candidates := dips(s)
	if len(candidates) <= allowed { // this spares most recordings the costly detector
		return SinusRhythm, ""
	}
	premature := countPremature(s, candidates)
	if premature > allowed {
		return EctopicRhythm, fmt.Sprintf("%d of %d beats come early, which is over %g%%",
			premature, len(rr), 100*mostPremature)
	}
	return SinusRhythm, ""
}

// irregularShare is the share of the time that lies in disordered blocks.
func irregularShare(rr []float64) float64 {
	var irregular, all float64
	blocks := max(1, (len(rr)+rhythmBlock/2)/rhythmBlock)
	for k := range blocks {
		lo, hi := equalPart(len(rr), k, blocks)
		seconds := Series{RR: rr[lo:hi]}.ValidSeconds()
		all += seconds
		if disordered(rr[lo:hi]) {
			irregular += seconds
		}
	}
	return irregular / all
}

// disordered reports whether no earlier interval foretells the next: at every
// lag, the two differ widely and their ranks are unrelated. Deep sinus arrhythmia
// and bigeminy differ as widely from beat to beat, but they repeat.
func disordered(rr []float64) bool {
	sorted := slices.Sorted(slices.Values(rr))
	ranks := make([]float64, len(rr))
	for i, v := range rr {
		rank, _ := slices.BinarySearch(sorted, v)
		ranks[i] = float64(rank)
	}
	middle := sorted[len(rr)/2]
	leastScatter := clamp(slowScatter*middle/1000, fastScatter, slowScatter)
	for lag := 1; lag <= rhythmLags; lag++ {
		differences := make([]float64, len(rr)-lag)
		for i := range differences {
			differences[i] = math.Abs(math.Log(rr[i+lag] / rr[i]))
		}
		if numeric.Median(differences) < leastScatter {
			return false
		}
		autocorrelation := stat.Correlation(ranks[lag:], ranks[:len(rr)-lag], nil)
		if math.Abs(autocorrelation) > mostOrder {
			return false
		}
	}
	return true
}

// dips returns the rows whose interval is shorter than both neighbours, and clearly
// shorter than one. It passes over those that an edit excludes or confirms.
func dips(s Series) []int {
	var rows []int
	for i := 1; i+1 < s.Len(); i++ {
		if s.flagAt(i) == EditExcluded || s.keptAt(i).has(KeptEnd) {
			continue
		}
		before, after := s.RR[i-1], s.RR[i+1]
		if s.RR[i] < min(before, after, prematureShare*max(before, after)) {
			rows = append(rows, i)
		}
	}
	return rows
}

// countPremature counts the given rows that the detector finds out of place, by their timing alone.
func countPremature(s Series, rows []int) int {
	flags, _ := classify(Series{End: s.End, RR: s.RR}, noLimits)
	n := 0
	for _, i := range rows {
		if flags[i] == Ectopic || flags[i] == LongOrShort {
			n++
		}
	}
	return n
}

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

const (
	rhythmBlock = 100 // intervals that are judged together
	rhythmLags  = 6   // beats within which a breath or a pattern of ectopic beats shows
	// Intervals scatter widely if their median difference is this share of them. It rises with
	// the interval, from 600 to 1000 ms, because only a slow sinus rhythm swings far.
	fastScatter, slowScatter = 0.09, 0.15
	// mostOrder is the rank autocorrelation that 100 independent intervals stay under: four standard errors.
	mostOrder = 0.4

	mostIrregular = 0.2  // share of the time
	mostPremature = 0.05 // share of the beats
)

// RhythmOf judges the rhythm of s, and gives the reason unless it is SinusRhythm.
// It reads every interval that has a value, flagged or not, unless an edit excludes
// it. So s must not have been corrected. Under 30 intervals show too little, and pass as SinusRhythm.
func RhythmOf(s Series) (Rhythm, string) {
	var rr []float64
	for i, flag := range presence(s) {
		if flag == Valid {
			rr = append(rr, s.RR[i])
		}
	}
	if len(rr) < 30 {
		return SinusRhythm, ""
	}
	if share := irregularShare(rr); share >= mostIrregular {
		return IrregularRhythm, fmt.Sprintf("for %.0f%% of the time the intervals scatter widely and without order, as in atrial fibrillation", 100*share)
	}
	enough := int(mostPremature * float64(len(rr)))
	if n := prematureBeats(s, enough); n > enough {
		return EctopicRhythm, fmt.Sprintf("%d of %d beats come early, which is over %g%%", n, len(rr), 100*mostPremature)
	}
	return SinusRhythm, ""
}

// irregularShare is the share of the time that lies in disordered blocks.
func irregularShare(rr []float64) float64 {
	var irregular, all float64
	blocks := max(1, (len(rr)+rhythmBlock/2)/rhythmBlock)
	for k := range blocks {
		block := rr[k*len(rr)/blocks : (k+1)*len(rr)/blocks]
		seconds := FromIntervals(block).ValidSeconds()
		all += seconds
		if disordered(block) {
			irregular += seconds
		}
	}
	return irregular / all
}

// disordered reports whether no earlier interval foretells the next: at every
// lag, the two differ widely and their ranks are unrelated. Deep sinus arrhythmia
// and bigeminy differ as widely from beat to beat, but repeat.
func disordered(rr []float64) bool {
	sorted := slices.Sorted(slices.Values(rr))
	ranks := make([]float64, len(rr))
	for i, v := range rr {
		rank, _ := slices.BinarySearch(sorted, v)
		ranks[i] = float64(rank)
	}
	leastScatter := min(max(fastScatter, slowScatter*sorted[len(rr)/2]/1000), slowScatter)
	for lag := 1; lag <= rhythmLags; lag++ {
		differences := make([]float64, len(rr)-lag)
		for i := range differences {
			differences[i] = math.Abs(math.Log(rr[i+lag] / rr[i]))
		}
		if numeric.Median(differences) < leastScatter || math.Abs(stat.Correlation(ranks[lag:], ranks[:len(rr)-lag], nil)) > mostOrder {
			return false
		}
	}
	return true
}

// prematureBeats counts the intervals that are out of place and shorter than both
// neighbours. It spares the detector, and returns zero, if that cannot exceed enough.
func prematureBeats(s Series, enough int) int {
	var dips []int
	for i := 1; i+1 < s.Len(); i++ {
		excluded := s.Flags != nil && s.Flags[i] == EditExcluded
		if excluded || s.keptAt(i)&KeptEnd != 0 {
			continue
		}
		if before, after := s.RR[i-1], s.RR[i+1]; s.RR[i] < min(before, after, 0.95*max(before, after)) {
			dips = append(dips, i)
		}
	}
	if len(dips) <= enough {
		return 0
	}
	flags, _ := classify(Series{End: s.End, RR: s.RR}, CleanOptions{MaxRR: math.Inf(1)})
	return len(slices.DeleteFunc(dips, func(i int) bool { return flags[i] != Ectopic && flags[i] != LongOrShort }))
}

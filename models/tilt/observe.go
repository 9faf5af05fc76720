package tilt

import (
	"fmt"
	"slices"
	"sort"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/models"
)

// PaperBeats is the number of intervals that the paper fits.
const PaperBeats = 200

// What a fit needs of a recording.
const (
	supineSeconds = 60 // taken before the onset, if there are so many
	leastSupine   = 10 // valid intervals before the onset
	leastTilted   = 20 // s of valid intervals after it
	leastValid    = 0.5
)

// OfTheTilt names the values that each recorded tilt supplies: its supine rate and its protocol.
func OfTheTilt() []string { return []string{"I0", "t0", "ramp", "amax", "t1", "ramp1"} }

// Observe cuts the stretch to fit from a recording: up to n intervals, from the
// first beat within a minute before the onset (s, in the recording's time). The
// observation's time starts at that beat, which is at offset in the recording.
// Its Start is start with t0 and the supine rate I0 filled in.
func Observe(recording hrv.Series, onset float64, n int, start models.Values) (obs models.Observation, offset float64, err error) {
	if err := New().Spec().Check(completed(start)); err != nil {
		return obs, 0, err
	}
	if recording.Len() == 0 || n < 1 {
		return obs, 0, fmt.Errorf("there are no beats to fit")
	}
	if last := recording.End[recording.Len()-1]; !(onset > 0 && onset < last) {
		return obs, 0, fmt.Errorf("the onset, %g s, is outside the recording, which ends at %.1f s", onset, last)
	}
	first := sort.SearchFloat64s(recording.End, onset-supineSeconds)
	// The slack keeps a beat that is exactly a minute before the onset, whatever its rounding.
	for first < recording.Len() && (!recording.IsValid(first) || intervalStart(recording, first) < onset-supineSeconds-1e-6) {
		first++
	}
	beats := recording.Slice(first, first+min(n, recording.Len()-first))

	var nSupine int
	var supine, tilted float64 // s
	for i, end := range beats.End {
		switch {
		case !beats.IsValid(i):
		case end <= onset:
			nSupine++
			supine += beats.RR[i] / 1000
		default:
			tilted += beats.RR[i] / 1000
		}
	}
	if nSupine < leastSupine {
		return obs, 0, fmt.Errorf("the minute before the onset at %g s has %d usable intervals; the supine rate needs %d", onset, nSupine, leastSupine)
	}
	if tilted < leastTilted {
		return obs, 0, fmt.Errorf("the %d intervals taken hold %.1f s of usable beats after the onset at %g s; a fit needs %d s", beats.Len(), tilted, onset, leastTilted)
	}
	offset = intervalStart(beats, 0)
	beats.End = slices.Clone(beats.End)
	for i := range beats.End {
		beats.End[i] -= offset
	}
	obs = models.Observation{Beats: beats, Length: beats.End[beats.Len()-1], Start: slices.Clone(start)}
	obs.Start[pT0], obs.Start[pI0] = onset-offset, float64(nSupine)/supine
	if share := tilted / (obs.Length - obs.Start[pT0]); share < leastValid {
		return obs, 0, fmt.Errorf("usable beats cover %.0f%% of the time after the onset at %g s; a fit needs %.0f%%", 100*share, onset, 100*leastValid)
	}
	if i0, p := obs.Start[pI0], params[pI0]; i0 < p.Min || i0 > p.Max {
		return obs, 0, fmt.Errorf("the supine heart rate, %.1f bpm, is outside the model's range of %.0f to %.0f", 60*i0, 60*p.Min, 60*p.Max)
	}
	return obs, offset, nil
}

func intervalStart(s hrv.Series, i int) float64 { return s.End[i] - s.RR[i]/1000 }

package tilt

import (
	"errors"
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
	supineSeconds = 60  // taken before the onset, if there are so many
	leastSupine   = 10  // valid intervals before the onset
	leastTilted   = 20  // s of valid intervals after it
	leastValid    = 0.5 // the share of the time after it that valid intervals must cover
)

// OfTheTilt names the values that each recorded tilt supplies: its supine rate and its protocol.
func OfTheTilt() []string { return []string{"I0", "t0", "ramp", "amax", "t1", "ramp1"} }

// Observe cuts the stretch to fit from a recording: up to n intervals, from the
// first beat within a minute before the onset (s, in the recording's time). The
// observation's time starts at that beat, which is at offset in the recording.
// Its Start is start with t0 and the supine rate I0 filled in.
func Observe(
	recording hrv.Series, onset float64, n int, start models.Values,
) (obs models.Observation, offset float64, err error) {
	if err := New().Spec().Check(completed(start)); err != nil {
		return obs, 0, err
	}
	if recording.Len() == 0 || n < 1 {
		return obs, 0, errors.New("there are no beats to fit")
	}
	last := recording.End[recording.Len()-1]
	if !(onset > 0 && onset < last) {
		return obs, 0, fmt.Errorf("the onset, %g s, is outside the recording, which ends at %.1f s", onset, last)
	}
	first := firstValidFrom(recording, onset-supineSeconds)
	beats := recording.Slice(first, first+min(n, recording.Len()-first))

	supineCount, supine, tilted := validAround(beats, onset)
	if supineCount < leastSupine {
		return obs, 0, fmt.Errorf("the minute before the onset at %g s has %d usable intervals; the supine rate needs %d",
			onset, supineCount, leastSupine)
	}
	if tilted < leastTilted {
		return obs, 0, fmt.Errorf("the %d intervals taken hold %.1f s of usable beats after the onset at %g s; "+
			"a fit needs %d s", beats.Len(), tilted, onset, leastTilted)
	}

	offset = intervalStart(beats, 0)
	beats.End = slices.Clone(beats.End)
	for i := range beats.End {
		beats.End[i] -= offset
	}
	obs = models.Observation{Beats: beats, Length: beats.End[beats.Len()-1], Start: slices.Clone(start)}
	supineRate := float64(supineCount) / supine
	obs.Start[pT0] = onset - offset
	obs.Start[pI0] = supineRate

	covered := tilted / (obs.Length - obs.Start[pT0])
	if covered < leastValid {
		return obs, 0, fmt.Errorf("usable beats cover %.0f%% of the time after the onset at %g s; a fit needs %.0f%%",
			100*covered, onset, 100*leastValid)
	}
	allowed := params[pI0]
	if supineRate < allowed.Min || supineRate > allowed.Max {
		return obs, 0, fmt.Errorf("the supine heart rate, %.1f bpm, is outside the model's range of %.0f to %.0f",
			60*supineRate, 60*allowed.Min, 60*allowed.Max)
	}
	return obs, offset, nil
}

// firstValidFrom returns the row of the first valid interval that starts at the time t or later.
func firstValidFrom(s hrv.Series, t float64) int {
	const rounding = 1e-6 // s; it keeps an interval that starts exactly at t
	i := sort.SearchFloat64s(s.End, t)
	for i < s.Len() && (!s.IsValid(i) || intervalStart(s, i) < t-rounding) {
		i++
	}
	return i
}

// validAround counts the valid intervals that end by the onset. It also sums their seconds, and those of the rest.
func validAround(s hrv.Series, onset float64) (supineCount int, supine, tilted float64) {
	for i, end := range s.End {
		if !s.IsValid(i) {
			continue
		}
		if end <= onset {
			supineCount++
			supine += s.RR[i] / 1000
		} else {
			tilted += s.RR[i] / 1000
		}
	}
	return supineCount, supine, tilted
}

func intervalStart(s hrv.Series, i int) float64 { return s.End[i] - s.RR[i]/1000 }

package data

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/hrvpipeline/hrv-pipeline/internal/numeric"
)

// outcomes counts scenes by how they were read.
type outcomes struct{ right, warned, refused, wrong int }

// sceneTolerance is the rule of fault, for the page of results.
const sceneTolerance = "A scene is right if, before any cleaning, no interval is off by over 5%, their mean is within 0.5% and their RMSSD within 10% or 2 ms " +
	"(15% or 3 ms for pulses) of those of the same true intervals, and two thirds of the intervals that no loss touches are kept."

// fault says how a recording misses the scene's beats, or nothing.
func (s *scene) fault(r Recording) string {
	var ends, found []float64
	var rows []int
	for i, rr := range r.Series.RR {
		if r.Series.IsValid(i) {
			ends, found, rows = append(ends, r.OriginS+r.Series.End[i]-r.signals.Traces[0].From), append(found, rr), append(rows, i)
		}
	}
	// A pulse is timed on its rise, and a clock may start late, so each beat has the same small delay.
	nearest := func(t float64) int {
		i, _ := slices.BinarySearch(s.beats, t-s.interval/2)
		return max(1, min(i, len(s.beats)-1))
	}
	var delays, truth, ownSteps, trueSteps []float64
	for _, end := range ends {
		delays = append(delays, end-s.beats[nearest(end-min(0.1, s.interval/5))])
	}
	delay := numeric.Median(delays)
	for k, end := range ends {
		i := nearest(end - delay)
		truth = append(truth, 1000*(s.beats[i]-s.beats[i-1]))
		if !(math.Abs(found[k]/truth[k]-1) < 0.05) {
			return fmt.Sprintf("%.0f ms for %.0f at %.1f s", found[k], truth[k], end)
		}
		if k > 0 && rows[k] == rows[k-1]+1 {
			own, real := found[k]-found[k-1], truth[k]-truth[k-1]
			ownSteps, trueSteps = append(ownSteps, own*own), append(trueSteps, real*real)
		}
	}
	untouched := 0
	for i, t := range s.beats[1:] {
		if s.beats[i] > 0 && t < s.seconds && !slices.ContainsFunc(s.lost, func(lost [2]float64) bool { return lost[0] < t+0.2 && lost[1] > s.beats[i]-0.2 }) {
			untouched++
		}
	}
	rmssd, want := math.Sqrt(stat.Mean(ownSteps, nil)), math.Sqrt(stat.Mean(trueSteps, nil))
	tolerance := max(2, want/10)
	if r.Pulse {
		tolerance *= 1.5
	}
	switch {
	case 3*len(found) < 2*untouched:
		return fmt.Sprintf("%d intervals of %d", len(found), untouched)
	case !(math.Abs(stat.Mean(found, nil)/stat.Mean(truth, nil)-1) < 0.005):
		return fmt.Sprintf("a mean of %.1f ms for %.1f", stat.Mean(found, nil), stat.Mean(truth, nil))
	case !(math.Abs(rmssd-want) < tolerance):
		return fmt.Sprintf("an RMSSD of %.1f ms for %.1f", rmssd, want)
	}
	return ""
}

// playScenes reads the scenes of some seeds. Each should be right, or be refused or warned of for its own cause.
func playScenes(t *testing.T, first, count uint64) (n outcomes) {
	for seed := first; seed < first+count; seed++ {
		s, files := newScene(seed)
		dir := writeFiles(t, files...)
		r, err := ReadFile(t.Context(), filepath.Join(dir, files[0]), s.options)
		must(t, os.RemoveAll(dir))
		fault, said := "refused", fmt.Sprint(err)
		if err == nil {
			fault, said = s.fault(r), fmt.Sprint(r.Warnings)
		}
		switch named := slices.ContainsFunc(s.causes, func(word string) bool { return strings.Contains(said, word) }); {
		case fault == "":
			n.right++
			continue
		case named && err != nil:
			n.refused++
		case named:
			n.warned++
		default:
			n.wrong++
			t.Logf("with no word, seed %d, %v: %s: %s %q", seed, s.story, fault, said, r.Notes)
			continue
		}
		t.Logf("seed %d, %v: %s: %s", seed, s.story, fault, strings.ReplaceAll(said, dir, ""))
	}
	return n
}

func TestGeneratedScenes(t *testing.T) {
	if n := playScenes(t, 0, 24); n.right < 20 || n.wrong > 0 {
		t.Errorf("%+v", n)
	}
}

package hrv_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/expect"
	"github.com/hrvpipeline/hrv-pipeline/internal/rng"
)

// spoil replaces intervals i and i+1 of rr.
func spoil(rr []float64, i int, with func(a, b float64) []float64) hrv.Series {
	return hrv.FromIntervals(slices.Concat(rr[:i], with(rr[i], rr[i+1]), rr[i+2:]))
}

func TestEachArtefactIsClassedAndRepaired(t *testing.T) {
	sound := resting(1, 300)
	rmssd := value(t, measureAll(sound), hrv.RMSSD)
	for name, c := range map[string]struct {
		with func(a, b float64) []float64
		want hrv.CleanReport
	}{
		"premature": {func(a, b float64) []float64 { return []float64{a - 250, b + 250} }, hrv.CleanReport{Ectopic: 2, Corrected: 2}},
		"late":      {func(a, b float64) []float64 { return []float64{a + 200, b - 200} }, hrv.CleanReport{Ectopic: 2, Corrected: 2}},
		"missed":    {func(a, b float64) []float64 { return []float64{a + b} }, hrv.CleanReport{MissedBeat: 1, Corrected: 1}},
		"extra":     {func(a, b float64) []float64 { return []float64{250, a - 250, b} }, hrv.CleanReport{ExtraBeat: 2, Corrected: 2}},
	} {
		for i := 5; i < sound.Len()-5; i += 7 {
			s := spoil(sound.RR, i, c.with)
			repaired, report := hrv.Clean(s, hrv.CleanOptions{Mode: hrv.CleanCorrect})
			if report != c.want || repaired.Len() != sound.Len() || repaired.Invalid() != 0 {
				t.Fatalf("%s at %d: %+v; %d intervals of %d", name, i, report, repaired.Len(), sound.Len())
			}
			for k, end := range repaired.End {
				if k != i && !expect.Within(end, sound.End[k], 1e-9) {
					t.Fatalf("%s at %d: beat %d moved", name, i, k)
				}
			}
			flagged, _ := hrv.Clean(s, hrv.CleanOptions{})
			for _, cleaned := range []hrv.Series{flagged, repaired} {
				hasValue(t, hrv.Measure(cleaned, hrv.Options{Only: []string{hrv.RMSSD}}), hrv.RMSSD, rmssd, 0.03*rmssd)
			}
		}
	}
}

func TestNoArtefactSurvivesCorrection(t *testing.T) {
	sound := resting(2, 300)
	for _, factor := range []float64{0.3, 0.5, 0.7, 1.35, 1.6, 3, 10} {
		for _, at := range []int{0, 1, 100, sound.Len() - 1} {
			rr := slices.Clone(sound.RR)
			rr[at] *= factor
			s, report := hrv.Clean(hrv.FromIntervals(rr), hrv.CleanOptions{Mode: hrv.CleanCorrect})
			for i, v := range s.RR {
				if s.IsValid(i) && v == rr[at] {
					t.Errorf("interval %d times %g is still valid: %+v", at, factor, report)
				}
			}
		}
	}
}

func TestADropoutIsAGapAndNotAMissedBeat(t *testing.T) {
	s := spoil(resting(1, 300).RR, 100, func(a, b float64) []float64 { return []float64{5 * (a + b)} })
	out, report := hrv.Clean(s, hrv.CleanOptions{Mode: hrv.CleanCorrect})
	if report != (hrv.CleanReport{OutOfRange: 1}) || out.Len() != s.Len() || out.IsValid(100) {
		t.Errorf("%+v", report)
	}
}

func TestFrequentEctopyIsFound(t *testing.T) {
	for _, period := range []int{2, 3, 4, 6} {
		rr := resting(1, 300).RR
		for i := 10; i+10 < len(rr); i += period {
			rr[i], rr[i+1] = rr[i]-260, rr[i+1]+260
		}
		s, _ := hrv.Clean(hrv.FromIntervals(rr), hrv.CleanOptions{})
		for i := 10; i+10 < len(rr); i += period {
			if s.IsValid(i) || s.IsValid(i+1) {
				t.Fatalf("one beat in %d: the one that ends interval %d passed", period, i)
			}
		}
	}
}

func TestFrequentEarlyBeatsWithoutAPauseAreFound(t *testing.T) {
	for _, period := range []int{3, 4, 6} {
		rr := resting(1, 300).RR
		for i := 1; i+1 < len(rr); i += period {
			rr[i] *= 0.7
		}
		s, _ := hrv.Clean(hrv.FromIntervals(rr), hrv.CleanOptions{})
		if rhythm, _ := hrv.RhythmOf(s); s.Invalid() < len(rr)/period*95/100 || rhythm != hrv.EctopicRhythm {
			t.Errorf("one beat in %d: %d of %d intervals flagged, and the rhythm is %s", period, s.Invalid(), len(rr), rhythm)
		}
	}
}

func TestLimitsHoldInEveryModeThatTakesThem(t *testing.T) {
	for _, mode := range []hrv.CleanMode{hrv.CleanFlag, hrv.CleanCorrect} {
		s, report := hrv.Clean(resting(1, 300), hrv.CleanOptions{Mode: mode, MinRR: 800, MaxRR: 880})
		for i, v := range s.RR {
			if s.IsValid(i) && !expect.Between(v, 800, 880) || report.OutOfRange == 0 {
				t.Fatalf("%s kept %g ms: %+v", mode, v, report)
			}
		}
	}
}

func TestNoneKeepsEveryPositiveInterval(t *testing.T) {
	s := without(hrv.FromIntervals([]float64{800, 9000, 100, 0, 800, 800}), 5)
	s.Flags[4] = hrv.Labelled
	out, _ := hrv.Clean(s, hrv.CleanOptions{Mode: hrv.CleanNone})
	if want := []hrv.Flag{hrv.Valid, hrv.Valid, hrv.Valid, hrv.OutOfRange, hrv.Valid, hrv.Missing}; !slices.Equal(out.Flags, want) {
		t.Errorf("flags %v, want %v", out.Flags, want)
	}
	out, _ = hrv.Clean(s, hrv.CleanOptions{})
	if out.Flags[4] != hrv.Labelled {
		t.Errorf("flagging lost the file's label: %v", out.Flags)
	}
}

func TestDeepSlowBreathingIsNoArtefact(t *testing.T) {
	flagged, all := 0, 0
	for _, b := range [][3]float64{{4, 4, 0}, {4, 6, 0}, {5, 7, 0}, {4, 4, 2}, {5, 7, 3}, {6, 10, 4}} {
		for _, depth := range []float64{0.05, 0.15, 0.25} {
			for _, mean := range []float64{600, 850, 1100, 1300} {
				random := rng.New(1)
				s := beatsOf(600, func(t float64) float64 {
					u, lung := math.Mod(t, b[0]+b[1]+b[2]), -1.0
					if u < b[0] {
						lung = -math.Cos(math.Pi * u / b[0])
					} else if u < b[0]+b[1] {
						lung = math.Cos(math.Pi * (u - b[0]) / b[1])
					}
					return mean*(1-depth*lung) + 6*random.Normal()
				})
				_, report := hrv.Clean(s.OnClock(1.0/256), hrv.CleanOptions{})
				flagged, all = flagged+report.Flagged(), all+s.Len()
			}
		}
	}
	if flagged > 0 {
		t.Errorf("%d of %d intervals flagged", flagged, all)
	}
}

func TestACoarseClockIsNoArtefact(t *testing.T) {
	for _, rate := range []float64{25, 32, 50, 64, 128} {
		for _, jitter := range []float64{0, 2, 6} {
			for _, mean := range []float64{400, 500.2, 803} {
				random := rng.New(1)
				s := beatsOf(600, func(float64) float64 { return mean + jitter*random.Normal() }).OnClock(1 / rate)
				if _, report := hrv.Clean(s, hrv.CleanOptions{}); report.Flagged() > s.Len()/200 {
					t.Errorf("%g ms, jitter %g ms, %g Hz: %+v", mean, jitter, rate, report)
				}
			}
		}
	}
}

func TestCleaningKeepsItsInputAndTime(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		s := anySeries(t)
		before := fmt.Sprint(s)
		mode := rapid.SampledFrom([]hrv.CleanMode{hrv.CleanFlag, hrv.CleanCorrect, hrv.CleanNone}).Draw(t, "mode")
		out, report := hrv.Clean(s, hrv.CleanOptions{Mode: mode})
		switch {
		case fmt.Sprint(s) != before:
			t.Fatal("the input changed")
		case out.Invalid() != report.Missing+report.Flagged()-report.Corrected:
			t.Fatalf("%d invalid intervals, but %+v", out.Invalid(), report)
		case !slices.IsSorted(out.End) || s.Len() > 0 && out.End[out.Len()-1] != s.End[s.Len()-1]:
			t.Fatal("time was lost")
		case s.Systolic != nil && (len(out.Systolic) != out.Len() || len(out.Breath) != out.Len()):
			t.Fatal("pressure or breathing is out of step")
		}
	})
}

func TestARunOfMissedBeatsIsNoSlowHeart(t *testing.T) {
	sound := resting(3, 600).RR
	for _, run := range []int{3, 5, 6, 7, 12, 40, 100} {
		for _, at := range []int{0, 2, 200, len(sound) - 2*run} {
			rr := slices.Clone(sound[:at])
			for k := range run {
				rr = append(rr, sound[at+2*k]+sound[at+2*k+1])
			}
			rr = append(rr, sound[at+2*run:]...)
			s, report := hrv.Clean(hrv.FromIntervals(rr), hrv.CleanOptions{})
			if report != (hrv.CleanReport{MissedBeat: run}) || s.Slice(at, at+run).Invalid() != run {
				t.Errorf("%d in a row at %d: %+v", run, at, report)
			}
		}
	}
}

func TestARunOfQuickBeatsMakesNoMissedOnes(t *testing.T) {
	sound := resting(3, 300).RR
	quick := slices.Repeat([]float64{410}, 20)
	if _, report := hrv.Clean(hrv.FromIntervals(slices.Concat(quick, sound[:100], quick, sound[100:])), hrv.CleanOptions{}); report.MissedBeat > 0 {
		t.Errorf("%+v", report)
	}
}

func TestAVagalReboundIsKept(t *testing.T) {
	sound := resting(1, 300).RR
	s := hrv.FromIntervals(slices.Concat(sound[:100], []float64{790, 750, 710, 680, 664, 680, 1408, 1104, 950, 880}, sound[100:]))
	if out, report := hrv.Clean(s, hrv.CleanOptions{Mode: hrv.CleanCorrect}); !slices.Equal(out.RR, s.RR) || report.Flagged() > 0 {
		t.Errorf("%+v", report)
	}
}

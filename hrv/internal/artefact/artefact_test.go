package artefact

import (
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/hrvpipeline/hrv-pipeline/internal/expect"
	"github.com/hrvpipeline/hrv-pipeline/internal/rng"
)

// classesOf writes a letter for each class: a dot for Normal, and then E, M, X and L.
func classesOf(rr []float64, tick float64) string {
	letters := map[Class]byte{Normal: '.', Ectopic: 'E', Missed: 'M', Extra: 'X', LongOrShort: 'L'}
	var text []byte
	for _, class := range Detect(rr, tick).Class {
		text = append(text, letters[class])
	}
	return string(text)
}

// Among steady intervals of 1000 ms the thresholds are at their floors: 70 ms for a
// step, and 60 ms for a deviation, of which a shortfall counts twice.
func TestEachRuleOnBothSidesOfItsLimit(t *testing.T) {
	gap := math.NaN()
	for _, c := range []struct {
		rule string
		rr   []float64
		tick float64
		want string
	}{
		{"an early beat's step is over the threshold", []float64{964, 1036}, 0, "EE"},
		{"and under it", []float64{966, 1034}, 0, ".."},
		{"a late beat's step is over it", []float64{1036, 964}, 0, "EE"},
		{"and under it", []float64{1034, 966}, 0, ".."},
		{"the step is over 2.5 ticks", []float64{949, 1051}, 40, "EE"},
		{"and under them", []float64{951, 1049}, 40, ".."},
		{"the step out of an early beat's pause is large enough", []float64{950, 1021}, 0, ".."},
		{"and too small", []float64{950, 1022}, 0, "EE"},
		{"half of a missed beat is within two thresholds", []float64{2238}, 0, "M"},
		{"and beyond them", []float64{2242}, 0, "L"},
		{"on a coarse clock it is within 15%", []float64{1702}, 40, "M"},
		{"and beyond that", []float64{1698}, 40, "L"},
		{"an extra beat's sum is within two thresholds", []float64{500, 619}, 0, "XX"},
		{"and beyond them", []float64{500, 621}, 0, "LL"},
		{"a jump that is undone is over two thresholds long", []float64{1121}, 0, "L"},
		{"and under them", []float64{1119}, 0, "."},
		{"a jump that is undone is over the step's threshold", []float64{929}, 0, "L"},
		{"and under it", []float64{931}, 0, "."},
		{"an interval between gaps is over three thresholds long", []float64{gap, 1181, gap}, 0, ".L."},
		{"and under them", []float64{gap, 1179, gap}, 0, "..."},
		{"an interval between gaps is over three thresholds short", []float64{gap, 909, gap}, 0, ".L."},
		{"and under them", []float64{gap, 911, gap}, 0, "..."},
		{"a smooth slowing goes further", []float64{1065, 1130, 1195, 1130, 1065}, 0, "....."},
		{"an interval is a fifth short, whatever the clock", []float64{799}, 200, "L"},
		{"and less short", []float64{801}, 200, "."},
		{"a run of three is nearly doubled", []float64{1710, 1710, 1710}, 0, "MMM"},
		{"and less so", []float64{1690, 1690, 1690}, 0, "LLL"},
		{"a run of two", []float64{1710, 1710}, 0, "LL"},
	} {
		steady := slices.Repeat([]float64{1000}, 50)
		dots := strings.Repeat(".", 50)
		if got := classesOf(slices.Concat(steady, c.rr, steady), c.tick); got != dots+c.want+dots {
			t.Errorf("%s, %v: %s, want %s", c.rule, c.rr, got[47:len(got)-47], c.want)
		}
	}
}

func TestWhatASinusRhythmMayDo(t *testing.T) {
	rebound, quickening := intervals.isVagalRebound, intervals.isQuickening
	arrhythmia, premature := intervals.isSinusArrhythmia, intervals.isPremature
	calm, zigzag, deep := []float64{1000}, []float64{950, 1000, 1050, 1000}, []float64{700, 1000, 1300, 1000}
	for _, c := range []struct {
		rule       func(intervals, int) bool
		background []float64
		rr         []float64 // the rule is asked about the third
		want       bool
	}{
		{rebound, calm, []float64{1000, 900, 1300, 1001}, true}, // a quarter of the jump is left
		{rebound, calm, []float64{1000, 900, 1300, 999}, false},
		{rebound, calm, []float64{1000, 949, 1300, 1200}, true}, // after a quick beat
		{rebound, calm, []float64{1000, 951, 1300, 1200}, false},
		{rebound, deep, []float64{1000, 1000, 1490, 1200}, true}, // within 15% of those that recur
		{rebound, deep, []float64{1000, 1000, 1500, 1200}, false},
		{rebound, calm, []float64{1000, 900, 1799, 1499}, true}, // too short for missed beats
		{rebound, calm, []float64{1000, 900, 1801, 1499}, false},
		{rebound, calm, []float64{1000, 900, 1799, 1501}, false},
		{rebound, calm, []float64{1000, 900, 899, 1000}, false}, // no slowing
		{quickening, calm, []float64{1026, 1000, 900}, true},    // a quarter of the drop came before
		{quickening, calm, []float64{1024, 1000, 900}, false},
		{quickening, calm, []float64{1100, 1000, 801}, true}, // by less than a fifth
		{quickening, calm, []float64{1100, 1000, 799}, false},
		{quickening, calm, []float64{1100, 1000, 1001}, false},
		{arrhythmia, zigzag, []float64{1000, 900, 1049, 1000}, true}, // under three usual steps
		{arrhythmia, zigzag, []float64{1000, 900, 1051, 1000}, false},
		{arrhythmia, deep, []float64{1000, 800, 1199, 1000}, true}, // under 40%
		{arrhythmia, deep, []float64{1000, 800, 1201, 1000}, false},
		{arrhythmia, calm, []float64{899, 900, 1300, 1000}, true}, // another interval is shorter still
		{arrhythmia, calm, []float64{1000, 900, 1300, 899}, true},
		{arrhythmia, calm, []float64{1100, 1001, 1300, 1100}, true},
		{arrhythmia, calm, []float64{1100, 999, 1300, 1100}, false},
		{premature, calm, []float64{1000, 900, 719, 1000}, true}, // a fifth under each of three
		{premature, calm, []float64{1000, 900, 721, 1000}, false},
		{premature, calm, []float64{1000, 1000, 721, 900}, false},
		{premature, calm, []float64{1000, 1200, 801, 1200}, false},
	} {
		around := slices.Repeat(c.background, 60)[:60]
		if got := c.rule(slices.Concat(around, c.rr, around), 62); got != c.want {
			t.Errorf("%v among %v gives %t", c.rr, c.background, got)
		}
	}
}

// The sizes 0, 10, 20, 30 and 40 have a quartile deviation of 10.
func TestAThresholdFollowsTheSpreadWithinItsBounds(t *testing.T) {
	for _, c := range []struct{ median, tick, want float64 }{{500, 0, 52}, {100, 0, 40}, {1000, 0, 70}, {100, 30, 75}} {
		x := []float64{0, -10, 20, -30, 40, math.NaN()}
		thresholds := normalise(x, slices.Repeat([]float64{c.median}, 6), leastStep, mostStep, c.tick)
		expect.Near(t, "the threshold", thresholds[2], c.want, 1e-9)
		expect.Near(t, "a value", x[3], -30/c.want, 1e-9)
		expect.Near(t, "a gap", x[5], 0, 0)
	}
}

func TestTheLocalMedianIsThatOfElevenIntervals(t *testing.T) {
	got := Detect(floats.Span(make([]float64, 13), 800, 812), 0).Median
	want := []float64{802.5, 803, 803.5, 804, 804.5, 805, 806, 807, 807.5, 808, 808.5, 809, 809.5}
	if !floats.EqualApprox(got, want, 1e-12) {
		t.Errorf("the medians are %v", got)
	}
}

// Where artefacts crowd each other and a deep breath, the order of the rules decides. This holds the outcome.
func TestCrowdedArtefactsKeepTheirClasses(t *testing.T) {
	random := rng.New(1)
	var text strings.Builder
	for line := range 48 {
		depth := 50 * float64(line%4)
		beatsPerBreath := float64(3 + 4*(line%3))
		rr := make([]float64, 110)
		for i := range rr {
			rr[i] = 900 + depth*math.Sin(2*math.Pi*float64(i)/beatsPerBreath) + 15*random.Normal()
		}
		for range 8 {
			at, size := random.IntN(len(rr)-1), random.Float64()
			switch random.IntN(5) {
			case 0: // an early beat
				rr[at] -= 400 * size
				rr[at+1] += 400 * size
			case 1: // a slowing that fades
				rr[at] += 900 * size
				rr[at+1] += 400 * size
			case 2: // a quickening, or an extra beat
				rr[at] -= 300 * size
				rr[at+1] -= 600 * size
			case 3:
				rr[at] *= 0.5 + 1.7*size
			case 4:
				rr[at] = math.NaN()
			}
		}
		text.WriteString(classesOf(rr, 0) + "\n")
	}
	expect.Golden(t, "testdata/classes.txt", text.String())
}

func TestWhatMakesAnIntervalAbrupt(t *testing.T) {
	for _, c := range []struct {
		in, out, deviation float64 // in thresholds
		before             Class
		want               bool
	}{
		{0.9, 0.9, 4, Normal, false},
		{1.1, 0, 4, Normal, true},
		{-1.1, 0, -4, Normal, true},
		{0, -1.1, 4, Normal, true},
		{0, 1.1, -4, Normal, false},
		{0, 0, 4, Ectopic, true},
	} {
		d := detector{rr: intervals{1, 1, 1, 1}, step: steps{0, c.in, c.out, 0}, deviation: []float64{0, c.deviation, 0, 0}}
		d.Class = []Class{c.before, Normal, Normal, Normal}
		if d.isAbrupt(1) != c.want {
			t.Errorf("%+v is abrupt: %t", c, !c.want)
		}
	}
}

// The boundary for a jump of 2 lies at 0.13 * 2 + 0.17 = 0.43.
func TestThePapersTwoTestsOnTheSecondStep(t *testing.T) {
	for _, c := range []struct {
		s               steps
		ectopic, undone bool
	}{
		{steps{-0.44, 2, -0.44, 0}, true, false},
		{steps{-0.42, 2, -1.1, 0}, false, true},
		{steps{-1, 2, -0.42, -1.1}, false, true},
		{steps{0, 2, -0.9, -0.9, -2}, false, false},
		{steps{-2, 1.1, -2}, true, true},
		{steps{-2, 0.9, -2}, false, false},
	} {
		for range 2 { // and upside down
			if c.s.isEctopic(1) != c.ectopic || c.s.isUndone(1) != c.undone {
				t.Errorf("%v is ectopic: %t, and undone: %t", c.s, c.s.isEctopic(1), c.s.isUndone(1))
			}
			floats.Scale(-1, c.s)
		}
	}
}

func TestALongRunIsMissedBeatsOnlyIfItsFlanksOutnumberIt(t *testing.T) {
	// A run of 10 has flanks of 20. Beyond a few usual intervals on each side, they are as slow as the run.
	for usual, want := range map[int]bool{13: true, 12: false} {
		slow := slices.Repeat([]float64{2000}, 100)
		flank := slices.Repeat([]float64{1000}, usual)
		marked := missedRuns(slices.Concat(slow, flank, slow[:10], flank, slow))
		if marked[100+usual] != want {
			t.Errorf("with %d usual intervals on each side, the run is missed beats: %t", usual, !want)
		}
	}
}

package stretch

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/hrvpipeline/hrv-pipeline/data"
	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/expect"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/cohorttest"
)

func open(t *testing.T, o Options, entry data.Entry, read data.Recording) Recording {
	t.Helper()
	r, err := o.Open(entry, read)
	cohorttest.Must(t, err)
	return r
}

func TestAWindowsBoundsAndWarnings(t *testing.T) {
	pace := models.Breathing{Inhale: 5, Exhale: 5}
	const overridden = "the cohort table's %s takes the place of %s; empty the cell, or leave out the flag"
	for name, c := range map[string]struct {
		options    Options
		entry      data.Entry
		firstBeat  float64
		start, end float64
		warning    string
	}{
		"the whole":   {start: 0, end: 100},
		"the options": {options: Options{Start: 10, End: 60}, start: 10, end: 60},
		"the table's start": {options: Options{Start: 10}, entry: data.Entry{HasStart: true, StartS: 20},
			start: 20, end: 100, warning: fmt.Sprintf(overridden, "start_s", "Start")},
		"the table's end": {options: Options{End: 60}, entry: data.Entry{HasEnd: true, EndS: 70},
			end: 70, warning: fmt.Sprintf(overridden, "end_s", "End")},
		"one bound from each": {options: Options{Start: 10}, entry: data.Entry{HasEnd: true, EndS: 70}, start: 10, end: 70},
		"the table's pace": {options: Options{Breathing: pace}, entry: data.Entry{Breathing: pace},
			end: 100, warning: fmt.Sprintf(overridden, "breathing", "Breathing")},
		"a pace in the table alone": {entry: data.Entry{Breathing: pace}, end: 100},
		"just 80% is held":          {options: Options{Start: 20, End: 120}, start: 20, end: 100},
		"under 80% is held": {options: Options{Start: 20, End: 121}, start: 20, end: 100,
			warning: "the recording ends at 100 s, and so holds only 80 s of the stretch from 20 to 121 s; check the window's end"},
		"the clocks nearly agree": {options: Options{End: 60}, firstBeat: 2, end: 60},
		"the clocks differ": {options: Options{End: 60}, firstBeat: 2.5, end: 60,
			warning: "the window is counted from the first beat, which is at 2.5 s on the file's own clock; " +
				"if its times are on the file's clock, as event marks are, give Origin=file, and otherwise Origin=first-beat"},
		"the file's clock": {options: Options{Origin: data.FileOrigin}, firstBeat: 30, start: 30, end: 130},
	} {
		r := open(t, c.options, c.entry, data.Recording{Series: cohorttest.Alternating(100, 1000, 0), OriginS: c.firstBeat})
		cohorttest.Equal(t, name, []any{r.Start, r.End, Sentences(r.Warnings)}, []any{c.start, c.end, c.warning})
		cohorttest.Must(t, r.CheckWindow())
	}

	read := data.Recording{Series: cohorttest.Alternating(100, 1000, 0)}
	cohorttest.Refuses(t, open(t, Options{Start: 150}, data.Entry{}, read).CheckWindow(),
		"the stretch starts at 150 s, but the recording's last beat is at 100 s")
	cohorttest.Refuses(t, open(t, Options{Start: 5.2, End: 5.8}, data.Entry{}, read).CheckWindow(),
		"no interval ends between 5.2 and 5.8 s")
}

func TestAStretchsRow(t *testing.T) {
	beats := cohorttest.Alternating(100, 1000, 0)
	beats = cohorttest.WithFlag(beats, hrv.Missing, 20, 30)
	beats = cohorttest.WithFlag(beats, hrv.Labelled, 40, 43)
	s := open(t, Options{}, data.Entry{}, data.Recording{Series: beats}).Clean(10, 50).Diagnose()
	s.Inputs = models.Inputs{T0: 0.9, SF: 0.08, PF: 0.3}
	s.SlowHz = 0.11
	cohorttest.Equal(t, "the row", s.Row(results.Input{Subject: "ann", Group: "control", Condition: "rest"}), results.Split{
		Subject: "ann", Group: "control", Condition: "rest", Split: 1, Start: 10, Length: 50,
		Intervals: 50, Missing: 13, Cleaning: hrv.CleanReport{Missing: 10, Labelled: 3}, ValidSeconds: 37,
		T0: 0.9, SF: 0.08, PF: 0.3, Tick: math.NaN(), BreathHz: 0.11, Rhythm: hrv.SinusRhythm, Status: results.OK,
		Warnings: "valid intervals cover only 74% of the time (10 missing, 3 flagged); look at the beats with pipeline beats",
	})
	intervals := s.ValidIntervals()
	cohorttest.Equal(t, "a valid and a flagged interval", intervals[29:31], []float64{1000, math.NaN()})
}

func TestAPartKeepsTheFlagsAndCorrectionsOfTheWhole(t *testing.T) {
	rr := breathing(200, 0.25).RR
	rr[50], rr[51] = 600, 1400 // a premature beat
	read := data.Recording{Series: cohorttest.WithFlag(hrv.FromIntervals(rr), hrv.Missing, 80, 95)}
	whole := open(t, Options{Clean: hrv.CleanOptions{Mode: hrv.CleanCorrect}}, data.Entry{}, read).Clean(0, 200)
	part := whole.Part(40, 60)
	cohorttest.Equal(t, "the part with both faults", part.Cleaning, hrv.CleanReport{Missing: 15, Ectopic: 2, Corrected: 2})
	cohorttest.Equal(t, "its bounds and clock", []float64{part.Start, part.Length, part.Tick}, []float64{40, 60, 0.001})
	cohorttest.Equal(t, "its invalid intervals as recorded, flagged and corrected",
		[]int{part.Recorded.Invalid(), part.Flagged.Invalid(), part.Beats.Invalid()}, []int{15, 17, 15})
	expect.Near(t, "its coverage", part.Coverage(), 0.75, 0.02)
	cohorttest.Equal(t, "a clean part", whole.Part(100, 60).Cleaning, hrv.CleanReport{})
}

func TestACloneDropsOnlyEmptyColumns(t *testing.T) {
	nan := math.NaN()
	full := hrv.Series{
		End: []float64{1, 2}, RR: []float64{1000, 1001}, Flags: []hrv.Flag{hrv.Valid, hrv.Ectopic}, Kept: []hrv.Kept{1, 0},
		Systolic: []float64{nan, 120}, Diastolic: []float64{80, nan}, Breath: []float64{0.5, nan},
	}
	cohorttest.Equal(t, "a full series", Clone(full), full)
	none := []float64{nan, nan}
	empty := hrv.Series{
		End: full.End, RR: full.RR, Flags: make([]hrv.Flag, 2), Kept: make([]hrv.Kept, 2),
		Systolic: none, Diastolic: none, Breath: none,
	}
	cohorttest.Equal(t, "one with empty columns", Clone(empty), hrv.Series{End: full.End, RR: full.RR})
}

func TestWhatIsSaidOfTheBreathing(t *testing.T) {
	const unusual = "HF and LF/HF do not have their usual meaning"
	const checkPace = "; check the pattern and whether the pace was kept, or give Breathing=auto"
	slow := hrv.FromIntervals(cohorttest.Sine(300, 50, 10).RR)
	withOvertone := cohorttest.Sine(300, 15, 5).RR
	for i := range withOvertone {
		withOvertone[i] += slow.RR[i] - 1000
	}
	withPhase := func(beats hrv.Series, phase func(i float64) float64) hrv.Series {
		beats.Breath = nil
		for i := range beats.RR {
			beats.Breath = append(beats.Breath, phase(float64(i)))
		}
		return beats
	}
	sine := cohorttest.Sine(300, 50, 5)
	for name, c := range map[string]struct {
		beats    hrv.Series
		declared string
		breathes bool
		says     []string
	}{
		"a slow pace":   {slow, "6/min", true, []string{"breathing at 6 a minute lies below the HF band; " + unusual}},
		"a pace found":  {slow, "auto", true, []string{"breathing at 6 a minute lies below"}},
		"none declared": {slow, "", false, []string{"swing regularly 6 times a minute", unusual + "; give its pattern with Breathing, or Breathing=auto"}},
		// The mean breath follows the wave that the beats do have, so that is still their main rhythm.
		"another pace":   {slow, "8/min", true, []string{"no peak at the declared 8 breaths a minute, but one at 6" + checkPace}},
		"no slow wave":   {breathing(300, 0.25), "8/min", false, []string{"no peak at the declared 8 breaths a minute" + checkPace}},
		"an overtone":    {hrv.FromIntervals(withOvertone), "12/min", false, []string{"swing mainly 6 times a minute, and not at the declared 12"}},
		"a good channel": {sine, "", false, nil},
		"a stranger's channel": {withPhase(sine, func(i float64) float64 { return i / 3.3 }), "", false,
			[]string{"explains under 10% of the intervals' variance above 0.04 Hz", "Channel=breath=NAME"}},
		"too short to judge": {withPhase(sine.Slice(0, 44), func(i float64) float64 { return i / 3.3 }), "", false, nil},
	} {
		pace, _ := models.ParseBreathing(c.declared)
		r := open(t, Options{Breathing: pace}, data.Entry{}, data.Recording{Series: c.beats})
		s := r.Clean(r.Start, r.End).Diagnose()
		expect.Says(t, Sentences(s.Warnings), c.says...)
		if s.Breathes != c.breathes || s.PaceFound != pace.Auto || c.says == nil && s.Warnings != nil {
			t.Errorf("%s: breathes %t, pace found %t, and the warnings %v", name, s.Breathes, s.PaceFound, s.Warnings)
		}
	}
}

func TestAThirdOfALongStretchMustShowASlowPace(t *testing.T) {
	slow, free := breathing(310, 0.1), breathing(310, 0.25)
	expect.Near(t, "one piece of three", slowPace(cohorttest.Joined(free, free, slow)), 0.1, 0.002)
	expect.Near(t, "one piece of four", slowPace(cohorttest.Joined(free, free, slow, free)), 0, 0)
	lastThird := slices.Concat(slices.Repeat([]hrv.Series{free}, 16), slices.Repeat([]hrv.Series{slow}, 8))
	expect.Near(t, "the last third of two hours", slowPace(cohorttest.Joined(lastThird...)), 0.1, 0.002)
}

func TestASlowPaceIsSoughtOnlyWhereNothingIsKnownOfTheBreathing(t *testing.T) {
	measured := cohorttest.Sine(300, 50, 10)
	for hz, beats := range map[float64]hrv.Series{0: measured, 0.1: hrv.FromIntervals(measured.RR)} {
		r := open(t, Options{}, data.Entry{}, data.Recording{Series: beats})
		expect.Near(t, "the slow pace", r.Clean(r.Start, r.End).Diagnose().SlowHz, hz, 0.002)
	}
}

package review

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/hrvpipeline/hrv-pipeline/data"
	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/expect"
	"github.com/hrvpipeline/hrv-pipeline/internal/wave"
	"github.com/hrvpipeline/hrv-pipeline/internal/wave/wavetest"
	"github.com/hrvpipeline/hrv-pipeline/reports/figure"
	"github.com/hrvpipeline/hrv-pipeline/reports/internal/pagetest"
)

// edited applies edits to a recording.
func edited(t *testing.T, r Recording, list ...data.Edit) Recording {
	t.Helper()
	var err error
	r.Edited, err = data.Edits{List: list}.Apply(r.Read)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

// flawed lasts from 100 to 160 s. Its beat at 110 s is early, the interval that ends at 120 s is
// missing, and the file doubts the one that ends at 130 s. Edits flag the beat at 140 s and exclude one interval.
func flawed(t *testing.T) Recording {
	r := ramp(60, 250, 110)
	r.Waves = nil
	s := &r.Read.Series
	s.Flags = make([]hrv.Flag, 60)
	s.RR[19], s.Flags[19] = math.NaN(), hrv.Missing
	s.Flags[29] = hrv.Labelled
	s.Systolic = slices.Repeat([]float64{120.26}, 60)
	s.Systolic[1] = math.NaN()
	return edited(t, r,
		data.Edit{Action: data.FlagBeat, T: 140, Reason: "'=odd"},
		data.Edit{Action: data.ExcludeStretch, T: 150.2, End: 150.8})
}

func payloadOf(t *testing.T, r Recording) payload {
	t.Helper()
	content, err := New(r).payload(t.Context(), "edits.csv")
	if err != nil {
		t.Fatal(err)
	}
	return content
}

// remarks lists the beats of which something is said.
func remarks(content payload) (found []string) {
	for i, time := range content.Times {
		kind, _ := json.Marshal(content.Kinds[content.KindOf[i]])
		if string(kind) != "{}" {
			found = append(found, fmt.Sprintf("%.1f %s", time, kind))
		}
	}
	return found
}

func TestTheScriptIsToldWhatIsWrongWithEachBeat(t *testing.T) {
	content := payloadOf(t, flawed(t))
	want := []string{`109.6 {"cleaning":"ectopic"}`, `111.0 {"cleaning":"ectopic"}`, `120.0 {"gap":"missing"}`, `130.0 {"doubt":"labelled"}`}
	if got := remarks(content); !slices.Equal(got, want) || len(content.Kinds) != 4 {
		t.Errorf("got %q", got)
	}
	pagetest.Values(t, "the span and the typical interval", []float64{content.From, content.To, content.Typical}, 100, 160, 1)
	pagetest.Values(t, "the first pressures", content.Systolic[:4], 0, 120.3, 0, 120.3)
	text, _ := json.Marshal(content)
	expect.Says(t, string(text), `"fileName":"edits.csv"`, `"cleans":true`, `"rejudged":[],"traces":[]`,
		`"edits":[{"action":"flag","t":140,"reason":"=odd"},{"action":"exclude","t":150.2,"end":150.8,"reason":""}]`)
}

func TestTheIntervalsThatEditsMakeAreJudged(t *testing.T) {
	// Moving the early beat to its place makes two good intervals. Removing a beat makes one that is too long.
	r := edited(t, ramp(60, 250, 110),
		data.Edit{Action: data.RemoveBeat, T: 109.6}, data.Edit{Action: data.AddBeat, T: 110}, data.Edit{Action: data.RemoveBeat, T: 130})
	want := []rejudged{{109, 110, ""}, {110, 111, ""}, {129, 131, "missed beat"}}
	if got := payloadOf(t, r).Rejudged; !slices.Equal(got, want) {
		t.Errorf("got %v", got)
	}
	// Correction would repair that interval, but the page shows it as flagged.
	r.Clean.Mode = hrv.CleanCorrect
	if got := payloadOf(t, r).Rejudged; !slices.Equal(got, want) {
		t.Errorf("with correction, got %v", got)
	}
}

func TestAStretchHasItsOwnBeats(t *testing.T) {
	for _, c := range []struct {
		from, to    float64
		first, last float64 // beats
		span        [2]float64
	}{
		{105.5, 120.5, 105, 120, [2]float64{105, 120}},
		{0, 120.5, 100, 120, [2]float64{100, 120}},
		{105.5, 999, 105, 160, [2]float64{105, 162}},
	} {
		r := edited(t, ramp(60, 250, 110), data.Edit{Action: data.AddBeat, T: 161}, data.Edit{Action: data.AddBeat, T: 162})
		r.From, r.To = c.from, c.to
		content := payloadOf(t, r)
		pagetest.Values(t, "the first and last beats", []float64{content.Times[0], slices.Max(content.Times)}, c.first, c.last)
		pagetest.Values(t, "the span", []float64{content.From, content.To}, c.span[:]...)
		if got := remarks(content); len(got) != 2 || !strings.HasPrefix(got[0], "109.6") || r.Beats()[0].T != c.first {
			t.Errorf("%+v gives %q", c, got)
		}
	}
}

func TestTheIndexCountsEachKindOfLoss(t *testing.T) {
	row := New(flawed(t)).Summary()
	row.Subject, row.Condition, row.File = "s", "rest", "s #1.html"
	index := NewIndex([]Summary{row}, nil)
	pagetest.Rows(t, index.Table(),
		"subject | condition | doubtful_pct | length_s | n_intervals | n_absent | n_flagged | n_edits | rhythm | page",
		"s | rest | 6.6667 | 60 | 60 | 1 | 6 | 2 | "+string(hrv.SinusRhythm)+" | s #1.html")
	shown := pagetest.Table(t, index.Page().Blocks, "Recording")
	pagetest.Rows(t, shown.Data,
		"Recording | Doubtful (%) | Length (min) | Intervals | Missing | Flagged | Left out by edits | Edits | Rhythm | Detected here",
		"s, rest | 6.7 | 1 | 60 | 1 | 3 | 3 | 2 | "+string(hrv.SinusRhythm)+" | false")
	if shown.Links[0] != "s%20%231.html" || Name("s", "") != "s" {
		t.Errorf("the link is %q", shown.Links)
	}
	expect.Omits(t, pagetest.PageOutline(index.Page()), "No page", "synthetic: true")
	row.Synthetic = true
	expect.Says(t, pagetest.PageOutline(NewIndex([]Summary{row}, []data.Omitted{{Path: "a.csv", Reason: "empty"}}).Page()),
		"# Beats of 1 recording\n", "synthetic: true", "No page could be made of 1 recording.\n- a.csv")
}

func TestTheOutlineAndThePageSayWhatWasFound(t *testing.T) {
	r := flawed(t)
	r.Name = "s"
	r.Notes = []string{"intervals in ms"}
	r.Warnings = []hrv.Warning{{Finding: "it is odd", Remedy: "look"}}
	outline := New(r).Outline()
	dots := pagetest.Marks[figure.Points](pagetest.Figure(t, outline.Blocks, "intervals").Figure.Plots[0])[0]
	pagetest.Values(t, "the times of those left out", dots.X, 109.6, 111, 130, 140, 141, 151)
	pagetest.Values(t, "their lengths", dots.Y, 600, 1400, 1000, 1000, 1000, 1000)
	expect.Golden(t, "testdata/outline.txt", pagetest.PageOutline(outline))

	html, err := New(r).HTML(t.Context(), Commands{Apply: "apply this", Redraw: "draw that"}, "index.html")
	if err != nil {
		t.Fatal(err)
	}
	expect.Says(t, string(html), "<h1>Beats of s</h1>", `href="index.html"`, "it is odd; look", "<li>intervals in ms",
		`"command">apply this`, `"redraw">draw that`, `data-time="115">110 to 120 s`, "under 300 ms or over 2000 ms", `"faint">The file has no wave`)

	r.Refusal = errors.New("Too odd")
	r.Clean.Mode = hrv.CleanNone
	expect.Says(t, pagetest.Outline(New(r).Outline().Blocks), "These beats are refused. Too odd", "Cleaning is off")
	r.Clean.Mode = hrv.CleanCorrect
	expect.Says(t, New(r).aboutCleaning(), "before correction")
}

func TestAClockThatIsADateIsCountedFromTheFirstBeat(t *testing.T) {
	r := ramp(20, 250)
	r.Waves = nil
	r.Read.OriginS = 1.7e9
	r.Edited = r.Read
	outline := New(r).Outline()
	expect.Says(t, pagetest.Outline(outline.Blocks), `"time after the first beat (s)"`, "Line{X:[1 2 3 ")
	expect.Omits(t, pagetest.Outline(outline.Blocks), "Worst")
}

func TestWindowsAreRankedByTheirDoubts(t *testing.T) {
	// Each early beat flags two intervals. Those of 128 s are within 3 s of the next window, and those of 175 s are not.
	r := ramp(95, 250, 128, 154, 156, 175)
	r = edited(t, r, data.Edit{Action: data.FlagBeat, T: 193})
	p := New(r)
	var got []string
	for _, w := range p.ranked[:7] {
		got = append(got, fmt.Sprintf("%v: %g+%g", w, w.doubt, w.nearby))
	}
	want := []string{
		"150 to 160 s: 4+0", "120 to 130 s: 2+0", "130 to 140 s: 0+2", "170 to 180 s: 2+0", "190 to 195 s: 0+2",
		"160 to 170 s: 0+1", "100 to 110 s: 0+0",
	}
	if !slices.Equal(got, want) || fmt.Sprint(p.worst()) != "[150 to 160 s 120 to 130 s 170 to 180 s]" {
		t.Errorf("got %q, with the worst %v", got, p.worst())
	}
	if fmt.Sprint(p.held) != "[100 to 195 s]" {
		t.Errorf("it holds %v", p.held)
	}
}

func TestOnlyTheEdgesOfALongGapAreDoubts(t *testing.T) {
	r := ramp(60, 250)
	s := &r.Read.Series
	s.Flags = make([]hrv.Flag, 60)
	for i := 10; i < 30; i++ {
		s.RR[i], s.Flags[i] = math.NaN(), hrv.Missing
	}
	r.Edited = r.Read
	pagetest.Values(t, "the doubts", New(r).doubtfulTimes(), 111, 112, 113, 114, 115, 126, 127, 128, 129, 130)
}

func TestThePageSaysHowMuchOfTheWaveItHolds(t *testing.T) {
	for seconds, want := range map[int]string{119: "all 119 s of", 120: "all 2 min of", 6000: "all 100 min of", 6010: "100 min of the 100 min of"} {
		text := New(ramp(seconds, 250)).aboutWaves()
		expect.Says(t, text, want, "(ECG at 250 Hz)")
		expect.Omits(t, text, "no room", "annotations")
	}
	var early []int
	for at := 105; at < 6200; at += 10 {
		early = append(early, at)
	}
	crowded := ramp(6200, 250, early...)
	crowded.Read.Format = data.WFDB
	p := New(crowded)
	expect.Says(t, p.aboutWaves(), "There is no room for every doubtful stretch. To see another part, give Start and End. The beats are the record's own")
	if len(p.worst()) != 10 {
		t.Errorf("%d stretches are listed", len(p.worst()))
	}
}

func TestEachWaveIsThinnedForItsUse(t *testing.T) {
	describe := func(r Recording) string {
		var parts []string
		for _, trace := range payloadOf(t, r).Traces {
			parts = append(parts, fmt.Sprintf("%s: %g Hz, times %t, pulsatile %t %v", trace.Name, trace.Rate, trace.TimesBeats, trace.Pulsatile, trace.Inhalations))
		}
		return strings.Join(parts, "\n")
	}
	r := ramp(20, 1000)
	span := r.Waves.Traces[0].Result
	breaths := span
	breaths.Events = []wave.Event{{T: 99}, {T: 104.126}, {T: 121}}
	r.Waves.Traces = append(r.Waves.Traces,
		wave.Trace{Kind: wave.Pressure, Name: "ABP", Unit: "mmHg", Rate: 1000, Result: span},
		wave.Trace{Kind: wave.Breathing, Name: "belt", Rate: 1000, Result: breaths})
	r.Read.Series.Systolic = make([]float64, 20)
	expect.Says(t, describe(r), ": 250 Hz, times true, pulsatile false []", ", ABP (mmHg): 100 Hz, times false, pulsatile true []", ", belt: 12.5 Hz", "[104.13]")
	if payloadOf(t, r).Systolic != nil {
		t.Error("systolic pressure is listed beside its own wave")
	}
	r.Read.Format = data.WFDB // whose annotations then mark the pulses
	expect.Says(t, describe(r), ": 100 Hz, times false, pulsatile false", "(mmHg): 250 Hz, times true")
	r.Read.Series = hrv.FromIntervals(slices.Repeat([]float64{200}, 100)) // a rat's, at the R waves
	r.Edited = r.Read
	expect.Says(t, describe(r), ": 500 Hz, times true, pulsatile false")

	r.Waves.Samples = func(context.Context, func(int, float64, []float64)) error { return errors.New("unreadable") }
	if _, err := New(r).HTML(t.Context(), Commands{}, ""); err == nil {
		t.Error("a wave that cannot be read gives a page")
	}
}

func TestSamplesAreSpreadOverTheLevels(t *testing.T) {
	nan := math.NaN()
	for want, samples := range map[string][]float64{
		// A bin of two samples is timed between them. The levels 1, 0x8000 and 0xffff are the least, the middle and the greatest.
		"10.75 2 0100 0080 0000 ffff": {9, 9, 1, 3, 4, nan, nan, nan, 6, 6},
		"10.75 7 0100 0100 0000 0000": {9, 9, 7, 7, 7, 7},
		"10.75 0 0000 0000 0000 0000": nil,
	} {
		trace := wave.Trace{Rate: 10.0 / 3, Result: wave.Result{From: 10, To: 20}}
		s := newSampler(trace, 2, []Window{{From: 1, To: 2}, {From: 10.9, To: 12.1}})
		s.add(10, samples)
		p := s.encode(s.pieces[0])
		got := fmt.Sprintf("%.4g %g %x %x %x %x", p.Start, p.Low, p.Data[:2], p.Data[2:4], p.Data[4:6], p.Data[6:])
		if got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestAnECGsOddBeatsAndGapsAreShown(t *testing.T) {
	beats := wavetest.Rhythm(90, func(i int) ([]wavetest.Bump, float64) {
		switch i {
		case 19:
			return wavetest.Normal, 0.6
		case 20:
			return wavetest.Ventricular, 1.4
		}
		return wavetest.Normal, 1
	})
	var file strings.Builder
	file.WriteString("time_s,ecg\n")
	for i, mv := range wavetest.Sample(beats, 90, 250, 0.01) {
		at := float64(i) / 250
		if at > 50 && at < 56 {
			mv = 0 // a lead comes off
		}
		fmt.Fprintf(&file, "%.3f,%.4f\n", at, mv)
	}
	path := filepath.Join(t.TempDir(), "ecg.csv")
	if err := os.WriteFile(path, []byte(file.String()), 0o644); err != nil {
		t.Fatal(err)
	}
	read, waves, err := data.ReadSignals(t.Context(), path, data.Options{})
	if err != nil {
		t.Fatal(err)
	}
	r := Recording{Read: read, Edited: read, From: math.Inf(-1), To: math.Inf(1), Waves: waves}
	content := payloadOf(t, r)
	said := strings.Join(remarks(content), "\n")
	expect.Says(t, said, fmt.Sprintf(`%.1f {"mark":"ventricular","symbol":"V","odd":true`, beats[20].T), `"gap":"`+string(waves.Traces[0].Gaps[0].Reason))
	expect.Omits(t, said, "doubt")
	expect.Near(t, "the start of the wave", content.From, 0, 0.01)
	expect.Near(t, "its end", content.To, 90, 0.01)
	if strings.Count(said, "odd") != 1 || !New(r).Summary().detected {
		t.Errorf("the beats are\n%s", said)
	}
}

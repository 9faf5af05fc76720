package measure

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/hrvpipeline/hrv-pipeline/data"
	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/expect"
	"github.com/hrvpipeline/hrv-pipeline/internal/progress"
	"github.com/hrvpipeline/hrv-pipeline/reports/contrast"
	"github.com/hrvpipeline/hrv-pipeline/reports/contrastpage"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
	"github.com/hrvpipeline/hrv-pipeline/reports/tablefile"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/cohort"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/cohorttest"
)

func measured(t *testing.T, o Options, entries ...data.Entry) (Result, string) {
	t.Helper()
	var said strings.Builder
	o.Progress = progress.New(&said, false)
	result, err := Run(t.Context(), cohort.Ordered(data.Cohort{Entries: entries}), o)
	cohorttest.Must(t, err)
	result.Tell()
	return result, said.String()
}

const unitNote = `intervals in ms from column "rr_ms"`

func pageOf(t *testing.T, r Result) string {
	t.Helper()
	files, err := r.Files(nil)
	cohorttest.Must(t, err)
	return string(files["report.md"])
}

func steady(t *testing.T, name string, swing float64) data.Entry {
	return cohorttest.Entry(t, name, cohorttest.Alternating(100, 1000, swing))
}

func TestARecordingsRowAndPage(t *testing.T) {
	entry := steady(t, "ann", 20)
	entry.Group, entry.Condition = "control", "rest"
	r, said := measured(t, Options{Plots: true}, entry)
	const settings = "clean flag, limits 300-2000 ms; spectrum lomb, not detrended; " +
		"VLF 0.0033-0.04, LF 0.04-0.15, HF 0.15-0.4 Hz; entropy m 2, r 0.2 SD; DFA 4-16 and 16-64 beats"
	row := cohorttest.Find(t, r.Table(), "subject=ann").Has("group=control", "condition=rest", "n_intervals=100",
		"mean_rr_ms=1000", "rmssd_ms=40", "duration_s=100", "valid_pct=100", "clock_hz=1000", "rhythm=sinus", "warnings=",
		"file="+entry.Path, "settings="+settings).Near("sdnn_ms", 20*math.Sqrt(100.0/99), 1e-9)
	expect.Says(t, row.Cell("null_reasons"), "vlf_ms2", ": ", "; ")
	expect.Omits(t, strings.Join(r.Table().Names(), " "), "start_s", "window", "synthetic", hrv.BRSSequences, "breath_", "ulf_", "n_edit")
	cohorttest.Equal(t, "the messages", said, "ann, rest: "+unitNote+"\nsettings: "+settings+"\n")
	cohorttest.Find(t, r.Brief(false), "measure=rmssd_ms").Has("ann=40", "why null=")

	page := pageOf(t, r)
	expect.Cell(t, page, []string{"RMSSD (ms)"}, "value", "40")
	expect.Says(t, page, "ann, rest\n", "**Measured**: from 0 to 100 s", "**Clock**: 1000 Hz", "- entropy m 2, r 0.2 SD\n",
		"**Intervals**: none missing or flagged", "![")
}

func TestEachKindOfFlagHasItsColumn(t *testing.T) {
	cleaning := hrv.CleanReport{
		Missing: 1, Labelled: 2, OutOfRange: 3, Ectopic: 4, MissedBeat: 5, ExtraBeat: 6, LongOrShort: 7,
		EditFlagged: 8, EditExcluded: 9, Corrected: 10,
	}
	recording := Recording{
		Synthetic: true, Tick: 0.004, Notes: []string{"in ms", "column 2"}, Cleaning: cleaning, hasBounds: true,
		Rows:  []Row{{Start: 30, End: 130, ValidShare: 0.75, Cleaning: cleaning}},
		input: results.Input{Edits: results.Edits{File: "e.csv"}},
	}
	recording.Entry.Subject = "ann"
	var said strings.Builder
	r := Result{Options: Options{Progress: progress.New(&said, false)}, Recordings: []Recording{recording}}
	cohorttest.Find(t, r.Table()).Has("n_absent=1", "n_labelled=2", "n_out_of_range=3", "n_ectopic=4", "n_missed_beat=5",
		"n_extra_beat=6", "n_long_or_short=7", "n_edit_flagged=8", "n_edit_excluded=9", "n_corrected=10", "edits_file=e.csv",
		"start_s=30", "end_s=130", "duration_s=100", "valid_pct=75", "clock_hz=250", "inferred=in ms; column 2", "synthetic=true")
	r.tellRecordings()
	cohorttest.Equal(t, "the messages", said.String(), "ann: in ms; column 2\n"+
		"ann: cleaning found these intervals: 1 missing, 2 labelled, 3 out of range, 4 ectopic, 5 missed beat, 6 extra beat, 7 long or short, "+
		"8 flagged by edit, 9 excluded by edit; 10 of these corrected\nann: the beats are synthetic\n")
}

func TestWindowsAreMeasuredApart(t *testing.T) {
	beats := cohorttest.Joined(cohorttest.Alternating(60, 1000, 20), cohorttest.Alternating(80, 1000, 30))
	o := Options{Window: 60, Start: 0.5, Measure: hrv.Options{Only: []string{hrv.RMSSD, hrv.NIntervals}}}
	r, _ := measured(t, o, cohorttest.Entry(t, "ann", beats))
	cohorttest.Find(t, r.Table(), "window=1").Has("start_s=0.5", "end_s=60.5", "n_intervals=60", "rmssd_ms=40")
	cohorttest.Find(t, r.Table(), "window=2").Has("start_s=60.5", "end_s=120.5", "rmssd_ms=60", "inferred="+unitNote+"; the last 20 s are in no window")
	cohorttest.Equal(t, "the brief table", r.Brief(true).Names(), []string{"subject", "window", "start_s", "end_s", "rmssd_ms", "n_intervals"})
	cohorttest.Equal(t, "the splits", []int{r.study().Splits[0].Split, r.study().Splits[1].Split}, []int{1, 2})
	expect.Cell(t, pageOf(t, r), []string{"RMSSD (ms)"}, "value", "50 (40 to 60)")

	for _, c := range []struct {
		window, step, to float64
		want             string
	}{
		{100, 100, 189, "[10 110]"},
		{100, 100, 190, "[10 110 110 190]"},
		{100, 50, 200, "[10 110 60 160 110 200]"},
		{100, 5, 115, "[10 110 15 115]"},
		{100, 5, 95, "[10 95]"},
		{100, 50, 89.5, "its 79 s are too short for Window=100"},
		{1, 1, 50_011, "it would have 50001 windows, and 50000 is the most; give a longer Step"},
	} {
		rows, err := Options{Window: c.window, Step: c.step}.emptyRows(10, c.to)
		var bounds []float64
		for _, row := range rows {
			bounds = append(bounds, row.Start, row.End)
		}
		got := fmt.Sprint(bounds)
		if err != nil {
			got = err.Error()
		}
		cohorttest.Equal(t, "the windows", got, c.want)
	}
}

func TestIrregularRhythmsAndCopiesEnterNoContrastOrSummary(t *testing.T) {
	// Each regular person's RMSSD rises by 20 ms. The irregular one and the copy would each add a pair.
	var entries []data.Entry
	for i, condition := range []string{"rest", "paced"} {
		rise := 10 * float64(i)
		for _, e := range []data.Entry{
			steady(t, "s1", 10+rise), steady(t, "s2", 11+rise), steady(t, "s3", 12+rise), steady(t, "s3 again", 12+rise),
			cohorttest.Entry(t, "irregular", cohorttest.Irregular(100, uint64(2+i))),
		} {
			e.Condition = condition
			entries = append(entries, e)
		}
	}
	entries = append(entries, data.Entry{Subject: "lost", Condition: "rest", Path: "absent.txt"})
	r, said := measured(t, Options{Measure: hrv.Options{Only: []string{hrv.RMSSD}}, Primary: []string{hrv.SDNN}}, entries...)
	cohorttest.Find(t, r.contrasts.Table(), "quantity=rmssd_ms").Has("n=3", "median_a=22", "median_b=42")
	cohorttest.Find(t, r.Table(), "subject=irregular").Has("rhythm=irregular")
	cohorttest.Equal(t, "the brief table", r.Brief(true).Names(), []string{"subject", "condition", "rmssd_ms", "sdnn_ms"})
	expect.Says(t, said, "warning: irregular, rest: the rhythm is irregular", "warning: refused absent.txt",
		"warning: s3 again, rest: its intervals are identical to those of s3, rest", contrastpage.Headline(r.contrasts))
	page := pageOf(t, r)
	expect.Cell(t, page, []string{"RMSSD (ms)"}, "paced (n = 3)", "42 (40.5 to 43.5)")
	expect.Says(t, page, "**Not measured**", "## What changed", "Only 0 of the 10 recordings are drawn")
}

func TestOptionalMeasuresAreListedWhereARecordingAllowsThem(t *testing.T) {
	beats := hrv.FromIntervals(cohorttest.Sine(200, 40, 10).RR)
	for _, rr := range beats.RR {
		beats.Systolic = append(beats.Systolic, 120+(rr-1000)/8)
	}
	entry := cohorttest.Entry(t, "ann", beats)
	r, _ := measured(t, Options{Breathing: "6/min"}, entry, steady(t, "bob", 20))
	cohorttest.Find(t, r.Table(), "subject=ann").Near(hrv.BRSAlphaLF, 8, 0.01).Near(hrv.BreathSwing, 80, 1)
	names := r.Table().Names()
	if slices.Index(names, hrv.BRSSequences) < slices.Index(names, "warnings") || slices.Index(names, hrv.HF) > slices.Index(names, "file") {
		t.Errorf("the further measures are not last in %v", names)
	}
	brief := r.Brief(false).Names()
	cohorttest.Equal(t, "the end of the brief table", brief[len(brief)-2:], []string{hrv.DFAAlpha1, hrv.BreathSwing})
}

func TestWarningsAreGatheredByTopic(t *testing.T) {
	warning := func(topic hrv.Topic) hrv.Warning {
		return hrv.Warning{Topic: topic, Finding: "it is " + string(topic), Remedy: "look"}
	}
	r := Recording{Rows: []Row{
		{Start: 0, End: 60},
		{Start: 60, End: 120, warnings: []hrv.Warning{warning("odd"), warning("slow")}},
		{Start: 120, End: 180, warnings: []hrv.Warning{warning("odd")}},
	}}
	r.gatherWarnings([]hrv.Warning{warning("short")}, true)
	cohorttest.Equal(t, "a recording's", r.Warnings, []string{
		"it is short; look", "from 60 s, it is odd; look (2 of the 3 windows have such a warning)", "from 60 s, it is slow; look",
	})
	cohorttest.Equal(t, "its first row's", r.Rows[0].warnings, []hrv.Warning{warning("short")})

	for n, c := range map[int]struct{ last, notes string }{
		3: {"s2: it is odd; look", "s0: in ms\ns1: in ms\ns2: in ms\n"},
		4: {"s2: it is odd; look (1 more warning of this kind is in the table's column warnings)", "4 recordings: in ms\n"},
	} {
		var said strings.Builder
		all := Result{Options: Options{Progress: progress.New(&said, false)}}
		for i := range n {
			one := Recording{Entry: data.Entry{Subject: fmt.Sprint("s", i)}, Notes: []string{"in ms"}}
			one.addWarnings(warning("odd"))
			all.Recordings = append(all.Recordings, one)
		}
		cohorttest.Equal(t, "a cohort's", all.warnings(), []string{"s0: it is odd; look", "s1: it is odd; look", c.last})
		all.tellRecordings()
		cohorttest.Equal(t, "its notes", said.String(), c.notes)
	}
}

func TestTheSettingsInWords(t *testing.T) {
	for want, o := range map[string]Options{
		"clean none; spectrum": {Clean: hrv.CleanOptions{Mode: hrv.CleanNone}},
		"spectrum welch, Hann segments of 64 s that overlap by half or more, not detrended": {
			Measure: hrv.Options{Spectrum: hrv.WelchMethod, WelchSegment: 64}},
		"overlap by half, detrended at 0.035 Hz;": {
			Measure: hrv.Options{Spectrum: hrv.WelchMethod, PlainWelch: true, DetrendHz: 0.035}},
		"spectrum burg, order 12; detrended with lambda 500, before": {
			Measure: hrv.Options{Spectrum: hrv.BurgMethod, BurgOrder: 12, DetrendLambda: 500}},
		"beats; capacities from changes of up to 0.5%; breathing auto; times on the file's clock; windows of 60 s every 30 s": {
			Measure: hrv.Options{CapacityLimit: 0.5}, Breathing: "auto", Origin: data.FileOrigin, Window: 60, Step: 30},
	} {
		expect.Says(t, o.withDefaults().settingsLine(), want)
	}
}

func TestOptionsAreChecked(t *testing.T) {
	const month = 31 * 86400
	for _, o := range []Options{{}, {Window: 1, Step: month}, {Start: 5, End: 6}, {End: month}} {
		cohorttest.Must(t, o.Check())
	}
	for want, o := range map[string]Options{
		"a window or step of 0.9 s is outside 1 s to 31 days": {Window: 0.9},
		"a window or step of NaN s":                           {Window: 60, Step: math.NaN()},
		"a window or step of 2.678401e+06 s":                  {Window: month + 1},
		"Step applies only with Window":                       {Step: 10},
		"Start=-1 is before the recording":                    {Start: -1, End: 7},
		"End=5 must be after the start, 6 s":                  {Start: 6, End: 5},
		"and within 31 days":                                  {End: month + 1},
		"gasping":                                             {Breathing: "gasping"},
	} {
		cohorttest.Refuses(t, o.Check(), want)
	}
	cohorttest.Refuses(t, Options{Reference: "tilt"}.CheckDesign(data.Cohort{}), `Reference="tilt"`)
}

func TestWhyNoIntervalIsValid(t *testing.T) {
	beats := cohorttest.Alternating(100, 1000, 20)
	for want, s := range map[string]hrv.Series{
		"(100 out of range); check Unit; ":                  cohorttest.Alternating(100, 200, 2),
		"(100 labelled); the file marks the beats as not":   cohorttest.WithFlag(beats, hrv.Labelled, 0, 100),
		"(50 missing, 50 labelled); check Unit, MinRR and ": cohorttest.WithFlag(cohorttest.WithFlag(beats, hrv.Labelled, 0, 50), hrv.Missing, 50, 100),
	} {
		_, err := Options{}.withDefaults().measureRecording(t.Context(), data.Entry{}, data.Recording{Series: s}, false)
		cohorttest.Refuses(t, err, "no interval is valid "+want)
	}
}

func TestOverlappingWindowsAndTheStudysInfo(t *testing.T) {
	o := Options{Window: 60, Step: 20, End: 100, Measure: hrv.Options{Only: []string{hrv.RMSSD}}}
	r, _ := measured(t, o, cohorttest.Entry(t, "ann", cohorttest.Alternating(140, 1000, 20)))
	cohorttest.Equal(t, "the ends", cohorttest.Cells(t, r.Table(), "end_s"), []string{"60", "80", "100"})
	cohorttest.Equal(t, "the lengths", cohorttest.Cells(t, r.Table(), "valid_pct"), []string{"100", "100", "100"})
	cohorttest.Equal(t, "the windows in the methods", []float64{r.study().SplitLength, r.study().Step}, []float64{60, 20})
	cohorttest.Equal(t, "the columns of bounds", strings.Count(strings.Join(r.Table().Names(), " "), "start_s"), 1)

	files, err := r.Files([]tablefile.Format{tablefile.CSV})
	cohorttest.Must(t, err)
	expect.Says(t, string(files["settings.json"]), `"window_s": 60`, `"step_s": 20`, "}\n")
	expect.Says(t, string(files["tables/hrv.csv"]), "ann,3,40,100,40,")
	expect.Says(t, string(files["report.md"]), "**Measured**: from 0 to 100 s")
}

func TestCovariatesReachTheRowsAndAPaceReachesTheFigure(t *testing.T) {
	slow := cohorttest.Entry(t, "slow", hrv.FromIntervals(cohorttest.Sine(200, 40, 10).RR)).Path
	path := cohorttest.File(t, "cohort.csv", "subject,file,group,age", "ann,"+slow+",x,31", "bob,"+steady(t, "bob", 20).Path+",y,45")
	people, err := data.Discover(t.Context(), []string{path}, data.Options{})
	cohorttest.Must(t, err)
	r, _ := measured(t, Options{Adjust: []string{"age"}, Breathing: "6/min", Plots: true}, people.Entries...)
	cohorttest.Equal(t, "bob's covariates", r.study().Inputs[1].Covariates, []contrast.Covariate{{Name: "age", Number: 45}})
	expect.Says(t, fmt.Sprint(r.Recordings[0].figures), "Mean breath")
	cohorttest.Equal(t, "the least interval that is read", r.Options.Input.MinRR, 300)
}

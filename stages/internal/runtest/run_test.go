package runtest

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/hrvpipeline/hrv-pipeline/data"
	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/expect"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/reports/table"
	"github.com/hrvpipeline/hrv-pipeline/reports/tablefile"
	"github.com/hrvpipeline/hrv-pipeline/stages"
	"github.com/hrvpipeline/hrv-pipeline/stages/fit"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/cohorttest"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/folder"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/modeltest"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/store"
)

// person has 60 s of 1000 ms ± first, and then as much of 1000 ms ± second.
func person(t *testing.T, name string, first, second float64) data.Entry {
	// The recording's first pair is 1 ms short, so that no beat falls on a split's border.
	lead := hrv.FromIntervals([]float64{1000 + first - 1, 1000 - first})
	beats := cohorttest.Joined(lead, cohorttest.Alternating(58, 1000, first), cohorttest.Alternating(60, 1000, second))
	return cohorttest.Entry(t, name, beats)
}

// studyOf fits the model with a cost of its own to two splits of a minute.
func studyOf(t *testing.T, entries ...data.Entry) stages.Study {
	s := stages.Study{
		Cohort:   data.Cohort{Entries: entries},
		Models:   []models.Resting{modeltest.WithCost{}},
		Settings: stages.DefaultSettings(),
		Out:      t.TempDir(),
		Workers:  1,
	}
	s.Settings.SplitLength = 60
	s.Settings.Tables = []tablefile.Format{tablefile.CSV}
	return s
}

// run also returns what the study said.
func run(t *testing.T, s stages.Study) (stages.Summary, string) {
	t.Helper()
	var said strings.Builder
	s.Progress = stages.NewProgress(&said, false)
	summary, err := stages.Run(t.Context(), s)
	cohorttest.Must(t, err)
	return summary, said.String()
}

func tableIn(t *testing.T, out, name string) table.Table {
	t.Helper()
	return cohorttest.ReadTable(t, filepath.Join(out, "tables"), name)
}

func read(t *testing.T, path ...string) string {
	t.Helper()
	content, err := os.ReadFile(filepath.Join(path...))
	cohorttest.Must(t, err)
	return string(content)
}

func recordIn(t *testing.T, out string) store.Record {
	t.Helper()
	var record store.Record
	cohorttest.Must(t, folder.Folder(out).ReadJSON("run.json", &record))
	return record
}

func TestAStudysTablesHoldTheKnownValues(t *testing.T) {
	s := studyOf(t, person(t, "ann", 20, 30), cohorttest.Entry(t, "short", cohorttest.Alternating(40, 1000, 20)),
		data.Entry{Subject: "lost", Path: filepath.Join(t.TempDir(), "lost.txt")})
	s.Cohort.Refused = []data.Omitted{{Path: "bad.txt", Reason: "it is empty"}}
	s.Cohort.Skipped = []data.Omitted{{Path: "me.png", Reason: "it is a picture"}}
	s.Settings.Set = []string{"swing=7"}
	summary, said := run(t, s)
	cohorttest.Equal(t, "the summary", []any{summary.Usable, summary.Refused, summary.Work}, []any{2, 2, stages.Work{Computed: 2}})
	expect.Says(t, said, "skipped me.png", "warning: refused bad.txt", "read 2 recordings, in which 2 splits are usable and 1 excluded",
		"fitting: 2/2", "computed 2 units and reused 0 (a unit is one model on one split)\n", "reporting: 3/3")
	expect.Omits(t, said, "damaged", "replaces", "sf is under", "synthetic")

	find := func(name string, cells ...string) cohorttest.Row {
		return cohorttest.Find(t, tableIn(t, s.Out, name), cells...)
	}
	find("inputs", "subject=ann").Has("file=ann.csv", "status=ok")
	find("inputs", "subject=lost").Has("status=refused")
	find("inputs", "file=me.png").Has("status=skipped", "reason=it is a picture")
	find("splits", "subject=ann", "split=2").Has("start_s=60", "length_s=60", "n_intervals=60", "t0_s=1", "clock_tick_s=0.001")
	find("splits", "subject=short").Has("status=too_short")
	find("measures", "split=2", "arm=recorded").Has("mean_rr_ms=1000", "rmssd_ms=60").Near("sdnn_ms", 30*math.Sqrt(60.0/59), 1e-9)
	find("measures", "split=2", "arm=derived").Has("systolic_mmhg=120", "diastolic_mmhg=80").Near("rmssd_ms", 14, 1e-6)
	find("measures", "split=2", "arm=fitted").Near("rmssd_ms", 60, 1e-6)
	find("fits", "split=2").Has("status=ok", "adequate=true").Near("cost_start", 23*23/8.0, 1e-6).Near("cost", 0, 0.01)
	const reach = 1.645 * modeltest.SwingSD
	find("parameters", "split=2", "parameter=swing").Has("subject=ann", "nominal=7").
		Near("value", 30, 0.1).Near("low", 30-reach, 0.3).Near("high", 30+reach, 0.3)
	find("predictions", "arm=predicted", "measure=rmssd_ms").Has("recorded=60").Near("predicted", 40, 1e-6)
	find("beats", "split=2", "arm=recorded").Has("rr_ms=1030").Near("t_s", 61.029, 1e-9)
	find("sensitivity", "parameter=swing").Has("model=alternating")

	traces := summary.Results.Examples[0].Traces
	cohorttest.Equal(t, "the example's derived trace", []any{traces[0].Arm, traces[0].Signals.T, traces[0].Signals.Column("level")},
		[]any{"derived", []float64{0, 20}, []float64{7, 7}})
	record := recordIn(t, s.Out)
	cohorttest.Equal(t, "the record", []any{record.Status, record.Seed, record.Models, len(record.Inputs), record.Work},
		[]any{"finished", 1, []string{"alternating"}, 5, summary.Work})
	cohorttest.Equal(t, "its timings", slices.Sorted(maps.Keys(record.Timings)),
		[]string{"fit_and_simulate", "ingest", "predict", "sensitivity", "validate_and_report"})
	expect.Says(t, read(t, s.Out, "run.json"), `"model alternating": 0`, `"file": "ann.csv"`, `"report.html"`)
	expect.Says(t, read(t, s.Out, "report.md"), "Alternating")
}

func TestIrregularRhythmsEnterNoContrast(t *testing.T) {
	// Each regular person's RMSSD rises by 20 ms. The irregular one would add a fourth pair.
	var entries []data.Entry
	for i, condition := range []string{"rest", "paced"} {
		for k := range 3 {
			beats := cohorttest.Alternating(100, 1000, float64(10+k+10*i))
			entries = append(entries, cohorttest.Entry(t, fmt.Sprint("s", k), beats))
		}
		entries = append(entries, cohorttest.Entry(t, "irregular", cohorttest.Irregular(100, uint64(2+i))))
		for k := range 4 {
			entries[4*i+k].Condition = condition
		}
	}
	s := studyOf(t, entries...)
	s.Cohort.Conditions = []string{"rest", "paced"}
	s.Settings.SplitLength = 0
	s.Settings.Fit = stages.NoFit
	s.Settings.Clean = hrv.CleanOptions{Mode: hrv.CleanNone} // so that only its rhythm can exclude a split
	summary, said := run(t, s)
	expect.Says(t, said, "simulating: 6/6")
	cohorttest.Equal(t, "the reference, and the fits", []any{summary.Results.Reference, len(summary.Results.Fits)}, []any{"rest", 0})
	cohorttest.Find(t, tableIn(t, s.Out, "splits"), "subject=irregular").Has("status=not_sinus")
	cohorttest.Find(t, tableIn(t, s.Out, "contrasts"), "quantity=rmssd_ms").Has("n=3", "median_a=22", "median_b=42")
}

func TestOnlyWorkThatAChangeBearsOnIsRedone(t *testing.T) {
	s := studyOf(t, person(t, "ann", 20, 30))
	s.Settings.Splits = 1
	run(t, s)
	for _, c := range []struct {
		change   func()
		computed int
		says     string
	}{
		{func() { s.Settings.MarginPct = 7 }, 0, "it differs in settings.margin_pct (7 against 5)"},
		{func() { s.Settings.Seed = 2 }, 1, "it differs in settings.seed (2 against 1)"},
		{func() { s.Cohort.Entries[0] = person(t, "ann", 21, 30) }, 1, "it differs in the content of recordings"},
		{func() { s.Models[0] = modeltest.WithCost{Alternating: modeltest.Alternating{Before: failSearches}} }, 1, "model_fingerprints"},
	} {
		c.change()
		summary, said := run(t, s)
		cohorttest.Equal(t, c.says, summary.Work, stages.Work{Computed: c.computed, Reused: 1 - c.computed})
		expect.Says(t, said, c.says)
	}

	pruned, err := stages.Prune(t.Context(), s.Out, stages.PruneOptions{})
	cohorttest.Must(t, err)
	again, err := stages.Prune(t.Context(), s.Out, stages.PruneOptions{})
	if err != nil || pruned.Units < 4 || again != (stages.Pruned{}) {
		t.Errorf("pruning removes %v, and then %v (%v)", pruned, again, err)
	}
	_, err = stages.Open(t.Context(), s.Out)
	cohorttest.Must(t, err)
	summary, _ := run(t, s)
	cohorttest.Equal(t, "the work after pruning", summary.Work, stages.Work{Reused: 1})
}

func failSearches(run models.Run) error {
	if run.Search {
		return errors.New("no search")
	}
	return nil
}

func TestAModelThatCannotBeRankedStopsNoOther(t *testing.T) {
	choose := func(spec *models.Spec) { spec.Free = nil }
	s := studyOf(t, person(t, "ann", 20, 30))
	s.Settings.Splits = 1
	s.Models = []models.Resting{
		modeltest.Alternating{Name: "broken", Declare: choose, Before: failSearches},
		modeltest.Alternating{Name: "sound", Declare: choose},
	}
	for range 2 { // the failure must not be saved as a ranking
		summary, said := run(t, s)
		expect.Says(t, said, "warning: the parameters of broken could not be ranked", "for sound, the sensitivity analysis chose to fit ", "fitting: 2/2")
		fits := summary.Results.Fits
		expect.Says(t, fits[0].Reason, "the parameters of broken could not be ranked")
		expect.Says(t, said, "chose to fit "+summary.Results.Parameters[0].Parameter)
		cohorttest.Equal(t, "the statuses", []any{fits[0].Status, fits[1].Adequate}, []any{fit.Unfittable, true})
	}
}

func TestAFinishedStudyIsReportedAgainAndOutlivesAFailedRun(t *testing.T) {
	s := studyOf(t, person(t, "ann", 20, 30), person(t, "bob", 21, 31))
	run(t, s)
	want := read(t, s.Out, "tables", "measures.csv")
	var said strings.Builder
	o := stages.ReportOptions{Progress: stages.NewProgress(&said, false)}

	failing := studyOf(t, data.Entry{Subject: "lost", Path: "absent.txt"})
	failing.Out = s.Out
	_, err := stages.Run(t.Context(), failing)
	cohorttest.Refuses(t, err, "no recording could be read")
	_, err = stages.Open(t.Context(), s.Out)
	cohorttest.Refuses(t, err, "holds an unfinished study", "which `pipeline report` restores")
	study, superseded, err := stages.OpenLastFinished(t.Context(), s.Out)
	cohorttest.Equal(t, "the study before", []any{len(study.Fits), study.SplitLength, superseded, err}, []any{4, 60, true, nil})

	o.Subjects = []string{"bb"}
	_, err = stages.Report(t.Context(), s.Out, o)
	cohorttest.Refuses(t, err, `the study has no "bb"`)
	o.Subjects = []string{"bob"}
	_, err = stages.Report(t.Context(), s.Out, o)
	cohorttest.Must(t, err)
	expect.Says(t, said.String(), "has not finished; these are the results from before it", "wrote "+filepath.Join(s.Out, "subjects", "bob.html"))
	pages, _ := filepath.Glob(filepath.Join(s.Out, "subjects", "*"))
	cohorttest.Equal(t, "the subjects' files", len(pages), 1)
	expect.Says(t, read(t, pages[0]), "bob", "<svg")

	cohorttest.Must(t, os.Remove(filepath.Join(s.Out, "tables", "measures.csv")))
	o.Subjects = nil
	o.Tables = tablefile.Formats()
	summary, err := stages.Report(t.Context(), s.Out, o)
	cohorttest.Equal(t, "the report", []any{summary.Usable, err}, []any{4, nil})
	expect.Says(t, said.String(), "the study from before it is the folder's finished one again")
	cohorttest.Equal(t, "the table", read(t, s.Out, "tables", "measures.csv"), want)
	out := folder.Folder(s.Out)
	if !out.Has("tables/beats.parquet", "subjects/bob.html") || out.Has("last-finished.json") {
		t.Error("a file is missing, or the earlier record is left")
	}

	cohorttest.Must(t, stages.MarkUnfinished(t.Context(), s.Out))
	if _, err := stages.Open(t.Context(), s.Out); !errors.Is(err, stages.ErrUnfinished) {
		t.Errorf("a marked folder opens with %v", err)
	}
}

func TestAnInterruptedRunIsNotRestoredButContinued(t *testing.T) {
	s := studyOf(t, person(t, "ann", 20, 30))
	s.Settings.Splits = 1
	run(t, s)
	ctx, cancel := context.WithCancel(t.Context())
	var said strings.Builder
	interrupted := s
	interrupted.Progress = stages.NewProgress(&said, false)
	interrupted.Settings.Set = []string{"swing=9"}
	interrupted.Models = []models.Resting{modeltest.WithCost{Alternating: modeltest.Alternating{Before: func(run models.Run) error {
		if run.Values[modeltest.Swing] == 9 {
			cancel()
		}
		return nil
	}}}}
	if _, err := stages.Run(ctx, interrupted); !errors.Is(err, context.Canceled) {
		t.Fatalf("the run ends with %v", err)
	}
	expect.Says(t, said.String(), "finished work is saved")
	_, err := stages.Report(t.Context(), s.Out, stages.ReportOptions{})
	cohorttest.Must(t, err)
	_, err = stages.Open(t.Context(), s.Out)
	cohorttest.Refuses(t, err, "its tables are those of an earlier run")
	expect.Omits(t, fmt.Sprint(err), "restores")
	run(t, s)
	cohorttest.Equal(t, "the earlier record is left", folder.Folder(s.Out).Has("last-finished.json"), false)
}

func TestOneSyntheticRecordingMarksTheStudy(t *testing.T) {
	lines := append([]string{"rr_ms,synthetic"}, slices.Repeat([]string{"1010,true", "990,true"}, 31)...)
	s := studyOf(t, person(t, "ann", 20, 30), data.Entry{Subject: "made", Path: cohorttest.File(t, "made.csv", lines...)})
	s.Settings.Fit = stages.NoFit
	summary, said := run(t, s)
	expect.Says(t, said, "reporting: 2/2")
	expect.Says(t, strings.Join(summary.Results.Cautions, " "), "1 of the 2 recordings is synthetic")
	cohorttest.Equal(t, "the marks", []bool{summary.Results.Synthetic, recordIn(t, s.Out).Synthetic}, []bool{true, true})
}

func TestASingleFitHasEachUsableSplit(t *testing.T) {
	entry := person(t, "ann", 20, 50)
	entry.Condition = "rest"
	s := studyOf(t, entry)
	s.Settings.Start = 15 // which leaves split 2 too short
	var said strings.Builder
	s.Progress = stages.NewProgress(&said, false)
	fits, err := stages.Fit(t.Context(), s, fit.Options{})
	cohorttest.Must(t, err)
	expect.Says(t, said.String(), "warning: excluded "+entry.Path+", 75 to 135 s: the recording holds 44 s")
	p := fits[0]
	cohorttest.Equal(t, "the fit", []any{len(fits), p.Subject, p.Condition, p.Start, len(p.Record.Inputs), len(p.Record.Splits), p.Notes},
		[]any{1, "ann", "rest", 15, 1, 2, p.Record.Inputs[0].Notes})
	// Of the split's 60 intervals, 46 swing by 20 ms and 14 by 50.
	expect.Near(t, "the swing", p.Fit.Values[modeltest.Swing], math.Sqrt((46*400+14*2500)/60.0), 0.3)
	expect.Says(t, fmt.Sprint(p.Settings), "[start 15]")
	expect.Says(t, strings.Join(p.Fitted.Uncovered, " "), "Heavy tails")

	s.Settings.Start = 0
	s.Models = []models.Resting{modeltest.Alternating{Declare: func(spec *models.Spec) { spec.Free = nil }}}
	fits, err = stages.Fit(t.Context(), s, fit.Options{})
	cohorttest.Must(t, err)
	expect.Near(t, "split 2's swing, fitted to the measures", math.Abs(fits[1].Fit.Values[modeltest.Swing]), 50, 1)
	expect.Says(t, fmt.Sprint(fits[1].Selection.Free), "swing")

	s.Settings.Start = 100
	_, err = stages.Fit(t.Context(), s, fit.Options{})
	cohorttest.Refuses(t, err, "100 to 160 s: the recording holds 19 s")
	for _, change := range []func(*stages.Study){
		func(s *stages.Study) { s.Cohort.Entries = append(s.Cohort.Entries, person(t, "bob", 20, 30)) },
		func(s *stages.Study) { s.Models = append(s.Models, modeltest.Alternating{Name: "other"}) },
		func(s *stages.Study) { s.Settings.Fit = stages.NoFit },
	} {
		s := studyOf(t, entry)
		change(&s)
		_, err := stages.Fit(t.Context(), s, fit.Options{})
		cohorttest.Refuses(t, err, "a fit takes one person, one model and a method")
	}
}

func TestAStudyIsCheckedBeforeItRuns(t *testing.T) {
	ann := data.Entry{Subject: "ann", Path: "a.txt"}
	for want, change := range map[string]func(*stages.Study){
		"Out names no folder":         func(s *stages.Study) { s.Out = "" },
		"the cohort has no recording": func(s *stages.Study) { s.Cohort.Entries = nil },
		`"ann" of a.txt is empty, or`: func(s *stages.Study) { s.Cohort.Entries = []data.Entry{ann, ann} },
		`"" of a.txt is empty`:        func(s *stages.Study) { s.Cohort.Entries[0].Subject = "" },
		"Tables names no format":      func(s *stages.Study) { s.Settings.Tables = nil },
		"leave Measure.Only empty":    func(s *stages.Study) { s.Settings.Measure.Only = []string{hrv.SDNN} },
		"guess":                       func(s *stages.Study) { s.Settings.Fit = "guess" },
		"Free and Starts do not":      func(s *stages.Study) { s.Settings.Fit, s.Settings.Starts = stages.NoFit, 1 },
		"apply with Fit=none":         func(s *stages.Study) { s.Settings.Fit, s.Settings.Free = stages.NoFit, []string{"swing"} },
		`"3/2" is not I/N`:            func(s *stages.Study) { s.Shard = stages.Shard{Index: 3, Count: 2} },
		`Reference="tilt"`:            func(s *stages.Study) { s.Settings.Reference = "tilt" },
	} {
		s := studyOf(t, ann)
		change(&s)
		err := s.Check()
		cohorttest.Refuses(t, err, want)
		if _, ok := errors.AsType[*stages.SettingsError](err); !ok {
			t.Errorf("%v is no SettingsError", err)
		}
	}

	s := studyOf(t, data.Entry{Subject: "ann", Group: "x"}, data.Entry{Subject: "bob", Group: "y"})
	s.Settings.Primary = []string{"swing", "alternating:mean", hrv.SDNN, hrv.BreathSwing}
	cohorttest.Must(t, s.Check())
	s.Models, s.Settings.Primary, s.Settings.Fit = nil, nil, ""
	cohorttest.Must(t, s.Check())
	d := stages.DefaultSettings()
	cohorttest.Equal(t, "the defaults", []any{d.Seed, d.Splits, d.SplitLength, d.MarginPct, d.MeanRRMarginPct, len(stages.DefaultModels())},
		[]any{1, 2, 300, 5, 1, 4})
}

func TestTheSettingsReachTheResults(t *testing.T) {
	s := studyOf(t, person(t, "ann", 20, 30))
	s.Settings.Splits = 1
	s.Settings.Fit = fit.Methods()[1]
	s.Settings.Free = []string{"mean"}
	s.Settings.SFMin, s.Settings.MarginPct, s.Settings.MeanRRMarginPct = 0.05, 6, 2
	s.Settings.Measure.HF = hrv.Band{Low: 0.15, High: 0.3}
	summary, _ := run(t, s)
	got := summary.Results
	cohorttest.Equal(t, "the study", []any{got.SFMin, got.MarginPct, got.MeanRRMarginPct, got.Fits[0].Method, got.Parameters[0].Parameter},
		[]any{0.05, 6, 2, s.Settings.Fit, "mean"})
	expect.Says(t, fmt.Sprint(got.Settings), "{margin 6}", "{margin-mean-rr 2}", "{sf-min 0.05}", "{split-length 60}", "{start 0}")
	if !(got.Splits[0].SF >= 0.05) || got.Build == "" {
		t.Errorf("sf is %g Hz, and the build %q", got.Splits[0].SF, got.Build)
	}
}

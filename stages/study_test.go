package stages

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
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
	"github.com/hrvpipeline/hrv-pipeline/internal/rng"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/models/catalog"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
	"github.com/hrvpipeline/hrv-pipeline/reports/tablefile"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/protocol"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/store"
)

func must(tb testing.TB, err error) {
	tb.Helper()
	if err != nil {
		tb.Fatal(err)
	}
}

// person is a made-up recording: two tones and noise around a mean interval.
type person struct {
	name          string
	mean, seconds float64 // ms, s
	lateScale     float64 // of the variability after 305 s, if not zero
}

func (p person) write(tb testing.TB, dir string) {
	tb.Helper()
	var text strings.Builder
	noise := rng.New(rng.Derive(1, p.name))
	for t, size := 0.0, 0.6+noise.Float64(); t < p.seconds; {
		swing := size * (25*math.Sin(2*math.Pi*0.09*t) + 15*math.Sin(2*math.Pi*0.24*t) + 8*noise.Normal())
		if t > 305 && p.lateScale != 0 {
			swing *= p.lateScale
		}
		rr := math.Round(p.mean + swing)
		fmt.Fprintln(&text, rr)
		t += rr / 1000
	}
	must(tb, os.WriteFile(filepath.Join(dir, p.name+".txt"), []byte(text.String()), 0o666))
}

func people(tb testing.TB, n int) string {
	dir := tb.TempDir()
	for i := range n {
		person{name: fmt.Sprintf("p%02d", i), mean: 780 + 20*float64(i), seconds: 601}.write(tb, dir)
	}
	return dir
}

func studyOf(tb testing.TB, input string, names ...string) Study {
	tb.Helper()
	cohort, err := data.Discover(tb.Context(), []string{input}, data.Options{})
	must(tb, err)
	s := Study{Cohort: cohort, Settings: DefaultSettings(), Out: tb.TempDir()}
	s.Settings.Tables = []tablefile.Format{tablefile.Parquet}
	for _, name := range names {
		m, err := catalog.Find(name)
		must(tb, err)
		s.Models = append(s.Models, m.(models.Resting))
	}
	return s
}

func mustRun(tb testing.TB, s Study) Summary {
	tb.Helper()
	summary, err := Run(tb.Context(), s)
	must(tb, err)
	return summary
}

// outputs returns the content of a run folder's tables and pages.
func outputs(tb testing.TB, dir string) map[string]string {
	tb.Helper()
	files := map[string]string{}
	for _, pattern := range []string{"tables/*", "figures/*", "report.*"} {
		names, err := fs.Glob(os.DirFS(dir), pattern)
		if len(names) == 0 {
			tb.Fatalf("%s has no %s (%v)", dir, pattern, err)
		}
		for _, name := range names {
			content, err := os.ReadFile(filepath.Join(dir, name))
			must(tb, err)
			files[name] = string(content)
		}
	}
	return files
}

func sameOutputs(tb testing.TB, want map[string]string, dir string) {
	tb.Helper()
	got := outputs(tb, dir)
	for _, name := range slices.Sorted(maps.Keys(want)) {
		if got[name] != want[name] {
			tb.Errorf("%s differs", name)
		}
	}
	if len(got) != len(want) {
		tb.Errorf("%d files, want %d", len(got), len(want))
	}
}

func TestOutputsDoNotDependOnHowTheWorkIsDivided(t *testing.T) {
	study := studyOf(t, people(t, 5))
	study.Settings.Tables, study.Workers = tablefile.Formats(), 1
	mustRun(t, study)
	want := outputs(t, study.Out)

	study.Out, study.Workers = t.TempDir(), 4
	mustBeUnpacked(t, mustRun(t, study))
	sameOutputs(t, want, study.Out)

	// Each shard is on a machine of its own, with its own copy of the recordings.
	var dirs []string
	for i := range 3 {
		part := studyOf(t, people(t, 5))
		part.Settings, part.Shard = study.Settings, Shard{Index: 3 - i, Count: 3}
		mustRun(t, part)
		dirs = append(dirs, part.Out)
	}
	merged := t.TempDir()
	_, err := Merge(t.Context(), MergeOptions{From: dirs, Out: merged, Compact: true})
	must(t, err)
	sameOutputs(t, want, merged)

	for _, dir := range append(dirs, filepath.Join(merged, "tables"), filepath.Join(merged, "figures")) {
		must(t, os.RemoveAll(dir))
	}
	summary, err := Report(t.Context(), merged, ReportOptions{})
	must(t, err)
	sameOutputs(t, want, merged)
	mustBeUnpacked(t, summary)
}

// mustBeUnpacked demands the rows that a caller of the library has always had.
func mustBeUnpacked(t *testing.T, s Summary) {
	t.Helper()
	if len(s.Results.Predictions) == 0 || slices.ContainsFunc(s.Results.Measures, func(m results.Measures) bool { return m.Status == results.OK && m.Values.Values == nil }) {
		t.Error("the summary lacks its predictions, or a row its map of values")
	}
}

func TestOnlyAffectedWorkIsRedone(t *testing.T) {
	input, out := people(t, 2), t.TempDir()
	again := func(why string, want Work, change func(*Study)) {
		t.Helper()
		s := studyOf(t, input, "olufsen")
		s.Out = out
		change(&s)
		if got := mustRun(t, s).Work; got != want {
			t.Errorf("%s: %+v, want %+v", why, got, want)
		}
	}
	same := func(*Study) {}
	again("first run", Work{Computed: 4}, same)
	again("same command", Work{Reused: 4}, same)
	again("a margin", Work{Reused: 4}, func(s *Study) { s.Settings.MarginPct = 10 })
	again("the seed", Work{Computed: 4}, func(s *Study) { s.Settings.Seed = 2 })
	again("a band", Work{Computed: 4}, func(s *Study) { s.Settings.Measure.HF.High = 0.35 })
	again("a parameter", Work{Computed: 4}, func(s *Study) { s.Settings.Set = []string{"3:tau_d=5"} })
	again("the breathing", Work{Computed: 4}, func(s *Study) { s.Settings.Breathing = "2" })
	again("the model's version", Work{Computed: 4}, func(s *Study) { s.Models[0] = nextVersion{s.Models[0]} })
	again("an outside model", Work{Computed: 4}, func(s *Study) { s.Models[0] = outside{s.Models[0], 1, 0, nil} })
	again("the same outside model", Work{Reused: 4}, func(s *Study) { s.Models[0] = outside{s.Models[0], 1, 0, nil} })
	again("its field, where only long runs show it", Work{Computed: 4}, func(s *Study) { s.Models[0] = outside{s.Models[0], 1.01, 200, nil} })
	for _, gain := range []float64{1.01, 1.02} {
		again("its closure", Work{Computed: 4}, func(s *Study) { s.Models[0] = outside{s.Models[0], 1, 0, func() float64 { return gain }} })
	}
	person{name: "new", mean: 900, seconds: 601}.write(t, input)
	again("a new subject", Work{Computed: 2, Reused: 4}, same)
	person{name: "new", mean: 900, seconds: 601, lateScale: 2}.write(t, input)
	again("one split's content", Work{Computed: 1, Reused: 5}, same)

	want := outputs(t, out)
	units, err := filepath.Glob(filepath.Join(out, "units", "*", "*"))
	must(t, err)
	for _, unit := range units {
		must(t, os.Truncate(unit, 100))
	}
	if _, err := Open(t.Context(), out); err == nil || !strings.Contains(err.Error(), "damaged") {
		t.Errorf("a damaged folder opened with %v", err)
	}
	again("damage", Work{Computed: 6, Damaged: 6}, same)
	sameOutputs(t, want, out)
}

// outside scales another model's intervals from some time on.
type outside struct {
	models.Resting
	gain, from float64
	more       func() float64
}

func (m outside) Simulate(ctx context.Context, run models.Run) (models.Output, error) {
	out, err := m.Resting.Simulate(ctx, run)
	if m.more != nil {
		m.gain *= m.more()
	}
	for i, end := range out.Beats.End {
		if end > m.from {
			out.Beats.RR[i] *= m.gain
		}
	}
	return out, err
}

type nextVersion struct{ models.Resting }

func (m nextVersion) Spec() models.Spec {
	spec := m.Resting.Spec()
	spec.Version++
	return spec
}

func TestSplitTwoNeverInformsItsOwnPrediction(t *testing.T) {
	input := people(t, 12)
	study := studyOf(t, input, "olufsen", "stochastic")
	before := mustRun(t, study).Results.Predictions
	person{name: "p03", mean: 840, seconds: 601, lateScale: 2.5}.write(t, input)
	after := mustRun(t, study).Results.Predictions

	own, recordedMoved, othersMoved := 0, false, false
	for i, a := range before {
		b := after[i]
		same := fmt.Sprint(a.Predicted, a.Low, a.High) == fmt.Sprint(b.Predicted, b.Low, b.High)
		if a.Subject != "p03" {
			othersMoved = othersMoved || !same
			continue
		}
		if !same {
			t.Errorf("%+v became %+v", a, b)
		}
		if a.Low < a.High {
			own++
		}
		recordedMoved = recordedMoved || a.Recorded != b.Recorded
	}
	if own < 18 || !recordedMoved || !othersMoved {
		t.Errorf("the test shows nothing: %d intervals, split 2 moved: %v, others learnt from it: %v", own, recordedMoved, othersMoved)
	}
}

func TestEveryRunHasARowAndEveryFailureAReason(t *testing.T) {
	input := people(t, 1)
	person{name: "fast", mean: 560, seconds: 301}.write(t, input)
	person{name: "short", mean: 800, seconds: 400}.write(t, input)
	must(t, os.WriteFile(filepath.Join(input, "broken.txt"), []byte("800\n810\n8x0\n805\n"), 0o666))
	study := studyOf(t, input, "adapted")
	study.Settings.Fit = NoFit
	summary := mustRun(t, study)

	var got []string
	for _, row := range summary.Results.Measures {
		got = append(got, fmt.Sprint(row.Subject, " ", row.Split, " ", row.Arm, " ", row.Status))
		if _, has := row.Values.Get(hrv.SDNN); has != (row.Status == results.OK) || has == (row.Reason != "") {
			t.Errorf("%+v", row)
		}
	}
	want := []string{
		"fast 1 recorded ok", "fast 1 derived unstable",
		"p00 1 recorded ok", "p00 1 derived ok", "p00 2 recorded ok", "p00 2 persistence ok", "p00 2 derived ok",
		"short 1 recorded ok", "short 1 derived ok", "short 2 recorded too_short",
	}
	if !slices.Equal(got, want) || summary.Refused != 1 {
		t.Errorf("%d refused, and rows\n%s", summary.Refused, strings.Join(got, "\n"))
	}
}

// The derived arm is the thesis's protocol: the model's own run, neither rounded nor tuned.
func TestDerivedArmIsThePlainRun(t *testing.T) {
	study := studyOf(t, people(t, 1), "olufsen")
	study.Settings.Fit, study.Settings.Breathing = NoFit, "4-6-0"
	got := mustRun(t, study).Results
	split, model := got.Splits[0], study.Models[0]

	values := model.Spec().Defaults()
	must(t, model.Spec().Set(values, fmt.Sprint("T0=", split.T0), fmt.Sprint("sf=", split.SF), fmt.Sprint("pf=", split.PF)))
	out, err := model.Simulate(t.Context(), models.Run{Values: values, Breathing: models.Breathing{Inhale: 4, Exhale: 6}, Duration: 1000})
	must(t, err)
	want, _ := hrv.Measure(out.Beats.Window(700, 1000), hrv.Options{}).Get(hrv.RMSSD)
	if rmssd := got.Measures[1].Value(hrv.RMSSD); !expect.Within(rmssd, want, 1e-9) {
		t.Errorf("RMSSD %g, want %g", rmssd, want)
	}
	if !expect.Within(split.T0, 0.78, 0.003) || !expect.Within(split.SF, 0.09, 0.002) || !expect.Within(split.PF, 0.24, 0.002) {
		t.Errorf("derived %+v from tones at 0.09 and 0.24 Hz around 780 ms", split)
	}
}

// hooked calls a function before each run.
type hooked struct {
	models.Resting
	before func(models.Run)
}

func (m hooked) Simulate(ctx context.Context, run models.Run) (models.Output, error) {
	m.before(run)
	return m.Resting.Simulate(ctx, run)
}

func TestAnInterruptedFitGoesOnFromItsCheckpoint(t *testing.T) {
	study := studyOf(t, people(t, 1), "olufsen")
	study.Settings.Splits, study.Settings.Fit, study.Workers = 1, "nelder-mead", 1
	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	runs, stopAt := 0, -1
	study.Models[0] = hooked{study.Models[0], func(r models.Run) {
		if r.Search && r.Breathing.Period() == 7 {
			runs++
			if runs == stopAt {
				stop()
			}
		}
	}}
	study.Settings.Breathing = "3-4-0" // tells the fit's runs from the sensitivity stage's
	mustRun(t, study)
	want, whole := outputs(t, study.Out), runs

	study.Out, runs, stopAt = t.TempDir(), 0, whole/2
	if _, err := Run(ctx, study); !errors.Is(err, context.Canceled) {
		t.Fatalf("got %v after %d of %d runs", err, runs, whole)
	}
	if _, err := Open(t.Context(), study.Out); !errors.Is(err, ErrUnfinished) {
		t.Errorf("an interrupted folder opened with %v", err)
	}
	runs, stopAt = 0, -1
	if work := mustRun(t, study).Work; work.Resumed != 1 || runs > whole*3/4 {
		t.Errorf("%+v, with %d of %d runs", work, runs, whole)
	}
	sameOutputs(t, want, study.Out)
}

func TestACrashInOneUnitStopsNoOther(t *testing.T) {
	study := studyOf(t, people(t, 2), "olufsen")
	t0, err := study.Models[0].Spec().Index("T0")
	must(t, err)
	study.Settings.Fit, study.Settings.Splits = NoFit, 1
	study.Models[0] = hooked{study.Models[0], func(r models.Run) {
		if math.Abs(r.Values[t0]-0.78) < 0.005 {
			panic("boom")
		}
	}}
	rows := mustRun(t, study).Results.Measures
	if rows[1].Status != protocol.Crashed || !strings.Contains(rows[1].Reason, "boom") || rows[3].Status != results.OK {
		t.Errorf("%+v", rows)
	}
	if work := mustRun(t, study).Work; work != (Work{Computed: 1, Reused: 1}) {
		t.Errorf("the crashed unit is not tried again: %+v", work)
	}
}

// doubted fails every run that is verified.
type doubted struct{ models.Resting }

func (m doubted) Simulate(ctx context.Context, run models.Run) (models.Output, error) {
	if run.Verify {
		return models.Output{}, &models.Failure{Status: models.Unstable, Reason: "doubted"}
	}
	return m.Resting.Simulate(ctx, run)
}

func TestAFitWhoseRunFailsGivesNoParameters(t *testing.T) {
	study := studyOf(t, people(t, 1), "olufsen")
	study.Settings.Splits, study.Models[0] = 1, doubted{study.Models[0]}
	got := mustRun(t, study).Results
	if fit := got.Fits[0]; fit.Status != models.Unstable || !strings.HasSuffix(fit.Reason, "doubted") || fit.Evaluations == 0 || len(got.Parameters) > 0 {
		t.Errorf("%+v, with %d parameters", fit, len(got.Parameters))
	}
}

func TestOnlyWhatIsMissingRemains(t *testing.T) {
	input := people(t, 4)
	out := t.TempDir()
	study := func() Study {
		s := studyOf(t, input, "olufsen")
		s.Out, s.Settings.Fit = out, NoFit
		return s
	}
	expect := func(s Study, merge bool, shards ...int) store.Remainder {
		t.Helper()
		p, err := s.plan()
		must(t, err)
		left, err := p.batch(t.Context()).Remaining(t.Context(), p.folder, 3, 1)
		if err != nil || !slices.Equal(left.Shards, shards) || left.Merge != merge {
			t.Fatalf("left %v, merge %v (%v); want %v, %v", left.Shards, left.Merge, err, shards, merge)
		}
		return left
	}
	runShard := func(i int) {
		s := study()
		s.Shard = Shard{Index: i, Count: 3}
		mustRun(t, s)
	}
	runShard(2)
	expect(study(), true, 1, 3)
	runShard(1)
	runShard(3)
	expect(study(), true)
	_, err := Merge(t.Context(), MergeOptions{From: []string{out}, Out: out})
	must(t, err)
	if !expect(study(), false).Nothing() {
		t.Error("a finished study has work left")
	}
	reseeded := study()
	reseeded.Settings.Seed++
	expect(reseeded, false, 1, 2, 3)

	person{name: "added", mean: 900, seconds: 601}.write(t, input)
	if left := expect(study(), false, store.ShardOf("added", 3)); len(left.NewRecords) != 2 {
		t.Errorf("%d records are brought up to date, want 2", len(left.NewRecords))
	}
	must(t, os.Remove(filepath.Join(input, "added.txt")))
	person{name: "p01", mean: 801, seconds: 601}.write(t, input)
	expect(study(), false, store.ShardOf("p01", 3))
}

func TestEmptyShardsNeedNoJob(t *testing.T) {
	study := quick(t, people(t, 2))
	mustRun(t, study)
	want := outputs(t, study.Out)
	study.Out = t.TempDir()
	p, err := study.plan()
	must(t, err)
	wanted := p.batch(t.Context())
	left, err := wanted.Remaining(t.Context(), p.folder, 9, 1)
	must(t, errors.Join(err, wanted.Prepare(t.Context(), p.folder, 9, left)))
	if len(left.Shards) > 2 {
		t.Fatalf("shards %v would be queued for two subjects", left.Shards)
	}
	for _, i := range left.Shards {
		study.Shard = Shard{Index: i, Count: 9}
		mustRun(t, study)
	}
	_, err = Merge(t.Context(), MergeOptions{From: []string{study.Out}, Out: study.Out})
	must(t, err)
	sameOutputs(t, want, study.Out)
}

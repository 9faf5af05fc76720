package runtest

import (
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
	"github.com/hrvpipeline/hrv-pipeline/internal/provenance"
	"github.com/hrvpipeline/hrv-pipeline/internal/wave/wavetest"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/reports/figure"
	"github.com/hrvpipeline/hrv-pipeline/stages"
	"github.com/hrvpipeline/hrv-pipeline/stages/fit"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/cohorttest"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/folder"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/modeltest"
)

// The order is that of the help and of the report, and the keyed settings are those that redo a saved fit.
// A setting that is empty or does not apply is in no key until it is given.
func TestTheDeclaredSettings(t *testing.T) {
	settings := stages.DefaultSettings()
	list := settings.Declared()
	var text strings.Builder
	for _, s := range list {
		keyed := len(list.Only(s.Name).Keyed()) > 0
		fmt.Fprintf(&text, "%s=%s, kind %d, keyed %t\n", s.Name, s, s.Kind, keyed)
	}
	expect.Golden(t, "testdata/declared.txt", text.String())
}

func TestTheLimitsOfTheSettings(t *testing.T) {
	for name, c := range map[string]struct{ allowed, refused []string }{
		"start":          {[]string{"0", "2678400"}, []string{"-1", "2678401"}},
		"split-length":   {[]string{"60", "3600", "whole"}, []string{"59", "3601"}},
		"sf-min":         {[]string{"0", "0.149"}, []string{"-0.01", "0.15"}},
		"splits":         {[]string{"1", "all"}, []string{"-1"}},
		"starts":         {[]string{"0", "1000"}, []string{"-1", "1001"}},
		"margin":         {[]string{"0.001", "100"}, []string{"0.0009", "101"}},
		"margin-mean-rr": {[]string{"0.001", "100"}, []string{"0.0009", "101"}},
	} {
		for _, value := range slices.Concat(c.allowed, c.refused) {
			settings := stages.DefaultSettings()
			setErr := settings.Declared().Only(name)[0].Set(value)
			passes := setErr == nil && settings.Check() == nil
			cohorttest.Equal(t, name+"="+value+" passes", passes, slices.Contains(c.allowed, value))
		}
	}
}

// withSF takes sf, as the thesis's models do.
type withSF struct{ modeltest.WithCost }

func (m withSF) Derive(in models.Inputs) models.Values {
	values := m.WithCost.Derive(in)
	values[modeltest.Swing] = 100 * in.SF
	return values
}

func TestASlowPeakUnderTheLFBandIsPointedOut(t *testing.T) {
	s := studyOf(t, cohorttest.Entry(t, "ann", hrv.FromIntervals(cohorttest.Sine(200, 40, 50).RR)))
	s.Models[0] = withSF{}
	s.Settings.SplitLength = 0
	_, said := run(t, s)
	expect.Says(t, said, "sf is under 0.04 Hz in 1 of 1 split")
	for sfMin, warns := range map[float64]bool{0: true, 0.05: false} {
		s.Settings.SFMin = sfMin
		fits, err := stages.Fit(t.Context(), s, fit.Options{})
		cohorttest.Must(t, err)
		cohorttest.Equal(t, "a single fit warns", strings.Contains(fmt.Sprint(fits[0].Warnings), "SFMin=0.04 keeps it"), warns)
	}
}

func TestTheSolverThePaceAndTheStartsReachTheModel(t *testing.T) {
	asked := map[string]bool{} // of every run that is as long as a split with its warm-up
	s := studyOf(t, person(t, "ann", 20, 30))
	s.Models[0] = modeltest.Alternating{
		Declare: func(spec *models.Spec) { spec.Solvers, spec.Breathes = []string{"fast", "exact"}, true },
		Before: func(run models.Run) error {
			if run.Duration == 70 {
				asked[fmt.Sprint(run.Solver, " ", run.Breathing.Hz())] = true
			}
			return nil
		},
	}
	s.Settings.Solver, s.Settings.Breathing, s.Settings.Splits, s.Settings.Starts = "exact", "15/min", 1, 3
	run(t, s)
	cohorttest.Equal(t, "the runs", asked, map[string]bool{"exact 0.25": true})
	expect.Says(t, read(t, s.Out, "run.json"), `"min_rr_ms": 300`)
	expect.Omits(t, read(t, s.Out, "run.json"), `"min_rr_ms": 2000`)

	s.Models[0], s.Settings.Solver, s.Settings.Fit = modeltest.WithCost{}, "", fit.Methods()[1]
	fits, err := stages.Fit(t.Context(), s, fit.Options{})
	cohorttest.Equal(t, "the starts", []any{len(fits[0].Fit.StartCosts), err}, []any{3, nil})
}

func TestEditsBelongToTheCohortsFingerprint(t *testing.T) {
	edits := func(at string) string { return cohorttest.File(t, "edits.csv", "action,t_s", "flag,"+at) }
	s := studyOf(t, person(t, "ann", 20, 30))
	s.Settings.Fit = stages.NoFit
	content := func(own, shared string) uint64 {
		s.Cohort.Entries[0].Edits, s.Settings.Input.Edits = own, shared
		runShard(t, s, 1, 1)
		return recordIn(t, s.Out).Cohort.Content
	}
	ten, twenty := edits("10"), edits("20")
	withTen := content(ten, "")
	cohorttest.Equal(t, "the same as with none, others, the same as a setting, and the same over a setting",
		[]bool{withTen == content("", ""), withTen == content(twenty, ""), withTen == content("", ten), withTen == content(ten, twenty)},
		[]bool{false, false, true, true})
}

func TestACopyCountsOnceAndDamagedWorkIsRedone(t *testing.T) {
	s := studyOf(t, person(t, "ann", 20, 30), person(t, "copy", 20, 30))
	s.Settings.Splits = 1
	ctx := provenance.With(t.Context(), provenance.Record{Command: []string{"pipeline", "run"}})
	_, err := stages.Run(ctx, s)
	cohorttest.Must(t, err)
	expect.Says(t, read(t, s.Out, "provenance.json"), `"pipeline"`)

	packs, _ := filepath.Glob(filepath.Join(s.Out, "units", "*", "*.pack"))
	content := read(t, packs[0])
	cohorttest.Must(t, os.WriteFile(packs[0], []byte(content[:len(content)-1]), 0o666))
	summary, said := run(t, s)
	cohorttest.Equal(t, "the splits and the work", []any{summary.Usable, summary.Work}, []any{1, stages.Work{Computed: 1, Reused: 1, Damaged: 1}})
	expect.Says(t, said, "1 damaged unit failed the checksum", "warning: In split 1 of copy, its intervals are identical")

	o := stages.ReportOptions{Subjects: []string{"ann"}, Figures: []figure.Format{figure.PDF}}
	_, err = stages.Report(t.Context(), s.Out, o)
	cohorttest.Must(t, err)
	figures, _ := filepath.Glob(filepath.Join(s.Out, "subjects", "ann", "*.pdf"))
	if figures == nil || folder.Folder(s.Out).Has("subjects/ann/ann.md") {
		t.Errorf("the subject's folder should hold figures and no page, and has the figures %q", figures)
	}
}

// drivenModel has a cost of its own, and says that a measured breath drives it.
type drivenModel struct{ modeltest.Following }

func (m drivenModel) Objective(obs models.Observation) (models.Objective, error) {
	objective, err := modeltest.WithCost{}.Objective(obs)
	objective.Driven = obs.Beats.Breath != nil
	return objective, err
}

func TestTheFitToSplitOnePredictsSplitTwoFromItsBreath(t *testing.T) {
	// A breath takes 5 s, and swings the intervals with an amplitude of 40 ms. The fit's swing is half
	// of their RMSSD, 40 sin(pi/5) / sqrt(2) = 16.6 ms. So it explains 1 - (1 - 16.6/40)² of their variance.
	const seconds, rate = 125, 200
	var heart []wavetest.Beat
	for at := 0.5; at < seconds-1; at += 1 + 0.04*math.Sin(2*math.Pi*(at+1)/5) {
		heart = append(heart, wavetest.Beat{T: at, Shape: wavetest.Normal})
	}
	lines := []string{"time_s,ecg,resp"}
	for i, x := range wavetest.Sample(heart, seconds, rate, 0.005) {
		at := float64(i) / rate
		lines = append(lines, fmt.Sprintf("%.3f,%.4f,%.4f", at, x, -math.Cos(2*math.Pi*at/5)))
	}
	s := studyOf(t, data.Entry{Subject: "ann", Path: cohorttest.File(t, "ann.csv", lines...)})
	s.Models[0] = drivenModel{}
	summary, _ := run(t, s)
	if len(summary.Results.Driven) != 1 {
		t.Fatalf("the scores are %v, of the fits %+v", summary.Results.Driven, summary.Results.Fits)
	}
	expect.Near(t, "the share explained", summary.Results.Driven[0].Explained, 0.66, 0.05)
	driven := cohorttest.Find(t, tableIn(t, s.Out, "beats"), "arm=driven").Has("split=2", "model=alternating")
	driven.Near("t_s", 60.5, 0.6).Near("rr_ms", 1000, 17)
}

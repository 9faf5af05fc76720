package data

import (
	"bytes"
	"io/fs"
	"os"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/hrvpipeline/hrv-pipeline/data/internal/demogen"
	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/expect"
	"github.com/hrvpipeline/hrv-pipeline/internal/numeric"
	"github.com/hrvpipeline/hrv-pipeline/models"
)

func TestEmbeddedDemoIsTheGeneratorsOutput(t *testing.T) {
	for folder, generated := range map[fs.FS]map[string][]byte{DemoFiles(): demogen.Files(), DemoConditionFiles(): demogen.ConditionFiles()} {
		embedded, err := fs.ReadDir(folder, ".")
		if err != nil || len(embedded) != len(generated) {
			t.Fatalf("%d files embedded, %d generated: %v", len(embedded), len(generated), err)
		}
		for name, want := range generated {
			if got, _ := fs.ReadFile(folder, name); !bytes.Equal(got, want) {
				t.Errorf("%s differs; run go generate ./data", name)
			}
		}
	}
}

// The figures are the medians of 31 people who breathed four times a minute.
func TestDemoBreathsAreShapedLikeRealOnes(t *testing.T) {
	var share, sine, falling, steepness []float64
	for _, e := range Demo().Entries {
		r, err := e.Read(t.Context(), Options{})
		must(t, err)
		b, err := hrv.MeanBreath(r.Series.Window(0, 300), e.Breathing.Hz())
		must(t, err)
		var falls, up, down float64
		for i := range 100 {
			step := b.At(float64(i+1)/100) - b.At(float64(i)/100)
			up, down = max(up, step), max(down, -step)
			if step < 0 {
				falls += 0.01
			}
		}
		share = append(share, b.RMS()*b.RMS()/stat.Variance(withoutNaN(r.Series.Window(0, 300).RR), nil))
		sine, falling, steepness = append(sine, b.Sine().ErrorFrom(b)), append(falling, falls), append(steepness, up/down)
	}
	for name, c := range map[string][2]float64{
		"share of the variance": {numeric.Median(share), 0.75}, "error of a sine": {numeric.Median(sine), 0.45},
		"share of the breath that falls": {numeric.Median(falling),
			0.6}, "steepest rise over steepest fall": {numeric.Median(steepness), 1.7},
	} {
		t.Logf("%s: %.2f", name, c[0])
		if !expect.Within(c[0]/c[1], 1, 0.2) {
			t.Errorf("%s is %.2f, and %g in people", name, c[0], c[1])
		}
	}
}

func TestTheSecondDemoHasTwoGroupsInTwoConditions(t *testing.T) {
	dir := t.TempDir()
	must(t, os.CopyFS(dir, DemoConditionFiles()))
	cells := map[[2]string]int{}
	for _, e := range discoverIn(t, dir, Options{}, "conditions.csv").Entries {
		r, err := e.Read(t.Context(), Options{})
		must(t, err)
		cells[[2]string{e.Group, e.Condition}]++
		if !r.Synthetic || e.Breathing.IsSlow() != (e.Condition == "slow") {
			t.Errorf("%+v", e)
		}
	}
	if len(cells) != 4 || cells[[2]string{"b", "slow"}] != 8 {
		t.Error(cells)
	}
}

func TestDemoIsShapedLikeTheThesis(t *testing.T) {
	patterns := map[models.Breathing]int{}
	var sdnn []float64
	missing := 0
	for _, e := range Demo().Entries {
		r, err := e.Read(t.Context(), Options{})
		must(t, err)
		s, rr := r.Series, withoutNaN(r.Series.RR)
		patterns[e.Breathing]++
		missing += s.Invalid()
		mean, sd := stat.MeanStdDev(rr, nil)
		sdnn = append(sdnn, sd)
		if end := s.End[s.Len()-1]; !r.Synthetic || !e.Synthetic || !expect.Between(mean, 650, 1150) ||
			!expect.Between(end, 600, 605) || s.Invalid() > 6 || !expect.Within(hrv.ClockTick(s)*256, 1, 1e-6) {
			t.Errorf("%s: mean %g ms, %g s, %d missing, tick %g s", e.Subject, mean, end, s.Invalid(), hrv.ClockTick(s))
		}
	}
	t.Logf("median SDNN %.1f ms, %d intervals missing", numeric.Median(sdnn), missing)
	if len(sdnn) != 30 || len(patterns) != 6 || missing < 30 || !expect.Within(numeric.Median(sdnn), 35, 5) {
		t.Errorf("%d subjects, patterns %v, %d missing, median SDNN %g", len(sdnn), patterns, missing, numeric.Median(sdnn))
	}
}

func TestExportedDemoIsStillSynthetic(t *testing.T) {
	dir := t.TempDir()
	must(t, os.CopyFS(dir, DemoFiles()))
	for _, input := range []string{".", "cohort.csv"} {
		for i, e := range discoverIn(t, dir, Options{}, input).Entries {
			if want := Demo().Entries[i]; !e.Synthetic || e.Subject != want.Subject ||
				input != "." && e.Breathing != want.Breathing {
				t.Errorf("%s: %+v", input, e)
			}
		}
	}
}

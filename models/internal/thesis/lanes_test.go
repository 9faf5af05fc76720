package thesis_test

import (
	"crypto/sha256"
	"fmt"
	"reflect"
	"slices"
	"testing"

	"github.com/hrvpipeline/hrv-pipeline/internal/lanes"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/models/internal/thesis"
)

// mixed returns runs that differ in all that a batch could confuse, and some that fail.
func mixed(m *thesis.Model) []models.Run {
	runs := slices.Concat(scattered(m, 20, 4, 100), scattered(m, 17, 100, 100))
	for i := range runs {
		runs[i].Duration += float64(17 * (i % 5))
		runs[i].Search = i%3 == 0
	}
	runs[2].Trace, runs[3].Trace = 3, 1000
	runs[4].Solver = thesis.Plain
	runs[5].Values = nil
	return runs
}

func TestARunGivesTheSameBitsInAnyBatchOnAnyPath(t *testing.T) {
	eachModel(t, func(t *testing.T, m *thesis.Model) {
		runs := mixed(m)
		alone := make([]models.Outcome, len(runs))
		for i, run := range runs {
			alone[i].Output, alone[i].Err = m.Simulate(t.Context(), run)
		}
		for _, kind := range lanes.Available() {
			for _, size := range []int{3, 7, len(runs)} {
				slices.Reverse(runs)
				slices.Reverse(alone)
				var together []models.Outcome
				for batch := range slices.Chunk(runs, size) {
					together = append(together, m.SimulateBatch(lanes.With(t.Context(), kind), batch)...)
				}
				for i := range runs {
					if !reflect.DeepEqual(together[i], alone[i]) {
						t.Errorf("%s, batches of %d: run %d differs from the same run alone", kind, size, i)
					}
				}
			}
		}
	})
}

// Shards made on different machines must agree, and saved work is reused while
// Spec.Version stands. A deliberate change needs a new version and a new line here.
func TestResultsAreTheSameOnEveryProcessor(t *testing.T) {
	want := map[string]string{
		"seidel-herzel 2": "cfa908909d532c9c",
		"adapted 2":       "f2fd37870d751681",
		"olufsen 2":       "112cbc4ecc76d1b8",
	}
	eachModel(t, func(t *testing.T, m *thesis.Model) {
		sum := sha256.New()
		for _, outcome := range m.SimulateBatch(t.Context(), slices.DeleteFunc(mixed(m), func(run models.Run) bool {
			return run.Values == nil || run.Solver == thesis.Plain || !m.IsFast(run)
		})) {
			b := outcome.Output.Beats
			fmt.Fprintf(sum, "{%v %v %v %v %v} %v %v", b.End, b.RR, b.Flags, b.Systolic, b.Diastolic, outcome.Output.Silent, outcome.Err)
		}
		key := fmt.Sprint(m.Spec().Name, " ", m.Spec().Version)
		if got := fmt.Sprintf("%.8x", sum.Sum(nil)); got != want[key] {
			t.Errorf("%q: %q", key, got)
		}
	})
}

func BenchmarkBatch(b *testing.B) {
	for _, m := range []*thesis.Model{model1, model2, model3} {
		for _, kind := range lanes.Available() {
			for _, search := range []bool{false, true} {
				runs := cohort(m, 8, 1000)
				for i := range runs {
					runs[i].Search = search
				}
				b.Run(fmt.Sprintf("%s/%s/search=%t", m.Spec().Name, kind, search), func(b *testing.B) {
					b.ReportAllocs()
					for b.Loop() {
						m.SimulateBatch(lanes.With(b.Context(), kind), runs)
					}
					b.ReportMetric(b.Elapsed().Seconds()*1000/float64(b.N*len(runs)), "ms/run")
				})
			}
		}
	}
}

package thesis_test

import (
	"context"
	"crypto/sha256"
	"errors"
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

func TestTasksThatShareTheLanesGetTheirOwnRuns(t *testing.T) {
	eachModel(t, func(t *testing.T, m *thesis.Model) {
		runs := mixed(m)
		runs[7].Verify = true
		want := m.SimulateBatch(t.Context(), runs)
		for _, kind := range lanes.Available() {
			// Task k takes every fifth run, k+1 at a time. The last task has none.
			got := make([]models.Outcome, len(runs))
			tasks := []func(context.Context){5: func(context.Context) {}}
			for k := range 5 {
				tasks[k] = func(ctx context.Context) {
					for first := k; first < len(runs); first += 5 * (k + 1) {
						var batch []models.Run
						for i := first; i < len(runs) && len(batch) <= k; i += 5 {
							batch = append(batch, runs[i])
						}
						for i, outcome := range m.SimulateBatch(ctx, batch) {
							got[first+5*i] = outcome
						}
					}
				}
			}
			m.ShareLanes(lanes.With(t.Context(), kind), tasks)
			if !reflect.DeepEqual(got, want) {
				t.Errorf("%s: the outcomes differ from those of one batch", kind)
			}
		}
	})
}

func TestATaskThatIsCancelledLeavesTheOthersInTheLanes(t *testing.T) {
	runs := cohort(model3, 3, 200)
	var stopped, finished []models.Outcome
	model3.ShareLanes(t.Context(), []func(context.Context){
		func(ctx context.Context) { finished = model3.SimulateBatch(ctx, runs) },
		func(ctx context.Context) {
			ctx, cancel := context.WithCancel(ctx)
			cancel()
			stopped = model3.SimulateBatch(ctx, runs)
		},
	})
	if !reflect.DeepEqual(finished, model3.SimulateBatch(t.Context(), runs)) {
		t.Error("the task that went on has other outcomes than alone")
	}
	if !errors.Is(stopped[2].Err, context.Canceled) {
		t.Errorf("the cancelled task got %v", stopped[2].Err)
	}
}

// Shards made on different machines must agree. A deliberate change
// to a model's numbers needs a new Spec.Version and a new line here.
func TestResultsAreTheSameOnEveryProcessor(t *testing.T) {
	want := map[string]string{
		"seidel-herzel 2": "36f0d06c1e69e040",
		"adapted 2":       "d851dc2801c25864",
		"olufsen 2":       "d376f9dfc3d749ba",
	}
	eachModel(t, func(t *testing.T, m *thesis.Model) {
		sum := sha256.New()
		for _, outcome := range m.SimulateBatch(t.Context(), slices.DeleteFunc(mixed(m), func(run models.Run) bool {
			return run.Values == nil || run.Solver == thesis.Plain || !m.IsFast(run)
		})) {
			b := outcome.Output.Beats
			fmt.Fprintf(sum, "{%v %v %v %v %v} %v %v",
				b.End, b.RR, b.Flags, b.Systolic, b.Diastolic, outcome.Output.Silent, outcome.Err)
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

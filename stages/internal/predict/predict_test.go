package predict

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/hrvpipeline/hrv-pipeline/internal/expect"
	"github.com/hrvpipeline/hrv-pipeline/internal/numeric"
	"github.com/hrvpipeline/hrv-pipeline/internal/rng"
)

// Models of the synthetic cohort.
const (
	exact  = iota // reproduces split 1
	halved        // gives half of every measure
)

// cohort draws people whose log measures have SD 0.4, seen twice with errors of SD 0.3.
func cohort(n int, seed uint64) []Subject {
	stream := rng.New(seed)
	subjects := make([]Subject, n)
	for i := range subjects {
		s := Subject{Name: fmt.Sprint("s", i), Fitted: make([]Vector, 2)}
		for m := range measureCount {
			person := 3 + 0.4*stream.Normal()
			s.First[m], s.Second[m] = math.Exp(person+0.3*stream.Normal()), math.Exp(person+0.3*stream.Normal())
			s.Fitted[exact][m], s.Fitted[halved][m] = s.First[m], s.First[m]/2
		}
		subjects[i] = s
	}
	return subjects
}

func learn(t rapid.TB, subjects []Subject) *Forecaster {
	t.Helper()
	f, err := Learn(context.Background(), subjects)
	if err != nil {
		t.Fatal(err)
	}
	return f
}

// exactly spells out every bit of a subject's forecasts.
func exactly(f *Forecaster, subject int) string {
	return fmt.Sprintf("%x", [][measureCount]Forecast{f.Forecast(subject, Persistence), f.Forecast(subject, exact), f.Forecast(subject, halved)})
}

var cohortSizes = rapid.SampledFrom([]int{1, 2, 4, 9, 10, 11, 30, mostLeftOutSingly + 3})

func TestOwnSplit2NeverInformsAForecast(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		subjects := cohort(cohortSizes.Draw(t, "n"), rapid.Uint64().Draw(t, "seed"))
		i := rapid.IntRange(0, len(subjects)-1).Draw(t, "subject")
		before := exactly(learn(t, subjects), i)
		factor := rapid.SampledFrom([]float64{0, 0.5, 1e6, math.NaN()}).Draw(t, "factor")
		for m := range measureCount {
			subjects[i].Second[m] *= factor
		}
		if after := exactly(learn(t, subjects), i); after != before {
			t.Fatalf("the forecast moved:\n%s\n%s", before, after)
		}
	})
}

func TestAnotherSubjectsSplit2DoesInformIt(t *testing.T) {
	subjects := cohort(30, 1)
	before := exactly(learn(t, subjects), 0)
	subjects[1].Second[sdnn] *= 1.2
	if exactly(learn(t, subjects), 0) == before {
		t.Error("the forecast ignores the cohort")
	}
}

func TestOrderOfSubjectsHasNoEffect(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		subjects := cohort(cohortSizes.Draw(t, "n"), rapid.Uint64().Draw(t, "seed"))
		shuffled := rapid.Permutation(subjects).Draw(t, "order")
		moved := slices.IndexFunc(shuffled, func(s Subject) bool { return s.Name == subjects[0].Name })
		if exactly(learn(t, subjects), 0) != exactly(learn(t, shuffled), moved) {
			t.Fatal("the forecast depends on the order")
		}
	})
}

func TestDriftIsRegressionToTheMeanAndTheSameForEveryModel(t *testing.T) {
	subjects := cohort(20000, 2)
	subjects[0].First[sd2] = math.Exp(4)
	f := learn(t, subjects)
	want := math.Exp(-0.3 * 0.3 / (0.3*0.3 + 0.4*0.4)) // one log unit above the mean, times 1 - reliability
	for _, model := range []int{exact, halved} {
		got := f.Forecast(0, model)
		if ratio := got[sd2].Value / got[sd2].Plain; !expect.Within(ratio/want, 1, 0.02) {
			t.Errorf("model %d drifts by %g, want %g", model, ratio, want)
		}
		if got[rmssd].Value != subjects[0].Fitted[model][rmssd] {
			t.Errorf("model %d's RMSSD drifted", model)
		}
	}
	if got := f.Forecast(0, Persistence)[sd2].Value; got != subjects[0].First[sd2] {
		t.Errorf("persistence is %g, not split 1", got)
	}
}

func TestDriftIsNotExtrapolatedFarBeyondTheCohort(t *testing.T) {
	subjects := cohort(50, 2)
	subjects[0].First[sd2] = 1e9
	got := learn(t, subjects).Forecast(0, exact)[sd2]
	if !expect.Between(got.Value, got.Plain/3, got.Plain) {
		t.Errorf("an outlier drifts by a factor of %g", got.Value/got.Plain)
	}
}

func TestIntervalsCoverNineInTenAtEveryCohortSize(t *testing.T) {
	for _, n := range []int{4, 8, 10, 30, 1000} {
		var inside [3][2]float64
		trials := 0.0
		for seed := uint64(0); trials < 3000; seed++ {
			subjects := cohort(n, seed)
			f := learn(t, subjects)
			for i, s := range subjects {
				trials++
				for model := Persistence; model <= halved; model++ {
					got := f.Forecast(i, model)
					for j, m := range []int{sdnn, rmssd} {
						if got[m].Low <= s.Second[m] && s.Second[m] <= got[m].High {
							inside[model-Persistence][j]++
						}
					}
				}
			}
		}
		for w, counts := range inside {
			most := 0.925
			if Persistence+w == halved && n-1 < distributionFree {
				most = 1 // a normal interval about a biased forecast errs on the wide side
			}
			low := slices.Min(counts[:]) / trials
			high := slices.Max(counts[:]) / trials
			if !expect.Between(low, 0.88, most) || !expect.Between(high, 0.88, most) {
				t.Errorf("%d subjects, model %d: intervals cover %.3f to %.3f", n, Persistence+w, low, high)
			}
		}
	}
}

func TestEveryMissingNumberHasAReason(t *testing.T) {
	odd := rapid.SampledFrom([]float64{math.NaN(), 0, 1e-9, 20})
	rapid.Check(t, func(t *rapid.T) {
		subjects := cohort(rapid.IntRange(1, 14).Draw(t, "n"), 3)
		m := rapid.IntRange(0, measureCount-1).Draw(t, "measure")
		for i := range subjects {
			s := &subjects[i]
			s.First[m], s.Second[m], s.Fitted[exact][m] = odd.Draw(t, "first"), odd.Draw(t, "second"), odd.Draw(t, "fitted")
		}
		f := learn(t, subjects)
		for model := Persistence; model <= halved; model++ {
			for m, got := range f.Forecast(0, model) {
				whole := numeric.Finite(got.Low) && got.Low <= got.Value && got.Value <= got.High && numeric.Finite(got.High)
				absent := math.IsNaN(got.Low) && math.IsNaN(got.High) && numeric.Finite(got.Value) == numeric.Finite(got.Plain)
				if got.Reason == "" && !whole || got.Reason != "" && !absent {
					t.Fatalf("%s: %+v", Names[m], got)
				}
			}
		}
	})
}

func TestThreeSubjectsGetAPlainForecastAndNoInterval(t *testing.T) {
	got := learn(t, cohort(3, 4)).Forecast(0, exact)[sdnn]
	if got.Value != got.Plain || !math.IsNaN(got.Low) || got.Reason == "" {
		t.Errorf("got %+v", got)
	}
}

func TestLearnRefuses(t *testing.T) {
	twice, ragged := cohort(5, 5), cohort(5, 5)
	twice[3].Name, ragged[2].Fitted = twice[0].Name, nil
	for name, subjects := range map[string][]Subject{"a repeated name": twice, "unequal model counts": ragged} {
		if _, err := Learn(t.Context(), subjects); err == nil {
			t.Errorf("%s was accepted", name)
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Learn(ctx, cohort(5, 5)); !errors.Is(err, context.Canceled) {
		t.Errorf("a cancelled context gave %v", err)
	}
}

func BenchmarkLearn(b *testing.B) {
	for _, n := range []int{54, 10_000, 100_000} {
		subjects := cohort(n, 1)
		b.Run(fmt.Sprint(n), func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				learn(b, subjects)
			}
		})
	}
}

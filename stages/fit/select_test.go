package fit

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/expect"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/models/cardiorespiratory"
	"github.com/hrvpipeline/hrv-pipeline/models/catalog"
	"github.com/hrvpipeline/hrv-pipeline/reports/fitted"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
)

func TestSelectLeavesOutTheIdleAndTheCollinear(t *testing.T) {
	s, err := Select(t.Context(), tones{}, SelectOptions{})
	if err != nil {
		t.Fatal(err)
	}
	expect.Says(t, s.Why["twin"], "collinear")
	expect.Says(t, s.Why["idle"], "influence")
	chosen := slices.Sorted(slices.Values(s.Free))
	if !slices.Equal(chosen, []string{"T0", "fast", "slow"}) || slices.Contains(s.Parameters(), "mode") {
		t.Errorf("%v, %v", s.Free, s.Why)
	}
	// SDNN^2 is (slow^2 + fast^2)/2, so the index of slow is 30^2/(30^2 + 15^2).
	if x := s.Find(fitted.Local, "slow", hrv.SDNN); !expect.Within(float64(x.Value), 0.8, 0.04) {
		t.Errorf("%+v", x)
	}
	s, err = Select(t.Context(), tones{}, SelectOptions{Free: []string{"idle"}})
	if err != nil || !slices.Equal(s.Free, []string{"idle"}) {
		t.Errorf("%v, %v", s.Free, err)
	}
	_, err = Select(t.Context(), tones{func(models.Run) bool { return true }}, SelectOptions{})
	expect.Says(t, fmt.Sprint(err), "it broke")
}

func TestABuiltInListIsFixedAndAutoStillChooses(t *testing.T) {
	m := builtIn(t, "seidel-herzel")
	for _, c := range []Conditions{
		{Seed: 1}, {Seed: 2, Set: []string{"kpr=0.101"}}, {Breathing: models.SineBreathing(0.1)},
	} {
		s, err := Select(t.Context(), m, SelectOptions{Conditions: c})
		if c.Breathing.IsZero() && !slices.Equal(s.FreePaced, namesOf(m.Spec().FreePaced)) {
			t.Errorf("the list for paced breathing is %v", s.FreePaced)
		}
		want := namesOf(m.Spec().FreeFor(c.Breathing))
		if err != nil || !slices.Equal(s.Free, want) || !strings.Contains(s.Why["ksr"], "breath") {
			t.Errorf("%+v: %v, %q, %v", c, s.Free, s.Why["ksr"], err)
		}
	}
	obs := toneRecording(70, 8, 0)
	if own, auto := mustFit(t, listedTones{}, obs, Options{}), mustFit(t, listedTones{}, obs,
		Options{Free: []string{Auto}}); len(own.Parameters) != 2 || len(auto.Parameters) != 3 {
		t.Errorf("its list gives %+v, and auto %+v", own.Parameters, auto.Parameters)
	}
}

type listedTones struct{ tones }

func (m listedTones) Spec() models.Spec {
	spec := m.tones.Spec()
	spec.Free = []models.Chosen{{Name: "T0"}, {Name: "slow"}}
	return spec
}

// A listed parameter must be influential, by the automatic choice's rule, and double for no other in the list.
func TestTheSensitivityTableSupportsEachList(t *testing.T) {
	for _, m := range catalog.All() {
		spec := m.Spec()
		if _, ownCost := m.(models.Fittable); ownCost {
			continue
		}
		for _, breathing := range []models.Breathing{{}, {Inhale: 4, Exhale: 6}} {
			study, err := studyLocally(t.Context(), m, Conditions{Breathing: breathing})
			list := spec.FreeFor(breathing)
			if err != nil || len(list) == 0 {
				t.Fatalf("%s lists %v: %v", spec.Name, list, err)
			}
			index := func(c models.Chosen) int {
				return slices.IndexFunc(study.space.Params, func(p models.Param) bool { return p.Name == c.Name })
			}
			for k, c := range list {
				whole := largest(study.effects()[index(c)])
				if !(whole >= leastInfluence) || c.Why == "" {
					t.Errorf("%s, breathing %q: %+v has an effect of %.2g", spec.Name, breathing, c, whole)
				}
				for _, other := range list[:k] {
					left := study.effects()
					removeEffect(left, index(other))
					if !(largest(left[index(c)]) >= leastIndependentShare*whole) {
						t.Errorf("%s, breathing %q: %s doubles for %s", spec.Name, breathing, c.Name, other.Name)
					}
				}
			}
		}
	}
}

func TestCardiorespiratoryIndices(t *testing.T) {
	s, err := Select(t.Context(), cardiorespiratory.New(), SelectOptions{})
	if err != nil {
		t.Fatal(err)
	}
	names := []string{"H0", "P0", "Rc0", "dV", "alpha", "VH", "betaH", "r", "tau", "Ca", "deltaH", "gamma", "k1", "k2"}
	for i, want := range []float64{
		0.5927,
		0.4852,
		0.3675,
		0.3652,
		0.1554,
		0.1029,
		0.0923,
		0.0386,
		0.0325,
		0.0185,
		0.0125,
		0.0072,
		0.0058,
		0.0042,
	} {
		got := s.Find(fitted.Local, names[i], fitted.Overall)
		if !expect.Within(float64(got.Value), want, 0.0002) || s.Parameters()[i] != names[i] {
			t.Errorf("%+v, want %g in place %d", got, want, i+1)
		}
	}
	checkSymmetry(t, s.Flat)
}

func checkSymmetry(t *testing.T, flat []fitted.Direction) {
	t.Helper()
	if len(flat) != 1 || flat[0].String() != "dV +1, Rc0 -1, k2 +1, Ca +1" {
		t.Errorf("flat directions %v", flat)
	}
}

func TestAFitFindsTheCardiorespiratorySymmetry(t *testing.T) {
	free := []string{"H0", "dV", "P0", "Rc0", "alpha", "k1", "k2", "Ca"}
	for _, noise := range []float64{0, 0.002} {
		r, err := Recover(t.Context(), cardiorespiratory.New(), RecoverOptions{
			Trials:   4,
			Share:    0.2,
			Recorder: Recorder{Noise: noise},
			Fit:      Options{Free: free},
		})
		if err != nil {
			t.Fatal(err)
		}
		for _, trial := range r.Trials {
			if trial.Fit.Status != results.OK {
				t.Fatal(trial.Fit.Reason)
			}
			checkSymmetry(t, trial.Fit.Flat)
			for _, p := range slices.Concat(trial.Fit.Parameters, trial.Fit.Combinations) {
				if p.Identifiable == slices.Contains([]string{"dV", "Rc0", "k2", "Ca"}, p.Name) {
					t.Errorf("noise %g: %+v", noise, p)
				}
			}
		}
	}
}

func TestRecoveryRecordsTheModelAsItIsFitted(t *testing.T) {
	for _, name := range []string{"seidel-herzel", "olufsen"} {
		r, err := Recover(t.Context(), builtIn(t, name), RecoverOptions{
			Conditions: Conditions{Breathing: models.SineBreathing(0.1)},
			Trials:     2,
			Share:      0.05,
		})
		if err != nil {
			t.Fatal(err)
		}
		for _, trial := range r.Trials {
			if !(trial.Fit.Cost < 1) {
				t.Errorf("%s cannot match its own run: cost %g", name, trial.Fit.Cost)
			}
		}
	}
}

func TestCombinationsOfFixedParametersAreLeftOut(t *testing.T) {
	r, err := Recover(t.Context(), cardiorespiratory.New(), RecoverOptions{
		Trials: 1,
		Share:  0.2,
		Fit:    Options{Free: []string{"H0", "Rc0"}},
	})
	if err != nil {
		t.Fatal(err)
	}
	c := r.ByParameter()
	if len(c) != 3 || c[2][0].Name != "Rc0*Ca" || !expect.Within(c[2][0].Value/c[2][0].Truth, 1, 1e-4) {
		t.Errorf("%+v", c)
	}
}

// Mean RR is T0 whatever the rest, so T0 owns its variance and its effect is its range.
func TestGlobalIndicesOfTheTones(t *testing.T) {
	o := GlobalOptions{Vary: []string{"slow", "T0", "idle"}, Share: 0.2, Samples: 128}
	sobol, err := Sobol(t.Context(), tones{}, o)
	x := sobol.Find(fitted.SobolFirst, "T0", hrv.MeanRR)
	if err != nil || !expect.Within(float64(x.Value), 1, 0.05) || sobol.Parameters()[2] != "idle" {
		t.Errorf("%+v, %v", x, err)
	}
	o.Samples = 10
	morris, err := Morris(t.Context(), tones{}, o)
	x = morris.Find(fitted.MorrisMean, "T0", hrv.MeanRR)
	if err != nil || !expect.Within(float64(x.Value), 360, 2) || morris.Runs != 40 {
		t.Errorf("%+v, %v", x, err)
	}
	o.Share = 0
	morris, err = Morris(t.Context(),
		tones{func(r models.Run) bool { return !expect.Within(r.Values[toneSlow], 30, 4) }}, o)
	if err != nil || morris.RangePct != 10 || morris.Failed != 0 {
		t.Errorf("range %g%%, %d failed, %v", morris.RangePct, morris.Failed, err)
	}
}

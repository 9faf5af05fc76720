package paramspace

import (
	"fmt"
	"math"
	"testing"

	"github.com/hrvpipeline/hrv-pipeline/estimate"
	"github.com/hrvpipeline/hrv-pipeline/internal/expect"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/reports/fitted"
)

var spec = models.Spec{Name: "toy", Params: []models.Param{
	{Name: "wide", Default: 4, Min: 0, Max: 1000, FitMin: 1, FitMax: 100},
	{Name: "narrow", Default: 3, Min: 1, Max: 20, FitMin: 2, FitMax: 19},
	{Name: "signed", Default: 0, Min: -2, Max: 6},
	{Name: "setting", Min: 0, Max: 1, Setting: true},
	{Name: "count", Min: 0, Max: 9, Integer: true},
	{Name: "endless", Min: 0, Max: math.Inf(1)},
}}

func mustNew(t *testing.T, base models.Values, names ...string) Space {
	t.Helper()
	s, err := New(spec, base, names)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func TestBoundsAndScales(t *testing.T) {
	s := mustNew(t, spec.Defaults(), "signed", "wide", "narrow")
	expect.Says(t, fmt.Sprint(s.Bounds), "[{-2 6 false} {1 100 true} {2 19 false}]")
	expect.Says(t, fmt.Sprint(s.ValuesAt([]float64{0.25, 0.5, 1})), "[10 19 0 0 0 0]")
	expect.Says(t, fmt.Sprint(s.Vector(models.Values{500, 0, 1})), "[1 100 2]")
	expect.Near(t, "the nominal value of wide", s.Nominal(1), 4, 0)
	expect.Near(t, "a linear slope", s.Slope(0, 1), 8, 0)
	expect.Near(t, "a logarithmic slope", s.Slope(1, 10), 10*math.Log(100), 1e-12)
	expect.Says(t, fmt.Sprint(s.Narrowed(0.5).Bounds, s.Narrowed(0).Bounds[1]),
		"[{-2 2 false} {2 6 false} {2 4.5 false}] {1 100 true}")
	expect.Says(t, fmt.Sprint(s.Narrowed(0.25).Bounds[0]), "{-1 1 false}")

	rooted := s.OnRootScale()
	expect.Says(t,
		fmt.Sprint(rooted.Bounds[1], rooted.Vector(spec.Defaults()), rooted.Values([]float64{1, 3, 5})[:3]), "{1 10 false} [0 2 3] [9 5 1]")
	expect.Says(t, fmt.Sprint(s.Bounds[1]), "{1 100 true}")
}

func TestAnAllowedStartStaysWithinReach(t *testing.T) {
	for start, want := range map[float64]string{
		1.9: "{1.9 19 true}",
		20:  "{2 20 true}",
		21:  "{2 19 false}",
		0.5: "{2 19 false}",
	} {
		expect.Says(t, fmt.Sprint(mustNew(t, models.Values{4, start}, "narrow").Bounds), want)
	}
}

func TestWhatCannotBeFree(t *testing.T) {
	for name, want := range map[string]string{
		"setting": "toy's setting cannot be fitted: it describes the run",
		"count":   "not a continuous quantity",
		"endless": "no finite range",
		"wide":    "wide is named twice",
	} {
		_, err := New(spec, spec.Defaults(), []string{"wide", name})
		expect.Says(t, fmt.Sprint(err), want)
	}
}

func TestABoundIsTheOuterFifthOfAPercent(t *testing.T) {
	for x, want := range map[float64]bool{1.9: true, 2.1: false, 997.9: false, 998.1: true} {
		if AtBound(estimate.Bound{Hi: 1000}, x) != want {
			t.Errorf("%g of 1000 is judged wrongly", x)
		}
	}
}

func TestAFitsSpaceHasTheFitsOwnBounds(t *testing.T) {
	r := fitted.Result{
		Values:     models.Values{7, 8, 1},
		Parameters: []fitted.Parameter{{Name: "narrow", Min: 5, Max: 60, Log: true}},
	}
	s, err := OfFit(spec, r)
	expect.Says(t, fmt.Sprint(s.Bounds, s.Values([]float64{50}), err), "[{5 60 true}] [7 50 1] <nil>")
}

func TestOnlyCombinationsOfFreeParametersVary(t *testing.T) {
	of := func(i int) models.Combination {
		return models.Combination{Name: spec.Params[i].Name, Value: func(v models.Values) float64 { return v[i] }}
	}
	got := mustNew(t, spec.Defaults(), "wide", "signed").Varying([]models.Combination{of(1), of(2)})
	if len(got) != 1 || got[0].Name != "signed" {
		t.Errorf("%v vary", got)
	}
}

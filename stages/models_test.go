package stages

import (
	"fmt"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/expect"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
	"github.com/hrvpipeline/hrv-pipeline/stages/fit"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/protocol"
)

// respecced is a model with a changed declaration.
type respecced struct {
	models.Resting
	change func(*models.Spec)
}

func (m respecced) Spec() models.Spec {
	spec := m.Resting.Spec()
	spec.Name, spec.Params = "outside", slices.Clone(spec.Params)
	m.change(&spec)
	return spec
}

func TestAModelNeedNotSuitTheReferencePeople(t *testing.T) {
	for _, limits := range [][2]float64{{0.7, 0.95}, {0.77, 0.82}} {
		study := studyOf(t, people(t, 1), "deboer")
		study.Settings.Splits, study.Models[0] = 1, respecced{study.Models[0], func(spec *models.Spec) {
			i, _ := spec.Index("I0")
			p := &spec.Params[i]
			p.Min, p.Max, p.Default, p.FitMin, p.FitMax = 1000*limits[0], 1000*limits[1], 800, 0, 0
		}}
		if got := mustRun(t, study).Results; len(got.Sensitivity) == 0 || got.Fits[0].Status != results.OK {
			t.Errorf("within %v s: %d indices, and %+v", limits, len(got.Sensitivity), got.Fits)
		}
	}
}

func TestAPanicInSensitivityStopsNoOtherModel(t *testing.T) {
	study := studyOf(t, people(t, 1), "deboer", "stochastic")
	study.Workers, study.Settings.Splits = 2, 1
	study.Models[0] = hooked{study.Models[0], func(r models.Run) {
		if r.Search {
			panic("boom")
		}
	}}
	fits := mustRun(t, study).Results.Fits
	if fits[0].Status != protocol.Crashed || !strings.Contains(fits[0].Reason, "boom") || fits[1].Status != results.OK {
		t.Errorf("%+v", fits)
	}
}

func TestAFitIsAStudyOfOneSplit(t *testing.T) {
	for _, name := range []string{"deboer", "stochastic"} {
		study := studyOf(t, people(t, 1), name)
		study.Settings.Splits, study.Settings.Breathing = 1, "2"
		want := mustRun(t, study).Results
		alone, err := Fit(t.Context(), study, fit.Options{})
		must(t, err)
		got, parameters := alone[0].Fit.Rows("p00", 1, name)
		if fmt.Sprint(got, parameters) != fmt.Sprint(want.Fits[0], want.Parameters) || got.Status != results.OK {
			t.Errorf("%s alone gives %+v, and in a study %+v", name, got, want.Fits[0])
		}
	}
}

func TestAHeartOutsideAModelsRangeIsNotFitted(t *testing.T) {
	input := t.TempDir()
	person{name: "small", mean: 150, seconds: 301}.write(t, input)
	study := studyOf(t, input, "olufsen")
	study.Settings.Clean.MinRR, study.Settings.Input.Unit = 20, "ms"
	if got := mustRun(t, study).Results; got.Fits[0].Status != protocol.OutOfBounds || len(got.Parameters) > 0 {
		t.Errorf("%+v", got.Fits)
	}
}

func TestTheCostAtTheStartIsThatOfTheValuesGiven(t *testing.T) {
	study := studyOf(t, people(t, 1), "stochastic")
	study.Settings.Splits, study.Settings.Starts, study.Settings.Set = 1, 1, []string{"fR=0.45"}
	alone, err := Fit(t.Context(), study, fit.Options{MaxEvaluations: 1})
	must(t, err)
	p, model := alone[0], study.Models[0]
	start := model.Derive(p.Inputs)
	must(t, model.Spec().Set(start, study.Settings.Set...))
	objective, err := model.(models.Fittable).Objective(models.Observation{Beats: p.Recorded.Beats, Inputs: p.Inputs, Length: p.Length, Tick: hrv.ClockTick(p.Recorded.Beats), Start: start})
	must(t, err)
	want := objective.Evaluate(t.Context(), []models.Values{start})[0].Cost
	expect.Close(t, "the cost at the start", float64(p.Fit.CostStart), want, 1e-9)
}

// Every field of Settings must be declared, or no flag sets it and no page lists it.
func TestEverySettingIsDeclared(t *testing.T) {
	base := DefaultSettings()
	var walk func(path string, field func(*Settings) reflect.Value)
	walk = func(path string, field func(*Settings) reflect.Value) {
		s := DefaultSettings()
		switch v := field(&s); {
		case v.Kind() == reflect.Struct:
			for i := range v.NumField() {
				if f := v.Type().Field(i); f.IsExported() && f.Tag.Get("json") != "-" && f.Name != "Only" {
					walk(path+"."+f.Name, func(s *Settings) reflect.Value { return field(s).Field(i) })
				}
			}
			return
		case v.CanFloat():
			v.SetFloat(v.Float() + 1)
		case v.CanInt():
			v.SetInt(v.Int() + 1)
		case v.CanUint():
			v.SetUint(v.Uint() + 1)
		case v.Kind() == reflect.Bool:
			v.SetBool(!v.Bool())
		case v.Kind() == reflect.String:
			v.SetString("other")
		case v.Kind() == reflect.Slice:
			v.Set(reflect.MakeSlice(v.Type(), 5, 5))
		}
		if fmt.Sprint(s.Declared()) == fmt.Sprint(base.Declared()) {
			t.Errorf("%s is not declared", path)
		}
	}
	walk("Settings", func(s *Settings) reflect.Value { return reflect.ValueOf(s).Elem() })
}

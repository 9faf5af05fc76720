package fit_test

import (
	"fmt"
	"slices"
	"testing"

	"github.com/hrvpipeline/hrv-pipeline/data"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/models/seidelherzel"
	"github.com/hrvpipeline/hrv-pipeline/models/stochastic"
	"github.com/hrvpipeline/hrv-pipeline/stages/fit"
)

func TestAFitsRowsRepeatItsValues(t *testing.T) {
	entry := data.Demo().Entries[0]
	recording, err := entry.Read(t.Context(), data.Options{})
	if err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct {
		model models.Resting
		fit.PatientOptions
		rows []string // that an earlier release fitted, or that a fit holds
	}{
		{
			stochastic.New(),
			fit.PatientOptions{Set: []string{"Tw=1500"}},
			[]string{"a0", "ka", "kb", "delay", "tauS", "A", "T0", "Tw"},
		},
		{stochastic.New(), fit.PatientOptions{Breathing: entry.Breathing}, []string{"kb", "tauS", "A", "tauV"}},
		{stochastic.New(), fit.PatientOptions{Options: fit.Options{Free: []string{"A", "a0", "slow"}}}, []string{"ka"}},
		{seidelherzel.New(), fit.PatientOptions{Options: fit.Options{MaxEvaluations: 8, Starts: 1}}, []string{"humps"}},
	} {
		p, err := fit.Patient(t.Context(), c.model, recording.Series, c.PatientOptions)
		if err != nil {
			t.Fatal(err)
		}
		spec := c.model.Spec()
		_, rows := p.Rows(spec.Name)
		v, held := spec.Defaults(), []string{}
		for _, row := range rows {
			if row.Held {
				held = append(held, row.Parameter)
			}
			if !slices.Contains(spec.Combinations, row.Parameter) {
				if err := spec.Set(v, fmt.Sprint(row.Parameter, "=", row.Value)); err != nil {
					t.Error(err)
				}
			}
		}
		missing := slices.DeleteFunc(c.rows, func(name string) bool { return slices.Contains(held, name) })
		if !slices.Equal(v, p.Fit.Values) || len(missing) > 0 {
			t.Errorf("%s: the rows give %v, not %v, and lack %v", spec.Name, v, p.Fit.Values, missing)
		}
	}
}

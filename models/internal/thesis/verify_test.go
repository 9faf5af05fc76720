package thesis_test

import (
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/models/adapted"
)

// The slow oscillator carries these loops in and out of oscillation. How large that
// grows hangs on errors of a hundredth of a millisecond.
func TestARunDecidedByTheSolversErrorIsUnstable(t *testing.T) {
	model := adapted.New()
	// SDNN converges to 10.6 ms, which rk4 gives; dopri5 gives 22.
	first := []string{"pf=0.308197871", "sf=0.00398967008", "T0=0.857956595", "kphi_p=3.39353632", "ksr=0.612012062"}
	// SDNN converges to 33.3 ms; rk4 gives 34.7.
	second := []string{"pf=0.307912779", "sf=0.0038353895", "T0=0.927019535", "kphi_p=3.56907511", "ksr=0.528477608"}
	for _, c := range []struct {
		set    []string
		solver string
		stands bool
	}{{nil, "rk4", true}, {nil, "dopri5", true}, {first, "rk4", true}, {first, "dopri5", false}, {second, "rk4", false}} {
		plain := models.Run{Values: model.Spec().Defaults(), KeepFrom: 700, Solver: c.solver}
		if err := model.Spec().Set(plain.Values, c.set...); err != nil {
			t.Fatal(err)
		}
		verified := plain
		verified.Verify = true
		got := models.SimulateAll(t.Context(), model, []models.Run{verified, plain})
		failure, failed := errors.AsType[*models.Failure](got[0].Err)
		switch {
		case len(got) != 2 || got[1].Err != nil:
			t.Fatalf("%+v: %d outcomes, %v", c, len(got), got[1].Err)
		case c.stands && !slices.Equal(got[0].Output.Beats.RR, got[1].Output.Beats.RR):
			t.Errorf("%+v: verifying changed the run (%v)", c, got[0].Err)
		case !c.stands &&
			(!failed || failure.Status != models.Unstable || !strings.Contains(failure.Reason, "solver's error")):
			t.Errorf("%+v: got %v", c, got[0].Err)
		}
	}
}

package fit_test

import (
	"strings"
	"testing"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/expect"
	"github.com/hrvpipeline/hrv-pipeline/internal/rng"
	"github.com/hrvpipeline/hrv-pipeline/models/olufsen"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
	"github.com/hrvpipeline/hrv-pipeline/stages/fit"
)

// Release 3677835 fitted any rhythm, and a program that calls Patient has no other way to ask for that.
func TestPatientFitsAnIrregularRhythmAndSaysSo(t *testing.T) {
	stream, rr := rng.New(1), make([]float64, 450)
	for i := range rr {
		rr[i] = 550 + 350*stream.Float64()
	}
	p, err := fit.Patient(t.Context(), olufsen.New(), hrv.FromIntervals(rr), fit.PatientOptions{
		Options: fit.Options{Free: []string{"T0"}, Starts: 1}, Clean: hrv.CleanOptions{Mode: hrv.CleanNone},
	})
	if err != nil || p.Fit.Status != results.OK || len(p.Fit.Parameters) != 1 {
		t.Fatalf("the fit is %+v (%v)", p.Fit, err)
	}
	expect.Says(t, p.Fit.Why, "rhythm is irregular")
	expect.Says(t, strings.Join(p.Warnings, " "), "rhythm is irregular")
	if p.Fit.Adequate {
		t.Error("the fit is called adequate")
	}
}

func TestAStretchMayStartEarlyButMayNotBeShort(t *testing.T) {
	if err := (fit.PatientOptions{Start: 1, Length: 300}).Check(); err != nil {
		t.Error(err)
	}
	if (fit.PatientOptions{Start: 300, Length: 1}).Check() == nil {
		t.Error("a stretch of 1 s passes")
	}
}

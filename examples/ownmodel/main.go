// Command ownmodel adds a model of the user's own to a study of the synthetic
// demo cohort. Three methods give it sensitivity analysis, fitting, validation
// and a place in the report.
//
//	go run ./examples/ownmodel results-ownmodel
package main

import (
	"cmp"
	"context"
	"fmt"
	"log"
	"math"
	"os"

	"github.com/hrvpipeline/hrv-pipeline/data"
	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
	"github.com/hrvpipeline/hrv-pipeline/stages"
)

// twoTones is RR(t) = T0 * (1 + slow*sin(2 pi sf t) + fast*sin(2 pi pf t)).
type twoTones struct{}

// The places of the parameters in models.Values, which are their places in Spec.Params.
const (
	t0 = iota
	sf
	pf
	slow
	fast
)

// Spec declares the parameters. A study takes the Derived ones from each stretch of
// a recording, and may fit any that is not a Setting.
func (twoTones) Spec() models.Spec {
	return models.Spec{
		Name:     "two-tones",
		Title:    "Two tones",
		Citation: "An example, from no paper.",
		Version:  1, // recorded with the results; raise it when the equations change
		Params: []models.Param{
			t0: {Name: "T0", Unit: "s", Default: 0.9, Min: 0.3, Max: 2,
				Meaning: "mean interval", Origin: models.Assumed, Derived: true},
			sf: {Name: "sf", Unit: "Hz", Default: 0.1, Max: 0.15,
				Meaning: "slow frequency", Origin: models.Assumed, Derived: true, Setting: true},
			pf: {Name: "pf", Unit: "Hz", Default: 0.25, Min: 0.15, Max: 0.4,
				Meaning: "fast frequency", Origin: models.Assumed, Derived: true, Setting: true},
			slow: {Name: "slow", Default: 0.04, Min: 0.001, Max: 0.3,
				Meaning: "depth of the slow tone", Origin: models.Assumed},
			fast: {Name: "fast", Default: 0.02, Min: 0.001, Max: 0.3,
				Meaning: "depth of the fast tone", Origin: models.Assumed},
		},
	}
}

// Derive sets what a recording gives directly: its mean interval and its two spectral peaks.
func (m twoTones) Derive(in models.Inputs) models.Values {
	v := m.Spec().Defaults()
	v[t0] = in.T0
	v[sf] = in.SF
	v[pf] = in.PF
	return v
}

// Simulate makes one run's beats.
func (m twoTones) Simulate(_ context.Context, run models.Run) (models.Output, error) {
	v := run.Values
	if err := m.Spec().Check(v); err != nil {
		return models.Output{}, err
	}
	duration := cmp.Or(run.Duration, 300) // s
	var rr []float64                      // ms
	for t := 0.0; t < duration; {
		slowTone := v[slow] * math.Sin(2*math.Pi*v[sf]*t)
		fastTone := v[fast] * math.Sin(2*math.Pi*v[pf]*t)
		interval := v[t0] * (1 + slowTone + fastTone)
		rr = append(rr, 1000*interval)
		t += interval
	}
	return models.Output{Beats: hrv.FromIntervals(rr)}, nil
}

func main() {
	if len(os.Args) != 2 {
		log.Fatal("name a folder for the results")
	}
	summary, err := stages.Run(context.Background(), stages.Study{
		Cohort:   data.Demo(),
		Models:   []models.Resting{twoTones{}},
		Settings: stages.DefaultSettings(),
		Out:      os.Args[1],
		Progress: stages.NewProgress(os.Stderr, false),
	})
	if err != nil {
		log.Fatal(err)
	}
	fitted := results.Source{Model: "two-tones", Arm: results.Fitted}
	for _, measure := range []string{hrv.SDNN, hrv.RMSSD, hrv.SampEn} {
		agreement := summary.Validation.BySplit.Agreement(fitted, measure)
		fmt.Printf("two-tones on the synthetic demo, %s: median error %.1f%%\n", measure, agreement.ErrorPct)
	}
}

// Command study shows the library in use: it simulates and measures one run,
// then fits a model to five of the synthetic demo subjects.
//
//	go run ./examples/study results-example
package main

import (
	"context"
	"fmt"
	"log"
	"os"

	"github.com/hrvpipeline/hrv-pipeline/data"
	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/models/olufsen"
	"github.com/hrvpipeline/hrv-pipeline/stages"
)

func main() {
	if len(os.Args) != 2 {
		log.Fatal("name a folder for the results")
	}
	if err := run(context.Background(), os.Args[1]); err != nil {
		log.Fatal(err)
	}
}

func run(ctx context.Context, out string) error {
	model := olufsen.New()
	values := model.Spec().Defaults()
	if err := model.Spec().Set(values, "T0=0.9", "Cs=0.1"); err != nil {
		return err
	}
	simulated, err := model.Simulate(ctx, models.Run{Values: values, Duration: 1000})
	if err != nil {
		return err
	}
	afterWarmUp := simulated.Beats.Window(700, 1000)
	measures := hrv.Measure(afterWarmUp, hrv.Options{})
	if sdnn, ok := measures.Get(hrv.SDNN); ok {
		fmt.Printf("one simulated run has an SDNN of %.1f ms\n", sdnn)
	}

	cohort := data.Demo() // data.Discover finds real recordings
	cohort.Entries = cohort.Entries[:5]
	summary, err := stages.Run(ctx, stages.Study{
		Cohort:   cohort,
		Models:   []models.Resting{model},
		Settings: stages.DefaultSettings(),
		Out:      out,
	})
	if err != nil {
		return err
	}
	for _, p := range summary.Results.Parameters {
		if p.Split == 1 && p.Parameter == "Cs" {
			fmt.Printf("%s, %s: Cs = %.3f (90%% interval %.3f to %.3f)\n", p.Subject, p.Model, p.Value, p.Low, p.High)
		}
	}
	return nil
}

package models_test

import (
	"context"
	"fmt"
	"log"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/models/olufsen"
)

// Values are set by name, and checked against the model's declaration.
func ExampleModel() {
	model := olufsen.New()
	values := model.Spec().Defaults()
	if err := model.Spec().Set(values, "T0=0.9"); err != nil {
		log.Fatal(err)
	}
	out, err := model.Simulate(context.Background(), models.Run{Values: values, Duration: 1000})
	if err != nil {
		log.Fatal(err)
	}
	mean, _ := hrv.Measure(out.Beats.Window(700, 1000), hrv.Options{}).Get(hrv.MeanRR)
	fmt.Printf("after the warm-up, a beat every %.1f s\n", mean/1000)
	// Output: after the warm-up, a beat every 0.9 s
}

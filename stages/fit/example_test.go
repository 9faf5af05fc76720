package fit_test

import (
	"context"
	"fmt"
	"log"

	"github.com/hrvpipeline/hrv-pipeline/data"
	"github.com/hrvpipeline/hrv-pipeline/models/olufsen"
	"github.com/hrvpipeline/hrv-pipeline/stages/fit"
)

// Two parameters are fitted to the first five minutes of a synthetic recording.
func ExamplePatient() {
	ctx := context.Background()
	recording, err := data.Demo().Entries[0].Read(ctx, data.Options{})
	if err != nil {
		log.Fatal(err)
	}
	patient, err := fit.Patient(ctx, olufsen.New(), recording.Series, fit.PatientOptions{
		Options: fit.Options{Free: []string{"T0", "kr"}},
	})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s; the cost fell: %v\n", patient.Fit.Status, patient.Fit.Cost < patient.Fit.CostStart)
	// Output: ok; the cost fell: true
}

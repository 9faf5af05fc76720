package stages_test

import (
	"context"
	"fmt"
	"log"
	"os"

	"github.com/hrvpipeline/hrv-pipeline/data"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/models/olufsen"
	"github.com/hrvpipeline/hrv-pipeline/stages"
)

// A study of two synthetic subjects, with nothing fitted. data.Discover finds real recordings.
func ExampleRun() {
	out, err := os.MkdirTemp("", "study")
	if err != nil {
		log.Fatal(err)
	}
	defer os.RemoveAll(out)
	cohort, settings := data.Demo(), stages.DefaultSettings()
	cohort.Entries, settings.Fit = cohort.Entries[:2], stages.NoFit
	summary, err := stages.Run(context.Background(), stages.Study{
		Cohort: cohort, Models: []models.Resting{olufsen.New()}, Settings: settings, Out: out,
	})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%d splits; synthetic: %v\n", summary.Usable, summary.Results.Synthetic)
	// Output: 4 splits; synthetic: true
}

package data_test

import (
	"context"
	"fmt"
	"log"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/data"
)

// The format and the unit are inferred. Recording.Notes says how.
func ExampleReadFile() {
	text := strings.NewReader("RR (s)\n0.81\n0.79\n0.84\n0.80\n")
	recording, err := data.ReadFile(context.Background(), data.StdinPath, data.Options{Stdin: text})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.0f ms\n", recording.Series.RR)
	// Output: [810 790 840 800] ms
}

package hrv_test

import (
	"fmt"
	"math"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
)

// A missed beat doubles one interval. Cleaning flags it, and the measures leave it out.
func ExampleClean() {
	rr := make([]float64, 100)
	for i := range rr {
		rr[i] = 800 + 20*math.Sin(float64(i))
	}
	rr[50] *= 2
	beats, _ := hrv.Clean(hrv.FromIntervals(rr), hrv.CleanOptions{})
	mean, _ := hrv.Measure(beats, hrv.Options{}).Get(hrv.MeanRR)
	fmt.Printf("interval 50 is valid: %v; mean RR is %.0f ms\n", beats.IsValid(50), mean)
	// Output: interval 50 is valid: false; mean RR is 800 ms
}

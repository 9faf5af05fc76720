package sensitivity_test

import (
	"context"
	"fmt"
	"log"

	"github.com/hrvpipeline/hrv-pipeline/sensitivity"
)

// The normalised slopes of a product of powers are its exponents.
func ExampleLocal() {
	f := func(_ context.Context, points [][]float64) (outputs [][]float64) {
		for _, x := range points {
			outputs = append(outputs, []float64{x[0] * x[0] / x[1]})
		}
		return outputs
	}
	result, err := sensitivity.Local(context.Background(), f, sensitivity.Point{X: []float64{3, 5}, Step: 1e-4})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.3f\n", result.Slopes)
	// Output: [[2.000] [-1.000]]
}

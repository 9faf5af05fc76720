package estimate_test

import (
	"context"
	"fmt"
	"log"
	"math"

	"github.com/hrvpipeline/hrv-pipeline/estimate"
)

// Least squares finds the size and the time constant of a decay.
func ExampleMinimise() {
	problem := estimate.Problem{
		Bounds: []estimate.Bound{{Lo: 0, Hi: 10}, {Lo: 0.1, Hi: 100, Log: true}},
		Evaluate: estimate.Each(func(x []float64) (s estimate.Score) {
			for t := 0.0; t < 10; t++ {
				r := x[0]*math.Exp(-t/x[1]) - 3*math.Exp(-t/2)
				s.Residuals, s.Cost = append(s.Residuals, r), s.Cost+r*r
			}
			return s
		}),
	}
	result, err := estimate.Minimise(context.Background(), problem, estimate.Options{
		Method: estimate.LevenbergMarquardt, Starts: [][]float64{{1, 5}},
	})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.3f\n", result.X)
	// Output: [3.000 2.000]
}

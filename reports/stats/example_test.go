package stats_test

import (
	"fmt"

	"github.com/hrvpipeline/hrv-pipeline/reports/stats"
)

// All six differences have one sign, which 2 of the 64 ways to sign them do.
func ExampleSignedRank() {
	simulated := []float64{41, 55, 38, 62, 47, 50}
	recorded := []float64{40, 52, 33, 60, 43, 44}
	test := stats.SignedRank(simulated, recorded)
	fmt.Printf("W+ = %g, p = %.5f, exact: %v\n", test.WPlus, test.P, test.Exact)
	// Output: W+ = 21, p = 0.03125, exact: true
}

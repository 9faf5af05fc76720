package examples

import (
	"fmt"
	"testing"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/cohorttest"
)

func TestExamplesAreChosenByRecordedSDNNAlone(t *testing.T) {
	row := func(arm results.Arm, status string, sdnn int) results.Measures {
		return results.Measures{
			Key:    results.Key{Subject: fmt.Sprint("s", sdnn), Condition: "rest", Split: 2, Arm: arm},
			Status: status,
			Values: hrv.Measures{Values: map[string]float64{hrv.SDNN: float64(sdnn)}},
		}
	}
	example := func(subject, why string) results.Example {
		return results.Example{Subject: subject, Condition: "rest", Split: 2, Why: why}
	}
	const median, low, high = "median SDNN of the cohort", "low SDNN (10th percentile)", "high SDNN (90th percentile)"
	for n, want := range map[int][]results.Example{
		0:  nil,
		1:  {example("s0", median)},
		2:  {example("s1", median), example("s0", low)},
		20: {example("s10", median), example("s2", low), example("s18", high)},
	} {
		rows := []results.Measures{row(results.Fitted, results.OK, 99), row(results.Recorded, results.NotSinus, 99)}
		for sdnn := n - 1; sdnn >= 0; sdnn-- {
			rows = append(rows, row(results.Recorded, results.OK, sdnn))
		}
		cohorttest.Equal(t, fmt.Sprint(n, " splits"), choose(rows), want)
	}
}

package grouping_test

import (
	"fmt"
	"slices"
	"testing"

	"github.com/hrvpipeline/hrv-pipeline/reports/internal/grouping"
)

func TestGroupsKeepTheirOrder(t *testing.T) {
	rows := []int{21, 22, 11, 23, 31}
	by := grouping.By(rows, func(n int) int { return n / 10 })
	runs := slices.Collect(grouping.Runs(rows, func(n *int) int { return *n / 10 }))
	if got := fmt.Sprint(by, runs); got != "[[21 22 23] [11] [31]] [[21 22] [11] [23] [31]]" {
		t.Error(got)
	}
}

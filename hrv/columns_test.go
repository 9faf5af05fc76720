package hrv_test

import (
	"slices"
	"testing"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
)

func TestEveryMeasureIsDeclaredOnceAndInFull(t *testing.T) {
	seen := map[string]bool{}
	for _, c := range hrv.Columns() {
		if _, clash := hrv.ColumnOf(c.Set); seen[c.Name] || clash || c.Label == "" || c.Set == "" || c.Meaning == "" || len(c.Meaning) > 90 {
			t.Errorf("%+v", c)
		}
		seen[c.Name] = true
	}
}

func TestASetStandsForItsMeasures(t *testing.T) {
	got := hrv.Expand(hrv.CorrelationDimension, "attractor", "unknown")
	if want := []string{hrv.CorrelationDimension, hrv.Lyapunov, hrv.InformationDimension, "unknown"}; !slices.Equal(got, want) {
		t.Errorf("%v, want %v", got, want)
	}
	if got := hrv.Expand("all", hrv.SDNN); !slices.Equal(got, hrv.Names(hrv.Columns())) {
		t.Errorf("all gives %v", got)
	}
}

package hrv_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/expect"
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

func TestTheListsOfMeasures(t *testing.T) {
	expect.Says(t, fmt.Sprint(hrv.Names(hrv.ThesisColumns())), "[mean_rr_ms sdnn_ms rmssd_ms sdsd_ms sd1_ms sd2_ms]")
	expect.Says(t, fmt.Sprint(hrv.Sets()),
		"[standard attractor time anchors power baroreflex rate asymmetry fragmentation multiscale breath]")
	study := hrv.Names(hrv.StudyColumns())
	overFiveMinutes := slices.DeleteFunc(hrv.Expand(hrv.StandardSet), func(name string) bool {
		return name == hrv.SDANN || name == hrv.SDNNIndex
	})
	if !slices.Equal(study, overFiveMinutes) {
		t.Errorf("a study has %v", study)
	}
}

// The order fixes the tables' columns, and the traits decide the cautions and the scale of regressions.
func TestTheDeclarationsStayAsTheyAre(t *testing.T) {
	traits := []struct {
		trait hrv.Traits
		name  string
	}{
		{hrv.ByLength, "length"}, {hrv.ByGaps, "gaps"}, {hrv.ByBand, "band"},
		{hrv.Spectral, "spectral"}, {hrv.Rate, "rate"}, {hrv.Skewed, "skewed"},
	}
	var text strings.Builder
	for _, c := range hrv.Columns() {
		fmt.Fprintf(&text, "%s (%s) in %s:", c.Name, c.Unit, c.Set)
		for _, known := range traits {
			if c.Traits.Has(known.trait) {
				text.WriteString(" " + known.name)
			}
		}
		if c.Count {
			text.WriteString(" count")
		}
		text.WriteString("\n")
	}
	expect.Golden(t, "testdata/columns.txt", text.String())
}

package reproduce

import (
	"regexp"
	"strings"
	"testing"

	"github.com/hrvpipeline/hrv-pipeline/internal/shareddata"
	"github.com/hrvpipeline/hrv-pipeline/reports/tablefile"
)

// runPaperWithTrials runs a paper's experiment with seed 1. Zero trials means its own number.
func runPaperWithTrials(tb testing.TB, name string, trials int) Result {
	tb.Helper()
	p, err := Find(name)
	if err != nil {
		tb.Fatal(err)
	}
	result, err := p.Run(tb.Context(), Options{Seed: 1, Trials: trials})
	if err != nil {
		tb.Fatal(err)
	}
	return result
}

// checkItemVerdicts demands a verdict of the one comparison whose item contains each key.
func checkItemVerdicts(t *testing.T, comparisons []Comparison, want map[string]Verdict) {
	t.Helper()
	for item, verdict := range want {
		var got []Verdict
		for _, c := range comparisons {
			if strings.Contains(c.Item, item) {
				got = append(got, c.Verdict)
			}
		}
		if len(got) != 1 || got[0] != verdict {
			t.Errorf("%q: %q, want %q", item, got, verdict)
		}
	}
}

func TestCardiorespiratoryVerdicts(t *testing.T) {
	printed := runPaperWithTrials(t, "cardiorespiratory", 3).Comparisons
	checkItemVerdicts(t, printed, map[string]Verdict{
		"Five most": Reproduced, "Most sensitive": Reproduced, "error of dV": NotReproduced,
	})
	if len(printed) != 12 {
		t.Errorf("%d results are counted; the paper has two on sensitivity, nine errors, and the gain from step 2", len(printed))
	}
}

func BenchmarkReproduceCardiorespiratory(b *testing.B) {
	for b.Loop() {
		runPaperWithTrials(b, "cardiorespiratory", 0)
	}
}

func TestThesisOnTheDemo(t *testing.T) {
	shareddata.Slow(t)
	p, _ := Find("thesis")
	r, err := p.Run(t.Context(), Options{Seed: 1})
	if err != nil {
		t.Fatal(err)
	}
	files, err := r.Files([]tablefile.Format{tablefile.CSV})
	if err != nil {
		t.Fatal(err)
	}
	for pattern, name := range map[string]string{
		`Table 5.2: models rejected,17,\d+,of 18,not checkable,.*,true`:                    "tables/comparison.csv",
		`"Model 1, mean RR less recorded",far too long,[\d.]+,ms,reproduced,`:              "tables/comparison.csv",
		`"Model 3, highest systolic of any beat",130 or less,1[12]\d\.\d+,mmHg,reproduced`: "tables/comparison.csv",
		`sdnn_ms,Model 1,0.2508,.*,true`:                                                   "tables/table_5_2.csv",
		`a synthetic cohort`:                                                               "report.html",
		`Synthetic data`:                                                                   "figures/poincare-1.svg",
	} {
		if !regexp.MustCompile(pattern).Match(files[name]) {
			t.Errorf("%s lacks %s", name, pattern)
		}
	}
}

func TestTiltOnSyntheticPatients(t *testing.T) {
	shareddata.Slow(t)
	result := runPaperWithTrials(t, "tilt", 1)
	checkItemVerdicts(t, result.Comparisons, map[string]Verdict{
		"Blood": Reproduced, "then falls": NotReproduced, "first rebound": Reproduced,
		"follows each": NotCheckable, "Repeated fits": NotCheckable, "Correlation": NotCheckable,
	})
	if !result.Page.Synthetic {
		t.Error("the page does not call its patients synthetic")
	}
}

func BenchmarkReproduceTilt(b *testing.B) {
	for b.Loop() {
		runPaperWithTrials(b, "tilt", 0)
	}
}

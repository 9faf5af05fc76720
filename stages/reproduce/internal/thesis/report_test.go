package thesis

import (
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"testing"

	"github.com/hrvpipeline/hrv-pipeline/data"
	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/expect"
	"github.com/hrvpipeline/hrv-pipeline/reports/paperpage"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
	"github.com/hrvpipeline/hrv-pipeline/reports/table"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/reporttest"
	"github.com/hrvpipeline/hrv-pipeline/stages/reproduce/internal/paper"
)

// madeUp is a study of seven subjects with one split each. Subject i's recording has a mean RR of 800 + 10i ms, and
// variability of 40 + i ms by every measure. Each model differs from that by its own amounts, which are the same for all.
func madeUp() outcome {
	t := outcome{models: thesisModels()}
	study := results.Study{Info: results.Info{SplitLength: printedLength}}
	for _, m := range t.models {
		study.Models = append(study.Models, m.Spec())
	}
	offsets := [4]struct{ mean, sdsd, sdnn, sd2 float64 }{{}, {70, 9, -4, -8.6}, {1, -7, -6, -3}, {-25, 2, 11, 20}}
	for i := range 7 {
		subject := fmt.Sprint("s", i)
		x := float64(i)
		study.Inputs = append(study.Inputs, results.Input{Subject: subject, Status: results.OK})
		study.Splits = append(study.Splits, results.Split{Subject: subject, Split: 1, Status: results.OK})
		for n, offset := range offsets {
			row := results.Measures{
				Key:    results.Key{Subject: subject, Split: 1, Arm: results.Recorded},
				Status: results.OK,
			}
			row.Values.Values = map[string]float64{
				hrv.MeanRR: 800 + 10*x + offset.mean,
				hrv.SDSD:   40 + x + offset.sdsd,
				hrv.SD1:    40 + x*x + offset.sdsd,
				hrv.RMSSD:  40 + x + (x-3)*float64(n),
				hrv.SDNN:   40 + x + offset.sdnn,
				hrv.SD2:    40 + x + offset.sd2,
			}
			if n > 0 {
				row.Model = t.derived(n).Model
				row.Arm = results.Derived
				systolic := 175 - 20*float64(n) + x
				diastolic := 120 - 21*float64(n) + 3*x
				row.Systolic = results.Range{Mean: systolic, Min: systolic - 1, Max: systolic + x}
				row.Diastolic = results.Range{Mean: diastolic, Min: diastolic - 2, Max: diastolic + x}
				row.Silent = i < n
			}
			study.Measures = append(study.Measures, row)
		}
	}
	t.Results = study
	t.Validation = study.Validate()
	t.Usable = 7
	return t
}

func TestEachClaimTakesItsOwnNumber(t *testing.T) {
	study := madeUp()
	r := paper.Result{Comparisons: slices.Concat(study.measureClaims(), study.pressureClaims())}
	text := reporttest.Tables(r.Comparison())
	expect.Says(t, text,
		"| Model 1, mean RR less recorded | far too long | 70 | ms | reproduced |",
		"| Model 2, mean RR less recorded | practically 0 | 1 | ms | reproduced |",
		"| Model 3, mean RR less recorded | slightly short | -25 | ms | not reproduced |",
		"| SDSD, Model 1 less Model 3 | above 0 | 7 |",
		"| SDSD, Model 3 less Model 2 | above 0 | 9 |",
		"| SDNN, Model 3 less Model 1 | above 0 | 15 |",
		"| SDNN, Model 1 less Model 2 | above 0 | 2 |",
		"| SD2, Model 3 less Model 1 | above 0 | 28.6 |",
		"| SD2, Model 3 less Model 2 | above 0 | 23 |",
		"| SD2, Model 1 against Model 2 | comparable | -14 | % | reproduced |",
		"| Model 1, lowest systolic of any beat | 140 or more | 154 | mmHg | reproduced |",
		"| Model 1, lowest mean diastolic of a run | 100 or more | 99 | mmHg | reproduced | off by 1.0%; needs 2% |",
		"| Model 1, runs with silent sympathetic activity | 17 (10 of 60) | 14.29 |",
		"| Model 2, highest mean systolic of a run | 190 | 141 | mmHg | not reproduced | off by 25.8%",
		"| Model 2, lowest mean diastolic of a run | 80 | 78 | mmHg | partly | off by 2.5%",
		"| Model 2, highest mean diastolic of a run | 150 | 96 | mmHg | not reproduced | off by 36.0%",
		"| Model 2, runs with silent sympathetic activity | 43 (26 of 60) | 28.57 |",
		"| Model 3, highest systolic of any beat | 130 or less | 127 | mmHg | reproduced |",
		"| Model 3, median swing of systolic in a run | 1-5 | 4 | mmHg | reproduced |",
		"| Model 3, widest swing of diastolic in a run | up to 10 | 8 | mmHg | reproduced |",
		"| Model 3, runs with a diastolic of 60-70 mmHg | 97 (58 of 60) | 57.14 |",
		"| Model 3, lowest mean diastolic of a run | 40 and 50 | 57 | mmHg | not reproduced | off by 14.0%")
	expect.Golden(t, "testdata/claims.txt", text)
}

func TestThePrintedTablesAreTheThesisOwn(t *testing.T) {
	study := madeUp()
	normality, agreement := study.printedTables()
	printed := func(rows pTable) string {
		return fmt.Sprint(paper.Map(rows.cells(), func(c paperpage.PValue) float64 { return c.Printed }))
	}
	expect.Says(t, printed(normality), "[0.0082 0.0296 0.0074 0.0165 0.003 0.3171 0.5 0.0393 0.003 0.3171 0.5 0.0393 "+
		"0.09 0.001 0.5 0.0134 0.1368 0.001 0.5 0.0321 0.003 0.3148 0.5 0.0395]")
	expect.Says(t, printed(agreement),
		"[0 0.0031 0 0 0.0015 0.0142 0 0.0015 0.0142 0.0002 0 0.0002 0.2508 0 0.0002 0 0.0015 0.0139]")

	// Seven differences of one sign have p = 2/128. Those of RMSSD are balanced, and so not rejected.
	r := paper.Result{Comparisons: tableClaims(normality, agreement)}
	expect.Says(t, reporttest.Tables(r.Comparison(), agreement.table("")),
		"| Table 5.1: normality rejected | 14 | 0 | of 24 | not checkable |",
		"| Table 5.2: models rejected | 17 | 15 | of 18 | not checkable |",
		"| measure | column | printed_p | our_p | our_p_bound |", "| sdnn_ms | Model 1 | 0.2508 | 0.0156")
	expect.Golden(t, "testdata/page.txt",
		reporttest.Blocks(paperpage.Thesis{Normality: normality, Agreement: agreement}.Blocks()...))

	expect.Says(t, study.summary(agreement), "7 splits of your recordings, with",
		"17 of 18 comparisons, and on this cohort that is so in 15")
	expect.Omits(t, study.summary(agreement), "failed")
	study.Results.Synthetic = true
	study.Results.SplitLength = 120
	study.Validation.Verdicts = []results.Verdict{{Failed: 1}, {Failed: 2}}
	expect.Says(t, study.summary(agreement), "a synthetic cohort (each of 120 s, where the thesis has 300 s)",
		"Of the 21 runs, 3 failed and are")
}

func TestPressuresOnBothSidesOfTheirLimits(t *testing.T) {
	for want, pressures := range map[paper.Verdict][]float64{
		paper.Reproduced:    {98.1, 150, 203.9},
		paper.Partly:        {97.9, 90.1, 204.1, 219.9},
		paper.NotReproduced: {89.9, 220.1},
		paper.NotCheckable:  {math.NaN()},
	} {
		for _, ours := range pressures {
			if got := pressureClaim("", "", ours, 100, 200); got.Verdict != want {
				t.Errorf("%+v, want %s", got, want)
			}
		}
	}
	near := pressureClaim("", "", 5.9, 1, 5)
	far := pressureClaim("", "", 6.1, 1, 5)
	if near.Verdict != paper.Partly || far.Verdict != paper.NotReproduced {
		t.Errorf("a small swing may be off by 1 mmHg: %+v, %+v", near, far)
	}
}

func TestSharesOfRingsOnBothSidesOfTheirLimits(t *testing.T) {
	ring := []float64{800, 850, 900, 850, 800}
	for rings, want := range map[int]paper.Verdict{
		9: paper.NotReproduced, 10: paper.Partly, 19: paper.Partly, 20: paper.Reproduced,
		40: paper.Reproduced, 41: paper.Partly, 60: paper.Partly, 61: paper.NotReproduced,
	} {
		runs := slices.Concat(slices.Repeat([][]float64{ring}, rings),
			slices.Repeat([][]float64{{800, 800, 800}}, 100-rings))
		if got := ringClaim(1, runs, "", 20, 40); got.Verdict != want || got.Ours != float64(rings) {
			t.Errorf("%d rings: %+v", rings, got)
		}
	}
}

func TestTheProtocolReachesTheStudy(t *testing.T) {
	cohort := data.Demo()
	cohort.Entries = append(cohort.Entries[:1:1], data.Entry{
		Subject: "lost",
		Path:    filepath.Join(t.TempDir(), "absent.txt"),
	})
	protocol := paper.Protocol{Breathing: "4:6", SFMin: 0.04, Start: 30, SplitLength: 100, Origin: data.Origin("file")}
	s := settingsOf(paper.Options{Seed: 5, Protocol: protocol, Input: data.Options{Sheet: "b"}})
	expect.Says(t,
		fmt.Sprintln(s.Seed, s.Fit, s.Input.Sheet, s.Breathing, s.SFMin, s.Start, s.SplitLength, s.Origin), "5 none b 4:6 0.04 30 100 file")

	r, err := Run(t.Context(), paper.Options{
		Seed:     1,
		Workers:  1,
		Cohort:   cohort,
		Protocol: paper.Protocol{SplitLength: 100},
	})
	if err != nil || len(r.Refused) != 1 {
		t.Fatalf("refused %q: %v", r.Refused, err)
	}
	names := paper.Map(r.Tables, func(t table.Table) string { return t.Name })
	slices.Sort(names)
	expect.Says(t, fmt.Sprint(names),
		"[inputs lilliefors measures splits table_5_1 table_5_2 wilcoxon wilcoxon_subjects]")
	reporttest.Recorded(t, "testdata/demo.txt", reporttest.Tables(r.Comparison()))
	expect.Says(t, reporttest.Blocks(r.Page.Blocks[:3]...), "Tables 5.1 and 5.2")
}

func TestEachModelsRingsAreCountedAmongItsOwnRuns(t *testing.T) {
	study := outcome{models: thesisModels()}
	var names []string
	var times []float64
	for n := 1; n <= 3; n++ { // Model n has n runs
		names = append(names, slices.Repeat([]string{study.derived(n).Model}, 2*n)...)
		times = append(times, slices.Repeat([]float64{1, 2}, n)...)
	}
	study.beats = table.Table{}.With(table.Texts("model", names), table.Floats("t_s", times),
		table.Floats("rr_ms", times))
	for i, want := range []string{
		"Model 1 0 of 1; needs 50 to 100",
		"Model 2 0 of 2; needs 5 to 50",
		"Model 3 0 of 3; needs 11 to 50",
	} {
		claim := study.ringClaims()[i]
		expect.Says(t, claim.Item[:len("Model n")]+" "+claim.Note, want)
	}
}

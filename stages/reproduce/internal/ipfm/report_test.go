package ipfm

import (
	"cmp"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/hrvpipeline/hrv-pipeline/data"
	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/expect"
	"github.com/hrvpipeline/hrv-pipeline/models/ipfm"
	"github.com/hrvpipeline/hrv-pipeline/reports/page"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/reporttest"
	"github.com/hrvpipeline/hrv-pipeline/stages/reproduce/internal/paper"
)

// madeUp has n recordings. Each candidate lies at the given nonlinear distance, or else at 20, and at
// twice that in the spectrum. The distances grow by a hundredth with each recording, so that none ties.
func madeUp(n int, distances map[string]float64) (cohort likenesses) {
	for i := range n {
		subject := fmt.Sprint("s", i)
		all := []likeness{{subject: subject, series: recorded, share: math.NaN(), attractor: [3]float64{0.1, 2, 3}}}
		for _, name := range candidates {
			d := cmp.Or(distances[name], 20) * (1 + float64(i)/100)
			all = append(all, likeness{
				subject:   subject,
				series:    name,
				share:     0.5,
				attractor: [3]float64{0.2, 4, 5},
				distance:  [2]float64{d, 2 * d},
			})
		}
		cohort = append(cohort, all)
	}
	return cohort
}

var logisticIsClosest = map[string]float64{"fixed": 50, "gauss": 30, "logistic": 10, "lorenz": 40, "recording twin": 5}

func TestTheTablesAndThePageOfAKnownOutcome(t *testing.T) {
	var r paper.Result
	addClaim(&r, madeUp(9, logisticIsClosest))
	// Nine wins of nine have p = 2/512, which Holm's correction for eleven tests makes 0.04297.
	expect.Says(t, reporttest.Tables(r.Tables...),
		"| series | rival | yardstick | n | n_closer | median_lead_points | p_holm |",
		"| gauss | fixed | nonlinear measures | 9 | 9 | 20.8 | 0.04297 |",
		"| lorenz | gauss | spectrum | 9 | 0 | -20.8 | 0.04297 |",
		"| subject | series | threshold_share |", "| s1 | gauss | 0.5 | 0.2 | 4 | 5 | 30.3 | 60.6 |",
		"| nonlinear_error_pct | spectral_error_pct |\n| recording | 0.1 | 2 | 3 | 0 | 0 |\n| fixed | 0.2 | 4 | 5 | 52 | 104 |")
	expect.Says(t, r.Summary, "These 9 recordings support the claim for logistic. ",
		"is logistic, with a median error of 10.4%", "error of 5.2%")

	var runs []sourceRun
	for i, source := range sources {
		n := float64(i)
		runs = append(runs, sourceRun{
			source:    source,
			mean:      850 + n,
			sdnn:      30 + n,
			rmssd:     20 + n,
			lf:        600 + 120*n,
			hf:        200,
			attractor: [3]float64{n / 10, 4 - n/4, 5 + n},
			beats:     hrv.FromIntervals([]float64{800, 900 + n, 850}),
			spectrum:  hrv.Spectrum{Step: 0.1, Density: []float64{0, 10 + n, 20}},
		})
	}
	addSources(&r, runs, [][3]float64{{0.683, 1, 0.96}, {0.436, 0.9, 1}, {0.4, 1.2, 1.25}, {0.9, 2, 2.1}})
	text := reporttest.Blocks(r.Page.Blocks...)
	expect.Says(t, text,
		"| gauss | 851 | 31 | 21 | 720 | 200 | 0.1 | 3.75 | 6 |",
		"| logistic map | Lyapunov exponent | 0.6931 | 0.683 | 0.683 | 0.703 | true |",
		"| logistic map | information dimension | 1 | 0.96 | 0.97 | 1.03 | false |",
		"| Feigenbaum map | Lyapunov exponent | 0.405 | 0.436 | 0.375 | 0.435 | false |",
		"dimension is 3.75 in an embedding of 4", "between 3.00 and 3.50", "ratio is 3.60, and that of the logistic map is 4.20")
	expect.Golden(t, "testdata/page.txt", reporttest.Tables(r.Comparison())+text)
}

func TestTheSummaryFollowsTheTests(t *testing.T) {
	for want, cohort := range map[string]likenesses{
		"With 8, they can show only a direction": madeUp(8, logisticIsClosest),
		"do not support the claim": madeUp(9,
			map[string]float64{"gauss": 30}), // no better than their twins
		"for logistic and lorenz. In the nonlinear measures, each of these is": madeUp(9,
			map[string]float64{"logistic": 5, "lorenz": 6}),
		"needs recordings": nil,
	} {
		var r paper.Result
		addClaim(&r, cohort)
		expect.Says(t, r.Summary, want)
		expect.Omits(t, r.Summary, "Synthetic")
	}
	r := paper.Result{Page: page.Page{Synthetic: true}}
	addClaim(&r, madeUp(2, nil))
	expect.Says(t, r.Summary+r.Comparisons[0].Note, "says nothing of real HRV", "cannot test the claim")
}

func TestAVerdictOnBothSidesOfItsLimits(t *testing.T) {
	for want, tests := range map[paper.Verdict][]pairedTest{
		paper.Reproduced:    {{lead: 0.1, p: 0.05}},
		paper.Partly:        {{lead: 1, p: 0.051, wins: 75}},
		paper.NotReproduced: {{lead: 1, p: 0.051, wins: 74}, {lead: -1, p: 0.001}},
	} {
		for _, test := range tests {
			if got := test.verdict(100); got != want {
				t.Errorf("%+v is %s", test, got)
			}
		}
	}
}

func TestTheDistancesOfKnownSeries(t *testing.T) {
	recording := likeness{attractor: [3]float64{1, 2, 4}, profile: []float64{0.5, 0.5, 0}}
	other := likeness{attractor: [3]float64{1.1, 1.6, 6.4}, profile: []float64{0.5, 0.25, 0.25}}
	distance := other.distanceFrom(recording)
	expect.Near(t, "the mean of errors of 10, 20 and 60%", distance[nonlinearMetric], 30, 1e-9)
	expect.Near(t, "the share of the power that moved", distance[spectralMetric], 25, 1e-9)
	strengths := likenesses{{{series: "a", share: 1}, {series: "b", share: 9}, {series: "a", share: 4}}}
	expect.Near(t, "the mean over strengths", strengths.each("a", func(l likeness) float64 { return l.share })[0], 2.5, 0)
}

func simulated(t *testing.T, beats int) hrv.Series {
	t.Helper()
	s, err := paper.Simulate(t.Context(), ipfm.New(), 1, "source=gauss", fmt.Sprint("N=", beats))
	if err != nil {
		t.Fatal(err)
	}
	return s.OnClock(0.004)
}

func TestHowMuchOfARecordingIsTaken(t *testing.T) {
	for beats, want := range map[int]int{599: 0, 600: 600, 799: 700, 3200: 3000} {
		target, err := newTarget(simulated(t, beats), 1)
		if (err != nil) != (want == 0) || err == nil && target.beats.Len() != want {
			t.Errorf("of %d beats, %d are taken: %v", beats, target.beats.Len(), err)
		}
	}
	for lost, usable := range map[int]bool{115: true, 125: false} {
		s := simulated(t, 600)
		s.Flags = slices.Concat(slices.Repeat([]hrv.Flag{hrv.Ectopic}, lost), make([]hrv.Flag, 600-lost))
		if _, err := newTarget(s, 1); (err == nil) != usable {
			t.Errorf("with %d of 600 flagged: %v", lost, err)
		}
	}
}

func TestASurrogateKeepsTheValuesAndTheSpectrum(t *testing.T) {
	s := simulated(t, 600)
	twin := surrogateOf(s, 1)
	if slices.Equal(s.RR, twin.RR) || !slices.Equal(slices.Sorted(slices.Values(s.RR)),
		slices.Sorted(slices.Values(twin.RR))) {
		t.Error("a surrogate must have the same values in another order")
	}
	lagOne := func(x []float64) float64 { return stat.Correlation(x[1:], x[:len(x)-1], nil) }
	expect.Near(t, "the correlation of successive intervals", lagOne(twin.RR), lagOne(s.RR), 0.02)

	gappy := hrv.FromIntervals([]float64{1, 800, 1, 900})
	gappy.Flags = []hrv.Flag{hrv.Ectopic, 0, hrv.Ectopic, 0}
	if got := gapsFilled(gappy); !floats.EqualApprox(got, []float64{850, 800, 800, 900}, 1e-9) {
		t.Errorf("the gaps are filled as %v", got)
	}
}

func TestOneRecordingsComparisonIsAsRecorded(t *testing.T) {
	path := filepath.Join(t.TempDir(), "one.txt")
	intervals := strings.Fields(strings.Trim(fmt.Sprintf("%.0f", simulated(t, 600).RR), "[]"))
	if err := os.WriteFile(path, []byte(strings.Join(intervals, "\n")), 0o600); err != nil {
		t.Fatal(err)
	}
	entries := []data.Entry{{Subject: "one", Path: path}, {Subject: "lost", Path: path + ".absent"}}
	var r paper.Result
	matched, err := compareRecordings(t.Context(), paper.Options{Seed: 1, Cohort: data.Cohort{Entries: entries}}, &r)
	if err != nil || len(r.Refused) != 1 || r.Page.Synthetic {
		t.Fatalf("refused %q, synthetic %t: %v", r.Refused, r.Page.Synthetic, err)
	}
	reporttest.Recorded(t, "testdata/likeness.txt", reporttest.Tables(matched.likenessTable()))
	_, err = Run(t.Context(), paper.Options{Cohort: data.Cohort{Entries: entries[1:]}})
	expect.Says(t, fmt.Sprint(err), "no recording could be used", "one.txt.absent")
}

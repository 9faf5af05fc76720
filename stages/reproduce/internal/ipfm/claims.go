package ipfm

import (
	"fmt"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/hrvpipeline/hrv-pipeline/internal/words"
	"github.com/hrvpipeline/hrv-pipeline/reports/stats"
	"github.com/hrvpipeline/hrv-pipeline/stages/reproduce/internal/paper"
)

// leastRecordings is the fewest with which a test can be significant. If all n favour one series,
// Wilcoxon's p is 2/2^n, and Holm's correction for eleven tests leaves that under 5% from n = 9.
const leastRecordings = 9

// pairedTest asks whether one kind of series is closer to the recordings than another.
type pairedTest struct {
	claimed, rival string
	metric         int
	wins           int     // the recordings to which claimed is the closer
	lead           float64 // the median of rival's distance less claimed's, in percentage points
	p              float64 // of Wilcoxon's signed-rank test, after Holm's correction
}

// plannedTests lists the paper's claims by both metrics: a random threshold is closer than a
// fixed one, and each chaotic one closer still. Our own follow: each chaotic one against its twin.
func plannedTests() (tests []pairedTest) {
	for metric := range metricNames {
		tests = append(tests, pairedTest{claimed: "gauss", rival: "fixed", metric: metric})
		for _, source := range chaoticSources {
			tests = append(tests, pairedTest{claimed: source, rival: "gauss", metric: metric})
		}
	}
	for _, source := range chaoticSources {
		tests = append(tests, pairedTest{claimed: source, rival: source + twinSuffix, metric: nonlinearMetric})
	}
	return tests
}

// pairedTests carries out the plannedTests.
func (c likenesses) pairedTests() []pairedTest {
	tests := plannedTests()
	p := make([]float64, len(tests))
	for i, test := range tests {
		claimed := c.distances(test.claimed, test.metric)
		rival := c.distances(test.rival, test.metric)
		p[i] = stats.SignedRank(claimed, rival).P
		leads := floats.SubTo(make([]float64, len(c)), rival, claimed)
		tests[i].lead = stats.Median(leads)
		tests[i].wins = paper.Count(leads, func(lead float64) bool { return lead > 0 })
	}
	for i, corrected := range stats.Holm(p) {
		tests[i].p = corrected
	}
	return tests
}

// verdict is Reproduced for a significant lead, and otherwise Partly for a lead in three recordings of four.
func (t pairedTest) verdict(recordings int) paper.Verdict {
	significant := t.lead > 0 && t.p <= stats.Alpha
	usual := 4*t.wins >= 3*recordings
	return paper.Grade(significant, usual)
}

// claims judges the tests that the paper's claim implies, which are all but those against twins.
func claims(recordings int, tests []pairedTest, synthetic bool) (all []paper.Comparison) {
	for _, t := range tests {
		if strings.HasSuffix(t.rival, twinSuffix) {
			continue
		}
		claim := paper.Comparison{
			Item:    fmt.Sprintf("%s closer than %s, in %s", t.claimed, t.rival, metricNames[t.metric]),
			Printed: "closer",
			Ours:    t.lead,
			Unit:    "points closer",
			Verdict: t.verdict(recordings),
			// This is a cell of a released table, so its p keeps that format and does not go through words.P.
			Note: fmt.Sprintf("in %d of %d recordings; p = %.2g", t.wins, recordings, t.p),
		}
		if synthetic {
			claim.Verdict = paper.NotCheckable
			claim.Note += "; synthetic recordings cannot test the claim"
		}
		all = append(all, claim)
	}
	return all
}

// supported returns the chaotic thresholds that are significantly closer than both the random one
// and their own twins. A spectrum cannot tell chaos from noise, so the nonlinear measures decide.
func supported(recordings int, tests []pairedTest) (sources []string) {
	for _, source := range chaoticSources {
		fails := func(t pairedTest) bool {
			return t.claimed == source && t.metric == nonlinearMetric && t.verdict(recordings) != paper.Reproduced
		}
		if !slices.ContainsFunc(tests, fails) {
			sources = append(sources, source)
		}
	}
	return sources
}

func summarise(matched likenesses, tests []pairedTest) string {
	const criterion = "significantly closer to the recordings than both the random threshold and its own twin, " +
		"which is a series with the same spectrum but no chaos."
	n := len(matched)
	supporters := supported(n, tests)
	var verdict string
	switch {
	case n < leastRecordings:
		verdict = fmt.Sprintf("The tests need %d recordings to reach significance. "+
			"With %d, they can show only a direction.", leastRecordings, n)
	case len(supporters) == 0:
		verdict = fmt.Sprintf("These %d recordings do not support the claim. In the nonlinear measures, "+
			"no chaotic threshold is %s", n, criterion)
	default:
		verdict = fmt.Sprintf("These %d recordings support the claim for %s. In the nonlinear measures, %s is %s",
			n, words.And(supporters), words.Verb(len(supporters), "that threshold", "each of these"), criterion)
	}
	medianError := func(series string) float64 { return stats.Median(matched.distances(series, nonlinearMetric)) }
	medians := paper.Map(sources[:], medianError)
	closest := floats.MinIdx(medians)
	return verdict + fmt.Sprintf(" The threshold that comes closest in the nonlinear measures is %s, "+
		"with a median error of %.1f%%. "+
		"For comparison, noise with a recording's own spectrum and values has a median error of %.1f%%.",
		sources[closest], medians[closest], medianError(recorded+twinSuffix))
}

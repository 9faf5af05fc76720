package results

import (
	"math"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/reports/stats"
)

// Family is a set of measures whose p values are corrected together.
type Family string

// The families.
const (
	Six    Family = "six"    // those by which the thesis (Straub 2018) judges a model
	Unseen Family = "unseen" // those that no fit aims at
	Powers Family = "powers" // the band powers, which are forecast but not otherwise tested
)

// Measures lists the family's members.
func (f Family) Measures() []string {
	switch f {
	case Six:
		return hrv.Names(hrv.ThesisColumns())
	case Unseen:
		return []string{hrv.SampEn, hrv.DFAAlpha1}
	}
	return []string{hrv.VLF, hrv.LF, hrv.HF}
}

// Tests holds one row for each source and measure of the families Six and Unseen.
type Tests struct {
	Wilcoxon   []Agreement
	Lilliefors []Normality
}

// Agreement compares one source's values of a measure with the recorded ones.
type Agreement struct {
	Source
	Measure string
	Family  Family
	stats.SignedRankResult
	PHolm      float64        // within the source's family
	Difference stats.Estimate // the median of simulated less recorded
	// ErrorPct is the median of 100 * |simulated/recorded - 1|, and AbsError that of |simulated - recorded|.
	ErrorPct, AbsError float64
	MarginPct          float64
	Equivalence        stats.Equivalence // of 100 * (simulated/recorded - 1)
}

// Normality is Lilliefors's test of one source's values of a measure.
type Normality struct {
	Source
	Measure string
	stats.LillieforsResult
}

// Agreement finds a row. If there is none, its numbers are NaN.
func (t Tests) Agreement(source Source, measure string) Agreement {
	for _, a := range t.Wilcoxon {
		if a.Source == source && a.Measure == measure {
			return a
		}
	}
	return testAgreement(source, measure, Sample{}, math.NaN())
}

// Normality finds a row. If there is none, its numbers are NaN.
func (t Tests) Normality(source Source, measure string) Normality {
	for _, n := range t.Lilliefors {
		if n.Source == source && n.Measure == measure {
			return n
		}
	}
	return Normality{source, measure, stats.Lilliefors(nil)}
}

// add tests a source's samples, one for each of a family's measures.
func (t *Tests) add(info Info, source Source, family Family, samples []Sample) {
	var rows []Agreement
	for i, measure := range family.Measures() {
		t.Lilliefors = append(t.Lilliefors, Normality{source, measure, stats.Lilliefors(samples[i].Values)})
		if source.Arm != Recorded {
			row := testAgreement(source, measure, samples[i], info.Margin(measure))
			row.Family = family
			rows = append(rows, row)
		}
	}
	holm(rows, func(a *Agreement) (float64, *float64) { return a.P, &a.PHolm })
	t.Wilcoxon = append(t.Wilcoxon, rows...)
}

func testAgreement(source Source, measure string, s Sample, marginPct float64) Agreement {
	differences := s.Differences()
	percents := s.Percents()
	return Agreement{
		Source:           source,
		Measure:          measure,
		SignedRankResult: stats.SignedRank(s.Values, s.Recorded),
		PHolm:            math.NaN(),
		Difference:       stats.MedianInterval(differences, 1-stats.Alpha),
		ErrorPct:         medianError(magnitudes(percents)),
		AbsError:         stats.Median(magnitudes(differences)),
		MarginPct:        marginPct,
		Equivalence:      stats.Equivalent(percents, marginPct),
	}
}

// holm corrects the rows as one family. fields gives a row's p and the place of its corrected p.
func holm[R any](rows []R, fields func(*R) (p float64, corrected *float64)) {
	p := make([]float64, len(rows))
	for i := range rows {
		p[i], _ = fields(&rows[i])
	}
	for i, adjusted := range stats.Holm(p) {
		_, corrected := fields(&rows[i])
		*corrected = adjusted
	}
}

// tendsLower reports whether the first sample of a signed-rank test has the smaller values.
// With no tendency either way, the positive differences would have half of the sum of the ranks.
func tendsLower(r stats.SignedRankResult) bool {
	allRanks := float64(r.N) * float64(r.N+1) / 2
	return r.WPlus < allRanks/2
}

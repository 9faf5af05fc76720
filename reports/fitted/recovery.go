package fitted

import (
	"math"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/reports/results"
	"github.com/hrvpipeline/hrv-pipeline/reports/stats"
	"github.com/hrvpipeline/hrv-pipeline/reports/table"
)

// NotRecorded is the status of a trial whose true values gave no usable run.
const NotRecorded = "not_recorded"

// Recovery is a set of fits to recordings that were simulated from known values.
type Recovery struct {
	Model  string
	Trials []Trial
	// FromPrior says that the true values were drawn from the prior, so that their ranks should be uniform.
	FromPrior bool
}

// Trial is one such fit.
type Trial struct {
	Truth []float64 // for each of Fit's Parameters, then its Combinations
	Fit   Result
}

// Recovered is one parameter in one trial.
type Recovered struct {
	Trial int // from 1
	Truth float64
	Parameter
	// Rank is which of the posterior's RankBins parts holds the truth, from 1. It is zero without a posterior.
	Rank int
}

// Covered reports whether the interval holds the true value.
func (r Recovered) Covered() bool { return r.Low <= r.Truth && r.Truth <= r.High }

// Recoveries is one parameter in all the trials that were fitted.
type Recoveries []Recovered

// ByParameter returns the outcomes for each free parameter, and then for each combination.
func (r Recovery) ByParameter() []Recoveries {
	var groups []Recoveries
	for n, t := range r.Trials {
		for k, p := range slices.Concat(t.Fit.Parameters, t.Fit.Combinations) {
			if k == len(groups) {
				groups = append(groups, nil)
			}
			x := Recovered{Trial: n + 1, Truth: t.Truth[k], Parameter: p}
			if k < len(t.Fit.Posterior.Quantiles) {
				below, _ := slices.BinarySearch(t.Fit.Posterior.Quantiles[k], x.Truth)
				x.Rank = below + 1
			}
			groups[k] = append(groups[k], x)
		}
	}
	return groups
}

// Failed counts the trials without a fit.
func (r Recovery) Failed() (n int) {
	for _, t := range r.Trials {
		if t.Fit.Status != results.OK {
			n++
		}
	}
	return n
}

func (rs Recoveries) percent(holds func(Recovered) bool) float64 {
	n := 0.0
	for _, r := range rs {
		if holds(r) {
			n++
		}
	}
	return 100 * n / float64(len(rs))
}

// CoveragePct is the share of the intervals that hold the true value.
func (rs Recoveries) CoveragePct() float64 { return rs.percent(Recovered.Covered) }

// IdentifiablePct is the share of the fits that called the parameter identifiable.
func (rs Recoveries) IdentifiablePct() float64 {
	return rs.percent(func(r Recovered) bool { return r.Identifiable })
}

// medianPct is the median of a difference, in per cent of the true value.
func (rs Recoveries) medianPct(difference func(Recovered) float64) float64 {
	shares := make([]float64, len(rs))
	for i, r := range rs {
		shares[i] = 100 * difference(r) / math.Abs(r.Truth)
	}
	return stats.Median(shares)
}

// Identifiable joins the outcomes of the parameters and combinations that most
// of their fits called identifiable.
func (r Recovery) Identifiable() Recoveries {
	seldom := func(rs Recoveries) bool { return rs.IdentifiablePct() <= 50 }
	return slices.Concat(slices.DeleteFunc(r.ByParameter(), seldom)...)
}

// Flagged joins the outcomes that their own fit called identifiable. That favours
// narrow intervals, so they tend to cover less than those of Identifiable.
func (r Recovery) Flagged() Recoveries {
	return slices.DeleteFunc(slices.Concat(r.ByParameter()...), func(x Recovered) bool { return !x.Identifiable })
}

// Table sums up each parameter's errors and the coverage of its intervals.
func (r Recovery) Table() table.Table {
	median := func(name string, difference func(Recovered) float64) table.Field[Recoveries] {
		return table.Float(name, func(rs Recoveries) float64 { return rs.medianPct(difference) })
	}
	return table.Build("recovery", r.ByParameter(),
		table.Text("parameter", func(rs Recoveries) string { return rs[0].Name }),
		table.Int("n", func(rs Recoveries) int { return len(rs) }),
		median("median_error_pct", func(r Recovered) float64 { return math.Abs(r.Value - r.Truth) }),
		median("median_bias_pct", func(r Recovered) float64 { return r.Value - r.Truth }),
		median("start_error_pct", func(r Recovered) float64 { return math.Abs(r.Nominal - r.Truth) }),
		median("median_width_pct", func(r Recovered) float64 { return r.High - r.Low }),
		table.Float("coverage_pct", Recoveries.CoveragePct),
		table.Float("identifiable_pct", Recoveries.IdentifiablePct))
}

// TrialTable has a row for each parameter of each trial that was fitted.
func (r Recovery) TrialTable() table.Table {
	return table.Build("trials", slices.Concat(r.ByParameter()...),
		table.Text("parameter", func(r Recovered) string { return r.Name }),
		table.Int("trial", func(r Recovered) int { return r.Trial }),
		table.Float("truth", func(r Recovered) float64 { return r.Truth }),
		table.Float("value", func(r Recovered) float64 { return r.Value }),
		table.Float("low", func(r Recovered) float64 { return r.Low }),
		table.Float("high", func(r Recovered) float64 { return r.High }),
		table.Bool("covered", Recovered.Covered),
		table.Bool("identifiable", func(r Recovered) bool { return r.Identifiable }),
		table.FloatOrNull("rank", func(r Recovered) (float64, bool) { return float64(r.Rank), r.Rank > 0 }))
}

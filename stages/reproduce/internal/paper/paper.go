// Package paper holds what the papers' experiments share: their options, their
// result, and the rules for a verdict.
package paper

import (
	"context"
	"math"

	"gonum.org/v1/gonum/stat"

	"github.com/hrvpipeline/hrv-pipeline/data"
	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/progress"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/reports/table"
)

// Options are the settings of an experiment.
type Options struct {
	Seed uint64
	// Workers is the number of cores to use; zero means all. Results do not depend on it.
	Workers int
	// Trials is the number of random repeats; zero means the Paper's.
	Trials int
	// Cohort holds the user's recordings, if any, and Input says how to read them.
	Cohort data.Cohort
	Input  data.Options
	// Protocol applies only to a Paper that runs the study.
	Protocol Protocol
	// Progress may be nil.
	Progress *progress.Reporter
}

// Protocol changes how the study takes its inputs from a recording. The zero value changes nothing.
type Protocol struct {
	Breathing string // as models.ParseBreathing reads
	SFMin     float64
	Clean     hrv.CleanOptions
	// Start is that of split 1, and SplitLength that of each split, in s. A length of zero means the study's.
	Start, SplitLength float64
	Origin             data.Origin // from which Start, and a cohort table's windows, count
}

// Simulate simulates a model at its defaults, changed by assignments of the form name=value.
func Simulate(ctx context.Context, m models.Model, seed uint64, set ...string) (hrv.Series, error) {
	spec := m.Spec()
	values := spec.Defaults()
	if err := spec.Set(values, set...); err != nil {
		return hrv.Series{}, err
	}
	out, err := m.Simulate(ctx, models.Run{Values: values, Seed: seed})
	return out.Beats, err
}

// MeanDensity is the mean of the bins from lo up to but not including hi.
func MeanDensity(s hrv.Spectrum, lo, hi float64) (mean float64, bins int) {
	const rounding = 1e-9 // keeps a bin that lies exactly on an edge above that edge
	firstBinFrom := func(frequency float64) int {
		return min(len(s.Density), int(math.Ceil((frequency-rounding)/s.Step)))
	}
	band := s.Density[firstBinFrom(lo):firstBinFrom(hi)]
	return stat.Mean(band, nil), len(band)
}

// Map returns f of each item.
func Map[T, U any](items []T, f func(T) U) []U {
	mapped := make([]U, len(items))
	for i, item := range items {
		mapped[i] = f(item)
	}
	return mapped
}

// Count returns the number of items that pass.
func Count[T any](items []T, pass func(T) bool) (n int) {
	for _, item := range items {
		if pass(item) {
			n++
		}
	}
	return n
}

// Floats returns a column for each name, whose values get gives by the name's position.
func Floats[R any](names []string, get func(row R, k int) float64) (fields []table.Field[R]) {
	for k, name := range names {
		fields = append(fields, table.Float(name, func(row R) float64 { return get(row, k) }))
	}
	return fields
}

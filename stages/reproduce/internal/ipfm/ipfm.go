// Package ipfm tests the claim of Lak and others that chaotic thresholds in the
// integral pulse frequency modulation model resemble real HRV best.
//
// The paper prints no number, so the test is ours. With each threshold, the model is
// matched to each recording's mean and band powers (match.go). The series that result,
// and surrogates of them without chaos (surrogate.go), are compared with the recording in
// what was not matched (likeness.go). Paired tests over the recordings then give the
// verdicts (claims.go). Whether or not there are recordings, sources.go describes the five
// thresholds, and checks the nonlinear estimators on systems whose values are known.
// report.go lays the results out.
package ipfm

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/data"
	"github.com/hrvpipeline/hrv-pipeline/internal/parallel"
	"github.com/hrvpipeline/hrv-pipeline/models/ipfm"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/cohort"
	"github.com/hrvpipeline/hrv-pipeline/stages/reproduce/internal/paper"
)

// Citation names the paper.
var Citation = ipfm.New().Spec().Citation

// Run tests the claim on the recordings, if any, and describes the five thresholds.
func Run(ctx context.Context, o paper.Options) (paper.Result, error) {
	var r paper.Result
	matched, err := compareRecordings(ctx, o, &r)
	if err != nil {
		return r, err
	}
	addClaim(&r, matched)

	runs := make([]sourceRun, len(sources))
	known := make([][3]float64, len(knownSystems))
	err = parallel.Each(ctx, o.Workers, len(runs)+len(known), func(ctx context.Context, i int) (err error) {
		if i < len(runs) {
			runs[i], err = defaultRun(ctx, sources[i], o.Seed)
			return err
		}
		system := i - len(runs)
		known[system], err = knownSystems[system].estimate(ctx)
		return err
	})
	if err != nil {
		return r, err
	}
	addSources(&r, runs, known)
	return r, nil
}

// compareRecordings compares each of the user's recordings with the model. It lists
// in r those that it cannot use, and notes there whether any that it used is synthetic.
func compareRecordings(ctx context.Context, o paper.Options, r *paper.Result) (likenesses, error) {
	entries := o.Cohort.Entries
	synthetic := make([]bool, len(entries))
	compareOne := func(ctx context.Context, i int, recording data.Recording) ([]likeness, error) {
		compared, err := compare(ctx, entries[i].Subject, recording.Series, o.Seed)
		synthetic[i] = err == nil && (entries[i].Synthetic || recording.Synthetic)
		return compared, err
	}
	reader := cohort.Reader{Input: o.Input, Workers: o.Workers, Progress: o.Progress}
	all, refused, err := cohort.Map(ctx, reader, data.Cohort{Entries: entries}, compareOne)
	r.Refused = paper.Map(refused, data.Omitted.String)
	r.Page.Synthetic = slices.Contains(synthetic, true)
	if len(all) == 0 && len(refused) > 0 {
		const mostReasons = 5
		reasons := r.Refused[:min(len(refused), mostReasons)]
		err = fmt.Errorf("no recording could be used: %s", strings.Join(reasons, "\n"))
	}
	return all, err
}

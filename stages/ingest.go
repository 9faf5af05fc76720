package stages

import (
	"context"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/data"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/cohort"
)

// ingest says what was found of the cohort, and hands on the reading of this
// shard's recordings. They are read anew on every run: that is how changed content is noticed.
func (r *run) ingest(context.Context) error {
	r.tellCohort()
	r.head.Omitted = cohort.Omitted(r.Cohort)
	r.read = func(ctx context.Context, use cohort.Use) error { return r.reader().Each(ctx, r.entries, use) }
	return nil
}

func (r *run) reader() cohort.Reader {
	return cohort.Reader{Input: r.Settings.Input, Workers: r.Workers, Progress: r.Progress}
}

// tellCohort says what was left out in finding the cohort.
func (r *run) tellCohort() {
	lines := func(verb string, omitted []data.Omitted) (out []string) {
		for _, o := range omitted {
			out = append(out, verb+o.String())
		}
		return out
	}
	cohort.List(r.Progress.Note, append(slices.Clone(r.Cohort.Notes), lines("skipped ", r.Cohort.Skipped)...), "inputs")
	cohort.List(r.Progress.Warn, lines("refused ", r.Cohort.Refused), "inputs")
}

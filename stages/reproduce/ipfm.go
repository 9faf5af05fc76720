package reproduce

import (
	"context"
	"errors"
	"fmt"
	"math"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/internal/parallel"
	"github.com/hrvpipeline/hrv-pipeline/models/ipfm"
	"github.com/hrvpipeline/hrv-pipeline/reports/stats"
)

func init() {
	register(Paper{
		Name:       "ipfm",
		Title:      "Fixed, random and chaotic thresholds in the IPFM model",
		Citation:   ipfm.New().Spec().Citation,
		Recordings: "resting recordings of 600 beats or more, on which to test that chaotic thresholds resemble them best",
		run:        runIpfm,
	})
}

func runIpfm(ctx context.Context, o Options) (Result, error) {
	var r Result
	cohort, err := ipfmRecordings(ctx, o, &r)
	if err != nil {
		return r, err
	}
	if len(cohort) == 0 {
		r.Summary = "The paper prints no parameter and no number. Its one claim, that chaotic thresholds resemble real HRV best, needs recordings: name some after `reproduce ipfm`. " +
			"Below are the five thresholds at our assumed parameters, and the estimators on systems whose values are known."
		r.Comparisons = []Comparison{{Item: "Chaotic thresholds resemble real HRV best", Printed: "claimed", Ours: math.NaN(), Verdict: NotCheckable, Note: "no recording was given"}}
	} else {
		contests := cohort.contests()
		r.Summary, r.Comparisons = ipfmSummary(cohort, contests), ipfmComparisons(len(cohort), contests)
		ipfmClaimPage(&r, cohort, contests)
	}

	runs, known := make([]ipfmRun, len(ipfmSources)), make([][3]float64, len(ipfmKnownSystems))
	err = parallel.Each(ctx, o.Workers, len(runs)+len(known), func(ctx context.Context, i int) (err error) {
		if i < len(runs) {
			runs[i], err = ipfmDefaultRun(ctx, ipfmSources[i], o.Seed)
		} else {
			known[i-len(runs)], err = ipfmKnownSystems[i-len(runs)].estimate(ctx)
		}
		return err
	})
	if err != nil {
		return r, err
	}
	ipfmSourcesPage(&r, runs, known)
	return r, nil
}

// ipfmRecordings compares each of the user's recordings with the model, and lists in r those that it cannot.
func ipfmRecordings(ctx context.Context, o Options, r *Result) (ipfmCohort, error) {
	entries := o.Cohort.Entries
	if len(entries) == 0 {
		return nil, nil
	}
	task := o.Progress.Start("matching thresholds to recordings", len(entries))
	defer task.Done()
	compared, failures, synthetic := make(ipfmCohort, len(entries)), make([]error, len(entries)), make([]bool, len(entries))
	err := parallel.Each(ctx, o.Workers, len(entries), func(ctx context.Context, i int) error {
		defer task.Add(1)
		recording, err := entries[i].Read(ctx, o.Input)
		if failures[i] = err; err == nil {
			synthetic[i] = entries[i].Synthetic || recording.Synthetic
			if compared[i], err = ipfmCompare(ctx, entries[i].Subject, recording.Series, o.Seed); err != nil {
				failures[i] = fmt.Errorf("%s: %w", entries[i].Path, err)
			}
		}
		return ctx.Err()
	})
	if err != nil {
		return nil, err
	}
	var cohort ipfmCohort
	for i, failure := range failures {
		if failure != nil {
			r.Refused = append(r.Refused, failure.Error())
			continue
		}
		cohort, r.Page.Synthetic = append(cohort, compared[i]), r.Page.Synthetic || synthetic[i]
	}
	if len(cohort) == 0 {
		return nil, fmt.Errorf("no recording could be used: %w", errors.Join(failures[:min(len(failures), 5)]...))
	}
	return cohort, nil
}

func ipfmComparisons(recordings int, contests []ipfmContest) []Comparison {
	var comparisons []Comparison
	for _, c := range contests {
		printed := "closer"
		if strings.HasSuffix(c.rival, ipfmTwinOf) {
			printed = "implied"
		}
		comparisons = append(comparisons, Comparison{
			Item: fmt.Sprintf("%s closer than %s, in %s", c.claimed, c.rival, ipfmYardsticks[c.yardstick]), Printed: printed,
			Ours: c.lead, Unit: "points closer", Verdict: c.verdict(recordings),
			Note: fmt.Sprintf("in %d of %d recordings; p = %.2g", c.wins, recordings, c.p),
		})
	}
	return comparisons
}

func ipfmSummary(cohort ipfmCohort, contests []ipfmContest) string {
	// A spectrum cannot tell chaos from noise, so the nonlinear measures decide.
	won := map[string]int{}
	for _, c := range contests {
		if c.verdict(len(cohort)) == Reproduced && c.yardstick == 0 {
			won[c.claimed]++
		}
	}
	var supporters []string
	for _, source := range ipfmSources[2:] {
		if won[source] == 2 {
			supporters = append(supporters, source)
		}
	}
	var summary string
	switch {
	case len(cohort) < 9:
		summary = fmt.Sprintf("The tests need nine recordings to reach significance, and have %d, so they show only a direction.", len(cohort))
	case supporters == nil:
		summary = fmt.Sprintf("These %d recordings do not support the claim: in the nonlinear measures no chaotic threshold beats both the random one and its own twin, which has the same spectrum without the chaos.", len(cohort))
	default:
		summary = fmt.Sprintf("These %d recordings support the claim for %s: in the nonlinear measures it beats both the random threshold and its own twin, which has the same spectrum without the chaos.",
			len(cohort), strings.Join(supporters, " and "))
	}
	closest, least := "", math.Inf(1)
	for _, source := range ipfmSources {
		if d := stats.Median(cohort.distances(source, 0)); d < least {
			closest, least = source, d
		}
	}
	return summary + fmt.Sprintf(" The closest threshold in the nonlinear measures is %s, with a median error of %.1f%%. Noise with the recording's own spectrum and values has %.1f%%.",
		closest, least, stats.Median(cohort.distances(ipfmRecorded+ipfmTwinOf, 0)))
}

// Package ipfm tests the claim of Lak and others that chaotic thresholds resemble real HRV best.
package ipfm

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/hrvpipeline/hrv-pipeline/data"
	"github.com/hrvpipeline/hrv-pipeline/internal/parallel"
	"github.com/hrvpipeline/hrv-pipeline/models/ipfm"
	"github.com/hrvpipeline/hrv-pipeline/reports/stats"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/cohort"
	"github.com/hrvpipeline/hrv-pipeline/stages/reproduce/internal/paper"
)

// Citation names the paper.
var Citation = ipfm.New().Spec().Citation

// Run tests the claim on the recordings, if any, and describes the five thresholds.
func Run(ctx context.Context, o paper.Options) (paper.Result, error) {
	var r paper.Result
	matched, err := recordings(ctx, o, &r)
	if err != nil {
		return r, err
	}
	if len(matched) == 0 {
		r.Summary = "The paper prints no parameter and no number. Its one claim, that chaotic thresholds resemble real HRV best, needs recordings: name some after `reproduce ipfm`. " +
			"Below are the five thresholds at our assumed parameters, and the estimators on systems whose values are known."
		r.Comparisons = []paper.Comparison{{Item: "Chaotic thresholds resemble real HRV best", Printed: "claimed", Ours: math.NaN(), Verdict: paper.NotCheckable, Note: "no recording was given"}}
	} else {
		contests := matched.contests()
		r.Summary, r.Comparisons = summarise(matched, contests), claims(len(matched), contests, r.Page.Synthetic)
		r.Summary += paper.Either(r.Page.Synthetic, " The recordings are synthetic, so this says nothing of real HRV.", "")
		claimPage(&r, matched, contests)
	}

	runs := make([]sourceRun, len(sources))
	known := make([][3]float64, len(knownSystems))
	err = parallel.Each(ctx, o.Workers, len(runs)+len(known), func(ctx context.Context, i int) (err error) {
		if i < len(runs) {
			runs[i], err = defaultRun(ctx, sources[i], o.Seed)
		} else {
			known[i-len(runs)], err = knownSystems[i-len(runs)].estimate(ctx)
		}
		return err
	})
	if err != nil {
		return r, err
	}
	sourcesPage(&r, runs, known)
	return r, nil
}

// recordings compares each of the user's recordings with the model, and lists in r those that it cannot.
func recordings(ctx context.Context, o paper.Options, r *paper.Result) (likenesses, error) {
	entries := o.Cohort.Entries
	reader := cohort.Reader{Input: o.Input, Workers: o.Workers, Progress: o.Progress}
	synthetic := make([]bool, len(entries))
	all, refused, err := cohort.Map(ctx, reader, data.Cohort{Entries: entries}, func(ctx context.Context, i int, recording data.Recording) ([]likeness, error) {
		compared, err := compare(ctx, entries[i].Subject, recording.Series, o.Seed)
		synthetic[i] = err == nil && (entries[i].Synthetic || recording.Synthetic)
		return compared, err
	})
	r.Refused, r.Page.Synthetic = paper.Map(refused, data.Omitted.String), slices.Contains(synthetic, true)
	if len(all) == 0 && len(refused) > 0 {
		err = fmt.Errorf("no recording could be used: %s", strings.Join(r.Refused[:min(len(refused), 5)], "\n"))
	}
	return all, err
}

// claims are the contests that the paper holds. Those against twins are ours.
func claims(recordings int, contests []contest, synthetic bool) (all []paper.Comparison) {
	for _, c := range contests {
		claim := paper.Comparison{
			Item: fmt.Sprintf("%s closer than %s, in %s", c.claimed, c.rival, yardsticks[c.yardstick]), Printed: "closer",
			Ours: c.lead, Unit: "points closer", Verdict: c.verdict(recordings),
			Note: fmt.Sprintf("in %d of %d recordings; p = %.2g", c.wins, recordings, c.p),
		}
		if synthetic {
			claim.Verdict = paper.NotCheckable
			claim.Note = claim.Note + "; synthetic recordings cannot test the claim"
		}
		if !strings.HasSuffix(c.rival, twinSuffix) {
			all = append(all, claim)
		}
	}
	return all
}

func summarise(matched likenesses, contests []contest) string {
	// A spectrum cannot tell chaos from noise, so the nonlinear measures decide.
	supporters := slices.DeleteFunc(slices.Clone(sources[2:]), func(source string) bool {
		return slices.ContainsFunc(contests, func(c contest) bool {
			return c.claimed == source && c.yardstick == 0 && c.verdict(len(matched)) != paper.Reproduced
		})
	})
	var summary string
	switch {
	case len(matched) < 9:
		summary = fmt.Sprintf("The tests need nine recordings to reach significance, and have %d, so they show only a direction.", len(matched))
	case len(supporters) == 0:
		summary = fmt.Sprintf("These %d recordings do not support the claim: in the nonlinear measures no chaotic threshold beats both the random one and its own twin, which has the same spectrum without the chaos.", len(matched))
	default:
		summary = fmt.Sprintf("These %d recordings support the claim for %s: in the nonlinear measures it beats both the random threshold and its own twin, which has the same spectrum without the chaos.",
			len(matched), strings.Join(supporters, " and "))
	}
	medians := paper.Map(sources[:], func(source string) float64 { return stats.Median(matched.distances(source, 0)) })
	return summary + fmt.Sprintf(" The closest threshold in the nonlinear measures is %s, with a median error of %.1f%%. Noise with the recording's own spectrum and values has %.1f%%.",
		sources[floats.MinIdx(medians)], floats.Min(medians), stats.Median(matched.distances(recorded+twinSuffix, 0)))
}

package stages

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/shareddata"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/models/stochastic"
	"github.com/hrvpipeline/hrv-pipeline/reports/stats"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/protocol"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/stretch"
)

// targetTable gathers figures, each beside what it must reach.
type targetTable struct {
	*testing.T
	rows strings.Builder
}

func (table *targetTable) add(what string, figure, least, most float64, rival string) {
	table.Helper()
	fmt.Fprintf(&table.rows, "| %s | %.2f | %s |\n", what, figure, rival)
	if !(figure >= least && figure <= most) {
		table.Errorf("%s: %.3f is outside %g to %g", what, figure, least, most)
	}
}

func TestStochasticServesEveryKindOfBreathing(t *testing.T) {
	shareddata.Slow(t)
	table := &targetTable{T: t}
	table.measuredBreathing()
	table.restAndSlowPace()
	table.restTwice()
	shareddata.Publish(t, "driven", `# The stochastic model across kinds of breathing

Does a fit of the [stochastic model](../models/stochastic.md) still hold when the same person breathes in another way? This page
tests that on three [public cohorts](../glossary.md#the-public-cohorts). **All of these recordings were in view when the model's
constants were chosen**, so they are no blind test.

- In **marsh**, breathing was recorded. People breathed freely for the first 180 s. Their later breathing includes two *sweeps*, in
  which the rate rose from 6 to 33 a minute and later fell back, and a *slow minute* at 8 a minute. The stretch of 180-355 s
  includes the rising sweep. We read this protocol from the recordings.
- In **paced-breathing**, people were recorded at rest, and while they followed a guide at 4 breaths a minute.
- In **nsr2db**, each person gives two consecutive *splits*, or stretches, of five minutes from a quiet part of a Holter recording.

The table has three kinds of figure. Its last column gives other figures with which to compare them.

- A **share** says how much of the intervals' variance above 0.04 Hz the model predicts from the measured breath alone, in a stretch
  that it was not fitted to. A perfect prediction has a share of 1. The first row is a median over the people, and the second is a
  median over all three stretches of all the people.
- A **ratio**, one value "over" another, is a median over the people. It is 1 if the two agree. The *swing* in the fourth row is the
  longest interval of the [mean breath](../glossary.md#measures) less the shortest.
- An **ICC**, or intraclass correlation, says how well a value repeats in the same person, and is 1 at best. It is computed from the
  logarithms of the values of two stretches, each fitted by itself. For marsh, these are the free breathing and the rising sweep.
  The last row uses every fit, whether or not it is [adequate](../glossary.md#models-and-fits).

`+"`rsa`"+` is the root mean square swing of the intervals with breathing, at the person's own rate. `+"`rsa12`"+` is the swing that the fitted
model gives at 12 breaths a minute. [RMSSD](../glossary.md#measures) is a plain measure, which needs no model.

| Figure | Value | Beside it |
| --- | --: | --- |
`+table.rows.String())
}

func cutAt(t *testing.T, recording hrv.Series, from, to float64, paced models.Breathing) protocol.Split {
	t.Helper()
	split := protocol.Cut{Options: stretch.Options{Start: from, Breathing: paced}, Length: to - from, Count: 1}.Splits(recording)[0]
	if split.Status != protocol.OK {
		t.Fatal(split.Reason)
	}
	return split
}

func (table *targetTable) measuredBreathing() {
	m := stochastic.New()
	var next, changed, unfitted []float64
	var swing, standard, rmssd pairs
	for _, entry := range publicCohort(table, "marsh/windows.csv").Entries {
		if entry.Condition != "free1" {
			continue
		}
		recording := seriesOf(table, entry)
		at := func(from, to float64) protocol.Split { return cutAt(table.T, recording, from, to, models.Breathing{}) }
		free, swept := at(5, 180), at(185, 298)
		r, first := fitStochastic(table, free.Observe(m, 1))
		_, second := fitStochastic(table, swept.Observe(m, 1))
		share := func(v models.Values, split protocol.Split) float64 {
			return float64(protocol.Follow(m, v, split).Explained)
		}
		next, unfitted = append(next, share(r.Values, at(180, 355))), append(unfitted, share(m.Derive(free.Inputs), at(180, 355)))
		changed = append(changed, share(r.Values, swept), share(r.Values, at(422, 480)), share(r.Values, at(602, 715)))
		swing, standard = swing.with(first["rsa"].Value, second["rsa"].Value), standard.with(first["rsa12"].Value, second["rsa12"].Value)
		rmssd = rmssd.with(rmssdOf(free.Beats), rmssdOf(swept.Beats))
	}
	table.add(fmt.Sprintf("marsh, %d people fitted on 5-180 s: the share of 180-355 s", len(next)), stats.Median(next), 0.38, 1,
		fmt.Sprintf("The defaults, with no fit: %.2f", stats.Median(unfitted)))
	table.add("The same fits: the share of the two sweeps and the slow minute", stats.Median(changed), 0.5, 1, "")
	table.add("marsh: ICC of `rsa12` between free and swept breathing", standard.icc(), 0.8, 1, fmt.Sprintf("`rsa` %.2f; RMSSD %.2f", swing.icc(), rmssd.icc()))
}

func (table *targetTable) restAndSlowPace() {
	m := stochastic.New()
	atRest, paced := map[string]protocol.Split{}, map[string]protocol.Split{}
	var subjects []string
	for _, entry := range publicCohort(table, "paced-breathing/conditions.csv").Entries {
		if entry.Breathing.IsZero() {
			atRest[entry.Subject] = cutAt(table.T, seriesOf(table, entry), 0, 280, entry.Breathing)
		} else {
			subjects, paced[entry.Subject] = append(subjects, entry.Subject), cutAt(table.T, seriesOf(table, entry), 0, 190, entry.Breathing)
		}
	}
	var swings, levels, plainLevels []float64
	var standard pairs
	for _, subject := range subjects {
		slow := paced[subject]
		r, first := fitStochastic(table, atRest[subject].Observe(m, 1))
		_, second := fitStochastic(table, slow.Observe(m, 1))
		arms, err := protocol.Simulation{Model: m, Obs: slow.Observe(m, 1), Split: slow}.Arms(table.Context(), protocol.Request{Values: r.Values})
		must(table, err)
		swings = append(swings, arms[0].Breath.Swing()/slow.Breath.Swing())
		levels, plainLevels = append(levels, second["rsa12"].Value/first["rsa12"].Value), append(plainLevels, second["rsa"].Value/first["rsa"].Value)
		standard = standard.with(first["rsa12"].Value, second["rsa12"].Value)
	}
	table.add(fmt.Sprintf("paced-breathing, %d people: the swing that a fit made at rest gives at 4 breaths a minute, over the recorded swing", len(subjects)),
		stats.Median(swings), 0.8, 1.2, "")
	table.add("The same people: `rsa12` at 4 a minute, over that at rest", stats.Median(levels), 0.8, 1.25,
		fmt.Sprintf("`rsa` %.2f. The ICC of `rsa12` between the two is only %.2f", stats.Median(plainLevels), standard.icc()))
}

func (table *targetTable) restTwice() {
	var swing, standard, rmssd pairs
	for _, entry := range publicCohort(table, "nsr2db-rr/10min").Entries {
		recording := seriesOf(table, entry)
		a, b := cutAt(table.T, recording, 0, 300, models.Breathing{}), cutAt(table.T, recording, 300, 600, models.Breathing{})
		_, first := fitStochastic(table, a.Observe(stochastic.New(), 1))
		_, second := fitStochastic(table, b.Observe(stochastic.New(), 1))
		swing, standard = swing.with(first["rsa"].Value, second["rsa"].Value), standard.with(first["rsa12"].Value, second["rsa12"].Value)
		rmssd = rmssd.with(rmssdOf(a.Beats), rmssdOf(b.Beats))
	}
	table.add(fmt.Sprintf("nsr2db, %d people: ICC of `rsa12` between two splits, adequate or not", len(rmssd[0])), standard.icc(), 0.6, 1,
		fmt.Sprintf("`rsa` %.2f; RMSSD %.2f", swing.icc(), rmssd.icc()))
}

// offeredAcrossSeeds counts the fits that offer for quoting what most seeds offer for their recording.
func offeredAcrossSeeds(t *testing.T) string {
	t.Helper()
	const seeds = 5
	spec := stochastic.New().Spec()
	entries := publicCohort(t, "cves/sit-stand").Entries
	var fits, usual, steadySeries, series int
	for _, entry := range entries {
		split := protocol.Cut{Length: 280, Count: 1}.Splits(seriesOf(t, entry))[0]
		if split.Status != protocol.OK || series == len(some(entries[:20], 3)) {
			continue
		}
		offers, most := map[string]int{}, 0
		for seed := range uint64(seeds) {
			_, values := fitStochastic(t, split.Observe(stochastic.New(), seed+1))
			offered := slices.DeleteFunc(slices.Clone(spec.Reportable), func(name string) bool { return !values[name].Identifiable || values[name].AtBound })
			offers[fmt.Sprint(offered)]++
			most = max(most, offers[fmt.Sprint(offered)])
		}
		fits, usual, series = fits+seeds, usual+most, series+1
		if most == seeds {
			steadySeries++
		}
	}
	if 10*usual < 9*fits {
		t.Errorf("only %d of %d fits offer the usual quantities", usual, fits)
	}
	return fmt.Sprintf("| cves with pressure, five seeds: fits that offer for quoting what most seeds do | %d of %d |\n"+
		"| The same: series in which all five agree | %d of %d |\n", usual, fits, steadySeries, series)
}

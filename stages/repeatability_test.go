package stages

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/hrvpipeline/hrv-pipeline/data"
	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/expect"
	"github.com/hrvpipeline/hrv-pipeline/internal/rng"
	"github.com/hrvpipeline/hrv-pipeline/internal/shareddata"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/models/stochastic"
	"github.com/hrvpipeline/hrv-pipeline/reports/contrast"
	"github.com/hrvpipeline/hrv-pipeline/reports/repeatability"
	"github.com/hrvpipeline/hrv-pipeline/reports/repeatpage"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/cohorttest"
)

// studyOfSplits fits the stochastic model to so many splits of each entry.
func studyOfSplits(t *testing.T, entries []data.Entry, splits int, seconds float64) (Summary, string) {
	t.Helper()
	study := Study{Cohort: data.Cohort{Entries: entries}, Models: []models.Resting{stochastic.New()}, Settings: DefaultSettings(), Out: t.TempDir()}
	study.Settings.Splits, study.Settings.SplitLength = splits, seconds
	summary, err := Run(t.Context(), study)
	must(t, err)
	return summary, study.Out
}

func TestHowParametersRepeatOnPublicCohorts(t *testing.T) {
	shareddata.Slow(t)
	page := "# How the stochastic model's parameters repeat\n\nDoes a parameter of the [stochastic model](../models/stochastic.md) come out alike when the same person is fitted twice, and does it\n" +
		"tell more than a plain measure of HRV? This page answers for two [public cohorts](../glossary.md#the-public-cohorts): nsr2db, which\n" +
		"has intervals alone, and cves, which has systolic pressures too. Both were in view when the model's\n" +
		"[priors](../glossary.md#models-and-fits) were chosen.\n\n" +
		"`pipeline run --models stochastic` fits two consecutive *splits*, or stretches, of each recording. The parameters' rows below come from\n" +
		"its table [`repeatability`](../statistics.md#what-a-parameter-is-worth-repeatability). Two splits of one recording share their\n" +
		"electrodes and time of day, so separate visits would agree less well.\n\n" +
		"`rsa` is the swing of the intervals with breathing, and `rsa12` is the swing that the fitted model gives at 12 breaths a minute.\n" +
		"`fR` is the breathing rate, estimated from the beats. `brs` is the model's baroreflex gain. The [glossary](../glossary.md#measures)\n" +
		"defines the plain measures.\n\n" +
		"- **People** counts those who have two values. A parameter's value counts only if its fit is [adequate](../glossary.md#models-and-fits).\n" +
		"- **ICC** is the intraclass correlation between a person's two values. It is 1 for a value that repeats exactly, and is usually\n" +
		"  called poor under 0.4.\n" +
		"- **Rival** is the plain measure that correlates most with the parameter. The next two columns give the rival's own ICC, and its\n" +
		"  correlation with the parameter.\n" +
		"- **ICC beyond the rival** is the ICC of the part of the parameter that the rival does not explain. The low end of its 95% interval\n" +
		"  is in brackets.\n" +
		"- **Beyond mean RR, SDNN and RMSSD too** is the same for the part that neither the rival nor those three measures explain.\n\n" +
		"A parameter is said to tell more than a plain measure only if it may be quoted, and both of those low ends are at least 0.4.\n"
	for _, c := range []struct {
		title, folder string
		seconds       float64
		parameters    []string
		plain         string
	}{
		{"At rest: nsr2db's ten-minute cuts", "nsr2db-rr/10min", 300, []string{"rsa12", "rsa", "fR"}, hrv.RMSSD},
		{"With pressure: cves's sit-stand series", "cves/sit-stand", 140, []string{"brs", "rsa12"}, hrv.BRSAlpha},
	} {
		summary, out := studyOfSplits(t, some(publicCohort(t, c.folder).Entries, 10), 2, c.seconds)
		rows := summary.Validation.Repeatability
		page += fmt.Sprintf("\n## %s\n\nThe splits last %g s. The report says: %q\n\n", c.title, c.seconds, repeatpage.Sentence(rows)) +
			"| Quantity | People | ICC (95% interval) | Rival | Its ICC | Correlation | ICC beyond the rival (low end) | Beyond mean RR, SDNN and RMSSD too |\n" +
			"| --- | --: | --: | --- | --: | --: | --: | --: |\n"
		for _, name := range c.parameters {
			r := rows[slices.IndexFunc(rows, func(r repeatability.Row) bool { return r.Parameter == name })]
			page += fmt.Sprintf("| `%s` | %d | %.2f (%.2f to %.2f) | %s | %.2f | %.2f | %.2f (%.2f) | %.2f (%.2f) |\n",
				name, r.N, r.ICC.Value, r.ICC.Low, r.ICC.High, r.Rival.Label, r.RivalICC, r.Correlation,
				r.BeyondRival.Value, r.BeyondRival.Low, r.BeyondBasics.Value, r.BeyondBasics.Low)
			if want := iccOfPairs(summary.Results, name); !(math.Abs(r.ICC.Value-want) < 1e-9) {
				t.Errorf("%s: the ICC of %s is %g, and that of the table parameters %g", c.folder, name, r.ICC.Value, want)
			}
		}
		var fits []repeatability.Fit
		for _, row := range summary.Validation.Rows(results.Source{Arm: results.Recorded}) {
			fits = append(fits, repeatability.Fit{Subject: row.Subject, Value: row.Value(c.plain)})
		}
		column, _ := hrv.ColumnOf(c.plain)
		r := repeatability.Assess("", "", fits, repeatability.Plain{})[0]
		page += fmt.Sprintf("| %s, with no model | %d | %.2f (%.2f to %.2f) | | | | | |\n", column.Label, r.N, r.ICC.Value, r.ICC.Low, r.ICC.High)

		report, err := os.ReadFile(filepath.Join(out, "report.md"))
		must(t, err)
		if !strings.Contains(string(report), "more than a plain measure") {
			t.Errorf("%s: the report does not say what the parameters are worth", c.folder)
		}
	}
	shareddata.Publish(t, "repeatability", page)
}

// iccOfPairs is the one-way ICC of two readings a person, from the variances of their sums and differences.
func iccOfPairs(s results.Study, parameter string) float64 {
	readings := map[string][]float64{}
	for _, p := range s.Parameters {
		adequate := slices.ContainsFunc(s.Fits, func(f results.Fit) bool { return f.Subject == p.Subject && f.Split == p.Split && f.Adequate })
		if p.Parameter == parameter && adequate && !p.Held {
			readings[p.Subject] = append(readings[p.Subject], math.Log(p.Value))
		}
	}
	var n, sums, squaredSums, squaredDifferences float64
	for _, x := range readings {
		if len(x) == 2 {
			n, sums = n+1, sums+x[0]+x[1]
			squaredSums, squaredDifferences = squaredSums+(x[0]+x[1])*(x[0]+x[1]), squaredDifferences+(x[0]-x[1])*(x[0]-x[1])
		}
	}
	between, within := (squaredSums-sums*sums/n)/(n-1), squaredDifferences/n
	return (between - within) / (between + within)
}

// Everybody's breathing rate is drawn alike, but the weaker the sinus arrhythmia, the more a fit's rate is the prior's.
func TestAGroupWithLittleSinusArrhythmiaGivesNoFalseFindingInTheBreathingRate(t *testing.T) {
	shareddata.Slow(t)
	const people, cohorts, groupSize = 40, 300, 10
	strengths := []float64{1, 0.3, 0.1}
	dir, stream := t.TempDir(), rng.New(1)
	var entries []data.Entry
	for i := range people {
		own := cohorttest.Draw(stream)
		for _, strength := range strengths {
			person, path := own, filepath.Join(dir, fmt.Sprint(i, "-", strength, ".csv"))
			person.Arrhythmia *= strength
			person.Write(t, path, stream, 302, 0)
			entries = append(entries, data.Entry{Subject: fmt.Sprint(i, " ", strength), Path: path})
		}
	}
	summary, _ := studyOfSplits(t, entries, 1, 300)
	pool := map[string]contrast.Recording{}
	for _, r := range summary.Results.Recordings(summary.Validation.People) {
		r.Measures = []hrv.Measures{{}}
		r.Parameters = slices.DeleteFunc(r.Parameters, func(p contrast.Parameter) bool { return p.Name != "fR" })
		pool[r.Subject] = r
	}
	page := fmt.Sprintf("# False findings in a fitted parameter\n\nCan two groups seem to differ in a fitted parameter when they do not? This page tests that on synthetic recordings, for the\n"+
		"breathing rate `fR` that the [stochastic model](../models/stochastic.md) estimates from the beats. The weaker a person's respiratory\n"+
		"sinus arrhythmia is, the less the beats say about that rate. The fit then falls back on its *prior*, the values that it assumes\n"+
		"before it sees the recording.\n\n"+
		"Each row sums up %d cohorts of %d controls and %[2]d patients, drawn from one pool of synthetic people with five minutes of beats each.\n"+
		"The breathing rates of both groups are drawn alike, so any difference that is found in `fR` is false. Only the strength of the\n"+
		"patients' sinus arrhythmia changes from row to row. `fR` is the only parameter that is compared, so its p value needs no correction\n"+
		"for other tests.\n\n"+
		"The second column gives the percentage of the cohorts in which the test of the groups has a p of at most 0.05. Chance alone would\n"+
		"give about 5%%. The third gives the percentage in which the program offers the difference as a finding, and neither\n"+
		"[withholds it](../statistics.md#withheld-parameters) nor adds a [caution](../statistics.md#cautions).\n\n"+
		"| The patients' sinus arrhythmia, as a share of the controls' | p is at most 0.05, %% | A finding without a caution, %% |\n| --: | --: | --: |\n", cohorts, groupSize)
	for _, strength := range strengths {
		var rejected, uncautioned float64
		for range cohorts {
			var cohort []contrast.Recording
			for i, person := range cohorttest.Shuffled(stream, people)[:2*groupSize] {
				r := pool[fmt.Sprint(person, " ", []float64{1, strength}[i%2])]
				r.Group = []string{"control", "patient"}[i%2]
				cohort = append(cohort, r)
			}
			row := contrast.Compare(contrast.Design{}, cohort).Rows[0]
			if math.IsNaN(row.P) {
				t.Fatal("the groups' test has no p")
			}
			if row.P <= 0.05 {
				rejected += 100.0 / cohorts
			}
			if row.Finding && row.Caution == "" {
				uncautioned += 100.0 / cohorts
			}
		}
		page += fmt.Sprintf("| %g | %.1f | %.1f |\n", strength, rejected, uncautioned)
		if !expect.Between(uncautioned, 0, 7) {
			t.Errorf("at %g of the sinus arrhythmia, %.1f%% of the cohorts have an uncautioned finding", strength, uncautioned)
		}
	}
	shareddata.Publish(t, "prior-findings", page)
}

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
	page := "# How the stochastic model's parameters repeat\n\nThese are rows of the table [`repeatability`](../statistics.md#what-a-parameter-is-worth-repeatability), " +
		"from `pipeline run --models stochastic` with two splits a person. Both cohorts were in view when the model's priors were chosen.\n"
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
	page := fmt.Sprintf("# False findings in a fitted parameter\n\nEach row is %d synthetic cohorts of %d controls and %[2]d patients, who all breathe alike. "+
		"The stochastic model's breathing rate `fR` is compared between them, as the only parameter of its family.\n\n"+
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
		if uncautioned > 7 {
			t.Errorf("at %g of the sinus arrhythmia, %.1f%% of the cohorts have an uncautioned finding", strength, uncautioned)
		}
	}
	shareddata.Publish(t, "prior-findings", page)
}

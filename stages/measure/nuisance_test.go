package measure

import (
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"testing"

	"github.com/hrvpipeline/hrv-pipeline/data"
	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/rng"
	"github.com/hrvpipeline/hrv-pipeline/internal/shareddata"
	"github.com/hrvpipeline/hrv-pipeline/reports/contrast"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/cohorttest"
)

// take is one way to record a person. Each has noise of its own.
type take struct {
	seconds, lostBeats float64
	arrhythmia, rr     float64 // as multiples of the person's own
}

var takes = map[string]take{
	"first": {300, 0, 1, 1}, "second": {300, 0, 1, 1}, "third": {300, 0, 1, 1},
	"short": {150, 0, 1, 1}, "a little short": {270, 0, 1, 1}, "lossy": {300, 0.08, 1, 1},
	"flat": {300, 0, 0.15, 1}, "flat again": {300, 0, 0.15, 1}, "quick": {300, 0, 1, 0.92},
}

// measuredPool returns each take of many people, measured. Cohorts are drawn from it, since measuring takes the time.
func measuredPool(t *testing.T, people int) (Result, map[[2]string]Recording) {
	dir, stream := t.TempDir(), rng.New(1)
	var cohort data.Cohort
	for i := range people {
		own := cohorttest.Draw(stream)
		for _, name := range slices.Sorted(maps.Keys(takes)) {
			person, take, path := own, takes[name], filepath.Join(dir, fmt.Sprint(i, name, ".csv"))
			person.Arrhythmia *= take.arrhythmia
			person.MeanRR *= take.rr
			person.Write(t, path, stream, take.seconds, take.lostBeats)
			cohort.Entries = append(cohort.Entries, data.Entry{Subject: fmt.Sprint(i), Condition: name, Path: path})
		}
	}
	cheap := slices.DeleteFunc(hrv.Expand("all"), func(name string) bool { c, _ := hrv.ColumnOf(name); return c.Costly })
	all, err := Run(t.Context(), cohort, Options{Measure: hrv.Options{Only: cheap}, Workers: 2})
	if err != nil || len(all.Recordings) != len(cohort.Entries) {
		t.Fatal(err, all.Refused)
	}
	pool := map[[2]string]Recording{}
	for _, r := range all.Recordings {
		pool[[2]string{r.Entry.Subject, r.Entry.Condition}] = r
	}
	return Result{Options: all.Options}, pool
}

// scenario is a kind of study: the takes that controls and patients have in each condition.
type scenario struct {
	name               string
	controls, patients []string
	missed             float64 // the chance that a visit after the first is
	// differs says whether a row's quantity truly does, and planted names those that must be found.
	differs func(contrast.Row) bool
	planted []string
}

func (s scenario) draw(stream *rng.Stream, empty Result, pool map[[2]string]Recording) contrast.Result {
	const people = 24
	for i, person := range cohorttest.Shuffled(stream, len(pool)/len(takes))[:people] {
		group, names := "control", s.controls
		if i%2 == 1 {
			group, names = "patient", s.patients
		}
		for k, name := range names {
			if k > 0 && stream.Float64() < s.missed {
				continue
			}
			r := pool[[2]string{fmt.Sprint(person), name}]
			r.Rows = slices.Clone(r.Rows)
			r.input.Group, r.input.Condition = group, fmt.Sprint("visit ", k+1)
			r.Rows[0].split.Group, r.Rows[0].split.Condition = r.input.Group, r.input.Condition
			empty.Recordings = append(empty.Recordings, r)
		}
	}
	study := empty.study()
	return contrast.Compare(study.Design(), study.Recordings(nil))
}

func TestOrdinaryNuisancesGiveNoUncautionedFindings(t *testing.T) {
	shareddata.Slow(t)
	const cohorts, mostFalse, leastFound = 300, 0.07, 0.9
	empty, pool := measuredPool(t, 250)
	nothing := func(contrast.Row) bool { return false }
	// The breath's wave bears on every measure but the mean and the slower bands.
	byBreath := func(row contrast.Row) bool {
		return row.Comparison == contrast.Groups && !slices.Contains([]string{hrv.MeanRR, hrv.MeanHR, hrv.MedianNN, hrv.VLF, hrv.LnVLF, hrv.LF, hrv.LnLF, hrv.LFPeak}, row.Name)
	}
	plain := []string{"first", "second"}
	page := fmt.Sprintf("# False findings under ordinary nuisances\n\nCan an ordinary flaw of a study, such as recordings of unequal length, make HRV measures seem to differ when the people do not?\n"+
		"And does the program then add a [caution](../statistics.md#cautions)? This page answers with synthetic recordings.\n\n"+
		"Each row sums up %d cohorts of 12 controls and 12 patients, with two or three visits of five minutes, and with the nuisance that the\n"+
		"row names. Every [measure](../measures.md) is compared, except those of the set `attractor`. A *finding* is a difference that stays\n"+
		"significant after the correction for its [family of tests](../statistics.md#families-and-primary-outcomes). It is false if its measure does not truly differ.\n\n"+
		"- **Any false finding** is the percentage of the cohorts that have one, in whichever family has the most.\n"+
		"- **One without a caution** is the same, but counts only the false findings that carry no caution. It should be about 5, or less.\n"+
		"- **Planted effect found** applies to the last two rows, which have a true difference. It is the percentage of the cohorts in which\n"+
		"  that is found: in both RMSSD and HF power for the weak sinus arrhythmia, and in mean RR for the quicker visit.\n\n| Nuisance | Any false finding, %% | One without a caution, %% | Planted effect found, %% |\n| --- | --: | --: | --: |\n", cohorts)
	for _, s := range []scenario{
		{name: "Visit 2 is half as long", controls: []string{"first", "short"}, patients: []string{"first", "short"}, differs: nothing},
		{name: "Visit 2 is a tenth shorter", controls: []string{"first", "a little short"}, patients: []string{"first", "a little short"}, differs: nothing},
		{name: "The patients' visit 2 is half as long", controls: plain, patients: []string{"first", "short"}, differs: nothing},
		{name: "A quarter of visits 2 and 3 are missed", controls: []string{"first", "second", "third"}, patients: []string{"first", "second", "third"}, missed: 0.25, differs: nothing},
		{name: "Visit 2 loses 8% of its beats", controls: []string{"first", "lossy"}, patients: []string{"first", "lossy"}, differs: nothing},
		{name: "The patients have little sinus arrhythmia", controls: plain, patients: []string{"flat", "flat again"}, differs: byBreath, planted: []string{hrv.RMSSD, hrv.HF}},
		{name: "Visit 2 is 8% quicker, and a quarter are missed", controls: []string{"first", "quick"}, patients: []string{"first", "quick"}, missed: 0.25,
			differs: func(row contrast.Row) bool { return row.Comparison == contrast.Conditions }, planted: []string{hrv.MeanRR}},
	} {
		type family struct {
			comparison contrast.Comparison
			outcomes   contrast.Outcomes
			cautioned  bool // findings with a caution count too
		}
		stream, withFalse, found := rng.New(2), map[family]float64{}, 0.0
		for range cohorts {
			isFalse, missing := map[family]bool{}, slices.Clone(s.planted)
			for _, row := range s.draw(stream, empty, pool).Rows {
				switch {
				case !row.Finding:
				case s.differs(row):
					missing = slices.DeleteFunc(missing, func(name string) bool { return name == row.Name })
				default:
					isFalse[family{row.Comparison, row.Outcomes(), true}] = true
					isFalse[family{row.Comparison, row.Outcomes(), row.Caution != ""}] = true
				}
			}
			for f := range isFalse {
				withFalse[f] += 1.0 / cohorts
			}
			if len(missing) == 0 {
				found += 1.0 / cohorts
			}
		}
		worst := map[bool]float64{}
		for f, share := range withFalse {
			worst[f.cautioned] = max(worst[f.cautioned], share)
			if !f.cautioned && !(share <= mostFalse) {
				t.Errorf("%s: the %s measures by %s have an uncautioned false finding in %.1f%% of the cohorts", s.name, f.outcomes, f.comparison, 100*share)
			}
		}
		planted := ""
		if s.planted != nil {
			planted = fmt.Sprintf("%.0f", 100*found)
		}
		if !(found >= leastFound) {
			t.Errorf("%s: the planted effect is found in %s%% of the cohorts", s.name, planted)
		}
		page += fmt.Sprintf("| %s | %.1f | %.1f | %s |\n", s.name, 100*worst[true], 100*worst[false], planted)
	}
	shareddata.Publish(t, "nuisances", page)
}

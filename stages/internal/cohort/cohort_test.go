package cohort

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/hrvpipeline/hrv-pipeline/data"
	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/expect"
	"github.com/hrvpipeline/hrv-pipeline/internal/progress"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/reports/contrast"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/cohorttest"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/protocol"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/store"
)

// tableOf returns the cohort of a table with the given further columns and rows. Its subjects are s0, s1 and so on.
func tableOf(t *testing.T, columns string, rows ...string) data.Cohort {
	t.Helper()
	file := cohorttest.Entry(t, "beats", cohorttest.Alternating(40, 1000, 20)).Path
	lines := []string{"subject,file," + columns}
	for i, row := range rows {
		lines = append(lines, fmt.Sprintf("s%d,%s,%s", i, file, row))
	}
	c, err := data.Discover(t.Context(), []string{cohorttest.File(t, "cohort.csv", lines...)}, data.Options{})
	cohorttest.Must(t, err)
	return c
}

func TestADesignMustSuitTheCohort(t *testing.T) {
	plain := tableOf(t, "group,condition", "x,rest", ",rest")
	groups := tableOf(t, "group", "y", "x", "y")
	conditions := tableOf(t, "condition", "rest", "paced")
	one := func(name string) []string { return []string{name} }
	for _, c := range []struct {
		cohort data.Cohort
		design Design
		want   string
	}{
		{conditions, Design{Reference: "paced", Primary: one(hrv.SDNN), Breathing: "auto"}, ""},
		{groups, Design{ReferenceGroup: "y", Primary: one("m:gain"), Adjust: one(hrv.SDNN)}, ""},
		{plain, Design{Breathing: "6/min"}, ""},
		{conditions, Design{Reference: "tilt"}, `Reference="tilt" is not among the cohort table's conditions, ["rest" "paced"]`},
		{groups, Design{ReferenceGroup: "z"}, `ReferenceGroup="z" is not among the cohort table's groups, ["x" "y"]`},
		{conditions, Design{Breathing: "6/min"}, `Breathing=6/min would hold in all of the conditions ["rest" "paced"]`},
		{plain, Design{Primary: one(hrv.SDNN)}, "Primary needs something to compare"},
		{conditions, Design{Adjust: one(hrv.SDNN)}, "Adjust applies to differences between groups"},
		{groups, Design{Primary: []string{hrv.SDNN, hrv.NIntervals}}, "Primary=n_intervals is a count"},
		{groups, Design{Primary: one(hrv.LF)}, "Primary=lf_ms2 is a measure that this command does not take"},
		{groups, Design{Primary: one("sdnn")}, `Primary="sdnn" names no measure or parameter`},
		{groups, Design{Adjust: []string{hrv.SDNN, hrv.SDNN}}, "Adjust names sdnn_ms twice"},
		{groups, Design{Adjust: one("age")}, `Adjust="age" is no column of the cohort table, nor a measure of this command such as sdnn_ms`},
	} {
		c.design.Measures = []string{hrv.SDNN, hrv.NIntervals}
		c.design.Parameters = one("m:gain")
		_, err := c.design.Check(c.cohort)
		if c.want == "" {
			cohorttest.Must(t, err)
		} else {
			cohorttest.Refuses(t, err, c.want)
		}
	}
	cohorttest.Equal(t, "the example", Design{Measures: []string{hrv.SDNN, hrv.MeanRR}}.exampleMeasure(), hrv.MeanRR)
}

func TestACovariateIsAllNumbersOrAllCategories(t *testing.T) {
	for cells, want := range map[string]string{
		"31,45.5,,None":            "31|45.5|||",
		"Beta  Blocker,none,,none": "beta blocker|none||none|",
		"f,m":                      "f|m|",
		"a,b,c,a,b,c":              "a|b|c|a|b|c|",
		"a,b,c,a,b":                "Adjust=dose: its 5 cells hold 3 different words, which are too many for categories, and subject s0 has no number",
		"31,4o,5o,52":              "Adjust=dose: subject s0 has a number, but subject s1 has no number",
		",":                        "Adjust=dose: the column is empty",
	} {
		var rows []string
		for i, cell := range strings.Split(cells, ",") {
			rows = append(rows, fmt.Sprintf("g%d,%s", i%2, cell))
		}
		c := tableOf(t, "group,dose", rows...)
		covariates, err := Design{Adjust: []string{"dose"}}.Check(c)
		if strings.HasPrefix(want, "Adjust") {
			cohorttest.Refuses(t, err, want)
			continue
		}
		cohorttest.Must(t, err)
		got := ""
		for _, e := range c.Entries {
			for _, covariate := range covariates.Of(e) {
				got += cmp.Or(covariate.Level, fmt.Sprint(covariate.Number))
			}
			got += "|"
		}
		cohorttest.Equal(t, cells, got, want)
	}
}

func TestTheRowsOfInputsNameNoFolder(t *testing.T) {
	e := data.Entry{Subject: "ann", Condition: "rest", Group: "control", Path: "/data/a.hea", Edits: "/fixes/e.csv"}
	read := data.Recording{Format: data.WFDB, SHA256: "abc", Pulse: true, Notes: []string{"read /data/a.atr"}}
	read.Edits = data.Edits{Path: e.Edits, SHA256: "def"}
	row := results.Input{Subject: "ann", Condition: "rest", Group: "control", File: "a.hea"}

	want := row
	want.Status, want.Format, want.SHA256, want.Pulse = results.OK, "wfdb", "abc", true
	want.Notes = []string{"read a.atr"}
	want.Edits = results.Edits{File: "e.csv", SHA256: "def"}
	cohorttest.Equal(t, "a recording", Input(e, read, nil), want)

	want = row
	want.Status, want.Reason = "refused", "e.csv does not suit a.hea"
	cohorttest.Equal(t, "a refusal", Input(e, read, errors.New("/fixes/e.csv does not suit /data/a.hea")), want)

	cohorttest.Equal(t, "the omitted", Omitted(data.Cohort{
		Refused: []data.Omitted{{Path: "/data/b.txt", Subject: "bob", Condition: "rest", Reason: "/data/b.txt is empty"}},
		Skipped: []data.Omitted{{Path: "c.png", Reason: "a picture"}},
	}), []results.Input{
		{Subject: "bob", Condition: "rest", File: "b.txt", Status: "refused", Reason: "b.txt is empty"},
		{File: "c.png", Status: "skipped", Reason: "a picture"},
	})
}

func TestEntriesAreOrderedBySubjectAndThenByCondition(t *testing.T) {
	entry := func(subject, condition string) data.Entry { return data.Entry{Subject: subject, Condition: condition} }
	got := Ordered(data.Cohort{
		Conditions: []string{"unused", "rest"},
		Entries:    []data.Entry{entry("b", "paced"), entry("b", "rest"), entry("a", "paced"), entry("c", "")},
	})
	cohorttest.Equal(t, "the cohort", got, data.Cohort{
		Conditions: []string{"rest", "paced"},
		Entries:    []data.Entry{entry("a", "paced"), entry("b", "rest"), entry("b", "paced"), entry("c", "")},
	})
}

func TestMapKeepsTheOrderAndGathersTheRefusals(t *testing.T) {
	c := data.Cohort{Refused: []data.Omitted{{Subject: "early"}}}
	for i, name := range []string{"a", "b", "c"} {
		c.Entries = append(c.Entries, cohorttest.Entry(t, name, cohorttest.Alternating(40+i, 1000, 20)))
	}
	c.Entries = append(c.Entries, data.Entry{Subject: "d", Path: filepath.Join(t.TempDir(), "absent.txt")})
	lengths, refused, err := Map(t.Context(), Reader{Workers: 2}, c, func(_ context.Context, i int, r data.Recording) (int, error) {
		if i == 1 {
			return 0, &data.FileError{Path: c.Entries[i].Path, Err: errors.New("it is odd")}
		}
		return r.Series.Len(), nil
	})
	cohorttest.Must(t, err)
	cohorttest.Equal(t, "what was made", lengths, []int{40, 42})
	cohorttest.Equal(t, "the refusals", []string{refused[0].Subject, refused[1].Subject, refused[1].Reason, refused[2].Subject},
		[]string{"early", "b", "it is odd", "d"})
}

func TestOnlyTheFirstTwentyLinesAreTold(t *testing.T) {
	for n, last := range map[int]string{20: "a line", 21: "the table splits lists 1 more"} {
		var said []string
		TellFirst(func(line string) { said = append(said, line) }, slices.Repeat([]string{"a line"}, n), "splits")
		cohorttest.Equal(t, "the lines and the last", []any{len(said), said[len(said)-1]}, []any{n, last})
	}
}

func TestWhatIsToldOfTheIntake(t *testing.T) {
	split := func(number int, sf float64, topics ...hrv.Topic) store.Split {
		s := protocol.Split{Number: number, Status: results.OK, Inputs: models.Inputs{SF: sf, PF: 0.25}}
		for _, topic := range topics {
			s.Warnings = append(s.Warnings, hrv.Warning{Topic: topic, Finding: "it is " + string(topic), Remedy: "look"})
		}
		return store.Split{Split: s}
	}
	ann := store.Subject{
		Input:  results.Input{Subject: "ann", Condition: "rest", Notes: []string{"in ms", "column 2"}},
		Splits: []store.Split{split(1, 0.039, "odd"), split(2, 0.04, "odd", "slow")},
	}
	bob := store.Subject{
		Input:     results.Input{Subject: "bob", Notes: []string{"in ms"}},
		Synthetic: true,
		Splits:    []store.Split{split(1, 0.1, "odd", "slow", "fast"), {Split: protocol.Split{Number: 2, Reason: "it is short"}}},
	}
	var in Intake
	in.Add(IntakeOf(ann, nil))
	in.Add(IntakeOf(store.Subject{}, errors.New("c.txt: it is empty")))
	in.Add(IntakeOf(bob, nil))

	told := func(takesSF bool) string {
		var said strings.Builder
		in.Tell(progress.New(&said, false), takesSF)
		return said.String()
	}
	const always = `read 2 recordings, in which 3 splits are usable and 1 excluded
warning: the beats of 1 recording are synthetic, not from people
2 recordings: in ms
ann: column 2
warning: refused c.txt: it is empty
warning: excluded split 2 of bob: it is short
warning: In split 1 of ann (rest), it is odd; look. A warning of this kind also applies to 2 other splits.
warning: In split 2 of ann (rest), it is slow; look. A warning of this kind also applies to 1 other split.
warning: In split 1 of bob, it is fast; look.
`
	cohorttest.Equal(t, "without a model that takes sf", told(false), always)
	expect.Says(t, told(true), always, "sf is under 0.04 Hz in 1 of 3 splits", "SFMin=0.04 keeps sf in the LF band")
}

func TestACategoryHasAtMostFiftyLevels(t *testing.T) {
	for levels, allowed := range map[int]bool{50: true, 51: false} {
		var cells []covariateCell
		for i := range 200 {
			cells = append(cells, covariateCell{value: contrast.Covariate{Level: fmt.Sprint(i % levels)}})
		}
		cohorttest.Equal(t, fmt.Sprint(levels, " levels are allowed"), checkLevels(cells) == nil, allowed)
	}
}

func TestProgressIsShownForSeveralRecordings(t *testing.T) {
	entry := cohorttest.Entry(t, "ann", cohorttest.Alternating(40, 1000, 20))
	for n, want := range map[int]string{1: "", 2: "reading: 0/2\nreading: 2/2\n"} {
		var said strings.Builder
		reader := Reader{Workers: 1, Progress: progress.New(&said, false)}
		ignore := func(context.Context, int, data.Recording, error) error { return nil }
		cohorttest.Must(t, reader.Each(t.Context(), slices.Repeat([]data.Entry{entry}, n), ignore))
		cohorttest.Equal(t, "the progress", said.String(), want)
	}
}

package hrvpage

import (
	"maps"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/expect"
	"github.com/hrvpipeline/hrv-pipeline/reports/contrast"
	"github.com/hrvpipeline/hrv-pipeline/reports/page"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
	"github.com/hrvpipeline/hrv-pipeline/reports/table"
)

// reportOf returns a report with a recording for each "subject group condition", whose windows have the given RMSSDs.
func reportOf(recordings map[string][]float64, conditions ...string) Report {
	stub := func(measures []string) table.Table {
		return table.Build("hrv", []string{strings.Join(measures, "+")}, table.Text("shown", func(s string) string { return s }))
	}
	r := Report{Table: stub, Settings: []string{"clean flag"}}
	r.Study.Conditions = conditions
	r.Study.Measure = hrv.Options{Only: []string{hrv.RMSSD, hrv.SD1, hrv.BRSSequence}}.WithDefaults()
	for _, name := range slices.Sorted(maps.Keys(recordings)) {
		parts := strings.Split(name, " ")
		subject, group, condition := parts[0], parts[1], parts[2]
		r.Study.Inputs = append(r.Study.Inputs, results.Input{Subject: subject, Group: group, Condition: condition, Status: results.OK})
		recording := ReportRecording{Name: subject, Group: group, Table: stub}
		for i, rmssd := range recordings[name] {
			values := hrv.Measures{Values: map[string]float64{hrv.RMSSD: rmssd}}
			key := results.Key{Subject: subject, Condition: condition, Split: i + 1, Arm: results.Recorded}
			r.Study.Measures = append(r.Study.Measures, results.Measures{Key: key, Status: results.OK, Values: values})
			split := results.Split{Subject: subject, Group: group, Condition: condition, Split: i + 1, Status: results.OK}
			r.Study.Splits = append(r.Study.Splits, split)
			start := 100 + 60*float64(i)
			recording.Windows = append(recording.Windows, ReportWindow{Start: start, End: start + 60, Measures: values})
		}
		r.Recordings = append(r.Recordings, recording)
	}
	return r
}

func reportMarkdown(r Report) string { return string(r.Page().Files("report")["report.md"]) }

var rmssdRow = []string{"RMSSD (ms)"}

func TestTheReportOfOneRecording(t *testing.T) {
	r := reportOf(map[string][]float64{"ann  ": {10, 20, 30, 40}})
	r.Study.SplitLength = 60
	one := &r.Recordings[0]
	one.File, one.SHA256, one.Cleaning, one.Tick = "ann.txt", "abc", "2 ectopic", 0.004
	one.Notes, one.Warnings, one.Figures = []string{"in ms"}, []string{"it is short"}, []page.Block{page.Text("A figure.")}
	text := reportMarkdown(r)
	expect.Cell(t, text, rmssdRow, "value", "25 (15 to 35)")
	expect.Says(t, text, "# Heart rate variability\n\nann\n\n> - it is short\n", "the quartiles over 4 windows.", "A figure.",
		"These are the main measures in each window.", "| rmssd_ms |", "**All measures**", "| SD1 (ms) |",
		"- **File**: ann.txt\n- **SHA-256**: abc\n- **Measured**: from 100 to 340 s\n- **Intervals**: 2 ectopic\n"+
			"- **Clock**: 250 Hz\n- **Inferred**: in ms\n", "## Methods", "**Settings**\n\n- clean flag")
	expect.Omits(t, text, "At a glance", "Not measured")

	blocks := r.windowBlocks(*one, r.Study.Recordings(nil)[0].Measures)
	want := Trends("ann", []float64{130, 190, 250, 310}, r.Study.Recordings(nil)[0].Measures, []string{hrv.RMSSD})
	if !reflect.DeepEqual(blocks[0], want) {
		t.Error("the trend is not drawn at the windows' middles")
	}

	whole := reportMarkdown(reportOf(map[string][]float64{"ann  ": {10}}))
	expect.Omits(t, whole, "quartiles", "**Windows**", "Clock", "> -")
}

func TestTheMethodsNameOnlyMeasuresThatHaveAValue(t *testing.T) {
	r := reportOf(map[string][]float64{"ann  ": {10}})
	r.Study.Measure.Only = []string{hrv.RMSSD, hrv.SampEn, hrv.DFAAlpha1}
	r.Study.Measures[0].Values.Values[hrv.SampEn] = 1.5
	_, methods, _ := strings.Cut(reportMarkdown(r), "## Methods")
	expect.Says(t, methods, "entropy")
	expect.Omits(t, methods, "fluctuation")
}

func TestTheReportOfACohortHasAColumnForEachConditionAndGroup(t *testing.T) {
	r := reportOf(map[string][]float64{
		"ann old rest": {10, 30}, "bob old rest": {40}, "cy  rest": {70}, "ann old paced": {50},
	}, "rest", "paced")
	r.Study.SplitLength = 60
	r.Refused, r.Warnings = []string{"dan: it is empty"}, []string{"ann: it is short"}
	r.Recordings[0].Figures = []page.Block{page.Text("A figure.")}
	r.Recordings[0].Warnings = []string{"it is short"}
	text := reportMarkdown(r)
	expect.Says(t, text, "4 recordings\n\n> **Not measured**\n>\n> - dan: it is empty", "> - ann: it is short",
		"| Measure | no group, rest (n = 1) | old, rest (n = 2) | old, paced (n = 1) |",
		"whether or not the person has the other conditions. A recording's value is the mean over its windows.",
		"**ann (1 warning)**", "A figure.", "Only 1 of the 4 recordings are drawn.")
	expect.Cell(t, text, rmssdRow, "old, rest (n = 2)", "30 (20 to 40)")
	expect.Cell(t, text, rmssdRow, "old, paced (n = 1)", "50")
	expect.Omits(t, text, "Side by side", "**bob", "What changed")

	if groups := r.groupsShownApart(6); len(groups) != 2 || len(r.groupsShownApart(7)) != 1 {
		t.Errorf("two groups should be apart in 6 conditions and not in 7, but are %q", groups)
	}
}

func TestTheReportOfAPlainCohort(t *testing.T) {
	r := reportOf(map[string][]float64{"ann  ": {10}, "bob  ": {30}})
	for i := range r.Recordings {
		r.Recordings[i].Figures = []page.Block{}
	}
	r.Recordings[1].HasPressure = true
	text := reportMarkdown(r)
	expect.Cell(t, text, rmssdRow, "everybody (n = 2)", "20 (10 to 30)")
	expect.Says(t, text, "**Side by side**", "| rmssd_ms+"+hrv.BRSSequence+" |", "**ann**", "**bob**")
	expect.Omits(t, text, "other conditions", "mean over its windows", "are drawn", "> -")

	r.Study.Measure.Only = []string{"a", "b", "c", "d", "e", "f", "g"}
	if got := r.mainMeasures(); !slices.Equal(got, r.Study.Measure.Only[:6]) {
		t.Errorf("without any of the usual measures, the page opens with %v", got)
	}
}

func TestTheContrastsAreHeadedByWhatIsCompared(t *testing.T) {
	for heading, r := range map[string]Report{
		"## What changed": reportOf(map[string][]float64{
			"ann  rest": {10}, "ann  paced": {20}, "bob  rest": {11}, "bob  paced": {22}}, "rest", "paced"),
		"## How the groups differ": reportOf(map[string][]float64{
			"ann old rest": {10}, "bob old rest": {11}, "cy young rest": {20}, "dan young rest": {22}}, "rest"),
	} {
		r.Contrasts = contrast.Compare(r.Study.Design(), r.Study.Recordings(nil))
		expect.Says(t, reportMarkdown(r), heading)
	}
}

func TestARecordingOfAnUnlistedConditionCountsUnderNoOther(t *testing.T) {
	r := reportOf(map[string][]float64{"ann  rest": {10}, "ann  paced": {50}, "bob  standing": {90}}, "rest", "paced")
	expect.Cell(t, reportMarkdown(r), rmssdRow, "rest (n = 1)", "10")
}

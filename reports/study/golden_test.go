package study

import (
	"fmt"
	"strings"
	"testing"

	"github.com/hrvpipeline/hrv-pipeline/internal/expect"
	"github.com/hrvpipeline/hrv-pipeline/reports/contrast"
	"github.com/hrvpipeline/hrv-pipeline/reports/internal/studytest"
	"github.com/hrvpipeline/hrv-pipeline/reports/page"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
)

// These hold the wording, the tones and the figures. The numbers are tested against known values in the other files.
func TestEachPartIsAsItWas(t *testing.T) {
	s := studytest.Worked()
	s.Examples = []results.Example{exampleOf("c", 2)}
	s.Notes = []string{"A note on the forecasts."}
	s.Settings = []results.Setting{{Name: "seed", Value: "1"}, {Name: "set", Value: "k=2"}}
	s.Sensitivity = []results.Sensitivity{
		{Model: "near", Parameter: "tau", Output: "all", Index: 0.2, Why: "weak"},
		{Model: "near", Parameter: "gain", Output: "all", Index: -0.9, Selected: true, Why: "strong"},
	}
	s.Driven = []results.DrivenScore{{Model: "near", Explained: 0.6, Stranger: 0.2}, {Model: "near", Explained: 0.4, Stranger: 0.1}}
	r := newReport(s, s.Validate(), []results.Example{exampleOf("e", 1), exampleOf("f", 1)})
	paced := reportOn(studytest.WithBreaths(studytest.Worked()))
	for name, blocks := range map[string][]page.Block{
		"verdict":     r.capture(func() { r.verdictSections(r.judgedConditions()); r.cautions() }),
		"paced":       paced.capture(func() { paced.verdict(); paced.predictionsAtAGlance(); paced.summaryFigure() }),
		"words":       r.capture(r.verdictsInWords),
		"agreement":   r.capture(func() { r.errorTable(); r.biasPlot(results.Fitted); r.boxPlots(results.Derived, distinctMeasures) }),
		"unseen":      r.capture(r.unseen),
		"prediction":  r.capture(func() { r.forecastTables(); r.forecastPlot(); r.driven() }),
		"example":     r.capture(func() { r.example(1, s.Examples[0]); r.pressure() }),
		"parameters":  r.capture(func() { r.parameters(); r.sensitivity() }),
		"subjects":    r.capture(func() { r.subjects(); r.cohort(); r.exclusions(); r.methods() }),
		"own-page":    r.innerPages(summariseSubjects(s, r.v))[0].Blocks,
		"paced-table": paced.capture(paced.breathForecastTable),
	} {
		expect.Golden(t, "testdata/"+name+".txt", outline(blocks)+"\n")
	}
}

// skeleton lists a page's headings, folds and figures, each indented by its depth.
func skeleton(blocks []page.Block, indent string) (lines string) {
	for _, block := range blocks {
		switch b := block.(type) {
		case page.Section, page.Subsection:
			lines += fmt.Sprintf("%s# %s\n", indent, b)
		case page.Figure:
			lines += indent + b.Name + ".svg\n"
		case page.Fold:
			lines += indent + b.Summary + "\n" + skeleton(b.Blocks, indent+"  ")
		default:
			lines += fmt.Sprintf("%s%T\n", indent, b)
		}
	}
	return lines
}

func TestTheOrderOfEachKindOfPage(t *testing.T) {
	s := studytest.WithBreaths(studytest.Worked())
	s.Examples = []results.Example{exampleOf("c", 2), exampleOf("a", 1)}
	s.Notes = []string{"A note on the forecasts."}
	s.Sensitivity = []results.Sensitivity{{Model: "near", Output: "all", Index: 1}}
	expect.Golden(t, "testdata/order-report.txt", skeleton(Page(s, s.Validate()).Blocks, ""))

	unfitted := studytest.Unfitted(s)
	expect.Golden(t, "testdata/order-evidence.txt", skeleton(Evidence(unfitted, unfitted.Validate()), ""))

	both := studytest.Join([]string{"rest", "paced"}, s, s)
	v := both.Validate()
	v.Contrasts = contrast.Result{} // another package words those
	top, _, _ := strings.Cut(skeleton(Page(both, v).Blocks, ""), "The thesis's tests")
	expect.Golden(t, "testdata/order-conditions.txt", top)
	expect.Golden(t, "testdata/order-person.txt", skeleton(Person(both, v, "a", nil).Blocks, ""))
}

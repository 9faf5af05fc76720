package fitpage_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/expect"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/reports/fitpage"
	"github.com/hrvpipeline/hrv-pipeline/reports/fitted"
	"github.com/hrvpipeline/hrv-pipeline/reports/internal/pagetest"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
)

// twoConditions has one fit in each. The sides of the intervals are those of 6-8-10 and 3-4-5 triangles.
func twoConditions() ([]fitted.Patient, []results.Person) {
	rest, tilt := patient(), patient()
	withPressure(&rest, 0.9, 0.9, 9)
	rest.Condition = "rest"
	rest.Alpha = &fitted.Measured{Value: 20, Low: 17, High: 28}
	tilt.Condition = "tilt"
	tilt.Alpha = &fitted.Measured{Value: 10, Low: 4, High: 14}
	return []fitted.Patient{rest, tilt}, []results.Person{
		{Condition: "rest", Parameter: "g", Unit: "ms/mmHg", Value: 50, Low: 38, High: 53, Splits: 1, Identifiable: 1},
		{Condition: "tilt", Parameter: "g", Unit: "ms/mmHg", Value: 70, Low: 66, High: 75, Splits: 1, Identifiable: 1},
		{Condition: "rest", Parameter: "d", Value: 2, Low: 1, High: 4, Splits: 2, Identifiable: 1},
		{Condition: "tilt", Parameter: "d", Value: 3, Low: 1.5, High: 9, Splits: 3, Identifiable: 1},
	}
}

func TestThePersonsTablesShowTheirValuesAndDifferences(t *testing.T) {
	fits, people := twoConditions()
	blocks := fitpage.Person(spec, fits, people).Blocks
	pagetest.Rows(t, pagetest.Table(t, blocks, "Value").Data,
		"Quantity | Value | 90% interval",
		"Baroreflex sensitivity, rest | 20 ms/mmHg | 17 to 28",
		"Baroreflex sensitivity, tilt | 10 ms/mmHg | 4 to 14",
		"Vagal gain, rest | 50 ms/mmHg | 38 to 53",
		"Vagal gain, tilt | 70 ms/mmHg | 66 to 75",
		"Loose delay, rest | 2 | 1 to 4")
	pagetest.Rows(t, pagetest.Table(t, blocks, "Difference").Data,
		"Quantity | Conditions | Difference | 90% interval",
		"Baroreflex sensitivity | tilt less rest | -10 ms/mmHg | -20 to -5",
		"Vagal gain | tilt less rest | 20 ms/mmHg | 15 to 33")
	pagetest.Rows(t, pagetest.Table(t, blocks, "Split").Data,
		"Split | Mean RR, ms | SDNN, ms | RMSSD, ms | Fit",
		"rest 100 to 400 s | 1000 | 50 | 40 | adequate",
		"tilt 100 to 400 s | 1000 | 50 | 40 | adequate")
	pagetest.Rows(t, pagetest.Table(t, blocks, "Fits that determine it").Data,
		"Quantity | Value | 90% interval | Fits that determine it",
		"rest g, ms/mmHg | 50 | 38 to 53 | 1 of 1",
		"tilt g, ms/mmHg | 70 | 66 to 75 | 1 of 1",
		"rest d | 2 | 1 to 4 | 1 of 2",
		"tilt d | 3 | 1.5 to 9 | 1 of 3")
	pagetest.Rows(t, fitpage.Differences(spec, fits, people),
		"parameter | unit | condition | reference | difference | low | high",
		"alpha | ms/mmHg | tilt | rest | -10 | -20 | -5",
		"g | ms/mmHg | tilt | rest | 20 | 15 | 33")
	fits[0].Alpha, fits[1].Alpha = nil, nil
	pagetest.Rows(t, fitpage.PersonSummary(spec, fits, people[:2]),
		"parameter | value | 90% interval | meaning",
		"g rest | 50 ms/mmHg | 38 to 53 | vagal gain",
		"g tilt | 70 ms/mmHg | 66 to 75 | vagal gain",
		"g tilt less rest | 20 ms/mmHg | 15 to 33 | vagal gain")
}

func TestTheAlphaIndexOfSeveralSplitsIsTheirGeometricMean(t *testing.T) {
	none := fitted.None()
	for _, c := range []struct {
		splits []fitted.Measured
		want   string
	}{
		// The logarithms' standard error is ln 1.25, and Student's t for one degree of freedom is 6.314: a factor of 4.091.
		{[]fitted.Measured{{Value: 8, High: 8.1}, {Value: 12.5, High: none}}, "10 ms/mmHg | 2.444 to 40.91"},
		// Four equal values, each good to a factor of 4, are together good to a factor of 2.
		{slices.Repeat([]fitted.Measured{{Value: 10, Low: 2.5, High: 40}}, 4), "10 ms/mmHg | 5 to 20"},
		{[]fitted.Measured{{Value: 10, Low: none, High: none}}, "10 ms/mmHg | -"},
	} {
		var fits []fitted.Patient
		for _, alpha := range c.splits {
			p := failedPatient() // the index needs no fit
			p.Alpha = &alpha
			fits = append(fits, p)
		}
		pagetest.Rows(t, fitpage.PersonSummary(spec, fits, nil), "parameter | value | 90% interval | meaning",
			"alpha | "+c.want+" | baroreflex sensitivity: the alpha index, from the spectra and with no model")
		text := outline(fitpage.Person(spec, fits, nil))
		expect.Says(t, text, "geometric mean over all the splits", fmt.Sprintf(", %d with a coherence under 0.5)", len(fits)))
		expect.Omits(t, text, "average over the adequate fits", "Max:NaN")
	}
}

func TestThePersonsPageSaysWhatApplies(t *testing.T) {
	gain := func(splits, identifiable int) []results.Person {
		return []results.Person{{Parameter: "g", Value: 6, Low: 4, High: 9, Splits: splits, Identifiable: identifiable}}
	}
	inadequate := patient()
	inadequate.Fit.Judge("SDNN is off")
	paced := patient()
	paced.Recorded.Breath = hrv.Breath{Hz: 0.1, Harmonics: [hrv.BreathHarmonics]complex128{40}}
	unpaced := paced
	paced.Inputs.Breathing = models.Breathing{Inhale: 4, Exhale: 6}
	for name, c := range map[string]struct {
		fits        []fitted.Patient
		people      []results.Person
		says, omits []string
	}{
		"all adequate": {[]fitted.Patient{patient(), patient()}, gain(2, 1),
			[]string{"callout []: 2 of 2 fits are adequate.", "(g; 2 fits)", "Grey dots", "Points{X:[5 5]", spec.Caveat},
			[]string{"Only the adequate", "alpha index", "## Differences"}},
		"one adequate": {[]fitted.Patient{patient(), inadequate, failedPatient()}, gain(1, 1),
			[]string{"callout [warning]: 1 of 3 fits is adequate.", "Only the adequate fits count", "Points{X:[5]", spec.Caveat,
				"| not adequate (SDNN is off) [warning] |", "| not adequate (it blew up) [warning] |"},
			[]string{"Grey dots"}},
		"none adequate": {[]fitted.Patient{inadequate}, nil,
			[]string{"callout [bad]: 0 of 1 fit is adequate.", "gives the person no values"},
			[]string{"The person's values", "None of the", "Every value", spec.Caveat}},
		"nothing determined": {[]fitted.Patient{patient()}, gain(1, 0),
			[]string{"None of the fitted quantities is determined by at least half", "Every value"}, []string{"The person's values"}},
		"paced":     {[]fitted.Patient{paced}, nil, []string{"Color:8 Width:4}"}, nil},
		"not paced": {[]fitted.Patient{unpaced}, nil, nil, []string{"Color:8 Width:4}"}},
	} {
		t.Run(name, func(t *testing.T) {
			text := outline(fitpage.Person(spec, c.fits, c.people))
			expect.Says(t, text, c.says...)
			expect.Omits(t, text, c.omits...)
		})
	}
}

func TestAPersonsPageIsBounded(t *testing.T) {
	for _, splits := range []int{24, 25} {
		shown := pagetest.Table(t, fitpage.Person(spec, slices.Repeat([]fitted.Patient{patient()}, splits), nil).Blocks, "Split")
		saysSo := strings.Contains(shown.Caption, "Only the first 24 splits")
		if shown.Data.Len() != splits || len(shown.Pages) != 24 || len(shown.Pictures) != 24 || saysSo != (splits == 25) {
			t.Errorf("%d splits give %d pages under %q", splits, len(shown.Pages), shown.Caption)
		}
	}
	p := patient()
	var people []results.Person
	for _, name := range strings.Fields("a b c e f h i") {
		p.Fit.Combinations = append(p.Fit.Combinations, fitted.Parameter{Name: name})
		people = append(people, results.Person{Parameter: name, Splits: 1, Identifiable: 1})
	}
	if n := fitpage.PersonSummary(spec, []fitted.Patient{p}, people).Len(); n != 6 {
		t.Errorf("the page leads with %d of 7 quantities", n)
	}
}

func TestDriftIsMentionedOnlyWhereAConditionHasOneSplit(t *testing.T) {
	fits, people := twoConditions()
	const drift = "how much a person drifts"
	expect.Says(t, outline(fitpage.Person(spec, append(fits, fits[0]), people)), drift)
	expect.Says(t, outline(fitpage.Person(spec, append(fits, fits[1]), people)), drift)
	expect.Omits(t, outline(fitpage.Person(spec, slices.Repeat(fits, 2), people)), drift)
}

func TestTheWholePageOfAPerson(t *testing.T) {
	fits, people := twoConditions()
	fits[0].Settings = [][2]string{{"seed", "1"}}
	expect.Golden(t, "testdata/person.txt", outline(fitpage.Person(spec, fits, people)))
}

package results

import (
	"maps"
	"math"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/reports/contrast"
	"github.com/hrvpipeline/hrv-pipeline/reports/internal/grouping"
	"github.com/hrvpipeline/hrv-pipeline/reports/stats"
)

// GroupTest compares a recorded measure, or a model's fitted parameter, between the cohort's groups.
type GroupTest struct {
	Model          string // empty for a measure
	Quantity, Unit string
	Groups         []Group
	Method         string // "rank-sum" or "kruskal-wallis"; empty if under two groups are large enough
	stats.Test
	PHolm float64 // over the measures, or over all models' parameters
	// Withheld says why a parameter's difference is no finding, and Caution how any could be misread.
	Withheld, Caution string
}

// Group holds one value for each subject: the mean over that subject's splits, or adequate fits.
type Group struct {
	Name   string
	Values []float64 // sorted
}

// groups returns each subject's group, or nothing unless there are two.
func (s Study) groups() map[string]string {
	groupOf := map[string]string{}
	names := map[string]bool{}
	for _, split := range s.Splits {
		if split.Group != "" && split.Status == OK {
			groupOf[split.Subject] = split.Group
			names[split.Group] = true
		}
	}
	if len(names) < 2 {
		return nil
	}
	return groupOf
}

// describeGroups sets out each group's values beside the test that the contrasts made of them all.
// The measures are one family for Holm's correction, and the parameters of all models are another.
func (v Validation) describeGroups(
	info Info, groupOf map[string]string, people []*Person, contrasts contrast.Result,
) []GroupTest {
	if len(groupOf) == 0 {
		return nil
	}
	var all []GroupTest
	for _, family := range [][]GroupTest{v.measuresByGroup(groupOf), v.parametersByGroup(info, groupOf, people)} {
		family = slices.DeleteFunc(family, func(t GroupTest) bool { return t.Groups == nil })
		for i := range family {
			family[i].takeFrom(contrasts, v.Condition)
		}
		holm(family, func(t *GroupTest) (float64, *float64) { return t.P, &t.PHolm })
		all = append(all, family...)
	}
	return all
}

func (v Validation) measuresByGroup(groupOf map[string]string) []GroupTest {
	var tests []GroupTest
	for _, measure := range contrast.MainMeasures() {
		column, _ := hrv.ColumnOf(measure)
		t := GroupTest{Quantity: measure, Unit: column.Unit}
		t.compare(v.Sample(Source{Arm: Recorded}, measure).BySubject(), groupOf)
		tests = append(tests, t)
	}
	return tests
}

// parametersByGroup takes only the parameters that are worth quoting, and that the fits determine.
func (v Validation) parametersByGroup(info Info, groupOf map[string]string, people []*Person) []GroupTest {
	sets := grouping.By(people, func(p *Person) parameterName { return parameterName{p.Model, p.Parameter} })
	var tests []GroupTest
	for _, spec := range info.Models {
		for _, set := range sets {
			first := set[0]
			if first.Model != spec.Name || !spec.Reports(first.Parameter) || !determined(set) {
				continue
			}
			var sample Sample
			for _, p := range set {
				sample.Subjects = append(sample.Subjects, p.Subject)
				sample.Values = append(sample.Values, p.Value)
			}
			t := GroupTest{Model: spec.Name, Quantity: first.Parameter, Unit: first.Unit, Withheld: v.Withheld(spec.Name)}
			t.compare(sample, groupOf)
			tests = append(tests, t)
		}
	}
	return tests
}

// compare sorts the subjects' values into their groups, and tests those groups that are large enough.
func (t *GroupTest) compare(bySubject Sample, groupOf map[string]string) {
	values := map[string][]float64{}
	for i, subject := range bySubject.Subjects {
		group := groupOf[subject]
		x := bySubject.Values[i]
		if group != "" && !math.IsNaN(x) {
			values[group] = append(values[group], x)
		}
	}
	var tested [][]float64
	for _, name := range slices.Sorted(maps.Keys(values)) {
		t.Groups = append(t.Groups, Group{name, stats.Sorted(values[name])})
		if len(values[name]) >= contrast.LeastGroup {
			tested = append(tested, values[name])
		}
	}
	switch len(tested) {
	case 0, 1:
		t.Test = stats.Test{Statistic: math.NaN(), P: math.NaN()}
	case 2:
		t.Method = "rank-sum"
		t.Test = stats.RankSum(tested[0], tested[1])
	default:
		t.Method = "kruskal-wallis"
		t.Test = stats.KruskalWallis(tested...)
	}
}

// takeFrom adopts the p and the cautions of the same comparison among the contrasts, so that the two tables agree.
// With more than two groups, the first such row is the overall test.
func (t *GroupTest) takeFrom(contrasts contrast.Result, condition string) {
	for _, row := range contrasts.Rows {
		isOfGroups := row.Comparison == contrast.Groups && row.Condition == condition
		if isOfGroups && row.Model == t.Model && row.Name == t.Quantity {
			t.P = row.P
			t.Withheld = row.Withheld
			t.Caution = row.Caution
			return
		}
	}
}

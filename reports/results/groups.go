package results

import (
	"maps"
	"math"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/reports/contrast"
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
func (v Validation) describeGroups(info Info, groupOf map[string]string, people []*Person, contrasts contrast.Result) []GroupTest {
	if len(groupOf) == 0 {
		return nil
	}
	var all, family []GroupTest
	add := func(t GroupTest, sample Sample) {
		t.describe(sample, groupOf)
		// With more than two groups, the overall test comes first.
		i := slices.IndexFunc(contrasts.Rows, func(row contrast.Row) bool {
			return row.Comparison == contrast.Groups && row.Condition == v.Condition && row.Model == t.Model && row.Name == t.Quantity
		})
		if i >= 0 {
			row := contrasts.Rows[i]
			t.P = row.P
			t.Withheld = row.Withheld
			t.Caution = row.Caution
		}
		if t.Groups != nil {
			family = append(family, t)
		}
	}
	closeFamily := func() {
		holm(family, func(t *GroupTest) (float64, *float64) { return t.P, &t.PHolm })
		all, family = append(all, family...), nil
	}
	for _, measure := range contrast.MainMeasures() {
		column, _ := hrv.ColumnOf(measure)
		add(GroupTest{Quantity: measure, Unit: column.Unit}, v.Sample(Source{Arm: Recorded}, measure).BySubject())
	}
	closeFamily()
	sets := byParameter(people)
	for _, spec := range info.Models {
		for _, set := range sets {
			if first := set[0]; first.Model == spec.Name && spec.Reports(first.Parameter) && determined(set) {
				var sample Sample
				for _, p := range set {
					sample.Subjects = append(sample.Subjects, p.Subject)
					sample.Values = append(sample.Values, p.Value)
				}
				add(GroupTest{Model: spec.Name, Quantity: first.Parameter, Unit: first.Unit, Withheld: v.Withheld(spec.Name)}, sample)
			}
		}
	}
	closeFamily()
	return all
}

// ParameterSets returns the rows of each of a model's fitted parameters, in order of first appearance.
func (s Study) ParameterSets(model string) [][]*Parameter {
	var own []*Parameter
	for i, p := range s.Parameters {
		if p.Model == model && !p.Held {
			own = append(own, &s.Parameters[i])
		}
	}
	return sets(own, func(p *Parameter) [2]string { return [2]string{p.Model, p.Parameter} })
}

func (t *GroupTest) describe(bySubject Sample, groupOf map[string]string) {
	values := map[string][]float64{}
	for i, subject := range bySubject.Subjects {
		if group, x := groupOf[subject], bySubject.Values[i]; group != "" && !math.IsNaN(x) {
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
		t.Method, t.Test = "rank-sum", stats.RankSum(tested[0], tested[1])
	default:
		t.Method, t.Test = "kruskal-wallis", stats.KruskalWallis(tested...)
	}
}

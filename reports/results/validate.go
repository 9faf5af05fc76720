package results

import (
	"math"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/reports/contrast"
	"github.com/hrvpipeline/hrv-pipeline/reports/repeatability"
	"github.com/hrvpipeline/hrv-pipeline/reports/stats"
)

// Family is a set of measures whose p values are corrected together.
type Family string

// The families.
const (
	Six    Family = "six"    // the thesis's
	Unseen Family = "unseen" // those that no fit aims at
	Powers Family = "powers" // forecast, but not otherwise tested
)

// Measures lists the family's members.
func (f Family) Measures() []string {
	switch f {
	case Six:
		return hrv.Names(hrv.ThesisColumns())
	case Unseen:
		return []string{hrv.SampEn, hrv.DFAAlpha1}
	}
	return []string{hrv.VLF, hrv.LF, hrv.HF}
}

// Validation is how a study's models compare with its recordings. Models are
// judged within each condition, so that nobody counts twice: where a study has
// conditions, the tests here are the reference's, and [Validation.Within] gives all.
type Validation struct {
	// Sources lists those that have rows: Recorded, each model's arms, then Persistence.
	Sources []Source
	// BySplit counts each split as one observation, as the thesis does. BySubject
	// averages a person's splits first, since they are not independent.
	BySplit, BySubject Tests
	Forecasts          []Forecast
	Verdicts           []Verdict
	Ranking            []Standing
	Groups             []GroupTest
	Breaths            []BreathScore
	Condition          string // that the fields above are about

	// People, Contrasts and Repeatability span the conditions, and are empty in those of Within.
	People        []Person
	Contrasts     contrast.Result
	Repeatability []repeatability.Row

	pairing pairing
	within  []Validation
}

// Tests holds one row for each source and measure of the families Six and Unseen.
type Tests struct {
	Wilcoxon   []Agreement
	Lilliefors []Normality
}

// Agreement compares one source's values of a measure with the recorded ones.
type Agreement struct {
	Source
	Measure string
	Family  Family
	stats.SignedRankResult
	PHolm      float64        // within the source's family
	Difference stats.Estimate // the median of simulated less recorded
	// ErrorPct is the median of 100 * |simulated/recorded - 1|, and AbsError that of |simulated - recorded|.
	ErrorPct, AbsError float64
	MarginPct          float64
	Equivalence        stats.Equivalence // of 100 * (simulated/recorded - 1)
}

// Normality is Lilliefors's test of one source's values of a measure.
type Normality struct {
	Source
	Measure string
	stats.LillieforsResult
}

// Agreement finds a row. If there is none, its numbers are NaN.
func (t Tests) Agreement(source Source, measure string) Agreement {
	if i := slices.IndexFunc(t.Wilcoxon, func(a Agreement) bool { return a.Source == source && a.Measure == measure }); i >= 0 {
		return t.Wilcoxon[i]
	}
	return agree(source, measure, Sample{}, math.NaN())
}

// Normality finds a row. If there is none, its numbers are NaN.
func (t Tests) Normality(source Source, measure string) Normality {
	if i := slices.IndexFunc(t.Lilliefors, func(n Normality) bool { return n.Source == source && n.Measure == measure }); i >= 0 {
		return t.Lilliefors[i]
	}
	return Normality{source, measure, stats.Lilliefors(nil)}
}

// Margin returns a measure's equivalence margin, in per cent.
func (i Info) Margin(measure string) float64 {
	if measure == hrv.MeanRR {
		return i.MeanRRMarginPct
	}
	return i.MarginPct
}

// Validate makes every test. The result refers to the study's rows.
func (s Study) Validate() Validation {
	people, groupOf := s.People(), s.groups()
	parts := s.partition(people)
	var within []Validation
	for _, part := range parts {
		within = append(within, part.validate(s.Info))
	}
	var contrasts contrast.Result
	if len(parts) > 1 || len(groupOf) > 0 {
		contrasts = s.contrasts(people, within)
	}
	for k, part := range parts {
		within[k].Groups = within[k].describeGroups(s.Info, groupOf, part.people, contrasts)
	}
	v := within[max(0, slices.IndexFunc(within, func(v Validation) bool { return v.Condition == s.Reference }))]
	v.within = within
	v.People = people
	v.Contrasts = contrasts
	v.Repeatability = s.repeatability(within)
	return v
}

// validate judges the models within one condition.
func (p part) validate(info Info) Validation {
	v := Validation{Condition: p.condition, pairing: newPairing(p.measures)}
	v.Sources = []Source{{Arm: Recorded}}
	for _, spec := range info.Models {
		v.Sources = append(v.Sources, Source{spec.Name, Derived}, Source{spec.Name, Fitted}, Source{spec.Name, Predicted})
	}
	v.Sources = slices.DeleteFunc(append(v.Sources, Source{Arm: Persistence}), func(source Source) bool { return v.Rows(source) == nil })
	for _, source := range v.Sources {
		for _, family := range []Family{Six, Unseen} {
			var splits, subjects []Sample
			for _, measure := range family.Measures() {
				sample := v.Sample(source, measure)
				splits, subjects = append(splits, sample), append(subjects, sample.BySubject())
			}
			v.BySplit.add(info, source, family, splits)
			v.BySubject.add(info, source, family, subjects)
		}
	}
	v.Forecasts = forecasts(info, p.predictions)
	v.Breaths = v.scoreBreaths()
	v.Verdicts = v.verdicts(p.inadequate)
	v.Ranking = v.rank(info)
	return v
}

// add tests the samples of a family's measures.
func (t *Tests) add(info Info, source Source, family Family, samples []Sample) {
	var rows []Agreement
	for i, measure := range family.Measures() {
		t.Lilliefors = append(t.Lilliefors, Normality{source, measure, stats.Lilliefors(samples[i].Values)})
		if source.Arm != Recorded {
			rows = append(rows, agree(source, measure, samples[i], info.Margin(measure)))
			rows[i].Family = family
		}
	}
	holm(rows, func(a *Agreement) (float64, *float64) { return a.P, &a.PHolm })
	t.Wilcoxon = append(t.Wilcoxon, rows...)
}

func agree(source Source, measure string, s Sample, marginPct float64) Agreement {
	differences := s.Differences()
	percents := s.Percents()
	return Agreement{
		Source: source, Measure: measure, MarginPct: marginPct, PHolm: math.NaN(),
		SignedRankResult: stats.SignedRank(s.Values, s.Recorded),
		Difference:       stats.MedianInterval(differences, 1-stats.Alpha),
		ErrorPct:         shown(stats.Median(sizes(percents))),
		AbsError:         stats.Median(sizes(differences)),
		Equivalence:      stats.Equivalent(percents, marginPct),
	}
}

// holm corrects the rows as one family. fields gives a row's p and the place of its corrected p.
func holm[R any](rows []R, fields func(*R) (p float64, corrected *float64)) {
	p := make([]float64, len(rows))
	for i := range rows {
		p[i], _ = fields(&rows[i])
	}
	for i, adjusted := range stats.Holm(p) {
		_, corrected := fields(&rows[i])
		*corrected = adjusted
	}
}

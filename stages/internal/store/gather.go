package store

import (
	"reflect"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/folder"
)

// gatherer collects a cohort's rows in little memory, since they are what a merge grows by.
// Rows that were loaded apart each have their own copy of every text; it makes them share one.
type gatherer struct {
	pack    bool // the measures, by hrv.Measures.Pack
	texts   map[string]string
	reasons map[folder.Key]map[string]string
}

func newGatherer(pack bool) *gatherer {
	return &gatherer{pack: pack, texts: map[string]string{}, reasons: map[folder.Key]map[string]string{}}
}

// Size counts the rows that a subject gives, so that their lists can be made at
// their full length: growing one would have it in memory twice.
type Size struct{ Splits, Measures, Fits, Parameters int }

func (p Person) size() Size {
	size := Size{Splits: len(p.Splits), Measures: len(p.Splits)}
	if len(p.Splits) > 1 {
		size.Measures++ // persistence
	}
	for _, t := range p.Trials {
		size.Measures += len(t.Arms)
		size.Parameters += len(t.Parameters)
		if !t.hasFit() {
			continue
		}
		size.Fits++
		if t.split() == 2 {
			size.Measures++ // the model's forecast of this split
		}
	}
	return size
}

// roomFor returns a study with no rows, and room for those of refs.
func roomFor(refs []Ref) results.Study {
	var total Size
	for _, ref := range refs {
		total.Splits += ref.Size.Splits
		total.Measures += ref.Size.Measures
		total.Fits += ref.Size.Fits
		total.Parameters += ref.Size.Parameters
	}
	var study results.Study
	study.Splits = slices.Grow(study.Splits, total.Splits)
	study.Measures = slices.Grow(study.Measures, total.Measures)
	study.Fits = slices.Grow(study.Fits, total.Fits)
	study.Parameters = slices.Grow(study.Parameters, total.Parameters)
	return study
}

// gather appends rows to a list, with one copy of each text.
func gather[R any](g *gatherer, list []R, rows ...R) []R {
	first := len(list)
	list = append(list, rows...)
	for i := first; i < len(list); i++ {
		g.shareTexts(reflect.ValueOf(&list[i]).Elem())
	}
	return list
}

// shareTexts replaces each string in a struct by the first equal one that was seen.
func (g *gatherer) shareTexts(v reflect.Value) {
	switch {
	case v.Kind() == reflect.Struct:
		for i := range v.NumField() {
			g.shareTexts(v.Field(i))
		}
	case v.Kind() == reflect.String && v.CanSet():
		if text, ok := g.texts[v.String()]; ok {
			v.SetString(text)
		} else {
			g.texts[v.String()] = v.String()
		}
	}
}

// measures is gather for rows of measures, which it also packs if that is wanted.
func (g *gatherer) measures(list []results.Measures, rows ...results.Measures) []results.Measures {
	if g.pack {
		for i := range rows {
			rows[i].Values = g.packed(rows[i].Values)
		}
	}
	return gather(g, list, rows...)
}

// packed also lets rows share one map of the reasons why they lack a measure.
func (g *gatherer) packed(m hrv.Measures) hrv.Measures {
	m = m.Pack()
	if len(m.Reasons) == 0 {
		return m
	}
	key := folder.KeyOf(m.Reasons)
	if g.reasons[key] == nil {
		g.reasons[key] = m.Reasons
	}
	m.Reasons = g.reasons[key]
	return m
}

// add gives the study a person's rows of inputs, splits, measures, fits and parameters.
func (g *gatherer) add(study *results.Study, p Person) {
	study.Inputs = gather(g, study.Inputs, p.Input)
	var measures []results.Measures
	for _, split := range p.Splits {
		study.Splits = gather(g, study.Splits, split.Row(p.Input))
		measures = append(measures, recordedRow(p.Input, split))
	}
	for _, t := range p.Trials {
		for _, arm := range t.Arms {
			measures = append(measures, armRow(arm))
		}
		if t.hasFit() {
			study.Fits = gather(g, study.Fits, t.Fit)
		}
		study.Parameters = gather(g, study.Parameters, t.Parameters...)
	}
	study.Measures = g.measures(study.Measures, measures...)
}

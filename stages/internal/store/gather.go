package store

import (
	"reflect"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/reports/results"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/folder"
)

// gatherer collects rows in little memory: these are what a merge grows by.
type gatherer struct {
	pack    bool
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
		if t.Fit.Model == "" {
			continue
		}
		size.Fits++
		if t.Fit.Split == 2 {
			size.Measures++ // the forecast
		}
	}
	return size
}

// roomFor returns a study with no rows, and room for those of refs.
func roomFor(refs []Ref) results.Study {
	var n Size
	for _, ref := range refs {
		n = Size{n.Splits + ref.Size.Splits, n.Measures + ref.Size.Measures, n.Fits + ref.Size.Fits, n.Parameters + ref.Size.Parameters}
	}
	return results.Study{
		Splits: slices.Grow([]results.Split(nil), n.Splits), Measures: slices.Grow([]results.Measures(nil), n.Measures),
		Fits: slices.Grow([]results.Fit(nil), n.Fits), Parameters: slices.Grow([]results.Parameter(nil), n.Parameters),
	}
}

// gather appends rows, with one copy of each text.
func gather[R any](g *gatherer, list []R, rows ...R) []R {
	list = append(list, rows...)
	for i := len(list) - len(rows); i < len(list); i++ {
		g.share(reflect.ValueOf(&list[i]).Elem())
	}
	return list
}

func (g *gatherer) share(v reflect.Value) {
	switch {
	case v.Kind() == reflect.Struct:
		for i := range v.NumField() {
			g.share(v.Field(i))
		}
	case v.Kind() == reflect.String && v.CanSet():
		if text, ok := g.texts[v.String()]; ok {
			v.SetString(text)
		} else {
			g.texts[v.String()] = v.String()
		}
	}
}

func (g *gatherer) measures(list []results.Measures, rows ...results.Measures) []results.Measures {
	for i := 0; g.pack && i < len(rows); i++ {
		m := &rows[i].Values
		*m = m.Pack()
		if len(m.Reasons) > 0 {
			key := folder.KeyOf(m.Reasons)
			if g.reasons[key] == nil {
				g.reasons[key] = m.Reasons
			}
			m.Reasons = g.reasons[key]
		}
	}
	return gather(g, list, rows...)
}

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
		if t.Fit.Model != "" {
			study.Fits = gather(g, study.Fits, t.Fit)
		}
		study.Parameters = gather(g, study.Parameters, t.Parameters...)
	}
	study.Measures = g.measures(study.Measures, measures...)
}

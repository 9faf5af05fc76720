package store

import (
	"reflect"

	"github.com/hrvpipeline/hrv-pipeline/reports/results"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/folder"
)

// gatherer collects rows in little memory: these are what a merge grows by.
type gatherer struct {
	pack        bool
	done, total int // subjects
	texts       map[string]string
	reasons     map[folder.Key]map[string]string
}

func newGatherer(pack bool, total int) *gatherer {
	return &gatherer{pack: pack, total: total, texts: map[string]string{}, reasons: map[folder.Key]map[string]string{}}
}

// gather appends rows, with one copy of each text. Once enough subjects have shown
// how long the list will be, it grows to that length, times room, at one step. Room
// that is never written costs no memory, where growing again would cost the whole list.
func gather[R any](g *gatherer, list []R, room float64, rows ...R) []R {
	const enough = 32
	if n := len(list) + len(rows); n > cap(list) && g.done >= enough {
		list = append(make([]R, 0, int(room*float64(n)*float64(g.total)/float64(g.done))), list...)
	}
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

// measures leaves room for the forecasts, which join the rows later.
func (g *gatherer) measures(list []results.Measures, rows ...results.Measures) []results.Measures {
	for i := 0; g.pack && i < len(rows); i++ {
		m := &rows[i].Values
		if *m = m.Pack(); len(m.Reasons) > 0 {
			key := folder.KeyOf(m.Reasons)
			if g.reasons[key] == nil {
				g.reasons[key] = m.Reasons
			}
			m.Reasons = g.reasons[key]
		}
	}
	return gather(g, list, 1.6, rows...)
}

func (g *gatherer) add(study *results.Study, p Person) {
	const room = 1.25
	g.done++
	study.Inputs = gather(g, study.Inputs, room, p.Input)
	var measures []results.Measures
	for _, split := range p.Splits {
		study.Splits = gather(g, study.Splits, room, splitRow(p.Input, split))
		measures = append(measures, recordedRow(p.Input, split))
	}
	for _, t := range p.Trials {
		for _, arm := range t.Arms {
			measures = append(measures, armRow(arm))
		}
		if t.Fit.Model != "" {
			study.Fits = gather(g, study.Fits, room, t.Fit)
		}
		study.Parameters = gather(g, study.Parameters, room, t.Parameters...)
	}
	study.Measures = g.measures(study.Measures, measures...)
}

package hrv

import (
	"maps"
	"slices"
	"strings"
	"sync"
)

// packed holds the values of Measures in a slice. A map of them takes 2 kB a row,
// which a study of thousands of subjects cannot afford.
type packed struct {
	places map[string]int // each name's index in values; shared by all that have the same names
	values []float64
}

// layouts holds the places of each set of names that has been packed, by the names joined with spaces.
var layouts sync.Map

// Pack returns the same measures in a fifth of the memory. Values is then nil, so
// read them with Get, and Unpack them before they are encoded.
func (m Measures) Pack() Measures {
	if len(m.Values) == 0 {
		return m
	}
	names := slices.Sorted(maps.Keys(m.Values))
	places := make(map[string]int, len(names))
	values := make([]float64, len(names))
	for i, name := range names {
		places[name] = i
		values[i] = m.Values[name]
	}
	shared, _ := layouts.LoadOrStore(strings.Join(names, " "), places)
	m.packed = &packed{places: shared.(map[string]int), values: values}
	m.Values = nil
	return m
}

// Unpack undoes Pack.
func (m Measures) Unpack() Measures {
	if m.packed == nil {
		return m
	}
	m.Values = make(map[string]float64, len(m.packed.values))
	for name, i := range m.packed.places {
		m.Values[name] = m.packed.values[i]
	}
	m.packed = nil
	return m
}

func (p *packed) get(name string) (float64, bool) {
	if i, ok := p.places[name]; ok {
		return p.values[i], true
	}
	return 0, false
}

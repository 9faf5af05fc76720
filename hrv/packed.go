package hrv

import (
	"maps"
	"slices"
	"strings"
	"sync"
)

// packed holds values in the order of a list of names that many share.
type packed struct {
	places map[string]int
	values []float64
}

// layouts holds the places of each set of names that has been packed.
var layouts sync.Map

// Pack returns the same measures in a fifth of the memory. Values is then nil, so
// read them with Get, and Unpack them before they are encoded.
func (m Measures) Pack() Measures {
	if len(m.Values) == 0 {
		return m
	}
	names := slices.Sorted(maps.Keys(m.Values))
	p := &packed{map[string]int{}, make([]float64, len(names))}
	for i, name := range names {
		p.places[name], p.values[i] = i, m.Values[name]
	}
	shared, _ := layouts.LoadOrStore(strings.Join(names, " "), p.places)
	p.places = shared.(map[string]int)
	m.Values, m.packed = nil, p
	return m
}

// Unpack undoes Pack.
func (m Measures) Unpack() Measures {
	if p := m.packed; p != nil {
		m.Values = make(map[string]float64, len(p.values))
		m.packed = nil
		for name, i := range p.places {
			m.Values[name] = p.values[i]
		}
	}
	return m
}

func (p *packed) get(name string) (float64, bool) {
	if i, ok := p.places[name]; ok {
		return p.values[i], true
	}
	return 0, false
}

package hrv

import (
	"math"

	"github.com/hrvpipeline/hrv-pipeline/internal/numeric"
)

// Measures holds the measures of one series by name. Each one asked for is in
// exactly one of the maps. No value is NaN or infinite.
type Measures struct {
	Values  map[string]float64 `json:"values,omitempty"`
	Reasons map[string]string  `json:"reasons,omitempty"` // why a measure has no value
	packed  *packed            // in place of Values, after Pack
}

// Get returns the named measure, and whether it has a value.
func (m Measures) Get(name string) (float64, bool) {
	if m.packed != nil {
		return m.packed.get(name)
	}
	v, ok := m.Values[name]
	return v, ok
}

// Has reports whether the named measure has a value.
func (m Measures) Has(name string) bool {
	_, ok := m.Get(name)
	return ok
}

// Reason says why the named measure has no value. It is empty if it has one.
func (m Measures) Reason(name string) string {
	if _, ok := m.Get(name); ok {
		return ""
	}
	if reason, ok := m.Reasons[name]; ok {
		return reason
	}
	return "not computed"
}

// Median returns the median of each measure over those of several that have it.
// A measure that fewer than half of them have is null. A count stays whole.
func Median(several []Measures) Measures {
	m := newMeasures(len(columns))
	values := make([]float64, 0, len(several))
	for _, c := range columns {
		values = values[:0]
		reason := ""
		for _, one := range several {
			if v, ok := one.Get(c.Name); ok {
				values = append(values, v)
			} else if reason == "" {
				reason = one.Reasons[c.Name]
			}
		}
		halfHaveIt := len(values) > 0 && 2*len(values) >= len(several)
		switch {
		case halfHaveIt:
			v := numeric.Median(values)
			if c.Count {
				v = math.Round(v)
			}
			m.Values[c.Name] = v
		case reason != "":
			m.null(reason, c.Name)
		}
	}
	return m
}

// Mean returns the mean of each measure over those of several that have it.
func Mean(several []Measures) Measures {
	m := newMeasures(len(columns))
	for _, c := range columns {
		sum, n := 0.0, 0.0
		for _, one := range several {
			if v, ok := one.Get(c.Name); ok {
				sum += v
				n++
			}
		}
		if n > 0 {
			m.Values[c.Name] = sum / n
		}
	}
	return m
}

func newMeasures(size int) Measures { return Measures{Values: make(map[string]float64, size)} }

// set stores v, or the reason if v is NaN or infinite.
func (m *Measures) set(name string, v float64, reason string) {
	if !numeric.Finite(v) {
		m.null(reason, name)
		return
	}
	m.Values[name] = v
}

// null records why the named measures have no value.
func (m *Measures) null(reason string, names ...string) {
	if m.Reasons == nil {
		m.Reasons = map[string]string{}
	}
	for _, name := range names {
		m.Reasons[name] = reason
	}
}

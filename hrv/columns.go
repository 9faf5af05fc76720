package hrv

import "slices"

// Column describes one measure.
type Column struct {
	Name  string
	Label string // for people, such as "Mean RR"
	Unit  string // empty for a pure number
	Count bool   // a whole number
	// Pressure marks a measure that needs systolic pressure.
	Pressure bool
	// Costly marks a measure that takes far longer than the rest.
	Costly bool
	// Set names the measures that are asked for together. Only StandardSet is given unasked.
	Set string
	// Meaning says in one line of plain words what the measure tells.
	Meaning string
	Traits  Traits

	family int // index in families
}

// Traits say how a measure behaves, and so how it may be compared and described.
type Traits uint8

// The traits.
//
// ByLength and ByGaps mark the measures that must move by their definition. They
// also mark those whose median moved when real or synthetic recordings were cut to
// a half or a third, or lost a twentieth of their beats. LF is among them, because
// an estimate from a few cycles is more often too low than too high.
const (
	ByLength Traits = 1 << iota // it depends on the length of the recording
	ByGaps                      // it depends on how many beats are lost
	ByBand                      // it depends on the band in which the breathing lies
	Spectral                    // it comes from the spectrum that Options describe
	Rate                        // it is the heart rate, in one form or another
	Skewed                      // it is nearer to normal over people on a logarithmic scale
)

// Has reports whether t includes any of the wanted traits.
func (t Traits) Has(wanted Traits) bool { return t&wanted != 0 }

// StandardSet is the set of the measures that every table of measures holds.
const StandardSet = "standard"

// family is the measures that one function computes together.
type family struct {
	compute func(*analysis)
	columns []Column
}

// These follow from families. They are set in init because a measure may itself look one up.
var (
	columns      []Column
	columnByName = map[string]Column{}
	studyNames   []string
)

func init() {
	// The standard and the costly measures have fixed places in the tables, and the others follow them.
	var others []Column
	for i, f := range families {
		for _, c := range f.columns {
			c.family = i
			columnByName[c.Name] = c
			if c.Set == StandardSet || c.Costly {
				columns = append(columns, c)
			} else {
				others = append(others, c)
			}
		}
	}
	columns = append(columns, others...)
	studyNames = Names(StudyColumns())
}

// Columns lists every measure, in the order of the tables.
func Columns() []Column { return slices.Clone(columns) }

// StudyColumns lists the measures that Measure gives by default: those of
// StandardSet that have a meaning over five minutes.
func StudyColumns() []Column {
	return slices.DeleteFunc(Columns(), func(c Column) bool {
		needsLongRecording := c.Name == SDANN || c.Name == SDNNIndex
		return c.Set != StandardSet || needsLongRecording
	})
}

// ThesisColumns lists the six measures by which Straub (2018) judges a model.
func ThesisColumns() []Column {
	var six []Column
	for _, name := range []string{MeanRR, SDNN, RMSSD, SDSD, SD1, SD2} {
		six = append(six, columnByName[name])
	}
	return six
}

// ColumnOf returns the description of the named measure.
func ColumnOf(name string) (Column, bool) {
	c, ok := columnByName[name]
	return c, ok
}

// Names returns the names of the columns, as Options.Only takes them.
func Names(of []Column) []string {
	names := make([]string, len(of))
	for i, c := range of {
		names[i] = c.Name
	}
	return names
}

// Sets lists the names of the sets of measures.
func Sets() []string {
	var sets []string
	for _, c := range columns {
		if !slices.Contains(sets, c.Set) {
			sets = append(sets, c.Set)
		}
	}
	return sets
}

// Expand replaces each name of a set, and "all", by the names of its measures,
// and drops repeats. Any other name is kept, for Options.Check to judge.
func Expand(names ...string) []string {
	var out []string
	add := func(name string) {
		if !slices.Contains(out, name) {
			out = append(out, name)
		}
	}
	for _, name := range names {
		isSet := false
		for _, c := range columns {
			if name == c.Set || name == "all" {
				isSet = true
				add(c.Name)
			}
		}
		if !isSet {
			add(name)
		}
	}
	return out
}

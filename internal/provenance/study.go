package provenance

import (
	"fmt"
	"strings"

	"github.com/pelletier/go-toml/v2"
)

// Study is what study.toml holds.
type Study struct {
	// Given holds the TOML lines of the settings that were given, and Defaults those of the rest.
	Given, Defaults []string
	// Inputs are paths that take the place of the cohort table, for a cohort that no table can describe.
	Inputs []string
	Edits  string // the path of --edits, beside Inputs
}

// The keys of a study file that only a record has.
const (
	RecordKey   = "record"
	DefaultsKey = "defaults"
)

func (s *Study) moved(move func(string) string) *Study {
	if s == nil {
		return nil
	}
	moved := Study{Given: s.Given, Defaults: s.Defaults}
	for _, input := range s.Inputs {
		moved.Inputs = append(moved.Inputs, move(input))
	}
	if s.Edits != "" {
		moved.Edits = move(s.Edits)
	}
	return &moved
}

// Line spells one key of a study file.
func Line[T string | []string | bool | int64 | float64](key string, value T) string {
	text, _ := toml.Marshal(map[string]T{key: value}) // TOML can hold each of these types
	return strings.TrimSpace(string(text))
}

func (r Record) studyFile() []byte {
	lines := []string{
		fmt.Sprintf("# To repeat this study: pipeline %s --config %s --out NEW", r.Command[1], StudyName),
		"# Paths start at this file's folder. The repeat says what differs from the record.",
		Line(RecordKey, RecordName),
	}
	switch {
	case r.Study.Inputs != nil:
		lines = append(lines, Line("inputs", r.Study.Inputs))
	case r.Recordings != nil:
		lines = append(lines, Line("inputs", []string{TableName}))
	}
	if r.Study.Edits != "" {
		lines = append(lines, Line("edits", r.Study.Edits))
	}
	lines = append(lines, r.Study.Given...)
	lines = append(lines,
		"",
		"# These were not given. A later build keeps to them if its own defaults have changed.",
		"# To change one, move it above this table.",
		"["+DefaultsKey+"]")
	lines = append(lines, r.Study.Defaults...)
	return []byte(strings.Join(lines, "\n") + "\n")
}

package store

import (
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/internal/words"
)

// identity returns what tells one study from another, by the names that a message uses.
func identity(m Method, c Cohort) map[string]string {
	id := m.flatten()
	id["the cohort's subjects or files"] = c.String()
	return id
}

// identity is what the shards of a study share.
func (s shardRecord) identity() map[string]string {
	id := identity(s.Method, s.Cohort)
	id["the number of shards"] = strconv.Itoa(s.Shard.Count)
	return id
}

func (c Cohort) String() string {
	return fmt.Sprintf("%s, digest %.8s", words.Count(c.Subjects, "subject"), c.Digest)
}

// differences lists why two shards are not of one study.
func (s foundShard) differences(other foundShard) []string {
	if !s.Build.Same(other.Build) {
		return []string{fmt.Sprintf("the build (%s against %s)", s.Build, other.Build)}
	}
	mine := s.identity()
	theirs := other.identity()
	if s.Build.Platform != other.Build.Platform {
		// A model's last digits differ between platforms, so its fingerprints are not compared.
		for model := range s.Behaviour {
			name := "model_fingerprints." + model
			theirs[name] = mine[name]
		}
	}
	return differences(mine, theirs)
}

// differences reads like "settings.seed (2 against 1)" for each name whose values differ.
func differences(mine, theirs map[string]string) (list []string) {
	all := maps.Clone(mine)
	maps.Copy(all, theirs)
	for _, name := range slices.Sorted(maps.Keys(all)) {
		if mine[name] != theirs[name] {
			list = append(list, fmt.Sprintf("%s (%s against %s)", name, cmp.Or(mine[name], "none"), cmp.Or(theirs[name], "none")))
		}
	}
	return list
}

// flatten returns each setting's JSON by its dotted name in run.json. An empty list counts as none.
func (m Method) flatten() map[string]string {
	flat := map[string]string{}
	var walk func(name string, value json.RawMessage)
	walk = func(name string, value json.RawMessage) {
		var fields map[string]json.RawMessage
		isObject := json.Unmarshal(value, &fields) == nil
		if !isObject && string(value) != "[]" {
			flat[strings.TrimPrefix(name, ".")] = string(value)
		}
		for field, inner := range fields {
			walk(name+"."+field, inner)
		}
	}
	text, _ := json.Marshal(m) // checked settings hold no NaN
	walk("", text)
	return flat
}

package outdir

import (
	"regexp"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

func TestStemsAreDistinctAndValidOnEverySystem(t *testing.T) {
	name := rapid.OneOf(rapid.StringMatching(`(?i:ann|con|nul|com1|lpt9|a\.b)`), rapid.String(), rapid.StringMatching(`x{79,82}`))
	valid := regexp.MustCompile(`^[a-z0-9_-]{1,89}$`)
	rapid.Check(t, func(t *rapid.T) {
		owner := map[string]string{"con": "Windows", "nul": "Windows", "com1": "Windows", "lpt9": "Windows"}
		for name, stem := range Stems(rapid.SliceOf(name).Draw(t, "names")) {
			stem = strings.ToLower(stem)
			if other, taken := owner[stem]; taken || !valid.MatchString(stem) {
				t.Fatalf("%q has the stem %q, which is not valid or belongs to %q", name, stem, other)
			}
			owner[stem] = name
		}
	})
}

func TestStemsAreThoseOfTheReleasesWhereThoseWereSafe(t *testing.T) {
	stems := Stems([]string{"Bob", "Bob", "../b, c"})
	if stems["Bob"] != "Bob" || stems["../b, c"] != "_b_c-eb5ebe9d" {
		t.Error(stems)
	}
}

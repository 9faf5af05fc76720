package outdir

import (
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"regexp"
	"strings"
)

var (
	unsafeInName = regexp.MustCompile(`[^A-Za-z0-9_-]+`)
	// device matches the names that Windows keeps for devices, whatever extension follows.
	device = regexp.MustCompile(`(?i)^(con|prn|aux|nul|com\d|lpt\d)$`)
)

// longestStem leaves room for a folder and an extension within Windows' limit on a path.
const longestStem = 80

// Stems returns for each name the stem of a file's name. The files can be made, and are
// distinct, on every system, since a folder is often copied to another than wrote it.
//
// A stem is the name itself where that will do. Otherwise it is what a file's name can
// hold of it, and a hash. Of names that differ only in case, which macOS and Windows
// take for one, only that in lower case stays as it is.
func Stems(names []string) map[string]string {
	spellings := map[string]map[string]bool{}
	for _, name := range names {
		lower := strings.ToLower(name)
		if spellings[lower] == nil {
			spellings[lower] = map[string]bool{}
		}
		spellings[lower][name] = true
	}
	stems := map[string]string{}
	for _, name := range names {
		safe := unsafeInName.ReplaceAllString(name, "_")
		lower := strings.ToLower(name)
		hasValidLength := name != "" && len(name) <= longestStem
		isValid := safe == name && hasValidLength && !device.MatchString(name)
		collides := len(spellings[lower]) > 1 && name != lower
		if isValid && !collides {
			stems[name] = name
		} else {
			stems[name] = fmt.Sprintf("%.*s-%x", longestStem, safe, shortHash(name))
		}
	}
	return stems
}

// shortHash takes in the length first, as the releases did, so that their pages keep their names.
func shortHash(name string) []byte {
	sum := sha256.Sum256(append(binary.LittleEndian.AppendUint64(nil, uint64(len(name))), name...))
	return sum[:4]
}

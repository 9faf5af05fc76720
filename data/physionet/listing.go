package physionet

import (
	"fmt"
	"maps"
	"path"
	"regexp"
	"slices"
	"strings"
)

const (
	sumsName    = "SHA256SUMS.txt"
	recordsName = "RECORDS"
)

var sumLine = regexp.MustCompile(`^([0-9a-fA-F]{64})[ \t]+\*?(?:\./)?(.+)$`)

// parseSums returns each file's SHA-256 by its path.
func parseSums(text string) (map[string]string, error) {
	sums := map[string]string{}
	number := 0
	for line := range strings.Lines(text) {
		number++
		line = strings.TrimSpace(line)
		if line == "" {
			continue
		}
		match := sumLine.FindStringSubmatch(line)
		if match == nil {
			return nil, fmt.Errorf("line %d of %s is not a checksum and a path: %.40q", number, sumsName, line)
		}
		sums[match[2]] = strings.ToLower(match[1])
	}
	return sums, nil
}

var (
	plainPart      = regexp.MustCompile(`^[A-Za-z0-9_]([A-Za-z0-9_.+-]{0,98}[A-Za-z0-9_])?$`)
	windowsDevices = regexp.MustCompile(`(?i)^(con|prn|aux|nul|com\d|lpt\d)(\.|$)`)
)

// isSafe reports whether a name from the server stays inside the folder, on
// every system, and is none of the files that Fetch writes itself.
func isSafe(name string) bool {
	return len(name) <= 200 && !strings.EqualFold(name, tableName) && !slices.ContainsFunc(strings.Split(name, "/"), func(part string) bool {
		return !plainPart.MatchString(part) || windowsDevices.MatchString(part)
	})
}

// record is the files to fetch for one recording.
type record struct {
	name  string   // its path on the server, with no extension
	files []string // the one with the beats first
}

// extensions are those worth fetching, in the order in which beats are preferred.
// Signals (.dat) are left: they are a thousand times larger, and are not read.
var extensions = []string{".atr", ".ecg", ".qrs", ".wqrs", ".wabp", "", ".hea", ".anI"}

const beatExtensions = 6 // the first so many hold beats

// listName is the list of records nearest to the top, or the usual one if none has a checksum.
func listName(sums map[string]string) string {
	for _, name := range []string{recordsName, "data/" + recordsName} {
		if sums[name] != "" {
			return name
		}
	}
	return recordsName
}

// listed returns the records in a list that lies in dir. A line that ends in a
// slash is a folder, which stands for the records in it.
func (s Set) listed(list, dir string, sums map[string]string) []string {
	var names []string
	for line := range strings.Lines(list) {
		name := strings.TrimSpace(line)
		switch {
		case name == "":
		case strings.HasSuffix(name, "/") && isSafe(dir+strings.TrimSuffix(name, "/")):
			names = append(names, s.unlisted(dir+name, sums)...)
		default:
			names = append(names, dir+name)
		}
	}
	return names
}

// unlisted finds the records under a folder by their headers or, if there are none, as files of text.
func (s Set) unlisted(folder string, sums map[string]string) []string {
	var headed, texts []string
	for _, name := range slices.Sorted(maps.Keys(sums)) {
		if !strings.HasPrefix(name, folder) {
			continue
		}
		if stem, ok := strings.CutSuffix(name, ".hea"); ok {
			headed = append(headed, stem)
		} else if s.series != nil && s.series.MatchString(name) {
			texts = append(texts, name)
		}
	}
	if headed != nil {
		return headed
	}
	return texts
}

// plan returns the files of each record, and why any record is refused.
func plan(names []string, sums map[string]string) (records []record, refused []string) {
	subjects := map[string]string{}
	for _, name := range names {
		r := record{name: name}
		hasBeats := false
		for i, extension := range extensions {
			if sums[name+extension] != "" {
				r.files = append(r.files, name+extension)
				hasBeats = hasBeats || i < beatExtensions
			}
		}
		// In lower case, since some file systems do not tell M1 from m1.
		subject := strings.ToLower(path.Base(name))
		switch earlier, seen := subjects[subject]; {
		case !isSafe(name):
			refused = append(refused, fmt.Sprintf("%.80q: the server lists a name that is not a plain path inside the folder", name))
		case seen && earlier == name:
		case seen:
			refused = append(refused, fmt.Sprintf("%s: its name repeats that of %s", name, earlier))
		case !hasBeats:
			refused = append(refused, fmt.Sprintf("%s: %s lists no file of beats for it", name, sumsName))
		default:
			records = append(records, r)
			subjects[subject] = name
		}
	}
	return records, refused
}

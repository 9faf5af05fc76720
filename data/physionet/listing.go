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

// sumLine matches a line as sha256sum writes it, and captures the sum and the path.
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
	const longest = 200 // bytes; Windows allows 260 for the whole path
	if len(name) > longest || strings.EqualFold(name, tableName) {
		return false
	}
	return !slices.ContainsFunc(strings.Split(name, "/"), func(part string) bool {
		return !plainPart.MatchString(part) || windowsDevices.MatchString(part)
	})
}

// record is the files to fetch for one recording.
type record struct {
	name  string   // its path on the server, with no extension
	files []string // the one with the beats first
}

func (r record) beatsFile() string { return r.files[0] }

// These are the extensions that are worth fetching. Signals (.dat) are left, since
// they are a thousand times larger.
var (
	// beatExtensions are in the order of preference. A file of text has none.
	beatExtensions  = []string{".atr", ".ecg", ".qrs", ".wqrs", ".wabp", ""}
	otherExtensions = []string{".hea", ".anI"}
)

// filesOf returns those of a record's files that the server has.
func filesOf(name string, extensions []string, sums map[string]string) []string {
	var files []string
	for _, extension := range extensions {
		if sums[name+extension] != "" {
			files = append(files, name+extension)
		}
	}
	return files
}

// listName is the list of records nearest to the top, or the usual one if none has a checksum.
func listName(sums map[string]string) string {
	for _, name := range []string{recordsName, "data/" + recordsName} {
		if sums[name] != "" {
			return name
		}
	}
	return recordsName
}

// recordsInList returns the records in a list that lies in dir. A line that ends in a
// slash is a folder, which stands for the records in it.
func (s Set) recordsInList(list, dir string, sums map[string]string) []string {
	var names []string
	for line := range strings.Lines(list) {
		name := strings.TrimSpace(line)
		folder, isFolder := strings.CutSuffix(name, "/")
		if isFolder && isSafe(dir+folder) {
			names = append(names, s.recordsUnder(dir+name, sums)...)
		} else if name != "" {
			names = append(names, dir+name)
		}
	}
	return names
}

// recordsUnder finds the records under a folder by their headers or, if there are none, as files of text.
func (s Set) recordsUnder(folder string, sums map[string]string) []string {
	var headed, texts []string
	for _, name := range slices.Sorted(maps.Keys(sums)) {
		if !strings.HasPrefix(name, folder) {
			continue
		}
		if stem, ok := strings.CutSuffix(name, ".hea"); ok {
			headed = append(headed, stem)
		} else if s.textRecords != nil && s.textRecords.MatchString(name) {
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
		beats := filesOf(name, beatExtensions, sums)
		// Subjects are compared in lower case, since some file systems do not tell M1 from m1.
		subject := strings.ToLower(path.Base(name))
		earlier, seen := subjects[subject]
		switch {
		case !isSafe(name):
			refused = append(refused,
				fmt.Sprintf("%.80q: the server lists a name that is not a plain path inside the folder", name))
		case seen && earlier == name:
			// The list has it twice.
		case seen:
			refused = append(refused, fmt.Sprintf("%s: its name repeats that of %s", name, earlier))
		case beats == nil:
			refused = append(refused, fmt.Sprintf("%s: %s lists no file of beats for it", name, sumsName))
		default:
			files := append(beats, filesOf(name, otherExtensions, sums)...)
			records = append(records, record{name: name, files: files})
			subjects[subject] = name
		}
	}
	return records, refused
}

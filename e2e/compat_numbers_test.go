//go:build unix

package e2e

import (
	"archive/zip"
	"bytes"
	"cmp"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"io/fs"
	"maps"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/hrvpipeline/hrv-pipeline/internal/shareddata"
)

// A release's numbers.zip holds made-up recordings under inputs/, what the release's own
// binary made of them with default settings under numbers/, and its algorithms' versions.
const numbersFile = "numbers.zip"

// numberSet is a table of default numbers.
type numberSet struct {
	name string
	line string // the command
	file string // in which it leaves the table, or "" for standard output
	// keys are the columns that name a row, and columns those that are compared: all with numbers, if it is nil.
	keys      []string
	columns   func(row map[string]string) []string
	tolerance float64 // relative
	// versions names the algorithms of which one must have a higher version if the row has moved.
	versions func(row map[string]string) []string
}

// A measure may differ by rounding. A fit enlarges what one processor rounds otherwise than another.
const measureTolerance, fitTolerance = 1e-6, 1e-3

func always(names ...string) func(map[string]string) []string {
	return func(map[string]string) []string { return names }
}

func fitOf(row map[string]string) []string { return []string{"fitting", "model " + row["model"]} }

func armOf(row map[string]string) []string {
	switch row["arm"] {
	case "recorded":
		return []string{"measures", "protocol"}
	case "derived":
		return []string{"protocol", "model " + row["model"]}
	}
	return fitOf(row)
}

const studyLine = "run inputs/cohort.csv --splits 1 --tables csv --out study"

var numberSets = []numberSet{
	{name: "measures", line: "hrv inputs/free.csv inputs/paced.csv inputs/artefacts.csv inputs/quick.csv --measures all --format csv",
		keys: []string{"subject"}, tolerance: measureTolerance, versions: always("measures")},
	{name: "detected", line: "hrv inputs/ecg.csv --measures time --format csv",
		keys: []string{"subject"}, tolerance: measureTolerance, versions: always("measures")},
	// A model's other measures would also move with their own definitions.
	{name: "arms", line: studyLine, file: "study/tables/measures.csv", keys: []string{"subject", "split", "model", "arm"},
		columns: always("mean_rr_ms", "sdnn_ms", "rmssd_ms"), tolerance: fitTolerance, versions: armOf},
	{name: "parameters", line: studyLine, file: "study/tables/parameters.csv", keys: []string{"subject", "split", "model", "parameter"},
		columns: always("value", "low", "high"), tolerance: fitTolerance, versions: fitOf},
	{name: "tilt", line: "fit tilt inputs/tilt.csv --onset 100 --ramp 5 --out tilt --format csv", keys: []string{"parameter"},
		columns: always("value", "low", "high"), tolerance: fitTolerance, versions: always("fitting", "model tilt")},
	{name: "waves", line: "fit cardiorespiratory inputs/waves.csv --out waves --format csv", keys: []string{"parameter"},
		columns: always("value"), tolerance: fitTolerance, versions: always("fitting", "model cardiorespiratory")},
}

// move is the first number of a set that has moved, among the rows that share their algorithms.
type move struct {
	versions []string
	what     string
}

func TestReleasedNumbersMoveOnlyWithTheirVersions(t *testing.T) {
	shareddata.Slow(t)
	if *recordAs != "" {
		record(t, numbersFile, recordNumbers(t))
		return
	}
	// Releases mostly share their inputs, so this build need not fit each set anew.
	tables := map[string][]byte{}
	var versionsNow map[string]int
	for _, release := range releases(t) {
		packed, err := zip.OpenReader(filepath.Join(release, numbersFile))
		must(t, err)
		defer packed.Close()
		dir := t.TempDir()
		must(t, os.CopyFS(dir, packed))
		versionsThen := versionsIn(t, filepath.Join(dir, "versions.json"))
		var moves []move
		for _, set := range numberSets {
			then, err := os.ReadFile(filepath.Join(dir, "numbers", set.name+".csv"))
			if os.IsNotExist(err) { // the release could not make it
				continue
			}
			must(t, err)
			key := set.name + set.inputs(t, dir)
			if tables[key] == nil {
				tables[key] = set.make(t, dir)
			}
			moves = append(moves, set.moves(t, then, tables[key])...)
		}
		if versionsNow == nil {
			versionsNow = versionsIn(t, filepath.Join(dir, "study", "provenance.json"))
		}
		for _, m := range moves {
			t.Logf("since %s: %s", filepath.Base(release), m.what)
		}
		for _, m := range unannounced(moves, versionsThen, versionsNow) {
			t.Errorf("since release %s, %s. Raise the version of %s, and say in docs/upgrading.md what changes",
				filepath.Base(release), m.what, strings.Join(m.versions, " or "))
		}
	}
}

// The second release moved its measures and fits and raised no version, so the check must find fault with it.
func TestTheCheckOfVersionsFindsWhatTheSecondReleaseHid(t *testing.T) {
	open := func(release string) fs.FS {
		packed, err := zip.OpenReader(filepath.Join("testdata/releases", release, numbersFile))
		must(t, err)
		t.Cleanup(func() { _ = packed.Close() })
		return packed
	}
	first, second := open("3677835"), open("f223ac6")
	moved := func(name string, a, b fs.FS) []move {
		then, errThen := fs.ReadFile(a, "numbers/"+name+".csv")
		now, errNow := fs.ReadFile(b, "numbers/"+name+".csv")
		must(t, cmp.Or(errThen, errNow))
		set := numberSets[slices.IndexFunc(numberSets, func(s numberSet) bool { return s.name == name })]
		return set.moves(t, then, now)
	}
	for name, version := range map[string]string{"measures": "measures", "parameters": "fitting"} {
		moves := moved(name, first, second)
		if unannounced(moves, nil, nil) == nil || unannounced(moves, nil, map[string]int{"protocol": 2}) == nil {
			t.Errorf("%s pass although %s has not risen", name, version)
		}
		if left := unannounced(moves, nil, map[string]int{version: 2}); left != nil {
			t.Errorf("%s fail although %s has risen: %v", name, version, left)
		}
		if own := moved(name, second, second); own != nil {
			t.Errorf("%s differ from themselves: %v", name, own)
		}
	}
}

// unannounced returns the moves for which no version has risen. One that a release did not record was 1.
func unannounced(moves []move, then, now map[string]int) (left []move) {
	hasRisen := func(name string) bool { return now[name] > cmp.Or(then[name], 1) }
	for _, m := range moves {
		if !slices.ContainsFunc(m.versions, hasRisen) {
			left = append(left, m)
		}
	}
	return left
}

// inputs returns the content of the files that the set's command reads.
func (set numberSet) inputs(t *testing.T, dir string) (content string) {
	line := strings.Replace(set.line, "inputs/cohort.csv", "inputs/cohort.csv inputs/free.csv inputs/paced.csv", 1)
	for word := range strings.FieldsSeq(line) {
		if strings.HasPrefix(word, "inputs/") {
			text, err := os.ReadFile(filepath.Join(dir, word))
			must(t, err)
			content += string(text)
		}
	}
	return content
}

// make runs the set's command in dir, unless another set's has left the table there.
func (set numberSet) make(t *testing.T, dir string) []byte {
	if set.file == "" {
		return []byte(pipeline(t, dir, set.line))
	}
	path := filepath.Join(dir, set.file)
	if _, err := os.Stat(path); err != nil {
		pipeline(t, dir, set.line)
	}
	text, err := os.ReadFile(path)
	must(t, err)
	return text
}

// rows returns a table's rows by their keys.
func (set numberSet) rows(t *testing.T, text []byte) map[string]map[string]string {
	lines, err := csv.NewReader(bytes.NewReader(text)).ReadAll()
	if err != nil || len(lines) < 2 {
		t.Fatalf("the table %s has %d lines (%v)", set.name, len(lines), err)
	}
	rows := map[string]map[string]string{}
	for _, cells := range lines[1:] {
		row := map[string]string{}
		for i, column := range lines[0] {
			row[column] = cells[i]
		}
		var key []string
		for _, column := range set.keys {
			key = append(key, row[column])
		}
		rows[strings.Join(key, " ")] = row
	}
	return rows
}

// moves compares each number of a release's table with the present one. New rows and columns are no move.
func (set numberSet) moves(t *testing.T, then, now []byte) (moves []move) {
	oldRows, newRows := set.rows(t, then), set.rows(t, now)
	for _, key := range slices.Sorted(maps.Keys(oldRows)) {
		old, versions := oldRows[key], set.versions(oldRows[key])
		columns := slices.Sorted(maps.Keys(old))
		if set.columns != nil {
			columns = set.columns(old)
		}
		for _, column := range columns {
			isKnown := slices.ContainsFunc(moves, func(m move) bool { return slices.Equal(m.versions, versions) })
			if !isKnown && hasMoved(old[column], newRows[key][column], set.tolerance) {
				what := fmt.Sprintf("%s of %q in %s has moved from %q to %q", column, key, set.name, old[column], newRows[key][column])
				moves = append(moves, move{versions, what})
			}
		}
	}
	return moves
}

// hasMoved reports whether two cells differ as numbers. A number that has come or gone has moved, and text has not.
func hasMoved(then, now string, tolerance float64) bool {
	x, errThen := strconv.ParseFloat(then, 64)
	y, errNow := strconv.ParseFloat(now, 64)
	if errThen != nil || errNow != nil {
		return errThen == nil || errNow == nil
	}
	const noise = 1e-9 // about a value of zero
	return !(math.Abs(x-y) <= tolerance*math.Abs(x)+noise)
}

func versionsIn(t *testing.T, path string) map[string]int {
	text, err := os.ReadFile(path)
	must(t, err)
	var record struct {
		Versions map[string]int `json:"algorithm_versions"`
	}
	must(t, json.Unmarshal(text, &record))
	if len(record.Versions) == 0 {
		t.Fatalf("%s has no versions", path)
	}
	return record.Versions
}

func recordNumbers(t *testing.T) []byte {
	dir, kept := t.TempDir(), t.TempDir()
	write := func(path string, content []byte) {
		must(t, os.MkdirAll(filepath.Dir(path), 0o755))
		must(t, os.WriteFile(path, content, 0o644))
	}
	inputs := madeUpRecordings()
	inputs["waves.csv"] = pipeline(t, dir, "simulate cardiorespiratory --set dV=55 --set tau=3.3 --format csv")
	for name, content := range inputs {
		write(filepath.Join(dir, "inputs", name), []byte(content))
		write(filepath.Join(kept, "inputs", name), []byte(content))
	}
	detects := strings.Contains(pipeline(t, dir, "hrv --help"), "--detect") // which the first release could not
	for _, set := range numberSets {
		if set.name != "detected" || detects {
			write(filepath.Join(kept, "numbers", set.name+".csv"), set.make(t, dir))
		}
	}
	// The first two releases have no provenance.json, and their run.json has only the versions that a study uses.
	source := filepath.Join(dir, "study", "provenance.json")
	if _, err := os.Stat(source); err != nil {
		source = filepath.Join(dir, "study", "run.json")
	}
	versions, err := json.MarshalIndent(map[string]map[string]int{"algorithm_versions": versionsIn(t, source)}, "", "  ")
	must(t, err)
	write(filepath.Join(kept, "versions.json"), versions)

	var packed bytes.Buffer
	w := zip.NewWriter(&packed)
	must(t, w.AddFS(os.DirFS(kept)))
	must(t, w.Close())
	return packed.Bytes()
}

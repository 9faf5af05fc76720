package data

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/data/internal/charset"
	"github.com/hrvpipeline/hrv-pipeline/data/internal/signal"
)

// recordsName is the file in which a WFDB database lists its records.
const recordsName = "RECORDS"

// folder adds the recordings in dir and below it.
func (d *discovery) folder(ctx context.Context, dir string) {
	// By its real path, so that a link cannot lead round in a circle.
	if real, err := filepath.EvalSymlinks(dir); err == nil && !d.isNew(real) {
		return
	}
	if isFile(filepath.Join(dir, recordsName)) {
		d.records(ctx, dir)
		return
	}
	items, err := os.ReadDir(dir)
	if err != nil {
		d.refuse(dir, err)
		return
	}
	stems := byStem(dir, items)
	segments := segmentsIn(dir, items)
	for _, item := range items {
		if ctx.Err() != nil {
			return
		}
		name := item.Name()
		path := filepath.Join(dir, item.Name())
		mode := item.Type()
		if isHidden(name) {
			continue
		}
		if mode&fs.ModeSymlink != 0 {
			info, err := os.Stat(path)
			if err != nil {
				d.refuse(path, fmt.Errorf("the link leads nowhere: %w", withoutPath(err)))
				continue
			}
			mode = info.Mode()
		}
		siblings := stems[withoutExtension(name)]
		switch {
		case mode.IsDir() && isOwnOutput(path):
		case mode.IsDir():
			d.folder(ctx, path)
		case !mode.IsRegular():
			d.skip(path, "not a regular file")
		case segments[withoutExtension(name)]:
		case hasExtension(name, ".hea"):
			file, note, err := chooseAnnotator(siblings, d.options.Annotator)
			d.record(path, file, note, err)
		case strayName(name) != "":
			d.skip(path, strayName(name))
		case len(siblings) > 1 && isRecordPart(path):
		default:
			d.file(ctx, path, true)
		}
	}
}

var errRunFolder = errors.New("it is a run folder, which holds results and no recordings; name the recordings instead or, to read its beats, name the table beats in it")

// isRunFolder recognises the folder of a study, finished or not.
func isRunFolder(dir string) bool {
	if isFile(filepath.Join(dir, ".locks", "gate")) {
		return true
	}
	// Other programs write a run.json too. Ours opens with the product's name.
	record := filepath.Join(dir, "run.json")
	if !isFile(record) {
		return false
	}
	head, err := peek(record)
	return err == nil && strings.Contains(head.content, `"hrv-pipeline"`) || isFile(filepath.Join(dir, "report.html"))
}

var errOutputFolder = errors.New("it is a folder of this program's results, and holds no recordings; name the recordings instead, or one of its tables")

// isOwnOutput recognises a folder of results, which may lie inside the input's.
func isOwnOutput(dir string) bool {
	if isRunFolder(dir) {
		return true
	}
	content, err := os.ReadFile(filepath.Join(dir, ".pipeline-output.json"))
	var manifest struct{ Command string }
	_ = json.Unmarshal(content, &manifest) // a damaged one still marks the folder
	// The exported demo is output too, but holds recordings.
	return err == nil && manifest.Command != "demo"
}

// cohortFileName is the name of the cohort tables that this package writes.
const cohortFileName = "cohort.csv"

// isRecordPart recognises the signals and annotations that a header beside them stands for.
func isRecordPart(path string) bool {
	if headerOf(path) == "" {
		return false
	}
	head, err := peek(path)
	format, _ := detect(head)
	return err == nil && (format == WFDB || hasExtension(path, ".dat") || head.content == "")
}

// segmentsIn returns the WFDB records of a folder that are only segments of others.
func segmentsIn(dir string, items []fs.DirEntry) map[string]bool {
	segments := map[string]bool{}
	for _, item := range items {
		if !hasExtension(item.Name(), ".hea") {
			continue
		}
		header, _ := new(waveSource).small(filepath.Join(dir, item.Name())) // a fault is reported when the record is read
		for _, name := range signal.Segments(string(header)) {
			segments[name] = name != withoutExtension(item.Name())
		}
	}
	return segments
}

// byStem groups the paths of a folder's files by their names less the extension.
func byStem(dir string, items []fs.DirEntry) map[string][]string {
	stems := map[string][]string{}
	for _, item := range items {
		if stem := withoutExtension(item.Name()); !item.IsDir() {
			stems[stem] = append(stems[stem], filepath.Join(dir, item.Name()))
		}
	}
	return stems
}

// records adds the records that a folder's RECORDS file lists, and reports the headers that it does not.
func (d *discovery) records(ctx context.Context, dir string) {
	list := filepath.Join(dir, recordsName)
	if !d.isNew(list) {
		return
	}
	src, err := load(ctx, list, d.options)
	text := ""
	if err == nil {
		text, _, err = charset.Decode(src.content, "")
	}
	if err != nil {
		d.refuse(list, err)
		return
	}
	folders := map[string]map[string][]string{}
	stemsIn := func(folder string) map[string][]string {
		if folders[folder] == nil {
			items, _ := os.ReadDir(folder) // its records are then reported as absent
			folders[folder] = byStem(folder, items)
		}
		return folders[folder]
	}
	listed := map[string]bool{}
	for line := range strings.Lines(text) {
		name := strings.TrimSpace(line)
		if name == "" || strings.HasPrefix(name, "#") || ctx.Err() != nil {
			continue
		}
		path := filepath.Join(dir, name)
		info, statErr := os.Stat(path)
		files := stemsIn(filepath.Dir(path))[filepath.Base(path)]
		listed[path] = true
		switch {
		case !filepath.IsLocal(name):
			d.refuse(list, fmt.Errorf("record %q lies outside the folder", name))
		case statErr == nil && info.IsDir():
			d.folder(ctx, path)
		case statErr == nil && info.Mode().IsRegular():
			d.file(ctx, path, false)
		case len(files) == 0:
			d.refuse(path, errors.New("RECORDS lists this record, but its files are absent"))
		case len(files) == 1 && headerOf(files[0]) == "" && isFile(files[0]):
			d.file(ctx, files[0], false)
		default:
			file, note, err := chooseAnnotator(files, d.options.Annotator)
			d.record(path, file, note, err)
		}
	}
	items, _ := os.ReadDir(dir)
	for _, item := range items {
		name := item.Name()
		if path := filepath.Join(dir, name); !listed[path] && !listed[withoutExtension(path)] && !isHidden(name) && name != recordsName && !item.IsDir() {
			d.skip(path, "not listed in RECORDS")
		}
	}
}

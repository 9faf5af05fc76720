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

// addFolder adds the recordings in dir and below it.
func (d *discovery) addFolder(ctx context.Context, dir string) {
	// The folder is known by its real path, so that a link cannot lead round in a circle.
	if real, err := filepath.EvalSymlinks(dir); err == nil && !d.firstVisit(real) {
		return
	}
	if isFile(filepath.Join(dir, recordsName)) {
		d.addListedRecords(ctx, dir)
		return
	}
	items, err := os.ReadDir(dir)
	if err != nil {
		d.refuse(dir, err)
		return
	}
	byStem := filesByStem(dir, items)
	isSegment := segmentsIn(dir, items)
	for _, item := range items {
		if ctx.Err() != nil {
			return
		}
		if isHidden(item.Name()) {
			continue
		}
		path := filepath.Join(dir, item.Name())
		stem := withoutExtension(item.Name())
		mode, err := modeBehindLink(path, item)
		switch {
		case err != nil:
			d.refuse(path, err)
		case mode.IsDir():
			if !isOwnOutput(path) {
				d.addFolder(ctx, path)
			}
		case !mode.IsRegular():
			d.skip(path, "not a regular file")
		case !isSegment[stem]:
			d.addFileOfFolder(ctx, path, byStem[stem])
		}
	}
}

// modeBehindLink is an item's mode or, if it is a link, that of its target.
func modeBehindLink(path string, item fs.DirEntry) (fs.FileMode, error) {
	if item.Type()&fs.ModeSymlink == 0 {
		return item.Type(), nil
	}
	info, err := os.Stat(path)
	if err != nil {
		return 0, fmt.Errorf("the link leads nowhere: %w", withoutPath(err))
	}
	return info.Mode(), nil
}

// addFileOfFolder adds a regular file. namesakes are the folder's files with its stem, itself included.
func (d *discovery) addFileOfFolder(ctx context.Context, path string, namesakes []string) {
	if isHeaderName(path) {
		chosen, err := chooseAnnotator(namesakes, d.options.Annotator)
		d.addRecord(path, chosen, err)
		return
	}
	if reason := whySkipExtension(path); reason != "" {
		d.skip(path, reason)
		return
	}
	if len(namesakes) > 1 && isRecordPart(path) {
		return // its header stands for it
	}
	d.addFile(ctx, path, metInFolder)
}

var (
	errRunFolder = errors.New("it is a run folder, which holds results and no recordings; " +
		"name the recordings instead or, to read its beats, name the table beats in it")
	errOutputFolder = errors.New("it is a folder of this program's results, and holds no recordings; " +
		"name the recordings instead, or one of its tables")
)

// isRunFolder recognises the folder of a study, finished or not.
func isRunFolder(dir string) bool {
	if isFile(filepath.Join(dir, ".locks", "gate")) {
		return true
	}
	record := filepath.Join(dir, "run.json")
	if !isFile(record) {
		return false
	}
	// Other programs write a run.json too. Ours opens with the product's name.
	head, err := peek(record)
	isOurs := err == nil && strings.Contains(head.content, `"hrv-pipeline"`)
	return isOurs || isFile(filepath.Join(dir, "report.html"))
}

// isOwnOutput recognises a folder of results, which may lie inside the input's folder.
func isOwnOutput(dir string) bool {
	if isRunFolder(dir) {
		return true
	}
	content, err := os.ReadFile(filepath.Join(dir, ".pipeline-output.json"))
	if err != nil {
		return false
	}
	var manifest struct{ Command string }
	_ = json.Unmarshal(content, &manifest) // a damaged one still marks the folder
	// The exported demo is output too, but holds recordings.
	return manifest.Command != "demo"
}

// segmentsIn returns the WFDB records of a folder that are only segments of others.
func segmentsIn(dir string, items []fs.DirEntry) map[string]bool {
	segments := map[string]bool{}
	for _, item := range items {
		if !isHeaderName(item.Name()) {
			continue
		}
		header, _ := readSmallText(filepath.Join(dir, item.Name())) // a fault is reported when the record is read
		for _, name := range signal.Segments(header) {
			segments[name] = name != withoutExtension(item.Name())
		}
	}
	return segments
}

// filesByStem groups the paths of a folder's files by their names without the extension.
func filesByStem(dir string, items []fs.DirEntry) map[string][]string {
	byStem := map[string][]string{}
	for _, item := range items {
		if !item.IsDir() {
			stem := withoutExtension(item.Name())
			byStem[stem] = append(byStem[stem], filepath.Join(dir, item.Name()))
		}
	}
	return byStem
}

// addListedRecords adds the records that a folder's RECORDS file lists, and skips its other files.
func (d *discovery) addListedRecords(ctx context.Context, dir string) {
	list := filepath.Join(dir, recordsName)
	if !d.firstVisit(list) {
		return
	}
	names, err := readRecordNames(ctx, list)
	if err != nil {
		d.refuse(list, err)
		return
	}
	listings := folderListings{}
	listed := map[string]bool{}
	for _, name := range names {
		if ctx.Err() != nil {
			return
		}
		if !filepath.IsLocal(name) {
			d.refuse(list, fmt.Errorf("record %q lies outside the folder", name))
			continue
		}
		path := filepath.Join(dir, name)
		listed[path] = true
		d.addListedRecord(ctx, path, listings.filesOf(path))
	}
	items, _ := os.ReadDir(dir) // what cannot be listed is not reported
	for _, item := range items {
		path := filepath.Join(dir, item.Name())
		isListed := path == list || listed[path] || listed[withoutExtension(path)]
		if !isListed && !item.IsDir() && !isHidden(item.Name()) {
			d.skip(path, "not listed in RECORDS")
		}
	}
}

func readRecordNames(ctx context.Context, list string) ([]string, error) {
	src, err := load(ctx, list, Options{})
	if err != nil {
		return nil, err
	}
	text, _, err := charset.Decode(src.content, "")
	var names []string
	for line := range strings.Lines(text) {
		name := strings.TrimSpace(line)
		if name != "" && !strings.HasPrefix(name, "#") {
			names = append(names, name)
		}
	}
	return names, err
}

// addListedRecord adds a line of RECORDS, which may name a folder, a file, or the stem of some files.
func (d *discovery) addListedRecord(ctx context.Context, path string, files []string) {
	info, err := os.Stat(path)
	switch {
	case err == nil && info.IsDir():
		d.addFolder(ctx, path)
	case err == nil && info.Mode().IsRegular():
		d.addFile(ctx, path, namedByUser)
	case len(files) == 0:
		d.refuse(path, errors.New("RECORDS lists this record, but its files are absent"))
	case len(files) == 1 && headerOf(files[0]) == "" && isFile(files[0]):
		d.addFile(ctx, files[0], namedByUser)
	default:
		chosen, err := chooseAnnotator(files, d.options.Annotator)
		d.addRecord(path, chosen, err)
	}
}

// folderListings has the files of each folder by their stem, so that a folder is listed only once.
type folderListings map[string]map[string][]string

// filesOf returns the files of a record.
func (l folderListings) filesOf(record string) []string {
	dir := filepath.Dir(record)
	if l[dir] == nil {
		items, _ := os.ReadDir(dir) // its records are then reported as absent
		l[dir] = filesByStem(dir, items)
	}
	return l[dir][filepath.Base(record)]
}

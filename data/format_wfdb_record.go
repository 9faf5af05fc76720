package data

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/data/internal/charset"
	"github.com/hrvpipeline/hrv-pipeline/data/internal/wfdb"
	"github.com/hrvpipeline/hrv-pipeline/internal/option"
)

// A WFDB record is several files with one stem: a header (.hea), the signals (.dat),
// and files of annotations, whose extension names their annotator (.atr, .wqrs).
// A user may name the record or any of its files. The functions here find the one to read.

func isHeaderName(path string) bool { return hasExtension(path, ".hea") }

// headerOf returns the header beside one of a record's files, or "".
func headerOf(path string) string {
	if path == StdinPath {
		return ""
	}
	return headerOfRecord(stemOf(path))
}

// headerOfRecord returns the header of a record, which is named without an extension, or "".
func headerOfRecord(record string) string {
	for _, extension := range []string{".hea", ".HEA"} {
		if isFile(record + extension) {
			return record + extension
		}
	}
	return ""
}

// recordOf returns the record that path names, by its header or with no extension.
func recordOf(path string) (record string, ok bool) {
	if isHeaderName(path) {
		return withoutExtension(path), isFile(path)
	}
	return path, path != StdinPath && !exists(path) && headerOfRecord(path) != ""
}

// chosenFile is the file to read for an input.
type chosenFile struct {
	path string
	note string // names the annotator, if one was chosen
	// hadRivals says that the record has other files of beats, which the user might prefer.
	hadRivals bool
}

// recordFile resolves a WFDB record, or one of its files, to the file to read: the
// annotations of its beats or, for its signals, the header. Any other path comes
// back unchanged.
func recordFile(path string, o Options) (chosenFile, error) {
	header := headerOf(path)
	record, isRecord := recordOf(path)
	switch {
	case isRecord:
		header = headerOfRecord(record)
	case header != "" && hasExtension(path, ".dat") && !isTextFile(path):
		path = header
	case header != "" && !marksBeats(path):
		header = "" // the file only shares the record's name
	}
	chosen, err := annotationFile(path, o.Annotator)
	if header != "" && wantsSignals(err, o) {
		return chosenFile{path: header}, nil
	}
	return chosen, err
}

// wantsSignals reports whether a record's beats are to be detected, given the
// error, if any, from looking for its annotations.
func wantsSignals(err error, o Options) bool {
	hasNoAnnotations := errors.Is(err, ErrWaveform) && o.Annotator == ""
	return o.asksForDetection() || o.Format == WFDBSignal || hasNoAnnotations
}

func isTextFile(path string) bool {
	head, err := peek(path)
	return err == nil && charset.IsText(startOf(head.content, sniffSize))
}

// referenceAnnotators are the extensions under which PhysioNet keeps a record's reference beats.
var referenceAnnotators = []string{"atr", "ecg", "qrs"}

// preferredAnnotators are those to look for first. annotator is Options.Annotator.
func preferredAnnotators(annotator string) []string {
	if annotator != "" {
		return []string{annotator}
	}
	return referenceAnnotators
}

// annotationFile resolves a record to the file of its beats. Any other path comes back unchanged.
func annotationFile(path, annotator string) (chosenFile, error) {
	record, isRecord := recordOf(path)
	if !isRecord {
		// A cohort table may name another annotation file than the options ask for.
		wantsAnother := annotator != "" && !hasExtension(withoutGzip(path), "."+annotator)
		if !wantsAnother || (!marksBeats(path) && !isRecordPart(path)) {
			return chosenFile{path: path}, nil
		}
		record = stemOf(path)
	}
	// Trying the usual names first spares a listing of a large folder.
	for _, extension := range preferredAnnotators(annotator) {
		if file := record + "." + extension; isFile(file) {
			return chosenFile{path: file, note: "annotator " + extension}, nil
		}
	}
	dir := filepath.Dir(record)
	items, err := os.ReadDir(dir)
	if err != nil {
		return chosenFile{}, withoutPath(err)
	}
	return chooseAnnotator(filesByStem(dir, items)[filepath.Base(record)], annotator)
}

// chooseAnnotator picks among a record's files: its reference beats, or else the one
// ECG detector's, or else the pulses of its pressure.
func chooseAnnotator(files []string, annotator string) (chosenFile, error) {
	files = filtered(files, func(file string) bool { return !isHeaderName(file) && !hasExtension(file, ".dat") })
	for _, extension := range preferredAnnotators(annotator) {
		at := slices.IndexFunc(files, func(file string) bool { return hasExtension(file, "."+extension) })
		if at >= 0 {
			return chosenFile{path: files[at], note: "annotator " + extension}, nil
		}
	}
	files = filtered(files, marksBeats)
	best := filtered(files, func(file string) bool {
		return !strings.Contains(strings.ToLower(filepath.Ext(file)), "abp")
	})
	if best == nil {
		best = files
	}
	switch {
	case len(best) == 0:
		return chosenFile{}, fmt.Errorf("this WFDB record has no file of beat annotations: %w", ErrWaveform)
	case annotator != "":
		return chosenFile{}, fmt.Errorf("this WFDB record has no annotator %q; it has %s", annotator, annotators(files))
	case len(best) > 1:
		return chosenFile{}, fmt.Errorf("this WFDB record has several files of beats (%s); choose one with %s",
			annotators(files), option.Annotator)
	}
	chosen := chosenFile{path: best[0], note: "annotator " + annotators(best), hadRivals: len(files) > 1}
	if chosen.hadRivals {
		chosen.note += ", of " + annotators(files) + " " + overridable(option.Annotator)
	}
	return chosen, nil
}

// annotators lists the files' extensions for a message.
func annotators(files []string) string {
	var names []string
	for _, file := range files {
		names = append(names, strings.TrimPrefix(filepath.Ext(file), "."))
	}
	return strings.Join(names, ", ")
}

// marksBeats reports whether a file starts as annotations with two or more beats among them.
func marksBeats(path string) bool {
	if !isFile(path) {
		return false
	}
	head, err := peek(path)
	if err != nil {
		return false
	}
	if format, _ := detectFormat(head); format != WFDB {
		return false
	}
	beats, err := countAnnotatedBeats(head.content)
	return beats > 1 && (err == nil || errors.Is(err, wfdb.ErrTruncated))
}

func countAnnotatedBeats(content string) (int, error) {
	beats := 0
	_, err := wfdb.Read(content, func(a wfdb.Annotation) error {
		if a.IsBeat() {
			beats++
		}
		return nil
	})
	return beats, err
}

// isRecordPart recognises the signals and annotations for which a header beside them stands.
func isRecordPart(path string) bool {
	if headerOf(path) == "" {
		return false
	}
	head, err := peek(path)
	if err != nil {
		return false
	}
	format, _ := detectFormat(head)
	return format == WFDB || hasExtension(path, ".dat") || head.content == ""
}

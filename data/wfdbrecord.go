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
)

func isFile(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.Mode().IsRegular()
}

func withoutExtension(path string) string { return strings.TrimSuffix(path, filepath.Ext(path)) }

func hasExtension(path, extension string) bool {
	return strings.EqualFold(filepath.Ext(path), extension)
}

func withoutGzip(path string) string {
	if hasExtension(path, ".gz") {
		return withoutExtension(path)
	}
	return path
}

// headerOf returns the header beside one of a WFDB record's files, or nothing.
func headerOf(path string) string {
	for _, extension := range [...]string{".hea", ".HEA"} {
		if header := withoutExtension(withoutGzip(path)) + extension; path != StdinPath && isFile(header) {
			return header
		}
	}
	return ""
}

// recordOf returns the record that path names, by its header or with no extension.
func recordOf(path string) (record string, ok bool) {
	if hasExtension(path, ".hea") {
		return withoutExtension(path), isFile(path)
	}
	_, err := os.Stat(path)
	return path, err != nil && path != StdinPath && headerOf(path+".hea") != ""
}

// recordFile resolves a WFDB record, or one of its files, to the file to read:
// the annotations of its beats or, for its signals, the header. Any other path
// comes back unchanged.
func recordFile(path string, o Options) (file, note string, err error) {
	header := ""
	if record, ok := recordOf(path); ok {
		header = headerOf(record + ".hea")
	} else if header = headerOf(path); header != "" && hasExtension(path, ".dat") && !isTextFile(path) {
		path = header
	} else if header != "" && !marksBeats(path) {
		header = ""
	}
	file, note, err = annotationFile(path, o.Annotator)
	if header != "" && wantsSignals(err, o) {
		return header, "", nil
	}
	return file, note, err
}

// wantsSignals reports whether a record's beats are to be detected, given the
// outcome of looking for its annotations.
func wantsSignals(err error, o Options) bool {
	return o.Detect || len(o.Channel) > 0 || o.Format == WFDBSignal || errors.Is(err, ErrWaveform) && o.Annotator == ""
}

func isTextFile(path string) bool {
	head, err := peek(path)
	return err == nil && charset.IsText(head.content[:min(len(head.content), 2048)])
}

// annotationFile resolves a record to the file of its beats, with a note if it
// had to choose. Any other path comes back unchanged.
func annotationFile(path, annotator string) (file, note string, err error) {
	record, ok := recordOf(path)
	if !ok {
		if annotator == "" || hasExtension(withoutGzip(path), "."+annotator) || !marksBeats(path) && !isRecordPart(path) {
			return path, "", nil
		}
		// A cohort table may name another of the record's annotation files.
		record = withoutExtension(withoutGzip(path))
	}
	// Trying the usual names first spares a listing of a large folder.
	usual := reviewedAnnotators
	if annotator != "" {
		usual = []string{annotator}
	}
	for _, extension := range usual {
		if file := record + "." + extension; isFile(file) {
			return file, "annotator " + extension, nil
		}
	}
	listing, err := os.ReadDir(filepath.Dir(record))
	if err != nil {
		return "", "", withoutPath(err)
	}
	var files []string
	for _, item := range listing {
		if withoutExtension(item.Name()) == filepath.Base(record) {
			files = append(files, filepath.Join(filepath.Dir(record), item.Name()))
		}
	}
	return chooseAnnotator(files, annotator)
}

// reviewedAnnotators are the extensions under which PhysioNet keeps a record's reference beats.
var reviewedAnnotators = []string{"atr", "ecg", "qrs"}

// chooseAnnotator picks among a record's files: reference beats, else the one
// ECG detector's, else pressure pulses.
func chooseAnnotator(files []string, annotator string) (file, note string, err error) {
	files = slices.DeleteFunc(slices.Clone(files), func(file string) bool { return hasExtension(file, ".hea") || hasExtension(file, ".dat") })
	wanted := reviewedAnnotators
	if annotator != "" {
		wanted = []string{annotator}
	}
	for _, extension := range wanted {
		if at := slices.IndexFunc(files, func(file string) bool { return hasExtension(file, "."+extension) }); at >= 0 {
			return files[at], "annotator " + extension, nil
		}
	}
	files = slices.DeleteFunc(files, func(file string) bool { return !marksBeats(file) })
	all := annotators(files)
	if ecg := slices.DeleteFunc(slices.Clone(files), func(file string) bool { return strings.Contains(strings.ToLower(filepath.Ext(file)), "abp") }); len(ecg) > 0 {
		files = ecg
	}
	switch {
	case len(files) == 0:
		return "", "", fmt.Errorf("this WFDB record has no file of beat annotations: %w", ErrWaveform)
	case annotator != "":
		return "", "", fmt.Errorf("this WFDB record has no annotator %q; it has %s", annotator, all)
	case len(files) > 1:
		return "", "", fmt.Errorf("this WFDB record has several files of beats (%s); choose one with --annotator", all)
	}
	note = "annotator " + annotators(files)
	if all != annotators(files) {
		note += ", of " + all + " (--annotator overrides)"
	}
	return files[0], note, nil
}

func annotators(files []string) string {
	var names []string
	for _, file := range files {
		names = append(names, strings.TrimPrefix(filepath.Ext(file), "."))
	}
	return strings.Join(names, ", ")
}

// marksBeats reports whether a file starts as annotations with beats among them.
func marksBeats(path string) bool {
	if !isFile(path) {
		return false
	}
	head, err := peek(path)
	if format, _ := detect(head); err != nil || format != WFDB {
		return false
	}
	beats := 0
	_, err = wfdb.Read(head.content, func(a wfdb.Annotation) error {
		if a.IsBeat() {
			beats++
		}
		return nil
	})
	return beats > 1 && (err == nil || errors.Is(err, wfdb.ErrTruncated))
}

package data

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/internal/option"
)

// Discover lists the recordings in the inputs: files, WFDB records, folders,
// cohort tables, and StdinPath. Of most files it reads only the start.
//
// An input that cannot be used goes into Cohort.Refused. The error is an
// *OptionError, the context's, or says that there is no entry at all.
func Discover(ctx context.Context, inputs []string, o Options) (Cohort, error) {
	if err := o.Validate(); err != nil {
		return Cohort{}, &OptionError{err}
	}
	d := discovery{options: o, cache: &fileCache{}, seen: map[string]bool{}, formats: map[Format]bool{}}
	for _, input := range inputs {
		d.addInput(ctx, input)
	}
	if err := ctx.Err(); err != nil {
		return Cohort{}, err
	}
	d.checkDesign()
	d.nameSubjects()
	d.sortEntries()
	if len(d.Entries) == 0 {
		return d.Cohort, d.errNothingFound(inputs)
	}
	err := d.assignEdits()
	if err == nil {
		err = d.checkOptionsApply()
	}
	d.cache.share(d.Entries)
	return d.Cohort, err
}

// discovery is a cohort that is being gathered. Its Entries are those to which a
// cohort table gives a subject. The others wait in unnamed until all are known,
// because two files of one name need longer names.
type discovery struct {
	Cohort
	options Options
	unnamed []Entry
	cache   *fileCache
	seen    map[string]bool // by absolute path

	formats       map[Format]bool // that the recordings examined so far have, or may have
	cohortFormats []Format        // of the cohort tables
}

func (d *discovery) refuse(path string, err error) {
	d.Refused = append(d.Refused, Omitted{Path: displayPath(path), Reason: withoutPath(err).Error()})
}

func (d *discovery) skip(path, reason string) {
	d.Skipped = append(d.Skipped, Omitted{Path: path, Reason: reason})
}

// firstVisit reports whether path is met for the first time, and remembers it.
func (d *discovery) firstVisit(path string) bool {
	if absolute, err := filepath.Abs(path); err == nil {
		path = absolute
	}
	if d.seen[path] {
		return false
	}
	d.seen[path] = true
	return true
}

// provenance says how a file was come by. One that the user named is refused if it is
// no recording, and one that was only met in a folder is skipped.
type provenance int

const (
	namedByUser provenance = iota
	metInFolder
)

func (d *discovery) addInput(ctx context.Context, path string) {
	chosen, err := recordFile(path, d.options)
	isRecord := chosen.path != path || (isHeaderName(path) && isFile(path))
	if isRecord {
		d.addRecord(path, chosen, err)
		return
	}
	if path == StdinPath {
		d.addStream(ctx, path)
		return
	}
	info, err := os.Stat(path)
	switch {
	case err != nil && strings.ContainsAny(path, "*?["):
		d.addPattern(ctx, path)
	case err != nil:
		d.refuse(path, err)
	case info.IsDir() && isRunFolder(path):
		d.refuse(path, errRunFolder)
	case info.IsDir() && isOwnOutput(path):
		d.refuse(path, errOutputFolder)
	case info.IsDir():
		d.addFolder(ctx, path)
	case !info.Mode().IsRegular():
		d.addStream(ctx, path)
	case filepath.Base(path) == recordsName:
		d.addListedRecords(ctx, filepath.Dir(path))
	default:
		d.addFile(ctx, path, namedByUser)
	}
}

// addPattern expands a pattern such as *.csv, which the shells of Windows leave to the program.
func (d *discovery) addPattern(ctx context.Context, pattern string) {
	matches, _ := filepath.Glob(pattern) // a faulty pattern matches nothing
	if len(matches) == 0 {
		d.refuse(pattern, errors.New("no file matches"))
	}
	for _, match := range filtered(matches, exists) {
		d.addInput(ctx, match)
	}
}

// addRecord adds a WFDB record, given the outcome of choosing its annotation file.
func (d *discovery) addRecord(path string, chosen chosenFile, err error) {
	header := cmp.Or(headerOfRecord(path), headerOf(path))
	if header != "" && wantsSignals(err, d.options) {
		chosen = chosenFile{path: header}
		err = nil
	}
	if isHeaderName(chosen.path) {
		d.formats[WFDBSignal] = true
	} else {
		d.formats[WFDB] = true
	}
	if err != nil {
		d.refuse(path, err)
		return
	}
	note := "WFDB records: " + chosen.note
	if chosen.hadRivals && !slices.Contains(d.Notes, note) {
		d.Notes = append(d.Notes, note)
	}
	if d.firstVisit(chosen.path) {
		d.addUnnamed(Entry{Path: chosen.path})
	}
}

// addStream loads a pipe at once, since it can be read only once.
func (d *discovery) addStream(ctx context.Context, path string) {
	if !d.firstVisit(path) {
		return
	}
	src, err := load(ctx, path, d.options)
	if err != nil {
		d.refuse(path, err)
		return
	}
	d.addContent(ctx, src, namedByUser)
}

func (d *discovery) addFile(ctx context.Context, path string, how provenance) {
	if !d.firstVisit(path) || ctx.Err() != nil {
		return
	}
	head, err := peek(path)
	if err != nil {
		d.refuse(path, err)
		return
	}
	d.addContent(ctx, head, how)
}

// addContent adds what a file holds. src is all of a pipe, or the start of any other file.
func (d *discovery) addContent(ctx context.Context, src source, how provenance) {
	o := d.options
	path := src.path
	isStream := src.isLoaded()
	skipped := func(reason string) bool {
		if how != metInFolder || reason == "" {
			return false
		}
		d.skip(path, reason)
		return true
	}

	if format := waveFormat(src, o); format != "" {
		if !skipped(whySkipSignal(src)) {
			d.addSignals(ctx, src, format, isStream)
		}
		return
	}
	format, err := formatOf(src, o)
	if skipped(whySkipFormat(src, format, err, o)) {
		return
	}
	if err == nil && format.isBinaryTable() {
		src, err = src.whole(ctx, o)
	}
	if err != nil {
		d.refuse(path, err)
		return
	}

	found := previewTable(src, format, o)
	if !found.holdsSamples && skipped(found.whySkip) {
		return
	}
	switch {
	case found.isCohort:
		d.addCohortTable(ctx, src, format)
	case found.isEdits:
		d.refuse(path, errEditsFile())
	case found.holdsSamples:
		d.addSignals(ctx, src, Samples, isStream)
	default:
		d.formats[format] = true
		// Whether such a table holds samples may show only when it is read.
		if format.isTable() && !found.namesIntervals && len(o.Channel) == 0 {
			d.formats[Samples] = true
		}
		if found.mayHoldSeveral || isStream {
			d.addEachSeries(ctx, src, isStream, how)
		} else {
			d.addUnnamed(Entry{Path: path, Synthetic: found.synthetic})
		}
	}
}

// addSignals adds an entry for each recording in a file of signals. Their beats are detected only when one is read.
func (d *discovery) addSignals(ctx context.Context, src source, format Format, isStream bool) {
	d.formats[format] = true
	if isStream {
		d.addEachSeries(ctx, src, isStream, namedByUser)
		return
	}
	parts := make([]wavePart, 1)
	if format == Samples {
		// A fault is reported when the file is read.
		if w, err := openWave(ctx, src, format, d.options); err == nil {
			parts = w.parts
		}
	}
	for i, part := range parts {
		e := Entry{Path: src.path}
		if len(parts) > 1 {
			e.fromMemory = d.cache.loaderOfPart(e.Path, i, len(parts))
		}
		if len(parts) > 1 || len(d.options.Select) > 0 {
			e.Subject = part.name
			e.Condition = part.condition
		}
		d.addUnnamed(e)
	}
}

func (d *discovery) addUnnamed(e Entry) {
	d.addCondition(e.Condition)
	d.unnamed = append(d.unnamed, e)
}

func (d *discovery) addCohortTable(ctx context.Context, src source, format Format) {
	d.cohortFormats = append(d.cohortFormats, format)
	var listed Cohort
	whole, err := src.whole(ctx, d.options)
	if err == nil {
		listed, err = readCohortTable(ctx, whole, format, d.options)
	}
	if err != nil {
		d.refuse(src.path, err)
		return
	}
	d.Conditions = append(d.Conditions, listed.Conditions...)
	d.Entries = append(d.Entries, listed.Entries...)
	d.Refused = append(d.Refused, listed.Refused...)
	d.Notes = append(d.Notes, listed.Notes...)
}

// addEachSeries reads a file that may hold several series, and adds an entry for each.
// They are kept in memory, since otherwise each would cost a reading of the whole file.
func (d *discovery) addEachSeries(ctx context.Context, src source, isStream bool, how provenance) {
	var all []fileSeries
	whole, err := src.whole(ctx, d.options)
	if err == nil {
		all, err = decode(ctx, whole, d.options)
	}
	if how == metInFolder && errors.Is(err, errNoBeatColumn) {
		d.skip(src.path, reasonOtherTable())
		return
	}
	if err != nil {
		d.refuse(src.path, err)
		return
	}
	for _, one := range all {
		e := Entry{Path: src.path, Synthetic: one.recording.Synthetic}
		if len(all) > 1 || isStream {
			e.fromMemory = func(context.Context, Options) ([]fileSeries, error) { return []fileSeries{one}, nil }
		}
		// A file's only series is named after the file, unless the user picked it or it is a study's subject.
		isSubjectOfStudy := one.isRecordedArm && how == namedByUser
		if len(all) > 1 || len(d.options.Select) > 0 || isSubjectOfStudy {
			e.Subject = one.name
			e.Condition = one.condition
		}
		d.addUnnamed(e)
	}
}

// checkOptionsApply rejects an option that applies to none of the recordings.
func (d *discovery) checkOptionsApply() error {
	// The files of a cohort table have not been looked at yet, and are only as far as need be.
	examined := 0
	for _, set := range d.options.overrides() {
		for !d.applies(set) && examined < len(d.Entries) {
			d.noteFormatsOf(d.Entries[examined])
			examined++
		}
		if !d.applies(set) {
			return &OptionError{fmt.Errorf("%s applies to none of these recordings; it is for %s",
				set.name, strings.Join(namesOf(set.formats), " "))}
		}
	}
	return nil
}

func (d *discovery) applies(set override) bool {
	servesCohortTable := set.name == option.Decimal || set.name == option.Sheet
	return slices.ContainsFunc(set.formats, func(f Format) bool {
		return d.formats[f] || (servesCohortTable && slices.Contains(d.cohortFormats, f))
	})
}

// noteFormatsOf records the formats as which an entry's file may be read.
func (d *discovery) noteFormatsOf(e Entry) {
	if isHeaderName(e.Path) || !isFile(e.Path) {
		// It is a WFDB record, unless it was a pipe.
		if e.fromMemory == nil {
			d.formats[WFDB] = true
		}
		d.formats[WFDBSignal] = d.formats[WFDB]
		return
	}
	head, err := peek(e.Path)
	if err != nil {
		return
	}
	format, _ := formatOf(head, d.options)
	d.formats[cmp.Or(waveFormat(head, d.options), format)] = true
	// The start of a workbook or a MATLAB file does not show what it holds.
	if format.isBinaryTable() || previewTable(head, format, d.options).holdsSamples {
		d.formats[Samples] = true
	}
	if headerOf(e.Path) != "" {
		d.formats[WFDBSignal] = true
	}
}

func (d *discovery) errNothingFound(inputs []string) error {
	const mostInputs, mostReasons = 3, 10 // that are listed
	if len(inputs) == 0 {
		return errors.New("name a recording, a folder of them or a cohort table")
	}
	if len(d.Refused) == 1 {
		return errors.New(d.Refused[0].String())
	}
	message := "no recording in " + strings.Join(firstN(inputs, mostInputs), ", ")
	omitted := slices.Concat(d.Refused, d.Skipped)
	for _, o := range firstN(omitted, mostReasons) {
		message += "\n  " + o.String()
	}
	if len(omitted) > mostReasons {
		message += fmt.Sprintf("\n  and %d more", len(omitted)-mostReasons)
	}
	return errors.New(message)
}

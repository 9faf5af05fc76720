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
	d := discovery{options: o, kept: &keptFiles{}, seen: map[string]bool{}, formats: map[Format]bool{}}
	for _, input := range inputs {
		d.input(ctx, input)
	}
	if err := ctx.Err(); err != nil {
		return Cohort{}, err
	}
	d.settleRows()
	d.nameSubjects()
	d.sortEntries()
	if len(d.Entries) == 0 {
		return d.Cohort, d.nothingFound(inputs)
	}
	err := cmp.Or(d.checkEdits(), d.checkOverrides())
	d.kept.share(d.Entries)
	return d.Cohort, err
}

// discovery is a cohort being gathered. Its Entries are those that a table has
// named; the others wait in unnamed until all are known.
type discovery struct {
	Cohort
	options      Options
	unnamed      []Entry
	kept         *keptFiles
	seen         map[string]bool // absolute paths
	formats      map[Format]bool // of the recordings examined
	tableFormats []Format        // of the cohort tables
}

func (d *discovery) refuse(path string, err error) {
	if path == StdinPath {
		path = "standard input"
	}
	d.Refused = append(d.Refused, Omitted{Path: path, Reason: withoutPath(err).Error()})
}

func (d *discovery) skip(path, reason string) {
	d.Skipped = append(d.Skipped, Omitted{Path: path, Reason: reason})
}

// isNew reports whether path is met for the first time.
func (d *discovery) isNew(path string) bool {
	absolute, err := filepath.Abs(path)
	if err != nil {
		absolute = path
	}
	if d.seen[absolute] {
		return false
	}
	d.seen[absolute] = true
	return true
}

func (d *discovery) input(ctx context.Context, path string) {
	if file, note, err := recordFile(path, d.options); file != path || hasExtension(path, ".hea") && isFile(path) {
		d.record(path, file, note, err)
		return
	}
	info, err := os.Stat(path)
	switch {
	case path == StdinPath || err == nil && !info.IsDir() && !info.Mode().IsRegular():
		d.stream(ctx, path)
	case err != nil && strings.ContainsAny(path, "*?["):
		// Windows shells leave patterns to the program.
		matches, _ := filepath.Glob(path)
		if len(matches) == 0 {
			d.refuse(path, errors.New("no file matches"))
		}
		for _, match := range matches {
			if _, err := os.Stat(match); err == nil {
				d.input(ctx, match)
			}
		}
	case err != nil:
		d.refuse(path, err)
	case info.IsDir() && isRunFolder(path):
		d.refuse(path, errRunFolder)
	case info.IsDir() && isOwnOutput(path):
		d.refuse(path, errOutputFolder)
	case info.IsDir():
		d.folder(ctx, path)
	case filepath.Base(path) == recordsName:
		d.records(ctx, filepath.Dir(path))
	default:
		d.file(ctx, path, false)
	}
}

// record adds a WFDB record, given the outcome of choosing its annotation file.
func (d *discovery) record(path, file, note string, err error) {
	if header := cmp.Or(headerOf(path+".hea"), headerOf(path)); header != "" && wantsSignals(err, d.options) {
		file, note, err = header, "", nil
	}
	format := WFDB
	if hasExtension(file, ".hea") {
		format = WFDBSignal
	}
	if d.formats[format] = true; err != nil {
		d.refuse(path, err)
		return
	}
	note = "WFDB records: " + note
	if strings.Contains(note, "overrides") && !slices.Contains(d.Notes, note) {
		d.Notes = append(d.Notes, note)
	}
	if d.isNew(file) {
		d.unnamed = append(d.unnamed, Entry{Path: file})
	}
}

// stream takes in a pipe, which can be read only once.
func (d *discovery) stream(ctx context.Context, path string) {
	if !d.isNew(path) {
		return
	}
	src, err := load(ctx, path, d.options)
	if err != nil {
		d.refuse(path, err)
		return
	}
	d.examine(ctx, src, false)
}

func (d *discovery) file(ctx context.Context, path string, inFolder bool) {
	if !d.isNew(path) || ctx.Err() != nil {
		return
	}
	head, err := peek(path)
	if err != nil {
		d.refuse(path, err)
		return
	}
	d.examine(ctx, head, inFolder)
}

// examine adds what a file holds, judging by its start where that is enough.
func (d *discovery) examine(ctx context.Context, src source, inFolder bool) {
	o := d.options
	isStream := src.digest != nil
	if signals := waveFormat(src, o); signals != "" {
		if reason := straySignal(src); inFolder && reason != "" {
			d.skip(src.path, reason)
		} else {
			d.waves(ctx, src, signals, isStream)
		}
		return
	}
	format, err := formatOf(src, o)
	if reason := strayFormat(src, format, err, o); inFolder && reason != "" {
		d.skip(src.path, reason)
		return
	}
	if err == nil && !isStream && format != Text && slices.Contains(tableFormats, format) {
		src, err = load(ctx, src.path, o)
	}
	if err != nil {
		d.refuse(src.path, err)
		return
	}
	found := survey(src, format, o)
	switch {
	case found.cohort && inFolder:
		d.skip(src.path, "a cohort table; to use it, name it in place of the folder")
		return
	case found.cohort:
		d.table(ctx, src, format)
		return
	case found.samples && !found.edits:
		d.waves(ctx, src, Samples, isStream)
		return
	case found.stray != "" && inFolder:
		d.skip(src.path, found.stray)
		return
	case found.edits:
		d.refuse(src.path, errEditsFile)
		return
	}
	// Whether text holds samples may show only when it is read.
	d.formats[format] = true
	d.formats[Samples] = d.formats[Samples] || slices.Contains(tableFormats, format) && !found.beats && len(o.Channel) == 0
	if found.keyed || isStream {
		d.expand(ctx, src, isStream, inFolder)
		return
	}
	d.unnamed = append(d.unnamed, Entry{Path: src.path, Synthetic: found.synthetic})
}

// waves adds an entry for each recording in a file of signals. Their beats are detected only when one is read.
func (d *discovery) waves(ctx context.Context, src source, format Format, isStream bool) {
	d.formats[format] = true
	if isStream {
		d.expand(ctx, src, isStream, false)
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
			e.held = d.kept.series(e.Path, i, len(parts))
		}
		if len(parts) > 1 || len(d.options.Select) > 0 {
			e.Subject = part.name
			e.Condition = part.condition
		}
		d.addUnnamed(e)
	}
}

func (d *discovery) addUnnamed(e Entry) {
	if e.Condition != "" && !slices.Contains(d.Conditions, e.Condition) {
		d.Conditions = append(d.Conditions, e.Condition)
	}
	d.unnamed = append(d.unnamed, e)
}

// whole returns all of a file of which src may be only the start.
func (d *discovery) whole(ctx context.Context, src source) (source, error) {
	if src.digest != nil {
		return src, nil
	}
	return load(ctx, src.path, d.options)
}

func (d *discovery) table(ctx context.Context, src source, format Format) {
	path := src.path
	src, err := d.whole(ctx, src)
	var b book
	if err == nil {
		b, err = openBook(src, format, d.options, isCohortHeader)
	}
	var listed Cohort
	if t := b.cohortTable(d.options.Sheet); t != nil {
		listed, err = readCohortTable(ctx, path, b, t, d.options)
	} else if err == nil {
		err = errors.New("the rows of this cohort table do not share one separator, or a quotation mark is not closed")
	}
	if err != nil {
		d.refuse(path, err)
	}
	d.tableFormats = append(d.tableFormats, format)
	d.Conditions = append(d.Conditions, listed.Conditions...)
	d.Entries = append(d.Entries, listed.Entries...)
	d.Refused = append(d.Refused, listed.Refused...)
	d.Notes = append(d.Notes, listed.Notes...)
}

// expand reads a file that may hold several series, and adds an entry for each.
// They are kept in memory, or each would cost a reading of the whole file.
func (d *discovery) expand(ctx context.Context, src source, isStream, inFolder bool) {
	path := src.path
	src, err := d.whole(ctx, src)
	var members []member
	if err == nil {
		members, err = decode(ctx, src, d.options)
	}
	if inFolder && errors.Is(err, errNoBeatColumn) {
		d.skip(path, otherTable)
	} else if err != nil {
		d.refuse(path, err)
	}
	for _, m := range members {
		e := Entry{Path: path, Synthetic: m.recording.Synthetic}
		if len(members) > 1 || isStream {
			e.held = func(context.Context, Options) ([]member, error) { return []member{m}, nil }
		}
		if len(members) > 1 || len(d.options.Select) > 0 || !inFolder && m.recorded {
			e.Subject, e.Condition = m.name, m.condition
		}
		d.addUnnamed(e)
	}
}

// checkOverrides rejects an option that applies to none of the recordings.
func (d *discovery) checkOverrides() error {
	next := 0 // entries of a cohort table are examined only as far as need be
	for _, set := range d.options.overrides() {
		applies := func() bool {
			forTable := set.flag == "--decimal" || set.flag == "--sheet"
			return slices.ContainsFunc(set.formats, func(f Format) bool { return d.formats[f] || forTable && slices.Contains(d.tableFormats, f) })
		}
		for ; !applies() && next < len(d.Entries); next++ {
			if path := d.Entries[next].Path; hasExtension(path, ".hea") || !isFile(path) {
				d.formats[WFDB] = d.formats[WFDB] || d.Entries[next].held == nil
				d.formats[WFDBSignal] = d.formats[WFDB]
			} else if head, err := peek(path); err == nil {
				format, _ := formatOf(head, d.options)
				d.formats[cmp.Or(waveFormat(head, d.options), format)] = true
				// Only the start of a table is at hand, and none of a workbook or MATLAB file.
				isStored := format != Text && slices.Contains(tableFormats, format)
				d.formats[Samples] = d.formats[Samples] || isStored || survey(head, format, d.options).samples
				d.formats[WFDBSignal] = d.formats[WFDBSignal] || headerOf(path) != ""
			}
		}
		if !applies() {
			return &OptionError{fmt.Errorf("%s applies to none of these recordings; it is for %s", set.flag, strings.Trim(fmt.Sprint(set.formats), "[]"))}
		}
	}
	return nil
}

func (d *discovery) nothingFound(inputs []string) error {
	if len(inputs) == 0 {
		return errors.New("name a recording, a folder of them or a cohort table")
	}
	if len(d.Refused) == 1 {
		return errors.New(d.Refused[0].String())
	}
	message := "no recording in " + strings.Join(inputs[:min(len(inputs), 3)], ", ")
	omitted := slices.Concat(d.Refused, d.Skipped)
	const most = 10
	for _, o := range omitted[:min(len(omitted), most)] {
		message += "\n  " + o.String()
	}
	if len(omitted) > most {
		message += fmt.Sprintf("\n  and %d more", len(omitted)-most)
	}
	return errors.New(message)
}

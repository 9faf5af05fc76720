package data

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/internal/option"
)

// seriesName tells a series from the others in its file.
type seriesName struct {
	name      string
	condition string   // if the file names conditions
	selectors []string // the options that pick it, spelt for a message
}

func (n seriesName) String() string { return joinName(n.name, n.condition) }

// fileSeries is one of the series in a file, or the reason why it cannot be read. Most files hold one.
type fileSeries struct {
	seriesName
	isRecordedArm bool // it is from a study's beats table, so its name is the subject's
	recording     Recording
	err           error
}

// ReadFile reads the one recording in a file. For WFDB the path may be an
// annotation file, a header or a record's name.
func ReadFile(ctx context.Context, path string, o Options) (Recording, error) {
	r, err := Entry{Path: path}.Read(ctx, o)
	if err == nil && len(o.Channel) > 0 && !r.Format.isWaveform() {
		return Recording{}, inFile(path, fmt.Errorf("it holds no waves, so %s does not apply", option.Channel))
	}
	return r, err
}

// Read reads the entry's recording, with the options given to Discover, and applies
// its edits. Entries may be read concurrently. An error about the file is a *FileError.
func (e Entry) Read(ctx context.Context, o Options) (Recording, error) {
	if err := o.Validate(); err != nil {
		return Recording{}, &OptionError{err}
	}
	recording, err := e.readUnedited(ctx, o)
	if ctx.Err() != nil {
		return Recording{}, ctx.Err()
	}
	recording.Synthetic = recording.Synthetic || e.Synthetic
	if err != nil {
		return recording, inFile(e.Path, err)
	}
	return e.withEdits(ctx, recording, o)
}

func (e Entry) readUnedited(ctx context.Context, o Options) (Recording, error) {
	if e.fromMemory == nil {
		all, err := readAllSeries(ctx, e.Path, o)
		if err != nil {
			return Recording{}, err
		}
		return e.pickFrom(all)
	}
	all, err := e.fromMemory(ctx, o)
	if err != nil {
		return Recording{}, err
	}
	shared, err := e.pickFrom(all)
	return shared.clone(), err
}

// pickFrom returns the file's one series, or the one that the entry names.
func (e Entry) pickFrom(all []fileSeries) (Recording, error) {
	if len(all) == 1 {
		return all[0].recording, all[0].err
	}
	if at := e.indexIn(all); at >= 0 {
		return all[at].recording, all[at].err
	}
	const mostListed = 4
	var names []string
	for _, one := range firstN(all, mostListed) {
		names = append(names, strconv.Quote(one.String()))
	}
	example := cmp.Or(strings.Join(all[0].selectors, " "), "a file of its own")
	return Recording{}, fmt.Errorf("it holds %d series (among them %s); choose one, as in %s",
		len(all), strings.Join(names, ", "), example)
}

// indexIn finds the entry's series, or returns -1. A file need not name both subject and condition.
func (e Entry) indexIn(all []fileSeries) int {
	if e.Subject == "" {
		return -1
	}
	byBoth := func(s fileSeries) bool { return s.name == e.Subject && strings.EqualFold(s.condition, e.Condition) }
	byJoinedName := func(s fileSeries) bool {
		return s.condition == "" && strings.EqualFold(s.name, joinName(e.Subject, e.Condition))
	}
	bySubject := func(s fileSeries) bool { return s.condition == "" && s.name == e.Subject }
	byCondition := func(s fileSeries) bool { return strings.EqualFold(s.String(), e.Condition) }
	for _, matches := range []func(fileSeries) bool{byBoth, byJoinedName, bySubject, byCondition} {
		if at := slices.IndexFunc(all, matches); at >= 0 {
			return at
		}
	}
	return -1
}

// readAllSeries reads every series in a file or a WFDB record. Files of signals may be
// very large, so they are recognised by their start and are not loaded.
func readAllSeries(ctx context.Context, path string, o Options) ([]fileSeries, error) {
	chosen, err := recordFile(path, o)
	if err != nil {
		return nil, err
	}
	if isFile(chosen.path) {
		if isHeaderName(chosen.path) {
			return decodeWave(ctx, source{path: chosen.path}, WFDBSignal, o)
		}
		head, err := peek(chosen.path)
		if err != nil {
			return nil, err
		}
		if format := signalFormat(ctx, head, o); format != "" {
			return decodeWave(ctx, head, format, o)
		}
	}
	src, err := load(ctx, chosen.path, o)
	if err != nil {
		return nil, err
	}
	all, err := decode(ctx, src, o)
	if err == nil && chosen.note != "" {
		all[0].recording.note("%s", chosen.note)
	}
	return all, err
}

// signalFormat recognises sampled signals by their format or, to spare loading a
// long table, by what its first rows hold. It is "" for any other file.
func signalFormat(ctx context.Context, head source, o Options) Format {
	if format := waveFormat(head, o); format != "" || !head.partial {
		return format
	}
	if format, _ := formatOf(head, o); format != Text {
		return ""
	}
	if _, err := readBeatTable(ctx, head, Text, o); holdsSignal(err, o) {
		return Samples
	}
	return ""
}

// holdsSignal reports whether the error with which a table was refused as beats
// sends it to the detector. One that merely looks like a wave goes only if the options ask.
func holdsSignal(err error, o Options) bool {
	switch {
	case errors.Is(err, ErrWaveform):
		return true
	case errors.Is(err, needsRateError{}):
		return o.asksForDetection() || o.RateHz > 0
	}
	return errors.Is(err, errNoBeatColumn) && len(o.Channel) > 0
}

// decode reads a file that has been loaded. It returns at least one series, or an error.
func decode(ctx context.Context, src source, o Options) ([]fileSeries, error) {
	if format := waveFormat(src, o); format != "" {
		return decodeWave(ctx, src, format, o)
	}
	format, err := formatOf(src, o)
	if err != nil {
		return nil, err
	}
	all, err := decodeBeats(ctx, src, format, o)
	if format.isTable() && holdsSignal(err, o) {
		return decodeWave(ctx, src, Samples, o)
	}
	if err != nil {
		return nil, err
	}
	sum := src.sha256()
	for i := range all {
		one := &all[i]
		if one.err == nil {
			one.err = one.recording.checkLimits()
		}
		if one.err != nil {
			one.recording = Recording{}
			continue
		}
		one.recording.Format = format
		one.recording.SHA256 = sum
		one.recording.noteUnusedOptions(o)
	}
	return all, nil
}

// decodeBeats calls the reader of one of beatFormats.
func decodeBeats(ctx context.Context, src source, format Format, o Options) ([]fileSeries, error) {
	var r Recording
	var err error
	switch format {
	case WFDB:
		r, err = readWFDB(src, o)
	case FIT:
		r, err = readFIT(ctx, src.content)
	case PolarHRM:
		r, err = readHRM(src.content, o)
	case Empatica:
		r, err = readEmpatica(ctx, src, o)
	default:
		return readBeatTable(ctx, src, format, o)
	}
	return []fileSeries{{recording: r}}, err
}

// noteUnusedOptions tells of the options that do not apply to the recording's format,
// as happens in a cohort of several formats.
func (r *Recording) noteUnusedOptions(o Options) {
	for _, set := range o.overrides() {
		if slices.Contains(set.formats, r.Format) {
			continue
		}
		if set.name == option.Channel {
			r.warn(channelTopic, "leave it out for such files", "%s is not used, since the file lists its beats", set.name)
		} else {
			r.note("%s does not apply to this format", set.name)
		}
	}
}

// Files lists the files on which the entry's recording depends: for a WFDB record
// the annotations and the header, or the headers and the signal files; for a BIDS
// table its sidecars too. It reads only headers, so it is much quicker than Read.
// The first file is the one that holds or describes the beats.
func (e Entry) Files(ctx context.Context, o Options) ([]string, error) {
	chosen, err := recordFile(e.Path, o)
	if err != nil {
		return nil, inFile(e.Path, err)
	}
	path := chosen.path
	if !isFile(path) {
		return []string{path}, nil
	}
	head, err := peek(path)
	if err != nil {
		return nil, inFile(e.Path, err)
	}
	format := waveFormat(head, o)
	if isHeaderName(path) {
		format = WFDBSignal
	}
	if format == WFDBSignal || format == BIDS {
		w, err := openWave(ctx, head, format, o)
		return filtered(w.paths, isFile), inFile(e.Path, err)
	}
	format, _ = formatOf(head, o) // a fault is reported by Read
	if header := headerOf(path); format == WFDB && header != "" {
		return []string{path, header}, nil
	}
	return []string{path}, nil
}

package data

import (
	"cmp"
	"context"
	"encoding/hex"
	"errors"
	"fmt"
	"slices"
	"strings"
)

// member is one of the series in a file; most files hold one.
type member struct {
	name      string   // tells it from the file's other series
	condition string   // likewise, if the file names conditions
	choice    []string // the flags that pick it
	recorded  bool     // it is a study's recorded arm, so name is the subject's
	recording Recording
	err       error
}

// clone lets a held recording be read again, whatever its reader does with it.
func (r Recording) clone() Recording {
	s := &r.Series
	s.End, s.RR, s.Flags = slices.Clone(s.End), slices.Clone(s.RR), slices.Clone(s.Flags)
	s.Systolic, s.Diastolic, s.Breath = slices.Clone(s.Systolic), slices.Clone(s.Diastolic), slices.Clone(s.Breath)
	r.Notes, r.Warnings = slices.Clone(r.Notes), slices.Clone(r.Warnings)
	return r
}

// ReadFile reads the one recording in a file. For WFDB the path may be an
// annotation file, a header or a record's name.
func ReadFile(ctx context.Context, path string, o Options) (Recording, error) {
	r, err := Entry{Path: path}.Read(ctx, o)
	if err == nil && len(o.Channel) > 0 && !r.Format.isWaveform() {
		return Recording{}, inFile(path, errors.New("it holds no waves, so --channel does not apply"))
	}
	return r, err
}

// Read reads the entry's recording, with the options given to Discover, and applies
// its edits. Entries may be read concurrently. An error about the file is a *FileError.
func (e Entry) Read(ctx context.Context, o Options) (Recording, error) {
	if err := o.Validate(); err != nil {
		return Recording{}, &OptionError{err}
	}
	var members []member
	var err error
	if e.held != nil {
		members, err = e.held(ctx, o)
	} else {
		members, err = readMembers(ctx, e.Path, o)
	}
	var recording Recording
	if err == nil {
		recording, err = e.among(members)
	}
	if e.held != nil {
		recording = recording.clone()
	}
	if ctx.Err() != nil {
		return Recording{}, ctx.Err()
	}
	recording.Synthetic = recording.Synthetic || e.Synthetic
	if err != nil {
		return recording, inFile(e.Path, err)
	}
	return e.withEdits(ctx, recording, o)
}

// only picks the file's one series, or the subject's among several.
func only(members []member, subject string) (Recording, error) {
	return Entry{Subject: subject}.among(members)
}

// among picks the file's one series, or the one that the entry names. A file
// need not name both subject and condition.
func (e Entry) among(members []member) (Recording, error) {
	if len(members) == 1 {
		return members[0].recording, members[0].err
	}
	for _, isNamed := range []func(member) bool{
		func(m member) bool { return m.name == e.Subject && strings.EqualFold(m.condition, e.Condition) },
		func(m member) bool {
			return m.condition == "" && strings.EqualFold(m.name, joinName(e.Subject, e.Condition))
		},
		func(m member) bool { return m.condition == "" && m.name == e.Subject },
		func(m member) bool { return strings.EqualFold(joinName(m.name, m.condition), e.Condition) },
	} {
		if at := slices.IndexFunc(members, isNamed); at >= 0 && e.Subject != "" {
			return members[at].recording, members[at].err
		}
	}
	var names []string
	for _, m := range members[:min(len(members), 4)] {
		names = append(names, fmt.Sprintf("%q", joinName(m.name, m.condition)))
	}
	return Recording{}, fmt.Errorf("it holds %d series (among them %s); choose one, as in %s", len(members), strings.Join(names, ", "), cmp.Or(strings.Join(members[0].choice, " "), "a file of its own"))
}

// locate finds the file that holds a path's beats: for a WFDB record, one of its
// several. Of sampled signals it returns the format, and perhaps only the start;
// of anything else no format, and the whole. The note tells of a choice.
func locate(ctx context.Context, path string, o Options) (src source, signals Format, note string, err error) {
	if path, note, err = recordFile(path, o); err != nil {
		return source{}, "", "", err
	}
	if hasExtension(path, ".hea") && isFile(path) {
		return source{path: path}, WFDBSignal, "", nil
	}
	if isFile(path) {
		if src, err = peek(path); err != nil {
			return source{}, "", "", err
		}
		signals = signalFormat(ctx, src, o)
		if signals != "" {
			return src, signals, "", nil
		}
	}
	src, err = load(ctx, path, o)
	if err == nil && !isFile(path) {
		signals = waveFormat(src, o)
	}
	return src, signals, note, err
}

// signalFormat recognises sampled signals by their format or, to spare loading
// a long table, by what its first rows hold.
func signalFormat(ctx context.Context, head source, o Options) Format {
	if format := waveFormat(head, o); format != "" || !head.partial {
		return format
	}
	if format, _ := formatOf(head, o); format == Text {
		if _, err := readBeatTable(ctx, head, Text, o); holdsSignal(err, o) {
			return Samples
		}
	}
	return ""
}

// holdsSignal reports whether a table's refusal as beats sends it to the
// detector. One that merely looks like a wave goes only if asked to.
func holdsSignal(err error, o Options) bool {
	asked := len(o.Channel) > 0 || o.Detect
	return errors.Is(err, ErrWaveform) || errors.Is(err, errLikeWave) && (asked || o.RateHz > 0) || errors.Is(err, errNoBeatColumn) && len(o.Channel) > 0
}

func readMembers(ctx context.Context, path string, o Options) ([]member, error) {
	src, signals, choice, err := locate(ctx, path, o)
	if err != nil {
		return nil, err
	}
	if signals != "" {
		return decodeWave(ctx, src, signals, o)
	}
	members, err := decode(ctx, src, o)
	if choice != "" && err == nil {
		members[0].recording.note("%s", choice)
	}
	return members, err
}

// decode returns at least one member, or an error.
func decode(ctx context.Context, src source, o Options) ([]member, error) {
	if signals := waveFormat(src, o); signals != "" {
		return decodeWave(ctx, src, signals, o)
	}
	format, err := formatOf(src, o)
	if err != nil {
		return nil, err
	}
	members := make([]member, 1)
	switch format {
	case WFDB:
		members[0].recording, err = readWFDB(src, o)
	case FIT:
		members[0].recording, err = readFIT(ctx, src.content)
	case PolarHRM:
		members[0].recording, err = readHRM(src.content, o)
	case Empatica:
		members[0].recording, err = readEmpatica(ctx, src, o)
	default:
		members, err = readBeatTable(ctx, src, format, o)
	}
	if slices.Contains(tableFormats, format) && holdsSignal(err, o) {
		return decodeWave(ctx, src, Samples, o)
	}
	if err != nil {
		return nil, err
	}
	sum := hex.EncodeToString(src.digest.Sum(nil))
	for i := range members {
		m := &members[i]
		if m.err == nil {
			m.err = checkLimits(m.recording.Series)
		}
		if m.err != nil {
			m.recording = Recording{}
			continue
		}
		m.recording.Format, m.recording.SHA256 = format, sum
		m.recording.noteUnused(o)
	}
	return members, nil
}

// noteUnused tells of the options that do not apply to the recording's format, as in a cohort of several.
func (r *Recording) noteUnused(o Options) {
	for _, set := range o.overrides() {
		switch {
		case slices.Contains(set.formats, r.Format):
		case set.flag == "--channel":
			r.Warnings = append(r.Warnings, warning(channelTopic, "leave it out for such files", "--channel is not used, since the file lists its beats")...)
		default:
			r.note("%s does not apply to this format", set.flag)
		}
	}
}

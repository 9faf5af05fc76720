package data

import (
	"errors"
	"fmt"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/option"
	"github.com/hrvpipeline/hrv-pipeline/internal/wave"
)

// Recording is one subject's beats, before any cleaning.
type Recording struct {
	// Series runs from the start of the first interval. An interval that the
	// file marks as doubtful keeps its value and is flagged hrv.Labelled.
	Series hrv.Series
	// OriginS is the start of the first interval on the file's own clock, so a
	// time t on that clock is t - OriginS in Series. It is 0 if there is no clock.
	OriginS float64
	// Labels has a WFDB symbol for each beat ('N' is normal), so interval i
	// joins Labels[i] and Labels[i+1]. It is empty for other formats.
	Labels string

	// Edits are those that have been applied to Series, if any.
	Edits Edits

	Format    Format
	Notes     []string // what was inferred, in plain words
	SHA256    string   // of every file that was read, as stored; see Entry.Files
	Synthetic bool     // the file says that the beats are generated or simulated
	Pulse     bool     // the intervals join the pulses of a pressure or optical wave, not ECG beats
	Detection Detection

	// Warnings are doubts about the beats that the user must be shown.
	Warnings []hrv.Warning

	signals  *wave.Record // in which the beats were detected; nil if the file lists them
	abnormal []int        // the rows of Series that end at a beat which a table labels abnormal
}

// Detection says in which signals this program found a recording's beats,
// pressures and breaths. It is zero if the file lists the beats itself.
type Detection struct {
	Beats, Pressure, Breathing Channel
	// SpikesSubtracted says that evenly spaced spikes, as from a scanner, were
	// taken out of the signal to find some beats.
	SpikesSubtracted bool
}

// Channel is a sampled signal that was used. It is zero if there was none.
type Channel struct {
	Label  string // the file's, which may be empty
	RateHz float64
}

// Signals returns the waves in which the beats were detected, or nil if the file
// lists its beats. They serve this module's pages and fits, and their type may change.
func (r Recording) Signals() *wave.Record { return r.signals }

// durationS is the end of the last interval. The series must not be empty.
func (r Recording) durationS() float64 { return r.Series.End[r.Series.Len()-1] }

// clone copies what a caller might change, so that a recording which is kept in memory can be read again.
func (r Recording) clone() Recording {
	s := &r.Series
	s.End = slices.Clone(s.End)
	s.RR = slices.Clone(s.RR)
	s.Flags = slices.Clone(s.Flags)
	s.Systolic = slices.Clone(s.Systolic)
	s.Diastolic = slices.Clone(s.Diastolic)
	s.Breath = slices.Clone(s.Breath)
	r.Notes = slices.Clone(r.Notes)
	r.Warnings = slices.Clone(r.Warnings)
	return r
}

func (r *Recording) note(format string, args ...any) {
	r.Notes = append(r.Notes, fmt.Sprintf(format, args...))
}

// overridable ends a note on an inference with the option that overrides it.
func overridable(by option.Name) string { return fmt.Sprintf("(%s overrides)", by) }

// distinctNotes drops the notes that are empty, and those that repeat an earlier one.
func distinctNotes(notes []string) []string {
	var kept []string
	for _, note := range notes {
		if note != "" && !slices.Contains(kept, note) {
			kept = append(kept, note)
		}
	}
	return kept
}

// Limits on one recording. Past them it is refused.
const (
	MaxIntervals = 2_000_000 // missing ones included: 14 days at 99 beats a minute
	MaxDays      = 31        // from first to last beat
	MaxBytes     = 256 << 20 // of a file, after unpacking
)

const (
	secondsPerDay = 86_400
	maxSeconds    = MaxDays * secondsPerDay
)

// isWithinMaxDays is false for NaN too.
func isWithinMaxDays(seconds float64) bool { return seconds <= maxSeconds }

var (
	errNoBeats = errors.New("it holds no interval between two beats")
	errTooMany = fmt.Errorf("it holds more than the limit of %d intervals; cut it into shorter recordings",
		MaxIntervals)
	errTooLarge = fmt.Errorf("it is larger than the limit of %d MiB, unpacked; cut it into shorter recordings",
		MaxBytes>>20)
	errTooLong = fmt.Errorf("it spans more than the limit of %d days; look for a wrong time or interval, "+
		"or cut it into shorter recordings", MaxDays)
)

// checkLimits is the last step of every reader.
func (r Recording) checkLimits() error {
	switch {
	case r.Series.Len() == 0:
		return errNoBeats
	case r.Series.Len() > MaxIntervals:
		return errTooMany
	case !isWithinMaxDays(r.durationS()):
		return errTooLong
	}
	return nil
}

// FileError says why a file cannot be read.
type FileError struct {
	Path string
	Err  error
}

func (e *FileError) Error() string { return e.Path + ": " + e.Err.Error() }
func (e *FileError) Unwrap() error { return e.Err }

// inFile makes a *FileError of an error that is not nil.
func inFile(path string, err error) error {
	if err == nil {
		return nil
	}
	return &FileError{Path: displayPath(path), Err: err}
}

package data

import (
	"cmp"
	"fmt"
	"math"
	"path/filepath"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/words"
)

// Edits are applied in three steps. edits_beats.go finds the beat that each edit
// means, edits_series.go joins the beats that stay into a new series, and then the
// excluded stretches are flagged. edits_file.go reads the file, and edits_entry.go
// finds it for an entry.

// Action is what an edit does.
type Action string

// The actions of an edits file.
const (
	AddBeat        Action = "add"     // a normal beat at exactly T
	RemoveBeat     Action = "remove"  // the beat at T goes, and its intervals join
	FlagBeat       Action = "flag"    // the beat at T is abnormal, so both its intervals are left out
	KeepBeat       Action = "keep"    // the beat at T is normal, and nothing flags its intervals on its account
	ExcludeStretch Action = "exclude" // every interval that overlaps T to End is left out
)

var actions = []Action{AddBeat, RemoveBeat, FlagBeat, KeepBeat, ExcludeStretch}

func (a Action) isKnown() bool { return slices.Contains(actions, a) }

// Edit is one correction of a recording.
type Edit struct {
	Action Action
	// T and End are seconds on the recording's own clock. Only an exclusion has an End.
	T, End float64
	Reason string
	Line   int // of the edits file
}

// Edits are a person's corrections of one recording. The zero value changes nothing.
type Edits struct {
	Path   string
	SHA256 string // of the file as stored
	List   []Edit

	// ambiguous has the latest time that is written like "1,200", if nothing in the
	// file tells whether that is 1.2 s or 1200 s. It was read as the former.
	ambiguous *Edit
}

// EditCounts says how many edits there are of each action.
type EditCounts struct {
	Added, Removed, Flagged, Kept, Excluded int
}

// Total counts all the edits.
func (c EditCounts) Total() int { return c.Added + c.Removed + c.Flagged + c.Kept + c.Excluded }

// Plus adds the counts of another file.
func (c EditCounts) Plus(d EditCounts) EditCounts {
	c.Added += d.Added
	c.Removed += d.Removed
	c.Flagged += d.Flagged
	c.Kept += d.Kept
	c.Excluded += d.Excluded
	return c
}

// String reads like "2 beats removed and 1 stretch excluded".
func (c EditCounts) String() string {
	var parts []string
	say := func(n int, one, several, done string) {
		if n > 0 {
			parts = append(parts, fmt.Sprintf("%d %s %s", n, words.Verb(n, one, several), done))
		}
	}
	say(c.Added, "beat", "beats", "added")
	say(c.Removed, "beat", "beats", "removed")
	say(c.Flagged, "beat", "beats", "flagged as abnormal")
	say(c.Kept, "beat", "beats", "kept as normal")
	say(c.Excluded, "stretch", "stretches", "excluded")
	return cmp.Or(words.And(parts), "none")
}

// Counts counts the edits by their action.
func (e Edits) Counts() EditCounts {
	n := map[Action]int{}
	for _, edit := range e.List {
		n[edit.Action]++
	}
	return EditCounts{
		Added:    n[AddBeat],
		Removed:  n[RemoveBeat],
		Flagged:  n[FlagBeat],
		Kept:     n[KeepBeat],
		Excluded: n[ExcludeStretch],
	}
}

// Apply returns the recording as the edits correct it, and leaves r as it is. The
// result does not depend on their order: beats are removed, then added, and then
// flagged or kept, so an added beat may be flagged or kept too.
//
// An edit that meets no beat, or repeats or contradicts another, is a *FileError
// that names the edits file and the line.
func (e Edits) Apply(r Recording) (Recording, error) {
	edited, err := e.apply(r)
	if err != nil {
		return Recording{}, inFile(e.Path, err)
	}
	edited.Edits = e
	if e.Path != "" {
		edited.Notes = slices.Clip(edited.Notes) // so that the note is not written into r's
		edited.note("the edits of %s (SHA-256 %.12s): %s", filepath.Base(e.Path), e.SHA256, e.Counts())
	}
	return edited, nil
}

func (e Edits) apply(r Recording) (Recording, error) {
	if len(e.List) == 0 {
		return r, nil
	}
	if r.Series.Len() == 0 {
		return r, errNoBeats
	}
	for _, edit := range e.List {
		if err := edit.check(); err != nil {
			return r, edit.errorf("%w", err)
		}
	}
	editor := newBeatEditor(r)
	// A time is in doubt only if the larger reading lies within the recording too.
	if a := e.ambiguous; a != nil && 1000*a.T <= editor.endOnOwnClock() {
		return r, a.errorf("the time may be %.3f s or %.0f s; write it with four decimals, or with no mark", a.T, 1000*a.T)
	}
	if err := editor.apply(e.List); err != nil {
		return r, err
	}
	edited, err := editor.recording()
	if err != nil {
		return r, err
	}
	for _, edit := range e.List {
		if edit.Action != ExcludeStretch {
			continue
		}
		if err := edited.exclude(edit); err != nil {
			return r, err
		}
	}
	return edited, nil
}

// exclude flags the intervals that overlap an edit's stretch.
func (r *Recording) exclude(edit Edit) error {
	// Times are listed to the millisecond, and a stretch from one beat to another
	// must not take in their neighbours through rounding.
	const rounding = 0.0005 + sameTime
	s := r.Series
	inset := min(rounding, (edit.End-edit.T)/2)
	from := edit.T - r.OriginS + inset
	to := edit.End - r.OriginS - inset
	first, _ := slices.BinarySearch(s.End, from)
	last, _ := slices.BinarySearch(s.End, to)
	if first == s.Len() || to <= 0 {
		return edit.errorf("there is no interval to exclude from %s to %s; "+
			"the beats run from %s to %s on the recording's own clock",
			clockTime(edit.T), clockTime(edit.End), clockTime(r.OriginS), clockTime(r.OriginS+r.durationS()))
	}
	for i := first; i <= min(last, s.Len()-1); i++ {
		if s.Flags[i] != hrv.Missing {
			s.Flags[i] = hrv.EditExcluded
		}
	}
	return nil
}

// check reports what is wrong with an edit by itself.
func (e Edit) check() error {
	const beyondAnyClock = 1e12 // s
	// These are written so that NaN fails.
	isTime := math.Abs(e.T) < beyondAnyClock
	endsAfterStart := e.End > e.T
	switch {
	case !e.Action.isKnown():
		return fmt.Errorf("there is no action %q", e.Action)
	case !isTime:
		return fmt.Errorf("t_s is %g, which is no time in seconds", e.T)
	case e.Action == ExcludeStretch && !endsAfterStart:
		return fmt.Errorf("end_s is %s, which is not after t_s at %s; it is a time in the recording, not a length",
			clockTime(e.End), clockTime(e.T))
	}
	return nil
}

// errorf makes an error that names the edit's line.
func (e Edit) errorf(format string, args ...any) error {
	return fmt.Errorf("line %d: %w", e.Line, fmt.Errorf(format, args...))
}

// clockTime spells a time as the list of beats does.
func clockTime(t float64) string { return fmt.Sprintf("%.3f s", t) }

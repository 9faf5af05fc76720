package data

import (
	"cmp"
	"fmt"
	"path/filepath"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/internal/words"
)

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

	// grouped is the edit with the latest time that may have a thousands mark, as
	// "1,200" may, if nothing in the file tells that from a decimal mark.
	grouped *Edit
}

// EditCounts says how many edits there are of each action.
type EditCounts struct {
	Added, Removed, Flagged, Kept, Excluded int
}

// Total counts all the edits.
func (c EditCounts) Total() int { return c.Added + c.Removed + c.Flagged + c.Kept + c.Excluded }

// Plus adds the counts of another file.
func (c EditCounts) Plus(d EditCounts) EditCounts {
	return EditCounts{c.Added + d.Added, c.Removed + d.Removed, c.Flagged + d.Flagged, c.Kept + d.Kept, c.Excluded + d.Excluded}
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
	return EditCounts{n[AddBeat], n[RemoveBeat], n[FlagBeat], n[KeepBeat], n[ExcludeStretch]}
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
		edited.Notes = slices.Clip(edited.Notes)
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
			return r, edit.fault("%w", err)
		}
	}
	beats := newBeatEditor(r)
	if g := e.grouped; g != nil && 1000*g.T <= beats.last() {
		return r, g.fault("the time may be %.3f s or %.0f s; write it with four decimals, or with no mark", g.T, 1000*g.T)
	}
	if err := beats.edit(e.List); err != nil {
		return r, err
	}
	edited, err := beats.recording()
	if err != nil {
		return r, err
	}
	return edited, exclude(&edited, e.List)
}

// check reports what is wrong with an edit by itself.
func (e Edit) check() error {
	const latest = 1e12 // s; beyond any clock
	switch {
	case !slices.Contains(actions, e.Action):
		return fmt.Errorf("there is no action %q", e.Action)
	case !(e.T > -latest && e.T < latest):
		return fmt.Errorf("t_s is %g, which is no time in seconds", e.T)
	case e.Action == ExcludeStretch && !(e.End > e.T):
		return fmt.Errorf("end_s is %s, which is not after t_s at %s; it is a time in the recording, not a length", clockTime(e.End), clockTime(e.T))
	}
	return nil
}

// fault is an error on the edit's line.
func (e Edit) fault(format string, args ...any) error {
	return fmt.Errorf("line %d: %w", e.Line, fmt.Errorf(format, args...))
}

// clockTime spells a time as the list of beats does.
func clockTime(t float64) string { return fmt.Sprintf("%.3f s", t) }

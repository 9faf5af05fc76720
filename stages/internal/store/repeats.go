package store

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/words"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/folder"
)

// Repeat is a split whose intervals are those of an earlier one. No shard can know of it,
// so its units are made like any other's, and are left out as they are loaded.
type Repeat struct {
	Split  int
	Reason string
}

// IntervalsKey is equal for series with the same intervals. It takes them to the
// microsecond, so that a copy in other units is still one.
func IntervalsKey(beats hrv.Series) folder.Key {
	microseconds := make([]float64, beats.Len())
	for i, rr := range beats.RR {
		microseconds[i] = math.Round(1000 * rr)
	}
	return folder.KeyOf(microseconds)
}

// EachFindingRepeats is Each for a study whose repeats are not yet known. It finds
// and excludes them, and notes them in refs, with each subject's number of rows.
func EachFindingRepeats(ctx context.Context, f folder.Folder, workers int, refs []Ref, do func(Person) error) error {
	for i := range refs {
		refs[i].Repeats = nil
	}
	seen := seenSplits{}
	next := 0
	return Each(ctx, f, workers, refs, func(p Person) error {
		ref := &refs[next]
		next++
		ref.Repeats = seen.add(p.Subject)
		p.exclude(ref.Repeats)
		ref.Size = p.size()
		return do(p)
	})
}

// seenSplits names the first split that had each IntervalsKey.
type seenSplits map[folder.Key]string

// add notes a subject's usable splits, and returns those that were seen before.
func (seen seenSplits) add(s Subject) (repeats []Repeat) {
	for _, split := range s.Splits {
		if !split.Usable() {
			continue
		}
		key := IntervalsKey(split.Split.Beats)
		first, wasSeen := seen[key]
		if !wasSeen {
			seen[key] = SplitName(s.Input.Subject, s.Input.Condition, split.Split.Number)
			continue
		}
		reason := "its intervals are identical to those of " + first + ", and count once"
		repeats = append(repeats, Repeat{Split: split.Split.Number, Reason: reason})
	}
	return repeats
}

// SplitName reads like "split 2 of ann (rest)".
func SplitName(subject, condition string, number int) string {
	if condition != "" {
		subject += " (" + condition + ")"
	}
	return fmt.Sprintf("split %d of %s", number, subject)
}

// exclude makes the repeats look like any other excluded split, and drops their trials.
func (p *Person) exclude(repeats []Repeat) {
	for _, repeat := range repeats {
		unit := &p.Splits[repeat.Split-1]
		s := &unit.Split
		s.Status = results.Duplicate
		s.Reason = repeat.Reason
		s.Breath = hrv.Breath{}
		s.Inputs.T0 = math.NaN()
		s.Inputs.SF = math.NaN()
		s.Inputs.PF = math.NaN()
		unit.Measures = s.Measure(hrv.Options{})
		p.Trials = slices.DeleteFunc(p.Trials, func(t Trial) bool { return t.split() == repeat.Split })
	}
}

// RepeatWarning says which splits count once. It is empty if there are none.
func (index Index) RepeatWarning() string {
	at := slices.IndexFunc(index.Subjects, func(ref Ref) bool { return len(ref.Repeats) > 0 })
	if at < 0 {
		return ""
	}
	total := 0
	for _, ref := range index.Subjects {
		total += len(ref.Repeats)
	}
	ref := index.Subjects[at]
	first := ref.Repeats[0]
	return fmt.Sprintf("In %s, %s. In all, %s %s left out with the status %s; look for a file that is listed or copied twice.",
		SplitName(ref.Subject, ref.Condition, first.Split), first.Reason,
		words.Count(total, "split"), words.Verb(total, "is", "are"), results.Duplicate)
}

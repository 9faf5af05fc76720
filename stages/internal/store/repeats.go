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

// Content stands for the intervals, in microseconds, so that a copy in other units is still one.
func Content(beats hrv.Series) folder.Key {
	intervals := make([]float64, beats.Len())
	for i, rr := range beats.RR {
		intervals[i] = math.Round(1000 * rr)
	}
	return folder.KeyOf(intervals)
}

// EachOnce is Each for a study whose repeats are not yet known. It finds them, and notes them and the sizes in refs.
func EachOnce(ctx context.Context, f folder.Folder, workers int, refs []Ref, do func(Person) error) error {
	for i := range refs {
		refs[i].Repeats = nil
	}
	seen, next := stretches{}, 0
	return Each(ctx, f, workers, refs, func(p Person) error {
		refs[next].Repeats = seen.repeats(p.Subject)
		p.exclude(refs[next].Repeats)
		refs[next].Size = p.size()
		next++
		return do(p)
	})
}

// stretches holds the first split that had each run of intervals.
type stretches map[folder.Key]string

// repeats returns those of a subject's usable splits that were seen before.
func (seen stretches) repeats(s Subject) (repeats []Repeat) {
	for _, split := range s.Splits {
		if !split.Usable() {
			continue
		}
		key := Content(split.Split.Beats)
		if first, ok := seen[key]; ok {
			repeats = append(repeats, Repeat{split.Split.Number, "its intervals are identical to those of " + first + ", and count once"})
		} else {
			seen[key] = splitName(s.Input.Subject, s.Input.Condition, split.Split.Number)
		}
	}
	return repeats
}

func splitName(subject, condition string, number int) string {
	if condition != "" {
		subject += " (" + condition + ")"
	}
	return fmt.Sprintf("split %d of %s", number, subject)
}

// exclude makes the repeats look like any other excluded split.
func (p *Person) exclude(repeats []Repeat) {
	for _, repeat := range repeats {
		unit := &p.Splits[repeat.Split-1]
		s := &unit.Split
		s.Status = results.Duplicate
		s.Reason = repeat.Reason
		s.Breath = hrv.Breath{}
		s.Inputs.T0, s.Inputs.SF, s.Inputs.PF = math.NaN(), math.NaN(), math.NaN()
		unit.Measures = s.Measure(hrv.Options{})
		p.Trials = slices.DeleteFunc(p.Trials, func(t Trial) bool { return t.Arms[0].Key.Split == repeat.Split })
	}
}

// RepeatWarning says which splits count once. It is empty if there are none.
func (index Index) RepeatWarning() string {
	n, first := 0, ""
	for _, ref := range index.Subjects {
		n += len(ref.Repeats)
		if first == "" && n > 0 {
			first = fmt.Sprintf("In %s, %s", splitName(ref.Subject, ref.Condition, ref.Repeats[0].Split), ref.Repeats[0].Reason)
		}
	}
	if n == 0 {
		return ""
	}
	return fmt.Sprintf("%s. In all, %s left out with the status %s; look for a file that is listed or copied twice.", first, words.Count(n, "split"), results.Duplicate)
}

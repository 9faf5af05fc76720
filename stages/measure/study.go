package measure

import (
	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/buildinfo"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/cohort"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/folder"
)

// study returns the result as the rows of a study without models, from which the contrasts and the methods are made.
func (r Result) study() results.Study {
	o := r.Options
	s := results.Study{Info: results.Info{
		Synthetic:      r.synthetic(),
		Build:          buildinfo.Version(),
		SplitLength:    o.Window,
		Step:           o.Step,
		Origin:         o.Origin,
		Clean:          o.Clean,
		Measure:        o.Measure,
		Conditions:     r.conditions,
		Reference:      o.Reference,
		ReferenceGroup: o.ReferenceGroup,
		Primary:        o.Primary,
		Adjust:         o.Adjust,
	}}
	for _, recording := range r.Recordings {
		s.Inputs = append(s.Inputs, recording.input)
		for _, row := range recording.Rows {
			split := row.split
			split.Status = row.status()
			key := results.Key{Subject: split.Subject, Condition: split.Condition, Split: split.Split, Arm: results.Recorded}
			s.Splits = append(s.Splits, split)
			s.Measures = append(s.Measures, results.Measures{Key: key, Status: split.Status, Values: row.Measures})
		}
	}
	s.Inputs = append(s.Inputs, cohort.Refused(r.Refused)...)
	return s
}

// status is results.OK for a row that is summed up over people: one in sinus rhythm that repeats no other.
func (row Row) status() string {
	switch {
	case row.isRepeat:
		return results.Duplicate
	case row.Rhythm != hrv.SinusRhythm:
		return results.NotSinus
	}
	return results.OK
}

// markRepeats makes identical stretches count once, so that copies of a file do not pass for people.
func markRepeats(recordings []Recording) {
	firstSeenIn := map[folder.Key]string{}
	for i := range recordings {
		r := &recordings[i]
		original := ""
		for k := range r.Rows {
			row := &r.Rows[k]
			name, seen := firstSeenIn[row.intervalsKey]
			if seen && row.ValidShare > 0 { // empty windows are alike without being copies
				row.isRepeat = true
				original = name
			} else {
				firstSeenIn[row.intervalsKey] = r.name()
			}
		}
		if original != "" {
			r.addWarnings(hrv.Warning{
				Topic:   repeatWarning,
				Finding: "its intervals are identical to those of " + original,
				Remedy:  "they count once in summaries and contrasts",
			})
		}
	}
}

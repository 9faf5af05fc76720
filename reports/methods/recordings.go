package methods

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/data"
	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/numeric"
	"github.com/hrvpipeline/hrv-pipeline/internal/words"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
	"github.com/hrvpipeline/hrv-pipeline/reports/stats"
)

// recording names one subject in one condition.
type recording struct{ subject, condition string }

// Recordings says whose beats were analysed, how they were found, cut and cleaned, and what was left
// out. It reads the study's Info, Inputs and Splits.
func (p *Paragraph) Recordings(s results.Study) {
	segments := analysed(s)
	if len(segments) == 0 {
		return
	}
	subjects := map[string]bool{}
	recordings := map[recording]bool{}
	for _, segment := range segments {
		subjects[segment.Subject] = true
		recordings[recording{segment.Subject, segment.Condition}] = true
	}
	var inputs []results.Input
	for _, in := range s.Inputs {
		if in.Status == results.OK && recordings[recording{in.Subject, in.Condition}] {
			inputs = append(inputs, in)
		}
	}
	p.cohort(s.Info, len(recordings), len(subjects))
	p.sources(inputs)
	p.edits(inputs)
	p.cutting(s.Info, segments)
	p.exclusions(s)
	p.cleaning(s.Info, segments)
	p.pacing(segments)
}

// analysed returns the splits that have measures. A study of models measures only those that it fits.
func analysed(s results.Study) []results.Split {
	if len(s.Models) == 0 {
		return s.Splits
	}
	return slices.DeleteFunc(slices.Clone(s.Splits), func(split results.Split) bool { return split.Status != results.OK })
}

func (p *Paragraph) cohort(info results.Info, recordings, subjects int) {
	what := "Beat-to-beat intervals"
	if info.Synthetic {
		what = "Synthetic beat-to-beat intervals, from no real person,"
	}
	version := "build " + info.Build
	if len(info.Models) > 0 { // without a model nothing is random
		version += fmt.Sprintf(", seed %d", info.Seed)
	}
	p.Say("%s were analysed with hrv-pipeline (%s), in %s of %s.",
		what, version, words.Count(recordings, "recording"), words.Count(subjects, "subject"))
}

// cutting says how many segments there were, how long, and where they started.
func (p *Paragraph) cutting(info results.Info, segments []results.Split) {
	var lengths []float64
	for _, segment := range segments {
		lengths = append(lengths, math.Round(segment.Length))
	}
	from := startingAt(info.Origin, segments)
	count := words.Count(len(segments), "segment")
	hasOwnStep := info.Step > 0 && info.Step != info.SplitLength
	switch {
	case info.SplitLength > 0 && hasOwnStep:
		p.Say("The analysis used %s of %g s, one every %g s%s.", count, info.SplitLength, info.Step, from)
	case info.SplitLength > 0:
		p.Say("The analysis used %s of %g s%s.", count, info.SplitLength, from)
	case !numeric.Varies(lengths):
		p.Say("Each recording gave one segment of %.0f s%s.", lengths[0], from)
	default:
		p.Say("Each recording gave one segment, of %s s (median %.0f s)%s.",
			span(lengths, allDigits), stats.Median(lengths), from)
	}
}

// startingAt is a clause on where the first segments start. It is empty if that is simply the first beat.
func startingAt(origin data.Origin, segments []results.Split) string {
	var starts []float64
	for _, segment := range segments {
		if segment.Split == 1 {
			starts = append(starts, segment.Start)
		}
	}
	switch {
	case starts == nil:
		return ""
	case origin == data.FileOrigin:
		return ", starting at " + span(starts, timeDigits) + " s on the file's own clock"
	case slices.Max(starts) > 0:
		return ", starting " + span(starts, timeDigits) + " s after the first beat"
	}
	return ""
}

// whyExcluded completes "3 segments were excluded ..." for each status.
var whyExcluded = map[string]string{
	results.TooShort:    "for being too short",
	results.TooLong:     "for being too long",
	results.NotSinus:    "for an irregular rhythm or frequent premature beats",
	results.LowCoverage: "because valid intervals covered under 80% of the time",
	results.NoSpectrum:  "for lack of a spectral peak",
	results.Duplicate:   "for repeating the intervals of another",
}

// exclusions counts what was left out, and the segments that were kept although their rhythm is not sinus.
func (p *Paragraph) exclusions(s results.Study) {
	if _, refused := s.CountInputs(); refused > 0 {
		p.Say("%s could not be used.", words.Count(refused, "further recording"))
	}
	byStatus := map[string]int{}
	var excluded, keptNotSinus int
	for _, split := range s.Splits {
		switch {
		case split.Status != results.OK:
			byStatus[split.Status]++
			excluded++
		case split.Rhythm != "" && split.Rhythm != hrv.SinusRhythm:
			keptNotSinus++
		}
	}
	var reasons []string
	for _, status := range slices.Sorted(maps.Keys(byStatus)) {
		reasons = append(reasons, fmt.Sprintf("%d %s", byStatus[status], cmp.Or(whyExcluded[status], "as "+status)))
	}
	switch {
	case excluded > 0 && len(s.Models) > 0:
		p.Say("%s %s excluded: %s.", words.Count(excluded, "further segment"), was(excluded), words.And(reasons))
	case excluded > 0:
		p.Say("Of the segments, %d %s measured but entered no summary over people and no test: %s.",
			excluded, was(excluded), words.And(reasons))
	}
	if keptNotSinus > 0 {
		p.Say("%s with an irregular rhythm or frequent premature beats %s kept.",
			words.Count(keptNotSinus, "segment"), was(keptNotSinus))
	}
}

func was(n int) string { return words.Verb(n, "was", "were") }

// pacing says in which segments the breathing was paced, by declaration or by the look of the beats.
func (p *Paragraph) pacing(segments []results.Split) {
	var declared, found []float64 // breaths a minute
	var patterns []string
	for _, segment := range segments {
		pattern, _ := models.ParseBreathing(segment.Breathing)
		perMinute := 60 * pattern.Hz()
		switch {
		case perMinute == 0: // free breathing
		case segment.PaceFound:
			found = append(found, perMinute)
		default:
			declared = append(declared, perMinute)
			patterns = appendNew(patterns, segment.Breathing)
		}
	}
	if declared != nil {
		const mostPatternsNamed = 6
		named := ""
		if len(patterns) <= mostPatternsNamed {
			named = fmt.Sprintf(" (pattern %s, in seconds)", words.Or(patterns))
		}
		p.Say("In %s, breathing was declared as paced at %s a minute%s.",
			words.Count(len(declared), "segment"), span(declared, roughDigits), named)
	}
	if found != nil {
		p.Say("In %s, a slow regular wave in the intervals themselves, at %s a minute, was taken for paced breathing.",
			words.Count(len(found), "segment"), span(found, roughDigits))
	}
}

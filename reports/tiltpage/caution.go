package tiltpage

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/words"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
)

// CautionKind is a way in which a recording limits its fit.
type CautionKind int

// The kinds of caution, each with the fields of Caution that it fills.
const (
	FewIntervals CautionKind = iota // Intervals, Wanted
	EndsUpright                     // Seconds before the lowering
	ShortSupine                     // Seconds
	ShortUpright                    // Seconds
	FallsBack                       // From, To, At
)

// Caution is what limits one fit.
type Caution struct {
	Kind              CautionKind
	Intervals, Wanted int
	Seconds           float64
	// The rate falls From one level To another, At a time.
	From, To, At float64
}

// String words the caution, with its remedy.
func (c Caution) String() string {
	switch c.Kind {
	case FewIntervals:
		return fmt.Sprintf("The recording ends after %d of the %d intervals wanted.", c.Intervals, c.Wanted)
	case EndsUpright:
		return fmt.Sprintf("The recording ends %.0f s before the table is lowered.", c.Seconds)
	case ShortSupine:
		return fmt.Sprintf("The supine rate rests on only %.0f s of beats, and any error in it goes into the gains.", c.Seconds)
	case ShortUpright:
		return fmt.Sprintf("The fitted intervals cover only %.0f s at the full angle. Fit more of them, if the recording has more.", c.Seconds)
	default:
		return fmt.Sprintf("The heart rate falls back from %.0f to %.0f bpm at about %.0f s, within the fitted intervals. %s",
			c.From, c.To, c.At, loweredRemedy)
	}
}

const loweredRemedy = "If the table was lowered by then, the gain is too low: give or correct the time of the lowering."

// ofSeveral words a kind of caution for a cohort. The first part comes before the count and the names.
func (k CautionKind) ofSeveral() (what, remedy string) {
	switch k {
	case FewIntervals:
		return "The recording ends before the intervals wanted", ""
	case EndsUpright:
		return "The recording ends before the table is lowered", ""
	case ShortSupine:
		return "The supine rate rests on few beats", "Any error in it goes into the gains."
	case ShortUpright:
		return "The fitted intervals cover little time at the full angle", ""
	default:
		return "The heart rate falls back within the fitted intervals", loweredRemedy
	}
}

const (
	whyUnexplained = "either the heart barely responded, or the onset is wrong (it is on the file's own clock)."
	whenSaturated  = "The response is larger than the gains' bounds allow; fit Vtot as well."
)

// nearBound is the share of its highest value from which the bounds, and not the recording, set the gain.
const nearBound = 0.95

func (t Tilt) saturated() bool {
	gainIsFitted := len(t.Fit.Combinations) > 0
	return gainIsFitted && t.Gain > nearBound*t.MostGain
}

// Verdict says in words how near the model comes, and whether the fit can be used.
func (t Tilt) Verdict() (text string, good bool) {
	text = fmt.Sprintf("The fitted heart rate is off by %.2f bpm on average; staying at the supine %.1f bpm would be off by %.2f.", t.meanError(), t.Supine, t.ConstantError)
	switch {
	case !t.Follows:
		return text + " The model explains little of this recording: " + whyUnexplained, false
	case t.saturated():
		return text + " " + whenSaturated, false
	}
	return text, true
}

// Plainly gives the response without the model, and the errors that the fit's should be held against.
func (t Tilt) Plainly() string {
	errors := fmt.Sprintf("A delayed exponential is off by %.2f bpm, and beat-to-beat variation sets a floor of about %.2f.", t.ExponentialError, t.Floor)
	switch {
	case math.IsNaN(t.Rise):
		return errors
	case t.Rise < 0:
		return fmt.Sprintf("At the full angle the heart rate is %.1f bpm below supine, and the mean interval %.0f ms longer. %s", -t.Rise, -t.Shortening, errors)
	}
	return fmt.Sprintf("At the full angle the heart rate is %.1f bpm above supine, and the mean interval %.0f ms shorter. %s", t.Rise, t.Shortening, errors)
}

func sentence(w hrv.Warning) string { return words.Capital(w.String()) + "." }

// Warnings words each of the tilt's diagnoses and cautions.
func (t Tilt) Warnings() (sentences []string) {
	for _, w := range t.Diagnoses {
		sentences = append(sentences, sentence(w))
	}
	for _, c := range t.Cautions {
		sentences = append(sentences, c.String())
	}
	return sentences
}

// Warnings says what limits the reading of the cohort's fits, once for each kind.
func (c Cohort) Warnings() (warnings []string) {
	if len(c.Tilts) > 0 {
		warnings = append(warnings, c.Tilts[0].Spec.Caveat)
	}
	if c.SharesFiles() {
		warnings = append(warnings, "Several subjects share a file. If they are one person, they are not independent, and no interval or p over people holds: "+
			"give their rows one subject, and tell the tilts apart by condition.")
	}
	var copies []string
	for _, split := range c.Record.Splits {
		if split.Status == results.Duplicate {
			copies = append(copies, name(split.Subject, split.Condition))
		}
	}
	if copies != nil {
		warnings = append(warnings, "The intervals of "+someOf(copies)+" are identical to those of an earlier tilt, and enter no comparison.")
	}
	warn := func(what, remedy string, applies func(Tilt) bool) {
		if names := c.names(applies); len(names) > 0 {
			warnings = append(warnings, strings.TrimSpace(fmt.Sprintf("%s in %d of %s: %s. %s", what, len(names), words.Count(len(c.Tilts), "tilt"), someOf(names), remedy)))
		}
	}
	warn("The model explains little of the heart rate", "There, "+whyUnexplained, func(t Tilt) bool { return !t.Follows })
	warn("The gain is at its upper bound", whenSaturated, Tilt.saturated)
	for kind := FewIntervals; kind <= FallsBack; kind++ {
		what, remedy := kind.ofSeveral()
		warn(what, remedy, func(t Tilt) bool {
			return slices.ContainsFunc(t.Cautions, func(c Caution) bool { return c.Kind == kind })
		})
	}
	return append(warnings, c.diagnoses()...)
}

// diagnoses gives the first warning on each topic, and names the other tilts that have one.
func (c Cohort) diagnoses() (sentences []string) {
	all := flatten(c, func(t Tilt) []hrv.Warning { return t.Diagnoses })
	for _, alike := range grouped(all, func(w of[hrv.Warning]) string { return string(w.row.Topic) }) {
		text := alike[0].tilt.Name() + ": " + alike[0].row.String() + "."
		var others []string
		for _, w := range alike[1:] {
			others = append(others, w.tilt.Name())
		}
		if others != nil {
			text += fmt.Sprintf(" There is a warning of this kind for %s too.", someOf(others))
		}
		sentences = append(sentences, text)
	}
	return sentences
}

func (c Cohort) names(applies func(Tilt) bool) (names []string) {
	for _, t := range c.Tilts {
		if applies(t) {
			names = append(names, t.Name())
		}
	}
	return names
}

// mostNamed keeps a large cohort's warning to a few lines. The table patients has every tilt's.
const mostNamed = 8

func someOf(names []string) string {
	if len(names) <= mostNamed {
		return words.And(names)
	}
	return fmt.Sprintf("%s and %d more", strings.Join(names[:mostNamed], ", "), len(names)-mostNamed)
}

// Refusals words each refused tilt.
func (c Cohort) Refusals() (lines []string) {
	for _, refused := range c.Refused {
		line := refused.String()
		// Several tilts may share a file.
		if !strings.Contains(line, refused.Subject) || !strings.Contains(line, refused.Condition) {
			line = name(refused.Subject, refused.Condition) + ": " + line
		}
		lines = append(lines, line)
	}
	return lines
}

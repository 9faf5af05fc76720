package tiltpage

import (
	"fmt"
	"slices"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/words"
	"github.com/hrvpipeline/hrv-pipeline/reports/internal/grouping"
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

// String words the caution, with its remedy. The table "patients" has these words in its column "warnings".
func (c Caution) String() string {
	switch c.Kind {
	case FewIntervals:
		return fmt.Sprintf("The recording ends after %d of the %d intervals wanted.", c.Intervals, c.Wanted)
	case EndsUpright:
		return fmt.Sprintf("The recording ends %.0f s before the table is lowered.", c.Seconds)
	case ShortSupine:
		return fmt.Sprintf("The supine rate rests on only %.0f s of beats, "+
			"and any error in it goes into the gains.", c.Seconds)
	case ShortUpright:
		return fmt.Sprintf("The fitted intervals cover only %.0f s at the full angle. "+
			"Fit more of them, if the recording has more.", c.Seconds)
	default:
		return fmt.Sprintf("The heart rate falls back from %.0f to %.0f bpm at about %.0f s, "+
			"within the fitted intervals. %s",
			c.From, c.To, c.At, loweredRemedy)
	}
}

const loweredRemedy = "If the table was lowered by then, the gain is too low: give or correct the time of the lowering."

// ofSeveral words a kind of caution for a cohort. The count and the names of the tilts go between its two parts.
func (k CautionKind) ofSeveral() (what, remedy string) {
	switch k {
	case FewIntervals:
		return "The recording has fewer intervals than were wanted", ""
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
	whyUnexplained    = "either the heart barely responded, or the onset is wrong (it is on the file's own clock)."
	gainAtBoundRemedy = "The response is larger than the bounds of the gains allow. Fit the blood volume, Vtot, as well."
)

// nearBound is the share of its highest value above which the bounds, and not the recording,
// are taken to set the gain. It is a judgement, and was not fitted to data.
const nearBound = 0.95

func (t Tilt) gainAtBound() bool {
	gainIsFitted := len(t.Fit.Combinations) > 0
	return gainIsFitted && t.Gain > nearBound*t.MostGain
}

// Warnings words each of the tilt's diagnoses and cautions.
func (t Tilt) Warnings() (sentences []string) {
	for _, w := range t.Diagnoses {
		sentences = append(sentences, words.Capital(w.String())+".")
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
		warnings = append(warnings, "Several subjects share a file. If they are one person, they are not independent, "+
			"and no interval or p over people holds. "+
			"In that case give their rows one subject, and tell the tilts apart by condition.")
	}
	unexplained := func(t Tilt) bool { return !t.Follows }
	warnings = append(warnings,
		c.warnOfCopies(),
		c.warnOf("The model explains little of the heart rate", "There, "+whyUnexplained, unexplained),
		c.warnOf("The gain is at its upper bound", gainAtBoundRemedy, Tilt.gainAtBound))
	for kind := FewIntervals; kind <= FallsBack; kind++ {
		what, remedy := kind.ofSeveral()
		isOfKind := func(caution Caution) bool { return caution.Kind == kind }
		applies := func(t Tilt) bool { return slices.ContainsFunc(t.Cautions, isOfKind) }
		warnings = append(warnings, c.warnOf(what, remedy, applies))
	}
	return withoutEmpty(append(warnings, c.diagnoses()...))
}

// warnOf counts and names the tilts to which a warning applies. It is empty if there are none.
func (c Cohort) warnOf(what, remedy string, applies func(Tilt) bool) string {
	names := c.names(applies)
	if len(names) == 0 {
		return ""
	}
	finding := fmt.Sprintf("%s in %d of %s: %s.", what, len(names), words.Count(len(c.Tilts), "tilt"), someOf(names))
	return strings.TrimSpace(finding + " " + remedy)
}

// warnOfCopies is empty unless some tilt has the same intervals as an earlier one.
func (c Cohort) warnOfCopies() string {
	var copies []string
	for _, split := range c.Record.Splits {
		if split.Status == results.Duplicate {
			copies = append(copies, name(split.Subject, split.Condition))
		}
	}
	if copies == nil {
		return ""
	}
	return "The intervals of " + someOf(copies) + " are identical to those of an earlier tilt, and enter no comparison."
}

// diagnoses gives the first warning on each topic, and names the other tilts that have one.
func (c Cohort) diagnoses() (sentences []string) {
	all := rowsOf(c, func(t Tilt) []hrv.Warning { return t.Diagnoses })
	for _, alike := range grouping.By(all, func(w tiltRow[hrv.Warning]) hrv.Topic { return w.row.Topic }) {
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

// names lists the tilts to which something applies.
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
		// Several tilts may share a file, so its name alone may not say which is meant.
		namesTheTilt := strings.Contains(line, refused.Subject) && strings.Contains(line, refused.Condition)
		if !namesTheTilt {
			line = name(refused.Subject, refused.Condition) + ": " + line
		}
		lines = append(lines, line)
	}
	return lines
}

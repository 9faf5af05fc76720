package cohort

import (
	"fmt"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/option"
	"github.com/hrvpipeline/hrv-pipeline/internal/progress"
	"github.com/hrvpipeline/hrv-pipeline/internal/words"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/store"
)

// lowSF (Hz) is the foot of the LF band: a peak below it is slow drift, and not
// the sympathetic rhythm that the models take it for.
const lowSF = 0.04

// Intake is what the user is told about the recordings, before the long work starts.
type Intake struct {
	Read      int // recordings
	Synthetic int // recordings
	Usable    int // splits
	Refusals  []string

	withLowSF  int // usable splits
	exclusions []string
	inferences []inference
	warnings   []topicWarning
}

// inference is something that the reader of a subject's file had to guess.
type inference struct{ subject, note string }

// topicWarning is the first warning of a topic, and the number of splits that have one.
type topicWarning struct {
	first  hrv.Warning
	where  string
	splits int
}

// IntakeOf describes one recording. The refusal, if any, has the file's whole path.
func IntakeOf(subject store.Subject, refusal error) Intake {
	if refusal != nil {
		return Intake{Refusals: []string{"refused " + refusal.Error()}}
	}
	in := Intake{Read: 1}
	if subject.Synthetic {
		in.Synthetic = 1
	}
	for _, note := range subject.Input.Notes {
		in.inferences = append(in.inferences, inference{subject.Input.Subject, note})
	}
	for _, s := range subject.Splits {
		where := store.SplitName(subject.Input.Subject, subject.Input.Condition, s.Split.Number)
		for _, w := range s.Split.Warnings {
			in.addWarning(topicWarning{first: w, where: where, splits: 1})
		}
		if !s.Usable() {
			in.exclusions = append(in.exclusions, fmt.Sprintf("excluded %s: %s", where, s.Split.Reason))
			continue
		}
		in.Usable++
		if s.Split.Inputs.SF < lowSF {
			in.withLowSF++
		}
	}
	return in
}

// Add joins another's recordings to in's.
func (in *Intake) Add(other Intake) {
	in.Read += other.Read
	in.Usable += other.Usable
	in.withLowSF += other.withLowSF
	in.Synthetic += other.Synthetic
	in.Refusals = append(in.Refusals, other.Refusals...)
	in.exclusions = append(in.exclusions, other.exclusions...)
	in.inferences = append(in.inferences, other.inferences...)
	for _, w := range other.warnings {
		in.addWarning(w)
	}
}

// Tell says what was read, inferred, refused and excluded. A low sf is mentioned only if some model takes sf.
func (in Intake) Tell(to *progress.Reporter, takesSF bool) {
	to.Note(fmt.Sprintf("read %s, in which %s %s usable and %d excluded",
		words.Count(in.Read, "recording"),
		words.Count(in.Usable, "split"), words.Verb(in.Usable, "is", "are"),
		len(in.exclusions)))
	if in.Synthetic > 0 {
		to.Warn(fmt.Sprintf("the beats of %s are synthetic, not from people", words.Count(in.Synthetic, "recording")))
	}
	TellFirst(to.Note, in.commonInferences(), "inputs")
	TellFirst(to.Warn, in.Refusals, "inputs")
	TellFirst(to.Warn, in.exclusions, "splits")
	for _, sentence := range in.Warnings() {
		to.Warn(sentence)
	}
	if in.withLowSF > 0 && takesSF {
		to.Warn(fmt.Sprintf("the slow spectral peak sf is under %g Hz in %d of %s, as is usual without paced breathing; "+
			"the thesis's rule then takes slow drift for the sympathetic rhythm. %s keeps sf in the LF band",
			lowSF, in.withLowSF, words.Count(in.Usable, "split"), option.SFMin.Withf("%g", lowSF)))
	}
}

// commonInferences says each inference once, with the subject or the number of recordings that it holds for.
func (in Intake) commonInferences() (lines []string) {
	times := map[string]int{}
	var firsts []inference
	for _, one := range in.inferences {
		times[one.note]++
		if times[one.note] == 1 {
			firsts = append(firsts, one)
		}
	}
	for _, first := range firsts {
		who := first.subject
		if n := times[first.note]; n > 1 {
			who = words.Count(n, "recording")
		}
		lines = append(lines, who+": "+first.note)
	}
	return lines
}

func (in *Intake) addWarning(w topicWarning) {
	i := slices.IndexFunc(in.warnings, func(known topicWarning) bool { return known.first.Topic == w.first.Topic })
	if i < 0 {
		in.warnings = append(in.warnings, w)
		return
	}
	in.warnings[i].splits += w.splits
}

// Warnings says how the settings may not suit the recordings, once for each topic.
func (in Intake) Warnings() (sentences []string) {
	for _, w := range in.warnings {
		text := fmt.Sprintf("In %s, %s.", w.where, w.first)
		if others := w.splits - 1; others > 0 {
			text += fmt.Sprintf(" A warning of this kind also applies to %s.", words.Count(others, "other split"))
		}
		sentences = append(sentences, text)
	}
	return sentences
}

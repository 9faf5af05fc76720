package cohort

import (
	"fmt"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/progress"
	"github.com/hrvpipeline/hrv-pipeline/internal/words"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/protocol"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/store"
)

// lowSF (Hz) is the foot of the LF band: a peak below it is slow drift, and not
// the sympathetic rhythm that the models take it for.
const lowSF = 0.04

// Intake is what the user is told about the recordings, before the long work starts.
type Intake struct {
	Read, Usable, lowSF, Synthetic int
	Refusals, exclusions           []string
	inferences                     []inference
	warnings                       []warning
}

type inference struct{ subject, note string }

// warning is the first of a topic, and the number of splits that have one.
type warning struct {
	hrv.Warning
	where  string
	splits int
}

// IntakeOf describes one recording. The refusal, if any, has the file's whole path.
func IntakeOf(unit store.Subject, refusal error) Intake {
	if refusal != nil {
		return Intake{Refusals: []string{"refused " + refusal.Error()}}
	}
	in := Intake{Read: 1}
	if unit.Synthetic {
		in.Synthetic++
	}
	for _, note := range unit.Input.Notes {
		in.inferences = append(in.inferences, inference{unit.Input.Subject, note})
	}
	who := unit.Input.Subject
	if unit.Input.Condition != "" {
		who += " (" + unit.Input.Condition + ")"
	}
	for _, s := range unit.Splits {
		for _, w := range s.Split.Warnings {
			in.warn(warning{w, fmt.Sprintf("split %d of %s", s.Split.Number, who), 1})
		}
		if s.Split.Status != protocol.OK {
			in.exclusions = append(in.exclusions, fmt.Sprintf("excluded split %d of %s: %s", s.Split.Number, who, s.Split.Reason))
			continue
		}
		in.Usable++
		if s.Split.Inputs.SF < lowSF {
			in.lowSF++
		}
	}
	return in
}

// Add joins another's recordings to in's.
func (in *Intake) Add(other Intake) {
	in.Read += other.Read
	in.Usable += other.Usable
	in.lowSF += other.lowSF
	in.Synthetic += other.Synthetic
	in.Refusals = append(in.Refusals, other.Refusals...)
	in.exclusions = append(in.exclusions, other.exclusions...)
	in.inferences = append(in.inferences, other.inferences...)
	for _, w := range other.warnings {
		in.warn(w)
	}
}

// Tell says what was read, inferred, refused and excluded.
func (in Intake) Tell(to *progress.Reporter, takesSF bool) {
	to.Note(fmt.Sprintf("read %s: %s usable, %d excluded", words.Count(in.Read, "recording"), words.Count(in.Usable, "split"), len(in.exclusions)))
	if in.Synthetic > 0 {
		to.Warn(fmt.Sprintf("the beats of %s are synthetic, not from people", words.Count(in.Synthetic, "recording")))
	}
	List(to.Note, in.commonInferences(), "inputs")
	List(to.Warn, in.Refusals, "inputs")
	List(to.Warn, in.exclusions, "splits")
	for _, sentence := range in.Warnings() {
		to.Warn(sentence)
	}
	if in.lowSF > 0 && takesSF {
		to.Warn(fmt.Sprintf("sf is under %g Hz in %d of %s, as is usual without paced breathing; "+
			"the thesis's rule then takes slow drift for the sympathetic rhythm. --sf-min %[1]g keeps sf in the LF band",
			lowSF, in.lowSF, words.Count(in.Usable, "split")))
	}
}

// commonInferences says each inference once, with whom it holds for.
func (in Intake) commonInferences() []string {
	times := map[string]int{}
	var firsts []inference
	for _, i := range in.inferences {
		times[i.note]++
		if times[i.note] == 1 {
			firsts = append(firsts, i)
		}
	}
	lines := make([]string, len(firsts))
	for k, i := range firsts {
		if times[i.note] > 1 {
			i.subject = words.Count(times[i.note], "recording")
		}
		lines[k] = i.subject + ": " + i.note
	}
	return lines
}

func (in *Intake) warn(w warning) {
	if i := slices.IndexFunc(in.warnings, func(o warning) bool { return o.Topic == w.Topic }); i >= 0 {
		in.warnings[i].splits += w.splits
	} else {
		in.warnings = append(in.warnings, w)
	}
}

// Warnings says how the settings may not suit the recordings, a sentence for each topic.
func (in Intake) Warnings() (sentences []string) {
	for _, w := range in.warnings {
		sentence := fmt.Sprintf("In %s, %s.", w.where, w.Warning)
		if w.splits > 1 {
			sentence += fmt.Sprintf(" The like holds in %s.", words.Count(w.splits-1, "other split"))
		}
		sentences = append(sentences, sentence)
	}
	return sentences
}

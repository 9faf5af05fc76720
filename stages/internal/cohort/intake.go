package cohort

import (
	"fmt"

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
	Read, Usable, lowSF, synthetic int
	Refusals, exclusions           []string
	inferences                     []inference
}

type inference struct{ subject, note string }

// IntakeOf describes one recording. The refusal, if any, has the file's whole path.
func IntakeOf(unit store.Subject, refusal error) Intake {
	if refusal != nil {
		return Intake{Refusals: []string{"refused " + refusal.Error()}}
	}
	in := Intake{Read: 1}
	if unit.Synthetic {
		in.synthetic++
	}
	for _, note := range unit.Input.Notes {
		in.inferences = append(in.inferences, inference{unit.Input.Subject, note})
	}
	for _, s := range unit.Splits {
		if s.Split.Status != protocol.OK {
			in.exclusions = append(in.exclusions, fmt.Sprintf("excluded split %d of %s: %s", s.Split.Number, unit.Input.Subject, s.Split.Reason))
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
	in.synthetic += other.synthetic
	in.Refusals = append(in.Refusals, other.Refusals...)
	in.exclusions = append(in.exclusions, other.exclusions...)
	in.inferences = append(in.inferences, other.inferences...)
}

// Tell says what was read, inferred, refused and excluded.
func (in Intake) Tell(to *progress.Reporter) {
	to.Note(fmt.Sprintf("read %s: %s usable, %d excluded", words.Count(in.Read, "recording"), words.Count(in.Usable, "split"), len(in.exclusions)))
	if in.synthetic > 0 {
		to.Warn(fmt.Sprintf("the beats of %s are synthetic, not from people", words.Count(in.synthetic, "recording")))
	}
	List(to.Note, in.commonInferences(), "inputs")
	List(to.Warn, in.Refusals, "inputs")
	List(to.Warn, in.exclusions, "splits")
	if in.lowSF > 0 {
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
		if times[i.note]++; times[i.note] == 1 {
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

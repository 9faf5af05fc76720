package study

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/internal/words"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/reports/internal/grouping"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
)

// A fit keeps notes on what it did that a user would not expect. The notes of the thesis's models are
// about values that the fit held, and are too terse for a page. So this file says those things again from
// the values themselves, which are in the rows of the parameters. Any other model's notes are quoted.

// What is said of a model is bounded, so that the cautions stay short. Both limits are judgements.
const (
	notableNotePct  = 10 // the least share of a model's fits that must have done a thing
	mostQuotedNotes = 3
)

// fitNotes says what a notable share of the fits did that a user would not expect, a paragraph for each matter.
func (r *report) fitNotes() []string {
	var settings []string
	var frequencies, detrended, others statements
	usedLFPeak := false
	for _, spec := range r.s.Models {
		n := r.countNotes(spec)
		who := r.phrase(spec.Name)
		for _, held := range notable(n.settings, n.fits) {
			settings = append(settings, settingInWords(who, held, shareOf(n.settings[held], n.fits, "fit")))
		}
		frequencies.add(who, n.frequenciesInWords())
		usedLFPeak = usedLFPeak || slices.Contains(notable(n.frequencies, n.fits), heldFrequency{"sf", atLFPeak})
		if n.restated > 0 && r.s.Measure.DetrendLambda > 0 {
			detrended.add(who, "aimed at the beats without detrending, and had the fits judged on those, "+
				"although the measures shown are detrended")
		}
		for _, note := range n.quotedInWords() {
			others.add(who, note)
		}
	}

	notes := settings
	if frequencies != nil {
		const rule = "The thesis takes a model's slow and fast frequencies, sf and pf, from the peaks of " +
			"the recording's spectrum. Some fits used other frequencies. "
		const why = " The peak of the LF band was used where it fitted better than a higher peak below that band."
		notes = append(notes, rule+frequencies.paragraph()+onlyIf(usedLFPeak, why))
	}
	return slices.Concat(notes, each(detrended, statement.sentence), each(others, statement.sentence))
}

// heldSetting is a named choice that departs from a model's source, as a fit held it.
type heldSetting struct{ name, choice, meaning string }

// heldFrequency is sf or pf, with the words for where a fit put it.
type heldFrequency struct{ name, where string }

// noteCounts counts one model's fits by what they did.
type noteCounts struct {
	fits        int
	restated    int // the fits whose notes are said again from their values
	settings    map[heldSetting]int
	frequencies map[heldFrequency]int
	quoted      tally // the notes of the other fits
	unlisted    int   // the fits of an earlier release, which did not keep its notes apart
}

func (r *report) countNotes(spec models.Spec) noteCounts {
	n := noteCounts{settings: map[heldSetting]int{}, frequencies: map[heldFrequency]int{}, quoted: tally{}}
	values := r.thesisFitValues(spec)
	for _, fit := range r.s.Fits {
		if fit.Model != spec.Name {
			continue
		}
		n.fits++
		own := values[results.Key{Subject: fit.Subject, Condition: fit.Condition, Split: fit.Split}]
		switch {
		case fit.Notes == "":
		case fit.Remarks == "":
			n.unlisted++
		case own != nil:
			n.restated++
			r.countHeld(&n, spec, own)
		default:
			for note := range strings.Lines(fit.Remarks) {
				n.quoted[strings.TrimSpace(note)]++
			}
		}
	}
	return n
}

// fitValues points to the split of one fit, and to its rows of parameters.
type fitValues struct {
	split *results.Split
	rows  []*results.Parameter
}

// thesisFitValues finds the fits of a thesis model that record the values that they held.
func (r *report) thesisFitValues(spec models.Spec) map[results.Key]*fitValues {
	if spec.Thesis == 0 {
		return nil
	}
	rows := map[results.Key][]*results.Parameter{}
	for i := range r.s.Parameters {
		if p := &r.s.Parameters[i]; p.Model == spec.Name {
			key := results.Key{Subject: p.Subject, Condition: p.Condition, Split: p.Split}
			rows[key] = append(rows[key], p)
		}
	}
	found := map[results.Key]*fitValues{}
	for i := range r.s.Splits {
		split := &r.s.Splits[i]
		key := keyOfSplit(split)
		if slices.ContainsFunc(rows[key], func(p *results.Parameter) bool { return p.Held }) {
			found[key] = &fitValues{split, rows[key]}
		}
	}
	return found
}

// held returns the value at which the fit held a parameter, and false if it varied it.
// A value that is held at the model's default has no row.
func (f *fitValues) held(declared models.Param) (float64, bool) {
	for _, p := range f.rows {
		if p.Parameter == declared.Name {
			return p.Value, p.Held
		}
	}
	return declared.Default, true
}

func (r *report) countHeld(n *noteCounts, spec models.Spec, fit *fitValues) {
	peaks := map[string]float64{"sf": fit.split.SF, "pf": fit.split.PF}
	for _, declared := range spec.Params {
		value, isHeld := fit.held(declared)
		if !isHeld {
			continue
		}
		if peak, isFrequency := peaks[declared.Name]; isFrequency && value != peak {
			n.frequencies[heldFrequency{declared.Name, r.frequencyInWords(value, peak, fit.split)}]++
		}
		isDeparture := declared.Origin == models.Departure && declared.Choices != nil
		if isDeparture && value != declared.Default {
			n.settings[heldSetting{declared.Name, declared.Choices[int(value)], declared.Meaning}]++
		}
	}
}

const atLFPeak = "the peak of the LF band"

// frequencyInWords says where a fit put a frequency that the thesis would have put at a peak of the spectrum.
func (r *report) frequencyInWords(hz, peak float64, split *results.Split) string {
	// The pattern of a pace that was found in the beats is written with few digits.
	const rounding = 0.005
	pattern, _ := models.ParseBreathing(split.Breathing) // free breathing has no rate, and so no multiple
	isMultiple := func(k float64) bool { return math.Abs(hz-k*pattern.Hz()) <= rounding*hz }
	movedIntoLF := peak < lfBand.Low && hz >= lfBand.Low && hz <= lfBand.High
	switch {
	case isMultiple(1):
		return "the breathing rate"
	case isMultiple(2):
		return "twice the breathing rate"
	case movedIntoLF && r.setting("set") == "":
		return atLFPeak
	}
	return "another frequency"
}

// notable returns the things that a notable share of the fits did, the commonest first.
func notable[K comparable](counts map[K]int, fits int) []K {
	found := where(slices.Collect(maps.Keys(counts)), func(k K) bool { return 100*counts[k] >= notableNotePct*fits })
	slices.SortFunc(found, func(a, b K) int {
		return cmp.Or(cmp.Compare(counts[b], counts[a]), cmp.Compare(fmt.Sprint(a), fmt.Sprint(b)))
	})
	return found
}

func settingInWords(who string, held heldSetting, fits string) string {
	if held.name == "humps" && held.choice == "one" {
		return fmt.Sprintf("As we read the thesis, the breathing term of %s peaks twice in each breath. "+
			"In %s it was made to peak once instead, which departs from the thesis.", who, fits)
	}
	return fmt.Sprintf("In %s of %s, the setting %s was %s (%s).",
		fits, who, held.name, words.Quoted(held.choice), held.meaning)
}

// frequenciesInWords completes "Model 2 ...". It is empty if the fits kept to the peaks.
func (n noteCounts) frequenciesInWords() string {
	type use struct {
		where string
		fits  int
	}
	useOf := func(f heldFrequency) use { return use{f.where, n.frequencies[f]} }
	var parts []string
	for _, alike := range grouping.By(notable(n.frequencies, n.fits), useOf) {
		names := each(alike, func(f heldFrequency) string { return f.name })
		u := useOf(alike[0])
		parts = append(parts, fmt.Sprintf("%s for %s (%s)", u.where, words.And(names), shareOf(u.fits, n.fits, "fit")))
	}
	return onlyIf(parts != nil, "used "+clauses(parts))
}

// quotedInWords returns clauses that complete "The stochastic model ...".
func (n noteCounts) quotedInWords() []string {
	parts := each(atMost(notable(n.quoted, n.fits), mostQuotedNotes), func(note string) string {
		fits := shareOf(n.quoted[note], n.fits, "fit")
		return "left this note on " + fits + ": " + words.Quoted(strings.TrimSuffix(note, "."))
	})
	if n.unlisted > 0 {
		parts = append(parts, "left notes on "+shareOf(n.unlisted, n.fits, "fit")+`, which are in the table "fits"`)
	}
	return parts
}

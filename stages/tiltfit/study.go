package tiltfit

import (
	"math"
	"slices"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/data"
	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/buildinfo"
	"github.com/hrvpipeline/hrv-pipeline/internal/rng"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/models/tilt"
	"github.com/hrvpipeline/hrv-pipeline/reports/contrast"
	"github.com/hrvpipeline/hrv-pipeline/reports/repeatability"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/cohort"
)

// A cohort of tilts is a study in which each recording has one split. This file
// gives it that form, and hands it to the comparisons that every study has.

// The plain measures of a tilt, named as in the table patients.
const (
	rise       = "rise_bpm"
	shortening = "rr_shortening_ms"
	supineRate = "supine_hr_bpm"
)

var plainMeasures = []hrv.Column{
	{
		Name:    rise,
		Label:   "Rise in heart rate",
		Unit:    "bpm",
		Traits:  hrv.ByLength,
		Meaning: "the rate at the full angle less the supine one",
	},
	{
		Name:    shortening,
		Label:   "Shortening of RR",
		Unit:    "ms",
		Traits:  hrv.ByLength,
		Meaning: "the supine mean interval less that at the full angle",
	},
	{
		Name:    supineRate,
		Label:   "Supine heart rate",
		Unit:    "bpm",
		Traits:  hrv.Rate,
		Meaning: "the rate in the minute before the onset",
	},
}

// Design says how a cohort's conditions and groups are compared, as in contrast.Design. The outcomes are
// rise_bpm, rr_shortening_ms, supine_hr_bpm and combined_gain. The zero value is usable.
type Design struct {
	Reference, ReferenceGroup string
	Primary, Adjust           []string
}

// Check reports the first setting that does not suit the cohort.
func (d Design) Check(c data.Cohort) error {
	_, err := d.check(c)
	return err
}

func (d Design) check(c data.Cohort) (cohort.Covariates, error) {
	return cohort.Design{
		Reference:      d.Reference,
		ReferenceGroup: d.ReferenceGroup,
		Primary:        d.Primary,
		Adjust:         d.Adjust,
		Measures:       []string{supineRate, rise, shortening},
		Parameters:     []string{combinedGain, tilt.New().Spec().Name + ":" + combinedGain},
	}.Check(c)
}

// content is the same for copies of one tilt.
func (p Patient) content() string { return rng.Label(p.obs.Beats.RR) }

func (p Patient) measures() hrv.Measures {
	values := map[string]float64{supineRate: p.SupineRate()}
	if !math.IsNaN(p.Rise()) {
		values[rise] = p.Rise()
		values[shortening] = p.Shortening()
	}
	return hrv.Measures{Values: values}
}

// record returns the fits as the rows of a study. There must be at least one.
func (s Study) record() results.Study {
	record := results.Study{Info: s.Fits[0].studyInfo()}
	seen := map[string]bool{}
	for _, f := range s.Fits {
		f.addTo(&record, seen[f.content()])
		seen[f.content()] = true
	}
	record.Inputs = append(record.Inputs, cohort.Refused(s.Refused)...)
	return record
}

// studyInfo returns the settings that f shares with the rest of its cohort.
func (f Fitted) studyInfo() results.Info {
	design := f.settings.Design
	return results.Info{
		Models:         []models.Spec{f.model.Spec()},
		Build:          buildinfo.Version(),
		Seed:           f.seed,
		Clean:          f.settings.Clean,
		Origin:         f.settings.Origin,
		Conditions:     f.conditions,
		Reference:      design.Reference,
		ReferenceGroup: design.ReferenceGroup,
		Primary:        design.Primary,
		Adjust:         design.Adjust,
	}
}

// addTo adds the tilt's rows to a study. A copy of an earlier tilt is only listed,
// so that it does not pass for a person.
func (f Fitted) addTo(record *results.Study, isCopy bool) {
	record.Synthetic = record.Synthetic || f.Synthetic
	input := f.input
	input.Subject = f.Subject
	input.Condition = f.Condition
	input.Group = f.Group
	split := f.stretch.Row(input)
	if isCopy {
		split.Status = results.Duplicate
	}
	record.Inputs = append(record.Inputs, input)
	record.Splits = append(record.Splits, split)
	if split.Status != results.OK {
		return
	}
	key := results.Key{Subject: f.Subject, Condition: f.Condition, Split: split.Split, Arm: results.Recorded}
	record.Measures = append(record.Measures, results.Measures{Key: key, Status: results.OK, Values: f.measures()})
	fit, parameters := f.Best.Rows(f.Subject, split.Split, record.Models[0].Name)
	fit.Condition = f.Condition
	record.Fits = append(record.Fits, fit)
	for _, p := range parameters {
		p.Condition = f.Condition
		record.Parameters = append(record.Parameters, p)
	}
}

// withheld says why a parameter can be no finding, or returns "".
func withheld(parameter string) string {
	if parameter == combinedGain {
		return ""
	}
	return "heart rate determines only the combined gain"
}

// compare gives each person's values, their contrasts, and how they repeat.
//
// Every fit counts. One is inadequate chiefly where the heart barely responds, so
// to leave those out, as a study of resting models does, would select on the outcome.
func compare(record results.Study) ([]results.Person, contrast.Result, []repeatability.Row) {
	record.Fits = nil
	people := record.People()
	recordings := record.Recordings(people)

	design := record.Design()
	design.Extra = plainMeasures
	design.EveryFit = true
	design.Withheld = func(_, parameter string, _ []string) string { return withheld(parameter) }
	design.Explanations = map[contrast.Causes]string{
		contrast.UnequalLengths: "The rate goes on rising for minutes, so the response depends on how much of the " +
			"tilt is taken. " +
			"To make the stretches equal, give end_s, and a limit on the number of intervals that no tilt reaches.",
		contrast.UnequalRates: "These are the supine rates. The shortening and the gain depend on them; " +
			"adjusting for " + supineRate + " shows what remains at equal rates.",
	}
	for i, r := range recordings {
		if len(r.Measures) > 0 {
			// The mean over the whole stretch includes the response, which is the outcome.
			supine, _ := r.Measures[0].Get(supineRate)
			recordings[i].MeanRR = 60000 / supine
		}
	}
	contrasts := contrast.Compare(design, recordings)
	for _, q := range contrasts.Quantities {
		i := slices.IndexFunc(record.Parameters, func(p results.Parameter) bool { return p.Parameter == q.Name })
		if i >= 0 {
			q.Label = strings.ReplaceAll(q.Name, "_", " ")
			q.Meaning = record.Parameters[i].Meaning
		}
	}
	return people, contrasts, repeatabilityOf(recordings)
}

// repeatabilityOf sets each parameter's repeatability between a person's tilts beside that of the plain measures.
func repeatabilityOf(recordings []contrast.Recording) (rows []repeatability.Row) {
	var parameters []contrast.Parameter
	fits := map[string][]repeatability.Fit{}
	for _, r := range recordings {
		for _, p := range r.Parameters {
			if fits[p.Name] == nil {
				parameters = append(parameters, p)
			}
			fits[p.Name] = append(fits[p.Name], repeatability.Fit{
				Subject:      r.Subject,
				Condition:    r.Condition,
				Value:        p.Value,
				Identifiable: p.Identifiable > 0,
				Measures:     r.Measures[0],
			})
		}
	}
	plain := repeatability.Plain{Rivals: plainMeasures, Basics: []string{rise, supineRate}}
	for _, p := range parameters {
		for _, row := range repeatability.Assess(p.Model, p.Name, fits[p.Name], plain) {
			row.Withheld = withheld(p.Name)
			rows = append(rows, row)
		}
	}
	return rows
}

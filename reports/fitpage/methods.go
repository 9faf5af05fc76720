package fitpage

import (
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/reports/fitted"
	"github.com/hrvpipeline/hrv-pipeline/reports/methods"
	"github.com/hrvpipeline/hrv-pipeline/reports/page"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
)

// PatientWithMethods is the page of [Patient], followed by its [Methods].
func PatientWithMethods(spec models.Spec, p fitted.Patient) page.Page {
	doc := Patient(spec, p)
	doc.Add(Methods(spec, []fitted.Patient{p})...)
	return doc
}

// PersonWithMethods is the page of [Person], followed by its [Methods].
func PersonWithMethods(spec models.Spec, fits []fitted.Patient, people []results.Person) page.Page {
	doc := Person(spec, fits, people)
	doc.Add(Methods(spec, fits)...)
	return doc
}

// Methods is the section that says how one person's fits were made. It is nil for fits that carry no record.
func Methods(spec models.Spec, fits []fitted.Patient) []page.Block {
	if len(fits) == 0 || fits[0].Record == nil {
		return nil
	}
	study := *fits[0].Record
	study.Models = []models.Spec{spec}
	for _, p := range fits {
		fit, parameters := p.Rows(spec.Name)
		study.Fits = append(study.Fits, fit)
		study.Parameters = append(study.Parameters, parameters...)
	}
	var p methods.Paragraph
	p.Recordings(study)
	p.Measures(study, []string{hrv.LF, hrv.HF, hrv.SampEn, hrv.DFAAlpha1})
	hasAlpha := func(fit fitted.Patient) bool { return fit.Alpha != nil }
	if slices.ContainsFunc(fits, hasAlpha) {
		p.Say("Baroreflex sensitivity was the alpha index: the square root of the ratio of the intervals' power " +
			"to that of systolic pressure, averaged over the LF and HF bands. " +
			"Its 90%% interval came from a jackknife over ten blocks of beats.")
	}
	p.Fits(study, spec)
	return append([]page.Block{page.Section("Methods")}, p.Blocks()...)
}

package tilt

import (
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/models/tilt"
	"github.com/hrvpipeline/hrv-pipeline/reports/page"
	"github.com/hrvpipeline/hrv-pipeline/reports/paperpage"
	"github.com/hrvpipeline/hrv-pipeline/reports/table"
	"github.com/hrvpipeline/hrv-pipeline/reports/tiltpage"
	"github.com/hrvpipeline/hrv-pipeline/stages/reproduce/internal/paper"
)

// result judges the outcome and lays it out, with the table of the repeated fits.
func (r outcome) result(repeats table.Table) paper.Result {
	tables := []table.Table{
		r.cohort.Patients(), r.cohort.Parameters(), r.cohort.HeartRates(), r.cohort.Regressions(), repeats,
	}
	if r.truths != nil {
		tables = append(tables, r.recoveryTable())
	}
	return paper.Result{
		Summary:     r.summary(),
		Comparisons: r.comparisons(),
		Tables:      tables,
		Page:        page.Page{Synthetic: r.cohort.Synthetic(), Blocks: r.report().Blocks()},
		Refused:     r.cohort.Refusals(),
	}
}

// report gathers what the page shows.
func (r outcome) report() paperpage.Tilt {
	_, unstable := r.stable()
	return paperpage.Tilt{
		Response:  r.response.report(),
		Cohort:    r.cohort,
		Repeated:  r.repeated,
		Unstable:  unstable,
		Recovered: r.recovered(),
		NoiseBPM:  noiseSD,
		PrintedR:  printedR,
	}
}

func (r response) report() paperpage.TiltResponse {
	return paperpage.TiltResponse{
		Onset:          onset,
		T:              r.T,
		HeartRate:      r.Column(tilt.TraceHeartRate),
		Vagal:          r.Column(tilt.TraceVagal),
		Sympathetic:    r.Column(tilt.TraceSympathetic),
		Systolic:       r.systolic,
		MeanPressure:   r.Column(tilt.TracePressure),
		Diastolic:      r.diastolic,
		LowerBody:      r.Column(tilt.TraceLowerBody),
		FallsBack:      r.fallsBack(),
		PressureChange: r.change(tilt.TracePressure),
		SympatheticPct: r.secondReboundClaim().Ours,
	}
}

// recovered returns the synthetic patients' true and fitted values, the combined gain first.
// It is nil for the user's recordings.
func (r outcome) recovered() (all []paperpage.Recovered) {
	if r.truths == nil {
		return nil
	}
	add := func(name string, of func(models.Values) float64) {
		fitted := paper.Map(r.cohort.Tilts, func(t tiltpage.Tilt) float64 { return of(t.Fit.Values) })
		all = append(all, paperpage.Recovered{Name: name, True: paper.Map(r.truths, of), Fitted: fitted})
	}
	add("combined_gain", tilt.CombinedGain)
	for _, name := range []string{"Kv", "Ks", "Rv", "Rs", "Tv", "Ts"} {
		add(name, func(v models.Values) float64 { return valueOf(v, name) })
	}
	return all
}

func (r outcome) recoveryTable() table.Table {
	type row struct {
		subject, parameter string
		truth, fitted      float64
	}
	var rows []row
	recovered := r.recovered()
	for i, t := range r.cohort.Tilts {
		for _, p := range recovered {
			rows = append(rows, row{t.Subject, p.Name, p.True[i], p.Fitted[i]})
		}
	}
	return table.Build("recovery", rows,
		table.Text("subject", func(r row) string { return r.subject }),
		table.Text("parameter", func(r row) string { return r.parameter }),
		table.Float("true", func(r row) float64 { return r.truth }),
		table.Float("fitted", func(r row) float64 { return r.fitted }))
}

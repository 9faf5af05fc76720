package fitted

import (
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
	"github.com/hrvpipeline/hrv-pipeline/reports/table"
)

// Patient is a resting model fitted to one stretch of one recording.
type Patient struct {
	Subject       string
	Start, Length float64 // of the stretch, s
	Inputs        models.Inputs
	Selection     Analysis
	Fit           Result
	// Derived is the model before the fit, and Fitted after it.
	Recorded, Derived, Fitted Arm
	Condition                 string
	Split                     int      // from 1
	Warnings                  []string // about the recording, each with its remedy
	Synthetic                 bool
	Notes                     []string    // what was inferred in reading the recording
	Settings                  [][2]string // by name, as their flags spell them
	// Record says how the person's recordings were read, cut and cleaned.
	// All their fits share it, and it may be nil.
	Record *results.Study `json:"-"`
	// Driven is what the fit predicts of the recorded intervals from the measured
	// breath alone. It is nil unless that breath drove the fit.
	Driven *Driven
	// Alpha is the recording's alpha index, ms/mmHg. Only a single fit with pressure has it.
	Alpha *Measured
}

// Driven is a prediction of recorded intervals from their breath.
type Driven struct {
	Beats hrv.Series // a row for each recorded interval, at its time
	// Explained is the share of the recorded variance above 0.04 Hz that the prediction explains.
	Explained Number
}

// Measured is a value that needs no model, with its 90% interval if it has one.
type Measured struct {
	Value     float64
	Low, High Number
}

// AlphaTable has the alpha index of each stretch that has one.
func AlphaTable(fits []Patient) table.Table {
	fits = slices.DeleteFunc(slices.Clone(fits), func(p Patient) bool { return p.Alpha == nil })
	return table.Build("baroreflex", fits,
		table.Text("subject", func(p Patient) string { return p.Subject }),
		table.Text("condition", func(p Patient) string { return p.Condition }),
		table.Int("split", func(p Patient) int { return p.Split }),
		table.Float(hrv.BRSAlpha, func(p Patient) float64 { return p.Alpha.Value }),
		table.Float("low", func(p Patient) float64 { return float64(p.Alpha.Low) }),
		table.Float("high", func(p Patient) float64 { return float64(p.Alpha.High) }))
}

// Arm is one of the series that a fit compares, with its measures: the recording, or the model's
// run. A random model's measures are medians over replicates, and its beats are those of the first.
type Arm struct {
	Status, Reason string
	Beats          hrv.Series
	Measures       hrv.Measures
	Silent         bool // as in models.Output
	// FailedReplicates counts the runs left out of the medians. If half of the runs fail, so does the arm.
	FailedReplicates int
	Breath           hrv.Breath // as in results.Measures
	WrongRhythmHz    float64    // as in results.Measures
	// Uncovered lists the features of the recording that lie outside the range of the
	// model's runs, a sentence each. Only a single fit looks for them.
	Uncovered []string
}

// MeasureTable sets the model's measures beside the recording's.
func (p Patient) MeasureTable() table.Table {
	of := func(arm Arm) func(string) (float64, bool) { return arm.Measures.Get }
	names := append(hrv.Names(hrv.ThesisColumns()), hrv.VLF, hrv.LF, hrv.HF, hrv.SampEn, hrv.DFAAlpha1)
	return table.Build("measures", names,
		table.Text("measure", func(name string) string { return name }),
		table.FloatOrNull("recorded", of(p.Recorded)),
		table.FloatOrNull("derived", of(p.Derived)),
		table.FloatOrNull("fitted", of(p.Fitted)),
		table.FloatOrNull("fitted_error_pct", func(name string) (float64, bool) {
			recorded, hasRecorded := p.Recorded.Measures.Get(name)
			modelled, hasModelled := p.Fitted.Measures.Get(name)
			return 100 * (modelled/recorded - 1), hasRecorded && hasModelled
		}))
}

// Rows returns the fit of the named model as rows of a study's fits and parameters tables.
func (p Patient) Rows(model string) (results.Fit, []results.Parameter) {
	fit, parameters := p.Fit.Rows(p.Subject, p.Split, model)
	fit.Condition = p.Condition
	for i := range parameters {
		parameters[i].Condition = p.Condition
	}
	return fit, parameters
}

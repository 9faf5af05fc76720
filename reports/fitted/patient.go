package fitted

import (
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
	// Record says how the person's recordings were read, cut and cleaned. All their fits share it, and it may be nil.
	Record *results.Study `json:"-"`
}

// Arm is one series of beats with its measures. A random model's measures are
// medians over replicates, and its beats are those of the first.
type Arm struct {
	Status, Reason string
	Beats          hrv.Series
	Measures       hrv.Measures
	Silent         bool // as in models.Output
	// FailedReplicates counts those left out of the medians. From half of them, the arm fails.
	FailedReplicates int
	Breath           hrv.Breath // as in results.Measures
	WrongRhythmHz    float64    // as in results.Measures
	// Uncovered lists the features of the recording that the runs do not cover, a sentence each. Only a single fit looks for them.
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
			want, known := p.Recorded.Measures.Get(name)
			got, ok := p.Fitted.Measures.Get(name)
			return 100 * (got/want - 1), known && ok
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

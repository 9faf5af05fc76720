package results

import (
	"github.com/hrvpipeline/hrv-pipeline/data"
	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/reports/contrast"
)

// Arm says where a row's beats come from.
type Arm string

// The arms, in the order of the tables.
const (
	Recorded    Arm = "recorded"    // the subject's own
	Derived     Arm = "derived"     // the model with the split's T0, sf and pf, all else nominal
	Fitted      Arm = "fitted"      // the model fitted to this split
	Predicted   Arm = "predicted"   // split 2, from a fit that never saw it
	Persistence Arm = "persistence" // split 1's measures as the forecast of split 2
	// Driven is split 2's intervals, as split 1's fit predicts them from the breath. It has beats and no measures.
	Driven Arm = "driven"
)

// OK is the status of a row that has its values. Any other status is a short
// code, which the row's Reason explains.
const OK = "ok"

// The statuses of a split that is left out.
const (
	TooShort    = "too_short"
	TooLong     = "too_long"
	NotSinus    = "not_sinus"
	LowCoverage = "low_coverage"
	NoSpectrum  = "no_spectrum"
	Duplicate   = "duplicate"
)

// Study is everything that the tables and the report are made from, except the
// beats table. Rows are sorted by subject, condition, split, model (in the order of Models)
// and arm.
type Study struct {
	Info
	Inputs      []Input
	Splits      []Split
	Measures    []Measures
	Sensitivity []Sensitivity
	Fits        []Fit
	Parameters  []Parameter
	Predictions []Prediction
	Driven      []DrivenScore
	Examples    []Example
}

// Info describes the study as a whole.
type Info struct {
	Synthetic   bool // the cohort is the demo
	Models      []models.Spec
	FitMethod   string  // as asked for; "none" if nothing was fitted
	SplitLength float64 // s; zero if each row's window is one split
	SFMin       float64 // floor of the search for sf, Hz
	// MarginPct and MeanRRMarginPct are the equivalence margins.
	MarginPct, MeanRRMarginPct float64
	Build                      string
	Settings                   []Setting // for display
	Notes                      []string  // on how the predictions were made
	Cautions                   []string  // shown beside the verdict
	// Conditions are in the order of the tables, and Reference is the one that the others are compared with.
	Conditions []string
	Reference  string
	Measure    hrv.Options // how the measures were taken
	// ReferenceGroup, Primary and Adjust are as in contrast.Design.
	ReferenceGroup  string
	Primary, Adjust []string
	Clean           hrv.CleanOptions
	Origin          data.Origin
	Seed            uint64
	// Step (s) is the time from one split's start to the next one's, if that is not SplitLength.
	Step float64
}

// Setting is one setting, as its flag spells it.
type Setting struct{ Name, Value string }

// Input is one recording, or a file that could not be one.
type Input struct {
	Subject, Group string
	File           string // its name, without folders, so that tables do not depend on the machine
	Format, SHA256 string
	Notes          []string // what was inferred
	Status, Reason string
	Condition      string
	Detection      data.Detection
	Pulse          bool                 // the intervals are known to join pulses, and not ECG beats
	Covariates     []contrast.Covariate // its cells in the cohort table's columns that are adjusted for
	Edits          Edits
}

// Split is one stretch of a recording. Unless its status is OK, no model was run on it.
type Split struct {
	Subject, Group     string
	Split              int     // from 1
	Start              float64 // s
	Intervals, Missing int
	Cleaning           hrv.CleanReport
	T0                 float64 // the mean interval, s
	SF, PF             float64 // the highest spectral peaks under and over 0.15 Hz, in Hz
	Tick               float64 // of the recorder's clock, s; NaN if none shows
	Breathing          string  // the paced pattern; empty for free breathing
	Status, Reason     string
	Condition          string
	Length             float64 // s
	Rhythm             hrv.Rhythm
	// BreathHz is the rate of breathing: measured, declared, or that of a slow regular
	// wave in the beats. It is zero if none is known.
	BreathHz     float64
	PaceFound    bool    // Breathing was not declared, but found in the beats
	ValidSeconds float64 // that the valid intervals cover
	Warnings     string  // in words, each with its remedy
}

// Key names one series of beats. Model is empty in the Recorded and Persistence arms.
type Key struct {
	Subject string
	Split   int
	Model   string
	Arm     Arm
	// Condition is empty where the study has none. Split counts within it.
	Condition string
}

// Measures are those of one series.
type Measures struct {
	Key
	Status, Reason string
	Values         hrv.Measures
	// Silent has a meaning only in the Derived and Fitted arms of a model that can fall silent.
	Silent bool
	// FailedReplicates counts a random model's runs that were left out of its medians.
	FailedReplicates int
	// Systolic and Diastolic summarise the beats' pressures.
	Systolic, Diastolic Range
	// Breath is the mean breath, if the split has one. A model's is at its best shift to the recorded one.
	Breath hrv.Breath
	// WrongRhythmHz is the frequency of a run's main rhythm, where the recording's is
	// at the breathing rate and the run's is not. It is otherwise zero.
	WrongRhythmHz float64
}

// Range summarises a pressure over beats, in mmHg.
type Range struct{ Mean, Min, Max float64 }

// Beats is one series of the beats table. A simulated one keeps its run's own time.
type Beats struct {
	Key
	Series hrv.Series
}

// Sensitivity is one parameter's index for one output.
type Sensitivity struct {
	Model, Method, Parameter, Output string
	Index, Low, High                 float64
	Selected                         bool
	Why                              string // the reason why it was or was not selected
}

// Fit is one model's fit to one split.
type Fit struct {
	Subject         string
	Split           int
	Model, Method   string
	CostStart, Cost float64
	Evaluations     int
	Stop            string
	Status, Reason  string
	Condition       string
	// Adequate says that the fitted model meets its targets and the recording's
	// rhythm; Why says what it misses. A fit with neither was not judged.
	Adequate bool
	Why      string
	Notes    string // what the fit did that the user would not expect
	// Remarks has the Notes, one on each line. Fits that did the same have equal lines. An earlier release saved none.
	Remarks string
	Driven  bool // by the measured breath
	// Optimiser names the algorithm that Method stood for with this model. An earlier release's fit has none.
	Optimiser string
}

// Parameter is one fitted value, with its 90% interval.
type Parameter struct {
	Subject                   string
	Split                     int
	Model, Parameter, Unit    string
	Nominal, Value, Low, High float64
	Spread                    float64 // over the fit's starts
	AtBound, Identifiable     bool
	// Held marks a value that the fit did not vary. It has no interval, and its Nominal is the model's default.
	Held bool
	// Partner is the parameter that this one correlates with most, and Correlation how much.
	Partner     string
	Correlation float64
	Condition   string
	// Meaning describes a combination. A parameter's is in its model's Spec.
	Meaning string
	// RHat and EffectiveDraws are a sampler's diagnostics, and zero without one.
	RHat, EffectiveDraws float64
}

// Prediction is a forecast of one measure of split 2, with its 90% interval.
// Model is empty for persistence.
type Prediction struct {
	Subject                        string
	Split                          int
	Model, Measure                 string
	Recorded, Predicted, Low, High float64
	WithoutDrift                   float64 // Predicted, less what was learnt from the cohort
	Reason                         string  // why a number is missing
	Condition                      string
}

// Example is a split whose beats the report draws. Examples are chosen by their
// recorded SDNN alone, never by how well a model did.
type Example struct {
	Subject   string
	Split     int
	Why       string  // such as "median SDNN of the cohort"
	Beats     []Beats // the recorded series first, then each model's arms that ran
	Traces    []Trace
	Condition string
}

// Trace is the last seconds of a run's continuous signals.
type Trace struct {
	Key
	Signals models.Signals
}

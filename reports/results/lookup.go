package results

import (
	"math"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/reports/internal/grouping"
)

// Model returns the declaration of one of the study's models.
func (i Info) Model(name string) models.Spec {
	for _, spec := range i.Models {
		if spec.Name == name {
			return spec
		}
	}
	return models.Spec{Name: name, Title: name}
}

// Margin returns a measure's equivalence margin, in per cent.
func (i Info) Margin(measure string) float64 {
	if measure == hrv.MeanRR {
		return i.MeanRRMarginPct
	}
	return i.MarginPct
}

// Meaning describes a model's parameter, or a combination of parameters that its fits report.
func (s Study) Meaning(model, parameter string) string {
	for _, declared := range s.Model(model).Params {
		if declared.Name == parameter {
			return declared.Meaning
		}
	}
	for i := range s.Parameters {
		if p := &s.Parameters[i]; p.Model == model && p.Parameter == parameter {
			return p.Meaning
		}
	}
	return ""
}

// ParameterSets returns the rows of each of a model's fitted parameters, in order of first appearance.
func (s Study) ParameterSets(model string) [][]*Parameter {
	var own []*Parameter
	for i, p := range s.Parameters {
		if p.Model == model && !p.Held {
			own = append(own, &s.Parameters[i])
		}
	}
	return grouping.By(own, (*Parameter).name)
}

// CountInputs counts the recordings that were read, and those that were refused. Stray files are neither.
func (s Study) CountInputs() (read, refused int) {
	for _, input := range s.Inputs {
		switch {
		case input.Status == OK:
			read++
		case input.Refused():
			refused++
		}
	}
	return read, refused
}

// Refused reports an input that should have been read and could not be. A stray
// file that was passed over in a folder is not one.
func (i Input) Refused() bool { return i.Status != OK && i.Status != "skipped" }

// Value returns the named measure, or NaN if the row has none.
func (m Measures) Value(name string) float64 {
	if v, ok := m.Values.Get(name); ok && m.Status == OK {
		return v
	}
	return math.NaN()
}

// Simulated reports whether the row comes from a run of its model that succeeded.
func (m Measures) Simulated() bool {
	return m.Status == OK && (m.Arm == Derived || m.Arm == Fitted)
}

// Judged reports whether the fit's adequacy was judged. The first release judged none.
func (f Fit) Judged() bool { return f.Adequate || f.Why != "" }

// Inadequate reports whether the fit was judged, and found not adequate.
func (f Fit) Inadequate() bool { return f.Judged() && !f.Adequate }

func (f Fit) key() Key {
	return Key{Subject: f.Subject, Condition: f.Condition, Split: f.Split, Model: f.Model}
}

// fitKey is the key of the fit that gave the value.
func (p *Parameter) fitKey() Key {
	return Key{Subject: p.Subject, Condition: p.Condition, Split: p.Split, Model: p.Model}
}

// recordedKey is the key of the recorded row of the same split.
func (k Key) recordedKey() Key {
	return Key{Subject: k.Subject, Condition: k.Condition, Split: k.Split, Arm: Recorded}
}

// parameterName tells apart parameters that have the same name in different models.
type parameterName struct{ model, parameter string }

func (p *Parameter) name() parameterName { return parameterName{p.Model, p.Parameter} }

// Arm is Persistence for a forecast without a model, and otherwise Predicted.
func (p Prediction) Arm() Arm {
	if p.Model == "" {
		return Persistence
	}
	return Predicted
}

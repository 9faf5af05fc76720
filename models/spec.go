package models

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/internal/option"
	"github.com/hrvpipeline/hrv-pipeline/internal/suggest"
)

// Spec declares a model. Flags, validation, fitting and listings all read it.
type Spec struct {
	Name     string
	Aliases  []string
	Title    string // for headings, such as "Model 1 (Seidel-Herzel)"
	Citation string // where the equations come from
	// References give in full the works that Citation names, for a paper's methods.
	References []string
	// Version is recorded in run.json. No saved work depends on it.
	Version int
	Params  []Param
	Solvers []string // the default first; empty where there is no choice
	FitsTo  DataKind
	// FitMethod is the optimiser that suits the model best; empty means Nelder-Mead.
	FitMethod string
	// Free and FreePaced list what a fit varies when it matches measures, under free
	// and under slow paced breathing. Without Free, a sensitivity analysis chooses;
	// without FreePaced, Free serves for both.
	Free, FreePaced []Chosen
	// Replicates is the number of seeded runs whose median gives a random model's
	// measures. It is zero for a deterministic model.
	Replicates int
	// WarmUp (s) is what a study discards before the stretch that it keeps.
	WarmUp float64
	// Thesis is the model's number in Straub (2018), or zero.
	Thesis int
	// Ours marks a model of this project, which no paper states.
	Ours bool
	// Breathes says that Run.Breathing has an effect.
	Breathes bool
	// CanFallSilent says that sympathetic activity can stop for a whole beat, which Output.Silent reports.
	CanFallSilent bool
	// Combinations names the functions of the parameters that a fit may report beside them.
	Combinations []string
	// Reportable names the parameters and combinations that are worth quoting, where a recording
	// determines them. Nil means all.
	Reportable []string
	// Caveat is shown wherever fitted parameters are.
	Caveat string
}

// Reports says whether the named parameter or combination is worth quoting.
func (s Spec) Reports(name string) bool {
	return s.Reportable == nil || slices.Contains(s.Reportable, name)
}

// Chosen is a parameter that a fit varies or holds, and the reason.
type Chosen struct{ Name, Why string }

// FreeFor returns the list of parameters to fit that suits the breathing.
func (s Spec) FreeFor(b Breathing) []Chosen {
	if b.IsSlow() && s.FreePaced != nil {
		return s.FreePaced
	}
	return s.Free
}

// DataKind is the kind of recording that a model is fitted to.
type DataKind int

// The kinds of recording.
const (
	RestingBeats DataKind = iota
	TiltResponse          // beats around a tilt of known onset
	Waveforms             // sampled signals
)

// Origin says where a parameter's default comes from.
type Origin string

// The origins of a default.
const (
	Printed    Origin = "printed"    // in the model's paper
	Literature Origin = "literature" // in other published work
	Assumed    Origin = "assumed"    // by this project: the paper gives none
	Departure  Origin = "departure"  // by this project, in place of a printed value
)

// Param declares one parameter.
type Param struct {
	Name     string
	Unit     string // empty for a pure number
	Default  float64
	Min, Max float64 // the values allowed, ends included
	// FitMin and FitMax bound a fit or a global sensitivity analysis. Both zero means Min and Max.
	FitMin, FitMax float64
	Meaning        string
	Origin         Origin
	// Setting marks a parameter that describes the run and not the person. It is never fitted or ranked.
	Setting bool
	// Derived marks a parameter that a study takes from each split.
	Derived bool
	// Integer marks a parameter that must be a whole number.
	Integer bool
	// Choices makes the parameter a named choice, whose value is an index into it.
	Choices []string
}

// FitBounds returns the range that a fit may search.
func (p Param) FitBounds() (lo, hi float64) {
	if p.FitMin == 0 && p.FitMax == 0 {
		return p.Min, p.Max
	}
	return p.FitMin, p.FitMax
}

// Values holds one number for each of a Spec's Params, in their order.
type Values []float64

// Defaults returns the nominal values.
func (s Spec) Defaults() Values {
	v := make(Values, len(s.Params))
	for i, p := range s.Params {
		v[i] = p.Default
	}
	return v
}

// Index returns the position of the named parameter.
func (s Spec) Index(name string) (int, error) {
	names := make([]string, len(s.Params))
	for i, p := range s.Params {
		if p.Name == name {
			return i, nil
		}
		names[i] = p.Name
	}
	return 0, fmt.Errorf("%s has no parameter %q; %s", s.Name, name, suggest.Hint(name, names))
}

// Set applies assignments of the form name=value to v.
func (s Spec) Set(v Values, assignments ...string) error {
	for _, a := range assignments {
		name, text, ok := strings.Cut(a, "=")
		if !ok {
			return fmt.Errorf("%q is not of the form name=value", a)
		}
		i, err := s.Index(strings.TrimSpace(name))
		if err != nil {
			return err
		}
		v[i], err = s.Params[i].parse(strings.TrimSpace(text))
		if err != nil {
			return err
		}
	}
	return s.Check(v)
}

func (p Param) parse(text string) (float64, error) {
	if p.Choices != nil {
		if i := slices.Index(p.Choices, text); i >= 0 {
			return float64(i), nil
		}
		// A table of fitted values gives a choice by its index.
		i, err := strconv.Atoi(text)
		if err == nil && i >= 0 && i < len(p.Choices) {
			return float64(i), nil
		}
		return 0, fmt.Errorf("%s cannot be %q; %s", p.Name, text, suggest.Hint(text, p.Choices))
	}
	x, err := strconv.ParseFloat(text, 64)
	if err != nil {
		return 0, fmt.Errorf("%s=%s is not a number; write it like %s=%g", p.Name, text, p.Name, p.Default)
	}
	return x, nil
}

// Check reports the first value that its parameter does not allow.
func (s Spec) Check(v Values) error {
	if len(v) != len(s.Params) {
		return fmt.Errorf("%s has %d parameters, not %d", s.Name, len(s.Params), len(v))
	}
	for i, p := range s.Params {
		lo, hi := p.Min, p.Max
		if p.Choices != nil {
			lo, hi = 0, float64(len(p.Choices)-1)
		}
		if !(v[i] >= lo && v[i] <= hi) {
			allowed := strings.TrimSpace(fmt.Sprintf("%g to %g %s", lo, hi, p.Unit))
			return fmt.Errorf("%s = %g is outside %s's range for it, %s", p.Name, v[i], s.Name, allowed)
		}
		mustBeWhole := p.Integer || p.Choices != nil
		if mustBeWhole && v[i] != math.Trunc(v[i]) {
			return fmt.Errorf("%s = %g must be a whole number", p.Name, v[i])
		}
	}
	return nil
}

// CheckSolver reports whether the model has the named solver. The empty name is its default.
func (s Spec) CheckSolver(name string) error {
	switch {
	case name == "" || slices.Contains(s.Solvers, name):
		return nil
	case len(s.Solvers) == 0:
		return fmt.Errorf("%s has no choice of solver; leave %s out", s.Name, option.Solver)
	}
	return fmt.Errorf("%s has no solver %q; %s", s.Name, name, suggest.Hint(name, s.Solvers))
}

// Package roster shares a study's settings out among its models.
//
// A study has one list of parameters to fit, one list of values and one solver, but
// several models. An item such as "T0=0.9" applies to every model that has that
// parameter, and "deboer:I0=900" to the named model alone. An item that applies
// to no model is an error, since it is most likely mistyped.
package roster

import (
	"fmt"
	"slices"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/internal/option"
	"github.com/hrvpipeline/hrv-pipeline/internal/suggest"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/stages/fit"
)

// Model is one model, with the settings that apply to it.
type Model struct {
	Resting  models.Resting
	Spec     models.Spec
	Free     []string        // the parameters to fit
	Set      []string        // assignments, name=value
	Solver   string          // empty for the model's default
	Unranked *models.Failure // why its sensitivity is unknown, if it is
}

// NeedsChoice reports whether the parameters to fit must come from its sensitivity.
func (m Model) NeedsChoice() bool { return fit.NeedsChoice(m.Resting, m.Free) }

// New gives each of the chosen models its items of free and set, and the solver if it has that one.
func New(chosen []models.Resting, free, set []string, solver string) ([]Model, error) {
	all, err := withSolver(chosen, solver)
	if err != nil {
		return nil, err
	}
	for _, text := range free {
		if err := assign(all, option.Free, text); err != nil {
			return nil, err
		}
	}
	for _, text := range set {
		if err := assign(all, option.Set, text); err != nil {
			return nil, err
		}
	}
	for _, m := range all {
		if err := m.Spec.Set(m.Spec.Defaults(), m.Set...); err != nil {
			return nil, err
		}
		if err := fit.CheckFree(m.Spec, m.Free); err != nil {
			return nil, err
		}
	}
	return all, nil
}

// withSolver lists the models. At least one of them must have the solver.
func withSolver(chosen []models.Resting, solver string) ([]Model, error) {
	if len(chosen) == 0 {
		return nil, fmt.Errorf("%s names no model", option.Models)
	}
	var all []Model
	someHaveSolver := false
	for _, model := range chosen {
		m := Model{Resting: model, Spec: model.Spec()}
		if slices.ContainsFunc(all, func(other Model) bool { return other.Spec.Name == m.Spec.Name }) {
			return nil, fmt.Errorf("%s names %s twice", option.Models, m.Spec.Name)
		}
		if solver == "" || m.Spec.CheckSolver(solver) == nil {
			m.Solver = solver
			someHaveSolver = true
		}
		all = append(all, m)
	}
	if !someHaveSolver {
		return nil, all[0].Spec.CheckSolver(solver)
	}
	return all, nil
}

// assign gives an item of option.Free or option.Set, "[model:]name[=value]", to the models that it applies to.
func assign(all []Model, list option.Name, text string) error {
	modelName, item, namesModel := strings.Cut(text, ":")
	if !namesModel {
		item = text
	}
	name, _, _ := strings.Cut(item, "=")
	name = strings.TrimSpace(name)

	var known []string // the parameters of the models that were looked at
	foundModel := false
	taken := false
	for i := range all {
		m := &all[i]
		if namesModel && !m.isCalled(modelName) {
			continue
		}
		foundModel = true
		if m.take(list, name, item) {
			taken = true
		}
		for _, param := range m.Spec.Params {
			known = append(known, param.Name)
		}
	}
	if !foundModel {
		return fmt.Errorf("%s: %q is not among the study's models", list.With(text), modelName)
	}
	if !taken {
		slices.Sort(known)
		hint := suggest.Hint(name, slices.Compact(known))
		return fmt.Errorf("%s: no model that it applies to has a parameter %q; %s", list.With(text), name, hint)
	}
	return nil
}

func (m Model) isCalled(name string) bool {
	return name == m.Spec.Name || slices.Contains(m.Spec.Aliases, name)
}

// take adds an item to one of the model's lists, and reports whether its name means anything to the model.
func (m *Model) take(list option.Name, name, item string) bool {
	isParameter := slices.ContainsFunc(m.Spec.Params, func(p models.Param) bool { return p.Name == name })
	switch {
	case list == option.Free && name == "all":
		m.Free = append(m.Free, fit.Variable(m.Spec)...)
	case list == option.Free && name == fit.Auto:
		m.Free = append(m.Free, fit.Auto)
	case !isParameter:
		return false
	case list == option.Free:
		m.Free = append(m.Free, item)
	default:
		m.Set = append(m.Set, item)
	}
	return true
}

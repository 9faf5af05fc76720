// Package roster gives each of a study's models the settings that speak of it.
package roster

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/internal/suggest"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/stages/fit"
)

// Model is one model, with the settings that apply to it.
type Model struct {
	Resting   models.Resting
	Spec      models.Spec
	Free, Set []string
	Solver    string
	Unranked  *models.Failure // why its sensitivity is unknown, if it is
}

// NeedsChoice reports whether the parameters to fit must come from its sensitivity.
func (m Model) NeedsChoice() bool { return fit.NeedsChoice(m.Resting, m.Free) }

// New checks the items of --free and --set, and the solver, against the models.
func New(chosen []models.Resting, free, set []string, solver string) (all []Model, err error) {
	if len(chosen) == 0 {
		return nil, errors.New("--models names no model")
	}
	for _, model := range chosen {
		m := Model{Resting: model, Spec: model.Spec()}
		if slices.ContainsFunc(all, func(o Model) bool { return o.Spec.Name == m.Spec.Name }) {
			return nil, fmt.Errorf("--models names %s twice", m.Spec.Name)
		}
		if m.Spec.CheckSolver(solver) == nil {
			m.Solver = solver
		}
		all = append(all, m)
	}
	if !slices.ContainsFunc(all, func(m Model) bool { return m.Solver == solver }) {
		return nil, all[0].Spec.CheckSolver(solver)
	}
	err = cmp.Or(
		assign(all, "free", free, func(m *Model, item string) { m.Free = append(m.Free, item) }),
		assign(all, "set", set, func(m *Model, item string) { m.Set = append(m.Set, item) }))
	for _, m := range all {
		err = cmp.Or(err, m.Spec.Set(m.Spec.Defaults(), m.Set...), fit.CheckFree(m.Spec, m.Free))
	}
	return all, err
}

// assign gives each item, "[model:]name[=value]", to the models that it speaks of.
func assign(all []Model, flag string, items []string, give func(*Model, string)) error {
	for _, whole := range items {
		only, item, named := strings.Cut(whole, ":")
		if !named {
			item = whole
		}
		name, _, _ := strings.Cut(item, "=")
		name = strings.TrimSpace(name)
		var known []string
		for i := range all {
			m := &all[i]
			if named && only != m.Spec.Name && !slices.Contains(m.Spec.Aliases, only) {
				continue
			}
			if names, ok := map[string][]string{"all": fit.Variable(m.Spec), fit.Auto: {fit.Auto}}[name]; ok && flag == "free" {
				known = append(known, name)
				for _, name := range names {
					give(m, name)
				}
			}
			for _, param := range m.Spec.Params {
				known = append(known, param.Name)
				if param.Name == name {
					give(m, item)
				}
			}
		}
		if known == nil {
			return fmt.Errorf("--%s %s: %q is not among the study's models", flag, whole, only)
		}
		if !slices.Contains(known, name) {
			slices.Sort(known)
			return fmt.Errorf("--%s %s: no model that it applies to has a parameter %q; %s", flag, whole, name, suggest.Hint(name, slices.Compact(known)))
		}
	}
	return nil
}

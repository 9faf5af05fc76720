package main

import (
	"path/filepath"
	"slices"

	"github.com/urfave/cli/v2"

	"github.com/hrvpipeline/hrv-pipeline/internal/progress"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/reports/page"
	"github.com/hrvpipeline/hrv-pipeline/stages"
	"github.com/hrvpipeline/hrv-pipeline/stages/fit"
)

// modelCommand is what the commands that take one model start from.
type modelCommand struct {
	c        *cli.Context
	model    models.Model
	spec     models.Spec
	settings stages.Settings
	start    models.Values // the nominal values, with --set applied
	out      output
}

// searchFlags steer the fits of `fit` and `recover`.
func searchFlags() []cli.Flag {
	const help = "end each search after `N` trials of the model; a large N also steadies the intervals"
	return append(settingFlags("fit", "free", "starts", "set", "seed", "tables"),
		countFlag("max-evaluations", help, "as suits the method", 1, 1e8),
		workersFlag(),
		formatFlag())
}

func (m modelCommand) searchOptions() (o fit.Options, err error) {
	o = fit.Options{Method: m.settings.Fit, Starts: m.settings.Starts, MaxEvaluations: m.c.Int("max-evaluations")}
	if err := fit.CheckMethod(o.Method); err != nil {
		return o, usage(err)
	}
	o.Free, err = parameterList(m.settings.Free, m.spec)
	return o, err
}

// parameterList checks the names of the parameters to be varied.
func parameterList(names []string, spec models.Spec) ([]string, error) {
	if slices.Equal(names, []string{"all"}) {
		return fit.Variable(spec), nil
	}
	return names, usage(fit.CheckFree(spec, names))
}

// conditions returns the circumstances under which the model is analysed or tested, with
// a way to show the work's progress. Call done when the work ends.
func (m modelCommand) conditions() (o fit.Conditions, done func(), err error) {
	var task *progress.Task
	start := func(total int) func(int) {
		task = newProgress(m.c).Start(m.c.Command.Name, total)
		return task.Add
	}
	o = fit.Conditions{Set: m.settings.Set, Seed: m.settings.Seed, Workers: workers(m.c), Progress: start}
	o.Breathing, err = m.breathing()
	return o, func() { task.Done() }, err
}

// breathing is that of a run without a recording.
func (m modelCommand) breathing() (models.Breathing, error) {
	breathing, err := models.ParseBreathing(m.settings.Breathing)
	if breathing.Auto {
		return breathing, usagef("--breathing auto needs a recording; give a pattern or a rate")
	}
	if err == nil && !breathing.IsZero() && !m.spec.Breathes {
		return breathing, usagef("--breathing does not apply to %s, which takes no breathing pattern", m.spec.Name)
	}
	return breathing, usage(err)
}

// within reports whether path is dir or lies under it.
func within(dir, path string) bool {
	dir, _ = filepath.Abs(dir)
	path, _ = filepath.Abs(path)
	relative, err := filepath.Rel(dir, path)
	return err == nil && filepath.IsLocal(relative)
}

// settingsForPage lists the named settings and flags that have a value, for a page.
func (m modelCommand) settingsForPage(names ...string) page.Facts {
	declared := m.settings.Declared()
	var facts page.Facts
	for _, name := range names {
		value := joinedValues(m.c, name)
		isDeclared := len(declared.Only(name)) > 0
		isUnsetNumber := value == "0" && !m.c.IsSet(name)
		if !isDeclared && !isUnsetNumber && value != "" {
			facts = append(facts, [2]string{name, value})
		}
	}
	return append(facts, declared.Only(names...).Values()...)
}

// onlyModel is modelCommandOf for a command whose one argument is the model.
func onlyModel(c *cli.Context) (modelCommand, error) {
	if c.NArg() > 1 {
		return modelCommand{}, usagef("%s takes one model and no file; give parameters as --set name=value", c.Command.Name)
	}
	model, err := findModel(c)
	if err != nil {
		return modelCommand{}, err
	}
	return modelCommandOf(c, model)
}

func modelCommandOf(c *cli.Context, model models.Model) (m modelCommand, err error) {
	m = modelCommand{c: c, model: model, spec: model.Spec()}
	if m.settings, err = settingsOf(c); err != nil {
		return m, err
	}
	m.start = m.spec.Defaults()
	if err := m.spec.Set(m.start, m.settings.Set...); err != nil {
		return m, usage(err)
	}
	if err := m.spec.CheckSolver(m.settings.Solver); err != nil {
		return m, usage(err)
	}
	m.out, err = outputOf(c, m.settings)
	return m, err
}

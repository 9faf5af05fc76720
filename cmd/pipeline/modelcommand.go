package main

import (
	"cmp"
	"path/filepath"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/hrvpipeline/hrv-pipeline/internal/progress"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/reports/page"
	"github.com/hrvpipeline/hrv-pipeline/stages"
	"github.com/hrvpipeline/hrv-pipeline/stages/fit"
)

// searchFlags steer the fits of `fit` and `recover`.
func searchFlags() []cli.Flag {
	return append(settingFlags("fit", "free", "starts", "set", "seed", "tables"),
		countFlag("max-evaluations", "end each search after `N` trials of the model; a large N also steadies the intervals", "as suits the method", 1, 1e8), workersFlag(), formatFlag())
}

func (m modelCommand) searchOptions() (o fit.Options, err error) {
	o = fit.Options{Method: m.settings.Fit, Starts: m.settings.Starts, MaxEvaluations: m.c.Int("max-evaluations")}
	o.Free, err = parameterList(m.settings.Free, m.spec)
	return o, cmp.Or(usage(fit.CheckMethod(o.Method)), err)
}

// parameterList checks the names of the parameters to be varied.
func parameterList(names []string, spec models.Spec) ([]string, error) {
	if slices.Equal(names, []string{"all"}) {
		return fit.Variable(spec), nil
	}
	return names, usage(fit.CheckFree(spec, names))
}

// countFlag is a whole number within limits, which is zero if it is not given.
func countFlag(name, help, otherwise string, least, most int) cli.Flag {
	return &cli.IntFlag{Name: name, Base: 10, Usage: help, DefaultText: otherwise, Action: func(_ *cli.Context, n int) error {
		if n < least || n > most {
			return usagef("--%s %d is outside %d to %d", name, n, least, most)
		}
		return nil
	}}
}

// percentFlag is a share of a nominal value.
func percentFlag(name, help string, value float64) *cli.Float64Flag {
	return &cli.Float64Flag{Name: name, Value: value, Usage: help, Action: func(_ *cli.Context, pct float64) error {
		if !(pct > 0 && pct < 100) {
			return usagef("--%s must be above 0 and under 100 per cent, not %g", name, pct)
		}
		return nil
	}}
}

// conditions says where the model is to be analysed or tested, and shows the work's progress. Call done when it ends.
func (m modelCommand) conditions() (o fit.Conditions, done func(), err error) {
	var task *progress.Task
	o = fit.Conditions{Set: m.settings.Set, Seed: m.settings.Seed, Workers: workers(m.c), Progress: func(total int) func(int) {
		task = newProgress(m.c).Start(m.c.Command.Name, total)
		return task.Add
	}}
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

// givenFlags lists the named settings and flags that have a value, for a page.
func (m modelCommand) givenFlags(names ...string) page.Facts {
	c, s := m.c, m.settings
	var facts page.Facts
	for _, name := range names {
		if value := strings.Join(givenValues(c, name), ","); len(s.Declared().Only(name)) == 0 && value != "" && (value != "0" || c.IsSet(name)) {
			facts = append(facts, [2]string{name, value})
		}
	}
	return append(facts, s.Declared().Only(names...).Values()...)
}

// refuseFlags rejects the first of the named flags that is set.
func refuseFlags(c *cli.Context, where string, names ...string) error {
	for _, name := range names {
		if c.IsSet(name) {
			return usagef("--%s does not apply to %s", name, where)
		}
	}
	return nil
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

// modelCommand is what the commands that take one model start from.
type modelCommand struct {
	c        *cli.Context
	model    models.Model
	spec     models.Spec
	settings stages.Settings
	start    models.Values // the nominal values, with --set applied
	out      output
}

func modelCommandOf(c *cli.Context, model models.Model) (m modelCommand, err error) {
	m.c, m.model = c, model
	if m.settings, err = settingsOf(c); err != nil {
		return m, err
	}
	m.spec = m.model.Spec()
	m.start = m.spec.Defaults()
	if err := cmp.Or(m.spec.Set(m.start, m.settings.Set...), m.spec.CheckSolver(m.settings.Solver)); err != nil {
		return m, usage(err)
	}
	m.out, err = outputOf(c, m.settings)
	return m, err
}

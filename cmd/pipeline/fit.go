package main

import (
	"fmt"
	"maps"
	"slices"

	"github.com/urfave/cli/v2"

	"github.com/hrvpipeline/hrv-pipeline/internal/words"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/models/catalog"
	"github.com/hrvpipeline/hrv-pipeline/reports/fitpage"
	"github.com/hrvpipeline/hrv-pipeline/reports/page"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
	"github.com/hrvpipeline/hrv-pipeline/reports/table"
	"github.com/hrvpipeline/hrv-pipeline/stages/fit"
)

func init() { register(fitCommand) }

// fitKind is how `pipeline fit` treats one kind of recording.
type fitKind struct {
	// flags apply to this kind beside the common ones. Kinds may share a flag.
	flags func() []cli.Flag
	// run fits the model to the file, once --set and the output folder are checked.
	run func(m modelCommand, file string, o fit.Options) error
}

var fitKinds = map[models.DataKind]fitKind{}

func registerFit(kind models.DataKind, how fitKind) { fitKinds[kind] = how }

func fitCommand() *cli.Command {
	flags := append(searchFlags(),
		&cli.BoolFlag{Name: "profiles", Usage: "also plot how the fit worsens as each parameter is moved"},
		&cli.StringFlag{Name: "checkpoint", Usage: "save progress in the folder `DIR`, so that the same command resumes"},
		outFlag("results-fit"))
	common := len(flags)
	for _, kind := range slices.Sorted(maps.Keys(fitKinds)) {
		for _, flag := range fitKinds[kind].flags() {
			if !hasFlag(flags, nameOf(flag)) {
				flags = append(flags, flag)
			}
		}
	}
	return &cli.Command{
		Name:      "fit",
		Usage:     "fit a model to one patient, and write a page with the parameters and their uncertainty",
		ArgsUsage: "[MODEL] FILE",
		Description: "Without MODEL it fits " + recommended().Spec().Name +
			", which reproduces recordings best. `pipeline models` lists the others.",
		Flags:  flags,
		Action: func(c *cli.Context) error { return runFit(c, flags[common:]) },
	}
}

// recommended is this project's own model.
func recommended() models.Model {
	all := catalog.All()
	return all[slices.IndexFunc(all, func(m models.Model) bool { return m.Spec().Ours })]
}

// fitArguments reads [MODEL] FILE. A model's name alone is not taken for a file.
func fitArguments(c *cli.Context) (model models.Model, file string, err error) {
	model, err = findModel(c)
	isModel := err == nil
	switch {
	case c.NArg() == 2:
		return model, c.Args().Get(1), err
	case c.NArg() == 1 && !isModel:
		return recommended(), c.Args().First(), nil
	}
	return nil, "", usagef("fit takes one file, perhaps after a model, as in `pipeline fit olufsen FILE`")
}

// runFit hands the fit to the code for the model's kind of recording. The flags in
// particular are those that only some kinds take.
func runFit(c *cli.Context, particular []cli.Flag) error {
	model, file, err := fitArguments(c)
	if err != nil {
		return err
	}
	m, err := modelCommandOf(c, model)
	if err != nil {
		return err
	}
	spec := m.spec
	kind, ok := fitKinds[spec.FitsTo]
	if !ok {
		return usagef("%s cannot be fitted to a file", spec.Name)
	}
	for _, flag := range particular {
		if name := nameOf(flag); c.IsSet(name) && !hasFlag(kind.flags(), name) {
			return usagef("--%s does not apply to a fit of %s", name, spec.Name)
		}
	}
	o, err := m.searchOptions()
	if err != nil {
		return err
	}
	o.Profiles = c.Bool("profiles")
	o.CheckpointDir = c.String("checkpoint")
	o.Workers = workers(c)
	if o.CheckpointDir != "" && within(c.String("out"), o.CheckpointDir) {
		return usagef("--checkpoint must be a folder outside --out")
	}
	return kind.run(m, file, o)
}

// finishFit prints a fit and its warnings, and writes its page and tables. A fit
// that failed is an error.
func (m modelCommand) finishFit(r fit.Result, doc func() page.Page, more ...table.Table) error {
	return m.finishFitAs(r.Table(), r, doc, more...)
}

// finishFitAs is finishFit with another table for a person to read.
func (m modelCommand) finishFitAs(summary table.Table, r fit.Result, doc func() page.Page, more ...table.Table) error {
	c, spec := m.c, m.spec
	if r.Status != results.OK {
		return fmt.Errorf("%s could not be fitted (%s): %s; "+
			"other --free parameters, another --fit method or more --starts may help", spec.Name, r.Status, r.Reason)
	}
	log := newProgress(c)
	log.Note(fmt.Sprintf("%s took the cost from %s to %s in %d evaluations (%s)",
		r.Method, table.Round(float64(r.CostStart), 4), table.Round(float64(r.Cost), 4), r.Evaluations, r.Stop))
	for _, note := range r.Notes {
		log.Note(words.NoteInFull(note))
	}
	for _, warning := range fitpage.Warnings(spec, r) {
		log.Warn(warning)
	}
	printed := r.Table()
	if printsForPeople(c) {
		printed = summary
	}
	if err := printTable(c, printed); err != nil {
		return err
	}
	return m.out.page(doc(), append([]table.Table{r.Table(), r.Summary(), r.Sampling()}, more...)...)
}

// sayVerdict tells how well a model fits, as a warning if it fits badly.
func sayVerdict(c *cli.Context, verdict func() (text string, good bool)) {
	if text, good := verdict(); good {
		newProgress(c).Note(text)
	} else {
		newProgress(c).Warn(text)
	}
}

// ownCost returns the model if it can score its own runs, as a fit to signals or to a tilt needs.
func (m modelCommand) ownCost() (models.Fittable, error) {
	if model, ok := m.model.(models.Fittable); ok {
		return model, nil
	}
	return nil, usagef("%s cannot be fitted: it has no cost of its own", m.spec.Name)
}

package main

import (
	"fmt"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/models/catalog"
	"github.com/hrvpipeline/hrv-pipeline/reports/table"
)

func init() { register(modelsCommand) }

func modelsCommand() *cli.Command {
	return &cli.Command{
		Name:      "models",
		Usage:     "list the models, or one model's parameters",
		ArgsUsage: "[MODEL]",
		Flags:     []cli.Flag{formatFlag()},
		Action:    listModels,
	}
}

func listModels(c *cli.Context) error {
	if c.NArg() > 1 {
		return usagef("models takes at most one model")
	}
	if c.NArg() == 0 {
		return printTable(c, modelTable(catalog.All()))
	}
	model, err := findModel(c)
	if err != nil {
		return err
	}
	spec := model.Spec()
	messages := newProgress(c)
	messages.Note(spec.Title + ". " + spec.Citation)
	if spec.Caveat != "" {
		messages.Note(spec.Caveat)
	}
	return printTable(c, parameterTable(spec.Params))
}

func modelTable(all []models.Model) table.Table {
	type row = models.Model
	return table.Build("models", all,
		table.Text("model", func(m row) string { return m.Spec().Name }),
		table.Text("alias", func(m row) string { return strings.Join(m.Spec().Aliases, " ") }),
		table.Text("title", func(m row) string { return m.Spec().Title }),
		table.Int("parameters", func(m row) int { return len(m.Spec().Params) }),
		table.Bool("in_run", func(m row) bool {
			_, ok := m.(models.Resting)
			return ok
		}),
		table.Text("solvers", func(m row) string { return strings.Join(m.Spec().Solvers, " ") }),
		table.Text("source", func(m row) string { return m.Spec().Citation }),
	)
}

func parameterTable(params []models.Param) table.Table {
	type row = models.Param
	return table.Build("parameters", params,
		table.Text("parameter", func(p row) string { return p.Name }),
		table.Text("unit", func(p row) string { return p.Unit }),
		table.FloatOrNull("default", func(p row) (float64, bool) { return p.Default, p.Choices == nil }),
		table.FloatOrNull("min", func(p row) (float64, bool) { return p.Min, p.Choices == nil }),
		table.FloatOrNull("max", func(p row) (float64, bool) { return p.Max, p.Choices == nil }),
		table.FloatOrNull("fit_min", func(p row) (float64, bool) {
			lo, _ := p.FitBounds()
			return lo, !p.Setting
		}),
		table.FloatOrNull("fit_max", func(p row) (float64, bool) {
			_, hi := p.FitBounds()
			return hi, !p.Setting
		}),
		table.Text("origin", func(p row) string { return string(p.Origin) }),
		table.Text("meaning", func(p row) string {
			if p.Choices == nil {
				return p.Meaning
			}
			choices := strings.Join(p.Choices, ", ")
			return fmt.Sprintf("%s (one of %s; default %s)", p.Meaning, choices, p.Choices[int(p.Default)])
		}),
	)
}

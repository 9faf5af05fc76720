package main

import (
	"github.com/urfave/cli/v2"

	"github.com/hrvpipeline/hrv-pipeline/internal/setting"
	"github.com/hrvpipeline/hrv-pipeline/internal/suggest"
	"github.com/hrvpipeline/hrv-pipeline/reports/fitpage"
	"github.com/hrvpipeline/hrv-pipeline/reports/fitted"
	"github.com/hrvpipeline/hrv-pipeline/stages/fit"
)

func init() { register(sensitivityCommand) }

func sensitivityCommand() *cli.Command {
	share := percentFlag("range", "morris, sobol: vary each parameter by `PCT` per cent around its value", 0)
	share.DefaultText = "the range that a fit searches, or less if many runs there fail"
	return &cli.Command{
		Name:      "sensitivity",
		Usage:     "rank a model's parameters by their influence on its outputs",
		ArgsUsage: "MODEL",
		Flags: append(settingFlags("set", "breathing", "seed", "tables"),
			&cli.StringFlag{Name: "method", Value: fitted.Local, Usage: "`local`, morris or sobol"},
			&cli.StringSliceFlag{
				Name:        "vary",
				Usage:       "morris, sobol: vary only these `parameters`, separated by commas",
				DefaultText: "all",
			},
			share,
			countFlag("samples", "morris, sobol: use `N` trajectories or base samples", "40 and 256", 4, 1<<16),
			workersFlag(), formatFlag(), outFlag("")),
		Action: runSensitivity,
	}
}

func runSensitivity(c *cli.Context) error {
	m, err := onlyModel(c)
	if err != nil {
		return err
	}
	a, err := analyse(m)
	if err != nil {
		return err
	}
	log := newProgress(c)
	method := c.String("method")
	log.Note(fitpage.AnalysisScope(a, method))
	for _, warning := range fitpage.AnalysisWarnings(a) {
		log.Warn(warning)
	}
	shown := a.Table()
	if printsForPeople(c) {
		shown = a.Ranking(method)
	}
	if err := printTable(c, shown); err != nil {
		return err
	}
	settings := m.settingsForPage("method", "vary", "range", "samples", "set", "breathing", "seed")
	return m.out.page(fitpage.Analysis(m.spec, a, method, settings), a.Table())
}

func analyse(m modelCommand) (fitted.Analysis, error) {
	c, model := m.c, m.model
	where, done, err := m.conditions()
	defer done()
	if err != nil {
		return fitted.Analysis{}, err
	}
	vary, err := parameterList(setting.Split(joinedValues(c, "vary")), m.spec)
	if c.IsSet("vary") && vary == nil {
		err = usagef("--vary names no parameter; `pipeline models %s` lists them", m.spec.Name)
	}
	if err != nil {
		return fitted.Analysis{}, err
	}
	global := fit.GlobalOptions{Conditions: where, Vary: vary, Share: c.Float64("range") / 100, Samples: c.Int("samples")}
	switch method := c.String("method"); method {
	case fitted.Local:
		if err := refuseFlags(c, "the local method", "vary", "range", "samples"); err != nil {
			return fitted.Analysis{}, err
		}
		return fit.Select(c.Context, model, fit.SelectOptions{Conditions: where})
	case fitted.MorrisMean:
		return fit.Morris(c.Context, model, global)
	case fitted.SobolTotal:
		return fit.Sobol(c.Context, model, global)
	default:
		methods := []string{fitted.Local, fitted.MorrisMean, fitted.SobolTotal}
		return fitted.Analysis{}, usagef("there is no method %q; %s", method, suggest.Hint(method, methods))
	}
}

package main

import (
	"cmp"
	"errors"
	"strconv"

	"github.com/urfave/cli/v2"

	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/reports/fitpage"
	"github.com/hrvpipeline/hrv-pipeline/stages/fit"
)

func init() { register(recoverCommand) }

const defaultTrials = 100

func recoverCommand() *cli.Command {
	return &cli.Command{
		Name:      "recover",
		Usage:     "fit recordings simulated from known parameters, and report the errors and the intervals' coverage",
		ArgsUsage: "MODEL",
		Flags: append(searchFlags(),
			countFlag("trials", "simulate and fit `N` recordings", strconv.Itoa(defaultTrials), 1, 100000),
			percentFlag("range", "draw each true value within `PCT` per cent of its nominal one", 30),
			&cli.BoolFlag{
				Name: "from-prior",
				Usage: "stochastic: draw the true values from the ranges that its fit assumes (its priors), " +
					"and plot where they fall in the fitted distributions",
			},
			&cli.Float64Flag{Name: "clock", Value: 128, Usage: "models of resting beats: round beat times to a clock of `HZ`"},
			&cli.BoolFlag{Name: "pressure", Usage: "stochastic: simulate systolic pressure too, and fit to it"},
			&cli.BoolFlag{
				Name:  "breath-channel",
				Usage: "stochastic: simulate a measured breath of changing pace too, and drive the fit by it",
			},
			percentFlag("noise", "tilt, cardiorespiratory: give each sample or beat an error with an SD of `PCT` per cent", 1),
			&cli.Float64Flag{
				Name:  "noise-correlation",
				Usage: "tilt, cardiorespiratory: correlate each error with the next by `R`",
			},
			settingFlags("breathing")[0], outFlag("")),
		Action: runRecover,
	}
}

func runRecover(c *cli.Context) error {
	m, err := onlyModel(c)
	if err != nil {
		return err
	}
	o := fit.RecoverOptions{
		Trials:    cmp.Or(c.Int("trials"), defaultTrials),
		Share:     c.Float64("range") / 100,
		FromPrior: c.Bool("from-prior"),
	}
	truths := "range" // the flag that says where the true values come from
	if o.FromPrior {
		truths = "from-prior"
		if c.IsSet("range") {
			return usagef("--from-prior and --range both say where the true values come from; give one")
		}
		if _, ownCost := m.model.(models.Fittable); !ownCost {
			return refuseFlags(c, m.spec.Name, truths)
		}
	}
	if o.Fit, err = m.searchOptions(); err != nil {
		return err
	}
	var recorderFlags []string
	o.Recorder, recorderFlags, err = recorder(c, m.model)
	if err != nil {
		return err
	}
	where, done, err := m.conditions()
	if err != nil {
		return err
	}
	o.Conditions = where
	r, err := fit.Recover(c.Context, m.model, o)
	done()
	if err != nil {
		return err
	}
	summary := fitpage.RecoverySummary(r)
	if r.Failed() == len(r.Trials) {
		return errors.New(summary[len(summary)-1])
	}
	for _, sentence := range summary {
		newProgress(c).Note(sentence)
	}
	if err := printTable(c, r.Table()); err != nil {
		return err
	}
	shown := append(recorderFlags, truths, "fit", "free", "starts", "max-evaluations", "set", "breathing", "seed")
	settings := m.settingsForPage(shown...)
	return m.out.page(fitpage.Recovery(m.spec, r, settings), r.Table(), r.TrialTable())
}

// recorder says how the simulated recordings are to be taken. It also returns
// the flags that apply to the model's kind of recording, and refuses the others.
func recorder(c *cli.Context, model models.Model) (r fit.Recorder, applying []string, err error) {
	clock := c.Float64("clock")
	if !(clock >= 10 && clock <= 1e5) {
		return r, nil, usagef("--clock %g is outside 10 to 100000 Hz", clock)
	}
	correlation := c.Float64("noise-correlation")
	if !(correlation > -1 && correlation < 1) {
		return r, nil, usagef("--noise-correlation must lie between -1 and 1, not %g", correlation)
	}

	spec := model.Spec()
	if spec.FitsTo != models.RestingBeats {
		r = fit.Recorder{Noise: c.Float64("noise") / 100, Correlation: correlation}
		err = refuseFlags(c, spec.Name, "clock", "pressure", "breath-channel")
		return r, []string{"noise", "noise-correlation"}, err
	}
	r = fit.Recorder{Tick: 1 / clock, Pressure: c.Bool("pressure"), Breath: c.Bool("breath-channel")}
	if _, hasOwnCost := model.(models.Fittable); !hasOwnCost {
		err = refuseFlags(c, spec.Name, "noise", "noise-correlation", "pressure", "breath-channel")
		return r, []string{"clock"}, err
	}
	if r.Breath && c.IsSet("breathing") {
		return r, nil, usagef("--breath-channel and --breathing both say how the person breathes; give one")
	}
	err = refuseFlags(c, spec.Name, "noise", "noise-correlation")
	return r, []string{"clock", "pressure", "breath-channel"}, err
}

package main

import (
	"cmp"
	"errors"

	"github.com/urfave/cli/v2"

	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/reports/fitpage"
	"github.com/hrvpipeline/hrv-pipeline/stages/fit"
)

func init() { register(recoverCommand) }

const defaultTrials = 100

func recoverCommand() *cli.Command {
	return &cli.Command{
		Name: "recover", Usage: "fit recordings simulated from known parameters, and report the errors and the intervals' coverage", ArgsUsage: "MODEL",
		Flags: append(searchFlags(),
			countFlag("trials", "simulate and fit `N` recordings", "100", 1, 100000),
			percentFlag("range", "draw each true value within `PCT` per cent of its nominal one", 30),
			&cli.BoolFlag{Name: "from-prior", Usage: "stochastic: draw the true values from the ranges that its fit assumes (its priors), and plot where they fall in the fitted distributions"},
			&cli.Float64Flag{Name: "clock", Value: 128, Usage: "models of resting beats: round beat times to a clock of `HZ`"},
			&cli.BoolFlag{Name: "pressure", Usage: "stochastic: simulate systolic pressure too, and fit to it"},
			&cli.BoolFlag{Name: "breath-channel", Usage: "stochastic: simulate a measured breath of changing pace too, and drive the fit by it"},
			percentFlag("noise", "tilt, cardiorespiratory: give each sample or beat an error with an SD of `PCT` per cent", 1),
			&cli.Float64Flag{Name: "noise-correlation", Usage: "tilt, cardiorespiratory: correlate each error with the next by `R`"},
			settingFlags("breathing")[0], outFlag("")),
		Action: runRecover,
	}
}

func runRecover(c *cli.Context) error {
	m, err := onlyModel(c)
	if err != nil {
		return err
	}
	o := fit.RecoverOptions{Trials: cmp.Or(c.Int("trials"), defaultTrials), Share: c.Float64("range") / 100, FromPrior: c.Bool("from-prior")}
	truths := "range"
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
	if o.Recorder, recorderFlags, err = recorder(c, m.model); err != nil {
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
	settings := m.givenFlags(append(recorderFlags, truths, "fit", "free", "starts", "max-evaluations", "set", "breathing", "seed")...)
	return m.out.page(fitpage.Recovery(m.spec, r, settings), r.Table(), r.TrialTable())
}

// recorder also returns the flags that apply to the model's kind of recording.
func recorder(c *cli.Context, model models.Model) (fit.Recorder, []string, error) {
	spec := model.Spec()
	resting := []string{"clock", "pressure", "breath-channel"}
	other := []string{"noise", "noise-correlation"}
	_, ownCost := model.(models.Fittable)
	clock := c.Float64("clock")
	correlation := c.Float64("noise-correlation")
	switch {
	case !(clock >= 10 && clock <= 1e5):
		return fit.Recorder{}, nil, usagef("--clock %g is outside 10 to 100000 Hz", clock)
	case !(correlation > -1 && correlation < 1):
		return fit.Recorder{}, nil, usagef("--noise-correlation must lie between -1 and 1, not %g", correlation)
	case spec.FitsTo != models.RestingBeats:
		return fit.Recorder{Noise: c.Float64("noise") / 100, Correlation: correlation}, other, refuseFlags(c, spec.Name, resting...)
	case !ownCost:
		resting, other = resting[:1], append(other, resting[1:]...)
	case c.Bool("breath-channel") && c.IsSet("breathing"):
		return fit.Recorder{}, nil, usagef("--breath-channel and --breathing both say how the person breathes; give one")
	}
	return fit.Recorder{Tick: 1 / clock, Pressure: c.Bool("pressure"), Breath: c.Bool("breath-channel")}, resting, refuseFlags(c, spec.Name, other...)
}

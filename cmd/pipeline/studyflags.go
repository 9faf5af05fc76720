package main

import (
	"errors"

	"github.com/urfave/cli/v2"

	"github.com/hrvpipeline/hrv-pipeline/data"
	"github.com/hrvpipeline/hrv-pipeline/internal/setting"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/models/catalog"
	"github.com/hrvpipeline/hrv-pipeline/stages"
)

// studyFlags describe a study, to run and to submit alike.
func studyFlags() []cli.Flag {
	return append([]cli.Flag{
		&cli.BoolFlag{Name: "demo", Usage: "study the built-in synthetic cohort"},
		&cli.StringFlag{
			Name:  "out",
			Value: "results",
			Usage: "the run folder `DIR`: new, empty, or an earlier run's, whose work is reused",
		},
		&cli.StringSliceFlag{Name: "models", Usage: "try these `models`, by name or number", DefaultText: "1,2,3,stochastic"},
		workersFlag(),
	}, settingFlags()...)
}

// studyOf reads studyFlags, and finds the cohort that inputs name.
func studyOf(c *cli.Context, inputs []string) (study stages.Study, err error) {
	study = stages.Study{Out: c.String("out"), Workers: workers(c), Progress: newProgress(c)}
	if study.Settings, err = settingsOf(c); err != nil {
		return study, err
	}
	if study.Models, err = studyModels(c); err != nil {
		return study, err
	}
	switch demo := c.Bool("demo"); {
	case demo && len(inputs) > 0:
		return study, usagef("give recordings or --demo, not both")
	case demo:
		study.Cohort = data.Demo()
		if name := firstGiven(c, settingFlags(setting.Input)); name != "" {
			return study, usagef("--%s does not apply to --demo", name)
		}
		if err := beginRecord(c); err != nil {
			return study, err
		}
	case len(inputs) == 0:
		return study, usagef("name recordings, a folder of them or a cohort table, or try --demo")
	default:
		study.Cohort, err = discover(c, inputs, study.Settings.Input)
		foundNothing := err != nil || len(study.Cohort.Entries) == 0
		if foundNothing && !c.Bool("dry-run") {
			// check must not pass on an earlier study's results, as if they were this one's.
			err = errors.Join(err, stages.MarkUnfinished(c.Context, study.Out))
		}
		if err != nil {
			return study, err
		}
	}
	return study, usage(study.Check())
}

func studyModels(c *cli.Context) ([]models.Resting, error) {
	if !c.IsSet("models") {
		return nil, nil
	}
	chosen := []models.Resting{}
	for _, name := range setting.Split(joinedValues(c, "models")) {
		model, err := catalog.Find(name)
		if err != nil {
			return nil, usage(err)
		}
		resting, ok := model.(models.Resting)
		if !ok {
			return nil, usagef("%s makes no resting beats, so it cannot join a study; see `pipeline fit %[1]s`", model.Spec().Name)
		}
		chosen = append(chosen, resting)
	}
	return chosen, nil
}

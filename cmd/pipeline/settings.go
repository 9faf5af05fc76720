package main

import (
	"cmp"
	"errors"
	"slices"

	"github.com/urfave/cli/v2"

	"github.com/hrvpipeline/hrv-pipeline/data"
	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/setting"
	"github.com/hrvpipeline/hrv-pipeline/stages"
	"github.com/hrvpipeline/hrv-pipeline/stages/ingest"
)

// settingFlags returns the flags of the settings named, by their own name or their
// group's, or of all if none is.
func settingFlags(names ...string) (flags []cli.Flag) {
	defaults := stages.DefaultSettings()
	list := defaults.Declared()
	if len(names) > 0 {
		list = list.Only(names...)
	}
	for _, s := range list {
		shown := cmp.Or(s.String(), s.Otherwise)
		switch s.Kind {
		case setting.IsSwitch:
			flags = append(flags, &cli.BoolFlag{Name: s.Name, Usage: s.Help, Category: s.Group})
		case setting.IsList:
			flags = append(flags, &cli.StringSliceFlag{Name: s.Name, Usage: s.Help, Category: s.Group, DefaultText: shown})
		default:
			flags = append(flags, settingFlag{&cli.StringFlag{Name: s.Name, Usage: s.Help, Category: s.Group, DefaultText: shown}, s})
		}
	}
	return flags
}

// settingFlag leaves the parsing to its setting.
type settingFlag struct {
	*cli.StringFlag
	setting setting.Setting
}

// settingsOf returns the defaults, changed by whichever settings the command was given.
func settingsOf(c *cli.Context) (stages.Settings, error) {
	s := stages.DefaultSettings()
	// The limits' defaults depend on the mode.
	s.Clean = hrv.CleanOptions{}
	s.Input.Stdin = c.App.Reader
	given := slices.DeleteFunc(s.Declared(), func(d setting.Setting) bool { return !c.IsSet(d.Name) })
	for _, d := range given {
		for _, text := range givenValues(c, d.Name) {
			if err := d.Set(text); err != nil {
				return s, usage(err)
			}
		}
	}
	for _, d := range given {
		if err := d.CheckApplies(); err != nil {
			return s, usage(err)
		}
	}
	err := s.Check()
	s.Clean, s.Input = s.Clean.WithDefaults(), ingest.Options(s.Input)
	s.Input.CohortColumns = s.Adjust
	// With no cleaning there is no limit, and so no heart is too fast.
	s.Input.MinRR = cmp.Or(s.Clean.MinRR, 1)
	return s, usage(err)
}

// givenValues returns each value that a flag was given.
func givenValues(c *cli.Context, name string) []string {
	if list, ok := c.Value(name).(cli.StringSlice); ok {
		return list.Value()
	}
	return []string{c.String(name)}
}

// discover lists the recordings that inputs name, and notes them for the record of the output.
func discover(c *cli.Context, inputs []string, o data.Options) (cohort data.Cohort, err error) {
	if recorded, ok := recordedTable(inputs); ok {
		cohort, err = recorded.discover(c, inputs[0], o)
	} else {
		cohort, err = data.Discover(c.Context, inputs, o)
	}
	if _, ok := errors.AsType[*data.OptionError](err); ok || len(inputs) == 0 {
		err = usage(err)
	}
	if err != nil {
		return cohort, err
	}
	inv := invocationOf(c)
	inv.inputs = inputs
	inv.cohort = cohort
	inv.options = o
	return cohort, beginRecord(c)
}

// tellCohort says what was inferred and passed over in finding a cohort. A study does so itself.
func tellCohort(c *cli.Context, cohort data.Cohort) {
	for _, note := range cohort.Notes {
		newProgress(c).Note(note)
	}
	for _, skipped := range cohort.Skipped {
		newProgress(c).Note("skipped " + skipped.String())
	}
}

// firstGiven names the first of the flags that the command line has, if any.
func firstGiven(c *cli.Context, flags []cli.Flag) string {
	for _, flag := range flags {
		if name := flag.Names()[0]; c.IsSet(name) {
			return name
		}
	}
	return ""
}

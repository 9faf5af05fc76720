package main

import (
	"cmp"
	"slices"

	"github.com/urfave/cli/v2"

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
			text := &cli.StringFlag{Name: s.Name, Usage: s.Help, Category: s.Group, DefaultText: shown}
			flags = append(flags, settingFlag{text, s})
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
	// The default limits on an interval depend on the mode of cleaning, so they are filled in last.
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
	s.Clean = s.Clean.WithDefaults()
	s.Input = ingest.Options(s.Input)
	s.Input.CohortColumns = s.Adjust
	// With no cleaning there is no limit, and so no heart is too fast.
	s.Input.MinRR = cmp.Or(s.Clean.MinRR, 1)
	return s, usage(err)
}

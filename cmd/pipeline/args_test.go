package main

import (
	"io"
	"slices"
	"strings"
	"testing"

	"github.com/urfave/cli/v2"
)

// parse gives a command the flags, and returns what it would act on, and what it said.
func parse(t *testing.T, command *cli.Command, name string, args ...string) (values []string, said string, err error) {
	var messages strings.Builder
	command.Flags = append(command.Flags, logFlag())
	app := &cli.App{Commands: []*cli.Command{command}, Writer: io.Discard, ErrWriter: &messages, DisableSliceFlagSeparator: true}
	command.Before, command.Action = nil, func(c *cli.Context) error {
		values = givenValues(c, name)
		return nil
	}
	args, err = flagsFirst(app, append([]string{"pipeline", command.Name}, args...))
	if err == nil {
		err = app.RunContext(t.Context(), args)
	}
	return values, messages.String(), err
}

func TestNoFlagDropsAValueInSilenceOrReadsOctal(t *testing.T) {
	t.Chdir(t.TempDir())
	for _, build := range commands {
		for _, flag := range build().Flags {
			names, name := flag.Names(), flag.Names()[0]
			where := build().Name + " --" + name
			switch flag := flag.(type) {
			case *cli.BoolFlag:
				continue
			case *cli.IntFlag:
				if values, _, err := parse(t, build(), name, "--"+name, "010"); err == nil && values[0] != "10" {
					t.Errorf("%s 010 is %v", where, values)
				}
			case *cli.StringFlag, *cli.StringSliceFlag, *cli.Float64Flag, settingFlag:
			default:
				t.Errorf("%s is a %T, which this test does not know to be decimal", where, flag)
			}
			values, said, err := parse(t, build(), name, "--"+name, "11", "--"+names[len(names)-1]+"=12")
			switch {
			case slices.Equal(values, []string{"11", "12"}):
			case strings.Contains(flag.(cli.DocGenerationFlag).GetUsage(), "these `"):
				t.Errorf("%s takes a list, and keeps only %v; make it a StringSliceFlag", where, values)
			case !strings.Contains(said, "only the last counts") && (err == nil || !strings.Contains(err.Error(), "takes one")):
				t.Errorf("%s keeps only %v, and says %q (%v)", where, values, said, err)
			}
		}
	}
}

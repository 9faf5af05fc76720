package main

import (
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/hrvpipeline/hrv-pipeline/internal/setting"
)

// This file asks questions of a command's flags: which it has, and what they were given.

// nameOf is a flag's own name, and not one of its aliases.
func nameOf(flag cli.Flag) string { return flag.Names()[0] }

func isList(flag cli.Flag) bool {
	_, ok := flag.(*cli.StringSliceFlag)
	return ok
}

func hasFlag(flags []cli.Flag, name string) bool {
	return slices.ContainsFunc(flags, func(f cli.Flag) bool { return nameOf(f) == name })
}

// flagsByName also holds each flag under its aliases.
func flagsByName(flags []cli.Flag) map[string]cli.Flag {
	byName := map[string]cli.Flag{}
	for _, flag := range flags {
		for _, name := range flag.Names() {
			byName[name] = flag
		}
	}
	return byName
}

// flagsExcept returns the command's flags without the named ones.
func flagsExcept(c *cli.Context, names ...string) []cli.Flag {
	return slices.DeleteFunc(slices.Clone(c.Command.Flags), func(f cli.Flag) bool {
		return slices.Contains(names, nameOf(f))
	})
}

// joinedValues returns all that a flag was given as one list, with commas between.
func joinedValues(c *cli.Context, name string) string {
	return strings.Join(givenValues(c, name), ",")
}

// givenValues returns each value that a flag was given.
func givenValues(c *cli.Context, name string) []string {
	if list, ok := c.Value(name).(cli.StringSlice); ok {
		return list.Value()
	}
	return []string{c.String(name)}
}

// firstGiven names the first of the flags that the command line has, if any.
func firstGiven(c *cli.Context, flags []cli.Flag) string {
	for _, flag := range flags {
		if name := nameOf(flag); c.IsSet(name) {
			return name
		}
	}
	return ""
}

// listOf returns the items of a list flag, each once, whether commas or repeats part them.
func listOf(c *cli.Context, name string) (items []string) {
	for _, item := range setting.Split(joinedValues(c, name)) {
		if !slices.Contains(items, item) {
			items = append(items, item)
		}
	}
	return items
}

// forwardedFlags spells out those of the flags that have been given a value.
func forwardedFlags(c *cli.Context, flags []cli.Flag) []string {
	var args []string
	for _, flag := range flags {
		name := nameOf(flag)
		if !c.IsSet(name) {
			continue
		}
		for _, value := range givenValues(c, name) {
			args = append(args, "--"+name+"="+value)
		}
	}
	return args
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

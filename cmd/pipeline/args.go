package main

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/hrvpipeline/hrv-pipeline/internal/suggest"
)

// flagsFirst moves a command's flags before its arguments, because the parser
// stops at the first argument and users put flags after it.
func flagsFirst(app *cli.App, args []string) ([]string, error) {
	if len(args) < 3 || app.Command(args[1]) == nil || args[len(args)-1] == "--generate-bash-completion" {
		return args, nil
	}
	command := app.Command(args[1])
	if command.Name == "check" {
		voidJUnit(args[2:])
	}
	byName := map[string]cli.Flag{"help": cli.HelpFlag, "h": cli.HelpFlag}
	var known []string
	for _, flag := range command.Flags {
		for _, name := range flag.Names() {
			byName[name] = flag
			known = append(known, "--"+name)
		}
	}
	var flags, operands []string
	given := repeats{}
	for rest := args[2:]; len(rest) > 0; rest = rest[1:] {
		arg := rest[0]
		if arg == "--" {
			operands = append(operands, rest[1:]...)
			break
		}
		if arg == "-" || !strings.HasPrefix(arg, "-") {
			operands = append(operands, arg)
			continue
		}
		name, value, joined := strings.Cut(strings.TrimLeft(arg, "-"), "=")
		flag, ok := byName[name]
		_, isBool := flag.(*cli.BoolFlag)
		switch {
		case !ok:
			return nil, usagef("%s has no flag --%s; %s", args[1], name, suggest.Hint("--"+name, append(known, "--help")))
		case name == "help" || name == "h":
			return []string{args[0], args[1], "--help"}, nil
		case isBool && !joined:
			value = "true"
		case !joined && len(rest) == 1:
			return nil, usagef("--%s needs a value", name)
		case !joined:
			rest = rest[1:]
			value = rest[0]
		}
		// The parser ignores a flag's Base, and would read 010 as eight.
		if _, isInt := flag.(*cli.IntFlag); isInt {
			if n, err := strconv.Atoi(value); err == nil {
				value = strconv.Itoa(n)
			}
		}
		name = flag.Names()[0]
		flags = append(flags, "--"+name+"="+value)
		if !slices.Contains(given[name], value) || len(given[name]) > 1 {
			given[name] = append(given[name], value)
		}
	}
	if command.Name == "check" {
		if err := given.checkGate(); err != nil {
			return nil, err
		}
	}
	given.warnBefore(command)
	return slices.Concat(args[:2], flags, []string{"--"}, operands), nil
}

// repeats holds the values that each flag was given, in order. One value, however often, counts once.
type repeats map[string][]string

// warnBefore has the command say which values are dropped. A list takes them all.
// Of the others the last counts, which scripts use to override their defaults.
func (given repeats) warnBefore(command *cli.Command) {
	before := command.Before
	command.Before = func(c *cli.Context) error {
		for _, flag := range command.Flags {
			name := flag.Names()[0]
			if _, isList := flag.(*cli.StringSliceFlag); !isList && len(given[name]) > 1 {
				newProgress(c).Warn(fmt.Sprintf("--%s takes one value and was given %q; only the last counts", name, given[name]))
			}
		}
		if before == nil {
			return nil
		}
		return before(c)
	}
}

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
	if len(args) < 3 {
		return args, nil
	}
	command := app.Command(args[1])
	isCompletion := args[len(args)-1] == "--generate-bash-completion"
	if command == nil || isCompletion {
		return args, nil
	}
	if command.Name == "check" {
		markJUnitUnfinished(args[2:])
	}
	line, err := splitCommandLine(command, args[2:])
	if err != nil {
		return nil, err
	}
	if line.asksForHelp {
		return []string{args[0], args[1], "--help"}, nil
	}
	if command.Name == "check" {
		if err := refuseRepeatedRules(line.given); err != nil {
			return nil, err
		}
	}
	warnOfRepeats(command, line.given)
	return slices.Concat(args[:2], line.flags, []string{"--"}, line.operands), nil
}

// commandLine is what follows a command's name.
type commandLine struct {
	flags       []string // each as --name=value
	operands    []string
	given       givenFlags
	asksForHelp bool
}

// givenFlags holds the values that each flag was given, in order. One value, however often, counts once.
type givenFlags map[string][]string

func (given givenFlags) isRepeated(name string) bool { return len(given[name]) > 1 }

func splitCommandLine(command *cli.Command, args []string) (commandLine, error) {
	byName := flagsByName(command.Flags)
	line := commandLine{given: givenFlags{}}
	for i := 0; i < len(args); i++ {
		arg := args[i]
		if arg == "--" {
			line.operands = append(line.operands, args[i+1:]...)
			break
		}
		if arg == "-" || !strings.HasPrefix(arg, "-") {
			line.operands = append(line.operands, arg)
			continue
		}
		name, value, hasValue := strings.Cut(strings.TrimLeft(arg, "-"), "=")
		if name == "help" || name == "h" {
			return commandLine{asksForHelp: true}, nil
		}
		flag, known := byName[name]
		if !known {
			return line, unknownFlag(command, name)
		}
		_, isSwitch := flag.(*cli.BoolFlag)
		switch {
		case hasValue:
		case isSwitch:
			value = "true"
		case i+1 < len(args):
			i++
			value = args[i]
		default:
			return line, usagef("--%s needs a value", name)
		}
		line.add(flag, value)
	}
	return line, nil
}

func (line *commandLine) add(flag cli.Flag, value string) {
	// The parser ignores a flag's Base, and would read 010 as eight.
	if _, isInt := flag.(*cli.IntFlag); isInt {
		if n, err := strconv.Atoi(value); err == nil {
			value = strconv.Itoa(n)
		}
	}
	name := nameOf(flag)
	line.flags = append(line.flags, "--"+name+"="+value)
	if line.given.isRepeated(name) || !slices.Contains(line.given[name], value) {
		line.given[name] = append(line.given[name], value)
	}
}

func unknownFlag(command *cli.Command, name string) error {
	var known []string
	for _, flag := range command.Flags {
		for _, name := range flag.Names() {
			known = append(known, "--"+name)
		}
	}
	known = append(known, "--help")
	return usagef("%s has no flag --%s; %s", command.Name, name, suggest.Hint("--"+name, known))
}

// warnOfRepeats has the command say which values are dropped. A list takes them all.
// Of the others the last counts, which scripts use to override their defaults.
func warnOfRepeats(command *cli.Command, given givenFlags) {
	before := command.Before
	command.Before = func(c *cli.Context) error {
		for _, flag := range command.Flags {
			name := nameOf(flag)
			if given.isRepeated(name) && !isList(flag) {
				newProgress(c).Warn(fmt.Sprintf("--%s takes one value and was given %q; only the last counts", name, given[name]))
			}
		}
		if before == nil {
			return nil
		}
		return before(c)
	}
}

package main

import (
	"context"
	"io"
	"os"
	"os/signal"
	"slices"
	"strings"
	"syscall"

	"github.com/urfave/cli/v2"

	"github.com/hrvpipeline/hrv-pipeline/internal/lanes"
	"github.com/hrvpipeline/hrv-pipeline/internal/option"
	"github.com/hrvpipeline/hrv-pipeline/internal/progress"
	"github.com/hrvpipeline/hrv-pipeline/internal/suggest"
)

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	// After the first signal, a second one kills at once.
	context.AfterFunc(ctx, stop)
	os.Exit(execute(ctx, os.Args, os.Stdin, os.Stdout, os.Stderr))
}

// The library's messages name options, which here are flags. This is set before
// main, so that it also holds in tests that call execute.
func init() { option.SpellWith(asFlag) }

func asFlag(name option.Name, value string) string {
	if value == "" {
		return "--" + string(name)
	}
	return "--" + string(name) + " " + value
}

// commands holds a constructor from each command's file.
var commands []func() *cli.Command

func register(command func() *cli.Command) { commands = append(commands, command) }

// execute runs one command line and returns its exit code.
func execute(ctx context.Context, args []string, stdin io.Reader, stdout, stderr io.Writer) int {
	ctx, inv := newInvocation(ctx, stdin)
	app := newApp(inv.stdin, stdout, stderr)

	// The last message is in the log format that was asked for, once that is known.
	messages := progress.New(stderr, false)
	for _, command := range app.Commands {
		command.After = func(c *cli.Context) error {
			messages = newProgress(c)
			return nil
		}
	}
	if len(args) == 2 && args[1] == "--version" {
		args = []string{args[0], "version"}
	}
	args, err := flagsFirst(app, args)
	if _, badPath := lanes.Current(); badPath != nil {
		err = usage(badPath)
	}
	if err == nil {
		err = app.RunContext(ctx, args)
	}
	return finish(ctx, err, messages)
}

func newApp(stdin io.Reader, stdout, stderr io.Writer) *cli.App {
	app := &cli.App{
		Name:                      "pipeline",
		Usage:                     "fit physiological models to heartbeat recordings, and say how well each reproduces them",
		Description:               exitCodeHelp,
		Reader:                    stdin,
		Writer:                    stdout,
		ErrWriter:                 stderr,
		EnableBashCompletion:      true,
		DisableSliceFlagSeparator: true,
		OnUsageError:              onUsageError,
		ExitErrHandler:            func(*cli.Context, error) {},
		Action:                    noCommand,
	}
	for _, build := range commands {
		command := build()
		command.Flags = append(command.Flags, logFlag())
		command.OnUsageError = onUsageError
		command.HideHelpCommand = true
		command.BashComplete = completeFlags
		app.Commands = append(app.Commands, command)
	}
	slices.SortFunc(app.Commands, func(a, b *cli.Command) int { return strings.Compare(a.Name, b.Name) })
	return app
}

func noCommand(c *cli.Context) error {
	if !c.Args().Present() {
		return cli.ShowAppHelp(c)
	}
	var names []string
	for _, command := range c.App.VisibleCommands() {
		names = append(names, command.Name)
	}
	return usagef("there is no command %q; %s", c.Args().First(), suggest.Hint(c.Args().First(), names))
}

package main

import (
	"context"
	"errors"
	"fmt"

	"github.com/urfave/cli/v2"

	"github.com/hrvpipeline/hrv-pipeline/internal/progress"
	"github.com/hrvpipeline/hrv-pipeline/stages"
)

// The exit codes are a promise to scripts.
const (
	exitFailed      = 1
	exitUsage       = 2
	exitRefused     = 3 // the work is done, but without some of its input
	exitCheckFailed = 4
	exitInterrupted = 130 // as a shell reports SIGINT
)

const exitCodeHelp = "Exit codes: 0 done; 1 failed; 2 bad usage; " +
	"3 done, but some input was refused; 4 a check failed; 130 interrupted."

// exitError is an error with an exit code other than exitFailed.
type exitError struct {
	code int
	err  error
}

func (e *exitError) Error() string { return e.err.Error() }
func (e *exitError) Unwrap() error { return e.err }

// withCode gives err an exit code. A nil err stays nil.
func withCode(code int, err error) error {
	if err == nil {
		return nil
	}
	return &exitError{code, err}
}

// usage marks err as a mistake in the command line.
func usage(err error) error { return withCode(exitUsage, err) }

func usagef(format string, args ...any) error { return usage(fmt.Errorf(format, args...)) }

func onUsageError(_ *cli.Context, err error, _ bool) error { return usage(err) }

// finish is the one place that turns an error into a message and an exit code.
func finish(ctx context.Context, err error, messages *progress.Reporter) int {
	if err == nil {
		return 0
	}
	code := exitFailed
	if _, ok := errors.AsType[*stages.SettingsError](err); ok {
		code = exitUsage
	}
	if exit, ok := errors.AsType[*exitError](err); ok {
		code = exit.code
	}
	if ctx.Err() != nil {
		code = exitInterrupted
		err = errors.New("interrupted")
	}
	messages.Fail(err.Error())
	return code
}

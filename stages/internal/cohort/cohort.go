// Package cohort holds what every command does with a cohort before its own work.
//
//	cohort.go      the one loop that reads the recordings, in parallel
//	design.go      checks that the comparisons asked for suit the cohort table
//	covariates.go  reads the columns that a comparison is adjusted for
//	inputs.go      the rows of the table inputs, and the order of all tables
//	intake.go      what the user is told about the recordings that a study has read
package cohort

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/data"
	"github.com/hrvpipeline/hrv-pipeline/internal/parallel"
	"github.com/hrvpipeline/hrv-pipeline/internal/progress"
	"github.com/hrvpipeline/hrv-pipeline/stages/ingest"
)

// Reader reads recordings in parallel, and holds only those being worked on.
type Reader struct {
	Input    data.Options
	Workers  int
	Progress *progress.Reporter
}

// Read reads one entry.
func (r Reader) Read(ctx context.Context, e data.Entry) (data.Recording, error) {
	return e.Read(ctx, ingest.Options(r.Input))
}

// Use is given entry i's recording, or the reason why there is none.
type Use func(ctx context.Context, i int, recording data.Recording, refusal error) error

// Each reads the entries, and stops at use's first error.
func (r Reader) Each(ctx context.Context, entries []data.Entry, use Use) error {
	var task *progress.Task
	if len(entries) > 1 {
		task = r.Progress.Start("reading", len(entries))
	}
	defer task.Done()
	return parallel.Each(ctx, r.Workers, len(entries), func(ctx context.Context, i int) error {
		defer task.Add(1)
		recording, refusal := r.Read(ctx, entries[i])
		if err := ctx.Err(); err != nil {
			return err
		}
		return use(ctx, i, recording, refusal)
	})
}

// Map returns what use makes of each recording, in the cohort's order. An entry
// that cannot be read, or that use returns an error for, joins the cohort's refused ones.
func Map[T any](
	ctx context.Context, r Reader, c data.Cohort,
	use func(ctx context.Context, i int, recording data.Recording) (T, error),
) (made []T, refused []data.Omitted, err error) {
	all := make([]T, len(c.Entries))
	failures := make([]error, len(c.Entries))
	err = r.Each(ctx, c.Entries, func(ctx context.Context, i int, recording data.Recording, refusal error) error {
		failures[i] = refusal
		if refusal == nil {
			all[i], failures[i] = use(ctx, i, recording)
		}
		return nil
	})
	if err != nil {
		return nil, nil, err
	}
	refused = slices.Clone(c.Refused)
	for i, e := range c.Entries {
		if failures[i] == nil {
			made = append(made, all[i])
		} else {
			refused = append(refused, refusalOf(e, failures[i]))
		}
	}
	return made, refused, nil
}

func refusalOf(e data.Entry, failure error) data.Omitted {
	fileErr, isFileErr := errors.AsType[*data.FileError](failure)
	if isFileErr && fileErr.Path == e.Path {
		failure = fileErr.Err // the path would otherwise be said twice
	}
	return data.Omitted{Path: e.Path, Subject: e.Subject, Condition: e.Condition, Reason: failure.Error()}
}

// mostListed is how many of one kind of message are printed. The tables hold all.
const mostListed = 20

// TellFirst says the first lines, and which table has the rest.
func TellFirst(say func(string), lines []string, table string) {
	for _, line := range lines[:min(len(lines), mostListed)] {
		say(line)
	}
	if rest := len(lines) - mostListed; rest > 0 {
		say(fmt.Sprintf("the table %s lists %d more", table, rest))
	}
}

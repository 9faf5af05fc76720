package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"

	"github.com/hrvpipeline/hrv-pipeline/data"
	"github.com/hrvpipeline/hrv-pipeline/internal/outdir"
	"github.com/hrvpipeline/hrv-pipeline/internal/parallel"
	"github.com/hrvpipeline/hrv-pipeline/reports/review"
	"github.com/hrvpipeline/hrv-pipeline/stages/beats"
)

// listCohort lists a cohort's recordings and, with --out, writes a page for each.
func (r beatsRun) listCohort() error {
	log := newProgress(r.c)
	rows, refused, err := r.reviewEach()
	if err != nil {
		return err
	}
	for _, omitted := range refused {
		log.Warn("refused " + omitted.String())
	}
	if len(rows) == 0 {
		return errors.New("no recording could be read")
	}
	index := review.NewIndex(rows, refused)
	err = r.write(func() (map[string][]byte, error) {
		return index.Page().Bundle("beats", r.out.formats, index.Table())
	})
	if err != nil {
		return err
	}
	defer r.sayWritten()
	if err := printTable(r.c, index.Table()); err != nil {
		return err
	}
	if n := len(refused); n > 0 {
		return withCode(exitRefused, fmt.Errorf("done, but %d of %d recordings were refused", n, n+len(rows)))
	}
	return nil
}

// reviewEach reads the recordings, and adds each page to the batch, if there is one,
// as soon as it is made: a cohort's waves need not fit in memory.
func (r beatsRun) reviewEach() (rows []review.Summary, refused []data.Omitted, err error) {
	entries := r.cohort.Entries
	stems := fileStems(entries)
	summaries := make([]review.Summary, len(entries))
	refusals := make([]error, len(entries))
	log := newProgress(r.c)
	task := log.Start("reading", len(entries))
	defer task.Done()
	var writing sync.Mutex
	err = parallel.Each(r.c.Context, workers(r.c), len(entries), func(ctx context.Context, i int) error {
		defer task.Add(1)
		var html []byte
		summaries[i], html, refusals[i] = r.review(ctx, entries[i], stems[i])
		if html == nil {
			return ctx.Err()
		}
		writing.Lock()
		defer writing.Unlock()
		return r.batch.Write(map[string][]byte{summaries[i].File: html})
	})
	refused = slices.Clone(r.cohort.Refused)
	for i, entry := range entries {
		if refusals[i] == nil {
			rows = append(rows, summaries[i])
			continue
		}
		refused = append(refused, refusedEntry(entry, refusals[i]))
	}
	return rows, refused, err
}

// refusedEntry names the file that is at fault, which may be another than the entry's own, such as its edits.
func refusedEntry(entry data.Entry, why error) data.Omitted {
	omitted := data.Omitted{Path: entry.Path, Subject: entry.Subject, Condition: entry.Condition, Reason: why.Error()}
	if file, ok := errors.AsType[*data.FileError](why); ok {
		omitted.Path = file.Path
		omitted.Reason = file.Err.Error()
	}
	return omitted
}

// review returns an entry's row of the index and, with --out, its page.
func (r beatsRun) review(ctx context.Context, entry data.Entry, stem string) (review.Summary, []byte, error) {
	list, err := beats.Read(ctx, entry, r.options)
	if err := cmp.Or(err, list.Refusal); err != nil {
		return review.Summary{}, nil, err
	}
	for _, warning := range list.Warnings {
		newProgress(r.c).Warn(list.Name + ": " + warning.String())
	}
	doc := review.New(list.Recording)
	summary := doc.Summary()
	summary.Subject = entry.Subject
	summary.Condition = entry.Condition
	if r.batch == nil {
		return summary, nil, nil
	}
	summary.File = "recordings/" + stem + "-beats.html"
	html, err := doc.HTML(ctx, r.commands(entry, stem), "../beats.html")
	return summary, html, err
}

// fileStems names the files of each entry, so that they can be made and told apart on every system.
func fileStems(entries []data.Entry) []string {
	names := make([]string, len(entries))
	taken := map[string]bool{}
	for i, entry := range entries {
		names[i] = entry.Subject
		if entry.Condition != "" {
			names[i] += "-" + entry.Condition
		}
		// Subject a-b in condition c is not subject a in condition b-c.
		for taken[names[i]] {
			names[i] += "_"
		}
		taken[names[i]] = true
	}
	stems := outdir.Stems(names)
	for i, name := range names {
		names[i] = stems[name]
	}
	return names
}

package main

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"hash"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/hrvpipeline/hrv-pipeline/data"
	"github.com/hrvpipeline/hrv-pipeline/internal/parallel"
	"github.com/hrvpipeline/hrv-pipeline/internal/provenance"
	"github.com/hrvpipeline/hrv-pipeline/models/catalog"
	"github.com/hrvpipeline/hrv-pipeline/stages"
	"github.com/hrvpipeline/hrv-pipeline/stages/fit"
)

// invocation gathers what the shared steps of a command learn about its inputs,
// so that no command has to hand them on to its output.
type invocation struct {
	stdin     io.Reader // passes all that is read from it to stdinHash
	stdinHash hash.Hash

	inputs  []string // as the command line or the study file names them
	cohort  data.Cohort
	options data.Options
	record  *provenance.Record // once it has been made
	repeat  *repeat            // if the study file is a record's
}

type invocationKey struct{}

func newInvocation(ctx context.Context, stdin io.Reader) (context.Context, *invocation) {
	sum := sha256.New()
	inv := &invocation{stdin: io.TeeReader(stdin, sum), stdinHash: sum}
	return context.WithValue(ctx, invocationKey{}, inv), inv
}

func invocationOf(c *cli.Context) *invocation {
	return c.Context.Value(invocationKey{}).(*invocation)
}

// beginRecord hashes the inputs before the work, during which they could change.
// If the study is a repeat, it also says how that differs from its record.
func beginRecord(c *cli.Context) error {
	inv, dir := invocationOf(c), c.String("out")
	// The jobs that submit queues make the record.
	writes := dir != "" && c.Command.Name != "submit"
	if !writes && inv.repeat == nil {
		return nil
	}
	now, err := recordOf(c, dir)
	if err == nil && inv.repeat != nil {
		inv.repeat.keepNames(now)
		inv.repeat.tell(c, now)
	}
	return err
}

// recordOf returns the record of the command, for the folder dir. The inputs are hashed at the first call.
func recordOf(c *cli.Context, dir string) (provenance.Record, error) {
	inv := invocationOf(c)
	if inv.record != nil {
		return *inv.record, nil
	}
	r, err := provenance.New(dir)
	if err != nil {
		return r, err
	}
	s, err := settingsOf(c)
	if err != nil {
		return r, err
	}
	flags := resultFlags(c)
	r.Command = slices.Concat([]string{"pipeline", c.Command.Name}, commandArguments(c), forwardedFlags(c, flags))
	r.Settings = settingValues(c, flags, s)
	r.Versions = provenance.Versions(fit.Version)
	for _, model := range catalog.All() {
		r.Versions["model "+model.Spec().Name] = model.Spec().Version
	}
	r.Shards = shardOf(c).Count
	if err := inv.addInputs(c, &r, s); err != nil {
		return r, err
	}
	if hasFlag(c.Command.Flags, "config") {
		r.Study = studyRecord(c, r, flags, s)
	}
	inv.record = &r
	return r, nil
}

// commandArguments are those of the command line, or else the study file's inputs.
func commandArguments(c *cli.Context) []string {
	if c.Args().Present() {
		return c.Args().Slice()
	}
	return invocationOf(c).inputs
}

// shardOf is --shard, or the whole study. run reports a fault in it.
func shardOf(c *cli.Context) stages.Shard {
	shard, _ := stages.ParseShard(c.String("shard"))
	return shard
}

func (inv *invocation) addInputs(c *cli.Context, r *provenance.Record, s stages.Settings) error {
	r.Conditions = inv.cohort.Conditions
	r.Covariates = covariateColumns(inv.cohort, s.Adjust)
	r.Refused = recordedOmissions(inv.cohort.Refused)
	r.Skipped = recordedOmissions(inv.cohort.Skipped)

	entries := shardOf(c).Of(inv.cohort.Entries)
	files, err := inv.hashFiles(c, *r, entries)
	if err != nil {
		return err
	}
	for _, e := range entries {
		recording := provenance.Recording{
			Subject:   e.Subject,
			Condition: e.Condition,
			Path:      r.Relative(e.Path),
			Named:     e.Path,
			Cells:     usedCells(e, r.Covariates),
			Files:     files[e.Path],
		}
		if e.Edits != "" {
			recording.Edits = r.FileAt(e.Edits)
		}
		r.Recordings = append(r.Recordings, recording)
	}
	r.OtherInputs = inv.otherInputs(c, *r, s)
	return c.Err()
}

// otherInputs hashes the files that were read and are no recording of the cohort. Among
// these are cohort tables, and what a command reads without looking for a cohort.
func (inv *invocation) otherInputs(c *cli.Context, r provenance.Record, s stages.Settings) (files []provenance.File) {
	isRecording := map[string]bool{}
	for _, e := range inv.cohort.Entries {
		isRecording[e.Path] = true
	}
	for _, path := range append(slices.Clone(commandArguments(c)), c.String("lung-volume")) {
		if path == "" || isRecording[path] {
			continue
		}
		parts := partsOf(c.Context, path, s.Input)
		if isRecording[parts[0]] { // by another of its names
			continue
		}
		for _, file := range inv.hash(r, parts) {
			if file.SHA256 != "" {
				files = append(files, file)
			}
		}
	}
	return files
}

// hashFiles returns the files behind each path that the entries name.
func (inv *invocation) hashFiles(c *cli.Context, r provenance.Record, entries []data.Entry) (map[string][]provenance.File, error) {
	var paths []string
	for _, e := range entries {
		paths = append(paths, e.Path)
	}
	slices.Sort(paths)
	paths = slices.Compact(paths)
	hashed := make([][]provenance.File, len(paths))
	err := parallel.Each(c.Context, workers(c), len(paths), func(ctx context.Context, i int) error {
		hashed[i] = inv.hash(r, partsOf(ctx, paths[i], inv.options))
		return nil
	})
	files := map[string][]provenance.File{}
	for i, path := range paths {
		files[path] = hashed[i]
	}
	return files, err
}

// partsOf lists every file that a reader opens for path, or else path alone.
func partsOf(ctx context.Context, path string, o data.Options) []string {
	parts, _ := data.Entry{Path: path}.Files(ctx, o) // its reader reports a fault
	if len(parts) == 0 {
		return []string{path}
	}
	return parts
}

func (inv *invocation) hash(r provenance.Record, paths []string) (files []provenance.File) {
	for _, path := range paths {
		if path == data.StdinPath {
			sum := hex.EncodeToString(inv.stdinHash.Sum(nil))
			files = append(files, provenance.File{Path: provenance.Stdin, SHA256: sum})
		} else {
			files = append(files, r.FileAt(path))
		}
	}
	return files
}

// covariateColumns returns the names in --adjust that are further columns of the cohort table, and not measures.
func covariateColumns(cohort data.Cohort, adjust []string) (columns []string) {
	for _, name := range adjust {
		inTable := slices.ContainsFunc(cohort.Entries, func(e data.Entry) bool {
			_, has := e.Cell(name)
			return has
		})
		if inTable && !slices.Contains(provenance.Columns, strings.ToLower(name)) {
			columns = append(columns, name)
		}
	}
	return columns
}

// usedCells returns what a study reads of an entry's row, with numbers in one spelling.
func usedCells(e data.Entry, covariates []string) map[string]string {
	cells := map[string]string{}
	add := func(column, cell string, has bool) {
		if has && cell != "" {
			cells[column] = cell
		}
	}
	number := func(x float64) string { return strconv.FormatFloat(x, 'f', -1, 64) }
	add("group", e.Group, true)
	add("start_s", number(e.StartS), e.HasStart)
	add("end_s", number(e.EndS), e.HasEnd)
	add("synthetic", "true", e.Synthetic)
	// The pattern is kept as it was typed, since Breathing.String rounds it.
	for _, heading := range []string{"breathing_pattern", "breathing"} {
		cell, has := e.Value(heading)
		add("breathing", cell, has)
	}
	for _, column := range covariates {
		cell, has := e.Cell(column)
		if x, isNumber, _ := e.Number(column); isNumber {
			cell = number(x)
		}
		add(column, cell, has)
	}
	return cells
}

func recordedOmissions(list []data.Omitted) (omitted []provenance.Omitted) {
	for _, o := range list {
		omitted = append(omitted, provenance.Omitted(o))
	}
	return omitted
}

package main

import (
	"context"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
)

const (
	// fittedSubjects are fitted by the default study, and then copied.
	fittedSubjects = 12
	// projectedSubjects is the size of a biobank.
	projectedSubjects = 100_000
)

// largeRun is the cost of a command on a large cohort, and what it left in the run folder.
type largeRun struct {
	cost
	subjects int
	files    int
	bytes    map[string]float64 // by the name in the run folder that they are under
}

// largeCohorts measures two sizes of cohort in two ways, since fitting so many would take an
// hour. A whole run with one unfitted model shows the time and the files. The merge is given
// copies of a few subjects' units from the default study, so that each has its real number of rows.
func (b *bench) largeCohorts(ctx context.Context) (string, error) {
	dir, err := recordings(nsr2db.data)
	if err != nil {
		return "", err
	}
	files, _ := filepath.Glob(filepath.Join(dir, "nsr*.txt")) // the pattern is valid
	if len(files) < fittedSubjects {
		return "", fmt.Errorf("%s has under %d recordings", dir, fittedSubjects)
	}
	program, err := b.current(ctx)
	if err != nil {
		return "", err
	}
	fitted := filepath.Join(b.scratch, "fitted")
	args := append([]string{"run", "--shard", "1/1", "--tables", "parquet", "--out", fitted}, files[:fittedSubjects]...)
	fitting, err := b.once(ctx, command{label: "the subjects to be copied", args: args}, program)
	if err != nil {
		return "", err
	}

	var runs, merges [2]largeRun
	out := filepath.Join(b.scratch, "large")
	for i, n := range [2]int{b.subjects / 10, b.subjects} {
		cohort, err := b.rotations(files, n)
		if err != nil {
			return "", err
		}
		runs[i], err = b.runLarge(ctx, program, n, out, "run", cohort, "--models", "3", "--fit", "none", "--tables", "parquet", "--out", out)
		if err != nil {
			return "", err
		}
		if _, err := output(ctx, ".", "go", "run", "./stages/internal/multiply", fitted, out, strconv.Itoa(n)); err != nil {
			return "", err
		}
		merges[i], err = b.runLarge(ctx, program, n, out, "merge", out)
		if err != nil {
			return "", err
		}
	}
	return fmt.Sprintf("The tables are Parquet. The merge gets copies of %d subjects' units from the default study of nsr2db.\n\n", fittedSubjects) +
		tableHead(1, slices.Concat([]string{"Command", "Subjects"}, costTitles, []string{"Files"})...) +
		runs[0].row("`run --models 3 --fit none`") + runs[1].row("") +
		merges[0].row("`merge` of the default study") + merges[1].row("") +
		"\n" + projection(fitting.cpu/fittedSubjects, merges[0], merges[1]), nil
}

func (r largeRun) row(label string) string {
	return row(slices.Concat([]string{label, strconv.Itoa(r.subjects)}, r.cells(), []string{strconv.Itoa(r.files)})...)
}

// projection continues the straight line through two merges. Fitting takes so many CPU seconds a subject.
func projection(fitting float64, small, large largeRun) string {
	slope := func(of func(largeRun) float64) float64 {
		return (of(large) - of(small)) / float64(large.subjects-small.subjects)
	}
	projected := func(of func(largeRun) float64) float64 {
		return of(large) + slope(of)*float64(projectedSubjects-large.subjects)
	}
	units := func(r largeRun) float64 { return r.bytes["units"] }
	tables := func(r largeRun) float64 { return r.bytes["tables"] }
	memory := func(r largeRun) float64 { return r.megabytes * (1 << 20) }
	files := func(r largeRun) float64 { return float64(r.files) }
	wall := func(r largeRun) float64 { return r.wall }

	cpuHours := fitting * projectedSubjects / 3600
	diskGB := (projected(units) + projected(tables)) / 1e9
	text := fmt.Sprintf("With two splits and the default models, a subject takes %.1f s of CPU, %.2f MB of units, %.2f MB of Parquet, and %.0f kB of the merge's memory.\n",
		fitting, slope(units)/1e6, slope(tables)/1e6, slope(memory)/1e3)
	return text + fmt.Sprintf("**Projected** to %d thousand subjects, that is about %.0f CPU hours, %.0f GB in %.0f thousand files, and a merge of %.0f minutes in %.1f GB.\n",
		projectedSubjects/1000, cpuHours, diskGB, projected(files)/1000, projected(wall)/60, projected(memory)/1e9)
}

// rotations writes n different recordings, by starting each file at ever later beats, and returns their folder.
func (b *bench) rotations(files []string, n int) (string, error) {
	dir, err := os.MkdirTemp(b.scratch, "cohort")
	if err != nil {
		return "", err
	}
	for i := range n {
		text, err := os.ReadFile(files[i%len(files)])
		if err != nil {
			return "", err
		}
		lines := strings.Fields(string(text))
		at := min(i/len(files), len(lines))
		rotated := strings.Join(slices.Concat(lines[at:], lines[:at]), "\n")
		if err := os.WriteFile(filepath.Join(dir, fmt.Sprintf("s%05d.txt", i)), []byte(rotated), 0o666); err != nil {
			return "", err
		}
	}
	return dir, nil
}

// runLarge runs a command that fills the run folder out, weighs the folder, and removes it.
func (b *bench) runLarge(ctx context.Context, program string, subjects int, out string, args ...string) (largeRun, error) {
	spent, err := b.once(ctx, command{label: fmt.Sprintf("%s of %d subjects", args[0], subjects), args: args}, program)
	if err != nil {
		return largeRun{}, err
	}
	r := largeRun{cost: spent, subjects: subjects, bytes: map[string]float64{}}
	err = fs.WalkDir(os.DirFS(out), ".", func(path string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		info, err := entry.Info()
		if err != nil {
			return err
		}
		top, _, _ := strings.Cut(path, "/")
		r.files++
		r.bytes[top] += float64(info.Size())
		return nil
	})
	if err != nil {
		return largeRun{}, err
	}
	return r, os.RemoveAll(out)
}

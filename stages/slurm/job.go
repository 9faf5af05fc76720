package slurm

import (
	"fmt"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/internal/words"
)

// Resources are passed on to sbatch as given. A zero field leaves the site's default.
type Resources struct {
	Partition, Time, Memory, Account string
	CPUs                             int
}

// Job is one call of sbatch.
type Job struct {
	Resources
	Name    string
	Dir     string   // where the command runs
	LogDir  string   // an absolute path
	Command []string // the program, its subcommand and their arguments, taken as text
	// Shards makes the job an array of these indices. Each task gets --shard I/Of.
	Shards []int
	Of     int
	After  string // the id of a job that must end first, however it ends; this one goes to its cluster
}

// Args returns the arguments of sbatch, which reads Script from standard input.
func (j Job) Args() []string {
	args := []string{
		"--parsable",
		"--job-name=" + j.Name,
		"--nodes=1",
		"--ntasks=1",
		"--open-mode=append",
		"--output=" + j.logPattern(),
	}
	addIfSet := func(prefix, value string) {
		if value != "" {
			args = append(args, prefix+value)
		}
	}
	after, cluster := splitID(j.After)
	addIfSet("--array=", ranges(j.Shards))
	addIfSet("--dependency=afterany:", after)
	addIfSet("--clusters=", cluster)
	addIfSet("--partition=", j.Partition)
	addIfSet("--time=", j.Time)
	if j.CPUs > 0 {
		args = append(args, "--cpus-per-task="+strconv.Itoa(j.CPUs))
	}
	addIfSet("--mem=", j.Memory)
	addIfSet("--account=", j.Account)
	return args
}

// logPattern keeps the folder's name as text. In a pattern "%" starts a symbol,
// and a backslash turns all symbols off, so such a folder gets one shared log.
func (j Job) logPattern() string {
	if strings.Contains(j.LogDir, `\`) {
		return filepath.Join(strings.ReplaceAll(j.LogDir, `\`, `\\`), j.Name+".log")
	}
	dir := strings.ReplaceAll(j.LogDir, "%", "%%")
	if j.Shards != nil {
		return filepath.Join(dir, j.Name+"-%A-%a.log") // the array's id, and the task's index
	}
	return filepath.Join(dir, j.Name+"-%j.log") // the job's id
}

// Script returns the batch script. It ends in exec so that the program itself
// gets the signal at a time limit.
func (j Job) Script() string {
	subcommand := words.Shell(j.Command[:2]...)
	if j.Shards != nil {
		subcommand += fmt.Sprintf(` --shard "$SLURM_ARRAY_TASK_ID"/%d`, j.Of)
	}
	arguments := words.Shell(j.Command[2:]...)
	return fmt.Sprintf("#!/bin/sh\ncd %s || exit 1\nexec %s %s\n", words.Shell(j.Dir), subcommand, arguments)
}

// String returns the job as a shell command, for a dry run.
func (j Job) String() string {
	script := j.Script()
	delimiter := "JOB" // of the here-document, so it must be no line of the script
	for strings.Contains(script, "\n"+delimiter+"\n") {
		delimiter += "_"
	}
	return fmt.Sprintf("sbatch %s <<'%s'\n%s%s\n", words.Shell(j.Args()...), delimiter, script, delimiter)
}

// ranges writes sorted indices as sbatch takes them, such as "1-3,7".
func ranges(indices []int) string {
	var parts []string
	for i := 0; i < len(indices); i++ {
		first := i
		for i+1 < len(indices) && indices[i+1] == indices[i]+1 {
			i++
		}
		part := strconv.Itoa(indices[first])
		if i > first {
			part += "-" + strconv.Itoa(indices[i])
		}
		parts = append(parts, part)
	}
	return strings.Join(parts, ",")
}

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
	args := []string{"--parsable", "--job-name=" + j.Name, "--nodes=1", "--ntasks=1", "--open-mode=append", "--output=" + j.logPattern()}
	cpus := ""
	if j.CPUs > 0 {
		cpus = strconv.Itoa(j.CPUs)
	}
	after, cluster := splitID(j.After)
	if after != "" {
		after = "afterany:" + after
	}
	for _, option := range [][2]string{
		{"array", ranges(j.Shards)}, {"dependency", after}, {"clusters", cluster}, {"partition", j.Partition},
		{"time", j.Time}, {"cpus-per-task", cpus}, {"mem", j.Memory}, {"account", j.Account},
	} {
		if option[1] != "" {
			args = append(args, "--"+option[0]+"="+option[1])
		}
	}
	return args
}

// logPattern keeps the folder's name as text. In a pattern "%" starts a symbol,
// and a backslash turns all symbols off, so such a folder gets one shared log.
func (j Job) logPattern() string {
	switch {
	case strings.Contains(j.LogDir, `\`):
		return filepath.Join(strings.ReplaceAll(j.LogDir, `\`, `\\`), j.Name+".log")
	case j.Shards != nil:
		return filepath.Join(strings.ReplaceAll(j.LogDir, "%", "%%"), j.Name+"-%A-%a.log")
	}
	return filepath.Join(strings.ReplaceAll(j.LogDir, "%", "%%"), j.Name+"-%j.log")
}

// Script returns the batch script. It ends in exec so that the program itself
// gets the signal at a time limit.
func (j Job) Script() string {
	head := words.Shell(j.Command[:2]...)
	if j.Shards != nil {
		head += fmt.Sprintf(` --shard "$SLURM_ARRAY_TASK_ID"/%d`, j.Of)
	}
	return fmt.Sprintf("#!/bin/sh\ncd %s || exit 1\nexec %s %s\n", words.Shell(j.Dir), head, words.Shell(j.Command[2:]...))
}

// String returns the job as a shell command, for a dry run.
func (j Job) String() string {
	end := "JOB"
	for strings.Contains(j.Script(), "\n"+end+"\n") {
		end += "_"
	}
	return fmt.Sprintf("sbatch %s <<'%s'\n%s%s\n", words.Shell(j.Args()...), end, j.Script(), end)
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

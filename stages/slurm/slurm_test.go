package slurm

import (
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/hrvpipeline/hrv-pipeline/internal/expect"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/cohorttest"
)

// fake puts shell scripts in the place of Slurm's programs, so that no real one can be reached.
func fake(t *testing.T, scripts map[string]string) {
	if runtime.GOOS == "windows" {
		t.Skip("needs sh")
	}
	dir := t.TempDir()
	for name, script := range scripts {
		cohorttest.Must(t, os.WriteFile(filepath.Join(dir, name), []byte("#!/bin/sh\n"+script+"\n"), 0o700))
	}
	t.Setenv("PATH", dir)
}

func TestSubmitReadsTheIdOrExplainsTheRefusal(t *testing.T) {
	const refusal = "echo Invalid job array specification >&2; exit 1"
	job := Job{Command: []string{"pipeline", "run"}, Shards: []int{1}}
	for _, c := range []struct{ sbatch, config, want string }{
		{"echo Welcome; echo '42;big'", "", "42;big"},
		{`echo "7$SBATCH_WAIT$SBATCH_ACCOUNT"`, "", "73"},
		{"echo done", "", `sbatch answered "done" and not a job id`},
		{"echo no partition >&2; exit 1", "MaxArraySize=41", "sbatch failed (exit status 1): no partition."},
		{refusal, "", "MaxArraySize is too small; give a smaller Shards"},
		{refusal, "MaxArraySize = 41 max_array_tasks=40", "this cluster has MaxArraySize=41, so give Shards=40 or fewer"},
		{refusal, "MaxArraySize = 41 max_array_tasks=1", "this cluster has max_array_tasks=1, so give Shards=1 or fewer"},
		{refusal, "MaxArraySize = 1", "this cluster allows no job arrays"},
	} {
		fake(t, map[string]string{"sbatch": c.sbatch, "scontrol": "echo " + c.config})
		t.Setenv("SBATCH_WAIT", "1")
		t.Setenv("SBATCH_ACCOUNT", "3")
		id, err := Submit(t.Context(), job)
		if err != nil {
			expect.Says(t, err.Error()+".", c.want)
		} else {
			cohorttest.Equal(t, "the id", id, c.want)
		}
	}

	fake(t, nil)
	_, err := Submit(t.Context(), job)
	cohorttest.Refuses(t, err, "submit from a Slurm login node, or see the jobs with DryRun")
	cohorttest.Refuses(t, Wait(t.Context(), []string{"1"}), "submit from a Slurm login node")
}

func TestActiveJobsAreLookedForOnTheirOwnCluster(t *testing.T) {
	fake(t, map[string]string{"squeue": `case "$*" in *--clusters=big) echo 2 33;; *--clusters*) exit 1;; *) echo 1 4;; esac`})
	active, err := Active(t.Context(), []string{"1", "2", "1;big", "2;big", "3;big", "4"})
	cohorttest.Equal(t, "the active jobs", []any{active, err}, []any{[]string{"1", "2;big", "4"}, nil})
	cohorttest.Must(t, Wait(t.Context(), []string{"3"}))
}

func TestAllocatedCPUs(t *testing.T) {
	for _, c := range []struct {
		task, node string
		want       int
	}{{"", "", 0}, {"1", "8", 1}, {"0", "8", 8}} {
		t.Setenv("SLURM_CPUS_PER_TASK", c.task)
		t.Setenv("SLURM_CPUS_ON_NODE", c.node)
		cohorttest.Equal(t, "the CPUs", AllocatedCPUs(), c.want)
	}
}

func TestAJobAsADryRunShowsIt(t *testing.T) {
	job := Job{Name: "m", Dir: "/here", LogDir: "/logs", Command: []string{"pipeline", "merge", "a\nJOB\nb"}}
	cohorttest.Equal(t, "the job", job.String(),
		"sbatch --parsable --job-name=m --nodes=1 --ntasks=1 --open-mode=append --output=/logs/m-%j.log <<'JOB_'\n"+
			"#!/bin/sh\ncd /here || exit 1\nexec pipeline merge 'a\nJOB\nb'\nJOB_\n")
	job.LogDir, job.CPUs = `/a\b%`, 1
	expect.Says(t, strings.Join(job.Args(), " "), `--output=/a\\b%/m.log --cpus-per-task=1`)
}

//go:build unix

package e2e

import (
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/hrvpipeline/hrv-pipeline/internal/shareddata"
)

func needSlurm(t *testing.T) {
	t.Helper()
	for _, program := range []string{"slurmctld", "slurmd", "sbatch", "munged", "ip"} {
		if _, err := exec.LookPath(program); err != nil {
			shareddata.Absent(t, "Slurm is absent: no "+program)
		}
	}
	if exec.Command("unshare", "--net", "true").Run() != nil {
		shareddata.Absent(t, "starting a private Slurm needs root")
	}
	shareddata.Slow(t)
}

func TestARealSlurmArrayGivesTheSameTables(t *testing.T) {
	needSlurm(t)
	f := prepare(t)
	out := filepath.Join(t.TempDir(), `it's "100%j" $(done)`)
	const script = `set -e
out=$1; shift
export SQUEUE_STATES=COMPLETED SQUEUE_NAMES=other SBATCH_ARRAY_INX=1-2
"$@" --out "$out"
"$@" --out "$out" && exit 9
"$@" --out "$out" --wait
rm "$out/shards/2-of-3.json"
"$@" --out "$out" --wait`
	said := succeed(t, "..", "scripts/with-slurm", "sh", "-c", script, "sh", out,
		f.program, "submit", f.cohort, "--shards", "3", "--partition", "test", "--time", "10", "--cpus", "1", "--mem", "1G")
	mustSay(t, said, "3 of 3 shards to run", "still queued or running", "nothing to submit", "1 of 3 shards to run")
	f.sameTables(t, out)
	if logs, err := os.ReadDir(filepath.Join(out, "slurm")); len(logs) != 7 {
		t.Errorf("want the logs of four tasks and two merges beside jobs.json, got %v (%v)", logs, err)
	}
}

func TestARefusedSubmissionLosesNothing(t *testing.T) {
	needSlurm(t)
	program, err := built()
	must(t, err)
	const script = `set -e
cd "$1"; pipeline=$2; shift 2
"$pipeline" run --demo "$@"
cp -r results before
"$pipeline" submit --demo "$@" --seed 2 --shards 2 --partition tset && exit 9
"$pipeline" submit --demo "$@" --seed 2 --shards 60 && exit 9
diff -r before/tables results/tables
cmp before/report.html results/report.html
"$pipeline" check results --min-subjects 1 && exit 9
"$pipeline" demo --out people
"$pipeline" submit people/synthetic01.csv "$@" --shards 40 --wait
"$pipeline" check results --min-subjects 1
echo "files: $(ls results/slurm | wc -l)"`
	said := succeed(t, "..", append([]string{"scripts/with-slurm", "sh", "-c", script, "sh", t.TempDir(), program}, light...)...)
	mustSay(t, said, "replaces a different study", "invalid partition", "MaxArraySize=41, so give --shards 40 or fewer",
		"tables are those of an earlier run", "1 of 40 shards to run", "files: 3")
}

// Several clusters need an accounting database. These stand in for it, before the one real cluster.
const (
	sbatchOfBig = `#!/bin/sh
echo "sbatch $*" >>"$CALLS"
for arg; do shift; [ "$arg" = --clusters=big ] || set -- "$@" "$arg"; done
echo "$(PATH=${PATH#*:} sbatch "$@");big"`
	squeueOfBig = `#!/bin/sh
case "$*" in *--clusters=big*) ;; *) exit 0 ;; esac
for arg; do shift; [ "$arg" = --clusters=big ] || set -- "$@" "$arg"; done
echo "CLUSTER: big"
PATH=${PATH#*:} exec squeue "$@"`
)

func TestJobsAreFollowedOnTheClusterThatTookThem(t *testing.T) {
	needSlurm(t)
	program, err := built()
	must(t, err)
	dir := t.TempDir()
	must(t, os.WriteFile(filepath.Join(dir, "sbatch"), []byte(sbatchOfBig), 0o755))
	must(t, os.WriteFile(filepath.Join(dir, "squeue"), []byte(squeueOfBig), 0o755))
	const script = `set -e
cd "$1"; export PATH=$1:$PATH CALLS=$1/calls; shift
scontrol update PartitionName=test State=DOWN
"$@" --format csv
"$@" && exit 9
scontrol update PartitionName=test State=UP
"$@" --wait
cat calls`
	said := succeed(t, "..", append([]string{"scripts/with-slurm", "sh", "-c", script, "sh", dir, program, "submit", "--demo", "--shards", "2"}, light...)...)
	mustSay(t, said, "hrv-shard,1,big", "scancel --clusters=big 1 2", "nothing to submit", "--dependency=afterany:1 --clusters=big")
}

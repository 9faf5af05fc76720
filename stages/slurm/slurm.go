// Package slurm hands a job array and the job that follows it to Slurm, which
// does all the scheduling.
//
// A [Job] turns into the arguments and the script of one call of sbatch (job.go).
// [Submit], [Active] and [Wait] call Slurm's own programs, sbatch, squeue and
// scontrol, and so need a login node.
package slurm

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/hrvpipeline/hrv-pipeline/internal/option"
)

// AllocatedCPUs returns the CPUs that Slurm gave this task, or zero outside a job.
func AllocatedCPUs() int {
	for _, name := range []string{"SLURM_CPUS_PER_TASK", "SLURM_CPUS_ON_NODE"} {
		if n, err := strconv.Atoi(os.Getenv(name)); err == nil && n > 0 {
			return n
		}
	}
	return 0
}

// Submit queues the job and returns its id. As sbatch gives it, that is a number,
// with ";CLUSTER" after it where a site has several.
func Submit(ctx context.Context, job Job) (string, error) {
	out, err := call(ctx, job.Script(), "sbatch", job.Args()...)
	if err != nil {
		return "", job.explain(ctx, err)
	}
	// A site's wrapper may print a banner first.
	lastLine := out[strings.LastIndexByte(out, '\n')+1:]
	id := strings.TrimSpace(lastLine)
	number, _ := splitID(id)
	if _, err := strconv.ParseUint(number, 10, 64); err != nil {
		return "", fmt.Errorf("sbatch answered %q and not a job id; see squeue for whether the job was queued", out)
	}
	return id, nil
}

func splitID(id string) (number, cluster string) {
	number, cluster, _ = strings.Cut(id, ";")
	return number, cluster
}

var arrayLimit = regexp.MustCompile(`(?i)(MaxArraySize|max_array_tasks) *= *(\d+)`)

// explain adds the site's limit to sbatch's refusal of an array.
func (j Job) explain(ctx context.Context, refusal error) error {
	if j.Shards == nil || !strings.Contains(refusal.Error(), "Invalid job array specification") {
		return refusal
	}
	config, _ := call(ctx, "", "scontrol", "show", "config") // without it the remedy names no number
	return fmt.Errorf("%w; %s", refusal, arrayRemedy(config))
}

// arrayRemedy says how many shards the tightest limit in a cluster's configuration allows.
func arrayRemedy(config string) string {
	most := math.MaxInt
	remedy := fmt.Sprintf("this cluster's MaxArraySize is too small; give a smaller %s", option.Shards)
	for _, match := range arrayLimit.FindAllStringSubmatch(config, -1) {
		name, value := match[1], match[2]
		shards, _ := strconv.Atoi(value)
		if name == "MaxArraySize" {
			shards-- // it counts the index 0
		}
		if shards < most {
			most = shards
			remedy = fmt.Sprintf("this cluster has %s=%s, so give %s or fewer", name, value, option.Shards.Withf("%d", shards))
		}
	}
	if most < 1 {
		return "this cluster allows no job arrays; submit `pipeline run --shard I/N` jobs yourself"
	}
	return remedy
}

// Active returns those of the user's jobs ids that are queued or running.
func Active(ctx context.Context, ids []string) (active []string, err error) {
	queues := map[string][]string{} // by cluster
	for _, id := range ids {
		number, cluster := splitID(id)
		queue, asked := queues[cluster]
		if !asked {
			queue, err = usersJobs(ctx, cluster)
			if err != nil {
				return nil, err
			}
			queues[cluster] = queue
		}
		if slices.Contains(queue, number) {
			active = append(active, id)
		}
	}
	return active, nil
}

// usersJobs lists the numbers of all the user's active jobs on a cluster. Asking
// for particular ids would be an error once Slurm has forgotten them.
func usersJobs(ctx context.Context, cluster string) ([]string, error) {
	args := []string{"--noheader", "--all", "--user=" + strconv.Itoa(os.Getuid()), "--format=%F"}
	if cluster != "" {
		args = append(args, "--clusters="+cluster)
	}
	out, err := call(ctx, "", "squeue", args...)
	return strings.Fields(out), err
}

// Wait returns when none of the jobs is queued or running. It asks less often
// as time passes, to spare the controller, and bears a few failed answers.
func Wait(ctx context.Context, ids []string) error {
	const (
		mostFailures = 5 // in a row; a busy controller may time out now and then
		longestPause = 30 * time.Second
	)
	failures := 0
	for pause := time.Second; ; pause = min(pause+pause/8, longestPause) {
		active, err := Active(ctx, ids)
		switch {
		case err == nil && len(active) == 0:
			return nil
		case err == nil:
			failures = 0
		case failures == mostFailures || errors.Is(err, exec.ErrNotFound):
			return err
		default:
			failures++
		}
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(pause):
		}
	}
}

// droppedVariables lists, by their starts, the user's environment variables that would hide our
// jobs from a program or change their shape. Those that choose an account, a partition and the like stay.
var droppedVariables = map[string][]string{
	"squeue": {"SQUEUE_", "SLURM_CLUSTERS="},
	"sbatch": {"SBATCH_ARRAY_INX=", "SBATCH_WAIT="},
}

// call runs one of Slurm's programs, and returns what it printed.
func call(ctx context.Context, stdin, program string, args ...string) (string, error) {
	var stderr bytes.Buffer
	cmd := exec.CommandContext(ctx, program, args...)
	cmd.Stdin = strings.NewReader(stdin)
	cmd.Stderr = &stderr
	cmd.Env = os.Environ()
	for _, prefix := range droppedVariables[program] {
		cmd.Env = slices.DeleteFunc(cmd.Env, func(variable string) bool { return strings.HasPrefix(variable, prefix) })
	}
	out, err := cmd.Output()
	if errors.Is(err, exec.ErrNotFound) {
		return "", fmt.Errorf("%w; submit from a Slurm login node, or see the jobs with %s", err, option.DryRun)
	}
	if err != nil {
		return "", fmt.Errorf("%s failed (%w): %s", program, err, strings.TrimSpace(stderr.String()))
	}
	return strings.TrimSpace(string(out)), nil
}

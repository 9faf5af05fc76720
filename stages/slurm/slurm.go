// Package slurm hands a job array and the job that follows it to Slurm, which
// does all the scheduling.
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
	id := strings.TrimSpace(out[strings.LastIndexByte(out, '\n')+1:])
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
	config, _ := call(ctx, "", "scontrol", "show", "config")
	most := math.MaxInt
	remedy := "this cluster's MaxArraySize is too small; give a smaller --shards"
	for _, match := range arrayLimit.FindAllStringSubmatch(config, -1) {
		n, _ := strconv.Atoi(match[2])
		if match[1] == "MaxArraySize" {
			n-- // it counts the index 0
		}
		if n < most {
			most = n
			remedy = fmt.Sprintf("this cluster has %s=%s, so give --shards %d or fewer", match[1], match[2], n)
		}
	}
	if most < 1 {
		remedy = "this cluster allows no job arrays; submit `pipeline run --shard I/N` jobs yourself"
	}
	return fmt.Errorf("%w; %s", refusal, remedy)
}

// Active returns those of the user's jobs ids that are queued or running.
func Active(ctx context.Context, ids []string) (active []string, err error) {
	queues := map[string]string{}
	for _, id := range ids {
		number, cluster := splitID(id)
		if _, asked := queues[cluster]; !asked {
			// Asking for the ids themselves is an error once Slurm has forgotten them.
			args := []string{"--noheader", "--all", "--user=" + strconv.Itoa(os.Getuid()), "--format=%F"}
			if cluster != "" {
				args = append(args, "--clusters="+cluster)
			}
			if queues[cluster], err = call(ctx, "", "squeue", args...); err != nil {
				return nil, err
			}
		}
		if slices.Contains(strings.Fields(queues[cluster]), number) {
			active = append(active, id)
		}
	}
	return active, nil
}

// Wait returns when none of the jobs is queued or running. It asks less often
// as time passes, to spare the controller, and bears a few failed answers.
func Wait(ctx context.Context, ids []string) error {
	const patience = 5
	failures := 0
	for pause := time.Second; ; pause = min(pause+pause/8, 30*time.Second) {
		active, err := Active(ctx, ids)
		switch {
		case err == nil && len(active) == 0:
			return nil
		case err == nil:
			failures = 0
		case failures == patience || errors.Is(err, exec.ErrNotFound):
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

// misleading lists the starts of the user's variables that would hide our jobs, or
// change their shape. Those that choose an account, a partition and the like stay.
var misleading = map[string][]string{
	"squeue": {"SQUEUE_", "SLURM_CLUSTERS="},
	"sbatch": {"SBATCH_ARRAY_INX=", "SBATCH_WAIT="},
}

func call(ctx context.Context, stdin, program string, args ...string) (string, error) {
	var stderr bytes.Buffer
	cmd := exec.CommandContext(ctx, program, args...)
	cmd.Stdin = strings.NewReader(stdin)
	cmd.Stderr = &stderr
	cmd.Env = slices.DeleteFunc(os.Environ(), func(variable string) bool {
		return slices.ContainsFunc(misleading[program], func(prefix string) bool { return strings.HasPrefix(variable, prefix) })
	})
	out, err := cmd.Output()
	if errors.Is(err, exec.ErrNotFound) {
		return "", fmt.Errorf("%w; submit from a Slurm login node, or see the jobs with --dry-run", err)
	}
	if err != nil {
		return "", fmt.Errorf("%s failed (%w): %s", program, err, strings.TrimSpace(stderr.String()))
	}
	return strings.TrimSpace(string(out)), nil
}

package main

import (
	"context"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"time"
)

// cost is that of one run of a command.
type cost struct {
	cpu, wall float64 // s
	megabytes float64
}

// costTitles head the columns that cells fills.
var costTitles = []string{"CPU, s", "Wall, s", "Memory, MB"}

func (c cost) cells() []string {
	return []string{figure(c.cpu), figure(c.wall), figure(c.megabytes)}
}

// command is a command line of the program.
type command struct {
	label string
	args  []string
	env   []string // beside the benchmark's own
}

// least runs a command by each of the programs in turn, so that a busy spell does not fall
// on one of them. For each, it returns the round with the least CPU time.
func (b *bench) least(ctx context.Context, c command, programs ...string) ([]cost, error) {
	costs := make([]cost, len(programs))
	for round := range b.rounds {
		for i, program := range programs {
			now, err := b.once(ctx, c, program)
			if err != nil {
				return nil, err
			}
			if round == 0 || now.cpu < costs[i].cpu {
				costs[i] = now
			}
		}
	}
	return costs, nil
}

// once runs a command in an empty folder, so that no saved work is reused.
func (b *bench) once(ctx context.Context, c command, program string) (cost, error) {
	dir, err := os.MkdirTemp(b.scratch, "run")
	if err != nil {
		return cost{}, err
	}
	defer os.RemoveAll(dir)
	process := exec.CommandContext(ctx, program, c.args...)
	process.Dir = dir
	// Either of these would stop the program from pacing the garbage collector itself.
	process.Env = append(os.Environ(), "GOGC=", "GOMEMLIMIT=")
	process.Env = append(process.Env, c.env...)

	start := time.Now()
	if said, err := process.CombinedOutput(); err != nil {
		return cost{}, fmt.Errorf("%s %q: %w\n%s", filepath.Base(program), c.args, err, said)
	}
	state := process.ProcessState
	spent := cost{
		cpu:       (state.UserTime() + state.SystemTime()).Seconds(),
		wall:      time.Since(start).Seconds(),
		megabytes: peakMegabytes(state),
	}
	log.Printf("%s, %s: %.1f s of CPU", filepath.Base(program), c.label, spent.cpu)
	return spent, nil
}

// roundsNote says which run a figure is of.
func (b *bench) roundsNote() string {
	if b.rounds == 1 {
		return "Each row is of one run."
	}
	return fmt.Sprintf("Each row is of the run with the least CPU time among %d.", b.rounds)
}

//go:build unix

// Command commands times the built program as a user runs it: wall time, CPU
// time and peak memory of whole commands.
package main

import (
	"flag"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"syscall"
	"time"
)

var (
	program = flag.String("pipeline", "bin/pipeline", "the program to time")
	dataDir = flag.String("data", "../shared/data", "the public recordings")
	only    = flag.String("only", "demo,cohort,scale,hrv,papers", "the parts to run")
)

func main() {
	flag.Parse()
	log.SetFlags(0)
	scratch, err := os.MkdirTemp("", "hrv-bench")
	if err != nil {
		log.Fatal(err)
	}
	b := &bench{scratch: scratch}
	fmt.Printf("%-52s %8s %8s %8s\n", "command", "wall s", "CPU s", "peak MB")
	for _, part := range []struct {
		name string
		run  func()
	}{{"demo", b.demo}, {"cohort", b.cohort}, {"scale", b.scale}, {"hrv", b.hrv}, {"papers", b.papers}} {
		if slices.Contains(strings.Split(*only, ","), part.name) {
			part.run()
		}
	}
	_ = os.RemoveAll(scratch)
	if b.err != nil {
		log.Fatal(b.err)
	}
}

// bench keeps its first error, after which it runs nothing.
type bench struct {
	scratch string
	err     error
}

type cost struct{ wall, cpu, megabytes float64 }

// time prints the cost of the run with the median wall time. Each run starts in an empty folder.
func (b *bench) time(label string, runs int, args ...string) cost {
	costs := make([]cost, runs)
	for i := range costs {
		if b.err == nil {
			costs[i], b.err = b.once(args)
		}
	}
	slices.SortFunc(costs, func(x, y cost) int { return int(1e6 * (x.wall - y.wall)) })
	c := costs[runs/2]
	if b.err == nil {
		fmt.Printf("%-52s %8.2f %8.2f %8.0f\n", label, c.wall, c.cpu, c.megabytes)
	}
	return c
}

func (b *bench) once(args []string) (cost, error) {
	path, err := filepath.Abs(*program)
	if err != nil {
		return cost{}, err
	}
	cmd := exec.Command(path, args...)
	// The figures are those of the program's own way with memory.
	cmd.Env = append(os.Environ(), "GOGC=", "GOMEMLIMIT=")
	if cmd.Dir, err = os.MkdirTemp(b.scratch, "run"); err != nil {
		return cost{}, err
	}
	defer os.RemoveAll(cmd.Dir)
	start := time.Now()
	if said, err := cmd.CombinedOutput(); err != nil {
		return cost{}, fmt.Errorf("%q: %w\n%s", args, err, said)
	}
	c := cost{wall: time.Since(start).Seconds(), cpu: (cmd.ProcessState.UserTime() + cmd.ProcessState.SystemTime()).Seconds()}
	c.megabytes = float64(cmd.ProcessState.SysUsage().(*syscall.Rusage).Maxrss) / 1024
	if runtime.GOOS == "darwin" { // which counts bytes, not kilobytes
		c.megabytes /= 1024
	}
	return c, nil
}

func (b *bench) ratio(label string, x, y cost) {
	if b.err == nil {
		fmt.Printf("  %s: %.2f\n", label, x.wall/y.wall)
	}
}

// recordings returns the path of public data, or says that the part is skipped.
func recordings(name string) (string, bool) {
	path, _ := filepath.Abs(filepath.Join(*dataDir, name))
	if _, err := os.Stat(path); err != nil {
		fmt.Println("skipped, for lack of", path)
		return "", false
	}
	return path, true
}

// Command mutate plants a seeded sample of faults in the source, and reports
// which of them the quick tests let pass.
//
// It works in five steps, on a copy of the tree:
//
//  1. It lists every place where a fault of a known kind fits (faults.go).
//  2. It draws a sample, and passes over faults that would not compile.
//  3. It writes the whole sample into the copy, each fault behind a switch that
//     the environment sets, so that the tests are compiled only once (plant.go).
//  4. It runs each test with no fault, to learn which faults' lines it reaches (tests.go).
//  5. For each fault it runs the tests that reach it, quickest first, until one fails.
//
// Gremlins, the usual tool for Go, does not serve here. It draws no sample, and
// compiles anew for each fault. It then runs either one package's tests, which
// miss what the command's scripts catch, or all of them, which takes minutes a
// fault. Nor does it change constants or swap values, as our own mistakes do.
package main

import (
	"context"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"strings"
	"time"
)

type options struct {
	seed    uint64
	count   int
	folders []string
	tests   []string
	workers int
	limit   time.Duration
}

func main() {
	var o options
	flag.Uint64Var(&o.seed, "seed", 1, "draw the sample from this seed")
	flag.IntVar(&o.count, "faults", 100, "plant this many faults")
	in := flag.String("in", "./stages/... ./reports/... ./data/... ./hrv/...", "plant them in these `packages`")
	tests := flag.String("tests", "./...", "run the tests of these `packages`")
	flag.IntVar(&o.workers, "workers", 2, "run this many tests at once")
	flag.DurationVar(&o.limit, "limit", time.Minute, "count a fault as missed after this much testing")
	flag.Parse()
	o.folders = strings.Fields(*in)
	o.tests = strings.Fields(*tests)

	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	err := run(ctx, o)
	stop()
	if err != nil {
		fmt.Fprintln(os.Stderr, "mutate:", err)
		os.Exit(1)
	}
}

func run(ctx context.Context, o options) error {
	work, err := os.MkdirTemp("", "mutate-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(work)

	// A fault may make a test write or delete the wrong file, so none runs in the real tree.
	tree := filepath.Join(work, "tree")
	if err := copyTree("../..", tree); err != nil {
		return err
	}
	all, err := listFaults(tree, o.folders)
	if err != nil {
		return err
	}
	sample := draw(all, o.seed, o.count)
	if len(sample) == 0 {
		return fmt.Errorf("no fault fits in %s", o.folders)
	}
	fmt.Printf("seed %d draws %d of %d possible faults\n", o.seed, len(sample), len(all))
	if err := plant(sample); err != nil {
		return err
	}

	s := suite{tree: tree, work: work, workers: o.workers}
	reaching, err := s.survey(ctx, o.tests)
	if err != nil {
		return err
	}
	outcomes := make([]outcome, len(sample))
	s.each(ctx, len(sample), func(i int) {
		outcomes[i] = s.try(ctx, i, reaching[i], o.limit)
	})
	if ctx.Err() != nil {
		return ctx.Err()
	}
	report(os.Stdout, tree, sample, outcomes)
	return nil
}

// copyTree copies the files that git tracks or would track.
func copyTree(from, to string) error {
	names, err := exec.Command("git", "-C", from, "ls-files", "-z", "--cached", "--others", "--exclude-standard").Output()
	if err != nil {
		return fmt.Errorf("listing the files with git: %w", err)
	}
	for name := range strings.SplitSeq(strings.TrimSuffix(string(names), "\x00"), "\x00") {
		err := copyFile(filepath.Join(from, name), filepath.Join(to, name))
		if err != nil && !os.IsNotExist(err) { // git still lists a file that was just deleted
			return err
		}
	}
	return nil
}

func copyFile(from, to string) error {
	info, err := os.Stat(from)
	if err != nil {
		return err
	}
	content, err := os.ReadFile(from)
	if err != nil {
		return err
	}
	if err := os.MkdirAll(filepath.Dir(to), 0o755); err != nil {
		return err
	}
	return os.WriteFile(to, content, info.Mode())
}

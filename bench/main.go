// Bench measures what the solvers, the fits and whole commands cost, and sets the studies side
// by side with an earlier release. Run it from the repository's root, on an idle machine:
//
//	go run ./bench [-only PART,...] [-rounds 1] [-subjects 5400] [-python PATH]
//
// Each part prints a section of docs/results/performance.md. When HRV_PUBLISH is set, as by
// `make results`, it also rewrites that section, and leaves the others as they are.
// Public recordings are read from $HRV_SHARED, as by the tests.
//
// It fails if a command fails or a solver is inaccurate, never because one is slow.
package main

import (
	"cmp"
	"context"
	"errors"
	"flag"
	"fmt"
	"log"
	"os"
	"os/signal"
	"path/filepath"
	"slices"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/internal/lanes"
)

// part is what can be measured and published alone.
type part struct {
	name    string
	heading string // of its section; a part without one is run only when named, and is never published
	measure func(*bench, context.Context) (markdown string, err error)
}

// parts are in the order of the page.
var parts = []part{
	{"studies", "Studies", (*bench).studies},
	{"portable", "Studies on the portable path", (*bench).portableStudies},
	{"commands", "Other commands", (*bench).commands},
	{"solvers", "One run of 1000 s", (*bench).solvers},
	{"fits", "Fits, other models and signals", (*bench).fits},
	{"large", "Large cohorts", (*bench).largeCohorts},
	{"extras", "", (*bench).extras},
}

// bench holds the options, and what the parts share.
type bench struct {
	rounds   int
	subjects int
	python   string

	scratch  string            // a folder that is removed at the end
	programs map[string]string // the paths of those built so far, by name
}

func main() {
	log.SetFlags(0)
	log.SetPrefix("bench: ")
	b := &bench{programs: map[string]string{}}
	only := flag.String("only", "", "the parts to run, of "+strings.Join(partNames(), ",")+" (default: all but extras)")
	flag.IntVar(&b.rounds, "rounds", 1, "times that each study or other command is run; the run with the least CPU time counts")
	flag.IntVar(&b.subjects, "subjects", 5400, "the size of the larger cohort of the part large, at least 10; the smaller is a tenth of it")
	flag.StringVar(&b.python, "python", "", "a Python with SciPy (default: /usr/bin/python3, then python3)")
	flag.Parse()
	if b.rounds < 1 || b.subjects < 10 || flag.NArg() > 0 {
		flag.Usage()
		os.Exit(2)
	}
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	err := b.run(ctx, *only)
	stop()
	if err != nil {
		log.Fatal(err)
	}
}

func partNames() (names []string) {
	for _, p := range parts {
		names = append(names, p.name)
	}
	return names
}

// choose returns the parts in a list of names, or those of the page if the list is empty.
func choose(list string) ([]part, error) {
	if list == "" {
		return slices.DeleteFunc(slices.Clone(parts), func(p part) bool { return p.heading == "" }), nil
	}
	var chosen []part
	for name := range strings.SplitSeq(list, ",") {
		i := slices.Index(partNames(), name)
		if i < 0 {
			return nil, fmt.Errorf("there is no part %q; the parts are %s", name, strings.Join(partNames(), ", "))
		}
		chosen = append(chosen, parts[i])
	}
	return chosen, nil
}

func (b *bench) run(ctx context.Context, only string) error {
	chosen, err := choose(only)
	if err != nil {
		return err
	}
	if _, err := lanes.Current(); err != nil {
		return err
	}
	if _, err := os.Stat("cmd/pipeline"); err != nil {
		return errors.New("run it from the repository's root")
	}
	if b.scratch, err = os.MkdirTemp("", "hrv-bench"); err != nil {
		return err
	}
	defer os.RemoveAll(b.scratch)
	for _, p := range chosen {
		if err := b.runPart(ctx, p); err != nil {
			return fmt.Errorf("%s: %w", p.name, err)
		}
	}
	return nil
}

func (b *bench) runPart(ctx context.Context, p part) error {
	text, err := p.measure(b, ctx)
	if errors.Is(err, errNoData) && !requireAll() {
		log.Printf("skipping %s: %v", p.name, err)
		return nil
	}
	if err != nil {
		return err
	}
	text = fmt.Sprintf("%s\n\n`go run ./bench -only %s`, on %s.\n", strings.TrimSpace(text), p.name, machine(ctx))
	fmt.Printf("## %s\n\n%s\n", cmp.Or(p.heading, p.name), text)
	if os.Getenv("HRV_PUBLISH") == "" || p.heading == "" {
		return nil
	}
	return publish(p.heading, text)
}

// requireAll reports whether a lack of recordings or of SciPy is an error, as it then is in the tests.
func requireAll() bool { return os.Getenv("HRV_REQUIRE_ALL") != "" }

var errNoData = errors.New("set HRV_SHARED to the folder that holds data/")

// recordings returns the absolute path of public data.
func recordings(name string) (string, error) {
	path, err := filepath.Abs(filepath.Join(cmp.Or(os.Getenv("HRV_SHARED"), "../shared"), "data", name))
	if err != nil {
		return "", err
	}
	if _, err := os.Stat(path); err != nil {
		return "", fmt.Errorf("%s is absent; %w", path, errNoData)
	}
	return path, nil
}

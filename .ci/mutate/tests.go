package main

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"
	"syscall"
	"time"
)

// A test is one function of a compiled package, or one script of such a function.
type test struct {
	dir    string
	binary string
	name   string // as "TestScripts" or "TestScripts/hrv"
	takes  time.Duration
}

type suite struct {
	tree    string
	work    string
	workers int
}

// each calls do with every number below n, on the suite's workers.
func (s suite) each(ctx context.Context, n int, do func(i int)) {
	numbers := make(chan int)
	var workers sync.WaitGroup
	for range s.workers {
		workers.Go(func() {
			for i := range numbers {
				do(i)
			}
		})
	}
	for i := 0; i < n && ctx.Err() == nil; i++ {
		numbers <- i
	}
	close(numbers)
	workers.Wait()
}

func output(ctx context.Context, dir, program string, args ...string) ([]string, error) {
	command := exec.CommandContext(ctx, program, args...)
	command.Dir = dir
	command.Stderr = os.Stderr
	text, err := command.Output()
	if err != nil {
		return nil, fmt.Errorf("%s: %w", command, err)
	}
	return strings.Fields(string(text)), nil
}

// compile builds the packages' tests and lists their functions.
func (s suite) compile(ctx context.Context, patterns []string) ([]test, error) {
	const ifTested = "{{if or .TestGoFiles .XTestGoFiles}}{{.Dir}}{{end}}"
	dirs, err := output(ctx, s.tree, "go", append([]string{"list", "-f", ifTested}, patterns...)...)
	if err != nil {
		return nil, err
	}
	var tests []test
	for i, dir := range dirs {
		binary := filepath.Join(s.work, fmt.Sprint(i, ".test"))
		if _, err := output(ctx, dir, "go", "test", "-c", "-vet=off", "-ldflags=-s", "-o", binary); err != nil {
			return nil, err
		}
		names, err := output(ctx, dir, binary, "-test.list", "^(Test|Fuzz|Example)")
		if err != nil {
			return nil, err
		}
		for _, name := range names {
			tests = append(tests, test{dir: dir, binary: binary, name: name})
		}
	}
	return tests, nil
}

// survey runs every test with no fault. It returns the tests that reach each fault, quickest first.
func (s suite) survey(ctx context.Context, patterns []string) (map[int][]test, error) {
	tests, err := s.compile(ctx, patterns)
	if err != nil {
		return nil, err
	}
	reaching := map[int][]test{}
	var mutex sync.Mutex
	s.each(ctx, len(tests), func(i int) {
		reached, err := s.reachedBy(ctx, tests[i], filepath.Join(s.work, fmt.Sprint(i, ".log")))
		mutex.Lock()
		defer mutex.Unlock()
		if err != nil {
			fmt.Printf("%s fails with no fault, and is left out: %v\n", tests[i].name, err)
		}
		for number, parts := range reached {
			reaching[number] = append(reaching[number], parts...)
		}
	})
	for _, tests := range reaching {
		slices.SortFunc(tests, func(a, b test) int { return cmp.Compare(a.takes, b.takes) })
	}
	return reaching, ctx.Err()
}

// reachedBy runs a test, and returns it or its scripts under each fault that they reach.
func (s suite) reachedBy(ctx context.Context, t test, log string) (map[int][]test, error) {
	if err := os.WriteFile(log, nil, 0o644); err != nil {
		return nil, err
	}
	start := time.Now()
	printed, err := s.run(ctx, t, log)
	if err != nil {
		return nil, fmt.Errorf("%w\n%.2000s", err, printed)
	}
	t.takes = time.Since(start)
	lines, err := os.ReadFile(log)
	if err != nil {
		return nil, err
	}
	reached := map[int][]test{}
	for line := range strings.Lines(string(lines)) {
		field, script, _ := strings.Cut(strings.TrimSpace(line), " ")
		number, err := strconv.Atoi(field)
		if err != nil {
			return nil, err
		}
		part := t.script(script, printed)
		if !slices.Contains(reached[number], part) {
			reached[number] = append(reached[number], part)
		}
	}
	return reached, nil
}

// script narrows a test to one of its scripts, whose time is in what the test printed.
func (t test) script(name, printed string) test {
	passed := regexp.MustCompile(`--- PASS: ` + regexp.QuoteMeta(t.name+"/"+name) + ` \((\S+)\)`).FindStringSubmatch(printed)
	if passed == nil {
		return t
	}
	t.name += "/" + name
	t.takes, _ = time.ParseDuration(passed[1])
	return t
}

// run runs a test with HRV_FAULT set to fault. A fault can make a loop endless,
// so the test gets at most 6 GB, and its children end with it.
func (s suite) run(ctx context.Context, t test, fault string) (string, error) {
	temporary, err := os.MkdirTemp(s.work, "")
	if err != nil {
		return "", err
	}
	defer os.RemoveAll(temporary)
	only := "^" + strings.ReplaceAll(t.name, "/", "$/^") + "$"
	command := exec.CommandContext(ctx, "sh", "-c", `ulimit -d 6000000; exec "$@"`, "sh", t.binary, "-test.v", "-test.failfast", "-test.run", only)
	command.Dir = t.dir
	command.Env = append(os.Environ(), "HRV_FAULT="+fault, "TMPDIR="+temporary,
		"HRV_SLOW=", "HRV_PUBLISH=", "HRV_UPDATE=", "RAPID_NOFAILFILE=true", "RAPID_SHRINKTIME=0s")
	command.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	command.Cancel = func() error { return syscall.Kill(-command.Process.Pid, syscall.SIGKILL) }
	command.WaitDelay = time.Second
	printed, err := command.CombinedOutput()
	return string(printed), err
}

// An outcome is what became of a fault.
type outcome string

const (
	caught     outcome = "caught"
	hung       outcome = "caught by hanging a test"
	passed     outcome = "passed its tests"
	unreached  outcome = "is reached by no test"
	overBudget outcome = "passed the tests that fit in the time limit"
)

// try runs tests on a fault until one fails.
func (s suite) try(ctx context.Context, number int, tests []test, limit time.Duration) outcome {
	if len(tests) == 0 {
		return unreached
	}
	var spent time.Duration
	for _, t := range tests {
		if spent > limit {
			return overBudget
		}
		spent += t.takes
		// Generous, so that a busy machine is not taken for a caught fault.
		patient, cancel := context.WithTimeout(ctx, 5*t.takes+20*time.Second)
		_, err := s.run(patient, t, strconv.Itoa(number))
		timedOut := patient.Err() != nil
		cancel()
		switch {
		case timedOut:
			return hung
		case err != nil:
			return caught
		}
	}
	return passed
}

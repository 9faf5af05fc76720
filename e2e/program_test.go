//go:build unix

package e2e

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"sync"
	"testing"

	"github.com/hrvpipeline/hrv-pipeline/data"
)

// scratch holds what the tests share.
var scratch string

func TestMain(m *testing.M) {
	var err error
	if scratch, err = os.MkdirTemp("", "hrv-e2e"); err != nil {
		panic(err)
	}
	defer os.RemoveAll(scratch)
	m.Run()
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// execute runs a command in dir, and returns all that it printed.
func execute(dir string, command ...string) (string, error) {
	cmd := exec.Command(command[0], command[1:]...)
	cmd.Dir = dir
	out, err := cmd.CombinedOutput()
	if err != nil {
		err = fmt.Errorf("%q: %w\n%s", command, err, out)
	}
	return string(out), err
}

func succeed(t *testing.T, dir string, command ...string) string {
	t.Helper()
	out, err := execute(dir, command...)
	must(t, err)
	return out
}

func exitCode(err error) int {
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		return exit.ExitCode()
	}
	return 0
}

// fixture is the program, eight of the demo's recordings, and the tables of an unbroken run on them.
type fixture struct{ program, cohort, reference string }

var built = sync.OnceValues(func() (string, error) {
	program := filepath.Join(scratch, "pipeline")
	_, err := execute("..", "go", "build", "-o", program, "./cmd/pipeline")
	return program, err
})

var prepared = sync.OnceValues(func() (fixture, error) {
	f := fixture{
		cohort:    filepath.Join(scratch, `a "cohort" of $HOME's`),
		reference: filepath.Join(scratch, "reference"),
	}
	var err error
	if f.program, err = built(); err != nil {
		return f, err
	}
	if err := os.CopyFS(f.cohort, data.DemoFiles()); err != nil {
		return f, err
	}
	recordings, err := filepath.Glob(filepath.Join(f.cohort, "synthetic*"))
	for _, name := range append(recordings[8:], filepath.Join(f.cohort, "cohort.csv")) {
		err = errors.Join(err, os.Remove(name))
	}
	if err == nil {
		_, err = execute("", f.run(f.reference)...)
	}
	return f, err
})

func prepare(t *testing.T) fixture {
	t.Helper()
	f, err := prepared()
	must(t, err)
	return f
}

func (f fixture) run(out string) []string { return []string{f.program, "run", f.cohort, "--out", out} }

func (f fixture) sameTables(t *testing.T, dir string) {
	t.Helper()
	want, err := os.ReadDir(filepath.Join(f.reference, "tables"))
	must(t, err)
	got, err := os.ReadDir(filepath.Join(dir, "tables"))
	if err != nil || len(got) != len(want) || len(want) == 0 {
		t.Fatalf("%d files in tables, want %d (%v)", len(got), len(want), err)
	}
	for _, entry := range want {
		a, errA := os.ReadFile(filepath.Join(f.reference, "tables", entry.Name()))
		b, errB := os.ReadFile(filepath.Join(dir, "tables", entry.Name()))
		if errA != nil || errB != nil || !bytes.Equal(a, b) {
			t.Errorf("%s differs from the unbroken run's (%v)", entry.Name(), errors.Join(errA, errB))
		}
	}
}

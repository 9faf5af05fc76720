// Package shareddata finds the public recordings and reference values that
// tests read in place, because they are not part of the repository.
package shareddata

import (
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/hrvpipeline/hrv-pipeline/internal/atomicfile"
)

// Path returns the named file under $HRV_SHARED, by default the folder "shared"
// beside the repository. If the file is absent the test is skipped, or fails
// when HRV_REQUIRE_ALL is set.
func Path(tb testing.TB, name string) string {
	tb.Helper()
	root := os.Getenv("HRV_SHARED")
	if root == "" {
		_, source, _, _ := runtime.Caller(0)
		root = filepath.Join(filepath.Dir(source), "..", "..", "..", "shared")
	}
	path := filepath.Join(root, filepath.FromSlash(name))
	if _, err := os.Stat(path); err != nil {
		Absent(tb, path+" is absent; set HRV_SHARED to the folder that holds data/ and reference/")
	}
	return path
}

// Absent skips a test that lacks something it needs, or fails it when
// HRV_REQUIRE_ALL is set.
func Absent(tb testing.TB, why string) {
	tb.Helper()
	if os.Getenv("HRV_REQUIRE_ALL") != "" {
		tb.Fatal(why)
	}
	tb.Skip(why)
}

// Slow skips a test that takes many seconds, unless HRV_SLOW is set.
func Slow(tb testing.TB) {
	tb.Helper()
	if os.Getenv("HRV_SLOW") == "" {
		tb.Skip("slow; make test-slow runs it")
	}
}

// Publish logs a page of measured figures. When HRV_PUBLISH is set, as by `make
// results`, it also writes it as docs/results/TOPIC.md.
func Publish(tb testing.TB, topic, markdown string) {
	tb.Helper()
	tb.Log("\n" + markdown)
	if os.Getenv("HRV_PUBLISH") == "" {
		return
	}
	gomod, err := exec.Command("go", "env", "GOMOD").Output()
	if err == nil {
		page := strings.TrimSpace(markdown) + "\n\n`make results` writes this page.\n"
		root := filepath.Dir(strings.TrimSpace(string(gomod)))
		err = atomicfile.Write(filepath.Join(root, "docs", "results", topic+".md"), []byte(page))
	}
	if err != nil {
		tb.Fatal(err)
	}
}

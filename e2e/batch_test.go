//go:build unix

package e2e

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

// light is a study of a few seconds' work in all.
var light = []string{"--models", "3", "--fit", "none", "--splits", "1", "--tables", "csv"}

func mustSay(t *testing.T, said string, inOrder ...string) {
	t.Helper()
	rest := said
	for _, want := range inOrder {
		var found bool
		_, rest, found = strings.Cut(rest, want)
		if !found {
			t.Fatalf("no %q in its place in:\n%s", want, said)
		}
	}
}

func TestAnotherBuildReusesNothingAndMergesWithNothing(t *testing.T) {
	program, err := built()
	must(t, err)
	content, err := os.ReadFile(program)
	must(t, err)
	dir := t.TempDir()
	same, other := filepath.Join(dir, "same"), filepath.Join(dir, "other")
	must(t, os.WriteFile(same, content, 0o755))
	must(t, os.WriteFile(other, append(content, 0), 0o755))
	run := func(program string, flags ...string) string {
		return succeed(t, dir, append(append([]string{program, "run", "--demo"}, light...), flags...)...)
	}
	run(program, "--shard", "1/2")
	mustSay(t, run(same, "--shard", "1/2"), "computed 0 units")
	run(other, "--shard", "2/2")
	said, err := execute(dir, program, "merge", "results")
	mustSay(t, said, "mismatched: shard 2/2", "the build")
	if exitCode(err) != 1 {
		t.Errorf("the merge gave %v", err)
	}
	mustSay(t, run(other, "--shard", "1/2"), "and reused 0")
	succeed(t, dir, other, "merge", "results")
}

// A rerun finds the first attempt's report among the artefacts, and merge would take it for a shard.
func TestTheWorkflowInTheManualDownloadsOnlyShards(t *testing.T) {
	page, err := os.ReadFile("../docs/ci.md")
	must(t, err)
	pattern := regexp.MustCompile(`download-artifact@.*\s+with:\s+pattern: (.*)`).FindSubmatch(page)
	uploads := regexp.MustCompile(`(?s)upload-artifact@.*?name: ([^\n]*)`).FindAllSubmatch(page, -1)
	if pattern == nil || len(uploads) != 2 {
		t.Fatalf("found the pattern %q and %d uploads", pattern, len(uploads))
	}
	for i, upload := range uploads {
		if taken, _ := filepath.Match(string(pattern[1]), string(upload[1])); taken != (i == 0) {
			t.Errorf("%s is downloaded: %v", upload[1], taken)
		}
	}
}

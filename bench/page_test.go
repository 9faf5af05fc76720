package main

import (
	"reflect"
	"strings"
	"testing"
)

func TestAPartRewritesOnlyItsOwnSection(t *testing.T) {
	page := withSection("", "Large cohorts", "old\n\n| a |\n")
	page = withSection(page, "Studies on the portable path", "portable\n")
	page = withSection(page, "Studies", "old\n")
	page = withSection(page, "Studies", "new\n")
	want := pageHead + "\n## Studies\n\nnew\n\n## Studies on the portable path\n\nportable\n\n## Large cohorts\n\nold\n\n| a |\n" + pageFooter
	if page != want {
		t.Errorf("got\n%s\nwant\n%s", page, want)
	}
}

func TestResultsOfGoBenchmarksAreRead(t *testing.T) {
	got := parseResults("goos: linux\nBenchmarkFit/seidel-herzel \t 1\t2160000000 ns/op\t 120.5 ms/fit\nBenchmarkFit/ipfm --- FAIL: no data\nPASS\n")
	want := []result{{"BenchmarkFit/seidel-herzel", map[string]float64{"ns/op": 2.16e9, "ms/fit": 120.5}}}
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestTheProjectionContinuesTheLine(t *testing.T) {
	merge := func(n int) largeRun {
		x := float64(n)
		return largeRun{cost{wall: 5 + 0.012*x, megabytes: (1e8 + 40e3*x) / (1 << 20)}, n, n + 50, map[string]float64{"units": 2e5 * x, "tables": 1e5 * x}}
	}
	got := projection(1.8, merge(500), merge(5000))
	for _, want := range []string{"0.20 MB of units, 0.10 MB of Parquet, and 40 kB", "50 CPU hours, 30 GB in 100 thousand files, and a merge of 20 minutes in 4.1 GB"} {
		if !strings.Contains(got, want) {
			t.Errorf("%q lacks %q", got, want)
		}
	}
}

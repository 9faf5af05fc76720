package main

import (
	"context"
	"fmt"
	"log"
	"strconv"
	"strings"
)

// goBenchmarks are those of the packages' tests whose figures the page gives.
var goBenchmarks = []struct{ work, pkg, pattern string }{
	{"A fit at rest, with its uncertainty: the mean over splits of nsr2db", "./stages/fit", "^BenchmarkFit$"},
	{"300 s of `tilt`, with the calcium table or the live cell", "./models/tilt", "^BenchmarkTilt300s$/^(table|cell)$"},
	{"Detecting the beats of 30 minutes at 360 Hz", "./internal/wave", "^BenchmarkHalfHour$"},
	{"Reading a signal of 24 hours and detecting its beats", "./data", "^BenchmarkSignals$/^1440min$"},
}

func (b *bench) fits(ctx context.Context) (string, error) {
	if _, err := recordings(nsr2db.data); err != nil {
		return "", err
	}
	text := "Go's benchmarks on one core. Memory is what the Go runtime asked of the system.\n\n" +
		tableHead(2, "Work", "Benchmark", "Time, ms", "Memory, MB")
	for _, g := range goBenchmarks {
		log.Printf("running %s in %s", g.pattern, g.pkg)
		said, err := output(ctx, ".", "go", "test", "-run", "^$", "-bench", g.pattern, "-benchtime", "0.5s", "-cpu", "1", g.pkg)
		if err != nil {
			return "", err
		}
		results := parseResults(said)
		if len(results) == 0 {
			return "", fmt.Errorf("%s in %s measured nothing:\n%s", g.pattern, g.pkg, said)
		}
		work := g.work
		for _, r := range results {
			ms, perFit := r.values["ms/fit"]
			if !perFit {
				ms = r.values["ns/op"] / 1e6
			}
			memory := ""
			if megabytes, ok := r.values["peak-MB"]; ok {
				memory = figure(megabytes)
			}
			text += row(work, "`"+r.name+"`", figure(ms), memory)
			work = ""
		}
	}
	return text, nil
}

// result is one line of a Go benchmark's output.
type result struct {
	name   string
	values map[string]float64 // by unit
}

// parseResults reads the lines that hold a name, a count of iterations, and pairs of a value and its unit.
func parseResults(said string) (results []result) {
	for line := range strings.Lines(said) {
		fields := strings.Fields(line)
		if len(fields) < 4 || !strings.HasPrefix(fields[0], "Benchmark") {
			continue
		}
		r := result{name: fields[0], values: map[string]float64{}}
		for i := 2; i+1 < len(fields); i += 2 {
			if x, err := strconv.ParseFloat(fields[i], 64); err == nil {
				r.values[fields[i+1]] = x
			}
		}
		if _, timed := r.values["ns/op"]; timed {
			results = append(results, r)
		}
	}
	return results
}

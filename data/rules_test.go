package data

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/hrvpipeline/hrv-pipeline/data/internal/grid"
	"github.com/hrvpipeline/hrv-pipeline/internal/expect"
	"github.com/hrvpipeline/hrv-pipeline/internal/rng"
)

// These helpers serve the tests of single rules, which try each limit from both sides.

// holds fails the test unless a rule applies to a case.
func holds(tb testing.TB, what string, applies bool) {
	tb.Helper()
	if !applies {
		tb.Errorf("the rule should apply to %s", what)
	}
}

// fails fails the test if a rule applies to a case.
func fails(tb testing.TB, what string, applies bool) {
	tb.Helper()
	if applies {
		tb.Errorf("the rule should not apply to %s", what)
	}
}

// wantText compares a value as it prints.
func wantText(tb testing.TB, what string, got any, want string) {
	tb.Helper()
	if text := fmt.Sprint(got); text != want {
		tb.Errorf("%s\n got %s\nwant %s", what, text, want)
	}
}

func list(values ...float64) []float64 { return values }

// cycle repeats a pattern until it has n items.
func cycle[T any](n int, pattern ...T) []T { return slices.Repeat(pattern, n)[:n] }

func generate(n int, value func(i float64) float64) []float64 {
	values := make([]float64, n)
	for i := range values {
		values[i] = value(float64(i))
	}
	return values
}

func ramp(n int, first, step float64) []float64 {
	return generate(n, func(i float64) float64 { return first + i*step })
}

// sine swings by 50 around 800.
func sine(n int, period float64) []float64 {
	return generate(n, func(i float64) float64 { return 800 + 50*math.Sin(2*math.Pi*i/period) })
}

// noise is white, with an SD of 20 around a mean.
func noise(seed uint64, n int, mean float64) []float64 {
	random := rng.New(seed)
	return generate(n, func(float64) float64 { return math.Round(mean + 20*random.Normal()) })
}

// sums are the running sums of the values.
func sums(values []float64) []float64 { return floats.CumSum(make([]float64, len(values)), values) }

// endsS are the times (s) at which intervals (ms) end.
func endsS(rr []float64) []float64 { return scaled(sums(rr), 0.001) }

func plus(a, b []float64) []float64 { return floats.AddTo(make([]float64, len(a)), a, b) }

// with returns values with the one at an index replaced.
func with[T any](values []T, i int, value T) []T {
	values = slices.Clone(values)
	values[i] = value
	return values
}

// csvOf writes columns, each a []float64 or a []string, under a line of headings. NaN is an empty cell.
func csvOf(headings string, columns ...any) string {
	var rows [][]string
	for k, column := range columns {
		cells, isText := column.([]string)
		if !isText {
			for _, x := range column.([]float64) {
				cells = append(cells, strings.TrimPrefix(strconv.FormatFloat(roundLike(x, 0), 'f', -1, 64), "NaN"))
			}
		}
		for i, cell := range cells {
			if i == len(rows) {
				rows = append(rows, make([]string, len(columns)))
			}
			rows[i][k] = cell
		}
	}
	var out strings.Builder
	if headings != "" {
		out.WriteString(headings + "\n")
	}
	for _, row := range rows {
		out.WriteString(strings.Join(row, ",") + "\n")
	}
	return out.String()
}

func tableOf(tb testing.TB, content string) *grid.Table {
	tb.Helper()
	isHeader := beatHeader(Options{})
	t, err := grid.Numbers(grid.Text(content, 0, isHeader), isHeader)
	must(tb, err)
	return t
}

// columnOf is a column of numbers with the role that its heading gives.
func columnOf(heading string, values []float64) *column {
	name := grid.ParseName(heading)
	return &column{Column: &grid.Column{Values: values}, name: name, label: heading, role: roleOf(name), numeric: true}
}

// outcome is what a user would be told of a file: each series with its size and notes, or the refusal.
func outcome(tb testing.TB, content string, o Options) string {
	o.Stdin = strings.NewReader(content)
	cohort, err := Discover(tb.Context(), []string{StdinPath}, o)
	if err != nil {
		return "refused: " + strings.TrimPrefix(err.Error(), "standard input: ")
	}
	var lines []string
	for _, e := range cohort.Entries {
		r, err := e.Read(tb.Context(), o)
		if err != nil {
			lines = append(lines, fmt.Sprintf("%s refused: %v", e.Subject, errors.Unwrap(err)))
			continue
		}
		name := strings.TrimSpace(e.Subject + " " + e.Condition)
		notes := strings.Join(r.Notes, "; ")
		lines = append(lines, fmt.Sprintf("%s: %d rows, %d out; %s", name, r.Series.Len(), r.Series.Invalid(), notes))
	}
	return strings.Join(lines, "\n")
}

// reading is a file, with a phrase that its outcome must hold or, after "!", must lack.
type reading struct {
	name, content, says string
}

func wantReadings(t *testing.T, o Options, cases []reading) {
	t.Helper()
	for _, c := range cases {
		t.Run(c.name, func(t *testing.T) {
			got := outcome(t, c.content, o)
			if phrase, isAbsent := strings.CutPrefix(c.says, "!"); isAbsent {
				expect.Omits(t, got, phrase)
			} else {
				expect.Says(t, got, c.says)
			}
		})
	}
}

// Notes and refusals reach a study's inputs table, so their wording is held here.
func TestWordingOfNotesAndRefusals(t *testing.T) {
	var notes, refused strings.Builder
	for _, c := range layoutCases() {
		first, _, _ := strings.Cut(outcome(t, c.content, Options{}), "\n")
		fmt.Fprintf(&notes, "%s\n\t%s\n", c.name, first)
	}
	for _, c := range refusals {
		fmt.Fprintf(&refused, "%s\n\t%s\n", c.name, outcome(t, c.content, Options{}))
	}
	for _, c := range remedies(t) {
		first, _, _ := strings.Cut(outcome(t, c.content, c.options), "\n")
		fmt.Fprintf(&refused, "%s\n\t%s\n\tthen %s\n", c.advice, outcome(t, c.content, Options{}), first)
	}
	expect.Golden(t, "testdata/notes.txt", notes.String())
	expect.Golden(t, "testdata/refusals.txt", refused.String())
}

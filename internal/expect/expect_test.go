package expect

import (
	"math"
	"path/filepath"
	"testing"
)

func TestNaNPassesNoComparison(t *testing.T) {
	nan := math.NaN()
	if Within(nan, 1, 1) || Within(1, nan, 1) || Within(nan, nan, 1) || Within(1, 2, nan) || Between(nan, 0, 1) {
		t.Error("NaN passed")
	}
	if !Within(1, 1.5, 0.5) || Within(1, 1.6, 0.5) || !Between(1, 0, 1) || Between(2, 0, 1) {
		t.Error("a limit is misplaced")
	}
}

// failures counts what a comparison reports.
type failures int

func (*failures) Helper()                 {}
func (f *failures) Errorf(string, ...any) { *f++ }

func TestACellIsFoundByItsRowAndColumn(t *testing.T) {
	const page = "| model | SDNN |\n| --- | --: |\n| a | 1 |\n\n| model | RMSSD | n |\n| --- | --: | --: |\n| a | 2 |  |\n| b | 3 | 4 |\n"
	for _, c := range []struct {
		row, column, cell string
		want              failures
	}{
		{"a", "SDNN", "1", 0},
		{"a", "RMSSD", "2", 0},
		{"a", "n", "", 0},
		{"b", "RMSSD", "2", 1},
		{"b", "SDNN", "3", 1},
	} {
		var got failures
		Cell(&got, page, []string{c.row}, c.column, c.cell)
		if got != c.want {
			t.Errorf("%+v fails %d times", c, got)
		}
	}
}

func TestAGoldenTextMustBeWhole(t *testing.T) {
	t.Setenv("HRV_UPDATE", "")
	path := filepath.Join(t.TempDir(), "page.md")
	if err := writeFile(path, "one\ntwo\n"); err != nil {
		t.Fatal(err)
	}
	for text, want := range map[string]failures{"one\ntwo\n": 0, "one\n": 1, "one\ntwo\nthree\n": 1, "one\n2\n": 1} {
		var got failures
		Golden(&got, path, text)
		if got != want {
			t.Errorf("%q fails %d times, want %d", text, got, want)
		}
	}
}

package table_test

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/hrvpipeline/hrv-pipeline/internal/expect"
	"github.com/hrvpipeline/hrv-pipeline/reports/table"
)

func TestNumbersAreWrittenWithoutAnExponentWhereThatIsShort(t *testing.T) {
	exact := func(x float64) string { return table.Floats("", []float64{x}).Exact(0) }
	for _, c := range [][2]string{
		{exact(0), "0"}, {exact(1e-6), "0.000001"}, {exact(-9e-7), "-9e-07"}, {exact(9e14), "900000000000000"}, {exact(1e15), "1e+15"},
		{table.Round(0, 3), "0"}, {table.Round(99.94, 3), "99.9"}, {table.Round(999.6, 3), "1000"}, {table.Round(-12345.6, 3), "-12346"},
		{table.Round(1.234e15, 3), "1.23e+15"}, {table.Round(math.Inf(1), 3), "-"},
	} {
		if c[0] != c[1] {
			t.Errorf("got %s, want %s", c[0], c[1])
		}
	}
}

func TestAColumnsNumber(t *testing.T) {
	got := table.Build("t", []int{0, 7},
		table.IntOrNull("n", func(n int) (int, bool) { return n, n > 0 }),
		table.FloatOrNull("x", func(n int) (float64, bool) { return 0.5, n > 0 }),
		table.Text("s", strconv.Itoa))
	var numbers []float64
	for _, c := range got.Columns {
		numbers = append(numbers, c.Number(0), c.Number(1))
	}
	x, found := got.Column("x")
	first, _ := got.Column("n")
	_, absent := got.Column("y")
	expect.Says(t, fmt.Sprintln(numbers, got.Names(), x.Name, first.Name, found, absent, table.Table{}.Len()),
		"[NaN 7 NaN 0.5 NaN NaN] [n x s] x n true false 0\n")
	expect.Says(t, fmt.Sprint(got.With(x).Check()), `table t has two columns named "x"`)
	got.Columns[1].Floats = nil
	expect.Says(t, fmt.Sprint(got.Check()), `table t has 2 rows, but its column "x" has 0`)
}

func TestALongTableIsWrittenWhole(t *testing.T) {
	texts := slices.Repeat([]string{"", " padded", "\xff"}, 6000)
	var out strings.Builder
	err := table.Table{}.With(table.Texts("a", texts)).WriteCSVRows(&out)
	if err != nil || out.String() != strings.Repeat("\"\"\n\" padded\"\n\uFFFD\n", 6000) {
		t.Errorf("got %.40q, %d bytes in all (%v)", out.String(), out.Len(), err)
	}
}

func TestPrintableAndParseFormat(t *testing.T) {
	expect.Says(t, table.Printable("a\u061c\u2028\xffé"), `a\u061c\u2028`+"\uFFFDé")
	format, _ := table.ParseFormat("JSON")
	_, err := table.ParseFormat("xml")
	expect.Says(t, fmt.Sprint(format, " ", err), `json there is no format "xml"`)
}

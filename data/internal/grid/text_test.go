package grid

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
)

// namesRR is the tests' isHeader.
func namesRR(cells []string) bool {
	return slices.ContainsFunc(cells, func(cell string) bool { return ParseName(cell).Key() == "rr" })
}

// rowsOf writes each row as its line and its cells, with a # for a comment, and then any error.
func rowsOf(sheet Sheet) string {
	var rows []string
	err := sheet.Walk(func(row Row) bool {
		mark := ":"
		if row.Comment {
			mark = "#"
		}
		rows = append(rows, fmt.Sprint(row.Line, mark, strings.Join(row.Cells, "|")))
		return true
	})
	return strings.TrimSpace(strings.Join(rows, " ") + " " + errorText(err))
}

// lines makes n lines from their numbers, which start at 0.
func lines(n int, line func(i int) string) string {
	var text strings.Builder
	for i := range n {
		text.WriteString(line(i) + "\n")
	}
	return text.String()
}

func repeat(n int, line string) string { return strings.Repeat(line+"\n", n) }

func TestRowsAreCutAtTheirSeparator(t *testing.T) {
	for _, c := range []struct {
		separator  byte
		text, want string
	}{
		{',', "a, b ,,c,,\n\n1", "1:a|b||c 3:1"},
		{',', "# a,b\n%c\n//\n#N/A,1\n#N/A\n\"# d, e\"\n\"# f\",1", "1#a|b 2#c 3# 4:#N/A|1 5:#N/A 6# d, e 7:# f|1"},
		{';', ` "a;b" ;"c""d";e"f;""` + "\n1", `1:a;b|c"d|e"f 2:1`},
		{',', "\"a\nb\",1\n2", "1:a\nb|1 3:2"},
		{',', "1\n\"a\n2", "1:1 line 2: a quotation mark is never closed"},
		{',', "\"a\n2\n\"b", "line 1: a quotation mark is not closed until line 3, in the middle of a cell"},
		{spaces, "RR  (ms)\tT [s] ms\n812 ms 1 S\n\t\"a b\"\t1 2", "1:RR (ms)|T [s] ms 2:812 ms|1|S 3:a b|1|2"},
		{spaces, "ms s (a", "1:ms|s|(a"},
		{oneColumn, "812,;\n\"790\",,\n\"\"\nrr\n\"\"\n1", "1:812 2:790 3:NA 4:rr 6:1"},
		{oneColumn, "812\nNA\n# a\n\"\"", "1:812 2:NA 3#a 4:NA"},
		{oneColumn, "812 cough\n790", "1:812|cough 2:790"},
		{oneColumn, "900\n301 a\n902 b\n300 c", "1:900 2:301|a 3:902|b 4:300 c"},
		{oneColumn, "300\n900 a", "1:300 2:900 a"},
		{oneColumn, "812\n10\tcough", "1:812 2:10|cough"},
		{oneColumn, "10\tminutes\n812", "1:10\tminutes 2:812"},
		{oneColumn, "80.5\n100 a\n80.5\n101 b\n80.5\n90.5 c", "1:80.5 2:100 a 3:80.5 4:101|b 5:80.5 6:90.5|c"},
		{oneColumn, "812\n8,1,2\ta", "1:812 2:8,1,2\ta"},
		{oneColumn, "1\n" + strings.Repeat("1", MaxLine+1),
			"1:1 line 2 is longer than the limit of 1 MiB; put one beat on each line"},
	} {
		if got := rowsOf(Separated(c.text, c.separator)); got != c.want {
			t.Errorf("%.80q gives %.80q, want %q", c.text, got, c.want)
		}
	}
	for text, want := range map[string]string{
		"sep=;\n1,5;2":           "2:1,5|2",
		"\"SEP=|\"\n1;5|2":       "2:1;5|2",
		"sep=\n1;2\n3;4":         "1:sep= 2:1|2 3:3|4",
		"812\n\"\"\n\n\"\"\n \n": "1:812",
	} {
		if got := rowsOf(Text(text, 0, namesRR)); got != want {
			t.Errorf("%q gives %q, want %q", text, got, want)
		}
	}
}

func TestTheSeparatorIsFound(t *testing.T) {
	for text, want := range map[string]byte{
		"":                                      oneColumn,
		"A; title\n812\n790\n801":               oneColumn,
		"1\t812;a\n2\t790;b":                    '\t',
		"0,8;812\n1,6;790":                      ';',
		"\"a;b\"|812\n\"a;b\"|790":              '|',
		"rr,note\n812,a;b\n790,c;d":             ',',
		"x,note\n812,a;b\n790,c;d":              ';',
		"rr,a;b\n812,a;b\n790,c;d":              ';',
		"rr, note\n812,a;b\n790,c;d":            ';',
		"0,8 812 N\n1,6 790 N":                  spaces,
		"812 N\n790 N":                          spaces,
		"812 a b\n790 a b":                      oneColumn,
		"812 ms\n790 ms":                        oneColumn,
		"1 012\n1 090":                          oneColumn,
		"2020-01-02 1:30\n2020-01-02 1:31":      oneColumn,
		"1, 812\n2, 790":                        ',',
		"1 ,812\n2 ,790":                        ',',
		"812 a,b\n790 c,d":                      ',',
		"t,rr\n0,8 812\n1,6 790":                ',',
		"812,N\n790,N":                          ',',
		"812,\n790,\n# a,b\n# a,b\n,,\n,,":      oneColumn,
		"rr;note\n812\n790":                     ';',
		"rr\tnote\n812\n790":                    '\t',
		"rr,note\n812\n790":                     ',',
		"rr,ms\n812\n790":                       oneColumn,
		"rr,2\n812\n790":                        oneColumn,
		"rr;note\nnone\nyet":                    oneColumn,
		repeat(10, "812;1") + repeat(30, "812"): ';',
		repeat(9, "812;1") + repeat(30, "812"):  oneColumn,
		repeat(11, "812;a") + repeat(30, "812"): oneColumn,
		repeat(10, "0.8,0.8") + "a,b\n" + repeat(30, "0.8"):     ',',
		repeat(9, "0.8,0.8") + "a,b\nc,d\n" + repeat(30, "0.8"): oneColumn,
		repeat(10, "0.8,0.8") + repeat(30, "0.8"):               oneColumn,
		repeat(11, "812,5") + repeat(30, "812"):                 oneColumn,
		repeat(11, ",812") + repeat(30, "812"):                  ',',
		repeat(headRows, "812") + repeat(900, "1;a"):            oneColumn,
	} {
		if got := findSeparator(text, 0, namesRR); got != want {
			t.Errorf("%.60q has the separator %q, want %q", text, got, want)
		}
	}
}

func TestWhetherACommaPartsTwoNumbers(t *testing.T) {
	// pairs makes n lines whose two parts run through the given values.
	pairs := func(n int, left, right []float64) string {
		return lines(n, func(i int) string { return fmt.Sprintf("%g,%g", left[i%len(left)], right[i%len(right)]) })
	}
	// counting makes n values in equal steps.
	counting := func(n int, first, step float64) []float64 {
		return floats.Span(make([]float64, n), first, first+step*float64(n-1))
	}
	type values = []float64
	intervals := values{812, 790}
	nine := values{250, 999, 300, 310, 320, 330, 340, 350, 360}
	for _, c := range []struct {
		name     string
		two, one string // on the two sides of a limit
	}{
		{"two commas", "1,812,790\n1,801,805", "1,812\n1,801"},
		{"no leading zero", ",812\n,790", "0,812\n0,790"},
		{"headings", "a,b\n1,812\n1,790", "a, b\n1,812\n1,790"},
		{"known headings", "a, rr\n1,812\n1,790", "rr,(ms)\n1,812\n1,790"},
		{"a padded part", "1,812\n2,0\n3,0.5", "1,812\n2,01\n3,790"},
		{"a single line", "1,812\n2,790", "0.5,812"},
		{"a clock from zero", "0.9,5\n0.5,5", "1.1,5\n1.05,5"},
		{"a clock", "1.5,5\n9.25,5", "1,5\n9,5"},
		{"enough readings", pairs(10, intervals, values{30, 250}), pairs(9, intervals, values{30, 250})},
		{"low readings", pairs(10, intervals, values{30, 80}), pairs(10, intervals, values{29, 80})},
		{"high readings", pairs(10, intervals, values{80, 250}), pairs(10, intervals, values{80, 251})},
		{"readings that vary", pairs(10, values{2.5, 1.5}, values{75, 76}), pairs(10, intervals, values{75})},
		{"readings after intervals", pairs(10, values{812, 100}, values{75, 76}), pairs(10, values{812, 99}, values{75, 76})},
		{"yes or no", pairs(10, intervals, values{1, 0}), pairs(10, intervals, values{2, 0})},
		{"distinct intervals", pairs(9, intervals, nine), pairs(9, intervals, nine[:8])},
		{"short intervals", pairs(10, intervals, nine), pairs(10, intervals, append(values{249, 370}, nine[2:]...))},
		{"long intervals", pairs(10, intervals, nine), pairs(10, intervals, append(values{1000}, nine...))},
		{"intervals after a key", pairs(9, values{10}, nine), pairs(9, values{9}, nine)},
		{"a rising part", pairs(10, values{1}, counting(10, 1, 1)), pairs(9, values{1}, counting(10, 1, 1))},
		{"a count of the rows", pairs(4, values{5, 6, 7, 8}, intervals), pairs(4, values{5, 6, 6, 8}, intervals)},
		{"a sum that falls short", "0,5\n100,81", "0,5\n100,80"},
		{"a sum that runs over", "0,5\n100,124", "0,5\n100,125"},
		{"a sum in seconds", pairs(21, counting(21, 0, 2), values{2000}), pairs(20, counting(20, 0, 2), values{2000})},
	} {
		for text, want := range map[string]bool{c.two: true, c.one: false} {
			if got := (sample{firstLines(text), 0, namesRR}).commasPartNumbers(); got != want {
				t.Errorf("%s: %q are two numbers: %t", c.name, text, got)
			}
		}
	}
	for _, c := range []struct {
		text    string
		decimal Decimal
		want    byte
	}{
		{"1,812\n2,790", 0, ','},
		{"1,812\n2,790", Comma, oneColumn},
		{"1,812\n3,790", Point, ','},
		{"10,812\n3,790", Point, ','},
		{"10,812\n3,790", 0, oneColumn},
		{"9,812\n3,790", Point, oneColumn},
	} {
		if got := findSeparator(c.text, c.decimal, namesRR); got != c.want {
			t.Errorf("%q with the decimal mark %q has the separator %q", c.text, c.decimal, got)
		}
	}
}

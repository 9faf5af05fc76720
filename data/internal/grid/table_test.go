package grid

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"
	"testing"

	"github.com/hrvpipeline/hrv-pipeline/internal/expect"
)

// describe writes a table's columns, its rows as line:cells, and its notes or its error. A column
// is its heading, its unit, and # if it holds numbers. Of many rows it gives the first and the last.
func describe(table *Table, err error) string {
	if err != nil {
		return err.Error()
	}
	var columns, rows []string
	for i, name := range table.Names {
		column := name.Text
		if name.Unit != "" {
			column += "/" + name.Unit
		}
		if table.Numeric[i] {
			column += "#"
		}
		columns = append(columns, column)
	}
	notes, err := table.Each(context.Background(), func(row Row) error {
		rows = append(rows, fmt.Sprint(row.Line, ":", strings.Join(row.Cells, "|")))
		return nil
	})
	if err != nil {
		return err.Error()
	}
	if len(rows) > 4 {
		rows = []string{rows[0], "...", rows[len(rows)-1]}
	}
	parts := []string{strings.Join(columns, "|"), strings.Join(rows, " ")}
	return strings.Join(append(parts, notes...), "; ")
}

func numbersIn(text string) (*Table, error) { return Numbers(Separated(text, ','), namesRR) }

func skipped(n int, from string) string {
	return fmt.Sprintf("; skipped %d line(s) above the data, from %q", n, from)
}

func TestWhereATableOfNumbersStarts(t *testing.T) {
	const two = "1,812\n2,790\n"
	ages := func(n int) string { return repeat(n, "Age,64") }
	for text, want := range map[string]string{
		"":                                ErrNoTable.Error(),
		"only\nwords":                     ErrNoTable.Error(),
		"812\nrr":                         "#; 1:812; skipped the summary from line 2 on (\"rr\")",
		two:                               "#|#; 1:1|812 2:2|790",
		"Title\n" + two:                   "#|#; 2:1|812 3:2|790" + skipped(1, "Title"),
		"Title\na,b\n" + two:              "a#|b#; 3:1|812 4:2|790" + skipped(1, "Title"),
		"a,b\ns,ms\n" + two + two:         "a/s#|b/ms#; 3:1|812 4:2|790 5:1|812 6:2|790",
		"s,ms\n" + two:                    "s/s#|ms/ms#; 2:1|812 3:2|790",
		"==,==\n" + two:                   "#|#; 2:1|812 3:2|790" + skipped(1, "== =="),
		"a,b\n1,2,3\n4,5,6":               "#|#|#; 2:1|2|3 3:4|5|6" + skipped(1, "a b"),
		"t,rr\n-,-\n" + two:               "t#|rr#; 3:1|812 4:2|790" + skipped(1, "- -"),
		"rr\n-\n812":                      "rr#; 3:812" + skipped(1, "-"),
		"t,rr\nNA,NA\n" + two:             "t#|rr#; 2:NA|NA 3:1|812 4:2|790",
		"t,rr\n1,8l2\n" + two:             "t#|rr#; 2:1|8l2 3:1|812 4:2|790",
		"t,rr\nRange=,5\n" + two:          "t#|rr#; 3:1|812 4:2|790" + skipped(1, "Range= 5"),
		"t,rr\nPose: up\n" + two:          "t#|rr#; 3:1|812 4:2|790" + skipped(1, "Pose: up"),
		"t,rr\n___,___\n" + two:           "t#|rr#; 3:1|812 4:2|790" + skipped(1, "___ ___"),
		"t,rr\nrr,ms\n" + two + two:       "t#|rr/ms#; 3:1|812 4:2|790 5:1|812 6:2|790",
		"rr,x\nt,rr\n" + two + two:        "t#|rr#; 3:1|812 4:2|790 5:1|812 6:2|790" + skipped(1, "rr x"),
		"rr\n10:30:00\n812\n790":          "rr#; 3:812 4:790" + skipped(1, "10:30:00"),
		"10:30:00\n812\n790":              "#; 2:812 3:790" + skipped(1, "10:30:00"),
		"10:30:00\nNA\n10:30:02":          "#; 1:10:30:00 2:NA 3:10:30:02",
		"# t,rr\n" + two:                  "t#|rr#; 2:1|812 3:2|790",
		"# t,rr\n# t,x\n" + two:           "#|#; 3:1|812 4:2|790",
		"# rr\n" + two:                    "#|#; 2:1|812 3:2|790",
		"rr\n" + two + "3,801":            "#|#; 2:1|812 3:2|790 4:3|801" + skipped(1, "rr"),
		"t,rr\n1,1,812\n2,2,790\n3,3,801": "#|t#|rr#; 2:1|1|812 3:2|2|790 4:3|3|801",
		"t,rr\n1,1,812\n2,2,790\n4,3,801": "line 2 has 3 cells, but the table has 2 columns; " +
			"a decimal comma between commas must be quoted",
		// Headings that are numbers are whole, rise, and are unlike what is below.
		"1,2\n812,790\n801,805":     "1#|2#; 2:812|790 3:801|805",
		"0,499\n812,800\n801,805":   "0#|499#; 2:812|800 3:801|805",
		"0,501\n812,800\n801,805":   "#|#; 1:0|501 2:812|800 3:801|805",
		"2,2\n812,790\n801,805":     "#|#; 1:2|2 2:812|790 3:801|805",
		"1,2.5\n812,790\n801,805":   "#|#; 1:1|2.5 2:812|790 3:801|805",
		"1,2\n812,790\n801,8":       "#|#; 1:1|2 2:812|790 3:801|8",
		"1,2\n812,790":              "#|#; 1:1|2 2:812|790",
		"1\n812\n790":               "#; 1:1 2:812 3:790",
		"1,2,3,4\n9,9,3,4\n9,9,3,4": "#|#|#|#; 1:1|2|3|4 2:9|9|3|4 3:9|9|3|4",
		// Labelled numbers may stand above the headings, but only so many.
		ages(30) + "id,rr\n" + repeat(40, "a,812"):      "id|rr#; 32:a|812 ... 71:a|812" + skipped(30, "Age 64"),
		ages(31) + "id,rr\n" + repeat(40, "a,812"):      "|#; 1:Age|64 ... 72:a|812",
		repeat(9, "1e3;2") + "rr\n" + repeat(30, "812"): "rr#; 11:812 ... 40:812" + skipped(9, "1e3;2"),
		repeat(10, "1x;2") + "rr\n" + repeat(30, "812"): "rr#; 12:812 ... 41:812" + skipped(10, "1x;2"),
		"Title\n" + repeat(10, "1e3;2E3") + "rr\n" + repeat(30, "812"): "the numbers from line 2 on are not laid out like " +
			"those from line 13 on; give all rows the same columns",
	} {
		if got := describe(numbersIn(text)); got != want {
			t.Errorf("%.60q\n got: %s\nwant: %s", text, got, want)
		}
	}
}

func TestWhichColumnsHoldNumbers(t *testing.T) {
	for text, want := range map[string]string{
		repeat(4, "1,a") + "1,2\n1,2\n1,a\n1,a":  "[true true]",
		repeat(4, "1,2") + "1,2\n1,NA\n1,a\n1,a": "[true false]",
		repeat(4, "1,NA,1:30"):                   "[true false true]",
		repeat(9, "1") + "1,2":                   "[true true]",
		repeat(11, "1") + "1,2":                  "[true]",
		repeat(10, "1,,2") + repeat(30, "1"):     "[true false true]",
		repeat(9, "1,,2") + repeat(30, "1"):      "[true]",
		repeat(10, "1,a,2") + repeat(30, "1"):    "[true]",
		repeat(10, "1,2") + repeat(30, "a,b,c"):  "[true true]",
		repeat(6, "1") + "a\n" + repeat(5, "a"):  "[true]",
		"1,a remark\n" + repeat(9, "1"):          "[true false]",
	} {
		table, err := numbersIn(text)
		if err != nil || fmt.Sprint(table.Numeric) != want {
			t.Errorf("%.60q: %+v, %v", text, table, err)
		}
	}
}

func TestAFooterFollowsTheLastRunOfTenValues(t *testing.T) {
	for text, want := range map[string]int{
		repeat(10, ",1") + "a\n":                        10,
		repeat(9, "1") + "a\n":                          10,
		repeat(10, "1") + "a\n" + repeat(9, "1") + "a":  10,
		repeat(10, "1") + "a\n" + repeat(10, "1") + "a": 21,
	} {
		rows, _ := Separated(text, ',').head()
		if got := len(withoutFooter(rows)); got != want {
			t.Errorf("of %q, %d rows are kept", text, got)
		}
	}
}

func TestARowOfUnitsDescribesTheColumns(t *testing.T) {
	table, err := numbersIn("t,rr (ms),ecg,flow\nsec,s/256,mV,(l/h),more\n" + repeat(4, "1,2,3,4"))
	if err != nil {
		t.Fatal(err)
	}
	expect.Says(t, fmt.Sprint(table.Names),
		"[{t [t] s 0 false} {rr (ms) [rr] samples 256 false} {ecg [ecg]  0 true} {flow [flow]  0 true}]")
	for cells, want := range map[string]bool{
		"ms|sixteen letters!": true, "ms|seventeen letters": false, "ms|no.": false, "ms|5": false, "rr ms": false,
	} {
		if isUnitsRow(Row{Cells: strings.Split(cells, "|")}) != want {
			t.Errorf("%s are units: %t", cells, !want)
		}
	}
}

func TestWhatLiesBetweenAndBelowTheRows(t *testing.T) {
	const (
		list    = "rr\n812\n790\n801\n"
		listed  = "rr#; 2:812 3:790 4:801"
		table   = "id,t,rr\na,1,812\na,2,790\na,3,801\n"
		tabled  = "id|t#|rr#; 2:a|1|812 3:a|2|790 4:a|3|801"
		numbers = "t,x,rr\n1,1,812\n2,2,790\n3,3,801\n"
		counted = "t#|x#|rr#; 2:1|1|812 3:2|2|790 4:3|3|801"
	)
	summary := func(row string) string { return fmt.Sprintf("; skipped the summary from line 5 on (%q)", row) }
	for text, want := range map[string]string{
		list + "Mean: 801\nthe end": listed + summary("Mean: 801"),
		list + "=====":              listed + summary("====="),
		list + "80l":                listed + " 5:80l",
		list + "~801":               listed + " 5:~801",
		list + "NA":                 listed + " 5:NA",
		list + "v2":                 listed + summary("v2"),
		list + "oops\n805":          "rr#; 2:812 ... 6:805",
		list + "Average\n805":       `line 5: the summary row "Average" has more data below it; remove it`,
		list + "SD: 11\n805":        `line 5: the summary row "SD: 11" has more data below it; remove it`,
		list + "max\n805":           `line 5: the summary row "max" has more data below it; remove it`,
		list + "\n\n805":            listed + " 7:805; skipped empty lines in 1 place(s); write NA where a value is missing",
		list + "# a\n#\n805":        listed + " 7:805; skipped 1 comment line(s) among the rows",
		table + "a,4,805,cough\n" + repeat(9, "a,5,805"): "id|t#|rr#; 2:a|1|812 ... 14:a|5|805; 1 row(s) have a remark beside them",
		"rr\noops\n# 1\n" + repeat(3, "812"):             "rr#; 2:oops 4:812 5:812 6:812; skipped 1 comment line(s) among the rows",
		table + "\na,4,805":                              tabled + " 6:a|4|805",
		table + "Total,6,2403":                           tabled + summary("Total 6 2403"),
		table + "Total,x,2403":                           tabled + " 5:Total|x|2403",
		table + "Max,4,805":                              tabled + " 5:Max|4|805",
		table + "the end":                                tabled + summary("the end"),
		table + ",,note":                                 tabled + summary("  note"),
		table + ",,,note":                                tabled + summary("   note"),
		numbers + "x,4,805":                              counted + " 5:x|4|805",
		numbers + "x,,805":                               counted + summary("x  805"),
		numbers + "x,4":                                  counted + summary("x 4"),
		numbers + "x,y,805":                              counted + summary("x y 805"),
		"t,rr\n1,812\n2,790\n3,801\nx,805":               "t#|rr#; 2:1|812 3:2|790 4:3|801" + summary("x 805"),
	} {
		if got := describe(numbersIn(text)); got != want {
			t.Errorf("%q\n got: %s\nwant: %s", text, got, want)
		}
	}
}

func TestAWalkEndsAtAnErrorOrWhenCancelled(t *testing.T) {
	table, _ := numbersIn(repeat(5000, "812") + "1,2")
	_, err := table.Each(t.Context(), func(Row) error { return io.EOF })
	expect.Says(t, errorText(err), "line 1: EOF")

	table.Spill = true
	expect.Says(t, describe(table, nil), "#; 1:812 ... 5001:1|2")
	expect.Omits(t, describe(table, nil), "remark")

	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := table.Each(ctx, func(Row) error { return nil }); !errors.Is(err, context.Canceled) {
		t.Errorf("a cancelled walk gives %v", err)
	}
}

func TestHeadedAndPlainTables(t *testing.T) {
	for text, want := range map[string]string{
		"Title\n# rr\nid,rr\n,ms\na,812": "id|rr; 5:a|812" + skipped(1, "Title"),
		"# id,rr\na,812\nthe end":        "id|rr; 2:a|812 3:the end",
		"rr":                             "rr; ",
		"rr\nTotal":                      `line 2: the summary row "Total" has more data below it; remove it`,
		"rr\n812,a":                      "line 2 has 2 cells, but the table has 1 columns; a decimal comma between commas must be quoted",
		"id\na":                          ErrNoTable.Error(),
	} {
		if got := describe(Headed(Separated(text, ','), namesRR)); got != want {
			t.Errorf("headed %q\n got: %s\nwant: %s", text, got, want)
		}
	}
	for text, want := range map[string]string{
		"NA,NA\n1":               "#|#; 1:NA|NA 2:1",
		"# 1,2,3\na,b\n1,2,note": "#|#; 3:1|2|note; 1 row(s) have a remark beside them",
		"a,b":                    ErrNoTable.Error(),
	} {
		if got := describe(Plain(Separated(text, ','))); got != want {
			t.Errorf("plain %q\n got: %s\nwant: %s", text, got, want)
		}
	}
}

func TestRowsThatAreVectorsBecomeColumns(t *testing.T) {
	vector := func(name string, n int) string { return name + strings.Repeat("812,", n-1) + "790\n" }
	headings := func(n int) string { return strings.Repeat("a,", n) + "\n" }
	for _, c := range []struct{ along, not string }{
		{vector("", 8), vector("", 7)},
		{vector("rr,x,", 8), vector("rr,x1,", 8)},
		{vector(",", 8), vector(",", 7)},
		{"Title\n" + vector("", 8) + "# end", vector("", 8) + "the end"},
		{"# 1\n" + vector("", 8), "1\n" + vector("", 8)},
		{vector("", 8), vector("1,a,", 8)},
		{vector("", 20) + vector("", 8), vector("", 19) + vector("", 19)},
		{headings(7) + vector("", 30), headings(8) + vector("", 30)},
		{headings(8) + vector("rr,", 20), headings(8) + vector("rr,", 19)},
		{strings.Repeat(vector("", 20), 19), strings.Repeat(vector("", 20), 20)},
		{strings.Repeat(vector("a,", 20), 21), vector("", 20) + strings.Repeat(vector("a,", 20), 20)},
		{strings.Repeat(vector("a,", 20), headRows-1), strings.Repeat(vector("a,", 20), headRows)},
	} {
		for text, want := range map[string]bool{c.along: true, c.not: false} {
			if table, err := numbersIn(text); err != nil || table.Along != want {
				t.Errorf("%.70q is transposed: %t, %v", text, !want, err)
			}
		}
	}
	table, err := numbersIn("Title\n# a remark\n" + vector("rr,ms,", 20) + vector("t,", 8) + "# end")
	want := "rr ms/ms#|t#; 3:812|812 ... 3:790|" + skipped(2, "Title")
	if got := describe(table.In(Sheet{}), err); got != want || table.Lines() != 20 || len(table.Head) != 20 {
		t.Errorf("%s, in %d lines", got, table.Lines())
	}
	expect.Says(t, fmt.Sprintf("%q", table.Preamble()), `["Title" "a remark"]`)
}

func TestWhatATableSaysOfItself(t *testing.T) {
	table, _ := numbersIn("A title\n# 250 Hz\n#\nt,RR (ms),rr (s),,pulse\n" + repeat(3, "1,2,3,4,5"))
	expect.Says(t, fmt.Sprintf("%q", table.Preamble()), `["A title" "250 Hz"]`)
	expect.Says(t, fmt.Sprintf("%s, %s, %d lines", table.Label(0), table.Label(3), table.Lines()), `column "t", column 4, 8 lines`)
	for typed, want := range map[string]string{
		"T": "0", "rr_s": "2", "1": "0", "5": "4",
		"rr": `columns 2 and 3 are both named "rr"; give the number instead`,
		"6":  `there is no column "6" among "t", "RR (ms)", "rr (s)", "pulse"`,
		"0":  `there is no column "0" among "t", "RR (ms)", "rr (s)", "pulse"`,
	} {
		i, err := table.Find(typed)
		if got := cmp.Or(errorText(err), strconv.Itoa(i)); got != want {
			t.Errorf("%q finds %s", typed, got)
		}
	}

	bare, _ := numbersIn("1,2")
	_, err := bare.Find("rr")
	expect.Says(t, errorText(err), "the columns have no names, so give a number from 1 to 2")
	expect.Says(t, describe(bare.Widened(3).In(Separated("4,5,6", ',')), nil), "#|#|#; 1:4|5|6")

	commented, _ := numbersIn("# t,rr\n1,2")
	if lines := commented.Preamble(); lines != nil {
		t.Errorf("the headings are in the preamble %q", lines)
	}
	for text, want := range map[string]Decimal{"1;1.234;0,5": Comma, "1;1,234": 0, "1,2,N": Point} {
		if table, _ := Plain(Text(text, 0, namesRR)); table.DecimalMark() != want {
			t.Errorf("%q has the decimal mark %q", text, table.DecimalMark())
		}
	}
}

package data

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/expect"
)

// cellsOf spells a column as runs, such as "a*20 _*3 b". An underscore is an empty cell.
func cellsOf(runs string) (cells []string) {
	for run := range strings.FieldsSeq(runs) {
		value, times, _ := strings.Cut(run, "*")
		n, _ := strconv.Atoi(cmp.Or(times, "1"))
		cells = append(cells, cycle(n, strings.TrimPrefix(value, "_"))...)
	}
	return cells
}

// statsOf sums up such a column, in a table with no clock.
func statsOf(runs string) *columnStats {
	s := &columnStats{levels: map[string]*level{}, highest: nan}
	for _, cell := range cellsOf(runs) {
		s.add(cell, &rowContext{})
	}
	s.endBlock()
	return s
}

// levels spells n different numbers, each for so many rows.
func levels(n, rows int) (runs string) {
	for i := range n {
		runs += fmt.Sprintf("%d*%d ", 100+i, rows)
	}
	return runs
}

func TestStatisticsOfAColumn(t *testing.T) {
	s := statsOf("_*12 2*9 NA 7.5*9 _*9 2")
	got := fmt.Sprint(s.rows, s.filled, s.blocks, s.fullBlocks, s.clockJumps, s.highest, s.commonest())
	wantText(t, "rows, filled, blocks, full blocks, jumps, highest and commonest", got, "41 19 3 2 2 7.52")
	holds(t, "ten empty rows", statsOf("a _*10 a").hasLongBlank)
	fails(t, "twice nine empty rows", statsOf("a _*9 a _*9").hasLongBlank)
	holds(t, "64 values", statsOf(levels(64, 1)).hasFewLevels())
	fails(t, "65 values", statsOf(levels(65, 1)+"100").hasFewLevels())
	wantText(t, "the first of two commonest", statsOf("b a b a c").commonest(), "a")
	holds(t, "values in first rows", statsOf("a _ a _").fillsOnlyFirstRows())
	fails(t, "too few empty rows", statsOf("a _ b").fillsOnlyFirstRows())
	fails(t, "an empty first row", statsOf("_ a _ b _").fillsOnlyFirstRows())
	fails(t, "a repeat", statsOf("a a _*9").fillsOnlyFirstRows())
	for cell, want := range map[string]bool{"NA": true, "": true, "none": false, "None": false, "?": false, "a": false} {
		wantText(t, "blank "+cell, isBlankKey(cell), fmt.Sprint(want))
	}
	fails(t, "a pause of 9.9 steps", (&rowContext{previousTime: "100", time: "119.8", usualStep: 2}).clockJumps())
	holds(t, "a pause of 10.1 steps", (&rowContext{previousTime: "100", time: "120.2", usualStep: 2}).clockJumps())
	holds(t, "a restart", (&rowContext{previousTime: "100", time: "0", usualStep: 2}).clockJumps())

	var change meanChange
	change.add(0.9, 1)
	change.add(1000, 100) // counts as 0.3
	change.add(0, 800)
	change.add(800, nan)
	expect.Near(t, "the mean change", change.mean(), 0.2, 1e-12)
}

func TestWhichColumnsAreKeys(t *testing.T) {
	for _, c := range []struct {
		heading, runs string
		want          bool
	}{
		{"session", "1 2 3", true},
		{"x", "1*20 2*20", true},
		{"x", "1*20 2*19", false},
		{"x", "1*40", false},
		{"x", "a*10 b*10", true},
		{"x", "a*10 b*9", false},
		{"x", "a _*30 b _*30", false},
		{"x", "1 _*30 2 _*30", false},
		{"x", "1*50 2 1*50", false},
		{"x", "1*50 2*10 1*50 2", true},
		{"x", "1*50 2*9 1*50 2", false},
		{"x", "1*50 2", true},
		{"x", levels(70, 20), true},
		{"x", "1.5*20 2.5*20", true},
		{"battery", "1*20 2*20", false},
		{"note", "a*20 _*20 b*20 _*20", true},
		{"note", "a*20 _*21 b*20 _*20", false},
		{"phase", "a*5 b*5", true},
		{"phase", "a*5 b*4", false},
		{"name", "a*2 b*2", true},
		{"name", "a*2 b", false},
		{"name", strings.Repeat("a b ", 10), true},
		{"name", strings.Repeat("a b ", 9) + "a", false},
		{"name", "_*30", false},
		{"name", levels(70, 1), false},
		{"id", "1 2 2 3", true},
		{"id", "1 2 3 4", false},
		{"date", "a*20 b*20", true},
		{"date", "a*20 b*19", false},
	} {
		wantText(t, fmt.Sprintf("%s %.40s", c.heading, c.runs), isKey(columnOf(c.heading, nil), statsOf(c.runs)),
			fmt.Sprint(c.want))
	}
	holds(t, "two numbered subjects", columnOf("subject", list(1, 2)).isKeyByHeading())
	fails(t, "a record that counts rows", columnOf("record", list(1, 2, 3)).isKeyByHeading())

	keys := columns{columnOf("coarse", nil), columnOf("fine", nil), columnOf("phase", nil), columnOf("name", nil)}
	sortKeys(keys, func(c *column) int { return map[string]int{"coarse": 2, "fine": 4}[c.label] })
	wantText(t, "the order of keys", keys, "name, phase, fine, coarse")
}

// seriesIn lists the names and lengths of the series in a table of intervals with the given columns.
func seriesIn(t *testing.T, o Options, headings string, runs ...string) string {
	n := len(cellsOf(runs[0]))
	rr := heart(1, 800, n)
	columns := []any{rr}
	for _, column := range runs {
		columns = append(columns, cellsOf(column))
	}
	if strings.HasSuffix(headings, ",t") {
		columns = append(columns, endsS(rr))
	}
	var names []string
	for line := range strings.Lines(outcome(t, csvOf("rr,"+headings, columns...), o)) {
		name, _, _ := strings.Cut(line, " rows")
		names = append(names, strings.TrimPrefix(name, "stdin "))
	}
	return strings.Join(names, "; ")
}

func TestHowSeriesAreDividedAndNamed(t *testing.T) {
	none := Options{}
	for _, c := range []struct{ got, want string }{
		{seriesIn(t, none, "name", "a*30 b*30 a*30"), "a: 30; a_2: 30; b: 30"},
		{seriesIn(t, none, "name,t", "a*30 b*30 a*30"), "a: 90; b: 30"}, // with the gap filled
		{seriesIn(t, none, "session,t", "1*30 2*30 1*30"), "session1: 90; session2: 30"},
		{seriesIn(t, none, "phase,t", "a*30 b*30 a*30"), "a: 30; b: 30; a_2: 30"},
		{seriesIn(t, none, "name", strings.Repeat("a*4 b*4 ", 3)), "a: 12; b: 12"},
		{seriesIn(t, none, "name", strings.Repeat("a*5 b*5 ", 2)), "a: 5; a_2: 5; b: 5; b_2: 5"},
		{seriesIn(t, none, "subject", "m*9 M*9"), "M: 9; m: 9"},
		{seriesIn(t, none, "subject", "NA*9 b*9"), "NA: 9; b: 9"},
		{seriesIn(t, none, "name", "a*9 NA*12 b*9"), "a: 21; b: 9"},
		{seriesIn(t, none, "phase", "a*9 _*9 b*9"), "a: 18; b: 9"},
		{seriesIn(t, none, "phase", "a*9 _*10 b*9"), "a: 9; blank: 10; b: 9"},
		{seriesIn(t, none, "condition", "1*9 _*3 2*9"), "1: 9; blank: 3; 2: 9"},
		{seriesIn(t, none, "session", "1*9 _*3 2*9"), "session1: 9; session2: 9; stdin: 3"},
		{seriesIn(t, none, "name,x", "a*30 b*30", "u*30 v*30"), "a: 30; b: 30"},
		{seriesIn(t, none, "name,phase", "a*30 b*30", "u*30 v*30"), "a u: 30; b v: 30"},
		{seriesIn(t, none, "name,phase", "a*60", "u*30 v*30"), "a u: 30; a v: 30"},
		{seriesIn(t, none, "name,session", "a*30 b*30", "1*60"), "a: 30; b: 30"},
		{seriesIn(t, none, "name,device", "a*30 b*30", "u*30 v*30"), "a: 30; b: 30"},
		{seriesIn(t, none, "name,subject", "a*30 b*30", "u*30 v*30"), "a_u: 30; b_v: 30"},
		{seriesIn(t, none, "subject", "'=a*9 'b*9"), "'b: 9; =a: 9"},
		{seriesIn(t, none, "temp_c,x,t", "1*60", "36.5*30 36.6*30"), "stdin: 60"},
		{seriesIn(t, none, "subject,split,arm,t", "a*20", "1*10 2*10", "recorded*20"), "a: 20"},
		{seriesIn(t, none, "subject,split,arm", "a*20", "1*10 2*10", "recorded*20"), "a_split1: 10; a_split2: 10"},
		{seriesIn(t, Options{Select: []string{"arm=fitted"}}, "split,arm,t", "1*10 2*10", "fitted*20"),
			"split1: 10; split2: 10"},
		{seriesIn(t, Options{Select: []string{"model=m"}}, "model,arm", "m*10 n*10", "fitted*20"), "stdin: 10"},
		{seriesIn(t, Options{Select: []string{"name= B"}}, "name", "a _*9 b _*5"), "b: 6"},
		{seriesIn(t, Options{SeriesColumns: []string{"x", "2"}}, "x,name", "u*3 v*3", "a*2 b*4"), "u: 3; v: 3"},
		{seriesIn(t, Options{SeriesColumns: []string{"label"}}, "label", "N*9 V*9"), "N: 9; V: 9"},
	} {
		wantText(t, "series", c.got, c.want)
	}
}

func TestOptionsThatNameColumnsWrongly(t *testing.T) {
	for want, o := range map[string]Options{
		`--series-column: column "rr" has another use`: {SeriesColumns: []string{"rr"}},
		`--label-column: column "rr" has another use`:  {LabelColumn: "rr"},
		`--select names column "x" twice`:              {Select: []string{"x=a", "2=b"}},
		"no row matches --select":                      {Select: []string{"x=z"}},
		"--time-column: ":                              {TimeColumn: "absent"},
		"--column: ":                                   {Column: "absent"},
		"which value is normal is not clear":           {LabelColumn: "x"},
	} {
		expect.Says(t, outcome(t, "rr,x\n800,u\n810,w\n", o), want)
	}
}

func TestAnUnusedColumnMustNotExplainTheIntervals(t *testing.T) {
	jumps := func(levels, filled int, changes, across float64) bool {
		s := columnStats{levels: map[string]*level{}, filled: filled}
		for i := range levels {
			s.levels[fmt.Sprint(i)] = &level{}
		}
		s.changeAcross = meanChange{sum: across * changes, n: changes}
		s.changeWithin = meanChange{sum: 2, n: 100}
		return s.intervalsJumpAtChanges()
	}
	holds(t, "six jumps of 3.1 times the usual", jumps(2, 20, 6, 0.062))
	fails(t, "jumps of 2.9 times the usual", jumps(2, 20, 6, 0.058))
	fails(t, "five jumps", jumps(2, 20, 5, 0.3))
	fails(t, "too few rows for each value", jumps(2, 19, 6, 0.3))

	coded := csvOf("rr,k", plus(anna, cycle(90, 0.0, 0, 0, 0, -300)), cycle(90, 3.0, 3, 3, 3, 7))
	wantReadings(t, Options{}, []reading{{"no option", coded, "the intervals jump"}})
	wantReadings(t, Options{LabelColumn: noColumn}, []reading{{"no labels", coded, "90 rows"}})
	wantReadings(t, Options{Select: []string{"k=3"}}, []reading{{"a selection", coded, "72 rows"}})

	headed := func(heading, runs string) string {
		return csvOf("rr,"+heading, anna[:len(cellsOf(runs))], cellsOf(runs))
	}
	wantReadings(t, Options{}, []reading{
		{"merged cells", headed("x", "u _*19 w _*19"), "each of 2 blocks"},
		{"shorter blocks", headed("x", "u _*19 w _*18"), "39 rows"},
		{"on a clock that runs on", csvOf("rr,t,x", anna[:40], endsS(anna[:40]), cellsOf("u _*19 w _*19")), "40 rows"},
		{"an empty column with no heading", "rr,,x\n800,,5\n810,,6\n", `not used: column "x"`},
	})
}

func TestTheStartOfATableShowsWhetherItMayHoldSeveralSeries(t *testing.T) {
	mayHoldSeveral := func(heading, runs string, o Options) bool {
		l, err := findLayout(tableOf(t, csvOf("rr,"+heading, anna[:8], cellsOf(runs))), o)
		must(t, err)
		return l.mayHoldSeveral(o)
	}
	holds(t, "one value", mayHoldSeveral("x", "a*8", Options{}))
	holds(t, "four blocks in eight rows", mayHoldSeveral("x", "a _ a b c d*3", Options{}))
	fails(t, "five blocks", mayHoldSeveral("x", "a b c d e*4", Options{}))
	holds(t, "a stated key", mayHoldSeveral("x", "a b c d e*4", Options{SeriesColumns: []string{"x"}}))
	holds(t, "names", mayHoldSeveral("name", "a b c d e*4", Options{}))
	holds(t, "sessions", mayHoldSeveral("session", "a b c d e*4", Options{}))
	fails(t, "an empty column", mayHoldSeveral("x", "_*8", Options{}))
	fails(t, "a battery", mayHoldSeveral("battery", "5*8", Options{}))
}

func TestWhichColumnsAreLabels(t *testing.T) {
	// want is what the labels belong to, and the cells that they reject.
	for _, c := range []struct{ heading, runs, want string }{
		{"x", "(N _*5 (AFIB", "rhythm (AFIB"},
		{"x", "(a) (b)", ""},
		{"x", "( (", ""},
		{"sbp", "N*9 V", ""},
		{"ecg", "N*9 V", "beat V"},
		{"valid", "1*9 0", "interval 0"},
		{"valid", "_*3", "interval"},
		{"normal", "yes*9 no", "beat no"},
		{"valid", "good*9 bad", "interval bad"},
		{"flag", "_*3", "interval"},
		{"flag", "0*2 1*9", "interval 1"},
		{"flag", "ok*9 odd none", "interval odd"},
		{"flag", "N*9 V", "beat V"},
		{"flag", "N*9 PVC", "interval PVC"},
		{"flag", "V _*9", "interval V"},
		{"pvc", "0*9 1", "beat 1"},
		{"flag", "0*5 4*5", "interval 4"},
		{"flag", "0*5 4*6", "unclear"},
		{"noise", "0*9 0.5", ""},
		{"noise", levels(65, 1), ""},
		{"x", "N V*2", "beat V"},
		{"x", "N V*3", ""},
		{"x", "N*9 V odd", ""},
		{"x", "good bad*9", "interval bad"},
		{"x", "high low*9", ""},
		{"x", "good*9 low", ""},
		{"x", "N*9 noise", "interval noise"},
		{"x", "N*9 noise V", "beat noise V"},
		{"x", "N*9", "beat"},
		{"quality", "normal*9 V", "interval V"},
		{"label", "normal*19 stress*20", "beat stress"},
		{"label", "normal*20 stress*20", ""},
		{"label", "normal*20 af*20", "beat af"},
		{"quality", "good*20 fair*20", "interval fair"},
		{"label", "V A", "beat V A"},
		{"x", "V A", ""},
		{"x", "_*3 V*2", "beat V"},
		{"x", "_*2 V*2", ""},
		{"x", "V _*9 A _*9", ""},
		{"x", "_*9 noise", "interval noise"},
		{"quality", "fair*9 poor", "interval poor"},
		{"x", "fair*9 poor", ""},
		{"quality", "fair*9", ""},
		{"quality", "yes*9 no", "interval no"},
		{"quality", "_*3", ""},
		{"quality", "50 100*9 49", "interval 49"},
		{"label", "1*9 5 8", "beat 5 8"},
		{"label", "1*9 0.5", ""},
		{"label", "1*20 2*20", ""},
		{"label", "1*2 5*2 8", "unclear"},
	} {
		labels, err := inferLabels(columnOf(c.heading, nil), statsOf(c.runs))
		var got []string
		if err != nil {
			got = []string{"unclear"}
		} else if labels != nil {
			got = []string{either(labels.ofRhythm, "rhythm", either(labels.ofBeat, "beat", "interval"))}
			got = append(got, slices.Compact(filtered(cellsOf(c.runs), labels.rejects))...)
		}
		wantText(t, fmt.Sprintf("%s %.40s", c.heading, c.runs), strings.Join(got, " "), c.want)
	}
}

func TestLabelsFlagTheRightIntervals(t *testing.T) {
	for _, c := range []struct {
		content string
		options Options
		want    string
	}{
		{"rr,x\n800,u\n810,w\n820,U\n830,3.0\n840,u\n", Options{LabelColumn: "x=u, 3"}, "800 810L 820L 830 840"},
		{"rr,flag\n800,u\n810,w\n820,u\n", Options{LabelColumn: "flag=u"}, "800 810L 820"},
		{"rr,pvc\n800,u\n810,w\n820,u\n", Options{LabelColumn: "pvc=u"}, "800 810L 820L"},
		{"rr,x\n800,1\n810,5\n820,1\n830,1\n", Options{LabelColumn: "x"}, "800 810L 820L 830"},
		{"rr,n\n800,1\n810,2,noise\n790,3\n805,4,V\n795,5\n800,6\n", Options{}, "800 810L 790 805L 795L 800"},
		{"rr,n\n800,1\n810,2,noise\n790,3\n805,4,V\n795,5\n800,6\n", Options{LabelColumn: noColumn},
			"800 810 790 805 795 800"},
		{"rr,aux\n800,(AFIB\n810,\n820,(N\n830,\n", Options{}, "800L 810L 820L 830"},
		{"t,rr,flagged_rr,flag\n1,,900,x\n1.8,800,,\n2.6,800,,\n", Options{}, "900L 800 800"},
		{"t,rr,flag\n1,,x\n1.8,800,\n2.6,800,\n", Options{}, "- 800 800"},
		{"time,label\n0,N\n0.8,N\n1.7,N\n1.7,V\n2.4,N\n3.2,N\n", Options{}, "800 900L 700L 800"},
		{"time,quality\n0,good\n0.8,bad\n1.7,good\n2.4,good\n", Options{}, "800L 900L 700"},
	} {
		r, err := readText(t, c.content, c.options)
		must(t, err)
		wantText(t, c.content, spell(r.Series), c.want)
	}
}

func TestBeatsCarryTheirOwnLabels(t *testing.T) {
	for content, want := range map[string]string{
		"rr,label\n800,N\n500,V\n900,N\n500,V\n900,N\n":                    "0 0.8 1.3L 2.2 2.7L 3.6",
		"t,rr,label\n0,800,N\n0.8,500,N\n1.3,900,V\n2.2,700,N\n":           "0 0.8 1.3L 2.2 2.9",
		"time,label\n5,N\n5.8,N\n6.3,V\n7.2,N\n7.7,V\n8.6,N\n":             "5 5.8 6.3L 7.2 7.7L 8.6",
		"rr,flag\n800,\n500,x\n900,x\n700,\n600,x\n":                       "0 0.8 1.3L 2.2 2.9 3.5",
		"rr\n800\nNA\nNA\n800\nNA\n":                                       "0 0.8 2.4 3.2",
		"rr,label,flag\n800,N,\n500,V,\n900,N,\n700,N,x\n600,N,\n800,N,\n": "0 0.8 1.3L 2.2L 2.9 3.5 4.3",
	} {
		r, err := readText(t, content, Options{})
		must(t, err)
		var got []string
		for _, b := range r.Beats() {
			got = append(got, fmt.Sprintf("%.4g%s", b.T, either(b.Flag == hrv.Labelled, "L", "")))
		}
		wantText(t, content, strings.Join(got, " "), want)
	}
}

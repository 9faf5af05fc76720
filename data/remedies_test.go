package data

import (
	"errors"
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"math"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
)

// remedy is a file that is refused with advice, the options that follow that advice, and the right result.
type remedy struct {
	content, advice string
	options         Options
	want            series
}

func remedies(t *testing.T) []remedy {
	one, paced := series{"": anna}, slices.Repeat([]float64{1000}, 30)
	samples := func(rate float64) Options { return Options{Unit: "samples", RateHz: rate} }
	wild := slices.Repeat([]float64{400, 1900, 900, 2600, 600, 1400, 2200}, 5)
	turns := "g,k,rr\n" + rowsOf(ben, func(b beat) string { return fmt.Sprintf("1,a,%g\n1,b,%g", anna[b.i], b.ms) }) + fill(cleo, "2,a,{ms}")
	var twice []float64
	for _, ms := range anna {
		twice = append(twice, ms, ms)
	}
	jumpy := slices.Clone(anna)
	for i := 5; i < len(jumpy); i += 10 {
		jumpy[i] -= 300
	}
	coded := "rr,k\n" + rowsOf(jumpy, func(b beat) string { return fmt.Sprint(b.ms, either(b.i%10 == 5, ",7", ",3")) })
	blocks := "k,rr\na" + fill(anna, ",{ms}") + "b" + fill(ben, ",{ms}")
	lossy := "Aika,rr\n" + rowsOf(anna, func(b beat) string { return fmt.Sprint(math.Ceil(b.at/0.99)*0.99+float64(b.i/60*8), ",", b.ms) })
	return []remedy{
		{"rr_raw,rr_clean\n" + fill(anna, "{ms},{ms}"), "--column", Options{Column: "rr_clean"}, one},
		{"latency\n" + fill(anna, "{ms}"), "--column", Options{Column: "latency"}, one},
		{"Väli,Paine\n" + fill(anna, "{ms},12{x}"), "--column", Options{Column: "Väli"}, one},
		{"rr,hr\n" + rowsOf(anna, func(b beat) string { return fmt.Sprint(b.ms/2, ",74") }), "--unit", samples(500), one},
		{"time,x\n0,1\n" + fill(append(paced[:25:25], 1004), "{t},{x}"), "--kind times", Options{Kind: "times"},
			series{"": append(paced[:25:25], 1004)}},
		{"time,x\n0,1\n" + fill(scaled(paced, 0.75), "{t},{x}"), "--kind times", Options{Kind: "times"},
			series{"": scaled(paced, 0.75)}},
		{"rr,sbp\n" + fill(anna, "{ms},{x}"), "--pressure-column none", Options{PressureColumn: "none"}, one},
		{"rr,sbp_arm,sbp_finger\n" + fill(anna, "{ms},120,125"), "--pressure-column",
			Options{PressureColumn: "sbp_arm"}, one},
		{"time,rr\n" + fill(anna, "10:00:00,{ms}"), "--time-column none", Options{TimeColumn: "none"}, one},
		{"time_s,rr\n" + rowsOf(anna, func(b beat) string { return fmt.Sprint(b.at, ",", 2*b.ms) }),
			"--unit samples and --rate", samples(2000), one},
		{"time_s,rr\n" + rowsOf(anna, func(b beat) string { return fmt.Sprint(b.at, ",", b.ms/2) }),
			"--unit samples and --rate", samples(500), one},
		{"time,rr\n" + rowsOf(heart(1, 800, 900), func(b beat) string { return fmt.Sprint(wallClock(b.at), ",", b.ms*1.024) }), "--unit samples and --rate", samples(1024), series{"": heart(1, 800, 900)}},
		{lossy, "--time-column 1", Options{TimeColumn: "1"},
			series{"": slices.Concat(anna[:60], slices.Repeat([]float64{nan}, 10), anna[60:])}},
		{lossy, "--time-column none", Options{TimeColumn: "none"}, one},
		{blocks, "--series-column 1", Options{SeriesColumns: []string{"1"}}, series{"a": anna, "b": ben}},
		{blocks, "--series-column none", Options{SeriesColumns: []string{"none"}}, series{"": slices.Concat(anna, ben)}},
		{turns, "--series-column 1 --series-column 2", Options{SeriesColumns: []string{"1", "2"}},
			series{"a_g1": anna[:70], "b_g1": ben, "a_g2": cleo}},
		{coded, "--label-column 2=NORMAL", Options{LabelColumn: "2=3"},
			series{"": without(jumpy, 5, 6, 15, 16, 25, 26, 35, 36, 45, 46, 55, 56, 65, 66, 75, 76, 85, 86)}},
		{coded, "--series-column none", Options{SeriesColumns: []string{"none"}}, series{"": jumpy}},
		{"rr,quality\n" + marked("{ms},{mark}", "128", "0"), "--label-column 2=NORMAL", Options{LabelColumn: "2=0"},
			series{"": without(anna, 30, 50)}},
		{"rr,quality\n" + marked("{ms},{mark}", "128", "0"), "--label-column none", Options{LabelColumn: "none"}, one},
		{"arm,rr\n" + fill(anna, "fitted,{ms}"), "--select arm=fitted", Options{Select: []string{"arm=fitted"}}, one},
		{workbook(t, "A", "rr\n"+fill(anna, "{ms}"), "B", "rr\n"+fill(ben, "{ms}")), "--sheet", Options{Sheet: "A"}, one},
		{"# fs: 500\nrr\n" + fill(anna, "{ms}"), "--unit ms", Options{Unit: "ms"}, one},
		{"# fs: 500\nrr\n" + fill(anna, "{ms}"), "--unit samples with --rate", samples(500), series{"": scaled(anna, 2)}},
		{"rr\n0\n" + fill(anna, "{t}"), "--kind times", Options{Kind: "times"}, one},
		{"0\n" + fill(wild, "{t}"), "--kind times", Options{Kind: "times"}, series{"": wild}},
		{fill(wild, "{ms}"), "--kind intervals", Options{Kind: "intervals"}, series{"": wild}},
		{"time\n" + fill(anna, "{ms}"), "--kind intervals", Options{Kind: "intervals"}, one},
		{"rr (samples)\n" + fill(scaled(anna, 2), "{ms}"), "--rate", Options{RateHz: 2000}, one},
		{"rr (bpm)\n60\n75\n80\n", "--unit bpm", Options{Unit: "bpm"}, series{"": {1000, 800, 750}}},
		{"rr_s\n" + fill(anna, "{ms}"), "--unit", Options{Unit: "ms"}, one},
		{fill(scaled(anna, 0.25), "{ms}"), "--unit samples with --rate", samples(250), one},
		{fill(anna, "{ms}\n{ms}"), "--kind intervals", Options{Kind: "intervals"}, series{"": twice}},
		{normalBeats(3, 200), "--rate", Options{RateHz: 250}, series{"": {800, 800, 800}}},
	}
}

// textsIn returns the strings in the source files that match a pattern. Pieces that are joined by + count as one.
func textsIn(t *testing.T, pattern string) (texts []string) {
	files, err := filepath.Glob(pattern)
	must(t, err)
	for _, file := range files {
		if strings.HasSuffix(file, "_test.go") {
			continue
		}
		tree, err := parser.ParseFile(token.NewFileSet(), file, nil, 0)
		must(t, err)
		ast.Inspect(tree, func(node ast.Node) bool {
			text, isText := constantText(node)
			if isText {
				texts = append(texts, text)
			}
			return !isText
		})
	}
	return texts
}

func constantText(node ast.Node) (string, bool) {
	switch node := node.(type) {
	case *ast.BasicLit:
		text, err := strconv.Unquote(node.Value)
		return text, err == nil
	case *ast.BinaryExpr:
		left, leftIsText := constantText(node.X)
		right, rightIsText := constantText(node.Y)
		return left + right, leftIsText && rightIsText
	}
	return "", false
}

// adviceInSource returns a pattern for each refusal by the readers of beats that recommends an option.
func adviceInSource(t *testing.T) (patterns []*regexp.Regexp) {
	recommends := regexp.MustCompile(`(give|(it|one|none,|them|Hz|page|file) with|as in)( the right| its)? %s`)
	isNoRefusalOfARecording := regexp.MustCompile(`unit inferred|passes the limit`)
	verbs := regexp.MustCompile(`%[\d\\.]*[a-z]`)
	for _, text := range textsIn(t, "[^w]*.go") {
		if recommends.MatchString(text) && !isNoRefusalOfARecording.MatchString(text) {
			patterns = append(patterns, regexp.MustCompile(verbs.ReplaceAllString(regexp.QuoteMeta(text), ".*")))
		}
	}
	if len(patterns) < 25 {
		t.Fatalf("only %d messages were recognised as advice", len(patterns))
	}
	return patterns
}

func TestNoMessageSpellsAFlagItself(t *testing.T) {
	flag := regexp.MustCompile(`--[a-z]`)
	for _, text := range textsIn(t, "*.go") {
		if flag.MatchString(text) && text != reviewCommand {
			t.Errorf("%q should hold an option.Name", text)
		}
	}
}

// A new message that recommends a flag fails this test until it has a case here.
func TestEveryRecommendedFlagLeadsToTheRightResult(t *testing.T) {
	var messages []string
	refused := func(err error, advice string) {
		t.Helper()
		wantError(t, err, advice)
		messages = append(messages, fmt.Sprint(err))
	}
	for _, c := range remedies(t) {
		_, err := readSeries(t, c.content, Options{})
		refused(err, c.advice)
		if got, after := readSeries(t, c.content, c.options); after != nil || !got.equal(c.want) {
			t.Errorf("after %q: %v %v", err, after, got)
		}
	}

	_, err := readText(t, sampledECG(250), Options{})
	refused(err, "--rate")
	r, err := readText(t, sampledECG(250), Options{RateHz: 250})
	must(t, err)
	wantValues(t, "detected intervals", r.Series.RR[:30], anna[:30], 5)

	dir := writeFiles(t, "m.hea", "m 0 250\n", "m.sqrs", normalBeats(2, 200), "m.gqrs", normalBeats(2, 210), "m.evt", word(22, 5)+word(0, 0),
		"two.csv", "who,rr\n"+fill(anna, "a,{ms}")+fill(ben, "b,{ms}"), "folder/a.csv", "latency\n"+fill(anna, "{ms}"),
		"open.csv", "subject;file;start_s\na;folder/a.csv;1,200\n", "russian.csv", "subject,file\n\xc0\xed\xed\xe0,two.csv\n")
	for _, c := range []struct {
		file, advice string
		options      Options
		want         string // subject, start and first interval
	}{
		{"m.hea", "--annotator", Options{Annotator: "gqrs"}, "m 0 840"},
		{"m.evt", "--annotator", Options{Annotator: "gqrs"}, "m 0 840"},
		{"folder", "--column", Options{Column: "latency"}, fmt.Sprint("a 0 ", anna[0])},
		{"open.csv", "--decimal comma", Options{Decimal: "comma", Column: "1"}, fmt.Sprint("a 1.2 ", anna[0])},
		{"russian.csv", "--encoding", Options{Encoding: "windows-1251", Select: []string{"1=a"}},
			fmt.Sprint("Анна 0 ", anna[0])},
	} {
		read := func(o Options) (string, error) {
			cohort, err := Discover(t.Context(), []string{filepath.Join(dir, c.file)}, o)
			if err != nil {
				return "", err
			}
			e := cohort.Entries[0]
			r, err := e.Read(t.Context(), o)
			return fmt.Sprint(e.Subject, " ", e.StartS, " ", append(r.Series.RR, 0)[0]), err
		}
		_, err := read(Options{})
		refused(err, c.advice)
		if got, err := read(c.options); err != nil || got != c.want {
			t.Errorf("%s: got %s, want %s: %v", c.file, got, c.want, err)
		}
	}
	_, err = ReadFile(t.Context(), filepath.Join(dir, "two.csv"), Options{})
	refused(errors.Unwrap(err), `--select "1=a"`)

	for _, advice := range adviceInSource(t) {
		if !slices.ContainsFunc(messages, advice.MatchString) {
			t.Errorf("no case follows %q", advice)
		}
	}
}

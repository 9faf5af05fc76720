package data

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/hrvpipeline/hrv-pipeline/data/internal/grid"
	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/expect"
	"github.com/hrvpipeline/hrv-pipeline/models"
)

// discovered lists what some inputs in a folder give, without the folder's path.
func discovered(t *testing.T, dir string, o Options, names ...string) string {
	var inputs, lines []string
	for _, name := range names {
		inputs = append(inputs, filepath.Join(dir, name))
	}
	cohort, err := Discover(t.Context(), inputs, o)
	for _, e := range cohort.Entries {
		lines = append(lines, fmt.Sprintf("entry %s|%s|%s|%s", e.Subject, e.Condition, e.Group, e.Path))
	}
	for _, refused := range cohort.Refused {
		lines = append(lines, fmt.Sprintf("refused %s|%s|%s", refused.Subject, refused.Condition, refused))
	}
	for _, skipped := range cohort.Skipped {
		lines = append(lines, fmt.Sprint("skipped ", skipped))
	}
	lines = append(append(lines, cohort.Notes...), fmt.Sprint("error ", err))
	return strings.ReplaceAll(filepath.ToSlash(strings.Join(lines, "\n")), filepath.ToSlash(dir)+"/", "")
}

func TestWhatIsSkippedInAFolder(t *testing.T) {
	const kept = "entry "
	prose := func(lines, words int) string {
		return strings.Repeat("word\n", lines-1) + strings.Repeat("word ", words-lines+1)
	}
	for _, c := range []struct{ name, content, want string }{
		{"a.PNG", shortList, "not a recording (.png)"},
		{"notes.txt", shortList, kept},
		{"notes.txt", "see below\n" + shortList, "not a recording, by its name"},
		{"tags.csv", shortList, "not a recording, by its name"},
		{"README", "", "not a recording, by its name"},
		{"a.zip", zipMagic + "a.txt", "an archive"},
		{"a.txt", "  0:00.214       77     N    0    0    0\n", "a listing of WFDB annotations"},
		{"a.evt", word(22, 5) + word(0, 0), "WFDB annotations with no beats"},
		{"a.evt", word(22, 5) + word(0, 5) + word(0, 5), kept},
		{"a.evt", "\x00\x00\x00\x00", kept},
		{"a.txt", prose(3, 20), "text with no column of numbers"},
		{"a.txt", prose(3, 19), kept},
		{"a.txt", prose(2, 20), kept},
		{"a.csv", "subject,file\na,b\n", "a cohort table; to use it"},
		{"a.csv", "action,t_s\nadd,5\n", "an edits file"},
		{"a.csv", "action,t_s\n", "an edits file"},
		{"a.csv", "action,t_s\nsit,0.8\nsit,1.7\nsit,2.5\n", kept},
		{"a.csv", "age,weight\n34,70\n61,82\n", "a table with no column of intervals"},
		{"a.csv", "34,70\n61,82\n20,66\n", kept},
		{"a.csv", "rr,ibi\n800,800\n810,810\n", kept},
		{"a.csv", "who,ecg\nann,1\nbob,2\ncy,4\n", "a table with no column of intervals"},
		{"a.csv", "subject,rr\na,800\nb,810\nc,790\n", "a table with no column of intervals"},
		{"a.csv", "subject,rr\na,800\na,x\na,790\n", "refused ||a.csv: line 3"},
	} {
		expect.Says(t, discovered(t, writeFiles(t, c.name, c.content), Options{}, "."), c.want)
	}
	annotations := writeFiles(t, "a.atr", normalBeats(2, 200), "b.qrs.gz", gzipped(normalBeats(2, 200)))
	wantText(t, "an annotator", discovered(t, annotations, Options{Annotator: "qrs"}, "."),
		"entry b|||b.qrs.gz\nskipped a.atr: not annotator qrs\nerror <nil>")

	for name, want := range map[string]bool{
		".a": true, "~$a.xlsx": true, "a.txt~": true, "__MACOSX": true, "thumbs.db": true, "Desktop.ini": true, "~a": false,
	} {
		wantText(t, "hidden "+name, isHidden(name), fmt.Sprint(want))
	}
	const e4 = "1000000000.000000\n64.000000\n0.1\n0.2\n"
	session := writeFiles(t, "IBI.csv", "", "BVP.csv", e4, "ecg.csv", csvOf("ecg", noise(1, 30, 0)))
	expect.Says(t, discovered(t, session, Options{}, "."), "BVP.csv: a signal beside Empatica's IBI.csv", "entry ecg")
	expect.Says(t, discovered(t, session, Options{}, "BVP.csv"), "entry BVP")
}

func TestFoldersOfResults(t *testing.T) {
	for _, c := range []struct {
		files []string
		want  string
	}{
		{[]string{"out/.locks/gate", ""}, "it is a run folder"},
		{[]string{"out/run.json", `{"hrv-pipeline": 1}`}, "it is a run folder"},
		{[]string{"out/run.json", "{}", "out/report.html", ""}, "it is a run folder"},
		{[]string{"out/run.json", "{}"}, "entry a"},
		{[]string{"out/report.html", ""}, "entry a"},
		{[]string{"out/.pipeline-output.json", "damaged"}, "a folder of this program's results"},
		{[]string{"out/.pipeline-output.json", `{"command": "demo"}`}, "entry a"},
	} {
		dir := writeFiles(t, append(c.files, "out/a.txt", shortList)...)
		expect.Says(t, discovered(t, dir, Options{}, "out"), c.want)
		isRead := strings.Contains(discovered(t, dir, Options{}, "."), "entry a")
		wantText(t, fmt.Sprint("below the input, ", c.files), isRead, fmt.Sprint(c.want == "entry a"))
	}
}

func TestPatternsLinksAndLists(t *testing.T) {
	beats := normalBeats(2, 200)
	dir := writeFiles(t, "a.txt", shortList, "b.txt", shortList, "c.csv", shortList,
		"db/RECORDS", "# comment\n\nr\nlist\nwhole.txt\nsub/\ngone\n../a.txt\n",
		"db/r.hea", "r 0 250\n", "db/r.atr", beats, "db/list.txt", shortList, "db/whole.txt", shortList,
		"db/sub/s.txt", shortList, "db/other.txt", shortList, "db/.hidden", "", "db/unlisted/u.txt", shortList)
	wantText(t, "a pattern", discovered(t, dir, Options{}, "*.txt", "a.txt", "*.fit"),
		"entry a|||a.txt\nentry b|||b.txt\nrefused ||*.fit: no file matches\nerror <nil>")
	want := `entry list|||db/list.txt
entry r|||db/r.atr
entry s|||db/sub/s.txt
entry whole|||db/whole.txt
refused ||db/gone: RECORDS lists this record, but its files are absent
refused ||db/RECORDS: record "../a.txt" lies outside the folder
skipped db/other.txt: not listed in RECORDS
error <nil>`
	wantText(t, "a database", discovered(t, dir, Options{}, "db"), want)
	wantText(t, "its list, twice", discovered(t, dir, Options{}, "db/RECORDS", "db"), want)

	links := writeFiles(t, "a.txt", shortList)
	if os.Symlink(links, filepath.Join(links, "circle")) != nil {
		t.Skip("this system has no links")
	}
	must(t, os.Symlink(filepath.Join(dir, "b.txt"), filepath.Join(links, "link.txt")))
	must(t, os.Symlink("absent", filepath.Join(links, "nowhere")))
	expect.Says(t, discovered(t, links, Options{}, "."),
		"entry a|||a.txt\nentry link|||link.txt\nrefused ||nowhere: the link leads nowhere")
}

func TestWhenNothingIsFound(t *testing.T) {
	_, err := Discover(t.Context(), nil, Options{})
	wantError(t, err, "name a recording")
	absent := func(n int) string {
		_, err := Discover(t.Context(), strings.Fields("a b c d e f g h i j k l")[:n], Options{})
		return err.Error()
	}
	expect.Omits(t, absent(1), "no recording")
	expect.Says(t, absent(10), "no recording in a, b, c\n  a: ", "\n  j: ")
	expect.Omits(t, absent(10), "more")
	expect.Says(t, absent(11), "\n  and 1 more")
	expect.Omits(t, absent(11), "k: ")
}

func TestNamesOfSubjects(t *testing.T) {
	var got []string
	for attempt := range 7 {
		got = append(got, subjectName(Entry{Path: "/a/b/c.txt.gz"}, attempt, 10))
	}
	wantText(t, "each attempt", got, "[c b_c c.txt.gz a_b_c b_c.txt.gz c.txt.gz_15 c.txt.gz_16]")
	wantText(t, "a series", subjectName(Entry{Path: "/a/c.txt", Subject: "p1"}, 1, 0), "a_c_p1")
	wantText(t, "a name of spaces", subjectName(Entry{Path: "/a/ .txt"}, 0, 0), "unnamed")

	recorded := "subject,arm,rr\np,recorded,800\np,recorded,810\n"
	dir := writeFiles(t, "x/a.txt", shortList, "y/a.txt", shortList, "b.txt", shortList, "c.csv", "subject,file\nb,x/a.txt\n",
		"z/beats.csv", recorded, "one.csv", "name,rr\np,800\np,810\n", "fitted.csv", "# synthetic\nrr\n800\n810\n")
	expect.Says(t, discovered(t, dir, Options{}, "y", "x"),
		"entry x_a|||x/a.txt\nentry y_a|||y/a.txt\n2 recording(s) would share")
	expect.Says(t, discovered(t, dir, Options{}, "c.csv", "b.txt"), "_b|||b.txt", "entry b|||x/a.txt", "1 recording(s)")
	expect.Says(t, discovered(t, dir, Options{}, "z/beats.csv", "one.csv"), "entry one|", "entry p|")
	expect.Says(t, discovered(t, dir, Options{}, "z"), "entry beats|")
	holds(t, "a synthetic file", discoverIn(t, dir, Options{}, "fitted.csv").Entries[0].Synthetic)
}

func TestWhichOptionsApplyToACohort(t *testing.T) {
	cohortOf := func(file string) string { return "subject,file\na," + file + "\n" }
	dir := writeFiles(t,
		"list.txt", shortList, "rr.csv", "rr\n"+shortList, "ecg.csv", csvOf("ecg", noise(1, 30, 0)), "a.fit", fitFile(t, fitIntervals(800)),
		"r.hea", "r 0 250\n", "r.atr", normalBeats(2, 200), "a.xlsx", workbook(t, "A", "rr\n800"),
		"of-fit.csv", cohortOf("a.fit"), "of-record.csv", cohortOf("r"), "of-atr.csv", cohortOf("r.atr"), "of-book.csv", cohortOf("a.xlsx"),
		"of-both.csv", cohortOf("a.fit")+"b,rr.csv\n", "of-ecg.csv", cohortOf("ecg.csv"), "of-rr.csv", cohortOf("rr.csv"))
	unit, detect := Options{Unit: unitMs}, Options{Detect: true}
	for _, c := range []struct {
		input   string
		options Options
		applies bool
	}{
		{"list.txt", detect, true},
		{"list.txt", Options{Channel: []string{"1"}}, true},
		{"rr.csv", detect, false},
		{"ecg.csv", unit, false},
		{"a.fit", detect, false},
		{"r", detect, true},
		{"r", Options{Annotator: "atr"}, true},
		{"of-fit.csv", unit, false},
		{"of-fit.csv", Options{Decimal: "comma"}, true},
		{"of-fit.csv", Options{Sheet: "A"}, false},
		{"of-both.csv", unit, true},
		{"of-record.csv", detect, true},
		{"of-record.csv", Options{Annotator: "atr"}, true},
		{"of-record.csv", unit, false},
		{"of-atr.csv", detect, true},
		{"of-book.csv", detect, true},
		{"of-ecg.csv", detect, true},
		{"of-rr.csv", detect, false},
	} {
		got := discovered(t, dir, c.options, c.input)
		wantText(t, fmt.Sprint(c.input, c.options.overrides(), got), !strings.Contains(got, "applies to none"),
			fmt.Sprint(c.applies))
	}
	expect.Says(t, discovered(t, dir, unit, "a.fit"),
		"--unit applies to none of these recordings; it is for text xlsx parquet mat")
}

// cohortOutcome lists what a cohort table gives. Its folder has the files a and Sub/B.txt, and the record Rec.
func cohortOutcome(t *testing.T, table string, o Options) string {
	dir := writeFiles(t, "c.csv", table, "a", shortList, "Sub/B.txt", shortList, "Rec.hea", "")
	return discovered(t, dir, o, "c.csv")
}

func TestRulesOfCohortTables(t *testing.T) {
	const timed, designed = "subject,file,start_s,end_s\np,a,", "subject,file,condition,group\n"
	for table, want := range map[string]string{
		timed + "0,0.5":                          "entry p",
		timed + "2678400,":                       "entry p",
		timed + "2678401,":                       "line 2: start_s is 2.678401e+06, but it counts seconds",
		timed + "-1,":                            "start_s is -1",
		timed + "60,60":                          "end_s is 60, which is not after the start at 60 s",
		timed + "60,30":                          "end_s is 30, which is not after the start at 60 s",
		timed + ",x":                             "line 2: end_s: ",
		timed + "2:00,":                          `write "2:00" as a plain number`,
		timed + "2 min,":                         `write "2 min" as a plain number`,
		timed + "2 s,0:02:00":                    "entry p",
		timed + "#REF!,":                         `start_s is "#REF!", a spreadsheet's mark`,
		"end (min),subject,file\n5,p,a":          `column "end (min)" must be in seconds, as end_s`,
		"subject,file\n":                         "has no rows",
		"subject,file\nq,a\nr,a\ns,a\np,":        "refused p||c.csv: line 5: a row needs both",
		"subject,file,edits\np,a,#N/A":           `edits is "#N/A"`,
		"subject,file,group\np,a,#NAME?":         `group is "#NAME?"`,
		"subject,file\np,a\np,a":                 `refused p||a: subject "p" is in a cohort table twice`,
		"subject,file,group\np,a,\np,a,g":        "entry p|||a",
		"subject,file,group\np,a,g\np,a,h":       "entry p||g|a",
		designed + "p,a,x,\np,a,y,g\np,a,z,":     "entry p|x|g|a\nentry p|y|g|a\nentry p|z|g|a",
		designed + "p,a,x,g\np,a,y,h":            `refused p|x|a: subject "p" is in group "g" and in group "h"`,
		designed + "p,a,x,\np,a,x,":              `subject "p" has condition "x" twice`,
		designed + "q,a,y,\np,a,x,\np,a,y,":      "entry p|y||a\nentry p|x||a\nentry q|y||a",
		designed + "p,a,x,\nq,a,NA,":             `refused q||c.csv: line 3: its condition is empty, while other rows have one, such as "x"`,
		designed + "p,gone,x,":                   "refused p|x|c.csv: line 2",
		designed + "p,a,x,None\nq,a,X.,none":     "entry q|x|None|a\nc.csv: group \"none\" was taken as \"None\"\nc.csv: condition \"X.\" was taken as \"x\"\nerror",
		"subject,file\np,sub\\b.TXT\nq,rec":      "entry p|||Sub/B.txt\nentry q|||Rec.hea\nerror",
		"subject,file\np,C:\\x\\Sub\\B.txt":      "entry p|||Sub/B.txt\nc.csv: 1 path(s) of another machine",
		"subject,file\np,D:\\a":                  "entry p|||a",
		"subject,file\np,C:\\x\\gone":            "nor its end under the table's folder",
		"subject,file\np,/a":                     `there is no file "/a"`,
		"subject,file\np,rec/x":                  `there is no file "rec/x"`,
		"subject,file\nJ\xe9r\xf4me,a":           "entry Jérôme|||a\nc.csv: it is not UTF-8, and was read as Windows-1252 (--encoding overrides)",
		"subject,file\nАнна,a":                   "entry Анна|||a\nerror",
		"subject,file,onset_s,,age\np,a,1,2,3":   "entry p|||a\nc.csv: column \"age\" is not used\nerror",
		"subject,file,group,arm\np,a,g,h":        "column \"arm\" is not used\nerror",
		"subject,file,rr\np,a,800\np,a,810":      "entry c|||c.csv",
		"subject,age\nann,young\nbob,old\ncy,no": "entry c",
	} {
		expect.Says(t, cohortOutcome(t, table, Options{}), want)
	}
	expect.Omits(t, cohortOutcome(t, "subject,file,age\np,a,3", Options{CohortColumns: []string{"Age"}}), "not used")

	conditions := func(n int) string {
		table := designed
		for i := range n {
			table += fmt.Sprintf("p,a,c%d,\nq,a,C%d,\n", i, i)
		}
		return cohortOutcome(t, table, Options{})
	}
	wantText(t, "notes on spellings", strings.Count(conditions(1000), "was taken as"), "20")
	expect.Says(t, conditions(1001), "limit of 1000 conditions")
	wide := "subject,file" + strings.Repeat(",x", 60) + "\np,a"
	wantText(t, "notes on columns", strings.Count(cohortOutcome(t, wide, Options{}), "is not used"), "50")
}

func TestTheCellsOfAnEntry(t *testing.T) {
	table := "subject;file;condition;start_s;end_s;Onset (s);Ramp (ms);weight;height;synthetic;breathing\n" +
		"p;a;rest;30;90,5;12,5;7;NA;1,800;yes;2,0\nq;gone;lost\n"
	cohort := discoverIn(t, writeFiles(t, "c.csv", table, "a", shortList), Options{}, "c.csv")
	wantText(t, "conditions", cohort.Conditions, "[rest]")
	e := cohort.Entries[0]
	wantText(t, "the row", fmt.Sprint(e.StartS, e.HasStart, e.EndS, e.HasEnd, e.Synthetic, e.InTable()),
		"30 true 90.5 true true true")
	pattern, _ := models.ParseBreathing("2")
	wantText(t, "breathing", e.Breathing, pattern.String())
	for column, want := range map[string]string{
		"subject": "p true, p true",
		"onset_s": "12,5 true, 12,5 true, 12.5 true",
		"ramp_s":  " false,  false, 0 false",
		"weight":  "NA true,  false, 0 false",
		"height":  "1,800 true, 1,800 true, 1.8 true",
	} {
		cell, hasColumn := e.Cell(column)
		value, hasValue := e.Value(column)
		got := fmt.Sprintf("%s %t, %s %t", cell, hasColumn, value, hasValue)
		if x, ok, err := e.Number(column); err == nil {
			got += fmt.Sprintf(", %g %t", x, ok)
		}
		wantText(t, column, got, want)
	}
	fails(t, "an entry of no table", Entry{}.InTable())
}

func TestWhatAnUnusedHeadingMayMean(t *testing.T) {
	r := cohortReader{columns: map[string]int{}}
	for column := range cohortHeadings {
		r.columns[column] = -1
	}
	for heading, want := range map[string]string{
		"study group": "group", "subgroup": "group", "cond": "condition", "con": "", "window end": "end_s", "gender": "",
		"gruop": "group", "grxxx": "", "visit": "condition", "arm start": "start_s", "arm visit": "condition",
		"breat_xxx": "breathing", "brea_xxxxx": "",
	} {
		wantText(t, heading, r.likelyMeant(grid.ParseName(heading)), want)
	}
}

func TestAnEntryFindsItsSeries(t *testing.T) {
	var all []fileSeries
	for _, n := range [][2]string{{"a", "rest"}, {"a", "Tilt"}, {"b_Tilt", ""}, {"b", ""}, {"", "sleep"}} {
		all = append(all, fileSeries{seriesName: seriesName{name: n[0], condition: n[1]}})
	}
	for entry, want := range map[[2]string]int{
		{"a", "rest"}: 0, {"a", "tilt"}: 1, {"b", "tilt"}: 2, {"b", "rest"}: 3, {"c", "Sleep"}: 4, {"a", ""}: -1, {"",
			"sleep"}: -1,
	} {
		wantText(t, fmt.Sprint(entry), Entry{Subject: entry[0], Condition: entry[1]}.indexIn(all), fmt.Sprint(want))
	}
	_, err := Entry{}.pickFrom(all)
	wantError(t, err, `5 series (among them "a_rest", "a_Tilt", "b_Tilt", "b"); choose one, as in a file of its own`)
}

func TestACloneSharesNothing(t *testing.T) {
	build := func() Recording {
		s := hrv.Series{End: list(1), RR: list(2), Systolic: list(3), Diastolic: list(4), Breath: list(5), Flags: []hrv.Flag{hrv.Ectopic}}
		return Recording{Series: s, Notes: []string{"a"}, Warnings: []hrv.Warning{{Finding: "b"}}}
	}
	original := build()
	c := original.clone()
	wantText(t, "the clone", c, fmt.Sprint(original))
	for _, column := range [][]float64{c.Series.End, c.Series.RR, c.Series.Systolic, c.Series.Diastolic, c.Series.Breath} {
		clear(column)
	}
	clear(c.Series.Flags)
	clear(c.Notes)
	clear(c.Warnings)
	wantText(t, "the original", original, fmt.Sprint(build()))
}

func TestSeveralCohortTablesAreTakenInOrder(t *testing.T) {
	const headings = "subject,file,condition,"
	dir := writeFiles(t, "a", shortList, "b", shortList,
		"1.csv", headings+"age\np,a,y,1\nq,gone,y,1\n", "2.csv", headings+"sex\np,b,x,f\np,b,y,f\nr,gone,y,f\n")
	lines := strings.Split(discovered(t, dir, Options{}, "1.csv", "2.csv"), "\n")
	for i, want := range []string{
		"entry p|y||a", "entry p|x||b", "refused q|y|1.csv", "refused r|y|2.csv", "refused p|y|b",
		`1.csv: column "age"`, `2.csv: column "sex"`,
	} {
		expect.Says(t, lines[i], want)
	}
}

func TestAFileThatRECORDSListsIsNeverSkipped(t *testing.T) {
	const other = "age,weight\n34,70\n61,82\n"
	dir := writeFiles(t, "RECORDS", "a.csv\nb\n", "a.csv", other, "b.csv", other)
	wantText(t, "the folder", discovered(t, dir, Options{}, "."), "entry a|||a.csv\nentry b|||b.csv\nerror <nil>")
}

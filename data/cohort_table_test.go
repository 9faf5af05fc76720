package data

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"
)

func cohortSpellings() []spelling {
	const plain = "subject,file,group,breathing,start_s,onset_s\nZo\u00eb,rr/a.txt,control,2,10.5,348.96\nb,rr/b.txt,control,5-7-0,,\n"
	with := func(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(plain) }
	return []spelling{
		{"plain", plain},
		{"Excel CSV", "\ufeff" + with("\n", ",\r\n") + ",,,,\r\n"},
		{"Unicode text", utf16(with(",", "\t"), unicode.LittleEndian, unicode.UseBOM)},
		{"code page", with("\u00eb", "\xeb")},
		{"separate accents", with("\u00eb", "e\u0308")},
		{"semicolons", with(",", ";", "10.5", "10,5", "348.96", "348,96")},
		{"title", "Study 4, visit 1\n\n# checked\n" + plain},
		{"headings as words",
			with("subject,file,group,breathing,start_s,onset_s", "Subject ID, File name ,GROUP,Breathing,Start (s),Onset [s]")},
		{"pandas", with(",2,", ",2.0,", ",,", ",NaN,NaN")},
		{"typed dashes and units", with("5-7-0", "5\u20137\u20130", "10.5", "10.5 s")},
		{"group case", with("control,5", "Control ,5")},
		{"backslashes and case", with("rr/a.txt", `.\RR\A.TXT`)},
		{"drive letter", with("rr/b.txt", `C:\Users\x\study\rr\b.txt`)},
		{"totals", plain + "Total,,,,10.5\n"},
	}
}

func TestCohortTableSpellings(t *testing.T) {
	book := workbook(t, "Notes", "See the next sheet", "Cohort", "\n|"+strings.NewReplacer(",", "|", "\n", "\n|").Replace(cohortSpellings()[0].content))
	for _, c := range append(cohortSpellings(), spelling{"workbook", book}) {
		t.Run(c.name, func(t *testing.T) {
			dir := writeFiles(t, "t.csv", c.content, "rr/a.txt", shortList, "rr/b.txt", shortList)
			cohort := discoverIn(t, dir, Options{}, "t.csv")
			got := fmt.Sprint(cohort.Refused)
			for _, e := range cohort.Entries {
				onset, ok, err := e.Number("onset_s")
				must(t, err)
				_, err = os.Stat(e.Path)
				got += fmt.Sprintln(e.Subject, strings.ToLower(filepath.Base(e.Path)), err, e.Group, e.Breathing, e.StartS, e.HasStart, onset, ok)
			}
			if want := "[]Zo\u00eb a.txt <nil> control 4-6-0 10.5 true 348.96 true\nb b.txt <nil> control 5-7-0 0 false 0 false\n"; got != want {
				t.Errorf("got\n%swant\n%s", got, want)
			}
		})
	}
}

func TestAFaultyRowDoesNotStopTheCohort(t *testing.T) {
	dir := writeFiles(t, "a.txt", shortList, "t.csv", "subject;file;breathing;start_s;grp\n"+
		"good;a.txt\nalso;a.txt;;60\nlost;b.txt\n;a.txt\ndate;a.txt;04.06.2000\nearly;a.txt;;-5\nopen;a.txt;;1,200\ngood;a.txt\n")
	cohort := discoverIn(t, dir, Options{}, "t.csv")
	wantSubjects(t, cohort, "also", "good")
	for i, says := range []string{`line 4: there is no file "b.txt"`, "line 5", "line 6: breathing", "line 7: start_s", "--decimal", "twice"} {
		if !strings.Contains(cohort.Refused[i].Reason, says) {
			t.Errorf("%q does not say %q", cohort.Refused[i].Reason, says)
		}
	}
	wantNote(t, cohort.Notes, `"grp" is not used`)
}

func TestAnotherScriptNeedsItsCodePage(t *testing.T) {
	dir := writeFiles(t, "a.txt", shortList, "t.csv", "subject,file\n\xc0\xed\xed\xe0,a.txt\n")
	_, err := Discover(t.Context(), []string{filepath.Join(dir, "t.csv")}, Options{})
	wantError(t, err, "line 2", "--encoding")
	wantSubjects(t, discoverIn(t, dir, Options{Encoding: "cp1251"}, "t.csv"), "Анна")
}

func TestASubjectHasARowForEachCondition(t *testing.T) {
	dir := writeFiles(t, "a.txt", shortList, "t.csv", "subject,condition,group,file,start_s,end_s\n"+
		"b,rest,,a.txt,0,300\nb,paced,old,a.txt,300,\na,Paced,young,a.txt\na,rest,young,a.txt\n"+
		"c,rest,old,a.txt,60,60\nd,,old,a.txt\na,rest,young,a.txt\ne,rest,old,a.txt\ne,paced,young,a.txt\n")
	cohort := discoverIn(t, dir, Options{}, "t.csv")
	got := fmt.Sprintln(cohort.Conditions)
	for _, e := range cohort.Entries {
		got += fmt.Sprintln(e.Subject, e.Condition, e.Group, e.StartS, e.EndS, e.HasEnd)
	}
	if want := "[rest paced]\na rest young 0 0 false\na paced young 0 0 false\nb rest old 0 300 true\nb paced old 300 0 false\n"; got != want {
		t.Errorf("got\n%swant\n%s", got, want)
	}
	for i, says := range []string{"line 6: end_s", "line 7: its condition is empty", `condition "rest" twice`, "one group", "one group"} {
		wantNote(t, []string{cohort.Refused[i].Reason}, says)
	}
}

func TestARowPicksItsSeriesFromAFileOfSeveral(t *testing.T) {
	dir := writeFiles(t, "long.csv", "id,phase,rr\n"+fill(anna, "a,rest,{ms}")+fill(cleo, "a,tilt,{ms}")+fill(ben, "b,rest,{ms}"), "wide.csv", "Rest,Tilt\n"+beside(",", "", ben, anna),
		"t.csv", "subject,condition,file\na,rest,long.csv\na,Tilt,long.csv\nb,rest,long.csv\nb,tilt,long.csv\nc,rest,wide.csv\nc,tilt,wide.csv\n")
	for i, e := range discoverIn(t, dir, Options{}, "t.csv").Entries {
		r, err := e.Read(t.Context(), Options{})
		want := [][]float64{anna, cleo, ben, nil, ben, anna}[i]
		wantValues(t, e.Subject+" "+e.Condition, r.Series.RR, want, 0)
		if want == nil {
			wantError(t, err, "3 series")
		}
	}
}

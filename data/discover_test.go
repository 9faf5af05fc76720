package data

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

func discoverIn(t *testing.T, dir string, o Options, names ...string) Cohort {
	t.Helper()
	var inputs []string
	for _, name := range names {
		inputs = append(inputs, filepath.Join(dir, name))
	}
	cohort, err := Discover(t.Context(), inputs, o)
	must(t, err)
	return cohort
}

func wantSubjects(t *testing.T, cohort Cohort, want ...string) {
	t.Helper()
	var got []string
	for _, e := range cohort.Entries {
		got = append(got, e.Subject)
	}
	if !slices.Equal(got, want) {
		t.Fatalf("subjects %q, want %q; refused %v", got, want, cohort.Refused)
	}
}

func wantOmitted(t *testing.T, omitted []Omitted, want ...string) {
	t.Helper()
	var got []string
	for _, o := range omitted {
		got = append(got, filepath.Base(o.Path))
	}
	slices.Sort(got)
	if !slices.Equal(got, want) {
		t.Errorf("omitted %v, want %q", omitted, want)
	}
}

func TestFolderWithStrayFiles(t *testing.T) {
	dir := writeFiles(t,
		"a.txt", shortList, "b.CSV.gz", gzipped(shortList), "visit/c", shortList, "notes.txt", shortList,
		"w.hea", "w 1 250\n", "w.qrs", normalBeats(5, 200), "w.dat", "\x01\x02\x03\x04", "w.csv.bak", shortList,
		"broken.txt", "export failed\n", "empty.txt", "", "scan.edf", fmt.Sprintf("%-168s12.10.1816.54.12", "0"),
		"README", "About\n", "plot.png", "\x89PNG", "terms.txt", strings.Repeat("You may use these files as you please.\n", 4),
		"ages.csv", "subject,age,mean_rr_ms\na,64,812\nb,70,790\nc,58,805\n", "cohort.csv", "subject,file\nx,a.txt\n",
		".DS_Store", "\x00", "._a.txt", "\x00", "~$book.xlsx", "\x00", "results/.locks/gate", "", "results/tables/beats.csv", studyBeats)
	if err := os.Symlink(dir, filepath.Join(dir, "visit", "loop")); err != nil {
		t.Log("no link:", err)
	}
	cohort := discoverIn(t, dir, Options{}, ".", "a.txt")
	wantSubjects(t, cohort, "a", "b", "broken", "c", "notes", "scan", "w")
	wantOmitted(t, cohort.Refused, "empty.txt")
	wantOmitted(t, cohort.Skipped, "README", "ages.csv", "cohort.csv", "plot.png", "terms.txt", "w.csv.bak")
	_, err := cohort.Entries[2].Read(t.Context(), Options{})
	wantError(t, err, "broken.txt")
}

func TestNamesakesStayApart(t *testing.T) {
	dir := writeFiles(t, "S01/IBI.csv", shortList, "S02/IBI.csv", shortList, "a.txt", shortList, "a.csv", shortList,
		"x/rest/r.txt", shortList, "y/rest/r.txt", shortList, "caf\u00e9 1.txt", shortList, "caf\u00e9  1.txt", shortList)
	cohort := discoverIn(t, dir, Options{}, "y", "x", "a.txt", "a.csv", "S02", "S01")
	wantSubjects(t, cohort, "S01_IBI", "S02_IBI", "a.csv", "a.txt", "x_rest_r", "y_rest_r")
	if alike := discoverIn(t, dir, Options{}, "caf*").Entries; len(alike) != 2 || alike[0].Subject == alike[1].Subject {
		t.Errorf("entries %v", alike)
	}
}

func TestRecordsList(t *testing.T) {
	beats := normalBeats(5, 200)
	dir := writeFiles(t, "RECORDS", "a\r\nsub/\r\nabsent\r\n../outside\r\n", "a.hea", "a 0 250\n", "a.ecg", beats,
		"unlisted.hea", "unlisted 0 250\n", "sub/RECORDS", "b\n", "sub/b.hea", "b 0 250\n", "sub/b.atr", beats, "sub/b.qrs", normalBeats(9, 200))
	cohort := discoverIn(t, dir, Options{}, ".")
	wantSubjects(t, cohort, "a", "b")
	wantOmitted(t, cohort.Refused, "RECORDS", "absent")
	wantOmitted(t, cohort.Skipped, "unlisted.hea")
	if path := cohort.Entries[1].Path; filepath.Base(path) != "b.atr" {
		t.Errorf("chose %s over the reference beats", path)
	}
	if path := discoverIn(t, dir, Options{Annotator: "qrs"}, "sub").Entries[0].Path; filepath.Base(path) != "b.qrs" {
		t.Errorf("chose %s against --annotator", path)
	}
}

func TestChoiceOfAnnotator(t *testing.T) {
	dir := writeFiles(t, "r.hea", "r 0 250\n", "r.wqrs", normalBeats(5, 200), "r.wabp", normalBeats(5, 210), "r.anI", word(22, 5)+word(0, 0),
		"m.hea", "m 0 250\n", "m.sqrs", normalBeats(5, 200), "m.gqrs", normalBeats(5, 200), "s.hea", "s 1 250\n", "s.dat", "\x01\x02\x03\x04")
	for _, c := range []struct {
		name, annotator string
		want            float64
		says            string
	}{
		{"r", "", 800, ""}, {"r.hea", "wabp", 840, ""}, {"r.wqrs", "wabp", 840, ""},
		{"r.wqrs", "atr", 0, "it has wabp, wqrs"}, {"m", "", 0, "--annotator"}, {"s", "", 0,
			"announces 1 signals"}, {"s.dat", "", 0, "announces 1 signals"},
	} {
		r, err := ReadFile(t.Context(), filepath.Join(dir, c.name), Options{Annotator: c.annotator})
		if c.says != "" {
			wantError(t, err, c.says)
		} else if err != nil || r.Series.RR[0] != c.want {
			t.Errorf("%+v: %v, %v", c, r.Series.RR, err)
		}
	}
}

func TestOptionsThatApplyToNothingAreRejected(t *testing.T) {
	dir := writeFiles(t, "a.txt", shortList, "w.hea", "w 0 250\n", "w.qrs", normalBeats(5, 200), "t.csv", "subject,file\nx,a.txt\n")
	for _, c := range []struct {
		input   string
		options Options
	}{{"a.txt", Options{Annotator: "qrs"}}, {"t.csv", Options{Sheet: "1"}}, {"w", Options{Unit: "ms"}}, {"a.txt", Options{Unit: "sec"}}, {"a.txt", Options{Unit: "samples"}}} {
		_, err := Discover(t.Context(), []string{filepath.Join(dir, c.input)}, c.options)
		if _, ok := errors.AsType[*OptionError](err); !ok {
			t.Errorf("%s with %+v: %v", c.input, c.options, err)
		}
	}
	wantSubjects(t, discoverIn(t, dir, Options{Unit: "ms", Annotator: "qrs"}, "t.csv", "w"), "w", "x")
}

func TestStandardInputCanBeReadTwice(t *testing.T) {
	o := Options{Stdin: strings.NewReader(shortList)}
	cohort, err := Discover(t.Context(), []string{StdinPath}, o)
	must(t, err)
	wantSubjects(t, cohort, "stdin")
	for range 2 {
		r, err := cohort.Entries[0].Read(t.Context(), o)
		must(t, err)
		wantValues(t, "first interval", r.Series.RR[:1], []float64{812}, 0)
		r.Series.RR[0] = 0
	}
}

func TestASilentPipeGivesWayToTheContext(t *testing.T) {
	silent, w := io.Pipe()
	defer w.Close()
	ctx, cancel := context.WithCancel(t.Context())
	go func() {
		_, _ = w.Write([]byte("812\n"))
		cancel()
	}()
	if _, err := Discover(ctx, []string{StdinPath}, Options{Stdin: silent}); !errors.Is(err, context.Canceled) {
		t.Error(err)
	}
}

const studyBeats = `subject,split,model,arm,t_s,rr_ms,systolic_mmhg,diastolic_mmhg,flag,flagged_rr_ms
a,1,,recorded,0.8,800,,,,
a,1,,recorded,1.2,,,,ectopic,400
a,1,olufsen,fitted,700.9,900,120,80,,
a,1,olufsen,fitted,701.81,910,121,81,,
a,2,,recorded,2.01,810,,,,
a,2,,recorded,2.83,820,,,,
a,2,olufsen,fitted,700.7,700,120,80,,
a,2,olufsen,fitted,701.41,710,121,81,,
'=b,1,,recorded,1,1000,,,,
'=b,1,,recorded,2.01,1010,,,,
'=b,1,,recorded,3,990,,,,
`

func TestSeriesInOneTableAreNeverRunTogether(t *testing.T) {
	dir := writeFiles(t, "beats.csv", studyBeats, "long.csv", "ID;RR\n7;800\n7;810\n;805\n8;700\n8;710\n8;705\n", "t.csv", "subject,file\na,beats.csv\nz,beats.csv\n")
	read := func(e Entry, o Options, want ...float64) Recording {
		t.Helper()
		r, err := e.Read(t.Context(), o)
		must(t, err)
		wantValues(t, e.Subject, r.Series.RR, want, 0)
		return r
	}
	recorded := discoverIn(t, dir, Options{}, "beats.csv")
	wantSubjects(t, recorded, "=b", "a")
	if r := read(recorded.Entries[1], Options{}, 800, 400, 810, 820); r.Series.IsValid(1) || r.Synthetic {
		t.Errorf("flags %v, synthetic %v", r.Series.Flags, r.Synthetic)
	}

	o := Options{Select: []string{"arm=fitted"}}
	fitted := discoverIn(t, dir, o, "beats.csv")
	wantSubjects(t, fitted, "a_split1", "a_split2")
	if r := read(fitted.Entries[1], o, 700, 710); !r.Synthetic || !fitted.Entries[1].Synthetic {
		t.Error("simulated beats are not called synthetic")
	}

	long := discoverIn(t, dir, Options{}, "long.csv")
	wantSubjects(t, long, "7", "8")
	read(long.Entries[0], Options{}, 800, 810, 805)

	listed := discoverIn(t, dir, Options{}, "t.csv")
	read(listed.Entries[0], Options{}, 800, 400, 810, 820)
	_, err := listed.Entries[1].Read(t.Context(), Options{})
	wantError(t, err, "2 series", "--select")
}

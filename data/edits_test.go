package data

import (
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
)

const editsHeader = "action,t_s,end_s,reason\n"

func editsOf(tb testing.TB, content string) (Edits, error) {
	return ReadEdits(tb.Context(), filepath.Join(writeFiles(tb, "edits.csv", content), "edits.csv"))
}

// edited applies rows of an edits file, which may be parted by semicolons.
func edited(tb testing.TB, r Recording, rows string) (Recording, error) {
	tb.Helper()
	edits, err := editsOf(tb, editsHeader+strings.ReplaceAll(rows, ";", "\n"))
	if err != nil {
		return Recording{}, err
	}
	return edits.Apply(r)
}

// spell writes each row of a series as its interval and a letter for any flag.
func spell(s hrv.Series) string {
	letters := map[hrv.Flag]string{hrv.Labelled: "L", hrv.Ectopic: "E", hrv.EditFlagged: "F", hrv.EditExcluded: "X"}
	var rows []string
	for i, rr := range s.RR {
		row := strings.Replace(fmt.Sprint(rr), "NaN", "-", 1)
		if !s.IsValid(i) {
			row += letters[s.Flags[i]]
		}
		rows = append(rows, row)
	}
	return strings.Join(rows, " ")
}

func TestEditsGiveTheIntervalsComputedByHand(t *testing.T) {
	const (
		// Beats at 0, 0.8, 1.1, 1.61, 3.21, 4 and 4.8 s.
		list = "800\n300\n510\n1600\n790\n800\n"
		// A gap from 1.6 to 4.8 s.
		gapped = "800\n800\nNA\nNA\nNA\nNA\n800\n"
		// Two ventricular beats with one normal beat between them.
		labelled = "t_s,label\n10,N\n10.8,N\n11.3,V\n12.4,N\n12.9,V\n14,N\n14.8,N\n"
		graded   = "rr_ms,quality\n800,good\n300,bad\n500,bad\n800,good\n810,bad\n800,good\n"
	)
	for _, c := range []struct {
		name, file, edits, want string
		origin                  float64
	}{
		{"remove", list, "remove,1.1", "800 810 1600 790 800", 0},
		{"remove from 100 ms away", list, "remove,1.2", "800 810 1600 790 800", 0},
		{"add", list, "add,2.4", "800 300 510 790 810 790 800", 0},
		{"add twice in one interval", list, "add,2.7;add,2.1", "800 300 510 490 600 510 790 800", 0},
		{"move", list, "add,4.02;remove,4", "800 300 510 1600 810 780", 0},
		{"flag", list, "flag,4", "800 300 510 1600 790F 800F", 0},
		{"flag an added beat", list, "flag,2.4;add,2.4", "800 300 510 790F 810F 790 800", 0},
		{"exclude", list, "exclude,1,1.7", "800 300X 510X 1600X 790 800", 0},
		{"exclude from beat to beat", list, "exclude,0.8,1.61", "800 300X 510X 1600 790 800", 0},
		{"exclude past the end", list, "exclude,4.5,99", "800 300 510 1600 790 800X", 0},
		{"exclude a joined interval", list, "exclude,0.9,1;remove,1.1", "800 810X 1600 790 800", 0},
		{"remove both ends", list, "remove,0;remove,4.8", "300 510 1600 790", 0.8},
		{"add beyond both ends", list, "add,-0.7;add,5.6", "700 800 300 510 1600 790 800 800", -0.7},
		{"add at a gap's edge", gapped, "add,2.4", "800 800 800 - - - 800", 0},
		{"add amid a gap", gapped, "add,3.2", "800 800 - - - - 800", 0},
		{"fill a gap", gapped, "add,2.4;add,3.21;add,4", "800 800 800 810 790 800 800", 0},
		{"remove at a gap's edge", gapped, "remove,1.6", "800 - - - - - 800", 0},
		{"exclude a gap", gapped, "exclude,1,3", "800 800X - - - - 800", 0},
		{"a closing gap stays", "800\n810\n790\nNA\n", "remove,0.8", "1610 790 -", 0},
		{"keep a labelled beat", labelled, "keep,11.3", "800 500 1100 500L 1100L 800", 10},
		{"keep its neighbour", labelled, "keep,12.4", "800 500L 1100L 500L 1100L 800", 10},
		{"remove a labelled beat", labelled, "remove,11.3", "800 1600 500L 1100L 800", 10},
		{"add beside a labelled beat", labelled, "add,11.8", "800 500L 500L 600 500L 1100L 800", 10},
		{"remove between doubted rows", graded, "remove,1.1", "800 800 800 810L 800", 0},
		{"keep beside a doubted row", graded, "keep,3.21", "800 300L 500L 800 810 800", 0},
		{"a doubt passes to the joined row", graded, "remove,3.21", "800 300L 500L 800 1610L", 0},
	} {
		t.Run(c.name, func(t *testing.T) {
			r, err := readText(t, c.file, Options{})
			must(t, err)
			before := spell(r.Series)
			got, err := edited(t, r, c.edits)
			must(t, err)
			checkSeries(t, got)
			if spell(got.Series) != c.want || !(math.Abs(got.OriginS-c.origin) < 1e-9) {
				t.Errorf("got %s from %g s\nwant %s from %g s", spell(got.Series), got.OriginS, c.want, c.origin)
			}
			if spell(r.Series) != before {
				t.Error("the recording as read has changed")
			}
		})
	}
}

func TestEditsOnAUnixClockAreExact(t *testing.T) {
	r, err := readText(t, "t_s\n1700000000.123\n1700000000.935\n1700000002.540\n1700000003.340\n", Options{})
	must(t, err)
	got, err := edited(t, r, "add,1700000001.746")
	must(t, err)
	wantValues(t, "intervals", got.Series.RR, []float64{812, 811, 794, 800}, 0)
}

func TestPressuresStayWithTheirIntervals(t *testing.T) {
	r, err := readText(t, "rr_ms,sbp,dbp\n800,120,70\n300,121,71\n500,122,72\n1600,123,73\n800,124,74\n800,125,75\n", Options{})
	must(t, err)
	got, err := edited(t, r, "remove,1.1;add,2.4;remove,4;add,4.03")
	must(t, err)
	wantValues(t, "intervals", got.Series.RR, []float64{800, 800, 800, 800, 830, 770}, 0)
	wantValues(t, "systolic", got.Series.Systolic, []float64{120, 121, 123, nan, 124, 125}, 0)
	wantValues(t, "diastolic", got.Series.Diastolic, []float64{70, 71, 73, nan, 74, 75}, 0)
}

func TestEditsOfAWave(t *testing.T) {
	text, _ := samplesTable("time,ECG,ABP,Resp")
	r, _, err := readSamples(t, text, Options{})
	must(t, err)
	beats := r.Beats()

	// A beat that is taken out and put back has the pressure and the breath that it had.
	got, err := edited(t, r, fmt.Sprintf("remove,%f;add,%[1]f;keep,%f", beats[10].T, beats[20].T))
	must(t, err)
	wantValues(t, "intervals", got.Series.RR, r.Series.RR, 0.002)
	wantValues(t, "systolic", got.Series.Systolic, r.Series.Systolic, 0)
	wantValues(t, "breath", got.Series.Breath, r.Series.Breath, 1e-5)
	if math.IsNaN(got.Series.Systolic[10] + got.Series.Breath[9]) {
		t.Error("the new intervals have no pressure or breath")
	}
	if hrv.CountFlags(r.Series).Ectopic != 2 || hrv.CountFlags(got.Series).Ectopic != 0 ||
		got.Beats()[20].Flag != hrv.Valid {
		t.Errorf("keeping the ventricular beat leaves %s", spell(got.Series))
	}

	_, err = edited(t, r, "add,99.7")
	wantError(t, err, "line 2", "outside the recording")
}

func TestEditedLabelsFollowTheirBeats(t *testing.T) {
	const normal, ventricular = 1, 5
	annotations := word(normal, 200) + word(normal, 200) + word(ventricular, 100) + word(normal, 100) + word(normal, 400) + word(normal, 200) + word(0, 0)
	r, err := readText(t, annotations, Options{RateHz: 250, Format: WFDB})
	must(t, err)
	got, err := edited(t, r, "remove,2;add,3.2;flag,4.8")
	must(t, err)
	if spell(got.Series) != "800 800 800 800 800F" || got.Labels != "NNNNNQ" {
		t.Errorf("got %s, labelled %s", spell(got.Series), got.Labels)
	}
}

func TestFaultyEditsNameTheirLine(t *testing.T) {
	r, err := readText(t, "800\n800\nNA\nNA\n800\n800\n", Options{})
	must(t, err)
	for rows, want := range map[string]string{
		"flag,0.8;remove,0.901":  "line 3: there is no beat to remove within 100 ms of 0.901 s; the nearest is at 0.800 s",
		"keep,2.4":               "line 2: there is no beat to keep",
		"flag,0.8;keep,0.85":     "line 3: to keep the beat at 0.800 s contradicts line 2, which says to flag it",
		"flag,0.8;remove,0.8":    "line 2: to flag the beat at 0.800 s contradicts line 3, which says to remove it",
		"remove,0.8;remove,0.79": "line 3: it repeats line 2",
		"add,0.85":               "line 2: there is already a beat at 0.800 s",
		"add,2.4;add,2.4":        "line 3: it repeats line 2",
		"add,60":                 "line 2: 60.000 s is outside the recording",
		"add,60;add,60.8":        "line 2: 60.000 s is outside the recording",
		"exclude,10,20":          "line 2: there is no interval to exclude",
		"exclude,2,1":            "line 2: end_s is 1.000 s, which is not after",
		"exclude,2":              "line 2: exclude needs the end",
		"remove,0.8,1.6":         "line 2: remove is of one beat",
		"remove,,,why":           "line 2: remove needs a time",
		"remove,soon":            `line 2: "soon" is no time`,
		"flag,0.8;remvoe,1.6":    `line 3: there is no action "remvoe"; did you mean`,
		"remove,0.8;remove,4;remove,1.6;remove,3.2": "leave no interval",
	} {
		_, err := edited(t, r, rows)
		wantError(t, err, "edits.csv: ", want)
	}
}

func TestEditsFilesAsPeopleSaveThem(t *testing.T) {
	want := []Edit{{Action: RemoveBeat, T: 12.345, Reason: "a spike, not a beat"}, {Action: ExcludeStretch, T: 120, End: 130.125}}
	for name, content := range map[string]string{
		"plain":       editsHeader + "remove,12.345,,\"a spike, not a beat\"\nexclude,120,130.125,\n",
		"semicolons":  "\ufeffMy edits\r\nAction;Time (s);End (s);Reason\r\nRemove;12,345;;a spike, not a beat\r\n\r\nEXCLUDE;120;130,125\r\n",
		"other order": "reason\tend_s\tt_s\taction\twho\na spike, not a beat\tNA\t0:00:12.345\tremove\tme\n\t130.125\t0:02:00\texclude\tme\n",
		"workbook":    workbook(t, "Notes", "none", "Edits", "action|t_s|end_s|reason\nremove|12.345||a spike, not a beat\nexclude|120|130.125"),
	} {
		edits, err := editsOf(t, content)
		for i := range edits.List {
			edits.List[i].Line = 0
		}
		if err != nil || !slices.Equal(edits.List, want) || len(edits.SHA256) != 64 {
			t.Errorf("%s: got %v, %v", name, edits.List, err)
		}
	}
	for content, want := range map[string]string{
		"800\n810\n":                      "it is no edits file",
		"":                                "it is no edits file",
		"action,t_ms\nremove,800\n":       "must be in seconds",
		"action,t_s,t_s\nremove,1,2\n":    "two columns t_s",
		editsHeader + "exclude,1,5,2,5\n": "line 2 has 5 cells",
		"subject,action,t_s\np1,remove,1\np2,remove,2\n": "line 3: column \"subject\" holds both",
	} {
		_, err := editsOf(t, content)
		wantError(t, err, want)
	}
	if edits, err := editsOf(t, editsHeader); err != nil || len(edits.List) != 0 {
		t.Errorf("a review that changed nothing gives %v, %v", edits.List, err)
	}
}

func TestATimeThatMayBeThousandsIsRefusedIfBothFit(t *testing.T) {
	edits, err := editsOf(t, "action\tt_s\tend_s\nexclude\t1,200\t1,260\n")
	must(t, err)
	_, err = edits.Apply(Recording{Series: hrv.FromIntervals(slices.Repeat([]float64{1000}, 1300))})
	wantError(t, err, "line 2", "1.260 s or 1260 s")
	_, err = edits.Apply(Recording{Series: hrv.FromIntervals(slices.Repeat([]float64{1000}, 300))})
	must(t, err)
}

func TestEntriesAreReadWithTheirEdits(t *testing.T) {
	const list = "800\n300\n510\n790\n"
	dir := writeFiles(t, "rr/a.txt", list, "rr/b.txt", list, "rr/a-edits.csv", editsHeader+"remove,1.1,,spike\n",
		"cohort.csv", "subject,file,edits\na,rr/a.txt,rr\\A-edits.csv\nb,rr/b.txt,\nc,rr/b.txt,lost.csv\n")
	path := func(name string) string { return filepath.Join(dir, name) }
	edits := Options{Edits: path("rr/a-edits.csv")}
	intervals := func(input string, o Options) (spelt []string, cohort Cohort, err error) {
		cohort, err = Discover(t.Context(), []string{path(input)}, o)
		for _, e := range cohort.Entries {
			r, err := e.Read(t.Context(), o)
			must(t, err)
			spelt = append(spelt, fmt.Sprint(spell(r.Series), " ", r.Edits.Counts().Removed))
		}
		return spelt, cohort, err
	}
	const corrected, asRead = "800 810 790 1", "800 300 510 790 0"

	got, cohort, err := intervals("cohort.csv", Options{})
	if err != nil || !slices.Equal(got, []string{corrected, asRead}) || len(cohort.Notes) != 0 {
		t.Errorf("the cohort gives %q, %q, %v", got, cohort.Notes, err)
	}
	wantNote(t, []string{fmt.Sprint(cohort.Refused)}, `line 4: edits: there is no file "lost.csv"`)

	got, cohort, err = intervals("rr", Options{})
	if err != nil || !slices.Equal(got, []string{asRead, asRead}) {
		t.Errorf("the folder gives %q, %v", got, err)
	}
	wantNote(t, []string{fmt.Sprint(cohort.Skipped)}, "an edits file")

	_, _, err = intervals("rr/a-edits.csv", Options{})
	wantError(t, err, "its place is after --edits")
	got, _, err = intervals("rr/a.txt", edits)
	if err != nil || !slices.Equal(got, []string{corrected}) {
		t.Errorf("the option gives %q, %v", got, err)
	}
	_, _, err = intervals("rr", edits)
	wantError(t, err, "--edits is for one recording")
	_, _, err = intervals("cohort.csv", edits)
	wantError(t, err, "cannot stand beside")
}

// drawCase makes a recording with gaps, labels and pressures, and edits of which some may be faulty.
func drawCase(t *rapid.T) (Recording, []Edit) {
	rows := rapid.SliceOfN(rapid.IntRange(300, 1700), 8, 40).Draw(t, "intervals")
	var r Recording
	for i, ms := range rows {
		r.Series.RR = append(r.Series.RR, float64(ms))
		r.Series.Systolic = append(r.Series.Systolic, float64(100+i))
	}
	r.Series.End = hrv.FromIntervals(r.Series.RR).End
	r.OriginS = float64(rapid.IntRange(0, 100_000).Draw(t, "origin")) / 1000
	flags := []hrv.Flag{hrv.Valid, hrv.Valid, hrv.Valid, hrv.Valid, hrv.Labelled, hrv.Missing}
	r.Series.Flags = rapid.SliceOfN(rapid.SampledFrom(flags), len(rows), len(rows)).Draw(t, "flags")
	r.Series.Flags[0] = hrv.Valid
	for i, flag := range r.Series.Flags {
		if flag == hrv.Missing {
			r.Series.RR[i] = nan
		}
	}
	beats := r.Beats()
	edits := make([]Edit, rapid.IntRange(2, 6).Draw(t, "edits"))
	for i := range edits {
		e := Edit{Action: rapid.SampledFrom(actions).Draw(t, "action"), Line: i + 2}
		offset := rapid.IntRange(-100, 100)
		if e.Action == AddBeat {
			offset = rapid.IntRange(60, 900)
		}
		e.T = rapid.SampledFrom(beats).Draw(t, "beat").T + float64(offset.Draw(t, "offset"))/1000
		e.End = e.T + float64(rapid.IntRange(1, 3000).Draw(t, "length"))/1000
		edits[i] = e
	}
	return r, edits
}

func TestEditsDoNotDependOnTheirOrder(t *testing.T) {
	applied := 0
	rapid.Check(t, func(rt *rapid.T) {
		for range 10 {
			r, list := drawCase(rt)
			one, errOne := Edits{List: list}.Apply(r)
			other, errOther := Edits{List: rapid.Permutation(list).Draw(rt, "order")}.Apply(r)
			one.Edits, other.Edits = Edits{}, Edits{}
			if (errOne == nil) != (errOther == nil) || fmt.Sprint(one) != fmt.Sprint(other) {
				rt.Fatalf("one order gives %v, %v\nand another %v, %v", one, errOne, other, errOther)
			}
			if errOne != nil {
				continue
			}
			applied++
			checkSeries(t, one)
			// Every interval is the time between its beats.
			start := 0.0
			for i, end := range one.Series.End {
				if rr := one.Series.RR[i]; one.Series.Flags[i] != hrv.Missing && !(math.Abs(rr-1000*(end-start)) < 1e-5) {
					rt.Fatalf("row %d lasts from %g to %g s, but is %g ms", i, start, end, rr)
				}
				start = end
			}
		}
	})
	if applied < 100 {
		t.Errorf("only %d sets of edits were sound", applied)
	}
}

func FuzzEdits(f *testing.F) {
	f.Add(editsHeader + "remove,0.8,,why\nadd,2.4\nkeep,4\nflag,0\nexclude,4.5,5\n")
	f.Add("Action;Time\nadd;5,6\n")
	r, err := readText(f, "rr_ms,sbp\n800,120\n800,121\nNA,NA\nNA,NA\n800,119\n800,122\nNA,NA\n", Options{})
	must(f, err)
	f.Fuzz(func(t *testing.T, content string) {
		edits, err := editsOf(t, content)
		if err != nil {
			return
		}
		if got, err := edits.Apply(r); err == nil {
			checkSeries(t, got)
		}
	})
}

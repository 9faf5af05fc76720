package data

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/muktihari/fit/profile/mesgdef"
	"github.com/muktihari/fit/profile/typedef"
	"github.com/muktihari/fit/proto"

	"github.com/hrvpipeline/hrv-pipeline/data/internal/matfile"
	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/expect"
	"github.com/hrvpipeline/hrv-pipeline/internal/option"
)

func TestFormatsAreKnownByTheirStart(t *testing.T) {
	for _, c := range []struct{ path, content, want string }{
		{"a", "PAR1", "parquet"},
		{"a", zipMagic + "xl/workbook.xml", "xlsx"},
		{"a", zipMagic + "arr_0.npy", "NumPy archive"},
		{"a", zipMagic + strings.Repeat(" ", 249) + ".npy", "xlsx"},
		{"a", zipMagic + "application/vnd.oasis.opendocument", "OpenDocument"},
		{"a", "12345678.FIT", "fit"},
		{"a", "12345678.FI", "text"},
		{"a", "%PDF-1.7", "it is a PDF document, which is not read; export the beats as CSV"},
		{"a.ACQ.gz", "\x00\x00\x01\x02", "AcqKnowledge file"},
		{"a.acq", shortList, "text"},
		{"a", "\x00\x00\x01\x02", "wfdb"},
		{"a.dat", "\x00\x00\x01\x02", "wfdb"},
		{"a", "[Params]\n", "polar-hrm"},
		{"a", "see [params]\n", "text"},
		{"a", "1600000000.0, IBI\n", "empatica"},
		{"a_stim.tsv", shortList, "BIDS physio"},
		{"a", "  0:00.214       77     N    0    0    0\n", "listing"},
		{"a", "<?xml", "XML"},
	} {
		format, err := detectFormat(source{path: c.path, content: c.content})
		if got := fmt.Sprint(err); string(format) != c.want && (err == nil || !strings.Contains(got, c.want)) {
			t.Errorf("%s %.20q is %q, %v; want %s", c.path, c.content, format, err, c.want)
		}
	}
	wantReadings(t, Options{Format: Text}, []reading{{"empty", "", "it is empty"}})
	wantReadings(t, Options{}, []reading{{"Parquet", "PAR1", "DecodeParquet is not set"}})
}

func TestOptionsThatAreWrongOrClash(t *testing.T) {
	for _, c := range []struct {
		options Options
		want    string
	}{
		{Options{RateHz: 1, MinRR: 0.5}, "<nil>"},
		{Options{RateHz: 1e9, MinRR: 1e9}, "<nil>"},
		{Options{RateHz: 0.9}, "--rate 0.9 is not a sampling rate in Hz"},
		{Options{RateHz: 1.1e9}, "--rate 1.1e+09 is not"},
		{Options{RateHz: nan}, "--rate NaN is not"},
		{Options{MinRR: -1}, "--min-rr -1 is not an interval in ms"},
		{Options{MinRR: 1.1e9}, "--min-rr 1.1e+09 is not"},
		{Options{Format: "txt"}, `--input-format "txt" is unknown; did you mean "text"`},
		{Options{Unit: "min"}, `--unit "min" is unknown`},
		{Options{Kind: "x"}, `--kind "x" is unknown`},
		{Options{FirstValue: "x"}, `--first-value "x" is unknown`},
		{Options{Decimal: "x"}, `--decimal "x" is unknown`},
		{Options{Encoding: "x"}, `--encoding "x" is unknown`},
		{Options{Select: []string{"a"}}, `--select "a" is not name=value`},
		{Options{Select: []string{"=a"}}, `--select "=a" is not name=value`},
		{Options{LabelColumn: "a="}, `--label-column "a=" is not`},
		{Options{LabelColumn: "=a"}, `--label-column "=a" is not`},
		{Options{Unit: unitSamples}, "--unit samples needs --rate, in Hz"},
		{Options{Unit: unitMs, RateHz: 250}, "--rate does not apply to --unit ms"},
		{Options{Kind: kindTimes, Unit: unitBPM},
			"--unit bpm, --first-value and --time-column apply to intervals, not to --kind times"},
		{Options{Kind: kindTimes, FirstValue: firstIsStart}, "--unit bpm, "},
		{Options{Kind: kindTimes, TimeColumn: "1"}, "--unit bpm, "},
		{Options{SeriesColumns: []string{"a", noColumn}}, "--series-column none cannot stand beside a column"},
	} {
		wantText(t, "the error", startOf(fmt.Sprint(c.options.Validate()), len(c.want)), c.want)
	}
}

func TestEachOptionIsKnownToBeSet(t *testing.T) {
	one := []string{"x"}
	for name, o := range map[option.Name]Options{
		option.Unit: {Unit: "x"}, option.Kind: {Kind: "x"}, option.Column: {Column: "x"}, option.TimeColumn: {TimeColumn: "x"},
		option.PressureColumn: {PressureColumn: "x"}, option.SeriesColumn: {SeriesColumns: one}, option.LabelColumn: {LabelColumn: "x"},
		option.FirstValue: {FirstValue: "x"}, option.Select: {Select: one}, option.Decimal: {Decimal: "x"}, option.Sheet: {Sheet: "x"},
		option.Annotator: {Annotator: "x"}, option.Rate: {RateHz: 1}, option.Channel: {Channel: one}, option.Detect: {Detect: true},
	} {
		if set := o.overrides(); len(set) != 1 || set[0].name != name {
			t.Errorf("%s is taken for %v", name, set)
		}
	}
	r := Recording{Format: FIT}
	r.noteUnusedOptions(Options{Unit: unitMs, Channel: one})
	wantText(t, "notes", r.Notes, "[--unit does not apply to this format]")
	wantText(t, "warnings", r.Warnings, fmt.Sprint([]hrv.Warning{{
		Topic: channelTopic, Finding: "--channel is not used, since the file lists its beats", Remedy: "leave it out for such files",
	}}))
}

func TestSourcesAreHashedAsStored(t *testing.T) {
	for _, content := range []string{shortList, gzipped(shortList), strings.Repeat(shortList, 3000)} {
		r, err := readText(t, content, Options{Kind: kindIntervals})
		must(t, err)
		wantText(t, "the hash", r.SHA256, fmt.Sprintf("%x", sha256.Sum256([]byte(content))))
	}
	for size, want := range map[int]error{100: nil, 101: errTooLarge} {
		content, err := readAll(t.Context(), strings.NewReader(strings.Repeat("x", size)), 7, 100)
		if !errors.Is(err, want) || (err == nil && len(content) != size) {
			t.Errorf("%d bytes within a limit of 100 give %d: %v", size, len(content), err)
		}
	}
	long := strings.Repeat("x", 16<<10)
	dir := writeFiles(t, "long", long+"y", "short.gz", gzipped(long[1:]))
	for name, want := range map[string]string{"long": "16384 true", "short.gz": "16383 false"} {
		head, err := peek(filepath.Join(dir, name))
		must(t, err)
		wantText(t, name, fmt.Sprint(len(head.content), head.partial), want)
	}
	_, err := ReadFile(t.Context(), dir, Options{})
	wantError(t, err, "it is a folder")
	_, err = ReadFile(t.Context(), StdinPath, Options{})
	wantError(t, err, "standard input: it cannot be read here")
}

func TestAWorkbookThatIsTooLargeIsRefusedUnderItsName(t *testing.T) {
	dir := writeFiles(t, "a.txt", shortList, "large.xlsx", zipMagic)
	must(t, os.Truncate(filepath.Join(dir, "large.xlsx"), MaxBytes+1))
	cohort := discoverIn(t, dir, Options{}, ".")
	wantOmitted(t, cohort.Refused, "large.xlsx")
	expect.Says(t, fmt.Sprint(cohort.Refused), "limit of 256 MiB")
}

func TestChoiceOfSheets(t *testing.T) {
	beats := "rr\n" + shortList
	book := workbook(t, "Notes", "hello", "Other", "x\n1\n2", "Beats", beats)
	wantReadings(t, Options{}, []reading{
		{"a known heading", book, `sheet "Beats" (--sheet overrides)`},
		{"one sheet", workbook(t, "A", beats), "!sheet"},
		{"two sheets", workbook(t, "A", beats, "B", beats), `sheets "A", "B" all hold numbers`},
	})
	wantReadings(t, Options{Sheet: "notes"},
		[]reading{{"words", book, `no sheet "notes" with numbers; its sheets are "Notes", "Other", "Beats"`}})
	wantReadings(t, Options{Sheet: "beats"}, []reading{{"named", book, "!sheet"}})
}

func TestPolarFiles(t *testing.T) {
	hrm := func(data string) string { return "[Params]\nInterval = 238\nMode=1\n[Trip]\n7\n[HRData]\n" + data }
	wantReadings(t, Options{}, []reading{
		{"other channels", hrm("800\t12 3\n810 13\n[Next]\n5\n"), "2 rows, 0 out; intervals in ms from Polar's [HRData]"},
		{"one interval", hrm("800\n"), "1 rows"},
		{"none", hrm(""), "no intervals under"},
		{"times", hrm("0:00:01\n"), "no intervals under"},
		{"a word", hrm("800\nx\n"), "line 8: "},
		{"seconds", hrm("0.8\n"), "is 0.8, which is no interval in ms"},
	})
}

func TestKubiosLinesKeepTheirNumbers(t *testing.T) {
	beats, ok := kubiosBeats("results\n,Time,RR interval\nRR INTERVAL DATA\n\n,Time,RR interval\n,1,0.8\n")
	wantText(t, "the text", fmt.Sprintf("%q %t", beats, ok), `"\n\n\n\n,Time,RR interval\n,1,0.8\n" true`)
	_, ok = kubiosBeats("RR INTERVAL DATA\n800\n")
	fails(t, "no table", ok)
}

func TestPausesAndDriftInFITFiles(t *testing.T) {
	stop, start := typedef.EventTypeStopAll, typedef.EventTypeStart
	two := fitIntervals(1000, 1000)
	lap := mesgdef.NewEvent(nil).SetEvent(typedef.EventLap).SetEventType(stop).SetTimestamp(time.Unix(1_600_000_002, 0)).ToMesg(nil)
	pausesIn := func(messages ...proto.Message) string {
		beats, err := decodeFIT(t.Context(), fitFile(t, messages...))
		must(t, err)
		last := len(beats.hrv.arrivals) - 1
		return fmt.Sprint(beats.hrv.pauses, " ", beats.now-beats.hrv.arrivals[last])
	}
	for i, c := range []struct{ got, want string }{
		{pausesIn(two, fitTimer(stop, 2), fitTimer(start, 5), two), "map[2:3] 3"},
		{pausesIn(two, fitTimer(stop, 2), fitTimer(start, 4), two), "map[] 0"},
		{pausesIn(two, fitTimer(stop, 2), two, fitTimer(start, 12), two), "map[4:8] 8"},
		{pausesIn(two, fitTimer(stop, 2), fitTimer(stop, 6), fitTimer(start, 12), fitTimer(start, 30), two),
			"map[2:10] 10"},
		{pausesIn(fitTimer(stop, 2), fitTimer(start, 12), fitIntervals(900), fitTimer(stop, 13), fitTimer(start, 18), two), "map[1:5] 15"},
		{pausesIn(two, lap, fitTimer(start, 12), two), "map[] 0"},
	} {
		wantText(t, fmt.Sprint("case ", i), c.got, c.want)
	}

	stamped := func(seconds int64) proto.Message {
		return mesgdef.NewBeatIntervals(nil).SetTimestamp(time.Unix(1_600_000_000+seconds, 0)).SetTime([]uint16{1000}).ToMesg(nil)
	}
	wantReadings(t, Options{}, []reading{
		{"beat_intervals", fitFile(t, stamped(1), stamped(2), stamped(8), stamped(9)),
			"9 rows, 5 out; intervals in ms from the FIT file's beat_intervals"},
		{"their pause", fitFile(t, stamped(1), fitTimer(stop, 1), fitTimer(start, 5), stamped(6)), "6 rows, 4 out"},
		{"one interval", fitFile(t, fitIntervals(800)), "1 rows"},
		{"intervals before any time",
			fitFile(t, two, fitRecord(3), fitIntervals(1000), fitRecord(4), fitIntervals(1000)), "4 rows, 0 out"},
		{"one beat time", fitFile(t, fitEvents(1024)), "holds no beat intervals"},
		{"low bits alone", fitFile(t, fitPackedEvents(1, 2, 3)), "holds no beat intervals"},
		{"two chained files", fitFile(t, two) + fitFile(t, two), "4 rows"},
		{"a file cut short", fitFile(t, two)[:30], "the FIT file is cut short"},
	})

	// The clock runs ahead of 1001 intervals of 1 s by the given time, and a dropout adds 50 s.
	driftNote := func(seconds float64) string {
		arrivals := plus(ramp(1001, 100, 1+seconds/1000), append(make([]float64, 500), cycle(501, 50.0)...))
		var r Recording
		must(t, r.placeFIT(fitIntervalList{rr: cycle(1001, 1000.0), arrivals: arrivals, pauses: map[int]float64{}}))
		return strings.Join(r.Notes, "; ")
	}
	wantText(t, "a drift of 20 s", driftNote(20), "1 gap(s) count as 50 missing interval(s)")
	expect.Says(t, driftNote(22), "differ by 22 s in 1072")
	expect.Says(t, driftNote(-22), "differ by 22 s in 1028")
}

func TestWFDBLabelsRhythmsAndPressures(t *testing.T) {
	const normal, ventricular, rhythm, flutterStart, flutterEnd = 1, 5, 28, 32, 33
	n := word(normal, 200)
	read := func(annotations ...string) (Recording, error) {
		return readText(t, strings.Join(annotations, "")+word(0, 0), Options{Format: WFDB, RateHz: 250})
	}
	for want, annotations := range map[string][]string{
		"800 800L 800L 800": {n, n, word(ventricular, 200), n, n},
		"800 800":           {n, word(ventricular, 0), n, word(rhythm, 0), aux("no rhythm"), n},
		"800 800L 800":      {n, n, word(rhythm, 0), aux("(VT"), word(rhythm, 0), aux("(N"), n, n},
		"800L 800L 800":     {n, word(flutterStart, 0), n, word(flutterEnd, 0), n, n},
		"800":               {n, n},
	} {
		r, err := read(annotations...)
		must(t, err)
		wantText(t, "intervals", spell(r.Series), want)
		expect.Near(t, "the origin", r.OriginS, 0.8, 0)
	}

	r, err := read(n, n, aux("120/80"), n, aux("400/0.5"), n, aux("401/80"), n, aux("80/80"), n, aux("90/0"), n, aux("x/80"), n, aux("9/8"))
	must(t, err)
	wantValues(t, "systolic", r.Series.Systolic, list(nan, 120, 400, nan, nan, nan, nan), 0)
	wantValues(t, "diastolic", r.Series.Diastolic, list(nan, 80, 0.5, nan, nan, nan, nan), 0)
	wantText(t, "notes", r.Notes, "[WFDB beats at 250 Hz pressures from the annotations' text]")

	rhythms := []string{n, word(rhythm, 0), aux("(N"), word(rhythm, 0), aux("(1")}
	for i := range 9 {
		rhythms = append(rhythms, n, word(rhythm, 0), aux(fmt.Sprint("(", i+1)))
	}
	r, err = read(rhythms...)
	must(t, err)
	wantNote(t, r.Notes, `rhythm "1", "2", "3", "4", "5", "6", "7", "8" are not sinus`)

	_, err = read(n, word(59, 0), "\xff\xff\xf6\xff", word(normal, 0))
	wantError(t, err, "the beat at sample 190 follows the one at 200")
	_, err = read(n)
	wantError(t, err, "fewer than two beats")

	const cutShort = "\x01\x04\x01\x04\x01\x04"
	dir := writeFiles(t, "a.bin", cutShort, "b.atr", cutShort, "c.bin", cutShort, "c.hea", "c 0 250\n")
	for _, c := range []struct {
		file    string
		options Options
		want    string
	}{
		{"a.bin", Options{}, "in no format"},
		{"a.bin", Options{RateHz: 250}, "end mark"},
		{"a.bin", Options{Format: WFDB}, "end mark"},
		{"b.atr", Options{}, "end mark"},
		{"c.bin", Options{}, "end mark"},
	} {
		_, err := ReadFile(t.Context(), filepath.Join(dir, c.file), c.options)
		wantError(t, err, c.want)
	}
}

func TestWhichFileOfARecordIsRead(t *testing.T) {
	beats := normalBeats(2, 200)
	dir := writeFiles(t,
		"a.hea", "a 0 250\n", "a.atr", beats, "a.gqrs", beats, "a.dat", "\x00\x01\x02\x03", "a.txt", shortList,
		"b.hea", "b 0 250\n", "b.wabp", beats, "b.wqrs", beats, "b.one", normalBeats(0, 200),
		"c.hea", "c 0 250\n", "c.wabp", normalBeats(1, 200),
		"d.HEA", "d 0 250\n", "d.dat", shortList,
		"e.hea", "e 0 250\n", "e.ECG", beats, "e.evt", "")
	for _, c := range []struct {
		path    string
		options Options
		want    string
	}{
		{"a", Options{}, "a.atr annotator atr false"},
		{"a.dat", Options{}, "a.atr annotator atr false"},
		{"a.gqrs", Options{}, "a.gqrs  false"},
		{"a.gqrs", Options{Annotator: "gqrs"}, "a.gqrs  false"},
		{"a.atr", Options{Annotator: "gqrs"}, "a.gqrs annotator gqrs false"},
		{"a.atr", Options{Detect: true}, "a.hea  false"},
		{"a.atr", Options{Format: WFDBSignal}, "a.hea  false"},
		{"a.txt", Options{Detect: true, Annotator: "gqrs"}, "a.txt  false"},
		{"a", Options{Annotator: "x"}, `no annotator "x"; it has atr, gqrs`},
		{"b.hea", Options{}, "b.wqrs annotator wqrs, of wabp, wqrs (--annotator overrides) true"},
		{"c", Options{}, "c.wabp annotator wabp false"},
		{"d", Options{}, "d.HEA  false"},
		{"d", Options{Annotator: "x"}, "no file of beat annotations"},
		{"d.dat", Options{}, "d.dat  false"},
		{"e.evt", Options{Annotator: "ecg"}, "e.ECG annotator ecg false"},
		{"absent", Options{}, "absent  false"},
	} {
		chosen, err := recordFile(filepath.Join(dir, c.path), c.options)
		if err != nil {
			wantError(t, err, c.want)
			continue
		}
		wantText(t, c.path, fmt.Sprint(filepath.Base(chosen.path), " ", chosen.note, " ", chosen.hadRivals), c.want)
	}
	r, err := ReadFile(t.Context(), filepath.Join(dir, "c"), Options{})
	must(t, err)
	wantNote(t, r.Notes, "annotator wabp")
	cohort := discoverIn(t, dir, Options{}, "a", "b", "b.hea", "c")
	wantSubjects(t, cohort, "a", "b", "c")
	wantText(t, "notes", cohort.Notes, "[WFDB records: annotator wqrs, of wabp, wqrs (--annotator overrides)]")
}

func TestMATLABArraysBecomeSheets(t *testing.T) {
	three, two := list(800, 810, 790), list(1, 2.5)
	for i, c := range []struct {
		arrays, column, want string
	}{
		{matVector("a", three) + matVector("b", two) + matVector("fs", list(250)), "",
			"vectors[1:fs = 250 2:a|b 3:800|1 4:810|2.5 5:790|][]"},
		{matVector("t", two) + matVector("rr", three) + matVector("c", three), "",
			`vectors[1:rr|c 2:800|800 3:810|810 4:790|790][variables not used: "t"]`},
		{matVector("t", two) + matVector("a", three) + matText("who", "me"), "",
			`vectors[1:t 2:1 3:2.5][variables not used: "a, who"]`},
		{matVector("rr", two) + matStruct("s", "a", matVector("", three)), "A",
			`vectors[1:a 2:800 3:810 4:790][variables not used: "rr"]`},
		{matVector("rr", three) + matStruct("s", "a", matVector("", two)), "s.a",
			`vectors[1:s.a 2:1 3:2.5][variables not used: "rr"]`},
		{matStruct("s", "a", matVector("", two)) + matVector("a", two), "", "vectors[1:s.a|a 2:1|1 3:2.5|2.5][]"},
		{matArray(6, "m", 2, 2, matDoubles(list(800, 790, 900, 890))), "", "m[1:m 1|m 2 2:800|900 3:790|890][]"},
		{matArray(6, "m", 2, 3, matDoubles(list(1, 800, 2, 790, 3, 780))), "", "m[1:1|800 2:2|790 3:3|780][]"},
		{matArray(6, "m", 2, 2, matDoubles(list(80, 79, 900, 890))), "", "m[1:80|900 2:79|890][]"},
	} {
		file, err := openMATLAB(matHeader+c.arrays, Options{Column: c.column})
		must(t, err)
		got := fmt.Sprintf("%s%v%v", file.sheets[0].Name, firstRows(t, file.sheets[0], 9), file.notes)
		wantText(t, fmt.Sprint("case ", i), got, c.want)
	}
	expect.Says(t, outcome(t, matHeader+matVector("fs", list(250)), Options{}), "has no vector or matrix")
	fails(t, "the most beat times", isTooLongForBeats(matfile.Array{Rows: 1, Columns: MaxIntervals + 1}))
	holds(t, "one more", isTooLongForBeats(matfile.Array{Rows: MaxIntervals + 2, Columns: 3}))
}

func TestColumnsOfNumbers(t *testing.T) {
	path := filepath.Join(writeFiles(t, "a.csv", "t (s);;p;w\n0,5;1;16 kPa;1\n1,5;2;17 kPa;x\n2,5;3;18 kPa;y\n"), "a.csv")
	n, err := ReadNumbers(t.Context(), path, Options{})
	must(t, err)
	for name, want := range map[string]string{"t": "{t (s) s [0.5 1.5 2.5]}", "p": "{p kpa [16 17 18]}"} {
		column, err := n.Column("absent", name)
		must(t, err)
		wantText(t, name, column, want)
		holds(t, name, n.Has(name))
	}
	fails(t, "an absent column", n.Has("absent"))
	_, err = n.Column("w")
	wantError(t, err, `line 3: column "w"`)
	_, err = n.Column("a", "b")
	wantError(t, err, `named a or b; its headings are ["t (s)" "p" "w"]`)
	_, err = ReadNumbers(t.Context(), StdinPath, Options{Stdin: strings.NewReader("[Params]\n")})
	wantError(t, err, "not a table of numbers")
}

func TestWhatReadersSayOfTheirFiles(t *testing.T) {
	expect.Says(t, outcome(t, kubiosFile, Options{}), "a Kubios result file")
	dir := writeFiles(t, "r.hea", "r 0 fast\n", "r.atr", normalBeats(2, 200), "r.dat", "\x00\x01\x02\x03")
	_, err := ReadFile(t.Context(), filepath.Join(dir, "r.atr"), Options{})
	wantError(t, err, `r.hea: "fast" is not a sampling rate`)
	_, err = detectFormat(source{path: filepath.Join(dir, "r.dat"), content: "\x00\x01\x02\x03"})
	wantError(t, err, "a WFDB signal file")
}

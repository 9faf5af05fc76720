package signal

import (
	"bytes"
	"compress/gzip"
	"context"
	"fmt"
	"io"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/hrvpipeline/hrv-pipeline/internal/expect"
)

// summary writes a file's channels, length, notes and doubts, and the first and last
// sample of each channel as time=value, with their number. For a fault it gives that alone.
func summary(f *File, err error) string {
	channels, doubts, err := readAll(f, err)
	if err != nil {
		return err.Error()
	}
	var parts []string
	for i, c := range f.Channels {
		part := fmt.Sprintf("%s/%s/%g", c.Label, c.Unit, c.Rate)
		if x, t := channels[i].x, channels[i].t; len(x) > 0 {
			last := len(x) - 1
			part += fmt.Sprintf(" %.8g=%.6g..%.8g=%.6g (%d)", t[0], x[0], t[last], x[last], len(x))
		}
		parts = append(parts, part)
	}
	if f.Seconds != 0 {
		parts = append(parts, fmt.Sprint(f.Seconds, " s"))
	}
	parts = append(parts, f.Notes...)
	kinds := map[DoubtKind]string{ClockDoubt: "clock: ", RateDoubt: "rate: ", DamageDoubt: "damage: "}
	for _, d := range slices.Concat(f.Doubts, doubts) {
		parts = append(parts, kinds[d.Kind]+d.Finding)
	}
	return strings.Join(parts, "; ")
}

// outcomes pairs what each summary is with what it should be. A want that ends in "..." is its start.
type outcomes [][2]string

func (o outcomes) check(t *testing.T) {
	t.Helper()
	for i, c := range o {
		got, want := c[0], c[1]
		start, isStart := strings.CutSuffix(want, "...")
		if got != want && (!isStart || !strings.HasPrefix(got, start)) {
			t.Errorf("case %d\n got: %s\nwant: %s", i, got, want)
		}
	}
}

// seekable opens content as a file would be, whose size can be asked.
func seekable(content string) Opener {
	type file struct {
		*strings.Reader
		io.Closer
	}
	return func() (io.ReadCloser, error) { return file{strings.NewReader(content), io.NopCloser(nil)}, nil }
}

func TestTheRulesOfAWFDBHeader(t *testing.T) {
	files := map[string]string{"a": "\x81\x82\x83\x84", "b": "\x85\x86", "long": strings.Repeat("\x01\x00\x02", 20000)}
	read := func(header string, rate float64) string {
		return summary(WFDB(header, rate, func(name string) Opener { return seekable(files[name]) }))
	}
	const line1, line2 = "line 1 of the WFDB header: ", "line 2 of the WFDB header: "
	outcomes{
		{read("r 1\na 80 1", 10), "/mV/10 0=1..0.3=4 (4); 0.4 s"},
		{read("r 1 5 3\na 80 0/V\nno signal", 10), "/uncalibrated/5 0=0.005..0.4=0.015 (3); 0.6 s"},
		{read("r 1 10\na 80+1 1 8 0 0 99", 0), "/mV/10 0=2..0.2=4 (3); 0.3 s"},
		{read("r 3 10\na 80 1\na 80 1\nb 80 1", 0),
			"/mV/10 0=1..0.1=3 (2); /mV/10 0=2..0.1=4 (2); /mV/10 0=5..0.1=6 (2); 0.2 s"},
		{read("r 1 10\na 80x2 1", 0), "/mV/20 0=1..0.15=4 (4); 0.2 s"},
		{read("r 2 10 2\nb 80 1 8 0 0 11\na 80 1 8 0 0 1", 0), "/mV/10 0=5..0.1=6 (2); /mV/10 0=1..0.1=2 (2); 0.2 s; " +
			"damage: the checksum of signal 2 is not the header's, so the file may be damaged"},
		{read("r 2 10 2\n~ 0 1\nb 80 1", 0), "/mV/10; /mV/10 0=5..0.1=6 (2); 0.2 s"},
		{read("r 1 10\n~ 0 1", 0), "/mV/10"},
		{read("r 1 100 39999\nlong 212:2 1", 0), "/mV/100 0=1..399.96=1 (39997); 399.99 s"},
		{read("r 1 0.001 1\nb 80 1", 0), "/mV/0.001 0=5..."},
		{read("r 1 1e9 1\nb 80 1", 0), "/mV/1e+09 0=5..."},
		{read("r 1 0.0009", 0), line1 + "it states no sampling rate; correct it, or leave it out and give RateHz"},
		{read("r 1 1.1e9", 0), line1 + "it states no sampling rate..."},
		{read("# only a remark", 0), "the WFDB header lists no signals..."},
		{read("r 0 10", 0), "the WFDB header lists no signals..."},
		{read("r 1024 10\na 80", 0), "the WFDB header announces 1024 signals, but describes 1"},
		{read("r 1025 10", 0), line1 + "the number of signals is not from 0 to 1024"},
		{read("r -1 10", 0), line1 + "the number of signals..."},
		{read("\nr x 10", 0), line2 + "the number of signals..."},
		{read("r 1 10 -1", 0), line1 + "the number of samples is not a whole number"},
		{read("r 1 10 1.5", 0), line1 + "the number of samples..."},
		{read("r 1 10\na 80 (1)", 0), line2 + "it does not start with a file, a format and a gain"},
		{read("r 1 10\na 80 x", 0), line2 + "the gain is not a number"},
		{read("r 1 10\na 80 Inf", 0), line2 + "the gain is not a number"},
		{read("r 1 10\na 80 1 8 x 0 5", 0), line2 + "the baseline, zero or checksum is not a whole number"},
		{read("r 2 10\na 80\na 16", 0), `signal file "a": its signals differ in format`},
		{read("r 1 10\na 80+5", 0), `signal file "a": the data are damaged or cut short: EOF`},
		{read("r 5 10\n"+strings.Repeat("a 32x999999\n", 5), 0), `signal file "a": a frame is larger than the limit of 16 MiB`},
	}.check(t)
}

func TestTheRulesOfSegments(t *testing.T) {
	read := func(record, second string) string {
		headers := maps.Clone(segmentHeaders)
		headers["r"], headers["c"] = record, second
		return summary(segmentsOf(headers))
	}
	const byName, inOrder = "r/3 2 10\nl 0\nb 2\nc 2\nnot a segment", "r/2 1 10\nb 2\nc 2"
	outcomes{
		{read(inOrder, "c 1 10 2\nc.dat 80 1/V 8 0 0 0 0 V5"), "II/mV/10 0=0.5..0.3=2 (4); 0.4 s"},
		{read(byName, "c 1 10 2\nc.dat 80 1/mmHg 8 0 0 0 0 ABP"), "II/mV/10 0=0.5..0.1=1 (2); ABP/mmHg/10 0.2=1..0.3=2 (2); 0.4 s"},
		{read(byName, "c 1 10 2\nc.dat 80 1/kPa 8 0 0 0 0 ABP"), "II/mV/10 0=0.5..0.1=1 (2); ABP/mmHg/10; 0.4 s"},
		{read("r/2 1 10\nc 1\nc 1", "c 1 10 1\nc.dat 80 1 8 0 0 9"), "/mV/10 0=1..0.1=1 (2); 0.2 s; " +
			"damage: the checksum of signal 1 is not the header's, so the file may be damaged"},
		{read(inOrder, "c 1 10 2\nc.dat 80x2 1"), `segment "c": its signal "II" has another rate than the record's`},
		{read("r/3 1 10\nb 2\n~ 0\na 2", ""), `segment "a": it has 2 signals, and the first segment has 1`},
		{read("r/2 1 10\nb 2\nc", ""), "the WFDB header gives segment 2 no length"},
		{read("r/0 1 10\nb 2", ""), "the WFDB header must list the segments that it announces, and at most 20000"},
		{read("r/1 1\nb 2", ""), "the WFDB header: it states no sampling rate..."},
		{fmt.Sprint(Segments(segmentHeaders["r"]), Segments(segmentHeaders["a"]), Segments("")), "[l a ~ b] [] []"},
	}.check(t)
}

func TestTheRulesOfEDF(t *testing.T) {
	// file has a record for each onset.
	file := func(kind, onsets string) string {
		records := ""
		for onset := range strings.FieldsSeq(onsets) {
			records += "\x01\x00\x02\x00" + (onset + "\x14\x14\x00\x00\x00\x00\x00")[:8]
		}
		return edfFile("0", kind, len(strings.Fields(onsets)), records)
	}
	read := func(content string) string { return summary(EDF(from(content))) }
	sound := file("EDF+D", "+0")
	// with writes over the header from an offset. The fields of the two signals start at 256.
	with := func(offset int, text string) string { return read(sound[:offset] + text + sound[offset+len(text):]) }
	const ecg, header = "ECG II/uV/4 ", "the EDF header's "
	outcomes{
		{read(file("EDF+D", "+1 +1.5009")), ecg + "1=8..1.75=6 (4); 1 s"},
		{read(file("EDF+D", "+1 +1.4991")), ecg + "1=8..1.75=6 (4); 1 s"},
		{read(file("EDF+D", "+1 +1.5011 +2.0011")), ecg + "1=8..2.2511=6 (6); 1.5 s"},
		{read(file("EDF+D", "+1 +1.4989")), "data record 2 starts before the one before it ends"},
		{read(file("EDF+D", "-1 x")), "data record 2 does not state its time"},
		{read(file("EDF+D", "+1e9")), "data record 1 does not state its time"},
		{read(file("EDF+C", "+0 +0.51 +1.02")), ecg + "0=8..1.25=6 (6); 1.5 s"},
		{read(file("EDF+C", "+0 +0.512")), ecg + "0=8..0.762=6 (4); 1 s; clock: the file calls itself continuous, " +
			"but the times of its records jump in 1 place(s), which are read as gaps"},
		{read(file("EDF+C", "+0 +0.488")), ecg + "0=8..0.75=6 (4); 1 s; " +
			"clock: the times of the file's records go back; they are read as continuous, as its header says"},
		{read(sound + "12345678901"), ecg + "0=8..0.25=6 (2); 0.5 s"},
		{read(sound + "123456789012"), ecg + "0=8..0.25=6 (2); 0.5 s; damage: data after the header's 1 records were not read"},
		{with(244, "0,25\x00"), "ECG II/uV/8 0=8..0.125=6 (2); 0.25 s"},
		{with(236, "-1"), ecg + "0=8..0.25=6 (2)"},
		{with(448, "\xb5V"), ecg + "0=8..."},
		{with(256, "Lead\x01with\xffmarks!"), "Lead with marks!/uV/4 0=8..."},
		{with(184, "512"), header + "length is not a number from 768 to 768"},
		{with(236, "-2"), header + "number of records is not a number from -1 to 1e+08"},
		{with(244, "0  "), header + "duration of a record is not a number from 1e-06 to 1e+06"},
		{with(252, "0"), header + "number of signals is not a number from 1 to 1024"},
		{with(464, "x"), header + "range of signal 1 is not a number from -1e+99 to 1e+99"},
		{with(696, "x"), header + "number of samples of signal 2 is not a number from 0 to 1.6777216e+07"},
		{with(464, "-10"), "the EDF header gives channel 1 an empty range"},
		{with(496, "10 "), "the EDF header gives channel 1 an empty range"},
		{with(688, "0       0"), "the EDF data records hold no samples"},
		{with(688, "8388604"), "it is cut short..."},
		{with(688, "8388605"), "an EDF data record is larger than the limit of 16 MiB"},
		{with(272, "x"), "the EDF+ file is discontinuous, but has no annotations to time its records"},
		{read(sound[:255]), "the EDF header is cut short"},
	}.check(t)
}

func TestGzippedFilesAreUnpackedAndChecked(t *testing.T) {
	var packed bytes.Buffer
	z := gzip.NewWriter(&packed)
	_, _ = z.Write([]byte("\x81\x82"))
	_ = z.Close()
	outcomes{
		{summary(wfdbOf("r 1 10\na 80 1", packed.String())), "/mV/10 0=1..0.1=2 (2)"},
		{summary(wfdbOf("r 1 10\na 80 1", packed.String()[:packed.Len()-1])), `signal file "a": the data are damaged...`},
		{summary(wfdbOf("r 1 10\na 80 1", packed.String()[:4])), `signal file "a": the data are damaged...`},
	}.check(t)
}

// counting is the vector 0, 1, 2, ... of its own length.
type counting int

func (c counting) Len() int         { return int(c) }
func (c counting) At(i int) float64 { return float64(i) }

func TestChannelsInMemory(t *testing.T) {
	f := InMemory([]Held{
		{Channel: Channel{" ECG ", "mV", 100}, Samples: counting(5000), Start: 3, Offset: 1, Gain: 2},
		{Channel: Channel{"Belt", "V", 10}, Samples: counting(2), Gain: 1},
		{Channel: Channel{Label: "Marks"}, Samples: counting(9)},
	})
	outcomes{{summary(f, nil), "ECG/mV/100 3=2..52.99=10000 (5000); Belt/V/10 0=0..0.1=1 (2); Marks//0; 50 s"}}.check(t)
}

func TestTheRulesOfDescribedTables(t *testing.T) {
	bids := func(sidecar string) string {
		return summary(BIDS(Text{Open: from("1\t2\n")}, [][]byte{[]byte(sidecar)}))
	}
	devices := func(old, replacement string) string {
		return summary(OpenSignals(t.Context(), Text{Open: from(strings.Replace(openSignals, old, replacement, 1))}))
	}
	const incomplete = "line 2: the OpenSignals header must give one sampling rate..."
	outcomes{
		{bids(`{"SamplingFrequency": 0.5, "Columns": ["a", "b"]}`), "a//0.5 0=1..0=1 (1); b//0.5 0=2..0=2 (1)"},
		{bids(`{"SamplingFrequency": 5, "Columns": ["a"]}`), "it has 2 columns, but its JSON sidecar names 1"},
		{bids(`{"SamplingFrequency": 5}`), "a BIDS physio file needs..."},
		{bids(`{"Columns": ["a", "b"]}`), "a BIDS physio file needs..."},
		{bids(`{"SamplingFrequency": "5"}`), "its JSON sidecar is damaged..."},
		{devices("", ""), "ECG A1//10 0=1..0.5=4 (4); RIP CH1//10 0=5..0.5=8 (4)"},
		{devices("\n3\t0", "\n2\t0"), "ECG A1//10 0=1..0.4=4 (4)..."},
		{devices("[4, 1, 10]", "[4]"), "ECG A1//10 0=1..6552.5=4 (4)..."}, // the counter then has 16 bits
		{devices(`["nSeq", "I1"`, `["x", "I1"`), "ECG A1//10 0=1..0.3=4 (4)..."},
		{devices(`"nSeq", "CH1"`, `"CH1"`), "it has 5 columns, but its OpenSignals header names 4"},
		{devices(`"nSeq", "CH1"`, ``), incomplete},
		{devices(`rate": 10`, `rate": 20`), incomplete},
		{devices(`"position": 1`, `"position": 0`), incomplete},
		{devices(`["RIP"]`, `[]`), incomplete},
		{devices(`{"b"`, `{}"b"`), "line 2: the OpenSignals header is damaged; export the recording again"},
	}.check(t)
}

func TestTheRulesOfExports(t *testing.T) {
	readAs := func(kind Export, content string, rate float64) string {
		blocks, err := kind.Blocks(t.Context(), Text{Open: from(content)}, rate)
		if err != nil {
			return err.Error()
		}
		return summary(blocks[0](t.Context()))
	}
	read := func(content string) string { return readAs(ExportOf(content), content, 0) }
	const (
		chart   = "Interval=\t10 ms\nChannelTitle=\tA\tB\n"
		acq     = "500 microsec/sample\n2 channels\nA,\nmV;\nB\nV\n"
		stated  = "; the rate is that which the file states"
		timed   = "; times from column "
		noRate  = ": the header above gives no sampling rate or no channels; export the recording again"
		tooWide = "line 3: the rows have 5 columns, but the header names 2 channel(s); a spreadsheet may have split..."
	)
	outcomes{
		{read(chart + "1\t2\n2\t3"), "A//100 0=1..0.01=2 (2); B//100 0=2..0.01=3 (2)" + stated},
		{readAs(LabChartText, chart+"1\t2\n2\t3", 50), "A//50 0=1..0.02=2 (2); B//50 0=2..0.02=3 (2)"},
		{read(chart + "7\t5\t1\t2\n7\t5.01\t2\t3"), "A//100 5=1..5.01=2 (2); B//100 5=2..5.01=3 (2)" + timed + "2"},
		{read(chart + "1\t2\t3\t4\t5"), tooWide},
		// The last channel is empty, and the first column is a clock only if it keeps the rate.
		{read(chart + "5\t1\n5.01009\t2"), "A//99.108028 5=1..5.01009=2 (2)..."},
		{read(chart + "5\t1\n5.0102\t2"), "A//100 0=5..0.01=5.0102 (2)..."},
		{read("Interval=;0,01 s\nChannelTitle=;A;\nRange=;2 mV;5 V\nUnitName=;\n1,500\n2"), "A/mV/100 0=1.5..0.01=2 (2)" + stated},
		{read(chart + "note\nUnitName=\tV\n1\t2"), "A//100 0=1..."},
		{read("Interval=\t10 ms\nChannelTitle=" + strings.Repeat("\tA", 1024) + "\n1"), "A//100 0=1..."},
		{read("Interval=\t10 ms\nChannelTitle=" + strings.Repeat("\tA", 1025) + "\n1"), "line 3" + noRate},
		{read("Interval=\t10 ms\n1\t2"), "line 2" + noRate},
		{read("Interval=\t0 ms\nChannelTitle=\tA\n1"), "line 3" + noRate},
		{readAs(LabChartText, "Range=\t1\n1", 0), "it has no line that starts with Interval="},
		{read(strings.Repeat("Interval=\t1 s\n", 10000)), "line 2" + noRate},
		{read(strings.Repeat("Interval=\t1 s\n", 10001)), "it has more than the limit of 10000 blocks"},
		{read(acq + "1,2\n2,3"), "A/mV/2000 0=1..0.0005=2 (2); B/V/2000 0=2..0.0005=3 (2)" + stated},
		{read(acq + "CH1,CH2\n1.5,2\n2.5,3"), "A/mV/2000 0=1.5..0.0005=2.5 (2)..."},
		{read(acq + "CH1,CH2\n100,90\n1.5,2"), "A/mV/2000 0=1.5..0=1.5 (1); B/V/2000 0=2..0=2 (1)" + stated},
		{read(acq + "CH1,CH2\n100,89\n1.5,2"), "A/mV/2000 0=1.5..0=1.5 (1); B/V/0" + stated +
			"; 1 channel(s) with fewer samples than the rows are not read; export all channels at one rate"},
		{read(acq), "line 2: the header announces 2 channels, but does not describe them"},
		{read("Device,Watch6\nRate,500 hertz\nUnit,µV\n1,234\n0.5"), "ECG Lead I/uV/500 0=1234..0.002=0.5 (2)" + stated},
		{read("1000000000\n4\n1"), "it is an Empatica signal at 4 Hz, which is not the pulse wave; give BVP.csv or IBI.csv"},
		{readAs(WatchText, acq, 0), "its header is damaged; export the recording again"},
		{fmt.Sprint(ExportOf("Device,Watch6\nRate,500 Hz\n"), ExportOf("Device,Watch6\nUnit,uV\n"),
			ExportOf("Watch\nRate,500 Hz\nUnit,uV\n"), ExportOf("sec/sample"), ExportOf("812\n790\n")), "0 0 0 0 0"},
	}.check(t)
}

// timedRows makes a table of n rows from a heading and each row's time. The second column counts the rows.
func timedRows(heading string, n int, time func(row int) float64) string {
	var text strings.Builder
	text.WriteString(heading + ",x\n")
	for row := range n {
		fmt.Fprintf(&text, "%.10g,%d\n", time(row), row)
	}
	return text.String()
}

// timedBy sums up such a table, without its column of times.
func timedBy(content string, timing Timing) string {
	table, err := Text{Open: from(content)}.Table()
	if err != nil {
		return err.Error()
	}
	text := summary(table.File(context.Background(), timing))
	if _, rest, found := strings.Cut(text, "/0; "); found {
		return rest
	}
	return text
}

func TestWhichColumnIsTheClock(t *testing.T) {
	for _, c := range []struct{ content, named, want string }{
		{"a,b\n1,1\n2,2\n3,3", "", "0"},
		{"a,b\n1,1\n1,2\n3,3", "", "-1"},
		{"a,b\n1,1\n2,2", "", "-1"},
		{"time\n1\n2\n3", "", "-1"},
		{"a,time\n1,1\n2,1\n3,9", "", "1"},
		{"a,time\n1,3\n2,2\n3,1", "", "0"},
		{"a,time\n1,5\n2,5\n3,5", "", "0"},
		{"a,time\n3,5\n2,5\n3,5", "", "1"},
		{"time,t_s\n1,1\n2.02,2\n3,3", "", "1"},
		{"time,t_s\n1,1\n2.005,2\n3,3", "", "0"},
		{"time,b\n1,1\n2,2\n3,3", "none", "-1"},
		{"time,b\n1,1\n2,2\n3,3", "b", "1"},
		{"time,b\n1,1\n2,2\n3,3", "c", `TimeColumn: there is no column "c" among "time", "b"`},
	} {
		table, _ := Text{Open: from(c.content)}.Table()
		clock, err := table.FindClock(c.named)
		got := strconv.Itoa(clock)
		if err != nil {
			got = err.Error()
		}
		if got != c.want {
			t.Errorf("%q, named %q: %s", c.content, c.named, got)
		}
	}
}

func TestTheUnitOfAClock(t *testing.T) {
	for _, c := range []struct {
		stated              string
		known, period, unit float64
	}{
		{"min", 0, 1, 60}, {"us", 100, 0.01, 1e-6}, {"ns", 0, 1, 1e-9},
		{"", 0, 0.05, 1}, {"", 0, 0.0501, 1e-3}, {"", 0, 4000, 1e-6}, {"", 0, 4e6, 1e-9}, {"", 0, 1e8, 0}, {"", 0, 4e-5, 0},
		{"", 0, 1, 0}, {"", 250, 1, 0.004},
		{"", 10, 0.109, 1}, {"", 10, 0.111, 1e-3}, {"", 10, 0.1 / 60, 60}, {"", 10, 0.1 / 3600, 3600}, {"", 10, 0.1 / 86400, 86400},
	} {
		reader := clockReader{unitName: c.stated, knownRate: c.known}
		expect.Near(t, fmt.Sprintf("the unit of %+v", c), reader.findUnit(c.period), c.unit, 0)
	}
}

func TestARateIsWeighedAgainstTheTimes(t *testing.T) {
	// At 100 Hz from 5 s, with a second lost after 50 rows.
	gapped := timedRows("t", 100, func(row int) float64 { return 5 + float64(row+row/50*100)/100 })
	restarts := timedRows("t", 100, func(row int) float64 { return float64(row%50) / 100 })
	const (
		followed = `x//100 5=0..6.99=99 (100); times from column "t"; the clock shows 1 s of rows lost, in 1 place(s)`
		at50Hz   = "x//50 0=0..1.98=99 (100)"
	)
	outcomes{
		{timedBy(gapped, Timing{}), followed},
		{timedBy(gapped, Timing{Stated: 101}), followed},
		{timedBy(gapped, Timing{Stated: 101.1}), followed +
			`; rate: the file states 101.1 Hz, but the times in column "t", which are followed, give 100 Hz`},
		{timedBy(gapped, Timing{Given: 99.5, Stated: 7}), `x//99.5 5=0..7=99 (100); times from column "t"; the clock shows...`},
		{timedBy(gapped, Timing{Given: 50}), at50Hz + `; rate: RateHz=50 replaces the times in column "t", which give 100 Hz`},
		{timedBy(restarts, Timing{Given: 50}), at50Hz + `; clock: RateHz=50 replaces the times in column "t", ` +
			"which do not keep step with the rows, so any loss of rows goes unseen"},
		{timedBy(restarts, Timing{Stated: 50}), "line 52: the time goes back; sort the rows, " +
			"put each recording in a file of its own, or give RateHz to ignore the times"},
		{timedBy("t,x\n5,1\n5,2", Timing{Given: 0.5}), "x//0.5 0=1..2=2 (2)"},
		{timedBy("t,x\n5,1\n5,2", Timing{}),
			"it seems to hold a sampled signal, but states neither the samples' times nor their rate; give RateHz, in Hz"},
		{timedBy("t (s),x\n5,1\n4,2", Timing{}), "its clock does not advance with the rows; sort them..."},
		{timedBy("t,x\n5,1\nNA,2\n5.02,3", Timing{}), "x//100 5=1..5.02=3 (3)..."},
		{timedBy("id,x\na,1\na,2", Timing{Stated: 10, Clock: noColumn}),
			"x//10 0=1..0.1=2 (2); the rate is that which the file states"},
	}.check(t)
}

func TestAClockThatDriftsIsDoubtedAndThenRefused(t *testing.T) {
	// The lag rises smoothly by so many seconds, and falls again, four times.
	drifting := func(seconds float64) string {
		return timedBy(timedRows("t", 16000, func(row int) float64 {
			return float64(row)/25 + seconds/2*math.Cos(2*math.Pi*float64(row)/4000+math.Pi/4)
		}), Timing{})
	}
	expect.Omits(t, drifting(0.015), "clock: ", "lost")
	expect.Says(t, drifting(0.15), `clock: the clock in column "t" and the rows drift`, "ms apart and back")

	for _, c := range []struct {
		wander    float64
		uncertain int // of 100 rows
		want      string
	}{
		{0, 10, "<nil> []"},
		{0.25, 0, "drift 250 ms apart and back, which may hide lost samples"},
		{0.26, 0, "its clock and its rows drift 0.26 s apart and back"},
		{0, 11, "<nil> [{0 the clock in t is too unsteady to show just where rows were lost, so the 11% of them"},
		{0, 50, "<nil> [{0 the clock in t is too unsteady"},
		{0, 51, "rows are lost throughout"},
	} {
		reader := clockReader{rows: 100, wander: c.wander, uncertain: []rowRange{{7, 7 + c.uncertain}}}
		var f File
		reader.report(&f, "t")
		expect.Says(t, fmt.Sprint(reader.check(), f.Doubts), c.want)
	}
}

func TestRowsOfASlowerStretchAreInterpolatedAndUncertainOnesLost(t *testing.T) {
	plan := schedule{
		rate:      100,
		stretches: []stretch{{0, 1, 100}, {3, 2, 40}, {6, 3, 9}, {8, 4, 10}, {10, 5, 100}},
		uncertain: []rowRange{{1, 2}, {11, 13}},
	}
	rows := []float64{1, 2, 3, 10, 20, 40, 7, 7, 0, 10, 1, 2, 3, 4}
	const want = "1=1 1.01=NaN 1.02=3 2=10 2.01=14 2.02=18 2.03=24 2.04=32 2.05=40 " +
		"4=0 4.01=1 4.02=2 4.03=3 4.04=4 4.05=5 4.06=6 4.07=7 4.08=8 4.09=9 4.1=10 5=1 5.01=NaN 5.02=NaN 5.03=4 "
	for size := 1; size <= len(rows); size++ {
		got := ""
		s := sampler{schedule: plan, visit: func(start float64, samples []float64) error {
			for k, v := range samples {
				got += fmt.Sprintf("%.4g=%.4g ", start+float64(k)/100, v)
			}
			return nil
		}}
		for batch := range slices.Chunk(slices.Clone(rows), size) {
			_ = s.add(batch)
		}
		if got != want {
			t.Errorf("in batches of %d: %s", size, got)
		}
	}
}

func TestALongTextIsReadInChunks(t *testing.T) {
	content := timedRows("t", 9000, func(row int) float64 { return float64(row) / 128 }) // over leadSize
	table, err := Text{Open: from(content)}.Table()
	if err != nil {
		t.Fatal(err)
	}
	between := func(first, last int) string { return summary(table.Between(first, last).File(t.Context(), Timing{})) }
	outcomes{
		{between(130, 258), "t//0; x//128 1=128..2=256 (129)..."},
		{between(8194, 8962), "t//0; x//128 64=8192..70=8960 (769)..."},
		{timedBy(content+"71,x1\n", Timing{}), `line 9002: column "x": "x1" is not a number...`},
		{timedBy(content+strings.Repeat("1", MaxHeader), Timing{}), "line 9002 is longer than the limit of 1 MiB..."},
		{timedBy(strings.Repeat(strings.Repeat("1,", 1025)+"\n", 200), Timing{}), "a table of samples needs..."},
	}.check(t)
}

// The other tests show that clocks are fitted well enough. This holds the fits of many
// kinds of clock exactly, since a change in them would move every beat's time.
func TestTheFitsOfClocksStayAsTheyAre(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	pick := func(values ...float64) float64 { return values[random.IntN(len(values))] }
	var text strings.Builder
	for range 120 {
		rows := int(pick(12, 60, 400, 2000, 2000, 6000))
		packet := int(pick(1, 1, 1, 8, 20))
		jitter := pick(0, 0, 0.0005, 0.003, 0.02) // s
		step := pick(1e-6, 1e-6, 0.001, 0.0041, 1.0/64, 0.25)
		lossRate := pick(0, 0.003, 0.03)
		spacing := pick(0, 1, 1)        // of the rows within a packet, in periods
		later := pick(1, 1, 1, 1.03, 2) // the period of the second half, as a multiple
		fmt.Fprintln(&text, rows, packet, jitter, step, lossRate, spacing, later)

		reader := clockReader{unitName: "s"}
		var err error
		now, period := 10.1, 0.004
		for row := 0; row < rows && err == nil; row += packet {
			if row >= rows/2 {
				period = 0.004 * later
			}
			if random.Float64() < lossRate {
				now += period * float64(packet) * pick(1, 1, 5)
			}
			arrival := now + jitter*random.ExpFloat64()
			for k := 0; k < packet && err == nil; k++ {
				err = reader.add(step*math.Floor((arrival+spacing*period*float64(k))/step), row+k)
			}
			now += period * float64(packet)
		}
		if err == nil {
			err = reader.fitWindow(reader.rows)
		}
		if err != nil {
			fmt.Fprintf(&text, "\t%.40s\n", err)
			continue
		}
		s := reader.schedule()
		last := s.stretches[len(s.stretches)-1]
		fmt.Fprintf(&text, "\t%.7g Hz; %d pieces; %d stretches, the last from row %d at %.6f s; %.4f uncertain; wander %.4f\n",
			s.rate, len(reader.pieces), len(s.stretches), last.row, last.start, reader.uncertainShare(), reader.wander)
	}
	expect.Golden(t, "testdata/clocks.txt", text.String())
}

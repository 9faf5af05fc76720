package signal

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"math"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"
	"gonum.org/v1/gonum/floats"

	"github.com/hrvpipeline/hrv-pipeline/internal/expect"
)

var nan = math.NaN()

func from(content string) Opener {
	return func() (io.ReadCloser, error) { return io.NopCloser(strings.NewReader(content)), nil }
}

// channel is all samples of one, with their times.
type channel struct{ t, x []float64 }

func readAll(f *File, err error) (channels []channel, notes []Doubt, _ error) {
	if err != nil {
		return nil, nil, err
	}
	var wanted []int
	for i, c := range f.Channels {
		if c.Rate > 0 {
			wanted = append(wanted, i)
		}
	}
	channels = make([]channel, len(f.Channels))
	notes, err = f.Read(context.Background(), wanted, func(i int, start float64, samples []float64) error {
		for k, v := range samples {
			channels[i].t, channels[i].x = append(channels[i].t, start+float64(k)/f.Channels[i].Rate), append(channels[i].x, v)
		}
		return nil
	})
	return channels, notes, err
}

func want(t *testing.T, what string, got, want []float64) {
	t.Helper()
	if !floats.EqualFunc(got, want, func(a, b float64) bool { return math.Abs(a-b) < 1e-6 || math.IsNaN(a) && math.IsNaN(b) }) {
		t.Errorf("%s: %v, want %v", what, got[:min(len(got), 12)], want[:min(len(want), 12)])
	}
}

func wfdbOf(header, content string) (*File, error) {
	return WFDB(header, 0, func(string) Opener { return from(content) })
}

// The bytes are worked out from signal(5) and header(5).
func TestWFDBFormats(t *testing.T) {
	for _, c := range []struct {
		line, content string
		x             []float64
	}{
		{"16 1", "\x01\x02\xff\xff\x00\x80", []float64{0x201, -1, nan}},
		{"61 1", "\x01\x02\xff\xfe", []float64{0x102, -2}},
		{"80 1", "\x80\xff\x01\x00", []float64{0, 127, -127, nan}},
		{"160 1", "\x01\x80\xff\x7f", []float64{1, -1}},
		{"24 1", "\x01\x02\x03\xfe\xff\xff", []float64{0x030201, -2}},
		{"32 1", "\xfe\xff\xff\xff\x00\x00\x00\x80", []float64{-2, nan}},
		{"212 1", "\x23\x41\x56\xff\x8f\x00\x01\x08", []float64{0x123, 0x456, -1, nan, -2047}},
		{"16+3 2(10)/mV", "abc\x0e\x00", []float64{2}},
		{"16 2 12 4", "\x0e\x00", []float64{5}},
		{"16", "\xc8\x00", []float64{1}},
	} {
		got, _, err := readAll(wfdbOf("r 1 100\nr.dat "+c.line, c.content))
		if err != nil {
			t.Fatal(c.line, err)
		}
		want(t, c.line, got[0].x, c.x)
	}
}

func TestWFDBFramesAndSkew(t *testing.T) {
	const header = "# a remark\nr 2 10/100(3) 3\nr.dat 80x2 1 8 0 0 %d 0 lead II\nr.dat 80:1 1/mmHg 8 0 0 18 0 ABP\n"
	content := "\x81\x82\x83\x84\x85\x86\x87\x88\x89"
	f, err := wfdbOf(fmt.Sprintf(header, 27), content)
	got, notes, err := readAll(f, err)
	if err != nil || notes != nil || f.Channels[0] != (Channel{"lead II", "mV", 20}) || f.Channels[1] != (Channel{"ABP", "mmHg", 10}) {
		t.Fatal(f, notes, err)
	}
	want(t, "fast", got[0].x, []float64{1, 2, 4, 5, 7, 8})
	want(t, "skewed", append(got[1].t, got[1].x...), []float64{0, 0.1, 6, 9})
	if _, notes, _ := readAll(wfdbOf(fmt.Sprintf(header, 28), content)); len(notes) != 1 {
		t.Errorf("a wrong checksum gave the doubts %v", notes)
	}
}

// edfFile has an ECG of two samples in each record of 0.5 s, and annotations.
func edfFile(version, kind string, records int, data string) string {
	return fmt.Sprintf("%-8s%-80s%-80s01.02.0304.05.06%-8d%-44s%-8d%-8s%-4d", version, "Secret", "Secret", 768, kind, records, "0.5", 2) +
		fmt.Sprintf("%-16s%-16s%160s%-16s%-8d%-8d%-8d%-8d%-8d%-8d%-8d%-8d%160s%-8d%-8d%64s", "ECG II", cmp.Or(kind, "EDF")[:3]+" Annotations", "", "uV", 30, -1, -10, 1, -10, -99, 10, 99, "", 2, 4, "") + data
}

func TestEDF(t *testing.T) {
	record := func(samples, onset string, size int) string {
		return samples + (onset + "\x14\x14" + strings.Repeat("\x00", 12))[:4*size]
	}
	first, second := "\x01\x00\xff\xff", "\x0a\x00\xf6\xff"
	for name, c := range map[string]struct {
		content string
		t       []float64
	}{
		"continuous":    {edfFile("0", "EDF+C", 2, record(first, "+0.25", 2)+record(second, "+0.75", 2)), []float64{0.25, 0.5, 0.75, 1}},
		"discontinuous": {edfFile("0", "EDF+D", 2, record(first, "+0", 2)+record(second, "+7", 2)), []float64{0, 0.25, 7, 7.25}},
		"still open":    {edfFile("0", "", -1, record(first, "", 2)+record(second, "", 2)+"x"), []float64{0, 0.25, 0.5, 0.75}},
		"BDF":           {edfFile("\xffBIOSEMI", "BDF+D", 2, record("\x01\x00\x00\xff\xff\xff", "+0", 3)+record("\x0a\x00\x00\xf6\xff\xff", "+2", 3)), []float64{0, 0.25, 2, 2.25}},
	} {
		f, err := EDF(from(c.content))
		got, _, err := readAll(f, err)
		if err != nil || len(f.Channels) != 1 || f.Channels[0] != (Channel{"ECG II", "uV", 4}) {
			t.Fatal(name, f, err)
		}
		// The physical range runs backwards, as the specification allows.
		want(t, name, append(got[0].t, got[0].x...), append(c.t, 8, 12, -10, 30))
	}
}

func tableOf(content string) (*File, error) {
	t, err := Text{Open: from(content)}.Table()
	if err != nil {
		return nil, err
	}
	clock, err := t.FindClock("")
	if err != nil {
		return nil, err
	}
	return t.File(context.Background(), Timing{Clock: clock})
}

func TestTableClocks(t *testing.T) {
	const rows, rate = 90_000, 125 // more than one piece of text
	clock := func(s float64) string {
		return fmt.Sprintf("%02d:%02d:%06.3f", int(s)/3600%24, int(s)/60%60, math.Mod(s, 60))
	}
	for name, c := range map[string]struct {
		head      string
		row       func(s float64, v int) string
		tolerance float64
	}{
		"rounded": {"Time [s],ECG\n", func(s float64, v int) string { return fmt.Sprintf("%.5g,%d\n", s, v) }, 0.02},
		"commas": {"Name: X\r\nZeit;EKG\r\n", func(s float64, v int) string {
			return strings.ReplaceAll(fmt.Sprintf("%.3f;%d.000\r\n", s, v), ".", ",")
		}, 1e-6},
		"ns":       {"time\tecg\r", func(s float64, v int) string { return fmt.Sprintf("%.0f\t%d\r", 1.7e18+s*1e9, v) }, 1e-5},
		"midnight": {"time,ecg\n", func(s float64, v int) string { return fmt.Sprintf("%s,%d\n", clock(86300+s+1e-5), v) }, 1e-6},
		"packets":  {"timestamp,ecg\n", func(s float64, v int) string { return fmt.Sprintf("%.1f,%d\n", math.Floor(s*5+1e-6)/5, v) }, 1e-6},
		"jitter":   {"", func(s float64, v int) string { return fmt.Sprintf("%.4f %d\n", s+0.003*math.Sin(s*1e3), v) }, 0.01},
	} {
		var text strings.Builder
		var times, values []float64
		text.WriteString(c.head)
		for i := range rows {
			if i < 50_000 || i >= 50_250 {
				times, values = append(times, float64(i)/rate), append(values, float64(i%100))
				text.WriteString(c.row(float64(i)/rate, i%100))
			}
		}
		content := text.String()
		if name == "commas" {
			content, _ = unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(content)
		}
		got, _, err := readAll(tableOf(content))
		if err != nil {
			t.Fatal(name, err)
		}
		want(t, name, got[1].x, values)
		floats.AddConst(-got[1].t[0], got[1].t)
		if off := floats.Distance(got[1].t, times, math.Inf(1)); !expect.Between(off, 0, c.tolerance) || floats.HasNaN(got[1].t) {
			t.Errorf("%s: a time is %g s off", name, off)
		}
	}
}

const openSignals = OpenSignalsMark + `
# {"b": {"position": 1, "sampling rate": 10, "column": ["nSeq", "CH1"], "label": ["CH1"], "sensor": ["RIP"]}, "a": {"position": 0, "sampling rate": 10, "column": ["nSeq", "I1", "A1"], "label": ["A1"], "sensor": ["ECG"], "resolution": [4, 1, 10]}}
# EndOfHeader
14	0	1	0	5	
15	0	2	0	6	
0	0	3	0	7	
3	0	4	0	8	
`

func TestDescribedTables(t *testing.T) {
	f, err := OpenSignals(t.Context(), Text{Open: from(openSignals)})
	got, _, err := readAll(f, err)
	if err != nil || f.Channels[1].Label != "RIP CH1" {
		t.Fatal(f, err)
	}
	want(t, "OpenSignals", append(got[0].t, got[1].x...), []float64{0, 0.1, 0.2, 0.5, 5, 6, 7, 8})

	f, err = BIDS(Text{Open: from("1\t2\n3\tn/a\n5\t6\n")}, [][]byte{
		[]byte(`{"SamplingFrequency": 10, "StartTime": 3, "Columns": ["cardiac", "abp"], "abp": {"Units": "kPa"}}`), []byte(`{"StartTime": -1.5}`),
	})
	got, _, err = readAll(f, err)
	if err != nil || f.Channels[1] != (Channel{"abp", "kPa", 10}) {
		t.Fatal(f, err)
	}
	want(t, "BIDS", append(got[1].t, got[1].x...), []float64{-1.5, -1.4, -1.3, 2, nan, 6})
}

func TestFaultsAreNamed(t *testing.T) {
	fault := func(f *File, err error) error { _, _, err = readAll(f, err); return err }
	for text, err := range map[string]error{
		"holds 1 of the header's 2 samples": fault(wfdbOf("r 1 100 2\nr.dat 16", "abc")),
		"line 2 of the WFDB header":         fault(wfdbOf("r 1 100\nSecret Name", "")),
		"several segments":                  fault(wfdbOf("r/2 1 100", "")),
		"give RateHz":                       fault(wfdbOf("r 1\nr.dat 16", "")),
		"format 310":                        fault(wfdbOf("r 1 100\nr.dat 310", "")),
		"holds 0 of the header's 2 data":    fault(EDF(from(edfFile("0", "", 2, "abc")))),
		"header is cut short":               fault(EDF(from(edfFile("0", "", 2, "")[:300]))),
		"record 2 starts before":            fault(EDF(from(edfFile("0", "EDF+D", 2, "abcd+1\x14\x14    abcd+0\x14\x14    ")))),
		"line 5: the time goes back":        fault(tableOf("t_s,ecg\n0,1\n0.01,2\n0.02,1\n0,1\n0.01,1\n0.02,1\n0.03,1\n")),
		"line 4: column \"ecg\"":            fault(tableOf("t_s,ecg\n0,1\n0.01,2\n0.02,x1\n0.03,1\n0.04,1\n")),
		"nor their rate":                    fault(tableOf("sample,ecg\n0,1\n1,2\n2,1\n")),
		"_physio.json":                      fault(BIDS(Text{Open: from("1\t2\n")}, nil)),
	} {
		if err == nil || !strings.Contains(err.Error(), text) || strings.Contains(err.Error(), "Secret") {
			t.Errorf("%v does not say %q, or says too much", err, text)
		}
	}
}

// orderly fails if a sample has no time.
func orderly(t *testing.T, f *File, err error) {
	channels, _, _ := readAll(f, err)
	for _, c := range channels {
		if floats.HasNaN(c.t) {
			t.Fatalf("times %v", c.t)
		}
	}
}

func FuzzWFDB(f *testing.F) {
	f.Add("r 2 125 2\nr.dat 212x4 2963.77/mV 12 0 67 -11266 0 MCL1\nr.dat 212:1+2 12.84(-1605)/mmHg", "0123456789abcdefghij")
	f.Fuzz(func(t *testing.T, header, content string) {
		file, err := wfdbOf(header, content)
		orderly(t, file, err)
	})
}

func FuzzEDF(f *testing.F) {
	f.Add(edfFile("0", "EDF+D", 2, "abcd+0\x14\x14    abcd+9\x14\x14    "))
	f.Fuzz(func(t *testing.T, content string) {
		file, err := EDF(from(content))
		orderly(t, file, err)
	})
}

func FuzzTables(f *testing.F) {
	f.Add(openSignals, `{}`)
	f.Add("time,ecg\n0,1\n0.004,2\n0.008,\n0.1,3\n", `{"SamplingFrequency": 10, "Columns": ["a", "b"], "b": {"Units": "V"}}`)
	f.Fuzz(func(t *testing.T, content, sidecar string) {
		file, err := tableOf(content)
		orderly(t, file, err)
		file, err = OpenSignals(t.Context(), Text{Open: from(content)})
		orderly(t, file, err)
		file, err = BIDS(Text{Open: from(content)}, [][]byte{[]byte(sidecar)})
		orderly(t, file, err)
	})
}

func FuzzExports(f *testing.F) {
	for _, seed := range []string{labChartText, acqText, watchText, empaticaText} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, content string) {
		for export := LabChartText; export <= EmpaticaText; export++ {
			blocks, err := export.Blocks(t.Context(), Text{Open: from(content)}, 0)
			for i := 0; i < len(blocks) && err == nil; i++ {
				file, err := blocks[i](t.Context())
				orderly(t, file, err)
			}
		}
	})
}

func FuzzSegments(f *testing.F) {
	f.Add(segmentHeaders["r"], segmentHeaders["l"], segmentHeaders["a"])
	f.Fuzz(func(t *testing.T, header, layout, segment string) {
		file, err := segmentsOf(map[string]string{"r": header, "l": layout, "a": segment, "b": segmentHeaders["b"]})
		orderly(t, file, err)
	})
}

// FuzzClock makes a step of the clock from each byte, and repeats them so that the table is long enough to be fitted.
func FuzzClock(f *testing.F) {
	f.Add([]byte{8, 8, 8, 8, 16}, []byte{0, 0, 0, 31, 0, 0, 0, 33, 255})
	f.Add([]byte{255, 0, 0, 127, 255, 8, 16}, []byte{255, 0}) // its period comes out negative
	f.Fuzz(func(t *testing.T, early, late []byte) {
		var text strings.Builder
		text.WriteString("time_ms,ecg\n")
		ms := 0
		for _, steps := range [][]byte{early, late} {
			for i := 0; i < 200 && len(steps) > 0; i++ {
				ms += int(int8(steps[i%len(steps)]-100)) + 100
				fmt.Fprintf(&text, "%d,%d\n", ms, i)
			}
		}
		file, err := tableOf(text.String())
		orderly(t, file, err)
	})
}

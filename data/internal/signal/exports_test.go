package signal

import (
	"fmt"
	"slices"
	"strings"
	"testing"
)

// The layouts follow the makers' descriptions and the readers that others have written for real files.
const (
	labChartText = "Interval=\t0,5 ms\r\nExcelDateTime=\t4,3749e+04\t10.11.2019 11:08:37\r\nTimeFormat=\tStartOfBlock\r\nDateFormat=\t\r\n" +
		"ChannelTitle=\tEKG\tFinger Pressure\r\nRange=\t2,000 mV\t10,000 V\r\nUnitName=\t*\tmmHg\r\nTopValue=\t*\t200\r\nBottomValue=\t*\t0\r\n" +
		"432\t1,5\t80\r\n432,0005\t2,5\t81\t#* Secret's tilt \r\n432,001\tNaN\t82\r\n432,0015\t1\t83\r\n" +
		"Interval=\t0,002 s\r\nChannelTitle=\tEKG\r\nRange=\t2,000 mV\r\n7\t#1 Start\r\n8\r\n6\r\n"
	acqText = "C:\\Secret.acq\nRecording on: 2001-01-01 09:00:00.000\n2 msec/sample\n3 channels\nECG (.05 - 150 Hz)\nmV\nRSP\nVolts\nBP\nmmHg\n" +
		"milliSec,CH1,CH2,CH9,\n,4 samples,1 samples,4 samples,\n10,1,5,80,\n12,2,,81,\n14,3,,82,\n16,1,,83,\n"
	watchText = "Name,Secret\nGeburtstag,\"01.01.1990\"\nGerät,\"Watch6,7\"\nMessrate,511,562\u00a0Hertz\n\n\nAbleitung,Ableitung I\nEinheit,µV\n\n" +
		"57,992\n162\n-66,5\n1,234\n"
	empaticaText = "1000000000.000000\n64.000000\n-0.00\n1.5\n-2.25\n"
)

func TestExports(t *testing.T) {
	type block struct {
		channels []Channel
		start    float64
		first    []float64 // the first channel's samples
	}
	for content, blocks := range map[string][]block{
		labChartText: {
			{[]Channel{{"EKG", "mV", 2000}, {"Finger Pressure", "mmHg", 2000}}, 432, []float64{1.5, 2.5, nan, 1}},
			{[]Channel{{"EKG", "mV", 500}}, 0, []float64{7, 8, 6}},
		},
		acqText:      {{[]Channel{{"ECG (.05 - 150 Hz)", "mV", 500}, {"RSP", "Volts", 0}, {"BP", "mmHg", 500}}, 0.01, []float64{1, 2, 3, 1}}},
		watchText:    {{[]Channel{{"ECG Lead I", "uV", 511.562}}, 0, []float64{57.992, 162, -66.5, 1.234}}},
		empaticaText: {{[]Channel{{"BVP", "", 64}}, 0, []float64{0, 1.5, -2.25}}},
	} {
		openings, err := ExportOf(strings.ReplaceAll(content, "\r", "")).Blocks(t.Context(), Text{Open: from(content)}, 0)
		if err != nil || len(openings) != len(blocks) {
			t.Fatalf("%.20q: %d blocks: %v", content, len(openings), err)
		}
		for i, b := range blocks {
			f, err := openings[i](t.Context())
			got, _, err := readAll(f, err)
			if err != nil || !slices.Equal(f.Channels, b.channels) || f.Doubts != nil || strings.Contains(fmt.Sprint(f.Notes), "Secret") {
				t.Fatalf("%.20q: %+v: %v", content, f, err)
			}
			want(t, content[:10], append(got[0].x, got[0].t[0]), append(b.first, b.start))
		}
	}
}

// segmentHeaders is a record with a layout, a segment of both signals in another order, a gap, and a segment of one.
var segmentHeaders = map[string]string{
	"r": "# remark\nr/4 2 10 8\nl 0\na 2\n~ 4\nb 2\n",
	"l": "l 2 10 0\n~ 0 1/mV 8 0 0 0 0 II\n~ 0 1/mmHg 8 0 0 0 0 ABP\n",
	"a": "a 2 10 2\na.dat 80 1/mmHg 8 0 0 0 0 ABP\na.dat 80 1/mV 8 0 0 0 0 II\n",
	"b": "b 1 10 2\nb.dat 80 2/mV 8 0 0 0 0 II\n",
}

func segmentsOf(headers map[string]string) (*File, error) {
	open := func(string) Opener { return from("\x81\x82\x83\x84") }
	return WFDBRecord(headers["r"], 0, open, func(name string) (string, error) { return headers[name], nil })
}

func TestSegments(t *testing.T) {
	f, err := segmentsOf(segmentHeaders)
	got, _, err := readAll(f, err)
	if err != nil || f.Channels[0].Label != "II" {
		t.Fatal(f, err)
	}
	want(t, "II", append(got[0].t, got[0].x...), []float64{0, 0.1, 0.6, 0.7, 2, 4, 0.5, 1})
	want(t, "ABP", append(got[1].t, got[1].x...), []float64{0, 0.1, 1, 3})

	for says, header := range map[string]string{
		"its length or its rate":  "r/1 2 10\na 3\n",
		"it has 1 signals":        "r/2 2 10\na 2\nb 2\n",
		"list the segments":       "r/3 2 10\na 2\n",
		"segments of their own":   "r/1 2 10\nr 2\n",
		"segments holds a signal": "r/1 2 10\n~ 2\n",
	} {
		if _, err := segmentsOf(map[string]string{"r": header, "a": segmentHeaders["a"], "b": segmentHeaders["b"]}); err == nil || !strings.Contains(err.Error(), says) {
			t.Errorf("%v does not say %q", err, says)
		}
	}
}

func TestRowsWithNoValueKeepTheirTime(t *testing.T) {
	sidecar := []byte(`{"SamplingFrequency": 10, "Columns": ["cardiac", "respiratory"]}`)
	got, _, err := readAll(BIDS(Text{Open: from(strings.Repeat("n/a\tn/a\n", 300) + "1\t2\n")}, [][]byte{sidecar}))
	if err != nil {
		t.Fatal(err)
	}
	want(t, "the first value and its time", []float64{got[0].x[300], got[0].t[300]}, []float64{1, 30})
}

func TestAContinuousEDFThatJumps(t *testing.T) {
	record := func(onset string) string { return "\x01\x00\x02\x00" + (onset + "\x14\x14\x00\x00\x00\x00")[:8] }
	for _, c := range []struct {
		onsets string
		last   float64
		doubts int
	}{{"+0 +0.5 +1", 1, 0}, {"+0 +0.5 +9", 9, 1}, {"+0 +0 +0", 1, 0}, {"+5 +3 +9", 6, 1}} {
		content := ""
		for onset := range strings.FieldsSeq(c.onsets) {
			content += record(onset)
		}
		got, doubts, err := readAll(EDF(from(edfFile("0", "EDF+C", 3, content))))
		if err != nil || got[0].t[4] != c.last || len(doubts) != c.doubts {
			t.Errorf("%+v: times %v, doubts %v: %v", c, got[0].t, doubts, err)
		}
	}
}

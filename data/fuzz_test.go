package data

import (
	"archive/zip"
	"bytes"
	"encoding/binary"
	"io"
	"math"
	"strings"
	"testing"

	"github.com/muktihari/fit/kit/hash/crc16"
	"github.com/muktihari/fit/profile/mesgdef"
	"github.com/muktihari/fit/profile/typedef"

	"github.com/hrvpipeline/hrv-pipeline/data/internal/wfdb"
	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/numeric"
)

// checkSeries demands what hrv.Series promises.
func checkSeries(tb testing.TB, r Recording) {
	tb.Helper()
	s := r.Series
	n := s.Len()
	for _, length := range []int{len(s.Flags), len(s.Systolic), len(s.Diastolic)} {
		if n == 0 || len(s.End) != n || length != 0 && length != n {
			tb.Fatalf("columns of %d, %d and %d rows", n, len(s.End), length)
		}
	}
	if !numeric.Finite(r.OriginS) || r.Labels != "" && len(r.Labels) != n+1 {
		tb.Fatalf("origin %g, and %d labels for %d intervals", r.OriginS, len(r.Labels), n)
	}
	previous := 0.0
	for i, rr := range s.RR {
		missing := s.Flags != nil && s.Flags[i] == hrv.Missing
		if missing != math.IsNaN(rr) || rr <= 0 || math.IsInf(rr, 0) ||
			!(s.End[i] >= previous && s.End[i] <= MaxDays*86400) {
			tb.Fatalf("row %d: %g ms, missing %v, ends at %g after %g", i, rr, missing, s.End[i], previous)
		}
		previous = s.End[i]
	}
}

// decodeAny demands sound series or an error, whatever the content.
func decodeAny(t *testing.T, content string, o Options) {
	src, err := newSource(t.Context(), StdinPath, content)
	if err != nil {
		return
	}
	members, _ := decode(t.Context(), src, o)
	for _, m := range members {
		if m.err == nil {
			checkSeries(t, m.recording)
		}
	}
}

func FuzzText(f *testing.F) {
	for _, c := range spellings() {
		f.Add(c.content, uint8(0))
	}
	for i, c := range refusals {
		f.Add(c.content, uint8(i))
	}
	for _, c := range layoutCases() {
		f.Add(c.content[:min(len(c.content), 1500)], uint8(0))
	}
	f.Add(studyBeats, uint8(0))
	f.Add(kubiosFile, uint8(0))
	options := []Options{
		{}, {Kind: kindTimes}, {Kind: kindIntervals, Unit: "bpm"}, {Unit: "samples",
			RateHz: 250}, {Decimal: "comma"}, {Decimal: "point"},
		{Column: "2", TimeColumn: "1",
			PressureColumn: "3"}, {FirstValue: "start"}, {Select: []string{"arm=fitted"}}, {Encoding: "gbk"},
		{SeriesColumns: []string{"1"}}, {LabelColumn: "2=N"},
	}
	f.Fuzz(func(t *testing.T, content string, choice uint8) {
		o := options[int(choice)%len(options)]
		decodeAny(t, content, o)
		src := source{path: StdinPath, content: content}
		format, err := detectFormat(src)
		whySkipFormat(src, format, err, o)
		previewTable(src, Text, o)
		if n, err := decodeNumbers(t.Context(), src, o); err == nil {
			_, _ = n.Column("1")
		}
	})
}

func FuzzDeviceText(f *testing.F) {
	f.Add(polarFile)
	f.Add(empaticaFile)
	f.Fuzz(func(t *testing.T, content string) {
		decodeAny(t, content, Options{Format: PolarHRM})
		decodeAny(t, content, Options{Format: Empatica})
	})
}

func FuzzWFDB(f *testing.F) {
	f.Add(normalBeats(5, 200), "r 0 250 0\n")
	f.Add(intricateAnnotations, "# note\r\nr/2 3 250/24000(0) 825000\n")
	f.Fuzz(func(t *testing.T, annotations, header string) {
		rate, err := wfdb.HeaderRate(header)
		if err == nil && !(rate >= 0 && rate <= 1e9) {
			t.Fatalf("rate %g", rate)
		}
		decodeAny(t, annotations, Options{Format: WFDB, RateHz: rate})
	})
}

// FuzzFIT mutates the messages and seals them again, or the checksum would stop every input.
func FuzzFIT(f *testing.F) {
	const headerSize, crcSize = 14, 2
	seed := fitFile(f, fitIntervals(800, 810, 65535), fitTimer(typedef.EventTypeStopAll, 2), fitTimer(typedef.EventTypeStart, 12), fitIntervals(790),
		fitRecord(13), mesgdef.NewBeatIntervals(nil).SetTime([]uint16{800, 810}).ToMesg(nil), fitEvents(4000), fitPackedEvents(0x20, 0x03, 0x64))
	f.Add([]byte(seed[headerSize : len(seed)-crcSize]))
	f.Fuzz(func(t *testing.T, messages []byte) {
		decodeAny(t, string(messages), Options{Format: FIT})
		file := append(binary.LittleEndian.AppendUint32([]byte(seed[:4]), uint32(len(messages))), ".FIT"...)
		for _, part := range [][]byte{nil, messages} {
			file = append(file, part...)
			sum := crc16.New()
			_, _ = sum.Write(file)
			file = binary.LittleEndian.AppendUint16(file, sum.Sum16())
		}
		decodeAny(t, string(file), Options{})
	})
}

// FuzzWorkbook mutates a sheet's XML and packs it again, for the same reason.
func FuzzWorkbook(f *testing.F) {
	const sheetPath = "xl/worksheets/sheet1.xml"
	seed := styledWorkbook(f)
	parts, err := zip.NewReader(strings.NewReader(seed), int64(len(seed)))
	must(f, err)
	sheet, err := parts.Open(sheetPath)
	must(f, err)
	xml, err := io.ReadAll(sheet)
	must(f, err)
	f.Add(xml)
	f.Fuzz(func(t *testing.T, xml []byte) {
		var out bytes.Buffer
		archive := zip.NewWriter(&out)
		for _, part := range parts.File {
			if part.Name != sheetPath {
				must(t, archive.Copy(part))
			}
		}
		w, err := archive.CreateHeader(&zip.FileHeader{Name: sheetPath})
		must(t, err)
		_, _ = w.Write(xml)
		must(t, archive.Close())
		decodeAny(t, out.String(), Options{})
	})
}

func FuzzMATLAB(f *testing.F) {
	plain := matVector("rr", beatsMs) + matVector("fs", []float64{250}) + matStruct("s", "t", matVector("", beatsMs)) + matArray(1, "c", 1, 1, matVector("", beatsMs))
	f.Add(matHeader + plain)
	f.Add(matHeader + matCompressed(matArray(6, "m", 5, 2, matDoubles(beatsMs))))
	f.Add(matLevel4("rr", beatsMs))
	f.Fuzz(func(t *testing.T, content string) { decodeAny(t, content, Options{Format: MATLAB}) })
}

func FuzzCohortTable(f *testing.F) {
	for _, c := range cohortSpellings() {
		f.Add(c.content)
	}
	dir := writeFiles(f, "rr/a.txt", shortList, "rr/b.txt", shortList)
	f.Fuzz(func(t *testing.T, content string) {
		src := source{path: dir + "/cohort.csv", content: content}
		cohort, _ := readCohortTable(t.Context(), src, Text, Options{})
		for _, e := range cohort.Entries {
			if e.Subject == "" || e.Path == "" || !(e.StartS >= 0) || strings.ContainsAny(e.Subject+e.Group, "\n\x00\x1b") {
				t.Fatalf("entry %+v", e)
			}
		}
	})
}

package data

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/muktihari/fit/profile/mesgdef"
	"github.com/muktihari/fit/profile/typedef"
	"github.com/muktihari/fit/proto"
	"github.com/xuri/excelize/v2"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
)

const (
	polarFile    = "[Params]\r\nVersion=106\r\nInterval=238\r\n\r\n[HRZones]\r\n180\r\n\r\n[HRData]\r\n812\r\n790\t120\r\n805\r\n"
	empaticaFile = "1644226061.000000, IBI\n35.75,0.75\n36.5,0.75\n38.75,0.75\n"
)

func TestPolarHRM(t *testing.T) {
	r, err := readText(t, polarFile, Options{})
	must(t, err)
	wantValues(t, "intervals", r.Series.RR, []float64{812, 790, 805}, 0)
	_, err = readText(t, strings.Replace(polarFile, "238", "5", 1), Options{})
	wantError(t, err, "averaged heart rate")
	_, err = readText(t, polarFile+"8x0\n", Options{})
	wantError(t, err, "line 12")
}

func TestEmpatica(t *testing.T) {
	for _, content := range []string{empaticaFile, commas(strings.ReplaceAll(empaticaFile, ",", ";"))} {
		r, err := readText(t, content, Options{})
		must(t, err)
		wantValues(t, "intervals", r.Series.RR, []float64{750, 750, nan, nan, 750}, 0)
		if r.Format != Empatica || r.OriginS != 35 {
			t.Errorf("format %s, origin %g", r.Format, r.OriginS)
		}
	}
}

func TestFIT(t *testing.T) {
	file := fitFile(t, fitIntervals(800, 800, 65535), fitTimer(typedef.EventTypeStopAll, 2), fitTimer(typedef.EventTypeStart, 6), fitIntervals(790))
	r, err := readText(t, file, Options{})
	must(t, err)
	wantValues(t, "intervals around a pause", r.Series.RR, []float64{800, 800, nan, nan, nan, nan, nan, 790}, 0)

	r, err = readText(t, fitFile(t, fitIntervals(800, 810))+fitFile(t, fitIntervals(820, 830)), Options{})
	must(t, err)
	wantValues(t, "chained files", r.Series.RR, []float64{800, 810, 820, 830}, 0)

	_, err = readText(t, file[:len(file)-5], Options{})
	wantError(t, err, "cut short")
	_, err = readText(t, fitFile(t), Options{})
	wantError(t, err, "HRV logging")
}

func TestWorkbook(t *testing.T) {
	beats := "Visit 2\n\n|Time (s)|RR (ms)\n" + lines("|{t}|{ms}")
	r, err := readText(t, workbook(t, "Read me", "Recorded supine\nAge|64", "Beats", beats), Options{})
	must(t, err)
	wantValues(t, "intervals", r.Series.RR, beatsMs, 0)
	wantNote(t, r.Notes, `sheet "Beats"`)

	two := workbook(t, "Rest", beats, "Tilt", "rr\n700\n690")
	_, err = readText(t, two, Options{})
	wantError(t, err, "--sheet")
	r, err = readText(t, two, Options{Sheet: "tilt"})
	must(t, err)
	wantValues(t, "chosen sheet", r.Series.RR, []float64{700, 690}, 0)
	_, err = readText(t, two[:len(two)/2], Options{})
	wantError(t, err, "workbook")
}

// intricateAnnotations has a preamble, a beat before a long skip, marks that are no beats, and pressures.
var intricateAnnotations = word(22, 0) + aux("## time resolution: 500") + word(59, 0) + "\xff\xff\xff\xff" + word(0, 1) +
	word(59, 0) + "\x01\x00\x00\x00" + word(1, 464) + aux("120/80") + word(62, 1) + // 65536 + 464
	word(28, 100) + aux("(N\x00") + word(1, 300) + word(61, 2) + aux("") +
	word(5, 250) + word(60, 3) + aux("110/70") + word(14, 50) + word(1, 500) + word(1, 405) + word(0, 0)

func TestWFDBAnnotations(t *testing.T) {
	dir := writeFiles(t, "r.atr", intricateAnnotations, "r.hea", "r 0 250 0\n")
	for _, name := range []string{"r.atr", "r.hea", "r"} {
		r, err := ReadFile(t.Context(), filepath.Join(dir, name), Options{})
		must(t, err)
		wantValues(t, "intervals at the preamble's rate", r.Series.RR, []float64{800, 500, 1100, 810}, 0)
		wantValues(t, "systolic", r.Series.Systolic, []float64{120, nan, 110, nan}, 0)
		if r.Labels != "NNVNN" || r.OriginS != 132 ||
			!slices.Equal(r.Series.Flags, []hrv.Flag{hrv.Valid, hrv.Labelled, hrv.Labelled, hrv.Valid}) {
			t.Errorf("%s: labels %s, origin %g, flags %v", name, r.Labels, r.OriginS, r.Series.Flags)
		}
	}
}

func TestWFDBRateIsNeverAssumed(t *testing.T) {
	beats := normalBeats(5, 100)
	dir := writeFiles(t, "a.qrs", beats, "b.qrs", beats, "b.hea", "b 0\n", "c.qrs", beats, "c.hea", "# x\r\n\r\nc 0 125/1000\r\n",
		"d.qrs", beats, "d.hea", "d 0 128\n", "e.qrs", beats[:len(beats)-2], "e.hea", "e 0 125\n")
	read := func(name string, o Options) (Recording, error) {
		return ReadFile(t.Context(), filepath.Join(dir, name), o)
	}
	for _, name := range []string{"a.qrs", "b.qrs"} {
		_, err := read(name, Options{})
		wantError(t, err, "--rate")
		r, err := read(name, Options{RateHz: 100})
		must(t, err)
		wantValues(t, name, r.Series.RR[:1], []float64{1000}, 0)
	}
	c, err := read("c.qrs", Options{})
	must(t, err)
	wantValues(t, "the header's rate", c.Series.RR[:1], []float64{800}, 0)
	if d, _ := read("d.qrs", Options{}); d.SHA256 == c.SHA256 {
		t.Error("the hash does not cover the header")
	}
	_, err = read("c.qrs", Options{RateHz: 250})
	wantError(t, err, "contradicts")
	_, err = read("e.qrs", Options{})
	wantError(t, err, "cut short")
}

func TestReadNumbers(t *testing.T) {
	dir := writeFiles(t, "s.csv", "Rig 2\nTime (s);Pressure [mmHg];lung volume;remark;odd\n0;90,5;-0,5;start;1\n0,25;NA;0,25;;x\n0,5;92;1;;3\n")
	n, err := ReadNumbers(t.Context(), filepath.Join(dir, "s.csv"), Options{})
	must(t, err)
	pressure, err := n.Column("p", "pressure")
	must(t, err)
	wantValues(t, "pressure", pressure.Values, []float64{90.5, nan, 92}, 0)
	volume, err := n.Column("lung_volume")
	must(t, err)
	wantValues(t, "volume", volume.Values, []float64{-0.5, 0.25, 1}, 0)
	if pressure.Unit != "mmhg" || !n.Has("time_s") || n.Has("time_ms") {
		t.Errorf("unit %q, headings %q", pressure.Unit, n.Headings())
	}
	_, err = n.Column("odd")
	wantError(t, err, "s.csv: line 4")
	_, err = n.Column("hr")
	wantError(t, err, "named hr", "lung volume")
}

func fitRecord(seconds int64) proto.Message {
	return mesgdef.NewRecord(nil).SetTimestamp(time.Unix(1_600_000_000+seconds, 0)).ToMesg(nil)
}

func fitEvents(times ...uint32) proto.Message {
	return mesgdef.NewHr(nil).SetEventTimestamp(times).ToMesg(nil)
}

func fitPackedEvents(packed ...byte) proto.Message {
	return mesgdef.NewHr(nil).SetEventTimestamp12(packed).ToMesg(nil)
}

func TestFITOfASwim(t *testing.T) {
	// The low 12 bits are 0x320 and 0x640, so the counter has passed 0x1000.
	r, err := readText(t, fitFile(t, fitEvents(0xfa0), fitPackedEvents(0x20, 0x03, 0x64)), Options{})
	must(t, err)
	wantValues(t, "intervals", r.Series.RR, []float64{875, 781.25}, 0)
}

func TestFITWithAWrongChecksum(t *testing.T) {
	_, err := readText(t, strings.Replace(fitFile(t, fitIntervals(0x321, 810)), "\x21\x03", "\x22\x03", 1), Options{})
	wantError(t, err, "checksum")
}

// A watch that saves a record only every few seconds loses no beat by that.
func TestFITDropoutsAmongSparseRecords(t *testing.T) {
	for _, lost := range []int{0, 40} {
		for _, every := range []int64{1, 7} {
			var messages []proto.Message
			end, next := 0.0, int64(0)
			for i, ms := range heart(1, 600, 500) {
				for end += ms / 1000; next <= int64(end); next += every {
					messages = append(messages, fitRecord(next))
				}
				if i < 200 || i >= 200+lost {
					messages = append(messages, fitIntervals(uint16(ms)))
				}
			}
			r, err := readText(t, fitFile(t, messages...), Options{})
			must(t, err)
			if missing := r.Series.Invalid(); lost == 0 && missing > 0 ||
				lost > 0 && (slices.Index(r.Series.Flags, hrv.Missing) != 200 || missing < lost-2*int(every) || missing > lost+2*int(every)) {
				t.Errorf("%d lost, a record every %d s: %d missing from %d", lost, every, missing,
					slices.Index(r.Series.Flags, hrv.Missing))
			}
		}
	}
}

func TestRhythmMarks(t *testing.T) {
	beat := word(1, 200)
	rhythm := func(name string) string { return word(28, 0) + aux(name) }
	r, err := readText(t, rhythm("(N")+beat+beat+rhythm("(AFL")+beat+beat+rhythm("(SBR")+beat+beat+word(32, 0)+word(33, 0)+beat+beat+word(0, 0), Options{RateHz: 250})
	must(t, err)
	const ok, out = hrv.Valid, hrv.Labelled
	if !slices.Equal(r.Series.Flags, []hrv.Flag{ok, out, out, out, ok, out, ok}) {
		t.Errorf("flags %v", r.Series.Flags)
	}
}

// styledWorkbook has a merged subject, times of day, and intervals formatted as lengths of time.
func styledWorkbook(tb testing.TB) string {
	book, err := excelize.OpenReader(strings.NewReader(workbook(tb, "Beats", "who|time|rr\n"+rowsOf(slices.Concat(anna[:25], ben[:25]), func(b beat) string {
		return fmt.Sprint(map[int]string{0: "a", 25: "b"}[b.i], "|", (86390+b.at)/86400, "|", b.ms/86400e3)
	}))))
	must(tb, err)
	for column, code := range map[string]string{"B": "h:mm:ss AM/PM", "C": "[Blue]ss.000"} {
		style, err := book.NewStyle(&excelize.Style{CustomNumFmt: &code})
		must(tb, err)
		must(tb, book.SetCellStyle("Beats", column+"2", column+"51", style))
	}
	must(tb, book.MergeCell("Beats", "A2", "A26"))
	must(tb, book.MergeCell("Beats", "A27", "A51"))
	out, err := book.WriteToBuffer()
	must(tb, err)
	return out.String()
}

func TestACellsFormatAndMergingAreStatedFacts(t *testing.T) {
	if got, err := readSeries(t, styledWorkbook(t), Options{}); err != nil ||
		!got.equal(series{"a": anna[:25], "b": ben[:25]}) {
		t.Error(err, got)
	}
}

// kubiosFile has the shape of a result file with two samples.
var kubiosFile = "HRV ANALYSIS RESULTS\n  Mean RR (ms): , 812.1,\nRR INTERVAL DATA and SPECTRUM ESTIMATES,\n , SAMPLE 1, , , SAMPLE 2,\n" +
	" , Time, RR interval, PSD, Time, RR interval, PSD,\n , (s), (s), (ms^2/Hz), (s), (s), (ms^2/Hz),\n" +
	rowsOf(anna[:30], func(b beat) string {
		return fmt.Sprintf(" , %.3f, %.3f, 812.5, %.3f, %.3f, 7.5,", b.at, b.ms/1000, 1.04*float64(b.i), ben[b.i]/1000)
	}) + " , , , 3.5, , , 2.5,\n"

func TestKubiosSamplesAreSeparateSeries(t *testing.T) {
	if got, err := readSeries(t, kubiosFile, Options{}); err != nil ||
		!got.equal(series{"RR interval_3": anna[:30], "RR interval_6": ben[:30]}) {
		t.Error(err, got)
	}
}

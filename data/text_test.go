package data

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"
	"pgregory.net/rapid"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
)

const shortList = "812\n790\n1001\n1114\n983\n805\n"

// beatsMs are the intervals that every spelling holds.
var beatsMs = []float64{812, 790, 1001, 1114, 983, 805, 1020, 860, 1105, 940}

// lines writes a row for each of beatsMs. {i} is its number, {t} its end in
// seconds, {T} in ms, {b} its start, {s} the interval in seconds and {ms} in ms.
func lines(row string) string {
	var out strings.Builder
	end := 0.0
	for i, ms := range beatsMs {
		end += ms
		out.WriteString(strings.NewReplacer(
			"{i}", strconv.Itoa(i+1), "{t}", fmt.Sprintf("%.3f", end/1000), "{tt}", fmt.Sprintf("%06.3f", end/1000), "{T}", fmt.Sprint(end),
			"{b}", fmt.Sprintf("%.3f", (end-ms)/1000), "{s}", fmt.Sprintf("%.3f", ms/1000), "{ms}", fmt.Sprint(ms), "{e}", fmt.Sprintf("%.18e", ms),
		).Replace(row) + "\n")
	}
	return out.String()
}

func commas(text string) string { return strings.ReplaceAll(text, ".", ",") }

func thousands(mark string) string {
	return strings.NewReplacer("1001", "1"+mark+"001", "1114", "1"+mark+"114", "1020", "1"+mark+"020", "1105", "1"+mark+"105").Replace(lines("{ms}"))
}

func utf16(text string, order unicode.Endianness, mark unicode.BOMPolicy) string {
	encoded, _ := unicode.UTF16(order, mark).NewEncoder().String(text)
	return encoded
}

type spelling struct{ name, content string }

func spellings() []spelling {
	list, table := lines("{ms}"), "t_s,rr_ms\n"+lines("{t},{ms}")
	return []spelling{
		{"ms", list},
		{"seconds are not truncated", lines("{s}")},
		{"exponents", lines("{e}")},
		{"gzip", gzipped(list)},
		{"byte-order mark", "\ufeff" + list},
		{"UTF-16", utf16(table, unicode.LittleEndian, unicode.UseBOM)},
		{"UTF-16 big-endian", utf16(list, unicode.BigEndian, unicode.UseBOM)},
		{"UTF-16 unmarked", utf16(list, unicode.LittleEndian, unicode.IgnoreBOM)},
		{"code page", "Pati\xebnt \xe9\xe9n\n" + list},
		{"Windows line ends", lines("{ms}\r") + "\r\n\x1a"},
		{"old Mac line ends", strings.ReplaceAll(list, "\n", "\r")},
		{"empty lines and padding", lines(" {ms}\u00a0\n")},
		{"comments", "# strap 4\n% second day\n" + lines("{ms} # fine")},
		{"code fence", "```text\n" + list + "```\n"},
		{"title and quoted empty rows", "Visit 2\n\"\"\nrr\n" + list + "\"\"\n"},
		{"title with a comma", "Patient 7, RR intervals\n" + list},
		{"title with a comma over decimal commas", "Patient 7, supine\n" + commas(lines("{s}"))},
		{"details above", "Age,64\nHeight,180\nExported,2024-01-02\n\n" + table},
		{"details below the heading", "RR intervals\nSubject: 12\n" + list},
		{"totals", table + "Total,9430\nMean,943\n"},
		{"decimal commas", commas(lines("{s}"))},
		{"decimal commas under a heading with a comma", "RR, s\n" + commas(lines("{s}"))},
		{"decimal commas in ms", "RR\n" + lines("{ms},0")},
		{"quoted decimal commas", "t,rr\n" + commas(lines(`"{t}","{s}"`))},
		{"semicolons", "Zeit;RR-Intervall\n" + commas(lines("{t};{s};"))},
		{"declared separator", "sep=;\nt;rr\n" + lines("{t};{ms}")},
		{"thousands commas", thousands(",")},
		{"thousands points", "RR (ms)\n" + thousands(".")},
		{"thousands spaces", thousands(" ")},
		{"thousands no-break spaces", thousands("\u00a0")},
		{"units in cells", lines("{ms} ms")},
		{"trailing commas", lines("{s},")},
		{"row of units", "time,RR\ns,ms\n" + lines("{t},{ms}")},
		{"two rows of headings", "Clock,Heart\nTime,RR\n" + lines("{t},{ms}")},
		{"full-width brackets", "ＲＲ（ｍｓ）\n" + list},
		{"spaces between columns", "time (s)   RR (ms)\n" + lines("  {t}   {ms}")},
		{"labels after spaces", lines("{t} {s} N")},
		{"tabs in reverse order", "RR_MS\tT_S\n" + lines("{ms}\t{t}")},
		{"NumPy heading", "# rr other\n" + lines("{ms} 700")},
		{"R row names", "\"rr\" \"other\"\n" + lines(`"{i}" {ms} 700`)},
		{"pandas index", ",rr\n" + lines("{i},{ms}")},
		{"row vector", strings.ReplaceAll(list, "\n", ",")},
		{"three whole numbers", "n,rr,sbp\n" + lines("{i},{ms},120")},
		{"heart rates and no headings", strings.Replace(lines("{ms},72"), ",72", ",74", 3)},
		{"seconds and pressures", lines("{s},120")},
		{"date and time above", "2024-03-12 10:00:00\n" + list},
		{"durations", "duration,offline\n" + lines("{ms},false")},
		{"numbered intervals", "interval,rr_ms\n" + lines("{i},{ms}")},
		{"row numbers", lines("{i},{ms}")},
		{"times and no headings", lines("{t},{ms}")},
		{"times in ms and no headings", lines("{T},{ms}")},
		{"unknown headings", "Aika;Väli;Syke\n" + lines("{t};{ms};70")},
		{"remarks with quotes and line ends", "rr,note\n" + lines("{ms},\"a \"\"b\"\",\nc\"")},
		{"stray quotation mark", "rr,note\n" + lines(`{ms},5" strap`)},
		{"times of the starts", "t,rr\n" + lines("{b},{ms}")},
		{"Unix times", "timestamp,rr\n" + lines("17000000{tt},{ms}")},
		{"dates", "time;rr\n" + lines("31/12/2024 23:59:{tt};{ms}")},
		{"beat times", "0\n" + lines("{t}")},
		{"beat times in ms", "0\n" + lines("{T}")},
		{"beat times with decimal commas", "0,000\n" + commas(lines("{t}"))},
		{"beat times since 1970", "1700000000\n" + lines("17000000{tt}")},
		{"beat times on a clock", "2024-03-01T10:00:00+05:30\n" + lines("2024-03-01T04:30:{tt}Z")},
		{"beat times across midnight",
			"23:59:59.000\n23:59:59.812\n00:00:00.602\n00:00:01.603\n00:00:02.717\n00:00:03.700\n00:00:04.505\n00:00:05.525\n00:00:06.385\n00:00:07.490\n00:00:08.430\n"},
		{"beat times and heart rates", "0 70\n" + lines("{t} 71.5")},
		{"start time first", "225.8\n" + lines("{s}")},
	}
}

func TestSpellingsGiveTheSameBeats(t *testing.T) {
	want := hrv.FromIntervals(beatsMs)
	for _, c := range spellings() {
		t.Run(c.name, func(t *testing.T) {
			r, err := readText(t, c.content, Options{})
			must(t, err)
			wantValues(t, "intervals", r.Series.RR, want.RR, 0)
			wantValues(t, "times", r.Series.End, want.End, 1e-9)
			if r.Series.Flags != nil || len(r.Notes) == 0 {
				t.Errorf("flags %v, notes %q", r.Series.Flags, r.Notes)
			}
		})
	}
}

// refusals are files that are faulty or ambiguous, with what the message must say.
var refusals = []struct{ name, content, says string }{
	{"empty", "", "empty"},
	{"headings only", "t_s,rr_ms\n", "no rows of numbers"},
	{"nothing but NA", "rr\nNA\nNA\n", "no interval"},
	{"a word among numbers", "812\n790\nabout 800\n805\n", `line 3: "about 800"`},
	{"a faulty first row", "rr\nabout 800\n790\n805\n812\n", "line 2"},
	{"two files joined", "rr\n" + lines("{ms}") + "rr\n" + lines("{ms}"), "line 12"},
	{"time starts again", "t,rr\n" + lines("1{tt},{ms}") + lines("{t},{ms}"), "goes back"},
	{"repeated rows", "t,rr\n" + lines("{t},{ms}") + "9.430,940\n9.430,940\n9.430,940\n", "repeat"},
	{"beat times out of order", "0\n" + lines("{t}") + "9.0\n", "line 12"},
	{"bare decimal commas between commas", "t,rr\n" + commas(lines("{t},{ms}")), "must be quoted"},
	{"unclosed quotation", "rr,note\n812,\"a\n790,b\n805,c\n", "line 2"},
	{"heart rates", "72\n75\n71\n73\n", "--unit"},
	{"named heart rates", "HR (bpm)\n72\n75\n71\n73\n", "--column"},
	{"sample numbers", "77\n370\n662\n946\n1231\n", "--unit samples"},
	{"named sample numbers", "sample\n77\n870\n1662\n2446\n", "--rate"},
	{"seconds headed ms", "rr_ms\n0.81\n0.79\n0.8\n", "--unit"},
	{"ms headed seconds", "rr_s\n812\n790\n805\n", "--unit"},
	{"mixed units", "812 ms\n0.79 s\n805 ms\n", "line 2"},
	{"two columns of intervals", "rr_raw,rr_clean\n812,812\n790,790\n", "--column"},
	{"two unnamed columns", "812\t700\n790\t710\n805\t705\n", "--column"},
	{"row numbers alone", lines("{i}"), "equal steps"},
	{"summary table", "subject,rr_ms\na,812\nb,790\nc,805\n", "a row for each subject"},
	{"pressure in other units", "rr,sbp\n812,1.2\n790,1.3\n", "--pressure-column"},
	{"a gap of years", "t,rr\n0.8,800\n1.6,800\n2.4,800\n3.2,800\n99999999,800\n", "31 days"},
	{"an endless interval", "800\n810\n1e300\n790\n", "31 days"},
	{"cut gzip", gzipped(lines("{ms}"))[:30], "gzip"},
	{"binary", "\x00\x01\x02\x03\xff\xfe\x07\x07\x01", "binary"},
	{"JSON", "[812, 790, 805]", "JSON"},
	{"a cohort table with a slip", "subjet,file,start_s\na,a.txt,600\nb,b.txt,700\n", "subject and file"},
	{"old Excel", "\xd0\xcf\x11\xe0\xa1\xb1", ".xlsx"},
}

func TestRefusalsNameTheCause(t *testing.T) {
	for _, c := range refusals {
		t.Run(c.name, func(t *testing.T) {
			_, err := readText(t, c.content, Options{})
			wantError(t, err, "standard input: ", c.says)
		})
	}
}

func TestOptionsSettleAmbiguity(t *testing.T) {
	for _, c := range []struct {
		content string
		options Options
		want    []float64
	}{
		{"60\n75\n80\n", Options{Unit: "bpm"}, []float64{1000, 800, 750}},
		{"100\n300\n510\n", Options{Unit: "samples", RateHz: 250}, []float64{800, 840}},
		{"sample\n100\n300\n510\n", Options{RateHz: 250}, []float64{800, 840}},
		{"110\n112\n108\n", Options{Unit: "ms"}, []float64{110, 112, 108}},
		{"rr_raw,rr_clean\n812,800\n790,795\n", Options{Column: "RR clean"}, []float64{800, 795}},
		{"812\t700\n790\t710\n", Options{Column: "2"}, []float64{700, 710}},
		{"72,833\n75,800\n71,845\n", Options{Decimal: "point"}, []float64{833, 800, 845}},
		{"0.5\n1.1\n1.8\n", Options{Kind: "intervals"}, []float64{500, 1100, 1800}},
		{"1\n2\n3\n4\n", Options{Kind: "times", Unit: "s"}, []float64{1000, 1000, 1000}},
		{"0.9\n0.7\n0.8\n", Options{FirstValue: "start"}, []float64{700, 800}},
		{"30\n0.7\n0.8\n0.7\n", Options{FirstValue: "interval"}, []float64{30000, 700, 800, 700}},
		{"t,rr\n1,800\n60,810\n61,790\n", Options{TimeColumn: "none"}, []float64{800, 810, 790}},
		{"phase,rr\nrest,800\nrest,810\ntilt,700\ntilt,690\n", Options{Select: []string{"Phase=TILT"}},
			[]float64{700, 690}},
	} {
		r, err := readText(t, c.content, c.options)
		if err != nil {
			t.Errorf("%q: %v", c.content, err)
		}
		wantValues(t, c.content, r.Series.RR, c.want, 0)
	}
}

func TestOneDropoutDoesNotFlipTheUnit(t *testing.T) {
	r, err := readText(t, "0.8\n0.81\n915.4\n0.79\n0.8\n", Options{})
	must(t, err)
	wantValues(t, "intervals", r.Series.RR, []float64{800, 810, 915400, 790, 800}, 0)
}

func TestAFewLengtheningIntervalsAreNotTimes(t *testing.T) {
	r, err := readText(t, "800\n810\n820\n830\n", Options{})
	must(t, err)
	wantValues(t, "intervals", r.Series.RR, []float64{800, 810, 820, 830}, 0)
}

func TestSteadyTestSignalsAreBeats(t *testing.T) {
	for want, value := range map[float64]func(i int) float64{
		1000: func(int) float64 { return 1 },
		750:  func(i int) float64 { return 0.75 * float64(i) },
		700:  func(i int) float64 { return 700 + float64(i) },
	} {
		text := ""
		for i := range 50 {
			text += fmt.Sprintln(value(i))
		}
		r, err := readText(t, text, Options{})
		must(t, err)
		wantValues(t, text, r.Series.RR[:1], []float64{want}, 0)
	}
}

func TestWaveformsAreRefused(t *testing.T) {
	var ecg, bare, clock strings.Builder
	for i := range 100 {
		fmt.Fprintf(&ecg, "%.3f,%d\n", float64(i)/250, 1000+i%7)
		fmt.Fprintf(&bare, "%d\t%d\n", i%20*30-290, -2609+i)
		fmt.Fprintf(&clock, "%.3f\n", float64(i%9-4)/10)
	}
	edf := fmt.Sprintf("%-168s12.10.1816.54.12%-80s", "0", "1792")
	for _, content := range []string{"time,ECG\n" + ecg.String(), bare.String(), clock.String(), ecg.String(), edf, "1644226061.000000\n4.000000\n0.51\n0.52\n"} {
		if _, err := readText(t, content, Options{}); !errors.Is(err, ErrWaveform) {
			t.Errorf("%.30q: %v", content, err)
		}
	}
}

func TestPressures(t *testing.T) {
	r, err := readText(t, "t_s,rr_ms,systolic_mmhg,diastolic_mmhg\n0.8,800,120,80\n1.6,800,,\n2.4,800,0,-1\n3.2,800,122.5,81\n", Options{})
	must(t, err)
	wantValues(t, "systolic", r.Series.Systolic, []float64{120, nan, nan, 122.5}, 0)
	wantValues(t, "diastolic", r.Series.Diastolic, []float64{80, nan, nan, 81}, 0)

	r, err = readText(t, "beat time,SBP (kPa)\n0,16\n0.8,17\n1.61,18\n", Options{})
	must(t, err)
	wantValues(t, "systolic after each beat", r.Series.Systolic, []float64{120.01, 127.51}, 0.01)
}

func TestLimits(t *testing.T) {
	_, err := readText(t, strings.Repeat("800 ", 1<<19), Options{})
	wantError(t, err, "line 1", "1 MiB")
	_, err = readText(t, strings.Repeat("80\n", MaxIntervals+2), Options{})
	wantError(t, err, "2000000 intervals")
	_, err = readText(t, strings.Repeat(gzipped(strings.Repeat("0", 1<<20)), MaxBytes>>20+1), Options{})
	wantError(t, err, "256 MiB")
}

func TestLargeGzipIsReadWhole(t *testing.T) {
	comment := "#" + strings.Repeat("x", 1<<19) + "\n"
	r, err := readText(t, gzipped("812\n790\n"+strings.Repeat(comment, 20)+"805\n"), Options{})
	must(t, err)
	wantValues(t, "intervals", r.Series.RR, []float64{812, 790, 805}, 0)
}

func TestAnyListSurvivesAnySpelling(t *testing.T) {
	rapid.Check(t, func(rt *rapid.T) {
		centre := rapid.IntRange(450, 1400).Draw(rt, "centre")
		jitter := rapid.SliceOfN(rapid.IntRange(-100, 100), 3, 60).Draw(rt, "jitter")
		separator := rapid.SampledFrom([]string{",", ";", "\t", "  ", ", "}).Draw(rt, "separator")
		inSeconds, timed, headed := rapid.Bool().Draw(rt, "seconds"), rapid.Bool().Draw(rt, "timed"), rapid.Bool().Draw(rt, "headed")
		comma := rapid.Bool().Draw(rt, "comma") && (!timed || separator[0] != ',')
		var want []float64
		text, end := "", 0
		for _, j := range jitter {
			ms := centre + j
			want, end = append(want, float64(ms)), end+ms
			row := strconv.Itoa(ms)
			if inSeconds {
				row = strconv.FormatFloat(float64(ms)/1000, 'f', 3, 64)
			}
			if timed {
				row = strconv.FormatFloat(float64(end)/1000, 'f', 3, 64) + separator + row
			}
			text += row + "\n"
		}
		if comma {
			text = commas(text)
		}
		if headed && timed {
			text = "Time" + separator + "RR\n" + text
		} else if headed {
			text = "RR\n" + text
		}
		r, err := readText(t, text, Options{})
		if err != nil || fmt.Sprint(r.Series.RR) != fmt.Sprint(want) {
			rt.Fatalf("%q gave %v, %v", text, r.Series.RR, err)
		}
	})
}

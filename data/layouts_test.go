package data

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/expect"
	"github.com/hrvpipeline/hrv-pipeline/internal/rng"
)

// heart is whole milliseconds that swing with the breath.
func heart(seed uint64, mean float64, n int) []float64 {
	random := rng.New(seed)
	rr, phase := make([]float64, n), 6*random.Float64()
	for i := range rr {
		phase += 1.3 * mean / 1000
		rr[i] = math.Round(mean * (1 + 0.03*math.Sin(phase) + 0.01*random.Normal()))
	}
	return rr
}

var anna, ben, cleo = heart(1, 812, 90), heart(2, 1040, 70), heart(3, 655, 80)

// beat is what a row of a generated table can tell.
type beat struct {
	i      int
	ms, at float64 // the interval, and its end in s
}

// rowsOf writes a line for each interval.
func rowsOf(rr []float64, line func(b beat) string) string {
	var out strings.Builder
	end := 0.0
	for i, ms := range rr {
		end += ms
		out.WriteString(line(beat{i, ms, end / 1000}) + "\n")
	}
	return out.String()
}

// fill writes rows in which {ms} and {s} are the interval, {t} and {b} its end and
// start in s, {i} its number, {hr} its rate, {clock} its end to the second, and {x} is noise about 1.
func fill(rr []float64, row string) string {
	random := rng.New(7)
	return rowsOf(rr, func(b beat) string {
		return strings.NewReplacer("{ms}", fmt.Sprint(b.ms), "{s}", fmt.Sprintf("%.3f", b.ms/1000), "{t}", fmt.Sprintf("%.3f", b.at), "{b}", fmt.Sprintf("%.3f", b.at-b.ms/1000),
			"{i}", fmt.Sprint(b.i+1), "{hr}", fmt.Sprintf("%.0f", 60000/b.ms), "{clock}", wallClock(b.at), "{x}", fmt.Sprintf("%.3f", 1+0.05*random.Normal())).Replace(row)
	})
}

func wallClock(s float64) string {
	return time.Date(2024, 3, 5, 23, 59, 30+int(s), 0, time.UTC).Format(time.DateTime)
}

func either(condition bool, a, b string) string {
	if condition {
		return a
	}
	return b
}

// marked writes anna's intervals with a mark in rows 30 and 50, and another elsewhere.
func marked(row, mark, normal string) string {
	lines := strings.SplitAfter(fill(anna, row), "\n")
	for i := range lines {
		lines[i] = strings.ReplaceAll(lines[i], "{mark}", either(i == 30 || i == 50, mark, normal))
	}
	return strings.Join(lines, "")
}

// without is rr with some intervals left out.
func without(rr []float64, rows ...int) []float64 {
	rr = slices.Clone(rr)
	for _, i := range rows {
		rr[i] = nan
	}
	return rr
}

// packets writes a line each second, with the intervals that ended in it.
func packets(rr []float64, line func(second int, values []string) string) string {
	text, end := "", 0.0
	for second := 1; len(rr) > 0; second++ {
		var values []string
		for ; len(rr) > 0 && end+rr[0] <= float64(1000*second); rr = rr[1:] {
			end, values = end+rr[0], append(values, fmt.Sprint(rr[0]))
		}
		text += line(second, values) + "\n"
	}
	return text
}

func packed(rr []float64, open, between, shut string) string {
	return "timestamp,rr\n" + packets(rr, func(s int, v []string) string {
		return wallClock(float64(s)) + "," + open + strings.Join(v, between) + shut
	})
}

// beside writes series side by side, padded to the longest.
func beside(separator, pad string, series ...[]float64) (text string) {
	for i := range len(slices.MaxFunc(series, func(a, b []float64) int { return len(a) - len(b) })) {
		cells := slices.Repeat([]string{pad}, len(series))
		for k, rr := range series {
			if i < len(rr) {
				cells[k] = fmt.Sprint(rr[i])
			}
		}
		text += strings.Join(cells, separator) + "\n"
	}
	return text
}

func along(rr []float64, separator string) string {
	return strings.ReplaceAll(strings.TrimSpace(fill(rr, "{ms}")), "\n", separator) + "\n"
}

func scaled(rr []float64, factor float64) []float64 {
	out := make([]float64, len(rr))
	for i, x := range rr {
		out[i] = x * factor
	}
	return out
}

// series are valid intervals by "subject condition", with NaN for each that is left out.
type series map[string][]float64

// readSeries reads every series in a file named f.
func readSeries(tb testing.TB, content string, o Options) (series, error) {
	o.Stdin = strings.NewReader(content)
	cohort, err := Discover(tb.Context(), []string{StdinPath}, o)
	got := series{}
	for _, e := range cohort.Entries {
		r, err := e.Read(tb.Context(), o)
		if err != nil {
			return nil, err
		}
		checkSeries(tb, r)
		for i := range r.Series.RR {
			if !r.Series.IsValid(i) {
				r.Series.RR[i] = nan
			}
		}
		got[strings.TrimSpace(strings.TrimPrefix(e.Subject+" "+e.Condition, "stdin"))] = r.Series.RR
	}
	return got, err
}

func (s series) String() string {
	text := ""
	for name, rr := range s {
		text += fmt.Sprintf("\n%q: %d %.6g", name, len(rr), rr)
	}
	return text
}

func (s series) equal(other series) bool {
	for name, rr := range s {
		if !slices.EqualFunc(rr, other[name], func(a, b float64) bool { return math.Abs(a-b) < 1e-3 || math.IsNaN(a) && math.IsNaN(b) }) {
			return false
		}
	}
	return len(s) == len(other)
}

type layoutCase struct {
	name, content string
	want          series
}

func layoutCases() []layoutCase {
	one := series{"": anna}
	beatsOut, rowsOut := series{"": without(anna, 30, 31, 50, 51)}, series{"": without(anna, 30, 50)}
	fast := heart(4, 430, 200)
	lost := slices.Concat(anna[:40], slices.Repeat([]float64{nan}, 20), anna[60:])
	cut := func(rows string) string {
		lines := strings.SplitAfter(rows, "\n")
		return strings.Join(slices.Delete(lines, 40, 60), "")
	}
	return []layoutCase{
		{"people under Subj", "Subj,RR\n" + fill(anna, "a,{ms}") + fill(ben, "b,{ms}"), series{"a": anna, "b": ben}},
		{"people under any heading", "rr;Versuchsperson\n" + fill(anna, "{ms};a") + fill(ben, "{ms};b"),
			series{"a": anna, "b": ben}},
		{"numbers under any heading", "vp,dur\n" + fill(anna, "1,{ms}") + fill(ben, "2,{ms}"),
			series{"vp1": anna, "vp2": ben}},
		{"people with no heading", fill(anna, "301,{ms}") + fill(ben, "302,{ms}"), series{"301": anna, "302": ben}},
		{"people with their own clocks",
			"t,rr,study_id,sex\n" + fill(anna, "{t},{ms},7,f") + fill(ben, "{t},{ms},8,m") + fill(cleo, "{t},{ms},9,f"), series{"7": anna, "8": ben, "9": cleo}},
		{"people's beat times", "who,beat_time\na,0\n" + fill(anna, "a,{t}") + "b,0\n" + fill(ben, "b,{t}"),
			series{"a": anna, "b": ben}},
		{"a second person after a long first",
			"rr,who\n" + fill(heart(5, 800, 4000), "{ms},a") + fill(ben[:8], "{ms},b"), series{"a": heart(5, 800, 4000), "b": ben[:8]}},
		{"people who take turns",
			"pid,rr\n" + rowsOf(ben, func(b beat) string { return fmt.Sprintf("a,%g\nb,%g", anna[b.i], b.ms) }), series{"a": anna[:70], "b": ben}},
		{"people known by their age", "age,rr\n" + fill(anna, "34,{ms}") + fill(ben, "61,{ms}"),
			series{"age34": anna, "age61": ben}},
		{"visits", "id,visit,rr\n" + fill(anna, "a,1,{ms}") + fill(ben, "a,2,{ms}") + fill(cleo, "b,1,{ms}"),
			series{"a visit1": anna, "a visit2": ben, "b visit1": cleo}},
		{"a condition that returns",
			"phase,rr\n" + fill(anna, "rest,{ms}") + fill(cleo, "task,{ms}") + fill(ben, "rest,{ms}"), series{"rest": anna, "task": cleo, "rest_2": ben}},
		{"conditions named once", "posture,rr\nlying" + fill(anna, ",{ms}") + "standing" + fill(cleo, ",{ms}"),
			series{"lying": anna, "standing": cleo}},
		{"a condition spelt in two ways",
			"phase,rr\n" + fill(anna[:9], "Rest,{ms}") + fill(anna[9:], "rest,{ms}") + fill(cleo, "task,{ms}"), series{"Rest": anna, "task": cleo}},
		{"conditions as labels", "rr,label\n" + fill(anna, "{ms},0") + fill(cleo, "{ms},1"),
			series{"label0": anna, "label1": cleo}},
		{"conditions as events", "rr,event\n" + fill(anna, "{ms},rest") + fill(cleo, "{ms},cold"),
			series{"rest": anna, "cold": cleo}},
		{"people by number", "No,rr\n" + fill(anna, "1,{ms}") + fill(cleo, "2,{ms}"), series{"no1": anna, "no2": cleo}},
		{"days", "date,rr\n" + fill(anna, "2024-01-02,{ms}") + fill(ben, "2024-02-02,{ms}"),
			series{"2024-01-02": anna, "2024-02-02": ben}},
		{"midnight", "date time rr\n" + fill(anna, "{clock} {ms}"), one},
		{"a battery and the breath",
			"rr,battery,phase\n" + rowsOf(anna, func(b beat) string { return fmt.Sprint(b.ms, ",", 99-b.i/30, either(b.i%5 < 2, ",in", ",out")) }), one},

		{"amplitudes", "time,height\n0,1\n" + fill(anna, "{t},{x}"), one},
		{"amplitudes with no heading", "0 1\n" + fill(anna, "{t} {x}"), one},
		{"a year and a resistance", "R time,Year,R (ohm)\n0,2024,800\n" + fill(anna, "{t},2024,8{i}"), one},
		{"an unnamed interval among others", "t,a,b\n" + fill(anna, "{t},{x},{s}"), one},
		{"a rate of breathing", "ibi,rr\n" + fill(anna, "{ms},14.{i}"), one},
		{"a transit time", "rr,transit time\n" + fill(anna, "{ms},{x}"), one},
		{"an odometer", "rr,odo\n" + rowsOf(anna, func(b beat) string { return fmt.Sprint(b.ms, ",", 13*b.i+b.i%3) }), one},
		{"the height of RR", "rr_ms,rr_amp\n" + fill(anna, "{ms},{x}"), one},
		{"the times of RR", "rr_time,rr\n" + fill(anna, "{t},{ms}"), one},

		{"labels under any heading", "rr,kind\n" + marked("{ms},{mark}", "V", "N"), beatsOut},
		{"labels with no heading", marked("{t} {s} {mark}", "A", "N"), beatsOut},
		{"labels in words", "rr,beat type\n" + marked("{ms},{mark}", "PVC", "Normal"), beatsOut},
		{"labels as WFDB's codes", "rr,annotation\n" + marked("{ms},{mark}", "5", "1"), beatsOut},
		{"labels of abnormal beats alone", marked("{ms}\t{mark}", "V", ""), beatsOut},
		{"labels of the beats that start", "t,rr,label\n" + marked("{b},{ms},{mark}", "V", "N"),
			series{"": without(anna, 29, 30, 49, 50)}},
		{"labels of beat times", "time,symbol\n0,N\n0.1,+\n" + marked("{t},{mark}", "V", "N"), beatsOut},
		{"ectopic or not", "rr,is_ectopic\n" + marked("{ms},{mark}", "True", "False"), beatsOut},
		{"a rhythm", "rr,aux\n" + rowsOf(anna, func(b beat) string { return fmt.Sprint(b.ms, ",", map[int]string{0: "(N", 87: "(AFIB"}[b.i]) }), series{"": without(anna, 87, 88, 89)}},
		{"valid or not", "rr,valid\n" + marked("{ms},{mark}", "0", "1"), rowsOut},
		{"valid, Y or N", "rr,rr_valid\n" + marked("{ms},{mark}", "N", "Y"), rowsOut},
		{"artefact, Y or N", "rr,artefact\n" + marked("{ms},{mark}", "Y", "N"), rowsOut},
		{"flags as numbers", "rri[ms]\trr-flags[]\n" + marked("{ms}\t{mark}", "4.000", "0.000"), rowsOut},
		{"quality in words", "rr,status\n" + marked("{ms},{mark}", "bad", "good"), rowsOut},
		{"a status", "rr,status\n" + marked("{ms},{mark}", "interpolated", "measured"), rowsOut},
		{"quality as a score", "rr,Signal quality (%)\n" + marked("{ms},{mark}", "12", "97"), rowsOut},

		{"a rate above sample numbers",
			"# Sampling rate: 500 Hz\n0\n" + rowsOf(anna, func(b beat) string { return fmt.Sprint(math.Round(b.at * 1000)) }), series{"": scaled(anna, 2)}},
		{"a rate in kHz above intervals", "Sample Rate = 2 kHz\nRR\n" + fill(scaled(anna, 2), "{ms}"), one},
		{"a rate and a unit", "Fs,4000\nUnit,samples\nRR\n" + fill(scaled(anna, 4), "{ms}"), one},
		{"the ECG's rate above milliseconds", "ECG sampled at 250 Hz\nRR\n" + fill(anna, "{ms}"), one},
		{"a rate above seconds", "fs=500\n" + fill(anna, "{s}"), one},
		{"a bare rate", "Low-pass 150 Hz\nFrequency: 2000 Hz\n" + fill(scaled(anna, 2), "{ms}"), one},
		{"the rates of other signals", "ECG 250 Hz, belt 25 Hz\nRR\n" + fill(anna, "{ms}"), one},
		{"details below the channel's name",
			"Interval=\t0.001 s\nChannelTitle=\tRR\nRange=\t2.000 s\n" + fill(anna, "{t}\t{s}"), one},
		{"a column of rates",
			"r_peak_sample,fs\n0,2000\n" + rowsOf(anna, func(b beat) string { return fmt.Sprint(math.Round(b.at*2000), ",2000") }), one},
		{"1/1024 s", "RR (1/1024 s)\n" + fill(anna, "{ms}"), series{"": scaled(anna, 1000.0/1024)}},
		{"tenths of a ms", "RR [0.1 ms]\n" + fill(scaled(anna, 10), "{ms}"), one},
		{"samples at a rate", "\"IBI (samples @ 500Hz)\"\n" + fill(anna, "{ms}"), series{"": scaled(anna, 2)}},
		{"microseconds since 1970",
			"1709632800000000\n" + rowsOf(fast, func(b beat) string { return fmt.Sprint(1709632800000000 + int64(math.Round(b.at*1e6))) }), series{"": fast}},
		{"a fast heart in ms since 1970",
			"1709632800000\n" + rowsOf(fast, func(b beat) string { return fmt.Sprint(1709632800000 + int64(math.Round(b.at*1e3))) }), series{"": fast}},
		{"an empty first column and no heading", fill(anna, ",{ms}"), one},
		{"an empty first column, in seconds", "x,y\n" + fill(anna, ",{s}"), one},

		{"a dropout on the wall clock",
			"elapsed,rr,date\n" + rowsOf(slices.Concat(anna[:40], anna[60:]), func(b beat) string {
				return fmt.Sprintf("%.3f,%g,%s", b.at, b.ms, wallClock(b.at+float64(min(b.i/40, 1))*16.2))
			}), series{"": lost}},
		{"a dropout in exact times", "t,rr\n" + cut(fill(anna, "{t},{ms}")), series{"": lost}},
		{"a first beat with no interval", "t,rr\n0,\n" + fill(anna, "{t},{ms}"), one},
		{"one repeated row",
			"t,rr\n" + strings.Replace(fill(anna, "{t},{ms}"), "\n", "\n"+fill(anna[:1], "{t},{ms}"), 1), one},
		{"markers on rows of their own", "t,rr,marker\n" + rowsOf(anna, func(b beat) string {
			return fmt.Sprintf("%.3f,%g,", b.at, b.ms) + either(b.i == 44, fmt.Sprintf("\n%.3f,,stand up", b.at+0.3), "")
		}), one},
		{"seconds with no beat as zero",
			"time,rr\n" + packets(ben, func(s int, v []string) string { return fmt.Sprint(s, ",", append(v, "0")[0]) }), series{"": ben}},
		{"packets with semicolons", packed(cleo, "", ";", ""), series{"": cleo}},
		{"packets with bars", packed(fast, "", "|", ""), series{"": fast}},
		{"packets with spaces", packed(fast, "", " ", ""), series{"": fast}},
		{"packets as lists", packed(anna, `"[`, ", ", `]"`), one},
		{"packets with quoted commas", packed(cleo, `"`, ",", `"`), series{"": cleo}},
		{"packets that run on", packed(cleo, "", ",", ""), series{"": cleo}},
		{"packets in columns", "time,rr_1,rr_2,rr_3,rr_4\n" + packets(fast, func(s int, v []string) string {
			return fmt.Sprint(s, ",", strings.Join(append(v, "0", "0", "0")[:4], ","))
		}), series{"": fast}},

		{"a column for each name", "Anna\tBen\tCleo\n" + beside("\t", "", anna, ben, cleo),
			series{"Anna": anna, "Ben": ben, "Cleo": cleo}},
		{"two columns", "P1,P2\n-,-\n" + beside(",", "", ben, anna), series{"P1": ben, "P2": anna}},
		{"a column that ends early", "P1,P2\n" + beside(",", "", anna, ben[:25]), series{"P1": anna, "P2": ben[:25]}},
		{"one that ends early, in seconds", "P1,P2\n" + beside(",", "", scaled(anna, 0.001), scaled(ben[:25], 0.001)),
			series{"P1": anna, "P2": ben[:25]}},
		{"rows cut short", "P1;P2\n" + strings.ReplaceAll(beside(";", "", anna, ben[:25]), ";\n", "\n"),
			series{"P1": anna, "P2": ben[:25]}},
		{"columns under numbers", "101,102,103\n" + beside(",", "", anna, ben, cleo),
			series{"101": anna, "102": ben, "103": cleo}},
		{"columns padded with NaN", "rr_rest;rr_tilt\n" + beside(";", "NaN", anna, cleo),
			series{"rr_rest": anna, "rr_tilt": cleo}},
		{"columns beside a count",
			"beat,Subject 1,Subject 2\n" + rowsOf(ben, func(b beat) string { return fmt.Sprint(b.i+1, ",", anna[b.i], ",", b.ms) }), series{"Subject 1": anna[:70], "Subject 2": ben}},
		{"a row for each person", "a," + along(anna, ",") + "b," + along(ben, ","), series{"a": anna, "b": ben}},
		{"a row under a title", "Visit 2\nRR (ms): " + along(anna, " "), one},
		{"a row with semicolons", along(anna, ";"), one},

		{"remarks beside values", marked("{ms}{mark}", " moved arm", ""), one},
		{"remarks after commas", "rr\n" + marked("{s}{mark}", ",cough, twice", ""), one},
		{"a remark on the first value", strings.Replace(fill(anna, "{ms}"), "\n", "\tstart\n", 1), one},
		{"a remark past a table's end", "t,rr\n" + marked("{t},{ms}{mark}", ",cough", ""), one},
		{"a summary in words", fill(anna, "{ms}") + "\n-----\nLF power: 410 ms2\nEnd of file\n", one},
		{"a summary as a table", "t,rr\n" + fill(anna, "{t},{ms}") + "\nResults\nLF/HF,1.4\nHeart rate,74\n", one},
		{"a long summary", "RR\n" + fill(anna[:30], "{ms}") + strings.Repeat("Some result: 4\n", 60),
			series{"": anna[:30]}},
		{"a summary at the side", "t,rr\n" + marked("{t},{ms}{mark}", ",,Mean,812", ""), one},
	}
}

func TestLayouts(t *testing.T) {
	for _, c := range layoutCases() {
		t.Run(c.name, func(t *testing.T) {
			if got, err := readSeries(t, c.content, Options{}); err != nil || !got.equal(c.want) {
				t.Errorf("%v %v\nwant %v\nfrom %.200q", err, got, c.want, c.content)
			}
		})
	}
}

// What a logger's clock shows must not depend on how near the heart's rate is to its own.
func TestLoggersAtAnyHeartRate(t *testing.T) {
	for mean := 420.0; mean < 1500; mean += 35 {
		rr := heart(uint64(mean), mean, 130)
		stamped := func(rr []float64, after int, gap float64) string {
			return "date, rr, since start\n" + rowsOf(rr, func(b beat) string {
				return fmt.Sprintf("%s +0000, %g, %.0f", wallClock(b.at+gap*float64(min(b.i/after, 1))), b.ms, 1000*b.at)
			})
		}
		for name, content := range map[string]string{
			"one cell": packed(rr, "", " ", ""),
			"columns": "RR3,RR2,RR1,time\n" + packets(rr, func(s int, v []string) string {
				v = append(v, "", "", "")
				return fmt.Sprint(v[2], ",", v[1], ",", v[0], ",", s)
			}),
			"wall clock": stamped(rr, 1, 0),
			"amplitude":  "R-peak time (s),Height\n0,1\n" + fill(rr, "{t},{x}"),
			"LVET":       "Time (s);Systolic (mmHg);Heart rate (bpm);Ejection (ms)\n0;120;60;310\n" + fill(rr, "{t};120;{hr};31{x}"),
			"two rows":   strings.ReplaceAll(fill(rr, "{t}"), "\n", " ") + "\n" + along(scaled(rr, 0.001), " "),
		} {
			if got, err := readSeries(t, content, Options{}); err != nil || !got.equal(series{"": rr}) {
				t.Errorf("%s at %g ms: %v %.60v", name, mean, err, got)
			}
		}
		r, err := readText(t, stamped(rr, 60, 40), Options{})
		if lost := float64(r.Series.Invalid()); err != nil || slices.Index(r.Series.Flags, hrv.Missing) != 60 ||
			!expect.Within(lost*mean/1000, 40, 2) {
			t.Errorf("40 s lost at %g ms: %v %q", mean, err, r.Notes)
		}
		var twice []float64
		for i, ms := range rr {
			twice = append(twice, slices.Repeat([]float64{ms}, 1+i%12/11)...)
		}
		at := 0.0
		_, err = readText(t, "timestamp,rr_ms\n"+rowsOf(twice, func(b beat) string {
			if b.i%13 != 12 {
				at += b.ms / 1000
			}
			return fmt.Sprint(1709632800+int(at), ",", b.ms)
		}), Options{})
		wantError(t, err, "repeat")
		if err == nil {
			t.Log("at", mean)
		}
	}
}

// sampledECG is 30 s of a plain ECG at a rate, as a converter's whole numbers.
func sampledECG(rate float64) string {
	random := rng.New(1)
	var out strings.Builder
	bump := func(t, at, width float64) float64 { return math.Exp(-(t - at) * (t - at) / (2 * width * width)) }
	for _, ms := range anna[:37] {
		for t := 0.0; t < ms/1000; t += 1 / rate {
			fmt.Fprintf(&out, "%.0f\n", 1000+250*bump(t, 0.2, 0.012)-60*bump(t, 0.23, 0.01)+50*bump(t, 0.45, 0.05)+2*random.Normal())
		}
	}
	return out.String()
}

func TestWhatIsNoHeartbeatIsRefused(t *testing.T) {
	random := rng.New(1)
	each := func(line func(i int) string) string { return rowsOf(anna, func(b beat) string { return line(b.i) }) }
	for name, content := range map[string]string{
		"years":              "Country,When,Debt\n" + each(func(i int) string { return fmt.Sprint("Aland,", 1950+i, ",", 70+i%7) }),
		"years over again":   "When\n" + each(func(i int) string { return fmt.Sprint(1950 + i%30) }),
		"a resistance":       "Sensor,Gas,Humidity\n" + fill(anna, "{i},{ms},4{x}"),
		"another unit":       "R (ohm)\n" + fill(anna, "{ms}"),
		"a slow sensor":      "n,Value\n" + each(func(i int) string { return fmt.Sprintf("%d,%.1f", i, 1000+50*math.Sin(float64(i)/15)) }),
		"a fast sensor":      "Time (s),R\n" + each(func(i int) string { return fmt.Sprint(float64(i)/10, ",", anna[i]) }),
		"prices":             each(func(int) string { return fmt.Sprint(300 + int(2700*random.Float64())) }),
		"a logger's rates":   "time,hr\n" + each(func(i int) string { return fmt.Sprintf("%.3f,%d", float64(i)+0.02*random.Normal(), 61+i%2) }),
		"a logger's seconds": "time,load\n" + each(func(i int) string { return fmt.Sprint(wallClock(float64(i+i/9)), ",", 50+i%5) }),
		"breaths":            "breath time\n" + fill(scaled(anna, 3), "{t}"),
		"an ECG":             sampledECG(250),
		"a slow ECG":         sampledECG(100),
		"held values":        "time,rr\n" + each(func(i int) string { return fmt.Sprint(i, ",", ben[i*3/4]+200) }),
		"every tenth twice": "time,rr\n" + rowsOf(anna, func(b beat) string {
			return strings.TrimSpace(strings.Repeat(fmt.Sprint(wallClock(b.at), ",", b.ms, "\n"), 1+b.i%10/9))
		}),
		"one beat a second": "time,rr\n" + packets(cleo, func(s int, v []string) string { return fmt.Sprint(wallClock(float64(s)), ",", v[0]) }),
		"samples as ms":     "time_s,rr\n" + rowsOf(anna, func(b beat) string { return fmt.Sprint(b.at, ",", math.Round(b.ms/2)) }),
		"a clock restarts":  "t,rr\n" + fill(anna, "{t},{ms}") + fill(ben, "{t},{ms}"),
		"raw and corrected": "rr1,rr2\n" + fill(anna, "{ms},{ms}"),
	} {
		if got, err := readSeries(t, content, Options{}); err == nil {
			t.Errorf("%s: %v", name, got)
		} else if testing.Verbose() {
			t.Logf("%s: %v", name, err)
		}
	}
}

func TestRegularEctopicBeatsAndSinesAreNoWave(t *testing.T) {
	rr := heart(1, 800, 2000)
	for i := 40; i < len(rr); i += 50 {
		rr[i], rr[i+1] = rr[i]-300, rr[i+1]+300
	}
	sine := make([]float64, 2000)
	for i := range sine {
		sine[i] = math.Round(800_000+50_000*math.Sin(float64(i)/20)) / 1000
	}
	for _, rr := range [][]float64{rr, sine} {
		r, err := readText(t, fill(rr, "{ms}"), Options{})
		must(t, err)
		wantValues(t, "intervals", r.Series.RR, rr, 0)
	}
}

func TestEveryColumnAndLineIsAccountedFor(t *testing.T) {
	r, err := readText(t, "# strap 4\nVisit 2\nt,rr,label,temp,who\n"+marked("{t},{ms},{mark},{x},a", "V", "N"), Options{})
	must(t, err)
	for _, part := range []string{`ms from column "rr"`, `times from column "t"`, `labels from column "label"`, `not used: column "temp", column "who"`, `"Visit 2"`, "1 comment line"} {
		wantNote(t, r.Notes, part)
	}
}

// Whatever is added to a good file, its series come out whole and apart, or it is refused.
func TestAdditionsNeverChangeTheNumbers(t *testing.T) {
	read, tried := 0, 0
	rapid.Check(t, func(rt *rapid.T) {
		type col struct {
			heading string
			cell    func(person int, b beat) string
		}
		pick := func(label string, from ...string) string { return rapid.SampledFrom(from).Draw(rt, label) }
		random := rng.New(rapid.Uint64().Draw(rt, "seed"))
		people := make([][]float64, rapid.IntRange(1, 3).Draw(rt, "people"))
		for p := range people {
			people[p] = heart(uint64(p)+uint64(1000*random.Float64()), 500+700*random.Float64(), rapid.IntRange(40, 260).Draw(rt, "beats"))
		}
		perMs := rapid.SampledFrom([]float64{1, 1000}).Draw(rt, "unit")
		times := col{pick("time", "t", "Time (s)", "Aika"), func(_ int, b beat) string { return fmt.Sprintf("%.3f", b.at) }}
		columns := []col{{pick("rr", "rr", "IBI", "Väli"), func(_ int, b beat) string { return fmt.Sprint(b.ms / perMs) }}}
		skip := 0
		switch pick("clock", "none", "exact", "wall", "alone") {
		case "exact":
			columns = append(columns, times)
		case "wall":
			columns = append(columns, col{"timestamp", func(_ int, b beat) string { return wallClock(b.at) }})
		case "alone":
			columns, skip = []col{times}, 1
		}
		if len(people) > 1 || rapid.Bool().Draw(rt, "keyed") {
			prefix := pick("key", "", "30", "p", "2024-01-0")
			columns = append(columns, col{pick("key heading", "subject", "record_id", "Subj", "visit", "condition", "k", "Gruppe"), func(p int, _ beat) string { return fmt.Sprint(prefix, p+1) }})
		}
		for k := range rapid.IntRange(0, 3).Draw(rt, "additions") {
			size, sum := rapid.SampledFrom([]float64{0.01, 1, 36, 120, 800, 2000, 1e6}).Draw(rt, "size"), 0.0
			columns = append(columns, col{pick("heading", "x", "Amplitude (mV)", "gsr", "Wert", "load") + strings.Repeat("z", k), map[string]func(int, beat) string{
				"constant": func(int, beat) string { return fmt.Sprint(size) },
				"noise":    func(int, beat) string { return fmt.Sprintf("%.4g", size*(1+0.1*random.Normal())) },
				"swing":    func(int, beat) string { return fmt.Sprintf("%.4g", size*random.Normal()) },
				"count":    func(_ int, b beat) string { return fmt.Sprint(1950 + b.i) },
				"rising":   func(int, beat) string { sum += size * 2 * random.Float64(); return fmt.Sprintf("%.3f", sum) },
				"code":     func(int, beat) string { return fmt.Sprint(int(3 * random.Float64())) },
				"word":     func(int, beat) string { return either(random.Float64() < 0.5, "left", "right") },
				"remark":   func(int, beat) string { return either(random.Float64() < 0.03, "moved at 12", "") },
			}[pick("kind", "constant", "noise", "swing", "count", "rising", "code", "word", "remark")]})
		}
		columns = rapid.Permutation(columns).Draw(rt, "order")
		separator := pick("separator", ",", ";", "\t")
		line := func(cell func(col) string) string {
			cells := make([]string, len(columns))
			for i, c := range columns {
				cells[i] = cell(c)
			}
			return strings.Join(cells, separator)
		}
		text := pick("above", "", "Study 4\n", "# strap 12\n", "Age: 64\n\n") + line(func(c col) string { return c.heading }) + "\n"
		for p, rr := range people {
			text += rowsOf(rr, func(b beat) string { return line(func(c col) string { return c.cell(p, b) }) })
		}
		text += pick("below", "", "Mean"+separator+"812\n", "\nEnd of export\n")
		got, err := readSeries(t, text, Options{})
		tried++
		if err != nil {
			return
		}
		read++
		for _, rr := range people {
			found := false
			for _, series := range got {
				found = found || slices.Equal(series, rr[skip:])
			}
			if !found || len(got) != len(people) {
				rt.Fatalf("%.300q gave %.300v", text, got)
			}
		}
	})
	if 3*read < 2*tried {
		t.Errorf("only %d of %d files were read", read, tried)
	}
	t.Logf("%d of %d files were read", read, tried)
}

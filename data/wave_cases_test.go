package data

import (
	"encoding/csv"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/shareddata"
	"github.com/hrvpipeline/hrv-pipeline/internal/wave/wavetest"
)

// readEntries reads all that an input holds, and stops at the first refusal.
func readEntries(t *testing.T, path string, o Options) (names []string, recordings []Recording, err error) {
	cohort, err := Discover(t.Context(), []string{path}, o)
	if err == nil && cohort.Refused != nil {
		err = fmt.Errorf("%v", cohort.Refused)
	}
	for i := 0; i < len(cohort.Entries) && err == nil; i++ {
		var r Recording
		e := cohort.Entries[i]
		r, err = e.Read(t.Context(), o)
		names, recordings = append(names, strings.TrimSpace(e.Subject+" "+e.Condition)), append(recordings, r)
	}
	return names, recordings, err
}

// Files in the shapes that researchers have, with the values of their generators.
func TestSharedCases(t *testing.T) {
	for _, set := range []string{"waves", "tables"} {
		dir := shareddata.Path(t, "cases/"+set)
		content, err := os.ReadFile(filepath.Join(dir, "expected.csv"))
		must(t, err)
		records, err := csv.NewReader(strings.NewReader(string(content))).ReadAll()
		must(t, err)
		files := map[string][]expectedRow{}
		for _, record := range records[1:] {
			row := expectedRow{}
			for i, cell := range record {
				row[records[0][i]] = cell
			}
			files[row["file"]] = append(files[row["file"]], row)
		}
		for file, rows := range files {
			t.Run(file, func(t *testing.T) { checkCase(t, filepath.Join(dir, file), rows) })
		}
	}
}

func checkCase(t *testing.T, path string, rows []expectedRow) {
	o, known := map[string]Options{"": {}, "--min-rr 50": {MinRR: 50}, "--rate 200": {RateHz: 200}, "--channel pulse=3": {Channel: []string{"pulse=3"}}}[rows[0]["flags"]]
	if !known {
		t.Fatal("unknown flags " + rows[0]["flags"])
	}
	_, recordings, err := readEntries(t, path, o)
	verdict, word, _ := strings.Cut(rows[0]["expect"], ":")
	if verdict == "refuse" || verdict == "either" && err != nil {
		if err == nil || !strings.Contains(strings.ReplaceAll(err.Error(), path, ""), word) {
			t.Fatalf("error %v does not say %q", err, word)
		}
		return
	}
	if err != nil || len(recordings) != len(rows) {
		t.Fatalf("%d series, want %d: %v", len(recordings), len(rows), err)
	}
	for i, row := range rows {
		cleaned, _ := hrv.Clean(recordings[i].Series, hrv.CleanOptions{MinRR: o.MinRR})
		measures := hrv.Measure(cleaned, hrv.Options{Only: []string{"n_intervals", "n_missing", "mean_rr_ms", "rmssd_ms"}})
		for _, name := range []string{"n_intervals", "n_missing", "mean_rr_ms", "rmssd_ms"} {
			tolerance := 1e-4
			if percent := row.number("tolerance_pct"); percent > 0 && name != "n_intervals" {
				tolerance = row.number(name) * percent / 100
			}
			if got, _ := measures.Get(name); row[name] != "" && !(math.Abs(got-row.number(name)) <= tolerance) {
				t.Errorf("%s is %g, want %s: %q", name, got, row[name], recordings[i].Notes)
			}
		}
	}
}

func TestPressureIsKnownByItsUnit(t *testing.T) {
	for headings, systolic := range map[string]float64{"Ylä (mmHg),Ala (mmHg),x": 120, "Ala (mmHg),Ylä (mmHg),Keski (mmHg)": 120, "Ylä (mmHg),b,x": 0} {
		cells := "120,75,90"
		if strings.HasPrefix(headings, "Ala") {
			cells = "75,120,90"
		}
		r, err := readText(t, "rr,"+headings+"\n"+fill(anna, "{ms},"+cells), Options{})
		if err != nil || append(r.Series.Systolic, 0)[0] != systolic || systolic > 0 && r.Series.Diastolic[0] != 75 {
			t.Errorf("%s: %v/%v: %v", headings, r.Series.Systolic, r.Series.Diastolic, err)
		}
	}
}

func TestRealSamplesAreNotIntervals(t *testing.T) {
	path := shareddata.Path(t, "data/orthostatic-hut/POTS_1-samples.txt.gz")
	_, _, err := readEntries(t, path, Options{Column: "2", Unit: "bpm"})
	wantError(t, err, "repeat the one before")
	_, _, err = readEntries(t, path, Options{RateHz: 20, Channel: []string{"pressure=1"}})
	wantError(t, err, "pressure cannot be read at 20 Hz")
}

// ecgOf is half a minute of ECG at 250 Hz, with beats about so far (s) apart.
func ecgOf(interval float64) []float64 {
	return wavetest.Sample(wavetest.Steady(30, interval, wavetest.Normal), 30, 250, 0.01)
}

// ecgRows puts the time and value of each sample in place of {t} and {x}.
func ecgRows(interval, start float64, row string) string {
	var rows strings.Builder
	for i, x := range ecgOf(interval) {
		rows.WriteString(strings.NewReplacer("{t}", fmt.Sprintf("%.3f", start+float64(i)/250), "{x}", fmt.Sprintf("%.3f", x)).Replace(row) + "\n")
	}
	return rows.String()
}

func matText(name string, lines ...string) string {
	var codes []byte
	for i := range 8 {
		for _, line := range lines {
			codes = append(codes, (line + "        ")[i], 0)
		}
	}
	return matArray(4, name, len(lines), 8, matElement(4, string(codes)))
}

// labChartMATLAB has two blocks. The first channel is empty in the second, and the ECG is scaled.
func labChartMATLAB(first, second []float64) string {
	matrix := func(name string, values ...float64) string { return matArray(6, name, 2, 2, matDoubles(values)) }
	n, m := float64(len(first)), float64(len(second))
	return matHeader + matVector("data", slices.Concat([]float64{1, 1}, first, second)) + matText("titles", "Marker", "EKG") + matText("unittext", "V") +
		matrix("datastart", 1, 3, -1, n+3) + matrix("dataend", 2, n+2, -1, n+m+2) + matrix("samplerate", 1, 250, 0, 250) +
		matrix("unittextmap", 1, 1, -1, 1) + matrix("scaleunits", 1, 0.5, 0, 2) + matrix("scaleoffset", 0, 3, 0, 0)
}

func acqMATLAB(x []float64) string {
	return matHeader + matArray(6, "data", len(x), 2, matDoubles(append(make([]float64, len(x)), x...))) +
		matVector("isi", []float64{4}) + matText("isi_units", "ms") + matText("labels", "ECG off", "ECG100C") + matText("units", "mV", "mV")
}

func simpleLabChartMATLAB(x []float64) string {
	times := make([]float64, len(x))
	for i := range times {
		times[i] = 7 + float64(i)/250
	}
	return matHeader + matVector("data_block1", x) + matVector("ticktimes_block1", times) + matText("titles_block1", "ECG")
}

func TestLayoutsOfSamples(t *testing.T) {
	slow, fast, fs := ecgOf(1), ecgOf(0.6), matVector("fs", []float64{250})
	positions := []float64{100}
	for _, ms := range anna {
		positions = append(positions, positions[len(positions)-1]+math.Round(ms/4))
	}
	status := "time,ecg,contact,gain\n" + ecgRows(1, 0, "{t},{x},1,2") + ecgRows(1, 30, "{t},{x},0,4") + ecgRows(1, 60, "{t},{x},1,2")
	for name, c := range map[string]struct {
		content string
		options Options
		want    string // each recording's name and median interval, to 0.1 s
	}{
		"conditions": {"time,ecg,phase\n" + ecgRows(1, 0, "{t},{x},rest") + ecgRows(0.6, 30, "{t},{x},tilt") + ecgRows(1, 60, "{t},{x},rest"), Options{}, "a rest 1.0;a tilt 0.6;a rest_2 1.0;"},
		"people": {"id,t,ecg\n" + ecgRows(1, 0, "7,{t},{x}") + ecgRows(0.6, 0, "8,{t},{x}"), Options{},
			"7 1.0;8 0.6;"},
		"an unknown key": {"koe,ecg\n" + ecgRows(1, 0, "A,{x}") + ecgRows(0.6, 0, "B,{x}"), Options{RateHz: 250},
			"A 1.0;B 0.6;"},
		"one of them": {"subject,t,ecg\n" + ecgRows(1, 0, "a,{t},{x}") + ecgRows(0.6, 0, "b,{t},{x}"),
			Options{Select: []string{"subject=B"}}, "b 0.6;"},
		"keys set aside": {"time,ecg,phase\n" + ecgRows(1, 0, "{t},{x},a") + ecgRows(1, 30, "{t},{x},b"),
			Options{SeriesColumns: []string{"none"}}, "a 1.0;"},
		"a status is no key":   {status, Options{}, "a 1.0;"},
		"a rate for each":      {"# EEG sampling rate: 500 Hz\n# Resp sampling rate: 25 Hz\n# ECG sampling rate: 250 Hz\nECG\n" + ecgRows(1, 0, "{x}"), Options{}, "a 1.0;"},
		"a stated period":      {"Sampling interval: 4 ms\n" + ecgRows(1, 0, "{x}"), Options{}, "a 1.0;"},
		"a workbook":           {workbook(t, "A", "time|ECG\n"+ecgRows(1, 0, "{t}|{x}")), Options{}, "a 1.0;"},
		"LabChart's MATLAB":    {labChartMATLAB(slow, fast), Options{}, "a block1 1.0;a block2 0.6;"},
		"one of its blocks":    {labChartMATLAB(slow, fast), Options{Select: []string{"block=2"}}, "a block2 0.6;"},
		"its simple layout":    {simpleLabChartMATLAB(fast), Options{}, "a 0.6;"},
		"AcqKnowledge's":       {acqMATLAB(fast), Options{}, "a 0.6;"},
		"a matrix with labels": {matHeader + matArray(6, "x", len(slow), 2, matDoubles(slices.Concat(fast, slow))) + fs + matText("labels", "EMG", "ECG"), Options{}, "a 1.0;"},
		"a structure":          {matHeader + matStruct("ecg", "signal", matVector("", slow)) + matVector("fs_resp", []float64{25}) + matVector("ecg_fs", []float64{250}), Options{}, "a 1.0;"},
		"the positions of R":   {matHeader + matVector("ECG_annot", positions) + fs, Options{}, "a 0.8;"},
	} {
		names, recordings, err := readEntries(t, filepath.Join(writeFiles(t, "a.dat", c.content), "a.dat"), c.options)
		got := ""
		for i, r := range recordings {
			got += fmt.Sprintf("%s %.1f;", names[i], positiveMedian(r.Series.RR)/1000)
			if r.Warnings != nil || r.Format.isWaveform() != (r.Detection.Beats.RateHz == 250) {
				t.Errorf("%s: %+v, with warnings %v", name, r.Detection, r.Warnings)
			}
		}
		if err != nil || got != c.want {
			t.Errorf("%s: %s, want %s: %v", name, got, c.want, err)
		}
	}
}

func TestFoldersOfWaves(t *testing.T) {
	s := &scene{random: rand.New(rand.NewPCG(1, 1)), rate: 250, labels: []string{"II"}, columns: [][]float64{ecgOf(1)}}
	s.keepAllRows()
	files := s.segments()
	pulse := "1000000000.000000\n64.000000\n"
	for _, x := range wavetest.Sample(wavetest.Steady(30, 0.8, wavetest.Arterial), 30, 64, 0.1) {
		pulse += fmt.Sprintf("%.2f\n", x)
	}
	names, _, err := readEntries(t, writeFiles(t, append(files, "e4/BVP.csv", pulse, "e4/EDA.csv", "1000000000.000000\n4.000000\n0.1\n0.2\n")...), Options{})
	if err != nil || !slices.Equal(names, []string{"BVP", "a"}) {
		t.Errorf("recordings %q: %v", names, err)
	}
}

func TestDoubtsAboutWaves(t *testing.T) {
	table := func(headings string, rate float64, columns ...[]float64) string {
		text := []string{"time," + headings}
		for i := range columns[0] {
			row := fmt.Sprintf("%.4f", float64(i)/rate)
			for _, x := range columns {
				row += fmt.Sprintf(",%.4f", x[i])
			}
			text = append(text, row)
		}
		return strings.Join(text, "\n")
	}
	pulse := func(interval float64) []float64 {
		return wavetest.Sample(wavetest.Steady(30, interval, wavetest.Arterial), 30, 250, 0.1)
	}
	var paced, twins []wavetest.Beat
	for at := 0.5; at < 29.5; at += 0.8 {
		paced = append(paced, wavetest.Beat{T: at, Shape: wavetest.Normal})
		twins = append(twins, wavetest.Beat{T: at + math.Sin(at)/50, Shape: []wavetest.Bump{{Height: 1, Width: 0.05}}}, wavetest.Beat{T: at + 0.3, Shape: []wavetest.Bump{{Height: 1, Width: 0.05}}})
	}
	twinTable := table("ppg", 250, wavetest.Sample(twins, 30, 250, 0.002))
	halfLost := ecgOf(1)
	clear(halfLost[len(halfLost)/3:])
	for _, c := range []struct {
		content       string
		options       Options
		refusal, word string
		topic         hrv.Topic
	}{
		{content: table("ecg", 1250, ecgOf(0.8)), options: Options{MinRR: 300}, refusal: "give --min-rr 80"},
		{content: twinTable, refusal: "give --channel pulse=2"},
		{content: twinTable, options: Options{Channel: []string{"pulse=2"}}, word: "alternate", topic: detectionTopic},
		{content: table("ecg", 250, wavetest.Sample(paced, 30, 250, 0.01)), word: "as even as a machine's",
			topic: detectionTopic},
		{content: table("ecg,ppg", 250, ecgOf(1), pulse(0.7)), word: `channel 3 "ppg" gives 8`, topic: detectionTopic},
		{content: table("ecg,ppg", 250, pulse(1), ecgOf(1)), word: `"ppg" is labelled as pulse but shaped as ECG`,
			topic: channelTopic},
		{content: table("II,V1", 250, halfLost, ecgOf(1)), word: `taken from channel 3 "V1"`, topic: channelTopic},
		{content: "# Sampling rate: 500 Hz\n" + table("ecg", 250, ecgOf(1)), word: "states 500 Hz", topic: rateTopic},
		{content: table("ecg", 250, ecgOf(1)), options: Options{RateHz: 300}, word: "which give 250 Hz", topic: rateTopic},
		{content: table("ecg,ppg", 250, ecgOf(1), pulse(1))},
		{content: table("ecg,x", 250, ecgOf(1), ecgOf(1)), options: Options{Channel: []string{"pressure=x"}},
			refusal: "no arterial pressures"},
		{content: shortList, options: Options{Channel: []string{"II"}}, refusal: "--channel does not apply"},
	} {
		r, err := readText(t, c.content, c.options)
		switch {
		case c.refusal != "":
			wantError(t, err, c.refusal)
		case err != nil || c.word == "" && r.Warnings != nil:
			t.Errorf("%.30q: warnings %v: %v", c.content, r.Warnings, err)
		case c.word != "" && !slices.ContainsFunc(r.Warnings, func(w hrv.Warning) bool { return w.Topic == c.topic && strings.Contains(w.Finding, c.word) }):
			t.Errorf("the warnings %v do not say %q", r.Warnings, c.word)
		}
	}
}

// zeros is standard input that never ends.
type zeros struct{}

func (zeros) Read(p []byte) (int, error) { clear(p); return len(p), nil }

func TestWhatIsTooLargeIsRefusedCheaply(t *testing.T) {
	const values = 19_000_000
	bytes := matHeader + matCompressed(matArray(6, "x", values/2, 2, matElement(2, strings.Repeat("\x00", values))))
	dir := writeFiles(t, "long.hea", "long 1 250 700000000\nlong.dat 16\n", "bytes.mat", bytes, "unsized.hea", "unsized 1 100\nunsized.dat 80\n", "unsized.dat", "")
	must(t, os.Truncate(filepath.Join(dir, "unsized.dat"), 32*86400*100))
	for _, c := range []struct {
		file, says string
		mostMB     uint64 // allocated in all, which is more than is held at any time
	}{{"long.hea", "31 days", 5}, {"unsized.hea", "31 days", 5}, {"bytes.mat", "--rate", 60}, {StdinPath, "256 MiB", 300}} {
		path := c.file
		if path != StdinPath {
			path = filepath.Join(dir, path)
		}
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		_, err := ReadFile(t.Context(), path, Options{Stdin: zeros{}})
		runtime.ReadMemStats(&after)
		wantError(t, err, c.says)
		if mb := (after.TotalAlloc - before.TotalAlloc) / 1e6; mb > c.mostMB {
			t.Errorf("%s: %d MB were allocated", c.file, mb)
		}
	}
}

func FuzzSamples(f *testing.F) {
	short := ecgOf(0.6)[:40]
	for _, seed := range []string{
		labChartMATLAB(short, short), acqMATLAB(short), simpleLabChartMATLAB(short),
		matHeader + matArray(6, "x", 20, 2, matDoubles(short)) + matVector("fs", []float64{250}) + matText("labels", "EMG", "ECG"),
		"# ECG sampling rate: 100 Hz\nid,t,ecg,phase\n" + ecgRows(1, 0, "7,{t},{x},rest")[:500] + "\n8,0,1,tilt\n",
	} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, content string) { decodeAny(t, content, Options{Format: Samples}) })
}

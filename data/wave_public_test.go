package data

import (
	"encoding/csv"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/hrvpipeline/hrv-pipeline/data/internal/wfdb"
	"github.com/hrvpipeline/hrv-pipeline/internal/expect"
	"github.com/hrvpipeline/hrv-pipeline/internal/shareddata"
	"github.com/hrvpipeline/hrv-pipeline/internal/wave"
	"github.com/hrvpipeline/hrv-pipeline/internal/wave/wavetest"
)

// The counts of beats were checked against the plots. None may draw a warning, as of a checksum that fails.
func TestRecordersFiles(t *testing.T) {
	for _, c := range []struct {
		file  string
		rate  float64
		beats int
		kinds string
	}{
		{"signals/bidmc-csv/bidmc_04_Signals.csv.gz", 0, 738, "[ECG pressure breathing]"},
		{"signals/edf/actiwave.edf", 0, 309, "[ECG]"},
		{"signals/neurokit/rest_ecg_rsp_100hz.csv.gz", 100, 478, "[ECG breathing]"},
		{"signals/opensignals/OSmontage1J.txt.gz", 0, 309, "[ECG]"},
		{"signals/polar-h10/ecglogger.csv.gz", 0, 801, "[ECG]"},
		{"signals/labchart/valsalva.mat", 0, 122, "[ECG pressure]"},
		{"mimicdb/03700181.hea", 0, 1226, "[ECG pressure breathing]"},
		{"devices/bids-physio/sub-01_task-rest_run-01_physio.tsv.gz", 0, 637, "[pulse breathing]"},
	} {
		r, record, err := ReadSignals(t.Context(), shareddata.Path(t, "data/"+c.file), Options{RateHz: c.rate, Detect: true})
		if err != nil {
			t.Fatal(err)
		}
		var kinds []wave.Kind
		for _, trace := range record.Traces {
			kinds = append(kinds, trace.Kind)
		}
		if n := len(record.Traces[0].Events); n < c.beats-2 || n > c.beats+2 || fmt.Sprint(kinds) != c.kinds ||
			r.Warnings != nil {
			t.Errorf("%s: %q %v", c.file, r.Notes, r.Warnings)
		}
	}
	// Its electrodes were on nobody.
	if _, err := ReadFile(t.Context(), shareddata.Path(t, "data/devices/faros-edf/testfile_read.EDF"), Options{}); err == nil || !strings.Contains(err.Error(), "78.0 s noisy") {
		t.Error(err)
	}
}

// beatScore counts beats: labelled, detected and both; of those in both, the same for ventricular ones.
type beatScore struct{ all, ventricular [3]float64 }

func shares(n [3]float64) (sensitivity, predictivity float64) {
	return 100 * n[2] / n[0], 100 * n[2] / n[1]
}

// add scores events against a record's reference beats, leaving out flutter.
func (n *beatScore) add(t *testing.T, record string, events []wave.Event) {
	content, err := os.ReadFile(record + ".atr")
	if err != nil {
		t.Fatal(err)
	}
	var truth, found, flutter []float64
	var labels []byte
	if _, err := wfdb.Read(string(content), func(a wfdb.Annotation) error {
		if at := float64(a.Sample) / 360; a.Symbol() == '[' || a.Symbol() == ']' {
			flutter = append(flutter, at)
		} else if a.IsBeat() && len(flutter)%2 == 0 {
			truth, labels = append(truth, at), append(labels, a.Symbol())
		}
		return nil
	}); err != nil {
		t.Fatal(err)
	}
	events = slices.DeleteFunc(events, func(e wave.Event) bool { i, _ := slices.BinarySearch(flutter, e.T); return i%2 == 1 })
	for _, e := range events {
		found = append(found, e.T)
	}
	pairs := wavetest.Match(truth, found)
	floats.Add(n.all[:], []float64{float64(len(truth)), float64(len(found)), float64(len(pairs))})
	for _, p := range pairs {
		is, flagged := labels[p[0]] == 'V' || labels[p[0]] == 'E', events[p[1]].Ventricular
		for k, counts := range [...]bool{is, flagged, is && flagged} {
			if counts {
				n.ventricular[k]++
			}
		}
	}
}

func detectAll(t *testing.T, kind wave.Kind, x []float64, rate float64) wave.Result {
	d, err := wave.NewDetector(kind, rate, 0)
	if err != nil {
		t.Fatal(err)
	}
	d.Add(0, x)
	return d.Finish()
}

// resampled averages x, which is at 360 Hz, over each sample of another rate, and inverts it.
func resampled(x []float64, rate float64) (out []float64) {
	sum := floats.CumSum(make([]float64, len(x)), x)
	upTo := func(i float64) float64 { whole, part := math.Modf(i); return sum[int(whole)] + part*x[int(whole)+1] }
	for i, step := 0.0, 360/rate; i+step < float64(len(x)-1); i += step {
		out = append(out, (upTo(i)-upTo(i+step))/step)
	}
	return out
}

func TestDetectionTargets(t *testing.T) {
	shareddata.Slow(t)
	page := "# Detection\n\nHow reliably does the program [find the beats in an ECG](../signals.md)? The first table compares the beats that it detects in the first\n" +
		"channel of eight [MIT-BIH](../glossary.md#the-public-cohorts) records with those that the database's cardiologists labelled. The two match\n" +
		"if they lie within 150 ms of each other. Stretches of ventricular flutter are left out. The detector's constants were chosen on these records and on\n" +
		"generated signals, so this is no blind test.\n\n" +
		"- **Sensitivity** is the percentage of the labelled beats that are detected.\n" +
		"- **Positive predictivity** is the percentage of the detected beats that match a labelled one.\n" +
		"- **Gaps** is the percentage of the time that the program could not read. A beat in a gap counts as missed.\n\n" +
		"The \"inverted\" rows use the same records, turned upside down and resampled. Record 118e06 is from the MIT-BIH Noise Stress Test\n" +
		"Database (Moody, Muldrow and Mark 1984), and has added noise of electrode motion.\n\n" +
		"| Record | Beats | Sensitivity, % | Positive predictivity, % | Gaps, % |\n| --- | --: | --: | --: | --: |\n"
	row := func(name string, n beatScore, gaps string) {
		sensitivity, predictivity := shares(n.all)
		page += fmt.Sprintf("| %s | %.0f | %.2f | %.2f | %s |\n", name, n.all[0], sensitivity, predictivity, gaps)
		if strings.HasPrefix(name, "All") && !(min(sensitivity, predictivity) >= 99) {
			t.Errorf("%s: %.2f and %.2f%%, want 99", name, sensitivity, predictivity)
		}
	}
	var all, slow, fast beatScore
	for name := range strings.FieldsSeq("100 105 108 113 203 207 222 228 118e06") {
		folder := "mitdb"
		if name == "118e06" {
			folder = "nstdb"
			row("All eight", all, "")
			row("All eight, inverted, at 100 Hz", slow, "")
			row("All eight, inverted, at 1000 Hz", fast, "")
		}
		path := filepath.Join(shareddata.Path(t, "data/signals/"+folder), name)
		_, record, err := ReadSignals(t.Context(), path, Options{Detect: true})
		if err != nil {
			t.Fatal(err)
		}
		ecg, one := record.Traces[0], beatScore{}
		one.add(t, path, slices.Clone(ecg.Events))
		row(name, one, fmt.Sprintf("%.1f", 100*ecg.Lost("")/ecg.To))
		if folder == "mitdb" {
			var x []float64
			if err := record.Samples(t.Context(), func(_ int, _ float64, samples []float64) { x = append(x, samples...) }); err != nil {
				t.Fatal(err)
			}
			all.add(t, path, ecg.Events)
			slow.add(t, path, detectAll(t, wave.ECG, resampled(x, 100), 100).Events)
			fast.add(t, path, detectAll(t, wave.ECG, resampled(x, 1000), 1000).Events)
		}
	}
	sensitivity, predictivity := shares(all.ventricular)
	near, records := breathingRates(t)
	timing := timingError(t)
	if 10*near < 9*records || !(timing < 1) || !expect.Between(min(sensitivity, predictivity), 65, 100) {
		t.Error("a figure of the second table misses its target")
	}
	shareddata.Publish(t, "detection", page+fmt.Sprintf("\n| Other figures | |\n| --- | --: |\n"+
		"| Of the detected beats that the cardiologists labelled ventricular, those that the program also marks so | %.0f%% |\n| Of the beats that the program marks as ventricular, those that the cardiologists labelled so | %.0f%% |\n"+
		"| Timing error on a generated ECG at 250 Hz, with noise of 3%% of the R wave | %.2f ms RMS |\n"+
		"| BIDMC records whose median breathing rate is within one a minute of the annotators' | %d of %d |\n", sensitivity, predictivity, timing, near, records)+scenesSection(t))
}

// scenesSection plays scenes whose seeds played no part in choosing the constants.
func scenesSection(t *testing.T) string {
	const first, count = 50_000, 400
	n := playScenes(t, first, count)
	if 10*n.right < 9*count || 50*n.wrong > count {
		t.Errorf("of %d scenes, %+v; want nine in ten right, and at most one in fifty wrong with no word", count, n)
	}
	row := func(name string, scenes int) string {
		return fmt.Sprintf("| %s | %d | %.1f |\n", name, scenes, 100*float64(scenes)/count)
	}
	return "\n## Generated files\n\nThis test uses generated waves, whose true beats are known. Each one is called a scene. Its shape, the heart's rate, the sampling rate, the clock, the losses, " +
		"the other channels and the file's layout are drawn at random (`data/wave_scene_test.go`). The constants were chosen on other seeds of the same generator. " +
		sceneTolerance + "\n\n| Outcome | Scenes | % |\n| --- | --: | --: |\n" +
		row("Right", n.right) + row("Refused, with the cause named", n.refused) + row("Not right, with a warning that names the cause", n.warned) + row("Not right, with no such word", n.wrong)
}

func timingError(t *testing.T) float64 {
	beats := wavetest.Steady(600, 0.8, wavetest.Normal)
	var found []float64
	for _, e := range detectAll(t, wave.ECG, wavetest.Sample(beats, 600, 250, 0.03), 250).Events {
		found = append(found, e.T)
	}
	return 1000 * floats.Distance(found, wavetest.Times(beats), 2) / math.Sqrt(float64(len(beats)))
}

func breathingRates(t *testing.T) (near, records int) {
	dir := shareddata.Path(t, "data/bidmc")
	content, err := os.ReadFile(filepath.Join(dir, "expected.csv"))
	rows, errRows := csv.NewReader(strings.NewReader(string(content))).ReadAll()
	if err != nil || errRows != nil {
		t.Fatal(err, errRows)
	}
	for _, row := range rows[1:] {
		numbers, err := ReadNumbers(t.Context(), filepath.Join(dir, "resp", row[0]+".csv.gz"), Options{})
		if err != nil {
			t.Fatal(err)
		}
		belt, _ := numbers.Column("resp")
		hz, _ := strconv.ParseFloat(row[slices.Index(rows[0], "breath_hz")], 64)
		if math.Abs(detectAll(t, wave.Breathing, belt.Values, 25).PerMinute()-60*hz) < 1 {
			near++
		}
	}
	return near, len(rows) - 1
}

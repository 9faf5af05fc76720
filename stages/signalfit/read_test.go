package signalfit

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/hrvpipeline/hrv-pipeline/data"
	"github.com/hrvpipeline/hrv-pipeline/internal/expect"
	"github.com/hrvpipeline/hrv-pipeline/internal/wave/wavetest"
	"github.com/hrvpipeline/hrv-pipeline/models"
	cr "github.com/hrvpipeline/hrv-pipeline/models/cardiorespiratory"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/reporttest"
)

func mustRead(t *testing.T, content string, o ReadOptions) Recording {
	t.Helper()
	r, err := Read(t.Context(), write(t, content), o)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

// One standard atmosphere is 101.325 kPa and 760 mmHg.
func TestEveryUnitIsConverted(t *testing.T) {
	for _, c := range []struct {
		content string
		want    string // the second row's time, pressure, rate and lung volume
	}{
		{"t_s,map_mmhg,hr_hz,lung_l\n0,90,1,-0.4\n3,76,1.5,0.4\n", "[3.000 76.000 1.500 0.400]"},
		{"t_ms,map_kpa,hr_bpm,lung_ml\n0,12,60,-400\n3000,10.1325,90,400\n", "[3.000 76.000 1.500 0.400]"},
		{"time in minutes,map,bpm,lung\n0,12,60,1.6\n0.05,10.1325,90,2.4\n", "[3.000 76.000 1.500 0.400]"},
	} {
		s := mustRead(t, c.content, ReadOptions{}).Signals
		row := []float64{s.T[1], s.Column(cr.Pressure)[1], s.Column(cr.HeartRate)[1], s.Column(cr.LungVolume)[1]}
		expect.Says(t, fmt.Sprintf("%.3f", row), c.want)
	}
}

func TestAChosenColumnKeepsTheUnitAtTheEndOfItsHeading(t *testing.T) {
	o := ReadOptions{TimeColumn: "1", PressureColumn: "finger (kPa)", RateColumn: "3", LungColumn: "4"}
	r := mustRead(t, "clock [ms],finger (kPa),ECG beats/min,belt mL,spare\n0,12,60,-400,1\n3000,10.1325,90,400,1\n", o)
	expect.Says(t, reporttest.Value(r.Signals), "T: [0 3]", "[90.01 76]", "[1 1.5]", "[-0.4 0.4]")
	expect.Says(t, fmt.Sprint(r.Notes), `columns not used: ["spare"]`)
	expect.Omits(t, fmt.Sprint(r.Notes), "taken to be")
	o.RateColumn = "2"
	_, err := Read(t.Context(), r.Path, o)
	expect.Says(t, fmt.Sprint(err), `column "finger (kPa)" cannot also be heart rate`)
}

func TestWhatIsPlausibleOnBothSidesOfEachLimit(t *testing.T) {
	const usual = "step=1 map=90 hr=60 lung=0.5"
	for change, want := range map[string]string{
		"map=25": "", "map=24": "is 24 mmHg, outside 25 to 250",
		"map=250": "", "map=251": "is 251 mmHg",
		"hr=20.1": "", "hr=19.9": "is 19.9 beats per minute, outside 20 to 240",
		"hr=239": "", "hr=241": "is 241 beats",
		"step=6": "", "step=6.1": "samples are 6.1 s apart, and the model needs one at least every 6 s",
		"lung=3": "", "lung=3.1": "SD is 3.1 litres",
	} {
		cells := map[string]string{}
		for pair := range strings.FieldsSeq(usual + " " + change) {
			name, value, _ := strings.Cut(pair, "=")
			cells[name] = value
		}
		content := fmt.Sprintf("t_s,map_mmhg,hr_bpm,lung_l\n0,%[2]s,%[3]s,-%[4]s\n%[1]s,%[2]s,%[3]s,%[4]s\n",
			cells["step"], cells["map"], cells["hr"], cells["lung"])
		_, err := Read(t.Context(), write(t, content), ReadOptions{})
		if (err == nil) != (want == "") || !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%s gives %v, want %q", change, err, want)
		}
	}
	for last, want := range map[int]string{172810: "<nil>", 172811: "spans 172801 s, and the limit is 172800 s"} {
		_, err := Read(t.Context(),
			write(t, fmt.Sprintf("t_s,map,hr\n10,90,60\n11,90,60\n12,90,60\n%d,90,60\n", last)), ReadOptions{})
		expect.Says(t, fmt.Sprint(err), want)
	}
}

func TestWhatIsInferredIsNoted(t *testing.T) {
	r := mustRead(t,
		"time,map,hr,lung\n10,12.4,0,1\n12,12.6,0,2\n14,90,0,1\n16,90,60,2\n18,374,5,1\n20,376,60,2\n", ReadOptions{})
	expect.Says(t, reporttest.Value(r.Signals), "[NaN 12.6 90 90 374 NaN]", "[NaN NaN NaN 1 NaN 1]")
	expect.Says(t, strings.Join(r.Notes, "\n"),
		"time is taken to be in seconds",
		"mean pressure is taken to be in mmHg, as its median is 90",
		"2 values of mean pressure are outside 12.5 to 375 mmHg, and are left out",
		"heart rate is taken to be in beats per minute, as its median is 60",
		"4 values of heart rate are outside 10 to 360 beats per minute",
		"lung volume is taken to be in litres", "mean, 1.5 litres, is subtracted")
	for mean, subtracted := range map[float64]bool{0.24: false, -0.26: true} {
		r := mustRead(t, fmt.Sprintf("t_s,map,hr,lung_l\n0,90,60,%g\n1,90,60,%g\n", mean-1, mean+1), ReadOptions{})
		if strings.Contains(fmt.Sprint(r.Notes), "subtracted") != subtracted {
			t.Errorf("a mean of %g SDs gives the notes %q", mean, r.Notes)
		}
	}
}

func TestWhereLungVolumeComesFrom(t *testing.T) {
	const recorded = "t_s,map,hr\n10,90,60\n12,91,60\n"
	file := write(t, "9,-0.1\n11,0.1\n13,-0.2\n15,0.2\n")
	simulation := csv(t, models.Run{Values: nominal()}, "t_s,pressure_mmhg,hr_per_s", plainRow)
	for _, c := range []struct {
		content string
		ReadOptions
		source, note string
	}{
		{recorded, ReadOptions{}, "none", "k1 and k2 are not fitted (Lung overrides this)"},
		{recorded, ReadOptions{Lung: LungFormula}, "the model's formula", ""},
		{simulation, ReadOptions{}, "the model's formula", "(History=recorded overrides this)"},
		{"t_s,map,hr,lung\n10,90,60,-1\n12,91,60,1\n", ReadOptions{}, "the table's own column", ""},
		{recorded, ReadOptions{Lung: file}, file, file + ": the columns are taken to be time and lung volume"},
	} {
		r := mustRead(t, c.content, c.ReadOptions)
		if r.Lung != c.source {
			t.Errorf("%+v takes it from %q", c.ReadOptions, r.Lung)
		}
		expect.Says(t, fmt.Sprint(r.Notes), c.note)
	}
	expect.Says(t, reporttest.Value(mustRead(t, recorded, ReadOptions{Lung: file}).Signals),
		"T: [10 11 12 13]", "[90 NaN 91 NaN]", "[NaN 0.1 NaN -0.2]")
	for lung, want := range map[string]string{
		"12,-0.1\n14,0.1\n":    "covers 12 to 14 s, none of which",
		"8,-0.1\n10,0.1\n":     "covers 8 to 10 s, none of which",
		"t_s,a\n8,-1\n11,1\n":  "needs one column of time and one of lung volume",
		"a,lung\n8,-1\n11,1\n": "needs one column of time and one of lung volume",
	} {
		_, err := Read(t.Context(), write(t, recorded), ReadOptions{Lung: write(t, lung)})
		expect.Says(t, fmt.Sprint(err), want)
	}
}

// waves is a table of 30 s of ECG, pressure and breathing, from 100 s on, with a beat every 0.8 s.
// It returns the true mean pressure too, which lies over 25 mmHg below the systolic one.
func waves(headings string) (content string, meanPressure float64) {
	const seconds, rate = 30, 125
	ecg := wavetest.Sample(wavetest.Steady(seconds, 0.8, wavetest.Normal), seconds, rate, 0.01)
	pulse := wavetest.Sample(wavetest.Steady(seconds, 0.8, wavetest.Arterial), seconds, rate, 0.1)
	var rows strings.Builder
	for i := range ecg {
		at := float64(i) / rate
		fmt.Fprintf(&rows, "%.3f,%.4f,%.2f,%.2f\n", 100+at, ecg[i], 80+pulse[i], 1000-300*math.Cos(2*math.Pi*at/5))
	}
	return headings + "\n" + rows.String(), 80 + stat.Mean(pulse[4*rate:24*rate], nil)
}

func TestWavesGiveEachBeatsMeanPressureAndRate(t *testing.T) {
	content, mean := waves("time,ECG,ABP,Resp")
	r := mustRead(t, content, ReadOptions{})
	var times, volumes []float64
	for i, at := range r.Signals.T {
		if volume := r.Signals.Column(cr.LungVolume)[i]; !math.IsNaN(volume) {
			// A channel without a unit is scaled to an SD of 0.18 litres.
			expect.Near(t, "lung volume", volume, -0.18*math.Sqrt2*math.Cos(2*math.Pi*(at-100)/5), 0.01)
			volumes = append(volumes, volume)
		}
		if pressure := r.Signals.Column(cr.Pressure)[i]; !math.IsNaN(pressure) {
			expect.Near(t, "mean pressure", pressure, mean, 1.5)
			expect.Near(t, "beats a second", r.Signals.Column(cr.HeartRate)[i], 1.25, 0.1)
			times = append(times, at)
		}
	}
	if len(times) < 33 || r.History != cr.RecordedHistory || !strings.Contains(r.Lung, "Resp") {
		t.Fatalf("%d beats, history %v, lung volume from %q", len(times), r.History, r.Lung)
	}
	expect.Near(t, "the middle of the first interval", times[0], 100.9, 0.03)
	expect.Near(t, "the values of lung volume, at five a second",
		float64(len(volumes)), 5*(times[len(times)-1]-times[0]), 2)
	expect.Says(t, fmt.Sprint(r.Notes), "scaled to an SD of 0.18 litres",
		fmt.Sprintf("those of %d valid beats", len(times)))
	if r := mustRead(t, content, ReadOptions{Lung: LungNone}); r.Lung != "none" {
		t.Errorf("lung volume comes from %q", r.Lung)
	}
}

func TestOptionsThatDoNotSuitTheFileAreRefused(t *testing.T) {
	const signals = "t_s,map,hr\n10,90,60\n12,91,60\n"
	withPressure, _ := waves("time,ECG,ABP,Resp")
	withoutPressure, _ := waves("time,ECG,other,Resp")
	for _, c := range []struct {
		content string
		ReadOptions
		want string
	}{
		{signals, ReadOptions{Table: data.Options{Edits: "edits.csv"}}, "has no beats, so Edits does not apply"},
		{
			withPressure,
			ReadOptions{PressureColumn: "3"},
			"among which Channel chooses, as in Channel=pressure=ABP Channel=breath=RESP",
		},
		{withPressure, ReadOptions{LungColumn: "4"}, "among which Channel chooses"},
		{withoutPressure, ReadOptions{}, "needs arterial pressure in mmHg"},
	} {
		_, err := Read(t.Context(), write(t, c.content), c.ReadOptions)
		expect.Says(t, fmt.Sprint(err), c.want)
	}
}

func TestOnlyFineSamplesAreAveraged(t *testing.T) {
	for step, want := range map[float64]string{
		0.025: "T: [0.0375 0.1375]",
		0.04:  "T: [0 0.04 0.08 0.12 0.16 0.2 0.24 0.28]",
	} {
		nan := math.NaN()
		signals := models.Signals{
			T:       floats.Span(make([]float64, 8), 0, 7*step),
			Columns: []models.Signal{{Values: []float64{1, 2, nan, 6, nan, nan, nan, nan}}},
		}
		var s sheet
		expect.Says(t, reporttest.Value(s.thinned(signals)), want)
		if step == 0.025 {
			expect.Says(t, reporttest.Value(averaged(signals))+fmt.Sprint(s.notes), "[3 NaN]",
				"40 samples a second are averaged over each 0.1 s")
		}
	}
}

func TestALoneSampleIsItsOwnAverage(t *testing.T) {
	s := models.Signals{T: []float64{0, 1}, Columns: []models.Signal{{Values: []float64{5, 7}}}}
	expect.Says(t, reporttest.Value(averaged(s)), "T: [0 1]", "Values: [5 7]")
}

package signalfit

import (
	"context"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/hrvpipeline/hrv-pipeline/internal/expect"
	"github.com/hrvpipeline/hrv-pipeline/internal/rng"
	"github.com/hrvpipeline/hrv-pipeline/models"
	cr "github.com/hrvpipeline/hrv-pipeline/models/cardiorespiratory"
	"github.com/hrvpipeline/hrv-pipeline/stages/fit"
)

func write(t *testing.T, content string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "signals.csv")
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func nominal() models.Values { return cr.New().Spec().Defaults() }

func perturbed(stream *rng.Stream) models.Values {
	v := nominal()
	for i := range v[:7] {
		v[i] *= 0.7 + 0.6*stream.Float64()
	}
	return v
}

// csv has a header, and a row for each sample of the run for which row gives one.
func csv(t *testing.T, run models.Run, header string, row func(t, p, h float64) string) string {
	t.Helper()
	out, err := cr.New().Simulate(t.Context(), run)
	if err != nil {
		t.Fatal(err)
	}
	lines := []string{header}
	for i, now := range out.Signals.T {
		if line := row(now, out.Signals.Column(cr.Pressure)[i], out.Signals.Column(cr.HeartRate)[i]); line != "" {
			lines = append(lines, line)
		}
	}
	return strings.Join(lines, "\n") + "\n"
}

const plainHeader = "t_s,pressure_mmhg,hr_per_s"

func plainRow(t, p, h float64) string { return fmt.Sprint(t, ",", p, ",", h) }

func fitted(t *testing.T, content string, o ReadOptions) Outcome {
	t.Helper()
	r, err := Read(t.Context(), write(t, content), o)
	if err != nil {
		t.Fatal(err)
	}
	out, err := Fit(t.Context(), r, nominal(), 1, fit.Options{})
	if err != nil || out.Result.Values == nil {
		t.Fatal(err, out.Result.Reason)
	}
	return out
}

func worstError(got, want models.Values) (worst float64) {
	for i := range want {
		worst = max(worst, math.Abs(got[i]/want[i]-1))
	}
	return worst
}

func TestSimulatedFilesGiveBackTheirParameters(t *testing.T) {
	stream := rng.New(1)
	for trial := range 100 {
		// Trial 83 has a second minimum, at which a search from the nominal values ends.
		v := perturbed(stream)
		if trial >= 8 && trial+1 != 83 {
			continue
		}
		out := fitted(t, csv(t, models.Run{Values: v}, plainHeader, plainRow), ReadOptions{})
		if e := worstError(out.Result.Values, v); !(e < 1e-5) {
			t.Errorf("trial %d: a parameter is off by %g of itself", trial+1, e)
		}
	}
}

// irregularLung is breathing that the formula knows nothing of, litres.
func irregularLung(t float64) float64 {
	return 0.3*math.Sin(1.3*t+2*math.Sin(0.11*t)) + 0.15*math.Sin(0.6*t)
}

func irregularRun(v models.Values) models.Run {
	run := models.Run{Values: v, Duration: 200, Drive: models.Signals{Columns: []models.Signal{{Name: cr.LungVolume}}}}
	for i := range 10001 {
		at := float64(i) / 50
		run.Drive.T = append(run.Drive.T, at)
		run.Drive.Columns[0].Values = append(run.Drive.Columns[0].Values, irregularLung(at))
	}
	return run
}

func TestAFileLikeARealOneGivesBackItsParameters(t *testing.T) {
	v := perturbed(rng.New(4))
	// It starts in mid-run on another clock, and has a gap, dropouts and other units.
	const header = "Time (ms),MAP [mmHg],Heart rate (bpm),Lung volume (mL)"
	content := csv(t, irregularRun(v), header, func(now, p, h float64) string {
		switch {
		case now < 50 || now > 100 && now < 120:
			return ""
		case now > 150 && now < 153:
			p = 0
		}
		return fmt.Sprint(1000*now+3.6e6, ",", p, ",", 60*h, ",", 1000*irregularLung(now))
	})
	out := fitted(t, content, ReadOptions{})
	if e := worstError(out.Result.Values, v); !(e < 0.01) || out.stretches != 2 {
		t.Errorf("a parameter is off by %g of itself, in %d stretches", e, out.stretches)
	}
	if text, follows := out.Verdict(); !follows {
		t.Error(text)
	}
}

func TestLungVolumeFromAnotherFileAtAnotherRate(t *testing.T) {
	v := perturbed(rng.New(4))
	content := csv(t, irregularRun(v), plainHeader, plainRow)
	var lung strings.Builder
	for i := range 1500 {
		fmt.Fprint(&lung, float64(i)/7-3, "\t", irregularLung(float64(i)/7-3), "\n")
	}
	if e := worstError(fitted(t, content, ReadOptions{Lung: write(t, lung.String())}).Result.Values, v); !(e < 0.01) {
		t.Errorf("a parameter is off by %g of itself", e)
	}
	out := fitted(t, content, ReadOptions{Lung: LungNone})
	if text, follows := out.Verdict(); follows || len(out.Result.Parameters) != 5 {
		t.Errorf("without breathing, %d parameters are fitted, and: %s", len(out.Result.Parameters), text)
	}
}

func TestAModelThatIsWorseThanAConstantSaysSo(t *testing.T) {
	signals := func(pressure, rate []float64) models.Signals {
		return models.Signals{T: floats.Span(make([]float64, 40), 0, 39), Columns: []models.Signal{
			{Name: cr.Pressure, Values: slices.Repeat(pressure, 20)},
			{Name: cr.HeartRate, Values: slices.Repeat(rate, 20)},
		}}
	}
	o := Outcome{
		scored:   signals([]float64{90, 100}, []float64{1, 1.2}),
		modelled: signals([]float64{100, 90}, []float64{1.05, 1.15}),
	}
	text, follows := o.Verdict()
	expect.Says(t, text, "10 mmHg (root mean square), and is worse than a constant", "explains 75%")
	if follows {
		t.Error(text)
	}
}

func TestSpellingsGiveTheSameSignals(t *testing.T) {
	for _, content := range []string{
		"t_s,pressure_mmhg,hr_per_s,lung_volume_l\n10,90,1.25,-0.5\n10.5,93,1.5,0.5\n",
		"\ufeffTime (s);Pressure (mmHg);HR (1/min);VL (l)\r\n10;90;75;-0,5\r\n10,5;93;90;0,5\r\n",
		"hr\tresp\tmap\ttime\n75\t2\t90\t10\n90\t3\t93\t10.5\n",
		"t,P,H,VL\n10,90,1.25,-0.5\n10.5,93,1.5,0.5\n",
		"time_ms,MAP_kPa,heart rate [Hz],lung_volume_ml,site\n10000,11.99901,1.25,-500,a\n10500,12.39897,1.5,500,b\n",
	} {
		r, err := Read(t.Context(), write(t, content), ReadOptions{})
		if err != nil {
			t.Fatal(content, err)
		}
		s := r.Signals
		all := slices.Concat(s.T, s.Column(cr.Pressure), s.Column(cr.HeartRate), s.Column(cr.LungVolume))
		got := fmt.Sprintf("%.3f", all)
		if got != "[10.000 10.500 90.000 93.000 1.250 1.500 -0.500 0.500]" {
			t.Errorf("%q gives %s", content, got)
		}
	}
}

func TestFineSamplingIsAveragedAndAWaveformIsNamed(t *testing.T) {
	content := "t_s,abp,hr_bpm\n"
	for i := range 500 {
		content += fmt.Sprint(float64(i)/100, ",", 90+20*math.Sin(2*math.Pi*float64(i)/100), ",60\n")
	}
	r, err := Read(t.Context(), write(t, content), ReadOptions{})
	if err != nil || len(r.Signals.T) != 50 {
		t.Fatalf("%d samples: %v", len(r.Signals.T), err)
	}
	expect.Near(t, "the second time", r.Signals.T[1], 0.145, 1e-9)
	expect.Says(t, strings.Join(r.Notes, "\n"), "swings by 40 mmHg")
}

func TestBadTablesAreRefusedWithTheirCause(t *testing.T) {
	for content, want := range map[string]string{
		"t_s,hr_bpm\n0,60\n1,60\n":                     "with PressureColumn",
		"0,90,60\n1,90,60\n":                           "with TimeColumn",
		"t_s,map,abp,hr\n0,90,90,60\n1,90,90,60\n":     "columns 2 and 3",
		"t_s,map,hr\n0,90,60\n1,90,60\n1,90,60\n":      "row 3",
		"t_s,map,hr\n0,90,60\n":                        "only one row",
		"t,map,hr\n0,90,60\n200,90,60\n":               "t_ms",
		"t_s,map,hr_per_s\n0,90,60\n1,90,60\n":         "60 beats per second",
		"t_s,map,hr\n0,90,800\n1,90,800\n":             "median heart rate is 800",
		"t_s,map,hr\n0,90,60\n1,high,60\n2,90,60\n":    "line 3",
		"t_s,map,hr,lung\n0,90,60,-250\n1,90,60,250\n": "lung_volume_ml",
	} {
		_, err := Read(t.Context(), write(t, content), ReadOptions{})
		expect.Says(t, fmt.Sprint(err), want)
	}
}

func TestNoiseIsNotTakenForAPoorFit(t *testing.T) {
	noise := rng.New(1)
	content := csv(t, models.Run{Values: nominal(), Duration: 100}, plainHeader, func(now, p, h float64) string {
		return plainRow(now, p*(1+0.02*noise.Normal()), h*(1+0.02*noise.Normal()))
	})
	text, follows := fitted(t, content, ReadOptions{Lung: LungFormula}).Verdict()
	if !follows || !strings.Contains(text, "uncorrelated noise") {
		t.Error(text)
	}
}

// raised is another model: the built-in one with 10 mmHg more in its runs.
type raised struct{ models.Fittable }

func (m raised) Simulate(ctx context.Context, run models.Run) (models.Output, error) {
	out, err := m.Fittable.Simulate(ctx, run)
	floats.AddConst(10, out.Signals.Column(cr.Pressure))
	return out, err
}

func TestTheModelGivenIsTheOneFitted(t *testing.T) {
	r, err := Read(t.Context(),
		write(t, csv(t, models.Run{Values: nominal(), Duration: 60}, plainHeader, plainRow)), ReadOptions{})
	if err != nil {
		t.Fatal(err)
	}
	r.Model = raised{cr.New()}
	out, err := Fit(t.Context(), r, nominal(), 1, fit.Options{Free: []string{"Rc0"}})
	if err != nil {
		t.Fatal(err)
	}
	if rms := rmsError(out.compared()[0]); !expect.Within(rms, 10, 0.01) {
		t.Errorf("pressure is off by %g mmHg, not by the other model's 10", rms)
	}
}

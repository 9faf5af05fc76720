package data

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/hrvpipeline/hrv-pipeline/internal/expect"
	"github.com/hrvpipeline/hrv-pipeline/internal/wave/wavetest"
)

// wantPressures reads a table whose every row has the same pressures. NaN stands for no such column.
func wantPressures(t *testing.T, headings string, cells []float64, o Options, systolic, diastolic float64) {
	t.Helper()
	columns := []any{list(800, 810, 790)}
	for _, x := range cells {
		columns = append(columns, cycle(3, x))
	}
	r, err := readText(t, csvOf("rr,"+headings, columns...), o)
	must(t, err)
	got := list(valueAt(r.Series.Systolic, 1), valueAt(r.Series.Diastolic, 1))
	wantValues(t, fmt.Sprint(headings, cells), got, list(systolic, diastolic), 0.001)
}

func TestKilopascalsBecomeMillimetresOfMercury(t *testing.T) {
	// One atmosphere is 760 mmHg and 101.325 kPa.
	const mmHg = 760 / 101.325
	wantPressures(t, "SBP (kPa),DBP (kPa)", list(16, 10), Options{}, 16*mmHg, 10*mmHg)
	wantPressures(t, "sbp_kpa,dbp_mmhg", list(20, 75), Options{}, 20*mmHg, 75)

	r, err := readText(t, "rr;sbp\n800;16 kPa\n810;54 kPa\n790;12 kPa\n", Options{})
	must(t, err)
	wantValues(t, "a unit in each cell", r.Series.Systolic, list(16*mmHg, nan, 12*mmHg), 0.001)
}

func TestMeanPressureIsNeverTakenForSystolicOrDiastolic(t *testing.T) {
	for _, mean := range []string{"MAP (mmHg)", "mbp", "Mean pressure (mmHg)", "Mean SBP"} {
		wantPressures(t, mean+",dbp,sbp", list(93, 80, 120), Options{}, 120, 80)
		wantPressures(t, mean, list(93), Options{}, nan, nan)
	}
	wantPressures(t, "MAP (mmHg),Paine (mmHg)", list(93, 60), Options{}, nan, nan)
	wantPressures(t, "sbp,x,dbp", list(120, 130, 80), Options{PressureColumn: "x"}, 130, 80)
	wantPressures(t, "sbp,dbp", list(120, 80), Options{PressureColumn: noColumn}, nan, nan)
}

func TestPressuresUnderUnknownHeadings(t *testing.T) {
	for _, c := range []struct {
		cells               []float64
		systolic, diastolic float64
	}{
		{list(120), nan, nan},
		{list(80, 120), 120, 80},
		{list(120, 95), 120, 95},
		{list(120, 96), nan, nan},
		{list(80, 50), 80, 50},
		{list(79, 50), nan, nan},
		{list(150, 51), 150, 51},
		{list(150, 50), nan, nan},
		// The mean may lie from 22% to 56% of the way up the pulse.
		{list(83, 160, 60), 160, 60},
		{list(81, 160, 60), nan, nan},
		{list(115, 160, 60), 160, 60},
		{list(117, 160, 60), nan, nan},
		{list(95, 160, 60, 100), nan, nan},
	} {
		headings := []string{"a (mmHg)", "b (mmHg)", "c (mmHg)", "d (mmHg)"}[:len(c.cells)]
		wantPressures(t, strings.Join(headings, ","), c.cells, Options{}, c.systolic, c.diastolic)
	}
	wantPressures(t, "a (mmHg),CVP (mmHg)", list(120, 80), Options{}, nan, nan)
	wantPressures(t, "a (mmHg),b (mmHg),dbp", list(120, 80, 70), Options{}, nan, 70)
}

func TestTheRangeOfPressures(t *testing.T) {
	table := func(pressures ...float64) string { return csvOf("rr,sbp", cycle(len(pressures), 800.0), pressures) }
	wantReadings(t, Options{}, []reading{
		{"20 mmHg", table(20, 20, 20), "pressure from"},
		{"19 mmHg", table(19, 19, 19), "is 19, which is no pressure"},
		{"400 mmHg", table(400, 400, 400), "pressure from"},
		{"401 mmHg", table(401, 401, 401), "no pressure"},
		{"times", "rr,sbp\n800,0:02:00\n810,0:02:01\n", "no pressure"},
		{"an empty column", table(nan, nan), "!pressure from"},
	})
	r, err := readText(t, table(120, 400, 401, 0.5, 0, 120), Options{})
	must(t, err)
	wantValues(t, "codes for no value", r.Series.Systolic, list(120, 400, nan, 0.5, nan, 120), 0)
}

func TestPressureWavesInEachUnit(t *testing.T) {
	ecg := ecgOf(1)
	pulse := wavetest.Sample(wavetest.Steady(30, 1, wavetest.Arterial), 30, 250, 0.1)
	inMmHg := plus(pulse, cycle(len(pulse), 80.0)) // from 80 to about 121, with a mean near 93
	for unit, mmHg := range map[string]float64{"mmHg": 1, "kPa": 760 / 101.325} {
		headings := "time,ECG,ABP (" + unit + ")"
		r, err := readText(t, csvOf(headings, ramp(len(ecg), 0, 0.004), ecg, scaled(inMmHg, 1/mmHg)), Options{})
		must(t, err)
		expect.Near(t, "systolic from "+unit, positiveMedian(r.Series.Systolic), slices.Max(inMmHg), 1)
		expect.Near(t, "diastolic from "+unit, positiveMedian(r.Series.Diastolic), 80, 1)
		wantText(t, "channels", r.Detection, "{{ECG 250} {ABP ("+unit+") 250} { 0} false}")
	}
}

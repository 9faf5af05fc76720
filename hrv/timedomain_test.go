package hrv_test

import (
	"math"
	"slices"
	"testing"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
)

func TestDifferencesNeverSpanAGap(t *testing.T) {
	s := without(hrv.FromIntervals([]float64{800, 810, 800, 400, 1000, 1060, 1000}), 3)
	m := measureAll(s)
	hasValue(t, m, hrv.NIntervals, 7, 0)
	hasValue(t, m, hrv.NMissing, 1, 0)
	hasValue(t, m, hrv.RMSSD, math.Sqrt((2*100+2*3600)/4.0), 1e-9)
	hasValue(t, m, hrv.PNN50, 50, 0)
	hasValue(t, m, hrv.SD1, math.Sqrt(7400.0/3/2), 1e-9)
	// A window keeps the gap.
	hasValue(t, measureAll(s.Window(1, 5)), hrv.RMSSD, math.Sqrt((100+3600)/2.0), 1e-9)
}

func TestExactlyFiftyIsNotOverFifty(t *testing.T) {
	// Differences of beat times late in a day collect rounding on both sides of 50.
	var rr []float64
	for k := range 200 {
		at := 80000 + 1.65*float64(k)
		rr = append(rr, 1000*(at+0.8-at), 1000*(at+1.65-(at+0.8)))
	}
	m := ofIntervals(rr...)
	hasValue(t, m, hrv.PNN50, 0, 0)
	hasValue(t, m, hrv.PNN20, 100, 0)
}

func TestDeviationsDivideByOneLess(t *testing.T) {
	m := ofIntervals(800, 810, 830)
	hasValue(t, m, hrv.SDNN, math.Sqrt(700.0/3), 1e-9)
	hasValue(t, m, hrv.SDSD, math.Sqrt(50), 1e-9)
}

func TestSD2IsThatOfTheRotatedPoints(t *testing.T) {
	hasValue(t, ofIntervals(125, 250, 100, 300), hrv.SD2, 17.68, 0.005)
	hasValue(t, ofIntervals(slices.Repeat([]float64{600, 1000}, 20)...), hrv.SD2, 0, 1e-9)
}

func TestSegmentMeasures(t *testing.T) {
	// Segments of exactly 300 s with means 600, 750 and 1000, then one too short to count.
	rr := slices.Concat(slices.Repeat([]float64{590, 610}, 250), slices.Repeat([]float64{730, 770}, 200),
		slices.Repeat([]float64{970, 1030}, 150), slices.Repeat([]float64{400}, 100))
	m := ofIntervals(rr...)
	hasValue(t, m, hrv.SDANN, 202.07259, 1e-5)
	hasValue(t, m, hrv.SDNNIndex, (10*math.Sqrt(500.0/499)+20*math.Sqrt(400.0/399)+30*math.Sqrt(300.0/299))/3, 1e-9)
}

func TestHistogramOfATriangle(t *testing.T) {
	// The count rises by 6 a bin for 10 bins, and falls by 4 a bin for 15.
	var rr []float64
	for k := -10; k <= 15; k++ {
		rr = append(rr, slices.Repeat([]float64{math.Round(float64(100+k) * 7.8125)}, min(60+6*k, 60-4*k))...)
	}
	m := ofIntervals(rr...)
	hasValue(t, m, hrv.TINN, 25*7.8125, 0)
	hasValue(t, m, hrv.TriangularIndex, 12.5, 1e-12)
}

func TestCapacitiesOfASawtooth(t *testing.T) {
	// Anchors rise by 10 to 810, 820 and 830, with contrasts -0, 10 and 0; the fall of 30 has -10.
	m := ofIntervals(slices.Concat([]float64{820, 830}, slices.Repeat([]float64{800, 810, 820, 830}, 30), []float64{800})...)
	hasValue(t, m, hrv.DecelerationCapacity, 10.0/3, 1e-9)
	hasValue(t, m, hrv.AccelerationCapacity, -10, 1e-9)
	if _, ok := ofIntervals(slices.Repeat([]float64{800, 900}, 50)...).Get(hrv.DecelerationCapacity); ok {
		t.Error("changes of over 5% served as anchors")
	}
}

func TestBaroreflexSensitivityIsTheGain(t *testing.T) {
	s := resting(1, 300)
	for _, rr := range s.RR {
		s.Systolic = append(s.Systolic, 120+(rr-850)/8)
	}
	s.Systolic[40], s.Systolic[200] = math.NaN(), math.NaN()
	s = without(s, 100)
	s.Systolic[100] = 300
	m := measureAll(s)
	for _, name := range []string{hrv.BRSAlphaLF, hrv.BRSAlphaHF, hrv.BRSAlpha, hrv.BRSSequence} {
		hasValue(t, m, name, 8, 1e-6)
	}
	for i, p := range s.Systolic {
		s.Systolic[i] = 240 - p
	}
	if v, ok := measureAll(s).Get(hrv.BRSSequence); ok {
		t.Errorf("pressure that falls as intervals lengthen gave sequences of slope %g", v)
	}
	s.Systolic = slices.Repeat([]float64{120}, s.Len())
	if v, ok := measureAll(s).Get(hrv.BRSAlpha); ok {
		t.Errorf("constant pressure gave an alpha index of %g", v)
	}
}

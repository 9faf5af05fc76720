package match

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/expect"
	"github.com/hrvpipeline/hrv-pipeline/internal/rng"
)

// noisy is first-order autoregressive noise around 850 ms.
func noisy(random *rng.Stream, n int, sd, rho float64) hrv.Series {
	rr, z := make([]float64, n), random.Normal()
	for i := range rr {
		z = rho*z + math.Sqrt(1-rho*rho)*random.Normal()
		rr[i] = 850 + sd*z
	}
	return hrv.FromIntervals(rr)
}

func TestTheClocksExpectedEffectIsThatOfRounding(t *testing.T) {
	const tick = 1.0 / 128
	beats := noisy(rng.New(1), 20000, 4, 0.5)
	expected, _ := Summarise(beats, tick)
	rounded, _ := Summarise(beats.OnClock(tick), 0)
	for k := range Size {
		if !(math.Abs(expected[k]/rounded[k]-1) < 0.03) {
			t.Errorf("expected %.3f, rounded %.3f", expected, rounded)
		}
	}
}

func TestCovarianceIsThatBetweenRecordings(t *testing.T) {
	const recordings = 400
	random := rng.New(2)
	truth, err := NewTarget(noisy(random, 30000, 40, 0.7))
	if err != nil {
		t.Fatal(err)
	}
	var residuals [Size][]float64
	var estimated [Size]float64
	for range recordings {
		beats := noisy(random, 350, 40, 0.7)
		beats.Flags = make([]hrv.Flag, 350)
		beats.Flags[100], beats.RR[100] = hrv.Missing, math.NaN()
		target, err := NewTarget(beats)
		if err != nil {
			t.Fatal(err)
		}
		covariance := target.Covariance()
		for k, r := range truth.Score(target.Summary[:]).Residuals {
			residuals[k] = append(residuals[k], r)
			estimated[k] += covariance.At(k, k) / recordings
		}
	}
	for k := range Size {
		if ratio := math.Sqrt(estimated[k]) / stat.StdDev(residuals[k], nil); !(ratio > 0.85 && ratio < 1.15) {
			t.Errorf("measure %d: the estimated SD is %.2f times the true one", k, ratio)
		}
	}
}

// paced is a skewed wave of 12 s, plus white noise, on evenly spaced beats.
func paced(random *rng.Stream, n int, noise float64) hrv.Series {
	wave := hrv.Breath{Harmonics: [hrv.BreathHarmonics]complex128{100, 30 + 30i, -15i}}
	var s hrv.Series
	for i := range n {
		t := 0.85 * float64(i+1)
		s.End, s.RR = append(s.End, t), append(s.RR, 850+wave.At(t/12)+noise*random.Normal())
	}
	return s
}

func TestAFewBreathsScoreAsAWholeRunDoes(t *testing.T) {
	beats := paced(rng.New(1), 353, 0)
	target, err := NewTarget(beats)
	target = target.WithBreath(1.0 / 12)
	if err != nil || !target.HasBreath() {
		t.Fatal(err)
	}
	for from := 0.0; from < 12; from += 1.3 {
		to := from + 24 + Ramp
		if cost := target.Score(target.ReadRepeating(beats.Window(from, to), from, to, 0)).Cost; !(cost < 0.05) {
			t.Errorf("from %g s: cost %g", from, cost)
		}
	}
	// Run backwards, the wave has the same measures and the same spectrum.
	reversed := hrv.Series{End: beats.End, RR: slices.Clone(beats.RR)}
	slices.Reverse(reversed.RR)
	b, _ := hrv.MeanBreathAt(reversed, 1.0/12)
	want := math.Pow(b.ErrorFrom(target.breath)/breathScale, 2)
	if cost := target.Score(target.Read(reversed, 0, false)).Cost; !(want > 100 && math.Abs(cost/want-1) < 0.02) {
		t.Errorf("the reversed breath costs %g, want %g", cost, want)
	}
}

func TestTheBreathsCovarianceIsThatOfLeastSquares(t *testing.T) {
	const n, noise, recordings = 300, 30, 50
	random, ratio := rng.New(3), 0.0
	for range recordings {
		target, _ := NewTarget(paced(random, n, noise))
		target = target.WithBreath(1.0 / 12)
		c := target.Covariance()
		for k := Size; k < Size+breathParts; k++ {
			ratio += c.At(k, k) / math.Pow(target.breathWeight(), 2) / (2.0 * noise * noise / n) / (recordings * breathParts)
		}
	}
	if !expect.Within(ratio, 1, 0.1) {
		t.Errorf("the variance is %.2f of 2 sigma^2/n", ratio)
	}
}

// A sine of amplitude A has the power A²/2, all of it in its own band.
func TestASearchsBandsHoldTheirSines(t *testing.T) {
	var rr []float64
	for now := 0.0; now < 300; now += rr[len(rr)-1] / 1000 {
		rr = append(rr,
			850+30*math.Sin(2*math.Pi*0.02*now)+20*math.Sin(2*math.Pi*0.13*now)+10*math.Sin(2*math.Pi*0.25*now))
	}
	slow, fast := evenBandPowers(rr, stat.Mean(rr, nil))
	if !(math.Abs(slow/650-1) < 0.03 && math.Abs(fast/50-1) < 0.1) {
		t.Errorf("the powers are %.1f and %.1f ms², want 650 and 50", slow, fast)
	}
}

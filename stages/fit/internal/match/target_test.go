package match

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/expect"
	"github.com/hrvpipeline/hrv-pipeline/internal/rng"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/reporttest"
)

func TestEachScaleCostsOne(t *testing.T) {
	target := Target{Summary: Summary{800, 40, 20, 30, 12}}
	row := []float64{800 * math.Exp(0.005), 40 * math.Exp(-0.06), 20 * math.Exp(0.09), 30 + 40, 12 - 5}
	score := target.Score(row)
	if want := []float64{1, -2, 3, 4, -0.5}; !floats.EqualApprox(score.Residuals, want, 1e-9) {
		t.Errorf("the residuals are %v, want %v", score.Residuals, want)
	}
	expect.Near(t, "the cost", score.Cost, 30.25, 1e-9)
	target.Summary[Slow] = math.NaN()
	expect.Near(t, "the cost without the slow band", target.Score(row).Cost, 14.25, 1e-9)
	row[RMSSD] = math.NaN()
	if score := target.Score(row); !math.IsInf(score.Cost, 1) || score.Residuals != nil {
		t.Errorf("a run without RMSSD scores %v", score)
	}
}

func TestAFitMissesFromTwentyPercent(t *testing.T) {
	target := Typical(800, 50, 60)
	if target.Summary != (Summary{800, 50, 60, 40, 30}) {
		t.Errorf("the typical person is %v", target.Summary)
	}
	for _, k := range []int{SDNN, RMSSD} {
		for ratio, want := range map[float64]bool{1.19: false, 1.21: true, 1 / 1.19: false, 1 / 1.21: true} {
			row := target.Summary
			row[k] *= ratio
			if Misses(target.Score(row[:]).Residuals) != want {
				t.Errorf("a ratio of %g in measure %d is judged wrongly", ratio, k)
			}
		}
	}
	if !Misses(nil) {
		t.Error("a failed run must miss")
	}
}

func TestTheDistanceWeighsASharedErrorLightly(t *testing.T) {
	r := []float64{10, 7, 3, 1, 2, 6}
	expect.Near(t, "with the mean free", Distance(r, true), (9+16)/2.0+1+4+18, 1e-9)
	expect.Near(t, "with the mean held", Distance(r, false), 135.5, 1e-9)
	expect.Near(t, "of a failed run", Distance(nil, true), math.Inf(1), 0)
}

func TestATargetNeedsThirtyTwoValidIntervals(t *testing.T) {
	beats := noisy(rng.New(1), 32, 40, 0)
	if _, err := NewTarget(beats); err != nil {
		t.Error(err)
	}
	beats.Flags = make([]hrv.Flag, 32)
	beats.Flags[5] = hrv.Ectopic
	_, err := NewTarget(beats)
	expect.Says(t, fmt.Sprint(err), "has 31 usable intervals; a fit needs 32")
}

func TestARepeatingRunIsChargedForWhatIsNotTheBreath(t *testing.T) {
	const from, to = 0, 120 + Ramp
	target, _ := NewTarget(paced(rng.New(1), 353, 0))
	target = target.WithBreath(1.0 / 12)
	clean := target.ReadRepeating(paced(rng.New(1), 353, 0).Window(from, to), from, to, 0)

	// A clock of sqrt(12) ms gives each beat's time a variance of 1 ms².
	ticked := target.ReadRepeating(paced(rng.New(1), 353, 0).Window(from, to), from, to, math.Sqrt(12)/1000)
	expect.Near(t, "the clock's part in SDNN²", ticked[SDNN]*ticked[SDNN]-clean[SDNN]*clean[SDNN], 2, 1e-6)
	expect.Near(t, "the clock's part in RMSSD²", ticked[RMSSD]*ticked[RMSSD]-clean[RMSSD]*clean[RMSSD], 6, 1e-6)

	irregular := paced(rng.New(1), 353, 10).Window(from, to)
	floats.AddConst(50, irregular.RR)
	row := target.ReadRepeating(irregular, from, to, 0)
	expect.Near(t, "mean RR", row[Mean], 900, 3)
	expect.Near(t, "the charge for noise of 10 ms", row[Slow]-target.Summary[Slow], 10, 1.5)

	overtoned := paced(rng.New(1), 353, 0).Window(from, to)
	for i, end := range overtoned.End {
		overtoned.RR[i] = 850 + hrv.Breath{Harmonics: [hrv.BreathHarmonics]complex128{100, 0, 95}}.At(end/12)
	}
	residuals := target.Score(target.ReadRepeating(overtoned, from, to, 0)).Residuals
	expect.Near(t, "the charge for an overtone of 0.95", residuals[Fast], (0.95-0.8)/0.03, 0.1)
}

func TestTheQuickSpectrumAndTheCovarianceAreAsRecorded(t *testing.T) {
	target, _ := NewTarget(paced(rng.New(1), 150, 20))
	target = target.WithBreath(1.0 / 12)
	covariance := target.Covariance()
	text := fmt.Sprintf("%.5g\n", target.Read(noisy(rng.New(2), 150, 40, 0.7), 0.008, true))
	for k := range covariance.SymmetricDim() {
		text += fmt.Sprintf("%.4g %.4g\n", covariance.At(k, k), covariance.At(k, SDNN))
	}
	reporttest.Recorded(t, "testdata/target.txt", text)
}

func TestBeatsWithGapsGetTheExactBandsEvenInASearch(t *testing.T) {
	beats := noisy(rng.New(1), 350, 40, 0.7)
	beats.Flags = make([]hrv.Flag, 350)
	beats.Flags[100] = hrv.Ectopic
	var target Target
	if rough, exact := target.Read(beats, 0, true), target.Read(beats, 0, false); !slices.Equal(rough, exact) {
		t.Errorf("a search reads %v, and a full run %v", rough, exact)
	}
}

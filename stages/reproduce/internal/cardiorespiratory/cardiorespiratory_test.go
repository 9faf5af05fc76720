package cardiorespiratory

import (
	"fmt"
	"math"
	"reflect"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/hrvpipeline/hrv-pipeline/internal/rng"
	"github.com/hrvpipeline/hrv-pipeline/internal/shareddata"
	"github.com/hrvpipeline/hrv-pipeline/models"
	cr "github.com/hrvpipeline/hrv-pipeline/models/cardiorespiratory"
	"github.com/hrvpipeline/hrv-pipeline/sensitivity"
)

// The figures in this file come from an independent implementation.

func TestFirstDraws(t *testing.T) {
	x := draw(rng.New(1), Seven)
	if got := fmt.Sprintf("%.6f", x[:3]); got != "[1.039937 1.147469 1.282602]" || x[Estimated] != 1 {
		t.Errorf("trial 1 is %v", x)
	}
}

func TestSensitivityMeetsTheReferenceRun(t *testing.T) {
	slopes, err := Slopes(t.Context(), nominal)
	if err != nil {
		t.Fatal(err)
	}
	want := []float64{
		0.5927,
		0.3652,
		0.4852,
		0.3675,
		0.1554,
		0.0058,
		0.0042,
		0.0185,
		0.0923,
		0.0072,
		0.1029,
		0.0125,
		0.0325,
		0.0386,
	}
	for i, s := range slopes {
		if got := sensitivity.RMS(s); !(math.Abs(got-want[i]) <= 0.0002) {
			t.Errorf("S of parameter %d = %.4f, want %.4f", i+1, got, want[i])
		}
	}
	for k := range slopes[0] {
		if sum := slopes[iCa][k] + slopes[iDV][k] + slopes[iK2][k] - slopes[iRc0][k]; !(math.Abs(sum) < 1e-7) {
			t.Errorf("sample %d changes by %g along the symmetry", k, sum)
		}
	}
	var svd mat.SVD
	svd.Factorize(mat.NewDense(len(slopes), len(slopes[0]), slices.Concat(slopes...)), mat.SVDNone)
	var exact, weak int
	for _, value := range svd.Values(nil) {
		if share := value / svd.Values(nil)[0]; share < 1e-7 {
			exact++
		} else if share < 1e-4 {
			weak++
		}
	}
	if exact != 1 || weak != 2 {
		t.Errorf("%d exact and %d weak directions, want 1 and 2", exact, weak)
	}
}

func TestFloor(t *testing.T) {
	floor := Floor(200_000, 1)
	for i, want := range [Estimated]float64{iDV: 6.1, iRc0: 5.9, iK2: 6.1} {
		if !(math.Abs(floor[i]-want) < 0.1) {
			t.Errorf("floor of parameter %d = %.2f, want %g", i+1, floor[i], want)
		}
	}
}

func run(t *testing.T, arm Arm, n, workers int) []Trial {
	t.Helper()
	trials, err := runTrials(t.Context(), arm, n, 1, workers, nil)
	if err != nil {
		t.Fatal(err)
	}
	return trials
}

func TestWorkersDoNotChangeTheTrials(t *testing.T) {
	arm := Arm{Seven, Improved, 0.01}
	if !reflect.DeepEqual(run(t, arm, 4, 1), run(t, arm, 4, 3)) {
		t.Error("one worker and three differ")
	}
}

type row [Estimated]float64

// check demands each mean error within the given share of want, where 0 means under 0.001%.
func check(t *testing.T, trials []Trial, pick func(Trial) []float64, share float64, want row) {
	t.Helper()
	var got row
	for i := range got {
		got[i] = stat.Mean(Errors(trials, i, pick), nil)
	}
	t.Logf("%.3g", got)
	for i := range got {
		if !(math.Abs(got[i]-want[i]) <= max(share*want[i], 0.001)) {
			t.Errorf("mean errors %.3g, want %.3g", got, want)
			return
		}
	}
}

func TestImprovedEstimatorIsExactOnAFewTrials(t *testing.T) {
	check(t, run(t, Arm{Seven, Improved, 0}, 10, 1), Final, 0, row{})
}

func TestTableOfErrors(t *testing.T) {
	shareddata.Slow(t)
	for _, c := range []struct {
		arm          Arm
		early, final row
	}{
		{
			Arm{All, TwoStep, 0},
			row{9.5, 34.2, 13.4, 24.4, 56.4, 42.6, 39.3},
			row{9.5, 34.2, 13.4, 24.4, 56.4, 46.1, 48.7},
		},
		{
			Arm{All, BoundedTwoStep, 0},
			row{6.2, 12.9, 9.7, 12.9, 20.8, 24.6, 21.2},
			row{6.2, 12.9, 9.7, 12.9, 20.8, 22.1, 16.6},
		},
		{
			Arm{Seven, TwoStep, 0},
			row{2.85, 1.58, 4.5, 6.79, 11.8, 14.6, 7.21},
			row{2.85, 1.58, 4.5, 6.79, 11.8, 10.2, 2.19},
		},
		{Arm{Seven, Improved, 0}, row{}, row{}},
		{Arm{All, Improved, 0}, row{0, 16.3, 0, 14.5, 0, 0, 16.3}, row{0, 6.76, 0, 6.5, 0, 0, 6.76}},
		{Arm{Seven, Improved, 0.01}, row{2.1, 3, 3.5, 5.3, 8, 10.4, 8.7}, row{2.1, 3, 3.5, 5.3, 8, 10.4, 8.7}},
		{Arm{All, Improved, 0.01}, row{3.9, 8.8, 4.5, 9.1, 12, 12, 10.6}, row{3.9, 8.8, 4.5, 9.1, 12, 12, 10.6}},
	} {
		t.Run(fmt.Sprint(c.arm), func(t *testing.T) {
			trials := run(t, c.arm, 100, 2)
			check(t, trials, Early, 0.05, c.early)
			check(t, trials, Final, 0.05, c.final)
		})
	}
}

func TestSlightNoiseEndsTheExactRecovery(t *testing.T) {
	shareddata.Slow(t)
	trials := run(t, Arm{All, Improved, 0.001}, 100, 2)
	const iAlpha = 4
	if got := stat.Mean(Errors(trials, iAlpha, Final), nil); !(math.Abs(got/8.5-1) < 0.05) {
		t.Errorf("alpha's error is %.2f%%, want 8.5", got)
	}
	guess := 0.0
	for i := range Estimated {
		guess += stat.Mean(Errors(trials, i, Guess), nil) / Estimated
	}
	if !(math.Abs(guess/15.7-1) < 0.05) {
		t.Errorf("the nominal values score %.2f%%, want 15.7", guess)
	}
}

func TestOpeningTransientHelpsTheFirstStep(t *testing.T) {
	shareddata.Slow(t)
	stream, trials := rng.New(1), make([]Trial, 100)
	// The runs start 30 s before the formula's time 0, and those 30 s are not compared.
	lung := models.Signals{Columns: []models.Signal{{Name: cr.LungVolume}}}
	for i := range 301 {
		at := float64(i) / 5
		lung.T = append(lung.T, at)
		lung.Columns[0].Values = append(lung.Columns[0].Values, cr.FormulaLung(at-30))
	}
	for k := range trials {
		trials[k].True = draw(stream, Seven)
		out, err := cr.New().Simulate(t.Context(), models.Run{Values: Values(trials[k].True), Duration: 60, Drive: lung})
		if err != nil {
			t.Fatal(err)
		}
		s := out.Signals
		for i := range 150 {
			s.Columns[0].Values[i], s.Columns[1].Values[i] = math.NaN(), math.NaN()
		}
		s.Columns = append(s.Columns, lung.Columns...)
		r, err := cr.NewRecording(s, cr.ModelHistory, 0)
		if err == nil {
			err = Arm{Seven, TwoStep, 0}.estimate(t.Context(), r, &trials[k])
		}
		if err != nil {
			t.Fatal(err)
		}
	}
	for i, want := range []float64{6.6, 11.6, 10.2, 17.5, 25.6} {
		if got := stat.Mean(Errors(trials, i, Early), nil); !(math.Abs(got/want-1) < 0.05) {
			t.Errorf("error of parameter %d = %.1f%%, want %g", i+1, got, want)
		}
	}
}

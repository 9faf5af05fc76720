package stochastic

import (
	"math"
	"math/cmplx"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/expect"
	"github.com/hrvpipeline/hrv-pipeline/internal/numeric"
	"github.com/hrvpipeline/hrv-pipeline/models"
)

func allBetween(values []float64, low, high float64) bool {
	return !slices.ContainsFunc(values, func(x float64) bool { return !expect.Between(x, low, high) })
}

func TestTheClosedFormSpectrumIsThatOfTheRuns(t *testing.T) {
	const beats, runs, group = 360, 150, 40
	for name, c := range map[string]struct {
		set   []string
		paced models.Breathing
		tick  float64
	}{
		"nominal":      {},
		"coarse clock": {set: []string{"a0=1", "ka=1", "gate=2", "sI=1", "slow=10"}, tick: 1.0 / 128},
		"slow and lagged": {set: []string{
			"T0=1.1", "a0=14", "late=0.7", "phase=1.2", "A=3", "tauU=150", "slow=60", "delay=4", "sJ=8",
		}},
		"paced": {
			set:   []string{"gate=30", "loose=0.2"},
			paced: models.Breathing{Inhale: 4, Exhale: 4, Pause: 2},
		},
	} {
		v := valuesWith(t, c.set...)
		var seen, expected, pressure [beats / group]float64
		for seed := range uint64(runs) {
			obs := record(t, v, c.paced, 420*v[pT0], seed)
			obs.Beats, obs.Tick = obs.Beats.Slice(0, beats).OnClock(c.tick), c.tick
			s := recordingOf(t, obs, true).spectrum(v)
			var w workspace
			powers := s.everyCosine(&w)
			for k := 1; k < beats; k++ {
				if s.kept(k) < leastKept {
					continue
				}
				seen[k/group] += s.powers.Cosine[k]
				expected[k/group] += powers[k] * s.kept(k)
				if cross := s.powers.Cross[k/2]; k%2 == 0 {
					given := s.pressureGivenInterval(&s.transfersAt([]int{k}, &w)[0])
					slope, variance := given.slope, given.variance
					left := cross.YY - 2*(real(slope)*real(cross.YX)+imag(slope)*imag(cross.YX)) + numeric.SquaredAbs(slope)*cross.XX
					pressure[k/group] += left / variance / (runs * group / 2)
				}
			}
		}
		floats.Div(seen[:], expected[:])
		least := 0.9
		if !c.paced.IsZero() {
			// Beats crowd into the inhalation, which bends the second harmonic. The closed form leaves that out.
			least = 0.85
		}
		if !allBetween(seen[:], least, 1.1) {
			t.Errorf("%s: the intervals' power over the closed form's, by frequency: %.2f", name, seen)
		}
		if !allBetween(pressure[:], 0.85, 1.15) {
			t.Errorf("%s: pressure's unexplained power over the closed form's, by frequency: %.2f", name, pressure)
		}
	}
}

func TestBurstsAreSeenAtTheirSize(t *testing.T) {
	for _, burst := range []float64{0.15, 0.4} {
		v := spec().Defaults()
		v[pBurst] = burst
		e := recordingOf(t, record(t, v, models.Breathing{}, 40_000, 1), false)
		v[pBurst] = 0.85 * burst
		low := e.burstResidual(v)
		v[pBurst] = 1.15 * burst
		if high := e.burstResidual(v); !(low >= 0 && high <= 0) {
			t.Errorf("burst %g: the residuals 15%% either side are %.1f and %.1f", burst, low, high)
		}
	}
}

func objective(t *testing.T, obs models.Observation) models.Objective {
	t.Helper()
	o, err := New().Objective(obs)
	if err != nil {
		t.Fatal(err)
	}
	return o
}

func TestTheCostIsTheSameWithAndWithoutResiduals(t *testing.T) {
	for _, paced := range []models.Breathing{{}, {Inhale: 4, Exhale: 6}} {
		for _, pressure := range []bool{false, true} {
			obs := record(t, valuesWith(t, "A=1"), paced, 300, 1)
			e := recordingOf(t, obs, pressure)
			for _, v := range e.starts(obs.Start) {
				full := e.score(v)
				costs := []float64{floats.Dot(full.Residuals, full.Residuals) / 2, e.costOnly(v).Cost}
				if !floats.EqualApprox(costs, []float64{full.Cost, full.Cost}, 1e-10) {
					t.Errorf("breathing %q, pressure %v: the cost is %g; from the residuals and without them, %g",
						paced, pressure, full.Cost, costs)
				}
			}
		}
	}
}

func TestTheCostDoesNotDependOnWhichLoopsGainsAreKept(t *testing.T) {
	obs := record(t, spec().Defaults(), models.Breathing{}, 300, 1)
	v := slices.Clone(obs.Start)
	kept := recordingOf(t, obs, false).score(v).Cost
	obs.Start[pTauV] *= 2
	if computed := recordingOf(t, obs, false).score(v).Cost; computed != kept {
		t.Errorf("the cost is %g with the gains kept, and %g with them computed", kept, computed)
	}
}

// Each Fourier coefficient of pressure is a complex normal about the slope times the interval's.
func TestPressuresCostIsThatOfComplexNormals(t *testing.T) {
	e := recordingOf(t, record(t, valuesWith(t, "A=1"), models.Breathing{}, 300, 1), true)
	excess := func(v models.Values) float64 {
		s := e.spectrum(v)
		var w workspace
		var got costSum
		s.addPressure(&got, &w)
		lowest := s.pressureGivenInterval(&s.transfersAt([]int{0}, &w)[0]).variance
		miss := e.meanSystolic - v[pS0]
		want := miss*miss*float64(e.n)/lowest + math.Log(lowest)
		for i, r := range s.bandRegressions(&w) {
			b := e.crossBands[i]
			left := b.sums.YY - 2*real(cmplx.Conj(r.slope)*b.sums.YX) + numeric.SquaredAbs(r.slope)*b.sums.XX
			want += 2 * e.effectiveShare * (left/r.variance + float64(b.width)*math.Log(r.variance))
		}
		return got.squares - want
	}
	first := excess(valuesWith(t, "A=1"))
	second := excess(valuesWith(t, "A=2", "a0=9", "sM=2", "sP=0.5", "phase=1"))
	if !(math.Abs(first-second) < 1e-6) {
		t.Errorf("the cost differs from the normals' by %g at one point and %g at another", first, second)
	}
}

func TestAnUnstableLoopCostsInfinity(t *testing.T) {
	o := objective(t, record(t, spec().Defaults(), models.Breathing{}, 300, 1))
	scores := o.Evaluate(t.Context(), append(o.Starts, valuesWith(t, "kb=150")))
	for _, s := range scores[:len(o.Starts)] {
		if !(s.Cost > 0 && s.Cost < math.Inf(1)) {
			t.Errorf("a start costs %g", s.Cost)
		}
	}
	if cost := scores[len(o.Starts)].Cost; !math.IsInf(cost, 1) {
		t.Errorf("the unstable point costs %g", cost)
	}
}

func TestPressureIsUsedOnlyWhereMostBeatsHaveIt(t *testing.T) {
	for every, want := range map[int]bool{1: false, 10: true} {
		obs := record(t, spec().Defaults(), models.Breathing{}, 300, 1)
		for i := 5; i < obs.Beats.Len(); i += every {
			obs.Beats.Systolic[i] = math.NaN()
		}
		if got := slices.Contains(objective(t, obs).Free, "S0"); got != want {
			t.Errorf("a blank every %d beats: pressure used is %v", every, got)
		}
	}
}

func TestWhatAFlaggedIntervalHoldsHasNoEffect(t *testing.T) {
	cost := func(junk float64) float64 {
		obs := record(t, spec().Defaults(), models.Breathing{}, 300, 1)
		obs.Beats.Flags = make([]hrv.Flag, obs.Beats.Len())
		for _, i := range []int{0, 50, 51, 200, obs.Beats.Len() - 1} {
			obs.Beats.Flags[i], obs.Beats.RR[i], obs.Beats.Systolic[i] = hrv.Ectopic, junk, junk
		}
		return objective(t, obs).Evaluate(t.Context(), []models.Values{obs.Start})[0].Cost
	}
	if a, b := cost(300), cost(math.NaN()); a != b {
		t.Errorf("the cost is %g or %g", a, b)
	}
}

func TestRecordingsThatCannotBeFittedAreRefused(t *testing.T) {
	kilopascals := record(t, spec().Defaults(), models.Breathing{}, 300, 1).Beats
	floats.Scale(0.1333, kilopascals.Systolic)
	for name, beats := range map[string]hrv.Series{
		"kPa":      kilopascals,
		"empty":    {},
		"short":    record(t, spec().Defaults(), models.Breathing{}, 25, 1).Beats,
		"constant": hrv.FromIntervals(slices.Repeat([]float64{800}, 300)),
	} {
		_, err := New().Objective(models.Observation{Beats: beats, Start: spec().Defaults()})
		if err == nil {
			t.Errorf("the %s recording was accepted", name)
		}
	}
}

func TestCalibrationGivesTheMedianRunTheRecordedVariability(t *testing.T) {
	for _, paced := range []models.Breathing{{}, {Inhale: 4, Exhale: 6}} {
		// The calibration can reach this recording. From these unfitted
		// values it stops short of one with a much lower RMSSD.
		obs := record(t, valuesWith(t, "slow=45", "gate=15", "sI=8"), paced, 300, 4)
		obs.Beats.Systolic = nil
		o := objective(t, obs)
		e := recordingOf(t, obs, false)
		v := o.Calibrate(obs.Start, o.Free)
		var sdnns, rmssds []float64
		for seed := range uint64(4001) {
			m := hrv.Measure(record(t, v, paced, 300, 100+seed).Beats, hrv.Options{Only: []string{hrv.SDNN, hrv.RMSSD}})
			sdnns, rmssds = append(sdnns, m.Values[hrv.SDNN]/e.sdnn), append(rmssds, m.Values[hrv.RMSSD]/e.rmssd)
		}
		for name, ratios := range map[string][]float64{"SDNN": sdnns, "RMSSD": rmssds} {
			slices.Sort(ratios)
			if median := stat.Quantile(0.5, stat.Empirical, ratios, nil); !expect.Within(median, 1, 0.015) {
				t.Errorf("breathing %q: the median run's %s is %.3f of the recording's", paced, name, median)
			}
		}
	}
}

func TestCalibrationMovesOnlyFreeSources(t *testing.T) {
	obs := record(t, valuesWith(t, "slow=45"), models.Breathing{}, 300, 3)
	for p, x := range objective(t, obs).Calibrate(obs.Start, []string{"slow", "a0"}) {
		if moved := x != obs.Start[p]; moved != (p == pSlow) {
			t.Errorf("%s went from %g to %g", params[p].Name, obs.Start[p], x)
		}
	}
}

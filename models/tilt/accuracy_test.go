package tilt

import (
	"errors"
	"fmt"
	"math"
	"testing"

	"pgregory.net/rapid"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/expect"
	"github.com/hrvpipeline/hrv-pipeline/internal/rng"
	"github.com/hrvpipeline/hrv-pipeline/internal/shareddata"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/models/tilt/internal/cell"
)

func checkTableRow(t *testing.T, i int) {
	t.Helper()
	for ms, want := range cell.Record(cell.Cycle(i)) {
		if got := calciumTable()[i][ms]; !(math.Abs(float64(got-want)) < 1e-5) {
			t.Fatalf("cycle %g ms, at %d ms: the table has %g and the cell gives %g; run go generate",
				cell.Cycle(i), ms, got, want)
		}
	}
}

func TestTwoRowsOfTheCalciumTableAreCurrent(t *testing.T) {
	checkTableRow(t, 0)
	checkTableRow(t, 13)
}

func TestWholeCalciumTableIsCurrent(t *testing.T) {
	shareddata.Slow(t)
	for i := range calciumTable() {
		checkTableRow(t, i)
	}
}

func TestTableFollowsTheLiveCellThroughAChangeOfRate(t *testing.T) {
	live := newLiveCalcium(0)
	tabled := newTabledCalcium(0)
	for now, interval := 0.0, 1.1; interval > 0.55; now, interval = now+interval, interval*0.96 {
		live.beat(now)
		tabled.beat(now)
		for ms := 0.5; ms < 500; ms += 7 {
			// 0.25 uM is 4% of the peak.
			expect.Near(t, fmt.Sprintf("Ca %g ms after the beat at %.2f s, uM", ms, now),
				1e6*math.Exp(tabled.logAt(now+ms/1000)), 1e6*math.Exp(live.logAt(now+ms/1000)), 0.25)
		}
	}
}

func beatsBy(t *testing.T, v models.Values, how scheme, duration float64) (hrv.Series, error) {
	b, err := new(startUps).body(t.Context(), v, how)
	if err != nil {
		return hrv.Series{}, err
	}
	out, err := b.record(t.Context(), duration, 0)
	return out.Beats, err
}

// worstRate is the greatest difference in heart rate, beat for beat, in bpm.
func worstRate(a, b hrv.Series) (worst float64) {
	for i := range min(a.Len(), b.Len()) {
		worst = max(worst, math.Abs(60000/a.RR[i]-60000/b.RR[i]))
	}
	return worst
}

// between is the point that lies the share w of the way from a to b.
func between(a, b, w float64) float64 { return a + w*(b-a) }

// drawn returns values within each parameter's bounds, often at their ends, with a tilt at 10 s.
func drawn(stream *rng.Stream, bounds func(models.Param) (lo, hi float64)) models.Values {
	v := New().Spec().Defaults()
	for i, p := range params[:pT0] {
		lo, hi := bounds(p)
		v[i] = between(lo, hi, min(max(1.4*stream.Float64()-0.2, 0), 1))
	}
	v[pT0], v[pRamp], v[pAmax] = 10, 30*math.Pow(stream.Float64(), 3), 50+40*stream.Float64()
	return v
}

func allowed(p models.Param) (lo, hi float64) { return p.Min, p.Max }

func TestFastPathFollowsTheLiveCell(t *testing.T) {
	shareddata.Slow(t)
	stream := rng.New(1)
	for n := range 3 {
		v := values(t, "t0=10")
		limit := 0.02
		if n > 0 {
			v, limit = drawn(stream, models.Param.FitBounds), 0.5
		}
		want, err := beatsBy(t, v, referenceScheme, 60)
		if err != nil {
			t.Fatal(err)
		}
		got, err := beatsBy(t, v, defaultScheme, 60)
		if err != nil {
			t.Fatal(err)
		}
		expect.Near(t, fmt.Sprintf("worst beat of %.3g, bpm", v), worstRate(got, want), 0, limit)
	}
}

func TestAnyAllowedValuesAreAccurateOrFail(t *testing.T) {
	stream := rng.New(2)
	ran := 0
	runs := 12
	for range runs {
		v := drawn(stream, allowed)
		got, err := beatsBy(t, v, defaultScheme, 60)
		if _, failed := errors.AsType[*models.Failure](err); failed {
			continue
		}
		ran++
		want, err := beatsBy(t, v, scheme{stepsPerSecond: 1500}, 60)
		if err != nil {
			t.Fatalf("%.3g fails only with a finer step: %v", v, err)
		}
		expect.Near(t, fmt.Sprintf("worst beat of %.4g, bpm", v), worstRate(got, want), 0, 0.2)
	}
	if ran < runs/2 {
		t.Errorf("only %d of %d runs gave a result", ran, runs)
	}
}

func TestEveryCornerOfTheFitBoundsRuns(t *testing.T) {
	m := New()
	for corner := range 64 {
		v := values(t)
		for i, p := range params[:pI0] {
			v[i] = between(p.FitMin, p.FitMax, float64(corner>>i&1))
		}
		if _, err := m.Simulate(t.Context(), models.Run{Values: v, Search: true}); err != nil {
			t.Errorf("%g: %v", v, err)
		}
	}
}

func TestCurvesFollowTheirFunctions(t *testing.T) {
	c := tabulatedCurves()
	rapid.Check(t, func(r *rapid.T) {
		volume := rapid.Float64Range(28, 136).Draw(r, "volume")
		logCa := rapid.Float64Range(-15.7, -11.8).Draw(r, "ln Ca")
		what := fmt.Sprintf("left ventricle at %g mL and ln Ca %g", volume, logCa)
		tabulated := leftWall * c.wallPressure(volume, logCa, 2000)
		expect.Near(t, what, tabulated, leftWall*wallPressure(volume, logCa, 2000), 0.02)
		z := rapid.Float64Range(-50, 50).Draw(r, "z")
		fill := rapid.Float64Range(-2, 2).Draw(r, "fill")
		expect.Near(t, fmt.Sprint("sigmoid of ", z), c.sigmoid(z), sigmoid(z), 1e-5)
		expect.Near(t, fmt.Sprint("stiffening of ", fill), c.stiffening(fill), stiffening(fill), 1e-3)
	})
}

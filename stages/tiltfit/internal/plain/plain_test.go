package plain

import (
	"math"
	"testing"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/expect"
	"github.com/hrvpipeline/hrv-pipeline/internal/rng"
)

// sudden is a tilt to 90 degrees at 60 s from a supine rate of 60, whose heart follows the curve.
func sudden(lowering, length float64, rate Curve) Tilt {
	var rr []float64
	for t, interval := 0.0, 1.0; t < length; t += interval {
		interval = 60 / rate(t+interval/2)
		rr = append(rr, 1000*interval)
	}
	return Tilt{
		Beats:    hrv.FromIntervals(rr),
		Onset:    60,
		Up:       60,
		Lowering: lowering,
		Level:    lowering,
		Supine:   60,
		Gravity:  step(60, lowering, 0, 1),
	}
}

// step is high between two times, and otherwise low.
func step(from, to, low, high float64) Curve {
	return func(t float64) float64 {
		if t > from && t <= to {
			return high
		}
		return low
	}
}

var never = math.Inf(1)

func TestAnExponentialIsRecovered(t *testing.T) {
	for _, want := range []Exponential{
		{Size: 20, Delay: 3, Lag: 8}, {Size: 45, Delay: 25, Lag: 60}, {Size: -8, Delay: 1, Lag: 4},
	} {
		tilt := sudden(never, 300,
			func(t float64) float64 { return 60 + want.Size*(1-math.Exp(-max(t-60-want.Delay, 0)/want.Lag)) })
		got, err := tilt.FitExponential(t.Context())
		if err != nil {
			t.Fatal(err)
		}
		expect.Near(t, "size", got.Size, want.Size, 0.1)
		expect.Near(t, "delay", got.Delay, want.Delay, 0.2)
		expect.Near(t, "lag", got.Lag, want.Lag, 0.03*want.Lag)
		expect.Near(t, "the rate one lag after a lowering",
			want.On(sudden(800, 1000, tilt.Constant()))(800+want.Delay+want.Lag), 60+want.Size/math.E, 0.01)
	}
}

func TestFlaggedIntervalsCountInNothing(t *testing.T) {
	tilt := sudden(200, 300, step(60, 200, 60, 80))
	tilt.Beats.Flags = make([]hrv.Flag, tilt.Beats.Len())
	tilt.Beats.Flags[100], tilt.Beats.RR[100] = hrv.Ectopic, 200
	tilt.Beats.Flags[120], tilt.Beats.RR[120] = hrv.Missing, math.NaN()
	expect.Near(t, "upright rate", tilt.Upright(), 80, 1e-9)
	expect.Near(t, "a constant rate's error", tilt.Error(tilt.Constant(), 60, 200), 20, 1e-9)
	// Only the beat or two at each step can differ from their neighbours' median.
	expect.Near(t, "floor", tilt.Floor(), 0, 4*20.0/float64(tilt.Beats.Len()))
}

// The mean absolute value of normal noise is sqrt(2/pi) SDs. The median of 20 neighbours adds 4% to that.
func TestTheFloorIsThatOfTheNoise(t *testing.T) {
	stream := rng.New(1)
	tilt := sudden(never, 5000, func(t float64) float64 { return step(60, never, 55, 60)(t) + 2*stream.Normal() })
	expect.Near(t, "floor", tilt.Floor(), 1.04*2*math.Sqrt(2/math.Pi), 0.05)
}

func TestAReplayFollowsTheOtherTiltsTable(t *testing.T) {
	other := Tilt{Onset: 50, Up: 100, Lowering: 400, Level: 450, Supine: 70}
	replayed := sudden(200, 300, step(60, 200, 60, 80)).Replay(other)
	for at, want := range map[float64]float64{30: 70, 130: 90, 399: 90, 480: 70} {
		expect.Near(t, "the replayed rate", replayed(at), want, 1e-6)
	}
	if rate := sudden(never, 300, step(60, never, 60, 80)).Replay(other)(480); !math.IsNaN(rate) {
		t.Errorf("a tilt without a return predicts one of %g bpm", rate)
	}
}

func TestWhatCountsAsFallingBack(t *testing.T) {
	overshoot := func(t float64) float64 { return step(60, never, 60, 75)(t) + step(60, 75, 0, 15)(t) }
	for name, c := range map[string]struct {
		tilt Tilt
		want bool
	}{
		"an unknown lowering": {sudden(never, 300, step(60, 200, 60, 80)), true},
		"a known lowering":    {sudden(200, 300, step(60, 200, 60, 80)), false},
		"a later second tilt": {
			sudden(never, 500, func(t float64) float64 { return step(60, 200, 60, 80)(t) + step(300, never, 0, 20)(t) }),
			true,
		},
		"an early overshoot":   {sudden(never, 300, overshoot), false},
		"the drift of a heart": {sudden(never, 300, step(60, 200, 60, 63)), false},
	} {
		fall, found := c.tilt.FallsBack()
		if found != c.want {
			t.Errorf("%s: found is %t", name, found)
		}
		if found {
			expect.Near(t, name+": the time", fall.At, 200, 10)
			expect.Near(t, name+": the rate before", fall.From, 80, 0.1)
		}
	}
}

func TestTimesCorrespondAcrossRamps(t *testing.T) {
	for at, want := range map[float64]float64{5: 95, 15: 110, 23: 123} {
		expect.Near(t, "the time", correspondingTime(at, 10, 20, 100, 120), want, 1e-12)
	}
}

func TestAFallMustLoseTwoThirdsOfARiseOfSixBeats(t *testing.T) {
	for _, c := range []struct {
		peak, after float64
		want        bool
	}{{66.5, 60, true}, {65.5, 60, false}, {90, 69.5, true}, {90, 70.5, false}} {
		tilt := sudden(never, 300,
			func(t float64) float64 { return step(60, 200, 60, c.peak)(t) + step(200, never, 0, c.after-60)(t) })
		if _, found := tilt.FallsBack(); found != c.want {
			t.Errorf("%+v is judged wrongly", c)
		}
	}
}

func TestAReplayIsStretchedOverTheOtherTiltsRamps(t *testing.T) {
	// The rate follows the table, which takes 100 s to rise and to fall.
	slow := sudden(300, 500, func(t float64) float64 { return 60 + 0.2*min(max(min(t-60, 400-t), 0), 100) })
	slow.Up = 160
	slow.Level = 400
	replayed := slow.Replay(Tilt{Onset: 10, Up: 20, Lowering: 50, Level: 70, Supine: 50})
	for at, want := range map[float64]float64{12: 54, 45: 70, 55: 65, 90: 50} {
		expect.Near(t, "the replayed rate", replayed(at), want, 0.3)
	}
}

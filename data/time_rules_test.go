package data

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/hrvpipeline/hrv-pipeline/internal/expect"
)

func timelineOf(tb testing.TB, rr []float64) *timeline {
	t, err := newTimeline(beatRows{rr: rr})
	must(tb, err)
	return t
}

func TestTheLocalInterval(t *testing.T) {
	rr := ramp(21, 500, 50)
	expect.Near(t, "in the middle", localInterval(rr, 10, 1), 1, 0)
	expect.Near(t, "of rows 0 to 5", localInterval(rr, 0, 1), 0.625, 1e-12)
	expect.Near(t, "of rows 15 to 20", localInterval(rr, 20, 1), 1.375, 1e-12)
	for ms, want := range map[float64]float64{290: 0.9, 310: 0.31, 2690: 2.69, 2710: 0.9} {
		expect.Near(t, fmt.Sprint("beside ", ms), localInterval(list(nan, ms), 0, 0.9), want, 0)
	}
}

func TestStartTimesAndLimits(t *testing.T) {
	holds(t, "10.1 s", opensWithStartTime(list(10_100, 800)))
	fails(t, "9.9 s", opensWithStartTime(list(9900, 800)))
	fails(t, "under ten intervals", opensWithStartTime(list(14_900, 1500)))
	r, err := readText(t, "225.8\n0.8\n0.7\n0.8\n", Options{})
	must(t, err)
	expect.Near(t, "the origin", r.OriginS, 225.8, 0)
	expect.Says(t, outcome(t, "NA\n800\n810\n", Options{FirstValue: firstIsStart}), "no start time")

	const month = 31 * 24 * 3600
	wantReadings(t, Options{FirstValue: firstIsInterval}, []reading{
		{"31 days", csvOf("rr_s", list(1, 1, month-3, 1)), "4 rows"},
		{"a second more", csvOf("rr_s", list(1, 1, month-2, 1)), "line 5: it spans more"},
	})
	wantReadings(t, Options{}, []reading{
		{"a gap of too many beats", "t,rr\n1,800\n1.8,800\n2.6,800\n1700003.4,800\n", "line 5: with the gap of 1700000 s"},
		{"beat times over 31 days", csvOf("time", list(0, 0.8, 1.7, 2.5, month+1)), "31 days"},
		{"one timed row", "t;rr\n5;800\n", "1 rows"},
	})
	expect.Near(t, "a short clock", roundLike(1.2345678, 1e9), 1.234568, 0)
	expect.Near(t, "a long clock", roundLike(1.2345678, -1.1e9), 1.235, 0)
	holds(t, "3 repeats in 100", areFewRepeats(3, 100))
	fails(t, "3 repeats in 99", areFewRepeats(3, 99))
}

func TestSeriesFromTimes(t *testing.T) {
	for _, c := range []struct {
		name, content string
		ends          []float64
		origin        float64
	}{
		{"times of starts", "t,rr\n5,800\n5.8,600\n6.4,900\n9.1,700\n", list(0.8, 1.4, 2.3, 3.2, 4.1, 4.8), 5},
		{"a gap of 0.24 beats", "t,rr\n1,1000\n2,1000\n3.24,1000\n4.24,1000\n", list(1, 2, 3.24, 4.24), 0},
		{"a gap of 0.26 beats", "t,rr\n1,1000\n2,1000\n3.26,1000\n4.26,1000\n", list(1, 2, 2.26, 3.26, 4.26), 0},
		{"a mouse's gap of 35 ms", "t,rr_ms\n0.1,100\n0.2,100\n0.335,100\n", list(0.1, 0.2, 0.335), 0},
		{"a mouse's gap of 45 ms", "t,rr_ms\n0.1,100\n0.2,100\n0.345,100\n", list(0.1, 0.2, 0.245, 0.345), 0},
		{"an empty row of 1.55 beats", "t,rr\n1,1000\n2.55,NA\n3.55,1000\n", list(1, 2.55, 3.55), 0},
		{"an empty row of 1.65 beats", "t,rr\n1,1000\n2.65,NA\n3.65,1000\n", list(1, 1.65, 2.65, 3.65), 0},
		{"no time in the first rows", "t,rr\n,800\n,700\n12.4,900\n13.2,800\n", list(0.8, 1.5, 2.4, 3.2), 10},
		{"neither time nor value", "t,rr\n0.8,800\nNA,NA\n2.3,700\n3.2,900\n", list(0.8, 1.6, 2.3, 3.2), 0},
		{"packets", "t,rr\n11.5,700|800\n12.4,900\n13.6,500|700\n", list(0.7, 1.5, 2.4, 2.9, 3.6), 10},
		{"times of arrival", "t,rr\n11,800\n12,700\n12,900\n13,800\n", list(0.8, 1.5, 2.4, 3.2), 10.2},
		{"beats with no time", "time\nNA\n5\n5.8\nNA\nNA\n8.5\n9.3\n10.1\nNA\n", list(0.8, 1.7, 2.6, 3.5, 4.3, 5.1), 5},
	} {
		r, err := readText(t, c.content, Options{})
		if err != nil {
			t.Errorf("%s: %v", c.name, err)
		}
		wantValues(t, c.name, append(r.Series.End, r.OriginS), append(c.ends, c.origin), 1e-9)
	}
}

func TestPressuresOnRowsOfTheirOwn(t *testing.T) {
	for name, content := range map[string]string{
		"ends":   "t,rr,sbp,dbp\n0.8,800,110,70\n1,,120,80\n1.1,,,\n1.4,600,,\n1.6,,99,59\n2.3,900,130,90\n3,700,,\n",
		"starts": "t,rr,sbp,dbp\n0,800,110,70\n0.8,600,,\n0.9,,,\n1,,120,80\n1.4,900,130,90\n1.6,,99,59\n2.3,700,,\n",
	} {
		r, err := readText(t, content, Options{})
		must(t, err)
		wantValues(t, name, r.Series.Systolic, list(110, 120, 130, nan), 0)
		wantValues(t, name, r.Series.Diastolic, list(70, 80, 90, nan), 0)
		wantNote(t, r.Notes, "3 row(s) with no interval stand for no beat")
	}
}

func TestEmptyRowsThatAreNoBeats(t *testing.T) {
	found := findHoles(list(nan, 800, nan, 600, nan, nan, 900, nan, 700, 700), list(0, 1, 1.2, 1.619, 2, 2.1, 2.219, 2.5, 2.94, 3.64))
	wantText(t, "holes", found, "{3 2 1 [false false true false true true false false false false]}")

	const start = "t,rr\n0.8,800\n1,\n1.4,600\n2.2,\n3.1,900\n"
	wantReadings(t, Options{}, []reading{
		{"half of the holes have no room", start, "4 rows, 1 out"},
		{"most have no room", start + "3.5,\n3.8,700\n", "5 rows, 1 out"},
	})

	// The three empty rows would add 3 s, and the clock is short of that by the given time.
	rr := list(1000, 1000, 0, 1000, 0, 1000, 0, 1000, 1000)
	overrunBy := func(seconds float64) []float64 { return plus(ramp(9, 0, 1-seconds/8), cycle(9, 0, 0.1)) }
	holds(t, "an overrun of 2.1 beats", emptyRowsAreTicks(timelineOf(t, rr), overrunBy(2.1)))
	fails(t, "an overrun of 1.9 beats", emptyRowsAreTicks(timelineOf(t, rr), overrunBy(1.9)))
	holds(t, "even ticks", emptyRowsAreTicks(timelineOf(t, rr), ramp(9, 0, 0.875)))
	fails(t, "exact times", emptyRowsAreTicks(timelineOf(t, rr), ramp(9, 0, 1)))
}

func TestAlignment(t *testing.T) {
	got := alignAs(beatEndsRow, list(0, 1.019, 2.04, 3.019, 3.019, 5, 4), list(500, 1000, 1000, 1000, 1000, nan, 1000))
	expect.Near(t, "the residual", got.residual, 0.099, 1e-9)
	wantText(t, "compared, matched, short, first back", []int{got.compared, got.matched, got.short, got.firstBack},
		"[5 1 3 4]")

	// As ends, the step misses its interval by 10 ms.
	positionIf := func(firstMs float64) beatPosition { return align(list(0, 1), list(firstMs, 1010)).position }
	holds(t, "a miss of 8.9 ms as starts", positionIf(1008.9) == beatStartsRow)
	fails(t, "a miss of 9.1 ms as starts", positionIf(1009.1) == beatStartsRow)

	holds(t, "one short step to 100", alignment{compared: 101, matched: 100, short: 1}.isExact())
	fails(t, "one short step to 99", alignment{compared: 100, matched: 99, short: 1}.isExact())
	holds(t, "nine gaps", alignment{compared: 9}.isExact())
	fails(t, "ten gaps", alignment{compared: 10}.isExact())
	holds(t, "one match in ten", alignment{compared: 20, matched: 2}.isExact())
	fails(t, "fewer matches", alignment{compared: 21, matched: 2}.isExact())
	holds(t, "three matches", alignment{firstBack: 1, matched: 3, short: 1}.isExactButUnsorted())
	fails(t, "two matches", alignment{firstBack: 1, matched: 2, short: 1}.isExactButUnsorted())
	holds(t, "two short steps to 20", alignment{firstBack: 1, matched: 20, short: 2}.isExactButUnsorted())
	fails(t, "two short steps to 19", alignment{firstBack: 1, matched: 19, short: 2}.isExactButUnsorted())
}

func TestTheUnitOfAClock(t *testing.T) {
	// Each clock spans 100 steps, beside intervals of 2 s.
	rr := cycle(101, 2000.0)
	uneven := func(step float64) []float64 { return with(ramp(101, 50, step), 1, 50) }
	for _, c := range []struct {
		name   string
		times  []float64
		unit   string
		rateHz float64
		want   float64 // 0 if there is none
	}{
		{"a span of 155 s", uneven(1.55), "", 0, 1}, // it must pass 80% of 200 s, less three beats
		{"a span of 153 s", uneven(1.53), "", 0, 0},
		{"steps of 5.9 beats", uneven(11.8), "", 0, 1},
		{"steps of 6.1 beats", uneven(12.2), "", 0, 0},
		{"stated steps of 99 beats", uneven(198), unitS, 0, 1},
		{"stated steps of 101 beats", uneven(202), unitS, 0, 0},
		{"a wrong stated unit", uneven(2000), unitS, 0, 0.001},
		{"a stated unit that is too small", uneven(2), unitMs, 0, 1},
		{"an even clock 2% fast", ramp(101, 0, 2.04), "", 0, 1},
		{"an even clock 4% fast", ramp(101, 0, 2.08), "", 0, 0},
		{"a short even clock", ramp(20, 0, 2.08), "", 0, 1},
		{"a longer one", ramp(21, 0, 2.08), "", 0, 0},
		{"samples that fit within 1.4", uneven(2000), "", 1000 / 1.4, 0.0014},
		{"samples that fit within 1.6", uneven(2000), "", 1000 / 1.6, 0.001},
		{"one long gap", with(uneven(2), 100, 1e5), "", 0, 1},
		{"batches of ten", generate(101, func(i float64) float64 { return 20 * math.Floor(i/10) }), "", 0, 1},
	} {
		got, _ := secondsPerUnit(c.times, rr[:len(c.times)], c.unit, c.rateHz)
		expect.Near(t, c.name, got, c.want, 1e-12)
	}
	_, ok := secondsPerUnit(ramp(101, 0, 2.08), with(rr, 5, nan), "", 0)
	holds(t, "an even clock through a dropout", ok)
	span, sum := spanAndSum(list(nan, 7, 5, nan, 9, 10), list(100, 200, 400, 800, nan, 0.5))
	wantValues(t, "span and sum", list(span, sum), list(5, 0.4005), 1e-12)
}

func TestWhyAClockDoesNotFit(t *testing.T) {
	explain := func(times []float64, unit string, guessed, intervalsGuessed bool) string {
		c := clock{column: columnOf("t", nil), times: times, unit: unit, guessed: guessed, intervalsGuessed: intervalsGuessed}
		return c.explainMismatch(beatRows{rr: cycle(len(times), 800.0)}).Error()
	}
	backBy := func(steps float64) []float64 { return append(ramp(30, 0, 2), 58-2*steps) }
	stuck := func(repeats int) []float64 { return append(cycle(repeats+1, 5.0), 6) }
	for i, c := range []struct{ got, want string }{
		{explain(backBy(10.5), "", false, false), "goes back"},
		{explain(backBy(9.5), "", false, false), "ticks evenly"},
		{explain(backBy(10.5), "", true, false), "t is no clock"},
		{explain(backBy(10.5), "", true, true), "goes back"},
		{explain(stuck(50), "", false, false), "does not advance"},
		{explain(stuck(48), "", false, false), "ticks evenly"},
		{explain(cycle(30, 100.0, 101, 0), "", false, false), "does not advance"},
		{explain(endsS(anna), "", false, false), "do not add up"},
		{explain(ramp(21, 0, 0.004), "", false, true), "fast clock"},
		{explain(ramp(20, 0, 0.004), "", false, true), "none keeps time"},
		{explain(ramp(30, 0, 0.004), "", false, false), "ticks evenly"},
		{explain(ramp(30, 0, 1.9), "", false, true), "fast clock"},
		{explain(ramp(30, 0, 1.7), "", false, true), "none keeps time"},
		{explain(ramp(30, 0, 44), "", false, true), "fast clock"},
		{explain(ramp(30, 0, 46), "", false, true), "none keeps time"},
		{explain(ramp(30, 0, 4), unitS, false, true), "none keeps time"},
		{explain(sums(cycle(30, 4.0, 5)), "", false, true), "none keeps time"},
	} {
		if !strings.Contains(c.got, c.want) {
			t.Errorf("case %d: %q does not say %q", i, c.got, c.want)
		}
	}
}

func TestTheClockThatShowsMostIsFollowed(t *testing.T) {
	ends := endsS(anna)
	late := func(seconds float64) []float64 { return plus(ends, append(make([]float64, 50), cycle(40, seconds)...)) }
	arrivals := plus(ends, cycle(90, 0, 0.5, 0.2))
	wantReadings(t, Options{}, []reading{
		{"a second clock with 1.9 s more", csvOf("t,time,rr", ends, late(1.9), anna), `times from column "t"`},
		{"a second clock with 2.1 s more", csvOf("t,time,rr", ends, late(2.1), anna), `times from column "time"`},
		{"a fourth clock", csvOf("t,ts,time,zeit,rr", ends, ends, ends, late(9), anna), "90 rows"},
		{"a stuck clock beside a good one", csvOf("t,time,rr", cycle(90, 5.0), ends, anna), `not used: column "t", which`},
		{"an empty clock", csvOf("t,rr", cycle(90, nan), anna), "90 rows"},
		{"an odometer", csvOf("odo,rr", scaled(ends, 17), anna), `not used: column "odo", which`},
		{"a time 9 s back", csvOf("t,rr", with(arrivals, 50, arrivals[49]-9), anna), "90 rows"},
		{"a time 11 s back", csvOf("t,rr", with(arrivals, 50, arrivals[49]-11), anna), "line 52: column \"t\" goes back"},
		{"exact times out of order", csvOf("t,rr", with(ends, 50, ends[49]-1), anna),
			"line 52: this beat's time is not after"},
		{"whole seconds that fit", csvOf("t,rr", ramp(9, 3, 1), cycle(9, 1000.0)), "times of arrival"},
		{"a clock of samples", csvOf("time (1/250 s),rr", scaled(late(9), 250), anna), "1 gap(s) count as 11"},
		{"equal intervals in a packet", "t,rr\n0.8,800\n2.2,700|700\n3.1,900\n", "4 rows"},
		{"another interval at the same time", "t,rr\n0.8,800\n1.5,700\n2.4,900\n3.2,800\n3.2,810\n", "not after"},
		{"two beat times repeated", "time\n0\n0.8\n0.8\n1.7\n2.5\n2.5\n3.3\n", "line 4: this beat's time"},
		{"one beat time repeated", "time\n0\n0.8\n0.8\n1.7\n2.5\n3.3\n", "1 beat time(s) that repeat"},
	})
}

func TestDropouts(t *testing.T) {
	// gapsIf finds the gaps beside intervals of 1 s, whose times lag by the given amounts.
	gapsIf := func(resolution float64, lags ...[]float64) string {
		lag := slices.Concat(lags...)
		gaps := timelineOf(t, cycle(len(lag), 1000.0)).findDropouts(plus(ramp(len(lag), 1, 1), lag), resolution)
		return fmt.Sprint(gaps)
	}
	level := func(rows int, lag float64) []float64 { return cycle(rows, lag) }
	jitter := func(rows int, lag float64) []float64 { return cycle(rows, lag, lag+0.75) }
	for _, c := range []struct{ name, got, want string }{
		{"a rise of 0.625 beats", gapsIf(0, level(30, 0), level(30, 0.625)), "map[30:0.625]"},
		{"a rise of 0.5 beats", gapsIf(0, level(30, 0), level(30, 0.5)), "map[]"},
		{"in the second row", gapsIf(0, level(1, 0), level(30, 5)), "map[1:5]"},
		{"1.25 ticks", gapsIf(2, level(30, 0), level(30, 2.5)), "map[30:2.5]"},
		{"1.125 ticks", gapsIf(2, level(30, 0), level(30, 2.25)), "map[]"},
		{"1.67 times the jitter", gapsIf(0, jitter(30, 0), jitter(30, 2)), "map[30:1.625]"},
		{"1.33 times the jitter", gapsIf(0, jitter(30, 0), jitter(30, 1.75)), "map[]"},
		{"nine late rows", gapsIf(0, level(4000, 0), level(9, 3), level(9, 0)), "map[]"},
		{"ten late rows", gapsIf(0, level(4000, 0), level(10, 3), level(9, 0)), "map[4000:3]"},
		{"a lag that stays up by 0.375 beats", gapsIf(0, level(4000, 0), level(1, 1), level(20, 0.375)), "map[4000:0.375]"},
		{"one that stays up by 0.25", gapsIf(0, level(4000, 0), level(1, 1), level(20, 0.25)), "map[]"},
		{"two gaps close together", gapsIf(0, level(30, 0), level(1, 3), level(30, 10)), "map[30:3 31:7]"},
		{"a level that has just shifted", gapsIf(0, level(30, 0), level(11, 0.5), level(30, 3)), "map[41:2.5]"},
		{"one that shifted too late", gapsIf(0, level(30, 0), level(10, 0.5), level(30, 3)), "map[40:3]"},
		{"a lag that sinks and jumps back", gapsIf(0, cycle(192, ramp(64, 2, -1.0/32)...)), "map[]"},
		{"a jump of 1.27 times that", gapsIf(0, cycle(192, ramp(64, 2, -1.0/32)...), level(9, 2.53125)), "map[192:2.1875]"},
	} {
		wantText(t, c.name, c.got, c.want)
	}

	onSchedule := func(n int) float64 {
		between := append(cycle(n, 1.0), cycle(29-n, 0.8)...)
		return timelineOf(t, cycle(30, 800.0)).deliveryPeriod(sums(append(list(0), between...)))
	}
	expect.Near(t, "20 of 30 rows on schedule", onSchedule(20), 1, 0)
	expect.Near(t, "19 of 30 rows on schedule", onSchedule(19), 0, 0)
	line := timelineOf(t, cycle(30, 800.0))
	expect.Near(t, "the threshold on a schedule", line.dropoutThreshold(ramp(30, 0, 2), make([]float64, 30), 0), 2.4, 1e-12)

	falling := sums(append(list(0), scaled(ramp(100, 1, 1), -1)...)) // by 1, 2, ..., 100
	expect.Near(t, "the 98th percentile of falls", largeFall(falling, 1), 99, 0)
	expect.Near(t, "the falls over two rows", largeFall(falling, 2), 99+98, 0)
	expect.Near(t, "no falls", largeFall(list(5), 1), 0, 0)
	// The runs of ten rows take 10, 20 and 50 s, beside intervals of 5 s in all.
	times := sums(slices.Concat(list(0), cycle(10, 1.0), cycle(10, 2.0), cycle(10, 5.0)))
	expect.Near(t, "the pace of a clock", clockPace(times, cycle(31, 1000, nan)), 4, 0)
}

func TestDriftOfTimesOfArrival(t *testing.T) {
	// judge has 1001 intervals of 1 s, whose times fall behind evenly by the given seconds.
	// The medians at the two ends are 992 rows apart, and the jitter counts as 1.5 s.
	judge := func(c clock, behindS float64, gaps int) string {
		times := ramp(1001, 0, 1+behindS/992)
		found := map[int]float64{}
		for i := range gaps {
			found[i] = 0
		}
		var r Recording
		err := r.checkDrift(timelineOf(t, cycle(1001, 1000.0)), c, times, found)
		return fmt.Sprint(err, r.Notes)
	}
	named := clock{column: columnOf("t", nil)}
	confirming := clock{column: columnOf("t", nil), intervalsGuessed: true}
	guessed := clock{column: columnOf("x", nil), guessed: true}
	bare := clock{column: columnOf("", nil), guessed: true}
	const fine = "<nil> []"
	for i, c := range []struct{ got, want string }{
		{judge(named, -5.4, 0), fine},
		{judge(named, -5.6, 0), "add up to 6 s more than the 994 s that pass in t"},
		{judge(named, 15, 0), fine},
		{judge(named, 15.3, 0), "span 15 s more"},
		{judge(named, 114, 0), "span 114 s more"},
		{judge(named, 115, 0), "fill only 90% of the time"},
		{judge(named, 0, 500), fine},
		{judge(named, 0, 501), "lost throughout"},
		{judge(confirming, 13, 0), fine},
		{judge(confirming, 13.3, 0), "lost throughout"},
		{judge(guessed, 11.5, 0), fine},
		{judge(guessed, 11.8, 0), "rises like a clock"},
		{judge(guessed, -5.6, 0), "rises like a clock"},
		{judge(guessed, 290, 0), "rises like a clock"},
		{judge(guessed, 310, 0), "x is no clock"},
		{judge(guessed, 0, 1), "rises like a clock"},
		{judge(bare, 0, 100), fine},
		{judge(bare, 0, 101), "rises like a clock"},
	} {
		if !strings.Contains(c.got, c.want) {
			t.Errorf("case %d: %q does not say %q", i, c.got, c.want)
		}
	}
	drift := timelineOf(t, cycle(6, 1000.0)).driftOf(list(1, 4, 3, 14, 15.5, 17), map[int]float64{3: 9})
	wantText(t, "unexplained, span and jitter", drift, "{1.5 8 2}")
}

func TestTheRateOfAClockThatCountsSamples(t *testing.T) {
	// The clock counts at 200 Hz. Only at that rate are its times the beats' own.
	ticks := scaled(endsS(anna), 200)
	const exact = "90 rows, 0 out"
	for _, c := range []struct {
		headings string
		rrPerMs  float64
		options  Options
	}{
		{"# Fs: 200\ntime,rr_ms", 1, Options{}},
		{"# Fs: 500\ntime,rr (1/200 s)", 0.2, Options{}},
		{"# Fs: 500\ntime,rr_ms", 1, Options{RateHz: 200}},
		{"time (1/200 s),rr", 0.5, Options{RateHz: 500}},
	} {
		expect.Says(t, outcome(t, csvOf(c.headings, ticks, scaled(anna, c.rrPerMs)), c.options), exact, "times from")
	}
	// A stated unit holds even where the steps are long.
	slow := with(ramp(101, 50, 198_000), 1, 50)
	perUnit, _ := secondsPerUnit(slow, cycle(101, 2000.0), unitMs, 0)
	expect.Near(t, "steps of 99 beats in ms", perUnit, 0.001, 0)
	expect.Near(t, "the pace of one step", clockPace(list(0, 2), list(500, 500)), 4, 0)
}

package data

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
)

func TestEveryUnitGivesTheSameMilliseconds(t *testing.T) {
	want := list(750, 600, 1200, 1500)
	for heading, values := range map[string][]float64{
		"rr (ns)":              {750e6, 600e6, 1200e6, 1500e6},
		"rr (us)":              {750e3, 600e3, 1200e3, 1500e3},
		"rr (ms)":              want,
		"rr (s)":               {0.75, 0.6, 1.2, 1.5},
		"rr (min)":             {0.0125, 0.01, 0.02, 0.025},
		"rr (1/200 s)":         {150, 120, 240, 300},
		"Unit: s\nrr":          {0.75, 0.6, 1.2, 1.5},
		"Unit: 1/200 s\nrr":    {150, 120, 240, 300},
		"Fs: 0.2 kHz\nrr":      {150, 120, 240, 300},
		"dt = 0.005\nrr":       {150, 120, 240, 300},
		"dt (ms): 5\nrr":       {150, 120, 240, 300},
		"time (min)":           {1, 1.0125, 1.0225, 1.0425, 1.0675},
		"Fs: 200\nsample":      {100, 250, 370, 610, 910},
		"time":                 {1e6, 1.75e6, 2.35e6, 3.55e6, 5.05e6},
		"timestamp":            {1e9, 1.75e9, 2.35e9, 3.55e9, 5.05e9},
		"Unit: bpm\nrr_values": want,
	} {
		r, err := readText(t, csvOf(heading, values), Options{})
		if err != nil {
			t.Errorf("%q: %v", heading, err)
		}
		wantValues(t, heading, r.Series.RR, want, 0)
	}
	r, err := readText(t, "80\n100\n0\n50\n40\n", Options{Unit: unitBPM})
	must(t, err)
	wantValues(t, "rates", r.Series.RR, list(750, 600, nan, 1200, 1500), 0)
}

func TestEveryUnitOfAClockGivesTheSameGap(t *testing.T) {
	rr := list(864, 1296, 432, 864, 864, 864)
	ends := list(0.864, 2.16, 2.592, 5.184, 6.048, 6.912)
	for unit, perS := range map[string]float64{"s": 1, "ms": 1e3, "us": 1e6, "ns": 1e9, "min": 1.0 / 60, "": 1.0 / 86400} {
		for _, heading := range []string{"time", "time_" + unit} {
			text := heading + ",rr\n"
			for i := range rr {
				text += fmt.Sprintf("%.12g,%g\n", ends[i]*perS, rr[i])
			}
			r, err := readText(t, text, Options{})
			must(t, err)
			wantValues(t, text, r.Series.End, slices.Insert(slices.Clone(ends), 3, 3.456, 4.32), 1e-5)
		}
	}
}

func TestTheRangesOfUnits(t *testing.T) {
	for typical, want := range map[float64]string{
		0.249: "", 0.25: unitS, 3: unitS, 3.01: "", 299: "", 300: unitMs, 3000: unitMs, 3001: "",
	} {
		wantText(t, fmt.Sprint("the unit of ", typical), guessUnit(typical), want)
	}
	for ms, want := range map[float64]bool{39: false, 40: true, 5000: true, 5001: false} {
		wantText(t, fmt.Sprint(ms, " ms"), isPossibleInterval(ms), fmt.Sprint(want))
	}
	times := func(first, step float64) string { return csvOf("", plus(ramp(9, first, step), cycle(9, 0.0, 1, 3))) }
	wantReadings(t, Options{}, []reading{
		{"whole steps of 550", times(0, 549), "unit inferred; for sample numbers"},
		{"whole steps of 549", times(0, 548), "median step between beat times is 549, which does not settle"},
		{"fractional steps of 549", times(0.5, 548), "beat times in ms (unit inferred from the median)"},
		{"steps of 549 since 1970", times(1.1e11, 548), "beat times in ms (unit inferred from the median)"},
		{"steps of 549 from a smaller time", times(0.9e11, 548), "does not settle"},
		{"whole seconds", "time\n10\n12\n13\n15\n", "too coarse"},
		{"whole seconds by their heading", "time_s\n10\n12\n13\n15\n", "too coarse"},
		{"intervals of whole seconds", "1\n2\n1\n1\n", "too coarse"},
		{"ones and a missing value", "1\n1\nNA\n1\n", "4 rows, 1 out"},
		{"steps of 60 ms", "time\n0\n0.06\n0.13\n0.19\n", "is 0.06, which does not settle"},
		{"thousands marks", "rr_ms\n2.900\n2.950\n2.800\n", "with a thousands mark"},
		{"too large for thousands", "rr_ms\n3.100\n3.150\n3.050\n", "median value is 3.1 ms, which is no heartbeat"},
		{"fractions under tick", "tick\n0.5\n1.3\n2.2\n3.0\n", "beat times in s"},
		{"a rate in the file", "Fs: 200\nrr\n150\n160\n", "at 200 Hz, as the file states"},
	})
	wantReadings(t, Options{RateHz: 250}, []reading{
		{"another rate in the heading", "rr (1/200 s)\n150\n160\n", "states 200 Hz, which contradicts --rate 250"},
		{"another rate above", "Fs: 200\nrr\n150\n160\n", "!as the file states"},
	})
	wantReadings(t, Options{Decimal: "point"}, []reading{{"a stated mark", "rr_ms\n2.900\n2.950\n", "no heartbeat"}})
}

func TestIntervalsOrBeatTimes(t *testing.T) {
	holds(t, "a spread of 1.45", areLengtheningIntervals(list(700, 990, 1000, 1010, 1450)))
	fails(t, "a value 1.55 times the median", areLengtheningIntervals(list(980, 990, 1000, 1010, 1550)))
	fails(t, "a value under two thirds of it", areLengtheningIntervals(list(650, 990, 1000, 1010, 1020)))
	holds(t, "whole steps of 3", areLengtheningIntervals(ramp(5, 800, 3)))
	fails(t, "steps of 0.8", areLengtheningIntervals(ramp(5, 800, 0.8)))
	fails(t, "values that are no intervals", areLengtheningIntervals(ramp(5, 8000, 10)))

	wild := cycle(30, 400.0, 1900, 900, 2600, 600, 1400, 2200)
	wantReadings(t, Options{}, []reading{
		{"19 rising intervals", csvOf("rr", ramp(19, 400, 50)), "19 rows"},
		{"20 rising intervals", csvOf("rr", ramp(20, 400, 21)), "rises like beat times"},
		{"a gentle ramp", csvOf("rr", ramp(20, 400, 19)), "20 rows"},
		{"durations", "rr\n0:00:00.812\n0:00:00.790\n0:00:00.805\n", "3 rows, 0 out; intervals in s"},
		{"20 even times beside a column", csvOf("time,amp", ramp(20, 0, 0.8), cycle(20, 5.0)), "19 rows"},
		{"21 even times beside a column", csvOf("time,amp", ramp(21, 0, 0.8), cycle(21, 5.0)), "equal steps of 0.8"},
		{"even steps of no heart", csvOf("", ramp(21, 0, 20)), "equal steps of 20"},
		{"one time", "time\n0.8\n", "1 rows"},
		{"two times that fall", "time\n0.9\n0.8\n", "do not rise"},
		{"19 times that stand still", csvOf("time", cycle(19, 0.8)), "do not rise"},
		{"20 times that stand still", csvOf("time", cycle(20, 0.8)), "often stand still"},
		{"a steady list under a heading", csvOf("x", cycle(30, 800.0)), "hardly ever change"},
		{"wild values under rr", csvOf("rr", wild), "30 rows"},
		{"a smooth test signal", csvOf("", sine(10_000, 200)), "10000 rows"},
		{"a longer smooth curve", csvOf("", sine(10_001, 200)), "refused"},
		{"a smooth curve under rr", csvOf("Fs: 1000\nrr", sine(1000, 200)), "1000 rows"},
		{"a smooth curve with a rate", csvOf("Fs: 1000\n", sine(1000, 200)), "refused"},
		{"a named belt", csvOf("# Fs: 1000\n# Channel: Resp", anna), "no signal of the heart"},
		{"a named belt with no rate", csvOf("# Channel: Resp", anna), "90 rows"},
	})
	wantReadings(t, Options{Unit: unitMs}, []reading{
		{"a steady list under a heading", csvOf("x", cycle(30, 800.0)), "30 rows"},
		{"a long smooth curve", csvOf("", sine(10_001, 200)), "10001 rows"},
	})
	wantReadings(t, Options{FirstValue: firstIsInterval}, []reading{{"rising", "500\n1100\n1800\n", "3 rows"}})
}

func TestTheHeartRateMustAgree(t *testing.T) {
	rr := heart(1, 800, 21) // 75 a minute
	intervals := func(heading string, n int, rate float64) string { return csvOf(heading+",hr", rr[:n], cycle(n, rate)) }
	times := func(rate float64) string { return csvOf("time,hr", endsS(rr), cycle(21, rate)) }
	wantReadings(t, Options{}, []reading{
		{"a factor of 1.6", intervals("rr", 20, 120), "20 rows"},
		{"a factor of 1.8", intervals("rr", 20, 135), `column "hr" gives 135`},
		{"too few to judge", intervals("rr", 19, 135), "19 rows"},
		{"a stated unit", intervals("rr_ms", 20, 135), "20 rows"},
		{"a rate of 20", intervals("rr", 20, 20), "refused"},
		{"a rate of 19", intervals("rr", 20, 19), "20 rows"},
		{"times at a factor of 1.15", times(86), "20 rows"},
		{"times at a factor of 1.25", times(94), `times a minute, but column "hr" gives 94`},
		{"an unknown heading at 1.12", intervals("x", 20, 84), "20 rows"},
		{"an unknown heading at 1.2", intervals("x", 20, 90), "nothing in the table confirms"},
		{"a logger's times alone", csvOf("time", sums(cycle(30, 0.97, 1.03))), "29 rows"},
		{"such times of beats", csvOf("beat time,amp", sums(cycle(30, 0.97, 1.03)), cycle(30, 5.0)), "29 rows"},
	})
	wantReadings(t, Options{Kind: kindIntervals}, []reading{{"a stated kind", intervals("rr", 20, 135), "20 rows"}})
}

func TestWhatThePreambleStates(t *testing.T) {
	for above, want := range map[string]string{
		"Fs: 500":                              "[500] named",
		"Sampling rate (kHz): 2":               "[2000] named",
		"Recorded at 500 Hz":                   "[500]",
		"Notch 50 Hz":                          "[]",
		"Fs: 10":                               "[10] named",
		"Fs: 9":                                "[] named",
		"Fs: 1500000000":                       "[] named",
		"Fs: 500\n# Fs: 250\n# Fs: 500":        "[250 500] named",
		"Fs: 500\n# Recorded at 250 Hz":        "[500] named",
		"fs: 100, ecg_fs: 250, resp_fs: 25":    "[250] named",
		"EEG sampling rate: 500":               "[]",
		"Resp sampling rate: 25":               "[]",
		"Lead II fs: 250":                      "[250] named",
		"10 Hz 20 Hz 30 Hz 40 Hz 50 Hz":        "[10 20 30 40]",
		"Sample period: 4 ms":                  "[250] named",
		"Unit: ms\n# Unit: mmHg\n# Unit: ms":   "ms []",
		"Unit: ms\n# Unit: s":                  "[]",
		"Unit: index\n# Fs: 250":               "samples [250] named",
		"Unit: 1/1024 s\n# Fs: 250":            "samples [1024] named",
		"Channel: EMG":                         "[] EMG",
		"Channel: ECG\n# Sensor: left of Anna": "[] ECG",
	} {
		table := tableOf(t, "# "+above+"\nrr\n800\n810\n")
		p := readPreamble(table, nil)
		got := fmt.Sprint(p.unit, " ", p.rates, either(p.namesRate, " named ", " "), p.signalLabel)
		wantText(t, above, strings.TrimSpace(got), want)
	}
	varying := columns{columnOf("fs", list(250, 250, 500))}
	wantText(t, "a column of several rates", readPreamble(tableOf(t, "rr\n800\n"), varying).rates, "[]")
}

func TestSamplesOrMilliseconds(t *testing.T) {
	onTicks := func(n int, tickMs float64) []float64 {
		return generate(n, func(i float64) float64 { return math.Round((200 + math.Mod(i*i, 7)) * tickMs) })
	}
	holds(t, "multiples of 4", keepsToTicks(onTicks(20, 4), 4))
	fails(t, "nineteen values", keepsToTicks(onTicks(19, 4), 4))
	fails(t, "one value off", keepsToTicks(with(onTicks(20, 4), 9, 801), 4))
	holds(t, "rounded ticks of 360 Hz", keepsToTicks(onTicks(20, 1000.0/360), 1000.0/360))
	fails(t, "a value 2 ms off at 128 Hz", keepsToTicks(with(cycle(20, 781.0), 9, 783), 1000.0/128))
	holds(t, "ticks of 2 ms", keepsToTicks(onTicks(20, 2), 2))
	fails(t, "ticks of 1 ms", keepsToTicks(onTicks(20, 1), 1))
	fails(t, "rounded ticks of 2.5 ms", keepsToTicks(onTicks(20, 2.5), 2.5))

	for _, c := range []struct {
		typical   float64
		rates     []float64
		positions bool
		want      string
	}{
		{200, list(250), false, "samples"},
		{200, list(10), false, "ms"}, // as samples they would last 20 s
		{200.5, list(250), false, "ms"},
		{200, list(250, 500), false, "unclear"},
		{500, list(250), false, "unclear"},
		{501, list(250), false, "ms"},
		{500, list(2000), false, "unclear"},
		{499, list(2000), false, "ms"},
		{500, list(250), true, "samples"},
		{800, list(1000), false, "samples"},
		{1500, list(2000), false, "unclear"},
		{1501, list(2000), false, "samples"},
	} {
		inSamples, err := preamble{rates: c.rates}.impliesSamples(list(c.typical), c.typical, c.positions)
		wantText(t, fmt.Sprint(c), either(err != nil, "unclear", either(inSamples, "samples", "ms")), c.want)
	}
	wantReadings(t, Options{}, []reading{
		{"positions of peaks", "Fs: 500\nR peaks\n100\n700\n1310\n1900\n", "beat times in samples"},
		{"times", "Fs: 500\ntime\n100\n700\n1310\n1900\n", "could be in samples or in ms"},
		{"an unnamed column of samples", csvOf("# Unit: samples\n# Fs: 250\nx,n", scaled(anna, 0.25), ramp(90, 1, 1)),
			"90 rows"},
	})
}

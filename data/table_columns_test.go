package data

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/hrvpipeline/hrv-pipeline/data/internal/grid"
)

func TestRolesOfHeadings(t *testing.T) {
	for want, headings := range map[role]string{
		roleInterval:        "RR|RR interval (ms)|rrdata2|ibi_raw|RR time",
		roleTime:            "t|Time (s)|Phone timestamp|SBP time|R peaks",
		roleSystolic:        "SBP|reSYS|sbp1|nibpsys|Systolic (kPa)",
		roleDiastolic:       "DBP|dbp1|nibpdia",
		roleFlaggedInterval: "flagged_rr_ms",
		roleHeartRate:       "HR|Heart rate|Syke (bpm)",
		roleSampleRate:      "fs",
		roleSignal:          "ECG lead",
		roleSubject:         "Participant",
		rolePerson:          "Subj|record_id|Subj. no",
		roleID:              "ID",
		roleSeries:          "session",
		roleCondition:       "Body position",
		roleCalendar:        "Date",
		roleArtefactFlag:    "is_artifact|corrected",
		roleValidFlag:       "valid|keep",
		roleQualityScore:    "SQI",
		roleLabel:           "Beat type",
		roleRemark:          "Comments",
		roleStatistic:       "Mean RR",
		roleOther:           "RR (mmHg)|x (kPa)|R (ohm)|Time (ohm)|Battery|No",
		roleUnknown:         "x|Väli|dosecode",
	} {
		for heading := range strings.SplitSeq(headings, "|") {
			wantText(t, heading, roleOf(grid.ParseName(heading)), fmt.Sprint(want))
		}
	}
	isHeader := beatHeader(Options{Column: "x"})
	holds(t, "four words", isHeader([]string{"the raw RR series"}))
	fails(t, "five words", isHeader([]string{"here is the RR series"}))
	holds(t, "the column asked for", isHeader([]string{"X"}))
}

func TestValuesCorrectTheRoleOfAHeading(t *testing.T) {
	for i, c := range []struct {
		heading string
		values  []float64
		want    role
	}{
		{"rr_time", endsS(anna), roleTime},
		{"rr_time", anna, roleInterval},
		{"rr", endsS(anna), roleInterval},
		{"rr_type", list(1, 5, 1), roleLabel},
		{"rr_type", anna, roleInterval},
		{"rr_valid", list(1, 0, 1), roleValidFlag},
		{"rr_valid", anna, roleInterval},
		{"rr", list(1, 1, 1), roleInterval},
		{"ecg", endsS(anna[:21]), roleUnknown},
		{"ecg", endsS(anna[:20]), roleSignal},
		{"ecg", endsS(scaled(anna, 0.26)), roleUnknown},
		{"ecg", endsS(scaled(anna, 0.23)), roleSignal},
		{"ecg", with(endsS(anna), 80, 0), roleSignal},
		{"ecg", ramp(30, 0, 0.8), roleSignal},
		{"transit time", anna[:21], roleOther},
		{"transit time", anna[:20], roleTime},
		{"time", anna, roleTime},
		{"day", ramp(5, 1, 1), roleCalendar},
	} {
		wantText(t, fmt.Sprint(i, " ", c.heading), columnOf(c.heading, c.values).correctedRole(), fmt.Sprint(c.want))
	}
	wantReadings(t, Options{}, []reading{
		{"words beside intervals", "rr,rr source\n800,strap\n810,strap\n", "2 rows"},
		{"an empty column beside intervals", "rr,ibi\n800,\n810,\n", "could each hold"},
		{"a title with a comma", "x,rr\n800\n810\n790\n", `from column "x"`},
		{"a heading beside times", "x,rr\n0.8\n1.7\n2.5\n3.2\n", "refused"},
	})
	many := columns(cycle(13, columnOf("x", nil)))
	wantText(t, "twelve columns", many[:12], strings.Repeat("x, ", 11)+"x")
	wantText(t, "thirteen columns", many, strings.Repeat("x, ", 12)+"and more")
}

func TestFastClocks(t *testing.T) {
	for _, c := range []struct {
		heading      string
		times        []float64
		stated, bare bool
	}{
		{"time_ms", ramp(100, 500, 45), true, false}, // 99 steps in 100 rows
		{"time_ms", ramp(100, 500, 46), false, false},
		{"time_ms", ramp(99, 500, 4), false, false},
		{"time_s", ramp(100, 7, 0.0005), true, false},
		{"time_ms", sums(cycle(100, 20.0, 0, 0, 0)), true, false},
		{"time_ms", plus(ramp(100, 0, 4), cycle(100, 0.0, 9)), false, false},
		{"beat time (ms)", ramp(100, 500, 4), false, false},
		{"time", ramp(100, 7, 0.045), false, true},
		{"time", ramp(100, 7, 0.046), false, false},
		{"time", ramp(99, 7, 0.004), false, false},
		{"time", ramp(100, 7, 1.1e-4), false, true},
		{"time", ramp(100, 7, 1e-4), false, false},
	} {
		clock := columnOf(c.heading, c.times)
		got := []bool{clock.ticksFastInItsUnit(), clock.ticksFastInSeconds()}
		wantText(t, fmt.Sprint(c.heading, c.times[:2], len(c.times)), got, fmt.Sprint([]bool{c.stated, c.bare}))
	}
}

func TestWhichTablesGoToTheDetector(t *testing.T) {
	swing := func(n int) []float64 { return cycle(n, -5.0, 30, -20, 12) }
	fast := ramp(100, 0, 4)
	for name, c := range map[string]struct {
		content string
		options Options
		want    bool
	}{
		"a fast clock":             {csvOf("time_ms,x", fast, noise(1, 100, 50)), Options{}, true},
		"with a stated kind":       {csvOf("time_ms,x", fast, noise(1, 100, 50)), Options{Kind: kindTimes}, false},
		"with a stated column":     {csvOf("time_ms,x", fast, noise(1, 100, 50)), Options{Column: "x"}, false},
		"beside intervals":         {csvOf("time_ms,rr", fast, noise(1, 100, 800)), Options{}, false},
		"a named channel":          {csvOf("rr,x", anna, anna), Options{Channel: []string{"ecg=x"}}, true},
		"an absent channel":        {csvOf("rr,x", anna, anna), Options{Channel: []string{"ecg=y"}}, false},
		"21 rows that swing":       {csvOf("", swing(21), swing(21)), Options{}, true},
		"20 rows that swing":       {csvOf("", swing(20), swing(20)), Options{}, false},
		"a swing under a heading":  {csvOf("a,b", swing(30), swing(30)), Options{}, false},
		"a short, fast clock":      {csvOf("a,b", ramp(30, 0, 0.004), swing(30)), Options{}, true},
		"small values":             {csvOf("a,b", cycle(30, 0.01, 0.02), swing(30)), Options{}, false},
		"a rate and no beats":      {csvOf("Fs: 250\na,b", swing(9), swing(9)), Options{}, true},
		"a signal beside a clock":  {csvOf("time,ecg", endsS(anna), anna), Options{}, true},
		"a signal's value at each": {csvOf("beat time,ecg", endsS(anna), anna), Options{}, false},
	} {
		_, err := findLayout(tableOf(t, c.content), c.options)
		wantText(t, fmt.Sprint(name, ": ", err), errors.Is(err, ErrWaveform), fmt.Sprint(c.want))
	}
}

func TestWhichColumnsCouldHoldBeats(t *testing.T) {
	small := list(110, 112, 108)
	for i, c := range []struct {
		heading          string
		values           []float64
		options          Options
		intervals, times bool
	}{
		{"x", anna, Options{}, true, false},
		{"x", small, Options{}, false, false},
		{"x", small, Options{Unit: unitMs}, true, false},
		{"x", small, Options{RateHz: 128}, true, false},
		{"x (ms)", small, Options{}, false, false},
		{"rr (ms)", small, Options{}, true, false},
		{"x (samples)", small, Options{}, true, false},
		{"x", list(1, 2, 1), Options{}, false, false},
		{"x", list(800, -900, 700, -800), Options{}, false, false},
		{"x", ramp(3, 800, 1), Options{}, false, false},
		{"x", endsS(anna), Options{}, false, true},
		{"rr", endsS(anna), Options{}, false, false},
		{"rr", endsS(anna), Options{Kind: kindTimes}, false, true},
		{"rr", anna, Options{Kind: kindTimes}, true, false},
		{"breath time", endsS(anna), Options{}, false, false},
		{"sbp", endsS(anna), Options{}, false, false},
		{"time", ramp(9, 0, 0.004), Options{}, false, false},
		{"time", sums(small), Options{}, false, true},
		{"x", sums(small), Options{}, false, false},
		{"x", sums(small), Options{Unit: unitMs}, false, true},
		{"idx", sums(small), Options{}, false, true},
		{"idx (ms)", sums(small), Options{}, false, false},
	} {
		column := columnOf(c.heading, c.values)
		got := []bool{column.couldBeIntervals(c.options), column.couldBeBeatTimes(c.options)}
		wantText(t, fmt.Sprint(i, " ", c.heading), got, fmt.Sprint([]bool{c.intervals, c.times}))
	}
}

func TestAnUnknownHeadingNeedsConfirming(t *testing.T) {
	holds(t, "a rhythm", columnOf("x", anna).isHeartlikeByItself())
	fails(t, "noise", columnOf("x", noise(1, 20, 800)).isHeartlikeByItself())
	holds(t, "too little noise to judge", columnOf("x", noise(1, 19, 800)).isHeartlikeByItself())
	holds(t, "noise in ms", columnOf("x (ms)", noise(1, 90, 800)).isHeartlikeByItself())
	holds(t, "noise with no heading", columnOf("", noise(1, 90, 800)).isHeartlikeByItself())

	beside := func(heading string, other []float64) bool {
		c := columnOf(heading, anna)
		return isConfirmedWithoutClock(c, columns{c, columnOf("y", other)})
	}
	fails(t, "a measurement", beside("x", noise(1, 90, 50)))
	holds(t, "a unit", beside("x (ms)", noise(1, 90, 50)))
	holds(t, "no heading", beside("", noise(1, 90, 50)))
	holds(t, "a code", beside("x", cycle(90, 1.0, 3, 2)))
	holds(t, "a row number", beside("x", ramp(90, 1, 1)))
	holds(t, "a setting that changes once in ten rows", beside("x", append(cycle(10, 50.0), 60)))
	fails(t, "one that changes once in nine", beside("x", append(cycle(9, 50.0), 60)))

	jitter := scaled(noise(2, 90, 0), 0.004)
	arrivals := plus(endsS(anna), jitter)
	against := func(times []float64) agreement {
		return bestAgreement(columnOf("x", anna), columns{columnOf("t", times)}, Options{})
	}
	for name, c := range map[string]struct {
		times []float64
		want  agreement
	}{
		"the beats' own times":    {endsS(anna), beatByBeatAgreement},
		"45 of 89 steps exact":    {plus(endsS(anna), sums(cycle(90, 0.05, 0))), beatByBeatAgreement},
		"44 of 89 steps exact":    {plus(endsS(anna), sums(cycle(90, 0, 0.05))), roughAgreement},
		"a clock 8% fast":         {scaled(arrivals, 1.08), roughAgreement},
		"a clock 12% fast":        {scaled(arrivals, 1.12), noAgreement},
		"a restart after 5 steps": {append(endsS(anna[:6]), ramp(84, 0, 0.01)...), beatByBeatAgreement},
		"a restart after 4 steps": {append(endsS(anna[:5]), ramp(85, 0, 0.01)...), noAgreement},
	} {
		wantText(t, name, against(c.times), fmt.Sprint(c.want))
	}
	inSamples := bestAgreement(columnOf("x", scaled(anna, 0.25)), columns{columnOf("t", endsS(anna))}, Options{RateHz: 250})
	wantText(t, "samples", inSamples, fmt.Sprint(beatByBeatAgreement))

	// The differences are a sine, whose successive values have a correlation of cos(2π/period).
	drifts := func(n int, period float64) bool {
		return driftsFromClock(columnOf("x", sine(n, period)), columnOf("t", ramp(n, 0, 0.8)))
	}
	holds(t, "a correlation of 0.5", drifts(60, 6))
	fails(t, "a correlation of 0.31", drifts(60, 5))
	holds(t, "21 differences", drifts(22, 12))
	fails(t, "20 differences", drifts(21, 12))
	fails(t, "times of arrival", driftsFromClock(columnOf("x", anna), columnOf("t", arrivals)))

	logger := generate(90, func(i float64) float64 { return math.Ceil(endsS(anna)[int(i)]) })
	wantReadings(t, Options{}, []reading{
		{"rough times", csvOf("time,x", arrivals, anna), `column "time", column "x" could each hold`},
		{"rough times of beats", csvOf("beat time,x", arrivals, anna), "beat times in s"},
		{"a logger and one column", csvOf("time,x", logger, anna), `from column "x"`},
		{"a logger and two", csvOf("time,x,y", logger, heart(2, 1200, 90), anna), `from column "y"`},
		{"named and unnamed times", csvOf("x,time", endsS(scaled(anna, 2)), endsS(anna)), `from column "time"`},
		{"two unnamed times", csvOf("x,y", endsS(scaled(anna, 2)), endsS(anna)), "could each hold"},
	})
	wantReadings(t, Options{Kind: kindTimes}, []reading{{"times", csvOf("t,x", endsS(anna), anna), "beat times"}})
	wantReadings(t, Options{Kind: kindIntervals}, []reading{{"intervals", csvOf("t,amp", endsS(anna), anna), "no column"}})
}

func TestSummaryTables(t *testing.T) {
	summarises := func(heading string, rows, names int) bool {
		var cells []string
		for i := range rows {
			cells = append(cells, fmt.Sprint("p", i*names/rows))
		}
		table := tableOf(t, csvOf(heading+",x", cells, anna[:rows]))
		return isSummary(table, describeColumns(table, Options{}))
	}
	holds(t, "three names in 29 rows", summarises("who", 29, 3))
	fails(t, "three names in 30 rows", summarises("who", 30, 3))
	fails(t, "two names in 10 rows", summarises("who", 10, 2))
	holds(t, "remarks that mostly differ", summarises("note", 20, 11))
	fails(t, "remarks of which half differ", summarises("note", 20, 10))
	fails(t, "labels", summarises("label", 20, 20))
	wantReadings(t, Options{}, []reading{
		{"numbered subjects", csvOf("subject,x", ramp(30, 100, 7), anna[:30]), "no column holds"},
		{"three subjects in five rows", "subject,rr\na,800\na,810\nb,700\nb,710\nc,900\n", "a row for each subject"},
		{"three subjects in six rows", "subject,rr\na,800\na,810\nb,700\nb,710\nc,900\nc,910\n", "c: 2 rows"},
		{"two subjects in two rows", "subject,rr\na,800\nb,700\n", "b: 1 rows"},
	})
}

func TestWideTables(t *testing.T) {
	first, second := heart(1, 812, 90), heart(2, 1040, 90)
	isWide := func(headings string, o Options, values ...[]float64) bool {
		var all columns
		for i, heading := range strings.Split(headings, ",") {
			all = append(all, columnOf(heading, values[i]))
		}
		return areSeparateSeries(all[:2], all, o)
	}
	none := Options{}
	holds(t, "two hearts", isWide("a,b", none, first, second))
	holds(t, "two hearts' beat times", isWide("a,b", none, endsS(first), endsS(second)))
	fails(t, "no heading", isWide("a,", none, first, second))
	holds(t, "twenty rows", isWide("p1,p2", none, first[:20], second[:20]))
	fails(t, "nineteen rows", isWide("p1,p2", none, first[:19], second[:19]))
	fails(t, "a constant", isWide("p1,p2", none, first, cycle(90, 800.0)))
	fails(t, "noise", isWide("a,b", none, first, noise(1, 90, 800)))
	holds(t, "noise under like headings", isWide("p1,p2", none, first, noise(1, 90, 800)))
	holds(t, "noise under rr", isWide("rr_a,rr_b", none, first, noise(1, 90, 800)))
	holds(t, "460 ms", isWide("a,b", none, first, heart(2, 460, 90)))
	fails(t, "440 ms", isWide("a,b", none, first, heart(2, 440, 90)))
	holds(t, "440 ms in a stated unit", isWide("a,b", Options{Unit: unitMs}, first, heart(2, 440, 90)))
	fails(t, "a factor of 13", isWide("a,b", Options{Unit: unitMs}, first, scaled(second, 10)))
	fails(t, "one clock for both", isWide("p1,p2,t", none, first, second, endsS(first)))
	holds(t, "a clock for each", isWide("p1,p2,t,time", none, first, second, endsS(first), endsS(second)))
	holds(t, "a clock that counts rows", isWide("a,b,t", none, first, second, ramp(90, 1, 1)))
	fails(t, "a pressure", isWide("p1,p2,sbp", none, first, second, first))
	fails(t, "a third measurement", isWide("a,b,c", none, first, second, noise(1, 90, 50)))
	holds(t, "one beside like headings", isWide("p1,p2,c", none, first, second, noise(1, 90, 50)))

	fails(t, "a third empty", hasManyHoles(list(0.5, nan, 0.5, nan, nan)))
	holds(t, "two of five empty", hasManyHoles(list(1, nan, 1, nan, 1)))
	fails(t, "numbers alone", differOnlyInNumber(columns{columnOf("1", nil), columnOf("2", nil)}))

	wantReadings(t, Options{}, []reading{
		{"a shared heading", csvOf("rr,rr", first, second), "rr_2: 90 rows"},
		{"zeros below a column", csvOf("p1,p2", first, append(second[:70:70], cycle(20, 0.0)...)), "p2: 70 rows"},
		{"zeros below the only column", csvOf("rr,n", append(first[:70:70], 0, 0), ramp(72, 1, 1)), "72 rows, 2 out"},
		{"a clock for each", csvOf("t,p1,time,p2", endsS(first), first, endsS(second), second), `times from column "time"`},
	})
	_, err := readText(t, csvOf("p1,p2", first, second), Options{})
	wantError(t, err, `2 series (among them "p1", "p2"); choose one, as in --column 1`)
}

func TestVersionsOfTheSameBeats(t *testing.T) {
	// A sine and a cosine are uncorrelated, so a mix of them has a known correlation with the sine.
	a := sine(80, 8)
	mixed := func(correlation, mean float64) []float64 {
		return generate(80, func(i float64) float64 {
			return mean + 50*math.Sin(2*math.Pi*i/8+math.Acos(correlation))
		})
	}
	holds(t, "a correlation of 0.99", areSameBeats(a, mixed(0.99, 1200)))
	fails(t, "a correlation of 0.97", areSameBeats(a, mixed(0.97, 1200)))
	holds(t, "0.75 and means 0.4% apart", areSameBeats(a, mixed(0.75, 803)))
	fails(t, "0.75 and means 0.6% apart", areSameBeats(a, mixed(0.75, 805)))
	fails(t, "0.65 and equal means", areSameBeats(a, mixed(0.65, 800)))
	corrected := func(n int, factor float64) []float64 { return append(scaled(a[:n], factor), cycle(80-n, 2000.0)...) }
	holds(t, "most values equal", areSameBeats(a, corrected(41, 1.002)))
	fails(t, "half of them equal", areSameBeats(a, corrected(40, 1.002)))
	fails(t, "values 0.4% apart", areSameBeats(a, corrected(41, 1.004)))
	holds(t, "seconds with holes", areSameBeats(with(scaled(a, 0.001), 3, nan), with(scaled(a, 0.001), 5, nan)))
}

func TestPackets(t *testing.T) {
	isPacketOf := func(second []float64, clocks ...*column) bool {
		pair := columns{columnOf("rr1", cycle(len(second), 700.0)), columnOf("rr2", second)}
		return isPacket(pair, append(pair, clocks...))
	}
	clock := columnOf("time", ramp(4, 0, 1))
	holds(t, "five returns", isPacketOf(cycle(10, 0, 700.0)))
	fails(t, "four returns", isPacketOf(cycle(9, 700.0, 0)))
	holds(t, "one return beside a clock", isPacketOf(list(0, 700, 700, 700), clock))
	fails(t, "no return beside a clock", isPacketOf(list(700, 700, 0, 0), clock))
	fails(t, "one return beside two clocks", isPacketOf(list(0, 700, 0, 0), clock, clock))
	holds(t, "an empty column", isPacketOf(list(0, nan)))
	fails(t, "a second without a first", isPacket(columns{columnOf("rr1", cycle(10, 700.0, 0)), columnOf("rr2", cycle(10, 0, 700.0))}, nil))

	for cell, want := range map[string]string{
		"[783, 795]": "[783 795]", "783|795/801": "[783 795 801]", "500,1490": "[500 1490]", "500,1510": "[500,1510]",
		"0,783 0,795": "[0,783 0,795]",
	} {
		wantText(t, cell, packedValues(cell), want)
	}
	for cell, want := range map[string]bool{
		"[783]": true, "783": false, "(783)": false, "500;900": true, "700,900": true, "700,920": false, "500,900,700": true,
		"5;900": false,
	} {
		wantText(t, cell, isPackedCell(cell, packedValues(cell)), fmt.Sprint(want))
	}
	hasPackets := func(packed, decimals int) bool {
		table := tableOf(t, csvOf("rr,n", slices.Concat(cycle(packed, "783|795"), cycle(decimals, `"812,5"`), cycle(20, "800")),
			cycle(packed+decimals+20, "1")))
		return hasPackedCells(table, describeColumns(table, Options{})[0])
	}
	holds(t, "five packets to one decimal comma", hasPackets(5, 1))
	fails(t, "four packets to one", hasPackets(4, 1))

	packet := csvOf("time,rr1,rr2", ramp(4, 1, 1), list(700, 690, 710, 700), list(nan, 705, nan, 695))
	wantReadings(t, Options{Column: "rr1"}, []reading{{"the first column", packet, "6 rows"}})
	wantReadings(t, Options{Column: "rr2", TimeColumn: noColumn}, []reading{{"the second column", packet, "4 rows"}})
}

func TestAClockThatFitsNoUnitConfirmsNothing(t *testing.T) {
	stuck := columnOf("t", cycle(90, 5.0))
	wantText(t, "a stuck clock", agreementWith(stuck, anna, 0), fmt.Sprint(noAgreement))

	// One heartlike column is left for the clock to judge later, but of two each must agree with it.
	logger := columns{columnOf("t", ramp(90, 0, 1))}
	for n, want := range map[int]int{1: 1, 2: 0} {
		confirmed, err := confirmedByClocks(cycle(n, columnOf("x", heart(1, 500, 90))), logger, nil, Options{})
		must(t, err)
		wantText(t, fmt.Sprint("of ", n, " columns"), len(confirmed), fmt.Sprint(want))
	}
}

package data

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/data/internal/grid"
	"github.com/hrvpipeline/hrv-pipeline/internal/option"
	"github.com/hrvpipeline/hrv-pipeline/internal/wave"
)

// preamble is what a file states about its numbers outside their heading: in the
// lines above the table, or in a column of sampling rates.
type preamble struct {
	unit        string
	rates       []float64 // Hz; a recorder may list one for each signal
	namesRate   bool      // the rates are called sampling rates, and are not just any frequency
	rateColumn  *column   // holds the rate in every row
	signalLabel string    // the one signal that the lines name
}

// Each pattern of a rate or a period captures a unit before the number, the number, and a unit after it.
var (
	// namedRate matches "Fs: 500" and "Sampling rate (kHz) = 2".
	namedRate = regexp.MustCompile(`(?i)(?:\b(?:f_?s|sfreq|s_?rate|abtast(?:rate|frequenz))` +
		`|sampl(?:e|ing|ed)[ _-]?(?:rate|freq\w*|at)|\btime resolution)` +
		`(?:[ _]?[(\[]?(k?hz)[)\]]?)?[\s:=,;"]*(\d+(?:[.,]\d+)?) ?(k?hz)?`)
	// bareRate matches any frequency, such as "500 Hz".
	bareRate = regexp.MustCompile(`(?i)()\b(\d+(?:[.,]\d+)?) ?(k?hz)\b`)
	// namedPeriod matches "dt = 0.004" and "Sampling interval: 4 ms".
	namedPeriod = regexp.MustCompile(`(?i)(?:\bdt|sampl(?:e|ing)[ _-]?(?:interval|period))` +
		`(?:[ _]?[(\[](m?s)[)\]])?[\s:=,;"]+(\d+(?:[.,]\d+)?) ?(m?s)?`)
)

var (
	// labelLine matches "Channel: ECG".
	labelLine = regexp.MustCompile(`(?i)^\W*(?:labels?|signal|channel|sensor)[\s"]*[:=,][\s:=,"]*` +
		`(\pL[\pL\d _-]{1,23})[\s",]*$`)
	// unitLine matches "Unit: ms".
	unitLine = regexp.MustCompile(`(?i)\bunits?[\s"]*[:=,; ][\s"]*([\pL\d/ .]{1,16})`)
	// nextStatement matches where a line goes on to another signal, as in "ECG 250 Hz, belt 25 Hz".
	nextStatement = regexp.MustCompile(`[,;] +(\pL)`)
	heartSignal   = regexp.MustCompile(`(?i)[_.]?(ecg|ekg|ppg|bvp|pleth)[_.]?`)
	filterWord    = regexp.MustCompile(`(?i)filter|pass|notch|cut|mains|band`)
)

func readPreamble(t *grid.Table, all columns) preamble {
	var p preamble
	if c := all.withRole(roleSampleRate).first(); c != nil && repeatShare(c.Values) == 1 {
		p.rateColumn = c
		p.rates = []float64{positiveMedian(c.Values)}
	}
	lines := t.Preamble()
	if len(t.Names) == 1 {
		lines = append(lines, t.Names[0].Text) // a list's last title is taken for its heading
	}
	p.signalLabel = signalLabelIn(lines)

	named, bare := ratesOfHeartSignal(lines)
	p.rates = append(p.rates, named...)
	p.namesRate = p.rates != nil
	if !p.namesRate {
		p.rates = bare
	}
	if units := unitsIn(lines); len(units) == 1 {
		p.unit = units[0].Unit
		if units[0].RateHz > 0 { // as in "Unit: 1/1024 s"
			p.rates = []float64{units[0].RateHz}
		}
	}
	const slowestHz = 10 // no beat is timed more coarsely
	p.rates = filtered(p.rates, func(hz float64) bool { return hz >= slowestHz && hz <= highestRateHz })
	slices.Sort(p.rates)
	p.rates = slices.Compact(p.rates)
	return p
}

// signalLabelIn returns the last signal that a line names, if it is of a known kind.
func signalLabelIn(lines []string) string {
	label := ""
	for _, line := range lines {
		match := labelLine.FindStringSubmatch(line)
		if match != nil && (namesWave(match[1]) || isOtherLabel(match[1])) {
			label = match[1]
		}
	}
	return label
}

// unitsIn returns the units that lines state, apart from those of pressures and from repeats.
func unitsIn(lines []string) []grid.Name {
	var units []grid.Name
	for _, line := range lines {
		match := unitLine.FindStringSubmatch(line)
		if match == nil {
			continue
		}
		text := strings.Replace(strings.ToLower(match[1]), "index", unitSamples, 1)
		name := grid.ParseName("(" + text + ")")
		if name.Unit != "" && name.Unit != "mmhg" {
			units = append(units, name)
		}
	}
	return slices.CompactFunc(units, func(a, b grid.Name) bool { return a.Unit == b.Unit })
}

// ratesOfHeartSignal returns the frequencies (Hz) in some lines that are called
// sampling rates, and those that are not. Each belongs to the signal beside which it
// stands. Another signal's is left out, and if any is plainly the heart's, so are all the rest.
func ratesOfHeartSignal(lines []string) (named, bare []float64) {
	var ofHeart []float64
	for _, line := range lines {
		for statement := range strings.Lines(nextStatement.ReplaceAllString(line, "\n$1")) {
			namesHeart := heartSignal.MatchString(statement)
			if !namesHeart && namesAnotherSignal(statement) {
				continue
			}
			// This turns "ecg_fs" and "fs_ecg" into the word "fs".
			statement = heartSignal.ReplaceAllString(strings.ReplaceAll(statement, "_fs", " fs"), " ")
			rates := append(ratesIn(statement, namedRate), rateOfPeriodIn(statement)...)
			named = append(named, rates...)
			if namesHeart {
				ofHeart = append(ofHeart, rates...)
			}
			if !filterWord.MatchString(line) {
				bare = append(bare, ratesIn(statement, bareRate)...)
			}
		}
	}
	if ofHeart != nil {
		return ofHeart, nil
	}
	return named, bare
}

// withoutRate removes the word by which "Resp sampling rate" would seem to label a rate of breathing.
var withoutRate = strings.NewReplacer("rate", "", "Rate", "")

// namesAnotherSignal reports whether a statement is about a signal other than an ECG.
func namesAnotherSignal(statement string) bool {
	if otherLabel.MatchString(labelWords(statement)) {
		return true
	}
	kind, sure, _ := kindOfLabel(withoutRate.Replace(statement))
	return sure && kind != wave.ECG
}

// rateOfPeriodIn gives the rate (Hz) of a stated time between samples, which is in seconds unless it says ms.
func rateOfPeriodIn(statement string) []float64 {
	match := namedPeriod.FindStringSubmatch(statement)
	if match == nil {
		return nil
	}
	unit := strings.ToLower(cmp.Or(match[1], match[3], unitS))
	periodMs := grid.Number(match[2]) * msPerUnit[unit]
	return []float64{1000 / periodMs}
}

// ratesIn returns the first few frequencies (Hz) that a pattern finds.
func ratesIn(statement string, pattern *regexp.Regexp) []float64 {
	const most = 4
	var rates []float64
	for _, match := range pattern.FindAllStringSubmatch(statement, most) {
		rate := grid.Number(match[2])
		if strings.EqualFold(match[1]+match[3], "khz") {
			rate *= 1000
		}
		rates = append(rates, rate)
	}
	return rates
}

// rateHz is the rate if exactly one is stated, or else zero.
func (p preamble) rateHz() float64 {
	if len(p.rates) != 1 {
		return 0
	}
	return p.rates[0]
}

// withStatedRate lets the search for the beats' column allow for sample numbers.
func (p preamble) withStatedRate(o Options) Options {
	if o.RateHz == 0 && p.unit == unitSamples {
		o.RateHz = p.rateHz()
	}
	return o
}

// impliesSamples decides whether whole numbers with no unit are samples at the stated
// rate. They need not be, since that rate may be only that of the ECG from which
// milliseconds were computed. typical is their median interval. arePositions says
// that they are the positions of peaks, which are in samples by custom.
func (p preamble) impliesSamples(values []float64, typical float64, arePositions bool) (bool, error) {
	const longestUsualMs = 1500 // 40 beats a minute; a larger median is more likely in samples
	possible := slices.ContainsFunc(p.rates, func(hz float64) bool { return couldBeSamples(values, typical, hz) })
	if !possible || !areWhole(values) {
		return false, nil
	}
	couldBeMs := !arePositions && guessUnit(typical) == unitMs && typical <= longestUsualMs
	// At 1000 Hz the two readings are the same.
	if len(p.rates) == 1 && (!couldBeMs || p.rates[0] == 1000) {
		return true, nil
	}
	return false, fmt.Errorf("it states a sampling rate, and its median interval of %g could be in samples or in ms; "+
		"give %s, or %s with %s", typical, option.Unit.With(unitMs), option.Unit.With(unitSamples), option.Rate)
}

// couldBeSamples reports whether values would be heartbeats as samples at a rate. If
// they would also be heartbeats as milliseconds, it asks for a person's usual range.
func couldBeSamples(values []float64, typical, rateHz float64) bool {
	const shortestMs, longestMs = 250, 2000
	ms := typical * 1000 / rateHz
	if guessUnit(typical) != unitMs {
		return isPossibleInterval(ms)
	}
	return ms >= shortestMs && ms <= longestMs && !keepsToTicks(values, 1000/rateHz)
}

// keepsToTicks reports whether values change only by multiples of a tick (ms), as
// milliseconds do that were computed from samples. At 250 Hz they are multiples of 4.
func keepsToTicks(values []float64, tickMs float64) bool {
	rounding := 0.01
	if hasFraction(tickMs) {
		rounding++ // the values were rounded to whole milliseconds
	}
	// With a shorter tick, any whole numbers would pass.
	canTell := len(values) >= fewestJudged && tickMs >= 2 && tickMs > 2.5*rounding
	return canTell && !slices.ContainsFunc(steps(values), func(step float64) bool {
		return math.Abs(math.Remainder(step, tickMs)) > rounding
	})
}

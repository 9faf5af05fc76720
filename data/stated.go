package data

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/data/internal/grid"
	"github.com/hrvpipeline/hrv-pipeline/internal/wave"
)

// statedUnit is what a file says of its unit outside the beats' heading: in the
// lines above the table, or in a column of sampling rates.
type statedUnit struct {
	unit   string
	rates  []float64 // Hz; a recorder may list one for each signal
	column *column   // of the rate
	named  bool      // the rates are called sampling rates
	label  string    // of the one signal that the lines above name
}

var (
	namedRate   = regexp.MustCompile(`(?i)(?:\b(?:f_?s|sfreq|s_?rate|abtast(?:rate|frequenz))|sampl(?:e|ing|ed)[ _-]?(?:rate|freq\w*|at)|\btime resolution)(?:[ _]?[(\[]?(k?hz)[)\]]?)?[\s:=,;"]*(\d+(?:[.,]\d+)?) ?(k?hz)?`)
	bareRate    = regexp.MustCompile(`(?i)()\b(\d+(?:[.,]\d+)?) ?(k?hz)\b`)
	namedPeriod = regexp.MustCompile(`(?i)(?:\bdt|sampl(?:e|ing)[ _-]?(?:interval|period))(?:[ _]?[(\[](m?s)[)\]])?[\s:=,;"]+(\d+(?:[.,]\d+)?) ?(m?s)?`)
	statedLabel = regexp.MustCompile(`(?i)^\W*(?:labels?|signal|channel|sensor)[\s"]*[:=,][\s:=,"]*(\pL[\pL\d _-]{1,23})[\s",]*$`)
	// A line may state several things, each for its own signal.
	nextStatement = regexp.MustCompile(`[,;] +(\pL)`)
	heartSignal   = regexp.MustCompile(`(?i)[_.]?(ecg|ekg|ppg|bvp|pleth)[_.]?`)
	filterWord    = regexp.MustCompile(`(?i)filter|pass|notch|cut|mains|band`)
	statedName    = regexp.MustCompile(`(?i)\bunits?[\s"]*[:=,; ][\s"]*([\pL\d/ .]{1,16})`)
)

func findStated(t *grid.Table, rates *column) (s statedUnit) {
	if rates != nil && levelShare(rates.Values) == 1 {
		s.column, s.rates = rates, []float64{positiveMedian(rates.Values)}
	}
	lines := t.Preamble()
	if len(t.Names) == 1 {
		lines = append(lines, t.Names[0].Text) // a list's last title passes for its heading
	}
	var units []grid.Name
	for _, line := range lines {
		if m := statedLabel.FindStringSubmatch(line); m != nil && (rankOfLabel(m[1]) >= 0 || isOtherLabel(m[1])) {
			s.label = m[1]
		}
		if m := statedName.FindStringSubmatch(line); m != nil {
			units = append(units, grid.ParseName("("+strings.Replace(strings.ToLower(m[1]), "index", "samples", 1)+")"))
		}
	}
	named, bare := heartsRates(lines)
	s.rates = append(s.rates, named...)
	s.named = s.rates != nil
	if !s.named {
		s.rates = bare
	}
	units = slices.CompactFunc(slices.DeleteFunc(units, func(n grid.Name) bool { return n.Unit == "" || n.Unit == "mmhg" }), func(a, b grid.Name) bool { return a.Unit == b.Unit })
	if len(units) == 1 {
		s.unit = units[0].Unit
		if units[0].RateHz > 0 {
			s.rates = []float64{units[0].RateHz}
		}
	}
	slices.Sort(s.rates)
	s.rates = slices.Compact(slices.DeleteFunc(s.rates, func(rate float64) bool { return !(rate >= 10 && rate <= 1e9) }))
	return s
}

// heartsRates returns the frequencies (Hz) in some lines that are called sampling rates, and those
// that are not. Each belongs to the signal beside which it stands: another signal's
// is left out, and if any is the heart's own, so is one that names no signal.
func heartsRates(lines []string) (named, bare []float64) {
	var own []float64
	for _, line := range lines {
		for statement := range strings.Lines(nextStatement.ReplaceAllString(line, "\n$1")) {
			kind, sure, labelled := kindOfLabel(strings.NewReplacer("rate", "", "Rate", "").Replace(statement))
			isOwn := heartSignal.MatchString(statement)
			if !isOwn && (otherLabel.MatchString(labelWords(statement)) || labelled && sure && kind != wave.ECG) {
				continue
			}
			statement = heartSignal.ReplaceAllString(strings.ReplaceAll(statement, "_fs", " fs"), " ")
			rates := append(ratesIn(statement, namedRate), periodIn(statement)...)
			if isOwn {
				own = append(own, rates...)
			}
			named = append(named, rates...)
			if !filterWord.MatchString(line) {
				bare = append(bare, ratesIn(statement, bareRate)...)
			}
		}
	}
	if own != nil {
		return own, nil
	}
	return named, bare
}

// periodIn gives the rate (Hz) of a stated time between samples, which is in seconds unless it says ms.
func periodIn(statement string) []float64 {
	m := namedPeriod.FindStringSubmatch(statement)
	if m == nil {
		return nil
	}
	return []float64{1000 / (grid.Number(m[2]) * msPerUnit[strings.ToLower(cmp.Or(m[1], m[3], "s"))])}
}

func ratesIn(line string, pattern *regexp.Regexp) (rates []float64) {
	for _, m := range pattern.FindAllStringSubmatch(line, 4) {
		rate := grid.Number(m[2])
		if strings.EqualFold(m[1]+m[3], "khz") {
			rate *= 1000
		}
		rates = append(rates, rate)
	}
	return rates
}

// rateHz is the one rate stated, or zero.
func (s statedUnit) rateHz() float64 {
	if len(s.rates) != 1 {
		return 0
	}
	return s.rates[0]
}

// forSearch lets the search for the beats' column allow for sample numbers.
func (s statedUnit) forSearch(o Options) Options {
	if o.RateHz == 0 && s.unit == "samples" {
		o.RateHz = s.rateHz()
	}
	return o
}

// countsSamples decides whether whole numbers with no unit are samples at the
// stated rate, which may be only that of the ECG from which milliseconds came.
// typical is their median interval. The positions of peaks are in samples by custom.
func (s statedUnit) countsSamples(values []float64, typical float64, arePositions bool) (bool, error) {
	possible := func(rate float64) bool {
		asSamples := typical * 1000 / rate
		tick := 1000 / rate
		if guessUnit(typical) != "ms" {
			return isStatedInterval(asSamples)
		}
		// Milliseconds from a slower clock keep to its ticks.
		rounding := math.Ceil(tick-math.Trunc(tick)) + 0.01
		onTicks := len(values) >= shortestJudged && tick >= 2 && tick > 2.5*rounding &&
			!slices.ContainsFunc(steps(values), func(step float64) bool { return math.Abs(math.Remainder(step, tick)) > rounding })
		return asSamples >= 250 && asSamples <= 2000 && !onTicks
	}
	switch {
	case !slices.ContainsFunc(s.rates, possible) || !isWhole(values):
		return false, nil
	case len(s.rates) == 1 && (arePositions || s.rates[0] == 1000 || guessUnit(typical) != "ms" || typical > 1500):
		return true, nil
	}
	return false, fmt.Errorf("it states a sampling rate, and its median interval of %g could be in samples or in ms; give --unit ms, or --unit samples with --rate", typical)
}

package data

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/data/internal/grid"
)

// statedUnit is what a file says of its unit outside the headings: in the lines
// above the table, or in a column of sampling rates.
type statedUnit struct {
	unit   string
	rateHz float64
	column *column // of the rate
	rates  bool    // it states several that differ
}

var (
	statedRate = regexp.MustCompile(`(?i)(?:\b(?:f_?s|sfreq|s_?rate|abtast(?:rate|frequenz))|sampl(?:e|ing|ed)[ _-]?(?:rate|freq\w*|at)|\btime resolution)(?:[ _]?[(\[]?(k?hz)[)\]]?)?[\s:=,;"]*(\d+(?:[.,]\d+)?) ?(k?hz)?`)
	statedName = regexp.MustCompile(`(?i)\bunits?[\s"]*[:=,; ][\s"]*([\pL\d/ .]{1,16})`)
)

func findStated(t *grid.Table, rates *column) (s statedUnit) {
	var found []float64
	if rates != nil && levelShare(rates.Values) == 1 {
		s.column, found = rates, append(found, positiveMedian(rates.Values))
	}
	var units []grid.Name
	for _, line := range t.Preamble() {
		for _, m := range statedRate.FindAllStringSubmatch(line, 4) {
			rate := grid.Number(m[2])
			if strings.EqualFold(m[1]+m[3], "khz") {
				rate *= 1000
			}
			found = append(found, rate)
		}
		if m := statedName.FindStringSubmatch(line); m != nil {
			units = append(units, grid.ParseName("("+strings.Replace(strings.ToLower(m[1]), "index", "samples", 1)+")"))
		}
	}
	units = slices.CompactFunc(slices.DeleteFunc(units, func(n grid.Name) bool { return n.Unit == "" || n.Unit == "mmhg" }), func(a, b grid.Name) bool { return a.Unit == b.Unit })
	if len(units) == 1 {
		if s.unit = units[0].Unit; units[0].RateHz > 0 {
			found = []float64{units[0].RateHz}
		}
	}
	found = slices.Compact(slices.DeleteFunc(found, func(rate float64) bool { return !(rate >= 10 && rate <= 1e9) }))
	if s.rates = len(found) > 1; len(found) == 1 {
		s.rateHz = found[0]
	}
	return s
}

// forSearch lets the search for the beats' column allow for sample numbers.
func (s statedUnit) forSearch(o Options) Options {
	if o.RateHz == 0 && s.unit == "samples" {
		o.RateHz = s.rateHz
	}
	return o
}

// countsSamples decides whether whole numbers with no unit are samples at the
// stated rate, which may be only that of the ECG from which milliseconds came.
// typical is their median interval.
func (s statedUnit) countsSamples(values []float64, typical float64, kind string) (bool, error) {
	if s.rateHz == 0 && !s.rates || !isWhole(values) {
		return false, nil
	}
	asSamples := typical * 1000 / s.rateHz
	// Milliseconds from a slower clock keep to its ticks.
	tick := 1000 / s.rateHz
	rounding := math.Ceil(tick-math.Trunc(tick)) + 0.01
	onTicks := tick >= 2 && tick > 2.5*rounding && !slices.ContainsFunc(steps(values), func(step float64) bool { return math.Abs(math.Remainder(step, tick)) > rounding })
	switch {
	case s.rates:
	case !isStatedInterval(asSamples) || guessUnit(typical) == "ms" && (asSamples > 2000 || asSamples < 250 || onTicks && len(values) >= shortestJudged):
		return false, nil
	case kind == kindTimes || s.rateHz == 1000 || typical < 550 || typical > 1500:
		return true, nil
	}
	return false, fmt.Errorf("it states a sampling rate, and its median interval of %g could be in samples or in ms; give --unit ms, or --unit samples with --rate", typical)
}

package contrast

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/stat"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/words"
	"github.com/hrvpipeline/hrv-pipeline/reports/stats"
)

// notableShare of the people must differ in kind between two sides before that is cautioned. It
// allows for the few who, at rest, have a slow wave that passes for breathing. It is a judgement.
const notableShare = 0.2

// limits say when a number differs enough between two sides to bias their comparison.
// A small difference does so if it is consistent, since a rank test finds any consistent bias.
type limits struct {
	// The sides differ if their means are more than large apart, or more than small apart and a rank test rejects.
	small, large float64
	relative     bool   // the means are those of logarithms
	format       string // writes a mean, with its unit
}

// Each small limit is about where the most sensitive measure begins to move. The large ones are judgements.
var (
	// Approximate entropy moves by about 0.2 for each unit of log length.
	// At 3% that is a tenth of its scatter between two recordings of one person.
	lengthLimits = limits{small: math.Log(1.03), large: math.Log(1.25), relative: true, format: "%.0f s"}
	// RMSSD falls about twice as fast as the rate rises, so 2% of rate is a few per cent of RMSSD.
	rateLimits = limits{small: math.Log(1.02), large: math.Log(1.1), relative: true, format: "%.1f beats a minute"}
	// DFA alpha2 falls by about 1% for each per cent of the intervals lost.
	lossLimits = limits{small: 1, large: 5, format: "%.1f%%"}
)

// differ gives the two samples' means in words, or returns "" if they are within the limits.
func (l limits) differ(a, b sample, paired bool) string {
	test := stats.UnpairedShift
	if paired {
		test = stats.PairedShift
	}
	first, second := l.scaled(a), l.scaled(b)
	apart := math.Abs(stat.Mean(second, nil) - stat.Mean(first, nil))
	isLarge := apart > l.large
	isConsistent := !isLarge && apart > l.small && test(second, first).P <= stats.Alpha
	if !isLarge && !isConsistent {
		return ""
	}
	describe := func(s sample) string { return fmt.Sprintf(l.format, mean(s.values)) + " " + s.where }
	return "a mean of " + describe(a) + " and " + describe(b)
}

func (l limits) scaled(s sample) []float64 {
	x := numbers(s.values)
	if l.relative {
		for i := range x {
			x[i] = math.Log(x[i])
		}
	}
	return x
}

// band is where a breathing rate lies.
type band int

const (
	inHF band = iota
	inLF
	inNeither
)

func (c *cohort) bandOf(hz float64) band {
	o := hrv.Options{LF: c.design.LF, HF: c.design.HF}.WithDefaults()
	isIn := func(b hrv.Band) bool { return hz >= b.Low && hz <= b.High }
	isFree := hz == 0
	switch {
	case isFree || isIn(o.HF):
		return inHF
	case isIn(o.LF):
		return inLF
	}
	return inNeither
}

// bandsDiffer says where the two samples breathe, or returns "" if nearly as many breathe in each band.
func (c *cohort) bandsDiffer(a, b sample, paired bool) string {
	if c.shareInOtherBand(a, b, paired) < notableShare {
		return ""
	}
	return c.describeBreathing(a) + "; " + c.describeBreathing(b)
}

// shareInOtherBand is the share of the people whose breathing changes its band.
// Between different people, it is the larger gap between the two samples' shares in LF, or in HF.
func (c *cohort) shareInOtherBand(a, b sample, paired bool) float64 {
	if !paired {
		share := func(s sample, band band) float64 { return float64(len(c.ratesIn(s, band))) / float64(len(s.values)) }
		return max(math.Abs(share(a, inLF)-share(b, inLF)), math.Abs(share(a, inHF)-share(b, inHF)))
	}
	moved := 0.0
	for i := range a.values {
		if c.bandOf(a.values[i].X) != c.bandOf(b.values[i].X) {
			moved++
		}
	}
	return moved / float64(len(a.values))
}

// ratesIn returns a sample's breathing rates that lie in a band, in breaths a minute.
func (c *cohort) ratesIn(s sample, band band) (rates []float64) {
	for _, v := range s.values {
		if c.bandOf(v.X) == band {
			rates = append(rates, 60*v.X)
		}
	}
	return rates
}

// describeBreathing says how many of a sample breathe outside the HF band.
func (c *cohort) describeBreathing(s sample) string {
	var parts []string
	describe := func(band band, where string) {
		rates := c.ratesIn(s, band)
		if rates != nil {
			parts = append(parts, fmt.Sprintf("%d of %d breathe %s (median %.1f a minute)",
				len(rates), len(s.values), where, stats.Median(rates)))
		}
	}
	describe(inLF, "in the LF band")
	describe(inNeither, "outside both bands")
	if parts == nil {
		return s.where + ", nobody is known to breathe outside the HF band"
	}
	return s.where + ", " + words.And(parts)
}

package contrast

import (
	"cmp"
	"fmt"
	"math"
	"strings"

	"gonum.org/v1/gonum/stat"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/reports/stats"
)

// notableShare of the people must differ in kind between two sides before that is
// cautioned. A few at rest have a slow wave that passes for breathing.
const notableShare = 0.2

// yardstick says when a number differs enough between two sides to bias their comparison.
// A small difference does so if it is consistent, since a rank test finds any consistent bias.
type yardstick struct {
	// The sides differ if their means are large apart, or small apart and a rank test rejects.
	small, large float64
	relative     bool // the means are those of logarithms
	format       string
}

var (
	// Approximate entropy, the most sensitive measure, moves by about 0.2 for each unit of log length.
	// At 3% that is a tenth of its scatter between two recordings of one person.
	lengths = yardstick{small: math.Log(1.03), large: math.Log(1.25), relative: true, format: "%.0f s"}
	// RMSSD falls about twice as fast as the rate rises, so 2% of rate is a few per cent of RMSSD.
	rates = yardstick{small: math.Log(1.02), large: math.Log(1.1), relative: true, format: "%.1f beats a minute"}
	// DFA alpha2, the most sensitive measure, falls by about 1% for each per cent of the intervals lost.
	losses = yardstick{small: 1, large: 5, format: "%.1f%%"}
)

func (y yardstick) differ(a, b sample, paired bool) string {
	scaled := func(s sample) []float64 {
		x := numbers(s.values)
		if y.relative {
			for i := range x {
				x[i] = math.Log(x[i])
			}
		}
		return x
	}
	test := stats.UnpairedShift
	if paired {
		test = stats.PairedShift
	}
	first, second := scaled(a), scaled(b)
	apart := math.Abs(stat.Mean(second, nil) - stat.Mean(first, nil))
	if apart > y.large || apart > y.small && test(second, first).P <= stats.Alpha {
		return fmt.Sprintf("a mean of "+y.format+" %s and "+y.format+" %s", mean(a.values), a.where, mean(b.values), b.where)
	}
	return ""
}

func mean(values []Value) float64 { return stat.Mean(numbers(values), nil) }

// band is where a breathing rate lies.
type band int

const (
	inHF band = iota
	inLF
	inNeither
)

func (c *cohort) band(hz float64) band {
	o := hrv.Options{LF: c.design.LF, HF: c.design.HF}.WithDefaults()
	switch {
	case hz == 0 || hz >= o.HF.Low && hz <= o.HF.High:
		return inHF
	case hz >= o.LF.Low && hz <= o.LF.High:
		return inLF
	}
	return inNeither
}

func (c *cohort) bandsDiffer(a, b sample, paired bool) string {
	moved := 0.0 // the share of people
	if paired {
		for i := range a.values {
			if c.band(a.values[i].X) != c.band(b.values[i].X) {
				moved++
			}
		}
		moved /= float64(len(a.values))
	} else {
		for _, band := range []band{inLF, inHF} {
			share := func(s sample) float64 { return float64(len(c.ratesIn(s, band))) / float64(len(s.values)) }
			moved = max(moved, math.Abs(share(a)-share(b)))
		}
	}
	if moved < notableShare {
		return ""
	}
	return c.breathing(a) + "; " + c.breathing(b)
}

// ratesIn returns a sample's breathing rates that lie in a band, in breaths a minute.
func (c *cohort) ratesIn(s sample, band band) (rates []float64) {
	for _, v := range s.values {
		if c.band(v.X) == band {
			rates = append(rates, 60*v.X)
		}
	}
	return rates
}

// breathing says how many of a sample breathe outside the HF band.
func (c *cohort) breathing(s sample) string {
	var parts []string
	describe := func(band band, where string) {
		if rates := c.ratesIn(s, band); rates != nil {
			parts = append(parts, fmt.Sprintf("%d of %d breathe %s (median %.1f a minute)", len(rates), len(s.values), where, stats.Median(rates)))
		}
	}
	describe(inLF, "in the LF band")
	describe(inNeither, "outside both bands")
	return s.where + ", " + cmp.Or(strings.Join(parts, " and "), "nobody is known to breathe outside the HF band")
}

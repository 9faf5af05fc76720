package settings

import (
	"errors"
	"strconv"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/option"
	"github.com/hrvpipeline/hrv-pipeline/internal/setting"
)

// Measure declares how the measures are computed.
func Measure(o *hrv.Options) setting.List {
	onlyFor := func(method hrv.Method, s setting.Setting) setting.Setting {
		return s.OnlyWith(option.Spectrum.With(string(method)), func() bool { return o.Spectrum == method })
	}
	return setting.Grouped(setting.Measuring,
		preset(o), // first, so that the others change it
		band("vlf", &o.VLF),
		band("lf", &o.LF),
		band("hf", &o.HF),
		setting.Keyword("spectrum", &o.Spectrum, "the spectrum's `METHOD`: lomb, welch or burg"),
		onlyFor(hrv.WelchMethod,
			setting.Number("welch-segment", &o.WelchSegment, "make Welch's segments `S` seconds long").Positive()),
		onlyFor(hrv.WelchMethod,
			setting.Switch("plain-welch", &o.PlainWelch,
				"overlap Welch's segments by exactly half and drop the rest, as SciPy and Kubios do")),
		onlyFor(hrv.BurgMethod,
			setting.Number("burg-order", &o.BurgOrder, "the order `N` of Burg's model").Positive()),
		setting.Number("detrend", &o.DetrendHz,
			"before spectra, remove what is slower than `HZ` by smoothness priors; 0.035 is usual").
			Or("none"),
		setting.Number("detrend-lambda", &o.DetrendLambda,
			"detrend as Kubios does, with lambda `L`, before the time-domain and nonlinear measures too; 500 is usual").
			Or("none"),
		setting.Number("dc-limit", &o.CapacityLimit,
			"the greatest change that counts towards deceleration and acceleration capacity, `PCT`").
			Positive().Or(strconv.Itoa(hrv.DefaultCapacityLimit)),
		setting.Number("entropy-tolerance", &o.EntropyTolerance,
			"the tolerance `R` of sample and approximate entropy, in standard deviations").
			Positive(),
		dfaScales("dfa-short", &o.DFAShort, "alpha1"),
		dfaScales("dfa-long", &o.DFALong, "alpha2"),
	)
}

// preset has no value of its own: it sets the others.
func preset(o *hrv.Options) setting.Setting {
	parse := func(text string) error {
		if !strings.EqualFold(text, "kubios") {
			return errors.New("is not a preset; there is only kubios")
		}
		*o = hrv.Kubios()
		return nil
	}
	show := func() string { return "" }
	return setting.New("preset", "start from the usual settings of `NAME`: kubios", setting.IsText, parse, show).Or("none")
}

func band(name string, b *hrv.Band) setting.Setting {
	parse := func(text string) error {
		low, high, ok := risingPair(text)
		if !ok {
			return errors.New("is not a band; write its edges in Hz, the lower first, like 0.04-0.15")
		}
		*b = hrv.Band{Low: low, High: high}
		return nil
	}
	show := func() string { return b.String() }
	return setting.New(name, "the "+strings.ToUpper(name)+" band, `LOW-HIGH` in Hz", setting.IsText, parse, show)
}

// dfaScales declares the box sizes of one exponent of detrended fluctuation analysis.
func dfaScales(name string, s *hrv.Scales, exponent string) setting.Setting {
	parse := func(text string) error {
		low, high, ok := risingPair(text)
		scales := hrv.Scales{Least: int(low), Most: int(high)}
		areWhole := float64(scales.Least) == low && float64(scales.Most) == high
		if !ok || !areWhole {
			return errors.New("is not a range of box sizes; write whole numbers of beats, the lesser first, like 4-16")
		}
		*s = scales
		return nil
	}
	show := func() string { return s.String() }
	return setting.New(name, "the box sizes of DFA "+exponent+", `LEAST-MOST` in beats", setting.IsText, parse, show)
}

// risingPair reads two numbers joined by a hyphen or a colon, the lesser first.
// It tries each hyphen in turn, since a number such as 3e-3 has one of its own.
func risingPair(text string) (low, high float64, ok bool) {
	for i, r := range text {
		if r != '-' && r != ':' {
			continue
		}
		low, errLow := strconv.ParseFloat(strings.TrimSpace(text[:i]), 64)
		high, errHigh := strconv.ParseFloat(strings.TrimSpace(text[i+1:]), 64)
		if errLow == nil && errHigh == nil {
			return low, high, low < high
		}
	}
	return 0, 0, false
}

package settings

import (
	"errors"
	"strconv"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/setting"
)

// Measure declares how the measures are computed.
func Measure(o *hrv.Options) setting.List {
	by := func(method hrv.Method) (string, func() bool) {
		return "--spectrum " + string(method), func() bool { return o.Spectrum == method }
	}
	return setting.Grouped(setting.Measuring,
		preset(o), // first, so that the others change it
		band("vlf", &o.VLF), band("lf", &o.LF), band("hf", &o.HF),
		setting.Keyword("spectrum", &o.Spectrum, "the spectrum's `METHOD`: lomb, welch or burg"),
		setting.Number("welch-segment", &o.WelchSegment, "make Welch's segments `S` seconds long").Positive().OnlyWith(by(hrv.WelchMethod)),
		setting.Switch("plain-welch", &o.PlainWelch, "overlap Welch's segments by exactly half and drop the rest, as SciPy and Kubios do").OnlyWith(by(hrv.WelchMethod)),
		setting.Number("burg-order", &o.BurgOrder, "the order `N` of Burg's model").Positive().OnlyWith(by(hrv.BurgMethod)),
		setting.Number("detrend", &o.DetrendHz, "before spectra, remove what is slower than `HZ` by smoothness priors; 0.035 is usual").Or("none"),
		setting.Number("detrend-lambda", &o.DetrendLambda, "detrend as Kubios does, with lambda `L`, before the time-domain and nonlinear measures too; 500 is usual").Or("none"),
		setting.Number("dc-limit", &o.CapacityLimit, "the greatest change that counts towards deceleration and acceleration capacity, `PCT`").
			Positive().Or(strconv.Itoa(hrv.DefaultCapacityLimit)),
		setting.Number("entropy-tolerance", &o.EntropyTolerance, "the tolerance `R` of sample and approximate entropy, in standard deviations").Positive(),
		scales("dfa-short", &o.DFAShort, "alpha1"), scales("dfa-long", &o.DFALong, "alpha2"),
	)
}

// preset has no value of its own: it sets the others.
func preset(o *hrv.Options) setting.Setting {
	return setting.New("preset", "start from the usual settings of `NAME`: kubios", setting.IsText, func(text string) error {
		if !strings.EqualFold(text, "kubios") {
			return errors.New("is not a preset; there is only kubios")
		}
		*o = hrv.Kubios()
		return nil
	}, func() string { return "" }).Or("none")
}

func band(name string, b *hrv.Band) setting.Setting {
	return setting.New(name, "the "+strings.ToUpper(name)+" band, `LOW-HIGH` in Hz", setting.IsText, func(text string) error {
		var ok bool
		b.Low, b.High, ok = risingPair(text)
		if !ok {
			return errors.New("is not a band; write its edges in Hz, the lower first, like 0.04-0.15")
		}
		return nil
	}, func() string { return b.String() })
}

func scales(name string, s *hrv.Scales, of string) setting.Setting {
	return setting.New(name, "the box sizes of DFA "+of+", `LEAST-MOST` in beats", setting.IsText, func(text string) error {
		low, high, ok := risingPair(text)
		*s = (hrv.Scales{Least: int(low), Most: int(high)})
		if !ok || float64(s.Least) != low || float64(s.Most) != high {
			return errors.New("is not a range of box sizes; write whole numbers of beats, the lesser first, like 4-16")
		}
		return nil
	}, func() string { return s.String() })
}

// risingPair reads two numbers joined by a hyphen or a colon.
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

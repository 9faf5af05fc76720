package hrv

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/internal/suggest"
)

// Band is a range of frequencies, Hz.
type Band struct {
	Low  float64 `json:"low_hz"`
	High float64 `json:"high_hz"`
}

func (b Band) String() string { return fmt.Sprintf("%g-%g", b.Low, b.High) }

// around returns the band that reaches a share of hz to either side of it.
func around(hz, share float64) Band { return Band{hz * (1 - share), hz * (1 + share)} }

// The usual bands.
var (
	defaultVLF = Band{0.0033, 0.04}
	defaultLF  = Band{0.04, 0.15}
	defaultHF  = Band{0.15, 0.4}
)

// Method is a way to estimate a spectrum.
type Method string

// The spectral estimators.
const (
	LombScargle Method = "lomb"  // at the beats' own times
	WelchMethod Method = "welch" // averaged periodograms of the resampled series
	BurgMethod  Method = "burg"  // an autoregressive model of the resampled series
)

// Scales is a range of DFA box sizes in beats, ends included.
type Scales struct {
	Least int `json:"least"`
	Most  int `json:"most"`
}

func (s Scales) String() string { return fmt.Sprintf("%d-%d", s.Least, s.Most) }

// Options are the settings of Measure. A zero field means its default.
type Options struct {
	// Only names the measures wanted, and saves the work of the others. The default is StudyColumns.
	Only []string `json:"only,omitempty"`

	VLF Band `json:"vlf"` // 0.0033-0.04 Hz
	LF  Band `json:"lf"`  // 0.04-0.15 Hz
	HF  Band `json:"hf"`  // 0.15-0.4 Hz

	Spectrum     Method  `json:"spectrum"`        // LombScargle
	WelchSegment float64 `json:"welch_segment_s"` // 256 s
	BurgOrder    int     `json:"burg_order"`      // 16
	// PlainWelch follows SciPy and Kubios: segments overlap by exactly half, what is
	// left after the last is dropped, and the spline's low-pass stays in.
	PlainWelch bool `json:"plain_welch,omitempty"`
	// DetrendHz is the cutoff of smoothness-priors detrending, which only spectra undergo. The default is none.
	DetrendHz float64 `json:"detrend_hz"`
	// DetrendLambda detrends by smoothness priors at 4 Hz, as Kubios does: before the
	// time-domain and nonlinear measures too. The default is none.
	DetrendLambda float64 `json:"detrend_lambda,omitempty"`

	EntropyTolerance float64 `json:"entropy_tolerance_sd"` // 0.2 SDNN
	DFAShort         Scales  `json:"dfa_short"`            // 4-16
	DFALong          Scales  `json:"dfa_long"`             // 16-64

	// CapacityLimit is the greatest change, in percent, that is an anchor of
	// deceleration or acceleration capacity. Zero means DefaultCapacityLimit, and stays zero.
	CapacityLimit float64 `json:"capacity_limit_pct,omitempty"`

	// BreathHz is the declared rate of breathing, which the mean breath needs unless the series has Breath.
	BreathHz float64 `json:"-"`
	// RecordedBreath is what BreathError compares with.
	RecordedBreath Breath `json:"-"`
}

// DefaultCapacityLimit (%) is that of Bauer et al. (2006).
const DefaultCapacityLimit = 5

// kubiosLambda is the smoothing of Kubios's detrending, which cuts off at about 0.035 Hz.
const kubiosLambda = 500

// Kubios returns the usual settings of Kubios HRV Standard 3.
func Kubios() Options {
	return Options{
		VLF:           Band{0, 0.04},
		Spectrum:      WelchMethod,
		PlainWelch:    true,
		DetrendLambda: kubiosLambda,
		DFAShort:      Scales{4, 12},
		DFALong:       Scales{13, 64},
	}.WithDefaults()
}

// WithDefaults returns o with each setting that is zero, but Only, at its default.
func (o Options) WithDefaults() Options {
	o.VLF = cmp.Or(o.VLF, defaultVLF)
	o.LF = cmp.Or(o.LF, defaultLF)
	o.HF = cmp.Or(o.HF, defaultHF)
	o.Spectrum = cmp.Or(o.Spectrum, LombScargle)
	o.WelchSegment = cmp.Or(o.WelchSegment, 256)
	o.BurgOrder = cmp.Or(o.BurgOrder, 16)
	o.EntropyTolerance = cmp.Or(o.EntropyTolerance, 0.2)
	o.DFAShort = cmp.Or(o.DFAShort, Scales{4, 16})
	o.DFALong = cmp.Or(o.DFALong, Scales{16, 64})
	return o
}

// The limits of the settings. They catch slips such as a wrong unit, and bound the work.
const (
	maxBandHz      = 10    // above half the heart rate of a mouse
	leastBandWidth = 0.001 // Hz

	leastBox, mostBox             = 3, 1000   // beats; a line fits a box of two exactly
	longestWelchSegment           = 24 * 3600 // s
	leastBurgOrder, mostBurgOrder = 2, 100
	leastDetrendHz                = 0.001
	leastLambda, mostLambda       = 10, 100000
	mostEntropyTolerance          = 2 // standard deviations
)

// between reports whether x lies from low to high. NaN does not.
func between[T int | float64](x, low, high T) bool { return x >= low && x <= high }

// Check reports the first setting that cannot be used.
func (o Options) Check() error {
	o = o.WithDefaults()
	checks := []func(Options) error{
		Options.checkNames,
		Options.checkBands,
		Options.checkScales,
		Options.checkEstimator,
		Options.checkDetrending,
		Options.checkSingleMeasures,
	}
	for _, check := range checks {
		if err := check(o); err != nil {
			return err
		}
	}
	return nil
}

func (o Options) checkNames() error {
	for _, name := range o.Only {
		if _, ok := columnByName[name]; !ok {
			known := append(Sets(), Names(columns)...)
			return fmt.Errorf("there is no measure %q; %s", name, suggest.Hint(name, known))
		}
	}
	return nil
}

func (o Options) checkBands() error {
	bands := []struct {
		name string
		band Band
	}{{"VLF", o.VLF}, {"LF", o.LF}, {"HF", o.HF}}
	for _, b := range bands {
		usable := b.band.Low >= 0 && between(b.band.High, b.band.Low+leastBandWidth, maxBandHz)
		if !usable {
			return fmt.Errorf("the %s band %v must be at least %g Hz wide, within 0-%d Hz",
				b.name, b.band, leastBandWidth, maxBandHz)
		}
	}
	if o.VLF.High > o.LF.Low || o.LF.High > o.HF.Low {
		return fmt.Errorf(
			"the bands must rise without overlap, but are VLF %v, LF %v and HF %v Hz; set the neighbouring band too",
			o.VLF, o.LF, o.HF)
	}
	return nil
}

func (o Options) checkScales() error {
	for _, s := range [...]Scales{o.DFAShort, o.DFALong} {
		if s.Least < leastBox || s.Most <= s.Least || s.Most > mostBox {
			return fmt.Errorf("the DFA scales %v must rise, within %d-%d beats", s, leastBox, mostBox)
		}
	}
	return nil
}

func (o Options) checkEstimator() error {
	methods := []string{string(LombScargle), string(WelchMethod), string(BurgMethod)}
	twoCycles := 2 / o.LF.Low
	switch {
	case !slices.Contains(methods, string(o.Spectrum)):
		return fmt.Errorf("there is no spectrum %q; %s", o.Spectrum, suggest.Hint(string(o.Spectrum), methods))
	case o.Spectrum == WelchMethod && !between(o.WelchSegment, twoCycles, longestWelchSegment):
		return fmt.Errorf(
			"a Welch segment of %g s must hold two cycles of the LF band's lower edge (%g s), and at most a day",
			o.WelchSegment, twoCycles)
	case !between(o.BurgOrder, leastBurgOrder, mostBurgOrder):
		return fmt.Errorf("the Burg order %d must be %d to %d", o.BurgOrder, leastBurgOrder, mostBurgOrder)
	}
	return nil
}

func (o Options) checkDetrending() error {
	byCutoff := o.DetrendHz != 0
	byLambda := o.DetrendLambda != 0
	switch {
	case byCutoff && !between(o.DetrendHz, leastDetrendHz, o.LF.Low):
		return fmt.Errorf("the detrending cutoff %g Hz must lie between %g Hz and the LF band's lower edge, %g Hz",
			o.DetrendHz, leastDetrendHz, o.LF.Low)
	case byLambda && !between(o.DetrendLambda, leastLambda, mostLambda):
		return fmt.Errorf("the detrending lambda %g must be %d to %d; %d is usual",
			o.DetrendLambda, leastLambda, mostLambda, kubiosLambda)
	case byCutoff && byLambda:
		return errors.New("detrend by a cutoff or by a lambda, not by both; a preset's lambda is turned off with 0")
	}
	return nil
}

// checkSingleMeasures checks the settings that only one family reads.
func (o Options) checkSingleMeasures() error {
	switch {
	case !between(o.CapacityLimit, 0, 100):
		return fmt.Errorf("the limit of deceleration capacity, %g%%, must be above 0 and at most 100", o.CapacityLimit)
	case !between(o.BreathHz, 0, maxBandHz):
		return fmt.Errorf("the breathing rate %g Hz must be 0 to %d", o.BreathHz, maxBandHz)
	case !between(o.EntropyTolerance, 0, mostEntropyTolerance): // zero has become the default
		return fmt.Errorf("the entropy tolerance %g must be above 0 and at most %d standard deviations",
			o.EntropyTolerance, mostEntropyTolerance)
	}
	return nil
}

package hrv

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/hrvpipeline/hrv-pipeline/internal/suggest"
)

// Band is a range of frequencies, Hz.
type Band struct {
	Low  float64 `json:"low_hz"`
	High float64 `json:"high_hz"`
}

func (b Band) String() string { return fmt.Sprintf("%g-%g", b.Low, b.High) }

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

// Kubios returns the usual settings of Kubios HRV Standard 3.
func Kubios() Options {
	return Options{
		VLF: Band{0, 0.04}, Spectrum: WelchMethod, PlainWelch: true, DetrendLambda: 500, DFAShort: Scales{4, 12}, DFALong: Scales{13, 64},
	}.WithDefaults()
}

// WithDefaults returns o with each setting that is zero, but Only, at its default.
func (o Options) WithDefaults() Options {
	o.VLF = cmp.Or(o.VLF, Band{0.0033, 0.04})
	o.LF = cmp.Or(o.LF, Band{0.04, 0.15})
	o.HF = cmp.Or(o.HF, Band{0.15, 0.4})
	o.Spectrum = cmp.Or(o.Spectrum, LombScargle)
	o.WelchSegment = cmp.Or(o.WelchSegment, 256)
	o.BurgOrder = cmp.Or(o.BurgOrder, 16)
	o.EntropyTolerance = cmp.Or(o.EntropyTolerance, 0.2)
	o.DFAShort = cmp.Or(o.DFAShort, Scales{4, 16})
	o.DFALong = cmp.Or(o.DFALong, Scales{16, 64})
	return o
}

// maxBandHz is above half the heart rate of a mouse.
const maxBandHz = 10

// Check reports the first setting that cannot be used.
func (o Options) Check() error {
	o = o.WithDefaults()
	for _, name := range o.Only {
		if _, ok := columnByName[name]; !ok {
			return fmt.Errorf("there is no measure %q; %s", name, suggest.Hint(name, append(Sets(), Names(columns)...)))
		}
	}
	for i, b := range [...]Band{o.VLF, o.LF, o.HF} {
		if !(b.Low >= 0 && b.High >= b.Low+0.001 && b.High <= maxBandHz) {
			return fmt.Errorf("the %s band %v must be at least 0.001 Hz wide, within 0-%d Hz", [...]string{"VLF", "LF", "HF"}[i], b, maxBandHz)
		}
	}
	for _, s := range [...]Scales{o.DFAShort, o.DFALong} {
		if s.Least < 3 || s.Most <= s.Least || s.Most > 1000 {
			return fmt.Errorf("the DFA scales %v must rise, within 3-1000 beats", s)
		}
	}
	switch {
	case o.VLF.High > o.LF.Low || o.LF.High > o.HF.Low:
		return fmt.Errorf("the bands must rise without overlap, but are VLF %v, LF %v and HF %v Hz; set the neighbouring band too", o.VLF, o.LF, o.HF)
	case o.Spectrum != LombScargle && o.Spectrum != WelchMethod && o.Spectrum != BurgMethod:
		return fmt.Errorf("there is no spectrum %q; %s", o.Spectrum,
			suggest.Hint(string(o.Spectrum), []string{string(LombScargle), string(WelchMethod), string(BurgMethod)}))
	case !(o.WelchSegment >= 2/o.LF.Low && o.WelchSegment <= 86400) && o.Spectrum == WelchMethod:
		return fmt.Errorf("a Welch segment of %g s must hold two cycles of the LF band's lower edge (%g s), and at most a day", o.WelchSegment, 2/o.LF.Low)
	case o.BurgOrder < 2 || o.BurgOrder > 100:
		return fmt.Errorf("the Burg order %d must be 2 to 100", o.BurgOrder)
	case o.DetrendHz != 0 && !(o.DetrendHz >= 0.001 && o.DetrendHz <= o.LF.Low):
		return fmt.Errorf("the detrending cutoff %g Hz must lie between 0.001 Hz and the LF band's lower edge, %g Hz", o.DetrendHz, o.LF.Low)
	case o.DetrendLambda != 0 && !(o.DetrendLambda >= 10 && o.DetrendLambda <= 1e5):
		return fmt.Errorf("the detrending lambda %g must be 10 to 100000; 500 is usual", o.DetrendLambda)
	case o.DetrendLambda != 0 && o.DetrendHz != 0:
		return errors.New("detrend by a cutoff or by a lambda, not by both; a preset's lambda is turned off with 0")
	case !(o.CapacityLimit >= 0 && o.CapacityLimit <= 100):
		return fmt.Errorf("the limit of deceleration capacity, %g%%, must be above 0 and at most 100", o.CapacityLimit)
	case !(o.BreathHz >= 0 && o.BreathHz <= maxBandHz):
		return fmt.Errorf("the breathing rate %g Hz must be 0 to %d", o.BreathHz, maxBandHz)
	case !(o.EntropyTolerance > 0 && o.EntropyTolerance <= 2):
		return fmt.Errorf("the entropy tolerance %g must be above 0 and at most 2 standard deviations", o.EntropyTolerance)
	}
	return nil
}

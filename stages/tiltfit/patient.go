// Package tiltfit fits the head-up tilt model to one recording or to a cohort,
// and presents the fits.
package tiltfit

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/hrvpipeline/hrv-pipeline/data"
	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/models/tilt"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/cohort"
)

// Protocol is how a patient was tilted. NaN means not given.
type Protocol struct {
	Onset float64 // s, on the recording's own clock
	Ramp  float64 // s, until the table reaches its angle
	Angle float64 // degrees; the default is the model's amax
}

// NoProtocol gives nothing.
func NoProtocol() Protocol { return Protocol{math.NaN(), math.NaN(), math.NaN()} }

// TableProtocol returns what an entry's cohort table gives in the columns onset_s, ramp_s and angle_deg.
func TableProtocol(e data.Entry) (Protocol, error) {
	var faults error
	cell := func(names ...string) float64 {
		for _, name := range names {
			x, ok, err := e.Number(name)
			if faults = cmp.Or(faults, err); ok && err == nil {
				return x
			}
		}
		return math.NaN()
	}
	p := Protocol{cell("onset_s"), cell("ramp_s"), cell("angle_deg", "angle_degrees", "angle")}
	return p, faults
}

// or fills in from other what p does not give.
func (p Protocol) or(other Protocol) Protocol {
	either := func(a, b float64) float64 {
		if math.IsNaN(a) {
			return b
		}
		return a
	}
	return Protocol{either(p.Onset, other.Onset), either(p.Ramp, other.Ramp), either(p.Angle, other.Angle)}
}

// Settings say how recordings become patients.
type Settings struct {
	Input data.Options
	Clean hrv.CleanOptions
	// Protocol holds for whatever a cohort table does not give.
	Protocol Protocol
	// Beats is the number of intervals to fit; zero means tilt.PaperBeats.
	Beats int
	// Start holds the values of the parameters that are not fitted; nil means the defaults.
	Start models.Values
	// Model is fitted; nil means the built-in one, whose parameters any other must begin with.
	Model models.Fittable
}

// Patient is one tilt, ready to fit.
type Patient struct {
	Subject, Group, Path string
	Synthetic            bool
	Protocol             Protocol
	// Notes say what was inferred, and Warnings what limits the fit.
	Notes, Warnings []string

	model  models.Fittable
	obs    models.Observation
	offset float64 // of obs's time 0 on the recording's clock, s
}

// ErrNoProtocol is the error for a recording without an onset or a ramp.
var ErrNoProtocol = errors.New("the tilt's onset and ramp are needed, in seconds, from a cohort table's columns onset_s and ramp_s or from --onset and --ramp of `pipeline fit tilt`")

// Read reads and cleans an entry's recording, and cuts out the stretch to fit.
func Read(ctx context.Context, e data.Entry, s Settings) (Patient, error) {
	recording, err := cohort.Reader{Input: s.Input}.Read(ctx, e)
	if err != nil {
		return Patient{}, err
	}
	return s.patient(e, recording)
}

func (s Settings) patient(e data.Entry, recording data.Recording) (Patient, error) {
	protocol, err := TableProtocol(e)
	if err != nil {
		return Patient{}, err
	}
	if s.Protocol = protocol.or(s.Protocol); math.IsNaN(s.Protocol.Onset + s.Protocol.Ramp) {
		return Patient{}, ErrNoProtocol
	}
	p, err := NewPatient(e.Subject, recording, s)
	p.Group, p.Path = e.Group, e.Path
	return p, err
}

// NewPatient is Read for a recording that is already in memory.
func NewPatient(subject string, recording data.Recording, s Settings) (Patient, error) {
	p := Patient{Subject: subject, Synthetic: recording.Synthetic, Protocol: s.Protocol, Notes: slices.Clone(recording.Notes), model: s.Model}
	if p.model == nil {
		p.model = tilt.New()
	}
	spec := p.model.Spec()
	for i, want := range tilt.New().Spec().Params {
		if at, err := spec.Index(want.Name); err != nil || at != i {
			return p, fmt.Errorf("%s cannot be fitted to a tilt: its parameter %d must be %s", spec.Name, i+1, want.Name)
		}
	}
	start := slices.Clone(s.Start)
	if start == nil {
		start = spec.Defaults()
	}
	if err := spec.Check(start); err != nil {
		return p, err
	}
	if math.IsNaN(p.Protocol.Angle) {
		p.Protocol.Angle = value(start, "amax")
		p.Notes = append(p.Notes, fmt.Sprintf("the table's angle is taken to be %g degrees", p.Protocol.Angle))
	}
	if err := spec.Set(start, fmt.Sprint("ramp=", p.Protocol.Ramp), fmt.Sprint("amax=", p.Protocol.Angle)); err != nil {
		return p, err
	}
	series, _ := hrv.Clean(recording.Series, s.Clean)
	series.End = slices.Clone(series.End)
	floats.AddConst(recording.OriginS, series.End)

	wanted := cmp.Or(s.Beats, tilt.PaperBeats)
	var err error
	if p.obs, p.offset, err = tilt.Observe(series, p.Protocol.Onset, wanted, start); err != nil {
		return p, err
	}
	n, invalid := p.obs.Beats.Len(), p.obs.Beats.Invalid()
	if invalid > 0 {
		p.Notes = append(p.Notes, fmt.Sprintf("%d of the %d intervals are missing or flagged, and are not scored", invalid, n))
	}
	if n < wanted {
		p.warnf("The recording ends after %d of the %d intervals wanted.", n, wanted)
	}
	if supine := p.onset(); supine < shortSupine {
		p.warnf("The supine rate rests on only %.0f s of beats, and any error in it goes into the gains.", supine)
	}
	if after := p.obs.Length - p.onset() - p.Protocol.Ramp; after < shortTilt {
		p.warnf("The fitted intervals cover only %.0f s at the full angle; --beats takes more, if the recording has them.", max(after, 0))
	}
	return p, nil
}

// Stretches (s) below which a fit comes with a warning.
const shortSupine, shortTilt = 30, 20

func (p *Patient) warnf(format string, args ...any) {
	p.Warnings = append(p.Warnings, fmt.Sprintf(format, args...))
}

// value returns the named one of the model's values, or NaN if there are none.
func value(v models.Values, name string) float64 {
	i, err := tilt.New().Spec().Index(name)
	if err != nil || i >= len(v) {
		return math.NaN()
	}
	return v[i]
}

// onset is in the observation's time.
func (p Patient) onset() float64 { return value(p.obs.Start, "t0") }

// SupineRate is the heart rate before the onset, bpm.
func (p Patient) SupineRate() float64 { return 60 * value(p.obs.Start, "I0") }

// SDNN (ms) is that of all the fitted intervals, and so includes the tilt's own effect.
func (p Patient) SDNN() float64 { return sdnn(p.obs.Beats) }

// SupineSDNN (ms) is that of the fitted intervals before the onset.
func (p Patient) SupineSDNN() float64 { return sdnn(p.obs.Beats.Window(0, p.onset())) }

func sdnn(beats hrv.Series) float64 {
	if x, ok := hrv.Measure(beats, hrv.Options{Only: []string{hrv.SDNN}}).Get(hrv.SDNN); ok {
		return x
	}
	return math.NaN()
}

// ConstantError (bpm) is the error of a heart that stays at the supine rate.
func (p Patient) ConstantError() float64 {
	beats, rate, sum := p.obs.Beats, p.SupineRate(), 0.0
	for i, rr := range beats.RR {
		if beats.IsValid(i) {
			sum += math.Abs(60000/rr - rate)
		}
	}
	return sum / float64(beats.Len()-beats.Invalid())
}

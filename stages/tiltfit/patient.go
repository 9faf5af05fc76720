package tiltfit

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"sort"

	"gonum.org/v1/gonum/floats"

	"github.com/hrvpipeline/hrv-pipeline/data"
	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/models/tilt"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
	"github.com/hrvpipeline/hrv-pipeline/reports/tiltpage"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/cohort"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/stretch"
	"github.com/hrvpipeline/hrv-pipeline/stages/tiltfit/internal/plain"
)

// Settings say how recordings become patients.
type Settings struct {
	Input data.Options
	Clean hrv.CleanOptions
	// Protocol and Lowering hold for whatever a cohort table does not give. Lowering may be nil.
	Protocol Protocol
	Lowering *Lowering
	// Beats is the most intervals to fit; none after the lowering ever is. Zero means
	// all until the lowering or, if that is not known or Paper is set, tilt.PaperBeats.
	Beats int
	// Start holds the values of the parameters that are not fitted. Nil means
	// DefaultStart or, with Paper, the model's defaults.
	Start models.Values
	// Model is fitted; nil means the built-in one, whose parameters any other must begin with.
	Model models.Fittable
	// Paper fits as Le Rolle et al. do: six parameters of their model, by their evolutionary algorithm.
	Paper bool
	// Origin is the clock of a cohort table's start_s and end_s. The protocol's times are always on the file's own.
	Origin data.Origin
	Design Design
}

// Patient is one tilt, ready to fit.
type Patient struct {
	Subject, Group, Path string
	Condition            string // tells a subject's tilts apart
	Synthetic            bool
	Protocol             Protocol
	Lowering             Lowering
	// Notes say what was inferred, and Warnings what limits the fit.
	Notes, Warnings []string

	model    models.Fittable
	settings Settings
	obs      models.Observation // what is fitted
	offset   float64            // of obs's time 0 on the recording's clock, s
	// whole is the tilt as another one's fit predicts it: until the return has ended or, without a lowering, as obs.
	whole    plain.Tilt
	cautions []tiltpage.Caution

	input      results.Input   // without its keys, which are the exported fields
	stretch    stretch.Stretch // the fitted intervals
	diagnoses  []hrv.Warning   // of the file, its window and the stretch
	conditions []string        // the cohort's, in order
}

// Read reads and cleans an entry's recording, and cuts out the stretch to fit.
func Read(ctx context.Context, e data.Entry, s Settings) (Patient, error) {
	recording, err := cohort.Reader{Input: s.Input}.Read(ctx, e)
	if err != nil {
		return Patient{}, err
	}
	return s.patient(e, recording)
}

// ReadCohort reads every entry. One that cannot be used joins the cohort's refused ones.
func ReadCohort(ctx context.Context, c data.Cohort, s Settings) (patients []Patient, refused []data.Omitted, err error) {
	covariates, err := s.Design.check(c)
	if err != nil {
		return nil, nil, err
	}
	conditions := cohort.Ordered(c).Conditions
	toPatient := func(_ context.Context, i int, recording data.Recording) (Patient, error) {
		p, err := s.patient(c.Entries[i], recording)
		p.input.Covariates = covariates.Of(c.Entries[i])
		p.conditions = conditions
		return p, err
	}
	return cohort.Map(ctx, cohort.Reader{Input: s.Input}, c, toPatient)
}

func (s Settings) patient(e data.Entry, recording data.Recording) (Patient, error) {
	s, err := s.forEntry(e)
	if err != nil {
		return Patient{}, err
	}
	return newPatient(e, recording, s)
}

// NewPatient is Read for a recording that is already in memory.
func NewPatient(subject string, recording data.Recording, s Settings) (Patient, error) {
	return newPatient(data.Entry{Subject: subject}, recording, s)
}

// newPatient cleans the recording as every command does, cuts out the tilt, and diagnoses what is left.
func newPatient(e data.Entry, read data.Recording, s Settings) (Patient, error) {
	p := Patient{
		Subject:   e.Subject,
		Condition: e.Condition,
		Group:     e.Group,
		Path:      e.Path,
		Synthetic: read.Synthetic,
		Protocol:  s.Protocol,
		Lowering:  s.lowering(),
		Notes:     slices.Clone(read.Notes),
		model:     s.Model,
		settings:  s,
		input:     cohort.Input(e, read, nil),
	}
	if p.model == nil {
		p.model = tilt.New()
	}
	start, err := s.start(p.model.Spec())
	if err != nil {
		return p, err
	}
	if err := p.completeProtocol(value(start, "amax")); err != nil {
		return p, err
	}
	recording, err := stretch.Options{Origin: s.Origin, Clean: s.Clean}.Open(e, read)
	if err != nil {
		return p, err
	}
	if err := p.checkWindow(recording); err != nil {
		return p, err
	}
	window := recording.Clean(recording.Start, recording.End-recording.Start)
	series := shifted(window.Beats, recording.ToFileClock)

	wanted := s.Beats
	if wanted == 0 && (s.Paper || !p.Lowering.known()) {
		wanted = tilt.PaperBeats
	}
	first, err := p.cut(series, wanted, start)
	if err != nil {
		return p, err
	}
	p.diagnose(recording, fittedPart(window, first, p.obs.Beats.Len()))
	p.checkExtent(recording, wanted)
	return p, nil
}

// checkWindow reports a recording without beats, or a cohort table's window that leaves out the onset.
func (p Patient) checkWindow(r stretch.Recording) error {
	if r.Series.Len() == 0 {
		return errors.New("there are no beats to fit")
	}
	if err := r.CheckWindow(); err != nil {
		return err
	}
	from := r.Start + r.ToFileClock
	to := r.End + r.ToFileClock
	onset := p.Protocol.Onset
	onsetOutside := onset <= from || onset >= to
	if r.Windowed && onsetOutside {
		return fmt.Errorf("start_s and end_s leave the beats from %.1f to %.1f s on the file's own clock, "+
			"without the onset at %g s; widen that window, or empty its cells", from, to, onset)
	}
	return nil
}

// shifted returns the series with its times later by so many seconds.
func shifted(s hrv.Series, by float64) hrv.Series {
	s.End = slices.Clone(s.End)
	floats.AddConst(by, s.End)
	return s
}

// fittedPart returns n intervals of a cleaned window, from the first, which is valid.
func fittedPart(window stretch.Cleaned, first, n int) stretch.Cleaned {
	const rounding = 1e-6 // s
	beats := window.Beats
	start := beats.End[first] - beats.RR[first]/1000
	if first > 0 {
		start = beats.End[first-1]
	}
	return window.Part(start, beats.End[first+n-1]-start+rounding)
}

// returnSeconds is how long after the table is level the return is scored. It is a judgement.
const returnSeconds = 60

// cut takes the intervals to fit and to predict from a series on the file's clock, and returns
// the place of the first. It takes at most wanted intervals to fit or, if that is zero, all.
func (p *Patient) cut(series hrv.Series, wanted int, start models.Values) (first int, err error) {
	until := func(t float64) int {
		return sort.Search(series.Len(), func(i int) bool { return series.End[i] > t })
	}
	upright := series
	if p.Lowering.known() {
		upright = series.Slice(0, until(p.Lowering.Start))
	}
	if wanted == 0 {
		wanted = upright.Len()
	}
	set(start, "ramp", p.Protocol.Ramp)
	set(start, "amax", p.Protocol.Angle)
	p.obs, p.offset, err = tilt.Observe(upright, p.Protocol.Onset, wanted, start)
	if err != nil {
		return 0, err
	}
	// The first fitted interval is valid, so no other ends within half of it.
	first = until(p.offset + p.obs.Beats.End[0]/2)
	p.whole = plain.Tilt{
		Beats:    p.obs.Beats,
		Supine:   p.SupineRate(),
		Onset:    p.onset(),
		Up:       p.onset() + p.Protocol.Ramp,
		Lowering: math.Inf(1),
		Level:    math.Inf(1),
	}
	if p.Lowering.known() {
		p.whole.Lowering = p.Lowering.Start - p.offset
		p.whole.Level = p.whole.Lowering + p.Lowering.Ramp
		set(p.obs.Start, "t1", p.whole.Lowering)
		set(p.obs.Start, "ramp1", p.Lowering.Ramp)
		end := until(p.offset + p.whole.Level + returnSeconds)
		p.whole.Beats = shifted(series.Slice(first, end), -p.offset)
	}
	p.whole.Gravity = tilt.Gravity(p.obs.Start)
	return first, p.model.Spec().Check(p.obs.Start)
}

// scored is the part of the tilt that is fitted.
func (p Patient) scored() plain.Tilt {
	t := p.whole
	t.Beats = p.obs.Beats
	return t
}

// onset is in the observation's time.
func (p Patient) onset() float64 { return value(p.obs.Start, "t0") }

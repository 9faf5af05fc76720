package signalfit

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/data"
	"github.com/hrvpipeline/hrv-pipeline/models"
	cr "github.com/hrvpipeline/hrv-pipeline/models/cardiorespiratory"
	"github.com/hrvpipeline/hrv-pipeline/stages/ingest"
)

// The values of ReadOptions.Lung that are not files.
const (
	LungFormula = "formula" // the model's own, as `simulate` uses
	LungNone    = "none"    // no breathing
)

// ReadOptions override what Read would infer.
type ReadOptions struct {
	Table data.Options // of which Format, Sheet, Decimal and Encoding count, and for waves Channel, Detect, RateHz and Edits
	// A column is given by its heading, or by its number from 1.
	TimeColumn, PressureColumn, RateColumn, LungColumn string
	// Lung is LungFormula, LungNone, or a file for ReadLungVolume on the same clock.
	// The default is the table's own column; without one, it is the formula for a
	// table that starts from the model's history, and otherwise none.
	Lung    string
	History cr.History
}

// Recording is a table of signals, ready to fit.
type Recording struct {
	Path    string
	Signals models.Signals // in the model's units
	History cr.History     // never InferredHistory
	Lung    string         // where the lung volume comes from, in words
	Notes   []string       // what was inferred
	// Model is fitted; nil means the cardiorespiratory one. Any other is given the
	// signals as they are, and must simulate pressure and heart rate on their clock.
	Model models.Fittable
}

func openSheet(ctx context.Context, path string, o data.Options) (*sheet, error) {
	numbers, err := data.ReadNumbers(ctx, path, ingest.Options(o))
	return &sheet{Numbers: numbers, path: path, notes: numbers.Notes}, err
}

// ReadLungVolume reads a table of time and lung volume, for Run.Drive. Two columns
// need no headings. The notes say what was inferred.
func ReadLungVolume(ctx context.Context, path string) (drive models.Signals, notes []string, err error) {
	return readLung(ctx, path, "")
}

func readLung(ctx context.Context, path, column string) (drive models.Signals, notes []string, err error) {
	s, err := openSheet(ctx, path, data.Options{})
	if err != nil {
		return drive, nil, err
	}
	timeColumn := ""
	if headings := s.Headings(); len(headings) == 2 && headings[0]+headings[1] == "" {
		timeColumn = "1"
		column = cmp.Or(column, "2")
		s.notef("the columns are taken to be time and lung volume")
	}
	if timeColumn == "" && len(s.candidates(timeRole)) != 1 || column == "" && len(s.candidates(lungRole)) != 1 {
		return drive, nil, s.errorf("it needs one column of time and one of lung volume, headed like t_s and lung_volume_l")
	}
	if drive.T, err = s.times(timeColumn); err != nil {
		return drive, nil, err
	}
	volume, err := s.lung(column)
	drive.Columns = []models.Signal{{Name: cr.LungVolume, Values: volume}}
	return drive, s.notes, err
}

// Read reads a table of time, mean pressure, heart rate and, optionally, lung
// volume, or takes these from a record of ECG, pressure and breathing.
func Read(ctx context.Context, path string, o ReadOptions) (Recording, error) {
	var tableErr error
	if !o.Table.Detect && len(o.Table.Channel) == 0 {
		s, err := openSheet(ctx, path, o.Table)
		var r Recording
		tableErr = err
		if err == nil {
			r, tableErr = s.recording(ctx, o)
		}
		if tableErr == nil && o.Table.Edits != "" {
			return Recording{}, s.errorf("it is a table of signals and has no beats, so --edits does not apply")
		}
		if tableErr == nil || o.RateColumn != "" || path == data.StdinPath || err == nil && slices.ContainsFunc(s.Headings(), namesRate) {
			return r, tableErr
		}
	}
	o.Table.Detect = true // annotations hold no mean pressure
	beats, record, err := data.ReadSignals(ctx, path, o.Table)
	switch {
	case record != nil:
		return fromWaves(ctx, path, beats, record, o)
	case tableErr != nil && !errors.Is(err, data.ErrWaveform):
		err = tableErr
	case err == nil:
		err = &data.FileError{Path: path, Err: errors.New("it holds no waves, so --detect and --channel do not apply")}
	}
	return Recording{}, err
}

func namesRate(heading string) bool {
	_, ok := rateRole.match(heading)
	return ok
}

func (s *sheet) recording(ctx context.Context, o ReadOptions) (r Recording, err error) {
	r.Path = s.path
	if r.Signals.T, err = s.times(o.TimeColumn); err != nil {
		return r, err
	}
	pressure, err := s.vital(pressureRole, o.PressureColumn, 25, 250)
	if err != nil {
		return r, err
	}
	rate, err := s.vital(rateRole, o.RateColumn, 20.0/60, 4)
	if err != nil {
		return r, err
	}
	r.Signals.Columns = []models.Signal{{Name: cr.Pressure, Values: pressure}, {Name: cr.HeartRate, Values: rate}}
	r.History = o.History.Infer(r.Signals)
	if o.History == cr.InferredHistory && r.History == cr.ModelHistory {
		s.notef("the table begins as a simulation does, so the fit starts from the model's own history (--history recorded overrides this)")
	}
	if swing := beatSwing(r.Signals.T, pressure); swing > pulsatile {
		s.notef("pressure swings by %.0f mmHg within a beat or two, but the model is of mean pressure: give the mean of each beat, not the waveform", swing)
	}
	if o.Lung == "" && (o.LungColumn != "" || len(s.candidates(lungRole)) > 0) {
		volume, err := s.lung(o.LungColumn)
		if err != nil {
			return r, err
		}
		r.Signals.Columns, r.Lung = append(r.Signals.Columns, models.Signal{Name: cr.LungVolume, Values: volume}), "the table's own column"
	}
	r.Signals = s.thinned(r.Signals)
	if r.Lung == "" {
		if err := r.supplyLung(ctx, s, o); err != nil {
			return r, err
		}
	}
	s.noteUnused()
	r.Notes = s.notes
	return r, nil
}

// supplyLung gives breathing to a recording that does not use a column of its own.
func (r *Recording) supplyLung(ctx context.Context, s *sheet, o ReadOptions) error {
	if o.Lung == "" {
		o.Lung = LungFormula
		said := "the model's formula is used, as by simulate"
		if r.History != cr.ModelHistory {
			o.Lung = LungNone
			said = "breathing is left out, and k1 and k2 are not fitted"
		}
		s.notef("there is no column of lung volume, so %s (--lung-volume overrides this)", said)
	}
	switch o.Lung {
	case LungFormula:
		r.Lung = "the model's formula"
	case LungNone:
		r.Signals.Columns = append(r.Signals.Columns, models.Signal{Name: cr.LungVolume, Values: make([]float64, len(r.Signals.T))})
		r.Lung = "none"
	default:
		drive, notes, err := readLung(ctx, o.Lung, o.LungColumn)
		if err != nil {
			return err
		}
		if first, last := drive.T[0], drive.T[len(drive.T)-1]; last <= r.Signals.T[0] || first >= r.Signals.T[len(r.Signals.T)-1] {
			return fmt.Errorf("%s covers %g to %g s, none of which is in %s; the two must be on one clock", o.Lung, first, last, r.Path)
		}
		r.Signals = merged(r.Signals, s.thinned(drive))
		r.Lung = o.Lung
		for _, note := range notes {
			s.notef("%s: %s", o.Lung, note)
		}
	}
	return nil
}

// merged adds the drive's column to s. Each keeps its own times, and has NaN at
// the other's. Of the drive, only what lies from the start of s to just past its end is taken.
func merged(s, drive models.Signals) models.Signals {
	from, _ := slices.BinarySearch(drive.T, s.T[0])
	to, _ := slices.BinarySearch(drive.T, s.T[len(s.T)-1])
	to = min(to+1, len(drive.T))
	out := models.Signals{T: slices.Compact(slices.Sorted(slices.Values(slices.Concat(s.T, drive.T[from:to]))))}
	spread := func(name string, t, values []float64) {
		column := slices.Repeat([]float64{math.NaN()}, len(out.T))
		for i, x := range values {
			row, _ := slices.BinarySearch(out.T, t[i])
			column[row] = x
		}
		out.Columns = append(out.Columns, models.Signal{Name: name, Values: column})
	}
	for _, c := range s.Columns {
		spread(c.Name, s.T, c.Values)
	}
	spread(cr.LungVolume, drive.T[from:to], drive.Column(cr.LungVolume)[from:to])
	return out
}

package signalfit

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/data"
	"github.com/hrvpipeline/hrv-pipeline/internal/option"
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
	// Of Table, only Format, Sheet, Decimal and Encoding count, and for waves Channel, Detect, RateHz and Edits.
	Table data.Options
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

// readLung is ReadLungVolume with a choice of the column, which may be empty.
func readLung(ctx context.Context, path, column string) (drive models.Signals, notes []string, err error) {
	s, err := openSheet(ctx, path, data.Options{})
	if err != nil {
		return drive, nil, err
	}
	timeColumn := ""
	if slices.Equal(s.Headings(), []string{"", ""}) {
		timeColumn = "1"
		column = cmp.Or(column, "2")
		s.notef("the columns are taken to be time and lung volume")
	}
	hasTime := timeColumn != "" || len(s.candidates(timeRole)) == 1
	hasVolume := column != "" || len(s.candidates(lungRole)) == 1
	if !hasTime || !hasVolume {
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
	askedForWaves := o.Table.Detect || len(o.Table.Channel) > 0
	if !askedForWaves {
		r, isTable, err := readTable(ctx, path, o)
		if isTable {
			return r, err
		}
		tableErr = err
	}
	o.Table.Detect = true // since a record's annotations hold no mean pressure
	beats, record, err := data.ReadSignals(ctx, path, o.Table)
	switch {
	case record != nil:
		return fromWaves(ctx, path, beats, record, o)
	case tableErr != nil && !errors.Is(err, data.ErrWaveform):
		return Recording{}, tableErr // it holds no waves either, so its fault as a table is the one to mend
	case err != nil:
		return Recording{}, err
	}
	err = fmt.Errorf("it holds no waves, so %s and %s do not apply", option.Detect, option.Channel)
	return Recording{}, &data.FileError{Path: path, Err: err}
}

// readTable reads a table of signals. If that fails, isTable says whether
// the file was meant as one all the same, so that it is not to be tried as waves.
func readTable(ctx context.Context, path string, o ReadOptions) (r Recording, isTable bool, err error) {
	// Standard input cannot be read a second time.
	isTable = o.RateColumn != "" || path == data.StdinPath
	s, err := openSheet(ctx, path, o.Table)
	if err != nil {
		return r, isTable, err
	}
	r, err = s.recording(ctx, o)
	if err != nil {
		return r, isTable || slices.ContainsFunc(s.Headings(), namesRate), err
	}
	if o.Table.Edits != "" {
		return Recording{}, true, s.errorf("it is a table of signals and has no beats, so %s does not apply",
			option.Edits)
	}
	return r, true, nil
}

func namesRate(heading string) bool {
	_, ok := rateRole.match(heading)
	return ok
}

// recording takes the signals from the table's columns.
func (s *sheet) recording(ctx context.Context, o ReadOptions) (r Recording, err error) {
	r.Path = s.path
	if r.Signals.T, err = s.times(o.TimeColumn); err != nil {
		return r, err
	}
	pressure, err := s.vital(pressureRole, o.PressureColumn, plausiblePressure)
	if err != nil {
		return r, err
	}
	rate, err := s.vital(rateRole, o.RateColumn, plausibleRate)
	if err != nil {
		return r, err
	}
	r.Signals.Columns = []models.Signal{{Name: cr.Pressure, Values: pressure}, {Name: cr.HeartRate, Values: rate}}
	r.History = o.History.Infer(r.Signals)
	if o.History == cr.InferredHistory && r.History == cr.ModelHistory {
		s.notef("the table begins as a simulation does, so the fit starts from the model's own history (%s "+
			"overrides this)", option.History.With("recorded"))
	}
	if swing := beatSwing(r.Signals.T, pressure); swing > pulsatile {
		s.notef("pressure swings by %.0f mmHg within a beat or two, but the model is of mean pressure: "+
			"give the mean of each beat, not the waveform", swing)
	}
	hasLungColumn := o.LungColumn != "" || len(s.candidates(lungRole)) > 0
	if o.Lung == "" && hasLungColumn {
		volume, err := s.lung(o.LungColumn)
		if err != nil {
			return r, err
		}
		r.Signals.Columns = append(r.Signals.Columns, models.Signal{Name: cr.LungVolume, Values: volume})
		r.Lung = "the table's own column"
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
		consequence := "the model's formula is used, as by simulate"
		if r.History != cr.ModelHistory {
			o.Lung = LungNone
			consequence = "breathing is left out, and k1 and k2 are not fitted"
		}
		s.notef("there is no column of lung volume, so %s (%s overrides this)", consequence, option.LungVolume)
	}
	switch o.Lung {
	case LungFormula:
		r.Lung = "the model's formula"
	case LungNone:
		still := models.Signal{Name: cr.LungVolume, Values: make([]float64, len(r.Signals.T))}
		r.Signals.Columns = append(r.Signals.Columns, still)
		r.Lung = "none"
	default:
		return r.lungFromFile(ctx, s, o.Lung, o.LungColumn)
	}
	return nil
}

// lungFromFile merges in the lung volume of another file, and adds that file's notes to s.
func (r *Recording) lungFromFile(ctx context.Context, s *sheet, path, column string) error {
	drive, notes, err := readLung(ctx, path, column)
	if err != nil {
		return err
	}
	first := drive.T[0]
	last := drive.T[len(drive.T)-1]
	overlaps := last > r.Signals.T[0] && first < r.Signals.T[len(r.Signals.T)-1]
	if !overlaps {
		return fmt.Errorf("%s covers %g to %g s, none of which is in %s; the two must be on one clock",
			path, first, last, r.Path)
	}
	r.Signals = merged(r.Signals, s.thinned(drive))
	r.Lung = path
	for _, note := range notes {
		s.notef("%s: %s", path, note)
	}
	return nil
}

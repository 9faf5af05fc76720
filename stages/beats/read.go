package beats

import (
	"cmp"
	"context"
	"errors"
	"io/fs"
	"math"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/data"
	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/wave"
	"github.com/hrvpipeline/hrv-pipeline/reports/review"
	"github.com/hrvpipeline/hrv-pipeline/stages/ingest"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/stretch"
)

// Options say how a recording is read, and which stretch of it is listed.
type Options struct {
	Input data.Options
	Clean hrv.CleanOptions
	// Start and End (s) count from Origin. Zero means the recording's own start or end.
	Start, End float64
	Origin     data.Origin
	// Waves asks for the waves of an annotated record, and of one whose beats are refused.
	Waves bool
}

// Read reads an entry's recording, and keeps it as it was before its edits as well.
//
// If the detector doubts its own beats and o.Waves is set, the list holds those
// beats, so that they can be looked at, and its Refusal says why they are refused.
func Read(ctx context.Context, entry data.Entry, o Options) (List, error) {
	o.Input = ingest.Options(o.Input)
	editsPath := cmp.Or(entry.Edits, o.Input.Edits)
	// The edits are applied below, so that the recording is also kept without them.
	entry.Edits = ""
	o.Input.Edits = ""
	r := review.Recording{Name: review.Name(entry.Subject, entry.Condition), Clean: o.Clean}

	var err error
	r.Read, err = entry.Read(ctx, o.Input)
	r.Waves = r.Read.Signals()
	if err != nil {
		refusal, isRefusal := errors.AsType[*wave.Refusal](err)
		hasBeatsToShow := isRefusal && len(refusal.Record.Traces[0].Events) > 1
		if !o.Waves || !hasBeatsToShow {
			return List{}, err
		}
		r.Read = refusedBeats(refusal.Record)
		r.Waves = refusal.Record
		r.Refusal = err
		editsPath = "" // edits cannot make refused beats usable
	}
	r.Edited, err = edit(ctx, r.Read, editsPath)
	if err != nil {
		return List{}, err
	}
	if err := o.cut(entry, &r); err != nil {
		return List{}, &data.FileError{Path: entry.Path, Err: err}
	}
	r.Notes = slices.Clone(r.Edited.Notes)
	if o.Waves && r.Read.Format == data.WFDB {
		r.Waves, err = annotatedWaves(ctx, entry, o.Input)
		if err != nil {
			r.Notes = append(r.Notes, "the record's wave is not drawn: "+err.Error())
		}
	}
	return List{r}, ctx.Err()
}

// edit applies the edits in a file, if one is named.
func edit(ctx context.Context, read data.Recording, path string) (data.Recording, error) {
	if path == "" {
		return read, nil
	}
	edits, err := data.ReadEdits(ctx, path)
	if err != nil {
		return read, err
	}
	return edits.Apply(read)
}

// cut chooses the stretch as every other command does.
func (o Options) cut(entry data.Entry, r *review.Recording) error {
	shared := stretch.Options{Start: o.Start, End: o.End, Origin: o.Origin, Clean: o.Clean}
	opened, err := shared.Open(entry, r.Edited)
	if err != nil {
		return err
	}
	if err := opened.CheckWindow(); err != nil {
		return err
	}
	r.From = opened.Start + opened.ToFileClock
	r.To = opened.End + opened.ToFileClock
	r.Warnings = opened.Warnings
	// A stretch that reaches either end of the recording is left open there, so
	// that a first or last beat which an edit has removed is still shown.
	if r.From <= r.Edited.OriginS {
		r.From = math.Inf(-1)
	}
	lastBeat := opened.Series.End[opened.Series.Len()-1]
	if opened.End >= lastBeat {
		r.To = math.Inf(1)
	}
	if len(r.Beats()) < 2 {
		return errors.New("the stretch lies after the last beat, in a gap")
	}
	return nil
}

// refusedBeats makes a recording of the beats that were refused.
func refusedBeats(signals *wave.Record) data.Recording {
	events := signals.Traces[0].Events
	rr := make([]float64, len(events)-1)
	for i := range rr {
		rr[i] = 1000 * (events[i+1].T - events[i].T)
	}
	return data.Recording{Series: hrv.FromIntervals(rr), OriginS: events[0].T}
}

// annotatedWaves reads the signals beside a WFDB record's annotations. A record need not have any.
func annotatedWaves(ctx context.Context, entry data.Entry, o data.Options) (*wave.Record, error) {
	o.Detect = true
	o.Format = ""
	detected, err := entry.Read(ctx, o)
	if refusal, ok := errors.AsType[*wave.Refusal](err); ok {
		return refusal.Record, nil // only the waves are wanted, and not the detector's beats
	}
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	if file, ok := errors.AsType[*data.FileError](err); ok {
		err = file.Err
	}
	return detected.Signals(), err
}

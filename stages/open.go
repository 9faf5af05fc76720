package stages

import (
	"context"
	"encoding/json"

	"github.com/hrvpipeline/hrv-pipeline/reports/results"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/folder"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/store"
)

// Open reads a finished study from its run folder. Nothing is recomputed, and the
// recordings are not needed.
func Open(ctx context.Context, dir string) (study results.Study, err error) {
	return OpenOptions{}.Open(ctx, dir)
}

// OpenLastFinished is Open, except that while a newer run in the folder is unfinished it
// reads the study from before that, and reports it as superseded. A baseline is opened so.
func OpenLastFinished(ctx context.Context, dir string) (study results.Study, superseded bool, err error) {
	return OpenOptions{}.OpenLastFinished(ctx, dir)
}

// OpenOptions say how a finished study is read.
type OpenOptions struct {
	// Compact is for large cohorts. It packs the measures into a fifth of the memory, so read them with Get.
	Compact bool
}

// Open is the function [Open] with these options.
func (o OpenOptions) Open(ctx context.Context, dir string) (results.Study, error) {
	record, err := store.Finished(folder.Folder(dir))
	if err != nil {
		return results.Study{}, err
	}
	return o.open(ctx, dir, record)
}

// OpenLastFinished is the function [OpenLastFinished] with these options.
func (o OpenOptions) OpenLastFinished(ctx context.Context, dir string) (study results.Study, superseded bool, err error) {
	record, err := store.LastFinished(folder.Folder(dir))
	if err != nil {
		return study, false, err
	}
	study, err = o.open(ctx, dir, record)
	return study, record.Superseded(), err
}

func (o OpenOptions) open(ctx context.Context, dir string, record store.Record) (results.Study, error) {
	r := &run{
		Study:  Study{Workers: workersOrAll(0), Compact: o.Compact},
		folder: folder.Folder(dir),
		record: record,
	}
	return r.open(ctx)
}

// open reads the study that r.record names.
func (r *run) open(ctx context.Context) (study results.Study, err error) {
	o := store.RowOptions{Workers: r.Workers, Packed: r.Compact, Predictions: true}
	r.head, study, err = r.record.Open(ctx, r.folder, o)
	if err == nil {
		err = json.Unmarshal(r.record.Settings, &r.Settings)
	}
	return r.withStudyInfo(study), err
}

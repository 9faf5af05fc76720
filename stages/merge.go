package stages

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"

	"github.com/hrvpipeline/hrv-pipeline/internal/option"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/folder"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/store"
)

// MergeOptions say which shards to join, and where.
type MergeOptions struct {
	From []string // the shards' run folders
	Out  string   // may be one of From
	// Models holds any of the study's that are not built in, for the report's pressure traces.
	Models   []models.Resting
	Workers  int
	Progress *Progress
	Compact  bool // as in Study
}

// Merge joins the shards of a study and finishes it, with the tables of an
// undivided run. Its error names every missing, duplicate and mismatched shard.
func Merge(ctx context.Context, o MergeOptions) (Summary, error) {
	if len(o.From) == 0 || o.Out == "" {
		return Summary{}, &SettingsError{fmt.Errorf("merge needs the shards' folders, and %s", option.Out)}
	}
	r := &run{
		Study:  Study{Models: o.Models, Workers: workersOrAll(o.Workers), Progress: o.Progress, Compact: o.Compact},
		folder: folder.Folder(o.Out),
	}
	shards, err := r.findShards(o.From)
	if err != nil {
		// An earlier study in Out must not pass for this one. Shards that ran there have marked it already.
		shardsRanInOut := len(o.From) == 1 && store.SameFolder(folder.Folder(o.From[0]), r.folder)
		if !shardsRanInOut {
			err = errors.Join(err, MarkUnfinished(ctx, o.Out))
		}
		return Summary{}, err
	}
	lock, err := r.folder.LockWhole(ctx, r.begin)
	if err != nil {
		return Summary{}, withResumeAdvice(err)
	}
	defer lock.Release()
	r.head, err = shards.Join(ctx, r.folder, r.Workers, r.Progress)
	if err != nil {
		return Summary{}, withResumeAdvice(err)
	}
	return r.runStages(ctx,
		stage{r.writeBeatsAndFindRepeats, reportTime},
		stage{r.predictAndValidate, predictTime},
		stage{r.report, reportTime},
	)
}

// findShards also takes the study's record and settings from them.
func (r *run) findShards(dirs []string) (store.Shards, error) {
	shards, err := store.FindShards(dirs)
	if err != nil {
		return nil, err
	}
	r.record, err = shards.Record()
	if err != nil {
		return nil, err
	}
	return shards, json.Unmarshal(r.record.Settings, &r.Settings)
}

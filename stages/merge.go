package stages

import (
	"context"
	"encoding/json"
	"errors"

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
		return Summary{}, &SettingsError{errors.New("merge needs the shards' folders, and --out")}
	}
	r := &run{folder: folder.Folder(o.Out), Study: Study{Models: o.Models, Workers: workersOr(o.Workers), Progress: o.Progress, Compact: o.Compact}}
	shards, err := store.FindShards(o.From)
	if err == nil {
		r.record, err = shards.Record()
	}
	if err == nil {
		err = json.Unmarshal(r.record.Settings, &r.Settings)
	}
	if err != nil {
		// Shards in the folder itself have marked it as they began.
		if len(o.From) > 1 || !store.SameFolder(folder.Folder(o.From[0]), r.folder) {
			err = errors.Join(err, MarkUnfinished(ctx, o.Out))
		}
		return Summary{}, err
	}
	lock, err := r.folder.Lock(ctx, 0, 0, r.enter)
	if err != nil {
		return Summary{}, resumable(err)
	}
	defer lock.Release()
	if r.head, err = shards.Join(ctx, r.folder, r.Workers, r.Progress); err != nil {
		return Summary{}, resumable(err)
	}
	return r.through(ctx, stage{r.reportBeats, "validate_and_report"}, stage{r.validate, "predict"}, stage{r.report, "validate_and_report"})
}

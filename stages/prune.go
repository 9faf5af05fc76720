package stages

import (
	"context"

	"github.com/hrvpipeline/hrv-pipeline/internal/outdir"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/folder"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/store"
)

// PruneOptions steer Prune.
type PruneOptions struct {
	Workers  int
	Progress *Progress
}

// Pruned counts the Units that Prune removed, and their Bytes.
type Pruned = folder.Removed

// Prune removes the saved work that a folder's finished study does not use: that of
// earlier settings and builds, and of subjects who have left, with their beats.
func Prune(ctx context.Context, dir string, o PruneOptions) (Pruned, error) {
	f := folder.Folder(dir)
	if _, err := store.Finished(f); err != nil {
		return Pruned{}, err
	}
	lock, err := f.LockWhole(ctx, f.Sweep)
	if err != nil {
		return Pruned{}, err
	}
	defer lock.Release()
	if f.Has(outdir.AsideDir) {
		o.Progress.Warn(f.Path(outdir.AsideDir) + " is left as it is, and may hold tables of earlier studies")
	}
	return store.Prune(ctx, f, workersOrAll(o.Workers))
}

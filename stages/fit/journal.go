package fit

import (
	"bytes"
	"cmp"
	"context"
	"crypto/sha256"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"time"

	"github.com/hrvpipeline/hrv-pipeline/estimate"
	"github.com/hrvpipeline/hrv-pipeline/internal/atomicfile"
	"github.com/hrvpipeline/hrv-pipeline/internal/buildinfo"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/behaviour"
)

const defaultSaveEvery = 3 * time.Second

// openJournal starts the record of scores, if the caller wants checkpoints.
func (j *job) openJournal() {
	if j.Save == nil && len(j.Saved) == 0 && j.CheckpointDir == "" {
		return
	}
	identity := sha256.New()
	_, _ = fmt.Fprintf(identity, "%q %q %q %q %t %d %d %#v", j.spec.Name, j.Method, j.Free, j.Solver, j.FullRuns, j.Starts, j.MaxEvaluations, j.obs)
	if j.CheckpointDir != "" {
		path := filepath.Join(j.CheckpointDir, fmt.Sprintf("%x.checkpoint", identity.Sum(nil)[:16]))
		j.Saved, _ = os.ReadFile(path) // without it the fit starts afresh
		j.Save = func(checkpoint []byte) error { return atomicfile.Write(path, checkpoint) }
	}
	// A checkpoint opens with what made it. Most fits end before their first, and never need to know.
	madeBy := sync.OnceValue(func() []byte {
		return []byte(buildinfo.ID() + string(behaviour.Of(context.Background(), j.model)))
	})
	if save := j.Save; save != nil {
		j.Save = func(checkpoint []byte) error { return save(slices.Concat(madeBy(), checkpoint)) }
	}
	var scores []byte
	if len(j.Saved) > 0 && bytes.HasPrefix(j.Saved, madeBy()) {
		scores = j.Saved[len(madeBy()):]
	}
	j.journal, j.saved = estimate.OpenJournal(identity.Sum(nil), scores), time.Now()
}

// recorded returns the objective with its points counted, journalled and saved.
func (j *job) recorded(objective estimate.Objective) estimate.Objective {
	if j.journal != nil {
		objective = j.journal.Wrap(objective)
	}
	return func(ctx context.Context, points [][]float64) []estimate.Score {
		scores := objective(ctx, points)
		j.evaluations += len(points)
		if j.Progress != nil {
			j.Progress(costsOf(scores))
		}
		if j.Save != nil && time.Since(j.saved) >= cmp.Or(j.SaveEvery, defaultSaveEvery) {
			if err := j.checkpoint(); err != nil {
				j.Save = nil
				j.abort(err)
			}
		}
		return scores
	}
}

func (j *job) checkpoint() error {
	if j.Save == nil {
		return nil
	}
	err := j.Save(j.journal.Bytes())
	j.saved = time.Now()
	return err
}

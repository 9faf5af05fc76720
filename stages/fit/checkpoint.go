package fit

// Checkpoints.
//
// A fit is deterministic, so a checkpoint need not hold the state of any optimiser. It holds only a
// journal of the scores found so far. A resumed fit starts from the beginning, asks for the same
// points, and is answered from the journal until that runs out.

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
	identity := j.identity()
	if j.CheckpointDir != "" {
		path := filepath.Join(j.CheckpointDir, fmt.Sprintf("%x.checkpoint", identity[:16]))
		j.Saved, _ = os.ReadFile(path) // without it the fit starts afresh
		j.Save = func(checkpoint []byte) error { return atomicfile.Write(path, checkpoint) }
	}
	// A checkpoint opens with the build and the model that made it, since another's scores would be stale.
	// Finding those takes some runs, and most fits end before their first checkpoint, so it is put off.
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
	j.journal = estimate.OpenJournal(identity, scores)
	j.lastSaved = time.Now()
}

// identity is a hash of everything that decides which points the fit asks for.
func (j *job) identity() []byte {
	hash := sha256.New()
	_, _ = fmt.Fprintf(hash, "%q %q %q %q %t %d %d %#v",
		j.spec.Name, j.Method, j.Free, j.Solver, j.FullRuns, j.Starts, j.MaxEvaluations, j.obs)
	return hash.Sum(nil)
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
		j.checkpointIfDue()
		return scores
	}
}

// checkpointIfDue saves if enough time has passed, and ends the fit if that fails.
func (j *job) checkpointIfDue() {
	if j.Save == nil || time.Since(j.lastSaved) < cmp.Or(j.SaveEvery, defaultSaveEvery) {
		return
	}
	if err := j.checkpoint(); err != nil {
		j.Save = nil
		j.abort(err)
	}
}

func (j *job) checkpoint() error {
	if j.Save == nil {
		return nil
	}
	err := j.Save(j.journal.Bytes())
	j.lastSaved = time.Now()
	return err
}

package store

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"golang.org/x/sync/errgroup"

	"github.com/hrvpipeline/hrv-pipeline/reports/fitted"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/cohorttest"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/folder"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/protocol"
)

func TestATrialIsReusedResumedOrMadeAgain(t *testing.T) {
	f := folder.Folder(t.TempDir())
	ref := savePerson(t, f, "ann")
	run := func(job Job) (Work, error) {
		return MakeTrials(t.Context(), f, 1, []Ref{ref}, func(Subject) []Job { return []Job{job} }, func() {})
	}
	expectWork := func(what string, job Job, want Work) {
		t.Helper()
		work, err := run(job)
		cohorttest.Must(t, err)
		cohorttest.Equal(t, what, work, want)
	}
	withStatus := func(status string) Trial { return Trial{Arms: []Arm{{Arm: fitted.Arm{Status: status}}}} }

	job := jobOf("a", withStatus(protocol.Crashed))
	interrupted := job
	interrupted.Make = func(_ context.Context, _ []byte, save func([]byte) error) (Trial, error) {
		return Trial{}, errors.Join(save([]byte("half way")), errors.New("stopped"))
	}
	_, err := run(interrupted)
	cohorttest.Refuses(t, err, "stopped")
	resumed := job
	resumed.Make = func(ctx context.Context, checkpoint []byte, save func([]byte) error) (Trial, error) {
		cohorttest.Equal(t, "the checkpoint", string(checkpoint), "half way")
		return job.Make(ctx, checkpoint, save)
	}
	expectWork("after an interruption", resumed, Work{Computed: 1, Resumed: 1})

	good := jobOf("a", withStatus(results.OK))
	expectWork("after a crash", good, Work{Computed: 1})
	expectWork("after a success", good, Work{Reused: 1})

	packs, _ := filepath.Glob(f.Path("units/*/*.pack"))
	content, err := os.ReadFile(packs[0])
	cohorttest.Must(t, err)
	cohorttest.Must(t, os.WriteFile(packs[0], append(content, "torn"...), 0o666))
	expectWork("a new trial beside a torn one", jobOf("b", withStatus(results.OK)), Work{Computed: 1, Damaged: 1})
	expectWork("one after the pack is mended", jobOf("c", withStatus(results.OK)), Work{Computed: 1})
}

// lanes notes the size of each team that it is given.
type lanes struct{ sizes []int }

func (l *lanes) ShareLanes(ctx context.Context, tasks []func(context.Context)) {
	l.sizes = append(l.sizes, len(tasks))
	for _, task := range tasks {
		task(ctx)
	}
}

func TestJobsOfOneModelWorkInTeams(t *testing.T) {
	group, ctx := errgroup.WithContext(t.Context())
	group.SetLimit(1)
	all := teams{group: group, ctx: ctx, size: 3}
	var a, b lanes
	for i := range 7 {
		all.add(&a, func(context.Context) error { return nil })
		if i < 2 {
			all.add(&b, func(context.Context) error { return fmt.Errorf("fault %d", i) })
		}
	}
	all.startAll()
	cohorttest.Refuses(t, group.Wait(), "fault 0")
	cohorttest.Equal(t, "the teams", [][]int{a.sizes, b.sizes}, [][]int{{3, 3, 1}, {2}})

	sizes := []int{teamSize(1, 8), teamSize(12, 4), teamSize(3, 1), teamSize(500, 2)}
	cohorttest.Equal(t, "their sizes", sizes, []int{1, 6, 6, 20})
}

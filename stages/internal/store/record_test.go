package store

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"github.com/hrvpipeline/hrv-pipeline/internal/atomicfile"
	"github.com/hrvpipeline/hrv-pipeline/internal/expect"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
	"github.com/hrvpipeline/hrv-pipeline/reports/tablefile"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/cohorttest"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/folder"
)

func TestBeginningARunSetsTheFinishedRecordAside(t *testing.T) {
	f := folder.Folder(t.TempDir())
	r := NewRecord(Method{}, 1, false)
	r.Head = folder.KeyOf(1)
	r.Outputs = []string{"report.md"}
	r.Inputs = []inputRecord{{File: "of an earlier cohort"}}
	input := results.Input{Subject: "ann", File: "a.txt", SHA256: "abc", Status: "ok", Edits: results.Edits{File: "e.csv", SHA256: "def"}}
	cohorttest.Must(t, r.Finish(f, []results.Input{input}))
	cohorttest.Must(t, os.WriteFile(f.Path("report.md"), nil, 0o666))
	cohorttest.Equal(t, "a warning against itself", r.Replaces(f), "")
	other := r
	other.Build.ID, other.Build.Source, other.Models = "other", "other", []string{"m"}
	expect.Says(t, other.Replaces(f), fmt.Sprintf("it differs in the build (%s against %s), so its work is redone", other.Build, r.Build))
	other = r
	other.Cohort = Cohort{Subjects: 2, Digest: "x", Content: 5}
	expect.Omits(t, other.Replaces(f), "the content of recordings")

	cohorttest.Must(t, r.FailAtInput(f))
	now, err := Finished(f)
	cohorttest.Equal(t, "the present record", []any{errors.Is(err, ErrUnfinished), now.Head, len(now.Inputs), now.Outputs},
		[]any{true, "", 0, r.Outputs})
	last, err := LastFinished(f)
	cohorttest.Equal(t, "the earlier one", []any{err, last.Superseded(), last.Head, last.Inputs},
		[]any{nil, true, r.Head, []inputRecord{{"ann", "a.txt", "abc", "ok", "e.csv", "def"}}})
}

func TestALapIsChargedOnce(t *testing.T) {
	synctest.Test(t, func(t *testing.T) { // whose clock moves only by Sleep
		timings := Timings{}
		since := time.Now()
		for _, stage := range []string{"a", "b", "a"} {
			time.Sleep(1500400 * time.Microsecond)
			timings.Lap(stage, &since)
		}
		cohorttest.Equal(t, "the timings", timings, Timings{"a": 3, "b": 1.5})
	})
}

func TestOutputsAreKnownByTheRecordOrElseByTheirNames(t *testing.T) {
	f := folder.Folder(t.TempDir())
	outputs := []string{"figures/a.svg", "report.md", "subjects/ann.html", "tables/beats.csv", "tables/fits.parquet"}
	for _, name := range append([]string{"notes.txt"}, outputs...) {
		cohorttest.Must(t, atomicfile.Write(f.Path(name), nil))
	}
	known := func() []string {
		dir, err := Outputs(f)
		cohorttest.Must(t, err)
		return slices.Sorted(slices.Values(dir.Files))
	}
	cohorttest.Equal(t, "without a record", known(), outputs)

	f = folder.Folder(t.TempDir())
	cohorttest.Must(t, atomicfile.Write(f.Path("tables/beats.csv"), nil))
	cohorttest.Must(t, Record{}.save(f))
	cohorttest.Refuses(t, CheckOutputs(f, []tablefile.Format{tablefile.CSV}), "beats.csv")
	cohorttest.Must(t, CheckOutputs(f, []tablefile.Format{tablefile.Parquet}))
}

func TestPruningCountsWhatItRemoves(t *testing.T) {
	f := folder.Folder(t.TempDir())
	savePerson(t, f, "ann", 19) // an earlier recording: its subject goes, and its trial's key is used again
	savePerson(t, f, "left", 20, 30)
	ranking, lost := folder.KeyOf("ranking"), folder.KeyOf("lost")
	cohorttest.Must(t, folder.Save(f, ranking, 1))
	head := Head{Index: Index{Subjects: []Ref{savePerson(t, f, "ann", 21, 31)}, Rankings: []folder.Key{ranking, lost}}}
	key, err := head.Save(f)
	cohorttest.Must(t, err)
	record := NewRecord(Method{}, 1, false)
	record.Head, record.FormatVersion = key, 2
	cohorttest.Must(t, record.Finish(f, nil))

	removed, err := Prune(t.Context(), f, 1)
	cohorttest.Equal(t, "the units removed", []any{removed.Units, err}, []any{4, nil})
	cohorttest.Must(t, folder.Verify(f, ranking))
	record, err = Finished(f)
	cohorttest.Equal(t, "the format", []any{record.FormatVersion, err}, []any{folder.FormatVersion, nil})

	savePerson(t, f, "left", 20)
	cohorttest.Must(t, f.Delete(head.Parts[0]))
	removed, err = Prune(t.Context(), f, 1)
	cohorttest.Refuses(t, err, "is missing; repeat the command")
	cohorttest.Equal(t, "what a damaged study loses", removed, folder.Removed{})
}

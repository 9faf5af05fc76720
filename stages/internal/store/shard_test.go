package store

import (
	"bytes"
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/hrvpipeline/hrv-pipeline/data"
	"github.com/hrvpipeline/hrv-pipeline/internal/buildinfo"
	"github.com/hrvpipeline/hrv-pipeline/internal/expect"
	"github.com/hrvpipeline/hrv-pipeline/internal/progress"
	"github.com/hrvpipeline/hrv-pipeline/internal/provenance"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/reports/contrast"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/cohorttest"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/folder"
)

func TestShardsAreCountedFromOne(t *testing.T) {
	for text, want := range map[string]Shard{"1/1": {1, 1}, " 2 / 8 ": {2, 8}, "100000/100000": {100_000, 100_000}} {
		got, err := ParseShard(text)
		cohorttest.Equal(t, text, []any{got, err}, []any{want, nil})
	}
	for _, text := range []string{"", "2", "0/0", "0/2", "3/2", "x/2", "1/100001"} {
		_, err := ParseShard(text)
		cohorttest.Refuses(t, err, fmt.Sprintf("Shard=%q is not I/N with I from 1 to N and N at most 100000", text))
	}
	cohorttest.Refuses(t, Shard{3, 2}.Check(), `"3/2"`)
}

// finishedShardOf returns shard index of 3, of a study in which each shard has read content worth 1.
func finishedShardOf(index int, changes ...func(*shardRecord)) foundShard {
	record := shardRecord{
		Shard:   Shard{index, 3},
		Build:   buildinfo.Build{ID: "x", Source: "x", Platform: "amd64"},
		Method:  Method{Settings: json.RawMessage(`{"seed":7,"free":[]}`), Behaviour: map[string]folder.Key{"m": "k"}},
		Cohort:  Cohort{Subjects: 3, Content: 3, Paths: "here"},
		Timings: Timings{"ingest": float64(index)},
		Work:    Work{Computed: 4 * index, Reused: 3, Damaged: 2, Resumed: 1},
		Own:     1,
	}
	for _, change := range changes {
		change(&record)
	}
	return foundShard{record, folder.Folder(fmt.Sprint("dir", index))}
}

func TestWhatKeepsShardsFromBeingOneStudy(t *testing.T) {
	settings := func(text string) func(*shardRecord) {
		return func(r *shardRecord) { r.Settings = json.RawMessage(text) }
	}
	otherModel := func(r *shardRecord) { r.Behaviour = map[string]folder.Key{"m": "j"} }
	otherPlatform := func(r *shardRecord) { r.Build.Platform = "arm64" }
	otherBuild := func(r *shardRecord) { r.Build.ID, r.Build.Source = "y", "y" }
	elsewhere := func(r *shardRecord) { r.Cohort.Paths = "there" }
	otherContent := func(r *shardRecord) { r.Cohort.Content = 8 }
	ownFileChanged := func(r *shardRecord) { r.Own, r.Cohort.Content = 6, 8 }
	const mixed = "the files of their cohorts differ in content"
	for name, c := range map[string]struct {
		first foundShard
		want  string
	}{
		"all alike":                {finishedShardOf(1), ""},
		"an absent empty list":     {finishedShardOf(1, settings(`{"seed":7}`)), ""},
		"digits on arm64":          {finishedShardOf(1, otherModel, otherPlatform), ""},
		"a copy of the files":      {finishedShardOf(1, elsewhere), ""},
		"a file changed and rerun": {finishedShardOf(1, ownFileChanged), ""},
		"other settings": {finishedShardOf(1, settings(`{"fit":"none"}`)), `shard 1/3 in dir1 differs from shard 3/3 in dir3 ` +
			`in settings.fit ("none" against none); settings.seed (none against 7);`},
		"another model":            {finishedShardOf(1, otherModel), `model_fingerprints.m ("j" against "k")`},
		"another build":            {finishedShardOf(1, otherBuild), "shard 1/3 in dir1 differs from shard 3/3 in dir3 in the build"},
		"another division":         {finishedShardOf(1, func(r *shardRecord) { r.Shard.Count = 2 }), "the number of shards (2 against 3)"},
		"more subjects":            {finishedShardOf(1, func(r *shardRecord) { r.Cohort.Subjects = 4 }), "(4 subjects, digest  against 3 subjects"},
		"twice":                    {finishedShardOf(2), "shard 2/3 is in both dir2 and dir2; give only one\n  missing: shard 1/3; run each with Shard"},
		"other files elsewhere":    {finishedShardOf(1, otherContent, elsewhere), mixed},
		"a change that none reran": {finishedShardOf(1, ownFileChanged, func(r *shardRecord) { r.Own = 2 }), mixed},
	} {
		err := checkShards([]foundShard{c.first, finishedShardOf(2), finishedShardOf(3)})
		if c.want != "" {
			cohorttest.Refuses(t, err, c.want)
		} else if err != nil {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func TestTheRecordOfAMergeSumsTheShards(t *testing.T) {
	shards := Shards{finishedShardOf(1), finishedShardOf(2, func(r *shardRecord) { r.Own, r.Build.Platform = 5, "arm64" })}
	r, err := shards.Record()
	cohorttest.Must(t, err)
	cohorttest.Equal(t, "the record", []any{r.Seed, r.Shards, r.Build.ID, r.Cohort.Subjects, r.Cohort.Content, r.Work, r.Timings},
		[]any{7, 3, "x", 3, 6, Work{Computed: 12, Reused: 6, Damaged: 4, Resumed: 2}, Timings{"ingest": 3}})

	var said strings.Builder
	shards.warnOfBuilds(progress.New(&said, false))
	expect.Says(t, said.String(), "shards ran on amd64 and on arm64", "run by the build "+r.Build.String()+";")

	ann, bob := Index{Subjects: []Ref{{Subject: "ann"}}}, Index{Subjects: []Ref{{Subject: "bob"}}}
	_, err = shards.joinIndices([]Index{ann, bob})
	cohorttest.Refuses(t, err, "the shards hold 2 subjects of a cohort of 3")
	bob.Specs = []models.Spec{{Name: "m"}}
	_, err = shards.joinIndices([]Index{ann, bob})
	cohorttest.Refuses(t, err, "shard 2/3 in dir2 declares its models differently from shard 1/3 in dir1")

	ranked := Index{Subjects: []Ref{{Subject: "cy"}, {Subject: "ann"}, {Subject: "bob"}}, Rankings: []folder.Key{"k"}}
	whole, err := shards.joinIndices([]Index{{}, ranked})
	cohorttest.Equal(t, "the index beside an empty shard's",
		[]any{whole.Subjects[0].Subject, whole.Rankings, err}, []any{"ann", ranked.Rankings, nil})
}

func TestShardsProvenanceIsJoinedOnlyIfEachHasOne(t *testing.T) {
	omitted := func(r *shardRecord) {
		r.Cohort.Omitted = []results.Input{{File: "a", Status: "refused"}, {File: "b", Status: "skipped"}}
	}
	shards := Shards{finishedShardOf(1, omitted), finishedShardOf(2, omitted)}
	stale := []provenance.Omitted{{Path: "old"}}
	with := Index{Subjects: []Ref{{}}, Provenance: &provenance.Record{Refused: stale, Skipped: stale}}
	out := folder.Folder(t.TempDir())
	merged, err := shards.provenance(out, []Index{{}, with})
	cohorttest.Must(t, err)
	cohorttest.Equal(t, "the omitted", [][]provenance.Omitted{merged.Refused, merged.Skipped},
		[][]provenance.Omitted{{{Path: "a"}}, {{Path: "b"}}})
	merged, _ = shards.provenance(out, []Index{{Subjects: []Ref{{}}}, with})
	cohorttest.Equal(t, "the record where one lacks it", merged, nil)
}

func TestAFingerprintFollowsWhatAStudyReads(t *testing.T) {
	file := cohorttest.File(t, "a.txt", "1")
	entries := []data.Entry{
		{Subject: "ann", Condition: "rest", Path: file}, {Subject: "ann", Condition: "paced", Path: file}, {Subject: "bob", Path: file},
	}
	fingerprint := func(change func(*data.Entry, *Source)) (Cohort, Contents) {
		changed := slices.Clone(entries)
		sources := slices.Repeat([]Source{{Files: []string{file}}}, len(entries))
		change(&changed[2], &sources[2])
		return Fingerprint(changed, sources, nil)
	}
	base, contents := fingerprint(func(*data.Entry, *Source) {})
	cohorttest.Equal(t, "the sum of the shards' parts", contents.Of(entries[:2])+contents.Of(entries[2:]), base.Content)

	moveTo := func(path string) func(*data.Entry, *Source) {
		return func(e *data.Entry, s *Source) { e.Path, s.Files = path, []string{path} }
	}
	for name, c := range map[string]struct {
		change func(*data.Entry, *Source)
		want   []bool // whether Digest, Content and Paths change
	}{
		"the start":   {func(e *data.Entry, _ *Source) { e.StartS = 1 }, []bool{true, true, false}},
		"the end":     {func(e *data.Entry, _ *Source) { e.EndS = 1 }, []bool{true, true, false}},
		"a covariate": {func(_ *data.Entry, s *Source) { s.Covariates = []contrast.Covariate{{}} }, []bool{false, true, false}},
		"a copy":      {moveTo(cohorttest.File(t, "a.txt", "1")), []bool{false, false, true}},
		"other beats": {moveTo(cohorttest.File(t, "a.txt", "2")), []bool{false, true, true}},
	} {
		got, now := fingerprint(c.change)
		cohorttest.Equal(t, name, []bool{got.Digest != base.Digest, got.Content != base.Content, got.Paths != base.Paths}, c.want)
		cohorttest.Equal(t, "another subject's part", now["ann"], contents["ann"])
	}
}

func TestOnlyTheEndsOfALongFileAreDigested(t *testing.T) {
	// A budget of 20,000 bytes leaves a single file 10,000 at each end.
	digest := func(changedByte int) string {
		content := bytes.Repeat([]byte{'a'}, 49_999) // and a newline
		content[changedByte] = 'b'
		path := cohorttest.File(t, "long", string(content))
		digests, _ := digestFiles([]Source{{Files: []string{path}}}, 20_000)
		return string(digests[path])
	}
	middle := digest(25_000)
	for at, counts := range map[int]bool{0: true, 9_999: true, 10_000: false, 39_999: false, 40_000: true} {
		cohorttest.Equal(t, fmt.Sprint("byte ", at, " counts"), digest(at) != middle, counts)
	}
}

package store

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/internal/option"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/folder"
)

// foundShard is a finished shard, and the folder that holds it.
type foundShard struct {
	shardRecord
	folder folder.Folder
}

func (s foundShard) String() string { return fmt.Sprintf("shard %s in %s", s.Shard, s.folder) }

// findShards returns the finished shards in the folders, in order. It is an error if there are none.
func findShards(dirs []string) ([]foundShard, error) {
	var found []foundShard
	for _, dir := range dirs {
		shards, err := shardsIn(folder.Folder(dir))
		if err != nil {
			return nil, err
		}
		found = append(found, shards...)
	}
	if found == nil {
		return nil, fmt.Errorf("every shard is missing: none has finished in %s; run `pipeline run --shard I/N` for each",
			strings.Join(dirs, ", "))
	}
	slices.SortStableFunc(found, func(a, b foundShard) int { return cmp.Compare(a.Shard.Index, b.Shard.Index) })
	return found, nil
}

func shardsIn(f folder.Folder) (found []foundShard, err error) {
	if err := f.CheckReadable(); err != nil {
		return nil, err
	}
	shards, err := finishedShards(f)
	if err != nil {
		return nil, err
	}
	var latest Record
	if err := f.ReadJSON(folder.RecordName, &latest); err != nil {
		return nil, err
	}
	for _, shard := range shards {
		// Dividing a study anew sets the folder's earlier shards aside, however many of them there are.
		if latest.Shards != 0 && shard.Count != latest.Shards {
			continue
		}
		s := foundShard{folder: f}
		if err := f.ReadJSON(shard.fileName(), &s.shardRecord); err != nil {
			return nil, err
		}
		if s.Shard != shard {
			return nil, fmt.Errorf("%s describes shard %s; run shard %s again", f.Path(shard.fileName()), s.Shard, shard)
		}
		found = append(found, s)
	}
	return found, nil
}

// checkShards reports all that keeps the shards from being one whole study.
func checkShards(shards []foundShard) error {
	usual := commonest(shards)
	var problems []string
	seen := map[Shard]foundShard{}
	for _, s := range shards {
		if differences := s.differences(usual); differences != nil {
			// The majority may well be the earlier study, so neither side is called the wrong one.
			problems = append(problems, fmt.Sprintf(
				"mismatched: %s differs from %s in %s; run again the shards that are not as you now want the study",
				s, usual, strings.Join(differences, "; ")))
		}
		if other, ok := seen[s.Shard]; ok {
			problems = append(problems,
				fmt.Sprintf("duplicate: shard %s is in both %s and %s; give only one", s.Shard, other.folder, s.folder))
		}
		seen[s.Shard] = s
	}

	var missing []string
	for i := range usual.Shard.Count {
		shard := Shard{i + 1, usual.Shard.Count}
		if _, ok := seen[shard]; !ok {
			missing = append(missing, shard.String())
		}
	}
	if missing != nil {
		problems = append(problems,
			fmt.Sprintf("missing: shard %s; run each with %s, or submit again", strings.Join(missing, ", "), option.Shard))
	}
	if problems == nil {
		problems = mixedFiles(shards)
	}
	return notOneStudy(problems)
}

func notOneStudy(problems []string) error {
	if problems == nil {
		return nil
	}
	return fmt.Errorf("the shards do not make one study:\n  %s", strings.Join(problems, "\n  "))
}

// commonest returns a shard of the study that most of them belong to.
func commonest(shards []foundShard) (best foundShard) {
	votes := map[folder.Key]int{}
	most := 0
	for _, s := range shards {
		study := folder.KeyOf(s.identity()) + folder.Key(s.Build.ID)
		votes[study]++
		if votes[study] > most {
			best = s
			most = votes[study]
		}
	}
	return best
}

// mixedFiles names the shards that saw other recordings than the rest.
//
// Shards that saw the same content agree, wherever their copies of the files lie. They
// also agree if a file changed in its place and its own shard has run since. What the
// shards read of their own subjects then adds up to the cohort that the last of them saw.
func mixedFiles(shards []foundShard) (problems []string) {
	var read uint64
	for _, s := range shards {
		read += s.Own
	}
	at := slices.IndexFunc(shards, func(s foundShard) bool { return s.Cohort.Content == read })
	addsUp := at >= 0
	reference := shards[max(at, 0)]
	for _, s := range shards {
		sameContent := s.Cohort.Content == reference.Cohort.Content
		changedInPlace := addsUp && s.Cohort.Paths == reference.Cohort.Paths
		if !sameContent && !changedInPlace {
			problems = append(problems, fmt.Sprintf("mismatched: %s and %s have the same subjects, "+
				"but the files of their cohorts differ in content; run them again on one cohort", s, reference))
		}
	}
	return problems
}

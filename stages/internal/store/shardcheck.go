package store

import (
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/internal/words"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/folder"
)

// foundShard is a finished shard, and the folder that holds it.
type foundShard struct {
	shardRecord
	folder folder.Folder
}

func (s foundShard) String() string { return fmt.Sprintf("shard %s in %s", s.Shard, s.folder) }

func findShards(dirs []string) ([]foundShard, error) {
	var found []foundShard
	for _, dir := range dirs {
		f := folder.Folder(dir)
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
	}
	if found == nil {
		return nil, fmt.Errorf("every shard is missing: none has finished in %s; run `pipeline run --shard I/N` for each", strings.Join(dirs, ", "))
	}
	slices.SortStableFunc(found, func(a, b foundShard) int { return cmp.Compare(a.Shard.Index, b.Shard.Index) })
	return found, nil
}

// checkShards reports all that keeps the shards from being one whole study.
func checkShards(shards []foundShard) error {
	usual := commonest(shards)
	var problems, missing []string
	seen := map[Shard]foundShard{}
	for _, s := range shards {
		if differences := s.differences(usual); differences != nil {
			// The majority may well be the earlier study, so neither side is called the wrong one.
			problems = append(problems, fmt.Sprintf("mismatched: %s differs from %s in %s; run again the shards that are not as you now want the study",
				s, usual, strings.Join(differences, "; ")))
		}
		if other, ok := seen[s.Shard]; ok {
			problems = append(problems, fmt.Sprintf("duplicate: shard %s is in both %s and %s; give only one", s.Shard, other.folder, s.folder))
		}
		seen[s.Shard] = s
	}
	for i := range usual.Shard.Count {
		shard := Shard{i + 1, usual.Shard.Count}
		if _, ok := seen[shard]; !ok {
			missing = append(missing, shard.String())
		}
	}
	if missing != nil {
		problems = append(problems, "missing: shard "+strings.Join(missing, ", ")+"; run each with --shard, or submit again")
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
func commonest(shards []foundShard) foundShard {
	votes := map[folder.Key]int{}
	best, most := shards[0], 0
	for _, s := range shards {
		key := folder.KeyOf(s.identity()) + folder.Key(s.Build.ID)
		votes[key]++
		if votes[key] > most {
			best, most = s, votes[key]
		}
	}
	return best
}

// identity is what the shards of a study share, by dotted name.
func (s shardRecord) identity() map[string]string {
	id := s.flatten()
	id["the number of shards"] = fmt.Sprint(s.Shard.Count)
	id[theCohort] = s.Cohort.String()
	return id
}

const theCohort = "the cohort's subjects or files"

func (c Cohort) String() string {
	return fmt.Sprintf("%s, digest %.8s", words.Count(c.Subjects, "subject"), c.Digest)
}

// mixedFiles names the shards that saw other recordings. Copies elsewhere are the
// same recordings. A file may also have changed in its place, if its shard has run
// since: what the shards read then adds up to the cohort that the last of them saw.
func mixedFiles(shards []foundShard) (problems []string) {
	var read uint64
	for _, s := range shards {
		read += s.Own
	}
	at := slices.IndexFunc(shards, func(s foundShard) bool { return s.Cohort.Content == read })
	last := shards[max(at, 0)]
	for _, s := range shards {
		if s.Cohort.Content != last.Cohort.Content && (at < 0 || s.Cohort.Paths != last.Cohort.Paths) {
			problems = append(problems, fmt.Sprintf("mismatched: %s and %s have the same subjects, but the files of their cohorts differ in content; run them again on one cohort", s, last))
		}
	}
	return problems
}

func (s foundShard) differences(other foundShard) []string {
	if !s.Build.Same(other.Build) {
		return []string{fmt.Sprintf("the build (%s against %s)", s.Build, other.Build)}
	}
	mine := s.identity()
	theirs := other.identity()
	if s.Build.Platform != other.Build.Platform { // whose models differ in their digits
		for name := range s.Behaviour {
			theirs["model_fingerprints."+name] = mine["model_fingerprints."+name]
		}
	}
	return differences(mine, theirs)
}

func differences(mine, theirs map[string]string) (differences []string) {
	all := maps.Clone(mine)
	maps.Copy(all, theirs)
	for _, name := range slices.Sorted(maps.Keys(all)) {
		if mine[name] != theirs[name] {
			differences = append(differences, fmt.Sprintf("%s (%s against %s)", name, cmp.Or(mine[name], "none"), cmp.Or(theirs[name], "none")))
		}
	}
	return differences
}

// flatten returns each setting's JSON by its dotted name in run.json.
func (m Method) flatten() map[string]string {
	flat := map[string]string{}
	var walk func(name string, value json.RawMessage)
	walk = func(name string, value json.RawMessage) {
		var fields map[string]json.RawMessage
		if json.Unmarshal(value, &fields) != nil {
			flat[strings.TrimPrefix(name, ".")] = string(value)
		}
		for field, inner := range fields {
			walk(name+"."+field, inner)
		}
	}
	text, _ := json.Marshal(m) // checked settings hold no NaN
	walk("", text)
	maps.DeleteFunc(flat, func(_, value string) bool { return value == "[]" })
	return flat
}

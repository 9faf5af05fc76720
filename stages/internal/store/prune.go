package store

import (
	"cmp"
	"context"
	"slices"
	"sync"

	"github.com/hrvpipeline/hrv-pipeline/internal/parallel"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/folder"
)

// Prune removes every unit that the finished study does not use, and leaves the
// rest in this build's format. It removes nothing unless all those are whole.
func Prune(ctx context.Context, f folder.Folder, workers int) (removed folder.Removed, err error) {
	r, err := Finished(f)
	if err != nil {
		return removed, err
	}
	head, err := folder.Load[Head](f, r.Head)
	if err != nil {
		return removed, withRemedy(err)
	}
	single := slices.Concat([]folder.Key{r.Head}, head.Parts)
	used := map[string][]folder.Key{}
	var subjects []string
	for _, ref := range head.Index.Subjects {
		if used[ref.Subject] == nil {
			subjects = append(subjects, ref.Subject)
		}
		used[ref.Subject] = append(used[ref.Subject], ref.keys()...)
	}
	eachPack := func(do func(*folder.Pack, []folder.Key) error) error {
		return parallel.Each(ctx, workers, len(subjects), func(_ context.Context, i int) error {
			pack, err := f.Pack(subjects[i])
			if err != nil {
				return err
			}
			return do(pack, used[subjects[i]])
		})
	}
	if err := cmp.Or(folder.Verify(f, single...), eachPack(func(p *folder.Pack, keys []folder.Key) error { return p.CopyTo(f, keys...) })); err != nil {
		return removed, withRemedy(err)
	}
	// These only save time, and may be absent.
	spare := slices.Concat(head.Index.Rankings, shardIndices(f))
	single = append(single, slices.DeleteFunc(spare, func(key folder.Key) bool { return folder.Verify(f, key) != nil })...)
	for _, key := range single {
		if err := f.Migrate(key); err != nil {
			return removed, err
		}
	}
	r.Stamp = folder.NewStamp()
	if err := r.save(f); err != nil {
		return removed, err
	}
	var mu sync.Mutex
	if err := eachPack(func(p *folder.Pack, keys []folder.Key) error {
		gone, err := p.Keep(func(key folder.Key) bool { return slices.Contains(keys, key) })
		mu.Lock()
		defer mu.Unlock()
		removed.Add(gone)
		return err
	}); err != nil {
		return removed, err
	}
	gone, err := f.RemoveOthers(used, single)
	removed.Add(gone)
	return removed, err
}

func shardIndices(f folder.Folder) (keys []folder.Key) {
	shards, _ := findShards([]string{string(f)})
	for _, s := range shards {
		keys = append(keys, s.Index)
	}
	return keys
}

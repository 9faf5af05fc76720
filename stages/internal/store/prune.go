package store

import (
	"context"
	"maps"
	"slices"
	"sync"

	"github.com/hrvpipeline/hrv-pipeline/internal/parallel"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/folder"
)

// Prune removes every unit that the finished study does not use, and leaves the
// rest in this build's format. It removes nothing unless all those are whole.
func Prune(ctx context.Context, f folder.Folder, workers int) (folder.Removed, error) {
	record, err := Finished(f)
	if err != nil {
		return folder.Removed{}, err
	}
	head, err := folder.Load[Head](f, record.Head)
	if err != nil {
		return folder.Removed{}, withRemedy(err)
	}
	p := pruner{folder: f, workers: workers, bySubject: map[string][]folder.Key{}}
	for _, ref := range head.Index.Subjects {
		p.bySubject[ref.Subject] = append(p.bySubject[ref.Subject], ref.keys()...)
	}
	p.ofStudy = append([]folder.Key{record.Head}, head.Parts...)
	// These only save time, so they are kept where they are whole, and not missed otherwise.
	for _, key := range slices.Concat(head.Index.Rankings, shardIndices(f)) {
		if folder.Verify(f, key) == nil {
			p.ofStudy = append(p.ofStudy, key)
		}
	}

	if err := p.verifyAndMigrate(ctx); err != nil {
		return folder.Removed{}, withRemedy(err)
	}
	record.Stamp = folder.NewStamp()
	if err := record.save(f); err != nil {
		return folder.Removed{}, err
	}
	return p.removeOthers(ctx)
}

// pruner knows the units of a folder that are to be kept.
type pruner struct {
	folder    folder.Folder
	workers   int
	bySubject map[string][]folder.Key // those in packs
	ofStudy   []folder.Key            // those with a file of their own
}

// verifyAndMigrate sees that every kept unit is whole, and where this format keeps it.
func (p pruner) verifyAndMigrate(ctx context.Context) error {
	for _, key := range p.ofStudy {
		if err := p.folder.Migrate(key); err != nil {
			return err
		}
	}
	return p.eachPack(ctx, func(pack *folder.Pack, kept []folder.Key) error { return pack.CopyTo(p.folder, kept...) })
}

func (p pruner) removeOthers(ctx context.Context) (removed folder.Removed, err error) {
	var mu sync.Mutex
	err = p.eachPack(ctx, func(pack *folder.Pack, kept []folder.Key) error {
		gone, err := pack.Keep(func(key folder.Key) bool { return slices.Contains(kept, key) })
		mu.Lock()
		defer mu.Unlock()
		removed.Add(gone)
		return err
	})
	if err != nil {
		return removed, err
	}
	gone, err := p.folder.RemoveOthers(p.bySubject, p.ofStudy)
	removed.Add(gone)
	return removed, err
}

func (p pruner) eachPack(ctx context.Context, do func(pack *folder.Pack, kept []folder.Key) error) error {
	subjects := slices.Sorted(maps.Keys(p.bySubject))
	return parallel.Each(ctx, p.workers, len(subjects), func(_ context.Context, i int) error {
		pack, err := p.folder.Pack(subjects[i])
		if err != nil {
			return err
		}
		return do(pack, p.bySubject[subjects[i]])
	})
}

func shardIndices(f folder.Folder) (keys []folder.Key) {
	shards, _ := findShards([]string{string(f)}) // an undivided study has none
	for _, s := range shards {
		keys = append(keys, s.Index)
	}
	return keys
}

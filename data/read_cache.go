package data

import (
	"context"
	"encoding/json"
	"errors"
	"slices"
	"sync"
)

// A cohort table may name one file in many rows, a window each, and detecting a
// day's beats takes seconds. Such a file is read once, and is kept until each of
// its rows has had it.

// seriesLoader returns the series of a file.
type seriesLoader func(context.Context, Options) ([]fileSeries, error)

// mostCached is how many files are kept at a time. It bounds the memory when rows
// are passed over, as in a shard, or when a file's rows lie far apart.
const mostCached = 8

// fileCache has the files with rows that are still to be read, the oldest first.
type fileCache struct {
	sync.Mutex
	files []*cachedFile
}

// cachedFile is one reading of a file.
type cachedFile struct {
	path, options string
	rowsLeft      int // guarded by the cache's lock

	sync.Mutex // is held while the file is read
	done       bool
	series     []fileSeries
	err        error
}

// loaderOfPart returns a loader of the i-th of the count recordings in a file.
func (c *fileCache) loaderOfPart(path string, i, count int) seriesLoader {
	return func(ctx context.Context, o Options) ([]fileSeries, error) {
		all, err := c.take(path, o, count).read(ctx, o)
		if err != nil {
			return nil, err
		}
		if len(all) != count {
			return nil, errors.New("it has changed since its recordings were listed, or the options have")
		}
		return []fileSeries{all[i]}, nil
	}
}

// share lets the entries that name one file share a reading of it.
func (c *fileCache) share(entries []Entry) {
	rows := map[string]int{}
	for _, e := range entries {
		if e.fromMemory == nil {
			rows[e.Path]++
		}
	}
	for i, e := range entries {
		count := rows[e.Path]
		if count > 1 && e.fromMemory == nil {
			entries[i].fromMemory = func(ctx context.Context, o Options) ([]fileSeries, error) {
				return c.take(e.Path, o, count).read(ctx, o)
			}
		}
	}
}

// take returns the reading of a file for one of the rows that name it.
func (c *fileCache) take(path string, o Options, rows int) *cachedFile {
	options, _ := json.Marshal([]any{o, o.MinRR}) // it fails only for a NaN, which Validate refuses
	c.Lock()
	defer c.Unlock()
	at := slices.IndexFunc(c.files, func(f *cachedFile) bool { return f.path == path && f.options == string(options) })
	if at < 0 {
		if len(c.files) == mostCached {
			c.files = slices.Delete(c.files, 0, 1)
		}
		at = len(c.files)
		c.files = append(c.files, &cachedFile{path: path, options: string(options), rowsLeft: rows})
	}
	file := c.files[at]
	file.rowsLeft--
	if file.rowsLeft == 0 {
		c.files = slices.Delete(c.files, at, at+1)
	}
	return file
}

func (f *cachedFile) read(ctx context.Context, o Options) ([]fileSeries, error) {
	f.Lock()
	defer f.Unlock()
	if !f.done {
		f.series, f.err = readAllSeries(ctx, f.path, o)
		f.done = ctx.Err() == nil // a reading that was cancelled is tried again
	}
	return f.series, f.err
}

package data

import (
	"context"
	"encoding/json"
	"errors"
	"slices"
	"sync"
)

// A cohort table may name one file in many rows, a window each, and detecting a
// day's beats takes seconds. Such a file is read once, and kept until each of its
// rows has had it.

// mostKept is how many files are kept at a time. It bounds the memory when rows
// are passed over, as in a shard, or a file's rows lie far apart.
const mostKept = 8

// keptFiles are the files that have rows still to be read, the oldest first.
type keptFiles struct {
	sync.Mutex
	files []*keptFile
}

// keptFile is one reading of a file. Its lock is held while the file is read.
type keptFile struct {
	path, options string
	rowsLeft      int

	sync.Mutex
	done    bool
	members []member
	err     error
}

// series returns a reader of one of the recordings in a file that holds so many.
func (k *keptFiles) series(path string, i, count int) func(context.Context, Options) ([]member, error) {
	return func(ctx context.Context, o Options) ([]member, error) {
		members, err := k.take(path, o, count).read(ctx, o)
		if err != nil {
			return nil, err
		} else if len(members) != count {
			return nil, errors.New("it has changed since its recordings were listed, or the options have")
		}
		return members[i : i+1], nil
	}
}

// share lets the entries that name one file share a reading of it.
func (k *keptFiles) share(entries []Entry) {
	rows := map[string]int{}
	for _, e := range entries {
		if e.held == nil {
			rows[e.Path]++
		}
	}
	for i, e := range entries {
		if count := rows[e.Path]; count > 1 && e.held == nil {
			entries[i].held = func(ctx context.Context, o Options) ([]member, error) {
				return k.take(e.Path, o, count).read(ctx, o)
			}
		}
	}
}

// take returns the reading of a file that so many rows name, for one of them.
func (k *keptFiles) take(path string, o Options, rows int) *keptFile {
	options, _ := json.Marshal([]any{o, o.MinRR}) // it fails only for a NaN, which Validate refuses
	k.Lock()
	defer k.Unlock()
	at := slices.IndexFunc(k.files, func(f *keptFile) bool { return f.path == path && f.options == string(options) })
	if at < 0 {
		if len(k.files) == mostKept {
			k.files = slices.Delete(k.files, 0, 1)
		}
		at = len(k.files)
		k.files = append(k.files, &keptFile{path: path, options: string(options), rowsLeft: rows})
	}
	file := k.files[at]
	file.rowsLeft--
	if file.rowsLeft == 0 {
		k.files = slices.Delete(k.files, at, at+1)
	}
	return file
}

func (f *keptFile) read(ctx context.Context, o Options) ([]member, error) {
	f.Lock()
	defer f.Unlock()
	if !f.done {
		f.members, f.err = readMembers(ctx, f.path, o)
		f.done = ctx.Err() == nil
	}
	return f.members, f.err
}

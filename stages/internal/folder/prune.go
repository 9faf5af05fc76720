package folder

import (
	"errors"
	"io/fs"
	"os"
	"path"
	"strings"
)

// Removed counts what has been deleted.
type Removed struct {
	Units int
	Bytes int64
}

// Add joins other's counts to r's.
func (r *Removed) Add(other Removed) {
	r.Units += other.Units
	r.Bytes += other.Bytes
}

// RemoveOthers deletes all packs but the subjects', and all single units but the keys'. The
// subjects' units, given with them, and the keys' must be where this format keeps them.
// Their copies in the places of format 1 are deleted too, but have only moved, and do not count.
func (f Folder) RemoveOthers(subjects map[string][]Key, keys []Key) (removed Removed, err error) {
	kept := map[string]bool{}
	moved := map[Key]bool{}
	for subject, units := range subjects {
		kept[packFile(KeyOf(subject))] = true
		for _, key := range units {
			moved[key] = true
		}
	}
	for _, key := range keys {
		kept[key.file()] = true
		moved[key] = true
	}
	err = f.eachFile(func(name string, key Key) error {
		if kept[name] {
			return nil
		}
		if name == packFile(key) {
			pack := &Pack{folder: f, name: key}
			gone, err := pack.Keep(func(Key) bool { return false })
			removed.Add(gone)
			return err
		}
		info, err := os.Stat(f.Path(name))
		if err == nil && !moved[key] {
			removed.Add(Removed{Units: 1, Bytes: info.Size()})
		}
		return f.Remove(name)
	})
	return removed, err
}

// eachFile visits the packs and single units, and no file of the user's. It then
// drops the folders that are left empty.
func (f Folder) eachFile(do func(name string, key Key) error) error {
	dirs, err := os.ReadDir(f.Path(unitDir))
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	if err != nil {
		return err
	}
	for _, dir := range dirs {
		if !dir.IsDir() {
			continue
		}
		dirName := path.Join(unitDir, dir.Name())
		if err := f.eachFileIn(dirName, do); err != nil {
			return err
		}
		_ = os.Remove(f.Path(dirName)) // which fails unless it is empty
	}
	return nil
}

func (f Folder) eachFileIn(dirName string, do func(name string, key Key) error) error {
	entries, err := os.ReadDir(f.Path(dirName))
	if err != nil {
		return err
	}
	for _, e := range entries {
		name := path.Join(dirName, e.Name())
		stem, _, _ := strings.Cut(e.Name(), ".")
		key := Key(stem)
		isOurs := key.valid() && (name == key.file() || name == key.format1File() || name == packFile(key))
		if !isOurs {
			continue
		}
		if err := do(name, key); err != nil {
			return err
		}
	}
	return nil
}

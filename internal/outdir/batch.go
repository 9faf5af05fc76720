package outdir

import (
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"os"
	"path"
	"path/filepath"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/internal/atomicfile"
)

// AsideDir takes what would be replaced or removed, but is not as the command wrote it.
const AsideDir = "set-aside"

// Batch is new output. Each file waits in a hidden folder beside its place, and
// so on the same file system, until Commit.
type Batch struct {
	Dir     *Dir
	hidden  string
	folders map[string]bool
}

// Begin starts a batch. End it with Discard, after Commit or without.
func (d *Dir) Begin() *Batch { return &Batch{d, atomicfile.PartialName(), map[string]bool{}} }

// Folder returns where to write the files that are meant for a subfolder.
func (b *Batch) Folder(name string) string {
	b.folders[name] = true
	return b.Dir.file(path.Join(name, b.hidden))
}

func (b *Batch) waiting(name string) string {
	return filepath.Join(b.Folder(path.Dir(name)), path.Base(name))
}

// Write adds files, by their slash-separated names.
func (b *Batch) Write(files map[string][]byte) error {
	// A stop before Commit must leave a folder that is known as the command's.
	if _, err := os.Stat(b.Dir.file(manifestName)); err != nil {
		if err := b.Dir.save(); err != nil {
			return err
		}
	}
	for name, content := range files {
		if !filepath.IsLocal(name) {
			return fmt.Errorf("%q is not a name inside %s", name, b.Dir.path)
		}
		if err := atomicfile.Write(b.waiting(name), content); err != nil {
			return err
		}
	}
	return nil
}

// Discard drops what has not been committed. The batch may be nil.
func (b *Batch) Discard() {
	if b == nil {
		return
	}
	for name := range b.folders {
		_ = os.RemoveAll(b.Folder(name))
	}
}

// Commit says how a batch takes the place of the earlier output.
type Commit struct {
	Add   bool         // keep the earlier files that the batch lacks
	Ready func() error // if not nil, is called when only the renaming is left
	Warn  func(string)
}

// Commit puts the batch's files in place.
func (b *Batch) Commit(c Commit) error {
	d := b.Dir
	sums, err := b.sums()
	names := slices.Sorted(maps.Keys(sums))
	if err := errors.Join(err, d.CheckFree(names...)); err != nil {
		return err
	}
	going := slices.DeleteFunc(slices.Clone(d.Files), func(name string) bool { return c.Add && sums[name] == "" })
	changed := slices.DeleteFunc(slices.Clone(going), func(name string) bool { return d.losesNothing(name, sums[name]) })
	if c.Ready != nil {
		if err := c.Ready(); err != nil {
			return err
		}
	}
	if err := d.setAside(changed, c.Warn); err != nil {
		return err
	}
	// Old and new are both claimed first, so that a stop midway leaves nothing unowned.
	for _, name := range names {
		d.Sums[name] = append(d.Sums[name], sums[name])
	}
	d.Files = append(d.Files, names...)
	if err := d.save(); err != nil {
		return err
	}
	for _, name := range going {
		if sums[name] == "" {
			if err := os.Remove(d.file(name)); err != nil && !errors.Is(err, fs.ErrNotExist) {
				return err
			}
			delete(d.Sums, name)
			if folder := path.Dir(name); folder != "." && !b.folders[folder] {
				_ = rmdir(d.file(folder))
			}
		}
	}
	for _, name := range names {
		if err := os.Rename(b.waiting(name), d.file(name)); err != nil {
			return err
		}
		d.Sums[name] = []string{sums[name]}
	}
	if !c.Add {
		d.Files = names
	}
	return d.save()
}

// sums returns the SHA-256 of each waiting file.
func (b *Batch) sums() (map[string]string, error) {
	sums := map[string]string{}
	for folder := range b.folders {
		entries, err := os.ReadDir(b.Folder(folder))
		if err != nil && !errors.Is(err, fs.ErrNotExist) {
			return nil, err
		}
		for _, e := range entries {
			name := path.Join(folder, e.Name())
			if sums[name], err = SumOf(b.waiting(name)); err != nil {
				return nil, err
			}
		}
	}
	return sums, nil
}

// rmdir removes an empty folder, whose name may be a person's, but no link to one.
func rmdir(path string) error {
	if info, err := os.Lstat(path); err != nil || !info.IsDir() {
		return err
	}
	return os.Remove(path)
}

// SumOf returns the SHA-256 of a file, in hexadecimal.
func SumOf(path string) (string, error) {
	file, err := os.Open(path)
	if err != nil {
		return "", err
	}
	defer file.Close()
	h := sha256.New()
	_, err = io.Copy(h, file)
	return hex.EncodeToString(h.Sum(nil)), err
}

// losesNothing reports whether a file is as the command wrote it, or already has the sum of its new content.
func (d *Dir) losesNothing(name, newSum string) bool {
	sum, err := SumOf(d.file(name))
	if err != nil {
		return errors.Is(err, fs.ErrNotExist)
	}
	return sum == newSum || slices.Contains(d.Sums[name], sum)
}

func (d *Dir) setAside(names []string, warn func(string)) error {
	if len(names) == 0 {
		return nil
	}
	var aside string
	for n := 1; ; n++ {
		aside = d.file(fmt.Sprint(AsideDir, "/", n))
		if _, err := os.Lstat(aside); err != nil {
			break
		}
	}
	for _, name := range names {
		to := filepath.Join(aside, filepath.FromSlash(name))
		if err := errors.Join(os.MkdirAll(filepath.Dir(to), 0o777), os.Rename(d.file(name), to)); err != nil {
			return err
		}
	}
	which := names[0]
	if len(names) > 1 {
		which += fmt.Sprintf(" and %d more", len(names)-1)
	}
	warn(fmt.Sprintf("moved %s to %s, since they may hold changes of yours", which, aside))
	return nil
}

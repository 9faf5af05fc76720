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

// AsideDir takes the files that would be replaced or removed, but that have changed since the command wrote them.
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

// Commit puts the batch's files in place. It may be stopped at any point, and the
// manifest will still list every file of the command's that is in the folder.
func (b *Batch) Commit(c Commit) error {
	d := b.Dir
	sums, err := b.sums()
	names := slices.Sorted(maps.Keys(sums))
	if err := errors.Join(err, d.CheckFree(names...)); err != nil {
		return err
	}
	var obsolete, edited []string // among the earlier files
	for _, name := range d.Files {
		isReplaced := sums[name] != ""
		if !isReplaced && c.Add {
			continue
		}
		if !isReplaced {
			obsolete = append(obsolete, name)
		}
		if !d.losesNothing(name, sums[name]) {
			edited = append(edited, name)
		}
	}
	if c.Ready != nil {
		if err := c.Ready(); err != nil {
			return err
		}
	}
	if err := d.setAside(edited, c.Warn); err != nil {
		return err
	}

	// While files are renamed, the manifest lists both the old and the new.
	for _, name := range names {
		d.Sums[name] = append(d.Sums[name], sums[name])
	}
	d.Files = append(d.Files, names...)
	if err := d.save(); err != nil {
		return err
	}
	for _, name := range obsolete {
		if err := b.removeEarlier(name); err != nil {
			return err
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

// removeEarlier removes a file of the earlier output, and its folder if that is left empty.
func (b *Batch) removeEarlier(name string) error {
	d := b.Dir
	if err := os.Remove(d.file(name)); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	delete(d.Sums, name)
	if folder := path.Dir(name); folder != "." && !b.folders[folder] {
		_ = rmdir(d.file(folder))
	}
	return nil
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

// rmdir removes a folder if it is empty, since its name may be a person's. It leaves a link to a folder alone.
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
		if err := os.MkdirAll(filepath.Dir(to), 0o777); err != nil {
			return err
		}
		if err := os.Rename(d.file(name), to); err != nil {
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

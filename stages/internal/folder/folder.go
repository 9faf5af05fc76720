// Package folder keeps a run folder: who may write it, and its saved units of
// work. It knows files and checksums, not hearts.
//
//	run.json                the record of the run, which opens with a [Stamp]
//	.locks/                 who is writing (lock.go), also where files cannot be locked (lease.go)
//	units/XX/NAME.pack      all the units of one subject (pack.go)
//	units/study/KEY.unit    a unit that belongs to no subject (unit.go)
//
// A unit is any value that gob can encode. It is saved under a [Key], a hash of
// whatever it depends on (key.go), and with a checksum. So a unit that is damaged
// or half written is noticed, and costs only the work of making it again.
package folder

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/hrvpipeline/hrv-pipeline/internal/atomicfile"
	"github.com/hrvpipeline/hrv-pipeline/internal/option"
)

// FormatVersion is that of the folders that this build writes. Format 3 is laid out as format 2,
// but its fits also save the values that they held, which a reader of format 2 would take for fitted ones.
const FormatVersion = 3

// RecordName is the file that describes the run.
const RecordName = "run.json"

const product = "hrv-pipeline"

// Stamp opens run.json, and marks the folder as a run folder.
type Stamp struct {
	Product       string `json:"product"`
	FormatVersion int    `json:"format_version"`
}

// NewStamp returns the stamp of this build's folders.
func NewStamp() Stamp { return Stamp{product, FormatVersion} }

// Folder is the path of a run folder.
type Folder string

// Path returns the path of a file given by its slash-separated name in the folder.
func (f Folder) Path(name string) string {
	return filepath.Join(string(f), filepath.FromSlash(name))
}

// CheckReadable reports whether f is a run folder that this build can open.
func (f Folder) CheckReadable() error {
	var stamp Stamp
	err := f.ReadJSON(RecordName, &stamp)
	switch {
	case err != nil && !errors.Is(err, fs.ErrNotExist):
		return err
	case stamp.Product != product:
		return fmt.Errorf("%s is not a run folder: it has no %s written by `pipeline run`", f, RecordName)
	case stamp.FormatVersion > FormatVersion:
		return &newerError{f, stamp.FormatVersion}
	}
	return nil
}

type newerError struct {
	folder  Folder
	version int
}

func (e *newerError) Error() string {
	return fmt.Sprintf("%s has format version %d, and this build reads up to %d; use a newer pipeline",
		e.folder, e.version, FormatVersion)
}

// CheckWritable reports whether a run may write to f: it must be absent, empty
// or a run folder.
func (f Folder) CheckWritable() error {
	entries, err := os.ReadDir(string(f))
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	if err != nil {
		return fmt.Errorf("cannot use %s as the run folder: %w", f, err)
	}
	err = f.CheckReadable()
	_, isNewer := errors.AsType[*newerError](err)
	if err == nil || isNewer {
		return err
	}
	// The locks come first, so they also mark a folder whose run.json is lost or not yet written.
	if f.Has(gateLock) {
		return nil
	}
	for _, e := range entries {
		if e.Name() != lockDir && e.Name() != "lost+found" { // the latter is at the top of a new disk
			return fmt.Errorf("%s holds files that `pipeline run` did not write; give %s a new or empty folder", f, option.Out)
		}
	}
	return nil
}

// ReadJSON fills value from the named file.
func (f Folder) ReadJSON(name string, value any) error {
	text, err := os.ReadFile(f.Path(name))
	if err != nil {
		return err
	}
	if err := json.Unmarshal(text, value); err != nil {
		return fmt.Errorf("%s is damaged (%w); repeat the command that wrote it", f.Path(name), err)
	}
	return nil
}

// WriteJSON replaces the named file.
func (f Folder) WriteJSON(name string, value any) error {
	text, err := json.MarshalIndent(value, "", "  ")
	if err != nil {
		return err
	}
	return atomicfile.Write(f.Path(name), append(text, '\n'))
}

// Remove deletes the named files, where they exist and lie inside the folder.
func (f Folder) Remove(names ...string) error {
	for _, name := range names {
		if !filepath.IsLocal(name) {
			continue
		}
		if err := os.Remove(f.Path(name)); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return err
		}
	}
	return nil
}

// Sweep deletes the half-written files of killed runs. Only the holder of the
// whole folder may call it.
func (f Folder) Sweep() error {
	return filepath.WalkDir(string(f), func(path string, entry fs.DirEntry, err error) error {
		switch {
		case errors.Is(err, fs.ErrPermission): // such as lost+found
			return nil
		case path == f.Path(lockDir): // a lease may be half written, and live
			return fs.SkipDir
		case err != nil:
			return err
		case path == string(f) || !atomicfile.IsPartial(path):
			return nil
		}
		if err := os.RemoveAll(path); err != nil {
			return err
		}
		if entry.IsDir() {
			return fs.SkipDir
		}
		return nil
	})
}

// Has reports whether all the named files exist.
func (f Folder) Has(names ...string) bool {
	for _, name := range names {
		if _, err := os.Stat(f.Path(name)); err != nil {
			return false
		}
	}
	return true
}

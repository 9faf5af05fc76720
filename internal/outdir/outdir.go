// Package outdir writes a command's output folder. It never destroys a file that
// the command did not write, and keeps the earlier output until the new is whole.
//
// A hidden manifest in the folder lists the files that the command wrote, with their
// hashes. New output is gathered in a Batch, whose files wait in hidden folders, and
// Commit renames them into place. An earlier file whose hash has changed may hold the
// user's edits, so it is moved to the folder set-aside and not replaced.
package outdir

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/internal/atomicfile"
	"github.com/hrvpipeline/hrv-pipeline/internal/option"
)

const manifestName = ".pipeline-output.json"

type manifest struct {
	Command string   `json:"command"`
	About   string   `json:"about,omitempty"`
	Files   []string `json:"files"`
	// Sums holds the SHA-256 of each content that the command may have left in a
	// file. The first release kept none, so a file without an entry may have been edited.
	Sums map[string][]string `json:"sha256,omitempty"`
}

// Dir is a folder, and what a command has written there.
type Dir struct {
	path string
	manifest
}

// Open returns a folder that is absent, empty, or holds the command's earlier
// output, and that can be written. It leaves no trace: call it before long work.
func Open(path, command string) (*Dir, error) {
	entries, err := os.ReadDir(path)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("cannot use %s as the output folder: %w", path, err)
	}
	d, known := Load(path, command)
	holdsFiles := slices.ContainsFunc(entries, func(e fs.DirEntry) bool { return !atomicfile.IsPartial(e.Name()) })
	if holdsFiles && !known {
		return nil, fmt.Errorf("%s holds files that `pipeline %s` did not write; give %s a new or empty folder",
			path, command, option.Out)
	}
	if err := atomicfile.Probe(path); err != nil {
		return nil, fmt.Errorf("%w; give %s another folder", err, option.Out)
	}
	return d, nil
}

// Load is Open for a folder that the caller knows to be the command's. It reports
// whether the list of the earlier output was there.
func Load(path, command string) (d *Dir, known bool) {
	d = &Dir{path: path}
	text, err := os.ReadFile(d.file(manifestName))
	if err == nil {
		err = json.Unmarshal(text, &d.manifest)
	}
	known = err == nil && d.Command == command
	if !known {
		d.manifest = manifest{Command: command}
	}
	d.Files = slices.DeleteFunc(d.Files, func(name string) bool { return !filepath.IsLocal(name) })
	if d.Sums == nil {
		d.Sums = map[string][]string{}
	}
	return d, known
}

// Adopt counts files as earlier output. Since they may have been edited, they will be set aside and not destroyed.
func (d *Dir) Adopt(names []string) error {
	for _, name := range names {
		if filepath.IsLocal(name) {
			d.Files = append(d.Files, name)
		}
	}
	return d.save()
}

// CheckFree reports the first of the files that exists and is not the command's.
func (d *Dir) CheckFree(names ...string) error {
	for _, name := range names {
		if _, err := os.Lstat(d.file(name)); err == nil && !slices.Contains(d.Files, name) {
			return fmt.Errorf("%s was not written by `pipeline %s`, and is in the way; move or rename it", d.file(name), d.Command)
		}
	}
	return nil
}

func (d *Dir) file(name string) string { return filepath.Join(d.path, filepath.FromSlash(name)) }

func (d *Dir) save() error {
	d.Files = slices.Compact(slices.Sorted(slices.Values(d.Files)))
	text, err := json.Marshal(d.manifest)
	if err != nil {
		return err
	}
	return atomicfile.Write(d.file(manifestName), text)
}

package provenance

import (
	"cmp"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/internal/outdir"
)

// Stdin is the path of standard input, wherever the folder is.
const Stdin = "-"

// Relative spells a path from the record's folder, with slashes. One on another drive stays absolute.
func (r Record) Relative(path string) string {
	absolute, err := filepath.Abs(path)
	if err != nil || path == "" || path == Stdin {
		return path
	}
	relative, err := filepath.Rel(r.Folder, absolute)
	if err != nil {
		relative = absolute
	}
	return filepath.ToSlash(relative)
}

// FileAt hashes the file at path.
func (r Record) FileAt(path string) File {
	file := File{Path: r.Relative(path)}
	if info, err := os.Stat(path); err == nil && info.Mode().IsRegular() {
		file.SHA256, _ = outdir.SumOf(path) // its reader reports a fault
	}
	return file
}

// Locate finds one of the record's paths, given the folder in which the record now lies.
// A file may have moved with the folder, or have stayed while the folder moved.
// If it is in neither place, the answer is the first.
func (r Record) Locate(dir, path string) string {
	found, _ := r.search(dir, path)
	return cmp.Or(found, resolve(dir, path))
}

// search is Locate, but returns "" if the file is in neither place. It also
// reports whether the file stayed where it was while the folder moved.
func (r Record) search(dir, path string) (found string, stayed bool) {
	switch {
	case exists(resolve(dir, path)):
		return resolve(dir, path), false
	case exists(resolve(r.Folder, path)):
		return resolve(r.Folder, path), true
	}
	return "", false
}

// resolve joins one of a record's paths to the folder at which it starts.
func resolve(dir, path string) string {
	if path == "" || path == Stdin || filepath.IsAbs(path) {
		return path
	}
	return filepath.Join(dir, filepath.FromSlash(path))
}

// exists also accepts a WFDB record's name, which stands for files with an extension added.
func exists(path string) bool {
	for _, likely := range []string{path, path + ".hea"} {
		if _, err := os.Stat(likely); err == nil {
			return true
		}
	}
	siblings, _ := os.ReadDir(filepath.Dir(path))
	stem := filepath.Base(path) + "."
	return slices.ContainsFunc(siblings, func(e os.DirEntry) bool { return strings.HasPrefix(e.Name(), stem) })
}

// Merge joins the records of a study's shards, which lie in dirs, as the record of the folder out.
func Merge(out string, shards []Record, dirs []string) (merged Record, err error) {
	merged = shards[0]
	if merged.Folder, err = filepath.Abs(out); err != nil {
		return merged, err
	}
	merged.Recordings = nil
	merged.OtherInputs = nil
	for i, shard := range shards {
		// A merge needs no recording. One that is absent is taken to be where its shard read it.
		move := func(path string) string {
			found, _ := shard.search(dirs[i], path)
			return merged.Relative(cmp.Or(found, resolve(shard.Folder, path)))
		}
		for _, recording := range shard.Recordings {
			recording.Path = move(recording.Path)
			recording.Files = movedFiles(recording.Files, move)
			if recording.Edits.Path != "" {
				recording.Edits.Path = move(recording.Edits.Path)
			}
			merged.Recordings = append(merged.Recordings, recording)
		}
		if i == 0 {
			merged.OtherInputs = movedFiles(shard.OtherInputs, move)
			merged.Study = shard.Study.moved(move)
		}
	}
	// A subject's conditions are in one shard, and in order.
	slices.SortStableFunc(merged.Recordings, func(a, b Recording) int { return strings.Compare(a.Subject, b.Subject) })
	return merged, nil
}

func movedFiles(files []File, move func(string) string) (moved []File) {
	for _, file := range files {
		moved = append(moved, File{move(file.Path), file.SHA256})
	}
	return moved
}

// Changed lists the recordings' files that can be found from dir, and are not as they were read.
func (r Record) Changed(dir string) (paths []string) {
	seen := map[string]bool{}
	for _, recording := range r.Recordings {
		for _, file := range recording.allFiles() {
			found, _ := r.search(dir, file.Path)
			if found != "" && !seen[found] && r.FileAt(found).SHA256 != file.SHA256 {
				paths = append(paths, found)
			}
			seen[found] = true
		}
	}
	return paths
}

func (r Recording) allFiles() []File {
	if r.Edits.Path == "" {
		return r.Files
	}
	return append(slices.Clip(r.Files), r.Edits)
}

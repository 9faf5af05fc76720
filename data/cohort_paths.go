package data

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
)

// fileFinder resolves the paths in a cohort table, which may have been written on
// another system: with backslashes, in another letter case, or with a drive.
type fileFinder struct {
	root      string                         // the table's folder
	listings  map[string]map[string][]string // the real names in each folder, by their folded form
	relocated int                            // how many absolute paths were found under root instead
}

func newFileFinder(root string) *fileFinder {
	return &fileFinder{root: root, listings: map[string]map[string][]string{}}
}

// windowsRoot matches a drive or a network share, once its backslashes are slashes.
var windowsRoot = regexp.MustCompile(`^([A-Za-z]:|//)`)

// find returns the path of the file or WFDB record that a cell names.
func (f *fileFinder) find(typed string) (string, error) {
	if path, ok := f.asTyped(typed); ok {
		return path, nil
	}
	slashed := strings.ReplaceAll(typed, `\`, "/")
	parts := strings.Split(slashed, "/")
	if windowsRoot.MatchString(slashed) {
		// The longest end of the path that exists is the likeliest to be the same file.
		for start := 1; start < len(parts); start++ {
			if path, ok := f.follow(f.root, parts[start:]); ok {
				f.relocated++
				return path, nil
			}
		}
		return "", fmt.Errorf("there is no file %q, nor its end under the table's folder", typed)
	}
	root := f.root
	if strings.HasPrefix(slashed, "/") {
		root = "/"
	}
	if path, ok := f.follow(root, parts); ok {
		return path, nil
	}
	return "", fmt.Errorf("there is no file %q; a path is relative to the table's folder", typed)
}

// asTyped tries a path by the rules of this system.
func (f *fileFinder) asTyped(path string) (string, bool) {
	if !filepath.IsAbs(path) {
		path = filepath.Join(f.root, path)
	}
	// Join drops a leading "./", without which a file named "-" would be standard input.
	if path == StdinPath {
		path = "./" + path
	}
	if exists(path) {
		return path, true
	}
	_, isRecord := recordOf(path)
	return path, isRecord
}

// follow goes from dir through the parts of a path. A part may differ in letter case, if only one name matches it.
func (f *fileFinder) follow(dir string, parts []string) (string, bool) {
	for i, part := range parts {
		if !exists(filepath.Join(dir, part)) {
			matches := f.listing(dir)[folded(part)]
			isLast := i == len(parts)-1
			if len(matches) == 0 && isLast {
				matches = f.listing(dir)[folded(part)+".hea"]
			}
			if len(matches) != 1 {
				return "", false
			}
			part = matches[0]
		}
		dir = filepath.Join(dir, part)
	}
	return dir, true
}

func (f *fileFinder) listing(dir string) map[string][]string {
	if names, ok := f.listings[dir]; ok {
		return names
	}
	names := map[string][]string{}
	items, _ := os.ReadDir(dir) // what cannot be listed holds no match
	for _, item := range items {
		key := folded(item.Name())
		names[key] = append(names[key], item.Name())
	}
	f.listings[dir] = names
	return names
}

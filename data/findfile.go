package data

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"golang.org/x/text/unicode/norm"
)

// fileFinder resolves the paths of a table that may have been written on
// another system: with backslashes, in another letter case, or with a drive.
type fileFinder struct {
	root     string
	listings map[string]map[string][]string // folder, folded name: real names
	moved    int                            // absolute paths found under root instead
}

func newFileFinder(root string) *fileFinder {
	return &fileFinder{root: root, listings: map[string]map[string][]string{}}
}

var windowsRoot = regexp.MustCompile(`^([A-Za-z]:|//)`)

func (f *fileFinder) find(typed string) (string, error) {
	native := typed
	if !filepath.IsAbs(native) {
		// Join drops a leading "./", without which "-" would be standard input.
		native = filepath.Join(f.root, native)
		if native == StdinPath {
			native = "./" + native
		}
	}
	if _, err := os.Stat(native); err == nil {
		return native, nil
	}
	if _, ok := recordOf(native); ok {
		return native, nil
	}
	slashed := strings.ReplaceAll(typed, `\`, "/")
	parts := strings.Split(slashed, "/")
	if !windowsRoot.MatchString(slashed) {
		root := f.root
		if strings.HasPrefix(slashed, "/") {
			root = "/"
		}
		if path, ok := f.under(root, parts); ok {
			return path, nil
		}
		return "", fmt.Errorf("there is no file %q; a path is relative to the table's folder", typed)
	}
	// The longest end of the path that exists is the likeliest to be the same file.
	for start := 1; start < len(parts); start++ {
		if path, ok := f.under(f.root, parts[start:]); ok {
			f.moved++
			return path, nil
		}
	}
	return "", fmt.Errorf("there is no file %q, nor its end under the table's folder", typed)
}

// under follows parts from dir, each in any case if only one name matches.
func (f *fileFinder) under(dir string, parts []string) (string, bool) {
	for i, part := range parts {
		path := filepath.Join(dir, part)
		if _, err := os.Stat(path); err != nil {
			matches := f.listing(dir)[folded(part)]
			if len(matches) == 0 && i == len(parts)-1 {
				matches = f.listing(dir)[folded(part)+".hea"]
			}
			if len(matches) != 1 {
				return "", false
			}
			path = filepath.Join(dir, matches[0])
		}
		dir = path
	}
	return dir, true
}

func (f *fileFinder) listing(dir string) map[string][]string {
	names, ok := f.listings[dir]
	if !ok {
		names = map[string][]string{}
		items, _ := os.ReadDir(dir) // what cannot be listed holds no match
		for _, item := range items {
			names[folded(item.Name())] = append(names[folded(item.Name())], item.Name())
		}
		f.listings[dir] = names
	}
	return names
}

func folded(name string) string { return strings.ToLower(norm.NFKC.String(name)) }

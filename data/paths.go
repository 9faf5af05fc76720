package data

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
)

// displayPath is a path as a message names it.
func displayPath(path string) string {
	if path == StdinPath {
		return "standard input"
	}
	return path
}

// isFile reports whether path is a regular file, and not a folder or a pipe.
func isFile(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.Mode().IsRegular()
}

// exists reports whether there is anything at path.
func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}

// hasExtension takes the extension with its dot, and ignores letter case.
func hasExtension(path, extension string) bool {
	return strings.EqualFold(filepath.Ext(path), extension)
}

func withoutExtension(path string) string { return strings.TrimSuffix(path, filepath.Ext(path)) }

func withoutGzip(path string) string {
	if hasExtension(path, ".gz") {
		return withoutExtension(path)
	}
	return path
}

// stemOf is a path without its extension, and without a ".gz" after that.
func stemOf(path string) string { return withoutExtension(withoutGzip(path)) }

// withoutPath drops the system's repetition of a path that the message already has.
func withoutPath(err error) error {
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		return pathErr.Err
	}
	return err
}

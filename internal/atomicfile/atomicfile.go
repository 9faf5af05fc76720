// Package atomicfile writes files that are either whole or absent, whenever the
// process or the machine stops. A file is written under a temporary name in its
// own folder, synced, and then renamed.
package atomicfile

import (
	"cmp"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
)

const tempPrefix = ".partial-"

// File is a file being written under a temporary name.
type File struct {
	temp *os.File
	path string
}

// Create starts the file at path, making its folder if need be.
func Create(path string) (*File, error) {
	dir := filepath.Dir(path)
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return nil, failure(path, err)
	}
	temp, err := os.OpenFile(filepath.Join(dir, PartialName()), os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return nil, failure(path, err)
	}
	return &File{temp: temp, path: path}, nil
}

func (f *File) Write(p []byte) (int, error) {
	n, err := f.temp.Write(p)
	return n, failure(f.path, err)
}

// Commit gives the file its name. The content is synced first, or a crash could
// leave the name on an empty file.
func (f *File) Commit() error {
	err := errors.Join(f.temp.Sync(), f.temp.Close())
	if err == nil {
		err = os.Rename(f.temp.Name(), f.path)
	}
	if err != nil {
		f.Discard()
	}
	return failure(f.path, err)
}

// Discard drops the file unless it was committed.
func (f *File) Discard() {
	_ = f.temp.Close()
	_ = os.Remove(f.temp.Name())
}

// Write replaces the file at path with content.
func Write(path string, content []byte) error {
	f, err := Create(path)
	if err != nil {
		return err
	}
	if _, err := f.Write(content); err != nil {
		f.Discard()
		return err
	}
	return f.Commit()
}

// Probe reports whether files can be written in dir, which need not exist yet. It leaves nothing behind.
func Probe(dir string) error {
	nearest := filepath.Clean(dir)
	for filepath.Dir(nearest) != nearest {
		if _, err := os.Lstat(nearest); !errors.Is(err, fs.ErrNotExist) {
			break
		}
		nearest = filepath.Dir(nearest)
	}
	path := filepath.Join(nearest, PartialName())
	defer os.Remove(path)
	return failure(dir, os.WriteFile(path, []byte{0}, 0o666))
}

// PartialName returns a new name for something unfinished.
func PartialName() string { return tempPrefix + rand.Text() }

// IsPartial reports whether name is that of an unfinished file.
func IsPartial(name string) bool { return strings.HasPrefix(filepath.Base(name), tempPrefix) }

// Append adds content to the end of the file at path, and syncs it. After an error
// the file is as it was, but a crash can leave a part of content behind.
func Append(path string, content []byte) error {
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		return failure(path, err)
	}
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE, 0o666)
	if err != nil {
		return failure(path, err)
	}
	size, err := file.Seek(0, io.SeekEnd)
	if err == nil {
		if _, err = file.Write(content); err != nil {
			_ = file.Truncate(size)
		}
	}
	syncErr := file.Sync()
	closeErr := file.Close()
	return failure(path, cmp.Or(err, syncErr, closeErr))
}

// Error is a failure to write, named for the final file and not the temporary one.
type Error struct {
	Path string
	Err  error
}

func (e *Error) Error() string { return fmt.Sprintf("cannot write %s: %v", e.Path, e.Err) }
func (e *Error) Unwrap() error { return e.Err }

func failure(path string, err error) error {
	if err == nil {
		return nil
	}
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err
	}
	// A user knows the file by its place, and not by an unfinished folder that it waits in.
	if dir := filepath.Dir(path); IsPartial(dir) {
		path = filepath.Join(filepath.Dir(dir), filepath.Base(path))
	}
	return &Error{Path: path, Err: err}
}

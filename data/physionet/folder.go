package physionet

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path"
	"slices"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/internal/option"
)

const (
	tableName     = "cohort.csv"
	markName      = ".pipeline-fetch.json"
	partialPrefix = ".partial-"
)

// mark says that a folder is a set's, so that fetching again may write in it.
type mark struct {
	Set         string `json:"set"`
	TableSHA256 string `json:"table_sha256,omitempty"` // of the cohort table as it was last written
}

// folder is the output folder. All access goes through os.Root, which no name
// or link can leave.
type folder struct {
	root *os.Root
	mark mark
}

// checkFolder refuses a folder that holds anything but an earlier download of the set.
func checkFolder(dir string, set Set) (mark, error) {
	items, err := os.ReadDir(dir)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return mark{}, fmt.Errorf("cannot use %s as the output folder: %w", dir, err)
	}
	isWhole := func(item fs.DirEntry) bool { return !strings.HasPrefix(item.Name(), partialPrefix) }
	if !slices.ContainsFunc(items, isWhole) {
		return mark{Set: set.Name}, nil
	}
	var m mark
	text, err := fs.ReadFile(os.DirFS(dir), markName)
	if err == nil {
		err = json.Unmarshal(text, &m)
	}
	if err != nil || m.Set != set.Name {
		return m, fmt.Errorf("%s holds files that `pipeline fetch %s` did not write; give %s a new or empty folder",
			dir, set.Name, option.Out)
	}
	return m, nil
}

func openFolder(dir string, m mark) (*folder, error) {
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return nil, err
	}
	root, err := os.OpenRoot(dir)
	if err != nil {
		return nil, err
	}
	f := &folder{root: root, mark: m}
	if err := f.saveMark(); err != nil {
		return nil, errors.Join(err, root.Close())
	}
	return f, nil
}

func (f *folder) saveMark() error {
	text, err := json.Marshal(f.mark)
	if err != nil {
		return err
	}
	return f.write(markName, text)
}

// read returns a file's content, or nothing if it cannot be had.
func (f *folder) read(name string) []byte {
	content, _ := f.root.ReadFile(name)
	return content
}

// partialName is the name of a file until it is whole.
func partialName(name string) string { return path.Join(path.Dir(name), partialPrefix+path.Base(name)) }

// keepForResuming saves the start of a file for the next run, or drops an earlier start if there is none to keep.
func (f *folder) keepForResuming(name string, start []byte) error {
	if len(start) == 0 {
		_ = f.root.Remove(partialName(name)) // there may be none
		return nil
	}
	return f.writePartial(name, start)
}

func (f *folder) writePartial(name string, content []byte) error {
	if err := f.root.MkdirAll(path.Dir(name), 0o777); err != nil {
		return err
	}
	return f.root.WriteFile(partialName(name), content, 0o666)
}

// write gives a file its name only when it is whole.
func (f *folder) write(name string, content []byte) error {
	err := f.writePartial(name, content)
	if err == nil {
		err = f.root.Rename(partialName(name), name)
	}
	if err != nil {
		return fmt.Errorf("cannot write %s in %s: %w", name, f.root.Name(), err)
	}
	return nil
}

// writeTable reports false if it left a table that the user has changed.
func (f *folder) writeTable(content []byte) (bool, error) {
	old := f.read(tableName)
	wasEdited := old != nil && checksum(old) != f.mark.TableSHA256
	if wasEdited && checksum(old) != checksum(content) {
		return false, nil
	}
	if err := f.write(tableName, content); err != nil {
		return false, err
	}
	f.mark.TableSHA256 = checksum(content)
	return true, f.saveMark()
}

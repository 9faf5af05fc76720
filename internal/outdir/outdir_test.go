package outdir

import (
	"errors"
	"os"
	"path/filepath"
	"testing"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// write makes files the whole output of a command.
func write(path, command string, files map[string][]byte) error {
	d, err := Open(path, command)
	if err != nil {
		return err
	}
	b := d.Begin()
	defer b.Discard()
	if err := b.Write(files); err != nil {
		return err
	}
	return b.Commit(Commit{Warn: func(string) {}})
}

// holds demands each file's content. An empty one stands for no file.
func holds(t *testing.T, dir string, want map[string]string) {
	t.Helper()
	for name, content := range want {
		if got, _ := os.ReadFile(filepath.Join(dir, name)); string(got) != content {
			t.Errorf("%s holds %q, want %q", name, got, content)
		}
	}
}

func TestOnlyTheCommandsOwnFilesAreReplaced(t *testing.T) {
	dir := t.TempDir()
	must(t, write(dir, "fit", map[string][]byte{"a": []byte("1"), "sub/b": []byte("1"), "sub/c": []byte("1")}))
	must(t, os.WriteFile(filepath.Join(dir, "notes"), []byte("mine"), 0o666))
	must(t, os.WriteFile(filepath.Join(dir, "sub/c"), []byte("edited"), 0o666))
	for why, err := range map[string]error{
		"another command's folder": write(dir, "hrv", nil),
		"a user's folder":          write(filepath.Join(dir, "sub"), "fit", nil),
		"a user's file":            write(dir, "fit", map[string][]byte{"a": nil, "notes": nil}),
		"a name outside":           write(dir, "fit", map[string][]byte{"../x": nil}),
	} {
		if err == nil {
			t.Errorf("%s was accepted", why)
		}
	}
	holds(t, dir, map[string]string{"a": "1", "sub/b": "1"})
	must(t, write(dir, "fit", map[string][]byte{"a": []byte("2")}))
	holds(t, dir, map[string]string{"a": "2", "sub/b": "", "sub/c": "", "notes": "mine", "set-aside/1/sub/c": "edited", "set-aside/1/a": ""})
}

func TestTheEarlierOutputStaysUntilTheNewIsWhole(t *testing.T) {
	dir := t.TempDir()
	must(t, write(dir, "fit", map[string][]byte{"a": []byte("1"), "b": []byte("1")}))
	d, err := Open(dir, "fit")
	must(t, err)
	b := d.Begin()
	must(t, b.Write(map[string][]byte{"a": []byte("2")}))
	if b.Commit(Commit{Ready: func() error { return errors.ErrUnsupported }}) == nil {
		t.Error("committed although not ready")
	}
	holds(t, dir, map[string]string{"a": "1", "b": "1"})
	must(t, b.Commit(Commit{Add: true}))
	holds(t, dir, map[string]string{"a": "2", "b": "1"})
	b.Discard()
	if entries, _ := os.ReadDir(dir); len(entries) != 3 {
		t.Errorf("left %v", entries)
	}
}

func TestAnUnwritableFolderIsFoundFirst(t *testing.T) {
	dir := t.TempDir()
	if _, err := Open(filepath.Join(dir, "new", "deeper"), "fit"); err != nil {
		t.Error(err)
	}
	if entries, _ := os.ReadDir(dir); len(entries) > 0 {
		t.Errorf("asking left %v", entries)
	}
	must(t, os.WriteFile(filepath.Join(dir, "file"), nil, 0o666))
	unwritable := []string{filepath.Join(dir, "file", "out")}
	if os.Symlink(filepath.Join(dir, "gone", "away"), filepath.Join(dir, "link")) == nil {
		unwritable = append(unwritable, filepath.Join(dir, "link", "out"))
	}
	if os.Getuid() > 0 {
		must(t, os.Mkdir(filepath.Join(dir, "closed"), 0o555))
		unwritable = append(unwritable, filepath.Join(dir, "closed", "out"))
	}
	for _, path := range unwritable {
		if _, err := Open(path, "fit"); err == nil {
			t.Errorf("%s was accepted", path)
		}
	}
}

// The first release listed its files without their sums.
func TestAFileWithoutASumIsSetAsideUnlessItWouldNotChange(t *testing.T) {
	dir := t.TempDir()
	for name, content := range map[string]string{manifestName: `{"command":"fit","files":["a","b"]}`, "a": "edited", "b": "1"} {
		must(t, os.WriteFile(filepath.Join(dir, name), []byte(content), 0o666))
	}
	must(t, write(dir, "fit", map[string][]byte{"a": []byte("1"), "b": []byte("1")}))
	must(t, write(dir, "fit", map[string][]byte{"a": []byte("2")}))
	holds(t, dir, map[string]string{"a": "2", "set-aside/1/a": "edited", "set-aside/1/b": "", "set-aside/2/a": ""})
}

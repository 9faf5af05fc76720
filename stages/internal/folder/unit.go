package folder

import (
	"bytes"
	"crypto/sha256"
	"encoding/gob"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/internal/atomicfile"
)

// The reasons why a unit cannot be loaded.
var (
	ErrAbsent  = errors.New("is missing")
	ErrDamaged = errors.New("is damaged")
)

// Storage holds units: a Pack those of one subject, and the Folder itself the rest.
type Storage interface {
	read(Key) ([]byte, error)
	write(Key, []byte) error
	path(Key) string
}

// Save writes a unit, whole or not at all.
func Save[T any](s Storage, key Key, unit T) error {
	var payload bytes.Buffer
	if err := gob.NewEncoder(&payload).Encode(unit); err != nil {
		return err
	}
	return s.write(key, payload.Bytes())
}

// Load reads a unit. Its error is ErrAbsent or ErrDamaged if the unit must be made again.
func Load[T any](s Storage, key Key) (T, error) {
	var unit T
	payload, err := s.read(key)
	if err != nil {
		return unit, err
	}
	if gob.NewDecoder(bytes.NewReader(payload)).Decode(&unit) != nil {
		return unit, fmt.Errorf("%s %w", s.path(key), ErrDamaged)
	}
	return unit, nil
}

// Verify reports whether units are present and whole.
func Verify(s Storage, keys ...Key) error {
	for _, key := range keys {
		if _, err := s.read(key); err != nil {
			return err
		}
	}
	return nil
}

// checksum takes in the key, so that a misplaced unit counts as damaged.
func checksum(key Key, payload []byte) []byte {
	h := sha256.New()
	h.Write([]byte(key))
	h.Write(payload)
	return h.Sum(nil)
}

// A unit with a file of its own is fileMagic, the checksum, and the payload in gob.
const (
	fileMagic  = "HRVUNIT1"
	unitDir    = "units"
	unitSuffix = ".unit"
)

func (k Key) file() string { return unitDir + "/study/" + string(k) + unitSuffix }

// format1File is where format 1 kept every unit, a subject's too.
func (k Key) format1File() string {
	return unitDir + "/" + string(k[:2]) + "/" + string(k) + unitSuffix
}

func (f Folder) path(key Key) string { return f.Path(key.file()) }

// Delete removes a unit, if it exists.
func (f Folder) Delete(key Key) error { return f.Remove(key.file()) }

func (f Folder) write(key Key, payload []byte) error {
	return atomicfile.Write(f.path(key), slices.Concat([]byte(fileMagic), checksum(key, payload), payload))
}

func (f Folder) read(key Key) ([]byte, error) {
	if !key.valid() {
		return nil, fmt.Errorf("the unit name %q in %s %w", key, f, ErrDamaged)
	}
	for _, path := range []string{f.path(key), f.Path(key.format1File())} {
		content, err := os.ReadFile(path)
		if errors.Is(err, fs.ErrNotExist) {
			continue
		}
		if err != nil {
			return nil, err
		}
		payload, whole := filePayload(key, content)
		if !whole {
			return nil, fmt.Errorf("%s %w", path, ErrDamaged)
		}
		return payload, nil
	}
	return nil, fmt.Errorf("%s %w", f.path(key), ErrAbsent)
}

// filePayload takes the payload from the content of a unit's file, and reports whether it is whole.
func filePayload(key Key, content []byte) (payload []byte, whole bool) {
	rest, hasMagic := bytes.CutPrefix(content, []byte(fileMagic))
	if !hasMagic || len(rest) < sha256.Size {
		return nil, false
	}
	payload = rest[sha256.Size:]
	return payload, bytes.Equal(rest[:sha256.Size], checksum(key, payload))
}

// Migrate verifies a unit, and puts it where this format keeps it if it is not there.
func (f Folder) Migrate(key Key) error {
	payload, err := f.read(key)
	if err != nil || f.Has(key.file()) {
		return err
	}
	return f.write(key, payload)
}

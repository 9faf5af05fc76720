package folder

import (
	"bytes"
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"slices"
	"sync"

	"github.com/hrvpipeline/hrv-pipeline/internal/atomicfile"
)

// A pack is a run of records: packMagic, the key, the payload's length, the checksum
// and the payload. Records are only ever added, so a crash can tear the last alone.
// A reader goes on at the next magic, and of two records with one key takes the later.
const (
	packMagic  = "HRVUNIT2"
	packSuffix = ".pack"
	keyAt      = len(packMagic)
	lengthAt   = keyAt + 2*keyBytes
	sumAt      = lengthAt + 4
	payloadAt  = sumAt + sha256.Size
)

// Pack is the one file with all of a subject's units, as it was when it was opened.
// A subject belongs to one shard, so one process writes it.
type Pack struct {
	folder  Folder
	name    Key
	units   map[Key][]byte
	size    int
	damaged bool // some of its bytes are in no whole record
}

// writing keeps two goroutines from writing one pack. It holds a lock for each first character of a pack's name.
var writing [256]sync.Mutex

func packFile(name Key) string {
	return unitDir + "/" + string(name[:2]) + "/" + string(name) + packSuffix
}

// Pack reads a subject's units. There may be none yet.
func (f Folder) Pack(subject string) (*Pack, error) { return f.pack(KeyOf(subject)) }

func (f Folder) pack(name Key) (*Pack, error) {
	p := &Pack{folder: f, name: name, units: map[Key][]byte{}}
	rest, err := os.ReadFile(p.file())
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, err
	}
	p.size = len(rest)
	for len(rest) > 0 {
		if key, payload, ok := firstRecord(rest); ok {
			p.units[key] = payload
			rest = rest[payloadAt+len(payload):]
			continue
		}
		p.damaged = true
		next := bytes.Index(rest[1:], []byte(packMagic))
		if next < 0 {
			break
		}
		rest = rest[1+next:]
	}
	return p, nil
}

// firstRecord reads the record that b begins with, and reports whether it is whole.
func firstRecord(b []byte) (key Key, payload []byte, ok bool) {
	if len(b) < payloadAt || string(b[:keyAt]) != packMagic {
		return "", nil, false
	}
	length := binary.LittleEndian.Uint32(b[lengthAt:])
	if uint64(length) > uint64(len(b)-payloadAt) {
		return "", nil, false
	}
	key = Key(b[keyAt:lengthAt])
	payload = b[payloadAt:][:length]
	return key, payload, bytes.Equal(b[sumAt:payloadAt], checksum(key, payload))
}

func appendRecord(b []byte, key Key, payload []byte) []byte {
	b = append(b, packMagic...)
	b = append(b, key...)
	b = binary.LittleEndian.AppendUint32(b, uint32(len(payload)))
	b = append(b, checksum(key, payload)...)
	return append(b, payload...)
}

func (p *Pack) path(Key) string { return p.file() }

func (p *Pack) file() string { return p.folder.Path(packFile(p.name)) }

func (p *Pack) read(key Key) ([]byte, error) {
	if payload, ok := p.units[key]; ok {
		return payload, nil
	}
	payload, err := p.folder.read(key) // format 1 gave a subject's units files of their own
	switch {
	case !errors.Is(err, ErrAbsent):
		return payload, err
	case p.damaged:
		return nil, fmt.Errorf("%s %w", p.file(), ErrDamaged)
	}
	return nil, fmt.Errorf("a unit of %s %w", p.file(), ErrAbsent)
}

func (p *Pack) write(key Key, payload []byte) error {
	return p.add(appendRecord(nil, key, payload))
}

func (p *Pack) add(records []byte) error {
	if len(records) == 0 {
		return nil
	}
	writing[p.name[0]].Lock()
	defer writing[p.name[0]].Unlock()
	return atomicfile.Append(p.file(), records)
}

// CopyTo verifies units, and puts them in the subject's pack in a folder. That may
// be their own, into whose pack those of format 1 then move.
func (p *Pack) CopyTo(f Folder, keys ...Key) (err error) {
	to := p
	if f != p.folder {
		to, err = f.pack(p.name)
		if err != nil {
			return err
		}
	}
	var records []byte
	for _, key := range keys {
		payload, err := p.read(key)
		if err != nil {
			return err
		}
		if !bytes.Equal(to.units[key], payload) {
			records = appendRecord(records, key, payload)
		}
	}
	return to.add(records)
}

// Mend drops the damaged bytes from the file.
func (p *Pack) Mend() error {
	if !p.damaged {
		return nil
	}
	_, err := p.Keep(func(Key) bool { return true })
	return err
}

// Keep leaves the file with the wanted units and nothing else.
func (p *Pack) Keep(wanted func(Key) bool) (Removed, error) {
	writing[p.name[0]].Lock()
	defer writing[p.name[0]].Unlock()
	now, err := p.folder.pack(p.name) // units may have been added since p was opened
	if err != nil {
		return Removed{}, err
	}
	var records []byte
	var removed Removed
	for _, key := range slices.Sorted(maps.Keys(now.units)) {
		if wanted(key) {
			records = appendRecord(records, key, now.units[key])
		} else {
			removed.Units++
		}
	}
	removed.Bytes = int64(now.size - len(records))
	switch {
	case records == nil:
		return removed, p.folder.Remove(packFile(p.name))
	case removed.Bytes > 0:
		return removed, atomicfile.Write(p.file(), records)
	}
	return removed, nil
}

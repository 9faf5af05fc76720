package folder

import (
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"testing"

	"github.com/hrvpipeline/hrv-pipeline/internal/atomicfile"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/cohorttest"
)

// Saved work is found by these hashes, so the bytes behind them are part of the format.
func TestTheBytesBehindAKey(t *testing.T) {
	word := func(n uint64) string { return string(binary.LittleEndian.AppendUint64(nil, n)) }
	yes := true
	for name, c := range map[string]struct {
		key  Key
		want string
	}{
		"a text":      {KeyOf("ab"), word(2) + "ab"},
		"numbers":     {KeyOf([]int{7, -1}), word(2) + word(7) + word(math.MaxUint64)},
		"a count":     {KeyOf(uint8(7)), word(7)},
		"NaN":         {KeyOf(math.NaN()), word(math.MaxUint64)},
		"a complex":   {KeyOf(complex(1, 0)), word(2) + word(0x3ff<<52) + word(0)},
		"pointers":    {KeyOf([]*bool{nil, &yes, new(bool)}), word(3) + "\x00" + "\x01\x01" + "\x01\x00"},
		"a map":       {KeyOf(map[int]bool{2: false, 1: true}), word(2) + word(1) + "\x01" + word(2) + "\x00"},
		"interfaces":  {KeyOf([]any{1}), word(1)},
		"looked into": {KeyOfFields([]any{1, nil}), word(2) + "int" + word(1)},
		"met twice":   {KeyOfFields([]*bool{&yes, &yes}), word(2) + "\x01\x01\x01\x01"},
	} {
		sum := sha256.Sum256([]byte(c.want))
		cohorttest.Equal(t, name, string(c.key), fmt.Sprintf("%x", sum[:16]))
	}
}

func writeFiles(t *testing.T, f Folder, names ...string) {
	t.Helper()
	for _, name := range names {
		must(t, atomicfile.Write(f.Path(name), []byte("12345")))
	}
}

func TestPruningRemovesOtherUnitsAndNoFileOfTheUsers(t *testing.T) {
	f := Folder(t.TempDir())
	kept, stale, moved := KeyOf(1), KeyOf(2), KeyOf(3)
	for _, subject := range []string{"ann", "bob"} {
		pack, err := f.Pack(subject)
		must(t, err)
		must(t, pack.write(moved, []byte("abc")))
		must(t, pack.write(stale, []byte("abc")))
	}
	users := []string{"units/notes.txt", "units/study/notes.txt", "units/study/" + string(stale) + ".bak"}
	writeFiles(t, f, users...)
	writeFiles(t, f, kept.file(), kept.format1File(), stale.file(), moved.format1File())

	const record = payloadAt + 3
	ann, err := f.Pack("ann")
	must(t, err)
	removed, err := ann.Keep(func(key Key) bool { return key == moved })
	cohorttest.Equal(t, "from a pack", []any{removed, err}, []any{Removed{1, int64(record)}, nil})
	removed, err = f.RemoveOthers(map[string][]Key{"ann": {moved}}, []Key{kept})
	cohorttest.Equal(t, "bob's two and one more", []any{removed, err}, []any{Removed{3, int64(2*record + 5)}, nil})

	if !f.Has(users...) || !f.Has(kept.file(), packFile(KeyOf("ann"))) {
		t.Error("too much was removed")
	}
	for _, name := range []string{stale.file(), kept.format1File(), moved.format1File(), filepath.Dir(packFile(KeyOf("bob")))} {
		if f.Has(name) {
			t.Errorf("%s is still there", name)
		}
	}
}

func TestUnitsOfFormat1AreFoundAndMoved(t *testing.T) {
	f := Folder(t.TempDir())
	single, packed := KeyOf(1), KeyOf(2)
	for _, key := range []Key{single, packed} {
		must(t, Save(f, key, "a unit"))
		must(t, os.MkdirAll(filepath.Dir(f.Path(key.format1File())), 0o777))
		must(t, os.Rename(f.Path(key.file()), f.Path(key.format1File())))
	}
	must(t, f.Migrate(single))
	size := 0
	for range 2 { // the second copy must add nothing
		pack, err := f.Pack("ann")
		must(t, err)
		size = pack.size
		must(t, pack.CopyTo(f, packed))
	}
	must(t, f.Remove(single.format1File(), packed.format1File()))
	pack, err := f.Pack("ann")
	must(t, err)
	must(t, Verify(pack, single, packed))
	cohorttest.Equal(t, "the pack's size", pack.size, size)
	_, err = Load[int](f, single)
	cohorttest.Refuses(t, err, "is damaged")
	cohorttest.Refuses(t, Verify(f, "../x"), `the unit name "../x"`)
}

func TestRemoveStaysInsideTheFolder(t *testing.T) {
	outer := Folder(t.TempDir())
	writeFiles(t, outer, "outside", "run/inside")
	must(t, Folder(outer.Path("run")).Remove("../outside", "absent", "inside"))
	cohorttest.Equal(t, "what is left", []bool{outer.Has("outside"), outer.Has("run/inside")}, []bool{true, false})
}

func TestOnlyFormatsUpToThisOneAreRead(t *testing.T) {
	f := Folder(t.TempDir())
	cohorttest.Refuses(t, f.CheckReadable(), "is not a run folder: it has no run.json")
	must(t, f.WriteJSON(RecordName, Stamp{"hrv-pipeline", 3}))
	must(t, f.CheckReadable())
	must(t, f.WriteJSON(RecordName, Stamp{"hrv-pipeline", 4}))
	cohorttest.Refuses(t, f.CheckReadable(), "has format version 4, and this build reads up to 3")
	writeFiles(t, f, RecordName)
	cohorttest.Refuses(t, f.CheckReadable(), "run.json is damaged")
}

func TestSweepingRemovesOnlyHalfWrittenFiles(t *testing.T) {
	f := Folder(t.TempDir())
	file, err := atomicfile.Create(f.Path("units/a"))
	must(t, err)
	defer file.Discard()
	lease, err := atomicfile.Create(f.Path(lockDir + "/lease.a"))
	must(t, err)
	defer lease.Discard()
	writeFiles(t, f, "units/b", "units/z")
	must(t, f.Sweep())
	units, _ := os.ReadDir(f.Path("units"))
	locks, _ := os.ReadDir(f.Path(lockDir))
	cohorttest.Equal(t, "the files left", []int{len(units), len(locks)}, []int{2, 1})
}

func TestALockThatHasEndedBarsNobody(t *testing.T) {
	f := Folder(t.TempDir())
	enter := func() error { return nil }
	for _, count := range []int{2, 3, 2, 0} {
		lock, err := f.Lock(t.Context(), min(count, 1), count, enter)
		must(t, err)
		_, err = f.LockWhole(t.Context(), enter)
		cohorttest.Refuses(t, err, "is in use by another run; wait for it, or give Out another folder")
		lock.Release()
		_, err = f.LockWhole(t.Context(), func() error { return errors.New("cannot enter") })
		cohorttest.Refuses(t, err, "cannot enter")
	}
}

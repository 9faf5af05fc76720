package folder

import (
	"errors"
	"fmt"
	"math"
	"os"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"pgregory.net/rapid"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func TestAnyDamageToAUnitIsDetected(t *testing.T) {
	f, key := Folder(t.TempDir()), KeyOf("unit")
	must(t, Save(f, key, []float64{1, math.NaN(), 3}))
	if got, err := Load[[]float64](f, key); err != nil || got[2] != 3 || !math.IsNaN(got[1]) {
		t.Fatalf("loaded %v, %v", got, err)
	}
	whole, err := os.ReadFile(f.Path(key.file()))
	must(t, err)
	for i := range whole {
		flipped := []byte(string(whole))
		flipped[i] ^= 1
		for _, content := range [][]byte{flipped, whole[:i]} {
			must(t, os.WriteFile(f.Path(key.file()), content, 0o666))
			if _, err := Load[[]float64](f, key); !errors.Is(err, ErrDamaged) {
				t.Fatalf("damage at byte %d gave %v", i, err)
			}
		}
	}
}

func TestAUnitUnderAnotherNameIsDamaged(t *testing.T) {
	f, a, b := Folder(t.TempDir()), KeyOf("a"), KeyOf("b")
	must(t, errors.Join(Save(f, a, 1), Save(f, b, 2), os.Rename(f.Path(a.file()), f.Path(b.file()))))
	if !errors.Is(Verify(f, b), ErrDamaged) || !errors.Is(Verify(f, a), ErrAbsent) || !errors.Is(Verify(f, "../x"), ErrDamaged) {
		t.Error(Verify(f, a), Verify(f, b))
	}
}

func TestKeysAreEqualExactlyWhenRecipesAre(t *testing.T) {
	type recipe struct {
		A, B string
		n    int
		Flag bool
	}
	text := rapid.StringMatching(`[ab]{0,2}`)
	draw := func(t *rapid.T) recipe {
		return recipe{text.Draw(t, "a"), text.Draw(t, "b"), rapid.IntRange(0, 1).Draw(t, "n"), rapid.Bool().Draw(t, "flag")}
	}
	rapid.Check(t, func(t *rapid.T) {
		if x, y := draw(t), draw(t); (KeyOf(x) == KeyOf(y)) != (x == y) {
			t.Fatalf("%v and %v", x, y)
		}
	})
	if KeyOf(map[string]float64{"a": math.NaN(), "b": 2}) != KeyOf(map[string]float64{"b": 2, "a": -math.NaN()}) {
		t.Error("a key depends on map order or a NaN's bits")
	}
}

func TestDamageToAPackCostsOneUnit(t *testing.T) {
	f, keys := Folder(t.TempDir()), []Key{KeyOf(1), KeyOf(2), KeyOf(3)}
	open := func() *Pack {
		p, err := f.Pack("someone")
		must(t, err)
		return p
	}
	for _, key := range keys {
		must(t, Save(open(), key, string(key)))
	}
	path := open().path("")
	whole, err := os.ReadFile(path)
	must(t, err)
	for i := range whole {
		flipped := []byte(string(whole))
		flipped[i] ^= 1
		must(t, os.WriteFile(path, flipped, 0o666))
		for k, key := range keys {
			got, err := Load[string](open(), key)
			if hit := i*len(keys)/len(whole) == k; errors.Is(err, ErrDamaged) != hit || !hit && got != string(key) {
				t.Fatalf("damage at byte %d gave unit %d as %q, %v", i, k, got, err)
			}
		}
	}
	// A crash tears the last record, and the next run writes on after it.
	for _, lost := range []int{1, 20, len(whole)/3 - 3} {
		must(t, os.WriteFile(path, whole[:len(whole)-lost], 0o666))
		must(t, Save(open(), keys[2], string(keys[2])))
		must(t, errors.Join(Verify(open(), keys...), open().Mend()))
		if p := open(); p.damaged || p.size != len(whole) {
			t.Errorf("mending left %d bytes of %d", p.size, len(whole))
		}
	}
}

func TestFieldsCountButWorkingStateDoesNot(t *testing.T) {
	type cache struct {
		sync.Mutex
		hits int
	}
	type model struct {
		inner fmt.Stringer
		calls atomic.Int64
		cache cache
		self  *model
	}
	m := &model{inner: time.Second}
	m.self = m
	before := KeyOfFields(m)
	m.calls.Add(1)
	m.cache.hits++
	if KeyOfFields(m) != before {
		t.Error("working changes the key")
	}
	m.inner = time.Minute
	if KeyOfFields(m) == before {
		t.Error("a field does not change the key")
	}
}

func TestLocksAndLeasesAdmitOnlyRunsOfSeparateUnits(t *testing.T) {
	quickLeases(t, time.Minute)
	type claim struct{ index, count int }
	whole := claim{}
	for _, take := range []func(Folder, claim) (*Lock, error){
		func(f Folder, c claim) (*Lock, error) {
			return f.Lock(t.Context(), c.index, c.count, func() error { return nil })
		},
		func(f Folder, c claim) (*Lock, error) {
			end, err := f.lease(t.Context(), c.index, c.count)
			return &Lock{endLease: end}, err
		},
	} {
		for _, c := range []struct {
			first, second claim
			busy          bool
		}{
			{whole, whole, true}, {whole, claim{1, 2}, true}, {claim{1, 2}, whole, true},
			{claim{1, 2}, claim{1, 2}, true}, {claim{1, 2}, claim{2, 3}, true}, {claim{1, 2}, claim{2, 2}, false},
		} {
			f := Folder(t.TempDir())
			first, err := take(f, c.first)
			must(t, err)
			second, err := take(f, c.second)
			if errors.Is(err, ErrBusy) != c.busy {
				t.Fatalf("%+v: %v", c, err)
			}
			first.Release()
			if c.busy {
				second, err = take(f, c.second)
			}
			must(t, err)
			second.Release()
		}
	}
}

func quickLeases(t *testing.T, lapse time.Duration) {
	renew, old := renewEvery, lapseAfter
	renewEvery, lapseAfter = 5*time.Millisecond, lapse
	t.Cleanup(func() { renewEvery, lapseAfter = renew, old })
}

func TestTheLeaseOfALostNodeLapses(t *testing.T) {
	quickLeases(t, 20*time.Millisecond)
	f, name := Folder(t.TempDir()), lockDir+"/"+leasePrefix+"lost"
	must(t, f.WriteJSON(name, lease{Host: "another node", PID: 1}))
	end, err := f.lease(t.Context(), 0, 0)
	must(t, err)
	end()
	if f.Has(name) {
		t.Error("the lapsed lease is still there")
	}
}

func TestOnlyEmptyAndRunFoldersAreWritable(t *testing.T) {
	for content, want := range map[string]string{
		`{"product":"hrv-pipeline","format_version":1}`:  "",
		`{"product":"hrv-pipeline","format_version":99}`: "newer pipeline",
		`{"format_version":1}`:                           "did not write",
		`notes`:                                          "did not write",
	} {
		f := Folder(t.TempDir())
		must(t, os.WriteFile(f.Path(RecordName), []byte(content), 0o666))
		if err := f.CheckWritable(); (err == nil) != (want == "") || err != nil && !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %v", content, err)
		}
	}
}

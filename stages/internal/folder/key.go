package folder

import (
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"math"
	"reflect"
	"slices"
	"strings"
)

// Key names a unit by everything that its result depends on.
type Key string

const keyBytes = 16

func (k Key) valid() bool {
	raw, err := hex.DecodeString(string(k))
	return err == nil && len(raw) == keyBytes
}

// KeyOf returns the key of a recipe: plain data, of which every field counts but
// functions and interfaces. Neither JSON (no NaN) nor gob (its bytes depend on
// what the process encoded before) can serve here.
func KeyOf[T any](recipe T) Key { return encoder{}.key(reflect.ValueOf(recipe)) }

// KeyOfFields is KeyOf for a value of any make that is safe for concurrent use. It
// looks into interfaces, and leaves out what such a value changes as it works:
// atomics, the fields beside a lock, and counters that it points to.
func KeyOfFields[T any](value T) Key {
	return encoder{entered: map[uintptr]bool{}}.key(reflect.ValueOf(&value).Elem())
}

// encoder keeps the pointers and maps that KeyOfFields is inside of, since they may form a cycle.
type encoder struct{ entered map[uintptr]bool }

func (e encoder) key(v reflect.Value) Key {
	sum := sha256.Sum256(e.append(nil, v))
	return Key(hex.EncodeToString(sum[:keyBytes]))
}

func (e encoder) append(b []byte, v reflect.Value) []byte {
	if e.entered != nil {
		if isState(v.Type()) {
			return b
		}
		if k := v.Kind(); k == reflect.Pointer || k == reflect.Map {
			if e.entered[v.Pointer()] {
				return b
			}
			e.entered[v.Pointer()] = true
			defer delete(e.entered, v.Pointer())
		}
	}
	word := binary.LittleEndian.AppendUint64
	switch {
	case v.CanComplex():
		return e.append(b, reflect.ValueOf([2]float64{real(v.Complex()), imag(v.Complex())}))
	case v.CanFloat() && math.IsNaN(v.Float()):
		return word(b, math.MaxUint64)
	case v.CanFloat():
		return word(b, math.Float64bits(v.Float()))
	case v.CanInt():
		return word(b, uint64(v.Int()))
	case v.CanUint():
		return word(b, v.Uint())
	}
	switch v.Kind() {
	case reflect.Bool:
		if v.Bool() {
			return append(b, 1)
		}
		return append(b, 0)
	case reflect.String:
		return append(word(b, uint64(v.Len())), v.String()...)
	case reflect.Pointer:
		if v.IsNil() {
			return append(b, 0)
		}
		return e.append(append(b, 1), v.Elem())
	case reflect.Interface:
		if e.entered != nil && !v.IsNil() {
			return e.append(append(b, v.Elem().Type().String()...), v.Elem())
		}
	case reflect.Slice, reflect.Array:
		b = word(b, uint64(v.Len()))
		for i := range v.Len() {
			b = e.append(b, v.Index(i))
		}
	case reflect.Struct:
		for i := range v.NumField() {
			b = e.append(b, v.Field(i))
		}
	case reflect.Map:
		var pairs []string
		for it := v.MapRange(); it.Next(); {
			pairs = append(pairs, string(e.append(e.append(nil, it.Key()), it.Value())))
		}
		slices.Sort(pairs)
		b = append(word(b, uint64(len(pairs))), strings.Join(pairs, "")...)
	}
	return b
}

func isState(t reflect.Type) bool {
	switch {
	case t.PkgPath() == "sync" || t.PkgPath() == "sync/atomic":
		return true
	case t.Kind() == reflect.Pointer:
		return reflect.Zero(t.Elem()).CanInt() || reflect.Zero(t.Elem()).CanUint()
	case t.Kind() != reflect.Struct:
		return false
	}
	for field := range t.Fields() {
		if slices.Contains([]string{"sync.Mutex", "sync.RWMutex", "sync.Once"}, strings.TrimPrefix(field.Type.String(), "*")) {
			return true
		}
	}
	return false
}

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

// KeyOf returns the key of plain data, of which every field counts but functions
// and interfaces. Fields count by their order, and not by their names. Neither JSON
// (no NaN) nor gob (its bytes depend on what the process encoded before) can serve here.
func KeyOf[T any](value T) Key { return encoder{}.key(reflect.ValueOf(value)) }

// KeyOfFields is KeyOf for a value of any make that is safe for concurrent use, such as
// a user's model. It looks into interfaces, and leaves out what such a value changes
// as it works: atomics, the fields beside a lock, and counters that it points to.
func KeyOfFields[T any](value T) Key {
	e := encoder{anyValue: true, entered: map[uintptr]bool{}}
	return e.key(reflect.ValueOf(&value).Elem())
}

// encoder turns a value into bytes that differ whenever the value does. They are only ever hashed.
type encoder struct {
	anyValue bool // as for KeyOfFields
	// entered holds the pointers and maps that the encoder is inside of, since they may form a cycle.
	entered map[uintptr]bool
}

func (e encoder) key(v reflect.Value) Key {
	sum := sha256.Sum256(e.append(nil, v))
	return Key(hex.EncodeToString(sum[:keyBytes]))
}

func (e encoder) append(b []byte, v reflect.Value) []byte {
	if !e.anyValue {
		return e.appendValue(b, v)
	}
	if isWorkingState(v.Type()) {
		return b
	}
	if v.Kind() == reflect.Pointer || v.Kind() == reflect.Map {
		if e.entered[v.Pointer()] {
			return b
		}
		e.entered[v.Pointer()] = true
		defer delete(e.entered, v.Pointer())
	}
	return e.appendValue(b, v)
}

// appendValue puts a length before whatever has one, so that no two values run together.
func (e encoder) appendValue(b []byte, v reflect.Value) []byte {
	switch {
	case v.CanComplex():
		parts := [2]float64{real(v.Complex()), imag(v.Complex())}
		return e.append(b, reflect.ValueOf(parts))
	case v.CanFloat():
		return appendFloat(b, v.Float())
	case v.CanInt():
		return appendWord(b, uint64(v.Int()))
	case v.CanUint():
		return appendWord(b, v.Uint())
	}
	switch v.Kind() {
	case reflect.Bool:
		b = appendBool(b, v.Bool())
	case reflect.String:
		b = appendWord(b, uint64(v.Len()))
		b = append(b, v.String()...)
	case reflect.Pointer:
		b = appendBool(b, !v.IsNil())
		if !v.IsNil() {
			b = e.append(b, v.Elem())
		}
	case reflect.Interface:
		if e.anyValue && !v.IsNil() {
			b = append(b, v.Elem().Type().String()...)
			b = e.append(b, v.Elem())
		}
	case reflect.Slice, reflect.Array:
		b = appendWord(b, uint64(v.Len()))
		for i := range v.Len() {
			b = e.append(b, v.Index(i))
		}
	case reflect.Struct:
		for i := range v.NumField() {
			b = e.append(b, v.Field(i))
		}
	case reflect.Map:
		b = e.appendMap(b, v)
	}
	return b
}

// appendMap sorts the pairs, since a map has no order of its own.
func (e encoder) appendMap(b []byte, v reflect.Value) []byte {
	var pairs []string
	for key, value := range v.Seq2() {
		pair := e.append(nil, key)
		pair = e.append(pair, value)
		pairs = append(pairs, string(pair))
	}
	slices.Sort(pairs)
	b = appendWord(b, uint64(len(pairs)))
	return append(b, strings.Join(pairs, "")...)
}

func appendWord(b []byte, word uint64) []byte { return binary.LittleEndian.AppendUint64(b, word) }

// appendFloat writes every NaN alike, since its bits depend on how it arose.
func appendFloat(b []byte, x float64) []byte {
	if math.IsNaN(x) {
		return appendWord(b, math.MaxUint64)
	}
	return appendWord(b, math.Float64bits(x))
}

func appendBool(b []byte, x bool) []byte {
	if x {
		return append(b, 1)
	}
	return append(b, 0)
}

// isWorkingState reports whether a value of the type may change while its owner is in use.
func isWorkingState(t reflect.Type) bool {
	switch {
	case t.PkgPath() == "sync" || t.PkgPath() == "sync/atomic":
		return true
	case t.Kind() == reflect.Pointer:
		target := reflect.Zero(t.Elem())
		return target.CanInt() || target.CanUint()
	case t.Kind() == reflect.Struct:
		return hasLock(t)
	}
	return false
}

func hasLock(structType reflect.Type) bool {
	for field := range structType.Fields() {
		switch strings.TrimPrefix(field.Type.String(), "*") {
		case "sync.Mutex", "sync.RWMutex", "sync.Once":
			return true
		}
	}
	return false
}

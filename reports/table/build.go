package table

import (
	"math"

	"github.com/hrvpipeline/hrv-pipeline/internal/numeric"
)

// Field makes one column from rows of type R.
type Field[R any] func(rows []R) Column

// Build makes a table with a column for each field.
func Build[R any](name string, rows []R, fields ...Field[R]) Table {
	t := Table{Name: name, Columns: make([]Column, len(fields))}
	for i, field := range fields {
		t.Columns[i] = field(rows)
	}
	return t
}

// Text is a column of text, in which the empty string is null.
func Text[R any](name string, get func(R) string) Field[R] {
	return func(rows []R) Column {
		values, valid := collect(rows, func(r R) (string, bool) {
			s := get(r)
			return s, s != ""
		})
		return Column{Name: name, Kind: KindText, Valid: valid, Texts: values}
	}
}

// Int is a column of integers without nulls.
func Int[R any](name string, get func(R) int) Field[R] {
	return IntOrNull(name, func(r R) (int, bool) { return get(r), true })
}

// IntOrNull is a column of integers, null where get returns false.
func IntOrNull[R any](name string, get func(R) (int, bool)) Field[R] {
	return func(rows []R) Column {
		values, valid := collect(rows, func(r R) (int64, bool) {
			n, ok := get(r)
			return int64(n), ok
		})
		return Column{Name: name, Kind: KindInt, Valid: valid, Ints: values}
	}
}

// Float is a column of floats, in which NaN and the infinities are null.
func Float[R any](name string, get func(R) float64) Field[R] {
	return func(rows []R) Column {
		values, valid := collect(rows, func(r R) (float64, bool) {
			x := get(r)
			return x, numeric.Finite(x)
		})
		return Column{Name: name, Kind: KindFloat, Valid: valid, Floats: values}
	}
}

// FloatOrNull is like [Float], and also null where get returns false.
func FloatOrNull[R any](name string, get func(R) (float64, bool)) Field[R] {
	return Float(name, func(r R) float64 {
		if x, ok := get(r); ok {
			return x
		}
		return math.NaN()
	})
}

// Bool is a column of truth values without nulls.
func Bool[R any](name string, get func(R) bool) Field[R] {
	return BoolOrNull(name, func(r R) (bool, bool) { return get(r), true })
}

// BoolOrNull is a column of truth values, null where get's second result is false.
func BoolOrNull[R any](name string, get func(R) (value, ok bool)) Field[R] {
	return func(rows []R) Column {
		values, valid := collect(rows, get)
		return Column{Name: name, Kind: KindBool, Valid: valid, Bools: values}
	}
}

// Floats makes a column straight from values, with the nulls of [Float].
func Floats(name string, values []float64) Column {
	return Float(name, func(x float64) float64 { return x })(values)
}

// Texts makes a column straight from values, with the nulls of [Text].
func Texts(name string, values []string) Column {
	return Text(name, func(s string) string { return s })(values)
}

// collect leaves the zero value under each null, so that equal tables are equal in memory.
func collect[R, V any](rows []R, get func(R) (V, bool)) ([]V, []bool) {
	values := make([]V, len(rows))
	valid := make([]bool, len(rows))
	for i := range rows {
		if v, ok := get(rows[i]); ok {
			values[i] = v
			valid[i] = true
		}
	}
	return values, valid
}

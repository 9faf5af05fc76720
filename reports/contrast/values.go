package contrast

import (
	"iter"
	"slices"

	"gonum.org/v1/gonum/stat"
)

// both yields the two values of each person who is in a and in b.
//
// A study of many conditions pairs its long reference list with many short ones. So
// this gallops through a, in strides that double, and takes little more time than b is long.
func both(a, b []Value) iter.Seq2[Value, Value] {
	byPerson := func(v Value, person int) int { return v.Person - person }
	return func(yield func(Value, Value) bool) {
		rest := a
		for _, second := range b {
			stride := 1
			for stride < len(rest) && rest[stride-1].Person < second.Person {
				stride *= 2
			}
			i, found := slices.BinarySearchFunc(rest[:min(stride, len(rest))], second.Person, byPerson)
			rest = rest[i:]
			if found && !yield(rest[0], second) {
				return
			}
		}
	}
}

// paired returns the two values of each person who is in a and in b.
func paired(a, b []Value) (first, second []Value) {
	for x, y := range both(a, b) {
		first = append(first, x)
		second = append(second, y)
	}
	return first, second
}

// changes returns each person's value in condition k less that in the reference.
func changes(q *Quantity, k int) (found []Value) {
	for before, after := range both(q.Values[0], q.Values[k]) {
		found = append(found, Value{before.Person, after.X - before.X})
	}
	return found
}

func numbers(values []Value) []float64 {
	x := make([]float64, len(values))
	for i, v := range values {
		x[i] = v.X
	}
	return x
}

func mean(values []Value) float64 { return stat.Mean(numbers(values), nil) }

// Package expect holds the comparisons that tests share: of numbers, of a
// page's sentences and cells, and of whole texts.
//
// NaN fails every comparison of numbers. The usual test,
// math.Abs(got-want) > tolerance, is false when got is NaN, and
// so lets the worst result pass. The same holds for got < low || got > high.
package expect

import "math"

// Reporter is the part of a test that a comparison needs.
type Reporter interface {
	Helper()
	Errorf(format string, args ...any)
}

// Within reports whether got is at most tolerance from want. NaN is within nothing.
func Within(got, want, tolerance float64) bool {
	return got == want || math.Abs(got-want) <= tolerance
}

// Between reports whether got lies from low to high. NaN lies nowhere.
func Between(got, low, high float64) bool {
	return got >= low && got <= high
}

// Near fails the test unless got is at most tolerance from want.
func Near(t Reporter, what string, got, want, tolerance float64) {
	t.Helper()
	if !Within(got, want, tolerance) {
		t.Errorf("%s is %.12g, want %.12g within %g", what, got, want, tolerance)
	}
}

// Close fails the test unless got differs from want by at most that share of want.
func Close(t Reporter, what string, got, want, share float64) {
	t.Helper()
	Near(t, what, got, want, share*math.Abs(want))
}

// Package papertest has what the papers' tests share.
package papertest

import (
	"math"
	"testing"
)

// WantWithin fails the test unless got is within slack of want. NaN is within nothing.
func WantWithin(t *testing.T, what string, got, want, slack float64) {
	t.Helper()
	if !(math.Abs(got-want) <= slack) {
		t.Errorf("%s = %.8g, want %.8g within %.3g", what, got, want, slack)
	}
}

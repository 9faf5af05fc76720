package expect

import (
	"math"
	"testing"
)

func TestNaNPassesNoComparison(t *testing.T) {
	nan := math.NaN()
	if Within(nan, 1, 1) || Within(1, nan, 1) || Within(nan, nan, 1) || Within(1, 2, nan) || Between(nan, 0, 1) {
		t.Error("NaN passed")
	}
	if !Within(1, 1.5, 0.5) || Within(1, 1.6, 0.5) || !Between(1, 0, 1) || Between(2, 0, 1) {
		t.Error("a limit is misplaced")
	}
}

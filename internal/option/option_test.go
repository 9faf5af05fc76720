package option

import (
	"fmt"
	"testing"
)

func TestAGoCallerIsToldTheField(t *testing.T) {
	got := fmt.Sprintf("give %s, or %s", Rate, MinRR.Withf("%g", 250.0))
	if want := "give RateHz, or MinRR=250"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

package lanes

import (
	"strings"
	"testing"
)

func TestChoose(t *testing.T) {
	available := []Kind{Portable, AVX2}
	for wanted, want := range map[string]Kind{"": AVX2, "portable": Portable, " AVX2 ": AVX2} {
		if got, err := choose(wanted, available); got != want || err != nil {
			t.Errorf("%q gives %s, %v", wanted, got, err)
		}
	}
	for _, wanted := range []string{"avx512", "sse"} {
		got, err := choose(wanted, available)
		if got != Portable || err == nil || !strings.Contains(err.Error(), "portable, avx2") {
			t.Errorf("%q gives %s, %v", wanted, got, err)
		}
	}
}

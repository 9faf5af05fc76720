package fft

import (
	"math/cmplx"
	"testing"

	"gonum.org/v1/gonum/dsp/fourier"

	"github.com/hrvpipeline/hrv-pipeline/internal/expect"
	"github.com/hrvpipeline/hrv-pipeline/internal/rng"
)

func TestAgreesWithGonum(t *testing.T) {
	random := rng.New(1)
	for n := 4; n <= 4096; n *= 2 {
		x := make([]complex128, n)
		for i := range x {
			x[i] = complex(random.Normal(), random.Normal())
		}
		want := fourier.NewCmplxFFT(n).Coefficients(nil, x)
		Scrambled(x)
		for k := range want {
			if got := x[Index(k, n)]; !expect.Within(cmplx.Abs(got-want[k]), 0, 1e-10) {
				t.Fatalf("coefficient %d of %d is %v, want %v", k, n, got, want[k])
			}
		}
	}
}

package spectral

import (
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/hrvpipeline/hrv-pipeline/internal/expect"
	"github.com/hrvpipeline/hrv-pipeline/internal/rng"
)

func TestBandedAgreesWithADenseInverse(t *testing.T) {
	const n, width = 12, 3
	random, b, dense := rng.New(1), newBanded(n, width), mat.NewSymDense(n, nil)
	for i := range n {
		row := b.row(i)
		for j := range row {
			row[j] = random.Float64()
			if j == 0 {
				row[j] += 2 * width
			}
			dense.SetSym(i, i+j, row[j])
		}
	}
	var want mat.Dense
	if err := want.Inverse(dense); err != nil {
		t.Fatal(err)
	}
	b.factor()
	inverse, column := b.invert(), make([]float64, n)
	column[5] = 1
	b.solve(column)
	for i := range n {
		if !expect.Within(column[i], want.At(i, 5), 1e-14) {
			t.Errorf("solution %d is %g, want %g", i, column[i], want.At(i, 5))
		}
		for j, got := range inverse.row(i) {
			if !expect.Within(got, want.At(i, i+j), 1e-14) {
				t.Errorf("inverse (%d, %d) is %g, want %g", i, i+j, got, want.At(i, i+j))
			}
		}
	}
}

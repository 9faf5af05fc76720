package spectral

// banded is a symmetric positive definite matrix. Row i holds its entries from
// the diagonal to width places right of it. It exists beside gonum's band
// matrices for invert, which they lack.
type banded struct {
	n, width int
	data     []float64
}

func newBanded(n, width int) banded {
	width = min(width, n-1)
	return banded{n, width, make([]float64, n*(width+1))}
}

func (b banded) row(i int) []float64 { return b.data[i*(b.width+1):][:min(b.width+1, b.n-i)] }

// factor replaces b by U'DU, with D on the diagonal and the unit triangle U beside it.
func (b banded) factor() {
	for i := range b.n {
		row := b.row(i)
		for j := 1; j < len(row); j++ {
			if row[j] == 0 {
				continue
			}
			u, lower := row[j]/row[0], b.row(i+j)
			for k, v := range row[j:] {
				lower[k] -= u * v
			}
			row[j] = u
		}
	}
}

// solve replaces x by the solution for it, after factor.
func (b banded) solve(x []float64) {
	for i := range b.n {
		row := b.row(i)
		for j := 1; j < len(row); j++ {
			x[i+j] -= row[j] * x[i]
		}
		x[i] /= row[0]
	}
	for i := b.n - 1; i >= 0; i-- {
		row := b.row(i)
		for j := 1; j < len(row); j++ {
			x[i] -= row[j] * x[i+j]
		}
	}
}

// invert returns the band of the inverse, after factor (Takahashi's recurrence).
func (b banded) invert() banded {
	z := newBanded(b.n, b.width)
	stride := b.width + 1
	for i := b.n - 1; i >= 0; i-- {
		u, row := b.row(i), z.row(i)
		for k := 1; k < len(u); k++ {
			if u[k] == 0 {
				continue
			}
			for j := 1; j < len(u); j++ {
				row[j] -= u[k] * z.data[(i+min(j, k))*stride+max(j-k, k-j)]
			}
		}
		row[0] = 1 / u[0]
		for k := 1; k < len(u); k++ {
			row[0] -= u[k] * row[k]
		}
	}
	return z
}

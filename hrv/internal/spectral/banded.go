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

// row returns the entries of row i from the diagonal on. The last rows are cut short by the matrix's edge.
func (b banded) row(i int) []float64 {
	stride := b.width + 1
	return b.data[i*stride:][:min(stride, b.n-i)]
}

// factor replaces b by U'DU, with D on the diagonal and the unit triangle U beside it.
func (b banded) factor() {
	for i := range b.n {
		row := b.row(i)
		for j := 1; j < len(row); j++ {
			if row[j] == 0 {
				continue
			}
			u := row[j] / row[0]
			lower := b.row(i + j)
			for k, v := range row[j:] {
				lower[k] -= u * v
			}
			row[j] = u
		}
	}
}

// solve replaces the right side x by the solution, after factor. It substitutes
// forward through U' and D, and then back through U.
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

// invert returns the band of the inverse Z, after factor. It works up from the last
// row by Takahashi's recurrence, Z = D⁻¹U'⁻¹ + (I - U)Z, which needs no entry outside the band.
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
				// Z is symmetric, so its entry (i+k, i+j) is kept in the earlier of those two rows.
				earlier, later := min(j, k), max(j, k)
				row[j] -= u[k] * z.data[(i+earlier)*stride+later-earlier]
			}
		}
		row[0] = 1 / u[0]
		for k := 1; k < len(u); k++ {
			row[0] -= u[k] * row[k]
		}
	}
	return z
}

// Package periodogram reduces series that may have gaps to the powers that a
// spectral likelihood needs. NaN marks a missing value.
//
// A series' own power comes from its cosine transform, and its relation to a second series from
// their Fourier transforms (transform.go). Where there are gaps, the powers are averaged
// over several random fillings (gaps.go). blocks.go follows the series' variance through time.
package periodogram

import (
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

// Powers are those of a series x of n values, and of its partner y.
type Powers struct {
	// Cosine[k] is the square of x's orthonormal cosine coefficient at pi k / n
	// radians a sample. For a stationary series these are nearly independent, with the
	// spectrum as their mean, and need no taper. Cosine[0] is zero.
	Cosine []float64
	// Cross[j] holds the Fourier powers at 2 pi j / n. It is nil without a partner.
	Cross []Cross
	// Driven[k] relates x's cosine coefficient k to a drive. It is nil without one.
	Driven []Driven
}

// Driven sets a cosine coefficient beside a drive's. A filter with the response H
// turns the drive into a series whose coefficient is, but for its ends, the real part of H Drive.
type Driven struct {
	Coefficient float64
	Drive       complex128
}

// Cross holds the powers |X|^2, |Y|^2 and Y conj(X) at one frequency, and
// with a drive U also |U|^2, X conj(U) and Y conj(U).
type Cross struct {
	XX, YY, UU float64
	YX, XU, YU complex128
}

// crossOf takes the three Fourier coefficients at one frequency.
func crossOf(x, y, u complex128) Cross {
	return Cross{
		XX: real(x * cmplx.Conj(x)),
		YY: real(y * cmplx.Conj(y)),
		UU: real(u * cmplx.Conj(u)),
		YX: y * cmplx.Conj(x),
		XU: x * cmplx.Conj(u),
		YU: y * cmplx.Conj(u),
	}
}

// Add adds the other's powers, times a weight.
func (c *Cross) Add(weight float64, other Cross) {
	c.XX += weight * other.XX
	c.YY += weight * other.YY
	c.UU += weight * other.UU
	c.YX += complex(weight, 0) * other.YX
	c.XU += complex(weight, 0) * other.XU
	c.YU += complex(weight, 0) * other.YU
}

// Less returns the powers of X - hx U and Y - hy U, without those of the drive.
func (c Cross) Less(hx, hy complex128) Cross {
	uu := complex(c.UU, 0)
	return Cross{
		XX: c.XX + real(cmplx.Conj(hx)*(hx*uu-2*c.XU)),
		YY: c.YY + real(cmplx.Conj(hy)*(hy*uu-2*c.YU)),
		YX: c.YX + cmplx.Conj(hx)*(hy*uu-c.YU) - hy*cmplx.Conj(c.XU),
	}
}

// SummedCosines returns the sum of Powers.Cosine over series of one length that have no gaps.
func SummedCosines(series [][]float64) []float64 {
	sums := make([]float64, len(series[0]))
	t := newTransform(len(sums))
	for _, x := range series {
		for k, c := range t.cosines(x) {
			sums[k] += real(c) * real(c)
		}
	}
	return sums
}

// Of returns the powers of x and y, and their relation to a drive. Either of y and the drive
// may be nil, and the drive has no gaps. Each of x and y must have at least two values that are
// not missing. Where any are, the powers are their expectation given the rest.
func Of(x, y, drive []float64, seed uint64) Powers {
	p := Powers{Cosine: make([]float64, len(x))}
	t := newTransform(len(x))
	var channels [][]float64
	driveFourier := make([]complex128, (len(x)+1)/2)
	if drive != nil {
		channels = append(channels, drive)
		centred := slices.Clone(drive)
		floats.AddConst(-stat.Mean(drive, nil), centred)
		driveFourier = t.fourier(centred)
		for _, c := range t.cosines(centred) {
			p.Driven = append(p.Driven, Driven{Drive: c})
		}
	}
	if y != nil {
		channels = append(channels, y)
		p.Cross = make([]Cross, len(driveFourier))
	}
	for weight, whole := range imputations(append(channels, x), seed) {
		filledX := whole[len(whole)-1]
		for k, c := range t.cosines(filledX) {
			p.Cosine[k] += weight * real(c) * real(c)
			if drive != nil {
				p.Driven[k].Coefficient += weight * real(c)
			}
		}
		if y == nil {
			continue
		}
		yFourier := t.fourier(whole[len(whole)-2])
		for j, c := range t.fourier(filledX) {
			p.Cross[j].Add(weight, crossOf(c, yFourier[j], driveFourier[j]))
		}
	}
	return p
}

// Package spectral estimates one-sided power densities, scaled so that their
// integral is the variance.
package spectral

import (
	"math"
	"sync"

	"github.com/hrvpipeline/hrv-pipeline/internal/fft"
)

// Density is a spectrum at the frequencies k*Step, from k = 0.
type Density struct {
	Step   float64
	Values []float64
}

const (
	meshPerCycle = 4 // mesh points in a cycle of the top frequency
	oversampling = 3 // least number of frequencies in 1/duration
)

var meshes = sync.Pool{New: func() any { return new([]complex128) }}

// Lomb returns the Lomb-Scargle density up to the frequency top.
//
// With Y = sum y exp(-iwt) and W = sum exp(-2iwt), the periodogram is
// (N|Y|^2 - Re(conj(W) Y^2)) / (N^2 - |W|^2). Both sums come from one FFT of the
// samples spread on a mesh (Press and Rybicki 1989). The spreading is by quintic
// B-splines, so the result is smooth in t.
func (b *Beats) Lomb(top float64) Density {
	t, y := b.T, b.Y
	rate := meshPerCycle * top
	n := fft.Size(max(256, int(oversampling*rate*(t[len(t)-1]-t[0]))))
	pooled := meshes.Get().(*[]complex128)
	defer meshes.Put(pooled)
	if cap(*pooled) < n+6 {
		*pooled = make([]complex128, n+6)
	}
	mesh := (*pooled)[:n+6]
	clear(mesh)
	// Each spline is centred two cells late, which in W must be four.
	for i, v := range y {
		at := (t[i] - t[0]) * rate
		spread(mesh, at, complex(v, 0))
		spread(mesh, 2*at+2, 1i)
	}
	mesh = mesh[:n]
	fft.Scrambled(mesh)

	count := float64(len(y))
	gains := splineGains(n)
	d := Density{Step: rate / float64(n), Values: make([]float64, len(gains))}
	for k := 1; k < len(gains); k++ {
		up := mesh[fft.Index(k, n)]
		down := mesh[fft.Index(n-k, n)]
		g := gains[k]
		yr := g * (real(up) + real(down))
		yi := g * (imag(up) - imag(down))
		wr := g * (imag(up) + imag(down))
		wi := g * (real(down) - real(up))
		power := yr*yr + yi*yi
		// Where the sine or cosine vanishes at every sample, only the plain periodogram is defined.
		if det := count*count - wr*wr - wi*wi; det > 0.02*count*count {
			power = (count*power - wr*(yr*yr-yi*yi) - 2*wi*yr*yi) / det
		} else {
			power /= count
		}
		d.Values[k] = 2 * b.Spacing * power
	}
	return b.restore(d)
}

// spread adds 120 times a quintic B-spline of the given weight, centred on at+2.
func spread(mesh []complex128, at float64, weight complex128) {
	cell := int(at)
	u := at - float64(cell)
	v := 1 - u
	u2, v2 := u*u, v*v
	u4, v4 := u2*u2, v2*v2
	m := mesh[cell : cell+6 : cell+6]
	add := func(j int, b float64) { m[j] += complex(b*real(weight), b*imag(weight)) }
	add(0, v4*v)
	add(1, 1+5*v+10*v2*(1+v)+5*v4*u)
	add(2, 66-60*u2+u4*(30-10*u))
	add(3, 66-60*v2+v4*(30-10*v))
	add(4, 1+5*u+10*u2*(1+u)+5*u4*v)
	add(5, u4*u)
}

var gainsBySize sync.Map

// splineGains undoes the spline's low-pass at each frequency up to the top one.
// It includes the half that separates two real transforms.
func splineGains(n int) []float64 {
	if gains, ok := gainsBySize.Load(n); ok {
		return gains.([]float64)
	}
	gains := make([]float64, n/meshPerCycle+1)
	for k := 1; k < len(gains); k++ {
		x := math.Pi * float64(k) / float64(n)
		gains[k] = math.Pow(x/math.Sin(x), 6) / 240
	}
	gainsBySize.Store(n, gains)
	return gains
}

package spectral

import (
	"math"
	"sync"

	"github.com/hrvpipeline/hrv-pipeline/internal/fft"
)

const (
	meshPerCycle = 4   // mesh points in a cycle of the top frequency
	oversampling = 3   // the least number of frequencies in 1/duration
	leastMesh    = 256 // points, so that a short series has a smooth spectrum too
	splineCells  = 6   // the mesh points that a quintic B-spline covers
	splineDelay  = 2   // the cells by which spread centres its spline late
	splineScale  = 120 // the factor that makes the spline's coefficients whole
)

// meshes holds meshes for reuse, since a fit takes thousands of spectra.
var meshes = sync.Pool{New: func() any { return new([]complex128) }}

// Lomb returns the Lomb-Scargle density up to the frequency top.
//
// With N samples, Y = sum y exp(-iwt) and W = sum exp(-2iwt), the periodogram is
//
//	(N|Y|² - Re(conj(W) Y²)) / (N² - |W|²)
//
// Both sums come from one FFT of the samples spread on a mesh (Press and Rybicki
// 1989): y at the time t in its real part, and 1 at the time 2t in its imaginary
// part. The spreading is by quintic B-splines, so the result is smooth in t.
func (b *Beats) Lomb(top float64) Density {
	rate := meshPerCycle * top
	duration := b.T[len(b.T)-1] - b.T[0]
	n := fft.Size(max(leastMesh, int(oversampling*rate*duration)))
	pooled := meshes.Get().(*[]complex128)
	defer meshes.Put(pooled)
	if cap(*pooled) < n+splineCells {
		*pooled = make([]complex128, n+splineCells)
	}
	mesh := (*pooled)[:n+splineCells]
	clear(mesh)
	for i, v := range b.Y {
		at := (b.T[i] - b.T[0]) * rate
		spread(mesh, at, complex(v, 0))
		spread(mesh, 2*at+splineDelay, 1i) // doubling the time must double the delay too
	}
	mesh = mesh[:n]
	fft.Scrambled(mesh)

	count := float64(len(b.Y))
	gains := splineGains(n)
	d := Density{Step: rate / float64(n), Values: make([]float64, len(gains))}
	for k := 1; k < len(gains); k++ {
		// The transforms of the real and the imaginary part are told apart by their symmetry.
		up := mesh[fft.Index(k, n)]
		down := mesh[fft.Index(n-k, n)]
		g := gains[k]
		yReal := g * (real(up) + real(down))
		yImag := g * (imag(up) - imag(down))
		wReal := g * (imag(up) + imag(down))
		wImag := g * (real(down) - real(up))

		// Where the sine or the cosine all but vanishes at every sample, the
		// denominator does too, and only the plain periodogram is defined.
		const leastDenominator = 0.02 // of N²
		ySquared := yReal*yReal + yImag*yImag
		denominator := count*count - wReal*wReal - wImag*wImag
		var power float64
		if denominator > leastDenominator*count*count {
			power = (count*ySquared - wReal*(yReal*yReal-yImag*yImag) - 2*wImag*yReal*yImag) / denominator
		} else {
			power = ySquared / count
		}
		d.Values[k] = 2 * b.Spacing * power
	}
	return b.addBridgedPower(d)
}

// spread adds splineScale times a quintic B-spline of the given weight, centred on at+splineDelay.
func spread(mesh []complex128, at float64, weight complex128) {
	cell := int(at)
	u := at - float64(cell)
	v := 1 - u
	u2, v2 := u*u, v*v
	u4, v4 := u2*u2, v2*v2
	cells := mesh[cell : cell+splineCells : cell+splineCells]
	add := func(j int, height float64) { cells[j] += complex(height*real(weight), height*imag(weight)) }
	add(0, v4*v)
	add(1, 1+5*v+10*v2*(1+v)+5*v4*u)
	add(2, 66-60*u2+u4*(30-10*u))
	add(3, 66-60*v2+v4*(30-10*v))
	add(4, 1+5*u+10*u2*(1+u)+5*u4*v)
	add(5, u4*u)
}

// gainsBySize holds the result of splineGains for each size of mesh.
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
		gains[k] = math.Pow(x/math.Sin(x), splineCells) / (2 * splineScale)
	}
	gainsBySize.Store(n, gains)
	return gains
}

package tilt

import "sync"

// Each curve is tabulated in so many straight pieces for each unit of its argument, over a range.
const (
	wallPieces, mostWallVolume       = 8, 160 // from 0 mL
	sigmoidPieces, firstZ, lastZ     = 64, -16, 32
	stiffeningPieces, mostStiffening = 1024, 1.5 // from 0
)

// Below this ln Ca (0.25 uM) and above this volume (mL), active tension adds
// under 0.01 mmHg and is left out. That covers most of a beat.
const relaxed, filled = -15.2, 60

// line is one straight piece of a curve.
type line struct{ intercept, slope float64 }

// chord is the line through f at the two ends of a grid's piece i.
func chord(f func(float64) float64, first, pieces float64, i int) line {
	x := first + float64(i)/pieces
	slope := (f(x+1/pieces) - f(x)) * pieces
	return line{f(x) - slope*x, slope}
}

func (l line) at(x float64) float64 { return l.intercept + l.slope*x }

// curves tabulates the costly functions of the ventricles, veins and receptors
// as straight pieces. Outside its grids it calls the functions themselves, as does a nil *curves.
type curves struct {
	walls       [mostWallVolume * wallPieces]struct{ active, passive, hill, logCa50 line }
	sigmoids    [(lastZ - firstZ) * sigmoidPieces]line
	stiffenings [mostStiffening * stiffeningPieces]line
}

var tabulatedCurves = sync.OnceValue(func() *curves {
	c := new(curves)
	for i := range c.walls {
		c.walls[i].active = chord(func(v float64) float64 { return wallAt(v).active }, 0, wallPieces, i)
		c.walls[i].passive = chord(func(v float64) float64 { return wallAt(v).passive }, 0, wallPieces, i)
		c.walls[i].hill = chord(func(v float64) float64 { return wallAt(v).hill }, 0, wallPieces, i)
		c.walls[i].logCa50 = chord(func(v float64) float64 { return wallAt(v).logCa50 }, 0, wallPieces, i)
	}
	for i := range c.sigmoids {
		c.sigmoids[i] = chord(sigmoid, firstZ, sigmoidPieces, i)
	}
	for i := range c.stiffenings {
		c.stiffenings[i] = chord(stiffening, 0, stiffeningPieces, i)
	}
	return c
})

func (c *curves) wallPressure(volume, logCa, tRef float64) float64 {
	i := int(volume * wallPieces)
	if c == nil || uint(i) >= uint(len(c.walls)) { // as a uint, a negative index is too large
		return wallPressure(volume, logCa, tRef)
	}
	w := &c.walls[i]
	if logCa < relaxed && volume > filled {
		return w.passive.at(volume)
	}
	activation := c.sigmoid(w.hill.at(volume) * (w.logCa50.at(volume) - logCa))
	return tRef*w.active.at(volume)*activation + w.passive.at(volume)
}

func (c *curves) sigmoid(z float64) float64 {
	i := int((z - firstZ) * sigmoidPieces)
	if c != nil && uint(i) < uint(len(c.sigmoids)) {
		return c.sigmoids[i].at(z)
	}
	return sigmoid(z)
}

func (c *curves) stiffening(fill float64) float64 {
	i := int(fill * stiffeningPieces)
	if c != nil && uint(i) < uint(len(c.stiffenings)) {
		return c.stiffenings[i].at(fill)
	}
	return stiffening(fill)
}

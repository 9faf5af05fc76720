package estimate

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/hrvpipeline/hrv-pipeline/internal/rng"
)

// Without its constant, a t density in two dimensions has the integral 2 pi, however it is warped or mixed.
func TestTheMixturesDrawsHaveItsDensity(t *testing.T) {
	g := mixture{{weight: 0.3}, {weight: 0.7}}
	g[0].set(
		[]warp{newWarp([...]float64{-1, 0, 0.5}, [...]float64{0.6, 1, 2, 4}, -1), straightWarp(1)},
		mat.NewSymDense(2, []float64{1, 0.6, 0.6, 1}),
	)
	g[1].set(
		[]warp{straightWarp(1), newWarp([...]float64{-2, -1, 1}, [...]float64{3, 1, 0.5, 1}, -1.5)},
		mat.NewSymDense(2, []float64{0.5, -0.2, -0.2, 2}),
	)
	inCorner := func(u []float64) bool { return u[0] < 0.4 && u[1] > 0.2 }

	const cell, reach = 0.05, 15
	var whole, corner float64
	at := g.placeAt([]float64{0, 0})
	for at.u[0] = cell/2 - reach; at.u[0] < reach; at.u[0] += cell {
		for at.u[1] = cell/2 - reach; at.u[1] < reach; at.u[1] += cell {
			g.locate(&at)
			mass := math.Exp(at.logDensity) * cell * cell / (2 * math.Pi)
			whole += mass
			if inCorner(at.u) {
				corner += mass
			}
		}
	}

	const draws = 100_000
	random := rand.New(rng.New(1))
	drawn := 0.0
	for range draws {
		g[g.byWeight(random)].draw(random, at.u)
		if inCorner(at.u) {
			drawn += 1.0 / draws
		}
	}
	if !(math.Abs(whole-1) < 0.001 && math.Abs(drawn-corner) < 0.005) {
		t.Errorf("the density has the integral %.4f, and %.4f in a corner that holds %.4f of the draws",
			whole, corner, drawn)
	}
}

// The first parameter is the exponential of a normal, and the second is that normal with a little noise.
// So the first's warp should be a logarithm, whose slope is 1/u, and the second's straight.
func TestLearningStraightensABentRidge(t *testing.T) {
	random := rng.New(1)
	points := make([][]float64, 20_000)
	for i := range points {
		x := 0.3 * random.Normal()
		points[i] = []float64{math.Exp(x), x + 0.1*random.Normal()}
	}
	c, _ := newComponent(moments{[]float64{1, 0}, mat.NewSymDense(2, []float64{0.1, 0, 0, 0.1})})
	c.weight = 1
	g := mixture{c}
	g.learn(points, 1)
	bent, straight := g[0].warps[0], g[0].warps[1]
	want := (bent.breaks[1] + bent.breaks[2]) / (bent.breaks[0] + bent.breaks[1])
	if got := bent.slopes[1] / bent.slopes[2]; !(math.Abs(got/want-1) < 0.08) {
		t.Errorf("the inner slopes of the first warp have the ratio %.2f, not %.2f", got, want)
	}
	if got := straight.slopes[1] / straight.slopes[2]; !(math.Abs(got-1) < 0.08) {
		t.Errorf("the inner slopes of the second warp have the ratio %.2f, not 1", got)
	}
}

package stochastic

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/hrvpipeline/hrv-pipeline/models"
)

// sizes are the parameters that scale a source, and so leave the loop and its stability alone.
var sizes = []int{pGate, pA, pSlow, pSI, pSP, pSJ}

// shapes move a source's power between slow and fast. Without them, the only way to lower
// RMSSD beside SDNN can be to switch the breath off, and to raise it, to add noise.
var shapes = []int{pTauU, pOvertones}

const (
	calibrationSteps = 12
	// calibrationSlack is the error in ln SDNN or ln RMSSD that weighs as much as a
	// move of one standard error. It only matters when no exact match exists.
	calibrationSlack = 0.002
	longestStep      = 0.5 // in a size's logarithm
)

// calibrate rescales the free sources so that the median run has the recording's
// SDNN and RMSSD, by the move that costs the least likelihood. The likelihood
// alone weighs all frequencies alike, while SDNN rests on the few lowest.
func (e *evidence) calibrate(best models.Values, free []string) models.Values {
	moving := slices.DeleteFunc(slices.Concat(sizes, shapes), func(p int) bool {
		return !slices.Contains(free, params[p].Name) || best[p] <= 0
	})
	if len(moving) == 0 || e.score(best).Residuals == nil {
		return best
	}
	var information mat.Dense
	j := logJacobian(best, moving, func(v models.Values) []float64 { return e.score(v).Residuals })
	information.Mul(j, j.T())

	crowded := e.crowding(best)
	mismatch := func(v models.Values) []float64 { return e.mismatch(v, crowded) }
	v := slices.Clone(best)
	moved := mat.NewVecDense(len(moving), nil)
	for range calibrationSteps {
		// Gauss-Newton on moved' information moved + |mismatch|^2.
		g := logJacobian(v, moving, mismatch)
		var normal mat.Dense
		var slope, pull, step mat.VecDense
		normal.Mul(g, g.T())
		normal.Add(&normal, &information)
		slope.MulVec(g, mat.NewVecDense(2, mismatch(v)))
		pull.MulVec(&information, moved)
		slope.AddVec(&slope, &pull)
		if step.SolveVec(&normal, &slope) != nil {
			break
		}
		length := mat.Norm(&step, math.Inf(1))
		for i, p := range moving {
			lo, hi := params[p].FitBounds()
			v[p] = min(max(v[p]*math.Exp(-step.AtVec(i)/max(1, length/longestStep)), lo), hi)
			moved.SetVec(i, math.Log(v[p]/best[p]))
		}
		if length < 1e-3 {
			break
		}
	}
	return v
}

// crowding returns the squares of a paced or measured breath's SDNN and RMSSD in a run
// without noise, over those of the linear response. A large swing bunches the beats, which
// changes both by several per cent.
func (e *evidence) crowding(v models.Values) [2]float64 {
	const breaths = 20
	v = slices.Clone(v)
	v[pLoose], v[pSlow], v[pSI], v[pSP], v[pSJ] = 0, 0, 0, 0, 0
	run := models.Run{Values: v, Breathing: e.paced}
	var level, step float64
	switch {
	case e.mean != nil:
		run.Duration = warmUp + breaths*e.paced.Period()
		l := newLoop(v)
		b := newBreath(v, e.paced, false)
		_, swings := b.response(&l)
		for h, c := range swings {
			level, step = level+abs2(c)/2, step+abs2(c)*(1-math.Cos(float64(h+1)*b.angle))
		}
	case e.isMeasured():
		run.Drive = e.drive
		run.Duration = e.drive.T[e.n-1]
		s := e.spectrum(v)
		for k := 1; k < e.n; k++ {
			power := s.drivenPower(k) / float64(e.n-1)
			level += power
			step += (2 - 2*real(e.delays[k])) * power
		}
	default:
		return [2]float64{1, 1}
	}
	beats, err := simulate(context.Background(), run)
	sdnn, rmssd := variability(beats.Window(warmUp, run.Duration))
	if err != nil || !(sdnn*rmssd*step > 0) {
		return [2]float64{1, 1}
	}
	return [2]float64{sdnn * sdnn / level, rmssd * rmssd / step}
}

// logJacobian has a row for each of the moving parameters: f's slopes in its logarithm.
func logJacobian(v models.Values, moving []int, f func(models.Values) []float64) *mat.Dense {
	const step = 1e-5
	here := f(v)
	j := mat.NewDense(len(moving), len(here), nil)
	for i, p := range moving {
		near := slices.Clone(v)
		near[p] *= 1 + step
		floats.Scale(1/step, floats.SubTo(j.RawRowView(i), f(near), here))
	}
	return j
}

// mismatch compares the median run's SDNN and RMSSD with the recording's. Both
// squares are exact weighted sums of the squared cosine coefficients.
func (e *evidence) mismatch(v models.Values, crowded [2]float64) []float64 {
	s := e.spectrum(v)
	w := workspaces.Get().(*workspace)
	defer workspaces.Put(w)
	powers := s.everyCosine(w)
	var levels, steps quadraticForm
	for k := 1; k < e.n; k++ {
		levels.add(powers[k])
		steps.add((2 - 2*real(e.delays[k])) * powers[k])
	}
	levels.modulate(e.burstScatter(v))
	steps.modulate(e.burstScatter(v))
	for k := 1; k < len(e.powers.Driven); k++ {
		fixed := s.drivenPower(k)
		noise := powers[k]
		weight := 2 - 2*real(e.delays[k])
		levels.shift(crowded[0]*fixed, noise)
		steps.shift(crowded[1]*weight*fixed, weight*noise)
	}
	if e.mean != nil {
		transfers := s.harmonicTransfers(w)
		pressure, interval := s.breath.responseAt(&s.loop, transfers)
		expected := s.harmonics(&pressure, &interval, transfers, w)
		for i, h := range expected[:len(transfers)] {
			fixed := float64(e.n) * abs2(h.interval) / 2
			weight := 2 - 2*real(transfers[i].z)
			levels.shift(crowded[0]*fixed, h.noise)
			steps.shift(crowded[1]*weight*fixed, weight*h.noise)
		}
	}
	off := func(q quadraticForm, recorded float64) float64 {
		return math.Log(math.Sqrt(q.median()/float64(e.n-1))/recorded) / calibrationSlack
	}
	return []float64{off(levels, e.sdnn), off(steps, e.rmssd)}
}

// quadraticForm holds the first three cumulants of a sum of squared independent normals.
type quadraticForm struct{ k1, k2, k3 float64 }

// add takes one normal's variance.
func (q *quadraticForm) add(variance float64) {
	q.k1 += variance
	q.k2 += 2 * variance * variance
	q.k3 += 8 * variance * variance * variance
}

// shift gives a mean, whose square is fixed, to a normal that was added with the given variance.
func (q *quadraticForm) shift(fixed, variance float64) {
	q.k1 += fixed
	q.k2 += 4 * variance * fixed
	q.k3 += 24 * variance * variance * fixed
}

// modulate multiplies the sum by an independent lognormal of mean 1 and the given variance.
func (q *quadraticForm) modulate(variance float64) {
	m := 1 + variance
	second := q.k2 + q.k1*q.k1
	third := q.k3 + q.k1*(3*q.k2+q.k1*q.k1)
	q.k2 = m*second - q.k1*q.k1
	q.k3 = m*m*m*third - q.k1*(3*q.k2+q.k1*q.k1)
}

// median is that of the shifted gamma with these cumulants, by Wilson and Hilferty.
func (q quadraticForm) median() float64 {
	freedom := 8 * q.k2 * q.k2 * q.k2 / (q.k3 * q.k3)
	root := 1 - 2/(9*freedom)
	return q.k1 + q.k3/(4*q.k2)*freedom*(root*root*root-1)
}

package stochastic

// Calibration is the last step of a fit. The likelihood weighs all frequencies alike, while SDNN rests
// on the few lowest, so the most likely values often give runs whose SDNN is not the recording's.
// Calibration moves the sizes of the sources until the median run has the recording's SDNN and
// RMSSD. Of all the moves that would do so, it takes the one that loses the least likelihood.
//
// With m the changes in the parameters' logarithms, it minimises by Gauss-Newton steps
//
//	m' I m + |mismatch(m)|^2
//
// I is the Fisher information at the optimum, so the first term is twice the cost that the move adds.
// The mismatch is the two errors, weighted so heavily that they all but vanish.
//
// The median run is found without simulation. The squares of SDNN and of RMSSD are both weighted sums
// of the squared cosine coefficients, which are nearly independent normals. So the sums'
// cumulants follow from the spectrum, and their medians from those (quadraticform.go).

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/hrvpipeline/hrv-pipeline/internal/numeric"
	"github.com/hrvpipeline/hrv-pipeline/models"
)

// sizes are the parameters that scale a source, and so leave the loop and its stability alone.
var sizes = []int{pGate, pA, pSlow, pSI, pSP, pSJ}

// shapes move a source's power between slow and fast. Without them, the only way to lower
// RMSSD beside SDNN can be to switch the breath off, and to raise it, to add noise.
var shapes = []int{pTauU, pOvertones}

const (
	// calibrationSteps is the most Gauss-Newton steps.
	calibrationSteps = 12
	// calibrationSlack is the error in ln SDNN or ln RMSSD that weighs as much as a
	// move of one standard error. It only matters when no exact match exists.
	calibrationSlack = 0.002
	// longestStep, in a parameter's logarithm, keeps a step where the linear model holds.
	longestStep = 0.5
	// negligibleStep, a tenth of a per cent, ends the steps.
	negligibleStep = 1e-3
)

// calibrate returns best with its free sizes and shapes moved to match the recording's SDNN and RMSSD.
func (rec *recording) calibrate(best models.Values, free []string) models.Values {
	moving := slices.DeleteFunc(slices.Concat(sizes, shapes), func(p int) bool {
		return !slices.Contains(free, params[p].Name) || best[p] <= 0
	})
	if len(moving) == 0 || rec.score(best).Residuals == nil {
		return best
	}
	slopes := logJacobian(best, moving, func(v models.Values) []float64 { return rec.score(v).Residuals })
	var information mat.Dense
	information.Mul(slopes, slopes.T())

	crowded := rec.crowding(best)
	mismatch := func(v models.Values) []float64 { return rec.mismatch(v, crowded) }
	v := slices.Clone(best)
	moved := mat.NewVecDense(len(moving), nil)
	for range calibrationSteps {
		step, ok := calibrationStep(&information, moved, logJacobian(v, moving, mismatch), mismatch(v))
		if !ok {
			break
		}
		length := mat.Norm(step, math.Inf(1))
		shortening := max(1, length/longestStep)
		for i, p := range moving {
			v[p] = withinFitBounds(p, v[p]*math.Exp(-step.AtVec(i)/shortening))
			moved.SetVec(i, math.Log(v[p]/best[p]))
		}
		if length < negligibleStep {
			break
		}
	}
	return v
}

// calibrationStep returns the Gauss-Newton step, which is to be subtracted from the move m. With
// G the mismatch's slopes, it solves (G G' + I) step = G mismatch + I m.
func calibrationStep(
	information *mat.Dense, moved *mat.VecDense, slopes *mat.Dense, mismatch []float64,
) (step *mat.VecDense, ok bool) {
	var curvature mat.Dense
	curvature.Mul(slopes, slopes.T())
	curvature.Add(&curvature, information)

	var gradient, towardsOptimum mat.VecDense
	gradient.MulVec(slopes, mat.NewVecDense(len(mismatch), mismatch))
	towardsOptimum.MulVec(information, moved)
	gradient.AddVec(&gradient, &towardsOptimum)

	step = new(mat.VecDense)
	return step, step.SolveVec(&curvature, &gradient) == nil
}

// crowdingFactors multiply the squares of the SDNN and the RMSSD that a breath gives in the closed form.
type crowdingFactors struct{ sdnn, rmssd float64 }

// crowding compares a run that has nothing but the paced or measured breath with the closed form.
// That takes the beats as evenly spaced. A large swing crowds them into the part of the
// breath where they are short, which changes SDNN and RMSSD by several per cent.
func (rec *recording) crowding(v models.Values) crowdingFactors {
	const breaths = 20 // in the run, if it is paced
	none := crowdingFactors{sdnn: 1, rmssd: 1}
	v = slices.Clone(v)
	for _, noise := range []int{pLoose, pSlow, pSI, pSP, pSJ} {
		v[noise] = 0
	}
	run := models.Run{Values: v, Breathing: rec.paced}
	var sdnnSquared, rmssdSquared float64 // in the closed form
	switch {
	case rec.mean != nil:
		run.Duration = warmUp + breaths*rec.paced.Period()
		l := newLoop(v)
		b := newBreath(v, rec.paced, false)
		_, swings := b.response(&l)
		for h, swing := range swings {
			sdnnSquared += numeric.SquaredAbs(swing) / 2
			rmssdSquared += numeric.SquaredAbs(swing) * (1 - math.Cos(float64(h+1)*b.angle))
		}
	case rec.isMeasured():
		run.Drive = rec.drive
		run.Duration = rec.drive.T[rec.n-1]
		s := rec.spectrum(v)
		for k := 1; k < rec.n; k++ {
			power := s.drivenPower(k) / float64(rec.n-1)
			sdnnSquared += power
			rmssdSquared += differenceGain(rec.delays[k]) * power
		}
	default:
		return none
	}
	beats, err := simulate(context.Background(), run)
	sdnn, rmssd := variability(beats.Window(warmUp, run.Duration))
	if err != nil || !(sdnn*rmssd*rmssdSquared > 0) {
		return none
	}
	return crowdingFactors{sdnn: sdnn * sdnn / sdnnSquared, rmssd: rmssd * rmssd / rmssdSquared}
}

// differenceGain is |1 - z|^2, the factor by which taking successive differences multiplies a frequency's power.
func differenceGain(z complex128) float64 { return 2 - 2*real(z) }

// logJacobian has a row for each of the moving parameters: f's slopes in its logarithm.
func logJacobian(v models.Values, moving []int, f func(models.Values) []float64) *mat.Dense {
	const step = 1e-5
	here := f(v)
	j := mat.NewDense(len(moving), len(here), nil)
	for i, p := range moving {
		near := slices.Clone(v)
		near[p] *= 1 + step
		row := j.RawRowView(i)
		floats.SubTo(row, f(near), here)
		floats.Scale(1/step, row)
	}
	return j
}

// mismatch returns the errors in the logarithms of the median run's SDNN and RMSSD, in units of calibrationSlack.
func (rec *recording) mismatch(v models.Values, crowded crowdingFactors) []float64 {
	s := rec.spectrum(v)
	w := workspaces.Get().(*workspace)
	defer workspaces.Put(w)

	// These are the sums of squares of the intervals about their mean, and of their successive differences.
	var deviations, differences quadraticForm
	powers := s.everyCosine(w)
	for k := 1; k < rec.n; k++ {
		deviations.add(powers[k])
		differences.add(differenceGain(rec.delays[k]) * powers[k])
	}
	deviations.modulate(rec.burstVariance(v))
	differences.modulate(rec.burstVariance(v))

	// A measured or paced breath is not random, so it gives the coefficients means.
	addBreath := func(z complex128, squaredMean, variance float64) {
		gain := differenceGain(z)
		deviations.shift(crowded.sdnn*squaredMean, variance)
		differences.shift(crowded.rmssd*gain*squaredMean, gain*variance)
	}
	for k := 1; k < len(rec.powers.Driven); k++ {
		addBreath(rec.delays[k], s.drivenPower(k), powers[k])
	}
	if rec.mean != nil {
		transfers := s.harmonicTransfers(w)
		pressure, interval := s.breath.responseAt(&s.loop, transfers)
		expected := s.harmonics(&pressure, &interval, transfers, w)
		for i, h := range expected[:len(transfers)] {
			addBreath(transfers[i].z, float64(rec.n)*numeric.SquaredAbs(h.interval)/2, h.noise)
		}
	}

	logError := func(squares quadraticForm, recorded float64) float64 {
		median := math.Sqrt(squares.median() / float64(rec.n-1))
		return math.Log(median/recorded) / calibrationSlack
	}
	return []float64{logError(deviations, rec.sdnn), logError(differences, rec.rmssd)}
}

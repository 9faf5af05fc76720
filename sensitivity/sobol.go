package sensitivity

import (
	"context"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distmv"
	"gonum.org/v1/gonum/stat/samplemv"

	"github.com/hrvpipeline/hrv-pipeline/internal/numeric"
	"github.com/hrvpipeline/hrv-pipeline/internal/rng"
)

// SobolResult is indexed by input, then output.
type SobolResult struct {
	Count
	First [][]Index // share of the output's variance that the input explains alone
	Total [][]Index // its share with all its interactions
}

// mostSobolInputs is half of the dimensions that gonum's Halton sequence has.
const mostSobolInputs = 500

// triple is one base sample's outputs: at A, at B, and at A with one input from B.
type triple struct{ a, b, ab float64 }

// Sobol estimates first-order indices by Saltelli's formula and total indices by
// Jansen's, on a scrambled Halton design of Samples*(Inputs+2) runs. A base
// sample is left out of an index if one of its three runs failed. The bootstrap
// treats the samples as independent, so its intervals err on the wide side.
func Sobol(ctx context.Context, f Function, d Design) (SobolResult, error) {
	if err := d.check(); err != nil {
		return SobolResult{}, err
	}
	if d.Inputs > mostSobolInputs {
		return SobolResult{}, fmt.Errorf("a Sobol analysis takes at most %d inputs", mostSobolInputs)
	}
	y, count, err := evaluate(ctx, f, saltelliDesign(d))
	if err != nil {
		return SobolResult{}, err
	}
	r := SobolResult{Count: count, First: make([][]Index, d.Inputs), Total: make([][]Index, d.Inputs)}
	for i := range d.Inputs {
		for k := range y[0] {
			var samples []triple
			for runs := range slices.Chunk(y, d.Inputs+2) {
				t := triple{a: runs[0][k], b: runs[1][k], ab: runs[2+i][k]}
				if numeric.Finite(t.a + t.b + t.ab) {
					samples = append(samples, t)
				}
			}
			r.First[i] = append(r.First[i], bootstrap(samples, d.Seed, firstOrder))
			r.Total[i] = append(r.Total[i], bootstrap(samples, d.Seed, totalOrder))
			if err := ctx.Err(); err != nil {
				return SobolResult{}, err
			}
		}
	}
	return r, nil
}

// saltelliDesign returns the points of each base sample in turn: two independent
// points A and B, and then, for each input, A with that input taken from B.
func saltelliDesign(d Design) (points [][]float64) {
	pairs := mat.NewDense(d.Samples, 2*d.Inputs, nil)
	halton := samplemv.Halton{Kind: samplemv.Owen, Q: distmv.NewUnitUniform(2*d.Inputs, nil), Src: rng.New(d.Seed)}
	halton.Sample(pairs)
	for s := range d.Samples {
		a := pairs.RawRowView(s)[:d.Inputs]
		b := pairs.RawRowView(s)[d.Inputs:]
		points = append(points, a, b)
		for i := range a {
			ab := slices.Clone(a)
			ab[i] = b[i]
			points = append(points, ab)
		}
	}
	return points
}

// moments returns the mean of the outputs at A and B, and their variance times
// the number of samples. The variance of equal outputs is exactly zero.
func moments(samples []triple) (mean, spread float64) {
	origin := samples[0].a
	for _, t := range samples {
		mean += (t.a - origin) + (t.b - origin)
	}
	mean = origin + mean/float64(2*len(samples))
	for _, t := range samples {
		spread += ((t.a-mean)*(t.a-mean) + (t.b-mean)*(t.b-mean)) / 2
	}
	return mean, spread
}

// firstOrder is Saltelli's estimate, mean(b (ab - a)) / variance. It centres b,
// since a large mean would swamp the estimate.
func firstOrder(samples []triple) float64 {
	mean, spread := moments(samples)
	sum := 0.0
	for _, t := range samples {
		sum += (t.b - mean) * (t.ab - t.a)
	}
	return sum / spread
}

// totalOrder is Jansen's estimate, mean((a - ab)^2) / (2 variance).
func totalOrder(samples []triple) float64 {
	_, spread := moments(samples)
	sum := 0.0
	for _, t := range samples {
		sum += (t.a - t.ab) * (t.a - t.ab) / 2
	}
	return sum / spread
}

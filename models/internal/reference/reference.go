// Package reference holds nine converged runs of the thesis's models, against
// which every solver is tested. They come from a separate implementation, by RK4
// with a step of 0.25 ms.
package reference

import (
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/stat"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/models"
)

// IntervalTolerance (ms) applies to the mean interval and to each single one.
const IntervalTolerance = 0.1

const (
	variabilityTolerance = 0.005 // of SDNN and RMSSD, as a share
	pressureTolerance    = 0.2   // of the mean pressures, mmHg
	// Each run lasts duration, and is described from keepFrom on, s.
	duration, keepFrom = 1000, 700
)

// Point is one run of 1000 s. All but First describes the last 300 s.
type Point struct {
	Model               int
	T0                  float64
	Pattern             string
	SF, PF              float64
	N                   int
	MeanRR, SDNN, RMSSD float64    // ms
	Systolic, Diastolic float64    // means, mmHg
	First               [3]float64 // the run's first intervals, ms
}

// Of returns the reference runs of the thesis's Model 1, 2 or 3.
func Of(model int) []Point { return points[3*model-3 : 3*model] }

var points = []Point{
	{1, 0.75, "1", 0, 0, 344, 872.23, 23.45, 29.79, 145.77, 104.81, [3]float64{917.99, 898.62, 841.22}},
	{1, 0.90, "2", 0, 0, 307, 974.70, 32.11, 35.22, 144.10, 100.18, [3]float64{1111.15, 1043.58, 927.92}},
	{1, 1.05, "5", 0, 0, 282, 1064.67, 62.49, 55.70, 143.97, 97.53, [3]float64{1277.88, 1186.61, 965.13}},
	{2, 0.75, "1", 0.06, 0.20, 400, 750.91, 30.91, 16.41, 170.06, 132.74, [3]float64{855.50, 868.56, 882.67}},
	{2, 0.90, "2", 0.08, 0.25, 333, 900.38, 25.59, 15.78, 143.87, 104.03, [3]float64{1041.25, 1030.09, 1028.54}},
	{2, 1.05, "5", 0.11, 0.30, 286, 1049.98, 49.94, 25.43, 137.32, 93.25, [3]float64{1205.11, 1173.15, 1146.29}},
	{3, 0.75, "1", 0.06, 0.20, 401, 748.58, 49.57, 19.94, 113.65, 68.45, [3]float64{724.64, 761.26, 795.54}},
	{3, 0.90, "2", 0.08, 0.25, 334, 898.81, 51.99, 26.73, 113.86, 63.93, [3]float64{876.29, 924.87, 942.51}},
	{3, 1.05, "5", 0.11, 0.30, 289, 1038.43, 49.39, 32.00, 115.19, 60.93, [3]float64{1025.02, 1061.64, 1045.80}},
}

// Run returns the point's run for its model m.
func (p Point) Run(m models.Resting) models.Run {
	breathing, _ := models.ParseBreathing(p.Pattern) // the table holds only valid patterns
	return models.Run{
		Values:    m.Derive(models.Inputs{T0: p.T0, SF: p.SF, PF: p.PF}),
		Breathing: breathing,
		Duration:  duration,
		KeepFrom:  keepFrom,
	}
}

// Check reports every figure of the run's beats that misses its tolerance.
func (p Point) Check(beats hrv.Series) error {
	kept := beats.Window(keepFrom, duration)
	if kept.Len() != p.N {
		return fmt.Errorf("%d beats are kept, not %d", kept.Len(), p.N)
	}
	var misses []error
	near := func(name string, got, want, tolerance float64) {
		if !(math.Abs(got-want) <= tolerance) {
			misses = append(misses, fmt.Errorf("%s is %.3f, not within %.3g of %.2f", name, got, tolerance, want))
		}
	}
	mean, sdnn, rmssd := Measures(kept.RR)
	near("mean RR", mean, p.MeanRR, IntervalTolerance)
	near("SDNN", sdnn, p.SDNN, variabilityTolerance*p.SDNN)
	near("RMSSD", rmssd, p.RMSSD, variabilityTolerance*p.RMSSD)
	near("systolic pressure", stat.Mean(kept.Systolic, nil), p.Systolic, pressureTolerance)
	near("diastolic pressure", stat.Mean(kept.Diastolic, nil), p.Diastolic, pressureTolerance)
	for i, want := range p.First {
		near(fmt.Sprint("interval ", i+1), beats.RR[i], want, IntervalTolerance)
	}
	return errors.Join(misses...)
}

// Measures returns the mean, SDNN and RMSSD of consecutive intervals.
func Measures(rr []float64) (mean, sdnn, rmssd float64) {
	mean, sdnn = stat.MeanStdDev(rr, nil)
	for i := 1; i < len(rr); i++ {
		rmssd += (rr[i] - rr[i-1]) * (rr[i] - rr[i-1])
	}
	return mean, sdnn, math.Sqrt(rmssd / float64(len(rr)-1))
}

// Gap is the largest difference between two runs' values for the same beat. It
// is +Inf if their counts differ by more than the one beat that may straddle the end.
func Gap(a, b []float64) float64 {
	if max(len(a)-len(b), len(b)-len(a)) > 1 {
		return math.Inf(1)
	}
	gap := 0.0
	for i := range min(len(a), len(b)) {
		gap = max(gap, math.Abs(a[i]-b[i]))
	}
	return gap
}

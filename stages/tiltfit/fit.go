package tiltfit

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/hrvpipeline/hrv-pipeline/data"
	"github.com/hrvpipeline/hrv-pipeline/internal/parallel"
	"github.com/hrvpipeline/hrv-pipeline/internal/progress"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/models/tilt"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
	"github.com/hrvpipeline/hrv-pipeline/reports/tiltpage"
	"github.com/hrvpipeline/hrv-pipeline/stages/fit"
	"github.com/hrvpipeline/hrv-pipeline/stages/tiltfit/internal/plain"
)

// Options steer the fits. Unless a patient's Settings asked for the paper's fit,
// the default is to fit Ks and Kv by Levenberg-Marquardt.
type Options struct {
	fit.Options // whose Workers are shared among the fits
	Seed        uint64
	// Repeats is the number of fits to each patient, each from a random stream of its own; zero means one.
	Repeats  int
	Reporter *progress.Reporter // may be nil
}

// Fitted is a patient with the model fitted.
type Fitted struct {
	Patient
	Best    fit.Result // the repeat with the least error
	Repeats []fit.Result

	seed           uint64
	course         []tiltpage.Beat   // the fitted model beside each recorded interval
	pressureChange float64           // in the model's mean pressure from supine to upright, mmHg
	exponential    plain.Exponential // fitted to the same beats
	blind          []tiltpage.Pair   // in which this tilt is predicted
}

// Study is the fits to a cohort.
type Study struct {
	Fits    []Fitted
	Refused []data.Omitted
}

// Fit fits the patients in parallel, and runs the blind test on those who share a
// Subject. One for whom no values give a usable run is refused.
func Fit(ctx context.Context, patients []Patient, o Options) (Study, error) {
	repeats := max(o.Repeats, 1)
	workers := max(o.Workers, 1)
	searches := len(patients) * repeats
	// Workers that the searches cannot occupy one each are shared out among them.
	o.Workers = (workers + searches - 1) / max(searches, 1)

	all := make([]Fitted, len(patients))
	for i, p := range patients {
		all[i] = Fitted{Patient: p, Repeats: make([]fit.Result, repeats), seed: o.Seed}
	}
	err := o.each(ctx, "tilt fits", workers, searches, func(ctx context.Context, k int) (err error) {
		patient := k / repeats
		repeat := k % repeats
		all[patient].Repeats[repeat], err = o.fitOnce(ctx, patients[patient], repeat)
		return err
	})
	if err != nil {
		return Study{}, err
	}
	failures := make([]error, len(all))
	err = o.each(ctx, "profiles of the gain", workers, len(all), func(ctx context.Context, i int) error {
		failures[i] = all[i].finish(ctx, o)
		return ctx.Err()
	})
	if err != nil {
		return Study{}, err
	}
	var study Study
	for i, f := range all {
		if failures[i] == nil {
			study.Fits = append(study.Fits, f)
			continue
		}
		refused := data.Omitted{Path: f.Path, Subject: f.Subject, Condition: f.Condition, Reason: failures[i].Error()}
		study.Refused = append(study.Refused, refused)
	}
	return study, study.testBlind(ctx, workers)
}

// each does n jobs in parallel, and reports their progress under a name.
func (o Options) each(ctx context.Context, name string, workers, n int, job func(context.Context, int) error) error {
	task := o.Reporter.Start(name, n)
	defer task.Done()
	return parallel.Each(ctx, workers, n, func(ctx context.Context, i int) error {
		defer task.Add(1)
		return job(ctx, i)
	})
}

// bestOf returns the successful repeat with the least cost, or the first if none succeeded.
func bestOf(repeats []fit.Result) fit.Result {
	best := repeats[0]
	for _, r := range repeats {
		better := best.Status != results.OK || r.Cost < best.Cost
		if r.Status == results.OK && better {
			best = r
		}
	}
	return best
}

// finish picks the best repeat, finds its interval, judges it, and runs it beside the exponential.
func (f *Fitted) finish(ctx context.Context, o Options) (err error) {
	f.Best = bestOf(f.Repeats)
	if f.Best.Status != results.OK {
		return fmt.Errorf("it could not be fitted (%s): %s", f.Best.Status, f.Best.Reason)
	}
	if err := f.profileGain(ctx, o); err != nil {
		return err
	}
	if f.Follows() {
		f.Best.Judge()
	} else {
		f.Best.Judge("the model explains little of the heart rate")
	}
	if f.exponential, err = f.scored().FitExponential(ctx); err != nil {
		return err
	}
	return f.simulateCourse(ctx)
}

// Error is the mean absolute difference between recorded and fitted heart rate, bpm.
func (f Fitted) Error() float64 { return float64(f.Best.Cost) }

// Value returns a parameter's fitted or held value, or NaN if there is none of that name.
func (f Fitted) Value(name string) float64 { return value(f.Best.Values, name) }

// CombinedGain is Ks + 0.67 Kv, 1/s.
func (f Fitted) CombinedGain() float64 { return tilt.CombinedGain(f.Best.Values) }

// leastErrorRemoved is the share of a constant rate's error that a fit must remove to be said to follow
// the response. It is a judgement, and catches a wrong onset or a heart that barely responds.
const leastErrorRemoved = 1.0 / 3

// Follows reports whether the fit removes at least a third of a constant rate's error.
func (f Fitted) Follows() bool { return f.Error() < (1-leastErrorRemoved)*f.ConstantError() }

// simulateCourse keeps the fitted model's means over each recorded interval, and its change in mean pressure.
func (f *Fitted) simulateCourse(ctx context.Context) error {
	out, err := f.model.Simulate(ctx, models.Run{Values: f.Best.Values, Duration: f.obs.Length, Trace: f.obs.Length})
	if err != nil {
		return err
	}
	f.keepCourse(out.Signals)
	return nil
}

// keepCourse is simulateCourse for the signals that a run traced.
func (f *Fitted) keepCourse(trace models.Signals) {
	mean := func(signal string, from, to float64) float64 {
		lo, _ := slices.BinarySearch(trace.T, from)
		hi, _ := slices.BinarySearch(trace.T, to)
		column := trace.Column(signal)
		if lo >= hi || hi > len(column) { // a user's model may not trace this signal
			return math.NaN()
		}
		return stat.Mean(column[lo:hi], nil)
	}
	uprightPressure := mean(tilt.TracePressure, f.whole.Up, f.obs.Length)
	supinePressure := mean(tilt.TracePressure, 0, f.onset())
	f.pressureChange = uprightPressure - supinePressure

	beats := f.obs.Beats
	exponential := f.exponential.On(f.scored())
	f.course = make([]tiltpage.Beat, beats.Len())
	start := 0.0
	for i, end := range beats.End {
		f.course[i] = tiltpage.Beat{
			End:         end + f.offset,
			Recorded:    math.NaN(),
			Exponential: exponential((start + end) / 2),
			Fitted:      mean(tilt.TraceHeartRate, start, end),
			Vagal:       mean(tilt.TraceVagal, start, end),
			Sympathetic: mean(tilt.TraceSympathetic, start, end),
		}
		if beats.IsValid(i) {
			f.course[i].Recorded = 60000 / beats.RR[i]
		}
		start = end
	}
}

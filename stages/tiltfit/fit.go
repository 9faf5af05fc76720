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
	"github.com/hrvpipeline/hrv-pipeline/stages/fit"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/cohort"
)

// Options steer the fits.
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

	course []beat
}

// Study is the fits to a cohort.
type Study struct {
	Fits    []Fitted
	Refused []data.Omitted
}

// ReadCohort reads every entry. One that cannot be used joins the cohort's refused ones.
func ReadCohort(ctx context.Context, c data.Cohort, s Settings) (patients []Patient, refused []data.Omitted, err error) {
	return cohort.Map(ctx, cohort.Reader{Input: s.Input}, c, func(_ context.Context, i int, recording data.Recording) (Patient, error) {
		return s.patient(c.Entries[i], recording)
	})
}

// Fit fits the patients in parallel. One for whom no values give a usable run is refused.
func Fit(ctx context.Context, patients []Patient, o Options) (Study, error) {
	repeats, workers := max(o.Repeats, 1), max(o.Workers, 1)
	jobs := len(patients) * repeats
	o.Workers = (workers + jobs - 1) / max(jobs, 1)
	task := o.Reporter.Start("tilt fits", jobs)
	defer task.Done()

	all := make([]Fitted, len(patients))
	for i, p := range patients {
		all[i] = Fitted{Patient: p, Repeats: make([]fit.Result, repeats)}
	}
	if err := parallel.Each(ctx, workers, jobs, func(ctx context.Context, k int) (err error) {
		defer task.Add(1)
		all[k/repeats].Repeats[k%repeats], err = o.fitOnce(ctx, patients[k/repeats], k%repeats)
		return err
	}); err != nil {
		return Study{}, err
	}
	var study Study
	for _, f := range all {
		switch err := f.conclude(ctx); {
		case ctx.Err() != nil:
			return Study{}, ctx.Err()
		case err != nil:
			study.Refused = append(study.Refused, data.Omitted{Path: f.Path, Subject: f.Subject, Reason: err.Error()})
		default:
			study.Fits = append(study.Fits, f)
		}
	}
	return study, nil
}

// conclude picks the best repeat and runs it.
func (f *Fitted) conclude(ctx context.Context) (err error) {
	f.Best = f.Repeats[0]
	for _, r := range f.Repeats {
		if r.Status == results.OK && !(r.Cost >= f.Best.Cost) {
			f.Best = r
		}
	}
	if f.Best.Status != results.OK {
		return fmt.Errorf("it could not be fitted (%s): %s", f.Best.Status, f.Best.Reason)
	}
	if f.Follows() {
		f.Best.Judge()
	} else {
		f.Best.Judge("the model explains little of the heart rate")
	}
	f.course, err = f.run(ctx)
	return err
}

// Error is the mean absolute difference between recorded and fitted heart rate, bpm.
func (f Fitted) Error() float64 { return float64(f.Best.Cost) }

// Value returns a parameter's fitted value, or NaN if there is none of that name.
func (f Fitted) Value(name string) float64 { return value(f.Best.Values, name) }

// CombinedGain is Ks + 0.67 Kv, 1/s.
func (f Fitted) CombinedGain() float64 { return tilt.CombinedGain(f.Best.Values) }

// followed is the share of a constant rate's error that a fit must remove to be said to follow the response.
const followed = 1.0 / 3

// Follows reports whether the fit removes at least a third of a constant rate's error.
func (f Fitted) Follows() bool { return f.Error() < (1-followed)*f.ConstantError() }

// Verdict says in words how near the model comes, and whether it Follows.
func (f Fitted) Verdict() (text string, follows bool) {
	text = fmt.Sprintf("The fitted heart rate is off by %.2f bpm on average; staying at the supine %.1f bpm would be off by %.2f.", f.Error(), f.SupineRate(), f.ConstantError())
	if !f.Follows() {
		return text + " The model explains little of this recording: either the heart barely responded, or the onset is wrong (it is on the file's own clock).", false
	}
	if params := f.model.Spec().Params; f.CombinedGain() > 0.95*tilt.CombinedGain(highest(params)) {
		return text + " The response is larger than the gains' bounds allow; add Vtot to --free.", false
	}
	return text, true
}

func highest(params []models.Param) models.Values {
	v := make(models.Values, len(params))
	for i, p := range params {
		_, v[i] = p.FitBounds()
	}
	return v
}

// beat is the fitted model over one recorded interval. Rates are in bpm.
type beat struct {
	end                        float64 // s, on the recording's clock
	recorded                   float64 // NaN if the interval is not scored
	fitted, vagal, sympathetic float64
}

// run returns the fitted model's means over each recorded interval.
func (f Fitted) run(ctx context.Context) ([]beat, error) {
	out, err := f.model.Simulate(ctx, models.Run{Values: f.Best.Values, Duration: f.obs.Length, Trace: f.obs.Length})
	if err != nil {
		return nil, err
	}
	beats, trace := f.obs.Beats, out.Signals
	course := make([]beat, beats.Len())
	from := 0
	for i, end := range beats.End {
		to, _ := slices.BinarySearch(trace.T, end)
		mean := func(name string) float64 { return stat.Mean(trace.Column(name)[from:to], nil) }
		course[i] = beat{end + f.offset, math.NaN(), mean(tilt.TraceHeartRate), mean(tilt.TraceVagal), mean(tilt.TraceSympathetic)}
		if from = to; beats.IsValid(i) {
			course[i].recorded = 60000 / beats.RR[i]
		}
	}
	return course, nil
}

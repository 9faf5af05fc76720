package fit

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/hrvpipeline/hrv-pipeline/estimate"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/reports/fitted"
	"github.com/hrvpipeline/hrv-pipeline/sensitivity"
)

// The relative steps of the local index. Beats come one at a time, so what is
// measured on them is not smooth on a small scale.
const (
	signalStep = 1e-4
	tiltStep   = 0.005
	beatStep   = 0.03
)

// localStudy is a model's local slopes at each of its operating points that runs.
type localStudy struct {
	space  space // of every variable parameter, at the first such point
	points []operatingPoint
	view   view
	slopes []sensitivity.LocalResult // at each point
	count  sensitivity.Count
	smooth bool
}

func studyLocally(ctx context.Context, model models.Model, c Conditions) (localStudy, error) {
	spec := model.Spec()
	points, err := c.operatingPoints(model)
	if err != nil {
		return localStudy{}, err
	}
	names := Variable(spec)
	tell := c.start(len(points) * (1 + 2*len(names)))
	var study localStudy
	for _, point := range points {
		s, err := newSpace(spec, point.values, names)
		if err != nil {
			return study, err
		}
		r := point.searching()
		v := measureView(point.runner)
		at := sensitivity.Point{X: s.vector(point.values), Step: beatStep}
		if spec.FitsTo != models.RestingBeats {
			example, err := point.example(ctx)
			if err != nil {
				return study, err
			}
			r, v, at.Step = point.runner, signalView(example), tiltStep
			if example.Beats.Len() == 0 {
				at.Step, study.smooth = signalStep, true
			}
		}
		for _, p := range s.params {
			at.Lo = append(at.Lo, p.Min)
			at.Hi = append(at.Hi, p.Max)
		}
		slopes, err := sensitivity.Local(ctx, r.function(v, s.values, c.Workers, tell), at)
		if errors.Is(err, sensitivity.ErrPointFailed) {
			study.count.Runs, study.count.Failed = study.count.Runs+1, study.count.Failed+1
			continue
		}
		if err != nil {
			return study, err
		}
		if study.points == nil {
			study.space, study.view = s, v
		}
		study.points = append(study.points, point)
		study.slopes = append(study.slopes, slopes)
		study.count.Runs, study.count.Failed = study.count.Runs+slopes.Runs, study.count.Failed+slopes.Failed
	}
	if study.points == nil {
		_, err := points[0].example(ctx)
		return study, cmp.Or(err, fmt.Errorf("%s's beats cannot be measured at its nominal values", spec.Name))
	}
	return study, nil
}

// index is the root mean square of parameter i's slopes on outputs from to to-1,
// over all points, with its least and greatest value at any one.
func (l localStudy) index(i, from, to int) (value, low, high fitted.Number) {
	var each []float64
	for _, s := range l.slopes {
		if rms := sensitivity.RMS(s.Slopes[i][from*l.view.width : to*l.view.width]); !math.IsNaN(rms) {
			each = append(each, rms)
		}
	}
	if len(each) < 2 {
		return fitted.Number(sensitivity.RMS(each)), fitted.None(), fitted.None()
	}
	return fitted.Number(sensitivity.RMS(each)), fitted.Number(slices.Min(each)), fitted.Number(slices.Max(each))
}

// analysis ranks the parameters by their overall index.
func (l localStudy) analysis() (fitted.Analysis, error) {
	a := fitted.Analysis{Model: l.points[0].model.Spec().Name, Outputs: append([]string{fitted.Overall}, l.view.names...)}
	a.Runs = l.count.Runs
	a.Failed = l.count.Failed
	var groups [][]fitted.Index
	for i, p := range l.space.params {
		group := make([]fitted.Index, len(a.Outputs))
		for k, output := range a.Outputs {
			from, to := k-1, k
			if k == 0 {
				from, to = 0, l.view.overall
			}
			group[k] = fitted.Index{Method: fitted.Local, Parameter: p.Name, Output: output}
			group[k].Value, group[k].Low, group[k].High = l.index(i, from, to)
		}
		groups = append(groups, group)
	}
	a.Indices = ranked(groups, func(group []fitted.Index) float64 { return float64(group[0].Value) })
	var err error
	if l.smooth && a.Failed == 0 {
		a.Flat, err = l.symmetries()
	}
	return a, err
}

// ranked joins each parameter's indices, the highest score first.
func ranked(groups [][]fitted.Index, score func([]fitted.Index) float64) []fitted.Index {
	slices.SortStableFunc(groups, func(a, b []fitted.Index) int { return cmp.Compare(score(b), score(a)) })
	return slices.Concat(groups...)
}

// symmetries finds the joint changes of parameters that leave every sample as it is.
func (l localStudy) symmetries() ([]fitted.Direction, error) {
	var names []string
	var columns []float64
	for i, slopes := range l.slopes[0].Slopes {
		if floats.Norm(slopes, 2) > 0 {
			names = append(names, l.space.params[i].Name)
			columns = append(columns, slopes...)
		}
	}
	if len(names) == 0 {
		return nil, nil
	}
	linear, err := estimate.Linearise(mat.DenseCopyOf(mat.NewDense(len(names), len(columns)/len(names), columns).T()))
	var found []fitted.Direction
	for _, rates := range linear.Flat {
		found = append(found, direction(names, rates, rates))
	}
	return found, err
}

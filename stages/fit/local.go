package fit

// The local sensitivity index of an output y to a parameter p is the normalised slope (p/y) dy/dp, found by
// central differences. Where there are several samples, outputs or operating points, it is their root mean square.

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
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/paramspace"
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
	space  paramspace.Space // of every variable parameter, at the first such point
	points []operatingPoint
	view   view
	slopes []sensitivity.LocalResult // at each point
	count  sensitivity.Count
	// smooth says that the outputs are continuous signals, whose slopes are exact enough to show a symmetry.
	smooth bool
}

func studyLocally(ctx context.Context, model models.Model, c Conditions) (localStudy, error) {
	points, err := c.operatingPoints(model)
	if err != nil {
		return localStudy{}, err
	}
	names := Variable(model.Spec())
	runsEach := 1 + 2*len(names)
	advance := c.startProgress(len(points) * runsEach)
	var study localStudy
	for _, point := range points {
		if err := study.add(ctx, point, names, c.Workers, advance); err != nil {
			return study, err
		}
	}
	if study.points != nil {
		return study, nil
	}
	if _, err := points[0].example(ctx); err != nil {
		return study, err
	}
	return study, fmt.Errorf("%s's beats cannot be measured at its nominal values", model.Spec().Name)
}

// add finds the slopes of the named parameters at one point. If the run at the point itself fails, it only counts that.
func (l *localStudy) add(
	ctx context.Context, point operatingPoint, names []string, workers int, advance func(int),
) error {
	spec := point.model.Spec()
	s, err := paramspace.New(spec, point.values, names)
	if err != nil {
		return err
	}
	at := sensitivity.Point{X: s.Vector(point.values), Step: beatStep}
	for _, p := range s.Params {
		at.Lo = append(at.Lo, p.Min)
		at.Hi = append(at.Hi, p.Max)
	}
	r := point.searching()
	v := measureView(point.runner)
	if spec.FitsTo != models.RestingBeats {
		example, err := point.example(ctx)
		if err != nil {
			return err
		}
		r = point.runner
		v = signalView(example)
		l.smooth = example.Beats.Len() == 0
		at.Step = tiltStep
		if l.smooth {
			at.Step = signalStep
		}
	}
	slopes, err := sensitivity.Local(ctx, r.function(v, s.Values, workers, advance), at)
	if errors.Is(err, sensitivity.ErrPointFailed) {
		l.count.Runs++
		l.count.Failed++
		return nil
	}
	if err != nil {
		return err
	}
	if l.points == nil {
		l.space = s
		l.view = v
	}
	l.points = append(l.points, point)
	l.slopes = append(l.slopes, slopes)
	l.count.Runs += slopes.Runs
	l.count.Failed += slopes.Failed
	return nil
}

// index is the root mean square of parameter i's slopes on outputs from to to-1,
// over all points, with its least and greatest value at any one.
func (l localStudy) index(i, from, to int) (value, low, high fitted.Number) {
	var each []float64
	for _, s := range l.slopes {
		rms := sensitivity.RMS(s.Slopes[i][from*l.view.width : to*l.view.width])
		if !math.IsNaN(rms) {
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
	a := fitted.Analysis{
		Model:   l.points[0].model.Spec().Name,
		Outputs: append([]string{fitted.Overall}, l.view.names...),
		Runs:    l.count.Runs,
		Failed:  l.count.Failed,
	}
	var groups [][]fitted.Index
	for i, p := range l.space.Params {
		indexOn := func(output string, from, to int) fitted.Index {
			index := fitted.Index{Method: fitted.Local, Parameter: p.Name, Output: output}
			index.Value, index.Low, index.High = l.index(i, from, to)
			return index
		}
		group := []fitted.Index{indexOn(fitted.Overall, 0, l.view.overall)}
		for k, output := range l.view.names {
			group = append(group, indexOn(output, k, k+1))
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
			names = append(names, l.space.Params[i].Name)
			columns = append(columns, slopes...)
		}
	}
	if len(names) == 0 {
		return nil, nil
	}
	byParameter := mat.NewDense(len(names), len(columns)/len(names), columns)
	linear, err := estimate.Linearise(mat.DenseCopyOf(byParameter.T()))
	var found []fitted.Direction
	for _, rates := range linear.Flat {
		found = append(found, direction(names, rates, rates))
	}
	return found, err
}

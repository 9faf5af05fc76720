package tiltfit

import (
	"fmt"
	"math"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/models/tilt"
	"github.com/hrvpipeline/hrv-pipeline/reports/fitted"
)

// How a fit to a person departs from the paper's. These values are assumed. They
// were chosen by the blind test on five people of PhysioNet's prcp.
const (
	// heldNeck (mmHg) is about 24 cm of blood. Without it mean pressure falls on tilt, where that of people rises.
	heldNeck = 18
	// heldTs (s) gives the slow rise in rate that people show over the first minutes.
	heldTs = 40
	// mostKs (1/s) leaves room for the largest responses, which that slow pathway must carry.
	mostKs = 12
)

// gains are the parameters that a fit to a person varies. The delays and time
// constants do not repeat from tilt to tilt.
var gains = []string{"Ks", "Kv"}

// DefaultStart returns the model's defaults, with the neck and Ts at which a fit to a person holds them.
func DefaultStart() models.Values { return forPeople(tilt.New().Spec().Defaults()) }

func forPeople(v models.Values) models.Values {
	set(v, "neck", heldNeck)
	set(v, "Ts", heldTs)
	return v
}

// start returns the values from which a model's fit starts.
func (s Settings) start(spec models.Spec) (models.Values, error) {
	if err := checkLayout(spec); err != nil {
		return nil, err
	}
	start := spec.Defaults()
	switch {
	case len(s.Start) == requiredParameters():
		copy(start, s.Start)
	case s.Start != nil:
		start = slices.Clone(s.Start)
	case !s.Paper:
		start = forPeople(start)
	}
	return start, spec.Check(start)
}

// requiredParameters counts the built-in model's parameters up to amax. The first
// releases had only those, so a caller's model or Start may lack the later ones.
func requiredParameters() int {
	last, _ := tilt.New().Spec().Index("amax")
	return last + 1
}

// checkLayout reports a model whose parameters are not where the built-in one has them.
func checkLayout(spec models.Spec) error {
	builtIn := tilt.New().Spec().Params
	shared := min(max(requiredParameters(), len(spec.Params)), len(builtIn))
	for i, want := range builtIn[:shared] {
		if at, err := spec.Index(want.Name); err != nil || at != i {
			return fmt.Errorf("%s cannot be fitted to a tilt: its parameter %d must be %s", spec.Name, i+1, want.Name)
		}
	}
	return nil
}

// place returns the position of the named one of the model's values, if v has it.
func place(v models.Values, name string) (int, bool) {
	i, err := tilt.New().Spec().Index(name)
	return i, err == nil && i < len(v)
}

// value returns the named one of the model's values, or NaN if v lacks it.
func value(v models.Values, name string) float64 {
	if i, ok := place(v, name); ok {
		return v[i]
	}
	return math.NaN()
}

// set changes the named one of the model's values, unless v lacks it.
func set(v models.Values, name string, x float64) {
	if i, ok := place(v, name); ok {
		v[i] = x
	}
}

func (f Fitted) isFree(name string) bool {
	return slices.ContainsFunc(f.Best.Parameters, func(p fitted.Parameter) bool { return p.Name == name })
}

// Package cardiorespiratory is the Fowler-McGuinness delay model of the
// baroreflex with two respiratory gains: mean arterial pressure P (mmHg) and heart
// rate H (beats per second), driven by lung volume VL (litres about its mean).
//
//	Ts = 1/(1 + (P(t-tau)/P0)^r)     Tp = 1 - 1/(1 + (P(t)/P0)^r)
//	dP/dt = -P/(Rc0*(1 + alpha*Ts)*Ca) + H*(dV - k2*VL)/Ca
//	dH/dt = betaH*Ts/(1 + gamma*Tp) - (VH - k1*VL)*Tp + deltaH*(H0 - H)
package cardiorespiratory

import (
	"context"
	"fmt"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/models"
)

// The names of the model's signals.
const (
	Pressure   = "pressure_mmhg"
	HeartRate  = "hr_per_s"
	LungVolume = "lung_volume_l" // in Run.Drive or an Observation; litres about its mean
)

// The history from which every simulation starts, whatever P0 and H0 are (assumed).
const (
	StartPressure = 93.0       // mmHg, for all t <= 0
	StartRate     = 100.0 / 60 // 1/s
)

const (
	samplesPerSecond = 5
	defaultDuration  = 30        // s
	longestDuration  = 7 * 86400 // s
)

// Positions in models.Values.
const (
	pH0 = iota
	pDV
	pP0
	pRc0
	pAlpha
	pK1
	pK2
	pCa
	pBetaH
	pGamma
	pVH
	pDeltaH
	pTau
	pR
)

var params = []models.Param{
	pH0:     {Name: "H0", Unit: "1/s", Default: 100.0 / 60, Min: 0.2, Max: 5, FitMin: 0.5, FitMax: 3.5, Origin: models.Departure, Meaning: "heart rate without nervous control (printed as 100 per second)"},
	pDV:     {Name: "dV", Unit: "mL", Default: 50, Min: 5, Max: 300, FitMin: 15, FitMax: 140, Origin: models.Printed, Meaning: "stroke volume"},
	pP0:     {Name: "P0", Unit: "mmHg", Default: 93, Min: 20, Max: 300, FitMin: 40, FitMax: 180, Origin: models.Printed, Meaning: "pressure at which both nervous tones are one half"},
	pRc0:    {Name: "Rc0", Unit: "mmHg s/mL", Default: 0.6, Min: 0.05, Max: 10, FitMin: 0.25, FitMax: 2.4, Origin: models.Printed, Meaning: "least arterial resistance"},
	pAlpha:  {Name: "alpha", Default: 1.3, Min: 0, Max: 10, FitMin: 0, FitMax: 4, Origin: models.Printed, Meaning: "sympathetic effect on resistance"},
	pK1:     {Name: "k1", Unit: "1/(s2 L)", Default: 0.4, Min: -10, Max: 10, FitMin: -4, FitMax: 4, Origin: models.Assumed, Meaning: "effect of lung volume on vagal control"},
	pK2:     {Name: "k2", Unit: "mL/L", Default: 5, Min: -200, Max: 200, FitMin: -50, FitMax: 50, Origin: models.Assumed, Meaning: "effect of lung volume on stroke volume"},
	pCa:     {Name: "Ca", Unit: "mL/mmHg", Default: 1.55, Min: 0.1, Max: 100, FitMin: 0.5, FitMax: 4, Origin: models.Departure, Meaning: "arterial compliance (printed as 50)"},
	pBetaH:  {Name: "betaH", Unit: "1/s2", Default: 0.84, Min: 0, Max: 10, FitMin: 0, FitMax: 2.5, Origin: models.Printed, Meaning: "sympathetic control of heart rate"},
	pGamma:  {Name: "gamma", Default: 0.2, Min: 0, Max: 10, FitMin: 0, FitMax: 1, Origin: models.Printed, Meaning: "vagal damping of betaH"},
	pVH:     {Name: "VH", Unit: "1/s2", Default: 1.17, Min: 0, Max: 10, FitMin: 0, FitMax: 3, Origin: models.Printed, Meaning: "vagal control of heart rate"},
	pDeltaH: {Name: "deltaH", Unit: "1/s", Default: 1.7, Min: 0.05, Max: 20, FitMin: 0.5, FitMax: 4, Origin: models.Printed, Meaning: "rate at which heart rate relaxes to H0"},
	pTau:    {Name: "tau", Unit: "s", Default: 3, Min: 0.1, Max: 10, FitMin: 1, FitMax: 6, Origin: models.Printed, Meaning: "sympathetic delay"},
	pR:      {Name: "r", Default: 4, Min: 0.5, Max: 16, FitMin: 1, FitMax: 8, Origin: models.Assumed, Meaning: "steepness of both nervous tones"},
}

type model struct{}

// New returns the model. It makes no beats: its output is the signals Pressure
// and HeartRate, five samples a second. A LungVolume column in Run.Drive replaces
// the formula for breathing.
func New() models.Fittable { return model{} }

func (model) Spec() models.Spec {
	return models.Spec{
		Name:      "cardiorespiratory",
		Title:     "Cardiorespiratory delay model",
		Citation:  "Parameter estimation of a mathematical model describing the cardiovascular-respiratory interaction, HAL hal-01302628",
		Version:   1,
		Params:    slices.Clone(params),
		FitsTo:    models.Waveforms,
		FitMethod: "levenberg-marquardt",
		Caveat:    "Pressure and heart rate determine only dV/Ca, k2/Ca and Rc0*Ca, so dV, k2 and Rc0 hold only for the value given to Ca.",
	}
}

func (m model) Simulate(ctx context.Context, run models.Run) (models.Output, error) {
	if err := m.Spec().Check(run.Values); err != nil {
		return models.Output{}, err
	}
	if run.Solver != "" {
		return models.Output{}, fmt.Errorf("cardiorespiratory has no choice of solver, and so no %q", run.Solver)
	}
	if run.Duration == 0 {
		run.Duration = defaultDuration
	}
	if !(run.Duration > 0 && run.Duration <= longestDuration) {
		return models.Output{}, fmt.Errorf("cardiorespiratory runs for more than 0 and at most %d s, not %g", longestDuration, run.Duration)
	}
	times := make([]float64, int(run.Duration*samplesPerSecond+1e-9)+1)
	for i := range times {
		times[i] = float64(i) / samplesPerSecond
	}
	lung, err := drivenLung(run.Drive, times[len(times)-1])
	if err != nil {
		return models.Output{}, err
	}
	p := make([]float64, len(times))
	h := make([]float64, len(times))
	if err := newStretch(0, modelHistory, lung, times).integrate(ctx, run.Values, p, h); err != nil {
		return models.Output{}, err
	}
	if err := checkRange(times, p, h); err != nil {
		return models.Output{}, err
	}
	return models.Output{Signals: signals(times, p, h)}, nil
}

func signals(times, p, h []float64) models.Signals {
	return models.Signals{T: times, Columns: []models.Signal{{Name: Pressure, Values: p}, {Name: HeartRate, Values: h}}}
}

// Beyond these a run describes no living person.
const (
	leastPressure, greatestPressure = 5, 500 // mmHg
	leastRate, greatestRate         = 0.1, 6 // 1/s
)

func checkRange(times, p, h []float64) error {
	for i, t := range times {
		if !(p[i] >= leastPressure && p[i] <= greatestPressure && h[i] >= leastRate && h[i] <= greatestRate) {
			return &models.Failure{Status: models.OutOfRange,
				Reason: fmt.Sprintf("pressure is %.0f mmHg and heart rate %.0f per minute at %g s", p[i], 60*h[i], t)}
		}
	}
	return nil
}

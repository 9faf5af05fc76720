// Package cardiorespiratory is the Fowler-McGuinness delay model of the baroreflex, with two
// respiratory gains (HAL hal-01302628). It makes smooth signals, and no beats.
//
// Its states are the mean arterial pressure P (mmHg) and the heart rate H (beats per second).
// Pressure raises the vagal tone Tp at once, and lowers the sympathetic tone Ts after a delay. The two
// tones move the heart rate, and Ts also constricts the arteries. The lung volume VL (litres about its
// mean) weakens the vagus and lessens the stroke volume. With the paper's equation numbers:
//
//	Rc    = Rc0 (1 + alpha Ts)                                           (3)
//	Ts    = 1/(1 + (P(t - tau)/P0)^r)                                    (4)
//	Tp    = 1 - 1/(1 + (P(t)/P0)^r)                                      (5)
//	dH/dt = betaH Ts/(1 + gamma Tp) - (VH - k1 VL) Tp + deltaH (H0 - H)  (6)
//	dP/dt = -P/(Rc Ca) + H (dV - k2 VL)/Ca                               (7)
//
// params.go declares the parameters, equations.go states the equations, and integrate.go solves them.
// lung.go supplies the lung volume. For a fit, recording.go cuts a recording at its gaps and
// finds the history before each part, and objective.go scores the model against it.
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
	// rounding is far above the rounding error of a time, and far below any step.
	rounding = 1e-9
)

type model struct{}

// New returns the model. It makes no beats: its output is the signals Pressure
// and HeartRate, five samples a second. A LungVolume column in Run.Drive replaces
// the formula for breathing.
func New() models.Fittable { return model{} }

func (model) Spec() models.Spec {
	return models.Spec{
		Name:  "cardiorespiratory",
		Title: "Cardiorespiratory delay model",
		Citation: "Parameter estimation of a mathematical model describing " +
			"the cardiovascular-respiratory interaction, HAL hal-01302628",
		Version:   1,
		Params:    slices.Clone(params),
		FitsTo:    models.Waveforms,
		FitMethod: "levenberg-marquardt",
		Caveat: "Pressure and heart rate determine only dV/Ca, k2/Ca and Rc0*Ca, " +
			"so dV, k2 and Rc0 hold only for the value given to Ca.",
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
		return models.Output{}, fmt.Errorf("cardiorespiratory runs for more than 0 and at most %d s, not %g",
			longestDuration, run.Duration)
	}
	times := make([]float64, int(run.Duration*samplesPerSecond+rounding)+1)
	for i := range times {
		times[i] = float64(i) / samplesPerSecond
	}
	lung, err := drivenLung(run.Drive, times[len(times)-1])
	if err != nil {
		return models.Output{}, err
	}
	p := make([]float64, len(times))
	h := make([]float64, len(times))
	whole := newStretch(0, modelHistory, lung, times)
	if err := whole.integrate(ctx, run.Values, p, h); err != nil {
		return models.Output{}, err
	}
	if err := checkRange(times, p, h); err != nil {
		return models.Output{}, err
	}
	return models.Output{Signals: signals(times, p, h)}, nil
}

func signals(times, p, h []float64) models.Signals {
	return models.Signals{
		T:       times,
		Columns: []models.Signal{{Name: Pressure, Values: p}, {Name: HeartRate, Values: h}},
	}
}

// Beyond these a run describes no living person.
const (
	leastPressure, greatestPressure = 5, 500 // mmHg
	leastRate, greatestRate         = 0.1, 6 // 1/s
)

func checkRange(times, p, h []float64) error {
	for i, t := range times {
		pressureInRange := p[i] >= leastPressure && p[i] <= greatestPressure
		rateInRange := h[i] >= leastRate && h[i] <= greatestRate
		if !pressureInRange || !rateInRange {
			return &models.Failure{
				Status: models.OutOfRange,
				Reason: fmt.Sprintf("pressure is %.0f mmHg and heart rate %.0f per minute at %g s", p[i], 60*h[i], t),
			}
		}
	}
	return nil
}

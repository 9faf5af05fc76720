package paperpage

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/internal/words"
	"github.com/hrvpipeline/hrv-pipeline/models"
	cr "github.com/hrvpipeline/hrv-pipeline/models/cardiorespiratory"
	"github.com/hrvpipeline/hrv-pipeline/reports/figure"
	"github.com/hrvpipeline/hrv-pipeline/reports/page"
	"github.com/hrvpipeline/hrv-pipeline/reports/table"
)

// Cardiorespiratory is the outcome of that model's experiment, in which known
// parameters are estimated again from simulated signals. Every error is in percent.
type Cardiorespiratory struct {
	// Ranking has the most sensitive parameter first.
	Ranking []Sensitivity
	// PrintedLowOrder lists the less sensitive parameters as the paper does.
	PrintedLowOrder []string

	Trials   int
	NoisePct float64 // in the variants that have noise
	// Parameters names those that are estimated. Every list of errors has this order.
	Parameters []string
	// PrintedErrors are the paper's mean errors after its last step.
	PrintedErrors []float64
	MeanErrors    []MeanErrors
	TrialErrors   []TrialErrors
	// TrueSignals are those of the first trial, and EstimatedSignals the model's at its two-step estimate.
	TrueSignals, EstimatedSignals models.Signals

	// NominalError is the mean error of answering with the nominal values.
	NominalError float64
	// The largest mean error of any parameter without noise, by estimator and by the parameters perturbed.
	WorstTwoStepAll, WorstTwoStepSeven, WorstImprovedSeven float64
	// The least mean errors that any estimator can expect where Ca is perturbed too.
	FloorDV, FloorRc0, FloorK2 float64
	// The mean error of k2 after each step, with noise and with seven parameters perturbed.
	NoisyK2Step1, NoisyK2Step2 float64
}

// Sensitivity is a parameter's local sensitivity index.
type Sensitivity struct {
	Name  string
	Index float64
	// PrintedAsHigh says that the paper counts it among the most sensitive.
	PrintedAsHigh bool
}

// MeanErrors holds each parameter's mean error in one variant of the experiment.
type MeanErrors struct {
	Experiment  string
	ByParameter []float64
}

// TrialErrors holds each parameter's error in every trial of one variant.
type TrialErrors struct {
	Experiment  string
	ByParameter [][]float64
	LogScale    bool
}

// Blocks returns the paper's own sections.
func (c Cardiorespiratory) Blocks() []page.Block {
	return []page.Block{
		page.Section("Sensitivity"),
		page.Figure{Name: "sensitivity", Figure: c.sensitivityFigure(),
			Caption: "How strongly each parameter acts on 30 s of pressure and heart rate, " +
				"as in the paper's Figure 2. The index is the root mean square of the relative change in the " +
				"signals, divided by the relative change in the parameter."},
		c.orderOfTheRest(),

		page.Section("Recovery of known parameters"),
		page.Textf("A trial multiplies the parameters by random factors from 0.7 to 1.3, "+
			"simulates 30 s at five samples a second, and then estimates seven of the parameters from those "+
			"signals, starting from their nominal values. "+
			"Each variant of the experiment has %s. "+
			"The paper says that it perturbs \"the model parameters\", which we read as all fourteen. "+
			"We also try perturbing only the seven that are estimated.", words.Count(c.Trials, "trial")),
		page.Textf("The paper's estimator has two steps: it fits the seven parameters to the signals, "+
			"and then fits the two gains of breathing, k1 and k2, to the swing within each breath. "+
			"We count a printed mean error as met if ours is not more than two standard errors above it, "+
			"where the standard error follows from the printed SD. "+
			"For comparison, answering with the nominal values, without looking at the data, "+
			"gives a mean error of %.1f%%.", c.NominalError),
		page.Table{Caption: "The mean error of each parameter, in percent of its true value.", Data: c.meanErrorTable()},
		page.Figure{Name: "errors", Figure: c.errorFigure(),
			Caption: "The error of the final estimate in each trial. The data have no noise unless a " +
				"panel's title says so."},
		page.Figure{Name: "signals", Figure: c.signalFigure(),
			Caption: "The signals of the first trial in which all parameters are perturbed, " +
				"and those of the model at the two-step estimate."},

		page.Section("What bears on the errors"),
		c.explanations(),
	}
}

func (c Cardiorespiratory) orderOfTheRest() page.Text {
	var ours []string
	for _, s := range c.Ranking[len(c.Ranking)-len(c.PrintedLowOrder):] {
		ours = append(ours, s.Name)
	}
	agreement := "do not fall"
	if slices.Equal(ours, c.PrintedLowOrder) {
		agreement = "fall"
	}
	return page.Textf("The less sensitive parameters %s in the order in which the paper lists them (%s). "+
		"Their order is no test of the paper, because we chose r, Ca, k1 and k2 with it in view.",
		agreement, strings.Join(c.PrintedLowOrder, ", "))
}

// farSmaller is the factor by which the improved estimator's errors must be less
// than the paper's before the page blames the paper's search. It is a judgement.
const farSmaller = 10

func (c Cardiorespiratory) explanations() page.List {
	held := fmt.Sprintf("The two-step estimator holds seven parameters at their nominal values. "+
		"If those are perturbed too, the seven that it fits must make up for them. "+
		"Its largest mean error is %.0f%% without that perturbation, and %.0f%% with it.",
		c.WorstTwoStepSeven, c.WorstTwoStepAll)
	symmetry := fmt.Sprintf("Multiplying Ca, dV and k2 by any factor, and dividing Rc0 by the same factor, "+
		"leaves both signals unchanged. "+
		"So if Ca is perturbed, no estimator can expect a mean error under %.1f%% for dV, "+
		"%.1f%% for Rc0 or %.1f%% for k2. The paper prints %g%% for k2.",
		c.FloorDV, c.FloorRc0, c.FloorK2, c.PrintedErrors[slices.Index(c.Parameters, "k2")])
	search := fmt.Sprintf("With only seven parameters perturbed, the largest mean error is %.1f%% for the two-step "+
		"estimator, and %.2g%% for our improved one, which searches the same data by the Levenberg-Marquardt method.",
		c.WorstTwoStepSeven, c.WorstImprovedSeven)
	if c.WorstImprovedSeven < c.WorstTwoStepSeven/farSmaller {
		search += " So the two-step errors arise because its Nelder-Mead search stops early, " +
			"and not because the data say too little."
	}
	noise := fmt.Sprintf("The paper's data have no noise. With %g%% noise and seven parameters perturbed, "+
		"step 2 takes the mean error of k2 from %.0f%% to %.0f%%.",
		c.NoisePct, c.NoisyK2Step1, c.NoisyK2Step2)
	if c.NoisyK2Step2 > c.NoisyK2Step1 {
		noise += " That step measures the highest and the lowest sample of each breath, which noise pushes apart."
	}
	return page.List{
		held, symmetry, search, noise,
		"The improved estimator is ours, and it has two advantages here that real data would not give it. " +
			"Its \"centred\" estimate, and its estimates from noisy data, " +
			"use the knowledge that the true values lie within 30% of the nominal ones. " +
			"And the data come from the same solver with which it fits.",
		"The paper's exact figures cannot be expected. It does not give r, k1, k2, " +
			"the starting state or the lung volume that it used, and it prints Ca = 50 and H0 = 100 per second. " +
			"We assume r = 4, k1 = 0.4, k2 = 5, Ca = 1.55, H0 = 100 per minute, and a formula for breathing.",
	}
}

func (c Cardiorespiratory) sensitivityFigure() figure.Figure {
	var bars []figure.Bar
	for _, s := range c.Ranking {
		bar := figure.Bar{Name: s.Name, Value: s.Index, Label: "printed as low", Color: figure.Grey}
		if s.PrintedAsHigh {
			bar.Label = "printed as high"
			bar.Color = figure.Blue
		}
		bars = append(bars, bar)
	}
	return figure.One(figure.Bars("", figure.Axis{Label: "sensitivity index"}, bars...))
}

// meanErrorTable has a column for each parameter, with the errors to two decimals.
func (c Cardiorespiratory) meanErrorTable() table.Table {
	fields := []table.Field[MeanErrors]{table.Text("experiment", func(row MeanErrors) string { return row.Experiment })}
	for i, name := range c.Parameters {
		rounded := func(row MeanErrors) float64 { return math.Round(100*row.ByParameter[i]) / 100 }
		fields = append(fields, table.Float(name, rounded))
	}
	return table.Build("table2", c.MeanErrors, fields...)
}

func (c Cardiorespiratory) errorFigure() figure.Figure {
	printed := figure.Points{Label: "printed mean", Color: figure.Vermilion, Size: 8, Y: c.PrintedErrors}
	for i := range c.Parameters {
		printed.X = append(printed.X, float64(i)) // the place of that parameter's box
	}
	var plots []figure.Plot
	for _, variant := range c.TrialErrors {
		var boxes []figure.Box
		for i, name := range c.Parameters {
			boxes = append(boxes, figure.Box{Name: name, Color: figure.Blue, Values: variant.ByParameter[i]})
		}
		plot := figure.Boxes(variant.Experiment, figure.Axis{Label: "error (%)", Log: variant.LogScale}, boxes...)
		plot.Marks = append(plot.Marks, printed)
		plots = append(plots, plot)
	}
	return figure.Grid(2, plots...)
}

func (c Cardiorespiratory) signalFigure() figure.Figure {
	plot := func(signal, label string) figure.Plot {
		t := c.EstimatedSignals.T
		return figure.Plot{X: figure.Axis{Label: "time (s)"}, Y: figure.Axis{Label: label}, Marks: []figure.Mark{
			figure.Line{Label: "true parameters", X: t, Y: c.TrueSignals.Column(signal), Color: figure.Black},
			figure.Line{
				Label:  "estimated",
				X:      t,
				Y:      c.EstimatedSignals.Column(signal),
				Color:  figure.Orange,
				Dashed: true,
			},
		}}
	}
	return figure.Grid(2, plot(cr.Pressure, "pressure (mmHg)"), plot(cr.HeartRate, "heart rate (1/s)"))
}

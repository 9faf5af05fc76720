package cardiorespiratory

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/models"
	cr "github.com/hrvpipeline/hrv-pipeline/models/cardiorespiratory"
	"github.com/hrvpipeline/hrv-pipeline/reports/figure"
	"github.com/hrvpipeline/hrv-pipeline/reports/page"
	"github.com/hrvpipeline/hrv-pipeline/reports/table"
	"github.com/hrvpipeline/hrv-pipeline/stages/reproduce/internal/paper"
)

func (r outcome) page(ctx context.Context) (page.Page, error) {
	signals, err := r.firstTrialFigure(ctx)
	if err != nil {
		return page.Page{}, err
	}
	described := r.trials[asDescribed]
	noisy := r.trials[withNoise(sevenTwoStep)]
	guess := 0.0
	for i := range Estimated {
		guess += meanError(described, i, Guess) / Estimated
	}
	_, low := r.rankedNames()
	step1 := meanError(noisy, iK2, Early)
	step2 := meanError(noisy, iK2, Final)
	return page.Page{Synthetic: true, Blocks: []page.Block{
		page.Section("Sensitivity"),
		page.Figure{Name: "sensitivity", Figure: r.sensitivityFigure(),
			Caption: "The paper's Figure 2: the root mean square of each parameter's normalised effect on 30 s of pressure and heart rate."},
		page.Textf("The other nine fall %s the order in which the paper lists them (%s). That is no test: r, Ca, k1 and k2 were chosen with that order in view.",
			paper.Either(slices.Equal(low, lowGroup), "in", "out of"), strings.Join(lowGroup, ", ")),

		page.Section("Recovery of known parameters"),
		page.Textf("Each of %d trials multiplies the parameters by random factors from 0.7 to 1.3, simulates 30 s at 5 Hz, and estimates seven of them from the nominal values on. "+
			"The paper perturbs \"the model parameters\", which we read as all fourteen; the other setting perturbs only the seven. "+
			"A printed entry counts as met if our mean error is no more than two printed standard errors above it. "+
			"Answering with the nominal values, without looking at the data, scores %.1f%%.", len(described), guess),
		page.Table{Caption: "Mean error in percent. Step 2 changes only k1 and k2.", Data: r.wideTable()},
		page.Figure{Name: "errors", Figure: r.errorFigure(), Caption: "Each trial's final error, without noise unless stated."},
		page.Figure{Name: "signals", Figure: signals, Caption: "The first trial with all parameters perturbed, and the model at the two-step estimate."},

		page.Section("What bears on the errors"),
		page.List{
			fmt.Sprintf("The two-step estimator holds seven parameters at their nominal values. When those are perturbed too, the seven that it fits must make up for them: its largest mean error goes from %.0f%% to %.0f%%.",
				r.worst(sevenTwoStep), r.worst(asDescribed)),
			fmt.Sprintf("Multiplying Ca, dV and k2 by any factor and dividing Rc0 by it leaves both signals unchanged. With Ca perturbed, no estimator can expect errors under %.1f%% for dV, %.1f%% for Rc0 or %.1f%% for k2; the paper prints 3.8%% for k2.",
				r.floor[iDV], r.floor[iRc0], r.floor[iK2]),
			fmt.Sprintf("With only seven perturbed, the two-step errors reach %.1f%%, and those of Levenberg-Marquardt on the same data %.2g%%.", r.worst(sevenTwoStep), r.worst(sevenImproved)) +
				paper.Either(r.worst(sevenImproved) < r.worst(sevenTwoStep)/10, " So they come from Nelder-Mead stopping early, not from the data.", ""),
			fmt.Sprintf("The paper's data have no noise. With %g%% noise and seven perturbed, step 2 takes the error of k2 from %.0f%% to %.0f%%.", 100*noiseSD, step1, step2) +
				paper.Either(step2 > step1, " It works on each breath's extreme samples, which noise pushes apart.", ""),
			"The improved estimator is ours. Its centred estimate, and its estimates from noisy data, use the knowledge that the true values lie within 30% of nominal. Its noise-free data come from the solver that it fits with.",
			"The paper does not give r, k1, k2, the starting state or the lung volume that it used, and prints Ca = 50 and H0 = 100 per second. We assume r = 4, k1 = 0.4, k2 = 5, Ca = 1.55, H0 = 100 per minute and a formula for breathing, so its exact figures cannot be expected.",
		},
	}}, nil
}

func (r outcome) sensitivityFigure() figure.Figure {
	var bars []figure.Bar
	for _, rank := range r.ranking {
		bar := figure.Bar{Name: rank.name, Value: rank.index, Label: "printed as low", Color: figure.Grey}
		if printedAsHigh(rank.name) {
			bar.Label = "printed as high"
			bar.Color = figure.Blue
		}
		bars = append(bars, bar)
	}
	return figure.One(figure.Bars("", figure.Axis{Label: "sensitivity index"}, bars...))
}

func armLabel(arm Arm) string {
	label := fmt.Sprintf("%s perturbed, %s", arm.Setting, arm.Estimator)
	if arm.Noise > 0 {
		label += fmt.Sprintf(", %g%% noise", 100*arm.Noise)
	}
	return label
}

// wideTable sets the arms under the printed table, a parameter to a column.
func (r outcome) wideTable() table.Table {
	type row struct {
		label  string
		errors [Estimated]float64
	}
	rows := []row{{label: "printed: step 1"}, {label: "printed: step 2"}}
	for _, e := range slices.Backward(table2) {
		rows[0].errors[e.parameter] = e.mean
	}
	for _, e := range table2 {
		rows[1].errors[e.parameter] = e.mean
	}
	for _, arm := range arms {
		for _, stage := range stagesOf(arm) {
			next := row{label: armLabel(arm) + ": " + stage.stage}
			for i := range next.errors {
				next.errors[i] = meanError(r.trials[arm], i, stage.pick)
			}
			rows = append(rows, next)
		}
	}
	rows = append(rows, row{"all perturbed: floor for any estimator", r.floor})
	return table.Build("table2", rows, append([]table.Field[row]{table.Text("experiment", func(r row) string { return r.label })},
		paper.Floats(names[:Estimated], func(r row, i int) float64 { return math.Round(100*r.errors[i]) / 100 })...)...)
}

func (r outcome) errorFigure() figure.Figure {
	var plots []figure.Plot
	for _, arm := range []Arm{asDescribed, sevenTwoStep, allImproved, withNoise(sevenImproved)} {
		var boxes []figure.Box
		printed := figure.Points{Label: "printed mean", Color: figure.Vermilion, Size: 8, X: make([]float64, Estimated), Y: make([]float64, Estimated)}
		for i, name := range names[:Estimated] {
			boxes = append(boxes, figure.Box{Name: name, Color: figure.Blue, Values: Errors(r.trials[arm], i, Final)})
		}
		for _, e := range table2 {
			printed.X[e.parameter], printed.Y[e.parameter] = float64(e.parameter), e.mean
		}
		plot := figure.Boxes(armLabel(arm), figure.Axis{Label: "error (%)", Log: arm == asDescribed}, boxes...)
		plot.Marks = append(plot.Marks, printed)
		plots = append(plots, plot)
	}
	return figure.Grid(2, plots...)
}

func (r outcome) firstTrialFigure(ctx context.Context) (figure.Figure, error) {
	trial := r.trials[asDescribed][0]
	truth, err := cr.New().Simulate(ctx, models.Run{Values: Values(trial.True)})
	if err != nil {
		return figure.Figure{}, err
	}
	// An unbounded estimate may lie outside the ranges that Simulate allows.
	recording, err := cr.NewRecording(truth.Signals, cr.ModelHistory, 0)
	if err != nil {
		return figure.Figure{}, err
	}
	fitted, err := recording.Predict(ctx, Values(trial.Final))
	if err != nil {
		return figure.Figure{}, err
	}
	plot := func(name, label string) figure.Plot {
		return figure.Plot{X: figure.Axis{Label: "time (s)"}, Y: figure.Axis{Label: label}, Marks: []figure.Mark{
			figure.Line{Label: "true parameters", X: fitted.T, Y: truth.Signals.Column(name), Color: figure.Black},
			figure.Line{Label: "estimated", X: fitted.T, Y: fitted.Column(name), Color: figure.Orange, Dashed: true},
		}}
	}
	return figure.Grid(2, plot(cr.Pressure, "pressure (mmHg)"), plot(cr.HeartRate, "heart rate (1/s)")), nil
}

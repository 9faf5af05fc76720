package paperpage

import (
	"fmt"
	"math"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/internal/words"
	"github.com/hrvpipeline/hrv-pipeline/reports/figure"
	"github.com/hrvpipeline/hrv-pipeline/reports/page"
	"github.com/hrvpipeline/hrv-pipeline/reports/stats"
	"github.com/hrvpipeline/hrv-pipeline/reports/table"
	"github.com/hrvpipeline/hrv-pipeline/reports/tiltpage"
)

// Tilt is the outcome of Le Rolle and others' simulated tilt, and of their fits.
type Tilt struct {
	Response TiltResponse
	Cohort   tiltpage.Cohort
	// Repeated is the tilt that was fitted again and again, and Unstable names the
	// parameters on which those fits disagree.
	Repeated tiltpage.Tilt
	Unstable []string
	// Recovered has the combined gain, Kv and Ks, and then the other parameters. It is
	// empty unless we made the patients.
	Recovered []Recovered
	NoiseBPM  float64 // the SD of the noise on those patients' heart rate
	PrintedR  float64 // the paper's correlation of Kv with SDNN
}

// TiltResponse is the model's tilt at its nominal values. Each slice has a value for each beat.
type TiltResponse struct {
	Onset float64   // s
	T     []float64 // s
	// Vagal and Sympathetic are what each branch adds to the supine HeartRate, in bpm.
	HeartRate, Vagal, Sympathetic     []float64
	Systolic, MeanPressure, Diastolic []float64 // mmHg
	LowerBody                         []float64 // blood in the abdomen and legs, mL

	// FallsBack says that the heart rate declines from its early peak, as the paper has it.
	FallsBack bool
	// PressureChange is the final mean pressure less the supine one, in mmHg.
	PressureChange float64
	// SympatheticPct is that branch's share of the second rebound of the heart rate, or NaN if there is none.
	SympatheticPct float64
}

// Recovered is one parameter's true and fitted value in each synthetic patient.
type Recovered struct {
	Name         string
	True, Fitted []float64
}

// Blocks returns the paper's own sections.
func (t Tilt) Blocks() []page.Block {
	method := page.Text("Each recording is fitted by the paper's evolutionary algorithm.")
	if t.Recovered != nil {
		method = page.Textf("The patients are synthetic. Each is this model with random parameters, "+
			"and with correlated noise of %g bpm (SD) added to its heart rate. "+
			"In half of them the reflex is blunted: their gains are drawn from a range that is 40%% of the others'. "+
			"They are fitted by the Nelder-Mead method.", t.NoiseBPM)
	}
	rates := t.Cohort.RatesFigure()
	rates.Caption += " This corresponds to the paper's Figures 10 and 11."
	blocks := []page.Block{
		page.Section("The model's response to tilt"),
		page.Figure{Name: "nominal", Figure: t.Response.figure(),
			Caption: "A simulated tilt to 70 degrees in 5 s, with the parameters at their nominal values, " +
				"as in the paper's Figure 12."},
		page.Section("Fits"),
		method,
		page.Callout{Tone: page.Warning, Title: "Before reading the values", Items: t.Cohort.Warnings()},
		rates,
		page.Table{Data: t.Cohort.Overview(),
			Caption: "The fitted values. Ks is the sympathetic gain and Kv the vagal one, " +
				"and the combined gain is Ks + 0.67 Kv."},
	}
	if t.Recovered != nil {
		blocks = append(blocks, recoveryBlocks(t.Recovered)...)
	}
	return append(blocks,
		page.Section("Repeated fits"),
		page.Text("As in the paper's Figure 13, its evolutionary algorithm is run on one recording, "+
			"with new random numbers for each fit."),
		t.Repeated.RepeatFigure(),
		page.Section("Kv against SDNN"),
		t.Cohort.RegressionFigure(),
		page.Table{Data: t.Cohort.Regressions(), Caption: fmt.Sprintf(
			"Least-squares lines, each with Pearson's r and its 95%% interval. "+
				"For the first of them, the paper's Figure 14 prints r = %g.", t.PrintedR)},
		page.Section("What bears on the results"),
		t.explanations())
}

// explanations gives the cause of each claim that this run did not bear out, and then the caveats that always hold.
func (t Tilt) explanations() (list page.List) {
	if !t.Response.FallsBack {
		list = append(list, fmt.Sprintf("The heart rate does not fall back after its early peak. "+
			"The model's reflex is proportional, so the rate stays raised for as long as the pressure stays low. "+
			"By the end of the tilt, mean pressure has changed by %+.1f mmHg.", t.Response.PressureChange))
	}
	if t.Response.SympatheticPct <= 50 {
		list = append(list, fmt.Sprintf("The second rebound of the heart rate is not mainly sympathetic. "+
			"The delayed reflex to the vessels makes pressure swing after the tilt, "+
			"and both branches follow the swing. "+
			"The vagal branch gives %.0f%% of that rebound.", 100-t.Response.SympatheticPct))
	}
	if t.Unstable != nil {
		list = append(list, "Repeated searches end at different values of "+words.And(t.Unstable)+
			". Both branches answer the same fall in pressure, so a fit can trade one branch against the other. "+
			"Narrow bounds on the search would hide this, and the paper does not print its bounds.")
	}
	return append(list,
		"The SDNN of a tilt includes the rise in heart rate to which the gains are fitted. "+
			"A correlation between the two therefore need not show that Kv measures resting vagal activity. "+
			"The SDNN of the supine minute is the fairer test.",
		"Our fitted values cannot be compared with the paper's. It does not give the blood volume, the valves, "+
			"the right atrium, the bounds or the algorithm's settings, among other things, so we assume them. "+
			"We also depart from its printed values for the abdominal and leg veins, "+
			"the pulmonary trunk and the right ventricle.")
}

// recoveryBlocks set the synthetic patients' fitted values against their true ones.
func recoveryBlocks(recovered []Recovered) []page.Block {
	const gains = 3
	var plots []figure.Plot
	for _, p := range recovered[:gains] {
		plots = append(plots, figure.Plot{
			Title: p.Name, X: figure.Axis{Label: "true (1/s)"}, Y: figure.Axis{Label: "fitted (1/s)"}, Square: true,
			Marks: []figure.Mark{figure.Diagonal{}, figure.Points{X: p.True, Y: p.Fitted, Color: figure.Blue}},
		})
	}
	agreement := table.Build("recovered", recovered,
		table.Text("parameter", func(p Recovered) string { return p.Name }),
		table.Float("median error (%)", Recovered.medianErrorPct),
		table.Float("correlation", func(p Recovered) float64 { return stats.Pearson(p.True, p.Fitted).R.Value }))
	return []page.Block{
		page.Subsection("What a fit recovers"),
		page.Figure{
			Name:    "recovery",
			Figure:  figure.Grid(gains, plots...),
			Caption: "Each patient's fitted gains against the true ones.",
		},
		page.Table{Caption: "How well the fitted values agree with the true ones, over the patients.", Data: agreement},
	}
}

func (p Recovered) medianErrorPct() float64 {
	errors := make([]float64, len(p.True))
	for i := range errors {
		errors[i] = 100 * math.Abs(p.Fitted[i]/p.True[i]-1)
	}
	return stats.Median(errors)
}

func (r TiltResponse) figure() figure.Figure {
	const secondsShown = 120 // after the onset
	n, _ := slices.BinarySearch(r.T, r.Onset+secondsShown)
	line := func(label string, y []float64, color figure.Color) figure.Mark {
		return figure.Line{Label: label, X: r.T[:n], Y: y[:n], Color: color, Width: 1.8}
	}
	plot := func(label string, marks ...figure.Mark) figure.Plot {
		marks = append(marks, figure.VLine{Label: "onset", X: r.Onset})
		return figure.Plot{X: figure.Axis{Label: "time (s)"}, Y: figure.Axis{Label: label}, Marks: marks}
	}
	pulse := figure.Band{
		Label: "diastolic to systolic",
		X:     r.T[:n],
		Low:   r.Diastolic[:n],
		High:  r.Systolic[:n],
		Color: figure.Green,
	}
	return figure.Grid(2,
		plot("heart rate (bpm)", line("", r.HeartRate, figure.Orange)),
		plot("added to the supine rate (bpm)",
			line("vagal share", r.Vagal, figure.Blue),
			line("sympathetic share", r.Sympathetic, figure.Vermilion)),
		plot("aortic pressure (mmHg)", pulse, line("mean pressure", r.MeanPressure, figure.Green)),
		plot("blood in abdomen and legs (mL)", line("", r.LowerBody, figure.Purple)))
}

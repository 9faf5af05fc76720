package paperpage

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/words"
	"github.com/hrvpipeline/hrv-pipeline/reports/figure"
	"github.com/hrvpipeline/hrv-pipeline/reports/page"
	"github.com/hrvpipeline/hrv-pipeline/reports/table"
)

// DeBoer is the outcome of Neacsu's simulation of three groups of subjects.
type DeBoer struct {
	Trials int // simulated subjects behind each of our means
	Groups []DeBoerGroup
	// Means sets the printed band values beside ours, and Fits has each group's fitted parameters.
	Means, Fits table.Table
	// Inconsistent counts the "Simulated" values that differ from the means of the dissertation's own subjects.
	Inconsistent int
	// LookAlikePct is the most by which the variant with a0 = 3 and ka = 0 differs from those means.
	LookAlikePct float64
}

// DeBoerGroup is what the model gives for one group.
type DeBoerGroup struct {
	Name string
	// StandardErrorPct is that of the mean LF density over as many subjects as the dissertation has.
	StandardErrorPct float64
	// Interval and Systolic are mean spectra over cycles per beat. PeakLF is the place of the first one's LF peak.
	Interval, Systolic hrv.Spectrum
	PeakLF             float64
	// NominalAlpha and FittedAlpha hold some subjects' alpha indices (ms/mmHg), before and after the fit.
	NominalAlpha, FittedAlpha []float64
	Converged                 bool
}

// Blocks returns the dissertation's own sections.
func (d DeBoer) Blocks() []page.Block {
	var standardErrors, peaks []float64
	var sizes, unconverged []string
	for _, g := range d.Groups {
		standardErrors = append(standardErrors, g.StandardErrorPct)
		peaks = append(peaks, g.PeakLF)
		sizes = append(sizes, strconv.Itoa(len(g.NominalAlpha)))
		if !g.Converged {
			unconverged = append(unconverged, "the "+g.Name)
		}
	}
	fit := "We search for the vagal gain, and for one scale of both noises, " +
		"at which a group's mean I_LF and I_HF equal those of the dissertation's \"Real\" column. " +
		"At a scale of 1 the noise is 25 ms in the interval (sI) and 2 mmHg in the pressure (sP). " +
		"The fitted gain depends on the breathing amplitude that we assume."
	if unconverged != nil {
		fit += " The search did not converge for " + words.And(unconverged) + ", as can happen with few trials."
	}
	return []page.Block{
		page.Section("Table 5.1"),
		page.Textf("A simulated subject is one run of 256 beats with its own random noise. "+
			"I_LF and I_HF are the mean spectral densities of the interval between beats, by Welch's method, "+
			"from 0.05 to 0.15 and from 0.15 to 0.35 cycles per beat. "+
			"Our values are means of %d subjects. With only as many subjects as the dissertation has, "+
			"a mean of I_LF has a standard error of up to %.0f%%.", d.Trials, slices.Max(standardErrors)),
		page.Table{Data: d.Means,
			Caption: "The dissertation's values and ours, by group. The alpha index measures baroreflex " +
				"sensitivity: it is the square root of the interval's density divided by that of systolic pressure."},
		page.List{
			"The dissertation gives neither the vagal gain a0 nor the breathing amplitude A. " +
				"We assume those of deBoer et al. (1987), which are 9 ms/mmHg and 3 mmHg. " +
				"We also assume the settings of Welch's method, the length of a run, " +
				"and the units of the \"Real\" column.",
			fmt.Sprintf("Of the six \"Simulated\" values, %d %s from the means of the subjects in the "+
				"dissertation's own Tables 6.1 to 6.3.",
				d.Inconsistent, words.Verb(d.Inconsistent, "differs", "differ")),
			fmt.Sprintf("A variant with a weak vagal gain and no sympathetic effect on the interval (a0 = 3, "+
				"ka = 0) comes within %.0f%% of those means. "+
				"We picked that variant because it resembles them, so it says nothing about the author's program.",
				d.LookAlikePct),
		},
		page.Figure{Name: "spectra", Figure: d.spectraFigure(), Caption: fmt.Sprintf(
			"The mean spectra that the printed equations give, with breathing at 0.25 Hz. "+
				"The interval's LF peak lies between %.3f and %.3f cycles per beat.",
			slices.Min(peaks), slices.Max(peaks))},

		page.Section("The fit to each group"),
		page.Text(fit),
		page.Table{Caption: "The fitted parameters of each group.", Data: d.Fits},
		page.Figure{Name: "alpha", Figure: d.alphaFigure(),
			Caption: "The baroreflex sensitivity of " + words.And(sizes) + " simulated subjects, plotted as in the " +
				"dissertation's Figure 6.1."},
	}
}

func (d DeBoer) spectraFigure() figure.Figure {
	frequency := figure.Axis{Label: "cycles per beat"}
	interval := figure.Plot{Title: "Interval", X: frequency, Y: figure.Axis{Label: "ms² beat", Log: true}}
	systolic := figure.Plot{Title: "Systolic pressure", X: frequency, Y: figure.Axis{Label: "mmHg² beat", Log: true}}
	for i, g := range d.Groups {
		interval.Marks = append(interval.Marks, spectrumLine(g.Interval, g.Name, figure.Palette(i)))
		systolic.Marks = append(systolic.Marks, spectrumLine(g.Systolic, g.Name, figure.Palette(i)))
	}
	return figure.Grid(2, interval, systolic)
}

// spectrumLine leaves out zero frequency, where removing the mean leaves almost no power.
func spectrumLine(s hrv.Spectrum, label string, color figure.Color) figure.Line {
	return figure.Line{Label: label, X: s.Frequencies()[1:], Y: s.Density[1:], Color: color}
}

func (d DeBoer) alphaFigure() figure.Figure {
	var nominal, fitted []figure.Box
	for i, g := range d.Groups {
		nominal = append(nominal, figure.Box{Name: g.Name, Values: g.NominalAlpha, Color: figure.Palette(i)})
		fitted = append(fitted, figure.Box{Name: g.Name, Values: g.FittedAlpha, Color: figure.Palette(i)})
	}
	alpha := figure.Axis{Label: "alpha index (ms/mmHg)", Min: 4, Max: 14}
	return figure.Grid(2, figure.Boxes("Printed equations", alpha, nominal...), figure.Boxes("Fitted", alpha, fitted...))
}

package study

import (
	"fmt"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/reports/figure"
	"github.com/hrvpipeline/hrv-pipeline/reports/page"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
)

// distinctMeasures are the thesis's six without SDSD and SD1, which are nearly RMSSD over again.
var distinctMeasures = []string{hrv.MeanRR, hrv.SDNN, hrv.RMSSD, hrv.SD2}

// agreement shows how near each model comes to the recordings on the six measures.
func (r *report) agreement() {
	r.say(
		"An arm is one way of running a model.",
		"In the derived arm, as in the thesis, it takes only the mean interval and the spectral peaks from the split.",
		onlyIf(r.hasArm(results.Fitted), "In the fitted arm, its parameters are fitted to the split."))
	r.say(
		fmt.Sprintf("A measure is matched if its median error is within the margin of %g%% (%g%% for mean RR), "+
			"and a test over the subjects shows equivalence, which means that the bias is within that margin too.",
			r.s.MarginPct, r.s.MeanRRMarginPct),
		"It is missed if the error is past the margin, and a test over the subjects confirms that.",
		"SDSD and SD1 are nearly the same as RMSSD, so this section leaves them out.")
	r.errorTable()
	for _, arm := range r.simulatedArms() {
		r.biasPlot(arm)
	}
	for _, arm := range r.simulatedArms() {
		r.boxPlots(arm, distinctMeasures)
	}
}

func (r *report) errorTable() {
	t := newSheet("Model, arm")
	t.columns(each(distinctMeasures, label)...)
	t.columns("Failed runs")
	for _, source := range r.sources(results.Fitted, results.Derived) {
		v, _ := r.v.Verdict(source)
		t.row(r.sourceAndArm(source))
		for _, measure := range distinctMeasures {
			c := r.measureCell(v, measure).withSign()
			c.text += onlyIf(c.tone == page.Plain, " ?")
			t.add(c)
		}
		t.text(share(v.Failed, v.Runs))
	}
	r.Add(t.table("The median error over the splits, in per cent of the recorded value. " +
		"A measure is marked ✓ if it is matched, ✗ if it is missed, and ? if it is undecided."))
}

func (r *report) biasPlot(arm results.Arm) {
	const frameHeight, rowHeight = 90, 20 // pixels
	sources := r.sources(arm)
	f := figure.Figure{Columns: 2, Height: float64(frameHeight + rowHeight*len(sources))}
	for _, measure := range distinctMeasures {
		biases := each(sources, func(source results.Source) figure.Interval {
			bias := r.v.BySubject.Agreement(source, measure).Equivalence.Median
			return figure.Interval{
				Name: r.sourceName(source), Value: bias.Value, Low: bias.Low, High: bias.High, Color: r.color(source),
			}
		})
		margin := r.s.Margin(measure)
		band := []figure.Mark{
			figure.Span{Label: "equivalence margin", From: -margin, To: margin, Color: figure.Green},
			figure.VLine{X: -margin},
			figure.VLine{X: margin},
		}
		p := figure.Intervals(label(measure), figure.Axis{Label: "difference (%)"}, biases...)
		p.Marks = slices.Concat(band, p.Marks)
		f.Plots = append(f.Plots, p)
	}
	caption := fmt.Sprintf("The bias in the %s arm. It is the median over the subjects of the simulated value less "+
		"the recorded one, and is drawn with its 90%% interval. An interval inside the margin shows equivalence.", arm)
	r.Add(page.Figure{Name: "bias-" + string(arm), Figure: f, Caption: caption})
}

// boxPlots draws the measures of one arm in two rows, and then their differences from the recorded ones.
func (r *report) boxPlots(arm results.Arm, measures []string) {
	values := figure.Figure{Columns: len(measures) / 2, Height: 250}
	differences := values
	for _, measure := range measures {
		values.Plots = append(values.Plots, r.valueBoxes(measure, r.sources(results.Recorded, arm)))
		differences.Plots = append(differences.Plots, r.differenceBoxes(measure, r.sources(arm)))
	}
	r.Add(page.Figure{
		Name:   "measures-" + string(arm),
		Figure: values,
		Caption: fmt.Sprintf("The measures over all splits, as recorded and in the %s arm (the thesis's Figures 5.5 and 5.7). "+
			"A box spans the quartiles, and its whiskers reach the last value within 1.5 box lengths.", arm),
	})
	r.Add(page.Figure{
		Name:   "differences-" + string(arm),
		Figure: differences,
		Caption: fmt.Sprintf("The simulated value less the recorded one, over all splits, in the %s arm "+
			"(the thesis's Figures 5.6 and 5.8).", arm),
	})
}

func (r *report) box(source results.Source, values []float64) figure.Box {
	return figure.Box{Name: r.sourceName(source), Values: values, Color: r.color(source)}
}

func (r *report) valueBoxes(measure string, sources []results.Source) figure.Plot {
	boxes := each(sources, func(source results.Source) figure.Box {
		return r.box(source, r.v.Sample(source, measure).Values)
	})
	return figure.Boxes(label(measure), figure.Axis{Label: unit(measure)}, boxes...)
}

func (r *report) differenceBoxes(measure string, sources []results.Source) figure.Plot {
	boxes := each(sources, func(source results.Source) figure.Box {
		return r.box(source, r.v.Sample(source, measure).Differences())
	})
	p := figure.Boxes(label(measure), figure.Axis{Label: bracketed("difference", unit(measure))}, boxes...)
	zero := figure.HLine{}
	p.Marks = append([]figure.Mark{zero}, p.Marks...)
	return p
}

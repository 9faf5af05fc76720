package fitpage

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/words"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/reports/figure"
	"github.com/hrvpipeline/hrv-pipeline/reports/fitted"
	"github.com/hrvpipeline/hrv-pipeline/reports/internal/tone"
	"github.com/hrvpipeline/hrv-pipeline/reports/page"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
	"github.com/hrvpipeline/hrv-pipeline/reports/table"
)

// mostOpened is how many of a person's fits get a picture and a page.
const mostOpened = 24

// Person is the page of a model's fits to several splits or conditions of one person.
func Person(spec models.Spec, fits []fitted.Patient, people []results.Person) page.Page {
	first := fits[0]
	doc := page.Page{
		Title: fmt.Sprintf("%s fitted to %s", spec.Title, first.Subject), Synthetic: first.Synthetic,
		Subtitle: words.Count(len(fits), "split") + " (stretches of recording), each fitted separately",
	}
	adequate := len(slices.DeleteFunc(slices.Clone(fits), func(p fitted.Patient) bool { return !p.Fit.Adequate }))
	verdict := page.Callout{Tone: tone.WarnIf(adequate < len(fits)), Title: fmt.Sprintf("Adequate: %d of %s.", adequate, words.Count(len(fits), "fit")),
		Text: "Only those count towards the model's values for the person."}
	if adequate == 0 {
		verdict.Tone = page.Bad
		verdict.Text = "The model therefore gives the person no values."
	}
	doc.Add(verdict)
	if rows := personal(spec, fits, people); rows != nil {
		doc.Add(page.Section("The person's values"), quantityTable(spec, rows, strings.TrimSpace(
			"Quantities that are worth quoting and that at least half of the adequate fits determine, averaged over those fits (grey dots). "+
				"The interval includes the scatter between them, so with two or three it is wide. "+spec.Caveat)))
		doc.Add(differenceBlocks(spec, rows)...)
	} else if adequate > 0 {
		doc.Add(page.Text("The fits determine no quantity that is worth quoting: many values of each fit about as well."))
	}
	doc.Add(page.Section("Each fit"), fitsTable(spec, fits), page.Section("Details"),
		page.Fold{Summary: "Every value, determined or not", Blocks: []page.Block{peopleTable(spec, fits, people)}},
		page.Fold{Summary: "Settings", Blocks: []page.Block{page.Facts(first.Settings), page.List(first.Notes)}})
	return doc
}

// declaration finds a quantity in the fits, and its values in a condition's adequate ones.
func declaration(fits []fitted.Patient, value results.Person) (declared fitted.Parameter, values []float64) {
	for _, fit := range fits {
		for _, p := range estimates(fit.Fit) {
			if p.Name == value.Parameter && fit.Condition == value.Condition && fit.Fit.Why == "" {
				declared = p
				values = append(values, p.Value)
			}
		}
	}
	return declared, values
}

// personal returns the alpha index, and then the first few reportable quantities that at least half of the fits identify.
func personal(spec models.Spec, fits []fitted.Patient, people []results.Person) []quantity {
	var names []string
	for _, fit := range fits {
		for _, p := range reportable(spec, fit.Fit) {
			if !slices.Contains(names, p.Name) {
				names = append(names, p.Name)
			}
		}
	}
	rows := onOneScale(personalAlpha(fits))
	shown := 0
	for _, name := range names {
		var own []quantity
		for _, value := range people {
			if value.Parameter != name || !value.Determined() {
				continue
			}
			q := quantity{condition: value.Condition, about: "; " + words.Count(value.Splits, "fit")}
			q.Parameter, q.fits = declaration(fits, value)
			q.Value = value.Value
			q.Low = value.Low
			q.High = value.High
			own = append(own, q)
		}
		if own != nil && shown < mostLeading {
			rows = append(rows, onOneScale(own)...)
			shown++
		}
	}
	return rows
}

// onOneScale gives one quantity's conditions an axis that holds them all.
func onOneScale(own []quantity) []quantity {
	var axis figure.Axis
	for i, q := range own {
		next := scale(q.Parameter)
		if i > 0 {
			next.Min = min(next.Min, axis.Min)
			next.Max = max(next.Max, axis.Max)
		}
		axis = next
	}
	axis.Log = axis.Log && axis.Min > 0
	for i := range own {
		own[i].axis = axis
	}
	return own
}

func fitsTable(spec models.Spec, fits []fitted.Patient) page.Table {
	measure := func(name string) func(fitted.Patient) string {
		return func(p fitted.Patient) string { return short(valueIn(p.Recorded, name)) }
	}
	t := page.Table{PictureTitle: "Model over recording", Caption: "Each split's recorded measures. A picture has the model in blue over the recording in grey, " +
		"in ms against seconds: the mean breath of paced breathing, and else the intervals. In the HTML page, a split's name opens its fit."}
	t.Data = table.Build("", fits,
		table.Text("Split", func(p fitted.Patient) string {
			return strings.TrimSpace(fmt.Sprintf("%s %.6g to %.6g s", p.Condition, p.Start, p.Start+p.Length))
		}),
		table.Text("Mean RR, ms", measure(hrv.MeanRR)), table.Text("SDNN, ms", measure(hrv.SDNN)), table.Text("RMSSD, ms", measure(hrv.RMSSD)),
		table.Text("Fit", func(p fitted.Patient) string {
			return map[bool]string{true: "adequate", false: "not adequate"}[p.Fit.Adequate]
		}))
	const verdictColumn = 4
	t.Tone = func(i, j int) page.Tone { return tone.WarnIf(j == verdictColumn && !fits[i].Fit.Adequate) }
	t.Note = func(i, j int) string {
		if i < 0 || j != verdictColumn {
			return ""
		}
		return cmp.Or(fits[i].Fit.Reason, fits[i].Fit.Why, unsettled(fits[i].Fit))
	}
	for _, p := range fits[:min(len(fits), mostOpened)] {
		plot := tachogramPlot(p, "", "")
		if !p.Recorded.Breath.IsZero() && !p.Inputs.Breathing.IsZero() {
			plot = breathPlot(p, "", "")
		}
		t.Pictures, t.Pages = append(t.Pictures, figure.Figure{Plots: []figure.Plot{plot}, Width: 350, Height: 96}), append(t.Pages, Patient(spec, p))
	}
	if len(fits) > mostOpened {
		t.Caption += fmt.Sprintf(" Only the first %d are drawn.", mostOpened)
	}
	return t
}

func peopleTable(spec models.Spec, fits []fitted.Patient, people []results.Person) page.Table {
	return page.Table{
		Caption: "Averages of the adequate fits, with 90% intervals.",
		Data: table.Build("", people,
			table.Text("Quantity", func(p results.Person) string {
				return strings.TrimSpace(p.Condition + " " + withUnit(p.Parameter, p.Unit))
			}),
			table.Text("Value", func(p results.Person) string { return short(p.Value) }),
			table.Text("90% interval", func(p results.Person) string { return short(p.Low) + " to " + short(p.High) }),
			table.Text("Fits that determine it", func(p results.Person) string { return fmt.Sprintf("%d of %d", p.Identifiable, p.Splits) })),
		Note: func(i, j int) string {
			if i < 0 || j > 0 {
				return ""
			}
			declared, _ := declaration(fits, people[i])
			return meaning(spec, declared)
		},
	}
}

// PersonSummary is the person's determined values and their differences between conditions, for a terminal.
func PersonSummary(spec models.Spec, fits []fitted.Patient, people []results.Person) table.Table {
	rows := personal(spec, fits, people)
	for _, d := range differences(rows) {
		q := quantity{condition: d.conditions(), Parameter: d.to.Parameter}
		q.Value = d.value
		q.Low = d.low
		q.High = d.high
		rows = append(rows, q)
	}
	return table.Build("people", rows,
		table.Text("parameter", func(q quantity) string { return strings.TrimSpace(q.Name + " " + q.condition) }),
		table.Text("value", func(q quantity) string { return strings.TrimSpace(round(q.Value) + " " + q.Unit) }),
		table.Text("90% interval", func(q quantity) string { return span(q.Low, q.High, round) }),
		table.Text("meaning", func(q quantity) string { return meaning(spec, q.Parameter) }))
}

package fitpage

import (
	"cmp"
	"fmt"
	"math"
	"slices"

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

// mostOpened is how many of a person's fits get a picture and a page of their own. It bounds the size of the file.
const mostOpened = 24

// Person is the page of a model's fits to several splits or conditions of one person.
func Person(spec models.Spec, fits []fitted.Patient, people []results.Person) page.Page {
	first := fits[0]
	doc := page.Page{
		Title:     title(spec, first),
		Subtitle:  words.Count(len(fits), "split") + " (stretches of recording), each fitted separately",
		Synthetic: first.Synthetic,
	}
	adequate := 0
	for _, p := range fits {
		if p.Fit.Adequate {
			adequate++
		}
	}
	doc.Add(adequacyCallout(adequate, len(fits)))

	rows := personsValues(spec, fits, people)
	if rows != nil {
		doc.Add(page.Section("The person's values"), quantityTable(spec, rows, personsCaption(spec, fits, rows)))
	} else if adequate > 0 {
		doc.Add(page.Textf("%s None of the %s is determined by at least half of the adequate fits.",
			meaningOfDetermined, candidates(spec)))
	}
	if adequate > 0 {
		doc.Add(caveatOf(spec)...)
	}
	doc.Add(differenceSection(spec, rows)...)
	doc.Add(page.Section("Each fit"), fitsTable(spec, fits))

	doc.Add(page.Section("Details"))
	if len(people) > 0 {
		doc.Add(page.Fold{Summary: "Every value, determined or not", Blocks: []page.Block{peopleTable(spec, fits, people)}})
	}
	doc.Add(settingsFold(first)...)
	return doc
}

func adequacyCallout(adequate, fits int) page.Callout {
	verb := "are"
	if adequate == 1 || fits == 1 {
		verb = "is"
	}
	callout := page.Callout{
		Title: fmt.Sprintf("%d of %s %s adequate.", adequate, words.Count(fits, "fit"), verb),
		Text:  meaningOfAdequate,
	}
	switch {
	case adequate == 0:
		callout.Tone = page.Bad
		callout.Text += " Without one, the model gives the person no values."
	case adequate < fits:
		callout.Tone = page.Warning
		callout.Text += " Only the adequate fits count towards the model's values for the person."
	}
	return callout
}

// personsCaption explains those kinds of row that the table of the person's values has.
func personsCaption(spec models.Spec, fits []fitted.Patient, rows []quantity) string {
	var sentences []string
	alphaRows := len(alphaByCondition(fits))
	if alphaRows > 0 {
		sentences = append(sentences, "The alpha index needs no model, "+
			"so it is the geometric mean over all the splits that have one.")
	}
	if len(rows) > alphaRows {
		sentences = append(sentences, meaningOfDetermined,
			fmt.Sprintf("Of the %s, the table has those that at least half of the adequate fits determine, up to %d.",
				candidates(spec), mostLeading),
			"Each is the average over the adequate fits.")
	}
	if slices.ContainsFunc(rows, func(q quantity) bool { return len(q.averaged) > 1 }) {
		sentences = append(sentences, "Grey dots mark the single splits. "+
			"The interval allows for the scatter between them, so it tends to be wide with only two or three.")
	}
	return spaced(sentences...)
}

// personsValues returns the alpha index, and then the first few reportable quantities
// that at least half of the fits determine. Each has a row for each condition.
func personsValues(spec models.Spec, fits []fitted.Patient, people []results.Person) []quantity {
	rows := onOneScale(alphaByCondition(fits))
	shown := 0
	for _, name := range reportableNames(spec, fits) {
		var conditions []quantity
		for _, average := range people {
			if average.Parameter == name && average.Determined() {
				conditions = append(conditions, averagedQuantity(fits, average))
			}
		}
		if conditions != nil && shown < mostLeading {
			rows = append(rows, onOneScale(conditions)...)
			shown++
		}
	}
	return rows
}

// reportableNames looks in every fit, since a model can fit other parameters in another condition.
func reportableNames(spec models.Spec, fits []fitted.Patient) (names []string) {
	for _, fit := range fits {
		for _, p := range reportable(spec, fit.Fit) {
			if !slices.Contains(names, p.Name) {
				names = append(names, p.Name)
			}
		}
	}
	return names
}

// averagedQuantity joins an average to what its fits know of the quantity: its meaning, its range and their own values.
func averagedQuantity(fits []fitted.Patient, average results.Person) quantity {
	q := quantity{condition: average.Condition, basis: words.Count(average.Splits, "fit")}
	for _, fit := range fits {
		if fit.Condition != average.Condition || fit.Fit.Why != "" {
			continue
		}
		for _, p := range estimates(fit.Fit) {
			if p.Name == average.Parameter {
				q.Parameter = p
				q.averaged = append(q.averaged, p.Value)
			}
		}
	}
	q.Value = average.Value
	q.Low = average.Low
	q.High = average.High
	return q
}

// onOneScale gives one quantity's conditions an axis that holds them all.
func onOneScale(conditions []quantity) []quantity {
	shared := figure.Axis{Min: math.Inf(1), Max: math.Inf(-1)}
	for _, q := range conditions {
		own := axisFor(q.Parameter)
		shared.Min = min(shared.Min, own.Min)
		shared.Max = max(shared.Max, own.Max)
		shared.Log = own.Log && shared.Min > 0
	}
	for i := range conditions {
		conditions[i].axis = shared
	}
	return conditions
}

func fitsTable(spec models.Spec, fits []fitted.Patient) page.Table {
	const verdictColumn = 4
	recorded := func(name string) func(fitted.Patient) string {
		return func(p fitted.Patient) string { return threeDigits(measureOf(p.Recorded, name)) }
	}
	t := page.Table{
		Caption: "The recorded measures of each split. " +
			"In the HTML page, a split's name opens its fit, and a picture shows " +
			"the model in blue over the recording in grey, in ms against seconds. " +
			"That picture is of the mean breath if the breathing was paced, and otherwise of the intervals.",
		Data: table.Build("", fits,
			table.Text("Split", func(p fitted.Patient) string { return spaced(p.Condition, timeSpan(p)) }),
			table.Text("Mean RR, ms", recorded(hrv.MeanRR)),
			table.Text("SDNN, ms", recorded(hrv.SDNN)),
			table.Text("RMSSD, ms", recorded(hrv.RMSSD)),
			table.Text("Fit", func(p fitted.Patient) string {
				if p.Fit.Adequate {
					return "adequate"
				}
				return "not adequate"
			})),
		Tone: func(i, j int) page.Tone { return tone.WarnIf(j == verdictColumn && !fits[i].Fit.Adequate) },
		Note: underColumn(verdictColumn, func(i int) string {
			fit := fits[i].Fit
			return cmp.Or(fit.Reason, fit.Why, samplerWarning(fit))
		}),
		PictureTitle: "Model over recording",
	}
	for _, p := range fits[:min(len(fits), mostOpened)] {
		t.Pictures = append(t.Pictures, thumbnail(p))
		t.Pages = append(t.Pages, Patient(spec, p))
	}
	if len(fits) > mostOpened {
		t.Caption += fmt.Sprintf(" Only the first %d splits have a picture and a page.", mostOpened)
	}
	return t
}

func thumbnail(p fitted.Patient) figure.Figure {
	plot := tachogramPlot(p, legend{})
	isPaced := !p.Inputs.Breathing.IsZero()
	if isPaced && !p.Recorded.Breath.IsZero() {
		plot = breathPlot(p, legend{})
	}
	return figure.Figure{Plots: []figure.Plot{plot}, Width: pictureWidth, Height: 96}
}

func peopleTable(spec models.Spec, fits []fitted.Patient, people []results.Person) page.Table {
	type row = results.Person
	return page.Table{
		Caption: "Each value is the average over the adequate fits.",
		Data: table.Build("", people,
			table.Text("Quantity", func(p row) string { return spaced(p.Condition, withUnit(p.Parameter, p.Unit)) }),
			table.Text("Value", func(p row) string { return threeDigits(p.Value) }),
			table.Text("90% interval", func(p row) string { return interval(p.Low, p.High, threeDigits) }),
			table.Text("Fits that determine it", func(p row) string {
				return fmt.Sprintf("%d of %d", p.Identifiable, p.Splits)
			})),
		Note: underColumn(0, func(i int) string { return meaning(spec, averagedQuantity(fits, people[i]).Parameter) }),
	}
}

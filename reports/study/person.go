package study

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/words"
	"github.com/hrvpipeline/hrv-pipeline/reports/beatplot"
	"github.com/hrvpipeline/hrv-pipeline/reports/figure"
	"github.com/hrvpipeline/hrv-pipeline/reports/page"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
	"github.com/hrvpipeline/hrv-pipeline/reports/stats"
)

// A subject has two kinds of page. The inner one lies within the report's own file, and is brief.
// The full one is a file of its own. These bound the splits of one recording on each.
const (
	mostInnerSplits = 4  // that an inner page shows
	mostFullSplits  = 12 // whose Poincaré plots, tachograms and spectra a full page draws
)

// subjectRows points to one subject's rows in one condition.
type subjectRows struct {
	*subjectSummary
	v        results.Validation // of the condition
	inputs   []*results.Input
	splits   []*results.Split
	measures []*results.Measures // the recorded ones, and those of the arm on which each model is judged
	fits     []*results.Fit
	people   []*results.Person
}

// gatherRows finds the rows of the listed subjects, in one pass over the study.
func (r *report) gatherRows(listed []*subjectSummary) []*subjectRows {
	validations := map[string]results.Validation{}
	for _, v := range r.v.Within() {
		validations[v.Condition] = v
	}
	rowsOf := map[recording]*subjectRows{}
	for _, s := range listed {
		rowsOf[s.recording] = &subjectRows{subjectSummary: s, v: validations[s.condition]}
	}
	for i, row := range r.s.Inputs {
		if own := rowsOf[recording{row.Subject, row.Condition}]; own != nil {
			own.inputs = append(own.inputs, &r.s.Inputs[i])
		}
	}
	for i, row := range r.s.Splits {
		if own := rowsOf[recording{row.Subject, row.Condition}]; own != nil {
			own.splits = append(own.splits, &r.s.Splits[i])
		}
	}
	for i, row := range r.s.Measures {
		if own := rowsOf[recording{row.Subject, row.Condition}]; own != nil && own.shows(&row) {
			own.measures = append(own.measures, &r.s.Measures[i])
		}
	}
	for i, row := range r.s.Fits {
		if own := rowsOf[recording{row.Subject, row.Condition}]; own != nil {
			own.fits = append(own.fits, &r.s.Fits[i])
		}
	}
	for i, row := range r.v.People {
		if own := rowsOf[recording{row.Subject, row.Condition}]; own != nil {
			own.people = append(own.people, &r.v.People[i])
		}
	}
	return each(listed, func(s *subjectSummary) *subjectRows { return rowsOf[s.recording] })
}

func (own *subjectRows) shows(row *results.Measures) bool {
	return row.Arm == results.Recorded || sourceOf(row) == own.v.Judged(row.Model)
}

// circumstances names the recording's condition, group and file.
func (own *subjectRows) circumstances() string {
	parts := []string{
		onlyIf(own.condition != "", "in "+words.Quoted(own.condition)),
		onlyIf(own.group != "", "group "+words.Quoted(own.group)),
	}
	for _, input := range own.inputs {
		parts = append(parts, "file "+input.File)
	}
	return words.Capital(strings.Join(where(parts, notEmpty), ", "))
}

func keyOfSplit(split *results.Split) results.Key {
	return results.Key{Subject: split.Subject, Condition: split.Condition, Split: split.Split}
}

// about starts a subject's page.
func (r *report) about(subject string) *report {
	start := page.Page{Title: "Subject " + subject, Synthetic: r.s.Synthetic}
	return &report{Page: start, s: r.s, v: r.v, gallery: r.gallery}
}

// innerPages returns the pages of the first of those listed, as many as the report has room for.
func (r *report) innerPages(listed []*subjectSummary) []page.Page {
	// One condition leaves room for mostPaged rows. The evidence of each further one takes its share.
	conditions := min(len(r.v.Within()), mostConditions)
	room := 2 * mostPaged / (1 + conditions)
	rowsPerSplit := 1 + len(r.s.Models)
	var pages []page.Page
	for _, own := range r.gatherRows(listed) {
		room -= rowsPerSplit * max(len(atMost(own.splits, mostInnerSplits)), 1)
		if room < 0 {
			break
		}
		pages = append(pages, r.innerPage(own))
	}
	return pages
}

func (r *report) innerPage(own *subjectRows) page.Page {
	p := r.about(own.subject)
	p.Subtitle = own.circumstances()
	p.refusals(own)
	p.say(howToReadSplits(own))
	shown := atMost(own.splits, mostInnerSplits)
	for _, split := range shown {
		p.splitTable(own, split)
	}
	hidden := len(own.splits) - len(shown)
	if hidden > 0 {
		p.Add(page.Textf("This page leaves out %s.", words.Count(hidden, "more split")))
	}
	p.ownParameters(own)
	lacksBeats := func(split *results.Split) bool { return split.Status == results.OK && !r.hasBeats(split) }
	if hidden > 0 || slices.ContainsFunc(shown, lacksBeats) {
		p.say(fullPageCommand + " writes this page in full, with pictures of the beats.")
	}
	return p.Page
}

// Person returns one subject's page, over all conditions. It draws the splits whose beats are given.
func Person(s results.Study, v results.Validation, subject string, splits []results.Example) page.Page {
	r := newReport(s, v, splits).about(subject)
	recordings := where(summariseSubjects(s, v), func(s *subjectSummary) bool { return s.subject == subject })
	slices.SortStableFunc(recordings, func(a, b *subjectSummary) int {
		return cmp.Compare(slices.Index(s.Conditions, a.condition), slices.Index(s.Conditions, b.condition))
	})
	all := r.gatherRows(recordings)
	r.say(howToReadSplits(all...))
	for _, own := range all {
		if len(all) > 1 {
			r.Add(page.Section(own.circumstances()))
		} else {
			r.Subtitle = own.circumstances()
		}
		r.v = own.v
		r.refusals(own)
		r.splitsInFull(own)
		r.ownParameters(own)
	}
	nameFigures(r.Blocks, subject)
	return r.Page
}

func (r *report) splitsInFull(own *subjectRows) {
	for i, split := range own.splits {
		r.splitTable(own, split)
		wasSimulated := split.Status == results.OK && r.simulatedArms() != nil
		if wasSimulated && r.hasBeats(split) && i < mostFullSplits {
			r.fold("Poincaré plots, tachograms and spectra", func() {
				r.say(r.howToReadExamples())
				r.example(split.Split, r.gallery[keyOfSplit(split)])
			})
		}
	}
}

func (r *report) hasBeats(split *results.Split) bool {
	_, ok := r.gallery[keyOfSplit(split)]
	return ok
}

func (r *report) refusals(own *subjectRows) {
	for _, input := range own.inputs {
		if input.Refused() {
			r.Add(page.Callout{Tone: page.Bad, Title: "The recording could not be read", Text: input.Reason})
		}
	}
}

// howToReadSplits explains the tables of a subject's splits. It is empty if there are none.
func howToReadSplits(recordings ...*subjectRows) string {
	var used, hasBreath, judged bool
	for _, own := range recordings {
		used = used || own.used > 0
		judged = judged || own.judgedFits > 0
		for _, row := range own.measures {
			hasBreath = hasBreath || row.Values.Has(hrv.BreathError)
		}
	}
	return onlyIf(used, sentences(
		"A split is a stretch of the recording. Each table sets the measures of one split beside those of each model.",
		onlyIf(hasBreath, breathErrorMeaning),
		onlyIf(judged, "A fit that is not adequate is given with the reason, and does not count in the subject's parameters.")))
}

// splitTable sets one split's recorded measures beside each model's.
func (r *report) splitTable(own *subjectRows, split *results.Split) {
	r.Add(page.Subsection(fmt.Sprintf("Split %d, from %g s: %s, with %d left out",
		split.Split, split.Start, words.Count(split.Intervals, "interval"), split.Missing)))
	rows := where(own.measures, func(row *results.Measures) bool { return row.Split == split.Split })
	isMeasured := len(rows) > 0 && rows[0].Arm == results.Recorded
	if split.Status != results.OK || !isMeasured {
		r.Add(page.Callout{Tone: page.Warning, Title: "This split was excluded", Text: split.Reason})
		return
	}
	measures := slices.Concat(results.IndependentMeasures(), results.Unseen.Measures(), []string{hrv.BreathError})
	t := newSheet("Source")
	t.dropsBlank = true
	for _, measure := range measures {
		t.column(label(measure), unit(measure))
	}
	t.columns("Fit")
	for _, row := range rows {
		t.row(r.sourceName(sourceOf(row)))
		for _, measure := range measures {
			t.text(number(row.Value(measure)))
		}
		t.add(adequacyCell(row, own.fits).withSign())
	}
	table := t.table("")
	if r.hasBeats(split) {
		beats := beatsOf(r.gallery[keyOfSplit(split)], recorded)
		whole := figure.Plot{Marks: []figure.Mark{beatplot.Tachogram(beats, beats.Start(), 1, "", figure.Black)}}
		pictures := r.thumbnailsOf(rows[0], rows[1:])
		table.Pictures = append([]figure.Figure{thumbnail(whole)}, pictures.figures()...)
		table.PictureTitle = "Beats"
		table.PictureCaption = "The first picture is the whole split, with gaps where intervals are left out. " +
			"Each of the others shows " + pictures.shows + "."
	}
	r.Add(table)
}

func adequacyCell(row *results.Measures, fits []*results.Fit) cell {
	i := slices.IndexFunc(fits, func(f *results.Fit) bool { return f.Split == row.Split && f.Model == row.Model })
	switch {
	case row.Status != results.OK:
		return cell{text: "failed", note: row.Reason, tone: page.Bad}
	case i < 0 || !fits[i].Judged():
		return blank
	case fits[i].Adequate:
		return cell{text: "adequate", tone: page.Good}
	}
	return cell{text: "not adequate", note: fits[i].Why, tone: page.Bad}
}

// ownParameters gives the values that the subject's fits determine, in the models whose parameters may be findings.
func (r *report) ownParameters(own *subjectRows) {
	t := newSheet("Model", "Quantity", "Value (90% interval)", "Fits")
	var withheld statements
	for _, spec := range r.s.Models {
		values := where(own.people, func(p *results.Person) bool {
			return p.Model == spec.Name && spec.Reports(p.Parameter) && p.Determined()
		})
		if values == nil {
			continue
		}
		if why := own.v.Withheld(spec.Name); why != "" {
			withheld.add(r.phrase(spec.Name), why)
			continue
		}
		slices.SortStableFunc(values, func(a, b *results.Person) int {
			return cmp.Compare(parameterIndex(spec, a.Parameter), parameterIndex(spec, b.Parameter))
		})
		for _, p := range atMost(values, mostFindings) {
			t.row(r.name(spec.Name))
			t.add(cell{text: bracketed(p.Parameter, p.Unit), note: r.s.Meaning(spec.Name, p.Parameter)})
			t.text(interval(stats.Estimate{Value: p.Value, Low: p.Low, High: p.High}), strconv.Itoa(p.Splits))
		}
	}
	switch {
	case len(t.rows) > 0:
		r.Add(page.Subsection("What the fits determine"), t.table("Each value is the mean over the subject's adequate fits."))
	case len(own.fits) > 0 && withheld == nil:
		r.say("No adequate fit determines a parameter that is worth quoting.")
	}
	r.say(each(withheld, withheldInWords)...)
}

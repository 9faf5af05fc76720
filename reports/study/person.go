package study

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/words"
	"github.com/hrvpipeline/hrv-pipeline/reports/beatplot"
	"github.com/hrvpipeline/hrv-pipeline/reports/figure"
	"github.com/hrvpipeline/hrv-pipeline/reports/page"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
)

// The most splits of one subject and condition that are shown inside the report, and that a page of its own draws in full.
const (
	pagedSplits = 4
	drawnSplits = 12
)

// dossier points to one subject's rows in one condition.
type dossier struct {
	v        results.Validation // of the condition
	inputs   []*results.Input
	splits   []*results.Split
	measures []*results.Measures
	fits     []*results.Fit
	people   []*results.Person
}

// dossiers gathers the rows of those listed, in one pass over the study.
func (r *report) dossiers(listed []*standing) []dossier {
	all := make([]dossier, len(listed))
	places := map[[2]string]*dossier{}
	within := map[string]results.Validation{}
	for _, v := range r.v.Within() {
		within[v.Condition] = v
	}
	for i, s := range listed {
		all[i].v, places[[2]string{s.subject, s.condition}] = within[s.condition], &all[i]
	}
	for i, row := range r.s.Inputs {
		if d := places[[2]string{row.Subject, row.Condition}]; d != nil {
			d.inputs = append(d.inputs, &r.s.Inputs[i])
		}
	}
	for i, row := range r.s.Splits {
		if d := places[[2]string{row.Subject, row.Condition}]; d != nil {
			d.splits = append(d.splits, &r.s.Splits[i])
		}
	}
	for i, row := range r.s.Measures {
		if d := places[[2]string{row.Subject, row.Condition}]; d != nil && (row.Arm == results.Recorded || sourceOf(&row) == d.v.Judged(row.Model)) {
			d.measures = append(d.measures, &r.s.Measures[i])
		}
	}
	for i, row := range r.s.Fits {
		if d := places[[2]string{row.Subject, row.Condition}]; d != nil {
			d.fits = append(d.fits, &r.s.Fits[i])
		}
	}
	for i, row := range r.v.People {
		if d := places[[2]string{row.Subject, row.Condition}]; d != nil {
			d.people = append(d.people, &r.v.People[i])
		}
	}
	return all
}

// subjectPages returns the pages of the first of those listed, as many as the report has room for.
func (r *report) subjectPages(listed []*standing) (pages []page.Page) {
	room := 2 * mostPaged / (1 + min(len(r.v.Within()), mostConditions)) // each condition's evidence takes its share
	for i, d := range r.dossiers(listed) {
		room -= max(min(len(d.splits), pagedSplits), 1) * (1 + len(r.s.Models))
		if room < 0 {
			break
		}
		p := r.about(listed[i].subject)
		p.Subtitle = circumstances(listed[i], d)
		p.dossier(d, false)
		pages = append(pages, p.Page)
	}
	return pages
}

func (r *report) about(subject string) *report {
	return &report{Page: page.Page{Title: "Subject " + subject, Synthetic: r.s.Synthetic}, s: r.s, v: r.v, gallery: r.gallery}
}

// Person returns one subject's page, over all conditions. It draws the splits whose beats are given.
func Person(s results.Study, v results.Validation, subject string, splits []results.Example) page.Page {
	r := newReport(s, v, splits).about(subject)
	own := slices.DeleteFunc(r.standings(), func(s *standing) bool { return s.subject != subject })
	slices.SortStableFunc(own, func(a, b *standing) int {
		return slices.Index(s.Conditions, a.condition) - slices.Index(s.Conditions, b.condition)
	})
	for i, d := range r.dossiers(own) {
		if len(own) > 1 {
			r.Add(page.Section(circumstances(own[i], d)))
		} else {
			r.Subtitle = circumstances(own[i], d)
		}
		r.v = d.v
		r.dossier(d, true)
	}
	nameFigures(r.Blocks, subject)
	return r.Page
}

func circumstances(s *standing, d dossier) string {
	var parts []string
	if s.condition != "" {
		parts = append(parts, "In "+words.Quoted(s.condition))
	}
	if s.group != "" {
		parts = append(parts, "group "+words.Quoted(s.group))
	}
	for _, input := range d.inputs {
		parts = append(parts, "file "+input.File)
	}
	return strings.Join(parts, ", ")
}

// dossier writes a subject's splits and parameters: in full, or briefly for a page inside the report.
func (r *report) dossier(d dossier, full bool) {
	for _, input := range d.inputs {
		if input.Refused() {
			r.Add(page.Callout{Tone: page.Bad, Title: "The recording could not be read", Text: input.Reason})
		}
	}
	whole := true
	for i, split := range d.splits {
		if !full && i == pagedSplits {
			r.Add(page.Textf("%s not shown.", words.Count(len(d.splits)-i, "more split")))
			whole = false
			break
		}
		e, drawn := r.gallery[results.Key{Subject: split.Subject, Condition: split.Condition, Split: split.Split}]
		whole = whole && (drawn || split.Status != results.OK)
		r.split(d, split, drawn)
		if drawn && full && i < drawnSplits && split.Status == results.OK && len(r.simulatedArms()) > 0 {
			r.fold("Poincaré plots, tachograms and spectra", func() { r.example(split.Split, e) })
		}
	}
	r.ownParameters(d)
	if !full && !whole {
		r.Add(page.Text(oneSubject + ", with its beats."))
	}
}

func (r *report) split(d dossier, split *results.Split, drawn bool) {
	r.Add(page.Subsection(fmt.Sprintf("Split %d, from %g s: %d intervals, %d left out", split.Split, split.Start, split.Intervals, split.Missing)))
	rows := slices.DeleteFunc(slices.Clone(d.measures), func(row *results.Measures) bool { return row.Split != split.Split })
	if split.Status != results.OK || len(rows) == 0 || rows[0].Arm != results.Recorded {
		r.Add(page.Callout{Tone: page.Warning, Title: "Excluded", Text: split.Reason})
		return
	}
	measures := slices.Concat(results.IndependentMeasures(), results.Unseen.Measures(), []string{hrv.BreathError})
	t := newSheet("Source")
	for _, m := range measures {
		t.column(label(m), unit(m))
	}
	t.column("Fit", "")
	for _, row := range rows {
		t.row(r.who(sourceOf(row)))
		for _, m := range measures {
			t.cell(number(row.Value(m)), page.Plain)
		}
		t.mark(adequacy(row, d.fits))
	}
	t.dropBlank()
	table := t.table("")
	if drawn {
		g := r.glimpseOf(rows[0], rows[1:])
		own := beatsOf(r.gallery[splitOf(rows[0].Key)], recorded)
		whole := small(figure.Plot{Marks: []figure.Mark{beatplot.Tachogram(own, own.Start(), 1, "", figure.Black)}})
		table.Pictures = append([]figure.Figure{whole}, g.figures()...)
		table.PictureTitle = "Beats"
		table.Caption = "The first picture is the whole split, with gaps where intervals are left out. The others show " + g.shows + "."
	}
	r.Add(table)
}

func adequacy(row *results.Measures, fits []*results.Fit) mark {
	i := slices.IndexFunc(fits, func(f *results.Fit) bool { return f.Split == row.Split && f.Model == row.Model })
	switch {
	case row.Status != results.OK:
		return mark{"failed", row.Reason, page.Bad}
	case i < 0 || !judged(*fits[i]):
		return blank
	case fits[i].Adequate:
		return mark{"adequate", "", page.Good}
	}
	return mark{"not adequate", fits[i].Why, page.Bad}
}

// ownParameters gives the values that the subject's fits determine, in the models whose parameters may be findings.
func (r *report) ownParameters(d dossier) {
	t := newSheet("Model", "Quantity", "Value (90% interval)", "Fits")
	var notes []string
	for _, spec := range r.s.Models {
		own := slices.DeleteFunc(slices.Clone(d.people), func(p *results.Person) bool {
			return p.Model != spec.Name || !spec.Reports(p.Parameter) || !p.Determined()
		})
		if len(own) == 0 {
			continue
		}
		if why := d.v.Withheld(spec.Name); why != "" {
			notes = append(notes, "The parameters of "+r.subjectOf(spec.Name)+" are no findings, since "+why+".")
			continue
		}
		slices.SortStableFunc(own, func(a, b *results.Person) int {
			return cmp.Compare(place(spec, a.Parameter), place(spec, b.Parameter))
		})
		for _, p := range own[:min(len(own), mostFindings)] {
			t.row(r.name(spec.Name), withUnit(p.Parameter, p.Unit))
			t.note(r.meaning(spec, p.Parameter))
			t.cell(fmt.Sprintf("%s (%s to %s)", number(p.Value), number(p.Low), number(p.High)), page.Plain)
			t.cell(fmt.Sprint(p.Splits), page.Plain)
		}
	}
	if len(t.rows) > 0 {
		r.Add(page.Subsection("What the fits determine"), t.table("Parameters, averaged over the adequate fits. "+strings.Join(notes, " ")))
	} else if len(d.fits) > 0 {
		r.Add(page.Text(cmp.Or(strings.Join(notes, " "), "No adequate fit determines a parameter that is worth quoting.")))
	}
}

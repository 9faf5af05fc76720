package study

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/words"
	"github.com/hrvpipeline/hrv-pipeline/reports/page"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
	"github.com/hrvpipeline/hrv-pipeline/reports/stats"
	"github.com/hrvpipeline/hrv-pipeline/reports/table"
)

// verdict is the first screen: a sentence, and a grid of models against criteria.
func (r *report) verdict() {
	if len(r.v.Ranking) == 0 {
		r.Add(page.Callout{Tone: page.Bad, Title: "No model could be judged.",
			Text: "No split was usable, so no model was run. \"Exclusions and failures\" below gives the reason for each."})
		return
	}
	r.Add(page.Callout{Title: r.answer()}, r.grid())
	for _, spec := range r.s.Models {
		if text := r.drivenInWords(spec.Name); text != "" {
			r.Add(page.Text(text))
		}
	}
	if r.v.Condition == "" {
		r.breathForecast()
	}
}

// verdicts returns the verdict on each model, best first.
func (r *report) verdicts() []results.Verdict {
	return each(r.v.Ranking, func(standing results.Standing) results.Verdict {
		v, _ := r.v.Verdict(standing.Source)
		return v
	})
}

// answer is the whole verdict in one sentence. No model is said to reproduce the recordings without its reservations.
func (r *report) answer() string {
	var clauses []string
	names := map[results.Outcome][]string{}
	subjects := 0
	for _, v := range r.verdicts() {
		names[v.Outcome] = append(names[v.Outcome], r.subjectOf(v.Model))
		subjects = max(subjects, v.Subjects)
		if v.Outcome != results.Reproduces {
			continue
		}
		clause := r.subjectOf(v.Model) + " reproduces the six measures of heart rate and its variability"
		if clauses != nil {
			clause = "so does " + r.subjectOf(v.Model)
		}
		but := r.reservations(v)
		if r.unjudged(v.Source) != "" {
			but = append(but, "it is "+r.unseenErrors(v.Source))
		}
		if but != nil {
			clause += ", but " + strings.Join(but, ", and ")
		}
		clauses = append(clauses, clause)
	}
	if differ := names[results.Differs]; differ != nil {
		clauses = append(clauses, words.And(differ)+[]string{" does", " do"}[min(len(differ), 2)-1]+" not reproduce the recordings")
	}
	if open := names[results.Inconclusive]; open != nil && subjects < leastSubjects {
		clauses = append(clauses, "with "+words.Count(subjects, "subject")+", no test can decide on "+words.And(open))
	} else if open != nil {
		clauses = append(clauses, "the tests are inconclusive on "+words.And(open))
	}
	text := strings.Join(clauses, "; ") + "."
	if r.sources(results.Fitted) == nil {
		return "Without fitting: " + text
	}
	if strings.HasPrefix(text, "the ") || strings.HasPrefix(text, "with ") {
		return strings.ToUpper(text[:1]) + text[1:]
	}
	return text
}

// reservations are what must be said with any good word on a model, a clause each.
func (r *report) reservations(v results.Verdict) (but []string) {
	if v.Breath.WrongRhythm > 0 {
		but = append(but, "its "+wrongRhythm(v.Breath))
	}
	if unseen := r.unseenMisses(v.Source); unseen != nil {
		but = append(but, "it misses "+words.And(unseen))
	}
	if v.Failed > 0 {
		but = append(but, share(v.Failed, v.Runs)+" runs failed")
	}
	if 10*(v.Inadequate-v.Failed) > v.Runs { // fewer are left to the grid
		but = append(but, share(v.Inadequate, v.Runs)+" fits are not adequate")
	}
	return but
}

func wrongRhythm(b results.BreathScore) string {
	return "main rhythm is at the wrong frequency in " + share(b.WrongRhythm, b.N-b.Failed) + " splits"
}

var outcomes = map[results.Outcome]string{results.Reproduces: "reproduces", results.Differs: "does not reproduce", results.Inconclusive: "inconclusive"}

// outcome is a verdict in a few words.
func outcome(v results.Verdict) string {
	if v.Breath.WrongRhythm > 0 {
		return outcomes[v.Outcome] + "; wrong rhythm in " + share(v.Breath.WrongRhythm, v.Breath.N-v.Breath.Failed)
	}
	return outcomes[v.Outcome]
}

func (r *report) tone(v results.Verdict) page.Tone {
	switch {
	case v.Outcome == results.Differs:
		return page.Bad
	case v.Outcome == results.Reproduces && r.reservations(v) == nil && r.unjudged(v.Source) == "":
		return page.Good
	}
	return page.Warning
}

// mark is a cell of the grid. Its sign repeats its tone, for print and for Markdown.
type mark struct {
	text, note string
	tone       page.Tone
}

var (
	blank = mark{text: "-"}
	signs = map[page.Tone]string{page.Good: " ✓", page.Bad: " ✗"}
)

// criterion is a column of the grid.
type criterion struct {
	title, note string
	short       string // its title on a terminal; empty if it is left out there
	of          func(results.Verdict) mark
}

func (r *report) criteria() (all []criterion) {
	for _, m := range results.IndependentMeasures() {
		all = append(all, criterion{label(m), fmt.Sprintf("margin %g%%", r.s.Margin(m)), map[string]string{hrv.SDNN: "SDNN", hrv.RMSSD: "RMSSD"}[m],
			func(v results.Verdict) mark { return r.measureMark(v, m) }})
	}
	all = append(all, criterion{"Breath", "1 is a flat line", "breath", breathMark})
	for i, m := range results.Unseen.Measures() {
		all = append(all, criterion{label(m), "not fitted", []string{"entropy", "DFA"}[i], func(v results.Verdict) mark { return r.unseenMark(v.Source, m) }})
	}
	return append(all,
		criterion{"Next split", "against a repeat", "forecast", r.forecastMark},
		criterion{"Next breath", "against a sine", "", r.nextBreathMark},
		criterion{"Adequate fits", "", "adequate", r.adequateMark})
}

// alike are the measures that are nearly one number with RMSSD, and are shown with it.
var alike = []string{hrv.SDSD, hrv.SD1}

// distinct lists the thesis's six, with those three once.
func distinct() []string {
	return slices.DeleteFunc(results.Six.Measures(), func(m string) bool { return slices.Contains(alike, m) })
}

func (r *report) measureMark(v results.Verdict, measure string) mark {
	m := mark{text: percent(r.v.BySplit.Agreement(v.Source, measure).ErrorPct)}
	if slices.Contains(v.Matched, measure) {
		m.tone = page.Good
	} else if slices.Contains(v.Missed, measure) {
		m.tone = page.Bad
	}
	return m
}

func breathMark(v results.Verdict) mark {
	switch {
	case v.Breath.N == 0:
		return blank
	case v.RhythmWrong():
		return mark{text: fixed(v.Breath.Error, 2), tone: page.Bad}
	}
	return mark{text: fixed(v.Breath.Error, 2)}
}

func (r *report) unseenMark(source results.Source, measure string) mark {
	off := r.v.BySplit.Agreement(source, measure).AbsError
	own := r.v.BySplit.Agreement(persistence, measure).AbsError
	m := mark{text: fixed(off, 2)}
	if slices.Contains(r.unseenMisses(source), inSentence(measure)) {
		m.tone = page.Bad
	} else if off <= own && r.v.BySubject.Agreement(source, measure).Pairs >= leastSubjects {
		m.tone = page.Good
	}
	return m
}

func (r *report) forecastMark(v results.Verdict) mark {
	forecasts := r.forecasts(v.Model)
	better := measuresWhere(forecasts, results.Forecast.Better)
	worse := measuresWhere(forecasts, results.Forecast.Worse)
	switch {
	case forecasts == nil:
		return blank
	case better != nil && worse != nil:
		return mark{"mixed", "worse in " + words.And(worse), page.Plain}
	case worse != nil:
		return mark{"worse", "in " + words.And(worse), page.Bad}
	case better == nil:
		return mark{text: "no lead"}
	case len(measuresWhere(forecasts, byDriftAlone)) == len(better):
		return mark{"by drift", "not by the model", page.Plain}
	}
	return mark{"better", "in " + words.And(better), page.Good}
}

func (r *report) nextBreathMark(v results.Verdict) mark {
	b, ok := r.v.Breath(results.Source{Model: v.Model, Arm: results.Predicted})
	if !ok {
		return blank
	}
	return mark{fixed(b.Error, 2), "", against(b.Error, b.Sine, b.PSine)}
}

// against is the tone of an error beside a rival's, given the p of their difference.
func against(own, rival, p float64) page.Tone {
	switch {
	case p <= stats.Alpha && own < rival:
		return page.Good
	case p <= stats.Alpha && own > rival:
		return page.Bad
	}
	return page.Plain
}

func (r *report) adequateMark(v results.Verdict) mark {
	if v.Arm != results.Fitted || !slices.ContainsFunc(r.s.Fits, judged) {
		return blank
	}
	m := mark{text: share(v.Runs-v.Inadequate, v.Runs)}
	if v.Failed > 0 {
		m.note = fmt.Sprint(v.Failed, " failed")
	}
	if 2*v.Inadequate > v.Runs {
		m.tone = page.Bad
	}
	return m
}

// judged is false for the fits of a folder that was written before adequacy was.
func judged(f results.Fit) bool { return f.Adequate || f.Why != "" }

func (r *report) grid() page.Table {
	verdicts := r.verdicts()
	criteria := slices.DeleteFunc(r.criteria(), func(c criterion) bool {
		return !slices.ContainsFunc(verdicts, func(v results.Verdict) bool { return c.of(v) != blank })
	})
	t := newSheet("Model")
	for _, c := range criteria {
		t.column(c.title, c.note)
	}
	for _, v := range verdicts {
		t.row()
		t.cell(r.name(v.Model), r.tone(v))
		t.note(outcome(v))
		for _, c := range criteria {
			t.mark(c.of(v))
		}
	}
	caption := "Median errors, best model first: ✓ passes, ✗ misses, unmarked is undecided or untested."
	if r.sources(results.Fitted) != nil {
		caption += " A fit aims at the columns before sample entropy, so the others are the harder test."
	}
	if scores := r.breathForecasts(); scores != nil {
		caption += fmt.Sprintf(" For the next breath, a sine scores %.2f and the person's own first breath %.2f.", scores[0].Sine, scores[0].Own)
	}
	entropy := r.v.BySplit.Agreement(persistence, hrv.SampEn).AbsError
	alpha := r.v.BySplit.Agreement(persistence, hrv.DFAAlpha1).AbsError
	if !math.IsNaN(entropy + alpha) {
		caption += fmt.Sprintf(" A person's own two splits differ by %.2f in sample entropy and %.2f in DFA alpha1.", entropy, alpha)
	}
	grid := t.table(caption + r.shaped())
	if split, ok := r.typical(); ok {
		g := r.glimpse(split, each(verdicts, func(v results.Verdict) results.Source { return v.Source }))
		grid.Pictures = g.figures()
		grid.PictureTitle = "A typical person"
		grid.Caption += fmt.Sprintf(" Pictures: %s, who has the median SDNN; %s.", describe(split), g.shows)
	}
	return grid
}

// Summary is the verdicts as a short table for a person, with a row for each
// condition and model, and the lines that belong under it.
func Summary(s results.Study, v results.Validation) (table.Table, []string) {
	t := newSheet("model", "verdict")
	var conditions []string
	for _, within := range v.Within() {
		r := &report{s: s, v: within}
		criteria := slices.DeleteFunc(r.criteria(), func(c criterion) bool { return c.short == "" })
		t.header = append(t.header[:2], each(criteria, func(c criterion) string { return c.short })...)
		for _, verdict := range r.verdicts() {
			conditions = append(conditions, within.Condition)
			name := verdict.Model
			if number := s.Model(name).Thesis; number > 0 {
				name += fmt.Sprintf(" (%d)", number)
			}
			t.row(name, outcome(verdict))
			for _, c := range criteria {
				m := c.of(verdict)
				if m.tone == page.Bad {
					m.text += "!"
				}
				t.cell(m.text, m.tone)
			}
		}
	}
	data := t.table("").Data
	data.Columns = slices.DeleteFunc(data.Columns, func(c table.Column) bool {
		return !slices.ContainsFunc(c.Texts, func(text string) bool { return text != blank.text })
	})
	if len(v.Within()) > 1 {
		data.Columns = slices.Insert(data.Columns, 0, table.Texts("condition", conditions))
	}
	r := &report{s: s, v: v}
	basis := "No fit aims at entropy or DFA."
	if len(s.Fits) == 0 {
		basis = "Nothing was fitted."
	}
	lines := []string{"Median errors, best model first; ! marks a miss. " + basis}
	if shaped := r.shaped(); shaped != "" {
		lines = append(lines, strings.TrimSpace(shaped))
	}
	return data, lines
}

package study

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/reports/internal/majority"
	"github.com/hrvpipeline/hrv-pipeline/reports/page"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
)

// These keep the HTML of the largest cohort under 10 MB, which TestSizeIsBounded checks.
const (
	mostListed = 1200 // rows of the table of subjects
	mostPaged  = 7000 // rows of measures on the subjects' pages
	mostDrawn  = 120  // splits whose beats are drawn on those pages
)

// recording names one subject in one condition.
type recording struct{ subject, condition string }

// subjectSummary is how one subject fares in one condition. It makes a row of the table of subjects.
type subjectSummary struct {
	recording
	group              string
	used, excluded     int // splits
	intervals, leftOut int
	problem            string // the first status that is not OK, or rhythm that is not sinus
	judgedFits         int
	inadequate         int
	sdnnSum            float64
	// largestError is each model's in the independent measures, in per cent. It is infinite if a run failed.
	largestError []float64
}

func (s *subjectSummary) inadequateShare() float64 {
	return float64(s.inadequate) / float64(max(s.judgedFits, 1))
}

// bestModelError is the least of the models' largest errors.
func (s *subjectSummary) bestModelError() float64 {
	best := math.Inf(1)
	for _, pct := range s.largestError {
		best = min(best, pct)
	}
	return best
}

// worseFirst is the order that the caption of the table of subjects describes.
func worseFirst(a, b *subjectSummary) int {
	return cmp.Or(
		cmp.Compare(min(a.used, 1), min(b.used, 1)), // those with no usable split
		cmp.Compare(b.excluded, a.excluded),
		cmp.Compare(b.inadequateShare(), a.inadequateShare()),
		cmp.Compare(b.bestModelError(), a.bestModelError()),
	)
}

// summaries gathers a subjectSummary for each recording, in order of first appearance.
type summaries struct {
	all         []*subjectSummary
	byRecording map[recording]*subjectSummary
	models      int
}

func (g *summaries) of(subject, condition string) *subjectSummary {
	key := recording{subject, condition}
	if g.byRecording[key] == nil {
		g.byRecording[key] = &subjectSummary{recording: key, largestError: make([]float64, g.models)}
		g.all = append(g.all, g.byRecording[key])
	}
	return g.byRecording[key]
}

// summariseSubjects returns every subject in every condition, worst first.
func summariseSubjects(study results.Study, v results.Validation) []*subjectSummary {
	g := summaries{byRecording: map[recording]*subjectSummary{}, models: len(study.Models)}
	for _, input := range study.Inputs {
		if input.Subject != "" && input.Refused() {
			s := g.of(input.Subject, input.Condition)
			s.group = input.Group
			s.problem = input.Status
		}
	}
	for _, split := range study.Splits {
		g.of(split.Subject, split.Condition).addSplit(split)
	}
	for _, fit := range study.Fits {
		g.of(fit.Subject, fit.Condition).addFit(fit)
	}
	for _, within := range v.Within() {
		for _, row := range within.Rows(recorded) {
			g.of(row.Subject, row.Condition).sdnnSum += row.Value(hrv.SDNN)
		}
		for k, spec := range study.Models {
			g.addErrors(within, k, within.Judged(spec.Name))
		}
	}
	slices.SortStableFunc(g.all, worseFirst)
	return g.all
}

func (s *subjectSummary) addSplit(split results.Split) {
	s.group = split.Group
	s.intervals += split.Intervals
	s.leftOut += split.Missing
	if split.Status != results.OK {
		s.excluded++
		s.problem = cmp.Or(s.problem, split.Status)
		return
	}
	s.used++
	if split.Rhythm != hrv.SinusRhythm {
		s.problem = cmp.Or(s.problem, string(split.Rhythm))
	}
}

func (s *subjectSummary) addFit(fit results.Fit) {
	if fit.Judged() {
		s.judgedFits++
	}
	if fit.Inadequate() {
		s.inadequate++
	}
}

// addErrors takes in the errors of the k-th model.
func (g *summaries) addErrors(v results.Validation, k int, source results.Source) {
	for _, measure := range results.IndependentMeasures() {
		sample := v.Sample(source, measure)
		for i, pct := range sample.Percents() {
			size := math.Abs(pct)
			if math.IsNaN(size) {
				size = math.Inf(1)
			}
			s := g.of(sample.Subjects[i], v.Condition)
			s.largestError[k] = max(s.largestError[k], size)
		}
	}
}

// Wanted names the splits whose beats [PageWith] would draw: a typical one in each
// condition, and then those of the worst subjects. Their number is bounded.
func Wanted(s results.Study, v results.Validation) (splits []results.Key) {
	for _, within := range atMost(v.Within(), mostConditions) {
		if row, ok := medianBySDNN(within.Rows(recorded)); ok {
			splits = append(splits, splitOf(row.Key))
		}
	}
	used := map[recording][]results.Key{}
	for _, within := range v.Within() {
		for _, row := range within.Rows(recorded) {
			key := recording{row.Subject, row.Condition}
			used[key] = append(used[key], splitOf(row.Key))
		}
	}
	for _, subject := range summariseSubjects(s, v) {
		for _, split := range atMost(used[subject.recording], mostInnerSplits) {
			if len(splits) < mostDrawn && !slices.Contains(splits, split) {
				splits = append(splits, split)
			}
		}
	}
	return splits
}

// subjects lists the subjects, worst first. In HTML each name opens a page.
func (r *report) subjects() {
	all := summariseSubjects(r.s, r.v)
	if all == nil {
		return
	}
	listed := atMost(all, mostListed)
	t := newSheet("Subject", "Condition", "Group", "Splits used", "Intervals left out", "Problem", "SDNN (ms)", "Adequate fits")
	t.dropsBlank = true
	for _, spec := range r.s.Models {
		t.column(r.name(spec.Name), "largest error")
	}
	for _, s := range listed {
		r.subjectRow(t, s)
	}
	pages := r.innerPages(listed)
	table := t.table(sentences(
		"Those who need a look come first: subjects with excluded splits, then those with the most inadequate fits,",
		"then those whom even the best model misses most.",
		"Under each model is its largest error in mean RR, SDNN or RMSSD over the subject's splits.",
		onlyIf(len(listed) < len(all), fmt.Sprintf("Only the first %d of the %d rows are listed.", len(listed), len(all))),
		"In the HTML page, click a heading to sort the table, or a name to open that subject's page.",
		onlyIf(len(pages) < len(listed), fmt.Sprintf("To keep the file small, only the first %d rows have a page.", len(pages))),
		fullPageCommand+" writes the full page of any subject."))
	table.Sortable = true
	table.Pages = pages
	table.MaxRows = mostListed
	r.Add(page.Section("Subjects"), table)
}

const fullPageCommand = `The command "pipeline report DIR --subject NAME"`

func (r *report) subjectRow(t *sheet, s *subjectSummary) {
	t.row(s.subject, cmp.Or(s.condition, absent), cmp.Or(s.group, absent))
	t.add(doubtfulIf(s.used == 0 || s.excluded > 0, share(s.used, s.used+s.excluded)))
	t.text(percent(100 * float64(s.leftOut) / float64(s.intervals)))
	t.add(doubtfulIf(s.problem != "", cmp.Or(statusInWords(s.problem), absent)))
	t.text(number(s.sdnnSum / float64(s.used)))
	if s.judgedFits == 0 {
		t.add(blank)
	} else {
		t.add(doubtfulIf(majority.Most(s.inadequate, s.judgedFits), share(s.judgedFits-s.inadequate, s.judgedFits)))
	}
	// An error past this is no size that could be read, and comes from a failed run or a recorded zero.
	const absurdPct = 1e6
	for _, pct := range s.largestError {
		switch {
		case s.used == 0:
			t.add(blank)
		case pct > absurdPct:
			t.add(cell{text: "failed", tone: page.Bad})
		default:
			t.add(doubtfulIf(pct > r.s.MarginPct, percent(pct)))
		}
	}
}

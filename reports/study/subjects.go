package study

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/words"
	"github.com/hrvpipeline/hrv-pipeline/reports/internal/tone"
	"github.com/hrvpipeline/hrv-pipeline/reports/page"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
)

// What the report holds at most, which bounds its size.
const (
	mostListed = 1200 // rows of the table of subjects
	mostPaged  = 7000 // rows of measures on the subjects' pages
	mostDrawn  = 120  // splits whose beats are drawn on them
)

// standing is how one subject fares in one condition.
type standing struct {
	subject, condition, group string
	splits, used              int
	intervals, leftOut        int
	problem                   string // the first status that is not OK
	fits, inadequate          int
	sdnn                      float64 // summed over the splits used
	// worst is each model's largest error (%) in the independent measures, infinite if a run failed.
	worst []float64
}

// worseFirst puts those who could not be used first, then those with most fits inadequate, then those whom the best model misses most.
func worseFirst(a, b *standing) int {
	failing := func(s *standing) float64 { return float64(s.inadequate) / float64(max(s.fits, 1)) }
	best := func(s *standing) float64 { return slices.Min(append(slices.Clip(s.worst), math.Inf(1))) }
	return cmp.Or(min(a.used, 1)-min(b.used, 1), (b.splits-b.used)-(a.splits-a.used), cmp.Compare(failing(b), failing(a)), cmp.Compare(best(b), best(a)))
}

func (r *report) standings() (all []*standing) {
	places := map[[2]string]*standing{}
	of := func(subject, condition string) *standing {
		key := [2]string{subject, condition}
		if places[key] == nil {
			places[key] = &standing{subject: subject, condition: condition, worst: make([]float64, len(r.s.Models))}
			all = append(all, places[key])
		}
		return places[key]
	}
	for _, input := range r.s.Inputs {
		if input.Subject != "" && input.Refused() {
			s := of(input.Subject, input.Condition)
			s.group = input.Group
			s.problem = input.Status
		}
	}
	for _, split := range r.s.Splits {
		s := of(split.Subject, split.Condition)
		s.group = split.Group
		s.splits++
		s.intervals += split.Intervals
		s.leftOut += split.Missing
		if split.Status != results.OK {
			s.problem = cmp.Or(s.problem, split.Status)
		} else if s.used++; split.Rhythm != "" && split.Rhythm != hrv.SinusRhythm {
			s.problem = cmp.Or(s.problem, string(split.Rhythm))
		}
	}
	for _, fit := range r.s.Fits {
		if s := of(fit.Subject, fit.Condition); judged(fit) {
			s.fits++
			if !fit.Adequate {
				s.inadequate++
			}
		}
	}
	for _, v := range r.v.Within() {
		for _, row := range v.Rows(recorded) {
			of(row.Subject, row.Condition).sdnn += row.Value(hrv.SDNN)
		}
		for k, spec := range r.s.Models {
			for _, measure := range results.IndependentMeasures() {
				sample := v.Sample(v.Judged(spec.Name), measure)
				for i, off := range sample.Percents() {
					if math.IsNaN(off) {
						off = math.Inf(1)
					}
					s := of(sample.Subjects[i], v.Condition)
					s.worst[k] = max(s.worst[k], math.Abs(off))
				}
			}
		}
	}
	slices.SortStableFunc(all, worseFirst)
	return all
}

// Wanted names the splits whose beats [PageWith] would draw: a typical one in each
// condition, and then those of the worst subjects. Their number is bounded.
func Wanted(s results.Study, v results.Validation) (splits []results.Key) {
	used := map[[2]string][]results.Key{}
	for i, within := range v.Within() {
		if row, ok := median(within.Rows(recorded)); ok && i < mostConditions {
			splits = append(splits, splitOf(row.Key))
		}
		for _, row := range within.Rows(recorded) {
			if key := [2]string{row.Subject, row.Condition}; len(used[key]) < pagedSplits {
				used[key] = append(used[key], splitOf(row.Key))
			}
		}
	}
	for _, standing := range (&report{s: s, v: v}).standings() {
		for _, split := range used[[2]string{standing.subject, standing.condition}] {
			if len(splits) < mostDrawn && !slices.Contains(splits, split) {
				splits = append(splits, split)
			}
		}
	}
	return splits
}

func (r *report) subjects() {
	all := r.standings()
	if all == nil {
		return
	}
	listed := all[:min(len(all), mostListed)]
	t := newSheet("Subject", "Condition", "Group", "Splits used", "Beats left out", "Problem", "SDNN (ms)", "Adequate fits")
	for _, spec := range r.s.Models {
		t.column(r.name(spec.Name), "largest error")
	}
	for _, s := range listed {
		t.row(s.subject, cmp.Or(s.condition, "-"), cmp.Or(s.group, "-"))
		t.cell(share(s.used, s.splits), tone.WarnIf(s.used < max(s.splits, 1)))
		t.cell(percent(100*float64(s.leftOut)/float64(s.intervals)), page.Plain)
		t.cell(cmp.Or(strings.ReplaceAll(s.problem, "_", " "), "-"), tone.WarnIf(s.problem != ""))
		t.cell(number(s.sdnn/float64(s.used)), page.Plain)
		if s.fits == 0 {
			t.mark(blank)
		} else {
			t.cell(share(s.fits-s.inadequate, s.fits), tone.WarnIf(2*s.inadequate > s.fits))
		}
		for _, worst := range s.worst {
			switch {
			case s.used == 0:
				t.mark(blank)
			case math.IsInf(worst, 0) || worst > 1e6:
				t.cell("failed", page.Bad)
			default:
				t.cell(percent(worst), tone.WarnIf(worst > r.s.MarginPct))
			}
		}
	}
	t.dropBlank()
	pages := r.subjectPages(listed)
	caption := "Worst first: excluded splits, then inadequate fits. The error is the largest in mean RR, SDNN and RMSSD over the splits. In the HTML page, a heading sorts and a name opens."
	if len(listed) < len(all) {
		caption += fmt.Sprintf(" The worst %d of %d are listed.", len(listed), len(all))
	}
	if len(pages) < len(listed) {
		caption += fmt.Sprintf(" The first %s open.", words.Count(len(pages), "row"))
	}
	table := t.table(caption + " " + oneSubject + ".")
	table.Sortable = true
	table.Pages = pages
	table.MaxRows = mostListed
	r.Add(page.Section("Subjects"), table)
}

const oneSubject = "\"pipeline report DIR --subject NAME\" writes anyone's page in full"

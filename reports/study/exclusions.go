package study

import (
	"fmt"
	"strconv"

	"github.com/hrvpipeline/hrv-pipeline/internal/words"
	"github.com/hrvpipeline/hrv-pipeline/reports/page"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
)

// A list longer than listedOpen rows is folded, and one longer than listedRows is cut short.
const (
	listedOpen = 12
	listedRows = 300
)

// inputs counts the recordings that were asked for, and those of them that were refused.
func (r *report) inputs() (asked, refused int) {
	for _, input := range r.s.Inputs {
		if input.Refused() {
			refused++
		} else if input.Status == results.OK {
			asked++
		}
	}
	return asked + refused, refused
}

func (r *report) exclusions() { r.part("Exclusions and failures", r.excluded) }

// whom names a subject, with the condition if there is one.
func whom(subject, condition string) string { return withUnit(subject, condition) }

func (r *report) excluded() {
	files := newSheet("File", "Subject", "Status", "Reason")
	statuses := tally{}
	strays := newSheet("File", "Reason")
	for _, input := range r.s.Inputs {
		if input.Refused() {
			files.row(input.File, whom(input.Subject, input.Condition), input.Status, input.Reason)
			statuses[input.Status]++
		} else if input.Status != results.OK {
			strays.row(input.File, input.Reason)
		}
	}
	asked, _ := r.inputs()
	r.list(files, "Recordings that could not be read", asked, statuses, "inputs")
	if n := len(strays.rows); n > 0 {
		r.fold("Passed over as not recordings: "+words.Count(n, "file"), func() { r.Add(strays.table("Other files in the input folders.")) })
	}

	splits := newSheet("Subject", "Split", "Status", "Reason")
	statuses = tally{}
	for _, split := range r.s.Splits {
		if split.Status != results.OK {
			splits.row(whom(split.Subject, split.Condition), strconv.Itoa(split.Split), split.Status, split.Reason)
			statuses[split.Status]++
		}
	}
	r.list(splits, "Splits excluded", len(r.s.Splits), statuses, "splits")

	runs := newSheet("Model, arm", "Subject", "Split", "Status", "Reason")
	statuses = tally{}
	var all, partial int
	for _, v := range r.v.Within() {
		for _, source := range (&report{v: v}).sources(results.Fitted, results.Derived) {
			for _, row := range v.Rows(source) {
				all++
				if row.Status != results.OK {
					runs.row(r.whoAndArm(source), whom(row.Subject, row.Condition), strconv.Itoa(row.Split), row.Status, row.Reason)
					statuses[row.Status]++
				} else if row.FailedReplicates > 0 {
					partial++
				}
			}
		}
	}
	r.list(runs, "Runs that failed", all, statuses, "measures")
	if partial > 0 {
		r.Add(page.Textf("In %s of a random model, under half of the replicates failed and were left out of the medians.", words.Count(partial, "other run")))
	}
}

func (r *report) list(rows *sheet, what string, of int, statuses tally, tableName string) {
	if len(rows.rows) == 0 {
		r.Add(page.Textf("%s: none of %d.", what, of))
		return
	}
	t := rows.table(fmt.Sprintf("%s. The table %q has them all.", what, tableName))
	t.MaxRows = listedRows
	r.Add(page.Textf("%s: %s. By status: %s.", what, share(len(rows.rows), of), statuses))
	if len(rows.rows) > listedOpen {
		r.Add(page.Fold{Summary: what + ", one by one", Blocks: []page.Block{t}})
	} else {
		r.Add(t)
	}
}

package study

import (
	"fmt"
	"strconv"

	"github.com/hrvpipeline/hrv-pipeline/internal/words"
	"github.com/hrvpipeline/hrv-pipeline/reports/page"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
)

// A list longer than mostOpenRows is folded, and one longer than mostExclusionRows is cut short.
const (
	mostOpenRows      = 12
	mostExclusionRows = 300
)

// exclusions lists the recordings, splits and runs that gave no result, each with its reason.
func (r *report) exclusions() {
	r.refusedRecordings()
	r.strayFiles()
	r.excludedSplits()
	r.failedRunsList()
}

// exclusionList gathers the things of one kind that were left out.
type exclusionList struct {
	*sheet
	statuses tally
	title    string // such as "Splits excluded"
	noun     string // such as "split"
	fate     string // completes "3 of 8 splits ..."
	allWell  string // the sentence for an empty list
	total    int    // the things of this kind, left out or not
	table    string // that has them all
}

// exclude adds a row that ends in its status and reason.
func (l *exclusionList) exclude(status, reason string, keys ...string) {
	l.row(keys...)
	l.text(status, reason)
	l.statuses[status]++
}

func (r *report) addExclusions(l exclusionList) {
	if len(l.rows) == 0 {
		r.say(onlyIf(l.total > 0, l.allWell))
		return
	}
	r.Add(page.Textf("In all, %s %s. By status, they are: %s.", shareOf(len(l.rows), l.total, l.noun), l.fate, l.statuses))
	t := l.sheet.table(fmt.Sprintf("%s. The table %q has them all.", l.title, l.table))
	t.MaxRows = mostExclusionRows
	if len(l.rows) > mostOpenRows {
		r.fold(l.title+", one by one", func() { r.Add(t) })
	} else {
		r.Add(t)
	}
}

func (r *report) refusedRecordings() {
	read, refused := r.s.CountInputs()
	l := exclusionList{
		sheet: newSheet("File", "Subject", "Status", "Reason"), statuses: tally{},
		title: "Recordings that could not be read", noun: "recording", fate: "could not be read",
		allWell: "Every recording could be read.", total: read + refused, table: "inputs",
	}
	for _, input := range r.s.Inputs {
		if input.Refused() {
			l.exclude(input.Status, input.Reason, input.File, bracketed(input.Subject, input.Condition))
		}
	}
	r.addExclusions(l)
}

func (r *report) strayFiles() {
	t := newSheet("File", "Reason")
	for _, input := range r.s.Inputs {
		if input.Status != results.OK && !input.Refused() {
			t.row(input.File, input.Reason)
		}
	}
	if len(t.rows) > 0 {
		r.fold("Passed over as not recordings: "+words.Count(len(t.rows), "file"), func() {
			r.Add(t.table("The other files in the input folders."))
		})
	}
}

func (r *report) excludedSplits() {
	l := exclusionList{
		sheet: newSheet("Subject", "Split", "Status", "Reason"), statuses: tally{},
		title: "Splits excluded", noun: "split", fate: "had to be excluded",
		allWell: "No split was excluded.", total: len(r.s.Splits), table: "splits",
	}
	for _, split := range r.s.Splits {
		if split.Status != results.OK {
			l.exclude(split.Status, split.Reason, bracketed(split.Subject, split.Condition), strconv.Itoa(split.Split))
		}
	}
	r.addExclusions(l)
}

func (r *report) failedRunsList() {
	l := exclusionList{
		sheet: newSheet("Model, arm", "Subject", "Split", "Status", "Reason"), statuses: tally{},
		title: "Runs that failed", noun: "run", fate: "failed",
		allWell: "No run of a model failed.", table: "measures",
	}
	partlyFailed := 0
	for _, v := range r.v.Within() {
		for _, source := range sourcesIn(v, results.Fitted, results.Derived) {
			for _, row := range v.Rows(source) {
				l.total++
				if row.Status != results.OK {
					subject := bracketed(row.Subject, row.Condition)
					l.exclude(row.Status, row.Reason, r.sourceAndArm(source), subject, strconv.Itoa(row.Split))
				} else if row.FailedReplicates > 0 {
					partlyFailed++
				}
			}
		}
	}
	r.addExclusions(l)
	if partlyFailed > 0 {
		r.Add(page.Textf("A run of a random model is the median of many simulations, called replicates. "+
			"In %s that succeeded, some of the replicates failed and were left out, but fewer than half.",
			words.Count(partlyFailed, "run")))
	}
}

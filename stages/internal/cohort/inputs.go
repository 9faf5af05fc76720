package cohort

import (
	"cmp"
	"path/filepath"
	"slices"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/data"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
)

// The statuses of an input that gave no recording.
const (
	refused = "refused" // it was asked for, and could not be used
	skipped = "skipped" // it lay among the recordings, and is none
)

// Input returns an entry's row of the table inputs, given its recording or the reason why there is none.
func Input(e data.Entry, recording data.Recording, refusal error) results.Input {
	in := results.Input{
		Subject:   e.Subject,
		Condition: e.Condition,
		Group:     e.Group,
		File:      filepath.Base(e.Path),
		Status:    results.OK,
	}
	if refusal != nil {
		in.Status = refused
		in.Reason = withoutFolder(refusal.Error(), e.Edits)
		in.Reason = withoutFolder(in.Reason, e.Path)
		return in
	}
	in.Format = string(recording.Format)
	in.SHA256 = recording.SHA256
	in.Detection = recording.Detection
	in.Pulse = recording.Pulse
	if edits := recording.Edits; edits.Path != "" {
		in.Edits = results.Edits{File: filepath.Base(edits.Path), SHA256: edits.SHA256, Counts: edits.Counts()}
	}
	for _, note := range recording.Notes {
		in.Notes = append(in.Notes, withoutFolder(note, e.Path))
	}
	return in
}

// Omitted lists the files and rows that gave no entry.
func Omitted(cohort data.Cohort) []results.Input {
	return append(Refused(cohort.Refused), omitted(skipped, cohort.Skipped)...)
}

// Refused returns the rows of inputs that were asked for and could not be used.
func Refused(list []data.Omitted) []results.Input { return omitted(refused, list) }

func omitted(status string, list []data.Omitted) (inputs []results.Input) {
	for _, o := range list {
		inputs = append(inputs, results.Input{
			Subject:   o.Subject,
			Condition: o.Condition,
			File:      filepath.Base(o.Path),
			Status:    status,
			Reason:    withoutFolder(o.Reason, o.Path),
		})
	}
	return inputs
}

// withoutFolder drops path's folder from a message, so that tables do not depend
// on where the recordings are kept.
func withoutFolder(message, path string) string {
	dir, _ := filepath.Split(path)
	if dir == "" {
		return message
	}
	stem := strings.TrimSuffix(path, filepath.Ext(path)) // which a WFDB record's other files share
	return strings.ReplaceAll(message, stem, strings.TrimPrefix(stem, dir))
}

// Ordered returns c with its entries in the order of every table, by subject and then by
// condition. Its conditions are just those that the entries name, the declared ones first.
func Ordered(c data.Cohort) data.Cohort {
	conditions := slices.Clone(c.Conditions)
	named := map[string]bool{}
	for _, e := range c.Entries {
		named[e.Condition] = true
		if e.Condition != "" && !slices.Contains(conditions, e.Condition) {
			conditions = append(conditions, e.Condition)
		}
	}
	c.Conditions = slices.DeleteFunc(conditions, func(name string) bool { return !named[name] })
	c.Entries = slices.SortedFunc(slices.Values(c.Entries), func(a, b data.Entry) int {
		return cmp.Or(
			strings.Compare(a.Subject, b.Subject),
			cmp.Compare(slices.Index(c.Conditions, a.Condition), slices.Index(c.Conditions, b.Condition)),
		)
	})
	return c
}

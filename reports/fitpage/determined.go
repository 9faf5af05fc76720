package fitpage

import (
	"fmt"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/internal/words"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/reports/fitted"
	"github.com/hrvpipeline/hrv-pipeline/reports/page"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
)

// mostLeading is how many quantities a page leads with, so that they fit on its first screen.
const mostLeading = 6

const (
	meaningOfDetermined = "A quantity counts as determined only if the recording rules " +
		"out most of the values that it could have."
	intervalsAssume = "The intervals assume that the model, and the values that were not fitted, are right."
)

// isUsable is false for a fit that failed, or that was judged not adequate.
func isUsable(r fitted.Result) bool { return r.Status == results.OK && r.Why == "" }

// leadsWithValues reports whether the section "What this recording determines" has a table.
func leadsWithValues(spec models.Spec, r fitted.Result) bool {
	return isUsable(r) && slices.ContainsFunc(reportable(spec, r), isDetermined)
}

// determinedSection has the few quantities that are worth quoting and that the recording
// determines. The model's caveat follows them, unless the fit is of no use anyway.
func determinedSection(spec models.Spec, r fitted.Result) []page.Block {
	blocks := []page.Block{page.Section("What this recording determines")}
	switch {
	case r.Status != results.OK:
		return append(blocks, page.Text("The fit failed, so it gives no values."))
	case !isUsable(r):
		return append(blocks, page.Text("The fit is not adequate, so its values say little about the person, "+
			"and none should be quoted."))
	case leadsWithValues(spec, r):
		blocks = append(blocks, determinedTable(spec, r))
	default:
		none := page.Textf("%s The recording determines none of the %s.", meaningOfDetermined, candidates(spec))
		blocks = append(blocks, none)
	}
	return append(blocks, caveatOf(spec)...)
}

// candidates names the quantities from which a page chooses those that it leads with.
func candidates(spec models.Spec) string {
	if spec.Reportable == nil {
		return "fitted quantities"
	}
	return "fitted quantities that are worth quoting"
}

func caveatOf(spec models.Spec) []page.Block {
	if spec.Caveat == "" {
		return nil
	}
	return []page.Block{page.Text(spec.Caveat)}
}

func determinedTable(spec models.Spec, r fitted.Result) page.Table {
	var rows []quantity
	var others []string
	for _, p := range reportable(spec, r) {
		if isDetermined(p) {
			rows = append(rows, quantity{Parameter: p, axis: axisFor(p)})
		} else {
			others = append(others, p.Name)
		}
	}
	caption := fmt.Sprintf("%s Of the %s, the recording determines %d of %d",
		meaningOfDetermined, candidates(spec), len(rows), len(rows)+len(others))
	// Without a list of those worth quoting, the others can be dozens.
	if spec.Reportable != nil && others != nil {
		caption += "; it does not determine " + words.Or(others)
	}
	caption += "."
	if len(rows) > mostLeading {
		rows = rows[:mostLeading]
		caption += fmt.Sprintf(" Only the first %d are shown here.", mostLeading)
	}
	return quantityTable(spec, rows, spaced(caption, intervalsAssume))
}

package fitpage

import (
	"fmt"

	"github.com/hrvpipeline/hrv-pipeline/internal/words"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/reports/fitted"
	"github.com/hrvpipeline/hrv-pipeline/reports/page"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
)

// Person is the page of a model's fits to several splits or conditions of one person.
func Person(spec models.Spec, fits []fitted.Patient, people []results.Person) page.Page {
	first := fits[0]
	doc := page.Page{Title: fmt.Sprintf("%s fitted to %s", spec.Title, first.Subject), Subtitle: words.Count(len(fits), "split"), Synthetic: first.Synthetic}
	var rows []results.Fit
	for _, p := range fits {
		row, _ := p.Rows(spec.Name)
		rows = append(rows, row)
	}
	doc.Add(page.Table{Data: results.PeopleTable(people), Caption: "The average of the adequate fits, with a 90% interval that includes the scatter between them."},
		page.Table{Data: results.FitsTable(rows), Caption: "Each fit."}, page.Section("Settings"), page.Facts(first.Settings))
	return doc
}

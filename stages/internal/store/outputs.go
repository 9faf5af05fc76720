package store

import (
	"io/fs"
	"os"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/internal/outdir"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
	"github.com/hrvpipeline/hrv-pipeline/reports/tablefile"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/folder"
)

// Outputs returns the folder's tables and pages. Their list is kept twice, in a file
// of its own and in run.json, so that either can be lost. If both are, what looks
// like output is set aside when the new comes, and never stands beside it.
func Outputs(f folder.Folder) (*outdir.Dir, error) {
	d, known := outdir.Load(string(f), "run")
	if known {
		return d, nil
	}
	var last Record
	if f.ReadJSON(folder.RecordName, &last) == nil {
		return d, d.Adopt(last.Outputs)
	}
	likely := usualOutputs(tablefile.Formats())
	for _, pattern := range []string{"figures/*.svg", "figures/*.pdf", "figures/*.png", "subjects/*.html", "subjects/*/*"} {
		found, _ := fs.Glob(os.DirFS(string(f)), pattern)
		likely = append(likely, found...)
	}
	return d, d.Adopt(slices.DeleteFunc(likely, func(name string) bool { return !f.Has(name) }))
}

// CheckOutputs finds, before the work, a file of the user's that is in the way of its results.
func CheckOutputs(f folder.Folder, formats []tablefile.Format) error {
	d, err := Outputs(f)
	if err != nil {
		return err
	}
	return d.CheckFree(usualOutputs(formats)...)
}

// usualOutputs names the pages and the tables that every study writes.
func usualOutputs(formats []tablefile.Format) []string {
	var empty results.Study
	tables := slices.Concat(empty.Tables(), empty.Validate().Tables())
	tables = append(tables, results.BeatsTable(nil), results.BreathsTable(nil))
	names := []string{"report.html", "report.md"}
	for _, t := range tables {
		for _, format := range formats {
			names = append(names, "tables/"+t.Name+"."+string(format))
		}
	}
	return names
}

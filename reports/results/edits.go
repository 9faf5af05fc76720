package results

import (
	"github.com/hrvpipeline/hrv-pipeline/data"
	"github.com/hrvpipeline/hrv-pipeline/reports/table"
)

// Edits is the record of a recording's edits file. It is zero if there was none.
type Edits struct {
	File, SHA256 string // its name, without folders
	Counts       data.EditCounts
}

// EditsFields are the columns that name and count the edits of a row's recording.
func EditsFields[R any](of func(R) Edits) []table.Field[R] {
	return []table.Field[R]{
		table.Text("edits_file", func(r R) string { return of(r).File }),
		table.Text("edits_sha256", func(r R) string { return of(r).SHA256 }),
		table.Int("n_edits", func(r R) int { return of(r).Counts.Total() }),
		table.Int("edits_added", func(r R) int { return of(r).Counts.Added }),
		table.Int("edits_removed", func(r R) int { return of(r).Counts.Removed }),
		table.Int("edits_flagged", func(r R) int { return of(r).Counts.Flagged }),
		table.Int("edits_kept", func(r R) int { return of(r).Counts.Kept }),
		table.Int("edits_excluded", func(r R) int { return of(r).Counts.Excluded }),
	}
}

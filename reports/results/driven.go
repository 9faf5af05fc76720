package results

import "github.com/hrvpipeline/hrv-pipeline/reports/table"

// DrivenScore says how well the fit to a person's split 1 predicts split 2's intervals from its measured breath alone.
type DrivenScore struct {
	Subject, Condition, Model string
	// Explained is the share of the variance above 0.04 Hz that the person's own fit explains. It is
	// negative where that is worse than a constant. Stranger is the median share of other people's fits.
	Explained, Stranger float64
	Strangers           int
}

func drivenTable(rows []DrivenScore) table.Table {
	return table.Build("driven", rows,
		table.Text("subject", func(r DrivenScore) string { return r.Subject }),
		table.Text("condition", func(r DrivenScore) string { return r.Condition }),
		table.Text("model", func(r DrivenScore) string { return r.Model }),
		table.Float("explained", func(r DrivenScore) float64 { return r.Explained }),
		table.Float("stranger_explained", func(r DrivenScore) float64 { return r.Stranger }),
		table.Int("n_strangers", func(r DrivenScore) int { return r.Strangers }))
}

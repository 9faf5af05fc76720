package settings

import (
	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/setting"
)

// Clean declares how artefacts are treated.
func Clean(o *hrv.CleanOptions) setting.List {
	return setting.Grouped(setting.Cleaning,
		setting.Keyword("clean", &o.Mode,
			"what to do with artefacts, `MODE`: flag (leave them out), "+
				"correct (repair them) or none (keep every positive interval)").
			Unkeyed(),
		setting.Number("min-rr", &o.MinRR, "flag intervals shorter than `MS`").Positive().Unkeyed(),
		setting.Number("max-rr", &o.MaxRR, "flag intervals longer than `MS`").Positive().Unkeyed(),
	)
}

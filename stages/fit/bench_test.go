package fit

import (
	"testing"

	"github.com/hrvpipeline/hrv-pipeline/data"
	"github.com/hrvpipeline/hrv-pipeline/internal/shareddata"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/models/catalog"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/protocol"
)

// realSplits returns the first split of every n-th ten-minute cut of nsr2db.
func realSplits(tb testing.TB, n int) (splits []protocol.Split) {
	tb.Helper()
	cohort, err := data.Discover(tb.Context(), []string{shareddata.Path(tb, "data/nsr2db-rr/10min")}, data.Options{})
	if err != nil {
		tb.Fatal(err)
	}
	for i := 0; i < len(cohort.Entries); i += n {
		recording, err := cohort.Entries[i].Read(tb.Context(), data.Options{})
		if err != nil {
			tb.Fatal(err)
		}
		splits = append(splits, protocol.Cut{Length: splitLength, Count: 1}.Splits(recording.Series)...)
	}
	return splits
}

func eachResting(b *testing.B, run func(*testing.B, models.Resting)) {
	for _, m := range catalog.All() {
		if resting, ok := m.(models.Resting); ok {
			b.Run(m.Spec().Name, func(b *testing.B) { run(b, resting) })
		}
	}
}

// BenchmarkFit is the default fit, with its uncertainty, of 18 real splits.
func BenchmarkFit(b *testing.B) {
	splits := realSplits(b, 3)
	eachResting(b, func(b *testing.B, m models.Resting) {
		for b.Loop() {
			for _, s := range splits {
				if _, err := Fit(b.Context(), m, s.Observe(m, 1), Options{}); err != nil {
					b.Fatal(err)
				}
			}
		}
		b.ReportMetric(1000*b.Elapsed().Seconds()/float64(b.N*len(splits)), "ms/fit")
	})
}

func BenchmarkSelect(b *testing.B) {
	eachResting(b, func(b *testing.B, m models.Resting) {
		for b.Loop() {
			if _, err := Select(b.Context(), m, SelectOptions{Free: []string{Auto}}); err != nil {
				b.Fatal(err)
			}
		}
	})
}

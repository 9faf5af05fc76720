package hrv_test

import (
	"cmp"
	"fmt"
	"path/filepath"
	"testing"

	"github.com/hrvpipeline/hrv-pipeline/data"
	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/shareddata"
)

func TestThePaceOfRealRecordings(t *testing.T) {
	shareddata.Slow(t)
	page := `# Finding the pace

Cleaned windows of 300 s (190 s for the guided cohort), at most ten a person. Free breathing is tested against a false
pattern of 6 a minute. The limits were chosen with all of these in view.

| Recordings | Windows | Peak at the stated rate | Slow pace found | Phase followed |
| --- | --- | --- | --- | --- |
`
	type span [2]float64 // of the share of windows
	for _, c := range []struct {
		title, folder, files string
		length               float64
		peak, pace, followed span
	}{
		{"Guided, 4 a minute", "paced-breathing", "paced.csv", 190, span{0.95, 1}, span{0.9, 1}, span{0, 0}},
		{"Meditation, unguided", "meditation", "slow.csv", 300, span{0.3, 1}, span{0.3, 1}, span{0.3, 1}},
		{"Metronome, 15 a minute", "meditation", "metronome.csv", 300, span{0.9, 1}, span{0, 0}, span{0, 0.4}},
		{"nsr2db, free breathing", "nsr2db-rr/10min", "*.txt", 300, span{0, 0.08}, span{0, 0.02}, span{0, 0.05}},
		{"Fantasia, free breathing", "fantasia", "*.qrs", 300, span{0, 0.08}, span{0, 0.02}, span{0, 0.05}},
	} {
		files, _ := filepath.Glob(filepath.Join(shareddata.Path(t, "data/"+c.folder), c.files))
		cohort, err := data.Discover(t.Context(), files, data.Options{})
		if err != nil {
			t.Fatal(err)
		}
		var windows float64
		var found [3]float64
		for _, e := range cohort.Entries {
			r, err := e.Read(t.Context(), data.Options{})
			if err != nil {
				t.Fatal(err)
			}
			for from := 0.0; from < 10*c.length; from += c.length {
				s, _ := hrv.Clean(r.Series.Window(from, from+c.length), hrv.CleanOptions{})
				if s.ValidSeconds() < 0.8*c.length {
					continue
				}
				hz := cmp.Or(e.Breathing.Hz(), 0.1)
				b, _ := hrv.MeanBreath(s, hz)
				_, paced := hrv.SlowPace(s)
				windows++
				for k, yes := range [3]bool{hrv.HasPeakAt(s, hz), paced, b.Timing == hrv.FollowedTiming} {
					if yes {
						found[k]++
					}
				}
			}
		}
		row := fmt.Sprintf("| %s | %g | %g | %g | %g |\n", c.title, windows, found[0], found[1], found[2])
		for k, want := range [3]span{c.peak, c.pace, c.followed} {
			if share := found[k] / windows; !(share >= want[0] && share <= want[1]) {
				t.Errorf("column %d is outside %v: %s", k+3, want, row)
			}
		}
		page += row
	}
	shareddata.Publish(t, "pace", page)
}

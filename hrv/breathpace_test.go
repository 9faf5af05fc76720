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

Can the program recognise paced breathing from the intervals alone, and does it see a pace where there is none? This page counts
windows of [public recordings](../glossary.md#the-public-cohorts). Each window is cleaned, and lasts 300 s, or 190 s in the guided cohort.
A person gives at most ten. The limits of the three checks were chosen with all of these recordings in view, so this is no blind test.

Where a recording has no stated breathing rate, as in free breathing, we state a false one of 6 a minute. In the two rows of free
breathing, the last three counts should therefore be low.

- **Peak at the stated rate** counts the windows whose spectrum [bears out that rate](../breathing.md#stating-a-pattern).
- **Slow pace found** counts those in which the program finds a [slow regular pace](../breathing.md#a-slow-regular-pace), without being told
  a rate. It looks only between 2.7 and 9 a minute, so it should not find the metronome's.
- **Phase followed** counts those in which the pace is taken to wander, so that the [mean breath](../breathing.md#the-mean-breath) follows
  the intervals' own wave instead of a steady rate.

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

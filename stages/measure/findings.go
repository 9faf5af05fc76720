package measure

import (
	"fmt"
	"math"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/reports/stats"
)

// finding is a warning, with a topic by which those of many rows are gathered.
type finding struct {
	topic hrv.Topic
	text  string
}

// The topics that hrv.Warnings lacks.
const (
	rhythmTopic hrv.Topic = "rhythm"
	sparseTopic hrv.Topic = "sparse"
	shortTopic  hrv.Topic = "short"
	paceTopic   hrv.Topic = "pace"
	slowTopic   hrv.Topic = "slow"
	repeatTopic hrv.Topic = "repeat"
)

// examine gives a measured row its rhythm and its findings.
func (o Options) examine(row *Row, recorded, cleaned hrv.Series) {
	add := func(topic hrv.Topic, format string, args ...any) {
		row.findings = append(row.findings, finding{topic, fmt.Sprintf(format, args...)})
	}
	row.breathHz = o.breathHz(cleaned)
	var reason string
	if row.Rhythm, reason = hrv.RhythmOf(recorded); row.Rhythm != hrv.SinusRhythm {
		add(rhythmTopic, "the rhythm is %s: %s; the measures do not have their usual meaning", row.Rhythm, reason)
	}
	if row.ValidShare < leastShare {
		add(sparseTopic, "valid intervals cover only %.0f%% of the time", math.Floor(100*row.ValidShare))
	}
	if row.Rhythm == hrv.IrregularRhythm {
		return // no setting mends it
	}
	for _, w := range hrv.Warnings(recorded, o.Clean, o.Measure) {
		add(w.Topic, "%v", w)
	}
	switch hz := row.breathHz; {
	case o.Measure.BreathHz > 0 && cleaned.Breath == nil && !hrv.HasPeakAt(cleaned, hz):
		add(paceTopic, "the intervals have no peak at the declared %.3g breaths a minute; check --breathing, and whether the pace was kept", 60*hz)
	case hz > 0 && hz < o.Measure.HF.Low && o.Measure.BreathHz == 0 && cleaned.Breath == nil:
		add(slowTopic, "the intervals swing %.2g times a minute; if that is the breathing, HF and LF/HF do not have their usual meaning; see --breathing", 60*hz)
	case hz > 0 && hz < o.Measure.HF.Low:
		add(slowTopic, "breathing at %.3g a minute lies below the HF band, so HF and LF/HF do not have their usual meaning", 60*hz)
	}
}

func (o Options) breathHz(s hrv.Series) float64 {
	if s.Breath != nil {
		if b, err := hrv.MeanBreath(s, 0); err == nil {
			return b.Hz
		}
	}
	if o.Measure.BreathHz > 0 {
		return o.Measure.BreathHz
	}
	// An unguided pace holds for minutes, not for an hour, so look at some pieces of about five.
	const mostPieces = 12
	pieces := max(1, int(s.ValidSeconds()/300))
	var slow []float64
	looked := min(pieces, mostPieces)
	for k := range looked {
		k = k * pieces / looked
		if hz, ok := hrv.SlowPace(s.Slice(k*s.Len()/pieces, (k+1)*s.Len()/pieces)); ok {
			slow = append(slow, hz)
		}
	}
	if 3*len(slow) < looked {
		return 0
	}
	return stats.Median(slow)
}

// summarise gives a recording one warning for each topic of its rows.
func (o Options) summarise(r *Recording) {
	var all []finding
	for _, row := range r.Rows {
		for _, f := range row.findings {
			if o.Window > 0 {
				f.text = fmt.Sprintf("from %.0f s, %s", row.Start, f.text)
			}
			all = append(all, f)
		}
	}
	for _, alike := range byTopic(all) {
		f := alike[0]
		if len(alike) > 1 {
			f.text += fmt.Sprintf(" (%d of the %d windows have such a warning)", len(alike), len(r.Rows))
		}
		r.findings = append(r.findings, f)
	}
	r.Warnings = texts(r.findings)
}

// warnings lists the first few of each topic over the cohort.
func (r Result) warnings() (lines []string) {
	const mostListed = 3
	var all []finding
	for _, recording := range r.Recordings {
		for _, f := range recording.findings {
			all = append(all, finding{f.topic, recording.name() + ": " + f.text})
		}
	}
	for _, alike := range byTopic(all) {
		if rest := len(alike) - mostListed; rest > 0 {
			alike = alike[:mostListed]
			alike[mostListed-1].text += fmt.Sprintf(" (and %d more like it, in the column warnings)", rest)
		}
		lines = append(lines, texts(alike)...)
	}
	return lines
}

// byTopic groups findings, in order of first appearance.
func byTopic(all []finding) (groups [][]finding) {
	for _, f := range all {
		i := slices.IndexFunc(groups, func(g []finding) bool { return g[0].topic == f.topic })
		if i < 0 {
			i, groups = len(groups), append(groups, nil)
		}
		groups[i] = append(groups[i], f)
	}
	return groups
}

func texts(findings []finding) (lines []string) {
	for _, f := range findings {
		lines = append(lines, f.text)
	}
	return lines
}

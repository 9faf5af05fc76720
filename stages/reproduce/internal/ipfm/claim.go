package ipfm

import (
	"context"
	"fmt"
	"math"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/rng"
	"github.com/hrvpipeline/hrv-pipeline/reports/beatplot"
	"github.com/hrvpipeline/hrv-pipeline/reports/stats"
	"github.com/hrvpipeline/hrv-pipeline/stages/reproduce/internal/paper"
)

const (
	recorded   = "recording"
	twinSuffix = " twin"
)

// shares are the strengths at which each threshold is tried, so that no one choice decides.
var shares = []float64{1.0 / 3, 2.0 / 3, 1}

// candidates are the series compared with each recording.
var candidates = []string{
	"fixed", "gauss", "logistic", "feigenbaum", "lorenz",
	"logistic" + twinSuffix, "feigenbaum" + twinSuffix, "lorenz" + twinSuffix, recorded + twinSuffix,
}

// yardsticks name the two distances from a recording.
var yardsticks = [2]string{"nonlinear measures", "spectrum"}

// likeness describes one series, and how far it is from its recording.
type likeness struct {
	subject, series string
	share           float64 // NaN where the series has no varying threshold
	attractor       [3]float64
	profile         []float64 // share of the power in each 0.01 Hz up to 0.4 Hz
	// distance holds the mean relative error of the three measures, and the share of the power that lies in other bins, both in %.
	distance [2]float64
}

func describe(ctx context.Context, s hrv.Series) (l likeness, err error) {
	if l.attractor, err = attractorOf(ctx, beatplot.Valid(s), hrv.IntervalEmbedding()); err != nil {
		return l, err
	}
	spectrum, err := hrv.EstimateSpectrum(s, hrv.Options{})
	for k := range 40 {
		l.profile = append(l.profile, spectrum.Power(hrv.Band{Low: float64(k) / 100, High: float64(k+1) / 100}))
	}
	floats.Scale(1/floats.Sum(l.profile), l.profile)
	return l, err
}

// compare describes a recording, first, and then every candidate matched to it.
func compare(ctx context.Context, subject string, recording hrv.Series, seed uint64) ([]likeness, error) {
	t, err := newTarget(recording, rng.Derive(seed, "ipfm", subject))
	if err != nil {
		return nil, err
	}
	var all []likeness
	for _, name := range append([]string{recorded}, candidates...) {
		source, isTwin := strings.CutSuffix(name, twinSuffix)
		shares := shares
		if source == recorded || source == "fixed" {
			shares = []float64{math.NaN()}
		}
		for _, share := range shares {
			s := t.beats
			if source != recorded {
				if s, err = t.matched(ctx, source, share, isTwin); err != nil {
					return nil, fmt.Errorf("the %s threshold cannot be matched to it: %w", source, err)
				}
			} else if isTwin {
				s = twinOf(s, t.seed)
			}
			if name != recorded {
				s = t.asRecorded(s)
			}
			l, err := describe(ctx, s)
			if err != nil {
				return nil, fmt.Errorf("%s: %w", name, err)
			}
			l.subject = subject
			l.series = name
			l.share = share
			if len(all) > 0 {
				for k, want := range all[0].attractor {
					l.distance[0] += 100 * math.Abs(l.attractor[k]/want-1) / 3
				}
				l.distance[1] = 100 * floats.Distance(l.profile, all[0].profile, 1) / 2
			}
			all = append(all, l)
		}
	}
	return all, nil
}

// likenesses holds the result of compare for each recording.
type likenesses [][]likeness

// each returns a value for each recording: the mean over the shares of one kind of series.
func (c likenesses) each(series string, of func(likeness) float64) []float64 {
	values := make([]float64, len(c))
	for i, all := range c {
		n := 0.0
		for _, l := range all {
			if l.series == series {
				values[i], n = values[i]+of(l), n+1
			}
		}
		values[i] /= n
	}
	return values
}

func (c likenesses) distances(series string, yardstick int) []float64 {
	return c.each(series, func(l likeness) float64 { return l.distance[yardstick] })
}

// contest asks whether one kind of series is closer to the recordings than another.
type contest struct {
	claimed, rival string
	yardstick      int
	wins           int     // recordings to which claimed is closer
	lead           float64 // median of rival's distance less claimed's, in points
	p              float64 // Wilcoxon's, after Holm's correction
}

// contests holds the paper's order, fixed < random < chaotic, on both yardsticks,
// and then each chaotic threshold against its twin.
func (c likenesses) contests() []contest {
	var all []contest
	for yardstick := range yardsticks {
		all = append(all, contest{claimed: "gauss", rival: "fixed", yardstick: yardstick})
		for _, source := range sources[2:] {
			all = append(all, contest{claimed: source, rival: "gauss", yardstick: yardstick})
		}
	}
	for _, source := range sources[2:] {
		all = append(all, contest{claimed: source, rival: source + twinSuffix})
	}
	p := make([]float64, len(all))
	for i := range all {
		contest := &all[i]
		claimed := c.distances(contest.claimed, contest.yardstick)
		rival := c.distances(contest.rival, contest.yardstick)
		p[i] = stats.SignedRank(claimed, rival).P
		floats.Sub(rival, claimed)
		contest.lead, contest.wins = stats.Median(rival), floats.Count(func(d float64) bool { return d > 0 }, rival)
	}
	for i, corrected := range stats.Holm(p) {
		all[i].p = corrected
	}
	return all
}

// verdict is Partly for a lead in three recordings of four that falls short of significance, as any must with under nine.
func (c contest) verdict(recordings int) paper.Verdict {
	return paper.Grade(c.lead > 0 && c.p <= stats.Alpha, 4*c.wins >= 3*recordings)
}

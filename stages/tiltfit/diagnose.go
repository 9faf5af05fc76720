package tiltfit

import (
	"fmt"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/reports/tiltpage"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/stretch"
)

// ofVariability are the warnings about breathing and about measures of variability, which a fit to a tilt does not use.
var ofVariability = []hrv.Topic{
	hrv.BreathingWarning, hrv.CleaningWarning, stretch.NoPeakWarning, stretch.SlowPaceWarning, stretch.SlowBreathWarning,
}

// diagnose judges the fitted intervals as every command does.
func (p *Patient) diagnose(recording stretch.Recording, fitted stretch.Cleaned) {
	p.stretch = fitted.Diagnose()
	irrelevant := func(w hrv.Warning) bool { return slices.Contains(ofVariability, w.Topic) }
	p.stretch.Warnings = slices.DeleteFunc(p.stretch.Warnings, irrelevant)
	p.diagnoses = slices.Concat(recording.Warnings, p.stretch.Warnings)
	for _, w := range p.diagnoses {
		p.Warnings = append(p.Warnings, w.String())
	}
}

// A fit comes with a warning if it has less time (s) than this before the onset, from which the supine
// rate is taken, or at the full angle, from which the gains are. Both limits are judgements.
const (
	shortSupine = 30
	shortTilt   = 20
)

// checkExtent notes how the fitted intervals fall short of a whole tilt.
// wanted is the number of them that was asked for, or zero if there was no limit.
func (p *Patient) checkExtent(recording stretch.Recording, wanted int) {
	n := p.obs.Beats.Len()
	invalid := p.obs.Beats.Invalid()
	if invalid > 0 {
		p.Notes = append(p.Notes, fmt.Sprintf("%d of the %d intervals are missing or flagged, and are not scored",
			invalid, n))
	}
	caution := func(c tiltpage.Caution) {
		p.cautions = append(p.cautions, c)
		p.Warnings = append(p.Warnings, c.String())
	}
	// A recording that is cut at the lowering ends up to a beat before it.
	const longestBeat = 2 // s
	last := recording.Series.End[recording.Series.Len()-1]
	missing := p.Lowering.Start - (last + recording.ToFileClock)
	endsAtWindow := recording.End < last
	endsAsAsked := n == wanted || endsAtWindow
	switch {
	case endsAsAsked:
	case !p.Lowering.known():
		caution(tiltpage.Caution{Kind: tiltpage.FewIntervals, Intervals: n, Wanted: wanted})
	case missing > longestBeat:
		caution(tiltpage.Caution{Kind: tiltpage.EndsUpright, Seconds: missing})
	}
	if p.onset() < shortSupine {
		caution(tiltpage.Caution{Kind: tiltpage.ShortSupine, Seconds: p.onset()})
	}
	upright := p.obs.Length - p.whole.Up
	if upright < shortTilt {
		caution(tiltpage.Caution{Kind: tiltpage.ShortUpright, Seconds: max(upright, 0)})
	}
	if fall, found := p.scored().FallsBack(); found {
		caution(tiltpage.Caution{Kind: tiltpage.FallsBack, From: fall.From, To: fall.To, At: p.offset + fall.At})
	}
}

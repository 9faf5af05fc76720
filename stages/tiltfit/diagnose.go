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
	p.stretch.Warnings = slices.DeleteFunc(p.stretch.Warnings, func(w hrv.Warning) bool { return slices.Contains(ofVariability, w.Topic) })
	p.diagnoses = slices.Concat(recording.Warnings, p.stretch.Warnings)
	for _, w := range p.diagnoses {
		p.Warnings = append(p.Warnings, w.String())
	}
}

// Stretches (s) below which a fit comes with a warning.
const shortSupine, shortTilt = 30, 20

// checkExtent notes how the fitted intervals fall short of a whole tilt. A wanted of zero sets no number of them.
func (p *Patient) checkExtent(recording stretch.Recording, wanted int) {
	n := p.obs.Beats.Len()
	invalid := p.obs.Beats.Invalid()
	if invalid > 0 {
		p.Notes = append(p.Notes, fmt.Sprintf("%d of the %d intervals are missing or flagged, and are not scored", invalid, n))
	}
	caution := func(c tiltpage.Caution) {
		p.cautions = append(p.cautions, c)
		p.Warnings = append(p.Warnings, c.String())
	}
	// A recording that is cut at the lowering ends up to a beat before it.
	const longestBeat = 2 // s
	last := recording.Series.End[recording.Series.Len()-1]
	missing := p.Lowering.Start - (last + recording.ToFileClock)
	endsAsAsked := n == wanted || recording.End < last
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
	if upright := p.obs.Length - p.whole.Up; upright < shortTilt {
		caution(tiltpage.Caution{Kind: tiltpage.ShortUpright, Seconds: max(upright, 0)})
	}
	if fall, found := p.scored().FallsBack(); found {
		caution(tiltpage.Caution{Kind: tiltpage.FallsBack, From: fall.From, To: fall.To, At: p.offset + fall.At})
	}
}

package review

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/data"
	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/option"
	"github.com/hrvpipeline/hrv-pipeline/internal/words"
)

const (
	windowLength = 10.0 // s; the view's first width
	// margin (s) is how far a doubt counts into the next window, so that it is shown with the beats around it.
	margin = 3.0
	// mostSamples is what a page holds of all its waves together. At two bytes each,
	// in base 64, they take 4 MB, which a browser opens at once and mail can carry.
	mostSamples = 1_500_000
	// mostWorst is how many windows the page lists as the worst.
	mostWorst = 10
)

// Window is a part of a recording, in seconds on the file's clock.
type Window struct {
	From, To float64
	doubt    float64 // counts the doubtful intervals and beats within it
	nearby   float64 // counts those within the margin outside it, and its edits
}

// Middle is the time on which the view of the window is centred.
func (w Window) Middle() float64 { return (w.From + w.To) / 2 }

// String reads "60 to 70 s".
func (w Window) String() string { return fmt.Sprintf("%.0f to %.0f s", w.From, w.To) }

// editWeight is how many doubts an edit counts for in choosing the waves to hold, so that another person can check it.
const editWeight = 2

// rankWindows divides the page's time into windows, and returns them with the most doubtful first.
func (p Page) rankWindows() []Window {
	windows := make([]Window, int(math.Ceil((p.to-p.from)/windowLength)))
	if len(windows) == 0 {
		return nil
	}
	for k := range windows {
		start := p.from + float64(k)*windowLength
		windows[k] = Window{From: start, To: min(start+windowLength, p.to)}
	}
	at := func(t float64) *Window {
		k := int((t - p.from) / windowLength)
		return &windows[min(max(k, 0), len(windows)-1)]
	}
	for _, t := range p.doubtfulTimes() {
		at(t).doubt++
		for _, neighbour := range []*Window{at(t - margin), at(t + margin)} {
			if neighbour != at(t) {
				neighbour.nearby++
			}
		}
	}
	for _, edit := range p.Edited.Edits.List {
		if edit.T >= p.from && edit.T <= p.to {
			at(edit.T).nearby += editWeight
		}
	}
	slices.SortStableFunc(windows, func(a, b Window) int { return cmp.Compare(b.doubt+b.nearby, a.doubt+a.nearby) })
	return windows
}

// doubtfulTimes lists the ends of the doubtful intervals, and the beats of unusual shape.
func (p Page) doubtfulTimes() (times []float64) {
	// Only the rows at the edges of a gap count, so that a long one cannot fill the page with flat lines.
	const gapEdge = 5
	s := p.cleaned
	isMissing := func(i int) bool { return i >= 0 && i < s.Len() && s.Flags[i] == hrv.Missing }
	for i, end := range s.End {
		amidGap := isMissing(i) && isMissing(i-gapEdge) && isMissing(i+gapEdge)
		if isDoubtful(s.Flags[i]) && !amidGap {
			times = append(times, p.Edited.OriginS+end)
		}
	}
	for _, beat := range p.beats {
		if beat.Flag == hrv.Valid && p.isOdd(beat) {
			times = append(times, beat.T)
		}
	}
	return times
}

// isDoubtful reports whether an interval is left out without a person having said so.
func isDoubtful(flag hrv.Flag) bool {
	return flag != hrv.Valid && flag != hrv.EditFlagged && flag != hrv.EditExcluded
}

// worst lists the windows with the most doubts of their own.
func (p Page) worst() []Window {
	doubtful := slices.DeleteFunc(slices.Clone(p.ranked), func(w Window) bool { return w.doubt == 0 })
	slices.SortStableFunc(doubtful, func(a, b Window) int { return cmp.Compare(b.doubt, a.doubt) })
	return doubtful[:min(len(doubtful), mostWorst)]
}

// windowsHeld is how many windows of the waves fit in a page.
func (p Page) windowsHeld() int {
	if p.Waves == nil {
		return 0
	}
	rate := 0.0
	for i := range p.Waves.Traces {
		rate += p.thinnedRate(i)
	}
	return min(int(mostSamples/(rate*windowLength)), len(p.ranked))
}

// chooseHeld returns the most doubtful windows that fit, in order, with neighbours joined.
func (p Page) chooseHeld() (held []Window) {
	chosen := slices.Clone(p.ranked[:p.windowsHeld()])
	slices.SortFunc(chosen, func(a, b Window) int { return cmp.Compare(a.From, b.From) })
	for _, w := range chosen {
		last := len(held) - 1
		adjoins := last >= 0 && w.From < held[last].To+windowLength/2
		if adjoins {
			held[last].To = w.To
		} else {
			held = append(held, w)
		}
	}
	return held
}

// aboutWaves says how much of the waves the page has.
func (p Page) aboutWaves() string {
	if p.Waves == nil {
		return "The file has no wave, such as an ECG, that could be read, so no wave is drawn."
	}
	var names []string
	for i, t := range p.Waves.Traces {
		names = append(names, fmt.Sprintf("%s at %.4g Hz", t.Kind, p.thinnedRate(i)))
	}
	whole := duration(p.to - p.from)
	text := fmt.Sprintf("This page holds all %s of the wave (%s).", whole, words.And(names))
	n := p.windowsHeld()
	if n < len(p.ranked) {
		text = fmt.Sprintf("This page holds %s of the %s of wave (%s). "+
			"Those are the most doubtful stretches, which the overview underlines in blue.",
			duration(float64(n)*windowLength), whole, words.And(names))
		if slices.ContainsFunc(p.ranked[n:], func(w Window) bool { return w.doubt > 0 }) {
			text += " There is no room for every doubtful stretch."
		}
		text += fmt.Sprintf(" To see another part, give %s and %s.", option.Start, option.End)
	}
	if p.Read.Format == data.WFDB {
		text += " The beats are the record's own annotations."
	}
	return text
}

func duration(seconds float64) string {
	switch {
	case seconds < 120:
		return fmt.Sprintf("%.0f s", seconds)
	case seconds < 3*3600:
		return fmt.Sprintf("%.0f min", seconds/60)
	}
	return fmt.Sprintf("%.1f h", seconds/3600)
}

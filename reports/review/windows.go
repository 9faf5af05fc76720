package review

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/data"
	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/words"
)

const (
	windowLength = 10.0 // s; the view's first width
	// margin (s) is how far a doubt counts into the next window, so that it is shown with the beats around it.
	margin = 3.0
	// mostSamples is what a page holds of all its waves together. At two bytes each,
	// in base 64, they take 4 MB, which a browser opens at once and mail can carry.
	mostSamples = 1_500_000
	mostWorst   = 10
)

// Window is a part of a recording, in seconds on the file's clock.
type Window struct {
	From, To float64
	doubt    float64 // within it
	nearby   float64 // within the margin outside it
}

// Middle is the time on which the view of the window is centred.
func (w Window) Middle() float64 { return (w.From + w.To) / 2 }

func (w Window) String() string { return fmt.Sprintf("%.0f to %.0f s", w.From, w.To) }

// rankWindows divides the page's time into windows, and returns them with the most doubtful first.
func (p Page) rankWindows() []Window {
	from, to := p.from, p.to
	windows := make([]Window, int(math.Ceil((to-from)/windowLength)))
	for k := range windows {
		start := from + float64(k)*windowLength
		windows[k] = Window{From: start, To: min(start+windowLength, to)}
	}
	indexOf := func(t float64) int { return min(max(int((t-from)/windowLength), 0), len(windows)-1) }
	add := func(t float64) {
		k := indexOf(t)
		windows[k].doubt++
		for _, other := range []int{indexOf(t - margin), indexOf(t + margin)} {
			if other != k {
				windows[other].nearby++
			}
		}
	}
	if len(windows) == 0 {
		return nil
	}
	// Only the edges of a gap count, so that a long one cannot fill the page with flat lines.
	const gapEdge = 5 // rows
	s := p.cleaned
	isMissing := func(i int) bool { return i >= 0 && i < s.Len() && s.Flags[i] == hrv.Missing }
	for i, end := range s.End {
		amidGap := isMissing(i) && isMissing(i-gapEdge) && isMissing(i+gapEdge)
		if isDoubtful(s.Flags[i]) && !amidGap {
			add(p.Edited.OriginS + end)
		}
	}
	for _, beat := range p.beats {
		if beat.Flag == hrv.Valid && p.isOdd(beat) {
			add(beat.T)
		}
	}
	// What has been edited is held too, so that another person can check it.
	for _, edit := range p.Edited.Edits.List {
		if edit.T >= from && edit.T <= to {
			windows[indexOf(edit.T)].nearby += 2
		}
	}
	slices.SortStableFunc(windows, func(a, b Window) int { return cmp.Compare(b.doubt+b.nearby, a.doubt+a.nearby) })
	return windows
}

// isDoubtful reports whether an interval is left out without a person having said so.
func isDoubtful(flag hrv.Flag) bool {
	return flag != hrv.Valid && flag != hrv.EditFlagged && flag != hrv.EditExcluded
}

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
	for i, t := range p.Waves.Traces {
		rate += t.Rate / float64(p.thinning(i))
	}
	return min(int(mostSamples/(rate*windowLength)), len(p.ranked))
}

// chooseHeld returns the most doubtful windows that fit, in order, with neighbours joined.
func (p Page) chooseHeld() (held []Window) {
	chosen := slices.Clone(p.ranked[:p.windowsHeld()])
	slices.SortFunc(chosen, func(a, b Window) int { return cmp.Compare(a.From, b.From) })
	for _, w := range chosen {
		if n := len(held); n > 0 && w.From < held[n-1].To+windowLength/2 {
			held[n-1].To = w.To
		} else {
			held = append(held, w)
		}
	}
	return held
}

// holds says how much of the waves the page has.
func (p Page) holds() string {
	if p.Waves == nil {
		return "The file has no wave that could be read, so no wave is drawn."
	}
	var names []string
	for i, t := range p.Waves.Traces {
		names = append(names, fmt.Sprintf("%s at %.4g Hz", t.Kind, t.Rate/float64(p.thinning(i))))
	}
	from, to := p.from, p.to
	var text strings.Builder
	if n := p.windowsHeld(); n == len(p.ranked) {
		fmt.Fprintf(&text, "This page holds all %s of the wave (%s).", duration(to-from), words.And(names))
	} else {
		fmt.Fprintf(&text, "This page holds %s of the %s of wave (%s): the most doubtful stretches, which the overview underlines in blue.",
			duration(float64(n)*windowLength), duration(to-from), words.And(names))
		if slices.ContainsFunc(p.ranked[n:], func(w Window) bool { return w.doubt > 0 }) {
			text.WriteString(" Not every doubtful place fits.")
		}
		text.WriteString(" To see another part, give --start and --end.")
	}
	if p.Read.Format == data.WFDB {
		text.WriteString(" The beats are the record's own annotations.")
	}
	return text.String()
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

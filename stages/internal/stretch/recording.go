// Package stretch is the one way in which every command turns a recording into
// something to measure or fit.
//
//	recording, err := options.Open(entry, read)  // choose the clock, the window and the pace
//	cleaned := recording.Clean(start, length)    // cut, and clean from those beats alone
//	s := cleaned.Diagnose()                      // judge the rhythm, the coverage and the breathing
//
// The window is the part of a recording that the user has asked for, and a stretch
// is any part of that window. The three steps are in recording.go, stretch.go and
// diagnose.go, the last with breathing.go. The commands differ only in where they
// cut, and in which stretches they leave out.
package stretch

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/hrvpipeline/hrv-pipeline/data"
	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/option"
	"github.com/hrvpipeline/hrv-pipeline/models"
)

// Options are the settings that every recording of a cohort shares.
type Options struct {
	// Start and End (s) choose the window, on the clock that Origin names. Zero means
	// the recording's own start or end. A cohort table's cells take their place.
	Start, End float64
	Origin     data.Origin
	// Breathing is the declared pace, unless the cohort table gives one.
	Breathing models.Breathing
	Clean     hrv.CleanOptions
	Measure   hrv.Options
}

// Recording is a recording that is ready to be cut. Its times are on the chosen clock.
type Recording struct {
	Series hrv.Series
	// Start and End (s) bound the window. End is never past the last beat, so it
	// is not after Start if the window begins too late.
	Start, End float64
	// Windowed says that a start or an end was given.
	Windowed bool
	// ToFileClock (s) is what turns a time here into one on the file's own clock.
	ToFileClock float64
	Breathing   models.Breathing
	// Warnings are about the file or the window as a whole, and no stretch repeats them.
	Warnings []hrv.Warning

	options Options
}

const (
	// sameClock (s) is the longest interval of a healthy heart. A first beat that comes
	// within it of the file's start shifts a window by at most a beat or two.
	sameClock = 2
	// calendarClock (s) is past the end of any recording, so a later origin is a date.
	calendarClock = data.MaxDays * 86400
)

// Open prepares what was read for a cohort's entry.
func (o Options) Open(entry data.Entry, read data.Recording) (Recording, error) {
	o.Clean = o.Clean.WithDefaults()
	o.Measure = o.Measure.WithDefaults()
	r := Recording{
		Series:      read.Series,
		Windowed:    entry.HasStart || entry.HasEnd || o.Start > 0 || o.End > 0,
		ToFileClock: read.OriginS,
		Breathing:   cmp.Or(entry.Breathing, o.Breathing),
		Warnings:    slices.Clone(read.Warnings),
		options:     o,
	}
	firstBeat := 0.0 // on the chosen clock
	if o.Origin == data.FileOrigin {
		if read.OriginS > calendarClock {
			return r, fmt.Errorf("its clock is a date, and has no zero that a window could count from; "+
				"give the times from the first beat, with %s", option.Origin.With(string(data.FirstBeatOrigin)))
		}
		r.Series.End = slices.Clone(read.Series.End)
		floats.AddConst(read.OriginS, r.Series.End)
		r.ToFileClock = 0
		firstBeat = read.OriginS
	}
	r.chooseWindow(entry, firstBeat)
	r.checkClock(read.OriginS)
	r.checkOverrides(entry)
	return r, nil
}

// chooseWindow sets the window of a recording whose first beat is at the given time (s).
// The entry's own bounds come before the options', and those before the recording's ends.
func (r *Recording) chooseWindow(entry data.Entry, firstBeat float64) {
	lastBeat := firstBeat
	if n := r.Series.Len(); n > 0 {
		lastBeat = r.Series.End[n-1]
	}
	start := cmp.Or(r.options.Start, firstBeat)
	end := cmp.Or(r.options.End, lastBeat)
	if entry.HasStart {
		start = entry.StartS
	}
	if entry.HasEnd {
		end = entry.EndS
	}
	r.Start = start
	r.End = min(end, lastBeat)

	held := r.End - start
	if held > 0 && held < LeastCoverage*(end-start) {
		warn(&r.Warnings, ShortWarning, "check the window's end",
			"the recording ends at %.0f s, and so holds only %.0f s of the stretch from %g to %g s",
			math.Floor(lastBeat), math.Floor(held), start, end)
	}
}

// checkClock warns where a window's times could be meant on either clock, and the user has not said which.
func (r *Recording) checkClock(firstBeat float64) {
	clocksDiffer := math.Abs(firstBeat) > sameClock && firstBeat <= calendarClock
	if !r.Windowed || !clocksDiffer || r.options.Origin != "" {
		return
	}
	remedy := fmt.Sprintf("if its times are on the file's clock, as event marks are, give %s, and otherwise %s",
		option.Origin.With(string(data.FileOrigin)), option.Origin.With(string(data.FirstBeatOrigin)))
	warn(&r.Warnings, OriginWarning, remedy,
		"the window is counted from the first beat, which is at %.1f s on the file's own clock", firstBeat)
}

// checkOverrides warns of settings that the cohort table takes the place of.
func (r *Recording) checkOverrides(entry data.Entry) {
	overridden := func(topic hrv.Topic, column string, setting option.Name) {
		const remedy = "empty the cell, or leave out the flag"
		warn(&r.Warnings, topic, remedy, "the cohort table's %s takes the place of %s", column, setting)
	}
	switch {
	case entry.HasStart && r.options.Start > 0:
		overridden(WindowOverride, "start_s", option.Start)
	case entry.HasEnd && r.options.End > 0:
		overridden(WindowOverride, "end_s", option.End)
	}
	if !entry.Breathing.IsZero() && !r.options.Breathing.IsZero() {
		overridden(BreathingOverride, "breathing", option.Breathing)
	}
}

// CheckWindow reports a window that holds no interval.
func (r Recording) CheckWindow() error {
	last := r.Series.End[r.Series.Len()-1]
	switch {
	case r.Start >= last && r.Windowed:
		return fmt.Errorf("the stretch starts at %g s, but the recording's last beat is at %.0f s", r.Start, math.Floor(last))
	case r.Series.Window(r.Start, r.End).Len() == 0:
		return fmt.Errorf("no interval ends between %g and %g s", r.Start, r.End)
	}
	return nil
}

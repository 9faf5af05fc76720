// Package stretch is the one way in which every command turns a recording into
// something to measure or fit.
//
//	recording, err := options.Open(entry, read)  // choose the clock, the window and the pace
//	cleaned := recording.Clean(from, to)         // cut, and clean from those beats alone
//	s := cleaned.Diagnose()                      // judge the rhythm, the coverage and the breathing
//
// The commands differ only in where they cut, and in which stretches they leave out.
package stretch

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/hrvpipeline/hrv-pipeline/data"
	"github.com/hrvpipeline/hrv-pipeline/hrv"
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
	o.Clean, o.Measure = o.Clean.WithDefaults(), o.Measure.WithDefaults()
	r := Recording{Series: read.Series, ToFileClock: read.OriginS, Warnings: slices.Clone(read.Warnings), options: o}
	r.Breathing = cmp.Or(entry.Breathing, o.Breathing)
	r.Windowed = entry.HasStart || entry.HasEnd || o.Start > 0 || o.End > 0
	if o.Origin == data.FileOrigin {
		if read.OriginS > calendarClock {
			return r, fmt.Errorf("its clock is a date, and has no zero that a window could count from; give the times from the first beat, with --origin %s", data.FirstBeatOrigin)
		}
		r.Series.End = slices.Clone(read.Series.End)
		floats.AddConst(read.OriginS, r.Series.End)
		r.ToFileClock = 0
	}
	r.chooseWindow(entry, read.OriginS-r.ToFileClock)
	r.checkClock(read.OriginS)
	r.checkOverrides(entry)
	return r, nil
}

// chooseWindow sets the window of a recording whose first beat is at the given time (s).
func (r *Recording) chooseWindow(entry data.Entry, first float64) {
	last := first
	if n := r.Series.Len(); n > 0 {
		last = r.Series.End[n-1]
	}
	start := cmp.Or(r.options.Start, first)
	end := cmp.Or(r.options.End, last)
	if entry.HasStart {
		start = entry.StartS
	}
	if entry.HasEnd {
		end = entry.EndS
	}
	r.Start, r.End = start, min(end, last)
	held := r.End - start
	if held > 0 && held < LeastCoverage*(end-start) {
		r.warn(ShortWarning, "check the window's end",
			"the recording ends at %.0f s, and so holds only %.0f s of the stretch from %g to %g s", math.Floor(last), math.Floor(held), start, end)
	}
}

// checkClock warns where a window's times could be meant on either clock, and the user has not said which.
func (r *Recording) checkClock(firstBeat float64) {
	clocksDiffer := math.Abs(firstBeat) > sameClock && firstBeat <= calendarClock
	if r.Windowed && clocksDiffer && r.options.Origin == "" {
		r.warn(OriginWarning,
			fmt.Sprintf("if its times are on the file's clock, as event marks are, give --origin %s, and otherwise --origin %s", data.FileOrigin, data.FirstBeatOrigin),
			"the window is counted from the first beat, which is at %.1f s on the file's own clock", firstBeat)
	}
}

// checkOverrides warns of settings that the cohort table takes the place of.
func (r *Recording) checkOverrides(entry data.Entry) {
	const remedy = "empty the cell, or leave out the flag"
	switch o := r.options; {
	case entry.HasStart && o.Start > 0:
		r.warn(WindowOverride, remedy, "the cohort table's start_s takes the place of --start")
	case entry.HasEnd && o.End > 0:
		r.warn(WindowOverride, remedy, "the cohort table's end_s takes the place of --end")
	}
	if !entry.Breathing.IsZero() && !r.options.Breathing.IsZero() {
		r.warn(BreathingOverride, remedy, "the cohort table's breathing takes the place of --breathing")
	}
}

func (r *Recording) warn(topic hrv.Topic, remedy, format string, args ...any) {
	r.Warnings = append(r.Warnings, hrv.Warning{Topic: topic, Finding: fmt.Sprintf(format, args...), Remedy: remedy})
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

package stretch

import (
	"cmp"
	"math"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
)

// Stretch is the intervals that end after Start and within Length of it, cleaned and diagnosed.
//
// A run folder saves it by its fields' names, so a field may be added but not renamed.
type Stretch struct {
	Number        int     // its place among the recording's splits or windows, from 1
	Start, Length float64 // s
	Beats         hrv.Series
	Cleaning      hrv.CleanReport
	Tick          float64  // of the recorder's clock, s; zero if none shows
	HF            hrv.Band // in which the breathing was looked for
	// Inputs always has the pace. Its other values are NaN until a resting model's protocol derives them.
	Inputs    models.Inputs
	PaceFound bool // the pace was not declared, but found in the beats on request
	// Status is results.OK until a command leaves the stretch out, and Reason says why.
	Status, Reason string

	// The fields below are set by Diagnose.

	Rhythm hrv.Rhythm
	// Breath is the mean breath, where breathing is paced or measured.
	Breath hrv.Breath
	// Breathes says that the breathing is paced, and that it is the main rhythm of the intervals.
	Breathes bool
	// SlowHz is the rate of a slow regular wave in free breathing, or zero.
	SlowHz   float64
	Warnings []hrv.Warning
}

// Cleaned is a stretch that is not yet diagnosed, with the steps that led to its beats.
type Cleaned struct {
	Stretch
	// Recorded is the intervals before cleaning, and Flagged those after it but before any correction.
	Recorded, Flagged hrv.Series

	pace    models.Breathing
	options Options
}

// Clean cuts out the stretch of a length (s) from start, as far as the window goes. It
// is cleaned from its own beats alone, so that nothing outside it can inform a fit.
func (r Recording) Clean(start, length float64) Cleaned {
	c := Cleaned{pace: r.Breathing, options: r.options}
	c.Recorded = Clone(r.Series.Window(start, min(start+length, r.End)))
	c.Tick = hrv.ClockTick(c.Recorded)
	c.Beats, c.Cleaning = hrv.Clean(c.Recorded, r.options.Clean)
	c.Flagged = c.Beats
	if c.Cleaning.Corrected > 0 {
		flagOnly := r.options.Clean
		flagOnly.Mode = hrv.CleanFlag
		c.Flagged, _ = hrv.Clean(c.Recorded, flagOnly)
	}
	c.place(start, length)
	return c
}

// Part returns a window of c, which keeps the flags and the clock that the whole was given.
func (c Cleaned) Part(start, length float64) Cleaned {
	c.Recorded = c.Recorded.Window(start, start+length)
	c.Flagged = c.Flagged.Window(start, start+length)
	c.Beats = c.Beats.Window(start, start+length)
	c.Cleaning = hrv.CountFlags(c.Flagged)
	c.Cleaning.Corrected = c.Flagged.Invalid() - c.Beats.Invalid()
	c.place(start, length)
	return c
}

// place sets the stretch's bounds (s) and its pace, once its beats are known.
func (c *Cleaned) place(start, length float64) {
	none := math.NaN()
	c.Number = 1
	c.Start = start
	c.Length = length
	c.Status = results.OK
	c.HF = c.options.Measure.HF
	c.Inputs = models.Inputs{T0: none, SF: none, PF: none, Breathing: c.pace.For(c.Beats)}
	c.PaceFound = c.pace.Auto && c.Inputs.Breathing.Hz() > 0
}

// Clone copies a series, so that a long recording can be freed while its stretches live.
// It drops columns that say nothing, so that a stretch is the same whatever lies outside it.
func Clone(s hrv.Series) hrv.Series {
	c := hrv.Series{End: slices.Clone(s.End), RR: slices.Clone(s.RR)}
	if s.Invalid() > 0 {
		c.Flags = slices.Clone(s.Flags)
	}
	if slices.ContainsFunc(s.Kept, func(k hrv.Kept) bool { return k != 0 }) {
		c.Kept = slices.Clone(s.Kept)
	}
	known := func(x float64) bool { return !math.IsNaN(x) }
	if slices.ContainsFunc(s.Systolic, known) {
		c.Systolic = slices.Clone(s.Systolic)
	}
	if slices.ContainsFunc(s.Diastolic, known) {
		c.Diastolic = slices.Clone(s.Diastolic)
	}
	if slices.ContainsFunc(s.Breath, known) {
		c.Breath = slices.Clone(s.Breath)
	}
	return c
}

// Coverage is the share of the stretch's time that valid intervals cover, from 0 to 1.
func (s Stretch) Coverage() float64 {
	return min(1, s.Beats.ValidSeconds()/s.Length) // the first interval may begin before the stretch
}

// BreathHz is the rate of breathing: measured, declared, or that of a slow regular
// wave in the beats. It is zero if none is known.
func (s Stretch) BreathHz() float64 {
	return cmp.Or(s.Breath.Hz, s.Inputs.Breathing.Hz(), s.SlowHz)
}

// Row describes the stretch of an input, for the tables, the contrasts and the methods.
func (s Stretch) Row(input results.Input) results.Split {
	row := results.Split{
		Subject:      input.Subject,
		Group:        input.Group,
		Condition:    input.Condition,
		Split:        s.Number,
		Start:        s.Start,
		Length:       s.Length,
		Intervals:    s.Beats.Len(),
		Missing:      s.Beats.Invalid(),
		Cleaning:     s.Cleaning,
		ValidSeconds: s.Beats.ValidSeconds(),
		T0:           s.Inputs.T0,
		SF:           s.Inputs.SF,
		PF:           s.Inputs.PF,
		Tick:         s.Tick,
		Breathing:    s.Inputs.Breathing.String(),
		PaceFound:    s.PaceFound,
		BreathHz:     s.BreathHz(),
		Rhythm:       s.Rhythm,
		Status:       s.Status,
		Reason:       s.Reason,
		Warnings:     Sentences(s.Warnings),
	}
	if s.Tick == 0 {
		row.Tick = math.NaN()
	}
	return row
}

// ValidIntervals has NaN wherever the measures leave an interval out.
func (s Stretch) ValidIntervals() []float64 {
	rr := slices.Clone(s.Beats.RR)
	for i := range rr {
		if !s.Beats.IsValid(i) {
			rr[i] = math.NaN()
		}
	}
	return rr
}

package data

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/numeric"
	"github.com/hrvpipeline/hrv-pipeline/internal/option"
	"github.com/hrvpipeline/hrv-pipeline/internal/wave"
)

// usableUnit is the unit of a trace whose pressures can be used.
const usableUnit = "mmHg"

func hasPressures(t wave.Trace) bool { return t.Kind == wave.Pressure && t.Unit == usableUnit }

func hasBreaths(t wave.Trace) bool { return t.Kind == wave.Breathing && t.PerMinute() > 0 }

// pressureUnitOf returns usableUnit if a trace's values are arterial pressures, or
// else "". remark ends the note on the trace. Values in kPa have been converted already.
func pressureUnitOf(t wave.Trace) (unit, remark string) {
	var systolic []float64
	for _, e := range t.Events {
		if !e.Ventricular {
			systolic = append(systolic, e.Systolic)
		}
	}
	statesUnit := plainUnit(t.Unit) != ""
	switch {
	case isOutsideArterialRange(numeric.Median(systolic)), statesUnit && !isPressureUnit(t.Unit):
		return "", "; its values are not in mmHg, and are left out"
	case !statesUnit:
		return usableUnit, "; taken to be in mmHg"
	}
	return usableUnit, ""
}

// add records what a trace gives to the recording. The first one times the beats.
func (d *Detection) add(t wave.Trace, label string) {
	channel := Channel{Label: label, RateHz: t.Rate}
	if d.Beats == (Channel{}) {
		d.Beats = channel
		d.SpikesSubtracted = t.Doubted(wave.Uncovered) > 0
	}
	if hasPressures(t) {
		d.Pressure = channel
	}
	if hasBreaths(t) {
		d.Breathing = channel
	}
}

// eventNames say what is counted in each kind of wave.
var eventNames = map[wave.Kind]string{
	wave.ECG:       "beats",
	wave.Pressure:  "pulses",
	wave.Pulse:     "pulses",
	wave.Breathing: "breaths",
}

// describeTrace reads like `ECG from channel 1 "II" at 250 Hz: 300 beats, 60.0 a minute`.
func describeTrace(t wave.Trace) string {
	text := fmt.Sprintf("%s from %s at %.6g Hz: %d %s", t.Kind, t.Name, t.Rate, len(t.Events), eventNames[t.Kind])
	if rate := t.PerMinute(); rate > 0 {
		text += fmt.Sprintf(", %.1f a minute", rate)
	}
	ventricular := filtered(t.Events, func(e wave.Event) bool { return e.Ventricular })
	if len(ventricular) > 0 {
		text += fmt.Sprintf(", %d of ventricular shape", len(ventricular))
	}
	if len(t.Gaps) > 0 {
		text += fmt.Sprintf("; %.1f%% is gaps (%s)", 100*t.Lost("")/(t.To-t.From), gapReasons(t.Result))
	}
	return text
}

func gapReasons(r wave.Result) string {
	var parts []string
	for _, reason := range wave.Reasons {
		if seconds := r.Lost(reason); seconds > 0 {
			parts = append(parts, fmt.Sprintf("%.1f s %s", seconds, reason))
		}
	}
	return strings.Join(parts, ", ")
}

// placeDetected makes the series of the first trace's beats, with what the other traces add.
func (r *Recording) placeDetected(record *wave.Record) error {
	heart := record.Traces[0]
	beats := heart.Events
	t, err := newTimeline(detectedRows(record))
	if err != nil {
		return fmt.Errorf("no two beats in a row were found in %s (%s); check %s, or choose another with %s",
			heart.Name, gapReasons(heart.Result), option.Rate, option.Channel)
	}
	r.OriginS = beats[0].T
	r.signals = record
	for i, ms := range t.rows.rr {
		end := beats[i+1].T - r.OriginS
		if ms == 0 {
			if err := t.fillGap(i, end); err != nil {
				return err
			}
			continue
		}
		t.add(i, end)
		if beats[i].Ventricular || beats[i+1].Ventricular {
			t.series.Flags[t.series.Len()-1] = hrv.Ectopic
		}
	}
	r.Series = t.result()
	if i := slices.IndexFunc(record.Traces, hasBreaths); i >= 0 {
		for _, end := range r.Series.End {
			r.Series.Breath = append(r.Series.Breath, record.Traces[i].Phase(r.OriginS+end))
		}
	}
	r.Pulse = heart.Kind != wave.ECG
	if r.Pulse {
		r.note("these are pulse intervals, which vary more than an ECG's")
	}
	return nil
}

// detectedRows has a row for each two successive beats. Its interval is zero if a gap lies between them.
func detectedRows(record *wave.Record) beatRows {
	heart := record.Traces[0]
	pressure := slices.IndexFunc(record.Traces, hasPressures)
	var rows beatRows
	for i := 1; i < len(heart.Events); i++ {
		from, to := heart.Events[i-1].T, heart.Events[i].T
		ms := 0.0
		if !hasGap(heart, from, to) {
			ms = math.Round(1e6*(to-from)) / 1000 // to the microsecond
		}
		rows.rr = append(rows.rr, ms)
		if pressure >= 0 {
			systolic, diastolic := pressuresWithin(record.Traces[pressure], from, to)
			rows.systolic = append(rows.systolic, systolic)
			rows.diastolic = append(rows.diastolic, diastolic)
		}
	}
	return rows
}

func hasGap(t wave.Trace, from, to float64) bool { return len(wave.Between(t.Gaps, from, to)) > 0 }

// pressuresWithin gives the pressures of the one pulse between two beats, or NaN.
func pressuresWithin(pulses wave.Trace, from, to float64) (systolic, diastolic float64) {
	pulse, ok := pulses.Only(from, to)
	if !ok || pulse.Diastolic <= 0 || pulse.Systolic > highestMMHg {
		return math.NaN(), math.NaN()
	}
	return pulse.Systolic, pulse.Diastolic
}

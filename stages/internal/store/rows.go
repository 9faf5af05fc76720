package store

import (
	"math"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/stretch"
)

// Row returns the split's row of the table splits.
func (s Split) Row(input results.Input) results.Split { return stretch.Stretch(s.Split).Row(input) }

func recordedKey(input results.Input, unit Split) results.Key {
	return results.Key{Subject: input.Subject, Split: unit.Split.Number, Arm: results.Recorded, Condition: input.Condition}
}

func recordedRow(input results.Input, unit Split) results.Measures {
	s := unit.Split
	row := MeasuresRow(recordedKey(input, unit), s.Status, s.Reason, unit.Measures, s.Beats)
	row.Breath = s.Breath
	return row
}

func armRow(unit Arm) results.Measures {
	row := MeasuresRow(unit.Key, unit.Arm.Status, unit.Arm.Reason, unit.Arm.Measures, unit.Arm.Beats)
	row.Silent = unit.Arm.Silent
	row.FailedReplicates = unit.Arm.FailedReplicates
	row.Breath = unit.Arm.Breath
	row.WrongRhythmHz = unit.Arm.WrongRhythmHz
	return row
}

// MeasuresRow returns a row of the table measures.
func MeasuresRow(key results.Key, status, reason string, values hrv.Measures, beats hrv.Series) results.Measures {
	return results.Measures{
		Key: key, Status: status, Reason: reason, Values: values,
		Systolic: rangeOf(beats, beats.Systolic), Diastolic: rangeOf(beats, beats.Diastolic),
	}
}

func rangeOf(beats hrv.Series, pressure []float64) results.Range {
	r := results.Range{Min: math.Inf(1), Max: math.Inf(-1)}
	n := 0.0
	for i, p := range pressure {
		if beats.IsValid(i) && !math.IsNaN(p) {
			r.Mean += p
			r.Min = min(r.Min, p)
			r.Max = max(r.Max, p)
			n++
		}
	}
	if n == 0 {
		return results.Range{Mean: math.NaN(), Min: math.NaN(), Max: math.NaN()}
	}
	r.Mean /= n
	return r
}

// Beats returns a split's series in the tables' order: the recorded, then each arm that ran.
func (s Person) Beats(split Split) []results.Beats {
	series := []results.Beats{{Key: recordedKey(s.Input, split), Series: split.Split.Beats}}
	for _, m := range s.Trials {
		for _, arm := range m.Arms {
			if arm.Key.Split == split.Split.Number && arm.Arm.Status == results.OK {
				series = append(series, results.Beats{Key: arm.Key, Series: arm.Arm.Beats})
			}
		}
	}
	return append(series, s.drivenBeats(split)...)
}

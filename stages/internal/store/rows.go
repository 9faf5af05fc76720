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

// MeasuresRow returns a row of the table measures. Its pressures are those of the beats.
func MeasuresRow(key results.Key, status, reason string, values hrv.Measures, beats hrv.Series) results.Measures {
	return results.Measures{
		Key:       key,
		Status:    status,
		Reason:    reason,
		Values:    values,
		Systolic:  pressureRange(beats, beats.Systolic),
		Diastolic: pressureRange(beats, beats.Diastolic),
	}
}

// pressureRange sums up a pressure over the valid beats that have one. It is all NaN if none has.
func pressureRange(beats hrv.Series, pressure []float64) results.Range {
	least := math.Inf(1)
	greatest := math.Inf(-1)
	sum := 0.0
	n := 0
	for i, p := range pressure {
		if beats.IsValid(i) && !math.IsNaN(p) {
			least = min(least, p)
			greatest = max(greatest, p)
			sum += p
			n++
		}
	}
	if n == 0 {
		return results.Range{Mean: math.NaN(), Min: math.NaN(), Max: math.NaN()}
	}
	return results.Range{Mean: sum / float64(n), Min: least, Max: greatest}
}

// Beats returns a split's series in the tables' order: the recorded, each arm that ran, and then the driven.
func (p Person) Beats(split Split) []results.Beats {
	series := []results.Beats{{Key: recordedKey(p.Input, split), Series: split.Split.Beats}}
	for _, arm := range p.ArmsThatRan(split) {
		series = append(series, results.Beats{Key: arm.Key, Series: arm.Arm.Beats})
	}
	return append(series, p.drivenBeats(split)...)
}

// ArmsThatRan returns the derived and fitted arms of a split that have beats, by model.
func (p Person) ArmsThatRan(split Split) (arms []Arm) {
	for _, t := range p.Trials {
		for _, arm := range t.Arms {
			if arm.Key.Split == split.Split.Number && arm.Arm.Status == results.OK {
				arms = append(arms, arm)
			}
		}
	}
	return arms
}

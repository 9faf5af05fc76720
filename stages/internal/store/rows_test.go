package store

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"unsafe"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/reports/fitted"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/cohorttest"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/folder"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/protocol"
)

func valuesOf(rmssd float64) hrv.Measures {
	return hrv.Measures{Values: map[string]float64{hrv.RMSSD: rmssd}, Reasons: map[string]string{hrv.VLF: "too short"}}
}

// outcome is a model's fit to a split, in which every number differs from every other.
func outcome() fitted.Patient {
	beats := cohorttest.WithFlag(cohorttest.Alternating(4, 900, 10), hrv.Ectopic, 3, 4)
	beats.Systolic = []float64{110, 130, math.NaN(), 999}
	beats.Diastolic = []float64{60, 70, 86, 999}
	return fitted.Patient{
		Derived: fitted.Arm{Status: models.Unstable, Reason: "it blew up"},
		Fitted: fitted.Arm{
			Status: results.OK, Beats: beats, Measures: valuesOf(41),
			Silent: true, FailedReplicates: 3, Breath: hrv.Breath{Hz: 0.11}, WrongRhythmHz: 0.22,
		},
		Fit: fitted.Result{
			Status: results.OK, Method: "simplex", CostStart: 9, Cost: 2, Evaluations: 77, Adequate: true,
			Values: models.Values{900, 10},
			Parameters: []fitted.Parameter{
				{Name: "swing", Unit: "ms", Nominal: 5, Value: 10, Low: 7, High: 14, Spread: 0.5, Identifiable: true},
			},
		},
	}
}

// savePerson saves a subject with two splits, whose intervals swing by the given amounts, and a trial on each.
func savePerson(t *testing.T, f folder.Folder, name string, swings ...float64) Ref {
	t.Helper()
	subject := Subject{Input: results.Input{Subject: name, Condition: "rest", Status: results.OK}}
	for i, swing := range swings {
		split := protocol.Split{
			Number: i + 1, Status: results.OK, Beats: cohorttest.Alternating(6, 1000, swing),
			Inputs: models.Inputs{T0: 1, SF: 0.1, PF: 0.25}, Breath: hrv.Breath{Hz: 0.1},
		}
		subject.Splits = append(subject.Splits, Split{Split: split, Measures: valuesOf(2 * swing)})
	}
	key, err := SaveByContent(f, subject)
	cohorttest.Must(t, err)
	refs := []Ref{{Subject: name, Condition: "rest", Key: key}}
	_, err = MakeTrials(t.Context(), f, 1, refs, func(s Subject) (jobs []Job) {
		for _, split := range s.Splits {
			key := results.Key{Subject: name, Condition: "rest", Split: split.Split.Number, Model: "m"}
			trial := NewTrial(key, outcome(), models.Values{900, 5})
			if key.Split == 1 {
				trial.Next = &fitted.Driven{Beats: cohorttest.Alternating(6, 1000, 3)}
			}
			jobs = append(jobs, jobOf(key, trial))
		}
		return jobs
	}, func() {})
	cohorttest.Must(t, err)
	return refs[0]
}

func jobOf[K any](key K, trial Trial) Job {
	return Job{
		Key:  folder.KeyOf(key),
		Make: func(context.Context, []byte, func([]byte) error) (Trial, error) { return trial, nil },
	}
}

func TestAFitReachesItsRowsUnchanged(t *testing.T) {
	f := folder.Folder(t.TempDir())
	refs := []Ref{savePerson(t, f, "ann", 20, 30)}
	for _, packed := range []bool{false, true} {
		study, err := Rows(t.Context(), f, RowOptions{Workers: 1, Packed: packed}, refs, func(Subject) {})
		cohorttest.Must(t, err)
		cohorttest.Find(t, results.ParametersTable(study.Parameters), "split=2").Has("subject=ann", "condition=rest", "model=m",
			"parameter=swing", "unit=ms", "nominal=5", "value=10", "low=7", "high=14", "spread=0.5", "identifiable=true")
		cohorttest.Find(t, results.FitsTable(study.Fits), "split=2").Has("subject=ann", "condition=rest", "model=m",
			"method=simplex", "cost_start=9", "cost=2", "evaluations=77", "adequate=true")
		cohorttest.Equal(t, "the inputs, splits and measures",
			[]int{len(study.Inputs), len(study.Splits), len(study.Measures)}, []int{1, 2, 6})

		recorded, derived, fit := study.Measures[1], study.Measures[4], study.Measures[5]
		key := results.Key{Subject: "ann", Condition: "rest", Split: 2, Arm: results.Recorded}
		cohorttest.Equal(t, "the recorded row",
			[]any{recorded.Key, recorded.Value(hrv.RMSSD), recorded.Breath.Hz, recorded.Systolic.Mean},
			[]any{key, 60, 0.1, math.NaN()})
		cohorttest.Equal(t, "the derived row",
			[]any{derived.Arm, derived.Status, derived.Reason}, []any{"derived", "unstable", "it blew up"})
		cohorttest.Equal(t, "the fitted row",
			[]any{fit.Arm, fit.Value(hrv.RMSSD), fit.Values.Reason(hrv.VLF), fit.Silent, fit.FailedReplicates, fit.Breath.Hz, fit.WrongRhythmHz},
			[]any{"fitted", 41, "too short", true, 3, 0.11, 0.22})
		cohorttest.Equal(t, "its pressures", []results.Range{fit.Systolic, fit.Diastolic},
			[]results.Range{{Mean: 120, Min: 110, Max: 130}, {Mean: 72, Min: 60, Max: 86}})
		cohorttest.Equal(t, "its measures are packed", fit.Values.Values == nil, packed)
	}
}

func TestASplitsBeatsAreThoseOfTheArmsThatRan(t *testing.T) {
	f := folder.Folder(t.TempDir())
	index := Index{Subjects: []Ref{savePerson(t, f, "ann", 20, 30), savePerson(t, f, "bob", 21, 31)}}
	key := func(subject string, split int) results.Key {
		return results.Key{Subject: subject, Condition: "rest", Split: split}
	}
	splits, err := index.Splits(t.Context(), f, 1, []results.Key{key("bob", 1), key("ann", 2)})
	cohorttest.Must(t, err)
	var got []string
	for _, split := range splits {
		for _, b := range split.Beats {
			got = append(got, fmt.Sprint(split.Subject, " ", split.Split, " ", b.Model, " ", b.Arm, " ", b.Series.RR[0]))
		}
	}
	cohorttest.Equal(t, "the series", got, []string{
		"ann 2  recorded 1030", "ann 2 m fitted 910", "ann 2 m driven 1003", "bob 1  recorded 1021", "bob 1 m fitted 910",
	})
}

func TestARepeatedSplitIsExcludedWithItsTrials(t *testing.T) {
	f := folder.Folder(t.TempDir())
	// Intervals that differ by a tenth of a microsecond are the same, and those that differ by a whole one are not.
	refs := []Ref{savePerson(t, f, "ann", 20, 30), savePerson(t, f, "bob", 20.001, 30.0001), savePerson(t, f, "cy", 20)}
	refs[0].Repeats = []Repeat{{Split: 1}} // from an earlier cohort
	cohorttest.Must(t, EachFindingRepeats(t.Context(), f, 1, refs, func(Person) error { return nil }))
	cohorttest.Equal(t, "the room for rows, with the forecasts", []Size{refs[0].Size, refs[1].Size, refs[2].Size},
		[]Size{{2, 8, 2, 2}, {2, 5, 1, 1}, {1, 1, 0, 0}})
	room := roomFor(refs)
	if cap(room.Splits) < 5 || cap(room.Measures) < 14 || cap(room.Fits) < 3 || cap(room.Parameters) < 3 {
		t.Error("there is too little room for the rows")
	}

	bob, err := Load(f, refs[1])
	cohorttest.Must(t, err)
	const reason = "its intervals are identical to those of split 2 of ann (rest), and count once"
	repeat := bob.Splits[1]
	nan := math.NaN()
	cohorttest.Equal(t, "the repeat",
		[]any{repeat.Split.Status, repeat.Split.Reason, repeat.Split.Inputs, repeat.Split.Breath.Hz, repeat.Measures.Has(hrv.RMSSD)},
		[]any{results.Duplicate, reason, models.Inputs{T0: nan, SF: nan, PF: nan}, 0, false})
	cohorttest.Equal(t, "the trials, and those that predict split 2", []int{len(bob.Trials), len(bob.Driven())}, []int{1, 0})
	cohorttest.Equal(t, "the warning", Index{Subjects: refs}.RepeatWarning(), "In split 2 of bob (rest), "+reason+
		". In all, 2 splits are left out with the status duplicate; look for a file that is listed or copied twice.")
	cohorttest.Equal(t, "the warning without repeats", Index{Subjects: refs[:1]}.RepeatWarning(), "")
}

func TestRowsComeInTheOrderOfTheTables(t *testing.T) {
	key := func(subject, condition string, split int, model string, arm results.Arm) results.Measures {
		return results.Measures{Key: results.Key{Subject: subject, Condition: condition, Split: split, Model: model, Arm: arm}}
	}
	measures := []results.Measures{
		key("a", "rest", 1, "z", results.Derived),
		key("a", "rest", 2, "", results.Recorded),
		key("a", "rest", 2, "", results.Persistence),
		key("a", "rest", 2, "z", results.Fitted),
		key("a", "rest", 2, "z", results.Predicted),
		key("a", "rest", 2, "y", results.Derived),
		key("a", "paced", 1, "", results.Recorded),
		key("b", "rest", 1, "", results.Recorded),
	}
	inputs := []results.Input{
		{File: "x"}, {File: "y"}, {Subject: "a", Condition: "rest"}, {Subject: "a", Condition: "paced"}, {Subject: "b"},
	}
	study := results.Study{Measures: slices.Clone(measures[1:]), Inputs: slices.Clone(inputs[1:])}
	slices.Reverse(study.Measures)
	slices.Reverse(study.Inputs)
	head := Head{
		Index: Index{
			Specs:       []models.Spec{{Name: "z"}, {Name: "y"}},
			Conditions:  []string{"rest", "paced"},
			Subjects:    []Ref{{Subject: "b", Repeats: []Repeat{{Split: 1}}}},
			Sensitivity: []results.Sensitivity{{Model: "z"}},
		},
		Omitted: inputs[:1], Forecasts: measures[:1], Predictions: []results.Prediction{{Model: "z"}},
		Driven: []results.DrivenScore{{Model: "y"}}, Notes: []string{"a note"}, Cautions: []string{"a caution"},
	}
	study = head.Complete(study)
	cohorttest.Equal(t, "the measures", study.Measures, measures)
	cohorttest.Equal(t, "the inputs", study.Inputs, inputs)
	cohorttest.Equal(t, "the rest",
		[]any{study.Models, study.Sensitivity, study.Predictions, study.Driven, study.Notes, study.Cautions},
		[]any{head.Index.Specs, head.Index.Sensitivity, head.Predictions, head.Driven, head.Notes,
			[]string{head.Index.RepeatWarning(), "a caution"}})
}

func TestLongListsAreSavedInPartsAndComeBackWhole(t *testing.T) {
	f := folder.Folder(t.TempDir())
	var head Head
	for i := range 1500 {
		cohorttest.Must(t, head.SavePartIfLong(f))
		head.Forecasts = append(head.Forecasts, results.Measures{Status: results.OK, Values: valuesOf(float64(i)).Pack()})
		head.Predictions = append(head.Predictions, results.Prediction{Predicted: float64(i)})
	}
	cohorttest.Equal(t, "the parts, and the rows in memory", []int{len(head.Parts), len(head.Forecasts)}, []int{1, 500})
	key, err := head.Save(f)
	cohorttest.Must(t, err)
	_, study, err := Record{Head: key}.Open(t.Context(), f, RowOptions{Workers: 1, Predictions: true})
	cohorttest.Must(t, err)
	cohorttest.Equal(t, "the rows, and the last of them",
		[]any{len(study.Measures), len(study.Predictions), study.Measures[1499].Value(hrv.RMSSD), study.Predictions[1499].Predicted},
		[]any{1500, 1500, 1499, 1499})

	cohorttest.Must(t, f.Delete(head.Parts[0]))
	_, _, err = Record{Head: key}.Open(t.Context(), f, RowOptions{Workers: 1})
	cohorttest.Refuses(t, err, "is missing; repeat the command that made the folder")
}

func TestGatheredRowsShareTheirTexts(t *testing.T) {
	rows := gather(newGatherer(false), nil, results.Fit{Model: strings.Clone("model")}, results.Fit{Model: strings.Clone("model")})
	if unsafe.StringData(rows[0].Model) != unsafe.StringData(rows[1].Model) {
		t.Error("each row has its own copy of the text")
	}
}

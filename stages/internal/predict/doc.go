// Package predict forecasts each subject's split 2 from split 1, with 90% intervals.
//
// A model's forecast of a measure is that measure in its fit to split 1, times a
// drift. Its rival is persistence: split 1's recorded measure, unchanged.
//
// The drift is regression towards the mean. Five minutes hold few cycles of slow
// variation, so a split with much of it is usually followed by one with less. The
// drift is learnt from other subjects' recordings, so it is the same for every
// model and hides no model's error (drift.go).
//
// The interval comes from the same forecast's errors on the other subjects
// (interval.go). Nothing from a subject's own split 2 enters the drift or the
// interval: both are learnt with that subject left out (predict.go).
//
// study.go turns a study's rows into subjects, and their forecasts back into rows.
// driven.go scores another kind of forecast, of split 2's very intervals from its
// measured breath.
package predict

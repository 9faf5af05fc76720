// Package results holds a finished study as rows, and turns them into its tables
// and tests. In every row a NaN number or an empty string means no value, and
// becomes null in a table.
//
// A [Study] (rows.go) is what the stages computed. A split is one stretch of a
// recording, and an [Arm] is one way of getting beats for it, such as the
// recording itself or a fitted model. [Study.Tables] writes those rows out as they
// are (tables.go, measures_table.go, beats.go, sampling.go, driven.go, edits.go).
//
// [Study.Validate] (validate.go) then makes every test, in this order:
//
//  1. Each person's fits are averaged (people.go).
//  2. The rows are parted by condition (conditions.go). Within a condition, each
//     simulated row is paired with the recorded row of its split (sample.go).
//  3. Each measure is tested for bias, equivalence and normality (agreement.go).
//  4. The forecasts of split 2 are scored (forecast.go), and so are the mean breaths (breath.go).
//  5. Each model gets a verdict (verdict.go) and a rank (ranking.go).
//  6. Conditions and groups are compared (contrasts.go, groups.go), and each
//     parameter's repeatability is assessed (repeatability.go).
//
// [Validation.Tables] (validation_tables.go) writes out the results. A released
// column keeps its place, so a new one always goes last in its table.
package results

// Package stages runs a study: it fits models to a cohort's recordings, and
// reports how well they reproduce and predict them.
//
// Some words are used throughout. A split is a stretch of a recording, five
// minutes by default. An arm is one series of beats for a split: the recorded
// one, the model's before its fit (derived) or the model's after it (fitted). A
// unit is a piece of saved work, such as one model's fit and arms on one split.
// A shard is the part of a cohort that one job of a batch works on.
//
// [Run] takes a study through five stages:
//
//	ingest.go            read each recording, cut it into splits and measure them
//	sensitivity.go       rank each model's parameters, and choose those to fit
//	fit_and_simulate.go  fit each model to each split, and run it before and after
//	predict.go           forecast each second split, and set every arm against its recording
//	report.go            write the tables and the page
//
// The stages pass their work on through the run folder, and not through memory.
// Each unit is saved there under a key made from all that it depends on. So a
// study resumes where it stopped, redoes only what has changed, and gives the
// same tables however it is divided. A shard stops after the third stage, and
// [Merge] does the last two for all the shards.
//
// The other files hold the other ways in:
//
//	study.go, settings.go  what a caller asks for, and its checks
//	fit.go                 [Fit]: one person and one model, without a run folder
//	submit.go, merge.go    [Submit] and [Merge]: a study in shards
//	open.go                [Open]: the rows of a finished study
//	rewrite.go             [Report]: a finished study's tables and pages, written again
//	prune.go               [Prune]: the removal of saved work that is no longer used
//
// The science of a split is in internal/stretch and internal/protocol, the
// forecasts are in internal/predict, and the run folder is kept by
// internal/store over internal/folder. Pages are built under reports.
package stages

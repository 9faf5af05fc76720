// Package study writes the report of a study, and the page of one subject.
//
// It makes no test of its own. It reads the rows of a [results.Study] and the
// tests of a [results.Validation], and turns them into the blocks of a page.
// [PageWith] sets out the report from top to bottom:
//
//	What changed     the contrasts, if there are conditions   package contrastpage
//	Verdict          the answer, and the grid of criteria     verdict.go, grid.go
//	                 the cautions                             cautions.go, fitnotes.go
//	Findings         the parameters that may be quoted        findings.go
//	Subjects         a row and a page for each                subjects.go, person.go
//	Evidence         one fold for each of these:
//	                   each verdict in words                  modelverdict.go, ranking.go
//	                   the six measures                       agreement.go
//	                   the thesis's tests                     thesistests.go
//	                   sample entropy and DFA                 unseen.go
//	                   forecasts of split 2                   prediction.go, breath.go, driven.go
//	                   single recordings                      examples.go, pressure.go
//	                   parameters                             parameters.go, sensitivity.go
//	                   the cohort, and what was left out      cohort.go, exclusions.go
//	Methods          a paragraph for a paper                  methods.go
//
// Each part is a method of report (report.go) that adds its blocks, or adds
// nothing where it does not apply. Models are judged within a condition, so the
// verdict and its evidence are written by a report on that condition alone.
//
// The other files serve all parts. names.go names models and measures,
// numbers.go writes numbers, sheet.go builds a table of text, and thumbnails.go
// draws the small pictures in tables. terminal.go repeats the grid for a terminal.
package study

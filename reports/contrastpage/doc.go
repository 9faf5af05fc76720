// Package contrastpage says what differs between conditions and groups, as blocks
// for a page. Package contrast makes the tests. The blocks' size is bounded, whatever the cohort's.
//
// A contrast.Result has a row for each quantity in each comparison. The rows that
// compare the same two things, such as "rest" and "tilt", form one question (question.go).
// [Blocks] (blocks.go) then gives
//
//   - a [Headline], which answers the most telling question in a sentence (headline.go);
//   - a figure of the people's values (figure.go);
//   - the warnings, and who and what was left out;
//   - for each question, paragraphs that can be quoted (sentences.go), and tables (tables.go).
//
// Two rules hold throughout. A finding is never stated without its caution. And a
// study too small to have any finding is said to be so, and is not said to show no difference.
package contrastpage

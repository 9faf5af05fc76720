// Package data reads heartbeat recordings and cohorts in the forms in which
// people have them.
//
// [Discover] lists the recordings in files, folders and cohort tables, and
// [Entry.Read] reads one of them. [ReadFile] reads a single file directly.
// Formats are recognised from their content. Whatever had to be inferred is
// reported in the recording's notes. A file that could be read in two ways is
// refused, and the error names the field of [Options] that decides between them.
//
// # How a file becomes a Recording
//
// A file is loaded and unpacked (source.go), its format is recognised
// (format.go, wave_format.go), and read.go passes it to one of three kinds of
// reader. Any edits are applied last (edits*.go).
//
// A device's format says what its numbers mean, so its reader is short. Each has
// a file named format_*.go.
//
// A table, whether of text, Excel, Parquet or MATLAB, has no fixed form, so the
// reader has to work out what each column is. table_read.go runs these steps:
//
//  1. Find the table among the titles and sheets (table_file.go), and any unit
//     or sampling rate that is stated above it (table_preamble.go).
//  2. Give each column a role from its heading (table_headings.go), and correct
//     that role if its first values contradict it (table_columns.go).
//  3. Choose the columns of beats (table_beatcolumn.go, table_wide.go,
//     table_packets.go), and those of times and pressures (table_layout.go,
//     pressure.go).
//  4. Read all rows of the other columns (table_stats.go), to find the beats'
//     labels (table_labels.go) and the keys that tell people or conditions
//     apart (table_keys.go).
//  5. Sort the rows into series (table_series.go, table_cells.go).
//  6. Decide whether each series holds intervals or beat times (table_kind.go),
//     and in which unit (table_units.go).
//  7. Place the intervals in time, with missing rows for the gaps (time_*.go).
//
// A file of sampled signals, such as an ECG, is opened (wave_open.go,
// wave_table.go, wave_matlab.go), and its channels are chosen (wave_labels.go,
// wave_choice.go). Package internal/wave detects the beats (wave.go), which are
// checked (wave_confirm.go) and made into a series (wave_series.go).
//
// Discovery is in discover*.go, and cohort tables are in cohort*.go.
//
// # The rules of inference
//
// A wrong guess gives wrong numbers with no sign of it, so the readers follow
// three rules.
//
//   - What the caller or the file states comes before any guess.
//   - A column without a known heading is used only if something else confirms
//     it, such as the file's clock, its heart rate, or values that behave as
//     heartbeats do (values_heartlike.go).
//   - Every column and line is accounted for in the notes, used or not.
//
// Each limit in these rules says what it guards against. Unless its comment names
// a source, it is a judgement and was not fitted to data. The tests hold the
// limits against generated files and against real exports of devices.
//
// Notes and refusals are written to a study's inputs table, so a change to their
// wording changes that table.
package data

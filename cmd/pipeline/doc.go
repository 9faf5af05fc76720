// Command pipeline fits physiological models to heartbeat recordings and says
// how well each reproduces them.
//
// This package turns flags into the library's options, and the library's results
// into printed tables, an output folder and an exit code. It does no science.
//
// Each command has a file of its name, and registers itself there. A command line
// passes through these steps:
//
//  1. flagsFirst (args.go) puts the flags before the arguments, as the parser needs.
//  2. A study file, if there is one, supplies the flags that were left out (config.go).
//  3. settingsOf (settings.go) reads the flags that the library declares as settings.
//  4. discover finds the recordings, and hashes them for the record (provenance.go).
//     If the study file is that of an earlier output, it says what has changed (repeat.go).
//  5. The command calls the library.
//  6. An output (output.go) writes the page, the tables and the record as one batch.
//  7. finish (exit.go) turns an error into a message and an exit code.
//
// Results go to standard output, and every message goes to standard error.
// The tests are mostly scripts, in testdata.
package main

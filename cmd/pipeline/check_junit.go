package main

import (
	"bytes"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/internal/atomicfile"
	"github.com/hrvpipeline/hrv-pipeline/reports/gate"
)

// markJUnitUnfinished makes each report that a command line names say that the check
// has failed. It comes before the line is parsed, so that however the check ends, no
// earlier report is left to say that all passed.
func markJUnitUnfinished(args []string) {
	if slices.Contains(args, "--help") || slices.Contains(args, "-h") {
		return
	}
	unfinished := gate.Failure("run", "command", "the check did not run to its end; its messages say why")
	for i, arg := range args {
		name, path, hasValue := strings.Cut(arg, "=")
		if name != "--junit" && name != "-junit" {
			continue
		}
		valueFollows := i+1 < len(args) && !strings.HasPrefix(args[i+1], "-")
		if !hasValue && valueFollows {
			path = args[i+1]
		}
		if checkJUnitPath(path) == nil {
			_ = writeJUnit(path, gate.Findings{unfinished}) // runCheck reports a fault
		}
	}
}

// checkJUnitPath refuses to replace anything but an empty file or an earlier report.
func checkJUnitPath(path string) error {
	info, err := os.Stat(path)
	if err != nil {
		return nil //nolint:nilerr // the write reports any fault but absence
	}
	if info.Mode().IsRegular() {
		old, _ := os.ReadFile(path)
		if info.Size() == 0 || bytes.Contains(old, []byte("<testsuite")) {
			return nil
		}
	}
	return fmt.Errorf("--junit would replace %s, which is not a JUnit report; name another file", path)
}

func writeJUnit(path string, findings gate.Findings) error {
	if path == "" {
		return nil
	}
	text, err := findings.JUnit()
	if err != nil {
		return err
	}
	return atomicfile.Write(path, text)
}

package main

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/data"
	"github.com/hrvpipeline/hrv-pipeline/internal/words"
	"github.com/hrvpipeline/hrv-pipeline/reports/review"
)

// commands returns what an entry's page tells its reader to run once the edits are saved.
// They repeat this command's flags, since the times of the edits depend on them.
func (r beatsRun) commands(entry data.Entry, stem string) review.Commands {
	edits := stem + "-edits.csv"
	if earlier := entry.Edits; earlier != "" {
		edits = strings.TrimSuffix(earlier, filepath.Ext(earlier)) + ".csv"
	}
	replacesEarlier := entry.Edits == edits
	givenByFlag := r.options.Input.Edits != ""

	input := r.c.Args().First()
	out := r.out.dir
	editsFlag := []string{"--edits", edits}
	var advice string
	switch {
	case replacesEarlier && !givenByFlag:
		editsFlag = nil
		advice = fmt.Sprintf("Put that file in the place of %s, which the cohort table names. Then run:", edits)
	case entry.InTable() && !givenByFlag:
		editsFlag = nil
		advice = "Put that file beside the cohort table, and write its name in this recording's row, " +
			"in a column headed edits. Then run:"
	case r.sharesItsFile(entry) && !entry.InTable():
		editsFlag = nil
		input = "cohort.csv"
		advice = "The recording shares its file with others, so list them in a cohort table, cohort.csv, " +
			"with the columns subject, condition, file and edits. Then run:"
	case replacesEarlier:
		advice = fmt.Sprintf("Put that file in the place of %s. Then run:", edits)
	case r.isCohort() && !entry.InTable():
		input = entry.Path
		out = filepath.Clean(out) + "-" + stem
		advice = "For the whole cohort, name that file in a cohort table's column edits. " +
			fmt.Sprintf("For this recording alone, move it to %s, and run:", folderInWords(edits))
	default:
		advice = fmt.Sprintf("Move that file to %s. Then run:", folderInWords(edits))
	}

	line := func(command string, more ...string) string {
		start := []string{"pipeline", command, input}
		return words.Shell(slices.Concat(start, r.analysisFlags(), editsFlag, more)...)
	}
	name := filepath.Base(edits)
	return review.Commands{
		FileName: name,
		Advice:   fmt.Sprintf("Save downloads the edits as %s. %s", name, advice),
		Apply:    line("hrv"),
		Redraw:   line("beats", "--out", out),
	}
}

func (r beatsRun) sharesItsFile(entry data.Entry) bool {
	return slices.ContainsFunc(r.cohort.Entries, func(other data.Entry) bool {
		isSame := other.Subject == entry.Subject && other.Condition == entry.Condition
		return other.Path == entry.Path && !isSame
	})
}

func folderInWords(path string) string {
	if dir := filepath.Dir(path); dir != "." {
		return "the folder " + dir
	}
	return "the folder in which you ran pipeline beats"
}

// analysisFlags are the given flags that decide which beats there are and which are left out, apart from --edits.
func (r beatsRun) analysisFlags() []string {
	flags := flagsExcept(r.c, "edits", "out", "tables", "format", "workers", "log-format")
	args := forwardedFlags(r.c, flags)
	if at := slices.Index(args, "--detect=true"); at >= 0 {
		args[at] = "--detect"
	}
	return args
}

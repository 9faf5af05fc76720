package main

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/hrvpipeline/hrv-pipeline/data"
	"github.com/hrvpipeline/hrv-pipeline/internal/words"
	"github.com/hrvpipeline/hrv-pipeline/reports/review"
)

// commands returns what an entry's page tells its reader to run once the edits are saved.
// They repeat this command's flags, since the times of the edits depend on them.
func (r beatsRun) commands(entry data.Entry, stem string) review.Commands {
	edits := stem + "-edits.csv"
	earlier := entry.Edits
	byFlag := r.options.Input.Edits != ""
	if earlier != "" {
		edits = strings.TrimSuffix(earlier, filepath.Ext(earlier)) + ".csv"
	}
	name := filepath.Base(edits)
	input, out := r.c.Args().First(), r.out.dir
	sharesFile := slices.ContainsFunc(r.cohort.Entries, func(e data.Entry) bool {
		return e.Path == entry.Path && (e.Subject != entry.Subject || e.Condition != entry.Condition)
	})
	advice := fmt.Sprintf("Save downloads the edits as %s. ", name)
	var editsFlag []string
	switch {
	case earlier == edits && !byFlag:
		advice += fmt.Sprintf("Put that file in the place of %s, which the cohort table names. Then run:", edits)
	case entry.InTable() && !byFlag:
		advice += "Put that file beside the cohort table, and write its name in this recording's row, in a column headed edits. Then run:"
	case sharesFile && !entry.InTable():
		input = "cohort.csv"
		advice += "The recording shares its file with others, so list them in a cohort table, cohort.csv, with the columns subject, condition, file and edits. Then run:"
	case earlier == edits:
		editsFlag = []string{"--edits", edits}
		advice += fmt.Sprintf("Put that file in the place of %s. Then run:", edits)
	case r.isCohort() && !entry.InTable():
		editsFlag = []string{"--edits", edits}
		input = entry.Path
		out = filepath.Clean(out) + "-" + stem
		advice += fmt.Sprintf("For the whole cohort, name that file in a cohort table's column edits. For this recording alone, move it to %s, and run:", folderInWords(edits))
	default:
		editsFlag = []string{"--edits", edits}
		advice += fmt.Sprintf("Move that file to %s. Then run:", folderInWords(edits))
	}
	line := func(command string, more ...string) string {
		return words.Shell(slices.Concat([]string{"pipeline", command, input}, r.analysisFlags(), editsFlag, more)...)
	}
	return review.Commands{FileName: name, Advice: advice, Apply: line("hrv"), Redraw: line("beats", "--out", out)}
}

func folderInWords(path string) string {
	if dir := filepath.Dir(path); dir != "." {
		return "the folder " + dir
	}
	return "the folder in which you ran pipeline beats"
}

// analysisFlags are the flags given that decide which beats there are and which are left out, but for --edits.
func (r beatsRun) analysisFlags() []string {
	flags := slices.DeleteFunc(slices.Clone(r.c.Command.Flags), func(f cli.Flag) bool {
		return slices.Contains([]string{"edits", "out", "tables", "format", "workers", "log-format"}, f.Names()[0])
	})
	args := forwardedFlags(r.c, flags)
	if at := slices.Index(args, "--detect=true"); at >= 0 {
		args[at] = "--detect"
	}
	return args
}

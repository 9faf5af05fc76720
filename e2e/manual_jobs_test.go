//go:build unix

package e2e

import (
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/hrvpipeline/hrv-pipeline/internal/shareddata"
	"github.com/hrvpipeline/hrv-pipeline/reports/stats"
)

// The pages of docs/jobs are followed here as a reader would follow them, from top to bottom in an empty folder:
//
//   - Each line of a block marked sh is run by the shell.
//   - A block after the words "save this as `NAME`:" is saved under that name.
//   - Every file that the text names in backticks must exist at the end.
//   - Then what the page says of its example is held to what the commands wrote.
//
// No command reaches a network or a cluster. The files that a page has its reader download are copied in beforehand.

// jobPage is what the test of one page needs besides the page.
type jobPage struct {
	// downloads gives each file's place in the reader's folder, and its place among the public recordings.
	downloads map[string]string
	claims    func(t *testing.T, job followedJob)
}

var jobPages = map[string]jobPage{
	"batch.md":   {claims: batchClaims},
	"compare.md": {claims: comparisonClaims},
	"patient.md": {claims: patientClaims},
	"thesis.md":  {claims: thesisClaims},
	"day.md": {claims: dayClaims, downloads: map[string]string{
		"nsr2db/nsr001.hea": "data/nsr2db-wfdb/nsr001.hea",
		"nsr2db/nsr001.ecg": "data/nsr2db-wfdb/nsr001.ecg",
	}},
	"ecg.md": {claims: ecgClaims, downloads: map[string]string{
		"mitdb/105.hea": "data/signals/mitdb/105.hea",
		"mitdb/105.dat": "data/signals/mitdb/105.dat",
	}},
	"tilt.md": {claims: tiltClaims, downloads: map[string]string{
		"prcp/12726.hea":  "data/prcp/12726.hea",
		"prcp/12726.wqrs": "data/prcp/12726.wqrs",
	}},
}

var (
	fencedBlock = regexp.MustCompile("(?s)(?:[Ss]ave\\s+this\\s+as\\s+`([^`]+)`:\\s+)?```(\\w+)\n(.*?)```")
	namedFile   = regexp.MustCompile("`([\\w/-]+\\.(?:csv|html|png|txt|toml|xml|hea|dat|ecg|wqrs))`")
)

func TestTheRecipesOfTheManualWork(t *testing.T) {
	shareddata.Slow(t)
	paths, err := filepath.Glob("../docs/jobs/*.md")
	must(t, err)
	if len(paths) != len(jobPages) {
		t.Errorf("docs/jobs has %d pages, and there are tests for %d", len(paths), len(jobPages))
	}
	for name, page := range jobPages {
		t.Run(strings.TrimSuffix(name, ".md"), func(t *testing.T) {
			job := followedJob{manualPage: readManualPage(t, "docs/jobs/"+name), dir: t.TempDir()}
			for place, source := range page.downloads {
				content, err := os.ReadFile(shareddata.Path(t, source))
				must(t, err)
				job.save(t, place, content)
			}
			job.printed = job.follow(t)
			job.checkNamedFiles(t)
			page.claims(t, job)
		})
	}
}

// followedJob is a recipe, with the folder in which it is followed.
type followedJob struct {
	manualPage
	dir     string
	printed string // by all of its commands
}

// follow saves the page's files and runs its commands, in the page's order. It returns what they printed.
func (job followedJob) follow(t *testing.T) (printed string) {
	for _, block := range fencedBlock.FindAllStringSubmatch(job.text, -1) {
		fileName, language, content := block[1], block[2], block[3]
		switch {
		case fileName != "":
			job.save(t, fileName, []byte(content))
		case language == "sh":
			for line := range strings.Lines(content) {
				printed += job.run(t, line)
			}
		default:
			t.Fatalf("this block is neither saved nor run:\n%s", content)
		}
	}
	return printed
}

func (job followedJob) save(t *testing.T, name string, content []byte) {
	t.Helper()
	path := filepath.Join(job.dir, name)
	must(t, os.MkdirAll(filepath.Dir(path), 0o700))
	must(t, os.WriteFile(path, content, 0o600))
}

// run gives one line to the shell, in which "pipeline" is the program under test.
func (job followedJob) run(t *testing.T, line string) string {
	t.Helper()
	words := strings.Fields(line)
	if len(words) < 2 || words[0] != "pipeline" {
		t.Fatalf("%q is no command of the program", line)
	}
	if words[1] == "submit" && !slices.Contains(words, "--dry-run") {
		t.Fatalf("%q would queue jobs", line)
	}
	if words[1] == "fetch" {
		// The downloads stand in for it, and must lie in the folder that it would have made.
		_, err := os.Stat(filepath.Join(job.dir, words[len(words)-1]))
		must(t, err)
		return ""
	}
	return succeed(t, job.dir, "sh", "-c", `pipeline() { "$0" "$@"; }; `+line, program(t))
}

func (job followedJob) checkNamedFiles(t *testing.T) {
	named := namedFile.FindAllStringSubmatch(job.text, -1)
	if len(named) == 0 {
		t.Error("the page names no file")
	}
	for _, name := range named {
		if _, err := os.Stat(filepath.Join(job.dir, name[1])); err != nil {
			t.Error(err)
		}
	}
}

// table reads a table of one of the recipe's output folders.
func (job followedJob) table(t *testing.T, folder, name string) csvRows {
	t.Helper()
	return tableIn(t, filepath.Join(job.dir, folder), name)
}

// rowsOf runs a further command in the recipe's folder, and returns the table that it prints.
func (job followedJob) rowsOf(t *testing.T, line string) csvRows {
	t.Helper()
	job.run(t, line+" --format csv > rows.out")
	text, err := os.ReadFile(filepath.Join(job.dir, "rows.out"))
	must(t, err)
	return parseRows(t, string(text))
}

// wantCells checks that there are so many rows, and that all have this value in a column.
func wantCells(t *testing.T, rows csvRows, count int, column, value string) {
	t.Helper()
	if len(rows) != count || len(rows.where(column, value)) != count {
		t.Errorf("want %d rows with %s = %q, got %v", count, column, value, rows)
	}
}

func comparisonClaims(t *testing.T, job followedJob) {
	contrasts := job.table(t, "changes", "contrasts")
	changes := contrasts.where("comparison", "condition")

	rmssd := changes.where("quantity", "rmssd_ms")
	wantCells(t, rmssd, 1, "finding", "true")
	wantCells(t, rmssd, 1, "family", "primary")
	rise := onlyRow(t, rmssd)
	job.says(t, "It has %s people", rise["n"])
	job.says(t, "RMSSD rises by %.2f ms (95%% interval %.2f to %.2f)", rise.number("difference"), rise.number("low"), rise.number("high"))

	lf := onlyRow(t, changes.where("quantity", "lf_ms2"))
	if !(lf.number("low") > 0) || !strings.Contains(lf["caution"], "band") {
		t.Errorf("LF power should rise, with a caution about the bands: %v", lf)
	}

	betweenGroups := contrasts.where("comparison", "group").where("quantity", "rmssd_ms")
	wantCells(t, betweenGroups, 2, "finding", "false")
	wantCells(t, betweenGroups, 2, "n_a", "8")
	wantCells(t, job.table(t, "adjusted", "adjusted").where("quantity", "rmssd_ms"), 2, "adjusted_for", "mean_rr_ms")

	swing := onlyRow(t, job.table(t, "fitted", "contrasts").where("comparison", "condition").where("quantity", "rsa"))
	if !(swing.number("low") > 0) || swing["finding"] != "true" {
		t.Errorf("rsa should rise: %v", swing)
	}
	if figures, _ := filepath.Glob(filepath.Join(job.dir, "fitted", "figures", "*.pdf")); len(figures) == 0 {
		t.Error("report wrote no PDF figure")
	}
}

// beatsNear returns the listed beats within 0.05 s of a time, which the page gives to a tenth of a second.
func beatsNear(beats csvRows, seconds float64) (near csvRows) {
	for _, beat := range beats {
		if math.Abs(beat.number("t_s")-seconds) <= 0.05 {
			near = append(near, beat)
		}
	}
	return near
}

func ecgClaims(t *testing.T, job followedJob) {
	detected := job.rowsOf(t, "pipeline beats mitdb/105 --detect")
	found := slices.DeleteFunc(slices.Clone(detected), func(beat csvRow) bool { return beat["t_s"] == "" })
	job.says(t, "it finds %d beats", len(found))
	spike, next := onlyRow(t, beatsNear(detected, 1029.9)), onlyRow(t, beatsNear(detected, 1030.35))
	job.says(t, "divides one interval into %.0f and %.0f ms", spike.number("rr_ms"), next.number("rr_ms"))
	wantCells(t, beatsNear(detected, 1692.9), 1, "flag", "ventricular")

	// The page's corrections must be right: the database's cardiologists labelled the same beats.
	edited := job.rowsOf(t, "pipeline beats mitdb/105 --detect --edits 105-edits.csv")
	annotations, err := os.ReadFile(shareddata.Path(t, "data/signals/mitdb/105.atr"))
	must(t, err)
	job.save(t, "mitdb/105.atr", annotations)
	labelled := job.rowsOf(t, "pipeline beats mitdb/105")
	for seconds, count := range map[float64]int{1029.9: 0, 1243.0: 0, 1243.1: 1, 1692.9: 1} {
		wantCells(t, beatsNear(labelled, seconds), count, "flag", "")
		wantCells(t, beatsNear(edited, seconds), count, "flag", "")
	}

	before := onlyRow(t, job.rowsOf(t, "pipeline hrv mitdb/105 --detect"))
	after := onlyRow(t, job.table(t, "measured", "hrv"))
	job.says(t, "`n_missing` down from %s to %s", before["n_missing"], after["n_missing"])
	if !strings.Contains(after["warnings"], "RMSSD") {
		t.Errorf("no warning says that cleaning moves RMSSD: %q", after["warnings"])
	}
}

func patientClaims(t *testing.T, job followedJob) {
	undeclared := onlyRow(t, job.rowsOf(t, "pipeline hrv people/synthetic02.csv"))
	if !strings.Contains(undeclared["warnings"], "--breathing") {
		t.Errorf("no warning asks for the breathing: %q", undeclared["warnings"])
	}
	fits := job.table(t, "patient", "fits")
	job.says(t, "%d of %d fits are adequate", len(fits.where("adequate", "true")), len(fits))

	people := job.table(t, "patient", "people")
	swing := onlyRow(t, people.where("parameter", "rsa"))
	job.says(t, "It is %.0f ms, with an interval of %.0f to %.0f", swing.number("value"), swing.number("low"), swing.number("high"))
	// Of the three reportable quantities, rsa12 is undetermined, and a paced fit has no fR.
	wantCells(t, people.where("parameter", "rsa"), 1, "n_identifiable", "2")
	wantCells(t, people.where("parameter", "rsa12"), 1, "n_identifiable", "0")
	wantCells(t, people.where("parameter", "fR"), 0, "n_identifiable", "0")

	change := onlyRow(t, job.table(t, "visits", "differences"))
	job.says(t, "`%s` is %.0f ms higher in %s breathing, with an interval of %.0f to %.0f",
		change["parameter"], change.number("difference"), change["condition"], change.number("low"), change.number("high"))
}

func tiltClaims(t *testing.T, job followedJob) {
	tilt := onlyRow(t, job.table(t, "first", "patients"))
	job.says(t, "they are %.1f bpm and %.0f ms", tilt.number("rise_bpm"), tilt.number("rr_shortening_ms"))
	job.says(t, "its mean error is %.1f bpm", tilt.number("error_bpm"))
	job.says(t, "the supine rate would be off by %.1f bpm", tilt.number("constant_error_bpm"))
	job.says(t, "exponential curve is off by %.1f bpm too", tilt.number("exponential_error_bpm"))
	gain := onlyRow(t, job.table(t, "first", "parameters").where("parameter", "combined_gain"))
	job.says(t, "it is %.2f per second, with an interval of %.2f to %.2f", gain.number("value"), gain.number("low"), gain.number("high"))

	wantCells(t, job.table(t, "tilts", "patients"), 4, "subject", "12726")
	contrasts := job.table(t, "tilts", "contrasts")
	for _, outcome := range []string{"rise_bpm", "rr_shortening_ms", "supine_hr_bpm", "combined_gain"} {
		rows := contrasts.where("quantity", outcome)
		if len(rows) == 0 || len(rows.where("finding", "true")) > 0 {
			t.Errorf("%s should be compared, and be no finding: %v", outcome, rows)
		}
	}
}

func dayClaims(t *testing.T, job followedJob) {
	day := onlyRow(t, job.table(t, "day", "hrv"))
	for _, column := range []string{"valid_pct", "sdann_ms", "sdnn_index_ms", "ulf_ms2"} {
		if !(day.number(column) > 0) {
			t.Errorf("the day's %s is %q", column, day[column])
		}
	}
	bands := day.number("vlf_ms2") + day.number("lf_ms2") + day.number("hf_ms2")
	if !(math.Abs(day.number("total_power_ms2")/bands-1) < 1e-9) {
		t.Errorf("the total power is %s, and the three bands sum to %g", day["total_power_ms2"], bands)
	}

	windows := job.table(t, "windows", "hrv")
	job.says(t, "The example has %d windows", len(windows))
	medianSDNN := stats.Median(windows.numbers("sdnn_ms"))
	job.says(t, "the whole day is %.0f ms, and that of the median window is %.0f ms", day.number("sdnn_ms"), medianSDNN)

	for _, part := range []string{"early", "late"} {
		job.says(t, "has %d windows for each part", len(job.table(t, "parts", "hrv").where("condition", part)))
	}
	firstBeats := job.rowsOf(t, "pipeline beats nsr2db/nsr001 --origin first-beat --end 10")
	job.says(t, "first beat comes %.1f s into the file", firstBeats[0].number("t_s"))
	wantCells(t, job.table(t, "quiet", "fits"), 6, "status", "ok")
}

func thesisClaims(t *testing.T, job followedJob) {
	job.says(t, "This writes %d recordings", len(job.table(t, "thesis", "inputs")))
	notCheckable := job.table(t, "thesis", "comparison").where("verdict", "not checkable")
	for _, name := range []string{"Table 5.1", "Table 5.2"} {
		if !slices.ContainsFunc(notCheckable, func(row csvRow) bool { return strings.HasPrefix(row["item"], name) }) {
			t.Errorf("%s is not among the claims that cannot be checked: %v", name, notCheckable)
		}
	}

	verdicts := job.table(t, "study", "verdicts")
	wantCells(t, verdicts.where("arm", "derived"), 4, "verdict", "differs")
	fitted := verdicts.where("arm", "fitted")
	wantCells(t, fitted.where("model", "stochastic"), 1, "verdict", "reproduces")
	for _, model := range []string{"seidel-herzel", "adapted", "olufsen"} {
		wantCells(t, fitted.where("model", model), 1, "verdict", "inconclusive")
	}
}

func batchClaims(t *testing.T, job followedJob) {
	if n := strings.Count(job.printed, "sbatch --"); n != 2 || !strings.Contains(job.printed, "--array=1-3") {
		t.Errorf("the dry run should print two sbatch commands, one of them for three tasks:\n%s", job.printed)
	}

	job.run(t, "pipeline run --config batch.toml --out undivided")
	succeed(t, job.dir, "diff", "-r", "results/tables", "undivided/tables")

	_, err := execute(job.dir, program(t), "check", "results", "--min-subjects", "31")
	job.says(t, "It exits with %d if a check fails", exitCode(err))
}

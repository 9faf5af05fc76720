//go:build unix

package e2e

import (
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/hrvpipeline/hrv-pipeline/internal/shareddata"
)

// manualPage is a page of the manual.
type manualPage struct{ name, text string }

// readManualPage takes a path from the repository's root.
func readManualPage(t *testing.T, name string) manualPage {
	t.Helper()
	text, err := os.ReadFile(filepath.Join("..", name))
	must(t, err)
	return manualPage{name, string(text)}
}

// prose is the page on one line, so that a phrase is found wherever the lines break.
func (p manualPage) prose() string { return strings.Join(strings.Fields(p.text), " ") }

// says checks that the page has a phrase, whose figures the caller takes from their source.
func (p manualPage) says(t *testing.T, format string, figures ...any) {
	t.Helper()
	if phrase := fmt.Sprintf(format, figures...); !strings.Contains(p.prose(), phrase) {
		t.Errorf("%s should say %q", p.name, phrase)
	}
}

// cell returns a cell from the page's tables. Its row is the first that starts with
// the given text, in a table that has a column with the given heading.
func (p manualPage) cell(t *testing.T, rowStart, heading string) string {
	t.Helper()
	for paragraph := range strings.SplitSeq(p.text, "\n\n") {
		lines := strings.Split(paragraph, "\n")
		for column, name := range strings.Split(lines[0], "|") {
			if strings.TrimSpace(name) != heading {
				continue
			}
			for _, line := range lines[1:] {
				if strings.HasPrefix(line, "| "+rowStart) {
					return strings.TrimSpace(strings.Split(line, "|")[column])
				}
			}
		}
	}
	t.Fatalf("%s has no row %q with a column %q", p.name, rowStart, heading)
	return ""
}

// figure is the number with which a cell starts, as it is printed.
func (p manualPage) figure(t *testing.T, rowStart, heading string) string {
	t.Helper()
	figure, _, _ := strings.Cut(p.cell(t, rowStart, heading), " ")
	return figure
}

// after returns the word that follows a phrase, without its punctuation.
func (p manualPage) after(t *testing.T, phrase string) string {
	t.Helper()
	_, rest, found := strings.Cut(p.prose(), phrase+" ")
	if !found {
		t.Fatalf("%s does not say %q", p.name, phrase)
	}
	word, _, _ := strings.Cut(rest, " ")
	return strings.TrimRight(word, ".,;")
}

func (p manualPage) wantCell(t *testing.T, rowStart, heading, want string) {
	t.Helper()
	if got := p.cell(t, rowStart, heading); got != want {
		t.Errorf("%s has %s under %q for %s, and its source has %s", p.name, got, heading, rowStart, want)
	}
}

// tableIn reads a table of an output folder.
func tableIn(t *testing.T, folder, name string) csvRows {
	t.Helper()
	text, err := os.ReadFile(filepath.Join(folder, "tables", name+".csv"))
	must(t, err)
	return parseRows(t, string(text))
}

func onlyRow(t *testing.T, rows csvRows) csvRow {
	t.Helper()
	if len(rows) != 1 {
		t.Fatalf("want one row, got %v", rows)
	}
	return rows[0]
}

func TestTheReadmesErrorsAreThoseOfTheResultsPages(t *testing.T) {
	readme := readManualPage(t, "README.md")

	fitting := readManualPage(t, "docs/results/fitting.md")
	for _, model := range []string{"1", "2", "3"} {
		rest, slow := "nsr2db, free breathing | "+model, "Guided, 4 a minute | "+model
		readme.wantCell(t, model+",", "Rest: RMSSD", fitting.cell(t, rest, "RMSSD, %")+"%")
		readme.wantCell(t, model+",", "Slow breathing: RMSSD", fitting.cell(t, slow, "RMSSD, %")+"%")
		readme.wantCell(t, model+",", "Slow breathing: breath error", fitting.cell(t, slow, "Breath error"))
	}
	readme.says(t, "**Rest** is %s stretches", fitting.cell(t, "nsr2db", "Splits"))
	readme.says(t, "**Slow breathing** is %s people", fitting.cell(t, "Guided", "Splits"))

	paced := readManualPage(t, "docs/results/stochastic-paced.md")
	readme.wantCell(t, "`stochastic`", "Slow breathing: sample entropy", paced.cell(t, "Guided", "Sample entropy"))
	readme.wantCell(t, "`stochastic`", "Slow breathing: breath error", paced.cell(t, "Guided", "Breath error"))
	readme.says(t, "with an error of %s. That is better than a sine wave (%s), and worse than repeating the person's own earlier breath (%s)",
		paced.after(t, "with a median error of"), paced.after(t, "its sine with"), paced.after(t, "own breath with"))

	driven := readManualPage(t, "docs/results/driven.md")
	perCent := func(share string) float64 {
		x, err := strconv.ParseFloat(share, 64)
		must(t, err)
		return 100 * x
	}
	readme.says(t, "[predicts %.0f%%]", perCent(driven.cell(t, "marsh, 13 people", "Value")))
	readme.says(t, "with no fit, predict %.0f%%", perCent(driven.after(t, "The defaults, with no fit:")))
}

func TestWhatTheReadmeSaysOfParametersIsOnTheResultsPages(t *testing.T) {
	const icc = "ICC (95% interval)"
	readme := readManualPage(t, "README.md")

	driven := readManualPage(t, "docs/results/driven.md")
	rivals := manualPage{driven.name, driven.cell(t, "marsh: ICC", "Beside it")}
	readme.says(t, "its ICC is %s, against %s", driven.cell(t, "marsh: ICC", "Value"), rivals.after(t, "`rsa`"))
	readme.says(t, "RMSSD, whose ICC in that test is %s", rivals.after(t, "RMSSD"))
	readme.says(t, "not the order of its people (ICC %s)", driven.after(t, "between the two is only"))

	repeats := readManualPage(t, "docs/results/repeatability.md")
	readme.says(t, "its ICC is %s, and that of RMSSD is %s", repeats.figure(t, "`rsa12`", icc), repeats.figure(t, "RMSSD", icc))
	repeats.wantCell(t, "`fR`", "Rival", "HF peak")
	readme.says(t, "poorly (ICC %s), and no better than the plain peak of the HF band (%s)",
		repeats.figure(t, "`fR`", icc), repeats.figure(t, "`fR`", "Its ICC"))
	readme.says(t, "less well (ICC %s) than the alpha index (%s)", repeats.figure(t, "`brs`", icc), repeats.figure(t, "Baroreflex", icc))

	parameters := readManualPage(t, "docs/results/parameters.md")
	readme.says(t, "repeats with an ICC of %s to %s",
		parameters.cell(t, "`fR`", "Earlier and later four"), parameters.cell(t, "`fR`", "Alternate windows"))

	tilt := readManualPage(t, "docs/results/tilt.md")
	const gain = "`combined_gain`"
	tilt.wantCell(t, gain, "Rival", "`rise_bpm`")
	readme.says(t, "(ICC %s), in the five people", tilt.cell(t, gain, "ICC"))
	readme.says(t, "(correlation %s), which repeats as well (ICC %s)", tilt.cell(t, gain, "Correlation"), tilt.cell(t, gain, "Its ICC"))
}

// No results page has the sample entropy of Models 1 to 3, or `stochastic` at rest with
// the default cleaning. So the README's whole table is held to the two studies themselves.
func TestTheReadmesTableIsThatOfTheTwoStudies(t *testing.T) {
	shareddata.Slow(t)
	readme := readManualPage(t, "README.md")
	rest, slow := t.TempDir(), t.TempDir()
	succeed(t, "", program(t), "run", shareddata.Path(t, "data/nsr2db-rr/10min"), "--tables", "csv", "--out", rest)
	succeed(t, "", program(t), "run", shareddata.Path(t, "data/paced-breathing/paced.csv"), "--split-length", "190", "--tables", "csv", "--out", slow)

	rowOf := map[string]string{"seidel-herzel": "1,", "adapted": "2,", "olufsen": "3,", "stochastic": "`stochastic`"}
	for model, row := range rowOf {
		for cohort, folder := range map[string]string{"Rest": rest, "Slow breathing": slow} {
			fitted := tableIn(t, folder, "wilcoxon").where("model", model).where("arm", "fitted")
			rmssd := onlyRow(t, fitted.where("measure", "rmssd_ms")).number("median_error_pct")
			entropy := onlyRow(t, fitted.where("measure", "sampen")).number("median_abs_error")
			readme.wantCell(t, row, cohort+": RMSSD", fmt.Sprintf("%.1f%%", rmssd))
			readme.wantCell(t, row, cohort+": sample entropy", fmt.Sprintf("%.2f", entropy))
		}
		breath := onlyRow(t, tableIn(t, slow, "breath_errors").where("model", model).where("arm", "fitted"))
		readme.wantCell(t, row, "Slow breathing: breath error", fmt.Sprintf("%.2f", breath.number("median_error")))
	}

	ownSplits := onlyRow(t, tableIn(t, rest, "wilcoxon").where("arm", "persistence").where("measure", "sampen"))
	readme.says(t, "differ by a median of %.2f", ownSplits.number("median_abs_error"))

	parameters := tableIn(t, rest, "repeatability")
	if telling := parameters.where("tells_more", "true"); len(parameters) == 0 || len(telling) > 0 {
		t.Errorf("the README says that no parameter tells more than a plain measure, but of %d these do: %v", len(parameters), telling)
	}
	for _, measure := range []string{"mean_rr_ms", "sdnn_ms", "rmssd_ms"} {
		for _, forecast := range tableIn(t, rest, "prediction_errors").where("arm", "predicted").where("measure", measure) {
			isNearer := forecast.number("median_error_pct") < forecast.number("persistence_error_pct")
			if isNearer && !(forecast.number("p_holm") > 0.05) {
				t.Errorf("the README says that no model forecasts better than persistence, but this one does: %v", forecast)
			}
		}
	}
}

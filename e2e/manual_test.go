//go:build unix

package e2e

import (
	"bytes"
	"cmp"
	"encoding/csv"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/hrvpipeline/hrv-pipeline/internal/shareddata"
	"github.com/hrvpipeline/hrv-pipeline/reports/table"
)

func program(t *testing.T) string {
	t.Helper()
	path, err := built()
	must(t, err)
	return path
}

func TestEveryLinkOfTheManualLeadsSomewhere(t *testing.T) {
	pages, _ := filepath.Glob("../docs/*.md")
	deeper, _ := filepath.Glob("../docs/*/*.md")
	link, punctuation := regexp.MustCompile(`\]\(([^):#]*)(?:#([^)]+))?\)`), regexp.MustCompile(`[^\w\s#-]`)
	for _, page := range slices.Concat(pages, deeper, []string{"../README.md"}) {
		text, err := os.ReadFile(page)
		must(t, err)
		for _, m := range link.FindAllStringSubmatch(string(text), -1) {
			target, err := os.ReadFile(filepath.Join(filepath.Dir(page), cmp.Or(m[1], filepath.Base(page))))
			headings := strings.ReplaceAll(punctuation.ReplaceAllString(strings.ToLower(string(target)), ""), " ", "-")
			if err != nil || m[2] != "" && !strings.Contains(headings, "#-"+m[2]+"\n") {
				t.Errorf("%s: %s leads nowhere", page, m[0])
			}
		}
	}
}

// markdown prints the named columns of the rows that keep passes.
func markdown(t *testing.T, file string, keep func(row map[string]string) bool, columns ...string) string {
	t.Helper()
	text, err := os.ReadFile(file)
	must(t, err)
	rows, err := csv.NewReader(bytes.NewReader(text)).ReadAll()
	must(t, err)
	out := "| " + strings.Join(columns, " | ") + " |\n" + strings.Repeat("| --- ", len(columns)) + "|\n"
	for _, cells := range rows[1:] {
		row := map[string]string{}
		for i, name := range rows[0] {
			if x, err := strconv.ParseFloat(cells[i], 64); err == nil && name != "printed" {
				cells[i] = table.Round(x, 3)
			}
			row[name] = strings.TrimPrefix(cells[i], "'")
		}
		if keep(row) {
			for _, name := range columns {
				out += "| " + row[name] + " "
			}
			out += "|\n"
		}
	}
	return out
}

func TestThePapersResults(t *testing.T) {
	if os.Getenv("HRV_PUBLISH") == "" {
		t.Skip("takes minutes; make results runs it")
	}
	dir, recordings := t.TempDir(), shareddata.Path(t, "data")
	page := "# The papers\n\nThe verdicts of `pipeline reproduce PAPER` on what each paper printed, with seed 1. Its page has every row, and the criteria.\n\n" +
		"| Paper | Recordings | Reproduced | Partly | Not |\n| --- | --- | --: | --: | --: |\n"
	var thesis string
	for _, paper := range []struct {
		on   string
		args []string
	}{
		{"31 people at four breaths a minute, `--split-length 190`", []string{"thesis", recordings + "/paced-breathing/paced.csv", "--split-length", "190"}},
		{"", []string{"cardiorespiratory"}}, {"", []string{"deboer"}},
		{"ten of Fantasia", []string{"ipfm", recordings + "/fantasia"}},
		{"synthetic", []string{"tilt"}},
	} {
		succeed(t, dir, slices.Concat([]string{program(t), "reproduce", "--tables", "csv", "--out", paper.args[0]}, paper.args)...)
		verdicts := map[string]int{}
		rows := markdown(t, filepath.Join(dir, paper.args[0], "tables/comparison.csv"), func(row map[string]string) bool {
			verdicts[row["verdict"]]++
			return row["verdict"] != "not checkable"
		}, "item", "printed", "ours", "unit", "verdict")
		if verdicts["reproduced"]+verdicts["not reproduced"] == 0 {
			t.Errorf("%s has no verdict", paper.args[0])
		}
		page += fmt.Sprintf("| %s | %s | %d | %d | %d |\n", paper.args[0], paper.on, verdicts["reproduced"], verdicts["partly"], verdicts["not reproduced"])
		if paper.args[0] == "thesis" {
			thesis = "\n## The thesis on real slow breathing\n\n" + rows
		}
	}
	shareddata.Publish(t, "papers", page+thesis)
}

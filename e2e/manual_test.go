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
	page := "# The papers\n\nDo we get the results that the models' papers printed? [`pipeline reproduce PAPER`](../reproduce.md) reruns a paper's experiment, and\n" +
		"gives a verdict on each number or claim. This page counts those verdicts, from runs with seed 1. The report that the command writes\n" +
		"has every row, with its criterion.\n\n" +
		"The criteria are this project's own. A result is **reproduced** if it meets its criterion, and **partly** reproduced if it meets only\n" +
		"a part of it, or a looser one. The column **Not** counts the results that do not meet it. Claims that cannot be checked without a\n" +
		"paper's own data are left out.\n\n" +
		"The papers are [the thesis of Straub (2018)](../models/thesis.md), and those of the [cardiorespiratory](../models/cardiorespiratory.md),\n" +
		"[deBoer](../models/deboer.md), [IPFM](../models/ipfm.md) and [tilt](../models/tilt.md) models. **Recordings** says which data we used. The real ones are\n" +
		"[public cohorts](../glossary.md#the-public-cohorts), and an empty cell means that the experiment takes no recordings.\n\n" +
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
			thesis = "\n## The thesis on real slow breathing\n\n" +
				"The thesis's own recordings are private, so its claims are tested here on the guided cohort, who breathed four times a minute. As in\n" +
				"the thesis, the models are not fitted. Agreement is not independent proof, because we\n" +
				"[settled what the thesis leaves open](../jobs/thesis.md#take-care) so as to match its claims.\n\n" +
				"The column **printed** is what the thesis says, and **ours** is our result. \"A less B\" means A minus B, and is a median over the\n" +
				"people. The [glossary](../glossary.md#measures) names the measures. A *run* is one simulation of a model. A Poincaré plot shows each interval\n" +
				"against the one before. Sympathetic activity is *silent* in a run if it is zero for the whole of at least one beat.\n\n" + rows
		}
	}
	shareddata.Publish(t, "papers", page+thesis)
}

//go:build unix

package e2e

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/hrvpipeline/hrv-pipeline/internal/shareddata"
	"github.com/hrvpipeline/hrv-pipeline/reports/tablefile"
)

// recipe returns the manual's block of code in a language.
func recipe(t *testing.T, language string) string {
	page, err := os.ReadFile("../docs/archive.md")
	must(t, err)
	block := regexp.MustCompile("(?s)```" + language + "\n(.*?)```").FindSubmatch(page)
	if block == nil {
		t.Fatalf("the manual has no recipe in %s", language)
	}
	return string(block[1])
}

// interpreter returns the first of the programs that can run the probe.
func interpreter(t *testing.T, debianPackage string, programs []string, probe ...string) string {
	for _, program := range programs {
		if exec.Command(program, probe...).Run() == nil {
			return program
		}
	}
	shareddata.Absent(t, "this needs what Debian has in "+debianPackage)
	return ""
}

func TestTheManualsRecipesLoadWhatParquetHolds(t *testing.T) {
	shareddata.Slow(t)
	dir, files := t.TempDir(), madeUpRecordings()
	files["cohort.csv"] = "subject,file\n007,free.csv\nNA,paced.csv\n"
	for name, content := range files {
		must(t, os.WriteFile(filepath.Join(dir, name), []byte(content), 0o644))
	}
	pipeline(t, dir, "run cohort.csv --models olufsen --splits 1")
	parameters, _, err := tablefile.Read(filepath.Join(dir, "results", "tables", "parameters.parquet"))
	must(t, err)
	subject, _ := parameters.Column("subject")
	value, _ := parameters.Column("value")
	identifiable, _ := parameters.Column("identifiable")
	var want []string
	for i := range parameters.Len() {
		if identifiable.Bools[i] {
			want = append(want, fmt.Sprintf("%s %.12f", subject.Exact(i), value.Number(i)))
		}
	}
	all := strings.Join(want, "\n")
	if len(want) == parameters.Len() || !strings.Contains(all, "007 ") || !strings.Contains(all, "NA ") {
		t.Fatalf("the test needs some identifiable values of each subject, and one that is not, but has:\n%s", all)
	}
	check := func(t *testing.T, command ...string) {
		if got := strings.Split(strings.TrimSpace(succeed(t, dir, command...)), "\n"); !slices.Equal(got, want) {
			t.Errorf("got %q, want %q", got, want)
		}
	}
	t.Run("R", func(t *testing.T) {
		show := `stopifnot(!anyNA(determined$subject)); cat(sprintf("%s %.12f\n", determined$subject, determined$value), sep = "")`
		must(t, os.WriteFile(filepath.Join(dir, "recipe.R"), []byte(recipe(t, "r")+show+"\n"), 0o644))
		check(t, interpreter(t, "r-base-core", []string{"Rscript"}, "--version"), "recipe.R")
	})
	t.Run("pandas", func(t *testing.T) {
		show := `for row in determined.itertuples(): print(f"{row.subject} {row.value:.12f}")`
		python := interpreter(t, "python3-pandas", []string{"python3", "/usr/bin/python3"}, "-c", "import pandas")
		check(t, python, "-c", recipe(t, "python")+show)
	})
}

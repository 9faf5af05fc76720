//go:build unix

package e2e

import (
	"bytes"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/hrvpipeline/hrv-pipeline/internal/shareddata"
	"github.com/hrvpipeline/hrv-pipeline/reports/table"
	"github.com/hrvpipeline/hrv-pipeline/reports/tablefile"
)

var (
	recordAs      = flag.String("record", "", "keep what the program offers as testdata/releases/`NAME`")
	programToTest = flag.String("program", "", "test or record the binary at this absolute `path`, not a new build")
)

var compatProgram = sync.OnceValues(func() (string, error) {
	if *programToTest != "" {
		return *programToTest, nil
	}
	return built()
})

// pipeline runs a command line in dir, and returns its standard output.
func pipeline(t *testing.T, dir, line string) string {
	t.Helper()
	program, err := compatProgram()
	must(t, err)
	var messages bytes.Buffer
	cmd := exec.CommandContext(t.Context(), program, strings.Fields(line)...)
	cmd.Dir, cmd.Stderr = dir, &messages
	out, err := cmd.Output()
	if err != nil {
		t.Fatalf("pipeline %s: %v\n%s", line, err, &messages)
	}
	return string(out)
}

// releases returns the folder of each release.
func releases(t *testing.T) []string {
	dirs, _ := filepath.Glob("testdata/releases/*")
	if len(dirs) == 0 {
		t.Fatal("no release is recorded")
	}
	return dirs
}

// record writes a file of the release that -record names.
func record(t *testing.T, name string, content []byte) {
	path := filepath.Join("testdata/releases", *recordAs, name)
	if _, err := os.Stat(path); err == nil {
		t.Fatalf("%s exists, and a release is never recorded again", path)
	}
	must(t, os.MkdirAll(filepath.Dir(path), 0o755))
	must(t, os.WriteFile(path, content, 0o644))
}

// offers holds lines of the form "place: name name ...".
type offers []string

func (o *offers) add(place string, names []string) {
	*o = append(*o, place+": "+strings.Join(names, " "))
}

// keep demands every name that a release has in the given file. New names pass.
func (o offers) keep(t *testing.T, file string) {
	if *recordAs != "" {
		record(t, file, []byte(strings.Join(o, "\n")+"\n"))
	}
	now := map[string][]string{}
	for _, line := range o {
		place, names, _ := strings.Cut(line, ": ")
		now[place] = strings.Fields(names)
	}
	for _, release := range releases(t) {
		then, err := os.ReadFile(filepath.Join(release, file))
		must(t, err)
		for line := range strings.Lines(string(then)) {
			place, names, _ := strings.Cut(line, ": ")
			if lost := slices.DeleteFunc(strings.Fields(names), func(name string) bool { return slices.Contains(now[place], name) }); len(lost) > 0 {
				t.Errorf("breaks release %s: %s lost %s", filepath.Base(release), place, strings.Join(lost, " "))
			}
		}
	}
}

func TestReleasedCommandsAndFlagsRemain(t *testing.T) {
	// Help sets the names of a command or flag apart from its description by two spaces.
	entry := regexp.MustCompile(`(?m)^ {3}(\S.*?)(?: {2}|$)`)
	names := func(help string, name *regexp.Regexp) (all []string) {
		for _, e := range entry.FindAllStringSubmatch(help, -1) {
			for _, m := range name.FindAllStringSubmatch(e[1], -1) {
				all = append(all, m[1])
			}
		}
		slices.Sort(all)
		return slices.Compact(all)
	}
	_, list, _ := strings.Cut(pipeline(t, "", "--help"), "COMMANDS:")
	commands := names(list, regexp.MustCompile(`(?:^|, )(\w[\w-]*)`))
	var o offers
	o.add("pipeline", commands)
	for _, command := range commands {
		if command != "help" && command != "h" {
			_, list, _ := strings.Cut(pipeline(t, "", command+" --help"), "OPTIONS:")
			o.add("pipeline "+command, names(list, regexp.MustCompile(`(?:^|, )(--?\w[\w-]*)`)))
		}
	}
	o.keep(t, "flags.txt")
}

// use is a command line that gives tables. What it prints is kept as NAME.csv, for the uses after it.
type use struct{ name, line string }

// The study's own tables are in TestReleasedFoldersOpenWhole.
var quickUses = []use{
	{"version", "version"},
	{"models", "models"},
	{"parameters", "models olufsen"},
	{"beats", "simulate 1"},
	{"trace-1", "simulate 1 --trace 1"},
	{"trace-2", "simulate 2 --trace 1"},
	{"trace-3", "simulate 3 --trace 1"},
	{"waves", "simulate cardiorespiratory"},
	{"tilted", "simulate tilt --duration 100"},
	{"hrv", "hrv demo/synthetic01.csv --window 300 --out OUT"},
	{"hrv-all", "hrv demo/synthetic01.csv --window 300 --measures all"},
	{"run", "run demo/synthetic01.csv --models 3 --fit none --out OUT"},
	{"report", "report run"},
	{"check", "check run --min-subjects 1"},
	{"local", "sensitivity olufsen --out OUT"},
	{"morris", "sensitivity olufsen --method morris --vary Cs,kr --samples 4 --out OUT"},
	{"sobol", "sensitivity olufsen --method sobol --vary Cs,kr --samples 16 --out OUT"},
	{"fit", "fit olufsen demo/synthetic01.csv --free T0,kr --profiles --out OUT"},
	{"fit-stochastic", "fit stochastic demo/synthetic01.csv --out OUT"},
	{"fit-waves", "fit cardiorespiratory waves.csv --free H0 --out OUT"},
	{"two-step", "fit cardiorespiratory waves.csv --two-step --out OUT"},
	{"fit-tilt", "fit tilt tilted.csv --onset 60 --ramp 5 --free Ks --fit nelder-mead --max-evaluations 4 --repeats 2 --out OUT"},
	{"fit-tilts", "fit tilt tilts.csv --ramp 5 --free Kv --fit nelder-mead --max-evaluations 4 --out OUT"},
	{"recover", "recover olufsen --free T0,kr --trials 2 --out OUT"},
}

var paperUses = []use{
	{"cardiorespiratory", "reproduce cardiorespiratory --trials 1 --out OUT"},
	{"deboer", "reproduce deboer --trials 2 --out OUT"},
	{"ipfm", "reproduce ipfm demo/synthetic01.csv --out OUT"},
	{"thesis", "reproduce thesis demo/synthetic01.csv --out OUT"},
	{"tilt", "reproduce tilt --trials 1 --out OUT"},
}

func TestReleasedColumnsRemain(t *testing.T) { columns(t, quickUses).keep(t, "columns.txt") }

func TestReleasedColumnsOfPapersRemain(t *testing.T) {
	shareddata.Slow(t)
	columns(t, paperUses).keep(t, "paper-columns.txt")
}

// columns lists the header that each use prints, and the name and table.Kind of each column of each table that it writes.
func columns(t *testing.T, uses []use) (o offers) {
	dir := t.TempDir()
	pipeline(t, dir, "demo --out demo")
	must(t, os.WriteFile(filepath.Join(dir, "tilts.csv"), []byte("subject,file,onset_s\na,tilted.csv,55\nb,tilted.csv,60\nc,tilted.csv,65\n"), 0o644))
	for _, u := range uses {
		printed := pipeline(t, dir, strings.Replace(u.line, "OUT", u.name, 1)+" --format csv")
		must(t, os.WriteFile(filepath.Join(dir, u.name+".csv"), []byte(printed), 0o644))
		header, _, _ := strings.Cut(printed, "\n")
		o.add(u.name+" output", strings.Split(header, ","))
		for _, written := range tablesIn(t, filepath.Join(dir, u.name)) {
			var typed []string
			for _, c := range written.Columns {
				typed = append(typed, fmt.Sprintf("%s/%d", c.Name, c.Kind))
			}
			o.add(u.name+" table "+written.Name, typed)
		}
	}
	return o
}

func tablesIn(t *testing.T, dir string) (all []table.Table) {
	files, _ := filepath.Glob(filepath.Join(dir, "tables", "*.parquet"))
	for _, file := range files {
		read, _, err := tablefile.Read(file)
		must(t, err)
		all = append(all, read)
	}
	return all
}

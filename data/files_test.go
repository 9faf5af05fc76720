package data

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

func TestTheDigestCoversEveryFileThatIsListed(t *testing.T) {
	signal, err := os.ReadFile(writeRecord(t, 1) + ".dat")
	must(t, err)
	table, _ := samplesTable("")
	dir := writeFiles(t,
		"w.hea", "w 1 360\nw.dat 16 200 16 0 0 0 0 II\n", "w.dat", string(signal),
		"a.hea", "a 0 250\n", "a.qrs", normalBeats(30, 200),
		"s_physio.tsv", strings.ReplaceAll(table[1:], ",", "\t"),
		"s_physio.json", `{"SamplingFrequency": 125, "Columns": ["time", "ecg", "abp", "respiratory"]}`,
		"rr.txt", shortList)
	for name, want := range map[string]string{"w.hea": "w.hea w.dat", "a.hea": "a.qrs a.hea", "s_physio.tsv": "s_physio.tsv s_physio.json", "rr.txt": "rr.txt"} {
		e := Entry{Path: filepath.Join(dir, name)}
		files, err := e.Files(t.Context(), Options{})
		if got := strings.ReplaceAll(strings.Join(files, " "), dir+string(filepath.Separator), ""); err != nil ||
			got != want {
			t.Fatalf("%s depends on %q, want %q: %v", name, got, want, err)
		}
		for _, file := range files {
			before, err := e.Read(t.Context(), Options{})
			must(t, err)
			content, err := os.ReadFile(file)
			must(t, err)
			must(t, os.WriteFile(file, append(content, "\n\n"...), 0o600))
			if after, _ := e.Read(t.Context(), Options{}); after.SHA256 == before.SHA256 {
				t.Errorf("a change of %s leaves the digest of %s as it was", file, name)
			}
			must(t, os.WriteFile(file, content, 0o600))
		}
	}
}

func TestAFileThatManyRowsNameIsReadOnce(t *testing.T) {
	record := writeRecord(t, 1)
	table := "subject,condition,file\n"
	for i := range 12 {
		table += fmt.Sprintf("p,window%d,%s.hea\n", i, record)
	}
	cohort, err := Discover(t.Context(), []string{filepath.Join(writeFiles(t, "c.csv", table), "c.csv")}, Options{})
	must(t, err)
	first, err := cohort.Entries[0].Read(t.Context(), Options{})
	must(t, err)
	want := slices.Clone(first.Series.RR)
	clear(first.Series.RR)
	must(t, os.Remove(record+".dat"))
	for _, e := range cohort.Entries[1:] {
		if r, err := e.Read(t.Context(), Options{}); err != nil || !slices.Equal(r.Series.RR, want) {
			t.Fatalf("%s was read again, or shares its beats with another: %v", e.Condition, err)
		}
	}
	// Every row has had the file, so it is no longer kept.
	_, err = cohort.Entries[0].Read(t.Context(), Options{})
	wantError(t, err, "r.dat")
}

func TestFewFilesAreKept(t *testing.T) {
	var kept fileCache
	for i := range 100 {
		kept.take(fmt.Sprint(i), Options{}, 2)
	}
	if len(kept.files) != mostCached {
		t.Errorf("%d files are kept", len(kept.files))
	}
	if kept.take("a", Options{}, 3) == kept.take("a", Options{MinRR: 50}, 3) {
		t.Error("other options share a reading")
	}
}

func TestARunFolderIsNoInput(t *testing.T) {
	dir := writeFiles(t, "run.json", `{"product": "hrv-pipeline", "format_version": 2}`, "tables/beats.csv", shortList)
	_, err := Discover(t.Context(), []string{dir}, Options{})
	wantError(t, err, "is a run folder")

	dir = writeFiles(t, "out/.pipeline-output.json", `{"command": "hrv"}`, "out/cohort.csv", "subject,file\n", "out/tables/a.csv", shortList,
		"demo/.pipeline-output.json", `{"command": "demo"}`, "demo/b.csv", shortList)
	_, err = Discover(t.Context(), []string{filepath.Join(dir, "out")}, Options{})
	wantError(t, err, "folder of this program's results")
	if cohort, err := Discover(t.Context(), []string{dir}, Options{}); err != nil || len(cohort.Entries) != 1 ||
		cohort.Entries[0].Subject != "b" {
		t.Errorf("the demo alone holds recordings, but the entries are %v: %v", cohort.Entries, err)
	}

	cohort, err := Discover(t.Context(), []string{writeFiles(t, "run.json", `{"operator": 7}`, "a.csv", shortList)}, Options{})
	if err != nil || len(cohort.Entries) != 1 {
		t.Errorf("another program's run.json hides the recordings: %v", err)
	}
}

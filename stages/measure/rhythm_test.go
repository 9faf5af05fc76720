package measure_test

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"github.com/hrvpipeline/hrv-pipeline/data"
	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/shareddata"
)

// windows returns the five-minute windows that s fills to 80%, or all of a shorter s.
func windows(s hrv.Series) []hrv.Series {
	all := []hrv.Series{s.Window(0, 300)}
	for start := 300.0; start+240 <= s.End[s.Len()-1]; start += 300 {
		all = append(all, s.Window(start, start+300))
	}
	return all
}

// matching reads the shared files that match the pattern.
func matching(t *testing.T, pattern string) []data.Recording {
	t.Helper()
	root := shareddata.Path(t, "data")
	paths, _ := filepath.Glob(filepath.Join(root, pattern))
	if len(paths) == 0 {
		t.Fatal("nothing matches", pattern)
	}
	var all []data.Recording
	for _, path := range paths {
		name, _ := filepath.Rel(root, path)
		all = append(all, read(t, name))
	}
	return all
}

func TestRhythmsOfRealRecordings(t *testing.T) {
	shareddata.Slow(t)
	page := "# Rhythm\n\nCan the program tell sinus rhythm from other rhythms by the timing of the beats alone? This page cuts\n" +
		"[public recordings](../glossary.md#the-public-cohorts) into windows of five minutes, and counts the windows that get each\n" +
		"[verdict](../artefacts.md#rhythm). The rule was chosen with all of these recordings in view, so this is no blind test.\n\n" +
		"A window is **irregular** if, for over a fifth of the time, its intervals scatter widely and without order, as in atrial fibrillation.\n" +
		"It is **ectopic** if over 5% of its beats are early and flagged as artefacts. It is **sinus** if neither holds.\n\n" +
		"| Recordings | Sinus | Ectopic | Irregular |\n| --- | --- | --- | --- |\n"
	for _, c := range []struct {
		name, pattern string
		want          string // an initial for each window, or one for all
	}{
		{"nsr2db, ten-minute cuts", "nsr2db-rr/10min/*.txt", "s"},
		{"Fantasia", "fantasia/*.qrs", "s"},
		{"Paced breathing and rest", "paced-breathing/*/*.csv", "s"},
		{"Meditation", "meditation/*/*.txt", "s"},
		{"MIT-BIH 100, 105, 108 and 113: sinus", "signals/mitdb/1*.atr", "s"},
		{"MIT-BIH 203: fibrillation and flutter", "signals/mitdb/203.atr", "i"},
		{"MIT-BIH 222: the same, in its last four windows", "signals/mitdb/222.atr", "ssiiii"},
		{"MIT-BIH 228: 6-28% ventricular beats", "signals/mitdb/228.atr", "e"},
		{"nsr2db 014, 024 and 044: the most erratic whole days", "nsr2db-rr/full/nsr0[124]4*.gz", ""},
	} {
		got := ""
		for _, r := range matching(t, c.pattern) {
			for _, w := range windows(r.Series) {
				rhythm, _ := hrv.RhythmOf(w)
				got += string(rhythm[:1])
				if rhythm == hrv.IrregularRhythm && c.want == "" {
					if _, report := hrv.Clean(w, hrv.CleanOptions{}); report.Flagged() < w.Len()/50 {
						t.Errorf("%s: a clean window at %.0f s is irregular", c.name, w.Start())
					}
				}
			}
		}
		if c.want != "" && strings.ReplaceAll(got, c.want, "") != "" {
			t.Errorf("%s: %s, want %s", c.name, got, c.want)
		}
		page += fmt.Sprintf("| %s | %d | %d | %d |\n", c.name, strings.Count(got, "s"), strings.Count(got, "e"), strings.Count(got, "i"))
	}
	shareddata.Publish(t, "rhythm", page)
}

func TestRhythmsAndWarningsOfTheMadeUpCases(t *testing.T) {
	for name, want := range map[string]string{
		"rhythms/fibrillation.txt": "irregular", "afib.atr": "irregular", "rhythms/trigeminy.txt": "ectopic",
		"rhythms/athlete.txt": "MaxRR=2600", "rhythms/infant.txt": "HF=0.25-1.05", "rhythms/mouse.txt": "MinRR=70",
	} {
		var o data.Options
		if strings.HasSuffix(name, ".txt") {
			o.Unit = "ms"
		}
		r, err := data.ReadFile(t.Context(), shareddata.Path(t, "cases/"+name), o)
		if err != nil {
			t.Fatal(err)
		}
		rhythm, _ := hrv.RhythmOf(r.Series)
		got := string(rhythm)
		if rhythm == hrv.SinusRhythm {
			got = fmt.Sprint(hrv.Warnings(r.Series, hrv.CleanOptions{}, hrv.Options{}))
		}
		if !strings.Contains(got, want) {
			t.Errorf("%s: %s, want %s", name, got, want)
		}
	}
}

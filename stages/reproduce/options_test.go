package reproduce

import (
	"context"
	"fmt"
	"strings"
	"testing"

	"github.com/hrvpipeline/hrv-pipeline/data"
	"github.com/hrvpipeline/hrv-pipeline/internal/expect"
	"github.com/hrvpipeline/hrv-pipeline/reports/tablefile"
)

func TestOptionsThatDoNotSuitAPaperAreRefused(t *testing.T) {
	recordings := data.Cohort{Entries: []data.Entry{{}}}
	for _, c := range []struct {
		paper string
		Options
		want string // in the error, or empty for none
	}{
		{"deboer", Options{Cohort: recordings}, "deboer uses no recordings"},
		{"ipfm", Options{Cohort: recordings}, ""},
		{"tilt", Options{Protocol: Protocol{Start: 1}}, "tilt does not follow the study's protocol"},
		{"THESIS", Options{Protocol: Protocol{Start: 1}}, ""},
		{"thesis", Options{Trials: 1}, "Trials does not apply to thesis"},
		{"tilt", Options{Trials: -1}, "Trials=-1 is outside 1 to 100000"},
		{"tilt", Options{Trials: 100_001}, "is outside"},
		{"tilt", Options{Trials: 100_000}, ""},
		{"tilt", Options{}, ""},
	} {
		p, err := Find(c.paper)
		if err != nil {
			t.Fatal(err)
		}
		err = p.Check(c.Options)
		if (err == nil) != (c.want == "") || !strings.Contains(fmt.Sprint(err), c.want) {
			t.Errorf("%s with %+v gives %v, want %q", c.paper, c.Options, err, c.want)
		}
	}
	_, err := Find("thesys")
	expect.Says(t, fmt.Sprint(err), `no paper "thesys"`, `did you mean "thesis"`)
}

func TestEachPaperRepeatsAsOftenAsItPrints(t *testing.T) {
	want := map[string]int{"cardiorespiratory": 100, "deboer": 2000, "tilt": 17}
	for _, p := range Papers() {
		if p.Trials != want[p.Name] {
			t.Errorf("%s makes %d trials", p.Name, p.Trials)
		}
	}
}

func TestARunIsGivenItsDefaultsAndItsFrame(t *testing.T) {
	var given Options
	p := Paper{Title: "Title", Citation: "Citation", Trials: 5, run: func(_ context.Context, o Options) (Result, error) {
		given = o
		rows := []Comparison{{Item: "item", Printed: "printed", Ours: 1.5, Unit: "unit", Verdict: Partly, Note: "note"}}
		return Result{Summary: "summary", Comparisons: rows, Refused: []string{"unusable"}}, nil
	}}
	r, err := p.Run(t.Context(), Options{
		Seed:   3,
		Cohort: data.Cohort{Refused: []data.Omitted{{Path: "a.txt", Reason: "empty"}}},
	})
	if err != nil || given.Trials != 5 || given.Workers < 1 || len(r.Refused) != 2 {
		t.Fatalf("given %+v, refused %q: %v", given, r.Refused, err)
	}
	if r.Page.Title != "Title" || r.Page.Subtitle != "Citation" {
		t.Errorf("the page is %q, %q", r.Page.Title, r.Page.Subtitle)
	}
	files, err := r.Files([]tablefile.Format{tablefile.CSV})
	if err != nil {
		t.Fatal(err)
	}
	expect.Says(t, string(files["tables/comparison.csv"]),
		"item,printed,ours,unit,verdict,note\nitem,printed,1.5,unit,partly,note\n")
	expect.Says(t, string(files["report.md"]), "1 partly.", "summary", "seed 3", "a.txt", "unusable")
}

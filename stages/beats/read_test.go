package beats

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/hrvpipeline/hrv-pipeline/data"
	"github.com/hrvpipeline/hrv-pipeline/reports/review"
)

func TestRefusedBeatsCanBeLookedAtButAreNotListed(t *testing.T) {
	// A wave with no label that rises 28 times a minute may be breathing.
	var text strings.Builder
	text.WriteString("time_s,x\n")
	for i := range 9000 {
		at := float64(i) / 100
		phase := 2 * math.Pi * 28 / 60 * at
		fmt.Fprintf(&text, "%.2f,%.4f\n", at, math.Sin(phase)+0.3*math.Sin(2*phase))
	}
	entry := data.Entry{Subject: "a", Path: filepath.Join(t.TempDir(), "a.csv")}
	if err := os.WriteFile(entry.Path, []byte(text.String()), 0o600); err != nil {
		t.Fatal(err)
	}
	o := Options{Input: data.Options{Format: data.Samples}}
	if _, err := Read(t.Context(), entry, o); err == nil {
		t.Fatal("the beats are not refused")
	}

	o.Waves = true
	list, err := Read(t.Context(), entry, o)
	if err != nil || list.Refusal == nil || list.Tables() != nil {
		t.Fatalf("got the refusal %v and the error %v", list.Refusal, err)
	}
	html, err := review.New(list.Recording).HTML(t.Context(), review.Commands{Apply: "pipeline hrv"}, "")
	for part, want := range map[string]bool{"These beats are refused": true, "holds all 8": true, "pipeline hrv": false} {
		if err != nil || strings.Contains(string(html), part) != want {
			t.Errorf("the page has %q: %t; %v", part, !want, err)
		}
	}
}

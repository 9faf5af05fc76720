package thesis

import (
	"fmt"
	"math"
	"testing"

	"github.com/hrvpipeline/hrv-pipeline/internal/rng"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/models/olufsen"
	"github.com/hrvpipeline/hrv-pipeline/reports/table"
	"github.com/hrvpipeline/hrv-pipeline/stages/reproduce/internal/paper"
)

func TestRings(t *testing.T) {
	sine, noise, stream := make([]float64, 300), make([]float64, 300), rng.New(1)
	for i := range sine {
		sine[i], noise[i] = 900+50*math.Sin(0.6*float64(i)), 900+50*stream.Normal()
	}
	if !isRing(sine) || isRing(noise) || isRing(make([]float64, 300)) {
		t.Error("a sine must draw a ring, and neither noise nor a constant")
	}
}

func TestVerdictsFollowTheNumbers(t *testing.T) {
	positive := func(x ...float64) paper.Comparison { return medianWithin(paper.Comparison{}, x, 0, math.Inf(1)) }
	for i, c := range []struct {
		got  paper.Comparison
		want paper.Verdict
	}{
		{positive(1, 2, 3, 4, 5, 6), paper.Reproduced},
		{positive(-1, 2, 3, 4, 5, 6), paper.Partly},
		{positive(1, 2, 3), paper.Partly},
		{positive(-1, -2, -3, -4, 5, 6), paper.NotReproduced},
		{positive(), paper.NotCheckable},
		{medianWithin(paper.Comparison{}, []float64{1, 2, 3, 4, 5, 6}, 0, 6.1), paper.Reproduced},
		{medianWithin(paper.Comparison{}, []float64{1, 2, 3, 4, 5, 6}, 0, 5.9), paper.Partly},
		{medianWithin(paper.Comparison{}, []float64{1, 2, 3, 4, 5, 6}, 0, 3.4), paper.NotReproduced},
		{shareClaim("", 10, 9, 60), paper.Reproduced},
		{shareClaim("", 10, 19, 60), paper.Partly},
		{shareClaim("", 10, 40, 60), paper.NotReproduced},
		{shareClaim("", 10, 0, 12), paper.NotCheckable},
		{shareClaim("", 10, 0, 60), paper.NotReproduced},
		{shareClaim("", 10, 12, 12), paper.NotReproduced},
		{shareClaim("", 10, 0, 0), paper.NotCheckable},
		{pressureClaim("", "", 138, 140, math.Inf(1)), paper.Reproduced},
		{pressureClaim("", "", 130, 140, math.Inf(1)), paper.Partly},
		{pressureClaim("", "", 7, 1, 5), paper.NotReproduced},
	} {
		if c.got.Verdict != c.want {
			t.Errorf("case %d: %+v, want %s", i, c.got, c.want)
		}
	}
}

func TestRunsKeepTheBeatsThatGapsBlank(t *testing.T) {
	null := math.NaN()
	study := outcome{models: []models.Resting{olufsen.New()}, beats: table.Table{}.With(
		table.Texts("model", []string{"", "olufsen", "olufsen", "other", "olufsen"}),
		table.Floats("t_s", []float64{1, 701, 702, 701, 701}),
		table.Floats("rr_ms", []float64{1, 2, null, 4, 5}))}
	if got := fmt.Sprint(study.runs(1)); got != "[[2 1000] [5]]" {
		t.Error(got)
	}
}

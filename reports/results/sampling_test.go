package results_test

import (
	"testing"

	"github.com/hrvpipeline/hrv-pipeline/reports/results"
)

func TestAFitConvergesOnlyIfEveryQuantityDoes(t *testing.T) {
	var s results.Study
	for split, diagnostics := range [][][2]float64{
		{{0.99, 300}, {1.02, 60}}, {{1.3, 300}, {1.02, 60}}, {{1.01, 300}, {1.02, 20}}, {{0, 0}},
	} {
		s.Fits = append(s.Fits, results.Fit{Subject: "a", Split: split, Model: "m"})
		for _, d := range diagnostics {
			s.Parameters = append(s.Parameters, results.Parameter{Subject: "a", Split: split, Model: "m", RHat: d[0], EffectiveDraws: d[1]})
		}
	}
	if got := s.Convergence("m"); got != (results.Convergence{Sampled: 3, Unconverged: 2}) {
		t.Errorf("%+v", got)
	}
	if n := results.SamplingTable(s.Parameters).Len(); n != 6 {
		t.Errorf("the table has %d rows", n)
	}
}

func TestAHeldValueIsNoPersonsValue(t *testing.T) {
	s := results.Study{Parameters: []results.Parameter{
		{Subject: "a", Model: "m", Parameter: "free", Value: 1}, {Subject: "a", Model: "m", Parameter: "held", Value: 2, Held: true},
	}}
	if people := s.People(); len(people) != 1 || people[0].Parameter != "free" {
		t.Errorf("%+v", people)
	}
}

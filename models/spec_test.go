package models

import (
	"slices"
	"strings"
	"testing"

	"github.com/hrvpipeline/hrv-pipeline/internal/expect"
)

func TestSet(t *testing.T) {
	spec := Spec{Name: "m", Params: []Param{
		{Name: "gain", Default: 1, Max: 5},
		{Name: "N", Default: 2, Max: 9, Integer: true},
		{Name: "source", Choices: []string{"fixed", "gauss"}},
	}}
	v := spec.Defaults()
	if err := spec.Set(v, "gain = 2.5", "source=gauss"); err != nil || !slices.Equal(v, Values{2.5, 2, 1}) {
		t.Errorf("got %v, %v", v, err)
	}
	for assignment, want := range map[string]string{
		"gian=1": `did you mean "gain"`, "gain": "name=value", "gain=1,5": "not a number", "gain=6": "0 to 5",
		"gain=NaN": "outside", "N=2.5": "whole number", "source=gaus": `did you mean "gauss"`,
	} {
		err := spec.Set(spec.Defaults(), assignment)
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %v, want %q", assignment, err, want)
		}
	}
}

func TestBreathing(t *testing.T) {
	b, err := ParseBreathing("5")
	if spelt, _ := ParseBreathing("5-7-3"); err != nil || b != spelt || b.Period() != 15 {
		t.Fatalf("pattern 5 is %v, %v", b, err)
	}
	for at, want := range map[float64]float64{0: -1, 2.5: 0, 5: 1, 8.5: 0, 13: -1, 20: 1, -10: 1} {
		if got := b.At(at); !expect.Within(got, want, 1e-12) {
			t.Errorf("r(%g) = %g, want %g", at, got, want)
		}
	}
	for _, text := range []string{"0", "7", "0-6-0", "4-NaN-0", "4-6-61"} {
		if _, err := ParseBreathing(text); err == nil {
			t.Errorf("%q was accepted", text)
		}
	}
}

// A Go caller is told of the field, since it has no flags.
func TestAModelWithoutSolversNamesTheOption(t *testing.T) {
	err := Spec{Name: "m"}.CheckSolver("rk4")
	if err == nil || err.Error() != "m has no choice of solver; leave Solver out" {
		t.Errorf("got %v", err)
	}
}

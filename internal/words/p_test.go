package words

import "testing"

func TestAPValueShowsItsSideOfFivePerCent(t *testing.T) {
	for p, want := range map[float64]string{
		0:       "p < 0.0001",
		0.00009: "p < 0.0001",
		0.0001:  "p = 0.0001",
		0.03125: "p = 0.031",
		0.0496:  "p = 0.0496",
		0.0504:  "p = 0.0504",
		0.4284:  "p = 0.43",
		1:       "p = 1",
	} {
		if got := PEquals(p); got != want {
			t.Errorf("%g reads %q, want %q", p, got, want)
		}
	}
}

package hrv

import (
	"math"
	"slices"
	"testing"
)

// withArtefact is a calm rhythm in which the given intervals start at row 50.
func withArtefact(intervals ...float64) Series {
	rr := make([]float64, 100)
	for i := range rr {
		rr[i] = 800 + math.Round(15*math.Sin(float64(i)))
	}
	copy(rr[50:], intervals)
	return FromIntervals(rr)
}

// keep marks the beats that end the given rows.
func keep(s Series, rows ...int) Series {
	s.Kept = make([]Kept, s.Len())
	for _, row := range rows {
		s.Kept[row] |= KeptEnd
		s.Kept[row+1] |= KeptStart
	}
	return s
}

func invalidRows(s Series) (rows []int) {
	for i := range s.Len() {
		if !s.IsValid(i) {
			rows = append(rows, i)
		}
	}
	return rows
}

func TestAKeptBeatFlagsNothingOnItsOwnAccount(t *testing.T) {
	for _, c := range []struct {
		name      string
		intervals []float64
		kept      []int
		want      []int
	}{
		{"an early beat", []float64{500, 1100}, []int{50}, nil},
		{"the beat before it", []float64{500, 1100}, []int{49}, []int{50, 51}},
		{"the beat after it", []float64{500, 1100}, []int{51}, []int{50, 51}},
		{"an extra beat", []float64{250, 550}, []int{50}, nil},
		{"the end of a pause", []float64{1600}, []int{50}, nil},
		{"the end of a long pause", []float64{2500}, []int{50}, nil},
		{"the start of a dropout", []float64{9000}, []int{49}, []int{50}},
		{"one of a couplet", []float64{450, 450, 1400}, []int{50}, []int{51, 52}},
		{"both of a couplet", []float64{450, 450, 1400}, []int{50, 51, 52}, nil},
	} {
		plain, _ := Clean(withArtefact(c.intervals...), CleanOptions{})
		s := keep(withArtefact(c.intervals...), c.kept...)
		cleaned, _ := Clean(s.Slice(0, s.Len()), CleanOptions{})
		if got := invalidRows(cleaned); plain.Invalid() != len(c.intervals) || !slices.Equal(got, c.want) {
			t.Errorf("keeping %s turns the flagged rows %v into %v, want %v", c.name, invalidRows(plain), got, c.want)
		}
		corrected, _ := Clean(s, CleanOptions{Mode: CleanCorrect})
		for _, row := range c.kept {
			if !slices.Contains(corrected.End, s.End[row]) {
				t.Errorf("correction has moved %s", c.name)
			}
		}
	}
}

func TestWhatAnEditLeavesOutStaysOutInEveryMode(t *testing.T) {
	s := withArtefact(500, 1100)
	s.Flags = make([]Flag, s.Len())
	s.Flags[50], s.Flags[51] = EditFlagged, EditFlagged
	s.Flags[70], s.Flags[71] = EditExcluded, EditExcluded
	for _, mode := range []CleanMode{CleanFlag, CleanCorrect, CleanNone} {
		cleaned, report := Clean(s, CleanOptions{Mode: mode})
		if got := invalidRows(cleaned); !slices.Equal(got, []int{50, 51, 70, 71}) || report != (CleanReport{EditFlagged: 2, EditExcluded: 2}) {
			t.Errorf("%s leaves out rows %v, and reports %+v", mode, got, report)
		}
	}
}

func TestRhythmIsJudgedAfterTheEdits(t *testing.T) {
	s := withArtefact(slices.Repeat([]float64{500, 1100, 800}, 8)...)
	if rhythm, _ := RhythmOf(s); rhythm != EctopicRhythm {
		t.Fatalf("eight early beats in a hundred are %s", rhythm)
	}
	for flag, want := range map[Flag]Rhythm{EditFlagged: EctopicRhythm, EditExcluded: SinusRhythm} {
		s.Flags = make([]Flag, s.Len())
		copy(s.Flags[50:], slices.Repeat([]Flag{flag}, 24))
		if rhythm, _ := RhythmOf(s); rhythm != want {
			t.Errorf("once they are %v the rhythm is %s", flag, rhythm)
		}
	}
}

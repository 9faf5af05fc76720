package cohorttest

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/hrvpipeline/hrv-pipeline/data"
	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/rng"
)

// Alternating returns n intervals (ms) of mean plus and minus swing in turn.
// Their RMSSD is twice swing, and their SDNN is swing times sqrt(n/(n-1)).
func Alternating(n int, mean, swing float64) hrv.Series {
	rr := make([]float64, n)
	for i := range rr {
		rr[i] = mean + swing
		swing = -swing
	}
	return hrv.FromIntervals(rr)
}

// Sine returns n intervals of 1000 ms plus a sine of the given amplitude, with one cycle in so many beats.
// Its column Breath has the sine's phase.
func Sine(n int, amplitude, beatsInCycle float64) hrv.Series {
	rr := make([]float64, n)
	phases := make([]float64, n)
	for i := range rr {
		phases[i] = float64(i) / beatsInCycle
		rr[i] = 1000 + amplitude*math.Sin(2*math.Pi*phases[i])
	}
	s := hrv.FromIntervals(rr)
	s.Breath = phases
	return s
}

// Irregular returns n intervals that scatter from 700 to 1300 ms without order, as in atrial fibrillation.
func Irregular(n int, seed uint64) hrv.Series {
	stream := rng.New(seed)
	rr := make([]float64, n)
	for i := range rr {
		rr[i] = math.Round(700 + 600*stream.Float64())
	}
	return hrv.FromIntervals(rr)
}

// Joined returns the intervals of several series, one after another.
func Joined(parts ...hrv.Series) hrv.Series {
	var rr []float64
	for _, part := range parts {
		rr = append(rr, part.RR...)
	}
	return hrv.FromIntervals(rr)
}

// WithFlag returns s with the intervals from one index up to another flagged. Missing ones lose their values.
func WithFlag(s hrv.Series, flag hrv.Flag, from, to int) hrv.Series {
	flags := make([]hrv.Flag, s.Len())
	copy(flags, s.Flags)
	s.Flags = flags
	s.RR = slices.Clone(s.RR)
	for i := from; i < to; i++ {
		s.Flags[i] = flag
		if flag == hrv.Missing {
			s.RR[i] = math.NaN()
		}
	}
	return s
}

// Entry saves a series' intervals, and any systolic pressures, as NAME.csv in a new folder.
func Entry(tb testing.TB, name string, s hrv.Series) data.Entry {
	tb.Helper()
	lines := []string{"rr_ms"}
	for _, rr := range s.RR {
		lines = append(lines, fmt.Sprint(rr))
	}
	if s.Systolic != nil {
		lines[0] += ",systolic_mmhg"
		for i, pressure := range s.Systolic {
			lines[1+i] += fmt.Sprint(",", pressure)
		}
	}
	return data.Entry{Subject: name, Path: File(tb, name+".csv", lines...)}
}

// File saves lines under a name in a new folder, and returns the path.
func File(tb testing.TB, name string, lines ...string) string {
	tb.Helper()
	path := filepath.Join(tb.TempDir(), name)
	if err := os.WriteFile(path, []byte(strings.Join(lines, "\n")+"\n"), 0o666); err != nil {
		tb.Fatal(err)
	}
	return path
}

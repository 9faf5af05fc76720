package hrv

import "math"

const (
	// longestRepair is the most flagged intervals in a row that are repaired: those of three bad beats.
	longestRepair = 4
	// repairSlack is the share by which a repaired interval may differ from those around it.
	repairSlack = 0.2
)

// correct spaces the beats evenly within each short stretch of flagged
// intervals, adding at most one beat. That inserts a missed beat midway, deletes
// an extra one and moves an ectopic one midway, and leaves every other beat at its
// time. A stretch that cannot be made to resemble its neighbours stays flagged, as
// does one whose repair would overrule an edit.
// It also returns how many intervals it replaced.
func correct(s Series, typical []float64, o CleanOptions) (Series, int) {
	out := Series{End: make([]float64, 0, s.Len()), RR: make([]float64, 0, s.Len()), Flags: make([]Flag, 0, s.Len())}
	add := func(end, rr float64, flag Flag, source int) {
		out.End = append(out.End, end)
		out.RR = append(out.RR, rr)
		out.Flags = append(out.Flags, flag)
		out.Systolic, out.Diastolic = appendFrom(out.Systolic, s.Systolic, source), appendFrom(out.Diastolic, s.Diastolic, source)
		out.Breath = appendFrom(out.Breath, s.Breath, source)
		if s.Kept != nil {
			out.Kept = append(out.Kept, s.keptAt(source))
		}
	}
	replaced := 0
	for lo := 0; lo < s.Len(); {
		hi := lo + 1
		for !s.IsValid(lo) && hi < s.Len() && !s.IsValid(hi) {
			hi++
		}
		beats, rr := 0, 0.0
		if !s.IsValid(lo) {
			beats, rr = evenly(s.Slice(lo, hi), typical[lo], o)
		}
		if beats == 0 {
			for i := lo; i < hi; i++ {
				add(s.End[i], s.RR[i], s.Flags[i], i)
			}
		} else {
			for k := beats - 1; k >= 0; k-- {
				add(s.End[hi-1]-float64(k)*rr/1000, rr, Valid, -1)
			}
			replaced += hi - lo
		}
		lo = hi
	}
	return out, replaced
}

// evenly returns the number and length of the equal intervals that repair the
// stretch, or zeros if none do.
func evenly(stretch Series, typical float64, o CleanOptions) (int, float64) {
	sum := 0.0
	for i, v := range stretch.RR {
		if stretch.Flags[i] == Missing || !(v > 0) {
			return 0, 0
		}
		movesKeptBeat := i > 0 && stretch.keptAt(i)&KeptStart != 0
		if stretch.Flags[i].byEdit() || movesKeptBeat {
			return 0, 0
		}
		sum += v
	}
	beats := math.Round(sum / typical)
	rr := sum / beats
	unchanged := beats == 1 && stretch.Len() == 1
	if stretch.Len() > longestRepair || beats > float64(stretch.Len()+1) || unchanged ||
		!(math.Abs(rr/typical-1) <= repairSlack && rr >= o.MinRR && rr <= o.MaxRR) {
		return 0, 0
	}
	return int(beats), rr
}

// appendFrom appends column[i], or NaN for a negative i, unless there is no such column.
func appendFrom(to, column []float64, i int) []float64 {
	switch {
	case column == nil:
		return nil
	case i < 0:
		return append(to, math.NaN())
	}
	return append(to, column[i])
}

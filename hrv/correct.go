package hrv

import "math"

// These limits keep a repair from inventing a rhythm: a dropout stays a gap.
const (
	// longestRepair is the most flagged intervals in a row that are repaired: those of three bad beats.
	longestRepair = 4
	// repairSlack is the share by which a repaired interval may differ from those around it.
	repairSlack = 0.2
)

// correct repairs the flagged intervals of s, and counts those that it replaced.
//
// It spaces the beats evenly within each short stretch of flagged intervals,
// adding at most one beat. That inserts a missed beat midway, deletes an extra one
// and moves an ectopic one midway, and leaves every other beat at its time. A
// stretch that cannot be made to resemble its neighbours stays flagged, as does
// one whose repair would overrule an edit.
func correct(s Series, localMedian []float64, o CleanOptions) (out Series, replaced int) {
	out = Series{
		End:   make([]float64, 0, s.Len()),
		RR:    make([]float64, 0, s.Len()),
		Flags: make([]Flag, 0, s.Len()),
	}
	// add appends a row, whose other columns come from the source row of s.
	add := func(end, rr float64, flag Flag, source int) {
		out.End = append(out.End, end)
		out.RR = append(out.RR, rr)
		out.Flags = append(out.Flags, flag)
		out.Systolic = appendFrom(out.Systolic, s.Systolic, source)
		out.Diastolic = appendFrom(out.Diastolic, s.Diastolic, source)
		out.Breath = appendFrom(out.Breath, s.Breath, source)
		if s.Kept != nil {
			out.Kept = append(out.Kept, s.keptAt(source))
		}
	}
	for lo, hi := 0, 0; lo < s.Len(); lo = hi {
		hi = lo + 1
		if s.IsValid(lo) {
			add(s.End[lo], s.RR[lo], Valid, lo)
			continue
		}
		for hi < s.Len() && !s.IsValid(hi) {
			hi++
		}
		count, rr, ok := evenRepair(s.Slice(lo, hi), localMedian[lo], o)
		if !ok {
			for i := lo; i < hi; i++ {
				add(s.End[i], s.RR[i], s.Flags[i], i)
			}
			continue
		}
		for following := count - 1; following >= 0; following-- {
			add(s.End[hi-1]-float64(following)*rr/1000, rr, Valid, noRow)
		}
		replaced += hi - lo
	}
	return out, replaced
}

// evenRepair returns the number and the length (ms) of the equal intervals that
// repair a stretch of flagged ones, if any do.
func evenRepair(stretch Series, localMedian float64, o CleanOptions) (count int, rr float64, ok bool) {
	if stretch.Len() > longestRepair {
		return 0, 0, false
	}
	sum := 0.0
	for i, v := range stretch.RR {
		unknown := stretch.Flags[i] == Missing || !(v > 0)
		movesKeptBeat := i > 0 && stretch.keptAt(i).has(KeptStart)
		if unknown || movesKeptBeat || stretch.Flags[i].byEdit() {
			return 0, 0, false
		}
		sum += v
	}
	beats := math.Round(sum / localMedian)
	rr = sum / beats

	addsSeveralBeats := beats > float64(stretch.Len()+1)
	changesNothing := beats == 1 && stretch.Len() == 1
	likeNeighbours := math.Abs(rr/localMedian-1) <= repairSlack
	inRange := rr >= o.MinRR && rr <= o.MaxRR
	if addsSeveralBeats || changesNothing || !likeNeighbours || !inRange {
		return 0, 0, false
	}
	return int(beats), rr, true
}

// noRow is the source of a repaired interval, which has no pressure or phase of its own.
const noRow = -1

// appendFrom appends column[row], or NaN for noRow. It returns nil if there is no such column.
func appendFrom(to, column []float64, row int) []float64 {
	switch {
	case column == nil:
		return nil
	case row == noRow:
		return append(to, math.NaN())
	}
	return append(to, column[row])
}

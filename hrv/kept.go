package hrv

import "slices"

// Kept says which of an interval's two beats a person has confirmed as normal.
type Kept uint8

// The two beats of an interval. They combine as bits.
const (
	KeptStart Kept = 1 << iota
	KeptEnd
)

func (k Kept) has(beat Kept) bool { return k&beat != 0 }

// keptAt is zero for noRow, and in a series that has no kept beats.
func (s Series) keptAt(i int) Kept {
	if i == noRow || s.Kept == nil {
		return 0
	}
	return s.Kept[i]
}

// spareKept lifts the flags that cleaning has set on account of a kept beat.
//
// Cleaning flags intervals and not beats, so the blame has to be inferred. A beat
// between two flagged intervals answers for both. An interval that is out of range,
// or as long as two, is the fault of the beat that ends it: confirming the beat
// before a dropout must not bring the dropout back.
func spareKept(s Series, flags []Flag) {
	if s.Kept == nil {
		return
	}
	found := slices.Clone(flags)
	byCleaning := func(i int) bool {
		if i < 0 || i >= s.Len() {
			return false
		}
		wasSound := s.IsValid(i) && s.RR[i] > 0
		return wasSound && found[i] != Valid
	}
	for i, kept := range s.Kept {
		if kept == 0 || !byCleaning(i) {
			continue
		}
		startAtFault := byCleaning(i - 1)
		endAtFault := byCleaning(i+1) || found[i] == OutOfRange || found[i] == MissedBeat
		startIsClear := !startAtFault || kept.has(KeptStart)
		endIsClear := !endAtFault || kept.has(KeptEnd)
		if startIsClear && endIsClear {
			flags[i] = Valid
		}
	}
}

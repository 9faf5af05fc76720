package data

import (
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
)

// Beat is one heartbeat of a recording.
type Beat struct {
	T float64 // s, on the file's own clock
	// Row is the row of the series that the beat ends, or -1 for the first beat.
	Row int
	// Flag is hrv.Labelled if the file calls the beat abnormal, and hrv.Ectopic if the detector does.
	Flag hrv.Flag
}

// Beats lists the recording's beats in order. The rows that fill a gap end at no
// beat, so two neighbours have either one interval or a gap between them.
func (r Recording) Beats() []Beat {
	s := r.Series
	if s.Len() == 0 {
		return nil
	}
	edges := r.rowEdges()
	hasValue := func(row int) bool { return row < s.Len() && isNumber(s.RR[row]) }
	isFlagged := func(row int) bool { return row < s.Len() && flagAsRead(s, row) != hrv.Valid }
	hasAbnormalBeat := func(row int) bool { return edges[row].flag != hrv.Valid || edges[row+1].flag != hrv.Valid }

	beats := make([]Beat, 0, s.Len()+1)
	beats = append(beats, Beat{T: r.OriginS, Row: -1, Flag: edges[0].flag})
	for row, end := range s.End {
		edge := edges[row+1]
		isBeat := hasValue(row) || hasValue(row+1) || edge.detected
		if !isBeat {
			continue
		}
		// Some files flag only intervals. A beat between two flagged ones is taken
		// to be the cause, unless the labels of beats already explain both.
		isBetweenFlagged := isFlagged(row) && isFlagged(row+1)
		if isBetweenFlagged && (!hasAbnormalBeat(row) || !hasAbnormalBeat(row+1)) {
			edge.flag = s.Flags[row]
		}
		beats = append(beats, Beat{T: r.OriginS + end, Row: row, Flag: edge.flag})
	}
	return beats
}

// flagAsRead is the flag that the file or the detector gave to an interval. Any other counts as valid.
func flagAsRead(s hrv.Series, row int) hrv.Flag {
	flag := flagAt(s, row)
	if flag == hrv.Labelled || flag == hrv.Ectopic {
		return flag
	}
	return hrv.Valid
}

// flagAt allows for a series that has no flags.
func flagAt(s hrv.Series, row int) hrv.Flag {
	if s.Flags == nil {
		return hrv.Valid
	}
	return s.Flags[row]
}

// rowEdge is what the file or the detector says of the moment between two rows.
type rowEdge struct {
	detected bool // the detector found a beat there
	flag     hrv.Flag
}

// rowEdges has an edge for the start of each row, and one for the end of the last.
func (r Recording) rowEdges() []rowEdge {
	edges := make([]rowEdge, r.Series.Len()+1)
	for _, row := range r.abnormal {
		if row < r.Series.Len() {
			edges[row+1].flag = hrv.Labelled
		}
	}
	if r.hasLabels() {
		for k, label := range []byte(r.Labels) {
			if label != normalSymbol {
				edges[k].flag = hrv.Labelled
			}
		}
	}
	if r.signals == nil {
		return edges
	}
	times := append([]float64{0}, r.Series.End...)
	for _, event := range r.signals.Traces[0].Events {
		t := event.T - r.OriginS
		k, _ := slices.BinarySearch(times, t-sameTime)
		if k == len(times) || times[k] > t+sameTime {
			continue
		}
		edges[k].detected = true
		if event.Ventricular {
			edges[k].flag = hrv.Ectopic
		}
	}
	return edges
}

func (r Recording) hasLabels() bool { return len(r.Labels) == r.Series.Len()+1 }

// sameTime (s) is the distance within which two times are equal. It is above the
// rounding of a Unix time, and far below any recorder's tick.
const sameTime = 2e-6

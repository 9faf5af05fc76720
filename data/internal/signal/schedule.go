package signal

import "math"

// schedule says when each row of a table was sampled.
type schedule struct {
	rate      float64    // Hz, at which the samples are passed on: that of the fastest stretch
	stretches []stretch  // in order, the first from row 0
	uncertain []rowRange // in order; these rows are passed on as lost
}

// rowRange is the rows from one up to another, which it does not include.
type rowRange struct{ from, to int }

func (r rowRange) len() int { return r.to - r.from }

// stretch is a run of rows at one rate, with none lost among them.
type stretch struct {
	row   int     // the first
	start float64 // s
	rate  float64 // Hz
}

// steady is the schedule of rows that follow each other from a start (s) at a rate (Hz).
func steady(start, rate float64) schedule {
	return schedule{rate: rate, stretches: []stretch{{start: start, rate: rate}}}
}

// rescale runs the schedule at a slightly different rate, from the same start.
func (s *schedule) rescale(rate float64) {
	speed := rate / s.rate
	origin := s.stretches[0].start
	for i := range s.stretches {
		own := &s.stretches[i]
		own.start = origin + (own.start-origin)/speed
		own.rate = rate * (own.rate / s.rate) // in this order, the fastest gets exactly the new rate
	}
	s.rate = rate
}

// sampler passes on one column's rows as samples at the schedule's rate.
type sampler struct {
	schedule     // what is left of it
	row      int // the next
	visit    func(start float64, samples []float64) error

	// These serve a stretch that is slower than the schedule.
	previous     float64 // its last value
	made         int     // the samples that have been made of it
	interpolated []float64
}

// add takes the next rows. It may change the values.
func (s *sampler) add(values []float64) error {
	s.blankUncertain(values)
	for len(values) > 0 {
		for len(s.stretches) > 1 && s.stretches[1].row <= s.row {
			s.stretches = s.stretches[1:]
			s.made = 0
		}
		n := len(values)
		if len(s.stretches) > 1 {
			n = min(n, s.stretches[1].row-s.row)
		}
		if err := s.pass(s.stretches[0], values[:n]); err != nil {
			return err
		}
		values = values[n:]
		s.row += n
	}
	return nil
}

// blankUncertain puts NaN in those of the next rows whose times are in doubt.
func (s *sampler) blankUncertain(values []float64) {
	end := s.row + len(values)
	for len(s.uncertain) > 0 {
		rows := s.uncertain[0]
		for row := max(rows.from, s.row); row < min(rows.to, end); row++ {
			values[row-s.row] = math.NaN()
		}
		if rows.to > end {
			return
		}
		s.uncertain = s.uncertain[1:]
	}
}

// pass visits rows of one stretch. Those of a slower one are joined by straight lines.
func (s *sampler) pass(own stretch, values []float64) error {
	const slowest = 10 // times; a stretch that is slower still is a gap
	done := s.row - own.row
	if own.rate == s.rate {
		return s.visit(own.start+float64(done)/own.rate, values)
	}
	if slowest*own.rate < s.rate {
		return nil
	}
	start := own.start + float64(s.made)/s.rate
	nextDue := func() float64 { return float64(s.made) * own.rate / s.rate } // in rows of the stretch
	if done == 0 {
		s.previous = values[0]
	}
	s.interpolated = s.interpolated[:0]
	for k, value := range values {
		row := float64(done + k)
		for nextDue() <= row {
			back := row - nextDue()
			s.interpolated = append(s.interpolated, value+back*(s.previous-value))
			s.made++
		}
		s.previous = value
	}
	return s.visit(start, s.interpolated)
}

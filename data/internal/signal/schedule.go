package signal

import (
	"math"
)

// schedule says when each row of a table was sampled.
type schedule struct {
	rate      float64   // Hz, at which the samples are passed on: that of the fastest stretch
	stretches []stretch // in order, the first from row 0
	unplaced  [][2]int  // ranges of rows that are passed on as lost, in order
}

// stretch is a run of rows at one rate, with none lost among them.
type stretch struct {
	row         int
	start, rate float64 // s; Hz
}

// steady is the schedule of rows that follow each other from a start (s) at a rate (Hz).
func steady(start, rate float64) schedule {
	return schedule{rate: rate, stretches: []stretch{{0, start, rate}}}
}

// retune runs the schedule at a slightly different rate.
func (s *schedule) retune(rate float64) {
	speed := rate / s.rate
	origin := s.stretches[0].start
	for i, own := range s.stretches {
		s.stretches[i].start, s.stretches[i].rate = origin+(own.start-origin)/speed, rate*(own.rate/s.rate)
	}
	s.rate = rate
}

// player passes on one column's rows as samples at the schedule's rate.
type player struct {
	schedule // what is left of it
	row      int
	visit    func(start float64, samples []float64) error

	// Of a slower stretch: its last value, the samples made so far, and room for more.
	previous float64
	made     int
	filled   []float64
}

// play takes the next rows. It may change the values.
func (p *player) play(values []float64) error {
	end := p.row + len(values)
	for len(p.unplaced) > 0 && p.unplaced[0][0] < end {
		for row := max(p.unplaced[0][0], p.row); row < min(p.unplaced[0][1], end); row++ {
			values[row-p.row] = math.NaN()
		}
		if p.unplaced[0][1] > end {
			break
		}
		p.unplaced = p.unplaced[1:]
	}
	for len(values) > 0 {
		for len(p.stretches) > 1 && p.stretches[1].row <= p.row {
			p.stretches, p.made = p.stretches[1:], 0
		}
		n := len(values)
		if len(p.stretches) > 1 {
			n = min(n, p.stretches[1].row-p.row)
		}
		if err := p.pass(p.stretches[0], values[:n]); err != nil {
			return err
		}
		values, p.row = values[n:], p.row+n
	}
	return nil
}

// pass visits rows of one stretch. Those of a slower one are joined by straight lines.
func (p *player) pass(s stretch, values []float64) error {
	const slowest = 10 // times; a stretch that is slower still is a gap
	done := p.row - s.row
	if s.rate == p.rate {
		return p.visit(s.start+float64(done)/s.rate, values)
	} else if slowest*s.rate < p.rate {
		return nil
	}
	start := s.start + float64(p.made)/p.rate
	p.filled = p.filled[:0]
	for k, value := range values {
		row := float64(done + k)
		if row == 0 {
			p.previous = value
		}
		for ; float64(p.made)*s.rate/p.rate <= row; p.made++ {
			back := row - float64(p.made)*s.rate/p.rate
			p.filled = append(p.filled, value+back*(p.previous-value))
		}
		p.previous = value
	}
	return p.visit(start, p.filled)
}

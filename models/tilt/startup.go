package tilt

// The reflexes act on changes from the supine state, so a run must first find that state. The start-up
// paces the supine body at the rate I0 for two minutes, and averages its last beats. It does not
// depend on the parameters that are fitted, so a fit makes it once and copies it for every run.

import (
	"context"
	"math"
	"sync"

	"github.com/hrvpipeline/hrv-pipeline/models"
)

const (
	startUpSeconds = 120
	baselineBeats  = 10 // the last of the start-up, over which the baseline is averaged
	// standardRate (beats/s) is that of a heart of standard size. A slower heart is taken
	// to be larger in proportion, or the response to a tilt would hang on the supine rate.
	standardRate = 1.1
)

// subject is all that decides the state at t = 0. The six fitted parameters do not.
type subject struct {
	i0, bloodVolume float64
	scheme          scheme
}

// supine is a subject at t = 0. It is never changed.
type supine struct {
	body body
	rest baseline
}

// startUp paces the supine subject at I0 until t = 0.
func (s subject) startUp(ctx context.Context) (*supine, error) {
	size := standardRate / s.i0
	b := body{
		steps:       -startUpSeconds * s.scheme.stepsPerSecond,
		dt:          1 / float64(s.scheme.stepsPerSecond),
		y:           initialState(size, s.bloodVolume),
		circulation: circulation{size: size, perSize: 1 / size},
	}
	if s.scheme.live {
		b.calcium = newLiveCalcium(b.time())
	} else {
		b.calcium = newTabledCalcium(b.time())
		b.circulation.curves = tabulatedCurves()
	}
	b.logCa[2] = b.calcium.logAt(b.time())
	b.reflexes = newReflexes(b.circulation.curves, b.y[baroreceptors], b.dt)
	phase := s.i0 * b.time()
	b.pacemaker = pacemaker{i0: s.i0, rate: s.i0, phase: phase, nextBeat: math.Floor(phase) + 1}

	var rest baseline
	span := baselineBeats / s.i0
	for b.steps < 0 {
		_, beats := b.step()
		if beats {
			if err := b.check(ctx); err != nil {
				return nil, err
			}
		}
		// Each step's end stands for the half step on either side of it.
		t := b.time()
		if t+b.dt/2 > -span {
			weight := (min(t+b.dt/2, 0) - max(t-b.dt/2, -span)) / span
			nv, ns, _ := b.reflexes.curves.activities(b.y[baroreceptors])
			rest.vagal += weight * nv
			rest.sympathetic += weight * ns
			rest.atrial += weight * b.y.rightAtrialPressure()
		}
	}
	return &supine{b, rest}, nil
}

// released returns a body of its own at t = 0, with v's reflex and tilt.
func (s *supine) released(v models.Values) *body {
	b := s.body
	b.calcium = b.calcium.clone()
	b.reflexes = b.reflexes.clone()
	b.pacemaker.release(v, s.rest, b.dt)
	b.table = newTiltTable(v)
	b.circulation.neck = v[pNeck]
	return &b
}

// keptStartUps bounds the memory of startUps.
const keptStartUps = 32

// startUps shares recent start-ups between runs. No result depends on what it holds.
type startUps struct {
	mu   sync.Mutex
	kept map[subject]*supine
}

// body returns a body at t = 0, ready to run with v.
func (c *startUps) body(ctx context.Context, v models.Values, how scheme) (*body, error) {
	who := subject{i0: v[pI0], bloodVolume: v[pVtot], scheme: how}
	c.mu.Lock()
	s := c.kept[who]
	c.mu.Unlock()
	if s == nil {
		var err error
		s, err = who.startUp(ctx)
		if err != nil {
			return nil, err
		}
		c.mu.Lock()
		if c.kept == nil || len(c.kept) >= keptStartUps {
			c.kept = map[subject]*supine{}
		}
		c.kept[who] = s
		c.mu.Unlock()
	}
	return s.released(v), nil
}

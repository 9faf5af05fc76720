package tiltfit

import (
	"cmp"
	"fmt"
	"math"

	"github.com/hrvpipeline/hrv-pipeline/data"
	"github.com/hrvpipeline/hrv-pipeline/internal/option"
)

// Protocol is how a patient was tilted. NaN means not given.
type Protocol struct {
	Onset float64 // s, on the recording's own clock
	Ramp  float64 // s, until the table reaches its angle
	Angle float64 // degrees; the default is the model's amax
}

// Lowering is how the table came down again. NaN means not given.
type Lowering struct {
	Start float64 // s, on the recording's own clock
	Ramp  float64 // s, until the table is level; the default is the Protocol's
}

// NoProtocol gives nothing.
func NoProtocol() Protocol { return Protocol{math.NaN(), math.NaN(), math.NaN()} }

// ErrNoProtocol is the error for a recording without an onset or a ramp.
var ErrNoProtocol error = noProtocolError{}

// noProtocolError makes its message when it is asked, since only then is it known how options are spelt.
type noProtocolError struct{}

func (noProtocolError) Error() string {
	return fmt.Sprintf("the tilt's onset and ramp are needed, in seconds, from a cohort table's columns onset_s and "+
		"ramp_s or from %s and %s of `pipeline fit tilt`",
		option.Onset, option.Ramp)
}

// cells reads the numbers of an entry's row, and keeps the first fault.
type cells struct {
	entry data.Entry
	err   error
}

// number returns the value in the first of the columns that has one, or NaN.
func (c *cells) number(columns ...string) float64 {
	for _, column := range columns {
		x, ok, err := c.entry.Number(column)
		c.err = cmp.Or(c.err, err)
		if ok && err == nil {
			return x
		}
	}
	return math.NaN()
}

// TableProtocol returns what an entry's cohort table gives in the columns onset_s, ramp_s and angle_deg.
func TableProtocol(e data.Entry) (Protocol, error) {
	row := cells{entry: e}
	p := Protocol{
		Onset: row.number("onset_s"),
		Ramp:  row.number("ramp_s"),
		Angle: row.number("angle_deg", "angle_degrees", "angle"),
	}
	return p, row.err
}

// TableLowering returns what an entry's cohort table gives in the columns down_s and down_ramp_s.
func TableLowering(e data.Entry) (Lowering, error) {
	row := cells{entry: e}
	l := Lowering{Start: row.number("down_s"), Ramp: row.number("down_ramp_s")}
	return l, row.err
}

// givenOr returns given, unless that is NaN.
func givenOr(given, otherwise float64) float64 {
	if math.IsNaN(given) {
		return otherwise
	}
	return given
}

// forEntry returns the settings with the protocol that an entry's row gives.
func (s Settings) forEntry(e data.Entry) (Settings, error) {
	up, err := TableProtocol(e)
	if err != nil {
		return s, err
	}
	down, err := TableLowering(e)
	if err != nil {
		return s, err
	}
	s.Protocol = Protocol{
		Onset: givenOr(up.Onset, s.Protocol.Onset),
		Ramp:  givenOr(up.Ramp, s.Protocol.Ramp),
		Angle: givenOr(up.Angle, s.Protocol.Angle),
	}
	s.Lowering = &Lowering{
		Start: givenOr(down.Start, s.lowering().Start),
		Ramp:  givenOr(down.Ramp, s.lowering().Ramp),
	}
	if math.IsNaN(s.Protocol.Onset) || math.IsNaN(s.Protocol.Ramp) {
		return s, ErrNoProtocol
	}
	return s, nil
}

func (s Settings) lowering() Lowering {
	if s.Lowering == nil {
		return Lowering{math.NaN(), math.NaN()}
	}
	return *s.Lowering
}

func (l Lowering) known() bool { return !math.IsNaN(l.Start) }

// completeProtocol fills in and notes what was not given, and checks that the table is up before it is lowered.
func (p *Patient) completeProtocol(defaultAngle float64) error {
	if math.IsNaN(p.Protocol.Angle) {
		p.Protocol.Angle = defaultAngle
		p.Notes = append(p.Notes, fmt.Sprintf("the table's angle is taken to be %g degrees", p.Protocol.Angle))
	}
	if !p.Lowering.known() {
		p.Lowering.Ramp = math.NaN()
		return nil
	}
	if math.IsNaN(p.Lowering.Ramp) {
		p.Lowering.Ramp = p.Protocol.Ramp
		p.Notes = append(p.Notes,
			fmt.Sprintf("the table is taken to be lowered in %g s, as it was raised", p.Lowering.Ramp))
	}
	up := p.Protocol.Onset + p.Protocol.Ramp
	if p.Lowering.Start < up {
		return fmt.Errorf("the table is lowered at %g s, before it reaches its angle at %.9g s; "+
			"give both times on the file's own clock", p.Lowering.Start, up)
	}
	return nil
}

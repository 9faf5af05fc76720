package models

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
)

// Breathing is one breath, repeated. The zero value means that none was given.
type Breathing struct {
	Inhale, Exhale, Pause float64 // s
	Hold                  float64 // s, between Inhale and Exhale
	// Auto stands for a pace that is still to be found in a recording. No model
	// runs with it: see For.
	Auto bool
}

// patterns stand for the six of Straub (2018). They are assumed, since the thesis's figure of them is not available.
var patterns = [...]Breathing{
	{Inhale: 4, Exhale: 4},
	{Inhale: 4, Exhale: 6},
	{Inhale: 5, Exhale: 7},
	{Inhale: 4, Exhale: 4, Pause: 2},
	{Inhale: 5, Exhale: 7, Pause: 3},
	{Inhale: 6, Exhale: 10, Pause: 4},
}

// slowBelowHz is where the standard HF band starts.
const slowBelowHz = 0.15

// The limits of a part of a breath, s. A hold or a pause may also be shorter.
const (
	shortestPart = 0.2
	longestPart  = 60
)

const autoBreathing = "auto"

// BreathingForms says what ParseBreathing reads, apart from "auto".
func BreathingForms() string {
	numbered := make([]string, len(patterns))
	for i, p := range patterns {
		numbered[i] = fmt.Sprintf("%d is %s", i+1, p)
	}
	return "seconds of inhale-exhale (4-6), inhale-exhale-pause (4-4-2) or inhale-hold-exhale-pause (4-7-8-0), " +
		"a rate (6/min, 0.1Hz), or a pattern's number (" + strings.Join(numbered, ", ") + ")"
}

// ParseBreathing reads a pattern's number, 1 to 6; seconds of inhale-exhale,
// inhale-exhale-pause or inhale-hold-exhale-pause, such as "4-7-8-0"; a rate such
// as "6/min" or "0.1Hz", which is a sine; or "auto". Empty text gives the zero value.
func ParseBreathing(text string) (Breathing, error) {
	text = strings.TrimSpace(text)
	lower := strings.ToLower(text)
	n, _ := strconv.Atoi(text) // zero unless the text is a whole number
	switch {
	case text == "":
		return Breathing{}, nil
	case lower == autoBreathing:
		return Breathing{Auto: true}, nil
	case n >= 1 && n <= len(patterns):
		return patterns[n-1], nil
	}
	b := readBreathing(lower)
	within := func(x, least float64) bool { return x >= least && x <= longestPart }
	movesValid := within(b.Inhale, shortestPart) && within(b.Exhale, shortestPart)
	restsValid := within(b.Hold, 0) && within(b.Pause, 0)
	if !movesValid || !restsValid {
		return Breathing{}, fmt.Errorf("breathing %q is neither a pattern 1-6, "+
			"nor seconds such as 4-6, 4-4-2 (with a pause) or 4-7-8-0 (with a hold too), "+
			"nor a rate such as 6/min or 0.1Hz, nor auto; "+
			"each part lasts at most %d s, and inhaling and exhaling at least %g s", text, longestPart, shortestPart)
	}
	return b, nil
}

// readBreathing reads a rate or a list of seconds. A part that it cannot read is NaN or zero.
func readBreathing(text string) Breathing {
	number := func(text string) float64 {
		x, err := strconv.ParseFloat(strings.TrimSpace(text), 64)
		if err != nil {
			return math.NaN()
		}
		return x
	}
	if rate, ok := strings.CutSuffix(text, "hz"); ok {
		return SineBreathing(number(rate))
	}
	if rate, ok := strings.CutSuffix(text, "/min"); ok {
		return Breathing{Inhale: 30 / number(rate), Exhale: 30 / number(rate)}
	}
	p := strings.Split(text, "-")
	switch len(p) {
	case 2:
		return Breathing{Inhale: number(p[0]), Exhale: number(p[1])}
	case 3:
		return Breathing{Inhale: number(p[0]), Exhale: number(p[1]), Pause: number(p[2])}
	case 4:
		return Breathing{Inhale: number(p[0]), Hold: number(p[1]), Exhale: number(p[2]), Pause: number(p[3])}
	}
	return Breathing{}
}

// SineBreathing is a sine of the given frequency.
func SineBreathing(hz float64) Breathing { return Breathing{Inhale: 0.5 / hz, Exhale: 0.5 / hz} }

// For returns b, unless b is Auto. Then it returns a sine at the slow regular
// pace of the beats or, if they have none, the zero value.
func (b Breathing) For(beats hrv.Series) Breathing {
	if !b.Auto {
		return b
	}
	hz, ok := hrv.SlowPace(beats)
	if !ok {
		return Breathing{}
	}
	// Half a breath is rounded to 10 ms, so that the pattern's text reads back as the same pattern.
	half := math.Round(50/hz) / 100
	return Breathing{Inhale: half, Exhale: half}
}

// IsZero reports whether no breathing was given.
func (b Breathing) IsZero() bool { return b == Breathing{} }

// Period is the length of a breath, s.
func (b Breathing) Period() float64 { return b.Inhale + b.Hold + b.Exhale + b.Pause }

// Hz is the rate of the breaths, or zero without a pattern.
func (b Breathing) Hz() float64 {
	if b.Period() == 0 {
		return 0
	}
	return 1 / b.Period()
}

// IsSlow reports whether b is a pattern below the HF band, where the wave of the
// breath holds most of the intervals' variance.
func (b Breathing) IsSlow() bool { return b.Hz() > 0 && b.Hz() < slowBelowHz }

// At returns the lung volume r(t) at t seconds: -1 is fully exhaled, and +1 fully
// inhaled. An inhalation starts at t = 0, and each movement is half a cosine.
func (b Breathing) At(t float64) float64 {
	u := t - b.Period()*math.Floor(t/b.Period()) // s into this breath
	full := b.Inhale + b.Hold                    // until which the lungs are full
	switch {
	case u < b.Inhale:
		return -math.Cos(math.Pi * u / b.Inhale)
	case u < full:
		return 1
	case u < full+b.Exhale:
		return math.Cos(math.Pi * (u - full) / b.Exhale)
	}
	return -1
}

// String gives inhale-exhale-pause seconds, with the hold second if there is
// one; "auto"; or nothing for the zero value.
func (b Breathing) String() string {
	switch {
	case b.IsZero():
		return ""
	case b.Auto:
		return autoBreathing
	case b.Hold != 0:
		return fmt.Sprintf("%.4g-%.4g-%.4g-%.4g", b.Inhale, b.Hold, b.Exhale, b.Pause)
	}
	return fmt.Sprintf("%.4g-%.4g-%.4g", b.Inhale, b.Exhale, b.Pause)
}

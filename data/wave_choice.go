package data

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/data/internal/signal"
	"github.com/hrvpipeline/hrv-pipeline/internal/numeric"
	"github.com/hrvpipeline/hrv-pipeline/internal/option"
	"github.com/hrvpipeline/hrv-pipeline/internal/suggest"
	"github.com/hrvpipeline/hrv-pipeline/internal/wave"
)

// Channels are chosen by what they hold. Each candidate is surveyed, which means that
// its first samples that are not flat are looked at. The candidates are, in order:
//
//  1. Those that Options.Channel names. They are used as it says, or the recording is refused.
//  2. Those whose labels name a wave. The label gives the kind, unless the shape plainly contradicts it.
//  3. Any arterial pressure and, if there is still no wave of the heart, any other channel.

// channelUses are the words of Options.Channel for each wave.Kind.
var channelUses = [...]string{wave.ECG: "ecg", wave.Pressure: "pressure", wave.Pulse: "pulse", wave.Breathing: "breath"}

const waveKinds = len(channelUses)

// heartKinds are the kinds of wave that can time the beats, the best first.
var heartKinds = []wave.Kind{wave.ECG, wave.Pressure, wave.Pulse}

// channelName is the label or number in a term of Options.Channel, such as "ABP" in "pressure=ABP".
func channelName(term string) string { return term[strings.IndexByte(term, '=')+1:] }

// candidate is a channel with what is known of it.
type candidate struct {
	channel    int
	kind       wave.Kind
	content    wave.Content
	asked      bool // Options.Channel names it
	kindGiven  bool // and says which kind it is
	unlabelled bool // nothing but its shape says that it is a wave of the heart
}

// option spells the term of Options.Channel that would ask for this use of the channel.
func (c *candidate) option() string {
	return option.Channel.Withf("%s=%d", channelUses[c.kind], c.channel+1)
}

// channelChoice holds the channel of each wave.Kind, or nil.
type channelChoice [waveKinds]*candidate

// beats is the channel that times the beats.
func (c channelChoice) beats() *candidate {
	return cmp.Or(c[wave.ECG], c[wave.Pressure], c[wave.Pulse])
}

func (c channelChoice) channels() []int {
	var channels []int
	for _, one := range c {
		if one != nil {
			channels = append(channels, one.channel)
		}
	}
	return channels
}

// chooser gathers the candidates of each kind, the best first.
type chooser struct {
	*waveFile
	found [waveKinds][]*candidate
	// closed marks the kinds that Options.Channel has filled or ruled out.
	closed    [waveKinds]bool
	taken     []int
	flat      []int   // the labelled channels that hold no wave
	patienceS float64 // a survey gives up on a channel that is flat for so long
}

// usualPatienceS spares reading all of a day's flat channel, while another may be lively.
const usualPatienceS = 600

// mostSurveyed limits the channels of each kind that are looked at. A 12-lead ECG has fewer.
const mostSurveyed = 16

// choices returns the ways to read the file, the likeliest first. asked is Options.Channel.
func (f *waveFile) choices(ctx context.Context, asked []string) ([]channelChoice, error) {
	c := chooser{waveFile: f, patienceS: usualPatienceS}
	for _, term := range asked {
		if err := c.addAsked(ctx, term, len(asked) == 1); err != nil {
			return nil, err
		}
	}
	if err := c.addLabelled(ctx); err != nil {
		return nil, err
	}
	if !c.hasHeart() && c.flat != nil {
		// The leads may have been attached late.
		c.patienceS = maxSeconds
		c.flat = nil
		if err := c.addLabelled(ctx); err != nil {
			return nil, err
		}
	}
	if err := c.addUnlabelled(ctx); err != nil {
		return nil, err
	}
	if !c.hasHeart() {
		return nil, c.errNoHeart()
	}
	if c.flat != nil {
		f.Notes = append(f.Notes, "passed over as flat, or as a status or a rate: "+f.names(c.flat))
	}
	return c.rankedChoices(), nil
}

func (c *chooser) hasHeart() bool {
	return slices.ContainsFunc(heartKinds, func(kind wave.Kind) bool { return c.found[kind] != nil })
}

func (c *chooser) isTaken(channel int) bool { return slices.Contains(c.taken, channel) }

func (c *chooser) add(one *candidate) {
	c.found[one.kind] = append(c.found[one.kind], one)
	c.taken = append(c.taken, one.channel)
}

// addAsked takes the channel that a term of Options.Channel names.
func (c *chooser) addAsked(ctx context.Context, term string, isOnlyTerm bool) error {
	use, _, kindGiven := strings.Cut(term, "=")
	kind := wave.Kind(slices.Index(channelUses[:], strings.ToLower(use)))
	if kindGiven && kind < 0 {
		return fmt.Errorf("%s: the use %q is unknown; %s",
			option.Channel.Withf("%q", term), use, suggest.Hint(use, channelUses[:]))
	}
	if kindGiven && channelName(term) == noColumn {
		c.closed[kind] = true
		return nil
	}
	i, err := c.findChannel(channelName(term))
	if err != nil {
		return err
	}
	if c.isTaken(i) {
		return fmt.Errorf("%s gives channel %s two uses", option.Channel, c.name(i))
	}
	one, err := c.survey(ctx, i)
	if err != nil {
		return err
	}
	one.asked = true
	if kindGiven {
		one.kind = kind
		one.kindGiven = true
		one.unlabelled = false
	}
	if c.found[one.kind] != nil {
		return fmt.Errorf("%s names two channels of %s; name one", option.Channel, one.kind)
	}
	c.add(one)
	c.closed[one.kind] = true

	// A pulse wave has no use but to time the beats, and any wave of the heart that is named alone is meant to.
	isNamedAlone := isOnlyTerm && !kindGiven && one.kind != wave.Breathing
	if one.kind == wave.Pulse || isNamedAlone {
		for better := range one.kind {
			c.closed[better] = true
		}
	}
	return nil
}

// errSurveyed stops the reading of a channel.
var errSurveyed = errors.New("enough has been read")

// survey looks at a channel's first lively samples, and gives it the kind that they and its label show.
func (c *chooser) survey(ctx context.Context, i int) (*candidate, error) {
	channel := c.Channels[i]
	s := wave.NewSurvey(cmp.Or(c.givenRate, channel.Rate))
	seenS := 0.0
	_, err := c.Read(ctx, []int{i}, func(_ int, _ float64, samples []float64) error {
		seenS += float64(len(samples)) / channel.Rate
		wantsMore := s.Add(samples)
		if !wantsMore || seenS > c.patienceS {
			return errSurveyed
		}
		return nil
	})
	if err != nil && !errors.Is(err, errSurveyed) {
		return nil, err
	}
	content := s.Content()
	return &candidate{
		channel:    i,
		kind:       kindOfChannel(channel, content),
		content:    content,
		unlabelled: !namesWave(channel.Label),
	}, nil
}

// labelledKind is the kind that a label fixes, if it does. "Pulse" and "cardiac" may name any wave of the heart.
func labelledKind(label string) (kind wave.Kind, ok bool) {
	kind, sure, labelled := kindOfLabel(label)
	return kind, labelled && (sure || kind != wave.Pulse)
}

// kindOfChannel weighs a channel's label and unit against its shape.
func kindOfChannel(channel signal.Channel, content wave.Content) wave.Kind {
	const clearPulse = 0.8 // the share of the time for which an "ECG" must give pulses to be taken for them
	kind, isFixed := labelledKind(channel.Label)
	switch {
	case !isFixed && isPressureUnit(channel.Unit):
		return wave.Pressure
	case !isFixed && content.LooksLikeECG():
		return wave.ECG
	case kind == wave.Pulse && content.Contradicts(kind):
		return wave.ECG
	case !isFixed:
		return wave.Pulse
	case kind == wave.ECG && content.Lively && content.Contradicts(kind):
		if content.Trial(wave.Pulse).Covered() > clearPulse {
			return wave.Pulse
		}
	}
	return kind
}

// addLabelled surveys the channels whose labels name a wave. Of breathing it takes only the first that is lively.
func (c *chooser) addLabelled(ctx context.Context) error {
	rank := func(i int) int { return rankOfLabel(c.Channels[i].Label) }
	labelled := filtered(c.sampledChannels(), func(i int) bool { return rank(i) >= 0 })
	slices.SortStableFunc(labelled, func(i, j int) int { return rank(i) - rank(j) })
	var surveyed [waveKinds]int
	var firstErr error
	for _, i := range labelled {
		kind := channelLabels[rank(i)].kind
		hasEnough := surveyed[kind] == mostSurveyed || (kind == wave.Breathing && c.found[kind] != nil)
		if hasEnough || c.closed[kind] || c.isTaken(i) {
			continue
		}
		surveyed[kind]++
		one, err := c.survey(ctx, i)
		switch {
		case err != nil:
			isSpare := c.hasHeart() && (c.found[kind] != nil || kind == wave.Pulse)
			if !isSpare && firstErr == nil {
				firstErr = err
			}
		case !one.content.Lively:
			c.flat = append(c.flat, i)
		case !c.closed[one.kind]:
			c.add(one)
		}
	}
	if ctx.Err() != nil {
		return ctx.Err()
	}
	return firstErr
}

// addUnlabelled looks among the other channels for an arterial pressure and, if no
// label gave a wave of the heart, for any. Each must yield beats at a heart's rate.
func (c *chooser) addUnlabelled(ctx context.Context) error {
	needsHeart := !c.hasHeart()
	channels := c.sampledChannels()
	isOnlyChannel := len(channels) == 1
	coverage := map[*candidate]float64{}
	surveyed := 0
	for _, i := range channels {
		channel := c.Channels[i]
		isKnown := namesWave(channel.Label) || isOtherLabel(channel.Label) || c.isTaken(i)
		mayBePressure := isPressureUnit(channel.Unit) && c.found[wave.Pressure] == nil
		isWanted := needsHeart || mayBePressure
		if isKnown || !isWanted || surveyed == waveKinds*mostSurveyed {
			continue
		}
		surveyed++
		one, err := c.survey(ctx, i)
		if err != nil && isOnlyChannel {
			return err
		}
		if err != nil || c.closed[one.kind] {
			continue
		}
		trial := one.content.Trial(one.kind)
		// A file's only channel is tried in full, since its first minutes may be poor.
		deservesFullTrial := isOnlyChannel && one.kind != wave.Pressure
		if deservesFullTrial || beatsLikeAHeart(trial, one.kind, channel.Unit) {
			c.add(one)
			coverage[one] = trial.Covered()
		}
	}
	for _, candidates := range c.found {
		sortByCoverage(candidates, coverage)
	}
	return ctx.Err()
}

// sortByCoverage puts first the candidates that gave beats for most of their trial.
// It compares whole tenths, so that a small difference does not upset the file's order.
func sortByCoverage(candidates []*candidate, coverage map[*candidate]float64) {
	tenths := func(one *candidate) int { return int(10 * coverage[one]) }
	slices.SortStableFunc(candidates, func(a, b *candidate) int { return tenths(b) - tenths(a) })
}

// slowestUnlabelled is the rate (a minute) under which an unlabelled wave is more likely breathing than a pulse.
const slowestUnlabelled = 35

// beatsLikeAHeart judges the trial of an unlabelled channel.
func beatsLikeAHeart(trial wave.Result, kind wave.Kind, unit string) bool {
	const leastCoverage = 0.5
	if trial.Covered() > leastCoverage && trial.PerMinute() > slowestUnlabelled {
		return kind != wave.Pressure || isArterial(trial, unit)
	}
	return false
}

// isArterial tells a systemic artery's pulses from others by their level.
func isArterial(pulses wave.Result, unit string) bool {
	const (
		lowestSystolic  = 70 // mmHg; the lung's arteries and the veins stay below
		lowestDiastolic = 30 // mmHg; a ventricle's pressure falls below
	)
	var systolic, diastolic []float64
	for _, e := range pulses.Events {
		systolic = append(systolic, e.Systolic*mmHgPerUnit(unit))
		diastolic = append(diastolic, e.Diastolic*mmHgPerUnit(unit))
	}
	return numeric.Median(systolic) > lowestSystolic && numeric.Median(diastolic) > lowestDiastolic
}

func (c *chooser) errNoHeart() error {
	onlyBreathing := every(c.sampledChannels(), func(i int) bool {
		kind, _, _ := kindOfLabel(c.Channels[i].Label)
		return kind == wave.Breathing || c.isTaken(i)
	})
	example := option.Channel.With("ecg=1")
	switch {
	case onlyBreathing:
		return errors.New("it holds no signal of the heart; " +
			"breathing is read only beside an ECG, a pressure or a pulse wave")
	case c.flat != nil:
		return fmt.Errorf("it holds no signal of the heart: channel(s) %s are flat, or hold a status or a rate; "+
			"if another is a wave, name it, as in %s", c.names(c.flat), example)
	}
	return fmt.Errorf("none of its signals (%s) is labelled or shaped as an ECG, a pressure or a pulse wave; "+
		"name one, as in %s", c.namesExcept(), example)
}

// rankedChoices returns the best channel of each kind. After that come the ways to do
// without the one that times the beats: its spares, and then the next kind of wave.
func (c *chooser) rankedChoices() []channelChoice {
	const mostTried = 3 // of each kind; each costs a reading of the whole file
	var choice channelChoice
	for kind, candidates := range c.found {
		if candidates != nil {
			choice[kind] = candidates[0]
		}
	}
	var choices []channelChoice
	for _, kind := range heartKinds {
		candidates := c.found[kind]
		if len(candidates) > mostTried {
			spares := candidates[1:]
			coverage := map[*candidate]float64{}
			for _, one := range spares {
				coverage[one] = one.content.Trial(kind).Covered()
			}
			sortByCoverage(spares, coverage)
		}
		for _, one := range firstN(candidates, mostTried) {
			choice[kind] = one
			choices = append(choices, choice)
			if one.asked {
				return choices
			}
		}
		choice[kind] = nil
	}
	return choices
}

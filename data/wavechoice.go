package data

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/numeric"
	"github.com/hrvpipeline/hrv-pipeline/internal/suggest"
	"github.com/hrvpipeline/hrv-pipeline/internal/wave"
)

// Channels are chosen by what they hold. A label says which to look at first, and
// what kind of wave a lively one is, unless its shape plainly says otherwise. What
// --channel names is used as it says, or the recording is refused.

// channelUses are the words of --channel for each wave.Kind.
var channelUses = [...]string{wave.ECG: "ecg", wave.Pressure: "pressure", wave.Pulse: "pulse", wave.Breathing: "breath"}

// channelName is the label or number in a term of --channel.
func channelName(term string) string { return term[strings.IndexByte(term, '=')+1:] }

// candidate is a channel with what is known of it.
type candidate struct {
	channel int
	kind    wave.Kind
	content wave.Content
	asked   bool // --channel names it
	useSaid bool // and says which kind it is
	guessed bool // no label says that it is a wave of the heart
}

// channelChoice holds the channel of each wave.Kind, or nil. The first times the beats.
type channelChoice [len(channelUses)]*candidate

func (c channelChoice) beats() *candidate {
	return cmp.Or(c[wave.ECG], c[wave.Pressure], c[wave.Pulse])
}

func (c channelChoice) channels() (channels []int) {
	for _, one := range c {
		if one != nil {
			channels = append(channels, one.channel)
		}
	}
	return channels
}

// chooser gathers the channels of each kind, the best first.
type chooser struct {
	*waveFile
	found   [len(channelUses)][]*candidate
	settled [len(channelUses)]bool // by --channel
	taken   []int
	still   []int // the labelled channels that hold no wave
	seconds float64
}

// Surveys give up on a channel that is still for so long, unless no other is lively.
const surveySeconds = 600

// mostSurveyed limits the channels of each kind that are looked at. A 12-lead ECG has fewer.
const mostSurveyed = 16

// choices returns the ways to read the file, the likeliest first.
func (f *waveFile) choices(ctx context.Context, asked []string) ([]channelChoice, error) {
	c := chooser{waveFile: f, seconds: surveySeconds}
	if err := c.obey(ctx, asked); err != nil {
		return nil, err
	}
	err := c.addLabelled(ctx)
	if err == nil && !c.hasHeart() && c.still != nil {
		c.seconds, c.still = MaxDays*86400, nil
		err = c.addLabelled(ctx)
	}
	if err == nil {
		err = c.addUnlabelled(ctx)
	}
	if err != nil {
		return nil, err
	}
	if !c.hasHeart() {
		return nil, c.noHeart()
	}
	if c.still != nil {
		f.Notes = append(f.Notes, "passed over as flat, or as a status or a rate: "+f.names(c.still))
	}
	return c.inOrder(), nil
}

func (c *chooser) hasHeart() bool {
	return len(c.found[wave.ECG])+len(c.found[wave.Pressure])+len(c.found[wave.Pulse]) > 0
}

func (c *chooser) add(one *candidate) {
	c.found[one.kind], c.taken = append(c.found[one.kind], one), append(c.taken, one.channel)
}

// obey takes the channels that --channel names.
func (c *chooser) obey(ctx context.Context, asked []string) error {
	for _, term := range asked {
		use, _, useSaid := strings.Cut(term, "=")
		kind := wave.Kind(slices.Index(channelUses[:], strings.ToLower(use)))
		if useSaid && kind < 0 {
			return fmt.Errorf("--channel %q: the use %q is unknown; %s", term, use, suggest.Hint(use, channelUses[:]))
		}
		if useSaid && channelName(term) == noColumn {
			c.settled[kind] = true
			continue
		}
		i, err := c.find(channelName(term))
		if err != nil {
			return err
		} else if slices.Contains(c.taken, i) {
			return fmt.Errorf("--channel gives channel %s two uses", c.name(i))
		}
		one, err := c.survey(ctx, i)
		if err != nil {
			return err
		}
		one.asked = true
		one.useSaid = useSaid
		one.guessed = one.guessed && !useSaid
		if useSaid {
			one.kind = kind
		}
		if c.found[one.kind] != nil {
			return fmt.Errorf("--channel names two channels of %s; name one", one.kind)
		}
		c.add(one)
		c.settled[one.kind] = true
		// A pulse wave has no use but to give the beats, and any heart's wave that is named alone is meant to.
		if one.kind == wave.Pulse || !useSaid && len(asked) == 1 && one.kind != wave.Breathing {
			for better := range one.kind {
				c.settled[better] = true
			}
		}
	}
	return nil
}

// survey looks at a channel's first lively samples, and gives it the kind that they and its label show.
func (c *chooser) survey(ctx context.Context, i int) (*candidate, error) {
	channel := c.Channels[i]
	s := wave.NewSurvey(cmp.Or(c.givenRate, channel.Rate))
	seen := 0.0
	enough := errors.New("enough")
	_, err := c.Read(ctx, []int{i}, func(_ int, _ float64, samples []float64) error {
		seen += float64(len(samples)) / channel.Rate
		if !s.Add(samples) || seen > c.seconds {
			return enough
		}
		return nil
	})
	if err != nil && !errors.Is(err, enough) {
		return nil, err
	}
	kind, sure, labelled := kindOfLabel(channel.Label)
	one := &candidate{channel: i, kind: kind, content: s.Content(), guessed: !labelled}
	// "Pulse" and "cardiac" name any wave of the heart.
	isOpen := !labelled || kind == wave.Pulse && !sure
	switch {
	case isOpen && isPressureUnit(channel.Unit):
		one.kind = wave.Pressure
	case isOpen && one.content.LooksLikeECG(), labelled && kind == wave.Pulse && one.content.Contradicts(kind):
		one.kind = wave.ECG
	case isOpen, one.content.Lively && kind == wave.ECG && one.content.Contradicts(kind) && one.content.Trial(wave.Pulse).Covered() > 0.8:
		one.kind = wave.Pulse
	}
	return one, nil
}

func isPressureUnit(unit string) bool {
	unit = strings.ToLower(strings.ReplaceAll(unit, " ", ""))
	return unit == "mmhg" || unit == "kpa"
}

// addLabelled surveys the channels whose labels name a wave. Of breathing it takes the first that is lively.
func (c *chooser) addLabelled(ctx context.Context) error {
	labelled := slices.DeleteFunc(c.signals(), func(i int) bool { return rankOfLabel(c.Channels[i].Label) < 0 })
	slices.SortStableFunc(labelled, func(i, j int) int { return rankOfLabel(c.Channels[i].Label) - rankOfLabel(c.Channels[j].Label) })
	var surveyed [len(channelUses)]int
	var fault error
	for _, i := range labelled {
		kind, _, _ := kindOfLabel(c.Channels[i].Label)
		isNeeded := !c.settled[kind] && surveyed[kind] < mostSurveyed && (kind != wave.Breathing || c.found[kind] == nil)
		if !isNeeded || slices.Contains(c.taken, i) {
			continue
		}
		surveyed[kind]++
		switch one, err := c.survey(ctx, i); {
		case err != nil && (c.found[kind] == nil && kind != wave.Pulse || !c.hasHeart()):
			fault = cmp.Or(fault, err)
		case err != nil: // it was only a spare
		case !one.content.Lively:
			c.still = append(c.still, i)
		case !c.settled[one.kind]:
			c.add(one)
		}
	}
	return cmp.Or(ctx.Err(), fault)
}

// addUnlabelled looks among the other channels for an arterial pressure and, if
// no label gave a wave of the heart, for any. Each must yield beats at a heart's rate.
func (c *chooser) addUnlabelled(ctx context.Context) error {
	needsHeart := !c.hasHeart()
	signals := c.signals()
	covered := map[*candidate]float64{}
	surveyed := 0
	for _, i := range signals {
		label := c.Channels[i].Label
		mayBePressure := isPressureUnit(c.Channels[i].Unit) && c.found[wave.Pressure] == nil
		if rankOfLabel(label) >= 0 || isOtherLabel(label) || slices.Contains(c.taken, i) || !needsHeart && !mayBePressure || surveyed == 4*mostSurveyed {
			continue
		}
		surveyed++
		one, err := c.survey(ctx, i)
		if err != nil && len(signals) == 1 {
			return err
		} else if err != nil || c.settled[one.kind] {
			continue
		}
		trial := one.content.Trial(one.kind)
		// A file's only channel gets its chance in full, for its first minutes may be poor.
		isOnly := len(signals) == 1 && one.kind != wave.Pressure
		isHeart := trial.Covered() > 0.5 && trial.PerMinute() > slowestGuessed && (one.kind != wave.Pressure || isArterial(trial, c.Channels[i].Unit))
		if isOnly || isHeart {
			c.add(one)
			covered[one] = trial.Covered()
		}
	}
	for _, all := range c.found {
		slices.SortStableFunc(all, func(a, b *candidate) int { return int(10*covered[b]) - int(10*covered[a]) })
	}
	return ctx.Err()
}

// slowestGuessed is the rate (a minute) under which an unlabelled wave is more likely breathing than a pulse.
const slowestGuessed = 35

// isArterial tells a systemic artery's pulses from those of the lung, a vein or a ventricle, by their level in mmHg.
func isArterial(pulses wave.Result, unit string) bool {
	var highs, lows []float64
	for _, e := range pulses.Events {
		highs, lows = append(highs, e.Systolic*toMMHg(unit)), append(lows, e.Diastolic*toMMHg(unit))
	}
	return numeric.Median(highs) > 70 && numeric.Median(lows) > 30
}

func (c *chooser) noHeart() error {
	switch others := slices.DeleteFunc(c.signals(), func(i int) bool {
		kind, _, labelled := kindOfLabel(c.Channels[i].Label)
		return labelled && kind == wave.Breathing || slices.Contains(c.taken, i)
	}); {
	case len(others) == 0:
		return errors.New("it holds no signal of the heart; breathing is read only beside an ECG, a pressure or a pulse wave")
	case c.still != nil:
		return fmt.Errorf("it holds no signal of the heart: channel(s) %s are flat, or hold a status or a rate; if another is a wave, name it, as in --channel ecg=1", c.names(c.still))
	}
	return fmt.Errorf("none of its signals (%s) is labelled or shaped as an ECG, a pressure or a pulse wave; name one, as in --channel ecg=1", c.list())
}

// inOrder returns the first channel of each kind, and then the ways to do without the one that times the beats.
func (c *chooser) inOrder() (choices []channelChoice) {
	const spares = 2 // of each kind; each costs a reading of the whole file
	var first channelChoice
	for kind, all := range c.found {
		if all != nil {
			first[kind] = all[0]
		}
	}
	for kind := wave.ECG; kind < wave.Breathing && first.beats() != nil; kind++ {
		all := c.found[kind]
		if len(all) > 1+spares {
			covered := map[*candidate]float64{}
			for _, one := range all[1:] {
				covered[one] = one.content.Trial(kind).Covered()
			}
			slices.SortStableFunc(all[1:], func(a, b *candidate) int { return int(10*covered[b]) - int(10*covered[a]) })
		}
		for _, one := range all[:min(len(all), 1+spares)] {
			first[kind] = one
			choices = append(choices, first)
			if one.asked {
				return choices
			}
		}
		first[kind] = nil
	}
	return choices
}

// labelWarning says that a channel is used as another kind than its label's, or as a pulse wave on no word at all.
func (f *waveFile) labelWarning(one *candidate) []hrv.Warning {
	remedy := fmt.Sprintf("check it with pipeline beats --out, and give --channel %s=%d if it is right", channelUses[one.kind], one.channel+1)
	switch kind, sure, labelled := kindOfLabel(f.Channels[one.channel].Label); {
	case one.useSaid:
	case labelled && kind != one.kind && (sure || kind != wave.Pulse):
		return warning(channelTopic, remedy, "channel %s is labelled as %s but shaped as %s, and is read by its shape", f.name(one.channel), kind, one.kind)
	case one.guessed && one.kind == wave.Pulse && !one.asked && len(f.signals()) > 1:
		return warning(channelTopic, remedy, "channel %s is taken for a pulse wave by its shape alone, which a movement could have too", f.name(one.channel))
	}
	return nil
}

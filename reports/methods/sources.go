package methods

import (
	"fmt"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/data"
	"github.com/hrvpipeline/hrv-pipeline/internal/words"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
)

// oldWaveFormats are those of sampled signals in the releases that did not record which channel they used.
var oldWaveFormats = []data.Format{data.EDF, data.BIDS, data.OpenSignals, data.Samples, data.WFDBSignal}

// sources says where the beats, pressures and breaths came from.
func (p *Paragraph) sources(inputs []results.Input) {
	var listed, listedPulses, channelUnknown, subtracted int
	var ecg, pulse, pressure, breathing channels
	for _, in := range inputs {
		detected := in.Detection.Beats != (data.Channel{})
		switch {
		case detected && in.Pulse:
			pulse.add(in.Detection.Beats)
		case detected:
			ecg.add(in.Detection.Beats)
		case slices.Contains(oldWaveFormats, data.Format(in.Format)):
			channelUnknown++
		case in.Pulse:
			listedPulses++
		default:
			listed++
		}
		if in.Detection.SpikesSubtracted {
			subtracted++
		}
		pressure.add(in.Detection.Pressure)
		breathing.add(in.Detection.Breathing)
	}

	// say gives a clause that holds for n of the recordings.
	say := func(n int, clause string) {
		switch n {
		case 0:
		case len(inputs):
			p.Say("%s.", words.Capital(clause))
		default:
			p.Say("In %s, %s.", words.Count(n, "recording"), clause)
		}
	}
	sayOf := func(c channels, format string) {
		if len(c.rates) > 0 {
			say(len(c.rates), fmt.Sprintf(format, c))
		}
	}
	say(listed, "the beats were taken as the files list them")
	say(listedPulses, "the intervals are those between optical pulses, as the device lists them, and not between ECG beats")
	sayOf(ecg, "the program detected the R peaks in the ECG (%s), "+
		"by choosing the likeliest sequence of peaks of energy with dynamic programming")
	sayOf(pulse, "the program detected the pulses in a pulse wave (%s) and timed each at its steepest rise, "+
		"so the intervals are pulse intervals and not an ECG's")
	say(subtracted, "evenly spaced spikes, as from a scanner, were subtracted from the signal first")
	say(channelUnknown, `the program detected the beats in a sampled signal, which the table "inputs" names`)
	sayOf(pressure, "each beat's pressures were read from a pressure wave (%s)")
	sayOf(breathing, "the breaths were detected in a breathing signal (%s)")
}

// channels sums up the channels that served one purpose.
type channels struct {
	labels []string  // each different one, quoted
	rates  []float64 // one for each recording, Hz
}

func (c *channels) add(channel data.Channel) {
	if channel == (data.Channel{}) {
		return
	}
	c.rates = append(c.rates, channel.RateHz)
	if channel.Label != "" {
		c.labels = appendNew(c.labels, words.Quoted(channel.Label))
	}
}

// String reads like `channel "II" or "V5", sampled at 250 to 360 Hz`.
func (c channels) String() string {
	const mostLabelsNamed = 4
	rate := "sampled at " + span(c.rates, rateDigits) + " Hz"
	switch {
	case len(c.labels) == 0:
		return rate
	case len(c.labels) > mostLabelsNamed:
		return fmt.Sprintf("channels with %d different labels, %s", len(c.labels), rate)
	}
	return "channel " + words.Or(c.labels) + ", " + rate
}

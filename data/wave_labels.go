package data

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/data/internal/grid"
	"github.com/hrvpipeline/hrv-pipeline/internal/option"
	"github.com/hrvpipeline/hrv-pipeline/internal/wave"
)

// channelLabels recognise the words of a label. Within a kind, the best channels come first.
var channelLabels = []struct {
	kind wave.Kind
	// sure is false for a label that may also head another wave, or one value for each beat.
	sure  bool
	words *regexp.Regexp
}{
	// Lead II, then any ECG, then the names of other leads.
	{wave.ECG, true, regexp.MustCompile(`^((e[ck]g|lead) ?)*(ml ?)?ii( [mu]v)?$`)},
	{wave.ECG, true, regexp.MustCompile(`\b(e[ck]g|electrocardio)`)},
	{wave.ECG, false, regexp.MustCompile(
		`^(lead ?)?((ml)?i{1,3}|a ?v ?[rlf]|(m?v|mcl|cm|cc)[1-6]?|d[1-3])( [mu]v)?$|^lead`)},
	// An arterial line, then finger cuffs and plain words.
	{wave.Pressure, true, regexp.MustCompile(`\b(abp|art)\d?\b`)},
	{wave.Pressure, false, regexp.MustCompile(
		`^((re|fi) ?)?b?[ab]p\d?$|^pressure$|\b(arterial|blood pressure|finger pressure|finapres|cnap)\b`)},
	{wave.Pulse, true, regexp.MustCompile(`\b(ppg|pleth|bvp|photopleth)`)},
	{wave.Pulse, false, regexp.MustCompile(`^(cardiac|puls|pulse|pulse wave)$`)},
	// A belt, then any breathing.
	{wave.Breathing, true, regexp.MustCompile(`\b(thor|chest|abd)`)},
	{wave.Breathing, true, regexp.MustCompile(`\b(resp|rsp|breath|pzt|rip\b|lung vol)`)},
}

// derivedLabel matches what was computed from a wave. It matches airflow too, whose phase is not a belt's.
var derivedLabel = regexp.MustCompile(`\b(rate|hr|rr|rri|ibi|intervals?|r?peaks?|onsets?|phase|quality|status|off` +
	`|time|timestamp|mean|sys|systolic|dias?|diastolic|amplitude|flow|nasal|response|acc|temp)\b`)

// otherLabel matches the signals that are not the heart's or the breath's.
var otherLabel = regexp.MustCompile(`\b(eeg|emg|eog|meg|eda|gsr|scl|scr|acc\w*|gyr\w*|mag|magnet\w*|ambient` +
	`|sp ?o2|sa ?o2|(et ?)?co2|o2|trig\w*|marker|events?|battery|audio|video|eye\w*|pupil|gaze` +
	`|cvp|pap|icp|lvp|nibp|force|therm\w*)\d*\b`)

// joinVolts mends "mV" and "µV", which the parser of headings splits at their capital.
var joinVolts = strings.NewReplacer("m v", "mv", "u v", "uv", "μ v", "uv", "μv", "uv")

// labelWords is a label in lower case, with spaces between its words.
func labelWords(label string) string {
	return joinVolts.Replace(strings.Join(grid.ParseName(label).Words, " "))
}

// rankOfLabel is the index of the first of channelLabels that fits, or -1.
func rankOfLabel(label string) int {
	unit := grid.ParseName(label).Unit
	words := labelWords(label)
	isTimeOrRate := unit != "" && !isPressureUnit(unit)
	if isTimeOrRate || derivedLabel.MatchString(words) {
		return -1
	}
	for i, l := range channelLabels {
		if l.words.MatchString(words) {
			return i
		}
	}
	return -1
}

// kindOfLabel says which kind of wave a label names, if any, and whether it is sure.
func kindOfLabel(label string) (kind wave.Kind, sure, ok bool) {
	i := rankOfLabel(label)
	if i < 0 {
		return 0, false, false
	}
	return channelLabels[i].kind, channelLabels[i].sure, true
}

// namesWave reports whether a label names a wave of the heart or the breath.
func namesWave(label string) bool { return rankOfLabel(label) >= 0 }

// namesHeartWave reports whether a label names an ECG, a pressure or a pulse wave.
func namesHeartWave(label string) bool {
	kind, _, ok := kindOfLabel(label)
	return ok && kind != wave.Breathing
}

// isOtherLabel reports whether a label names something that is known to be no wave of the heart or the breath.
func isOtherLabel(label string) bool {
	if namesWave(label) {
		return false
	}
	words := labelWords(label)
	return derivedLabel.MatchString(words) || otherLabel.MatchString(words) || grid.ParseName(label).Unit == unitBPM
}

// findChannel returns the channel that the user typed: by its label, its number from 1, or a word of its label.
func (f *waveFile) findChannel(typed string) (int, error) {
	number, _ := strconv.Atoi(typed)
	byLabel := func(i int) bool { return strings.EqualFold(f.Channels[i].Label, typed) }
	byNumber := func(i int) bool { return i+1 == number }
	byWord := func(i int) bool {
		name := grid.ParseName(f.Channels[i].Label)
		return name.Is(typed) || hasWord(name, strings.ToLower(typed))
	}
	for _, matches := range []func(int) bool{byLabel, byNumber, byWord} {
		found := filtered(f.sampledChannels(), matches)
		if len(found) == 1 {
			return found[0], nil
		}
		if len(found) > 1 {
			return 0, fmt.Errorf("%s fits channels %d and %d; give the number instead",
				option.Channel.Withf("%q", typed), found[0]+1, found[1]+1)
		}
	}
	return 0, fmt.Errorf("%s: there is no channel %q among %s", option.Channel, typed, f.namesExcept())
}

// sampledChannels lists the channels that hold samples, as a table's clock does not.
func (f *waveFile) sampledChannels() []int {
	var channels []int
	for i, c := range f.Channels {
		if c.Rate > 0 {
			channels = append(channels, i)
		}
	}
	return channels
}

// name gives a channel's number and label, for a message.
func (f *waveFile) name(i int) string {
	if f.Channels[i].Label == "" {
		return strconv.Itoa(i + 1)
	}
	return fmt.Sprintf("%d %q", i+1, f.Channels[i].Label)
}

func (f *waveFile) names(channels []int) string {
	const most = 24
	var names []string
	for _, i := range firstN(channels, most) {
		names = append(names, f.name(i))
	}
	if len(channels) > most {
		names = append(names, "...")
	}
	return strings.Join(names, ", ")
}

// namesExcept names all the sampled channels but those given.
func (f *waveFile) namesExcept(except ...int) string {
	return f.names(filtered(f.sampledChannels(), func(i int) bool { return !slices.Contains(except, i) }))
}

package data

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/data/internal/grid"
	"github.com/hrvpipeline/hrv-pipeline/data/internal/signal"
	"github.com/hrvpipeline/hrv-pipeline/internal/wave"
)

// channelLabels recognise a label's words, the best channels of a kind first.
// A label that is not sure may also head a value for each beat, or another wave.
var channelLabels = []struct {
	kind  wave.Kind
	sure  bool
	words *regexp.Regexp
}{
	{wave.ECG, true, regexp.MustCompile(`^((e[ck]g|lead) ?)*(ml ?)?ii( [mu]v)?$`)},
	{wave.ECG, true, regexp.MustCompile(`\b(e[ck]g|electrocardio)`)},
	{wave.ECG, false, regexp.MustCompile(`^(lead ?)?((ml)?i{1,3}|a ?v ?[rlf]|(m?v|mcl|cm|cc)[1-6]?|d[1-3])( [mu]v)?$|^lead`)},
	{wave.Pressure, true, regexp.MustCompile(`\b(abp|art)\d?\b`)},
	{wave.Pressure, false, regexp.MustCompile(`^((re|fi) ?)?b?[ab]p\d?$|^pressure$|\b(arterial|blood pressure|finger pressure|finapres|cnap)\b`)},
	{wave.Pulse, true, regexp.MustCompile(`\b(ppg|pleth|bvp|photopleth)`)},
	{wave.Pulse, false, regexp.MustCompile(`^(cardiac|puls|pulse|pulse wave)$`)},
	{wave.Breathing, true, regexp.MustCompile(`\b(thor|chest|abd)`)},
	{wave.Breathing, true, regexp.MustCompile(`\b(resp|rsp|breath|pzt|rip\b|lung vol)`)},
}

// derivedLabel marks what was computed from a wave, and flow, whose phase is not a belt's.
var derivedLabel = regexp.MustCompile(`\b(rate|hr|rr|rri|ibi|intervals?|r?peaks?|onsets?|phase|quality|status|off|time|timestamp|mean|sys|systolic|dias?|diastolic|amplitude|flow|nasal|response|acc|temp)\b`)

// otherLabel marks the signals that are not the heart's or the breath's.
var otherLabel = regexp.MustCompile(`\b(eeg|emg|eog|meg|eda|gsr|scl|scr|acc\w*|gyr\w*|mag|magnet\w*|ambient|sp ?o2|sa ?o2|(et ?)?co2|o2|trig\w*|marker|events?|battery|audio|video|eye\w*|pupil|gaze|cvp|pap|icp|lvp|nibp|force|therm\w*)\d*\b`)

func labelWords(label string) string {
	return strings.NewReplacer("m v", "mv", "u v", "uv", "μ v", "uv", "μv", "uv").Replace(strings.Join(grid.ParseName(label).Words, " "))
}

// isOtherLabel reports whether a label names something that is no wave of the heart or the breath.
func isOtherLabel(label string) bool {
	words := labelWords(label)
	return rankOfLabel(label) < 0 && (derivedLabel.MatchString(words) || otherLabel.MatchString(words) || grid.ParseName(label).Unit == "bpm")
}

// rankOfLabel is the index of the first of channelLabels that fits, or -1.
func rankOfLabel(label string) int {
	name := grid.ParseName(label)
	words := labelWords(label)
	if derivedLabel.MatchString(words) || name.Unit != "" && name.Unit != "mmhg" && name.Unit != "kpa" {
		return -1
	}
	for i, l := range channelLabels {
		if l.words.MatchString(words) {
			return i
		}
	}
	return -1
}

func kindOfLabel(label string) (kind wave.Kind, sure, ok bool) {
	if i := rankOfLabel(label); i >= 0 {
		return channelLabels[i].kind, channelLabels[i].sure, true
	}
	return 0, false, false
}

// find returns the channel with a label, a number (from 1), or a word in its label.
func (f *waveFile) find(typed string) (int, error) {
	number, _ := strconv.Atoi(typed)
	for _, matches := range []func(int, signal.Channel) bool{
		func(_ int, c signal.Channel) bool { return strings.EqualFold(c.Label, typed) },
		func(i int, _ signal.Channel) bool { return i+1 == number },
		func(_ int, c signal.Channel) bool {
			name := grid.ParseName(c.Label)
			return name.Is(typed) || slices.Contains(name.Words, strings.ToLower(typed))
		},
	} {
		var found []int
		for i, c := range f.Channels {
			if c.Rate > 0 && matches(i, c) {
				found = append(found, i)
			}
		}
		if len(found) > 1 {
			return 0, fmt.Errorf("--channel %q fits channels %d and %d; give the number instead", typed, found[0]+1, found[1]+1)
		} else if len(found) == 1 {
			return found[0], nil
		}
	}
	return 0, fmt.Errorf("--channel: there is no channel %q among %s", typed, f.list())
}

func (f *waveFile) name(i int) string {
	if f.Channels[i].Label == "" {
		return strconv.Itoa(i + 1)
	}
	return fmt.Sprintf("%d %q", i+1, f.Channels[i].Label)
}

// signals lists the channels that hold samples.
func (f *waveFile) signals() (channels []int) {
	for i, c := range f.Channels {
		if c.Rate > 0 {
			channels = append(channels, i)
		}
	}
	return channels
}

// list names the signals other than those given.
func (f *waveFile) list(except ...int) string {
	return f.names(slices.DeleteFunc(f.signals(), func(i int) bool { return slices.Contains(except, i) }))
}

func (f *waveFile) names(channels []int) string {
	const most = 24
	var names []string
	for _, i := range channels[:min(len(channels), most)] {
		names = append(names, f.name(i))
	}
	if len(channels) > most {
		names = append(names, "...")
	}
	return strings.Join(names, ", ")
}

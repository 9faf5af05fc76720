package data

import (
	"context"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/data/internal/grid"
	"github.com/hrvpipeline/hrv-pipeline/data/internal/signal"
	"github.com/hrvpipeline/hrv-pipeline/internal/suggest"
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

// rankOfLabel is the index of the first of channelLabels that fits, or -1.
func rankOfLabel(label string) int {
	name := grid.ParseName(label)
	words := strings.NewReplacer("m v", "mv", "u v", "uv", "μ v", "uv", "μv", "uv").Replace(strings.Join(name.Words, " "))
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

// channelUses are the words of --channel for each wave.Kind.
var channelUses = [...]string{wave.ECG: "ecg", wave.Pressure: "pressure", wave.Pulse: "pulse", wave.Breathing: "breath"}

// channelChoice holds the channel of each wave.Kind, or -1.
type channelChoice [len(channelUses)]int

// choose picks a channel of each kind: the one asked for, else the best by its label.
func (f *waveFile) choose(ctx context.Context, asked []string) (choice channelChoice, err error) {
	choice = channelChoice{-1, -1, -1, -1}
	var settled [len(choice)]bool
	for _, term := range asked {
		use, name, hasUse := strings.Cut(term, "=")
		kind := wave.Kind(slices.Index(channelUses[:], strings.ToLower(use)))
		if !hasUse {
			name = term
		} else if kind < 0 {
			return choice, fmt.Errorf("--channel %q: the use %q is unknown; %s", term, use, suggest.Hint(use, channelUses[:]))
		}
		i := -1
		if !hasUse || name != noColumn {
			if i, err = f.find(name); err != nil {
				return choice, err
			}
		}
		if !hasUse {
			if kind, err = f.kindOf(ctx, i); err != nil {
				return choice, err
			}
			// A heart's wave that is named alone is the one to take beats from.
			for better := range kind {
				settled[better] = settled[better] || len(asked) == 1 && kind != wave.Breathing
			}
		}
		if choice[kind] >= 0 {
			return choice, fmt.Errorf("--channel names two channels of %s; name one", kind)
		}
		choice[kind], settled[kind] = i, true
	}
	var signals []int
	for i, c := range f.Channels {
		if c.Rate > 0 {
			signals = append(signals, i)
		}
	}
	slices.SortStableFunc(signals, func(i, j int) int { return rankOfLabel(f.Channels[i].Label) - rankOfLabel(f.Channels[j].Label) })
	for _, i := range signals {
		if slices.Contains(choice[:], i) || len(signals) > 1 && rankOfLabel(f.Channels[i].Label) < 0 {
			continue
		}
		kind, err := f.kindOf(ctx, i)
		if err != nil {
			return choice, err
		}
		if !settled[kind] {
			choice[kind], settled[kind] = i, true
		}
	}
	if choice[wave.ECG] >= 0 || choice[wave.Pressure] >= 0 && !slices.ContainsFunc(asked, func(term string) bool { return strings.HasPrefix(term, "pulse=") }) {
		choice[wave.Pulse] = -1
	}
	if slices.Max(choice[:wave.Breathing]) < 0 && f.list(choice[wave.Breathing]) == "" {
		return choice, errors.New("it holds no signal of the heart; breathing is read only beside an ECG, a pressure or a pulse wave")
	} else if slices.Max(choice[:wave.Breathing]) < 0 {
		return choice, fmt.Errorf("none of its channels (%s) is labelled as an ECG, a pressure or a pulse wave; name one, as in --channel ecg=1", f.list())
	}
	return choice, nil
}

// kindOf goes by a channel's label or, where that leaves it open, by its first samples.
func (f *waveFile) kindOf(ctx context.Context, i int) (wave.Kind, error) {
	c := f.Channels[i]
	if kind, sure, ok := kindOfLabel(c.Label); sure || ok && kind != wave.Pulse {
		return kind, nil
	}
	var first []float64
	enough := errors.New("enough")
	_, err := f.Read(ctx, []int{i}, func(_ int, _ float64, samples []float64) error {
		if first = append(first, samples...); float64(len(first)) > min(60*c.Rate, 1e6) {
			return enough
		}
		return nil
	})
	switch {
	case err != nil && !errors.Is(err, enough):
		return 0, err
	case strings.EqualFold(c.Unit, "mmhg"):
		return wave.Pressure, nil
	case wave.IsECG(first, c.Rate):
		return wave.ECG, nil
	}
	return wave.Pulse, nil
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

// list names the channels other than those given.
func (f *waveFile) list(except ...int) string {
	const most = 24
	var names []string
	for i, c := range f.Channels {
		if c.Rate > 0 && !slices.Contains(except, i) {
			names = append(names, f.name(i))
		}
	}
	if len(names) > most {
		names = append(names[:most], "...")
	}
	return strings.Join(names, ", ")
}

package review

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/data"
	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/wave"
	"github.com/hrvpipeline/hrv-pipeline/reports/stats"
	"github.com/hrvpipeline/hrv-pipeline/reports/table"
)

// payload is what the script is given. Times are seconds on the file's clock.
type payload struct {
	FileName string  `json:"fileName"`
	From     float64 `json:"from"` // beats may be added from here
	To       float64 `json:"to"`
	Typical  float64 `json:"typical"` // median interval, s
	Cleans   bool    `json:"cleans"`

	// Each beat as read has a time, one of the few kinds, and perhaps the pressure of the interval that it ends.
	Times    []float64  `json:"times"`
	KindOf   []int      `json:"kindOf"`
	Kinds    []beatKind `json:"kinds"`
	Systolic []float64  `json:"systolic,omitempty"` // mmHg, or zero

	Edits    []edit     `json:"edits"`
	Rejudged []rejudged `json:"rejudged"`
	Traces   []trace    `json:"traces"`
}

// beatKind is what is wrong with a beat, or with the interval that it ends, in words.
type beatKind struct {
	Mark     string `json:"mark,omitempty"`     // the beat is abnormal
	Symbol   string `json:"symbol,omitempty"`   // drawn for Mark
	Odd      bool   `json:"odd,omitempty"`      // its shape is unusual
	Gap      string `json:"gap,omitempty"`      // there is no interval
	Doubt    string `json:"doubt,omitempty"`    // the file flags the interval, but neither of its beats
	Cleaning string `json:"cleaning,omitempty"` // the interval's timing is wrong
}

type edit struct {
	Action data.Action `json:"action"`
	T      float64     `json:"t"`
	End    *float64    `json:"end,omitempty"`
	Reason string      `json:"reason"`
}

// rejudged is an interval that the edits have made, or whose timing cleaning judges otherwise after them.
type rejudged struct {
	From     float64 `json:"from"`
	To       float64 `json:"to"`
	Cleaning string  `json:"cleaning"`
}

func (p Page) payload(ctx context.Context, fileName string) (payload, error) {
	traces, err := p.traces(ctx)
	if err != nil {
		return payload{}, err
	}
	timing := p.byTiming(p.Read)
	out := payload{
		FileName: fileName,
		From:     p.from,
		To:       p.to,
		Typical:  typicalInterval(p.Read.Series),
		Cleans:   p.Clean.Mode != hrv.CleanNone,
		Edits:    p.edits(),
		Rejudged: p.rejudged(timing),
		Traces:   traces,
	}
	places := map[beatKind]int{}
	for i, beat := range p.beats {
		kind := p.kindOf(i, timing)
		place, known := places[kind]
		if !known {
			place = len(out.Kinds)
			places[kind] = place
			out.Kinds = append(out.Kinds, kind)
		}
		out.Times = append(out.Times, toMicrosecond(beat.T))
		out.KindOf = append(out.KindOf, place)
	}
	drawsPressure := p.Waves != nil && p.Waves.Index(wave.Pressure) >= 0
	if !drawsPressure {
		out.Systolic = p.systolic()
	}
	return out, nil
}

func (p Page) edits() []edit {
	list := []edit{} // the script needs a list, and not null
	for _, e := range p.Edited.Edits.List {
		shown := edit{Action: e.Action, T: e.T, Reason: table.UnguardCSV(e.Reason)}
		if e.Action == data.ExcludeStretch {
			shown.End = &e.End
		}
		list = append(list, shown)
	}
	return list
}

func toMicrosecond(t float64) float64 { return math.Round(t*1e6) / 1e6 }

// typicalInterval is the median interval, in seconds.
func typicalInterval(s hrv.Series) float64 { return stats.Median(s.RR) / 1000 }

// marks name the flags that a file or the detector gives to a beat.
var marks = map[hrv.Flag]struct{ word, symbol string }{
	hrv.Labelled: {"labelled", "L"},
	hrv.Ectopic:  {"ventricular", "V"},
}

// kindOf describes the i-th beat of the page, and the interval that it ends.
func (p Page) kindOf(i int, timing []hrv.Flag) beatKind {
	beat, s := p.beats[i], p.Read.Series
	mark := marks[beat.Flag]
	kind := beatKind{Mark: mark.word, Symbol: mark.symbol, Odd: p.isOdd(beat)}
	if i == 0 {
		return kind // it ends no interval of the stretch
	}
	before := p.beats[i-1]
	if math.IsNaN(s.RR[beat.Row]) {
		kind.Gap = p.gapReason(before.T, beat.T)
		return kind
	}
	betweenNormalBeats := beat.Flag == hrv.Valid && before.Flag == hrv.Valid
	if betweenNormalBeats && !s.IsValid(beat.Row) {
		kind.Doubt = s.Flags[beat.Row].String()
	}
	kind.Cleaning = flagWords(timing[beat.Row])
	return kind
}

func flagWords(flag hrv.Flag) string {
	if flag == hrv.Valid {
		return ""
	}
	return flag.String()
}

// oddLikeness is the correlation with the usual beat under which a beat is worth a look.
// It only draws the eye, and changes no measure.
const oddLikeness = 0.5

func (p Page) isOdd(beat data.Beat) bool {
	const slack = 1e-4 // s, by which a beat's time may differ from its event's
	signals := p.Read.Signals()
	if signals == nil {
		return false
	}
	event, ok := signals.Traces[0].Only(beat.T-slack, beat.T+slack)
	return ok && event.Likeness < oddLikeness
}

// gapReason is why the detector found no beats between two times, if it says.
func (p Page) gapReason(from, to float64) string {
	signals := p.Read.Signals()
	if signals == nil {
		return hrv.Missing.String()
	}
	gaps := wave.Between(signals.Traces[0].Gaps, from, to)
	if len(gaps) == 0 {
		return hrv.Missing.String()
	}
	return string(gaps[0].Reason)
}

// systolic has the pressure of the interval that each beat ends, or zero where that is unknown.
func (p Page) systolic() (values []float64) {
	column := p.Read.Series.Systolic
	if column == nil {
		return nil
	}
	for _, beat := range p.beats {
		mmHg := 0.0
		if beat.Row >= 0 && !math.IsNaN(column[beat.Row]) {
			mmHg = toTenth(column[beat.Row])
		}
		values = append(values, mmHg)
	}
	return values
}

// rejudged lists the intervals whose timing is not judged as it was before the edits.
func (p Page) rejudged(asRead []hrv.Flag) []rejudged {
	const slack = 1e-5 // s, within which two times are those of one beat
	list := []rejudged{}
	if len(p.Edited.Edits.List) == 0 {
		return list
	}
	beats := p.beatsOf(p.Edited)
	timing := p.byTiming(p.Edited)
	for i := 1; i < len(beats); i++ {
		from := beats[i-1].T
		to := beats[i].T
		flag := timing[beats[i].Row]
		if flag == hrv.Missing || flag == hrv.EditExcluded {
			continue
		}
		k, _ := slices.BinarySearchFunc(p.beats, to-slack, func(b data.Beat, t float64) int { return cmp.Compare(b.T, t) })
		endWasThere := k > 0 && k < len(p.beats) && p.beats[k].T < to+slack
		wasThere := endWasThere && math.Abs(p.beats[k-1].T-from) < slack
		if !wasThere || asRead[p.beats[k].Row] != flag {
			list = append(list, rejudged{toMicrosecond(from), toMicrosecond(to), flagWords(flag)})
		}
	}
	return list
}

package beatlist

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/wave"
	"github.com/hrvpipeline/hrv-pipeline/reports/beatplot"
	"github.com/hrvpipeline/hrv-pipeline/reports/figure"
	"github.com/hrvpipeline/hrv-pipeline/reports/page"
)

const (
	window       = 10.0 // s of a heart's wave in one plot
	breathWindow = 120.0
	mostWindows  = 10
)

// excerpt is a part of one trace.
type excerpt struct {
	trace    int
	from, to float64
	t, x     []float64
}

// Page draws the intervals and the waves, for which it reads the file again.
func (l List) Page(ctx context.Context, name string) (page.Page, error) {
	doc := page.Page{Title: "Beats of " + name, Synthetic: l.recording.Synthetic}
	cleaned, _ := hrv.Clean(l.recording.Series, hrv.CleanOptions{})
	doc.Add(page.List(l.recording.Notes), page.Figure{Name: "intervals", Figure: figure.One(l.intervals(cleaned)),
		Caption: "Intervals, with those that are flagged here or by the default cleaning as dots."})
	if l.signals == nil {
		doc.Add(page.Text("The beats are the file's own, so no wave is drawn. For a WFDB record with signals, give --detect."))
		return doc, nil
	}
	worst, usual := l.windows(cleaned)
	var groups [][]*excerpt // a figure each
	for _, from := range append(worst, usual) {
		var group []*excerpt
		from = max(min(from, l.signals.Traces[0].To-window), l.signals.Traces[0].From)
		for i, t := range l.signals.Traces {
			if t.Kind != wave.Breathing {
				group = append(group, &excerpt{trace: i, from: from, to: from + window})
			}
		}
		groups = append(groups, group)
	}
	if i := l.signals.Index(wave.Breathing); i >= 0 {
		from := max(l.signals.Traces[i].From, min(usual, l.signals.Traces[i].To-breathWindow))
		groups[len(worst)] = append(groups[len(worst)], &excerpt{trace: i, from: from, to: from + breathWindow})
	}
	if err := l.fill(ctx, slices.Concat(groups...)); err != nil {
		return doc, err
	}
	doc.Add(page.Section("Worst stretches"), page.Text("Ranked by gaps, flagged intervals and unusual shapes, the worst first."))
	for i, group := range groups {
		if i == len(worst) {
			doc.Add(page.Section("A usual stretch"))
		}
		f := figure.Figure{Height: 170}
		for _, e := range group {
			f.Plots = append(f.Plots, e.plot(l.signals.Traces[e.trace], l.origin()))
		}
		doc.Add(page.Figure{Name: fmt.Sprint("stretch-", i+1), Figure: f})
	}
	if gaps := l.gaps(); gaps.Len() > 0 {
		doc.Add(page.Section("Gaps"), page.Table{Data: gaps, MaxRows: 50})
	}
	return doc, nil
}

// origin is taken from the times that are drawn, if the file's clock is a date.
func (l List) origin() float64 {
	if l.recording.OriginS > 1e6 {
		return math.Floor(l.recording.OriginS)
	}
	return 0
}

func timeAxis(origin float64) figure.Axis {
	if origin != 0 {
		return figure.Axis{Label: fmt.Sprintf("time (s after %.0f)", origin)}
	}
	return figure.Axis{Label: "time (s)"}
}

func (l List) intervals(s hrv.Series) figure.Plot {
	shift := l.recording.OriginS - l.origin()
	flagged := figure.Points{Label: "flagged", Color: figure.Vermilion, Size: 3}
	for i, rr := range s.RR {
		if !s.IsValid(i) && !math.IsNaN(rr) {
			flagged.X, flagged.Y = append(flagged.X, s.End[i]+shift), append(flagged.Y, rr)
		}
	}
	flagged.X, flagged.Y = beatplot.Sample(flagged.X), beatplot.Sample(flagged.Y)
	return figure.Plot{X: timeAxis(l.origin()), Y: figure.Axis{Label: "interval (ms)"},
		Marks: []figure.Mark{beatplot.Tachogram(s, -shift, 1, "", figure.Black), flagged}}
}

// windows returns the starts of the most doubtful windows, the worst first, and that of the median one.
func (l List) windows(s hrv.Series) (worst []float64, usual float64) {
	heart := l.signals.Traces[0]
	doubt := map[float64]float64{}
	add := func(t, amount float64) { doubt[heart.From+window*math.Floor((t-heart.From)/window)] += amount }
	for _, e := range heart.Events {
		add(e.T, 1-e.Likeness)
	}
	for i, end := range s.End {
		if !s.IsValid(i) && s.Flags[i] != hrv.Missing {
			add(l.recording.OriginS+end, 1)
		}
	}
	// A gap counts where it starts, so that a long one takes no more than one plot.
	for _, t := range l.signals.Traces {
		for _, g := range t.Gaps {
			if t.Kind != wave.Breathing {
				add(g.From, window+min(g.To-g.From, window))
			}
		}
	}
	starts := slices.SortedFunc(maps.Keys(doubt), func(a, b float64) int { return cmp.Or(cmp.Compare(doubt[b], doubt[a]), cmp.Compare(a, b)) })
	return slices.Clip(starts[:min(mostWindows, len(starts))]), starts[len(starts)/2]
}

func (l List) fill(ctx context.Context, excerpts []*excerpt) error {
	return l.signals.Samples(ctx, func(trace int, start float64, samples []float64) {
		rate := l.signals.Traces[trace].Rate
		for _, e := range excerpts {
			if e.trace != trace {
				continue
			}
			for i := max(0, math.Ceil((e.from-start)*rate)); i < min(float64(len(samples)), (e.to-start)*rate); i++ {
				if n := len(e.t); n > 0 && start+i/rate-e.t[n-1] > 1.5/rate {
					e.t, e.x = append(e.t, e.t[n-1]), append(e.x, math.NaN()) // no line across lost samples
				}
				e.t, e.x = append(e.t, start+i/rate), append(e.x, samples[int(i)])
			}
		}
	})
}

func (e *excerpt) plot(trace wave.Trace, origin float64) figure.Plot {
	p := figure.Plot{X: timeAxis(origin), Y: figure.Axis{Label: trace.Kind.String()}}
	if p.X.Min, p.X.Max = e.from-origin, e.to-origin; trace.Unit != "" {
		p.Y.Label += " (" + trace.Unit + ")"
	}
	for _, g := range wave.Between(trace.Gaps, e.from, e.to) {
		p.Marks = append(p.Marks, figure.Span{Label: "gap: " + string(g.Reason), From: max(g.From, e.from) - origin, To: min(g.To, e.to) - origin})
	}
	marks := [...]figure.Points{{Label: "beat", Color: figure.Blue, Size: 6}, {Label: "ventricular", Color: figure.Vermilion, Size: 7}}
	if trace.Kind == wave.Breathing {
		marks[0].Label, marks[0].Color = "inhalation starts", figure.Green
	}
	for _, event := range trace.Events[trace.After(e.from):trace.After(e.to)] {
		m := &marks[0]
		if event.Ventricular {
			m = &marks[1]
		}
		if i, _ := slices.BinarySearch(e.t, event.T-0.5/trace.Rate); i < len(e.x) {
			m.X, m.Y = append(m.X, event.T-origin), append(m.Y, e.x[i])
		}
	}
	line := figure.Line{Y: e.x, Color: figure.Black, Width: 0.8}
	for _, t := range e.t {
		line.X = append(line.X, t-origin)
	}
	p.Marks = append(p.Marks, line)
	for _, m := range marks {
		if m.X != nil {
			p.Marks = append(p.Marks, m)
		}
	}
	return p
}

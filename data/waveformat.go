package data

import (
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/data/internal/charset"
	"github.com/hrvpipeline/hrv-pipeline/data/internal/grid"
	"github.com/hrvpipeline/hrv-pipeline/data/internal/signal"
	"github.com/hrvpipeline/hrv-pipeline/internal/wave"
)

var (
	edfHeader  = regexp.MustCompile(`^0 {7}(?s:.){160}[\d ]\d.[\d ]\d.(\d\d|yy)[\d ]\d.[\d ]\d.[\d ]\d`)
	physioName = regexp.MustCompile(`(?i)_physio\.tsv(\.gz)?$`)
)

// waveFormat recognises sampled signals by a file's start, or returns nothing.
func waveFormat(head source, o Options) Format {
	start := head.content[:min(len(head.content), peekSize)]
	switch {
	case o.Format.isWaveform():
		return o.Format
	case o.Format != "":
		return ""
	case strings.HasPrefix(start, "\xffBIOSEMI") || len(start) >= 184 && edfHeader.MatchString(start[:8]+strings.Repeat(" ", 160)+start[168:184]):
		return EDF
	case physioName.MatchString(head.path):
		return BIDS
	case !charset.IsText(start):
		return ""
	}
	text, _, err := charset.Decode(start, o.Encoding)
	switch {
	case err != nil:
	case strings.HasPrefix(strings.TrimLeft(text, `"`), signal.OpenSignalsMark):
		return OpenSignals
	case signal.ExportOf(text) != signal.NoExport:
		if o.Column == "" && !hasRowForEachBeat(text, o) {
			return Samples
		}
	case o.Column == "" && mayNameWave(text) && holdsSamples(text, o):
		return Samples
	}
	return ""
}

// hasRowForEachBeat recognises a recorder's export of beats, whose first column steps by seconds and unevenly.
func hasRowForEachBeat(text string, o Options) bool {
	t, err := grid.Numbers(grid.Text(text, o.decimal(), beatHeader(o)), beatHeader(o))
	if err != nil || len(t.Names) < 2 {
		return false
	}
	times := headValues(t, 0, o).Values
	return rises(times) && guessUnit(medianStep(times)) == "s" && stepsLikeBeats(times)
}

// mayNameWave spares most tables a closer look, as a folder may hold thousands.
func mayNameWave(text string) bool {
	lower := strings.ToLower(text[:min(len(text), 2048)])
	for word := range strings.FieldsSeq("ecg ekg ppg pleth bvp bp art ii lead cardi pressure puls v1 v2 v3 v4 v5 v6") {
		if strings.Contains(lower, word) {
			return true
		}
	}
	return false
}

// holdsSamples reports whether a table has a column headed as a heart's wave
// that looks like one, and no row for each beat. Loggers may add a rare interval.
func holdsSamples(text string, o Options) bool {
	// A title that mentions an ECG gives way to a heading of intervals below it.
	isHeader := func(cells []string) bool { return waveHeader(cells) || beatHeader(o)(cells) }
	t, err := grid.Numbers(grid.Text(text, o.decimal(), isHeader), isHeader)
	if err != nil {
		return false
	}
	// A clock in seconds or milliseconds tells samples from beats.
	found, step := false, math.NaN()
	for _, i := range columnsOf(t, roleTime) {
		switch own := medianStep(headValues(t, i, o).Values); {
		case t.Names[i].Unit == "ms":
			step = own / 1000
		case t.Names[i].Unit == "s" || own < 0.05:
			step = own
		}
	}
	if step >= 0.25 {
		return false
	}
	for i, name := range t.Names {
		values := slices.DeleteFunc(headValues(t, i, o).Values, math.IsNaN)
		kind, sure, ok := kindOfLabel(name.Text)
		switch role := roleOf(name); {
		case ok && kind != wave.Breathing && len(values) > 0 && !rises(values) && sure:
			found = true
		case ok && kind != wave.Breathing:
			found = found || step < 0.05
		case role == roleInterval && 4*len(slices.Compact(slices.DeleteFunc(values, func(x float64) bool { return x <= 0 }))) > len(t.Head):
			return false
		}
	}
	return found
}

func waveHeader(cells []string) bool {
	return slices.ContainsFunc(cells, func(cell string) bool {
		_, _, ok := kindOfLabel(cell)
		return ok && len(strings.Fields(cell)) <= 4
	})
}

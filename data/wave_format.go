package data

import (
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/data/internal/charset"
	"github.com/hrvpipeline/hrv-pipeline/data/internal/grid"
	"github.com/hrvpipeline/hrv-pipeline/data/internal/signal"
)

var (
	// edfStart matches the date and time at which an EDF recording starts: dd.mm.yyhh.mm.ss.
	edfStart   = regexp.MustCompile(`^[\d ]\d.[\d ]\d.(\d\d|yy)[\d ]\d.[\d ]\d.[\d ]\d`)
	physioName = regexp.MustCompile(`(?i)_physio\.tsv(\.gz)?$`)
)

// isEDF recognises BDF by its signature, and EDF by its version and the fixed place of its start time.
func isEDF(head string) bool {
	const version, startFrom, startTo = "0       ", 168, 184
	if strings.HasPrefix(head, "\xffBIOSEMI") {
		return true
	}
	return len(head) >= startTo && strings.HasPrefix(head, version) && edfStart.MatchString(head[startFrom:startTo])
}

// waveFormat recognises sampled signals by a file's start. It is "" for any other file,
// and for a table that shows itself to hold samples only when it is read as beats.
func waveFormat(head source, o Options) Format {
	start := startOf(head.content, peekSize)
	switch {
	case o.Format.isWaveform():
		return o.Format
	case o.Format != "":
		return ""
	case isEDF(start):
		return EDF
	case physioName.MatchString(head.path):
		return BIDS
	case !charset.IsText(start):
		return ""
	}
	text, _, err := charset.Decode(start, o.Encoding)
	switch {
	case err != nil:
		return ""
	case strings.HasPrefix(strings.TrimLeft(text, `"`), signal.OpenSignalsMark):
		return OpenSignals
	case o.Column == "" && isTextOfSamples(text, o):
		return Samples
	}
	return ""
}

func isTextOfSamples(text string, o Options) bool {
	if signal.ExportOf(text) != signal.NoExport {
		return !hasRowForEachBeat(text, o)
	}
	return mayNameWave(text) && holdsHeartWave(text, o)
}

// hasRowForEachBeat recognises a recorder's export of beats, whose first column steps by seconds and unevenly.
func hasRowForEachBeat(text string, o Options) bool {
	t, err := grid.Numbers(grid.Text(text, o.decimal(), beatHeader(o)), beatHeader(o))
	if err != nil || len(t.Names) < 2 {
		return false
	}
	times := headValues(t, 0, o).Values
	return rises(times) && guessUnit(medianStep(times)) == unitS && stepsLikeBeats(times)
}

// waveLabelParts are parts of the usual labels of the heart's waves.
var waveLabelParts = strings.Fields("ecg ekg ppg pleth bvp bp art ii lead cardi pressure puls v1 v2 v3 v4 v5 v6")

// mayNameWave spares most tables a closer look, as a folder may hold thousands.
func mayNameWave(text string) bool {
	lower := strings.ToLower(startOf(text, sniffSize))
	return slices.ContainsFunc(waveLabelParts, func(part string) bool { return strings.Contains(lower, part) })
}

// holdsHeartWave reports whether a table has a column that is headed as a wave of the
// heart, and does not have a row for each beat. A logger may add a rare interval.
func holdsHeartWave(text string, o Options) bool {
	const shortestBeatS = 0.25
	// A title that mentions an ECG gives way to a heading of intervals below it.
	isHeader := func(cells []string) bool { return isWaveHeader(cells) || beatHeader(o)(cells) }
	t, err := grid.Numbers(grid.Text(text, o.decimal(), isHeader), isHeader)
	if err != nil {
		return false
	}
	stepS := clockStepS(t, o)
	if stepS >= shortestBeatS {
		return false
	}
	found := false
	for i, name := range t.Names {
		values := withoutNaN(headValues(t, i, o).Values)
		if namesHeartWave(name.Text) {
			// Under a label that is not sure, only a fast clock shows that the values are samples.
			_, sure, _ := kindOfLabel(name.Text)
			isWave := sure && len(values) > 0 && !rises(values)
			found = found || isWave || stepS < sampleStepS
		} else if roleOf(name) == roleInterval {
			intervals := slices.Compact(filtered(values, isPositive))
			if 4*len(intervals) > len(t.Head) {
				return false // many rows have an interval of their own
			}
		}
	}
	return found
}

// clockStepS is the step (s) of a table's clock, or NaN if it has none whose unit is known.
func clockStepS(t *grid.Table, o Options) float64 {
	stepS := math.NaN()
	for _, i := range indexesWithRole(t, roleTime) {
		step := medianStep(headValues(t, i, o).Values)
		unit := t.Names[i].Unit
		if unit == unitMs {
			stepS = step / 1000
		} else if unit == unitS || step < sampleStepS {
			stepS = step
		}
	}
	return stepS
}

// isWaveHeader recognises a row that labels a wave.
func isWaveHeader(cells []string) bool {
	return slices.ContainsFunc(cells, func(cell string) bool {
		return namesWave(cell) && len(strings.Fields(cell)) <= mostHeadingWords
	})
}

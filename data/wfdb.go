package data

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/data/internal/charset"
	"github.com/hrvpipeline/hrv-pipeline/data/internal/grid"
	"github.com/hrvpipeline/hrv-pipeline/data/internal/wfdb"
	"github.com/hrvpipeline/hrv-pipeline/hrv"
)

// annotatedBeats are the beats of an annotation file, in order.
type annotatedBeats struct {
	samples             []int64
	labels              []byte
	systolic, diastolic []float64 // nil unless some beat has them
	// unruly has, for each beat, whether another rhythm than sinus held at any
	// time since the beat before.
	unruly  []bool
	rhythms []string // those others

	inRhythm, inFlutter, sinceBeat bool
}

func (b *annotatedBeats) add(a wfdb.Annotation) error {
	n := len(b.samples)
	switch {
	case !a.IsBeat():
		b.mark(a)
		return nil
	case n > MaxIntervals:
		return errTooMany
	case n > 0 && a.Sample < b.samples[n-1]:
		return fmt.Errorf("the beat at sample %d follows the one at %d, so the annotations are out of order", a.Sample, b.samples[n-1])
	case n > 0 && a.Sample == b.samples[n-1]:
		// One beat, marked on two signals.
		return nil
	}
	b.samples, b.labels = append(b.samples, a.Sample), append(b.labels, a.Symbol())
	b.unruly = append(b.unruly, b.sinceBeat)
	b.sinceBeat = b.inRhythm || b.inFlutter
	if systolic, diastolic, ok := pressures(a.Aux); ok {
		b.systolic, b.diastolic = append(padded(b.systolic, n), systolic), append(padded(b.diastolic, n), diastolic)
	}
	return nil
}

// mark follows the changes of rhythm.
func (b *annotatedBeats) mark(a wfdb.Annotation) {
	switch symbol := a.Symbol(); {
	case symbol == '+' && strings.HasPrefix(a.Aux, "("):
		b.inRhythm = !isSinus(a.Aux)
		if name := grid.Quote(a.Aux[1:]); b.inRhythm && len(b.rhythms) < 8 && !slices.Contains(b.rhythms, name) {
			b.rhythms = append(b.rhythms, name)
		}
	case symbol == '[' || symbol == ']':
		b.inFlutter = symbol == '['
	}
	b.sinceBeat = b.sinceBeat || b.inRhythm || b.inFlutter
}

// pressures reads the text "systolic/diastolic" of a pulse.
func pressures(aux string) (systolic, diastolic float64, ok bool) {
	high, low, found := strings.Cut(aux, "/")
	if !found {
		return 0, 0, false
	}
	systolic, errHigh := strconv.ParseFloat(strings.TrimSpace(high), 64)
	diastolic, errLow := strconv.ParseFloat(strings.TrimSpace(low), 64)
	return systolic, diastolic, errHigh == nil && errLow == nil && diastolic > 0 && systolic > diastolic && systolic <= highestMMHg
}

// padded fills values up to length n with NaN.
func padded(values []float64, n int) []float64 {
	for len(values) < n {
		values = append(values, math.NaN())
	}
	return values[:n]
}

// errUnknownBinary speaks of WFDB only if the file's name does.
func errUnknownBinary(path string, asWFDB error) error {
	if slices.ContainsFunc(reviewedAnnotators, func(annotator string) bool { return hasExtension(path, "."+annotator) }) {
		return asWFDB
	}
	return errors.New("it is a binary file in no format that is read here; " + exportEDF)
}

func readWFDB(src source, o Options) (Recording, error) {
	var beats annotatedBeats
	ownRate, err := wfdb.Read(src.content, beats.add)
	header := headerOf(src.path)
	if err != nil && header == "" && o.Format == "" && o.RateHz == 0 && !errors.Is(err, errTooMany) {
		return Recording{}, errUnknownBinary(src.path, err)
	} else if err != nil {
		return Recording{}, err
	}
	if len(beats.samples) < 2 {
		return Recording{}, errors.New("these WFDB annotations mark fewer than two beats; choose the record's beat file with --annotator")
	}
	headerRate := 0.0
	if header != "" && ownRate == 0 {
		if headerRate, err = readHeaderRate(header, src.digest); err != nil {
			return Recording{}, fmt.Errorf("header %s: %w", header, err)
		}
	}
	rate := cmp.Or(ownRate, headerRate, o.RateHz)
	switch {
	case rate == 0:
		return Recording{}, errors.New("these WFDB annotations have no sampling rate; put the record's .hea file beside them, or give --rate")
	case o.RateHz != 0 && o.RateHz != rate:
		return Recording{}, fmt.Errorf("the record states %g Hz, which contradicts --rate %g", rate, o.RateHz)
	}
	r := Recording{Series: beats.series(rate), OriginS: float64(beats.samples[0]) / rate, Labels: string(beats.labels)}
	r.note("WFDB beats at %g Hz", rate)
	if beats.rhythms != nil {
		r.note("the stretches marked as rhythm %s are not sinus rhythm, and count as labelled", strings.Join(beats.rhythms, ", "))
	}
	if r.Series.Systolic != nil {
		r.note("pressures from the annotations' text")
	}
	return r, nil
}

// readHeaderRate also passes the header to digest, since the beat times depend on it.
func readHeaderRate(path string, digest io.Writer) (float64, error) {
	file, err := os.Open(path)
	if err != nil {
		return 0, withoutPath(err)
	}
	defer file.Close()
	content, err := io.ReadAll(io.TeeReader(io.LimitReader(file, 1<<20), digest))
	if err != nil {
		return 0, withoutPath(err)
	}
	text, _, err := charset.Decode(string(content), "")
	if err != nil {
		return 0, err
	}
	return wfdb.HeaderRate(text)
}

func (b *annotatedBeats) series(rate float64) hrv.Series {
	n := len(b.samples) - 1
	s := hrv.Series{End: make([]float64, n), RR: make([]float64, n)}
	for i := range n {
		s.End[i] = float64(b.samples[i+1]-b.samples[0]) / rate
		s.RR[i] = float64(b.samples[i+1]-b.samples[i]) * 1000 / rate
		if b.labels[i] != 'N' || b.labels[i+1] != 'N' || b.unruly[i+1] {
			if s.Flags == nil {
				s.Flags = make([]hrv.Flag, n)
			}
			s.Flags[i] = hrv.Labelled
		}
	}
	// A mark is a pulse's onset, so its pressures lie in the interval that it starts.
	if b.systolic != nil {
		s.Systolic, s.Diastolic = padded(b.systolic, n), padded(b.diastolic, n)
	}
	return s
}

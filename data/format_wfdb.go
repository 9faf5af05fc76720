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
	"github.com/hrvpipeline/hrv-pipeline/data/internal/signal"
	"github.com/hrvpipeline/hrv-pipeline/data/internal/wfdb"
	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/option"
)

// These are symbols of WFDB annotations.
const (
	normalSymbol       = 'N'
	unclassifiedSymbol = 'Q'
	rhythmSymbol       = '+'
	flutterStartSymbol = '[' // of ventricular flutter or fibrillation
	flutterEndSymbol   = ']'
)

// readWFDB reads a file of PhysioNet's annotations.
func readWFDB(src source, o Options) (Recording, error) {
	var beats annotatedBeats
	ownRate, err := wfdb.Read(src.content, beats.add)
	if err != nil {
		return Recording{}, whyNotAnnotations(src.path, err, o)
	}
	if len(beats.samples) < 2 {
		return Recording{}, fmt.Errorf(
			"these WFDB annotations mark fewer than two beats; choose the record's beat file with %s", option.Annotator)
	}
	rate, err := annotationRate(src, ownRate, o)
	if err != nil {
		return Recording{}, err
	}
	r := Recording{Series: beats.series(rate), OriginS: float64(beats.samples[0]) / rate, Labels: string(beats.labels)}
	r.note("WFDB beats at %g Hz", rate)
	if beats.otherRhythms != nil {
		r.note("the stretches marked as rhythm %s are not sinus rhythm, and count as labelled",
			strings.Join(beats.otherRhythms, ", "))
	}
	if r.Series.Systolic != nil {
		r.note("pressures from the annotations' text")
	}
	return r, nil
}

// whyNotAnnotations explains a failure to read a binary file. Any such file is tried as
// annotations, so the error speaks of WFDB only if something else points that way.
func whyNotAnnotations(path string, err error, o Options) error {
	namedAsAnnotations := slices.ContainsFunc(referenceAnnotators, func(annotator string) bool {
		return hasExtension(path, "."+annotator)
	})
	optionsSaySo := o.Format != "" || o.RateHz != 0
	if namedAsAnnotations || optionsSaySo || headerOf(path) != "" || errors.Is(err, errTooMany) {
		return err
	}
	return errors.New("it is a binary file in no format that is read here; " + exportEDF)
}

// annotationRate is the rate (Hz) that the file states, or else its header, or else the options. None is assumed.
func annotationRate(src source, ownRate float64, o Options) (float64, error) {
	rate := ownRate
	if header := headerOf(src.path); rate == 0 && header != "" {
		var err error
		rate, err = readHeaderRate(header, src.digest)
		if err != nil {
			return 0, fmt.Errorf("header %s: %w", header, err)
		}
	}
	rate = cmp.Or(rate, o.RateHz)
	switch {
	case rate == 0:
		return 0, fmt.Errorf("these WFDB annotations have no sampling rate; "+
			"put the record's .hea file beside them, or give %s", option.Rate)
	case o.RateHz != 0 && o.RateHz != rate:
		return 0, fmt.Errorf("the record states %g Hz, which contradicts %s", rate, option.Rate.Withf("%g", o.RateHz))
	}
	return rate, nil
}

// readHeaderRate also passes the header to digest, since the beat times depend on it.
func readHeaderRate(path string, digest io.Writer) (float64, error) {
	file, err := os.Open(path)
	if err != nil {
		return 0, withoutPath(err)
	}
	defer file.Close()
	content, err := io.ReadAll(io.TeeReader(io.LimitReader(file, signal.MaxHeader), digest))
	if err != nil {
		return 0, withoutPath(err)
	}
	text, _, err := charset.Decode(string(content), "")
	if err != nil {
		return 0, err
	}
	return wfdb.HeaderRate(text)
}

// annotatedBeats are the beats of an annotation file, in order.
type annotatedBeats struct {
	samples             []int64
	labels              []byte
	systolic, diastolic []float64 // nil unless some beat has them
	// afterNonSinus has, for each beat, whether a rhythm other than sinus held at any
	// time since the beat before.
	afterNonSinus []bool
	otherRhythms  []string // the names of those rhythms, for the note

	inOtherRhythm, inFlutter bool
	nonSinusSinceBeat        bool
}

func (b *annotatedBeats) add(a wfdb.Annotation) error {
	if !a.IsBeat() {
		b.followRhythm(a)
		return nil
	}
	n := len(b.samples)
	switch {
	case n > MaxIntervals:
		return errTooMany
	case n > 0 && a.Sample < b.samples[n-1]:
		return fmt.Errorf("the beat at sample %d follows the one at %d, so the annotations are out of order",
			a.Sample, b.samples[n-1])
	case n > 0 && a.Sample == b.samples[n-1]:
		return nil // one beat is marked on two signals
	}
	b.samples = append(b.samples, a.Sample)
	b.labels = append(b.labels, a.Symbol())
	b.afterNonSinus = append(b.afterNonSinus, b.nonSinusSinceBeat)
	b.nonSinusSinceBeat = b.inOtherRhythm || b.inFlutter
	if systolic, diastolic, ok := parsePressures(a.Aux); ok {
		b.systolic = append(withLength(b.systolic, n), systolic)
		b.diastolic = append(withLength(b.diastolic, n), diastolic)
	}
	return nil
}

// followRhythm takes in an annotation that is no beat.
func (b *annotatedBeats) followRhythm(a wfdb.Annotation) {
	const mostNamed = 8
	switch a.Symbol() {
	case rhythmSymbol:
		rhythm, isRhythm := strings.CutPrefix(a.Aux, "(")
		if !isRhythm {
			break
		}
		b.inOtherRhythm = !isSinus(a.Aux)
		name := grid.Quote(rhythm)
		if b.inOtherRhythm && len(b.otherRhythms) < mostNamed && !slices.Contains(b.otherRhythms, name) {
			b.otherRhythms = append(b.otherRhythms, name)
		}
	case flutterStartSymbol:
		b.inFlutter = true
	case flutterEndSymbol:
		b.inFlutter = false
	}
	if b.inOtherRhythm || b.inFlutter {
		b.nonSinusSinceBeat = true
	}
}

// parsePressures reads the text "systolic/diastolic" of a pulse, in mmHg.
func parsePressures(aux string) (systolic, diastolic float64, ok bool) {
	high, low, found := strings.Cut(aux, "/")
	if !found {
		return 0, 0, false
	}
	systolic, errHigh := strconv.ParseFloat(strings.TrimSpace(high), 64)
	diastolic, errLow := strconv.ParseFloat(strings.TrimSpace(low), 64)
	isArterial := diastolic > 0 && systolic > diastolic && systolic <= highestMMHg
	return systolic, diastolic, errHigh == nil && errLow == nil && isArterial
}

// withLength cuts values to length n, or fills them up to it with NaN.
func withLength(values []float64, n int) []float64 {
	for len(values) < n {
		values = append(values, math.NaN())
	}
	return values[:n]
}

// series gives the intervals. One is labelled unless it joins two normal beats in sinus rhythm.
func (b *annotatedBeats) series(rate float64) hrv.Series {
	n := len(b.samples) - 1
	s := hrv.Series{End: make([]float64, n), RR: make([]float64, n)}
	for i := range n {
		s.End[i] = float64(b.samples[i+1]-b.samples[0]) / rate
		s.RR[i] = float64(b.samples[i+1]-b.samples[i]) * 1000 / rate
		joinsNormalBeats := b.labels[i] == normalSymbol && b.labels[i+1] == normalSymbol
		if joinsNormalBeats && !b.afterNonSinus[i+1] {
			continue
		}
		if s.Flags == nil {
			s.Flags = make([]hrv.Flag, n)
		}
		s.Flags[i] = hrv.Labelled
	}
	// An annotation marks a pulse's onset, so its pressures lie in the interval that it starts.
	if b.systolic != nil {
		s.Systolic = withLength(b.systolic, n)
		s.Diastolic = withLength(b.diastolic, n)
	}
	return s
}

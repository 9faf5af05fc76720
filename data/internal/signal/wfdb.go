package signal

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"regexp"
	"strconv"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/internal/numeric"
	"github.com/hrvpipeline/hrv-pipeline/internal/option"
)

// A WFDB header, as PhysioNet's header(5) describes it, has a line for the record and
// then one for each signal. Fields at the end of a line may be left out.
//
//	name signals rate[/counter] frames
//	file format[xPerFrame][:skew][+offset] gain[(baseline)][/unit] bits zero first checksum block label

// The fields of a record's line, after its name.
const (
	signalsField = 1 + iota
	rateField
	framesField
)

// The fields of a signal's line.
const (
	fileField     = 0
	formatField   = 1
	gainField     = 2
	zeroField     = 4
	checksumField = 6
	labelField    = 8 // and all that follow
)

// headerLine is a line of a header that is neither empty nor a comment.
type headerLine struct {
	number int // from 1
	fields []string
}

// field is empty where the line stops short.
func (l headerLine) field(i int) string {
	if i >= len(l.fields) {
		return ""
	}
	return l.fields[i]
}

func (l headerLine) fault(err error) error {
	return fmt.Errorf("line %d of the WFDB header: %w", l.number, err)
}

func headerLines(header string) (lines []headerLine) {
	number := 0
	for line := range strings.Lines(header) {
		number++
		fields := strings.Fields(line)
		if len(fields) > 0 && !strings.HasPrefix(fields[0], "#") {
			lines = append(lines, headerLine{number, fields})
		}
	}
	return lines
}

// wfdbRecord is a record of one segment.
type wfdbRecord struct {
	announced int     // signals
	rate      float64 // frames a second
	frames    int     // zero if the header does not say
	signals   []wfdbSignal
	openers   map[string]Opener // by the name of the file
}

// wfdbSignal is what a signal's line says.
type wfdbSignal struct {
	label, unit string
	file        string
	format      int
	perFrame    int     // samples
	skew        int     // frames that precede the record's start
	offset      int     // bytes before the file's first sample
	gain        float64 // a sample is (stored - baseline) / gain
	baseline    float64
	checksum    int // 0 if none is given
}

// nullFormat is that of a signal with no samples, in a record of several segments.
const nullFormat = 0

// WFDB reads the header of a record of one segment. open gives a signal file that the header names.
// rate (Hz) stands in for one that the header does not state.
func WFDB(header string, rate float64, open func(name string) Opener) (*File, error) {
	r, err := parseHeader(header, rate)
	if err != nil {
		return nil, err
	}
	f := &File{Read: r.read}
	r.openers = map[string]Opener{}
	for _, s := range r.signals {
		f.Channels = append(f.Channels, Channel{Label: s.label, Unit: s.unit, Rate: r.rate * float64(s.perFrame)})
		if s.format != nullFormat {
			r.openers[s.file] = open(s.file)
		}
	}
	frames := float64(r.frames)
	if frames == 0 && r.signals[0].format != nullFormat {
		frames = r.framesBySize()
	}
	f.Seconds = frames / r.rate
	return f, nil
}

func parseHeader(header string, fallbackRate float64) (*wfdbRecord, error) {
	errNoSignals := errors.New("the WFDB header lists no signals, so there is no wave in which to detect beats")
	lines := headerLines(header)
	if len(lines) == 0 {
		return nil, errNoSignals
	}
	r, err := parseRecordLine(lines[0], fallbackRate)
	if err != nil {
		return nil, lines[0].fault(err)
	}
	if r.announced == 0 {
		return nil, errNoSignals
	}
	for _, line := range lines[1:min(len(lines), 1+r.announced)] {
		s, err := parseSignalLine(line)
		if err != nil {
			return nil, line.fault(err)
		}
		r.signals = append(r.signals, s)
	}
	if len(r.signals) < r.announced {
		return nil, fmt.Errorf("the WFDB header announces %d signals, but describes %d", r.announced, len(r.signals))
	}
	return r, nil
}

func parseRecordLine(line headerLine, fallbackRate float64) (*wfdbRecord, error) {
	if strings.Contains(line.field(0), "/") {
		return nil, errors.New("it announces several segments, which must be listed, and cannot have segments of their own")
	}
	count, err := strconv.Atoi(line.field(signalsField))
	if err != nil || count < 0 || count > MaxChannels {
		return nil, fmt.Errorf("the number of signals is not from 0 to %d", MaxChannels)
	}
	rate := fallbackRate
	if line.field(rateField) != "" {
		stated, _, _ := strings.Cut(line.field(rateField), "/")
		rate, _ = strconv.ParseFloat(stated, 64)
	}
	if !isRate(rate) {
		return nil, fmt.Errorf("it states no sampling rate; correct it, or leave it out and give %s", option.Rate)
	}
	frames, err := strconv.Atoi(cmp.Or(line.field(framesField), "0"))
	if err != nil || frames < 0 {
		return nil, errors.New("the number of samples is not a whole number")
	}
	return &wfdbRecord{announced: count, rate: rate, frames: frames}, nil
}

var (
	// wfdbFormat matches the format, the samples a frame, the skew and the offset.
	wfdbFormat = regexp.MustCompile(`^(\d{1,3})(?:x(\d{1,6}))?(?::(\d{1,9}))?(?:\+(\d{1,9}))?$`)
	// wfdbGain matches the gain, the baseline and the unit.
	wfdbGain = regexp.MustCompile(`^([^(/]+)(?:\((-?\d+)\))?(?:/(.*))?$`)
)

func parseSignalLine(line headerLine) (s wfdbSignal, err error) {
	// header(5) gives a signal these if it states none.
	const defaultGain, defaultUnit = 200, "mV"
	format := wfdbFormat.FindStringSubmatch(line.field(formatField))
	scale := wfdbGain.FindStringSubmatch(cmp.Or(line.field(gainField), "0"))
	if format == nil || scale == nil {
		return s, errors.New("it does not start with a file, a format and a gain")
	}
	gainText, baseline, unit := scale[1], scale[2], scale[3]
	gain, err := strconv.ParseFloat(gainText, 64)
	if err != nil || !numeric.Finite(gain) {
		return s, errors.New("the gain is not a number")
	}
	if gain == 0 {
		gain, unit = defaultGain, "uncalibrated"
	}

	allWhole := true
	whole := func(text string) int {
		n, err := strconv.Atoi(cmp.Or(text, "0"))
		allWhole = allWhole && err == nil
		return n
	}
	labelWords := line.fields[min(labelField, len(line.fields)):]
	s = wfdbSignal{
		label:    label(strings.Join(labelWords, " ")),
		unit:     label(cmp.Or(unit, defaultUnit)),
		file:     line.field(fileField),
		format:   whole(format[1]),
		perFrame: max(whole(format[2]), 1),
		skew:     whole(format[3]),
		offset:   whole(format[4]),
		gain:     gain,
		baseline: float64(whole(cmp.Or(baseline, line.field(zeroField)))),
		checksum: whole(line.field(checksumField)),
	}
	if !allWhole {
		return s, errors.New("the baseline, zero or checksum is not a whole number")
	}
	return s, nil
}

// framesBySize counts the frames in the file of the first signal by its size. It is zero if that is not known.
func (r *wfdbRecord) framesBySize() float64 {
	first := r.signals[0]
	file, err := r.openers[first.file]()
	if err != nil {
		return 0 // reported when the samples are read
	}
	defer file.Close()
	seeker, ok := file.(io.Seeker)
	if !ok {
		return 0
	}
	frameBits := 0
	for _, s := range r.signals {
		if s.file == first.file {
			frameBits += s.perFrame * wfdbBits[s.format]
		}
	}
	size, err := seeker.Seek(0, io.SeekEnd)
	if err != nil || frameBits == 0 {
		return 0
	}
	return math.Floor(8 * float64(size-int64(first.offset)) / float64(frameBits))
}

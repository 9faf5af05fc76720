package data

import (
	"encoding/binary"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/internal/wave/wavetest"
)

// scene is a recording with known beats, as a recorder and its export might spoil it.
type scene struct {
	random  *rand.Rand
	story   []string // what was drawn, for a failure's message
	causes  []string // words of which a refusal or a warning about this scene must have one
	options Options

	seconds, rate, interval float64
	beats                   []float64
	labels                  []string
	columns                 [][]float64
	rows                    []int        // the samples that are written
	lost                    [][2]float64 // s
	stamp                   func(row int) string
	timeHeading             string
}

func (s *scene) between(low, high float64) float64 { return low + (high-low)*s.random.Float64() }

func pick[T any](s *scene, choices ...T) T { return choices[s.random.IntN(len(choices))] }

// draw picks one of the words, and remembers it.
func (s *scene) draw(words string) string {
	word := pick(s, strings.Fields(words)...)
	s.story = append(s.story, word)
	return word
}

// newScene returns a scene and its files, as names and contents in turn. The first is the one to read.
func newScene(seed uint64) (*scene, []string) {
	s := &scene{random: rand.New(rand.NewPCG(seed, 22))}
	s.drawHeart()
	s.drawChannels()
	s.keepAllRows()
	s.story = append(s.story, fmt.Sprintf("%.0f s at %g Hz, %.0f ms", s.seconds, s.rate, 1000*s.interval))
	switch s.draw("csv csv csv csv semicolons keys labchart acqknowledge matlab segments") {
	case "labchart":
		return s, []string{"a.txt", s.labChart()}
	case "acqknowledge":
		return s, []string{"a.txt", s.acqKnowledge()}
	case "matlab":
		content := matHeader + matVector("fs", []float64{s.rate})
		for i, label := range s.labels {
			content += matCompressed(matVector(strings.ReplaceAll(label, " ", "_"), s.columns[i]))
		}
		return s, []string{"a.mat", content}
	case "segments":
		return s, s.segments()
	case "semicolons":
		s.drawClock()
		return s, []string{"a.csv", strings.NewReplacer(",", ";", ".", ",").Replace(s.table(nil))}
	case "keys":
		s.drawClock()
		s.options.Select = []string{"condition=tilt"}
		header, rest, _ := strings.Cut(s.table(func(int) string { return "rest" }), "condition\n")
		_, tilt, _ := strings.Cut(s.table(func(int) string { return "tilt" }), "condition\n")
		return s, []string{"a.csv", header + "condition\n" + rest[:strings.LastIndexByte(rest[:len(rest)/3], '\n')+1] + tilt}
	}
	s.drawClock()
	return s, []string{"a.csv", s.table(nil)}
}

func (s *scene) keepAllRows() {
	for i := range s.columns[0] {
		s.rows = append(s.rows, i)
	}
}

func (s *scene) drawHeart() {
	s.seconds, s.interval, s.rate = s.between(50, 110), s.between(0.4, 1.3), pick(s, 100., 125, 128, 130, 200, 250, 256, 360, 500)
	shape, label, noise, speed := slices.Clone(wavetest.Normal), pick(s, "ECG", "ecg", "II", "EKG"), s.between(0.003, 0.03), 1.0
	kind := s.draw("plain plain plain plain inverted wide tall-T tall-T pulse pulse dicrotic dicrotic pressure animal scanner")
	switch kind {
	case "inverted":
		for i := range shape {
			shape[i].Height *= -1
		}
	case "wide":
		shape[2].Width, shape[3] = s.between(0.015, 0.025), wavetest.Bump{At: 0.06, Height: -0.4, Width: 0.02}
	case "tall-T":
		shape[4] = wavetest.Bump{At: s.between(0.24, 0.34), Height: pick(s, -1., 1, 1) * s.between(0.8, 3), Width: s.between(0.03, 0.055)}
		s.causes = append(s.causes, "T wave")
	case "pulse", "dicrotic":
		second := s.between(0.1, 0.4)
		if kind == "dicrotic" {
			second = s.between(0.45, 0.85)
		}
		shape = []wavetest.Bump{{At: 0.12, Height: 1, Width: 0.06}, {At: (0.12 + min(s.between(0.25, 0.42), 0.55*s.interval)) / math.Sqrt(s.interval), Height: second, Width: s.between(0.06, 0.08)}}
		label, noise, s.rate = pick(s, "PPG", "pleth", "BVP"), noise/3, pick(s, 50., 64, 75, 100, 125, 200)
		s.causes = append(s.causes, "dicrotic")
	case "pressure":
		shape = []wavetest.Bump{{At: 0.1, Height: 40, Width: 0.055}, {At: 0.25, Height: 14, Width: 0.06}, {At: 0.43, Height: 11, Width: 0.05}}
		label, noise = "ABP", 10*noise
	case "animal":
		s.seconds, s.interval, s.rate = s.between(15, 25), s.between(0.09, 0.24), pick(s, 1000., 2000)
		speed, s.options.MinRR = s.between(0.5, 0.8)/s.interval, pick(s, 50., 50, 50, 300)
		if s.options.MinRR > 1000*s.interval {
			s.causes = append(s.causes, "give --min-rr")
		}
	}
	// Breathing and chance vary the intervals by 1 to 6%.
	depth, phase := s.between(0.01, 0.06), s.between(0, 6)
	var beats []wavetest.Beat
	for t := -s.between(1.5, 3); t < s.seconds*speed+1; t += s.interval * speed * (1 + depth*math.Sin(1.5*t+phase) + depth/3*s.random.NormFloat64()) {
		beats, s.beats = append(beats, wavetest.Beat{T: t, Shape: shape}), append(s.beats, t/speed)
	}
	x := wavetest.Sample(beats, s.seconds*speed, s.rate/speed, 0)
	wander := s.between(0, 0.3)
	for i := range x {
		x[i] += noise*s.random.NormFloat64() + wander*math.Sin(1.5*float64(i)/s.rate)
		if kind == "pressure" {
			x[i] += 75
		}
	}
	if kind == "scanner" {
		s.addSpikes(x)
	}
	s.labels, s.columns = []string{label}, [][]float64{x}
}

func (s *scene) addSpikes(x []float64) {
	period, height := s.between(0.3, 2), s.between(0.7, 5)
	var spikes []wavetest.Beat
	for t := s.between(0, period); t < s.seconds; t += period {
		spikes = append(spikes, wavetest.Beat{T: t, Shape: []wavetest.Bump{{At: -0.008, Height: height, Width: 0.007}, {At: 0.008, Height: -height, Width: 0.007}}})
	}
	for i, v := range wavetest.Sample(spikes, s.seconds, s.rate, 0) {
		x[i] += v
	}
	s.story = append(s.story, fmt.Sprintf("of %.1f every %.3f s", height, period))
	s.causes = append(s.causes, "scanner")
}

func (s *scene) drawChannels() {
	before := func(label string, value func(t float64) float64) {
		x := make([]float64, len(s.columns[0]))
		for i := range x {
			x[i] = value(float64(i) / s.rate)
		}
		s.labels, s.columns = slices.Insert(s.labels, 0, label), slices.Insert(s.columns, 0, x)
	}
	breathing := func(t float64) float64 { return math.Sin(1.5*t) + s.random.NormFloat64()/100 }
	switch s.draw("alone alone breathing flat-lead noisy-lead rate status unlabelled") {
	case "breathing":
		before("Resp", breathing)
	case "flat-lead":
		before("ECG II", func(float64) float64 { return 0.25 })
	case "noisy-lead":
		before("ECG II", func(float64) float64 { return s.random.NormFloat64() / 10 })
	case "rate":
		before("pulse", func(t float64) float64 { return math.Round(60 / s.interval * (1 + 0.05*math.Sin(math.Floor(t)))) })
	case "status":
		before("ECG contact", func(t float64) float64 { return float64(128 + int(t/7)%2) })
	case "unlabelled":
		s.labels[0] = "ch2"
		before("ch1", breathing)
		s.causes = append(s.causes, "is labelled or shaped")
	}
}

// drawClock chooses how rows are timed, and which of them are lost.
func (s *scene) drawClock() {
	at := func(row int) float64 { return float64(row) / s.rate }
	packet := max(2, int(s.rate*s.between(0.04, 0.3)))
	delays := make([]float64, len(s.rows)/packet+1)
	jitter := s.between(0.1, 0.9) * min(at(packet), 0.06)
	for i := range delays {
		delays[i] = jitter * s.random.Float64()
	}
	arrival := func(row int) float64 { return at((row/packet+1)*packet) + delays[row/packet] }
	s.timeHeading = "time"
	losses := "whole whole rows packets dropout"
	switch s.draw("exact exact rounded nanoseconds daytime coarse seconds arrival backdated two-rates stated") {
	case "exact":
		s.stamp = func(row int) string { return fmt.Sprintf("%.6f", at(row)) }
	case "rounded":
		s.stamp = func(row int) string { return fmt.Sprintf("%.5g", 60+at(row)) }
	case "nanoseconds":
		s.timeHeading, s.stamp = "timestamp [ns]", func(row int) string { return fmt.Sprint(int64(6e17) + int64(1e9*at(row))) }
	case "daytime":
		s.stamp = func(row int) string {
			t := math.Round(1e4*(35990+at(row))) / 1e4
			return fmt.Sprintf("%02d:%02d:%07.4f", int(t)/3600, int(t)/60%60, math.Mod(t, 60))
		}
	case "coarse":
		s.stamp, losses = func(row int) string { return fmt.Sprintf("%.3f", math.Floor(64*at(row))/64) }, "whole whole packets dropout"
	case "seconds":
		s.stamp, losses = func(row int) string { return fmt.Sprint(1700000000 + int(at(row))) }, "whole dropout"
	case "arrival":
		s.stamp, losses = func(row int) string { return fmt.Sprintf("%.3f", arrival(row)) }, "whole packets packets dropout"
	case "backdated":
		s.stamp, losses = func(row int) string { return fmt.Sprintf("%.4f", arrival(row)-at(packet-row%packet)) }, "whole packets dropout"
	case "two-rates":
		s.stamp, losses = func(row int) string { return fmt.Sprintf("%.6f", at(row)) }, "whole"
		s.causes = append(s.causes, "sampling rate in")
		if from := int(s.between(0.2, 0.8) * float64(len(s.rows))); s.rate >= 200 {
			s.rows = slices.DeleteFunc(s.rows, func(row int) bool { return row > from && row%2 == 1 })
		}
	case "stated":
		losses = "whole empty"
	}
	if slices.Contains([]string{"rounded", "arrival", "backdated", "coarse", "seconds"}, s.story[len(s.story)-1]) {
		s.causes = append(s.causes, "clock")
	}
	s.drawLosses(losses, packet)
}

func (s *scene) drawLosses(kinds string, packet int) {
	lose := func(from, to int) {
		s.rows = slices.DeleteFunc(s.rows, func(row int) bool { return row >= from && row < to })
		s.lost = append(s.lost, [2]float64{float64(from) / s.rate, float64(to) / s.rate})
	}
	n := len(s.rows)
	switch s.draw(kinds) {
	case "rows":
		share := s.between(0.001, 0.02)
		s.rows = slices.DeleteFunc(s.rows, func(int) bool { return s.random.Float64() < share })
	case "packets":
		share := s.between(0.005, 0.025)
		for from := packet; from < n; from += packet {
			if s.random.Float64() < share {
				lose(from, from+packet)
			}
		}
	case "dropout":
		from := packet * int(s.between(0.2, 0.7)*float64(n/packet))
		lose(from, from+packet*int(1+s.between(0.01, 0.15)*float64(n/packet)))
	case "empty":
		for range n / 200 {
			s.columns[len(s.columns)-1][s.random.IntN(n)] = math.NaN()
		}
	}
}

func (s *scene) cells(row int) (cells []string) {
	for _, x := range s.columns {
		cells = append(cells, strconv.FormatFloat(x[row], 'f', 4, 64))
	}
	return cells
}

func (s *scene) table(condition func(row int) string) string {
	var text strings.Builder
	headings := slices.Clone(s.labels)
	if s.stamp == nil {
		fmt.Fprintf(&text, "# Sampling rate: %g Hz\n", s.rate)
	} else {
		headings = slices.Insert(headings, 0, s.timeHeading)
	}
	if condition != nil {
		headings = append(headings, "condition")
	}
	text.WriteString(strings.Join(headings, ",") + "\n")
	for _, row := range s.rows {
		cells := s.cells(row)
		if s.stamp != nil {
			cells = slices.Insert(cells, 0, s.stamp(row))
		}
		if condition != nil {
			cells = append(cells, condition(row))
		}
		text.WriteString(strings.Join(cells, ",") + "\n")
	}
	return text.String()
}

func (s *scene) labChart() string {
	var text strings.Builder
	fmt.Fprintf(&text, "Interval=\t%.9g s\r\nExcelDateTime=\t36892.375\t01/01/2001 09:00:00\r\nTimeFormat=\tStartOfBlock\r\nDateFormat=\t\r\nChannelTitle=\t%s\r\nRange=%s\r\n",
		1/s.rate, strings.Join(s.labels, "\t"), strings.Repeat("\t10.000 V", len(s.labels)))
	timed := pick(s, true, false)
	for _, row := range s.rows {
		cells := s.cells(row)
		if timed {
			cells = slices.Insert(cells, 0, fmt.Sprintf("%.6f", float64(row)/s.rate))
		}
		if row%3000 == 7 {
			cells = append(cells, "#* Tilt, 60 degrees ")
		}
		text.WriteString(strings.Join(cells, "\t") + "\r\n")
	}
	return text.String()
}

func (s *scene) acqKnowledge() string {
	var text strings.Builder
	fmt.Fprintf(&text, "a.acq\n%.9g msec/sample\n%d channels\n", 1000/s.rate, len(s.labels))
	headings, counts := "min\t", "\t"
	for i, label := range s.labels {
		text.WriteString(label + "\nVolts\n")
		headings, counts = fmt.Sprintf("%sCH%d\t", headings, i+1), fmt.Sprintf("%s%d\t", counts, len(s.rows))
	}
	text.WriteString(headings + "\n" + counts + "\n")
	for _, row := range s.rows {
		fmt.Fprintf(&text, "%.6g\t%s\t\n", float64(row)/s.rate/60, strings.Join(s.cells(row), "\t"))
	}
	return text.String()
}

// segments writes a WFDB record of two segments, with a layout and a gap.
func (s *scene) segments() []string {
	const gain = 150
	n := len(s.rows)
	end, start := n/3, n/3+s.random.IntN(n/10)
	s.lost = append(s.lost, [2]float64{float64(end) / s.rate, float64(start) / s.rate})
	files := []string{"a.hea", fmt.Sprintf("a/4 %d %g %d\na_layout 0\na_1 %d\n~ %d\na_2 %d\n", len(s.labels), s.rate, n, end, start-end, n-start)}
	for name, rows := range map[string][]int{"a_layout": nil, "a_1": s.rows[:end], "a_2": s.rows[start:]} {
		header, format := fmt.Sprintf("%s %d %g %d\n", name, len(s.labels), s.rate, len(rows)), name+".dat 16"
		if rows == nil {
			format = "~ 0"
		}
		for _, label := range s.labels {
			header += fmt.Sprintf("%s %d/NU 16 0 0 0 0 %s\n", format, gain, label)
		}
		var samples []byte
		for _, row := range rows {
			for _, x := range s.columns {
				samples = binary.LittleEndian.AppendUint16(samples, uint16(int16(math.Round(gain*x[row]))))
			}
		}
		files = append(files, name+".hea", header, name+".dat", string(samples))
	}
	return files
}

package data

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/data/internal/grid"
	"github.com/hrvpipeline/hrv-pipeline/data/internal/matfile"
	"github.com/hrvpipeline/hrv-pipeline/data/internal/signal"
	"github.com/hrvpipeline/hrv-pipeline/internal/wave"
)

// Recorders' programs save MATLAB files with variables of fixed names. Any other
// file's waves are laid out as a table, as its beats would be.

// recorderBlocks returns the recordings of a MATLAB file that a recorder's program saved, and the program's name.
func recorderBlocks(file matfile.File) (blocks [][]signal.Held, program string, err error) {
	has := func(names ...string) bool {
		return !slices.ContainsFunc(names, func(name string) bool { return file.Array(name).Len() == 0 })
	}
	switch {
	case has("data", "datastart", "dataend", "samplerate"):
		blocks, err = labChartBlocks(file)
		return blocks, "LabChart", err
	case has("data_block1", "ticktimes_block1"):
		blocks, err = simpleLabChartBlocks(file)
		return blocks, "LabChart", err
	case has("data", "isi") && file.Texts["isi_units"] != nil:
		blocks, err = acqKnowledgeBlocks(file)
		return blocks, "AcqKnowledge", err
	}
	return nil, "", nil
}

var errRecorderLayout = errors.New("its variables do not agree with each other in size or rate; export the recording again")

func textAt(texts []string, i int) string {
	if i < 0 || i >= len(texts) {
		return ""
	}
	return texts[i]
}

// labChartBlocks reads LabChart's standard layout. One vector holds all samples, and matrices
// with a row for each channel and a column for each block say where each part lies in it,
// counting from 1. A channel that is empty in a block starts at -1.
func labChartBlocks(file matfile.File) (blocks [][]signal.Held, err error) {
	samples := file.Array("data")
	starts := file.Array("datastart")
	if starts.Rows > signal.MaxChannels || starts.Len() > 100*signal.MaxChannels {
		return nil, errRecorderLayout
	}
	for block := range starts.Columns {
		var channels []signal.Held
		for row := range starts.Rows {
			value := func(name string, otherwise float64) float64 {
				if a := file.Array(name); a.Len() == starts.Len() {
					return a.At(block*starts.Rows + row)
				}
				return otherwise
			}
			h := signal.Held{Offset: value("scaleoffset", 0), Gain: value("scaleunits", 1)}
			h.Label, h.Unit = textAt(file.Texts["titles"], row), textAt(file.Texts["unittext"], int(value("unittextmap", 0))-1)
			if first, last := value("datastart", 0), value("dataend", 0); first >= 1 {
				h.Rate = value("samplerate", 0)
				if !(last >= first && last <= float64(samples.Len()) && isSamplingRate(h.Rate)) {
					return nil, errRecorderLayout
				}
				h.Samples = samples.Part(int(first)-1, int(last)-int(first)+1, 1)
			}
			channels = append(channels, h)
		}
		blocks = append(blocks, channels)
	}
	return blocks, nil
}

func isSamplingRate(hz float64) bool { return hz >= 1e-3 && hz <= 1e9 }

// simpleLabChartBlocks reads the layout that has, for each block, a matrix with a row for each channel.
func simpleLabChartBlocks(file matfile.File) (blocks [][]signal.Held, err error) {
	for {
		suffix := fmt.Sprint("_block", len(blocks)+1)
		samples := file.Array("data" + suffix)
		times := file.Array("ticktimes" + suffix)
		if samples.Len() == 0 {
			return blocks, nil
		}
		n := times.Len()
		if n < 2 || n != samples.Columns || samples.Rows > signal.MaxChannels {
			return nil, errRecorderLayout
		}
		rate := roundLike(float64(n-1)/(times.At(n-1)-times.At(0)), 0)
		if !isSamplingRate(rate) {
			return nil, errRecorderLayout
		}
		var channels []signal.Held
		for row := range samples.Rows {
			c := signal.Channel{Label: textAt(file.Texts["titles"+suffix], row), Unit: textAt(file.Texts["units"+suffix], row), Rate: rate}
			channels = append(channels, signal.Held{Channel: c, Samples: samples.Row(row), Start: times.At(0), Gain: 1})
		}
		blocks = append(blocks, channels)
	}
}

// acqKnowledgeBlocks reads a matrix with a column for each channel, whose samples are isi apart.
func acqKnowledgeBlocks(file matfile.File) ([][]signal.Held, error) {
	samples := file.Array("data")
	rate := 1000 / (file.Array("isi").At(0) * msPerUnit[grid.Unit(textAt(file.Texts["isi_units"], 0))])
	if !isSamplingRate(rate) || samples.Columns > signal.MaxChannels {
		return nil, errRecorderLayout
	}
	var channels []signal.Held
	for i := range samples.Columns {
		c := signal.Channel{Label: textAt(file.Texts["labels"], i), Unit: textAt(file.Texts["units"], i), Rate: rate}
		channels = append(channels, signal.Held{Channel: c, Samples: samples.Column(i), Gain: 1})
	}
	return [][]signal.Held{channels}, nil
}

func (w *waveSource) openMATLAB(ctx context.Context, content string, o Options) error {
	file, err := matfile.Read(content, MaxBytes)
	if err != nil {
		return err
	}
	blocks, program, err := recorderBlocks(file)
	if err != nil {
		return fmt.Errorf("it is %s's MATLAB file, but %w", program, err)
	} else if blocks == nil {
		return w.openBook(ctx, waveBook(file, o), o)
	}
	var openings []signal.Opening
	for _, channels := range blocks {
		openings = append(openings, func(context.Context) (*signal.File, error) { return signal.InMemory(channels), nil })
	}
	return w.addBlocks(openings, program+"'s MATLAB file", o)
}

// waveBook lays out the longest array that is named as a heart's wave, or else the longest
// of all. Vectors as long as it stand beside it, and others are not used.
func waveBook(file matfile.File, o Options) book {
	length := func(a matfile.Array) int { return max(a.Rows, a.Columns) }
	rank := func(a matfile.Array) int {
		switch kind, _, labelled := kindOfLabel(fieldOf(a)); {
		case strings.EqualFold(a.Name, o.Sheet) || slices.ContainsFunc(o.Channel, func(term string) bool { return strings.EqualFold(channelName(term), fieldOf(a)) }):
			return 2
		case labelled && kind != wave.Breathing && length(a) > shortestJudged && !rises(a.Head(sampleLength)):
			return 1
		}
		return 0
	}
	if len(file.Arrays) == 0 {
		return book{}
	}
	main := slices.MaxFunc(file.Arrays, func(a, b matfile.Array) int { return cmp.Or(rank(a)-rank(b), length(a)-length(b)) })
	var columns []matfile.Array
	var unused []string
	for _, a := range file.Arrays {
		switch width := min(a.Rows, a.Columns); {
		case a.Len() == 1:
		case length(a) != length(main) || len(columns)+width > signal.MaxChannels:
			unused = append(unused, a.Name)
		case width == 1:
			a.Name = fieldOf(a)
			columns = append(columns, a)
		default:
			columns = append(columns, labelledColumns(a, file)...)
		}
	}
	b := book{notes: unusedVariables(unused)}
	if columns != nil {
		b.sheets = []grid.Sheet{matSheet("", matScalars(file), columns)}
	}
	return b
}

// labelledColumns names a matrix's channels by a list of labels, if the file has one as long.
func labelledColumns(a matfile.Array, file matfile.File) []matfile.Array {
	columns := matrixColumns(a)
	for i := range columns {
		columns[i].Name = fmt.Sprint(fieldOf(a), " ", i+1)
		for _, name := range [...]string{"labels", "label", "channels", "titles"} {
			if labels := file.Texts[name]; len(labels) == len(columns) {
				columns[i].Name = cmp.Or(labels[i], columns[i].Name)
			} else if cell := file.Texts[fmt.Sprintf("%s{%d}", name, i+1)]; len(cell) == 1 {
				columns[i].Name = cmp.Or(cell[0], columns[i].Name)
			}
		}
		if values := columns[i].Head(sampleLength); i == 0 && rises(values) && !slices.ContainsFunc(values, math.IsNaN) && isEven(values) {
			columns[i].Name = "time"
		}
	}
	return columns
}

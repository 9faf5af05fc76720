package data

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/data/internal/grid"
	"github.com/hrvpipeline/hrv-pipeline/data/internal/matfile"
	"github.com/hrvpipeline/hrv-pipeline/data/internal/signal"
)

// The programs of recorders save MATLAB files with variables of fixed names. The waves
// of any other file are laid out as a table, as its beats would be (format_matlab.go).

func (w *waveSource) openMATLAB(ctx context.Context, content string, o Options) error {
	file, err := matfile.Read(content, MaxBytes)
	if err != nil {
		return err
	}
	blocks, program, err := recorderBlocks(file)
	if err != nil {
		return fmt.Errorf("it is %s's MATLAB file, but %w", program, err)
	}
	if blocks == nil {
		return w.addTableFile(ctx, wavesAsTable(file, o), o)
	}
	var openings []signal.Opening
	for _, channels := range blocks {
		openings = append(openings, func(context.Context) (*signal.File, error) { return signal.InMemory(channels), nil })
	}
	return w.addBlocks(openings, program+"'s MATLAB file", o)
}

// recorderBlocks returns the channels of each block in a file that a recorder's
// program saved, and the program's name. It returns nothing for any other file.
func recorderBlocks(file matfile.File) (blocks [][]signal.Held, program string, err error) {
	has := func(names ...string) bool {
		return every(names, func(name string) bool { return file.Array(name).Len() > 0 })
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

var errRecorderLayout = errors.New(
	"its variables do not agree with each other in size or rate; export the recording again")

// textAt is the i-th line of a variable of text, or "".
func textAt(file matfile.File, name string, i int) string {
	lines := file.Texts[name]
	if i < 0 || i >= len(lines) {
		return ""
	}
	return lines[i]
}

func isSamplingRate(hz float64) bool { return hz >= 1e-3 && hz <= highestRateHz }

// labChartBlocks reads LabChart's standard layout. One vector holds all the samples.
// Matrices with a row for each channel and a column for each block describe its parts.
func labChartBlocks(file matfile.File) ([][]signal.Held, error) {
	const mostParts = 100 * signal.MaxChannels
	starts := file.Array("datastart")
	if starts.Rows > signal.MaxChannels || starts.Len() > mostParts {
		return nil, errRecorderLayout
	}
	blocks := make([][]signal.Held, starts.Columns)
	for block := range blocks {
		for channel := range starts.Rows {
			part, err := labChartPart(file, channel, block)
			if err != nil {
				return nil, err
			}
			blocks[block] = append(blocks[block], part)
		}
	}
	return blocks, nil
}

// labChartPart returns one channel of one block. The file counts from 1, and a
// channel that is empty in a block starts at -1.
func labChartPart(file matfile.File, channel, block int) (signal.Held, error) {
	starts := file.Array("datastart")
	value := func(name string, otherwise float64) float64 {
		matrix := file.Array(name)
		if matrix.Len() != starts.Len() {
			return otherwise
		}
		return matrix.At(block*starts.Rows + channel)
	}
	part := signal.Held{Offset: value("scaleoffset", 0), Gain: value("scaleunits", 1)}
	part.Label = textAt(file, "titles", channel)
	part.Unit = textAt(file, "unittext", int(value("unittextmap", 0))-1)
	first, last := value("datastart", 0), value("dataend", 0)
	if hasSamples := first >= 1; !hasSamples {
		return part, nil
	}
	samples := file.Array("data")
	part.Rate = value("samplerate", 0)
	liesInData := last >= first && last <= float64(samples.Len())
	if !liesInData || !isSamplingRate(part.Rate) {
		return part, errRecorderLayout
	}
	part.Samples = samples.Part(int(first)-1, int(last)-int(first)+1, 1)
	return part, nil
}

// simpleLabChartBlocks reads the layout in which each block has a matrix, with a row for each channel.
func simpleLabChartBlocks(file matfile.File) ([][]signal.Held, error) {
	var blocks [][]signal.Held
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
		start, end := times.At(0), times.At(n-1)
		rate := roundLike(float64(n-1)/(end-start), 0)
		if !isSamplingRate(rate) {
			return nil, errRecorderLayout
		}
		var channels []signal.Held
		for i := range samples.Rows {
			c := signal.Channel{Label: textAt(file, "titles"+suffix, i), Unit: textAt(file, "units"+suffix, i), Rate: rate}
			channels = append(channels, signal.Held{Channel: c, Samples: samples.Row(i), Start: start, Gain: 1})
		}
		blocks = append(blocks, channels)
	}
}

// acqKnowledgeBlocks reads a matrix with a column for each channel. isi is the time between its samples.
func acqKnowledgeBlocks(file matfile.File) ([][]signal.Held, error) {
	samples := file.Array("data")
	unit := grid.Unit(textAt(file, "isi_units", 0))
	rate := 1000 / (file.Array("isi").At(0) * msPerUnit[unit])
	if !isSamplingRate(rate) || samples.Columns > signal.MaxChannels {
		return nil, errRecorderLayout
	}
	var channels []signal.Held
	for i := range samples.Columns {
		c := signal.Channel{Label: textAt(file, "labels", i), Unit: textAt(file, "units", i), Rate: rate}
		channels = append(channels, signal.Held{Channel: c, Samples: samples.Column(i), Gain: 1})
	}
	return [][]signal.Held{channels}, nil
}

// wavesAsTable lays out a file's main array, with the arrays of the same length beside it.
func wavesAsTable(file matfile.File, o Options) tableFile {
	if len(file.Arrays) == 0 {
		return tableFile{}
	}
	length := longSide(mainArray(file.Arrays, o))
	var columns []matfile.Array
	var unused []string
	for _, a := range file.Arrays {
		if isScalar(a) {
			continue
		}
		switch {
		case longSide(a) != length || len(columns)+shortSide(a) > signal.MaxChannels:
			unused = append(unused, a.Name)
		case isVector(a):
			a.Name = fieldOf(a)
			columns = append(columns, a)
		default:
			columns = append(columns, labelledColumns(a, file)...)
		}
	}
	table := tableFile{notes: unusedVariablesNote(unused)}
	if columns != nil {
		table.sheets = []grid.Sheet{matSheet("", matScalars(file), columns)}
	}
	return table
}

// mainArray is the longest array that the options name, or else the longest that is
// named as a wave of the heart, or else the longest of all.
func mainArray(arrays []matfile.Array, o Options) matfile.Array {
	candidates := filtered(arrays, func(a matfile.Array) bool {
		isChannel := slices.ContainsFunc(o.Channel, func(term string) bool {
			return strings.EqualFold(channelName(term), fieldOf(a))
		})
		return isChannel || strings.EqualFold(a.Name, o.Sheet)
	})
	if candidates == nil {
		// Under such a name, values that rise are the positions of the wave's peaks.
		candidates = filtered(arrays, func(a matfile.Array) bool {
			return namesHeartWave(fieldOf(a)) && longSide(a) > fewestJudged && !rises(a.Head(matHeadLength))
		})
	}
	if candidates == nil {
		candidates = arrays
	}
	return slices.MaxFunc(candidates, func(a, b matfile.Array) int { return longSide(a) - longSide(b) })
}

// labelledColumns cuts a matrix into its channels, and names them. A first one that rises evenly is the clock.
func labelledColumns(a matfile.Array, file matfile.File) []matfile.Array {
	columns := matrixColumns(a)
	for i := range columns {
		columns[i].Name = cmp.Or(labelOfChannel(file, i, len(columns)), numberedName(a, i))
	}
	if len(columns) > 0 && risesEvenly(columns[0].Head(matHeadLength)) {
		columns[0].Name = "time"
	}
	return columns
}

// labelOfChannel looks for the label of the i-th of count channels, in a matrix of text or in a cell array.
func labelOfChannel(file matfile.File, i, count int) string {
	for _, name := range []string{"titles", "channels", "label", "labels"} {
		label := ""
		if lines := file.Texts[name]; len(lines) == count {
			label = lines[i]
		} else if cell := file.Texts[fmt.Sprintf("%s{%d}", name, i+1)]; len(cell) == 1 {
			label = cell[0]
		}
		if label != "" {
			return label
		}
	}
	return ""
}

package data

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/data/internal/charset"
	"github.com/hrvpipeline/hrv-pipeline/data/internal/signal"
	"github.com/hrvpipeline/hrv-pipeline/internal/option"
)

// waveSource is a file of signals whose headers have been read.
type waveSource struct {
	paths []string // of all the files on which it depends
	parts []wavePart
	notes []string // on all parts
}

// wavePart is one of the recordings in a file of signals. Most files hold one.
type wavePart struct {
	seriesName
	open signal.Opening
}

// waveFile is an open recording of signals.
type waveFile struct {
	*signal.File
	givenRate float64 // Options.RateHz, which is that of the channel that times the beats
	minRR     float64 // Options.MinRR
}

// dependOn records a file for Entry.Files and for the recording's hash.
func (w *waveSource) dependOn(path string) {
	if !slices.Contains(w.paths, path) {
		w.paths = append(w.paths, path)
	}
}

func (w *waveSource) opener(path string) signal.Opener {
	w.dependOn(path)
	return func() (io.ReadCloser, error) { return openRegular(path) }
}

func (w *waveSource) readHeader(path string) (string, error) {
	w.dependOn(path)
	return readSmallText(path)
}

// openRegular refuses a pipe, since signals are read more than once.
func openRegular(path string) (io.ReadCloser, error) {
	if exists(path) && !isFile(path) {
		return nil, errors.New("it is not a regular file")
	}
	file, err := os.Open(path)
	return file, withoutPath(err)
}

// readSmallText reads a header or a sidecar.
func readSmallText(path string) (string, error) {
	file, err := openRegular(path)
	if err != nil {
		return "", err
	}
	defer file.Close()
	content, err := io.ReadAll(io.LimitReader(file, signal.MaxHeader+1))
	if err != nil {
		return "", withoutPath(err)
	}
	if len(content) > signal.MaxHeader {
		return "", fmt.Errorf("%s is larger than the limit of 1 MiB", filepath.Base(path))
	}
	text, _, err := charset.Decode(string(content), "")
	return text, err
}

// openWave reads the headers of a file in one of waveFormats. Even with an error, the result lists its paths.
func openWave(ctx context.Context, src source, format Format, o Options) (*waveSource, error) {
	w := &waveSource{}
	var file *signal.File
	var err error
	switch format {
	case WFDBSignal:
		file, err = w.openWFDB(src.path, o)
	case EDF:
		file, err = signal.EDF(w.textOf(src, o).Open)
	case OpenSignals:
		file, err = signal.OpenSignals(ctx, w.textOf(src, o))
	case BIDS:
		file, err = w.openBIDS(src, o)
	default:
		return w, w.openSamples(ctx, src, o)
	}
	w.parts = []wavePart{{open: alreadyOpen(file)}}
	return w, err
}

func alreadyOpen(file *signal.File) signal.Opening {
	return func(context.Context) (*signal.File, error) { return file, nil }
}

// textOf lets package signal read the content as often as it needs to: from memory if
// it has been loaded, and otherwise from the file.
func (w *waveSource) textOf(src source, o Options) signal.Text {
	text := signal.Text{Decimal: o.decimal(), Encoding: o.Encoding}
	if src.isLoaded() {
		text.Open = func() (io.ReadCloser, error) { return io.NopCloser(strings.NewReader(src.content)), nil }
	} else {
		text.Open = w.opener(src.path)
	}
	return text
}

// exportNames say which program wrote a text.
var exportNames = map[signal.Export]string{
	signal.LabChartText:     "LabChart's text",
	signal.AcqKnowledgeText: "AcqKnowledge's text",
	signal.WatchText:        "an Apple Watch's ECG",
	signal.EmpaticaText:     "an Empatica E4's signal",
}

// openSamples opens a table of samples in any of tableFormats, or a recorder's export.
func (w *waveSource) openSamples(ctx context.Context, src source, o Options) error {
	text := w.textOf(src, o)
	format, _ := detectFormat(src) // what it does not know is tried as text
	if format.isBinaryTable() {
		return w.openBinaryTable(ctx, src, format, o)
	}
	start, _, err := charset.Decode(startOf(src.content, peekSize), o.Encoding)
	if err != nil {
		return err
	}
	if export := signal.ExportOf(start); export != signal.NoExport {
		blocks, err := export.Blocks(ctx, text, o.RateHz)
		if err != nil {
			return err
		}
		return w.addBlocks(blocks, exportNames[export], o)
	}
	text.IsHeader = isWaveHeader
	t, err := text.Table()
	if err != nil {
		return err
	}
	return w.addTable(ctx, t, o)
}

func (w *waveSource) openBinaryTable(ctx context.Context, src source, format Format, o Options) error {
	src, err := src.whole(ctx, o)
	if err != nil {
		return err
	}
	if format == MATLAB {
		return w.openMATLAB(ctx, src.content, o)
	}
	file, err := openTableFile(src, format, o, isWaveHeader)
	if err != nil {
		return err
	}
	return w.addTableFile(ctx, file, o)
}

// addBlocks makes a condition of each block, between which the recorder was stopped. what names the export.
func (w *waveSource) addBlocks(blocks []signal.Opening, what string, o Options) error {
	note := "read as " + what
	if len(blocks) > 1 {
		note += fmt.Sprintf(", with a recording for each of its %d blocks", len(blocks))
	}
	w.notes = []string{note}
	for i, open := range blocks {
		term := fmt.Sprint("block=", i+1)
		if !every(o.Select, func(asked string) bool { return strings.EqualFold(asked, term) }) {
			continue
		}
		part := wavePart{open: open}
		if len(blocks) > 1 {
			part.condition = fmt.Sprint("block", i+1)
			part.selectors = []string{option.Select.With(term)}
		}
		w.parts = append(w.parts, part)
	}
	if w.parts == nil {
		return fmt.Errorf("%s must name one of its %d block(s), as in block=1", option.Select, len(blocks))
	}
	return nil
}

var errOutsideRecord = errors.New("it lies outside the header's folder")

// openWFDB opens a record's signals. A header may name only files in its own folder or below.
func (w *waveSource) openWFDB(path string, o Options) (*signal.File, error) {
	if !isHeaderName(path) {
		path = headerOf(path)
	}
	if path == "" {
		return nil, errors.New("WFDB signals need the record's .hea file beside them")
	}
	header, err := w.readHeader(path)
	if err != nil {
		return nil, err
	}
	dir := filepath.Dir(path)
	openSignals := func(name string) signal.Opener {
		if !filepath.IsLocal(name) {
			return func() (io.ReadCloser, error) { return nil, errOutsideRecord }
		}
		return w.opener(filepath.Join(dir, name))
	}
	readSegment := func(name string) (string, error) {
		if !filepath.IsLocal(name) {
			return "", errOutsideRecord
		}
		return w.readHeader(filepath.Join(dir, name+".hea"))
	}
	return signal.WFDBRecord(header, o.RateHz, openSignals, readSegment)
}

func (w *waveSource) openBIDS(src source, o Options) (*signal.File, error) {
	text := w.textOf(src, o)
	sidecars, err := w.readSidecars(src.path)
	if err != nil {
		return nil, err
	}
	return signal.BIDS(text, sidecars)
}

// readSidecars returns the JSON files that describe a BIDS table, the most general first.
// By BIDS's rule of inheritance, they may lie in the table's folder or above it,
// within the data set.
func (w *waveSource) readSidecars(table string) ([][]byte, error) {
	const levels = 4 // data type, session, subject, data set
	table, err := filepath.Abs(table)
	if err != nil {
		return nil, err
	}
	var contents [][]byte // the most specific first
	dir := filepath.Dir(table)
	for range levels {
		items, _ := os.ReadDir(dir) // what cannot be listed holds no sidecar
		slices.SortStableFunc(items, func(a, b os.DirEntry) int { return len(b.Name()) - len(a.Name()) })
		for _, item := range items {
			if !isSidecarOf(item.Name(), filepath.Base(table)) {
				continue
			}
			content, err := w.readHeader(filepath.Join(dir, item.Name()))
			if err != nil {
				return nil, fmt.Errorf("%s: %w", item.Name(), err)
			}
			contents = append(contents, []byte(strings.TrimSpace(content)))
		}
		if isFile(filepath.Join(dir, "dataset_description.json")) {
			break
		}
		dir = filepath.Dir(dir)
	}
	slices.Reverse(contents)
	return contents, nil
}

// isSidecarOf reports whether a JSON file's name ends as a table's does, and has no part that the table's lacks.
func isSidecarOf(name, table string) bool {
	stem, isJSON := strings.CutSuffix(name, ".json")
	own := strings.Split(stem, "_")
	tables := strings.Split(stemOf(table), "_")
	endsAlike := own[len(own)-1] == tables[len(tables)-1]
	return isJSON && endsAlike && every(own, func(part string) bool { return slices.Contains(tables, part) })
}

// sha256 is the hash of all that was read, as stored.
func (w *waveSource) sha256(ctx context.Context, src source) (string, error) {
	if !src.isLoaded() {
		src.digest = sha256.New()
	}
	// A file that is absent holds no channel that was used.
	for _, path := range filtered(w.paths, isFile) {
		file, err := openRegular(path)
		if err != nil {
			return "", err
		}
		_, err = io.Copy(src.digest, cancellable{ctx, file})
		if err := errors.Join(err, file.Close()); err != nil {
			return "", err
		}
	}
	return src.sha256(), nil
}

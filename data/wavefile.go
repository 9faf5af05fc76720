package data

import (
	"bytes"
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/data/internal/charset"
	"github.com/hrvpipeline/hrv-pipeline/data/internal/signal"
)

// waveSource is a file of signals whose headers have been read, with the paths that it depends on.
type waveSource struct {
	paths []string
	parts []wavePart
	notes []string // on all parts
}

// wavePart is one of the recordings in a file of signals; most files hold one.
type wavePart struct {
	member
	open signal.Opening
}

// waveFile is an open recording of signals.
type waveFile struct {
	*signal.File
	givenRate float64 // Hz, of the channel that times the beats, or zero
}

func (w *waveSource) opener(path string) signal.Opener {
	if !slices.Contains(w.paths, path) {
		w.paths = append(w.paths, path)
	}
	return func() (io.ReadCloser, error) {
		if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
			return nil, errors.New("it is not a regular file")
		}
		file, err := os.Open(path)
		return file, withoutPath(err)
	}
}

// small reads a header or a sidecar.
func (w *waveSource) small(path string) ([]byte, error) {
	file, err := w.opener(path)()
	if err != nil {
		return nil, err
	}
	defer file.Close()
	content, err := io.ReadAll(io.LimitReader(file, signal.MaxHeader+1))
	if len(content) > signal.MaxHeader {
		return nil, fmt.Errorf("%s is larger than the limit of 1 MiB", filepath.Base(path))
	}
	text, _, decodeErr := charset.Decode(string(content), "")
	return []byte(text), errors.Join(withoutPath(err), decodeErr)
}

func openWave(ctx context.Context, src source, format Format, o Options) (*waveSource, error) {
	w := &waveSource{}
	text := signal.Text{Decimal: o.decimal(), Encoding: o.Encoding}
	switch {
	case format == WFDBSignal:
	case src.digest == nil: // it has not been loaded
		text.Open = w.opener(src.path)
	default:
		text.Open = func() (io.ReadCloser, error) { return io.NopCloser(strings.NewReader(src.content)), nil }
	}
	var file *signal.File
	var err error
	switch format {
	case WFDBSignal:
		file, err = w.openRecord(src.path, o)
	case EDF:
		file, err = signal.EDF(text.Open)
	case OpenSignals:
		file, err = signal.OpenSignals(ctx, text)
	case BIDS:
		var sidecars [][]byte
		sidecars, err = w.sidecars(src.path)
		if err == nil {
			file, err = signal.BIDS(text, sidecars)
		}
	default:
		return w, w.openSamples(ctx, src, text, o)
	}
	w.parts = []wavePart{{open: func(context.Context) (*signal.File, error) { return file, nil }}}
	return w, err
}

// exportNames say which program wrote a text.
var exportNames = map[signal.Export]string{
	signal.LabChartText: "LabChart's text", signal.AcqKnowledgeText: "AcqKnowledge's text",
	signal.WatchText: "an Apple Watch's ECG", signal.EmpaticaText: "an Empatica E4's signal",
}

// openSamples opens a table of samples in any of the forms of a table, or a recorder's export.
func (w *waveSource) openSamples(ctx context.Context, src source, text signal.Text, o Options) error {
	format, _ := detect(src) // what it does not know is tried as text
	if format != Text && slices.Contains(tableFormats, format) {
		return w.openStored(ctx, src, format, o)
	}
	start, _, err := charset.Decode(src.content[:min(len(src.content), peekSize)], o.Encoding)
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
	text.IsHeader = waveHeader
	t, err := text.Table()
	if err != nil {
		return err
	}
	return w.openTable(ctx, t, o)
}

// openStored opens a workbook, Parquet or MATLAB, which are read whole.
func (w *waveSource) openStored(ctx context.Context, src source, format Format, o Options) (err error) {
	if src.digest == nil {
		if src, err = load(ctx, src.path, o); err != nil {
			return err
		}
	}
	if format == MATLAB {
		return w.openMATLAB(ctx, src.content, o)
	}
	b, err := openBook(src, format, o, waveHeader)
	if err != nil {
		return err
	}
	return w.openBook(ctx, b, o)
}

// addBlocks makes a condition of each block, between which the recorder was stopped.
func (w *waveSource) addBlocks(blocks []signal.Opening, what string, o Options) error {
	w.notes = []string{"read as " + what}
	if len(blocks) > 1 {
		w.notes[0] += fmt.Sprintf(", with a recording for each of its %d blocks", len(blocks))
	}
	for i, open := range blocks {
		term := fmt.Sprint("block=", i+1)
		part := wavePart{open: open}
		if slices.ContainsFunc(o.Select, func(asked string) bool { return !strings.EqualFold(asked, term) }) {
			continue
		}
		if len(blocks) > 1 {
			part.condition = fmt.Sprint("block", i+1)
			part.choice = []string{"--select " + term}
		}
		w.parts = append(w.parts, part)
	}
	if w.parts == nil {
		return fmt.Errorf("--select must name one of its %d block(s), as in block=1", len(blocks))
	}
	return nil
}

func (w *waveSource) openRecord(path string, o Options) (*signal.File, error) {
	if !hasExtension(path, ".hea") {
		path = headerOf(path)
		if path == "" {
			return nil, errors.New("WFDB signals need the record's .hea file beside them")
		}
	}
	header, err := w.small(path)
	if err != nil {
		return nil, err
	}
	errOutside := errors.New("it lies outside the header's folder")
	open := func(name string) signal.Opener {
		if !filepath.IsLocal(name) {
			return func() (io.ReadCloser, error) { return nil, errOutside }
		}
		return w.opener(filepath.Join(filepath.Dir(path), name))
	}
	return signal.WFDBRecord(string(header), o.RateHz, open, func(segment string) (string, error) {
		if !filepath.IsLocal(segment) {
			return "", errOutside
		}
		header, err := w.small(filepath.Join(filepath.Dir(path), segment+".hea"))
		return string(header), err
	})
}

// sidecars returns the JSON files that describe a BIDS table, the most general
// first. One applies if it lies in the table's folder or above, within the data
// set, and the parts of its name are all in the table's.
func (w *waveSource) sidecars(path string) (contents [][]byte, err error) {
	if path, err = filepath.Abs(path); err != nil {
		return nil, err
	}
	parts := strings.Split(withoutExtension(withoutGzip(filepath.Base(path))), "_")
	const deepest = 4 // data set, subject, session, data type
	for dir, level := filepath.Dir(path), 0; level < deepest; dir, level = filepath.Dir(dir), level+1 {
		items, _ := os.ReadDir(dir) // what cannot be listed holds no sidecar
		slices.SortStableFunc(items, func(a, b os.DirEntry) int { return len(b.Name()) - len(a.Name()) })
		for _, item := range items {
			stem, ok := strings.CutSuffix(item.Name(), ".json")
			if own := strings.Split(stem, "_"); ok && own[len(own)-1] == parts[len(parts)-1] && !slices.ContainsFunc(own, func(part string) bool { return !slices.Contains(parts, part) }) {
				content, err := w.small(filepath.Join(dir, item.Name()))
				if err != nil {
					return nil, fmt.Errorf("%s: %w", item.Name(), err)
				}
				contents = slices.Insert(contents, 0, bytes.TrimSpace(content))
			}
		}
		if isFile(filepath.Join(dir, "dataset_description.json")) {
			break
		}
	}
	return contents, nil
}

// sum is the SHA-256 of all that was read, as stored.
func (w *waveSource) sum(ctx context.Context, src source) (string, error) {
	if src.digest != nil && w.paths == nil {
		return hex.EncodeToString(src.digest.Sum(nil)), nil
	}
	digest := cmp.Or(src.digest, sha256.New())
	for _, path := range w.paths {
		if !isFile(path) {
			continue // it holds no channel that was used
		}
		file, err := w.opener(path)()
		if err != nil {
			return "", err
		}
		_, err = io.Copy(digest, cancellable{ctx, file})
		if err := errors.Join(err, file.Close()); err != nil {
			return "", err
		}
	}
	return hex.EncodeToString(digest.Sum(nil)), nil
}

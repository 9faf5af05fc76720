package data

import (
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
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
	case o.Column == "" && mayNameWave(text) && holdsSamples(text, o):
		return Samples
	}
	return ""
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
	t, err := grid.Numbers(grid.Text(text, o.decimal(), waveHeader), waveHeader)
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

// waveFile is an open file of signals, with the paths that it has read.
type waveFile struct {
	*signal.File
	paths []string
}

func (f *waveFile) opener(path string) signal.Opener {
	if !slices.Contains(f.paths, path) {
		f.paths = append(f.paths, path)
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
func (f *waveFile) small(path string) ([]byte, error) {
	file, err := f.opener(path)()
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

func openWave(ctx context.Context, src source, format Format, o Options) (f *waveFile, err error) {
	f = &waveFile{}
	text := signal.Text{Decimal: o.decimal(), Encoding: o.Encoding}
	switch {
	case format == WFDBSignal:
	case src.digest == nil: // it has not been loaded
		text.Open = f.opener(src.path)
	default:
		text.Open = func() (io.ReadCloser, error) { return io.NopCloser(strings.NewReader(src.content)), nil }
	}
	switch format {
	case WFDBSignal:
		err = f.openRecord(src.path, o)
	case EDF:
		f.File, err = signal.EDF(text.Open)
	case OpenSignals:
		f.File, err = signal.OpenSignals(ctx, text)
	case BIDS:
		var sidecars [][]byte
		if sidecars, err = f.sidecars(src.path); err == nil {
			f.File, err = signal.BIDS(text, sidecars)
		}
	default:
		text.IsHeader = waveHeader
		f.File, err = signal.Table(ctx, text, o.RateHz, o.TimeColumn)
	}
	return f, err
}

func (f *waveFile) openRecord(path string, o Options) error {
	if !hasExtension(path, ".hea") {
		if path = headerOf(path); path == "" {
			return errors.New("WFDB signals need the record's .hea file beside them")
		}
	}
	header, err := f.small(path)
	if err != nil {
		return err
	}
	f.File, err = signal.WFDB(string(header), o.RateHz, func(name string) signal.Opener {
		if !filepath.IsLocal(name) {
			return func() (io.ReadCloser, error) { return nil, errors.New("it lies outside the header's folder") }
		}
		return f.opener(filepath.Join(filepath.Dir(path), name))
	})
	return err
}

// sidecars returns the JSON files that describe a BIDS table, the most general
// first. One applies if it lies in the table's folder or above, within the data
// set, and the parts of its name are all in the table's.
func (f *waveFile) sidecars(path string) (contents [][]byte, err error) {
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
				content, err := f.small(filepath.Join(dir, item.Name()))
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
func (f *waveFile) sum(ctx context.Context, src source) (string, error) {
	digest := src.digest
	if digest == nil {
		digest = sha256.New()
	}
	for _, path := range f.paths {
		if !isFile(path) {
			continue // it holds no channel that was used
		}
		file, err := f.opener(path)()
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

package data

import (
	"bytes"
	"compress/gzip"
	"encoding/binary"
	"encoding/csv"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/muktihari/fit/encoder"
	"github.com/muktihari/fit/profile/mesgdef"
	"github.com/muktihari/fit/profile/typedef"
	"github.com/muktihari/fit/proto"
	"github.com/xuri/excelize/v2"

	"github.com/hrvpipeline/hrv-pipeline/internal/option"
	"github.com/hrvpipeline/hrv-pipeline/internal/shareddata"
)

// TestMain spells options as the command does, since that is the text which reaches a study's tables.
func TestMain(m *testing.M) {
	option.SpellWith(func(name option.Name, value string) string {
		return strings.TrimSpace("--" + string(name) + " " + value)
	})
	m.Run()
}

var nan = math.NaN()

func must(tb testing.TB, err error) {
	tb.Helper()
	if err != nil {
		tb.Fatal(err)
	}
}

// readText reads content as standard input.
func readText(tb testing.TB, content string, o Options) (Recording, error) {
	o.Stdin = strings.NewReader(content)
	return ReadFile(tb.Context(), StdinPath, o)
}

func wantError(tb testing.TB, err error, parts ...string) {
	tb.Helper()
	for _, part := range parts {
		if err == nil || !strings.Contains(err.Error(), part) {
			tb.Errorf("error %v does not say %q", err, part)
		}
	}
}

func wantValues(tb testing.TB, what string, got, want []float64, tolerance float64) {
	tb.Helper()
	if !slices.EqualFunc(got, want, func(a, b float64) bool { return math.Abs(a-b) <= tolerance || math.IsNaN(a) && math.IsNaN(b) }) {
		tb.Errorf("%s\n got %v\nwant %v", what, got, want)
	}
}

func wantNote(tb testing.TB, notes []string, part string) {
	tb.Helper()
	if !strings.Contains(strings.Join(notes, "\n"), part) {
		tb.Errorf("notes %q do not say %q", notes, part)
	}
}

// writeFiles makes a folder of files, given as name and content in turn.
func writeFiles(tb testing.TB, pairs ...string) string {
	dir := tb.TempDir()
	for pair := range slices.Chunk(pairs, 2) {
		path := filepath.Join(dir, pair[0])
		must(tb, os.MkdirAll(filepath.Dir(path), 0o777))
		must(tb, os.WriteFile(path, []byte(pair[1]), 0o666))
	}
	return dir
}

// expectedRow is a row of an expected.csv, by heading.
type expectedRow map[string]string

func (r expectedRow) number(name string) float64 {
	x, err := strconv.ParseFloat(r[name], 64)
	if err != nil {
		return nan
	}
	return x
}

// expected returns a public data set's folder and its expected values.
func expected(tb testing.TB, set string) (string, []expectedRow) {
	dir := shareddata.Path(tb, "data/"+set)
	content, err := os.ReadFile(filepath.Join(dir, "expected.csv"))
	must(tb, err)
	records, err := csv.NewReader(bytes.NewReader(content)).ReadAll()
	must(tb, err)
	var rows []expectedRow
	for _, record := range records[1:] {
		row := expectedRow{}
		for i, cell := range record {
			row[records[0][i]] = cell
		}
		rows = append(rows, row)
	}
	if len(rows) == 0 {
		tb.Fatal("no expected values for " + set)
	}
	return dir, rows
}

func gzipped(content string) string {
	var out bytes.Buffer
	w, _ := gzip.NewWriterLevel(&out, gzip.BestSpeed)
	_, _ = w.Write([]byte(content))
	_ = w.Close()
	return out.String()
}

// workbook makes an .xlsx from sheet names and contents in turn. A content's
// rows are lines and its cells are set apart by |; numbers are stored as numbers.
func workbook(tb testing.TB, pairs ...string) string {
	book := excelize.NewFile()
	must(tb, book.SetSheetName("Sheet1", pairs[0]))
	for pair := range slices.Chunk(pairs, 2) {
		_, err := book.NewSheet(pair[0])
		must(tb, err)
		for y, line := range strings.Split(pair[1], "\n") {
			for x, text := range strings.Split(line, "|") {
				cell, _ := excelize.CoordinatesToCellName(x+1, y+1)
				if value, err := strconv.ParseFloat(text, 64); err == nil {
					must(tb, book.SetCellFloat(pair[0], cell, value, -1, 64))
				} else if text != "" {
					must(tb, book.SetCellStr(pair[0], cell, text))
				}
			}
		}
	}
	out, err := book.WriteToBuffer()
	must(tb, err)
	return out.String()
}

// word is one word of a WFDB annotation file.
func word(code, value int) string {
	return string(binary.LittleEndian.AppendUint16(nil, uint16(code<<10|value)))
}

func aux(text string) string { return word(63, len(text)) + text + strings.Repeat("\x00", len(text)%2) }

// normalBeats is an annotation file of n+1 normal beats, ticks apart.
func normalBeats(n, ticks int) string { return strings.Repeat(word(1, ticks), n+1) + word(0, 0) }

func fitFile(tb testing.TB, messages ...proto.Message) string {
	var out bytes.Buffer
	id := mesgdef.NewFileId(nil).SetType(typedef.FileActivity).ToMesg(nil)
	must(tb, encoder.New(&out).Encode(&proto.FIT{Messages: append([]proto.Message{id}, messages...)}))
	return out.String()
}

func fitIntervals(ms ...uint16) proto.Message { return mesgdef.NewHrv(nil).SetTime(ms).ToMesg(nil) }

func fitTimer(kind typedef.EventType, seconds int64) proto.Message {
	return mesgdef.NewEvent(nil).SetEvent(typedef.EventTimer).SetEventType(kind).SetTimestamp(time.Unix(1_600_000_000+seconds, 0)).ToMesg(nil)
}

package tablefile_test

import (
	"bytes"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"testing"

	"github.com/hrvpipeline/hrv-pipeline/reports/table"
	"github.com/hrvpipeline/hrv-pipeline/reports/tablefile"
)

// sample returns rows from..to-1 of an endless table with every kind, and nulls in each.
func sample(from, to int) table.Table {
	rows := make([]int, to-from)
	for i := range rows {
		rows[i] = from + i
	}
	return table.Build("sample", rows,
		table.Text("subject", func(i int) string { return []string{"007", "=A1", "", "Zoë \"x\",\ny"}[i/3%4] }),
		table.Text("empty", func(int) string { return "" }),
		table.IntOrNull("n", func(i int) (int, bool) { return i - 3, i%5 != 1 }),
		table.FloatOrNull("x", func(i int) (float64, bool) { return math.Sqrt(float64(i + 2)), i%7 != 2 }),
		table.BoolOrNull("flag", func(i int) (bool, bool) { return i%3 == 0, i%11 != 3 }))
}

func must(tb testing.TB, err error) {
	tb.Helper()
	if err != nil {
		tb.Fatal(err)
	}
}

func TestFilesReadBackAndDoNotDependOnChunks(t *testing.T) {
	const rows = 70_000 // more than one row group
	dir, whole := t.TempDir(), sample(0, rows)
	w, err := tablefile.Create(dir, sample(0, 0), tablefile.Formats(), tablefile.Metadata{})
	must(t, err)
	for from := 0; from < rows; from += 999 {
		must(t, w.Append(sample(from, min(from+999, rows))))
	}
	must(t, w.Close())
	for _, format := range tablefile.Formats() {
		path := filepath.Join(dir, "sample."+string(format))
		inParts, err := os.ReadFile(path)
		must(t, err)
		atOnce, err := tablefile.Encode(whole, format, tablefile.Metadata{})
		must(t, err)
		if !bytes.Equal(inParts, atOnce) {
			t.Errorf("%s depends on the chunks", format)
		}
		got, meta, err := tablefile.Read(path)
		must(t, err)
		if format == tablefile.CSV {
			got.Columns[1] = whole.Columns[1] // CSV cannot tell the kind of a column of nulls
		}
		if meta.Synthetic || !reflect.DeepEqual(got, whole) {
			t.Errorf("%s reads back differently", format)
		}
	}
}

func TestSyntheticDataIsMarkedInEveryFormat(t *testing.T) {
	for _, format := range tablefile.Formats() {
		for _, rows := range []int{0, 3} {
			content, err := tablefile.Encode(sample(0, rows), format, tablefile.Metadata{Synthetic: true})
			must(t, err)
			got, meta, err := tablefile.Decode(content)
			must(t, err)
			if got.Len() != rows || got.Names()[5] != "synthetic" || meta.Synthetic != (rows > 0 || format != tablefile.CSV) {
				t.Errorf("%s with %d rows: %v, %+v", format, rows, got.Names(), meta)
			}
		}
	}
}

func TestAnUnfinishedTableLeavesNoFile(t *testing.T) {
	dir := t.TempDir()
	w, err := tablefile.Create(dir, sample(0, 0), tablefile.Formats(), tablefile.Metadata{})
	must(t, err)
	if w.Append(sample(0, 1).With(table.Floats("extra", []float64{1}))) == nil {
		t.Error("rows with another column were taken")
	}
	w.Discard()
	if entries, _ := os.ReadDir(dir); len(entries) > 0 {
		t.Errorf("left %v", entries)
	}
}

func TestDamageIsAnErrorOrAWholeTable(t *testing.T) {
	for _, format := range []tablefile.Format{tablefile.Parquet, tablefile.Arrow} {
		content, err := tablefile.Encode(sample(0, 12), format, tablefile.Metadata{Synthetic: true})
		must(t, err)
		for i := 6; i < len(content); i++ {
			if _, _, err := tablefile.Decode(content[:i]); err == nil {
				t.Fatalf("%s cut at byte %d was read", format, i)
			}
			damaged := slices.Clone(content)
			damaged[i] ^= 0x7f
			if got, _, err := tablefile.Decode(damaged); err == nil {
				must(t, got.Check())
			}
		}
	}
}

func FuzzDecode(f *testing.F) {
	f.Add(foreignParquet(f))
	for _, format := range tablefile.Formats() {
		content, err := tablefile.Encode(sample(0, 12), format, tablefile.Metadata{Synthetic: true})
		must(f, err)
		f.Add(content)
	}
	f.Fuzz(func(t *testing.T, content []byte) {
		if got, _, err := tablefile.Decode(content); err == nil {
			must(t, got.WriteCSV(&bytes.Buffer{}))
		}
	})
}

func TestParseFormats(t *testing.T) {
	if got, err := tablefile.ParseFormats("CSV, parquet,csv"); fmt.Sprint(got, err) != "[parquet csv] <nil>" {
		t.Error(got, err)
	}
	if _, err := tablefile.ParseFormats(""); err == nil {
		t.Error("an empty list was taken")
	}
}

func BenchmarkWriteMillionRows(b *testing.B) {
	// Like the beats table: repeated keys, full-precision floats and scattered nulls.
	rows := make([]int, 10_000)
	for i := range rows {
		rows[i] = i
	}
	flagged := func(i int) bool { return i%97 == 0 }
	chunk := table.Build("beats", rows,
		table.Text("subject", func(i int) string { return fmt.Sprint("subject", i/3000) }),
		table.Int("split", func(i int) int { return i / 330 % 2 }),
		table.Float("t_s", func(i int) float64 { return math.Sqrt(float64(i)) }),
		table.FloatOrNull("rr_ms", func(i int) (float64, bool) { return math.Cbrt(float64(i)), !flagged(i) }),
		table.Text("flag", func(i int) string { return map[bool]string{true: "ectopic"}[flagged(i)] }),
		table.FloatOrNull("flagged_rr_ms", func(i int) (float64, bool) { return 500, flagged(i) }))
	for _, format := range tablefile.Formats() {
		b.Run(string(format), func(b *testing.B) {
			for b.Loop() {
				w, err := tablefile.Create(b.TempDir(), chunk, []tablefile.Format{format}, tablefile.Metadata{})
				must(b, err)
				for range 100 {
					must(b, w.Append(chunk))
				}
				must(b, w.Close())
			}
		})
	}
}

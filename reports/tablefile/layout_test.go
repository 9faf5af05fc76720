package tablefile_test

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"github.com/apache/arrow/go/v15/parquet/file"

	"github.com/hrvpipeline/hrv-pipeline/internal/expect"
	"github.com/hrvpipeline/hrv-pipeline/reports/table"
	"github.com/hrvpipeline/hrv-pipeline/reports/tablefile"
)

// The bounds of the groups are part of a file's bytes, so they must not move.
func TestRowGroupsLengthenWithTheTable(t *testing.T) {
	long := table.Table{}.With(table.Floats("x", make([]float64, 66*4096+100)))
	content, err := tablefile.Encode(long, tablefile.Parquet, tablefile.Metadata{})
	must(t, err)
	reader, err := file.NewParquetReader(bytes.NewReader(content))
	must(t, err)
	// After 65 groups of 4096, a 64th of the rows so far is 4160.
	for group, want := range map[int]int64{0: 4096, 64: 4096, 65: 4160, 66: 36} {
		if got := reader.RowGroup(group).NumRows(); got != want {
			t.Errorf("group %d has %d rows, want %d", group, got, want)
		}
	}
}

func TestWhatIsRefused(t *testing.T) {
	dir := t.TempDir()
	none := tablefile.Metadata{}
	_, _, empty := tablefile.Decode(nil)
	_, _, ragged := tablefile.Decode([]byte("a,b\n1\n"))
	_, _, twice := tablefile.Decode([]byte("a,a\n1,2\n"))
	_, _, short := tablefile.Decode([]byte("ARROW1"))
	for want, err := range map[string]error{
		"cannot read the CSV file: it is empty":       empty,
		"wrong number of fields":                      ragged,
		"two columns named":                           twice,
		"cannot read the Arrow file: it is cut short": short,
		"cannot name a table's file":                  tablefile.Write(dir, table.Table{Name: "../t"}, tablefile.Formats(), none),
		`no table format "xls"`:                       tablefile.Write(dir, sample(0, 1), []tablefile.Format{tablefile.CSV, "xls"}, none),
	} {
		expect.Says(t, fmt.Sprint(err), want)
	}
	if entries, _ := os.ReadDir(dir); len(entries) > 0 {
		t.Errorf("left %v", entries)
	}
}

func TestWrittenFilesHoldValidText(t *testing.T) {
	dir := t.TempDir()
	names := table.Table{Name: "t"}.With(table.Texts("a\xff", []string{"b\xff", "c"}))
	must(t, tablefile.Write(dir, names, tablefile.Formats(), tablefile.Metadata{}))
	for _, format := range tablefile.Formats() {
		got, _, err := tablefile.Read(filepath.Join(dir, "t."+string(format)))
		must(t, err)
		expect.Says(t, fmt.Sprint(got.Names(), got.Columns[0].Texts), "[a\uFFFD] [b\uFFFD c]")
	}
}

package store

import (
	"bytes"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/hrvpipeline/hrv-pipeline/internal/provenance"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/folder"
)

func TestAChangeInTheMiddleOfALongFileIsFound(t *testing.T) {
	dir := t.TempDir()
	long, short := filepath.Join(dir, "long.dat"), filepath.Join(dir, "short.hea")
	content := make([]byte, 100_000)
	write := func(path string, content []byte) {
		if err := os.WriteFile(path, content, 0o666); err != nil {
			t.Fatal(err)
		}
	}
	write(long, content)
	write(short, []byte("short"))
	// A file that many rows name is counted once.
	sources := []Source{{Files: []string{short, long}}, {Files: []string{short, long}}}
	const enough, tooLittle = 100_005, 50_000
	whole, wholeIsSampled := digestFiles(sources, enough)
	ends, endsAreSampled := digestFiles(sources, tooLittle)
	if wholeIsSampled || !endsAreSampled {
		t.Fatalf("sampled is %v within the budget, and %v beyond it", wholeIsSampled, endsAreSampled)
	}
	record := provenance.Record{Folder: dir}
	record.Recordings = []provenance.Recording{{Files: []provenance.File{record.FileAt(short), record.FileAt(long)}}}
	shards := Shards{{shardRecord{Shard: Shard{1, 1}, Cohort: Cohort{Sampled: true}}, folder.Folder(dir)}}
	indices := []Index{{Provenance: &record}}
	if err := shards.checkSampled(indices); err != nil {
		t.Fatal(err)
	}

	content[len(content)/2] = 1
	write(long, content)
	if now, _ := digestFiles(sources, enough); bytes.Equal(now[long], whole[long]) {
		t.Error("the digest of the whole file has not changed")
	}
	if now, _ := digestFiles(sources, tooLittle); !bytes.Equal(now[long], ends[long]) {
		t.Error("the digest of the file's ends has changed, so the rest of this test shows nothing")
	}
	if err := shards.checkSampled(indices); err == nil || !strings.Contains(err.Error(), "long.dat has changed") {
		t.Errorf("the merge would go on with %v", err)
	}
	if err := os.Remove(long); err != nil {
		t.Fatal(err)
	}
	if err := shards.checkSampled(indices); err != nil {
		t.Errorf("a merge needs no recording, but got %v", err)
	}
}

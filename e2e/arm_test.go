//go:build unix

package e2e

import (
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"testing"

	"github.com/hrvpipeline/hrv-pipeline/internal/shareddata"
)

// Go fuses multiplications and additions on arm64 and not on amd64, so the two round otherwise.
// A colleague on the other family must still get a study's numbers within the default tolerance.
func TestAStudyRepeatedOnArmPassesItsBaseline(t *testing.T) {
	shareddata.Slow(t)
	if runtime.GOOS != "linux" || runtime.GOARCH != "amd64" {
		t.Skip("compares arm64 with linux/amd64")
	}
	qemu, err := exec.LookPath("qemu-aarch64")
	if err != nil {
		shareddata.Absent(t, "qemu-aarch64 is absent; Debian has it in qemu-user")
	}
	dir := t.TempDir()
	arm := filepath.Join(dir, "pipeline-arm64")
	succeed(t, "..", "env", "CGO_ENABLED=0", "GOARCH=arm64", "go", "build", "-o", arm, "./cmd/pipeline")
	for name, content := range madeUpRecordings() {
		must(t, os.WriteFile(filepath.Join(dir, name), []byte(content), 0o644))
	}
	// Emulated arithmetic is slow, so each model gets one short split.
	succeed(t, dir, program(t), "run", "free.csv", "--split-length", "120", "--splits", "1", "--tables", "csv", "--out", "amd64")
	said := succeed(t, dir, qemu, arm, "run", "--config", "amd64/study.toml", "--out", "arm64")
	mustSay(t, said, "the inputs are the same", "computed 4 units")
	record, err := os.ReadFile(filepath.Join(dir, "arm64", "provenance.json"))
	must(t, err)
	mustSay(t, string(record), `"linux/arm64"`)
	succeed(t, dir, program(t), "check", "arm64", "--baseline", "amd64")
}

//go:build unix

package e2e

import (
	"bufio"
	"io"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/hrvpipeline/hrv-pipeline/internal/rng"
	"github.com/hrvpipeline/hrv-pipeline/internal/shareddata"
)

// startUntil starts a command, and returns once it has begun the named stage.
func startUntil(t *testing.T, stage string, command []string) (*exec.Cmd, io.Reader) {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), command[0], command[1:]...)
	pipe, err := cmd.StderrPipe()
	must(t, err)
	must(t, cmd.Start())
	messages := bufio.NewReader(pipe)
	for stage != "" {
		line, err := messages.ReadString('\n')
		must(t, err)
		if strings.HasPrefix(line, stage+": 0/") {
			break
		}
	}
	return cmd, messages
}

func TestTwentyKillsLoseNothing(t *testing.T) {
	shareddata.Slow(t)
	f, out, random := prepare(t), t.TempDir(), rng.New(1)
	// Each kill comes a random while into a stage, so that all are hit on a machine of any speed.
	stages := []string{"", "reading", "sensitivity", "fitting", "fitting", "fitting", "reporting"}
	for killed, tries := 0, 0; killed < 20; tries++ {
		if tries == 200 {
			t.Fatalf("only %d of %d runs were killed in time", killed, tries)
		}
		cmd, _ := startUntil(t, stages[killed*len(stages)/20], f.run(out))
		time.Sleep(time.Duration(random.Float64() * float64(150*time.Millisecond)))
		_ = cmd.Process.Kill()
		switch err := cmd.Wait(); exitCode(err) {
		case -1:
			killed++
		case 0:
		default:
			t.Fatalf("a resumed run failed: %v", err)
		}
	}
	if said := succeed(t, "", f.run(out)...); !strings.Contains(said, "computed 0 units and reused 64") {
		t.Errorf("finished work was lost:\n%s", said)
	}
	f.sameTables(t, out)
	must(t, fs.WalkDir(os.DirFS(out), ".", func(path string, _ fs.DirEntry, err error) error {
		if strings.HasPrefix(filepath.Base(path), ".partial") {
			t.Errorf("%s was left behind", path)
		}
		return err
	}))
}

func TestSignalsStopARunThatThenResumes(t *testing.T) {
	shareddata.Slow(t)
	f, out := prepare(t), t.TempDir()
	for _, signal := range []syscall.Signal{syscall.SIGINT, syscall.SIGTERM} {
		// These fits would take hours.
		cmd, messages := startUntil(t, "fitting", append(f.run(out), "--fit", "genetic", "--starts", "1000"))
		if said, err := execute("", f.run(out)...); exitCode(err) != 1 || !strings.Contains(said, "in use by another run") {
			t.Errorf("a second run of the folder gave %v", err)
		}
		must(t, cmd.Process.Signal(signal))
		said, _ := io.ReadAll(messages)
		if err := cmd.Wait(); exitCode(err) != 130 || !strings.Contains(string(said), "same command continues") {
			t.Errorf("%v gave %v:\n%s", signal, err, said)
		}
	}
	succeed(t, "", f.run(out)...)
	f.sameTables(t, out)
}

func TestAWriteErrorIsClearAndTheFolderResumes(t *testing.T) {
	shareddata.Slow(t)
	f, out := prepare(t), t.TempDir()
	// Limits on a file's size, in blocks of 512 bytes: the record fails, then a subject's units, then a table.
	for _, blocks := range []string{"1", "48", "6000"} {
		said, err := execute("", append([]string{"sh", "-c", `ulimit -f "$0" && exec "$@"`, blocks}, f.run(out)...)...)
		if exitCode(err) != 1 || !strings.Contains(said, "cannot write "+out) || !strings.Contains(said, "finished work is kept") {
			t.Errorf("with a limit of %s blocks: %v\n%s", blocks, err, said)
		}
	}
	if said := succeed(t, "", f.run(out)...); !strings.Contains(said, "reused 64") {
		t.Errorf("finished work was lost:\n%s", said)
	}
	f.sameTables(t, out)
}

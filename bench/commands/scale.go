//go:build unix

package main

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
)

// scale measures 540 and 5,400 subjects in two ways, since fitting so many would
// take an hour. A whole run with one unfitted model shows the time and the files.
// The merge is given copies of twelve subjects' units from the default study, so
// that each subject has its real number of rows.
func (b *bench) scale() {
	dir, ok := recordings("nsr2db-rr/10min")
	if !ok {
		return
	}
	files, _ := filepath.Glob(filepath.Join(dir, "nsr*.txt"))
	fitted, out := filepath.Join(b.scratch, "fitted"), filepath.Join(b.scratch, "large")
	b.time("run --shard 1/1, 12 subjects", 1, append([]string{"run", "--shard", "1/1", "--tables", "parquet", "--out", fitted}, files[:12]...)...)
	sizes := []int{540, 5400}
	var merges []cost
	for _, n := range sizes {
		b.time(fmt.Sprintf("run --models 3 --fit none, %d subjects", n), 1, "run", b.rotations(files, n), "--models", "3", "--fit", "none", "--tables", "parquet", "--out", out)
		b.weigh(out, n)
		if b.err == nil {
			said, err := exec.Command("go", "run", "./stages/internal/multiply", fitted, out, fmt.Sprint(n)).CombinedOutput()
			if err != nil {
				b.err = fmt.Errorf("%w\n%s", err, said)
			}
		}
		merges = append(merges, b.time(fmt.Sprintf("merge, %d subjects of the default study", n), 1, "merge", out))
		b.weigh(out, n)
	}
	if b.err == nil {
		fmt.Printf("  the merge grows by %.1f kB a subject\n", 1024*1.024*(merges[1].megabytes-merges[0].megabytes)/float64(sizes[1]-sizes[0]))
	}
}

// rotations writes n different recordings, by starting each file at ever later beats.
func (b *bench) rotations(files []string, n int) string {
	dir, err := os.MkdirTemp(b.scratch, "cohort")
	for i := 0; i < n && err == nil; i++ {
		var text []byte
		text, err = os.ReadFile(files[i%len(files)])
		lines := strings.Fields(string(text))
		at := min(i/len(files), len(lines))
		err = errors.Join(err, os.WriteFile(filepath.Join(dir, fmt.Sprintf("s%05d.txt", i)), []byte(strings.Join(slices.Concat(lines[at:], lines[:at]), "\n")), 0o666))
	}
	b.err = errors.Join(b.err, err)
	return dir
}

// weigh prints what a run folder of n subjects holds, and removes it.
func (b *bench) weigh(dir string, n int) {
	if b.err != nil {
		return
	}
	files, bytes := 0, map[string]float64{}
	b.err = fs.WalkDir(os.DirFS(dir), ".", func(path string, e fs.DirEntry, err error) error {
		if err != nil || e.IsDir() {
			return err
		}
		info, err := e.Info()
		if err == nil {
			top, _, _ := strings.Cut(path, "/")
			files, bytes[top] = files+1, bytes[top]+float64(info.Size())/1000/float64(n)
		}
		return err
	})
	fmt.Printf("  %d files, %.2f a subject; units %.0f kB and tables %.0f kB a subject\n", files, float64(files)/float64(n), bytes["units"], bytes["tables"])
	b.err = errors.Join(b.err, os.RemoveAll(dir))
}

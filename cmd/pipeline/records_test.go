package main

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/hrvpipeline/hrv-pipeline/internal/wave/wavetest"
)

// inProcess runs a command line, and returns its exit code and its messages.
func inProcess(t *testing.T, line string) (code int, messages string) {
	var out, said bytes.Buffer
	code = execute(t.Context(), strings.Fields("pipeline "+line), strings.NewReader(""), &out, &said)
	return code, said.String()
}

func writeFile(t *testing.T, name string, content []byte) {
	t.Helper()
	if err := os.WriteFile(name, content, 0o666); err != nil {
		t.Fatal(err)
	}
}

const recordRate = 250 // Hz

// ecg returns a WFDB signal file of steady beats.
func ecg(seconds, interval float64) (signal []byte) {
	for _, x := range wavetest.Sample(wavetest.Steady(seconds, interval, wavetest.Normal), seconds, recordRate, 0.03) {
		signal = binary.LittleEndian.AppendUint16(signal, uint16(int16(200*x)))
	}
	return signal
}

func ecgHeader(name string) []byte {
	return fmt.Appendf(nil, "%s 1 %d\n%[1]s.dat 16 200 16 0 0 0 0 II\n", name, recordRate)
}

// annotations returns a WFDB annotation file of normal beats, about so many samples apart.
func annotations(samples int) (file []byte) {
	const normal = 1 << 10
	for i := range 150 {
		file = binary.LittleEndian.AppendUint16(file, uint16(normal|(samples+i*i%7)))
	}
	return append(file, 0, 0)
}

func TestShardsThatReadDifferentDataDoNotMerge(t *testing.T) {
	// Subjects a and c fall to different shards. Each change is to both, between the two shards' runs.
	const table = "subject,group,file,edits,age\na,x,a.hea,a-edits.csv,%d\nc,y,c.hea,c-edits.csv,%[1]d1\n"
	edits := func(end int) []byte { return fmt.Appendf(nil, "action,t_s,end_s\nexclude,5,%d\n", end) }
	for name, change := range map[string]func(subject string){
		"nothing":     func(string) {},
		"annotations": func(subject string) { writeFile(t, subject+".qrs", annotations(210)) },
		"signal":      func(subject string) { writeFile(t, subject+".dat", ecg(70, 0.9)) },
		"header":      func(subject string) { writeFile(t, subject+".hea", []byte(subject+" 0 240\n")) },
		"edits":       func(subject string) { writeFile(t, subject+"-edits.csv", edits(7)) },
		"covariates":  func(string) { writeFile(t, "cohort.csv", fmt.Appendf(nil, table, 5)) },
	} {
		t.Run(name, func(t *testing.T) {
			t.Chdir(t.TempDir())
			writeFile(t, "cohort.csv", fmt.Appendf(nil, table, 4))
			for i, subject := range []string{"a", "c"} {
				writeFile(t, subject+"-edits.csv", edits(6))
				writeFile(t, subject+".hea", ecgHeader(subject))
				if name == "signal" {
					writeFile(t, subject+".dat", ecg(70, 0.8+0.02*float64(i)))
				} else {
					writeFile(t, subject+".qrs", annotations(200+i))
				}
			}
			shard := func(index int) {
				code, said := inProcess(t, fmt.Sprintf("run cohort.csv --adjust age --models 3 --fit none --split-length 60 --splits 1 --tables csv --shard %d/2", index))
				if code != 0 || !strings.Contains(said, "read 1 recording") {
					t.Fatalf("shard %d exits with %d:\n%s", index, code, said)
				}
			}
			shard(1)
			change("a")
			change("c")
			shard(2)
			code, said := inProcess(t, "merge results")
			if refused := code == exitFailed && strings.Contains(said, "mismatched"); refused == (name == "nothing") {
				t.Errorf("the merge exits with %d:\n%s", code, said)
			}
			shard(1)
			if code, said := inProcess(t, "merge results"); code != 0 {
				t.Errorf("after its first shard has run again, the merge exits with %d:\n%s", code, said)
			}
		})
	}
}

// bytesRead is how much this process has read so far, as Linux counts it.
func bytesRead(t *testing.T) (n int) {
	text, err := os.ReadFile("/proc/self/io")
	if _, scanErr := fmt.Sscanf(string(text), "rchar: %d", &n); err != nil || scanErr != nil {
		t.Skip("this system does not count what a process reads")
	}
	return n
}

func TestAWaveIsReadOnceForAllItsWindows(t *testing.T) {
	t.Chdir(t.TempDir())
	signal := ecg(1200, 0.8)
	writeFile(t, "r.dat", signal)
	writeFile(t, "r.hea", ecgHeader("r"))
	table := "subject,condition,file,start_s,end_s\n"
	for i := range 12 {
		table += fmt.Sprintf("p%d,rest,r.hea,%d,%d\n", i, 100*i, 100*i+90)
	}
	writeFile(t, "cohort.csv", []byte(table))
	cost := func(line string) int {
		before := bytesRead(t)
		if code, said := inProcess(t, line); code != 0 {
			t.Fatal(said)
		}
		return bytesRead(t) - before
	}
	for _, command := range []string{"hrv --measures time", "run --models 3 --fit none --split-length 80 --splits 1 --tables csv"} {
		cost(command + " r.hea") // the first use also reads the program itself, for its hash
		if err := os.RemoveAll("results"); err != nil {
			t.Fatal(err)
		}
		whole := cost(command + " r.hea")
		if windows := cost(command + " cohort.csv"); windows > whole+3*len(signal) {
			t.Errorf("%s reads %d bytes for twelve windows and %d for the whole, of a signal of %d", command, windows, whole, len(signal))
		}
	}
}

package slurm

import (
	"os/exec"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

func TestAnyArgumentReachesTheProgramAsText(t *testing.T) {
	if _, err := exec.LookPath("sh"); err != nil {
		t.Skip("needs sh")
	}
	word := rapid.StringOf(rapid.SampledFrom([]rune("a '\"$`\\\n;&*~#(){}%é")))
	rapid.Check(t, func(t *rapid.T) {
		words := rapid.SliceOfN(word, 1, 4).Draw(t, "words")
		job := Job{Dir: "/", Command: append([]string{"printf", `%s\0`}, words...), Shards: []int{2}, Of: 3}
		out, err := exec.Command("sh", "-c", "SLURM_ARRAY_TASK_ID=2\n"+job.Script()).Output()
		if want := "--shard\x002/3\x00" + strings.Join(words, "\x00") + "\x00"; err != nil || string(out) != want {
			t.Fatalf("got %q, %v; want %q", out, err, want)
		}
	})
}

func TestResourcesArePassedOn(t *testing.T) {
	args := Job{
		Resources: Resources{Partition: "p", Time: "1:00:00", Memory: "2G", Account: "lab", CPUs: 4},
		Name:      "n", LogDir: "/100%", Shards: []int{1, 2, 3, 7, 9, 10}, After: "12;big",
	}.Args()
	for _, want := range []string{
		"--partition=p", "--time=1:00:00", "--mem=2G", "--account=lab", "--cpus-per-task=4",
		"--array=1-3,7,9-10", "--dependency=afterany:12", "--clusters=big", "--output=/100%%/n-%A-%a.log",
	} {
		if !slices.Contains(args, want) {
			t.Errorf("%v lacks %s", args, want)
		}
	}
}

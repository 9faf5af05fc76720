package measure_test

import (
	"encoding/csv"
	"fmt"
	"maps"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/expect"
	"github.com/hrvpipeline/hrv-pipeline/internal/shareddata"
)

func TestMeasuresAgreeWithOtherPackages(t *testing.T) {
	shareddata.Publish(t, "agreement", "# Agreement with other packages\n\n"+
		"Does `pipeline` give the same HRV measures as other software does for the same beats? This page compares it with open packages on\n"+
		"public recordings, and with Kubios on two samples. [HRV measures](../measures.md) defines each measure.\n\n"+peers(t)+"\n"+kubios(t))
}

func sharedText(t *testing.T, name string) string {
	t.Helper()
	text, err := os.ReadFile(shareddata.Path(t, name))
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

func peers(t *testing.T) string {
	rows, err := csv.NewReader(strings.NewReader(sharedText(t, "reference/hrv-peers.csv"))).ReadAll()
	if err != nil || len(rows) < 900 {
		t.Fatalf("%d rows, %v", len(rows), err)
	}
	byFile := map[string][][]string{}
	for _, row := range rows[1:] {
		byFile[row[0]] = append(byFile[row[0]], row)
	}
	type key struct{ measure, peer, kind string }
	worst := map[key]float64{}
	for file, rows := range byFile {
		var o hrv.Options
		for _, row := range rows {
			o.Only = append(o.Only, row[1])
		}
		beats, _ := hrv.Clean(read(t, strings.TrimPrefix(file, "data/")).Series, hrv.CleanOptions{Mode: hrv.CleanNone})
		m := hrv.Measure(beats, o)
		for _, row := range rows {
			var want, allowed float64
			var kind string
			if _, err := fmt.Sscan(row[2]+" "+row[5], &want, &allowed, &kind); err != nil {
				t.Fatal(err)
			}
			got, ok := m.Get(row[1])
			miss := math.Abs(got - want)
			if kind == "rel" && miss > 0 {
				miss /= math.Abs(want)
			}
			if !ok || !expect.Between(miss, 0, allowed) {
				t.Errorf("%s: %s = %v, but %s gives %v. %s", file, row[1], got, row[3], want, m.Reason(row[1]))
			}
			peer, _, _ := strings.Cut(row[3], " (")
			k := key{row[1], peer, kind}
			worst[k] = max(worst[k], miss)
		}
	}
	together := map[string][]string{}
	for k, miss := range worst {
		size := fmt.Sprintf("%.2g", miss)
		switch {
		case k.kind == "rel" && miss < 1e-9:
			size = "under 1e-9, relative"
		case k.kind == "rel":
			size = fmt.Sprintf("%.2g%%", 100*miss)
		}
		together[k.peer+" | "+size] = append(together[k.peer+" | "+size], "`"+k.measure+"`")
	}
	page := fmt.Sprintf("## Open packages\n\n"+
		"We compared %d values from %d whole public recordings, with cleaning turned off by `--clean none`. The last column gives the largest\n"+
		"difference in any recording. A percentage is relative to the other package's value, and a bare number is in the measure's own unit.\n\n| Measures | Package | Largest difference |\n| --- | --- | --- |\n", len(rows)-1, len(byFile))
	for _, rest := range slices.Sorted(maps.Keys(together)) {
		slices.Sort(together[rest])
		page += fmt.Sprintf("| %s | %s |\n", strings.Join(together[rest], ", "), rest)
	}
	return page
}

func kubios(t *testing.T) string {
	o := hrv.Kubios()
	o.DetrendLambda, o.Only = 256, hrv.Expand("all")
	var exports [2]string
	var ours [2]hrv.Measures
	for i := range exports {
		exports[i] = sharedText(t, fmt.Sprintf("reference/kubios/export%d.txt", i+1))
		beats, _ := hrv.Clean(read(t, fmt.Sprintf("../reference/kubios/sample%d.txt", i+1)).Series, hrv.CleanOptions{})
		ours[i] = hrv.Measure(beats, o)
	}
	page := "## Kubios\n\n" +
		"We compared two result files of Kubios HRV Standard 3.3.0 with our results under `--preset kubios --detrend-lambda 256`. Each figure\n" +
		"is our value less that of Kubios, in per cent of the latter. The columns name the two recordings by their heart rates. The second\n" +
		"was made in exercise, and has an SDNN of only 2 ms.\n\n" +
		"| Measure | Difference at 76 a minute | At 160 a minute |\n| --- | --- | --- |\n"
	unheld := math.Inf(1) // shown, but known to differ
	for _, c := range []struct {
		label, name string
		allowed     [2]float64 // %
	}{
		{"Mean HR", hrv.MeanHR, [2]float64{0.01, 0.01}}, {"Min HR", hrv.MinHR, [2]float64{2, 2}}, {"Max HR (", hrv.MaxHR, [2]float64{2, 2}},
		{"STD RR", hrv.SDNN, [2]float64{1, 4}}, {"RMSSD", hrv.RMSSD, [2]float64{1, 6}}, {"NNxx (beats)", hrv.NN50, [2]float64{1, 1}},
		{"SD2 (ms)", hrv.SD2, [2]float64{1, 4}}, {"Stress index", hrv.StressIndex, [2]float64{5, 5}},
		{"RR tri index", hrv.TriangularIndex, [2]float64{unheld, unheld}}, {"TINN", hrv.TINN, [2]float64{unheld, unheld}},
		{"VLF (ms^2)", hrv.VLF, [2]float64{5, 5}}, {" LF (ms^2)", hrv.LF, [2]float64{5, 5}}, {"HF (ms^2)", hrv.HF, [2]float64{5, 5}},
		{"HF (log)", hrv.LnHF, [2]float64{1, 1}}, {" LF (%)", hrv.LFShare, [2]float64{5, 5}},
		{"(ApEn)", hrv.ApEn, [2]float64{1, 1}}, {"(SampEn)", hrv.SampEn, [2]float64{1, 1}},
		{"alpha 1", hrv.DFAAlpha1, [2]float64{1, 5}}, {"alpha 2", hrv.DFAAlpha2, [2]float64{1, 1}},
	} {
		page += "| `" + c.name + "` |"
		for i, export := range exports {
			_, line, _ := strings.Cut(export, c.label)
			want, err := strconv.ParseFloat(strings.TrimSpace(strings.SplitN(line, ",", 3)[1]), 64)
			got, ok := ours[i].Get(c.name)
			miss := 100 * (got - want) / max(math.Abs(want), 1e-9)
			if err != nil || !ok || !expect.Within(miss, 0, c.allowed[i]) {
				t.Errorf("sample %d: %s = %v, but Kubios gives %v (%v)", i+1, c.name, got, want, err)
			}
			page += fmt.Sprintf(" %+.1f%% |", miss)
		}
		page += "\n"
	}
	return page
}

package beats

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/hrvpipeline/hrv-pipeline/data"
	"github.com/hrvpipeline/hrv-pipeline/internal/expect"
	"github.com/hrvpipeline/hrv-pipeline/internal/wave"
	"github.com/hrvpipeline/hrv-pipeline/internal/wave/wavetest"
	"github.com/hrvpipeline/hrv-pipeline/reports/review"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/cohorttest"
)

func TestTheTableListsTheStretchAfterItsEdits(t *testing.T) {
	// The beats are at 100 s, 100.9 s, 101.8 s and so on. The k-th interval has the pressures 100+k and 60+k.
	lines := []string{"t_s,rr_ms,systolic_mmhg,diastolic_mmhg"}
	for k := 1; k <= 40; k++ {
		lines = append(lines, fmt.Sprintf("%.1f,900,%d,%d", 100+0.9*float64(k), 100+k, 60+k))
	}
	entry := data.Entry{Subject: "ann", Path: cohorttest.File(t, "ann.csv", lines...)}
	o := Options{Start: 2, End: 6.5}
	o.Input.Edits = cohorttest.File(t, "edits.csv", "action,t_s", "flag,104.5")
	list, err := Read(t.Context(), entry, o)
	cohorttest.Must(t, err)
	var text strings.Builder
	cohorttest.Must(t, list.Tables()[0].WriteCSV(&text))
	cohorttest.Equal(t, "the table", text.String(), `t_s,rr_ms,flag,systolic_mmhg,diastolic_mmhg
101.8,,,,
102.7,900,,103,63
103.6,900,,104,64
104.5,900,flagged by edit,105,65
105.4,900,flagged by edit,106,66
106.3,900,,107,67
`)
	cohorttest.Equal(t, "a time for reading", cohorttest.Cells(t, list.Table(true), "t_s")[0], "101.800")
	cohorttest.Equal(t, "the tables, warnings, and flags as read",
		[]int{len(list.Tables()), len(list.Warnings), list.Read.Series.Invalid()}, []int{1, 1, 0})
	cohorttest.Equal(t, "the notes", list.Notes, list.Edited.Notes)

	list, err = Read(t.Context(), entry, Options{})
	cohorttest.Equal(t, "the whole", []any{list.From, list.To, list.Table(false).Len(), err}, []any{math.Inf(-1), math.Inf(1), 41, nil})
	_, err = Read(t.Context(), entry, Options{Start: 50})
	cohorttest.Refuses(t, err, "ann.csv", "the stretch starts at 50 s")
}

func TestSignalsGiveTheirGapsAndBreaths(t *testing.T) {
	// An ECG beats once a second, and has no samples from 30 to 35 s. A breath takes 4 s.
	const rate = 200
	lines := []string{"time_s,ecg,resp"}
	for i, x := range wavetest.Sample(wavetest.Steady(60, 1, wavetest.Normal), 60, rate, 0.005) {
		at := float64(i) / rate
		ecg := fmt.Sprintf("%.4f", x)
		if at >= 30 && at < 35 {
			ecg = "NaN"
		}
		lines = append(lines, fmt.Sprintf("%.3f,%s,%.4f", at, ecg, -math.Cos(2*math.Pi*at/4)))
	}
	entry := data.Entry{Subject: "ann", Path: cohorttest.File(t, "ann.csv", lines...)}
	list, err := Read(t.Context(), entry, Options{Start: 10, End: 42, Origin: data.FileOrigin})
	cohorttest.Must(t, err)
	tables := list.Tables()
	beats, inhalations, gaps := tables[0], tables[1], tables[2]
	cohorttest.Find(t, gaps, "reason=no samples").Near("from_s", 30, 0.6).Near("length_s", 5, 1.1)
	cohorttest.Equal(t, "the breaths from 10 to 42 s", inhalations.Len(), 8)
	cohorttest.Find(t, inhalations).Near("t_s", 12, 0.6)
	cohorttest.Find(t, beats, "flag=after gap: no samples").Near("t_s", 35.5, 1)
	expect.Says(t, strings.Join(beats.Names(), ","), "t_s,rr_ms,flag,breath_phase")
}

func TestAVentricularBeatFlagsBothItsIntervals(t *testing.T) {
	wide := []wavetest.Bump{{At: 0, Width: 0.04, Height: -1.5}, {At: 0.3, Width: 0.07, Height: 0.6}}
	heart := wavetest.Rhythm(60, func(i int) ([]wavetest.Bump, float64) {
		switch i {
		case 29:
			return wavetest.Normal, 0.6
		case 30:
			return wide, 1.4
		}
		return wavetest.Normal, 1
	})
	lines := []string{"time_s,ecg"}
	for i, x := range wavetest.Sample(heart, 60, 200, 0.005) {
		lines = append(lines, fmt.Sprintf("%.3f,%.4f", float64(i)/200, x))
	}
	entry := data.Entry{Subject: "ann", Condition: "rest", Path: cohorttest.File(t, "ann.csv", lines...)}
	list, err := Read(t.Context(), entry, Options{})
	cohorttest.Must(t, err)
	cohorttest.Equal(t, "the name", list.Name, review.Name("ann", "rest"))
	cohorttest.Find(t, list.Table(false), "flag=ventricular").Near("rr_ms", 600, 30)
	cohorttest.Find(t, list.Table(false), "flag=after ventricular").Near("rr_ms", 1400, 30)
	cohorttest.Equal(t, "the tables without a breath", len(list.Tables()), 2)
}

func TestRefusedBeatsKeepTheirTimes(t *testing.T) {
	record := &wave.Record{Traces: make([]wave.Trace, 1)}
	record.Traces[0].Events = []wave.Event{{T: 2}, {T: 2.5}, {T: 3.25}}
	r := refusedBeats(record)
	cohorttest.Equal(t, "the beats", []any{r.OriginS, r.Series.RR}, []any{2, []float64{500, 750}})
}

func TestAnAnnotatedRecordIsListedWithoutItsWave(t *testing.T) {
	entry := data.Entry{Subject: "afib", Path: "../ingest/testdata/cases/afib.atr"}
	list, err := Read(t.Context(), entry, Options{Waves: true})
	cohorttest.Must(t, err)
	cohorttest.Equal(t, "the waves", list.Waves, nil)
	expect.Omits(t, strings.Join(list.Notes, " "), "not drawn: "+entry.Path)
}

package data

import (
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/expect"
	"github.com/hrvpipeline/hrv-pipeline/internal/wave"
	"github.com/hrvpipeline/hrv-pipeline/internal/wave/wavetest"
)

func TestChannelLabels(t *testing.T) {
	for kind, labels := range map[string]string{
		"ECG":       "MLII|II|V5|aVR|MCL1|ECG0|EKG|ECG II|ecg [uV]|ECGBIT A3|Lead I|'MLII'|ECG_Raw|ecg_mV|ECG100C|CM5",
		"pressure":  "ABP|ART|BP|Pressure (mmHg)|Arterial pressure|reBAP|fiAP|Finger Pressure",
		"pulse":     "PLETH|PPG|BVP|cardiac|Pulse",
		"breathing": "RESP|RSP|respiratory|Resp chest|THOR RES|Abdomen|PZT A1|RIP",
		"":          "ECG_R_Peaks|ECG_Rate|HR|Pulse rate|resp_rate|ABP mean|ABP sys|Resp nasal|PAP|CVP|NIBP|EEG Fpz-Cz|X|Marker|ecg_rr_ms|Pulse (bpm)|response|Lead off|start",
	} {
		for label := range strings.SplitSeq(labels, "|") {
			if got, _, ok := kindOfLabel(label); ok != (kind != "") || ok && got.String() != kind {
				t.Errorf("%q is taken for %v: %t; want %q", label, got, ok, kind)
			}
		}
	}
}

// samplesTable is a minute from 100 s on at 125 Hz, with a ventricular beat, 3 s without ECG, and 15 breaths.
func samplesTable(header string) (text string, beats []wavetest.Beat) {
	const seconds, rate = 60, 125
	beats = wavetest.Steady(seconds, 0.8, wavetest.Normal)
	beats[20].Shape = wavetest.Ventricular
	ecg, pressure := wavetest.Sample(beats, seconds, rate, 0.01), wavetest.Sample(wavetest.Steady(seconds, 0.8, wavetest.Arterial), seconds, rate, 0.1)
	var rows strings.Builder
	for i := range ecg {
		at := float64(i) / rate
		if at > 40 && at < 43 {
			ecg[i] = math.NaN()
		}
		fmt.Fprintf(&rows, "%.3f,%.4f,%.2f,%.4f\n", 100+at, ecg[i], 80+pressure[i], -math.Cos(math.Pi*(at-1)/2))
	}
	return header + "\n" + rows.String(), beats
}

func readSamples(t *testing.T, text string, o Options) (Recording, *wave.Record, error) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "a.csv")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return ReadSignals(t.Context(), path, o)
}

func TestSignalsBecomeASeries(t *testing.T) {
	text, beats := samplesTable("Patient: Secret\ntime,ECG,ABP,Resp")
	r, _, err := readSamples(t, text, Options{})
	if err != nil || r.Pulse || r.Format != Samples || strings.Contains(fmt.Sprint(r.Notes), "Secret") {
		t.Fatal(r.Format, r.Notes, err)
	}
	s := r.Series
	if counts := hrv.CountFlags(s); s.Len() != len(beats)-1 || counts.Ectopic != 2 || s.Flags[19] != hrv.Ectopic ||
		counts.Missing != 5 {
		t.Fatalf("%d intervals for %d beats: %+v", s.Len(), len(beats), counts)
	}
	for i, end := range s.End {
		at := r.OriginS + end - 100
		if s.IsValid(i) && (!expect.Within(at, beats[i+1].T, 0.001) || !(math.Abs(s.Systolic[i]-121) < 2) || !(math.Abs(s.Diastolic[i]-80) < 1)) {
			t.Errorf("interval %d ends at %.4f s, not %.4f, with %.1f/%.1f mmHg", i, at, beats[i+1].T, s.Systolic[i],
				s.Diastolic[i])
		}
		if at > 2 && at < 56 && !(math.Abs(s.Breath[i]-(at-1)/4) < 0.03) {
			t.Errorf("the breath at %.1f s is at phase %.2f", at, s.Breath[i])
		}
	}
	piped, err := ReadFile(t.Context(), StdinPath, Options{Stdin: strings.NewReader(text)})
	if err != nil || !slices.Equal(piped.Series.End, s.End) || piped.SHA256 != r.SHA256 {
		t.Errorf("standard input gives another recording: %v", err)
	}
}

func TestChoiceOfChannels(t *testing.T) {
	for _, c := range []struct{ header, channels, want string }{
		{"t_s,V1,II,Resp", "", `ECG channel 2 "V1";breathing channel 4 "Resp";`}, // "II" is shaped as a pulse
		{"t_s,ECG,ABP,Resp", "ABP", `pressure channel 3 "ABP";breathing channel 4 "Resp";`},
		{"t_s,ECG,ABP,Resp", "ecg=none pressure=none pulse=3 breath=none", `pulse channel 3 "ABP";`},
		{"t_s,cardiac,b,c", "", `ECG channel 2 "cardiac";`},
		{"t_s,a,cardiac,c", "", `pulse channel 3 "cardiac";`},
		{"t_s,a,b,c", "a pressure=b breath=4", `ECG channel 2 "a";pressure channel 3 "b";breathing channel 4 "c";`},
		{"t_s,ECG,ABP,Resp", "EEG", `no channel "EEG" among 2 "ECG", 3 "ABP", 4 "Resp"`},
		{"t_s,ECG,ABP,Resp", "ekg=2", `"ecg"`},
		{"t_s,ECG,ABP,Resp", "ecg=2 breath=2", "two uses"},
		{"t_s,ECG,ABP,Resp", "ecg=none pressure=none", "--channel ecg=1"},
	} {
		text, _ := samplesTable(c.header)
		r, record, err := readSamples(t, text, Options{Channel: strings.Fields(c.channels)})
		got := ""
		if err != nil {
			if !strings.Contains(err.Error(), c.want) || !errors.Is(err, ErrWaveform) {
				t.Errorf("%+v: %v", c, err)
			}
			continue
		}
		for _, trace := range record.Traces {
			got += fmt.Sprintf("%s %s;", trace.Kind, trace.Name)
		}
		if got != c.want || r.Pulse == strings.HasPrefix(got, "ECG") {
			t.Errorf("%+v: %s; pulses: %t", c, got, r.Pulse)
		}
	}
}

func TestTablesOfBeatsAreNotWaves(t *testing.T) {
	for _, header := range []string{"t_s,rr_ms,ECG", "t_s,rr_ms,ABP", "t_s,rr_ms,pulse", "t_s,ecg_rr_ms,pressure"} {
		text, at := header+"\n", 0.0
		for i := range 300 {
			rr := 800 + i%7*10
			at += float64(rr) / 1000
			text += fmt.Sprintf("%.2f,%d,%d\n", at, rr, 90+i%5)
		}
		if r, record, err := readSamples(t, text, Options{Detect: true}); err != nil || record != nil ||
			r.Series.Len() != 300 {
			t.Errorf("%s: %d intervals, %v", header, r.Series.Len(), err)
		}
	}
}

// writeRecord writes a WFDB record at 360 Hz that repeats a minute of ECG.
func writeRecord(tb testing.TB, minutes int) string {
	var minute []byte
	for _, x := range wavetest.Sample(wavetest.Steady(60, 0.8, wavetest.Normal), 60, 360, 0.03) {
		v := int16(200 * x)
		minute = append(minute, byte(v), byte(v>>8))
	}
	path := filepath.Join(tb.TempDir(), "r")
	file, err := os.Create(path + ".dat")
	for i := 0; i < minutes && err == nil; i++ {
		_, err = file.Write(minute)
	}
	if err := errors.Join(err, file.Close(), os.WriteFile(path+".hea", []byte("r 1 360\nr.dat 16 200 16 0 0 0 0 II\n# Secret\n"), 0o600)); err != nil {
		tb.Fatal(err)
	}
	return path
}

func TestRateReplacesARecordsOwn(t *testing.T) {
	path := writeRecord(t, 1)
	own, err := ReadFile(t.Context(), path, Options{})
	fast, errFast := ReadFile(t.Context(), path, Options{RateHz: 450})
	if err != nil || errFast != nil || strings.Contains(fmt.Sprint(own.Notes), "Secret") ||
		!expect.Within(fast.Series.End[50]/own.Series.End[50], 0.8, 1e-4) {
		t.Fatal(own.Notes, fast.Notes, err, errFast)
	}
}

// BenchmarkSignals reads and detects; peak-MB is the most that the process has asked of the system.
func BenchmarkSignals(b *testing.B) {
	for _, minutes := range []int{30, 24 * 60} {
		b.Run(fmt.Sprint(minutes, "min"), func(b *testing.B) {
			path := writeRecord(b, minutes)
			for b.Loop() {
				if _, err := ReadFile(b.Context(), path, Options{}); err != nil {
					b.Fatal(err)
				}
			}
			var memory runtime.MemStats
			runtime.ReadMemStats(&memory)
			b.ReportMetric(float64(memory.Sys)/1e6, "peak-MB")
		})
	}
}

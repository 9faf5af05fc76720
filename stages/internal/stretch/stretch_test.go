package stretch

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/hrvpipeline/hrv-pipeline/data"
	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/rng"
	"github.com/hrvpipeline/hrv-pipeline/models"
)

// breathing returns intervals of about a second that swing at a rate (Hz).
func breathing(seconds int, hz float64) hrv.Series {
	stream, rr := rng.New(1), make([]float64, seconds)
	for i := range rr {
		rr[i] = math.Round(1000 + 50*math.Sin(2*math.Pi*hz*float64(i)) + 10*stream.Normal())
	}
	return hrv.FromIntervals(rr)
}

func topics(warnings []hrv.Warning) (all []hrv.Topic) {
	for _, w := range warnings {
		all = append(all, w.Topic)
	}
	return all
}

// The recording has a beat each second for 300 s, and its n-th interval is marked by lasting a little over a second.
func TestAWindowCountsFromTheChosenOrigin(t *testing.T) {
	rr := make([]float64, 300)
	for i := range rr {
		rr[i] = 1000 + float64(i+1)/1e6
	}
	window := data.Entry{StartS: 100.5, HasStart: true, EndS: 200.5, HasEnd: true}
	for _, c := range []struct {
		name      string
		firstBeat float64
		origin    data.Origin
		entry     data.Entry
		first     int // the window's first interval
		warnings  []hrv.Topic
	}{
		{"the clocks agree", 1.5, "", window, 101, nil},
		{"they differ", 60, "", window, 101, []hrv.Topic{OriginWarning}},
		{"the user has chosen", 60, data.FirstBeatOrigin, window, 101, nil},
		{"the file's clock", 60, data.FileOrigin, window, 41, nil},
		{"no window", 60, "", data.Entry{}, 1, nil},
		{"no window, on the file's clock", 60, data.FileOrigin, data.Entry{}, 1, nil},
		{"a date", 1.7e9, "", window, 101, nil},
		{"past the end", 0, "", data.Entry{StartS: 250.5, HasStart: true, EndS: 400, HasEnd: true}, 251, []hrv.Topic{ShortWarning}},
	} {
		r, err := Options{Origin: c.origin}.Open(c.entry, data.Recording{Series: hrv.FromIntervals(rr), OriginS: c.firstBeat})
		if err != nil {
			t.Fatal(err)
		}
		beats := r.Clean(r.Start, r.End-r.Start).Beats
		onFileClock := beats.End[0] + r.ToFileClock - c.firstBeat
		if beats.RR[0] != rr[c.first-1] || !(math.Abs(onFileClock-float64(c.first)) < 0.001) || !slices.Equal(topics(r.Warnings), c.warnings) {
			t.Errorf("%s: the window opens with %v, %g s after the first beat, and warns %v", c.name, beats.RR[0], onFileClock, r.Warnings)
		}
	}
	_, err := Options{Origin: data.FileOrigin}.Open(window, data.Recording{Series: hrv.FromIntervals(rr), OriginS: 1.7e9})
	if err == nil || !strings.Contains(err.Error(), "its clock is a date") {
		t.Errorf("a window on a calendar gives %v", err)
	}
}

func TestTheBreathingIsSetAgainstTheBeats(t *testing.T) {
	for _, c := range []struct {
		name     string
		beats    hrv.Series
		declared string
		want     []hrv.Topic
	}{
		{"free", breathing(300, 0.25), "", nil},
		{"paced within HF", breathing(300, 0.25), "15/min", nil},
		{"slow, and not declared", breathing(300, 0.1), "", []hrv.Topic{SlowPaceWarning}},
		{"slow, and declared", breathing(300, 0.1), "6/min", []hrv.Topic{SlowBreathWarning}},
		{"slow, for one minute", breathing(58, 8.0/60), "8/min", []hrv.Topic{SlowBreathWarning}},
		{"another pace", breathing(300, 0.1), "8/min", []hrv.Topic{NoPeakWarning}},
	} {
		pace, _ := models.ParseBreathing(c.declared)
		r, _ := Options{Breathing: pace}.Open(data.Entry{}, data.Recording{Series: c.beats})
		if s := r.Clean(r.Start, r.End).Diagnose(); !slices.Equal(topics(s.Warnings), c.want) {
			t.Errorf("%s: %v", c.name, s.Warnings)
		}
	}
}

package data

import (
	"cmp"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/hrvpipeline/hrv-pipeline/data/internal/grid"
	"github.com/hrvpipeline/hrv-pipeline/data/internal/matfile"
	"github.com/hrvpipeline/hrv-pipeline/data/internal/signal"
	"github.com/hrvpipeline/hrv-pipeline/internal/expect"
	"github.com/hrvpipeline/hrv-pipeline/internal/wave"
	"github.com/hrvpipeline/hrv-pipeline/internal/wave/wavetest"
)

// traceOf has a beat every so many seconds, from half of that on, over 300 s.
func traceOf(name string, kind wave.Kind, intervalS float64) wave.Trace {
	t := wave.Trace{Kind: kind, Name: name, Rate: 250, Result: wave.Result{From: 100, To: 400}}
	for at := t.From + intervalS/2; at < t.To; at += intervalS {
		t.Events = append(t.Events, wave.Event{T: at, Systolic: 120, Diastolic: 80, Mean: 93})
	}
	return t
}

// withDoubt marks the first n of a trace's beats.
func withDoubt(t wave.Trace, doubt wave.Doubt, n int) wave.Trace {
	t.Events = slices.Clone(t.Events)
	for i := range n {
		t.Events[i].Doubts |= doubt
	}
	return t
}

// withGap takes the first seconds out of a trace.
func withGap(t wave.Trace, reason wave.Reason, seconds float64) wave.Trace {
	t.Gaps = []wave.Gap{{From: t.From, To: t.From + seconds, Reason: reason}}
	t.Events = t.Events[t.After(t.From+seconds):]
	return t
}

func findingsOf(r Recording) string {
	var findings []string
	for _, w := range r.Warnings {
		findings = append(findings, fmt.Sprintf("%s: %s", w.Topic, w.Finding))
	}
	return cmp.Or(strings.Join(findings, "\n"), "nothing")
}

func TestDoubtsBecomeWarningsOrRefusals(t *testing.T) {
	ecg, slow := traceOf("A", wave.ECG, 1), traceOf("A", wave.ECG, 6) // 300 and 50 beats
	plain, vouched, unlabelled := candidate{channel: 2}, candidate{kindGiven: true}, candidate{unlabelled: true}
	for i, c := range []struct {
		heart wave.Trace
		one   candidate
		want  string // the start of the refusal or the warnings
	}{
		{ecg, plain, "nothing"},
		{withDoubt(ecg, wave.Alternates, 30), plain, "nothing"},
		{withDoubt(ecg, wave.Alternates, 31), plain, "detection: 31 of the 300 beats in A alternate"},
		{withDoubt(ecg, wave.Alternates, 150), plain, "detection: 150 of"},
		{withDoubt(ecg, wave.Alternates, 151), plain, "151 of the 300 beats in A alternate"},
		{withDoubt(ecg, wave.Alternates, 151), vouched, "detection: 151 of"},
		{withDoubt(ecg, wave.Alternates|wave.Spike, 151), plain, "151 of the 300 beats in A alternate"},
		{withDoubt(slow, wave.SkipsTwin, 9), plain, "nothing"},
		{withDoubt(slow, wave.SkipsTwin, 10), plain, "detection: before 10 of the 50 beats in A a wave"},
		{withDoubt(ecg, wave.Spike, 200), plain, "200 of the 300 beats in A are narrower"},
		{traceOf("A", wave.Pulse, 60.0/36), unlabelled, "nothing"},
		{traceOf("A", wave.Pulse, 60.0/34), unlabelled, "the signal in A has no label and rises only 34 times"},
		{traceOf("A", wave.Pulse, 100), unlabelled, "the signal in A has no label"},
		{traceOf("A", wave.Pulse, 400), unlabelled, "nothing"},
		{withGap(ecg, wave.Interference, 1), plain, "detection: for 1 of its 300 s, A holds even spikes"},
		{withGap(ecg, wave.Interference, 100), plain, "detection: for 100 of"},
		{withGap(ecg, wave.Interference, 101), vouched, "for 101 of its 300 s, A holds even spikes"},
		{withGap(ecg, wave.Noisy, 150), plain, "nothing"},
		{withGap(ecg, wave.Noisy, 151), plain, "detection: A is too noisy to read for 151 of its 300 s"},
		{withDoubt(ecg, wave.Halfway, 150), plain, "nothing"},
		{withDoubt(ecg, wave.Halfway, 151), plain, "detection: in A a large second wave"},
		{withDoubt(ecg, wave.KeepsTime, 151), plain, "detection: 151 of the 300 beats in A are as even"},
		{withDoubt(ecg, wave.Uncovered, 1), plain,
			"detection: A holds even spikes, as from a scanner, which were subtracted to find 1 of its 300"},
	} {
		var r Recording
		err := r.confirmBeats(c.heart, &c.one)
		got := findingsOf(r)
		if err != nil {
			got = err.Error()
		}
		wantText(t, fmt.Sprint("case ", i), startOf(got, len(c.want)), c.want)
	}
}

func TestTwoChannelsMustCountAlike(t *testing.T) {
	ecg := traceOf("A", wave.ECG, 0.75) // 20 beats in each of 20 windows
	compared := func(other wave.Trace) string {
		var r Recording
		r.warnIfCountsDiffer(ecg, other)
		return findingsOf(r)
	}
	// pulses has so many in each of the first windows, and 20 in the rest.
	pulses := func(count, windows int) wave.Trace {
		other := traceOf("B", wave.Pulse, 15/float64(count))
		change := other.From + 15*float64(windows)
		other.Events = append(other.Events[:other.After(change)], ecg.Events[ecg.After(change):]...)
		return other
	}
	wantText(t, "24 pulses to 20", compared(pulses(24, 20)), "nothing")
	wantText(t, "17 pulses to 20", compared(pulses(17, 20)), "nothing")
	expect.Says(t, compared(pulses(16, 20)), "B gives 64")
	wantText(t, "a quarter of the time", compared(pulses(25, 5)), "nothing")
	wantText(t, "more", compared(pulses(25, 6)),
		"detection: in 90 of the 300 s that both cover, A gives 80 beats a minute, and B gives 100")
	expect.Says(t, compared(withGap(pulses(25, 20), wave.Flat, 20)), "in 270 of the 270 s")
	shorter := pulses(25, 20)
	shorter.From, shorter.To = 130, 370
	expect.Says(t, compared(shorter), "in 240 of the 240 s")
}

func TestWarningsOfBreathsAndFiles(t *testing.T) {
	breaths := traceOf("C", wave.Breathing, 4)
	var r Recording
	r.warnOfShallowBreaths(withGap(breaths, wave.Shallow, 14))
	r.warnOfShallowBreaths(withGap(breaths, wave.Shallow, 16))
	r.warnOfFile([]signal.Doubt{
		{Kind: signal.ClockDoubt, Finding: "a"}, {Kind: signal.RateDoubt, Finding: "b"}, {Kind: signal.DamageDoubt,
			Finding: "c"},
	})
	wantText(t, "warnings", findingsOf(r),
		"breaths: for 16 of its 300 s, C holds breaths too shallow to be timed\nclock: a\nsampling rate: b\ndamage: c")
}

func TestFastHearts(t *testing.T) {
	for _, c := range []struct {
		periodS, minRR float64
		want           string
	}{
		{0, 80, "0 <nil>"},
		{0.26, 0, "0 <nil>"},
		{0.26, 250, "0.26 <nil>"},
		{0.24, 0, "every 240 ms, which is faster than a person's heart; if it is an animal's, give --min-rr 120;"},
		{0.11, 111, "give --min-rr 50;"},
		{0.11, 0.5, "0.11 <nil>"},
	} {
		f := waveFile{File: &signal.File{Channels: make([]signal.Channel, 1)}, minRR: c.minRR}
		period, err := f.fastPeriod(&candidate{content: wave.Content{FastPeriod: c.periodS}})
		expect.Says(t, fmt.Sprint(period, err), c.want)
	}
}

func TestDetectedBeatsBecomeRows(t *testing.T) {
	ecg := wave.Trace{Kind: wave.ECG, Name: "A", Rate: 250, Result: wave.Result{
		From:   5,
		To:     25,
		Events: []wave.Event{{T: 10}, {T: 10.8000006}, {T: 11.3, Ventricular: true}, {T: 12.4}, {T: 14}, {T: 14.8}, {T: 15.6}},
		Gaps:   []wave.Gap{{From: 12.5, To: 13, Reason: wave.Flat}, {From: 13, To: 13.9, Reason: wave.Noisy}},
	}}
	pulse := func(at, systolic, diastolic float64) wave.Event {
		return wave.Event{T: at, Systolic: systolic, Diastolic: diastolic, Mean: 93}
	}
	pressure := wave.Trace{Kind: wave.Pressure, Unit: "mmHg", Result: wave.Result{Events: []wave.Event{
		pulse(10.2, 120, 80), pulse(11, 400, 0.5), pulse(14.2, 401, 70), pulse(15, 110, 0),
	}}}
	breaths := wave.Trace{Kind: wave.Breathing, Result: wave.Result{Events: []wave.Event{{T: 8}, {T: 12}, {T: 16}}}}
	var r Recording
	must(t, r.placeDetected(&wave.Record{Traces: []wave.Trace{ecg, pressure, breaths}}))
	wantText(t, "intervals", spell(r.Series), "800.001 499.999E 1100E - - 800 800")
	wantValues(t, "ends and origin", append(r.Series.End, r.OriginS), list(0.8, 1.3, 2.4, 3.2, 4, 4.8, 5.6, 10), 1e-6)
	wantValues(t, "systolic", r.Series.Systolic, list(120, 400, nan, nan, nan, nan, nan), 0)
	wantValues(t, "diastolic", r.Series.Diastolic, list(80, 0.5, nan, nan, nan, nan, nan), 0)
	wantValues(t, "breaths", r.Series.Breath, list(0.7, 0.825, 1.1, 1.3, 1.5, 1.7, 1.9), 1e-6)
	wantText(t, "the note", describeTrace(ecg),
		"ECG from A at 250 Hz: 7 beats, 75.0 a minute, 1 of ventricular shape; 7.0% is gaps (0.5 s flat, 0.9 s noisy)")
	wantText(t, "a note on nothing", describeTrace(traceOf("B", wave.Breathing, 900)),
		"breathing from B at 250 Hz: 0 breaths")

	r = Recording{}
	pressure.Unit = ""
	must(t, r.placeDetected(&wave.Record{Traces: []wave.Trace{pressure, traceOf("B", wave.Breathing, 400)}}))
	if !r.Pulse || r.Series.Systolic != nil || r.Series.Breath != nil || r.Series.Flags != nil {
		t.Errorf("pulses of no unit, beside one breath, give %+v", r)
	}
	wantNote(t, r.Notes, "these are pulse intervals")

	var found Detection
	found.add(withDoubt(ecg, wave.Uncovered, 1), "II")
	found.add(pressure, "raw")
	found.add(traceOf("B", wave.Breathing, 4), "belt")
	wantText(t, "the channels", found, "{{II 250} { 0} {belt 250} true}")
}

func TestWhichPressuresAreUsed(t *testing.T) {
	at := func(systolic, diastolic float64) wave.Result {
		ectopic := wave.Event{Systolic: systolic, Diastolic: diastolic, Ventricular: true}
		return wave.Result{Events: []wave.Event{{Systolic: systolic, Diastolic: diastolic, Mean: 1000}, ectopic}}
	}
	for _, c := range []struct {
		unit     string
		systolic float64
		want     string
	}{
		{"mm Hg", 120, "mmHg"},
		{"kPa", 120, "mmHg"},
		{"", 120, "mmHg; taken to be in mmHg"},
		{"mV", 120, "; its values are not in mmHg, and are left out"},
		{"mmHg", 19, "; its values are not in mmHg, and are left out"},
	} {
		unit, remark := pressureUnitOf(wave.Trace{Unit: c.unit, Result: at(c.systolic, 10)})
		wantText(t, fmt.Sprint(c), unit+remark, c.want)
	}
	holds(t, "71/31 mmHg", isArterial(at(71, 31), "mmHg"))
	fails(t, "a pulmonary artery", isArterial(at(69, 31), "mmHg"))
	fails(t, "a ventricle", isArterial(at(120, 29), "mmHg"))
	holds(t, "9.5/4.1 kPa", isArterial(at(9.5, 4.1), "kPa"))
	fails(t, "9.2/4.1 kPa", isArterial(at(9.2, 4.1), "kPa"))

	pulses := traceOf("A", wave.Pulse, 1)
	holds(t, "pulses for 53% of the time", beatsLikeAHeart(withGap(pulses, wave.Flat, 140).Result, wave.Pulse, ""))
	fails(t, "pulses for 46%", beatsLikeAHeart(withGap(pulses, wave.Flat, 160).Result, wave.Pulse, ""))
	holds(t, "36 a minute", beatsLikeAHeart(traceOf("A", wave.Pulse, 60.0/36).Result, wave.Pressure, ""))
	fails(t, "34 a minute", beatsLikeAHeart(traceOf("A", wave.Pulse, 60.0/34).Result, wave.Pulse, ""))
}

// sampled is a channel at 250 Hz. Its label may end in a unit, as in "ABP/mmHg".
type sampled struct {
	label   string
	samples []float64
}

// fileOf opens channels as a recorder's file would be.
func fileOf(tb testing.TB, channels ...sampled) *waveFile {
	var held []signal.Held
	for _, c := range channels {
		stored, err := matfile.Read(matHeader+matVector("x", c.samples), MaxBytes)
		must(tb, err)
		label, unit, _ := strings.Cut(c.label, "/")
		channel := signal.Channel{Label: label, Unit: unit, Rate: 250}
		held = append(held, signal.Held{Channel: channel, Samples: stored.Arrays[0], Gain: 1})
	}
	return &waveFile{File: signal.InMemory(held)}
}

// The waves last half a minute.
var (
	goodECG   = sync.OnceValue(func() []float64 { return ecgOf(1) })
	goodPulse = sync.OnceValue(func() []float64 {
		return wavetest.Sample(wavetest.Steady(30, 1, wavetest.Arterial), 30, 250, 0.1)
	})
)

// lostAfter is a wave that is flat from a share of its length on.
func lostAfter(share float64, samples []float64) []float64 {
	samples = slices.Clone(samples)
	clear(samples[int(share*float64(len(samples))):])
	return samples
}

func TestTheOrderInWhichChannelsAreTried(t *testing.T) {
	ecg, pulse := goodECG(), goodPulse()
	flat := make([]float64, len(ecg))
	arterial := plus(pulse, cycle(len(pulse), 80.0))
	belt := sine(len(ecg), 1000)
	for _, c := range []struct {
		channels    []sampled
		asked, want string // each choice has the number of its ECG, pressure, pulse and breath
	}{
		{[]sampled{{"Resp", belt}, {"PPG", pulse}, {"V1", ecg}, {"ABP", arterial}, {"II", ecg}, {"Thorax", belt}}, "",
			"5426 3426 -426 --26"},
		{[]sampled{{"II", ecg}, {"V1", lostAfter(0.5, ecg)}, {"V2", ecg}, {"V3", ecg}}, "", "1--- 3--- 4---"},
		{[]sampled{{"II", ecg}, {"V1", lostAfter(0.5, ecg)}, {"V2", ecg}}, "", "1--- 2--- 3---"},
		{[]sampled{{"II", flat}, {"V1", ecg}}, "", `2--- passed over as flat, or as a status or a rate: 1 "II"`},
		{[]sampled{{"II", ecg}, {"V1", ecg}, {"PPG", pulse}}, "ecg=V1", "2-3-"},
		{[]sampled{{"II", ecg}, {"ABP", arterial}}, "pressure=ABP", "12-- -2--"},
		{[]sampled{{"II", ecg}, {"ABP", arterial}, {"Resp", belt}}, "ABP Resp", "12-3 -2-3"},
		{[]sampled{{"II", ecg}, {"Resp", belt}}, "Resp", "1--2"},
		{[]sampled{{"II", ecg}, {"PPG", pulse}}, "pulse=2", "--2-"},
		{[]sampled{{"II", pulse}, {"V1", ecg}}, "pulse=none", "2---"},
		{[]sampled{{"II", ecg}, {"a", pulse}, {"b/mmHg", pulse}, {"c/mmHg", arterial}, {"d/mmHg", arterial}}, "",
			"14-- -4--"},
		{[]sampled{{"a", lostAfter(0.7, ecg)}, {"EMG", ecg}, {"b", ecg}, {"c", belt}}, "", "3--- 1---"},
		{[]sampled{{"a", ecg}, {"b", pulse}}, "ecg=none", "--2-"},
		{[]sampled{{"a", belt}}, "", "--1-"},
		{[]sampled{{"a/mmHg", pulse}}, "", `none of its signals (1 "a")`},
		{[]sampled{{"Resp", belt}}, "", "breathing is read only beside"},
		{[]sampled{{"a", belt}}, "breath=a", "breathing is read only beside"},
		{[]sampled{{"II", flat}, {"Resp", belt}}, "", `channel(s) 1 "II" are flat`},
		{[]sampled{{"II", ecg}, {"V1", ecg}}, "II V1", "names two channels of ECG"},
		{[]sampled{{"ECG a", ecg}, {"ECG b", ecg}}, "ecg", `--channel "ecg" fits channels 1 and 2`},
		{[]sampled{{"ECG a", ecg}, {"ECG b", ecg}}, "B", "2---"},
		{[]sampled{{"2", ecg}, {"1", ecg}}, "1", "2---"},
	} {
		f := fileOf(t, c.channels...)
		choices, err := f.choices(t.Context(), strings.Fields(c.asked))
		if err != nil {
			wantError(t, err, c.want)
			continue
		}
		var got []string
		for _, choice := range choices {
			numbers := []byte("----")
			for kind, one := range choice {
				if one != nil {
					numbers[kind] = byte('1' + one.channel)
				}
			}
			got = append(got, string(numbers))
		}
		wantText(t, f.namesExcept()+" with "+c.asked, strings.Join(append(got, f.Notes...), " "), c.want)
	}
}

func TestALeadThatIsAttachedLateIsFoundIfThereIsNoOther(t *testing.T) {
	after := func(seconds int) sampled { return sampled{"II", append(make([]float64, 250*seconds), goodECG()...)} }
	first := func(channels ...sampled) int {
		choices, err := fileOf(t, channels...).choices(t.Context(), nil)
		must(t, err)
		return choices[0].beats().channel
	}
	other := sampled{"V1", goodECG()}
	wantText(t, "after 8 minutes", first(after(480), other), "0")
	wantText(t, "after 14 minutes", first(after(840), other), "1")
	wantText(t, "after 14 minutes, alone", first(after(840)), "0")
}

func TestAnotherChannelIsTakenOnlyIfItIsClearlyBetter(t *testing.T) {
	ecg, pulse := goodECG(), goodPulse()
	read := func(asked string, channels ...sampled) string {
		f := fileOf(t, channels...)
		choices, err := f.choices(t.Context(), strings.Fields(asked))
		must(t, err)
		r, err := f.readBest(t.Context(), choices)
		if err != nil {
			return err.Error()
		}
		return r.Detection.Beats.Label + ", " + findingsOf(r) + "; " + strings.Join(r.Notes, "; ")
	}
	pair := func(first, second float64) string {
		return read("", sampled{"II", lostAfter(first, ecg)}, sampled{"V1", lostAfter(second, ecg)})
	}
	expect.Says(t, pair(0.8, 1), "II, nothing", `channels not used: 2 "V1" (--channel overrides)`)
	expect.Says(t, pair(0.7, 1), `V1, channel: channel 1 "II" gives beats for only 6`, `taken from channel 2 "V1"`)
	expect.Says(t, pair(0.5, 0.65), "II, nothing")
	expect.Says(t, pair(0.5, 0.75), "V1, channel")

	hiss := noise(1, len(ecg), 0)
	expect.Says(t, read("", sampled{"II", hiss}, sampled{"V1", ecg}), `"II" gives no beats that can be trusted`)
	none := read("", sampled{"II", hiss}, sampled{"V1", hiss}, sampled{"V2", hiss})
	expect.Says(t, none, `found in channel 1 "II"`, `Nor will channel 2 "V1" do: no two beats`)
	expect.Omits(t, none, "V2")
	expect.Omits(t, read("", sampled{"II", lostAfter(0.5, ecg)}, sampled{"V1", hiss}), "Nor will")

	expect.Says(t, read("", sampled{"a", pulse}, sampled{"EMG", hiss}),
		`channel 1 "a" is taken for a pulse wave by its shape`)
	expect.Says(t, read("", sampled{"a", pulse}), "a, nothing")
	expect.Says(t, read("a", sampled{"a", pulse}, sampled{"EMG", hiss}), "a, nothing")
	expect.Says(t, read("", sampled{"cardiac", ecg}), "cardiac, nothing")
	expect.Says(t, read("", sampled{"II", ecg}, sampled{"PPG", pulse}), `channel 2 "PPG" serves only to check`)
	expect.Says(t, read("", sampled{"II", ecg}, sampled{"ABP/V", pulse}), "II, nothing", "not in mmHg, and are left out")
	expect.Says(t, read("pressure=1", sampled{"ABP/V", pulse}), "ABP, nothing")
}

func TestAChannelThatIsSampledTooSlowly(t *testing.T) {
	read := func(o Options, rates ...float64) (Recording, error) {
		f := fileOf(t, sampled{"II", goodECG()}, sampled{"Resp", sine(7500, 20)})
		f.givenRate = o.RateHz
		for i, rate := range rates {
			f.Channels[i].Rate = rate
		}
		return f.read(t.Context(), channelChoice{wave.ECG: {}, wave.Breathing: {channel: 1, kind: wave.Breathing, asked: o.Detect}})
	}
	r, err := read(Options{RateHz: 200}, 250, 2)
	must(t, err)
	wantNote(t, r.Notes, "--rate 200 replaces the file's 250 Hz\n"+`channel 2 "Resp" is left out`)
	expect.Near(t, "the interval at the given rate", positiveMedian(r.Series.RR), 1250, 30)
	_, err = read(Options{Detect: true}, 250, 2)
	wantError(t, err, `channel 2 "Resp": `)
	_, err = read(Options{}, 50, 250)
	wantError(t, err, `channel 1 "II": `)
}

func TestNamesOfChannels(t *testing.T) {
	f := waveFile{File: &signal.File{Channels: cycle(26, signal.Channel{Rate: 0.5})}}
	f.Channels[0].Rate = 0
	expect.Says(t, f.namesExcept(), "2, 3, ", ", 25, ...")
	expect.Omits(t, f.namesExcept(1), "...")
	for label, want := range map[string]bool{"EMG": true, "ECG rate": true, "x (bpm)": true, "x": false, "ECG event": false} {
		wantText(t, label, isOtherLabel(label), fmt.Sprint(want))
	}
	for label, want := range map[string]bool{"II": true, "ECG a": true, "V1": false, "ABP": true, "BP": false, "pulse": false} {
		_, sure, _ := kindOfLabel(label)
		wantText(t, label+" is sure", sure, fmt.Sprint(want))
	}
}

func TestTheStartOfAFileShowsSamples(t *testing.T) {
	values := noise(1, 40, 0)
	timed := func(headings string, step float64, more ...any) string {
		return csvOf(headings, append([]any{ramp(40, 0, step), values}, more...)...)
	}
	intervals := func(n int) []float64 { return append(ramp(n, 800, 1), make([]float64, 40-n)...) }
	edf := fmt.Sprintf("%-168s12.10.1816.54.12", "0")
	const labChart = "Interval=\t0.001 s\nChannelTitle=\tRR\nRange=\t2.000 s\n"
	for name, c := range map[string]struct {
		content string
		options Options
		want    Format
	}{
		"EDF":                      {edf, Options{}, EDF},
		"a short header":           {edf[:183], Options{}, ""},
		"another version":          {"1" + edf[1:], Options{}, ""},
		"BDF":                      {"\xffBIOSEMI", Options{}, EDF},
		"a stated format":          {edf, Options{Format: BIDS}, BIDS},
		"a stated format of beats": {edf, Options{Format: Text}, ""},
		"an ECG":                   {csvOf("ecg", values), Options{}, Samples},
		"a stated column":          {csvOf("ecg", values), Options{Column: "ecg"}, ""},
		"its peaks":                {csvOf("ecg", endsS(anna)), Options{}, ""},
		"an empty ECG":             {csvOf("x,ecg", values, cycle(40, nan)), Options{}, ""},
		"steps of 0.24 s":          {timed("t_s,ecg", 0.24), Options{}, Samples},
		"steps of 0.25 s":          {timed("t_s,ecg", 0.25), Options{}, ""},
		"steps of 240 ms":          {timed("t_ms,ecg", 240), Options{}, Samples},
		"steps of 260 ms":          {timed("t_ms,ecg", 260), Options{}, ""},
		"steps of no unit":         {timed("t,ecg", 4), Options{}, Samples},
		"BP every 0.04":            {timed("t,bp", 0.04), Options{}, Samples},
		"BP every 0.06 s":          {timed("t_s,bp", 0.06), Options{}, ""},
		"an interval in 10 rows":   {timed("t,ecg,rr", 4, intervals(10)), Options{}, Samples},
		"an interval in 11 rows":   {timed("t,ecg,rr", 4, intervals(11)), Options{}, ""},
		"LabChart's samples":       {labChart + fill(cycle(40, 1.0), "{t}\t{x}"), Options{}, Samples},
		"LabChart's beats":         {labChart + fill(anna, "{t}\t{s}"), Options{}, ""},
		"LabChart's slow samples":  {labChart + fill(cycle(40, 1000.0), "{t}\t{x}"), Options{}, Samples},
	} {
		wantText(t, name, waveFormat(source{content: c.content}, c.options), string(c.want))
	}
	holds(t, "four words", isWaveHeader([]string{"the raw ECG signal"}))
	fails(t, "five words", isWaveHeader([]string{"here is the ECG signal"}))
}

func TestKeysOfSampleTables(t *testing.T) {
	// parts opens a table of samples with one more column. Its clock may start again at a row.
	parts := func(heading, runs string, restart int, o Options) string {
		cells := cellsOf(runs)
		times := append(ramp(restart, 0, 4), ramp(len(cells)-restart, 0, 4)...)
		content := csvOf("t_ms,ecg,"+heading, times, cycle(len(cells), 1.0, 5, -3), cells)
		src, err := newSource(t.Context(), "a.csv", content)
		must(t, err)
		w, err := openWave(t.Context(), src, Samples, o)
		if err != nil {
			return err.Error()
		}
		var got []string
		for _, part := range w.parts {
			file, err := part.open(t.Context())
			must(t, err)
			rows := 0
			_, err = file.Read(t.Context(), []int{1}, func(_ int, _ float64, samples []float64) error {
				rows += len(samples)
				return nil
			})
			must(t, err)
			got = append(got, fmt.Sprint(part.seriesName, ":", rows))
		}
		return strings.Join(got, " ")
	}
	none := Options{}
	for i, c := range []struct{ got, want string }{
		{parts("x", "a*1000 b*1000", 0, none), "a:1000 b:1000"},
		{parts("x", "a*1000 b*999", 0, none), ":1999"},
		{parts("x", "a*600 b*1000 c*1400", 0, none), "a:600 b:1000 c:1400"},
		{parts("x", "a*1500 b*999 c*1500", 0, none), ":3999"},
		{parts("x", "a*1000 b*1000 a*1000", 0, none), "a:1000 b:1000 a_2:1000"},
		{parts("x", "1*1000 2*1000 1*1000", 0, none), ":3000"},
		{parts("label", "1*1000 2*1000 1*1000", 0, none), "label1:1000 label2:1000 label1_2:1000"},
		{parts("x", "1.5*1000 2*1000", 0, none), ":2000"},
		{parts("x", "a*30 b*30", 30, none), "a:30 b:30"},
		{parts("x", "a*1000", 0, none), ":1000"},
		{parts("marker", "a*1000 b*1000", 0, none), ":2000"},
		{parts("trigger", "1*1000 2*1000", 0, none), ":2000"},
		{parts("battery", "1*1000 2*1000", 0, none), ":2000"},
		{parts("name", "a*20 A*10 b*30", 0, none), "a:30 b:30"},
		{parts("name", "a*20 _*10 b*30", 0, none), "a:30 b:30"},
		{parts("subject", "a*20 A*20", 0, none), "a:20 A:20"},
		{parts("subject", "a*20 b*20 c*20 d*20", 0, none), "a:20 b:20 c:20 d:20"},
		{parts("phase", "a*20 b*20 c*20", 0, none), "a:20 b:20 c:20"},
		{parts("phase", "a*20 b*20 c*20 d*20", 0, none), ":80"},
		{parts("phase", "_*20 b*20", 0, none), "blank:20 b:20"},
		{parts("phase", "a*20 b*19", 0, none), `column "phase" changes every few rows`},
		{parts("x", "a*20 b*20", 0, Options{SeriesColumns: []string{"x"}, Select: []string{"x=b"}}), ":20"},
		{parts("x", "a*20 b*20", 0, Options{Select: []string{"x=c"}}), "no row matches --select"},
		{parts("x", "a*20", 0, Options{Select: []string{"y=c"}}), "--select: "},
		{parts("x", "a*20", 0, Options{SeriesColumns: []string{"y"}}), "--series-column: "},
	} {
		wantText(t, fmt.Sprint("case ", i), startOf(c.got, len(c.want)), c.want)
	}
}

func TestEachRecordingOfAFileHasItsOwnOutcome(t *testing.T) {
	n := len(goodECG())
	content := csvOf("# Fs: 250\necg,phase", append(goodECG()[:n:n], make([]float64, n)...), cellsOf("a*7500 b*7500"))
	expect.Says(t, outcome(t, content, Options{}),
		`stdin a: 2`, `one of the series told apart by column "phase"`,
		"stdin refused: b: it holds no signal of the heart")
	_, err := readText(t, content, Options{})
	wantError(t, err, `as in --select "2=a"`)
	r, err := readText(t, content, Options{Unit: unitMs, Select: []string{"2=a"}})
	must(t, err)
	wantNote(t, r.Notes, "--unit does not apply to this format")

	blocks := labChartMATLAB(goodECG(), goodECG())
	expect.Says(t, outcome(t, blocks, Options{Select: []string{"block=1"}}),
		"read as LabChart's MATLAB file, with a recording for each of its 2 blocks; ECG")
	expect.Says(t, outcome(t, blocks, Options{Select: []string{"block=3"}}), "must name one of its 2 block(s)")
	_, err = readText(t, blocks, Options{})
	wantError(t, err, "as in --select block=1")
	expect.Says(t, outcome(t, acqMATLAB(goodECG()), Options{}), "stdin: 2", "read as AcqKnowledge's MATLAB file; ECG")
}

func TestSidecarsOfABIDSTable(t *testing.T) {
	const table = "set/sub-1/ses-1/func/sub-1_task-a_physio.tsv.gz"
	files := []string{
		table, "",
		"physio.json", "outside",
		"set/physio.json", "1",
		"set/task-a_physio.json", " 2\n",
		"set/task-b_physio.json", "another task",
		"set/sub-1/ses-1/func/sub-1_task-a_physio.json", "3",
		"set/sub-1/ses-1/func/sub-1_task-a.json", "another suffix",
		"set/sub-1/ses-1/func/physio", "no JSON",
	}
	read := func(more ...string) string {
		sidecars, err := new(waveSource).readSidecars(filepath.Join(writeFiles(t, append(files, more...)...), table))
		return fmt.Sprintf("%s %v", sidecars, err)
	}
	wantText(t, "four levels", read(), "[1 2 3] <nil>")
	wantText(t, "a data set that starts lower", read("set/sub-1/dataset_description.json", ""), "[3] <nil>")
	expect.Says(t, read("set/physio.json", strings.Repeat(" ", 1<<20)), "<nil>")
	expect.Says(t, read("set/physio.json", strings.Repeat(" ", 1<<20+1)), "larger than the limit of 1 MiB")
}

func TestRecordersMATLABFiles(t *testing.T) {
	// describe lists each block's channels with their label, unit, rate, start, gain, offset and samples.
	describe := func(content string) string {
		file, err := matfile.Read(content, MaxBytes)
		must(t, err)
		blocks, _, err := recorderBlocks(file)
		if err != nil {
			return "refused"
		}
		text := ""
		for _, channels := range blocks {
			for _, c := range channels {
				samples, _ := c.Samples.(matfile.Array)
				text += fmt.Sprintf("%s %s %g %g %g %g %v, ", c.Label, c.Unit, c.Rate, c.Start, c.Gain, c.Offset, samples.Head(9))
			}
			text += "| "
		}
		return text
	}
	standard := func(first, last, rate float64) string {
		return matHeader + matVector("data", list(5, 6, 7)) + matVector("datastart", list(first)) +
			matVector("dataend", list(last)) + matVector("samplerate", list(rate))
	}
	matrix := matArray(6, "data_block1", 2, 3, matDoubles(list(1, 4, 2, 5, 3, 6)))
	simple := func(times ...float64) string {
		return matHeader + matrix + matVector("ticktimes_block1", times) + matText("titles_block1", "a", "b") + matText("units_block1", "V")
	}
	for i, c := range []struct{ content, want string }{
		{labChartMATLAB(list(5, 6), list(7, 8, 9)),
			"Marker V 1 0 1 0 [1 1], EKG V 250 0 0.5 3 [5 6], | Marker  0 0 0 0 [], EKG V 250 0 2 0 [7 8 9], | "},
		{standard(2, 3, 100), "  100 0 1 0 [6 7], | "},
		{standard(1, 1, 0.001), "  0.001 0 1 0 [5], | "},
		{standard(2, 4, 100), "refused"},
		{standard(3, 2, 100), "refused"},
		{standard(1, 3, 0), "refused"},
		{standard(1, 3, 1.5e9), "refused"},
		{simple(7, 7.25, 7.5), "a V 4 7 1 0 [1 2 3], b  4 7 1 0 [4 5 6], | "},
		{simple(7, 7.25), "refused"},
		{simple(7, 7, 7), "refused"},
		{acqMATLAB(list(5, 6, 7)), "ECG off mV 250 0 1 0 [0 0 0], ECG100C mV 250 0 1 0 [5 6 7], | "},
		{matHeader + matVector("data", list(5, 6)) + matVector("isi", list(4)) + matText("isi_units", "V"), "refused"},
		{matHeader + matVector("data", list(5, 6)) + matVector("isi", list(4)), ""},
	} {
		wantText(t, fmt.Sprint("case ", i), describe(c.content), c.want)
	}
	expect.Says(t, outcome(t, standard(2, 4, 100), Options{}), "it is LabChart's MATLAB file, but its variables")
}

// firstRows returns a sheet's first rows, each with its line.
func firstRows(tb testing.TB, sheet grid.Sheet, n int) (rows []string) {
	must(tb, sheet.Walk(func(row grid.Row) bool {
		rows = append(rows, fmt.Sprint(row.Line, ":", strings.Join(row.Cells, "|")))
		return len(rows) < n
	}))
	return rows
}

func TestWavesInOtherMATLABFiles(t *testing.T) {
	vector := func(name string, n int) string { return matVector(name, cycle(n, 1.0, 5, 2)) }
	pair := matArray(6, "m", 3, 2, matDoubles(list(0, 4, 8, 1, 5, 2)))
	for i, c := range []struct {
		arrays  string
		options Options
		want    string
	}{
		{vector("a", 30) + vector("b", 21) + vector("c", 30), Options{}, `[1:a|c] [variables not used: "b"]`},
		{vector("a", 30) + vector("ecg", 21), Options{}, `[1:ecg] [variables not used: "a"]`},
		{vector("a", 30) + vector("ecg", 20), Options{}, `[1:a] [variables not used: "ecg"]`},
		{vector("a", 30) + matVector("ecg", ramp(25, 0, 200)), Options{}, `[1:a] [variables not used: "ecg"]`},
		{vector("a", 9) + vector("ecg", 30), Options{Sheet: "A"}, `[1:a] [variables not used: "ecg"]`},
		{vector("a", 9) + vector("ecg", 30), Options{Channel: []string{"ecg=a"}}, `[1:a] [variables not used: "ecg"]`},
		{matStruct("s", "ecg", vector("", 30)), Options{}, "[1:ecg] []"},
		{pair, Options{}, "[1:time|m 2] []"},
		{pair + matText("labels", "a", "b") + matText("titles", "c", "d", "e"), Options{}, "[1:time|b] []"},
		{matArray(6, "m", 2, 3, matDoubles(list(1, 5, 2, 7, 1, 3))) + matText("channels", "a", ""), Options{},
			"[1:a|m 2] []"},
	} {
		file, err := matfile.Read(matHeader+c.arrays, MaxBytes)
		must(t, err)
		table := wavesAsTable(file, c.options)
		wantText(t, fmt.Sprint("case ", i), fmt.Sprint(firstRows(t, table.sheets[0], 1), table.notes), c.want)
	}
	cells := matfile.File{Texts: map[string][]string{"label{1}": {"a"}, "label{2}": {"b"}}}
	wantText(t, "a cell array", labelOfChannel(cells, 1, 2), "b")
}

func TestWhatTheDetectorsReport(t *testing.T) {
	mouse := fileOf(t, sampled{"II", goodECG()})
	mouse.Channels[0].Rate = 2000 // which makes the beats 125 ms apart
	mouse.minRR = 60
	var r Recording
	_, err := r.detectIn(t.Context(), mouse, channelChoice{wave.ECG: {content: wave.Content{FastPeriod: 0.125}}})
	must(t, err)
	wantNote(t, r.Notes, "the heart beats every 125 ms")

	// From 60 s to 84 s, the breaths have a fifth of their usual depth.
	belt := generate(250*160, func(i float64) float64 {
		depth := 1.0
		if i > 250*60 && i < 250*84 {
			depth = 0.2
		}
		return depth * math.Sin(2*math.Pi*i/1000)
	})
	f := fileOf(t, sampled{"II", goodECG()}, sampled{"Resp", belt})
	r, err = f.read(t.Context(), channelChoice{wave.ECG: {}, wave.Breathing: {channel: 1, kind: wave.Breathing}})
	must(t, err)
	expect.Says(t, findingsOf(r), "too shallow to be timed")
}

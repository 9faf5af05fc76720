package data

import (
	"fmt"
	"strings"
	"testing"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/expect"
	"github.com/hrvpipeline/hrv-pipeline/internal/wave"
)

func TestCountsOfEdits(t *testing.T) {
	var edits Edits
	for i, action := range actions {
		edits.List = append(edits.List, cycle(i+1, Edit{Action: action})...)
	}
	counts := edits.Counts()
	wantText(t, "counts", counts,
		"1 beat added, 2 beats removed, 3 beats flagged as abnormal, 4 beats kept as normal and 5 stretches excluded")
	wantText(t, "the total", counts.Total(), "15")
	wantText(t, "a sum", counts.Plus(EditCounts{10, 20, 30, 40, 50}), EditCounts{11, 22, 33, 44, 55}.String())
	wantText(t, "no edits", EditCounts{}, "none")
}

func TestLimitsOfEdits(t *testing.T) {
	const (
		plain  = "t,rr\n11,1000\n11.9,900\n13,1100\n14,1000\n" // the beats are at 10, 11, 11.9, 13 and 14 s
		mouse  = "rr_ms\n100\n100\n100\n"
		gapped = "rr\n1000\nNA\nNA\nNA\n1000\nNA\nNA\n" // at 0, 1, 4 and 5 s, and it ends at 7 s
	)
	for _, c := range []struct{ content, edits, want string }{
		{plain, "remove,12,", "1000 2000 1000"},
		{plain, "remove,12.001,", "there is no beat to remove within 100 ms of 12.001 s; the nearest is at 11.900 s"},
		{plain, "add,11.1,", "1000 100 800 1100 1000"},
		{plain, "add,11.099,", "already a beat at 11.000 s; to move it to 11.099 s"},
		{plain, "add,10.901,", "already a beat at 11.000 s; to move it to 10.901 s"},
		{plain, "add,11.4,;add,11.45,", "line 3: it repeats line 2, which adds a beat at 11.400 s"},
		{plain, "flag,11,;flag,11.01,", "line 3: it repeats line 2, which also says to flag the beat at 11.000 s"},
		{plain, "remove,11,;keep,11,", "line 3: to keep the beat at 11.000 s contradicts line 2, which says to remove it"},
		{plain, "remove,11,;add,11,;flag,11.01,", "1000F 900F 1100 1000"},
		{plain, "remove,11,;add,11,;flag,10.99,", "1000F 900F 1100 1000"},
		{plain, "add,15.4,", "1000 900 1100 1000 1400"},
		{plain, "add,15.6,", "15.600 s is outside the recording, which runs from 10.000 s to 14.000 s"},
		{plain, "add,8.6,;add,7.6,", "1000 1400 1000 900 1100 1000"},
		{plain, "add,8.4,", "is outside the recording"},
		{plain, "exclude,10.9996,11.9004", "1000 900X 1100 1000"},
		{plain, "exclude,10.9994,11.9006", "1000X 900X 1100X 1000"},
		{plain, "exclude,11.0001,11.0003", "1000 900X 1100 1000"},
		{plain, "exclude,5,10.2", "1000X 900 1100 1000"},
		{plain, "exclude,5,10", "no interval to exclude from 5.000 s to 10.000 s; the beats run from 10.000 s to 14.000 s"},
		{plain, "exclude,14,20", "no interval to exclude"},
		{plain, "exclude,12,11", "end_s is 11.000 s, which is not after t_s at 12.000 s"},
		{plain, "add,1.5e12,", "which is no time in seconds"},
		{plain, "remove,10,;remove,11,;remove,11.9,", "1000"},
		{plain, "remove,10,;remove,11,;remove,11.9,;remove,13,", "leave no interval"},
		{mouse, "add,0.15,", "100 50 50 100"},
		{mouse, "add,0.14,", "already a beat"},
		{gapped, "add,2,", "1000 1000 - - 1000 - -"},
		{gapped, "remove,1,", "- - - - 1000 - -"},
		{gapped, "remove,5,", "1000 - - - - - -"},
		{gapped, "add,6.4,", "1000 - - - 1000 1400 -"},
		{gapped, "add,6,;add,6.6,", "1000 - - - 1000 1000 600"},
		{gapped, "remove,1,;remove,4,", "leave no interval"},
		{gapped, "exclude,0.5,4.5", "1000X - - - 1000X - -"},
		{"rr,flag\n1000,\n900,x\n1100,\n", "remove,1,", "1900L 1100"},
		{"rr,flag\n1000,\n900,x\n1100,\n", "remove,1.9,", "1000 2000L"},
		{"rr,flag\n1000,\n900,x\n1100,\n", "keep,1.9,", "1000 900 1100"},
		{"rr,label\n1000,N\n900,V\n1100,N\n800,N\n", "flag,3,", "1000 900L 1100F 800F"},
		// The intervals are finer than the clock, and the 8 ms between the two are shared out.
		{"t,rr\n1,1000\n1.9,908\n3,1100\n", "add,1.225,", "1000 227 681 1100"},
	} {
		r, err := readText(t, c.content, Options{})
		must(t, err)
		r, err = edited(t, r, c.edits)
		if err != nil {
			wantError(t, err, c.want)
		} else {
			wantText(t, c.edits, spell(r.Series), c.want)
		}
	}
}

func TestWhatFollowsTheEditedBeats(t *testing.T) {
	r, err := readText(t, "rr,sbp,dbp,label\n1000,110,70,N\n900,120,80,N\n1100,130,90,V\n1000,,60,N\n800,,,N\n", Options{})
	must(t, err)
	r.Series.Breath = list(0.1, 0.2, 0.3, 0.4, 0.5)
	for edits, want := range map[string]string{
		"remove,0,":            "1 [0.9 2 3 3.8] [120 130 NaN NaN] [80 90 60 NaN] [0.2 0.3 0.4 0.5] [] [1]",
		"remove,1,;add,1.09,":  "0 [1.09 1.9 3 4 4.8] [110 120 130 NaN NaN] [70 80 90 60 NaN] [NaN 0.2 0.3 0.4 0.5] [] [2]",
		"remove,1,;add,1.11,":  "0 [1.11 1.9 3 4 4.8] [110 NaN 130 NaN NaN] [70 NaN 90 60 NaN] [NaN 0.2 0.3 0.4 0.5] [] [2]",
		"remove,4,;keep,3,":    "0 [1 1.9 3 4.8] [110 120 130 NaN] [70 80 90 60] [0.1 0.2 0.3 0.5] [0 0 2 1] []",
		"add,-1,;remove,4.8,;": "-1 [1 2 2.9 4 5] [NaN 110 120 130 NaN] [NaN 70 80 90 60] [NaN 0.1 0.2 0.3 0.4] [] [3]",
	} {
		after, err := edited(t, r, edits)
		must(t, err)
		s := after.Series
		got := fmt.Sprintf("%g %.4g %g %g %g %d %d", after.OriginS, s.End, s.Systolic, s.Diastolic, s.Breath, s.Kept, after.abnormal)
		wantText(t, edits, got, want)
	}
}

func TestEditsChangeTheEventsOfAWave(t *testing.T) {
	pulses := traceOf("A", wave.Pressure, 1)
	pulses.Unit = usableUnit
	pulses.Events = pulses.Events[:6] // from 100.5 s on
	pulses.Events[4].Ventricular = true
	var r Recording
	must(t, r.placeDetected(&wave.Record{Traces: []wave.Trace{pulses, traceOf("B", wave.Breathing, 2)}}))
	after, err := edited(t, r, "remove,101.5,;add,103,;keep,104.5,")
	must(t, err)
	var events []string
	for _, e := range after.Signals().Traces[0].Events {
		events = append(events, fmt.Sprint(e.T, e.Likeness, e.Systolic, e.Mean, e.Ventricular))
	}
	wantText(t, "events", strings.Join(events, ", "),
		"100.5 0 120 NaN false, 102.5 0 120 NaN false, 103 1 NaN NaN false, 103.5 0 120 93 false, 104.5 0 120 93 false, 105.5 0 120 93 false")
	wantValues(t, "breaths", after.Series.Breath, list(0.75, 1, 1.25, 1.75, 2.25), 1e-9)
	wantText(t, "the original's events", len(r.Signals().Traces[0].Events), "6")
	wantText(t, "the original's beat", r.Beats()[4].Flag, hrv.Ectopic.String())
	_, err = edited(t, r, "add,99.9,")
	wantError(t, err, "runs from 100.000 s to 400.000 s")
}

func TestRulesOfEditsFiles(t *testing.T) {
	for content, want := range map[string]string{
		"action,t_s,end_s,reason\nExclude,1.5,2.5, a  cough\nadd,3,,": "[{exclude 1.5 2.5 a cough 2} {add 3 0  3}] <nil>",
		"action;t_s\nadd;1.200\nadd;2.300\nadd;1.100":                 "&{ 2.3 0  3}",
		"action,t_s\nadd,1.200\nadd,2.35":                             "}] <nil>",
		"action;t_s\nadd;1,200\nadd;2,35":                             "[{add 1.2 0  2} {add 2.35 0  3}] <nil>",
		"action;t_s\nadd;1.200.000\nadd;2,35":                         "[{add 1.2e+06 0  2} {add 2.35 0  3}] <nil>",
		"id,action,t_s\n1,add,1\n2,add,2":                             "}] <nil>",
		"subject,action,t_s\n,add,1\na,add,2\n,add,3\na,add,4":        "}] <nil>",
		"file,action,t_s\na,add,1\nb,add,2":                           `column "file" holds both "a" and "b"`,
		"t_ms,action\n1,add":                                          "must be in seconds, as t_s",
		"t_s,t_s,action\n1,2,add":                                     "two columns t_s",
		"action,t_s,end_s\nadd,1,\nadd,,":                             "add needs a time",
		"action,t_s,end_s\nadd,1,2":                                   "end_s must be empty",
		"action,t_s,end_s\nexclude,1,":                                "needs the end",
		"action,t_s,end_s\nexclude,1,2 min":                           "end_s: write",
		"action,t_s\nremvoe,1":                                        `there is no action "remvoe"; did you mean "remove"`,
		"action,x\nadd,1":                                             "it is no edits file",
		workbook(t, "A", "action|t_s", "B", "x", "C", "action|t_s"):   "several of its sheets",
	} {
		edits, err := editsOf(t, content)
		got := fmt.Sprint(edits.List, edits.ambiguous)
		if err != nil {
			got = err.Error()
		}
		expect.Says(t, got, want)
	}
}

func TestEditsAreNotedAndLabelled(t *testing.T) {
	const normal, ventricular = 1, 5
	annotations := word(normal, 200) + word(ventricular, 200) + word(ventricular, 200) + normalBeats(1, 200)
	r, err := readText(t, annotations, Options{RateHz: 250}) // the beats are 0.8 s apart
	must(t, err)
	edits := Edits{Path: "folder/e.csv", SHA256: "0123456789abcdef", List: []Edit{
		{Action: AddBeat, T: 1.2}, {Action: KeepBeat, T: 2.4}, {Action: FlagBeat, T: 3.2},
	}}
	r, err = edits.Apply(r)
	must(t, err)
	wantText(t, "labels", r.Labels, "NNVNQN")
	wantNote(t, r.Notes, "the edits of e.csv (SHA-256 0123456789ab): 1 beat added, 1 beat flagged")

	r, err = readText(t, "800\n", Options{})
	must(t, err)
	_, err = edited(t, r, "remove,0,;remove,0.8,;add,-0.5,")
	wantError(t, err, "outside the recording")
}

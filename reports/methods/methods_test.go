package methods_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/hrvpipeline/hrv-pipeline/data"
	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/expect"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/reports/contrast"
	"github.com/hrvpipeline/hrv-pipeline/reports/internal/studytest"
	"github.com/hrvpipeline/hrv-pipeline/reports/methods"
	"github.com/hrvpipeline/hrv-pipeline/reports/page"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
)

// says checks a text against some phrases. One that starts with "!" must be absent.
func says(t *testing.T, text string, phrases ...string) {
	t.Helper()
	for _, phrase := range phrases {
		if unwanted, isUnwanted := strings.CutPrefix(phrase, "!"); isUnwanted {
			expect.Omits(t, text, unwanted)
		} else {
			expect.Says(t, text, phrase)
		}
	}
}

// threeRecordings are of two people, with 1000 intervals in all.
func threeRecordings() results.Study {
	s := results.Study{Info: results.Info{Build: "v1", SplitLength: 300, Seed: 7}}
	for _, key := range []results.Key{{Subject: "a"}, {Subject: "a", Condition: "tilt"}, {Subject: "b"}} {
		s.Inputs = append(s.Inputs, results.Input{Subject: key.Subject, Condition: key.Condition, Status: results.OK})
		s.Splits = append(s.Splits, results.Split{
			Subject: key.Subject, Condition: key.Condition, Split: 1, Status: results.OK, Length: 300, Intervals: 300,
		})
	}
	s.Splits[0].Intervals = 400
	return s
}

func TestThePlainestParagraph(t *testing.T) {
	var p methods.Paragraph
	p.Recordings(results.Study{})
	p.Contrasts(contrast.Result{})
	if p.Blocks() != nil {
		t.Errorf("nothing was done, but it says %q", p)
	}
	p.Recordings(threeRecordings())
	p.Cite(methods.Holm)
	p.Cite(methods.Holm)
	got := string(page.Page{Title: "T", Blocks: p.Blocks()}.Files("p")["p.md"])
	says(t, got, "# T\n\nBeat-to-beat intervals were analysed with hrv-pipeline (build v1), in 3 recordings of 2 subjects. "+
		"The beats were taken as the files list them. The analysis used 3 segments of 300 s. Intervals outside 300-2000 ms, and "+
		"artefacts found by an adaptation of a published method (Lipponen and Tarvainen 2019), were flagged (there were none).\n\n"+
		"**References**\n\n- Holm S (1979). A simple sequentially rejective multiple test procedure. Scand J Stat 6:65-70.\n- Lipponen JA")
}

func TestRecordings(t *testing.T) {
	type study = *results.Study
	for name, c := range map[string]struct {
		change func(study)
		want   []string
	}{
		"synthetic, with a model": {
			func(s study) { s.Synthetic, s.Models = true, make([]models.Spec, 1) },
			[]string{"from no real person", "(build v1, seed 7)"},
		},
		"a step":              {func(s study) { s.Step = 0.5 }, []string{"3 segments of 300 s, one every 0.5 s."}},
		"a step that is none": {func(s study) { s.Step = 300 }, []string{"!one every"}},
		"whole recordings":    {func(s study) { s.SplitLength = 0 }, []string{"Each recording gave one segment of 300 s."}},
		"of several lengths": {
			func(s study) { s.SplitLength, s.Splits[0].Length, s.Splits[1].Length = 0, 99.6, 1234567 },
			[]string{"one segment, of 100 to 1234567 s (median 300 s)."},
		},
		"a late start": {
			func(s study) { s.Splits[0].Start, s.Splits[1].Start, s.Splits[1].Split = 0.1234567, 900, 2 },
			[]string{"starting 0 to 0.123457 s after the first beat."},
		},
		"the file's clock": {func(s study) { s.Origin = data.FileOrigin }, []string{"starting at 0 s on the file's own clock."}},
		"excluded from a study of models": {
			func(s study) {
				s.Models = make([]models.Spec, 1)
				s.Splits[1].Status, s.Splits[2].Status = results.TooShort, "odd"
				s.Inputs[1].Pulse = true
				s.Inputs = append(s.Inputs, results.Input{Subject: "a", Status: "unreadable", Pulse: true})
			},
			[]string{"in 1 recording of 1 subject", "1 further recording could not be used.", "!pulses",
				"2 further segments were excluded: 1 as odd and 1 for being too short."},
		},
		"excluded from a study of measures": {
			func(s study) {
				s.Splits[0].Status, s.Splits[1].Rhythm, s.Splits[2].Rhythm = results.NotSinus, hrv.IrregularRhythm, hrv.SinusRhythm
			},
			[]string{"used 3 segments", "Of the segments, 1 was measured but entered no", "1 segment with an irregular rhythm or frequent premature beats was kept."},
		},
		"cleaned": {
			func(s study) {
				s.Clean = hrv.CleanOptions{MinRR: 400, MaxRR: 1500, Mode: hrv.CleanCorrect}
				s.Splits[1].Cleaning = hrv.CleanReport{
					OutOfRange: 1, Ectopic: 2, MissedBeat: 4, ExtraBeat: 8, LongOrShort: 16,
					Missing: 123, Labelled: 20, EditFlagged: 3, EditExcluded: 40, Corrected: 7,
				}
			},
			[]string{"missing intervals (123 intervals, 12%)", "were left out (43 intervals, 4.3%)", "doubtful were flagged (20 intervals, 2%)",
				"outside 400-1500 ms", "were flagged (31 intervals, 3.1%)", "plausible ones (7 intervals, 0.7%)", "!successive"},
		},
		"one of each, in windows that overlap": {
			func(s study) {
				s.Step, s.Splits[0].Cleaning = 150, hrv.CleanReport{Missing: 1, Labelled: 1, Ectopic: 1}
			},
			[]string{"missing intervals (0.1% of the intervals)", "doubtful were flagged (0.1%", "not treated as successive"},
		},
		"windows that only touch": {func(s study) { s.Step, s.Splits[0].Cleaning.Missing = 300, 1 }, []string{"(1 interval, 0.1%)"}},
		"not cleaned":             {func(s study) { s.Clean.Mode = hrv.CleanNone }, []string{"No interval was removed", "!Lipponen"}},
		"edited but not cleaned": {
			func(s study) { s.Clean.Mode, s.Splits[0].Cleaning.EditFlagged = hrv.CleanNone, 1 },
			[]string{"No other interval was removed"},
		},
		"paced": {
			func(s study) {
				s.Splits[0].Breathing, s.Splits[1].Breathing, s.Splits[2].Breathing = "4-6-0", "4-3-0", "5-7-0"
				s.Splits[2].PaceFound = true
			},
			[]string{"In 2 segments, breathing was declared as paced at 6 to 8.57 a minute (pattern 4-6-0 or 4-3-0, in seconds).",
				"In 1 segment, a slow regular wave in the intervals themselves, at 5 a minute,"},
		},
		"detected": {
			func(s study) {
				s.Inputs[0].Detection = data.Detection{
					Beats: data.Channel{Label: "II", RateHz: 250}, Pressure: data.Channel{RateHz: 100}, SpikesSubtracted: true,
				}
				s.Inputs[1].Detection = data.Detection{
					Beats: data.Channel{Label: "V5", RateHz: 1024.4}, Breathing: data.Channel{Label: "Resp", RateHz: 25},
				}
				s.Inputs[2].Detection.Beats, s.Inputs[2].Pulse = data.Channel{Label: "PPG", RateHz: 64}, true
			},
			[]string{`In 2 recordings, the program detected the R peaks in the ECG (channel "II" or "V5", sampled at 250 to 1024 Hz)`,
				`In 1 recording, the program detected the pulses in a pulse wave (channel "PPG", sampled at 64 Hz)`,
				"In 1 recording, evenly spaced spikes", "pressure wave (sampled at 100 Hz)", `breathing signal (channel "Resp", sampled at 25 Hz)`,
				"!as the files list"},
		},
		"listed": {
			func(s study) { s.Inputs[0].Format, s.Inputs[1].Pulse = string(data.EDF), true },
			[]string{"In 1 recording, the beats were taken", "In 1 recording, the intervals are those between optical",
				"In 1 recording, the program detected the beats in a sampled signal"},
		},
		"reviewed": {
			func(s study) { s.Inputs[2].Edits = results.Edits{File: "e.csv", SHA256: "0123456789abcdef"} },
			[]string{`The beats of 1 recording were reviewed and none was changed, as recorded in the edits file "e.csv" (SHA-256 0123456789ab).`},
		},
		"edited, with two conditions in one file": {
			func(s study) {
				for i := range s.Inputs {
					s.Inputs[i].Edits = results.Edits{File: "e.csv", Counts: data.EditCounts{Added: 3}}
				}
			},
			[]string{"The beats were reviewed and edited before cleaning, as recorded in 2 edits files", "the edits were: 6 beats added."},
		},
	} {
		t.Run(name, func(t *testing.T) {
			s := threeRecordings()
			c.change(&s)
			var p methods.Paragraph
			p.Recordings(s)
			says(t, p.String(), c.want...)
		})
	}
}

func TestManyLabelsAndPatternsAreNotNamed(t *testing.T) {
	for n, want := range map[int]string{4: `"2" or "3"`, 5: "with 5 different labels", 6: "(pattern", 7: "!(pattern"} {
		var s results.Study
		for i := range n {
			channel := data.Channel{Label: fmt.Sprint(i), RateHz: 1}
			s.Inputs = append(s.Inputs, results.Input{Status: results.OK, Detection: data.Detection{Beats: channel}})
			s.Splits = append(s.Splits, results.Split{Status: results.OK, Breathing: fmt.Sprint("4-", 4+i, "-0")})
		}
		var p methods.Paragraph
		p.Recordings(s)
		says(t, p.String(), want)
	}
}

func TestMeasures(t *testing.T) {
	for _, c := range []struct {
		options hrv.Options
		names   string
		want    string
	}{
		{hrv.Options{}, hrv.SDNN + " " + hrv.DecelerationCapacity, ""},
		{hrv.Options{}, hrv.LF, "Power in the VLF (0.0033-0.04 Hz), LF (0.04-0.15 Hz) and HF (0.15-0.4 Hz) bands came from " +
			"the Lomb-Scargle periodogram (Scargle 1982), without detrending."},
		{hrv.Options{Spectrum: hrv.WelchMethod, WelchSegment: 200, DetrendHz: 0.02}, hrv.LF,
			"of 200 s that overlap by half or more), after detrending by smoothness priors (cutoff 0.02 Hz)."},
		{hrv.Options{Spectrum: hrv.WelchMethod, PlainWelch: true, DetrendLambda: 0.5}, hrv.LF, "that overlap by half)."},
		{hrv.Options{DetrendLambda: 0.5}, hrv.SDNN, "detrended by smoothness priors (lambda 0.5)."},
		{hrv.Options{Spectrum: hrv.BurgMethod, BurgOrder: 12}, hrv.HF, "(order 12), without detrending."},
		{hrv.Options{}, hrv.ULF, "under 0.0033 Hz, came from each whole segment without detrending, and is no part of the total power."},
		{hrv.Options{EntropyTolerance: 0.15}, hrv.SampEn, "a tolerance of 0.15 SD."},
		{hrv.Options{}, hrv.DFAAlpha1, "scales of 4-16 beats for alpha1."},
		{hrv.Options{}, hrv.DFAAlpha2, "scales of 16-64 beats for alpha2."},
		{hrv.Options{}, hrv.DFAAlpha1 + " " + hrv.DFAAlpha2, "scales of 4-16 beats for alpha1 and 16-64 for alpha2."},
		{hrv.Options{CapacityLimit: 0.5}, hrv.AccelerationCapacity, "up to 0.5% were the anchors of deceleration and acceleration capacity."},
		{hrv.Options{}, hrv.StressIndex, "taken on detrended intervals."},
		{hrv.Options{}, hrv.PeakToValley, "did not quicken and then slow."},
	} {
		s := threeRecordings()
		s.Measure = c.options
		var p methods.Paragraph
		p.Measures(s, strings.Fields(c.names))
		if got := p.String(); !strings.HasSuffix(got, c.want) || c.want == "" && got != "" {
			t.Errorf("%s: got %q, want it to end in %q", c.names, got, c.want)
		}
	}
	s := threeRecordings()
	s.Splits[0].Length = 86400
	s.Splits[1].Missing = 1
	var p methods.Paragraph
	p.Measures(s, []string{hrv.LF})
	says(t, p.String(), "was the mean over blocks of 600 s.", "gaps of up to 100 beats")
}

func TestModels(t *testing.T) {
	s := studytest.Worked()
	s.Parameters = append(s.Parameters, results.Parameter{Model: "far", Parameter: "k", Held: true})
	twin := studytest.Far
	twin.Name, twin.Title, twin.Thesis, twin.References = "twin", "", 1, []string{"A paper."}
	s.Models = append(s.Models, twin, models.Spec{Name: "idle", Citation: "None"}, models.Spec{Name: "broken", Citation: "None"})
	s.Parameters = append(s.Parameters, results.Parameter{Model: "twin", Parameter: "k"})
	s.Fits = append(s.Fits,
		results.Fit{Model: "twin", Status: results.OK, Optimiser: "Marquardt's method", Adequate: true},
		results.Fit{Model: "twin", Status: "unstable", Optimiser: "one that failed"},
		results.Fit{Model: "broken", Status: "unstable"})
	s.Fits[0].Driven = true
	var p methods.Paragraph
	p.Models(s)
	says(t, p.String(),
		"Near model [Ours] was fitted to each segment by a spectral likelihood",
		"The optimiser was Marquardt's method, and it varied gain and tau. In 1 segment the model was driven",
		"unexplained. Model 2 (far) [Theirs] and twin [Theirs] were fitted to each segment's mean RR",
		"it varied k in Model 2 (far); k in twin. idle [None] was run without fitting",
		"broken [None] could not be fitted to any segment.", "!one that failed")
	says(t, fmt.Sprint(p.Blocks()), "A paper.", "Straub J")

	// The first release judged no fit and named no optimiser. Here some fits also varied less than others.
	s = studytest.Worked()
	s.Parameters = s.Parameters[1:]
	for i := range s.Fits {
		s.Fits[i] = results.Fit{Model: s.Fits[i].Model, Method: s.Fits[i].Method, Status: results.OK}
	}
	p = methods.Paragraph{}
	p.Fits(s, studytest.Near)
	says(t, fmt.Sprint(p.Blocks()), `was fitted to each segment. The optimiser was the program's method "lm", and it varied those of `+
		"tau and gain that suited the segment.", "!Model 2", "!References")
	says(t, methods.Optimisers(s.Fits), `the program's method "lm" or the program's method "de"`)
}

func TestContrasts(t *testing.T) {
	sdnn := &contrast.Quantity{Label: "SDNN", Primary: true}
	rr := &contrast.Quantity{Label: "Mean RR"}
	gain := &contrast.Quantity{Model: "m", Name: "gain", Label: "gain"}
	row := func(test, a string, exact bool) contrast.Row {
		r := contrast.Row{Quantity: rr, Test: test, A: a}
		r.Exact = exact
		return r
	}
	family := func(key contrast.FamilyKey, tests int, q *contrast.Quantity) contrast.Family {
		return contrast.Family{FamilyKey: key, Tests: tests, Quantities: []*contrast.Quantity{q}}
	}
	age := contrast.Term{Name: "age"}
	three := []string{"x", "y", "z"}
	for name, c := range map[string]struct {
		result contrast.Result
		want   []string
	}{
		"conditions": {
			contrast.Result{Conditions: []string{"rest", "tilt"}, Rows: []contrast.Row{
				row(contrast.SignedRank, "", true), row(contrast.Friedman, "", false),
			}},
			[]string{"Each person gave one value", `compared with "rest" by Wilcoxon's signed-rank test (exact),`, "Hodges-Lehmann",
				"Friedman's test (chi-squared approximation)", "!fit", "!Groups", "!adjusted", "!Holm", "!The main", "!primary", "!alike"},
		},
		"two groups": {
			contrast.Result{Groups: three[:2], Rows: []contrast.Row{row(contrast.RankSum, "x", true), row(contrast.RankSum, "x", false)}},
			[]string{"Groups were compared by Wilcoxon's rank-sum test (exact in the smaller samples, and otherwise by the normal"},
		},
		"three groups against one": {
			contrast.Result{Groups: three, Rows: []contrast.Row{row(contrast.RankSum, "x", false), row(contrast.KruskalWallis, "", true)}},
			[]string{`Groups were compared with "x" by`, "over all of them (exact) rejected."},
		},
		"every pair of groups": {
			contrast.Result{Groups: three, Rows: []contrast.Row{row(contrast.RankSum, "x", true), row(contrast.RankSum, "y", true)}},
			[]string{"Groups were compared by"},
		},
		"parameters": {
			contrast.Result{Rows: []contrast.Row{{Quantity: gain, Comparison: contrast.Interaction}}},
			[]string{"averaged over a person's adequate fits", "Whether the groups changed alike"},
		},
		"every fit": {contrast.Result{Rows: []contrast.Row{{Quantity: gain}}, EveryFit: true}, []string{"Every fit entered", "!averaged"}},
		"adjusted": {
			contrast.Result{
				Rows: []contrast.Row{{Quantity: rr}}, Covariates: []contrast.Term{age, {Name: "sex", Category: true}},
				Adjusted: []contrast.Adjusted{
					{Quantity: sdnn, Log: true}, {Quantity: sdnn, Log: true}, {Quantity: rr}, {Quantity: gain, Log: true, Withheld: "no"},
				},
			},
			[]string{"adjusted for age and sex (as a category) by", "No measure was adjusted for itself", "logarithms of SDNN."},
		},
		"adjusted for all": {
			contrast.Result{
				Rows: []contrast.Row{{Quantity: rr}}, Covariates: []contrast.Term{age},
				Adjusted: []contrast.Adjusted{{For: []contrast.Term{age}}},
			},
			[]string{"adjusted for age by", "!for itself", "!logarithms"},
		},
		"families": {
			contrast.Result{Rows: []contrast.Row{{Quantity: rr}}, Quantities: []*contrast.Quantity{sdnn, rr}, Families: []contrast.Family{
				family(contrast.FamilyKey{Comparison: contrast.Conditions, Outcomes: contrast.PrimaryOutcomes}, 1, sdnn),
				family(contrast.FamilyKey{Comparison: contrast.Groups, Outcomes: contrast.MainOutcomes, Overall: true}, 2, rr),
				family(contrast.FamilyKey{Comparison: contrast.Conditions, Outcomes: contrast.ModelOutcomes, Model: "m"}, 3, gain),
				family(contrast.FamilyKey{Comparison: contrast.Interaction, Outcomes: contrast.OtherOutcomes}, 4, sdnn),
				family(contrast.FamilyKey{Outcomes: contrast.MainOutcomes, Adjusted: true}, 5, rr),
			}},
			[]string{"The primary outcome was SDNN. The main measure was mean RR.",
				"families: between conditions, the primary outcomes (1 test) and the m model's gain (3 tests); " +
					"in the overall tests of groups, the main measures (2 tests); between the groups' changes, the other measures (4 tests); " +
					"between groups after adjustment, the main measures (5 tests)."},
		},
	} {
		t.Run(name, func(t *testing.T) {
			var p methods.Paragraph
			p.Contrasts(c.result)
			says(t, p.String(), c.want...)
		})
	}
}

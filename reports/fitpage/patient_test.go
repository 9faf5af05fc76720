package fitpage_test

import (
	"maps"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/expect"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/reports/figure"
	"github.com/hrvpipeline/hrv-pipeline/reports/fitpage"
	"github.com/hrvpipeline/hrv-pipeline/reports/fitted"
	"github.com/hrvpipeline/hrv-pipeline/reports/internal/pagetest"
	"github.com/hrvpipeline/hrv-pipeline/reports/page"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
)

var spec = models.Spec{
	Name: "m", Title: "A model", Caveat: "Quote with care.",
	Params: []models.Param{
		{Name: "g", Meaning: "vagal gain"},
		{Name: "d", Meaning: "loose delay"},
		{Name: "form", Meaning: "shape of the breath", Choices: []string{"sine", "square"}},
	},
}

type values = map[string]float64

func arm(measures values, rr ...float64) fitted.Arm {
	return fitted.Arm{Status: results.OK, Beats: hrv.FromIntervals(rr), Measures: hrv.Measures{Values: measures}}
}

// patient is an adequate fit. The model is 1% above the recording in mean RR, 2% below in SDNN, and 3% above in RMSSD.
func patient() fitted.Patient {
	six := func(meanRR, sdnn, rmssd float64) values {
		return values{hrv.MeanRR: meanRR, hrv.SDNN: sdnn, hrv.RMSSD: rmssd, hrv.SDSD: 41, hrv.SD1: 28, hrv.SD2: 64}
	}
	return fitted.Patient{
		Subject: "s", Start: 100, Length: 300,
		Recorded: arm(six(1000, 50, 40), 900, 950, 870, 910),
		Fitted:   arm(six(1010, 49, 41.2), 1000, 800, 850),
		Derived:  arm(six(900, 30, 20)),
		Fit: fitted.Result{
			Status: results.OK, Adequate: true,
			Method: "lm", Stop: "converged", CostStart: 90, Cost: 12, Evaluations: 345, StartCosts: []fitted.Number{12, 30},
			Parameters: []fitted.Parameter{
				{Name: "g", Unit: "ms/mmHg", Nominal: 9, Value: 5, Low: 4, High: 7, Min: 2, Max: 22, Identifiable: true, RHat: 1, EffectiveDraws: 12},
				{Name: "d", Nominal: 3, Value: 10, Low: 1, High: 100, Min: 0.1, Max: 1000, Log: true, RHat: 1.4, EffectiveDraws: 300},
			},
			Correlations: [][]float64{{1, -0.3}, {-0.3, 1}},
			Combinations: []fitted.Parameter{
				{Name: "brs", Meaning: "reflex: its gain", Nominal: 11, Value: 8, Low: 6, High: 12, Identifiable: true, RHat: 1, EffectiveDraws: 300},
			},
		},
	}
}

// withPressure gives a patient pressure, and its measures of the baroreflex.
func withPressure(p *fitted.Patient, coherenceLF, coherenceHF, sequences float64) {
	p.Alpha = &fitted.Measured{Value: 9, Low: 7.5, High: 10.8}
	p.Recorded.Beats.Systolic = []float64{120, 121, 119, 120}
	maps.Copy(p.Recorded.Measures.Values, values{
		hrv.BRSAlpha: 9, hrv.BRSCoherenceLF: coherenceLF, hrv.BRSCoherenceHF: coherenceHF,
		hrv.BRSSequence: 11, hrv.BRSSequences: sequences,
	})
}

// outline is a page as text, without the meanings of the measures, which package hrv words.
func outline(doc page.Page) string {
	text := pagetest.PageOutline(doc)
	for _, column := range hrv.Columns() {
		text = strings.ReplaceAll(text, "("+column.Meaning+")", "(meaning of "+column.Name+")")
	}
	return text
}

func TestThePatientsTablesShowTheFitsValues(t *testing.T) {
	p := patient()
	p.Fit.Held = []fitted.Held{{Name: "form", Value: 1}, {Name: "form"}, {Name: "form", Value: 2}, {Name: "h", Unit: "s", Default: 1, Value: 2.5}}
	p.Recorded.Measures.Values[hrv.LF] = 500
	p.Fitted.Measures.Values[hrv.SD2] = 63.99
	withPressure(&p, 0.6, 0.8, 25)
	blocks := fitpage.Patient(spec, p).Blocks

	pagetest.Rows(t, pagetest.Table(t, blocks, "Method").Data,
		"Method | ms/mmHg | 90% interval | It rests on",
		"Alpha index, from the spectra | 9 | 7.5 to 10.8 | coherence 0.6 in LF and 0.8 in HF",
		"Sequence method | 11 | - | number of sequences: 25",
		"The model's gain, brs | 8 | 6 to 12 | the model; for comparison only")
	pagetest.Rows(t, pagetest.Table(t, blocks, "Quantity").Data,
		"Quantity | Value | 90% interval",
		"Reflex | 8 | 6 to 12",
		"Vagal gain | 5 ms/mmHg | 4 to 7")
	pagetest.Rows(t, pagetest.Table(t, blocks, "Off by").Data,
		"Measure | Recorded | Fitted model | Off by | Before the fit",
		"Mean RR, ms | 1000 | 1010 | +1.0% | 900",
		"SDNN, ms | 50 | 49 | -2.0% | 30",
		"RMSSD, ms | 40 | 41.2 | +3.0% | 20",
		"SD2, ms | 64 | 64 | +0.0% | 64",
		"LF power, ms² | 500 | - | - | -")
	pagetest.Rows(t, pagetest.Table(t, blocks, "Nominal").Data,
		"Quantity | Value | 90% interval | Nominal | Determined | At a bound",
		"brs | 8 | 6 to 12 | 11 | true | false",
		"g, ms/mmHg | 5 | 4 to 7 | 9 | true | false",
		"d | 10 | 1 to 100 | 3 | false | false")
	pagetest.Rows(t, pagetest.Table(t, blocks, "Held").Data, "Held | Value", "form | square", "form | sine", "form | 2", "h, s | 2.5")
}

func TestIntervalsAreDrawnWhereTheyLie(t *testing.T) {
	blocks := fitpage.Patient(spec, patient()).Blocks
	ends := func(v figure.Interval) []float64 { return []float64{v.Low, v.Value, v.High} }

	gain := pagetest.Table(t, blocks, "Quantity").Pictures[1].Plots[0]
	pagetest.Values(t, "the gain's picture", ends(pagetest.Marks[figure.Interval](gain)[0]), 4, 5, 7)
	pagetest.Values(t, "its axis", []float64{gain.X.Min, gain.X.Max}, 2, 22)

	places := pagetest.Marks[figure.Interval](pagetest.Figure(t, blocks, "intervals").Figure.Plots[0])
	pagetest.Values(t, "4, 5 and 7 within 2 to 22", ends(places[0]), 10, 15, 25)
	pagetest.Values(t, "1, 10 and 100 within four decades from 0.1", ends(places[1]), 25, 50, 75)
}

func TestAFitIsCloseWithinFivePerCent(t *testing.T) {
	for sd1, want := range map[float64]string{
		28 * 1.049: "The fitted model is within 5% of the recording on mean RR, SDNN, RMSSD, SDSD, SD1 and SD2; the largest error is +4.9% (SD1).",
		28 * 0.951: "The fitted model is within 5% of the recording on mean RR, SDNN, RMSSD, SDSD, SD1 and SD2; the largest error is -4.9% (SD1).",
		28 * 1.051: "The fitted model misses the recording's SD1 by +5.1%.",
		28 * 0.949: "The fitted model misses the recording's SD1 by -5.1%.",
	} {
		p := patient()
		p.Fitted.Measures.Values[hrv.SD1] = sd1
		got, near := fitpage.Verdict(p)
		if got != want || near != strings.Contains(want, "within") {
			t.Errorf("got %q, %t; want %q", got, near, want)
		}
	}
}

func TestThePatientsPageSaysWhatApplies(t *testing.T) {
	type (
		S = models.Spec
		P = fitted.Patient
	)
	for name, c := range map[string]struct {
		change      func(*S, *P)
		says, omits []string
	}{
		"plain": {func(*S, *P) {},
			[]string{"callout []: The fit is adequate. ", "Of the fitted quantities, the recording determines 2 of 3. "},
			[]string{"Further down", "with care\n", "Baroreflex", "figure breath", "Settings", "entropy", "is random", "Only the first",
				"Profiles", "Held", "Why these", "adjusted after", "Features of"}},
		"not close": {func(_ *S, p *P) { p.Fitted.Measures.Values[hrv.SD2] = 70.4 },
			[]string{"callout [warning]: The fit is adequate, but not close. ", "misses the recording's SD2 by +10.0%."}, nil},
		"not judged": {func(_ *S, p *P) { p.Fit.Adequate = false },
			[]string{"callout []: The fitted model is within 5%"}, []string{"is adequate"}},
		"not adequate": {func(_ *S, p *P) { p.Fit.Judge("RMSSD is off") },
			[]string{"callout [bad]: The fit is not adequate: RMSSD is off.\n", "none should be quoted", "none of its parameters counts as determined"},
			[]string{"Vagal gain", "does not determine"}},
		"nothing determined": {func(s *S, _ *P) { s.Reportable = []string{"d"} },
			[]string{"determines none of the fitted quantities that are worth quoting."}, []string{"Vagal gain"}},
		"only some are worth quoting": {func(s *S, _ *P) { s.Reportable = []string{"g", "d"} },
			[]string{"worth quoting, the recording determines 1 of 2; it does not determine d. ", "| Vagal gain (g) |"}, []string{"| Reflex"}},
		"at a bound": {func(_ *S, p *P) { p.Fit.Parameters[0].AtBound = true },
			[]string{"determines 1 of 3", "The fit left g at an end of the range", "| 9 | true | true [warning] |"}, []string{"| Vagal gain"}},
		"many determined": {func(_ *S, p *P) { p.Fit.Combinations = slices.Repeat(p.Fit.Combinations, 6) },
			[]string{"determines 7 of 8. Only the first 6 are shown"}, []string{"| Vagal gain"}},
		"just enough room": {func(_ *S, p *P) { p.Fit.Combinations = slices.Repeat(p.Fit.Combinations, 5) },
			[]string{"| Vagal gain"}, []string{"Only the first"}},
		"one parameter": {func(_ *S, p *P) { p.Fit.Parameters = p.Fit.Parameters[:1] },
			nil, []string{"figure correlations", "Before reading"}},
		"flat": {func(_ *S, p *P) {
			p.Fit.Flat = []fitted.Direction{{Parameters: []string{"g", "d"}, Rates: []float64{1, -1}}, {Parameters: []string{"d"}, Rates: []float64{1}}}
		}, []string{"at these relative rates: g +1, d -1."}, []string{"rates: d +1"}},
		"sampler did not converge": {func(_ *S, p *P) { p.Fit.Posterior.Draws = 100 },
			[]string{"callout [warning]: The fit is adequate.", "this page lists 1 caution.", "reaches 1.40 (for d)", "as few as 12 (for g)", "A larger MaxEvaluations"}, nil},
		"sampler converged": {func(_ *S, p *P) { p.Fit.Posterior = fitted.Posterior{Draws: 100, Converged: true} },
			nil, []string{"sampler"}},
		"uncovered": {func(_ *S, p *P) { p.Fitted.Uncovered = []string{"Skew."} },
			[]string{"this page lists 1 feature of the recording", "does not reproduce\n- Skew."}, nil},
		"entropy": {func(_ *S, p *P) { p.Recorded.Measures.Values[hrv.SampEn] = 1.5 },
			[]string{"does not aim at sample entropy"}, []string{"designed with"}},
		"our model, without entropy": {func(s *S, _ *P) { s.Ours = true }, nil, []string{"designed with"}},
		"our random model": {func(s *S, p *P) {
			s.Ours = true
			s.Replicates = 1
			p.Recorded.Measures.Values[hrv.SampEn] = 1.5
		}, []string{"designed with sample entropy in view", "medians over several runs"}, nil},
		"no run before the fit": {func(_ *S, p *P) { p.Derived = fitted.Arm{Status: "unstable", Reason: "it blew up"} },
			[]string{"The run before the fit failed: it blew up."}, nil},
		"notes alone":    {func(_ *S, p *P) { p.Notes = []string{"in ms"} }, []string{"how the file was read\n- in ms"}, nil},
		"settings alone": {func(_ *S, p *P) { p.Settings = [][2]string{{"seed", "1"}} }, []string{"how the file was read\nseed: 1"}, nil},
		// The recorded harmonics are 40 and 30, so the first alone leaves 30 of 50.
		"breath": {func(_ *S, p *P) {
			p.Recorded.Breath = hrv.Breath{Hz: 0.1, Harmonics: [hrv.BreathHarmonics]complex128{40, 30}}
			p.Fitted.Breath = p.Recorded.Breath.Scaled(0.75).Shifted(0.3)
		}, []string{"At 6.0 breaths a minute", "error is 0.25", "sine wave has 0.60"}, nil},
		"driven": {func(_ *S, p *P) { p.Driven = &fitted.Driven{Beats: p.Fitted.Beats, Explained: 0.614} },
			[]string{"explains 61% of the variance above 0.04 Hz", "enlarges the middle minute"}, []string{"one run of the fitted model"}},
		"driven in vain, and briefly": {func(_ *S, p *P) {
			p.Driven = &fitted.Driven{Beats: p.Fitted.Beats, Explained: -0.2}
			p.Length = 120
		}, []string{"no better than a constant"}, []string{"explains", "enlarges"}},
	} {
		t.Run(name, func(t *testing.T) {
			s, p := spec, patient()
			c.change(&s, &p)
			text := outline(fitpage.Patient(s, p))
			expect.Says(t, text, c.says...)
			expect.Omits(t, text, append(c.omits, "NaN")...)
			for _, caveat := range []string{spec.Caveat, "The intervals assume"} {
				if n := strings.Count(text, caveat); n != 1 {
					t.Errorf("%q is said %d times", caveat, n)
				}
			}
		})
	}
}

func TestAFailedFitHasNoValues(t *testing.T) {
	text := outline(fitpage.Patient(spec, failedPatient()))
	expect.Says(t, text, "callout [bad]: The fitted model could not be simulated: it blew up.", "The fit failed, so it gives no values.")
	expect.Omits(t, text, "## Details", `Title:"fitted model"`)
}

func failedPatient() fitted.Patient {
	p := patient()
	p.Fitted = fitted.Arm{Status: "unstable", Reason: "it blew up"}
	p.Fit = fitted.Result{Status: "unstable", Reason: "it blew up", Why: "the fit failed"}
	return p
}

func TestABaroreflexEstimateIsWeakUnderItsLimit(t *testing.T) {
	for _, c := range []struct {
		lf, hf, sequences     float64
		weakAlpha, weakSeries bool
	}{
		{0.5, 0.5, 5, false, false},
		{0.49, 0.9, 5, true, false},
		{0.9, 0.49, 4, true, true},
		{math.NaN(), 0.9, math.NaN(), true, true},
	} {
		p := patient()
		withPressure(&p, c.lf, c.hf, c.sequences)
		shown := pagetest.Table(t, fitpage.Patient(spec, p).Blocks, "It rests on")
		basis, _ := shown.Data.Column("It rests on")
		isWeak := func(row int) bool { return strings.HasSuffix(basis.Texts[row], "(weak)") }
		explained := strings.Contains(shown.Caption, "fewer than 5 sequences, or on a coherence under 0.5")
		if isWeak(0) != c.weakAlpha || isWeak(1) != c.weakSeries || explained != c.weakAlpha {
			t.Errorf("%+v gives %q under %q", c, basis.Texts, shown.Caption)
		}
	}
}

// The default search lists each distinct minimum once, however many starts reached it.
func TestTheSearchPromisesNoCostForEachStart(t *testing.T) {
	r := patient().Fit
	r.Cost = 80.1
	r.StartCosts = []fitted.Number{79.73, fitted.None(), 95}
	r.Posterior.Draws = 100
	text := pagetest.Outline(fitpage.Sections(spec, r))
	expect.Says(t, text,
		"Costs of the candidates: 79.73, -, 95\n", "may give only one candidate", "need not be the lowest of theirs",
		"Cost at the nominal values: 90\n", "Cost of the fit: 80.1\n", "Evaluations of the cost: 345\n",
		"callout [warning]: The sampler behind the intervals did not converge")
	expect.Omits(t, text, "each start")
}

func TestTheCloseUpIsTheMiddleMinute(t *testing.T) {
	p := patient()
	p.Recorded.Beats = hrv.FromIntervals(slices.Repeat([]float64{10_000}, 40))
	p.Driven = &fitted.Driven{Beats: hrv.FromIntervals(slices.Repeat([]float64{20_000}, 20))}
	p.Start = 101 // so the stretch's middle minute runs from 221 to 281 s
	plots := pagetest.Figure(t, fitpage.Patient(spec, p).Blocks, "tachogram").Figure.Plots
	whole, middle := pagetest.Marks[figure.Line](plots[0]), pagetest.Marks[figure.Line](plots[1])
	pagetest.Values(t, "the first beats", []float64{whole[0].X[0], whole[1].X[0]}, 10, 20)
	pagetest.Values(t, "the recorded times", middle[0].X, 230, 240, 250, 260, 270, 280)
	pagetest.Values(t, "the predicted times", middle[1].X, 240, 260, 280)
}

func TestTheSummaryForATerminal(t *testing.T) {
	const headings = "parameter | value | 90% interval | meaning"
	p := patient()
	withPressure(&p, 1, 1, 9)
	p.Fit.Parameters[0].Value = 5.4321
	pagetest.Rows(t, fitpage.PatientSummary(spec, p), headings,
		"alpha | 9 ms/mmHg | 7.5 to 10.8 | baroreflex sensitivity: the alpha index, from the spectra and with no model",
		"brs | 8 | 6 to 12 | reflex: its gain",
		"g | 5.432 ms/mmHg | 4 to 7 | vagal gain")
	choosy := spec
	choosy.Reportable = []string{"d"}
	pagetest.Rows(t, fitpage.Summary(choosy, p.Fit), headings, "d | 10 | not determined | loose delay")
}

func TestMethodsNameTheAlphaIndexOnlyWithPressure(t *testing.T) {
	p := patient()
	expect.Omits(t, outline(fitpage.PatientWithMethods(spec, p)), "## Methods")
	p.Record = &results.Study{}
	text := outline(fitpage.PersonWithMethods(spec, []fitted.Patient{p}, nil))
	expect.Says(t, text, "## Methods", "Sample entropy (")
	expect.Omits(t, text, "alpha index")
	withPressure(&p, 1, 1, 9)
	expect.Says(t, outline(fitpage.PatientWithMethods(spec, p)), "Baroreflex sensitivity was the alpha index", "Its 90% interval came from a jackknife")
}

func TestTheWholePageOfAPatient(t *testing.T) {
	p := patient()
	withPressure(&p, 0.3, 0.8, 25)
	p.Condition = "rest"
	p.Synthetic = true
	p.Warnings = []string{"the file is short"}
	p.Fit.Notes = []string{"It took long."}
	p.Recorded.Beats.Flags = []hrv.Flag{hrv.Valid, hrv.Valid, hrv.Valid, hrv.Ectopic}
	p.Recorded.Breath = hrv.Breath{Hz: 0.1, Harmonics: [hrv.BreathHarmonics]complex128{40}}
	p.Fitted.Breath = p.Recorded.Breath.Scaled(0.5).Shifted(0.25)
	p.Fit.Held = []fitted.Held{{Name: "form", Value: 1}}
	p.Fit.Profiles = []fitted.Profile{
		{Values: []float64{3, 5, 8}, Costs: []fitted.Number{15, 12, 16}, Limit: 13},
		{Values: []float64{1, 100}, Costs: []fitted.Number{12, 12}, Limit: fitted.None()},
	}
	p.Selection = fitted.Analysis{
		Outputs: []string{"x"}, Free: []string{"g"}, Why: map[string]string{"g": "strong"},
		Indices: []fitted.Index{{Method: fitted.Local, Parameter: "g", Output: "x", Value: 2}},
	}
	expect.Golden(t, "testdata/patient.txt", outline(fitpage.Patient(spec, p)))
}

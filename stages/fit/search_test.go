package fit

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/hrvpipeline/hrv-pipeline/data"
	"github.com/hrvpipeline/hrv-pipeline/estimate"
	"github.com/hrvpipeline/hrv-pipeline/internal/expect"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/reports/fitted"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/protocol"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/reporttest"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/stretch"
)

func TestAnObjectiveSetsRangesNominalValuesAndHeldRows(t *testing.T) {
	m := noisyLine(20, 0.1)
	m.change = func(o *models.Objective) {
		o.Ranges = map[string][2]float64{"a": {1, 4.5}}
		o.Nominal = map[string]float64{"a": 3, "b": 6, "unused": 9}
		o.Held = []string{"a", "unused"}
	}
	r := mustFit(t, m, models.Observation{Start: models.Values{4, 1.5, 7}}, Options{})
	expect.Says(t, reporttest.Value(r.Parameters[0]), "Nominal: 3, Value: 4.5,", "Min: 1, Max: 4.5", "AtBound: true")
	expect.Says(t, reporttest.Value(r.Parameters[1]), "Nominal: 1.5,") // which the user set
	expect.Says(t, reporttest.Value(r.Held), "[{Name: unused, Unit: s, Default: 7, Value: 7}]")
}

func TestACoarseCostSteersAndTheExactOneIsReported(t *testing.T) {
	exact := noisyLine(20, 0)
	for _, c := range []struct {
		name string
		Options
		coarseOff  float64 // how far the coarse cost's best a lies above the true 5
		failsAbove float64 // the a above which the exact cost cannot be run
		a          float64
		stop       estimate.Stop
	}{
		{"coarse", Options{Method: estimate.NelderMead}, 0.5, 10, 5.5, estimate.Converged},
		{"full runs", Options{Method: estimate.NelderMead, FullRuns: true}, 0.5, 10, 5, estimate.Converged},
		{"differences", Options{Method: estimate.QuasiNewton}, 0.5, 10, 5, ""},
		{"worse than the start", Options{Method: estimate.NelderMead}, 3, 10, 4, stopNoGain},
		{"an end that fails", Options{Method: estimate.NelderMead}, 0.5, 5.4, 5, estimate.Converged},
	} {
		m := exact
		m.change = func(o *models.Objective) {
			o.Search = eachScored(func(v models.Values) models.Score {
				return exact.score(models.Values{v[0] - c.coarseOff, v[1]})
			})
			o.Evaluate = eachScored(func(v models.Values) models.Score {
				if v[0] > c.failsAbove {
					return models.Score{Cost: math.NaN()}
				}
				return exact.score(v)
			})
		}
		r := mustFit(t, m, models.Observation{}, c.Options)
		expect.Near(t, c.name+": a", r.Values[0], c.a, 0.01)
		expect.Near(t, c.name+": the cost", float64(r.Cost), exact.score(r.Values).Cost, 1e-12)
		expect.Near(t, c.name+": the cost at the start", float64(r.CostStart), 40, 1e-12)
		expect.Says(t, r.Stop, string(c.stop))
	}
}

func TestHowManyStartsAnOwnCostGets(t *testing.T) {
	m := noisyLine(20, 0.1)
	m.change = func(o *models.Objective) { o.Starts = []models.Values{{1, 1, 7}, {1, 1, 8}, {2, 1, 7}} }
	for starts, want := range map[int]int{0: 2, 1: 1, 5: 5} {
		if r := mustFit(t, m, models.Observation{}, Options{Starts: starts}); len(r.StartCosts) != want {
			t.Errorf("%d starts give %d searches, want %d", starts, len(r.StartCosts), want)
		}
	}
	j := job{
		model: tones{},
		obs:   models.Observation{Inputs: models.Inputs{T0: 0.8}, Start: models.Values{0.8, 44, 15, 1, 1, 0}},
	}
	j.cost.Starts = []models.Values{{0.7, 20, 10, 1, 1, 0}}
	j.startWhereSet()
	expect.Says(t, fmt.Sprint(j.cost.Starts), "[[0.7 44 10 1 1 0] [0.7 20 10 1 1 0]]")
}

func TestEachMethodHasItsPublishedName(t *testing.T) {
	for method, want := range map[string]string{
		Auto:                 "the Levenberg-Marquardt method",
		estimate.NelderMead:  "the Nelder-Mead simplex method",
		estimate.Genetic:     "differential evolution",
		estimate.CMAES:       "CMA-ES",
		estimate.QuasiNewton: "a quasi-Newton method",
	} {
		r := mustFit(t, noisyLine(20, 0.1), models.Observation{}, Options{Method: method, MaxEvaluations: 30})
		expect.Says(t, r.Optimiser, want)
	}
	expect.Says(t, optimiserName(estimate.Options{Method: estimate.Genetic}), "a genetic algorithm")
}

func TestCandidatesNeedAClearGainToLead(t *testing.T) {
	first, fallback := &variant{}, &variant{isFallback: true}
	for _, c := range []struct {
		candidate
		want float64
	}{
		{candidate{variant: first, verified: true}, 100},
		{candidate{variant: first}, 102.05},
		{candidate{variant: fallback, verified: true}, 106},
	} {
		c.score.Cost = 100
		expect.Near(t, "the rank", c.rank(), c.want, 1e-9)
	}
	// At a cost of 18, the limit of the squared gap is 1.
	for gap, want := range map[float64]bool{0.99: false, 1.01: true} {
		c := candidate{
			score:  estimate.Score{Cost: 18, Residuals: []float64{gap}},
			coarse: estimate.Score{Residuals: []float64{0}},
		}
		if c.wasMisled() != want {
			t.Errorf("a gap of %g is judged wrongly", gap)
		}
	}
}

// coarseTones has search runs whose slow tone is a fifth too strong.
type coarseTones struct{ tones }

func (m coarseTones) Simulate(ctx context.Context, run models.Run) (models.Output, error) {
	if run.Search {
		run.Values = slices.Clone(run.Values)
		run.Values[toneSlow] *= 1.2
	}
	return m.tones.Simulate(ctx, run)
}

func TestMisleadingSearchRunsAreCorrected(t *testing.T) {
	r := mustFit(t, coarseTones{}, toneRecording(70, 8, 0), Options{Free: toneFree})
	expect.Close(t, "slow", r.Values[toneSlow], 70, 0.03)
}

// variedTones holds twin at 1 or, as a fallback, at 2.
type variedTones struct{ tones }

func (variedTones) Variants(obs models.Observation) []models.Variant {
	doubled := slices.Clone(obs.Start)
	doubled[toneTwin] = 2
	return []models.Variant{
		{Values: obs.Start},
		{Values: doubled, Held: []models.Chosen{{Name: "twin", Why: "twin is doubled"}}},
	}
}

func TestAFallbackVariantIsTakenOnlyWhereItFitsClearlyBetter(t *testing.T) {
	for fast, twin := range map[float64]float64{15: 1, 30: 2} {
		r := mustFit(t, variedTones{}, toneRecording(40, fast, 0), Options{Free: []string{"T0", "slow"}})
		if r.Values[toneTwin] != twin || slices.Contains(r.Notes, "twin is doubled") != (twin == 2) || !(r.Cost < 1) {
			t.Errorf("with a fast tone of %g: %v at a cost of %g, and the notes %q", fast, r.Values, r.Cost, r.Notes)
		}
	}
}

func TestAFinishedCheckpointReplaysWithoutSearching(t *testing.T) {
	var searchRuns, told int
	m := tones{func(r models.Run) bool {
		if r.Search {
			searchRuns++
		}
		return false
	}}
	o := Options{Free: toneFree, CheckpointDir: t.TempDir(), Progress: func(costs []float64) { told += len(costs) }}
	first := mustFit(t, m, toneRecording(70, 8, 0), o)
	if told < first.Evaluations {
		t.Errorf("progress was told of %d points, of %d", told, first.Evaluations)
	}
	firstRuns := searchRuns
	again := mustFit(t, m, toneRecording(70, 8, 0), o)
	if replayed := searchRuns - firstRuns; !same(first, again) || replayed > firstRuns/4 {
		t.Errorf("the replay took %d search runs, and the fit %d", replayed, firstRuns)
	}
}

func describe(r Result) string {
	text := fmt.Sprintf("%s after %d points, cost %.4g from %.4g, ends %.3g\n",
		r.Stop, r.Evaluations, r.Cost, r.CostStart, r.StartCosts)
	for _, p := range slices.Concat(r.Parameters, r.Combinations) {
		text += fmt.Sprintf("  %s %.4g (%.4g to %.4g) identifiable %t\n", p.Name, p.Value, p.Low, p.High, p.Identifiable)
	}
	return text
}

// A search has many settings that no known answer fixes, and each of them moves published digits.
// If this changes on purpose, Version must rise, or that of the model whose runs have changed.
func TestTheSearchesAreAsRecorded(t *testing.T) {
	var text strings.Builder
	add := func(name string, m models.Model, obs models.Observation, o Options) {
		fmt.Fprintf(&text, "%s: %s", name, describe(mustFit(t, m, obs, o)))
	}
	for _, method := range Methods() {
		add("tones by "+method, tones{}, toneRecording(70, 8, 0),
			Options{Method: method, Free: toneFree, MaxEvaluations: 60})
	}
	add("tones in a valley", coarseTones{}, toneRecording(70, 20, 0),
		Options{Free: []string{"T0", "slow", "fast", "twin", "idle"}})
	add("tones out of reach", variedTones{}, toneRecording(250, 20, 0), Options{Free: []string{"T0", "slow"}})
	add("tones from ten starts", tones{}, toneRecording(70, 8, 0), Options{Free: toneFree, Starts: 10})
	add("a line", noisyLine(50, 1), models.Observation{}, Options{Method: estimate.NelderMead, Starts: 2})

	entry := data.Demo().Entries[0]
	recording, err := entry.Read(t.Context(), data.Options{})
	if err != nil {
		t.Fatal(err)
	}
	for name, breathing := range map[string]models.Breathing{"seidel-herzel": entry.Breathing, "olufsen": {}} {
		m := builtIn(t, name).(models.Resting)
		cut := protocol.Cut{Options: stretch.Options{Breathing: breathing}, Length: 150, Count: 1}
		r := mustFit(t, m, cut.Splits(recording.Series)[0].Observe(m, 1), Options{})
		reporttest.Recorded(t, "testdata/"+name+".txt", describe(r))
	}
	reporttest.Recorded(t, "testdata/searches.txt", text.String())
}

func describeAnalysis(a fitted.Analysis) string {
	text := fmt.Sprintf("%s: %d runs, %d failed, range %g%%, free %v\n", a.Model, a.Runs, a.Failed, a.RangePct, a.Free)
	for _, name := range a.Parameters() {
		text += fmt.Sprintf("  %s: %s\n", name, a.Why[name])
	}
	for _, index := range a.Indices[:min(len(a.Indices), 12)] {
		text += "  " + reporttest.Value(index) + "\n"
	}
	return text
}

func TestTheChoicesAndIndicesAreAsRecorded(t *testing.T) {
	var text strings.Builder
	add := func(a fitted.Analysis, err error) {
		if err != nil {
			t.Fatal(err)
		}
		text.WriteString(describeAnalysis(a))
	}
	ctx := t.Context()
	add(Select(ctx, tones{}, SelectOptions{}))
	add(Select(ctx, tones{func(r models.Run) bool { return r.Values[toneT0] > 0.95 }},
		SelectOptions{Free: []string{"idle"}}))
	add(Select(ctx, builtIn(t, "olufsen"), SelectOptions{Free: []string{Auto}}))
	add(Select(ctx, builtIn(t, "olufsen"), SelectOptions{}))
	add(Sobol(ctx, tones{}, GlobalOptions{Vary: []string{"slow", "fast"}, Share: 0.5, Samples: 16}))
	add(Morris(ctx, builtIn(t, "cardiorespiratory"), GlobalOptions{Vary: []string{"H0", "dV"}, Share: 0.1}))
	reporttest.Recorded(t, "testdata/analyses.txt", text.String())
}

func TestTheSettingsOfEachKindOfSearch(t *testing.T) {
	matched := cost{matching: &matching{}}
	for _, c := range []struct {
		cost
		method string
		free   int
		want   string // the tolerance, the resolution, the damping and the budget
	}{
		{matched, estimate.LevenbergMarquardt, 4, "0.02 0 30 80"},
		{matched, estimate.LevenbergMarquardt, 5, "0.02 0 30 160"},
		{matched, estimate.NelderMead, 4, "0.01 0.001 0 0"},
		{cost{Objective: models.Objective{Step: 0.1}}, estimate.NelderMead, 4, "0.0001 0 0 0"},
		{cost{Objective: models.Objective{Kind: models.NegLogLikelihood}}, estimate.NelderMead, 4, "1e-05 0 0 0"},
		{cost{}, estimate.NelderMead, 4, "1e-06 0 0 0"},
	} {
		j := job{cost: c.cost, Options: Options{Free: make([]string, c.free)}}
		o := j.optionsFor(c.method)
		got := fmt.Sprint(o.Tolerance, o.Resolution, o.Damping, o.MaxEvaluations)
		if got != c.want {
			t.Errorf("%s has the settings %s, want %s", c.method, got, c.want)
		}
	}
}

func TestReplicatesAreAveragedOnlyIfAllCanBeRead(t *testing.T) {
	for want, rows := range map[string][][]float64{"[2 4]": {{1, 2}, {3, 6}}, "[]": {{1, 2}, {3}}} {
		next := 0
		read := func(models.Output) []float64 {
			next++
			return rows[next-1]
		}
		expect.Says(t, fmt.Sprint(meanOver(make([]models.Outcome, 2), read)), want)
	}
}

func TestProgressEndsAtTheTotalThatItAnnounced(t *testing.T) {
	var left int
	c := Conditions{Workers: 1, Progress: func(total int) func(int) {
		left = total
		return func(done int) { left -= done }
	}}
	global := GlobalOptions{Conditions: c, Vary: []string{"slow", "fast"}, Share: 0.1, Samples: 8}
	for name, analyse := range map[string]func() (fitted.Analysis, error){
		"local": func() (fitted.Analysis, error) {
			return Select(t.Context(), listedTones{}, SelectOptions{Conditions: c})
		},
		"Morris": func() (fitted.Analysis, error) { return Morris(t.Context(), tones{}, global) },
		"Sobol":  func() (fitted.Analysis, error) { return Sobol(t.Context(), tones{}, global) },
	} {
		if _, err := analyse(); err != nil || left != 0 {
			t.Errorf("%s leaves %d steps: %v", name, left, err)
		}
	}
}

func TestGlobalRangesNarrowUntilMostRunsWork(t *testing.T) {
	for reach, want := range map[float64]float64{9: 30, 3: 10, 0.9: 3} {
		m := tones{func(r models.Run) bool { return !expect.Within(r.Values[toneSlow], 30, reach+0.01) }}
		a, err := Morris(t.Context(), m, GlobalOptions{Vary: []string{"slow"}, Samples: 4})
		if err != nil || !expect.Within(a.RangePct, want, 1e-9) {
			t.Errorf("runs that work within %g of 30 give a range of %g%%: %v", reach, a.RangePct, err)
		}
	}
}

func TestASweepCountsOnWhatTheFreeParametersCanMakeUp(t *testing.T) {
	model := noisyLine(2, 0)
	m := member{spec: model.Spec(), values: models.Values{5, 1, 7}, coarse: eachScored(model.score)}
	m.score = estimate.Score(model.score(m.values))
	directions, err := m.freeDirections(t.Context(), []string{"a", "unused"})
	if err != nil || len(directions) != 1 {
		t.Fatalf("the directions are %v: %v", directions, err)
	}
	// Moving a takes the mean, 2, off both residuals. That leaves a cost of 2, and 2% of the 8 that it gains.
	expect.Near(t, "the cost left", costLeft(estimate.Score{Cost: 10, Residuals: []float64{3, 1}}, directions), 2.16, 1e-9)
}

func TestAModelThatGivesNothingToFitIsRefused(t *testing.T) {
	m := noisyLine(2, 0)
	m.change = func(o *models.Objective) { o.Starts = nil }
	r, err := Fit(t.Context(), m, models.Observation{}, Options{})
	expect.Says(t, fmt.Sprintln(r.Status, r.Reason, err), "unfittable the model's objective has no start or no cost <nil>")
}

package fit

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/hrvpipeline/hrv-pipeline/data"
	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/expect"
	"github.com/hrvpipeline/hrv-pipeline/internal/shareddata"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/reports/fitted"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
	"github.com/hrvpipeline/hrv-pipeline/reports/stats"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/protocol"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/stretch"
)

var thesisModels = []string{"seidel-herzel", "adapted", "olufsen"}

// recordings is a public cohort, and how it is cut.
type recordings struct {
	title, path string
	length      float64
	splits      int
}

var (
	guided    = recordings{"Guided, 4 a minute", "data/paced-breathing/paced.csv", 190, 1}
	unguided  = recordings{"Meditation, unguided", "data/meditation/slow.csv", 300, 2}
	metronome = recordings{"Metronome, 15 a minute", "data/meditation/metronome.csv", 300, 2}
	holter    = recordings{"nsr2db, free breathing", "data/nsr2db-rr/10min", 300, 2}
)

// cut returns the splits of every n-th person, or of none if n is zero; or of all, when the figures are to be published.
func (r recordings) cut(t *testing.T, n int) (splits []protocol.Split) {
	cohort, err := data.Discover(t.Context(), []string{shareddata.Path(t, r.path)}, data.Options{})
	if err != nil {
		t.Fatal(err)
	}
	for i, e := range cohort.Entries {
		if (n == 0 || i%n != 0) && os.Getenv("HRV_PUBLISH") == "" {
			continue
		}
		recording, err := e.Read(t.Context(), data.Options{})
		if err != nil {
			t.Fatal(err)
		}
		splits = append(splits, protocol.Cut{
			Options: stretch.Options{Breathing: e.Breathing},
			Length:  r.length,
			Count:   r.splits,
		}.Splits(recording.Series)...)
	}
	return slices.DeleteFunc(splits, func(s protocol.Split) bool { return s.Status != protocol.OK })
}

// tally is how some fits came out. A failed fit has errors of 100%.
type tally struct {
	fits                          []Result
	breath, sine, sdnn, rmssd     []float64
	cost, runs                    []float64
	off, failed, adequate, rhythm int
	breathes                      int // recordings whose own main rhythm is the breath
}

func fitAll(t *testing.T, name string, splits []protocol.Split, o Options) (sum tally) {
	m := builtIn(t, name).(models.Resting)
	for _, s := range splits {
		trial := protocol.NewTrial(m, s, hrv.Measure(s.Beats, hrv.Options{}), 1, nil)
		p, err := trial.Run(t.Context(),
			func(ctx context.Context, obs models.Observation) (Result, error) { return Fit(ctx, m, obs, o) })
		if err != nil {
			t.Fatal(err)
		}
		sum.add(s, p)
	}
	return sum
}

func count(yes bool) int {
	if yes {
		return 1
	}
	return 0
}

func (sum *tally) add(s protocol.Split, p fitted.Patient) {
	miss := func(name string) float64 {
		want, _ := p.Recorded.Measures.Get(name)
		got, _ := p.Fitted.Measures.Get(name)
		if p.Fit.Status != results.OK {
			return 100
		}
		return 100 * math.Abs(got/want-1)
	}
	sum.fits = append(sum.fits, p.Fit)
	sum.runs = append(sum.runs, float64(p.Fit.Evaluations))
	sum.cost = append(sum.cost, float64(p.Fit.Cost))
	sum.sdnn = append(sum.sdnn, miss(hrv.SDNN))
	sum.rmssd = append(sum.rmssd, miss(hrv.RMSSD))
	sum.off += count(!(max(miss(hrv.SDNN), miss(hrv.RMSSD)) <= 20))
	sum.failed += count(p.Fit.Status != results.OK)
	sum.adequate += count(p.Fit.Adequate)
	if !s.Breath.IsZero() {
		_, atRate := hrv.MainRhythm(p.Fitted.Beats, s.Inputs.Breathing.Hz())
		sum.breath = append(sum.breath, p.Fitted.Breath.ErrorFrom(s.Breath))
		sum.sine = append(sum.sine, s.Breath.Sine().ErrorFrom(s.Breath))
		sum.breathes += count(s.Breathes)
		sum.rhythm += count(s.Breathes && atRate)
	}
}

func TestThesisModelsFitRealRecordings(t *testing.T) {
	shareddata.Slow(t)
	var page strings.Builder
	page.WriteString(`# Fits of Models 1 to 3

How closely can [Models 1 to 3](../models/thesis.md) be fitted to real recordings? This page gives the errors of the default fit on
four [public cohorts](../glossary.md#the-public-cohorts). The fit aims at these very measures, so the errors show what a model can
reach, and do not test it.

Most of these recordings also shaped the fit. The lists of fitted parameters were chosen on every third person of the guided cohort
and of nsr2db. The search was chosen with all of both cohorts in view, and the unguided meditation too. The metronome's recordings
had no part in it. The [penalty for too large an overtone](../fitting.md#what-a-fit-holds) of the breath was added with all of the
guided cohort in view.

- **Splits** counts the stretches that were fitted. They last 190 s in the guided cohort, and 300 s in the others.
- **SDNN** and **RMSSD** are the median errors in those [measures](../glossary.md#measures), in per cent of the recorded value.
  A failed fit counts as 100%.
- **Either over 20%** counts the fits that miss SDNN or RMSSD by more than that.
- **Breath error** is the median distance of the model's [mean breath](../glossary.md#measures) from the recorded one. It is 0 if
  they are equal, and 1 for a flat line. nsr2db has none, because its breathing is unknown.
- **Of a sine** is the breath error of a plain sine wave, the first harmonic of the recorded mean breath.
- **Main rhythm** takes the splits whose highest spectral peak is at the breathing rate, and counts those whose fit has it there too.
- **Adequate** counts the fits that [match closely enough](../study.md#adequate-fits) for their parameters to be read.
- **Failed** counts the fits that failed.

| Recordings | Model | Splits | SDNN, % | RMSSD, % | Either over 20% | Breath error | Of a sine | Main rhythm | Adequate | Failed |
| --- | --- | --- | --- | --- | --- | --- | --- | --- | --- | --- |
`)
	// The most allowed, for Models 1 to 3: medians, and the share of fits that are over 20% off.
	type limits struct{ breath, sdnn, rmssd, off [3]float64 }
	for _, c := range []struct {
		recordings
		every int
		most  limits
	}{
		{
			guided,
			1,
			limits{
				[3]float64{0.55, 0.45, 0.32},
				[3]float64{14.4, 25.4, 14.3},
				[3]float64{9.4, 13.1, 16.1},
				[3]float64{0.25, 0.25, 0.25},
			},
		},
		{
			unguided,
			0,
			limits{[3]float64{1, 1, 1}, [3]float64{15, 15, 15}, [3]float64{15, 15, 15}, [3]float64{0.5, 0.5, 0.5}},
		},
		{
			metronome,
			0,
			limits{[3]float64{0.6, 0.6, 0.6}, [3]float64{5, 5, 5}, [3]float64{5, 5, 5}, [3]float64{0.25, 0.25, 0.25}},
		},
		{
			holter,
			6,
			limits{
				sdnn:  [3]float64{3.1, 8, 0.6},
				rmssd: [3]float64{3.2, 8, 0.8},
				off:   [3]float64{6.5 / 108, 18.5 / 108, 4.0 / 108},
			},
		},
	} {
		splits := c.cut(t, c.every)
		if splits == nil {
			continue
		}
		for k, name := range thesisModels {
			sum, breath := fitAll(t, name, splits, Options{}), " | | "
			if sum.breath != nil {
				breath = fmt.Sprintf("%.2f | %.2f | %d of %d",
					stats.Median(sum.breath), stats.Median(sum.sine), sum.rhythm, sum.breathes)
			}
			row := fmt.Sprintf("| %s | %d | %d | %.1f | %.1f | %d | %s | %d | %d |\n",
				c.title, k+1, len(splits), stats.Median(sum.sdnn), stats.Median(sum.rmssd),
				sum.off, breath, sum.adequate, sum.failed)
			page.WriteString(row)
			measuresMet := stats.Median(sum.sdnn) <= c.most.sdnn[k] && stats.Median(sum.rmssd) <= c.most.rmssd[k]
			fewOff := float64(sum.off) <= c.most.off[k]*float64(len(splits))
			breathMet := sum.breath == nil || stats.Median(sum.breath) <= c.most.breath[k]
			rhythmMet := c.recordings != guided || 10*sum.rhythm >= 9*len(splits)
			if !measuresMet || !fewOff || !breathMet || !rhythmMet {
				t.Errorf("over the limits %+v: %s", c.most, row)
			}
		}
	}
	shareddata.Publish(t, "fitting", page.String())
}

// still counts the fits of b in which every parameter is within a quarter of a's interval of a's value.
func still(a, b tally) (n int) {
	for i, first := range a.fits {
		near := func(p, q fitted.Parameter) bool { return math.Abs(p.Value-q.Value) <= (p.High-p.Low)/4 }
		n += count(first.Status == results.OK && slices.EqualFunc(first.Parameters, b.fits[i].Parameters, near))
	}
	return n
}

// held counts the identifiable parameters of a, and those whose interval holds b's value.
func held(a, b tally) (inside, identifiable int) {
	for i, first := range a.fits {
		for k, q := range b.fits[i].Parameters {
			if first.Status == results.OK && first.Parameters[k].Identifiable {
				p := first.Parameters[k]
				inside += count(expect.Between(q.Value, p.Low, p.High))
				identifiable++
			}
		}
	}
	return inside, identifiable
}

func TestOtherMethodsAndDesignsComeNearTheDefault(t *testing.T) {
	shareddata.Slow(t)
	var page strings.Builder
	page.WriteString(`# Search methods

Does a fit of [Models 1 to 3](../models/thesis.md) depend on how its best values are searched for? This page fits the same
recordings in four ways, and compares both the errors and the fitted values. The data are the
[guided cohort](../glossary.md#the-public-cohorts), who breathed 4 times a minute. Each person gives one stretch of 190 s.

The default [method](../search.md#methods) is ` + "`levenberg-marquardt`" + `, which begins by scoring a fixed set of points. A *point* is one
set of values for the parameters. "Another design" is the same method, begun from another set of points. ` + "`nelder-mead`" + ` is a simplex
search, and ` + "`genetic`" + ` is an evolutionary one.

The first five columns of figures are medians over the people. The last two compare each fit with the default fit of the same
recording, so the default's own rows agree in full.

- **Breath error** is the distance of the model's [mean breath](../glossary.md#measures) from the recorded one. It is 0 if they are
  equal, and 1 for a flat line.
- **SDNN** and **RMSSD** are the errors in those measures, in per cent of the recorded value.
- **Cost** is the [number that the fit makes as small as it can](../fitting.md#matching-measures).
- **Points scored** says how much work the search took.
- **Same values** counts the fits in which every parameter is near its value in the default fit. Near means within a quarter of the
  width of the default fit's 90% interval.
- **Held** takes the parameters that the default fits call [identifiable](../uncertainty.md#identifiable), in all the people. It
  counts those whose 90% interval holds the other fit's value.

| Model | Method | Breath error | SDNN, % | RMSSD, % | Cost | Points scored | Same values | Held |
| --- | --- | --- | --- | --- | --- | --- | --- | --- |
`)
	splits := guided.cut(t, 8)
	for k, name := range thesisModels {
		var first tally
		for _, o := range []Options{
			{Method: "levenberg-marquardt"}, {design: 1}, {Method: "nelder-mead"}, {Method: "genetic"},
		} {
			sum := fitAll(t, name, splits, o)
			if first.fits == nil {
				first = sum
			}
			inside, identifiable := held(first, sum)
			row := fmt.Sprintf("| %d | %s | %.2f | %.1f | %.1f | %.0f | %.0f | %d of %d | %d of %d |\n",
				k+1, cmp.Or(o.Method, "another design"),
				stats.Median(sum.breath), stats.Median(sum.sdnn), stats.Median(sum.rmssd),
				stats.Median(sum.cost), stats.Median(sum.runs), still(first, sum), len(splits), inside, identifiable)
			page.WriteString(row)
			if !(stats.Median(sum.breath) <= 1.25*stats.Median(first.breath)) {
				t.Errorf("over a quarter worse than the default: %s", row)
			}
		}
	}
	shareddata.Publish(t, "methods", page.String())
}

func TestTheSeedDoesNotChangeAFitOfAThesisModel(t *testing.T) {
	recording, err := data.ReadFile(t.Context(), shareddata.Path(t, "data/devices/plain-ms/rest_rri.txt"), data.Options{})
	if err != nil {
		t.Fatal(err)
	}
	split := protocol.Cut{Length: splitLength, Count: 1}.Splits(recording.Series)[0]
	for _, name := range []string{"seidel-herzel", "olufsen"} {
		m := builtIn(t, name).(models.Resting)
		first := mustFit(t, m, split.Observe(m, 1), Options{})
		other := mustFit(t, m, split.Observe(m, 1), Options{design: 1})
		if !same(first, mustFit(t, m, split.Observe(m, 2), Options{})) || !(max(first.Cost, other.Cost) <= 2) {
			t.Errorf("%s: the cost is %g, and %g from other points", name, first.Cost, other.Cost)
		}
	}
}

package tilt

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/hrvpipeline/hrv-pipeline/data"
	"github.com/hrvpipeline/hrv-pipeline/estimate"
	"github.com/hrvpipeline/hrv-pipeline/internal/expect"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/models/tilt"
	"github.com/hrvpipeline/hrv-pipeline/reports/fitted"
	"github.com/hrvpipeline/hrv-pipeline/reports/page"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
	"github.com/hrvpipeline/hrv-pipeline/reports/table"
	"github.com/hrvpipeline/hrv-pipeline/reports/tiltpage"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/reporttest"
	"github.com/hrvpipeline/hrv-pipeline/stages/reproduce/internal/paper"
	"github.com/hrvpipeline/hrv-pipeline/stages/tiltfit"
)

// madeUpResponse has a beat every 5 s. The rate peaks 5 s after the onset, by 8 vagal and 2 sympathetic bpm, and
// dips to 3 and 3. It peaks again at 15 s, by 5 and 9, and then stays at 4 and 8.
func madeUpResponse() response {
	var r response
	var rate, vagal, sympathetic, pressure, lowerBody []float64
	early := map[float64][2]float64{65: {8, 2}, 70: {3, 3}, 75: {5, 9}}
	for t := 0.0; t <= duration; t += 5 {
		upright := 0.0
		if t > onset {
			upright = 1
		}
		shares, ok := early[t]
		if !ok {
			shares = [2]float64{4 * upright, 8 * upright}
		}
		r.T = append(r.T, t)
		rate = append(rate, 60+shares[0]+shares[1])
		vagal = append(vagal, shares[0])
		sympathetic = append(sympathetic, shares[1])
		pressure = append(pressure, 95-3*upright)
		lowerBody = append(lowerBody, 2000+500*upright)
		r.systolic = append(r.systolic, 120)
		r.diastolic = append(r.diastolic, 80)
	}
	r.Columns = []models.Signal{
		{Name: tilt.TraceHeartRate, Values: rate},
		{Name: tilt.TraceVagal, Values: vagal},
		{Name: tilt.TraceSympathetic, Values: sympathetic},
		{Name: tilt.TracePressure, Values: pressure},
		{Name: tilt.TraceLowerBody, Values: lowerBody},
	}
	return r
}

func valuesWith(t *testing.T, ks, kv float64) models.Values {
	t.Helper()
	v := tilt.New().Spec().Defaults()
	if err := tilt.New().Spec().Set(v, fmt.Sprint("Ks=", ks), fmt.Sprint("Kv=", kv)); err != nil {
		t.Fatal(err)
	}
	return v
}

// fitOf has both gains free from 0 to 8.
func fitOf(t *testing.T, ks, kv, cost float64) fitted.Result {
	return fitted.Result{
		Status:       results.OK,
		Cost:         fitted.Number(cost),
		Values:       valuesWith(t, ks, kv),
		Parameters:   []fitted.Parameter{{Name: "Ks", Value: ks, Max: 8}, {Name: "Kv", Value: kv, Max: 8}},
		Combinations: []fitted.Parameter{{Name: "combined_gain", Value: ks + 0.67*kv}},
	}
}

// madeUp has three patients, whose Ks is fitted 10% too high and Kv 20% too low. Over five repeats,
// the central 80% of Ks span 1.92 and those of Kv 2.08, on either side of a quarter of their range.
func madeUp(t *testing.T) outcome {
	r := outcome{response: madeUpResponse()}
	for i := 1.0; i <= 3; i++ {
		r.truths = append(r.truths, valuesWith(t, i, 2*i))
		r.cohort.Tilts = append(r.cohort.Tilts, tiltpage.Tilt{
			Subject: fmt.Sprint("p", i), Spec: tilt.New().Spec(), Fit: fitOf(t, 1.1*i, 1.6*i, i*i), Follows: i < 3,
			Course: []tiltpage.Beat{{End: 1}},
		})
	}
	r.repeated = r.cohort.Tilts[0]
	r.repeated.Gain = 10
	for i := range 5 {
		r.repeated.Repeats = append(r.repeated.Repeats, fitOf(t, 0.48*float64(i), 0.52*float64(i), 1))
	}
	return r
}

func TestTheVerdictsOfAKnownOutcome(t *testing.T) {
	r := madeUp(t)
	text := reporttest.Tables(paper.Result{Comparisons: r.comparisons()}.Comparison())
	expect.Says(t, text,
		"| Blood that shifts to the lower body | 300-800 | 500 | mL | reproduced |",
		"| Heart rate rises on tilt | abruptly | 12 | bpm | reproduced |",
		"| slowly | 2 | bpm | reproduced |", "pressure changes by -3.0 mmHg",
		"| The first rebound is vagal | Figure 12 | 80 | % | reproduced | the vagal share of the rise at the peak, 5 s",
		"| The second rebound is sympathetic | Figure 12 | 75 | % | reproduced |", "15 s after", "by then it is 64%",
		"| 4 | bpm | partly | median error; 2 of 3 fits",
		"| stable over 17 repeats | 1 | of 6 | partly |", "not so: Kv |",
		"| Correlation of Kv with SDNN | 0.9411 |", "at least 8 people")
	expect.Says(t, r.summary(), "sixteen synthetic patients",
		"Over 5 fits to one recording, 1 of the six parameters is stable", "span 33.1%")

	r.cohort.Tilts[0].Synthetic = true
	r.repeated.Repeats = r.repeated.Repeats[:4]
	r.truths = nil
	if r.fitClaim().Verdict != paper.NotCheckable || r.stabilityClaim().Verdict != paper.NotCheckable {
		t.Errorf("neither a synthetic patient nor four repeats can test a claim: %+v", r.comparisons())
	}
	expect.Omits(t, r.summary(), "Over 4 fits", "sixteen synthetic")
}

func TestTheResponsesVerdictsOnBothSidesOfTheirLimits(t *testing.T) {
	for _, c := range []struct {
		claim  int
		signal string
		final  float64
		holds  bool
	}{
		{0, tilt.TraceLowerBody, 2299, false}, {0, tilt.TraceLowerBody, 2300, true},
		{0, tilt.TraceLowerBody, 2800, true}, {0, tilt.TraceLowerBody, 2801, false},
		{1, tilt.TraceHeartRate, 64.9, false}, {1, tilt.TraceHeartRate, 65, true},
		{2, tilt.TraceHeartRate, 72.7, true}, {2, tilt.TraceHeartRate, 72.8, false}, // from a peak of 74
	} {
		r := madeUpResponse()
		for i, at := range r.T {
			if at >= duration-60 {
				r.Column(c.signal)[i] = c.final
			}
		}
		if got := r.claims()[c.claim]; got.Verdict != paper.If(c.holds) {
			t.Errorf("%+v gives %+v", c, got)
		}
	}
	if reboundClaim("", 50, "").Verdict != paper.NotReproduced || reboundClaim("", 51, "").Verdict != paper.Reproduced {
		t.Error("a branch must give over half of a rebound")
	}
	r := madeUpResponse()
	rate := r.Column(tilt.TraceHeartRate)
	rate[15] = rate[16]
	expect.Says(t, r.secondReboundClaim().Note, "no such rebound")
	expect.Near(t, "the first rebound alone", r.firstReboundClaim().Ours, 80, 0)
	rate[13] = rate[12]
	expect.Says(t, r.firstReboundClaim().Note, "no such rebound")
}

func TestThePageOfAKnownOutcome(t *testing.T) {
	r := madeUp(t).result(table.Table{Name: "repeats"})
	expect.Says(t, reporttest.Tables(r.Tables[len(r.Tables)-1]),
		"| subject | parameter | true | fitted |\n| p1 | combined_gain | 2.34 | 2.172 |\n| p1 | Kv | 2 | 1.6 |\n| p1 | Ks | 1 | 1.1 |",
		"| p3 | Kv | 6 | 4.8 |")
	// Package tiltpage makes the other figures, the other tables and the warnings, and tests them.
	own := slices.DeleteFunc(r.Page.Blocks, func(block page.Block) bool {
		switch block := block.(type) {
		case page.Figure:
			return block.Name != "nominal" && block.Name != "recovery"
		case page.Table:
			return block.Data.Name != "recovered"
		case page.Callout:
			return true
		}
		return false
	})
	text := reporttest.Blocks(own...)
	expect.Says(t, reporttest.Blocks(madeUp(t).report().Blocks()...), "prints r = 0.9411.")
	expect.Says(t, text, "| Kv | 20 | 1 |", "| Ks | 10 | 1 |", "X: [2 4 6], Y: [1.6 3.2 4.8]", "noise of 2 bpm",
		"vagal share, X: [0 5 (33 more) 175], Y: [0 0 (33 more) 4]",
		"sympathetic share, X: [0 5 (33 more) 175], Y: [0 0 (33 more) 8]")
	expect.Golden(t, "testdata/page.txt", text)
}

func TestTheSyntheticPatientsAreAsRecorded(t *testing.T) {
	patients, truths, err := syntheticPatients(t.Context(), 1)
	if err != nil {
		t.Fatal(err)
	}
	var text strings.Builder
	for i, p := range patients {
		fmt.Fprintf(&text, "%s %s %v %.3f supine %.1f SDNN %.1f\n",
			p.Subject, p.Group, p.Protocol, truths[i][:7], p.SupineRate(), p.SDNN())
	}
	reporttest.Recorded(t, "testdata/patients.txt", text.String())
}

func TestStabilityIsReproducedOnlyIfEveryParameterIsStable(t *testing.T) {
	for spread, want := range map[float64]paper.Verdict{0.4: paper.Reproduced, 0.6: paper.NotReproduced} {
		r := madeUp(t)
		for i := range r.repeated.Repeats {
			r.repeated.Repeats[i] = fitOf(t, spread*float64(i), spread*float64(i), 1)
		}
		if got := r.stabilityClaim(); got.Verdict != want {
			t.Errorf("%+v, want %s", got, want)
		}
	}
}

func TestACorrelationTakesEightPeople(t *testing.T) {
	var r outcome
	for i := range 8 {
		if got := r.correlationClaim(); got.Verdict != paper.NotCheckable {
			t.Errorf("%d people give %+v", i, got)
		}
		person := tiltpage.Tilt{Subject: fmt.Sprint(i), Spec: tilt.New().Spec(), Fit: fitOf(t, 1, float64(i)/2, 1)}
		person.SDNN = float64(10*i + i%2)
		r.cohort.Tilts = append(r.cohort.Tilts, person)
	}
	if got := r.correlationClaim(); got.Verdict != paper.Reproduced {
		t.Errorf("eight people give %+v", got)
	}
}

func TestALatePeakIsNeitherAReboundNorTheEarlyPeak(t *testing.T) {
	r := madeUpResponse()
	r.Column(tilt.TraceHeartRate)[19] = 90 // 35 s after the onset
	expect.Near(t, "the decline", r.decline(), 2, 1e-9)
	expect.Says(t, fmt.Sprint(r.rebounds()), "[13 15]")
}

func TestAUsersCohortIsFittedAndItsLossesAreListed(t *testing.T) {
	dir := t.TempDir()
	for name, content := range map[string]string{
		"a.txt":      strings.Repeat("990\n1010\n", 15) + strings.Repeat("790\n810\n", 15),
		"b.txt":      strings.Repeat("990\n1010\n", 30),
		"cohort.csv": "subject,file,onset_s,ramp_s\na,a.txt,30,2\nb,b.txt,,\n",
	} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	cohort, err := data.Discover(t.Context(), []string{filepath.Join(dir, "cohort.csv")}, data.Options{})
	if err != nil {
		t.Fatal(err)
	}
	var brief tiltfit.Options
	brief.Method = estimate.NelderMead
	brief.Free = []string{"Kv"}
	brief.MaxEvaluations = 4
	var r outcome
	first, err := r.fitCohort(t.Context(), paper.Options{Cohort: cohort}, brief)
	if err != nil || first.Subject != "a" || len(r.cohort.Tilts) != 1 || len(r.cohort.Refused) != 1 || r.truths != nil {
		t.Fatalf("%d tilts, refused %v: %v", len(r.cohort.Tilts), r.cohort.Refused, err)
	}
	cohort.Entries = cohort.Entries[1:]
	_, err = r.fitCohort(t.Context(), paper.Options{Cohort: cohort}, brief)
	expect.Says(t, fmt.Sprint(err), "could not be fitted", "onset and ramp are needed")
}

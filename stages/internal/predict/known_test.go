package predict

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/expect"
	"github.com/hrvpipeline/hrv-pipeline/internal/numeric"
	"github.com/hrvpipeline/hrv-pipeline/internal/rng"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/reports/fitted"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
	"github.com/hrvpipeline/hrv-pipeline/reports/table"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/cohorttest"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/folder"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/modeltest"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/protocol"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/store"
)

func TestHalfWidths(t *testing.T) {
	upTo := func(n int) (sizes []float64) {
		for i := n; i > 0; i-- {
			sizes = append(sizes, float64(i))
		}
		return sizes
	}
	// Student's 95% points are 2.353363 with 3 degrees of freedom, and 1.859548 with 8.
	for n, want := range map[int]float64{
		3:  2.353363 * math.Sqrt(14.0/3),
		8:  1.859548 * math.Sqrt(204.0/8),
		9:  9,
		10: 10,
		19: 18,
		20: 19,
		99: 90,
	} {
		expect.Close(t, fmt.Sprint("the half width of 1 to ", n), halfWidth(upTo(n)), want, 1e-6)
	}
	cohorttest.Equal(t, "that of two errors", halfWidth(upTo(2)), math.NaN())
}

func TestAnIntervalIsARatioOrADifference(t *testing.T) {
	for _, c := range []struct {
		measure                     int
		value, halfWidth, low, high float64
	}{
		{rmssd, 40, math.Ln2, 20, 80},
		{rmssd, 0.5, math.Ln2, 0.25, 1},
		{dfaAlpha1, 0.25, 0.5, -0.25, 0.75},
		{sampEn, 1.5, 0.5, 1, 2},
		{sampEn, 0.25, 0.5, 0, 0.75},
	} {
		f := Forecast{Value: c.value}
		f.setInterval(c.measure, c.halfWidth)
		expect.Near(t, Names[c.measure]+" low", f.Low, c.low, 1e-12)
		expect.Near(t, Names[c.measure]+" high", f.High, c.high, 1e-12)
	}
}

func TestTheDriftOfABalancedCohortIsItsSlopesHalved(t *testing.T) {
	// Ten subjects lie exactly on 0.2 - 0.4 z, with z = ±1. Ten prior subjects halve both
	// terms, and no residual is then far enough out to lose weight. Each has a leverage of 2/20.
	var changes []change
	for i := range 10 {
		z := float64(1 - 2*(i%2))
		changes = append(changes, change{subject: i, predictors: predictors{1, 5 + 2*z, 7}, logRatio: 0.2 - 0.4*z})
	}
	heldOut := make([]float64, 10)
	d := learnDrift(changes, heldOut)
	for x, want := range map[float64]float64{5: 0.1, 7: -0.1, 3: 0.3, 99: 0.1 - 0.2*4, -99: 0.1 + 0.2*4, math.Inf(1): 0.1} {
		expect.Near(t, fmt.Sprint("the drift at ", x), d.at(predictors{1, x, 8}), want, 1e-12)
	}
	expect.Near(t, "the drift of one left out", heldOut[0], -0.2+0.1/0.9, 1e-12)
	cohorttest.Equal(t, "the drift of eight subjects", learnDrift(changes[:8], heldOut), drift{})
	if learnDrift(changes[:9], heldOut) == (drift{}) {
		t.Error("nine subjects teach no drift")
	}

	first := Vector{sdnn: 50, vlf: 900, lf: 400, hf: 225}
	cohorttest.Equal(t, "the predictors", predictorsOf(&first, vlf), predictors{1, math.Log(900), math.Log(2)})
}

func TestTheDriftSolvesHubersEquations(t *testing.T) {
	stream := rng.New(1)
	const n = 41
	var changes []change
	for i := range n {
		x := predictors{1, stream.Normal(), stream.Normal()}
		changes = append(changes, change{i, x, 0.1 - 0.3*x[1] + 0.2*x[2] + 0.1*stream.Normal()})
	}
	changes[0].logRatio += 50
	d := learnDrift(changes, make([]float64, n))

	var residuals, sizes []float64
	for _, c := range changes {
		residuals = append(residuals, c.logRatio-d.at(c.predictors))
		sizes = append(sizes, math.Abs(c.logRatio-d.at(c.predictors)))
	}
	limit := 1.345 * 1.4826 * numeric.Median(sizes)
	// At the solution, the clipped residuals balance the ridge: Z' clip(r) = ridge · slope.
	balance := mat.NewVecDense(terms, nil)
	meanWeight := 0.0
	for i, c := range changes {
		z := d.standardised(c.predictors)
		weight := min(1, limit/math.Abs(residuals[i]))
		balance.AddScaledVec(balance, weight*residuals[i], mat.NewVecDense(terms, z[:]))
		meanWeight += weight / n
	}
	for j := range terms {
		expect.Near(t, fmt.Sprint("term ", j), balance.AtVec(j), 10*meanWeight*d.slope[j], 0.02)
	}
}

func measuresRow(subject string, split int, model, status string, rmssd float64) results.Measures {
	row := results.Measures{
		Key:    results.Key{Subject: subject, Condition: "rest", Split: split, Model: model, Arm: results.Fitted},
		Status: status,
		Values: hrv.Measures{Values: map[string]float64{hrv.RMSSD: rmssd, hrv.PNN50: 7}},
	}
	if model == noModel {
		row.Arm = results.Recorded
	}
	return row
}

func TestForecastsBecomeRows(t *testing.T) {
	const ok = results.OK
	var rows []results.Measures
	person := func(name, first, fit, second string, rmssd float64) {
		// Split 2 has twice split 1's RMSSD, and the model's fit has half of it.
		fitted := measuresRow(name, 1, "m", fit, rmssd/2)
		fitted.Reason = "it blew up"
		rows = append(rows, measuresRow(name, 1, noModel, first, rmssd), fitted, measuresRow(name, 2, noModel, second, 2*rmssd))
	}
	for i := range 10 {
		person(fmt.Sprint("s", i), ok, ok, ok, float64(40+i))
	}
	person("no first", results.TooShort, "", ok, 30)
	person("no second", ok, ok, results.TooShort, 31)
	person("no fit", ok, "unstable", ok, 32)
	breath := func(amplitude complex128) hrv.Breath {
		b := hrv.Breath{Hz: 0.1}
		b.Harmonics[0] = amplitude
		return b
	}
	rows[0].Breath, rows[1].Breath, rows[2].Breath = breath(30), breath(-20), breath(40)

	head := store.Head{Index: store.Index{Conditions: []string{"rest", "paced"}}}
	cohorttest.Must(t, Study(t.Context(), rows, []string{"m"}, &head, folder.Folder(t.TempDir())))
	cohorttest.Equal(t, "the notes", head.Notes, []string{Note})
	tables := results.Study{Measures: head.Forecasts, Predictions: head.Predictions}.Tables()
	named := func(name string) table.Table {
		return tables[slices.IndexFunc(tables, func(t table.Table) bool { return t.Name == name })]
	}
	predictions, measures := named("predictions"), named("measures")

	cohorttest.Find(t, predictions, "subject=s0", "arm=persistence", "measure=rmssd_ms").
		Has("split=2", "condition=rest", "recorded=80", "predicted=40", "without_drift=40").
		Near("low", 20, 1e-9).Near("high", 80, 1e-9)
	cohorttest.Find(t, predictions, "subject=s0", "arm=predicted", "measure=rmssd_ms").
		Has("model=m", "recorded=80", "predicted=20").Near("low", 5, 1e-9).Near("high", 80, 1e-9)
	cohorttest.Find(t, predictions, "subject=s0", "measure=sdnn_ms").Has("predicted=", "reason=split 1 gave no value")

	cohorttest.Find(t, measures, "subject=s0", "arm=persistence").Has("split=2", "rmssd_ms=40", hrv.PNN50+"=7").
		Near(hrv.BreathRate, 0.1, 0).Near(hrv.BreathSwing, 60, 0.1).Near(hrv.BreathError, 0.25, 1e-3)
	predicted := cohorttest.Find(t, measures, "subject=s0", "arm=predicted").Has("rmssd_ms=20", hrv.PNN50+"=").
		Near(hrv.BreathSwing, 40, 0.1).Near(hrv.BreathError, 0.5, 1e-3)
	expect.Says(t, predicted.Cell("null_reasons"), "split 1 gave no value")
	expect.Near(t, "the forecast breath, turned to the recorded one", real(head.Forecasts[3].Breath.Harmonics[0]), 20, 0.01)
	cohorttest.Find(t, measures, "subject=s1", "arm=predicted").Has(hrv.BreathError + "=")
	cohorttest.Find(t, measures, "subject=no first", "arm=persistence").Has("status=no_first_split", "reason=split 1 was excluded")
	cohorttest.Find(t, measures, "subject=no first", "arm=predicted").Has("status=no_first_split")
	cohorttest.Find(t, measures, "subject=no fit", "arm=predicted").Has("status=unstable", "reason=in the fit to split 1: it blew up")
	cohorttest.Equal(t, "the rows of the twelve people with a split 2", measures.Len(), 24)
}

func TestAStrangersFitKeepsThePersonsOwnMean(t *testing.T) {
	f := folder.Folder(t.TempDir())
	var refs []store.Ref
	var rows []results.Measures
	// Every split 2 swings by 40 ms, so a fit with the swing s explains 1 - (1 - s/40)² of it.
	second := protocol.Cut{}.Splits(cohorttest.Sine(200, 40, 5))[0]
	for i, swing := range []float64{40, 20, 8, 30} {
		name := fmt.Sprint("s", i)
		subject := store.Subject{Input: results.Input{Subject: name}, Splits: []store.Split{{}, {Split: second}}}
		key, err := store.SaveByContent(f, subject)
		cohorttest.Must(t, err)
		trial := store.Trial{
			Arms: []store.Arm{{}, {Values: models.Values{1000, swing}}},
			Fit:  results.Fit{Model: "m"},
			Next: &fitted.Driven{Explained: fitted.Number(i)},
		}
		pack, err := f.Pack(name)
		cohorttest.Must(t, err)
		cohorttest.Must(t, folder.Save(pack, folder.KeyOf(i), trial))
		refs = append(refs, store.Ref{Subject: name, Key: key, Models: []folder.Key{folder.KeyOf(i)}})
		if i < 3 { // the last has no measured breath
			rows = append(rows, results.Measures{Key: results.Key{Subject: name, Arm: results.Recorded}, Breath: second.Breath})
		}
	}
	scorer := DrivenScorer{Folder: f, Workers: 1, Models: map[string]models.Resting{"m": modeltest.Following{}}}
	scores, err := scorer.Score(t.Context(), refs, rows)
	cohorttest.Must(t, err)
	cohorttest.Equal(t, "the scores", len(scores), 3)
	for i, stranger := range []float64{(0.75 + 0.36) / 2, (1 + 0.36) / 2, (1 + 0.75) / 2} {
		expect.Near(t, "the strangers' median", scores[i].Stranger, stranger, 0.005)
		scores[i].Stranger = 0
		cohorttest.Equal(t, "the rest", scores[i],
			results.DrivenScore{Subject: fmt.Sprint("s", i), Model: "m", Explained: float64(i), Strangers: 2})
	}

	// With the parameters' roles exchanged, the swing is what stays the person's own.
	swapped := modeltest.Following{Alternating: modeltest.Alternating{Declare: func(spec *models.Spec) {
		spec.Params[modeltest.Swing].Derived = true
	}}}
	fits := append([]models.Values{{1000, 20}}, slices.Repeat([]models.Values{{1000, 40}}, 30)...)
	shares := explainedByStrangers(swapped, fits, 0, second)
	cohorttest.Equal(t, "the most strangers", len(shares), 20)
	expect.Near(t, "a stranger with the person's swing", shares[0], 0.75, 0.005)
	cohorttest.Equal(t, "the strangers of a model that cannot run", explainedByStrangers(nil, fits, 0, second), nil)
}

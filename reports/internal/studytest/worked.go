package studytest

import (
	"math"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
)

// Worked has six subjects, a to f, with two splits each, and two models, Near and Far.
//
// Subject number i, from 0, has in split 1 the measures of workedMeasures times 1 + i/10. A model's error on that
// subject is its median error there times 0.5 + i/5. The median of the first factor is 1.25, and of the second 1.
// Both splits have the same error in per cent.
func Worked() results.Study {
	s := results.Study{Info: info()}
	s.Models = []models.Spec{Near, Far}
	for i, subject := range []string{"a", "b", "c", "d", "e", "f"} {
		s.Inputs = append(s.Inputs, results.Input{Subject: subject, File: subject + ".txt", Format: "text", Status: results.OK})
		for split := 1; split <= 2; split++ {
			w := workedSplit{i: float64(i), key: results.Key{Subject: subject, Split: split}}
			s.Splits = append(s.Splits, w.split())
			s.Measures = append(s.Measures, w.measures()...)
			s.Fits = append(s.Fits, w.fits()...)
			s.Parameters = append(s.Parameters, w.parameters()...)
			s.Predictions = append(s.Predictions, w.predictions()...)
		}
	}
	return s
}

// The models of Worked. Near reproduces the recordings, and Far does not.
var (
	Near = models.Spec{
		Name: "near", Title: "Near model", Citation: "Ours", Ours: true, Replicates: 5,
		Params: []models.Param{
			{Name: "gain", Unit: "ms", Meaning: "the vagal gain", Min: 0, Max: 100},
			{Name: "tau", Unit: "s", Meaning: "a time constant", Origin: models.Assumed},
		},
		Reportable: []string{"rsa", "gain"}, Caveat: "Quote only rsa and gain.",
	}
	Far = models.Spec{
		Name: "far", Title: "Model 2 (far)", Citation: "Theirs", Thesis: 2, CanFallSilent: true,
		Params: []models.Param{{Name: "k", Meaning: "the sympathetic gain"}},
		Caveat: "Other values fit as well.",
	}
)

// workedMeasures has subject a's value in split 1, the ratio of split 2 to split 1, and each fitted model's median
// error in per cent. Without fitting, every error is three times as large, and ten points more.
var workedMeasures = []struct {
	name                     string
	first, change, near, far float64
}{
	{hrv.MeanRR, 800, 1.02, 0.4, 0.6},
	{hrv.SDNN, 40, 1.25, 2, -20},
	{hrv.RMSSD, 30, 1.1, -3, 4},
	{hrv.SDSD, 32, 1.1, -3.1, 4.1},
	{hrv.SD1, 20, 1.1, -3.2, 4.2},
	{hrv.SD2, 50, 1.2, 1, -22},
	{hrv.SampEn, 1.6, 1.1, 2.5, -50},
	{hrv.DFAAlpha1, 1, 1.2, -1.5, 10},
}

// workedDrift multiplies the models' forecasts of SDNN.
const workedDrift = 1.2

type workedSplit struct {
	i   float64 // the subject's number
	key results.Key
}

func (w workedSplit) split() results.Split {
	return results.Split{
		Subject: w.key.Subject, Split: w.key.Split, Start: 300 * float64(w.key.Split-1), Length: 300, Status: results.OK,
		Intervals: 400, Missing: 4 * int(w.i), Cleaning: hrv.CleanReport{Corrected: 1}, Rhythm: hrv.SinusRhythm,
		T0: 0.8, SF: 0.05 + 0.01*w.i, PF: 0.2 + 0.02*w.i,
	}
}

func (w workedSplit) row(model string, arm results.Arm) results.Measures {
	key := w.key
	key.Model = model
	key.Arm = arm
	values := map[string]float64{}
	for _, m := range workedMeasures {
		x := m.first * (1 + w.i/10)
		isForecast := arm == results.Predicted || arm == results.Persistence
		if key.Split == 2 && !isForecast {
			x *= m.change
		}
		pct := m.near
		if model == Far.Name {
			pct = m.far
		}
		if arm == results.Derived {
			pct = 3*math.Abs(pct) + 10
		}
		if model != "" {
			x *= 1 + pct/100*(0.5+w.i/5)
		}
		values[m.name] = x
	}
	row := results.Measures{Key: key, Status: results.OK, Values: hrv.Measures{Values: values}}
	if model == Far.Name && arm == results.Fitted {
		row.Systolic.Mean = 120 + 4*w.i
		row.Diastolic.Mean = 70 + 2*w.i
		row.Silent = w.i < 2
	}
	return row
}

func (w workedSplit) measures() []results.Measures {
	rows := []results.Measures{w.row("", results.Recorded)}
	for _, model := range []string{Near.Name, Far.Name} {
		rows = append(rows, w.row(model, results.Derived), w.row(model, results.Fitted))
		if w.key.Split == 2 {
			rows = append(rows, w.row(model, results.Predicted))
		}
	}
	if w.key.Split == 2 {
		rows = append(rows, w.row("", results.Persistence))
	}
	return rows
}

// predictions have intervals from 0.9 to 1.2 times the forecast.
func (w workedSplit) predictions() (rows []results.Prediction) {
	recorded := w.row("", results.Recorded)
	for _, forecast := range w.measures() {
		if forecast.Arm != results.Predicted && forecast.Arm != results.Persistence {
			continue
		}
		for _, m := range workedMeasures {
			plain := forecast.Value(m.name)
			x := plain
			if m.name == hrv.SDNN && forecast.Arm == results.Predicted {
				x *= workedDrift
			}
			rows = append(rows, results.Prediction{
				Subject: w.key.Subject, Split: 2, Model: forecast.Model, Measure: m.name,
				Recorded: recorded.Value(m.name), Predicted: x, WithoutDrift: plain, Low: 0.9 * x, High: 1.2 * x,
			})
		}
	}
	return rows
}

// fits are all adequate but Far's to subject f.
func (w workedSplit) fits() []results.Fit {
	near := results.Fit{
		Subject: w.key.Subject, Split: w.key.Split, Model: Near.Name, Method: "lm", Optimiser: "Marquardt's method",
		Status: results.OK, Adequate: true, CostStart: 10 + w.i, Cost: 1 + w.i/10, Evaluations: 100 + 10*int(w.i),
	}
	far := near
	far.Model = Far.Name
	far.Method = "de"
	far.Cost *= 4
	if w.key.Subject == "f" {
		far.Adequate = false
		far.Why = "SDNN is off by -30%"
	}
	return []results.Fit{near, far}
}

// parameters gives gain the values 10, 20, ... 60, less 1 in split 1 and plus 1 in split 2, with an interval from 2
// below to 3 above. The others are multiples of it.
func (w workedSplit) parameters() []results.Parameter {
	gain := 10*(w.i+1) + float64(2*w.key.Split-3)
	row := func(model, name, unit string, scale float64) results.Parameter {
		return results.Parameter{
			Subject: w.key.Subject, Split: w.key.Split, Model: model, Parameter: name, Unit: unit, Identifiable: true,
			Nominal: 7 * scale, Value: gain * scale, Low: (gain - 2) * scale, High: (gain + 3) * scale,
		}
	}
	tau := row(Near.Name, "tau", "s", 0.1)
	tau.Identifiable = w.i == 5
	tau.AtBound = w.i < 2
	rsa := row(Near.Name, "rsa", "ms", 2)
	rsa.Meaning = "the swing with the breath"
	return []results.Parameter{row(Near.Name, "gain", "ms", 1), tau, rsa, row(Far.Name, "k", "", 0.01)}
}

// WithBreaths gives Worked a mean breath of two harmonics, of 30 and 40 ms in split 1 and twice that in split 2. Near's
// fits have 0.9 times the breath. Far's have 0.3 times it, and the wrong rhythm in subject a.
func WithBreaths(s results.Study) results.Study {
	for i := range s.Measures {
		row := &s.Measures[i]
		breath := hrv.Breath{Hz: 0.1, Harmonics: [hrv.BreathHarmonics]complex128{30, 40}}.Scaled(float64(row.Split))
		switch {
		case row.Arm == results.Recorded:
			row.Breath = breath
		case row.Arm == results.Fitted && row.Model == Near.Name:
			row.Breath = breath.Scaled(0.9)
			row.Values.Values[hrv.BreathError] = 0.1
		case row.Arm == results.Fitted:
			row.Breath = breath.Scaled(0.3)
			row.Values.Values[hrv.BreathError] = 0.7
			if row.Subject == "a" {
				row.WrongRhythmHz = 0.2
			}
		}
	}
	return s
}

package repeatability_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/expect"
	"github.com/hrvpipeline/hrv-pipeline/internal/rng"
	"github.com/hrvpipeline/hrv-pipeline/reports/repeatability"
)

func plain() repeatability.Plain {
	p := repeatability.Plain{Basics: []string{hrv.MeanRR, hrv.RMSSD}}
	for _, name := range []string{hrv.MeanRR, hrv.RMSSD, hrv.BRSAlpha} {
		column, _ := hrv.ColumnOf(name)
		p.Rivals = append(p.Rivals, column)
	}
	return p
}

// Shrout and Fleiss's six targets and four judges have an ICC(1,1) of 0.17, from -0.13 to 0.72.
func TestTheWorkedExampleOfShroutAndFleiss(t *testing.T) {
	var fits []repeatability.Fit
	for i, ratings := range [][]float64{{9, 2, 5, 8}, {6, 1, 3, 2}, {8, 4, 6, 8}, {7, 1, 2, 6}, {10, 5, 6, 9}, {6, 2, 4, 7}} {
		for _, x := range ratings {
			fits = append(fits, repeatability.Fit{Subject: fmt.Sprint(i), Value: math.Exp(x)})
		}
	}
	fits = append(fits, repeatability.Fit{Subject: "fitted once", Value: 1e9})
	got := repeatability.Table(repeatability.Assess("m", "p", fits, plain()))
	for name, want := range map[string]float64{"n": 6, "icc": 0.17, "low": -0.13, "high": 0.72} {
		column, _ := got.Column(name)
		expect.Near(t, name, column.Number(0), want, 0.005)
	}
	if rival, _ := got.Column("rival_icc"); rival.Valid[0] {
		t.Error("there is a rival without a measure")
	}
}

// cohort has two or three fits a person. Its logarithms of mean RR and RMSSD, and a third trait,
// are independent and vary by 1 between people and by 0.5 within, so that each has an ICC of 0.8.
func cohort(stream *rng.Stream, people int, value func(rr, rmssd, trait, noise float64) float64) (fits []repeatability.Fit) {
	for i := range people {
		usual := [3]float64{stream.Normal(), stream.Normal(), stream.Normal()}
		for range 2 + i%2 {
			rr, rmssd, trait := usual[0]+stream.Normal()/2, usual[1]+stream.Normal()/2, usual[2]+stream.Normal()/2
			fits = append(fits, repeatability.Fit{
				Subject: fmt.Sprint(i), Value: math.Exp(value(rr, rmssd, trait, stream.Normal())), Identifiable: true,
				Measures: hrv.Measures{Values: map[string]float64{hrv.MeanRR: math.Exp(rr), hrv.RMSSD: math.Exp(rmssd)}},
			})
		}
	}
	return fits
}

func TestOnlyAParameterWithATraitOfItsOwnTellsMore(t *testing.T) {
	for _, c := range []struct {
		name                     string
		value                    func(rr, rmssd, trait, noise float64) float64
		icc, correlation, beyond float64
		tellsMore                bool
	}{
		{"copy", func(_, rmssd, _, _ float64) float64 { return -2 * rmssd }, 0.8, -1, 0, false},
		{"noisy", func(_, rmssd, _, noise float64) float64 { return rmssd + noise/2 }, 1 / 1.5, math.Sqrt(1.25 / 1.5), 0, false},
		{"blend", func(rr, rmssd, _, noise float64) float64 { return 2*rmssd + rr + noise/100 }, 0.8, math.Sqrt(0.8), 0.8, false},
		{"own", func(_, rmssd, trait, _ float64) float64 { return rmssd + trait }, 0.8, math.Sqrt(0.5), 0.8, true},
	} {
		rows := repeatability.Assess("m", c.name, cohort(rng.New(1), 2000, c.value), plain())
		row := rows[0]
		expect.Near(t, c.name+": the ICC", row.ICC.Value, c.icc, 0.03)
		expect.Near(t, c.name+": the rival's ICC", row.RivalICC, 0.8, 0.03)
		expect.Near(t, c.name+": the correlation", row.Correlation, c.correlation, 0.03)
		expect.Near(t, c.name+": the ICC beyond the rival", row.BeyondRival.Value, c.beyond, 0.04)
		if len(rows) != 1 || row.Rival.Name != hrv.RMSSD || row.TellsMore() != c.tellsMore {
			t.Errorf("%s gives %+v", c.name, rows)
		}
	}
}

func TestTheIntervalCoversTheTruthWithUnequalNumbersOfFits(t *testing.T) {
	const trials = 1000
	stream, covered := rng.New(2), 0.0
	for range trials {
		fits := cohort(stream, 15, func(_, _, trait, _ float64) float64 { return trait })
		if e := repeatability.Assess("m", "p", fits, repeatability.Plain{})[0].ICC; e.Low <= 0.8 && 0.8 <= e.High {
			covered++
		}
	}
	expect.Near(t, "the coverage", covered/trials, 0.95, 0.02)
}

func TestConditionsAreTheRepeatsOnlyWhereNoneHasItsOwn(t *testing.T) {
	fits := cohort(rng.New(1), 10, func(_, _, trait, _ float64) float64 { return trait })
	other := slices.Clone(fits)
	for i := range other {
		other[i].Condition = "tilt"
	}
	if rows := repeatability.Assess("m", "p", slices.Concat(fits, other), plain()); len(rows) != 2 || rows[1].Condition != "tilt" || rows[1].AcrossConditions {
		t.Errorf("two conditions with repeats give %+v", rows)
	}
	for i := range other {
		other[i].Condition = fmt.Sprint(i)
	}
	want := repeatability.Assess("m", "p", fits, plain())[0].ICC
	if rows := repeatability.Assess("m", "p", other, plain()); len(rows) != 1 || !rows[0].AcrossConditions || rows[0].Condition != "" || rows[0].ICC != want {
		t.Errorf("one fit in each condition gives %+v", rows)
	}
}

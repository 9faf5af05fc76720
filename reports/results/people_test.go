package results_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/hrvpipeline/hrv-pipeline/internal/expect"
	"github.com/hrvpipeline/hrv-pipeline/internal/rng"
	"github.com/hrvpipeline/hrv-pipeline/internal/shareddata"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
)

func TestAPersonIsTheMeanOfTheirAdequateFits(t *testing.T) {
	fit := func(condition string, split int, value float64) results.Parameter {
		return results.Parameter{Subject: "a", Condition: condition, Split: split, Parameter: "x", Value: value, Low: value, High: value}
	}
	lone := fit("paced", 3, 7)
	lone.Low, lone.High = 6, 9
	people := results.Study{
		Fits:       []results.Fit{{Subject: "a", Condition: "rest", Split: 3, Why: "SDNN is off"}},
		Parameters: []results.Parameter{fit("rest", 1, 1), fit("rest", 2, 3), fit("rest", 3, 100), lone},
	}.People()
	if len(people) != 2 || people[0].Value != 2 || people[0].Splits != 2 || people[0].Low != 0 || people[1].Low != 6 || people[1].High != 9 {
		t.Fatalf("got %+v", people)
	}
	expect.Close(t, "Student's limit", people[0].High, 2+math.Tan(0.45*math.Pi), 1e-9)
}

// Each person's usual value comes from the prior, each split's truth scatters about
// it, and each fit gives the exact posterior of a noisy reading, on a log scale.
func TestPeoplesIntervalsCoverTheirUsualValues(t *testing.T) {
	const people, priorSD, z90 = 1000, 0.7, 1.6449
	stream := rng.New(1)
	page := fmt.Sprintf("# Coverage of people's 90%% intervals\n\nA study averages each person's fits of a parameter, and gives a [90%% interval](../statistics.md#people) for the person's usual\n"+
		"value. How often does that interval hold the truth? This page answers by simulation. It uses no heartbeats and no model of the\n"+
		"heart, so it tests only the way in which the fits are combined.\n\n"+
		"Each figure is the percentage of %d synthetic people whose interval holds their usual value. It should be about 90, and a higher\n"+
		"figure means that the intervals are wider than they need be. The simulation has three steps, and each standard deviation (SD)\n"+
		"is that of the parameter's logarithm.\n\n"+
		"1. Each person's level is drawn from the [prior](../glossary.md#models-and-fits), whose SD is %g.\n"+
		"2. The true value in each *split*, or stretch of the recording, scatters about that level by the **SD between splits**. The person's\n"+
		"   usual value is the mean of such values in the long run.\n"+
		"3. Each split gives one noisy reading of its true value, whose error has the **SD of a reading**. In place of a fit, we take the\n"+
		"   exact [posterior](../glossary.md#models-and-fits) of that reading.\n\n"+
		"The last three columns differ in the number of splits that each person has.\n\n"+
		"| SD of a reading | SD between splits | 2 splits | 4 splits | 20 splits |\n| --: | --: | --: | --: | --: |", people, priorSD)
	for _, c := range []struct{ noise, scatter float64 }{{0.1, 0}, {0.1, 0.1}, {0.05, 0.3}, {0.35, 0}, {0.35, 0.3}, {1, 0.2}} {
		page += fmt.Sprintf("\n| %g | %g |", c.noise, c.scatter)
		for _, splits := range []int{2, 4, 20} {
			weight := priorSD * priorSD / (priorSD*priorSD + c.noise*c.noise)
			sd, covered := c.noise*math.Sqrt(weight), 0.0
			for range people {
				usual := priorSD * stream.Normal()
				var s results.Study
				for split := range splits {
					x := weight * (usual + c.scatter*stream.Normal() + c.noise*stream.Normal())
					s.Parameters = append(s.Parameters, results.Parameter{
						Split: split, Value: math.Exp(x), Low: math.Exp(x - z90*sd), High: math.Exp(x + z90*sd), Identifiable: sd < priorSD/2,
					})
				}
				if p, mean := s.People()[0], math.Exp(usual+c.scatter*c.scatter/2); p.Low <= mean && mean <= p.High {
					covered += 100.0 / people
				}
			}
			page += fmt.Sprintf(" %.0f |", covered)
			if !expect.Between(covered, 86, 101) {
				t.Errorf("%+v, %d splits: only %.0f%% are covered", c, splits, covered)
			}
		}
	}
	shareddata.Publish(t, "people", page)
}

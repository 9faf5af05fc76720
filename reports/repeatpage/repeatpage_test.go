package repeatpage_test

import (
	"math"
	"testing"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/expect"
	"github.com/hrvpipeline/hrv-pipeline/reports/page"
	"github.com/hrvpipeline/hrv-pipeline/reports/repeatability"
	"github.com/hrvpipeline/hrv-pipeline/reports/repeatpage"
	"github.com/hrvpipeline/hrv-pipeline/reports/stats"
)

func telling() repeatability.Row {
	return repeatability.Row{
		Model: "m", Parameter: "gain", N: 12, Determined: true, ICC: stats.Estimate{Value: 0.9, Low: 0.8, High: 0.95},
		Rival: hrv.Column{Name: hrv.RMSSD, Label: "RMSSD"}, RivalICC: 0.7, Correlation: -0.6,
		BeyondRival: stats.Estimate{Value: 0.5, Low: 0.4, High: 0.65}, BeyondBasics: stats.Estimate{Value: 0.55, Low: 0.4},
	}
}

func TestTheSentence(t *testing.T) {
	gain := telling()
	atRest := telling()
	atRest.Condition = "rest"
	for want, rows := range map[string][]repeatability.Row{
		"gain (m) tells more than a plain measure of the beats, such as RMSSD. The part of it ": {gain},
		`gain (m) and gain (m, in "rest") tell more`:                                            {gain, atRest},
		"With 11 people, only a very clear gain":                                                {{N: 11}, {N: 3}},
	} {
		expect.Says(t, repeatpage.Sentence(rows), want)
	}
	none := repeatpage.Sentence([]repeatability.Row{{N: 12}})
	expect.Says(t, none, "None of the fitted parameters")
	expect.Omits(t, none, "people")
	if repeatpage.Sentence(nil) != "" || repeatpage.Blocks(nil) != nil || len(repeatpage.Blocks([]repeatability.Row{{}})) != 1 {
		t.Error("something is said of nothing")
	}
}

func TestTheTable(t *testing.T) {
	nan := math.NaN()
	alone := repeatability.Row{
		Model: "m", Parameter: "tau", N: 5, Determined: true, RivalICC: nan, Correlation: nan,
		BeyondRival: stats.Estimate{Value: nan, Low: nan, High: nan},
	}
	markdown := func(rows ...repeatability.Row) string {
		return string(page.Page{Blocks: repeatpage.Blocks(rows)}.Files("p")["p.md"])
	}
	text := markdown(telling(), alone, repeatability.Row{Parameter: "undetermined"})
	expect.Says(t, text, "| Parameter | People | ICC | Rival | Its ICC | Correlation | ICC beyond the rival | Tells more |",
		"| gain (m) | 12 | 0.90 (0.80 to 0.95) | RMSSD | 0.70 | -0.60 | 0.50 (0.40 to 0.65) | yes |", "| - | - | - | - | no |", "at least 0.4,")
	expect.Omits(t, text, "undetermined", "different conditions")
	alone.AcrossConditions = true
	expect.Says(t, markdown(alone), "those of the different conditions")
}

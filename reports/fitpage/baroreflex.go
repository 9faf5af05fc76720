package fitpage

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/hrvpipeline/hrv-pipeline/estimate"
	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/words"
	"github.com/hrvpipeline/hrv-pipeline/reports/fitted"
	"github.com/hrvpipeline/hrv-pipeline/reports/internal/grouping"
	"github.com/hrvpipeline/hrv-pipeline/reports/internal/tone"
	"github.com/hrvpipeline/hrv-pipeline/reports/page"
	"github.com/hrvpipeline/hrv-pipeline/reports/table"
)

// Under these limits, an index of the baroreflex is marked as weak, because it may
// only reflect chance. They are judgements, and were not fitted to data.
const (
	leastCoherence = 0.5 // between pressure and intervals, in each of the LF and HF bands
	leastSequences = 5
)

// modelGain names the combination that is a model's own baroreflex sensitivity.
const modelGain = "brs"

// baroreflexRow is one estimate of baroreflex sensitivity, in ms/mmHg.
type baroreflexRow struct {
	method           string
	value, low, high float64
	basis            string // the evidence behind it
	weak             bool
}

// baroreflexSection leads with the alpha index, and sets the other estimates beside it. It is nil without pressure.
func baroreflexSection(p fitted.Patient) []page.Block {
	if p.Recorded.Beats.Systolic == nil {
		return nil
	}
	rows := []baroreflexRow{alphaRow(p), sequenceRow(p)}
	caption := "Baroreflex sensitivity is how much the heart's interval changes for each mmHg of systolic pressure. " +
		"Quote the alpha index, which needs no model. " +
		"Its 90% interval comes from leaving out each tenth of the beats in turn."
	if slices.ContainsFunc(rows, func(r baroreflexRow) bool { return r.weak }) {
		caption += fmt.Sprintf(" An estimate is marked as weak if it rests on fewer than %d sequences, "+
			"or on a coherence under %g. "+
			"Coherence is the share of a band's power that follows the pressure.", leastSequences, leastCoherence)
	}
	for _, gain := range p.Fit.Combinations {
		if gain.Name != modelGain {
			continue
		}
		rows = append(rows, baroreflexRow{
			method: "The model's gain, " + modelGain,
			value:  gain.Value, low: gain.Low, high: gain.High,
			basis: "the model; for comparison only",
		})
		caption += " The model's gain need not agree with the alpha index, and repeats less well."
	}
	return []page.Block{page.Section("Baroreflex sensitivity"), baroreflexTable(rows, caption)}
}

func alphaRow(p fitted.Patient) baroreflexRow {
	lf := table.Round(measureOf(p.Recorded, hrv.BRSCoherenceLF), 2)
	hf := table.Round(measureOf(p.Recorded, hrv.BRSCoherenceHF), 2)
	row := baroreflexRow{
		method: "Alpha index, from the spectra",
		value:  measureOf(p.Recorded, hrv.BRSAlpha), low: math.NaN(), high: math.NaN(),
		basis: fmt.Sprintf("coherence %s in LF and %s in HF", lf, hf),
		weak:  !isCoherent(p),
	}
	if p.Alpha != nil {
		row.low = float64(p.Alpha.Low)
		row.high = float64(p.Alpha.High)
	}
	return row
}

func sequenceRow(p fitted.Patient) baroreflexRow {
	sequences := measureOf(p.Recorded, hrv.BRSSequences)
	enough := sequences >= leastSequences
	return baroreflexRow{
		method: "Sequence method",
		value:  measureOf(p.Recorded, hrv.BRSSequence), low: math.NaN(), high: math.NaN(),
		basis: "number of sequences: " + threeDigits(sequences),
		weak:  !enough,
	}
}

// isCoherent is false if either band's coherence is low or unknown.
func isCoherent(p fitted.Patient) bool {
	lf := measureOf(p.Recorded, hrv.BRSCoherenceLF)
	hf := measureOf(p.Recorded, hrv.BRSCoherenceHF)
	return lf >= leastCoherence && hf >= leastCoherence
}

func baroreflexTable(rows []baroreflexRow, caption string) page.Table {
	const basisColumn = 3
	return page.Table{
		Caption: caption,
		Data: table.Build("", rows,
			table.Text("Method", func(r baroreflexRow) string { return r.method }),
			table.Text("ms/mmHg", func(r baroreflexRow) string { return threeDigits(r.value) }),
			table.Text("90% interval", func(r baroreflexRow) string { return interval(r.low, r.high, threeDigits) }),
			table.Text("It rests on", func(r baroreflexRow) string {
				if r.weak {
					return r.basis + " (weak)"
				}
				return r.basis
			})),
		Tone: func(i, j int) page.Tone { return tone.WarnIf(j == basisColumn && rows[i].weak) },
	}
}

// alphaAsParameter gives the alpha index the form of a fitted value, so that the same tables can show it.
func alphaAsParameter(alpha fitted.Measured) fitted.Parameter {
	column, _ := hrv.ColumnOf(hrv.BRSAlpha)
	return fitted.Parameter{
		Name: "alpha", Unit: column.Unit,
		Value: alpha.Value, Low: float64(alpha.Low), High: float64(alpha.High),
		Identifiable: true,
		Meaning:      "baroreflex sensitivity: the alpha index, from the spectra and with no model",
	}
}

// alphaByCondition returns a person's alpha index in each condition that has one.
// It needs no model, so every split counts, whether or not its fit is adequate.
func alphaByCondition(fits []fitted.Patient) (rows []quantity) {
	fits = slices.DeleteFunc(slices.Clone(fits), func(p fitted.Patient) bool { return p.Alpha == nil })
	for _, splits := range grouping.By(fits, func(p fitted.Patient) string { return p.Condition }) {
		q := quantity{condition: splits[0].Condition, basis: words.Count(len(splits), "split")}
		var alphas []fitted.Measured
		weak := 0
		for _, p := range splits {
			alphas = append(alphas, *p.Alpha)
			q.averaged = append(q.averaged, p.Alpha.Value)
			if !isCoherent(p) {
				weak++
			}
		}
		q.Parameter = alphaAsParameter(geometricMean(alphas))
		if weak > 0 {
			q.basis += fmt.Sprintf(", %d with a coherence under %g", weak, leastCoherence)
		}
		rows = append(rows, q)
	}
	return rows
}

// geometricMean averages the logarithms of some splits' values. On that scale, the
// half-width of its interval is the larger of two estimates of the same error:
//
//	sqrt(Σ h²) / n     from each split's own half-width h
//	t SD / sqrt(n)     from the scatter between the splits, with Student's t
func geometricMean(splits []fitted.Measured) fitted.Measured {
	if len(splits) == 1 {
		return splits[0]
	}
	n := float64(len(splits))
	var logs []float64
	fromOwnErrors := 0.0
	for _, m := range splits {
		logs = append(logs, math.Log(m.Value))
		halfWidth := math.Log(float64(m.High) / m.Value)
		if !math.IsNaN(halfWidth) {
			fromOwnErrors = math.Hypot(fromOwnErrors, halfWidth/n)
		}
	}
	mean, sd := stat.MeanStdDev(logs, nil)
	t := distuv.StudentsT{Sigma: 1, Nu: n - 1}.Quantile((1 + estimate.Level) / 2)
	fromScatter := t * sd / math.Sqrt(n)
	halfWidth := max(fromOwnErrors, fromScatter)
	return fitted.Measured{
		Value: math.Exp(mean),
		Low:   fitted.Maybe(math.Exp(mean - halfWidth)),
		High:  fitted.Maybe(math.Exp(mean + halfWidth)),
	}
}

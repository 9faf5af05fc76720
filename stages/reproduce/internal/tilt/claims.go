package tilt

import (
	"fmt"
	"math"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/hrvpipeline/hrv-pipeline/models/tilt"
	"github.com/hrvpipeline/hrv-pipeline/reports/stats"
	"github.com/hrvpipeline/hrv-pipeline/reports/tiltpage"
	"github.com/hrvpipeline/hrv-pipeline/stages/reproduce/internal/paper"
)

// Our criteria for claims that the paper makes in words.
const (
	leastRise    = 5    // bpm
	leastDecline = 0.1  // of the rise
	stableShare  = 0.25 // of the range searched, within which a stable parameter's central 80% lies
	leastRepeats = 5
	leastPeople  = 8 // for a correlation
)

// What a verdict is taken from.
const (
	fromSimulation = "the nominal simulation"
	fromSynthetic  = "synthetic patients"
	fromRecordings = "your recordings"
)

func (r outcome) comparisons() []paper.Comparison {
	simulated := append(r.responseClaims(), r.reboundClaims()...)
	for i := range simulated {
		simulated[i].Source = fromSimulation
	}
	fitted := []paper.Comparison{r.fitClaim(), r.stabilityClaim(), r.correlationClaim()}
	for i := range fitted {
		fitted[i].Source = paper.Either(r.truths == nil, fromRecordings, fromSynthetic)
	}
	return append(simulated, fitted...)
}

func (r outcome) responseClaims() []paper.Comparison {
	pooled := r.response.change(tilt.TraceLowerBody)
	rise := r.response.change(tilt.TraceHeartRate)
	decline := r.response.decline()
	return []paper.Comparison{
		{Item: "Blood that shifts to the lower body", Printed: "300-800", Ours: pooled, Unit: "mL", Verdict: paper.If(pooled >= 300 && pooled <= 800),
			Note: "not independent: we let the veins stiffen, as the printed linear ones pool too much"},
		{Item: "Heart rate rises on tilt", Printed: "abruptly", Ours: rise, Unit: "bpm", Verdict: paper.If(rise >= leastRise),
			Note: fmt.Sprintf("at least %d counts; its size follows from the assumed blood volume", leastRise)},
		{Item: "Heart rate then falls as pressure recovers", Printed: "slowly", Ours: decline, Unit: "bpm", Verdict: paper.If(r.response.fallsBack()),
			Note: fmt.Sprintf("early peak less settled rate; a tenth of the rise counts. Mean pressure changes by %.1f mmHg", r.response.change(tilt.TracePressure))},
	}
}

func (r outcome) reboundClaims() []paper.Comparison {
	claims := []paper.Comparison{
		{Item: "The first rebound is vagal", Printed: "Figure 12", Ours: math.NaN(), Unit: "%", Verdict: paper.NotReproduced, Note: "there is no such rebound"},
		{Item: "The second rebound is sympathetic", Printed: "Figure 12", Ours: math.NaN(), Unit: "%", Verdict: paper.NotReproduced, Note: "there is no such rebound"},
	}
	vagal := r.response.Column(tilt.TraceVagal)
	sympathetic := r.response.Column(tilt.TraceSympathetic)
	beats := r.response.rebounds()
	if len(beats) > 0 {
		i := beats[0]
		claims[0].Ours = 100 * vagal[i] / (vagal[i] + sympathetic[i])
		claims[0].Note = fmt.Sprintf("the vagal share of the rise at the peak, %.0f s after the onset; over half counts", r.response.T[i]-onset)
	}
	if len(beats) > 1 {
		// The share of what is added between the trough and the second peak, and not of the whole rise, says what makes a rebound.
		rate := r.response.Column(tilt.TraceHeartRate)
		i := beats[1]
		trough := beats[0] + floats.MinIdx(rate[beats[0]:i])
		claims[1].Ours = 100 * (sympathetic[i] - sympathetic[trough]) / (rate[i] - rate[trough])
		claims[1].Note = fmt.Sprintf("the sympathetic share of the climb to the peak, %.0f s after the onset; over half counts. Of the whole rise by then it is %.0f%%",
			r.response.T[i]-onset, 100*sympathetic[i]/(vagal[i]+sympathetic[i]))
	}
	for i := range claims {
		claims[i].Verdict = paper.If(claims[i].Ours > 50)
	}
	return claims
}

func (r outcome) fitClaim() paper.Comparison {
	errors := paper.Map(r.cohort.Tilts, func(t tiltpage.Tilt) float64 { return float64(t.Fit.Cost) })
	followed := paper.Count(r.cohort.Tilts, func(t tiltpage.Tilt) bool { return t.Follows })
	c := paper.Comparison{Item: "The fitted model follows each person's heart rate", Printed: "16 of 16; no error given", Ours: stats.Median(errors), Unit: "bpm",
		Verdict: paper.OfCount(followed, len(errors)),
		Note:    fmt.Sprintf("median error; %d of %d fits remove at least a third of a constant rate's error", followed, len(errors))}
	if r.cohort.Synthetic() {
		c.Verdict = paper.NotCheckable
		c.Note = "median error on synthetic patients, who cannot test the claim; name a cohort table of real tilts"
	}
	return c
}

// stable splits the six parameters by whether the repeats agree on them. Too few repeats give neither.
func (r outcome) stable() (stable, unstable []string) {
	if len(r.repeated.Repeats) < leastRepeats {
		return nil, nil
	}
	for k, p := range r.repeated.Fit.Parameters {
		// The combined gain comes first.
		if span(r.repeated.RepeatValues(1+k)) <= stableShare*(p.Max-p.Min) {
			stable = append(stable, p.Name)
		} else {
			unstable = append(unstable, p.Name)
		}
	}
	return stable, unstable
}

// span is the distance from the 10th to the 90th percentile.
func span(values []float64) float64 {
	sorted := stats.Sorted(values)
	return stats.Quantile(sorted, 0.9) - stats.Quantile(sorted, 0.1)
}

func (r outcome) stabilityClaim() paper.Comparison {
	c := paper.Comparison{Item: "Repeated fits give the same six parameters", Printed: "stable over 17 repeats", Ours: math.NaN(), Unit: "of 6",
		Verdict: paper.NotCheckable, Note: fmt.Sprintf("it takes at least %d repeats", leastRepeats)}
	stable, unstable := r.stable()
	if stable == nil && unstable == nil {
		return c
	}
	c.Ours, c.Verdict = float64(len(stable)), paper.OfCount(len(stable), len(stable)+len(unstable))
	c.Note = "stable if the central 80% of the repeats lie within a quarter of the range searched"
	if unstable != nil {
		c.Note += "; not so: " + strings.Join(unstable, ", ")
	}
	return c
}

func (r outcome) correlationClaim() paper.Comparison {
	line := r.cohort.KvOnSDNN()
	c := paper.Comparison{Item: "Correlation of Kv with SDNN", Printed: fmt.Sprint(printedR), Ours: line.R.Value, Unit: "r", Verdict: paper.NotCheckable}
	switch {
	case r.cohort.Synthetic():
		c.Note = "synthetic patients; the paper's recordings are not public"
	case r.cohort.SharesFiles():
		c.Note = "several subjects come from one recording, and so are not independent"
	case line.N < leastPeople || math.IsNaN(line.R.Low):
		c.Note = fmt.Sprintf("it takes at least %d people, and variation in both", leastPeople)
	default:
		c.Verdict = paper.Grade(line.R.Low > 0 && line.R.High >= printedR, line.R.Low > 0)
		c.Note = fmt.Sprintf("over %d people, 95%% interval %.2f to %.2f; reproduced if it is above zero and reaches the printed value. "+
			"This SDNN includes the rise that the gains are fitted to, so some correlation is built in", line.N, line.R.Low, line.R.High)
	}
	return c
}

func (r outcome) summary() string {
	patients := paper.Either(r.truths == nil, "Your recordings are fitted in their place, and decide the last three verdicts.",
		"Sixteen synthetic patients stand in for them in the last three verdicts, which tests the method but says nothing about people.")
	text := fmt.Sprintf("The paper's sixteen recordings are not public. %s The first five come from a simulation at the nominal values, whatever the recordings. %s",
		patients, r.cohort.Errors())
	if n := len(r.repeated.Repeats); n >= leastRepeats {
		stable, _ := r.stable()
		text += fmt.Sprintf(" Over %d fits to one recording, %d of the six parameters are stable, and the central 80%% of the combined gains lie within %.1f%% of the best one's size.",
			n, len(stable), 100*span(r.repeated.RepeatValues(0))/r.repeated.Gain)
	}
	return text + " " + tilt.New().Spec().Caveat
}

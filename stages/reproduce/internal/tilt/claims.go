package tilt

import (
	"fmt"
	"math"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/hrvpipeline/hrv-pipeline/internal/words"
	"github.com/hrvpipeline/hrv-pipeline/models/tilt"
	"github.com/hrvpipeline/hrv-pipeline/reports/stats"
	"github.com/hrvpipeline/hrv-pipeline/reports/tiltpage"
	"github.com/hrvpipeline/hrv-pipeline/stages/reproduce/internal/paper"
)

// Our criteria for the claims that the paper makes in words. They are judgements, and were not fitted to data.
const (
	// leastRise (bpm) is the rise in heart rate that counts as a response.
	leastRise = 5
	// leastDecline is the share of its rise that the rate must lose to be said to fall back.
	leastDecline = 0.1
	// mainlyPct is the share of a rebound above which it is put down to one branch.
	mainlyPct = 50
	// stableShare is the part of the range searched within which a stable parameter's central 80% lies.
	stableShare = 0.25
	// leastRepeats is the fewest fits by which stability is judged.
	leastRepeats = 5
	// leastPeople is the fewest by whom a correlation is judged.
	leastPeople = 8
)

// What a verdict is taken from.
const (
	fromSimulation = "the nominal simulation"
	fromSynthetic  = "synthetic patients"
	fromRecordings = "your recordings"
)

func (r outcome) comparisons() []paper.Comparison {
	simulated := r.response.claims()
	for i := range simulated {
		simulated[i].Source = fromSimulation
	}
	fitted := []paper.Comparison{r.fitClaim(), r.stabilityClaim(), r.correlationClaim()}
	source := fromRecordings
	if r.truths != nil {
		source = fromSynthetic
	}
	for i := range fitted {
		fitted[i].Source = source
	}
	return append(simulated, fitted...)
}

// claims judges what the paper says of the response to a tilt.
func (r response) claims() []paper.Comparison {
	pooled := r.change(tilt.TraceLowerBody)
	rise := r.change(tilt.TraceHeartRate)
	return []paper.Comparison{
		{
			Item:    "Blood that shifts to the lower body",
			Printed: "300-800",
			Ours:    pooled,
			Unit:    "mL",
			Verdict: paper.If(pooled >= 300 && pooled <= 800),
			Note:    "not independent: we let the veins stiffen, as the printed linear ones pool too much",
		},
		{
			Item:    "Heart rate rises on tilt",
			Printed: "abruptly",
			Ours:    rise,
			Unit:    "bpm",
			Verdict: paper.If(rise >= leastRise),
			Note:    fmt.Sprintf("at least %d counts; its size follows from the assumed blood volume", leastRise),
		},
		{
			Item:    "Heart rate then falls as pressure recovers",
			Printed: "slowly",
			Ours:    r.decline(),
			Unit:    "bpm",
			Verdict: paper.If(r.fallsBack()),
			Note: fmt.Sprintf("early peak less settled rate; a tenth of the rise counts. "+
				"Mean pressure changes by %.1f mmHg",
				r.change(tilt.TracePressure)),
		},
		r.firstReboundClaim(),
		r.secondReboundClaim(),
	}
}

// reboundClaim judges a rebound by the share of it (%) that the claimed branch gives.
func reboundClaim(item string, share float64, note string) paper.Comparison {
	verdict := paper.If(share > mainlyPct)
	return paper.Comparison{Item: item, Printed: "Figure 12", Ours: share, Unit: "%", Verdict: verdict, Note: note}
}

const noRebound = "there is no such rebound"

func (r response) firstReboundClaim() paper.Comparison {
	const item = "The first rebound is vagal"
	peaks := r.rebounds()
	if len(peaks) == 0 {
		return reboundClaim(item, math.NaN(), noRebound)
	}
	peak := peaks[0]
	vagal := r.Column(tilt.TraceVagal)[peak]
	sympathetic := r.Column(tilt.TraceSympathetic)[peak]
	note := fmt.Sprintf("the vagal share of the rise at the peak, %.0f s after the onset; over half counts",
		r.T[peak]-onset)
	return reboundClaim(item, 100*vagal/(vagal+sympathetic), note)
}

// secondReboundClaim goes by the share of the climb from the trough before the second
// peak, and not by that of the whole rise, since it is the climb that makes a rebound.
func (r response) secondReboundClaim() paper.Comparison {
	const item = "The second rebound is sympathetic"
	peaks := r.rebounds()
	if len(peaks) < 2 {
		return reboundClaim(item, math.NaN(), noRebound)
	}
	rate := r.Column(tilt.TraceHeartRate)
	vagal := r.Column(tilt.TraceVagal)
	sympathetic := r.Column(tilt.TraceSympathetic)
	peak := peaks[1]
	trough := peaks[0] + floats.MinIdx(rate[peaks[0]:peak])
	ofClimb := 100 * (sympathetic[peak] - sympathetic[trough]) / (rate[peak] - rate[trough])
	ofRise := 100 * sympathetic[peak] / (vagal[peak] + sympathetic[peak])
	note := fmt.Sprintf("the sympathetic share of the climb to the peak, %.0f s after the onset; over half counts. "+
		"Of the whole rise by then it is %.0f%%",
		r.T[peak]-onset, ofRise)
	return reboundClaim(item, ofClimb, note)
}

func (r outcome) fitClaim() paper.Comparison {
	errors := paper.Map(r.cohort.Tilts, func(t tiltpage.Tilt) float64 { return float64(t.Fit.Cost) })
	followed := paper.Count(r.cohort.Tilts, func(t tiltpage.Tilt) bool { return t.Follows })
	c := paper.Comparison{
		Item:    "The fitted model follows each person's heart rate",
		Printed: "16 of 16; no error given",
		Ours:    stats.Median(errors),
		Unit:    "bpm",
		Verdict: paper.OfCount(followed, len(errors)),
		Note: fmt.Sprintf("median error; %d of %d fits remove at least a third of a constant rate's error",
			followed, len(errors)),
	}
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
		if centralRange(r.repeated.RepeatValues(1+k)) <= stableShare*(p.Max-p.Min) {
			stable = append(stable, p.Name)
		} else {
			unstable = append(unstable, p.Name)
		}
	}
	return stable, unstable
}

// centralRange is the distance from the 10th to the 90th percentile.
func centralRange(values []float64) float64 {
	sorted := stats.Sorted(values)
	return stats.Quantile(sorted, 0.9) - stats.Quantile(sorted, 0.1)
}

func (r outcome) stabilityClaim() paper.Comparison {
	c := paper.Comparison{
		Item:    "Repeated fits give the same six parameters",
		Printed: "stable over 17 repeats",
		Ours:    math.NaN(),
		Unit:    "of 6",
		Verdict: paper.NotCheckable,
		Note:    fmt.Sprintf("it takes at least %d repeats", leastRepeats),
	}
	stable, unstable := r.stable()
	if stable == nil && unstable == nil {
		return c
	}
	c.Ours = float64(len(stable))
	c.Verdict = paper.OfCount(len(stable), len(stable)+len(unstable))
	c.Note = "stable if the central 80% of the repeats lie within a quarter of the range searched"
	if unstable != nil {
		c.Note += "; not so: " + strings.Join(unstable, ", ")
	}
	return c
}

func (r outcome) correlationClaim() paper.Comparison {
	line := r.cohort.KvOnSDNN()
	c := paper.Comparison{
		Item:    "Correlation of Kv with SDNN",
		Printed: fmt.Sprint(printedR),
		Ours:    line.R.Value,
		Unit:    "r",
		Verdict: paper.NotCheckable,
	}
	switch {
	case r.cohort.Synthetic():
		c.Note = "synthetic patients; the paper's recordings are not public"
	case r.cohort.SharesFiles():
		c.Note = "several subjects come from one recording, and so are not independent"
	case line.N < leastPeople || math.IsNaN(line.R.Low):
		c.Note = fmt.Sprintf("it takes at least %d people, and variation in both", leastPeople)
	default:
		positive := line.R.Low > 0
		c.Verdict = paper.Grade(positive && line.R.High >= printedR, positive)
		c.Note = fmt.Sprintf("over %d people, 95%% interval %.2f to %.2f; reproduced if it is above zero and "+
			"reaches the printed value. "+
			"This SDNN includes the rise that the gains are fitted to, so some correlation is built in",
			line.N, line.R.Low, line.R.High)
	}
	return c
}

func (r outcome) summary() string {
	patients := "The last three verdicts come from fits to your recordings."
	if r.truths != nil {
		patients = "The last three verdicts come from fits to sixteen synthetic patients, " +
			"which test the method but say nothing about people."
	}
	sentences := []string{
		"The paper's sixteen recordings are not public.",
		"The first five verdicts need no recordings, and come from a simulation at the model's nominal values.",
		patients,
		r.cohort.Errors(),
	}
	if n := len(r.repeated.Repeats); n >= leastRepeats {
		stable, _ := r.stable()
		spreadPct := 100 * centralRange(r.repeated.RepeatValues(0)) / r.repeated.Gain
		sentences = append(sentences, fmt.Sprintf(
			"Over %d fits to one recording, %d of the six parameters %s stable, "+
				"and the central 80%% of the combined gains span %.1f%% of the best fit's gain.",
			n, len(stable), words.Verb(len(stable), "is", "are"), spreadPct))
	}
	return strings.Join(append(sentences, tilt.New().Spec().Caveat), " ")
}

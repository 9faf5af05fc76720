// Package demogen generates the synthetic demo cohorts, which package data embeds.
//
// The intervals are a plain sum of signals, with no pacemaker, baroreflex or
// feedback, so that the cohort favours none of the models that are fitted to it:
//
//	RR = mean + breathing + Mayer wave + slow drift + beat noise
//
// The ranges of the parameters are assumed, and were not fitted to data. Every value
// comes from one random stream for each person, so the order of the draws decides
// the files. A test compares them with those that are embedded.
package demogen

import (
	"fmt"
	"math"
	"math/cmplx"
	"strconv"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/rng"
	"github.com/hrvpipeline/hrv-pipeline/models"
)

const (
	seed     = 1
	subjects = 30
	patterns = 6     // of paced breathing
	splitS   = 301.5 // a little over five minutes
	clockHz  = 256   // beats are timed to a tick of this clock
)

// newSubject returns the name and the random stream of the subject with a number from 1.
func newSubject(number int) (name string, random *rng.Stream) {
	name = fmt.Sprintf("synthetic%02d", number)
	return name, rng.New(rng.Derive(seed, "demo", name))
}

// Files returns the cohort table and the recordings, by file name.
func Files() map[string][]byte {
	const shortestMeanMs, rangeMs = 660, 480
	files := map[string][]byte{}
	table := "subject,file,breathing,synthetic\n"
	for i := range subjects {
		name, random := newSubject(i + 1)
		pattern := strconv.Itoa(i%patterns + 1)
		breathing, _ := models.ParseBreathing(pattern) // 1 to 6 are valid
		// 7 and 30 share no factor, so the means cover their range evenly, also within each pattern.
		rank := i * 7 % subjects
		meanMs := shortestMeanMs + rangeMs*float64(rank)/(subjects-1)
		p := newPerson(meanMs, random).paced(breathing.Hz(), random)
		files[name+".csv"] = p.record(2*splitS, random)
		table += fmt.Sprintf("%s,%s.csv,%s,true\n", name, name, pattern)
	}
	files["cohort.csv"] = []byte(table)
	return files
}

// ConditionFiles returns a second cohort of two groups. Each person is recorded at rest
// and breathing six times a minute. In group b the breath moves the heart half as far.
func ConditionFiles() map[string][]byte {
	const (
		pairs                   = 8 // of one person from each group, with the same mean interval
		shortestMeanMs, rangeMs = 750, 300
		slowHz                  = 0.1
		weaker                  = 0.5
	)
	files := map[string][]byte{}
	table := "subject,group,condition,file,breathing,synthetic\n"
	for i := range 2 * pairs {
		name, random := newSubject(subjects + i + 1)
		rest := newPerson(shortestMeanMs+rangeMs*float64(i/2)/(pairs-1), random)
		slow := rest.paced(slowHz, random)
		group := "a"
		if i%2 == 1 {
			group = "b"
			rest.breath = rest.breath.Scaled(weaker)
			slow.breath = slow.breath.Scaled(weaker)
		}
		add := func(p person, condition, breathing string) {
			file := name + "-" + condition + ".csv"
			files[file] = p.record(splitS, random)
			table += fmt.Sprintf("%s,%s,%s,%s,%s,true\n", name, group, condition, file, breathing)
		}
		add(rest, "rest", "")
		add(slow, "slow", "6/min")
	}
	files["conditions.csv"] = []byte(table)
	return files
}

// person holds one subject's constants.
type person struct {
	meanMs                    float64
	mayerSD, driftSD, noiseSD float64 // ms
	mayerHz                   float64
	breath                    hrv.Breath
	jitterS                   float64 // the SD of the breaths' timing
}

func uniform(random *rng.Stream, low, high float64) float64 {
	return low + (high-low)*random.Float64()
}

// logNormal is a factor around one, whose logarithm has the given SD.
func logNormal(random *rng.Stream, sd float64) float64 { return math.Exp(sd * random.Normal()) }

// newPerson returns a person at rest, who breathes freely.
func newPerson(meanMs float64, random *rng.Stream) person {
	// This is the SD of all but the breath. It is 17.5 ms at 900 ms, and slower hearts vary more.
	sd := 17.5 * meanMs / 900 * logNormal(random, 0.25)
	mayerShare := uniform(random, 0.2, 0.4) // of the variance
	noiseShare := uniform(random, 0.05, 0.12)
	p := person{
		meanMs:  meanMs,
		mayerSD: sd * math.Sqrt(mayerShare),
		noiseSD: sd * math.Sqrt(noiseShare),
		driftSD: sd * math.Sqrt(1-mayerShare-noiseShare),
		jitterS: 1,
	}
	p.mayerHz = uniform(random, 0.08, 0.11)
	p.breath.Hz = uniform(random, 0.2, 0.3)
	p.breath.Harmonics[0] = complex(sd*uniform(random, 0.7, 1.1), 0)
	return p
}

// overtones are the typical sizes of harmonics 2 to 5 beside the first, in people who breathe four times a minute.
var overtones = [...]float64{0.42, 0.15, 0.06, 0.04}

// paced returns p as they follow a slow guide. The breath's wave lies between a
// sawtooth and a row of peaks: the interval falls slowly and rises steeply.
func (p person) paced(hz float64, random *rng.Stream) person {
	const overtonesPeriodS = 15
	p.breath = hrv.Breath{Hz: hz}
	p.breath.Harmonics[0] = 1
	// A quicker breath leaves the heart less time for its corners.
	sharpness := min(1, math.Sqrt(1/(overtonesPeriodS*hz))) * logNormal(random, 0.25)
	skew := 0.6 + 0.35*random.Normal() // radians for each harmonic
	for i, typical := range overtones {
		size := typical * sharpness * logNormal(random, 0.2)
		phase := float64(i+1)*skew + 0.3*random.Normal()
		p.breath.Harmonics[i+1] = cmplx.Rect(size, phase)
	}
	breathShare := uniform(random, 0.62, 0.86) // of the whole variance
	otherSD := math.Sqrt(p.mayerSD*p.mayerSD + p.driftSD*p.driftSD + p.noiseSD*p.noiseSD)
	breathSD := otherSD * math.Sqrt(breathShare/(1-breathShare))
	p.breath = p.breath.Scaled(breathSD / p.breath.RMS())
	p.jitterS = 0.02 / hz // 2% of a breath
	return p
}

// beats returns the beat times in ticks of the clock, from zero.
func (p person) beats(seconds float64, random *rng.Stream) []int {
	const (
		depthSD    = 0.15 // of the breaths' depth, as a share
		iterations = 4
	)
	// The Mayer wave is a band of sines, and the drift is a 1/f sum of them.
	mayer := newSines(12, 0.75*p.mayerHz, 1.25*p.mayerHz, random)
	drift := newSines(24, 0.002, 0.04, random)
	depthWander := newSines(8, 0.003, 0.03, random)
	timingWander := newSines(8, 0.003, 0.03, random)
	startPhase := random.Float64()

	ticks := []int{0}
	for t := 0.0; t < seconds; {
		withoutBreath := p.meanMs + p.mayerSD*mayer.at(t) + p.driftSD*drift.at(t) + p.noiseSD*random.Normal()
		depth := 1 + depthSD*depthWander.at(t)
		lateS := p.jitterS * timingWander.at(t)
		// The breath is read at the interval's end, which depends on the interval. So the two are iterated.
		rr := withoutBreath
		for range iterations {
			phase := startPhase + p.breath.Hz*(t+rr/1000-lateS)
			rr = withoutBreath + depth*p.breath.At(phase)
		}
		t += rr / 1000
		ticks = append(ticks, int(math.Round(t*clockHz)))
	}
	return ticks
}

// sines is a sum of sines with variance 1, which are spaced evenly in log frequency.
type sines struct{ hz, phase []float64 }

func newSines(n int, lowHz, highHz float64, random *rng.Stream) sines {
	var s sines
	for k := range n {
		position := (float64(k) + random.Float64()) / float64(n)
		s.hz = append(s.hz, lowHz*math.Pow(highHz/lowHz, position))
		s.phase = append(s.phase, 2*math.Pi*random.Float64())
	}
	return s
}

func (s sines) at(t float64) float64 {
	sum := 0.0
	for k, hz := range s.hz {
		sum += math.Sin(2*math.Pi*hz*t + s.phase[k])
	}
	return sum * math.Sqrt(2/float64(len(s.hz)))
}

// record returns a CSV file of p's intervals. A few beats go undetected, and each of
// those takes the two intervals beside it.
func (p person) record(seconds float64, random *rng.Stream) []byte {
	const (
		mostLost = 3
		margin   = 10 // beats at each end, of which none is lost
	)
	ticks := p.beats(seconds, random)
	lost := map[int]bool{}
	for range random.IntN(mostLost + 1) {
		lost[margin+random.IntN(len(ticks)-2*margin)] = true
	}
	exactly := func(x float64) string { return strconv.FormatFloat(x, 'f', -1, 64) }
	var out strings.Builder
	out.WriteString("# synthetic: generated by a program, not recorded from a person\nt_s,rr_ms\n")
	for i := 1; i < len(ticks); i++ {
		rr := "NA"
		if !lost[i] && !lost[i-1] {
			rr = exactly(float64(ticks[i]-ticks[i-1]) * 1000 / clockHz)
		}
		fmt.Fprintf(&out, "%s,%s\n", exactly(float64(ticks[i])/clockHz), rr)
	}
	return []byte(out.String())
}

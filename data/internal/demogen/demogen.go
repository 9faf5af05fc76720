// Package demogen generates the synthetic demo cohort.
//
// The intervals are a plain sum of signals, with no pacemaker, baroreflex or
// feedback, so that the cohort favours none of the models fitted to it:
//
//	RR = mean + breathing + Mayer wave + slow drift + beat noise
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
	patterns = 6
	splitS   = 301.5 // a little over five minutes
	clockHz  = 256
)

// Files returns the cohort table and the recordings, by file name.
func Files() map[string][]byte {
	files := map[string][]byte{}
	table := "subject,file,breathing,synthetic\n"
	for i := range subjects {
		name := fmt.Sprintf("synthetic%02d", i+1)
		pattern := strconv.Itoa(i%patterns + 1)
		breathing, _ := models.ParseBreathing(pattern) // 1 to 6 are valid
		random := rng.New(rng.Derive(seed, "demo", name))
		// 7 and 30 share no factor, so the means cover their range evenly, and so does each pattern's share.
		meanMs := 660 + 480*float64(i*7%subjects)/(subjects-1)
		files[name+".csv"] = record(newPerson(meanMs, random).paced(breathing.Hz(), random).beats(2*splitS, random), random)
		table += fmt.Sprintf("%s,%s.csv,%s,true\n", name, name, pattern)
	}
	files["cohort.csv"] = []byte(table)
	return files
}

// ConditionFiles returns a second cohort: two groups, each person at rest and
// breathing six times a minute. Group b's breath moves the heart half as far.
func ConditionFiles() map[string][]byte {
	const people = 16
	files := map[string][]byte{}
	table := "subject,group,condition,file,breathing,synthetic\n"
	for i := range people {
		name := fmt.Sprintf("synthetic%02d", subjects+i+1)
		group := "ab"[i%2:][:1]
		random := rng.New(rng.Derive(seed, "demo", name))
		rest := newPerson(750+300*float64(i/2)/(people/2-1), random)
		slow := rest.paced(0.1, random)
		if group == "b" {
			rest.breath, slow.breath = rest.breath.Scaled(0.5), slow.breath.Scaled(0.5)
		}
		for _, c := range []struct {
			person
			condition, breathing string
		}{{rest, "rest", ""}, {slow, "slow", "6/min"}} {
			file := name + "-" + c.condition + ".csv"
			files[file] = record(c.beats(splitS, random), random)
			table += fmt.Sprintf("%s,%s,%s,%s,%s,true\n", name, group, c.condition, file, c.breathing)
		}
	}
	files["conditions.csv"] = []byte(table)
	return files
}

// person holds one subject's constants.
type person struct {
	meanMs              float64
	mayer, drift, noise float64 // standard deviations, ms
	mayerHz             float64
	breath              hrv.Breath
	jitterS             float64 // SD of the breaths' timing
}

func between(random *rng.Stream, low, high float64) float64 {
	return low + (high-low)*random.Float64()
}

// newPerson returns one at rest, who breathes freely.
func newPerson(meanMs float64, random *rng.Stream) person {
	// Slower hearts vary more.
	rest := 17.5 * meanMs / 900 * math.Exp(0.25*random.Normal())
	mayer := between(random, 0.2, 0.4)
	noise := between(random, 0.05, 0.12)
	return person{
		meanMs: meanMs, mayerHz: between(random, 0.08, 0.11),
		mayer: rest * math.Sqrt(mayer), noise: rest * math.Sqrt(noise), drift: rest * math.Sqrt(1-mayer-noise),
		breath:  hrv.Breath{Hz: between(random, 0.2, 0.3), Harmonics: [hrv.BreathHarmonics]complex128{complex(rest*between(random, 0.7, 1.1), 0)}},
		jitterS: 1,
	}
}

// overtones are the typical sizes of harmonics 2 to 5 beside the first, in people who breathe four times a minute.
var overtones = [...]float64{0.42, 0.15, 0.06, 0.04}

// paced returns p following a slow guide. The breath's wave lies between a
// sawtooth and a row of peaks: the interval falls slowly and rises steeply.
func (p person) paced(hz float64, random *rng.Stream) person {
	p.breath = hrv.Breath{Hz: hz, Harmonics: [hrv.BreathHarmonics]complex128{1}}
	// A quicker breath leaves the heart less time for its corners.
	sharpness := min(1, math.Sqrt(1/(15*hz))) * math.Exp(0.25*random.Normal())
	lean := 0.6 + 0.35*random.Normal()
	for i, size := range overtones {
		p.breath.Harmonics[i+1] = cmplx.Rect(size*sharpness*math.Exp(0.2*random.Normal()), float64(i+1)*lean+0.3*random.Normal())
	}
	share := between(random, 0.62, 0.86)
	rest := math.Sqrt(p.mayer*p.mayer + p.drift*p.drift + p.noise*p.noise)
	p.breath = p.breath.Scaled(rest * math.Sqrt(share/(1-share)) / p.breath.RMS())
	p.jitterS = 0.02 / hz
	return p
}

// beats returns the beat times in ticks of the clock, from zero.
func (p person) beats(seconds float64, random *rng.Stream) []int {
	// The Mayer wave is a band of sines, and the drift a 1/f sum of them.
	mayer := newSines(12, 0.75*p.mayerHz, 1.25*p.mayerHz, random)
	drift := newSines(24, 0.002, 0.04, random)
	depth := newSines(8, 0.003, 0.03, random)
	timing := newSines(8, 0.003, 0.03, random)
	offset := random.Float64()
	ticks := []int{0}
	for t := 0.0; t < seconds; {
		rest := p.meanMs + p.mayer*mayer.at(t) + p.drift*drift.at(t) + p.noise*random.Normal()
		size := 1 + 0.15*depth.at(t)
		late := p.jitterS * timing.at(t)
		// The wave is that of intervals at their ends, which hang on the intervals.
		rr := rest
		for range 4 {
			rr = rest + size*p.breath.At(offset+p.breath.Hz*(t+rr/1000-late))
		}
		t += rr / 1000
		ticks = append(ticks, int(math.Round(t*clockHz)))
	}
	return ticks
}

// sines is a sum of sines with variance 1, spaced evenly in log frequency.
type sines struct{ hz, phase []float64 }

func newSines(n int, lowHz, highHz float64, random *rng.Stream) sines {
	var s sines
	for k := range n {
		s.hz = append(s.hz, lowHz*math.Pow(highHz/lowHz, (float64(k)+random.Float64())/float64(n)))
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

// record writes the intervals. Up to three beats go undetected, and each takes
// the two intervals beside it.
func record(ticks []int, random *rng.Stream) []byte {
	lost := map[int]bool{}
	for range random.IntN(4) {
		lost[10+random.IntN(len(ticks)-20)] = true
	}
	var out strings.Builder
	out.WriteString("# synthetic: generated by a program, not recorded from a person\nt_s,rr_ms\n")
	for i := 1; i < len(ticks); i++ {
		rr := "NA"
		if !lost[i] && !lost[i-1] {
			rr = strconv.FormatFloat(float64(ticks[i]-ticks[i-1])*1000/clockHz, 'f', -1, 64)
		}
		fmt.Fprintf(&out, "%s,%s\n", strconv.FormatFloat(float64(ticks[i])/clockHz, 'f', -1, 64), rr)
	}
	return []byte(out.String())
}

//go:build unix

package e2e

import (
	"fmt"
	"math"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/internal/rng"
	"github.com/hrvpipeline/hrv-pipeline/internal/wave/wavetest"
)

// madeUpRecordings returns files, by name, that no model of the program has shaped. They are the same in every build.
func madeUpRecordings() map[string]string {
	tone := func(hz, t float64) float64 { return math.Sin(2 * math.Pi * hz * t) }
	free := func(t float64) float64 { return 850 + 20*tone(0.02, t) + 25*tone(0.09, t) + 18*tone(0.26, t) }
	paced := func(t float64) float64 { return 900 + 70*tone(0.1, t) + 20*tone(0.2, t+1) }
	// The heart speeds up by a fifth after a tilt at 100 s.
	tilted := func(t float64) float64 { return 900 - 150*(1-math.Exp(-max(t-100, 0)/12)) + 8*tone(0.25, t) }
	// A sigh each half minute makes the vagal rebounds that cleaning must tell from artefacts.
	sighing := func(t float64) float64 { return free(t) + 170*math.Exp(-math.Pow(math.Mod(t, 30)-15, 2)) }

	artefacts := intervals("artefacts", 620, sighing)
	artefacts[100], artefacts[101] = 0.65*artefacts[100], 1.35*artefacts[101] // a premature beat
	artefacts[200] *= 2                                                       // a missed beat
	artefacts[300], artefacts[301] = 0.4*artefacts[300], 0.6*artefacts[301]   // an extra beat
	artefacts[400] = 6000                                                     // a dropout

	for i := range 6 { // a run of missed beats
		artefacts[500+i] *= 2
	}
	// Deep breaths of three beats each are the hardest to tell from premature beats.
	quick := intervals("quick", 310, func(t float64) float64 { return 1000 + (70+60*tone(0.01, t))*tone(0.33, t) })
	for i := 40; i+2 < len(quick); i += 45 { // a rebound that dies away over three beats
		quick[i], quick[i+1], quick[i+2] = quick[i]+330, quick[i+1]+220, quick[i+2]+110
	}

	var ecg strings.Builder
	ecg.WriteString("time_s,ecg\n")
	const seconds, rate = 70, 125
	for i, x := range wavetest.Sample(wavetest.Steady(seconds, 0.8, wavetest.Normal), seconds, rate, 0.03) {
		fmt.Fprintf(&ecg, "%.3f,%.2f\n", float64(i)/rate, x)
	}
	return map[string]string{
		"free.csv":      beatTable(intervals("free", 310, free), true),
		"paced.csv":     beatTable(intervals("paced", 310, paced), false),
		"artefacts.csv": beatTable(artefacts, false),
		"quick.csv":     beatTable(quick, false),
		"tilt.csv":      beatTable(intervals("tilt", 300, tilted), false),
		"ecg.csv":       ecg.String(),
		"cohort.csv":    "subject,file,breathing,synthetic\nfree,free.csv,,true\npaced,paced.csv,4-6-0,true\n",
	}
}

// intervals returns so many seconds of intervals (ms) that follow mean, with noise.
func intervals(name string, seconds float64, mean func(t float64) float64) (all []float64) {
	noise := rng.New(rng.Derive(1, name))
	for t := 0.0; t < seconds; {
		rr := mean(t) + 9*noise.Normal()
		all = append(all, rr)
		t += rr / 1000
	}
	return all
}

// beatTable spells intervals, perhaps with a systolic pressure that each next interval follows.
func beatTable(intervals []float64, withPressure bool) string {
	var text strings.Builder
	if withPressure {
		text.WriteString("systolic_mmhg,")
	}
	text.WriteString("rr_ms\n")
	noise := rng.New(rng.Derive(1, "pressure"))
	for i, rr := range intervals {
		if withPressure {
			next := intervals[min(i+1, len(intervals)-1)]
			fmt.Fprintf(&text, "%.1f,", 120+(next-850)/10+noise.Normal())
		}
		fmt.Fprintf(&text, "%.0f\n", rr)
	}
	return text.String()
}

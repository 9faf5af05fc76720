package tiltfit

import (
	"fmt"
	"math"
	"slices"
	"sort"
	"testing"

	"github.com/hrvpipeline/hrv-pipeline/data"
	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/rng"
	"github.com/hrvpipeline/hrv-pipeline/internal/shareddata"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/models/tilt"
	"github.com/hrvpipeline/hrv-pipeline/stages/fit"
)

// withNoise beats at the rate of the given beats, plus noise of an SD in bpm that correlates at 0.7 from beat to beat.
func withNoise(beats hrv.Series, sd float64, stream *rng.Stream) hrv.Series {
	const memory = 0.7
	var rr []float64
	noise, interval := sd*stream.Normal(), beats.RR[0]/1000
	for t := 0.0; t+interval < beats.End[beats.Len()-1]; t += interval {
		noise = memory*noise + sd*math.Sqrt(1-memory*memory)*stream.Normal()
		interval = 60 / (60000/beats.RR[sort.SearchFloat64s(beats.End, t+interval/2)] + noise)
		rr = append(rr, 1000*interval)
	}
	return hrv.FromIntervals(rr)
}

// coverage fits noisy tilts whose gains, supine rates and ramps are drawn at random. It counts,
// for each estimate, the 90% intervals that hold the true value.
func coverage(t *testing.T, trials int) map[string]int {
	stream := rng.New(1)
	var patients []Patient
	var truths []models.Values
	for i := range trials {
		// Squares put more of the gains near their lower bounds, where those of people lie.
		ks, kv := mostKs*math.Pow(stream.Float64(), 2), 6*math.Pow(stream.Float64(), 2)
		ramp, truth := []float64{2, 15, 50}[i%3], DefaultStart()
		beats := simulate(t, truth, 240, fmt.Sprint("Ks=", ks), fmt.Sprint("Kv=", kv),
			fmt.Sprint("I0=", 0.85+0.6*stream.Float64()), fmt.Sprint("ramp=", ramp))
		p := patientOf(t, data.Recording{Series: withNoise(beats, 3, stream)}, Settings{
			Protocol: Protocol{60, ramp, 70},
			Lowering: &Lowering{235, 5},
		})
		p.Subject = fmt.Sprint(i)
		patients, truths = append(patients, p), append(truths, truth)
	}
	covered := map[string]int{}
	for i, f := range fitAll(t, Options{Options: fit.Options{Workers: 1}}, patients...).Fits {
		for _, p := range slices.Concat(f.Best.Combinations, f.Best.Parameters) {
			truth := value(truths[i], p.Name)
			if p.Name == combinedGain {
				truth = tilt.CombinedGain(truths[i])
			}
			if p.Low <= truth && truth <= p.High {
				covered[p.Name]++
			}
			if !(p.Low >= 0 && p.Low <= p.Value && p.Value <= p.High && p.High <= f.mostGain()) {
				t.Errorf("tilt %d: %s is %g, within %g to %g", i, p.Name, p.Value, p.Low, p.High)
			}
		}
	}
	return covered
}

func TestIntervalsCoverTheTrueGains(t *testing.T) {
	shareddata.Slow(t)
	// Intervals that cover 90% of the time fall short of this in one run of 200.
	const trials, least = 40, 31
	covered := coverage(t, trials)
	for _, name := range []string{combinedGain, "Ks", "Kv"} {
		if covered[name] < least {
			t.Errorf("%d of %d intervals hold the true %s", covered[name], trials, name)
		}
	}
}

package wave

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	. "github.com/hrvpipeline/hrv-pipeline/internal/wave/wavetest" //nolint:staticcheck // the shapes read as a table
)

const length = 200.0 // s; three blocks

// strain is a hard ECG. A beat whose shape is a lone P wave is not to be found.
type strain struct {
	name  string
	beats []Beat
	spoil func(t, v float64) float64
}

var blockedP = []Bump{{At: -0.17, Height: 0.2, Width: 0.022}}

func with(shape []Bump, i int, b Bump) []Bump {
	shape = slices.Clone(shape)
	shape[i] = b
	return shape
}

func scaled(shape []Bump, by float64) []Bump {
	shape = slices.Clone(shape)
	for i := range shape {
		shape[i].Height *= by
	}
	return shape
}

// every puts an early beat of another shape, with a full pause, at each nth place.
func every(n int, odd []Bump) []Beat {
	return Rhythm(length, func(i int) ([]Bump, float64) {
		switch i % n {
		case n - 1:
			return odd, 1.15
		case n - 2:
			return Normal, 0.5
		}
		return Normal, 0.82
	})
}

func strains() []strain {
	random := rand.New(rand.NewPCG(5, 6))
	steady := func(interval float64, shape []Bump) []Beat { return Steady(length, interval, shape) }
	usual := steady(0.8, Normal)
	sine := func(hz, height float64) func(t, v float64) float64 {
		return func(t, v float64) float64 { return v + height*math.Sin(2*math.Pi*hz*t) }
	}
	paced := []Bump{{At: -0.05, Height: 1.5, Width: 0.002}, {At: 0, Height: -1.2, Width: 0.03}, {At: 0.07, Height: -0.5, Width: 0.03}, {At: 0.32, Height: 0.9, Width: 0.06}}
	return []strain{
		{"inverted", steady(0.8, scaled(Normal, -1)), nil},
		{"30 a minute", steady(2, Normal), nil},
		{"220 a minute", steady(0.273, Normal[1:]), nil},
		{"tall T", steady(1, with(Normal, 4, Bump{At: 0.3, Height: 1.5, Width: 0.04})), nil},
		{"late peaked T", steady(1.5, with(Normal, 4, Bump{At: 0.35, Height: 1, Width: 0.035})), nil},
		{"tall P", steady(0.9, with(Normal, 0, Bump{At: -0.23, Height: 0.5, Width: 0.02})), nil},
		{"equal R and S", steady(0.8, with(Normal, 3, Bump{At: 0.03, Height: -1, Width: 0.01})), nil},
		{"notched", steady(0.8, []Bump{{At: -0.03, Height: 0.8, Width: 0.014}, {At: 0.03, Height: 0.8, Width: 0.014}, {At: 0.3, Height: -0.4, Width: 0.06}}), nil},
		{"paced", steady(0.85, paced), nil},
		{"ventricular tachycardia", Rhythm(length, func(i int) ([]Bump, float64) {
			if i%60 > 40 {
				return Ventricular, 0.36
			}
			return Normal, 0.8
		}), nil},
		{"bigeminy", every(2, Ventricular), nil},
		{"bigeminy, tall", every(2, scaled(Ventricular, -4)), nil},
		{"bigeminy, low", every(2, scaled(Ventricular, 0.5)), nil},
		{"small early beats", every(15, []Bump{{At: 0, Height: 0.35, Width: 0.014}, {At: 0.04, Height: -0.15, Width: 0.015}}), nil},
		{"interpolated", Rhythm(length, func(i int) ([]Bump, float64) {
			return [][]Bump{Normal, Ventricular, Normal}[min(i%12, 2)], []float64{0.45, 0.55, 1}[min(i%12, 2)]
		}), nil},
		{"fibrillation", Rhythm(length, func(int) ([]Bump, float64) { return Normal[1:], 0.33 + 0.9*random.Float64()*random.Float64() }), sine(6.3, 0.1)},
		{"2:1 block", Rhythm(length, func(i int) ([]Bump, float64) {
			if i%2 == 1 && i%100 > 30 {
				return blockedP, 0.85
			}
			return Normal, 0.85
		}), nil},
		{"standstill", Rhythm(length, func(i int) ([]Bump, float64) {
			if i%90 > 64 {
				return blockedP, 0.8
			}
			return Normal, 0.8
		}), nil},
		{"pauses", Rhythm(length, func(i int) ([]Bump, float64) { return Normal, []float64{0.7, 0.7, 2.8, 0.7, 0.7, 0.7, 6}[i%7] }), func(_, v float64) float64 { return v + 0.03*random.NormFloat64() }},
		{"amplitude jumps", usual, func(t, v float64) float64 { return v * []float64{1, 0.15, 1, 5}[int(t/33)%4] }},
		{"brief fading", usual, func(t, v float64) float64 { return v * (1 - 0.85*math.Pow(math.Sin(t/8), 20)) }},
		{"wander", usual, sine(0.4, 3)},
		{"mains 50", usual, sine(49.9, 0.7)},
		{"mains 60", usual, sine(60.1, 0.3)},
		{"muscle", usual, func(t, v float64) float64 { return v + 0.15*math.Pow(math.Sin(t/3), 8)*random.NormFloat64() }},
	}
}

func read(tb testing.TB, kind Kind, x []float64, rate float64) Result {
	tb.Helper()
	d, err := NewDetector(kind, rate, 0)
	if err != nil {
		tb.Fatal(err)
	}
	d.Add(0, x)
	return d.Finish()
}

func times(r Result) (t []float64) {
	for _, e := range r.Events {
		t = append(t, e.T)
	}
	return t
}

func (s strain) errors(tb testing.TB, rate float64) (missed, invented int) {
	x := Sample(s.beats, length, rate, 0.01)
	for i := range x {
		if s.spoil != nil {
			x[i] = s.spoil(float64(i)/rate, x[i])
		}
	}
	truth := Times(slices.DeleteFunc(slices.Clone(s.beats), func(b Beat) bool { return len(b.Shape) == 1 }))
	found := times(read(tb, ECG, x, rate))
	n := len(Match(truth, found))
	return len(truth) - n, len(found) - n
}

func TestHardECGs(t *testing.T) {
	for _, s := range strains() {
		for _, rate := range []float64{100, 250, 1000} {
			if missed, invented := s.errors(t, rate); 100*(missed+invented) > len(s.beats) {
				t.Errorf("%s at %g Hz: of %d beats, %d missed and %d invented", s.name, rate, len(s.beats), missed, invented)
			}
		}
	}
}

// noises are signals with no heart in them.
func noises(rate float64) map[string][]float64 {
	all := map[string][]float64{}

	walk, slow := 0.0, 0.0
	for name, next := range map[string]func(t, white float64) float64{
		"white": func(_, white float64) float64 { return white },
		"brown": func(_, white float64) float64 { walk += white; return walk },
		"pink":  func(_, white float64) float64 { slow += (white - slow) * 20 / rate; return slow },
		"mains": func(t, white float64) float64 { return math.Sin(2*math.Pi*60*t) + white/100 },
		"bits":  func(_, white float64) float64 { return math.Round(white / 2) },
		"flat":  func(_, _ float64) float64 { return 0.1 },
	} {
		random := rand.New(rand.NewPCG(7, 8))
		for i := range int(length * rate) {
			all[name] = append(all[name], next(float64(i)/rate, random.NormFloat64()))
		}
	}
	return all
}

func TestNoiseGivesNoBeats(t *testing.T) {
	for _, rate := range []float64{100, 250} {
		for name, x := range noises(rate) {
			for _, kind := range []Kind{ECG, Pulse} {
				if r := read(t, kind, x, rate); len(r.Events) > 0 || !(r.Lost("") >= 0.99*length) {
					t.Errorf("%s as %s at %g Hz: %d beats, and gaps of %.0f s", name, kind, rate, len(r.Events), r.Lost(""))
				}
			}
		}
	}
}

package kernel

import (
	"math"
	"math/rand/v2"
	"testing"

	"pgregory.net/rapid"

	"github.com/hrvpipeline/hrv-pipeline/internal/expect"
	"github.com/hrvpipeline/hrv-pipeline/internal/lanes"
)

func TestPower(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		x, n := math.Exp(rapid.Float64Range(-15, 15).Draw(t, "ln x")), rapid.Float64Range(1, 8).Draw(t, "n")
		if got, want := power(x, n), math.Pow(x, n); !expect.Within(got/want, 1, 2e-8) {
			t.Fatalf("%g, not %g", got, want)
		}
	})
}

func TestDecay(t *testing.T) {
	for a := 0.0; a <= 0.25; a += 0.001 {
		if got, want := decay(a), math.Exp(-a); !expect.Within(got, want, 2e-7) {
			t.Errorf("decay(%g) = %g, not %g", a, got, want)
		}
	}
}

func TestCornerMakesSimpsonExactForAClampedLine(t *testing.T) {
	for _, u := range []nodes{{-1, 1, 3}, {-3, -1, 1}, {1, -1, -3}} {
		top, clamped := max(u[0], u[2]), positive(u)
		if got, want := (clamped[0]+4*(clamped[1]+corner(u))+clamped[2])/6, top*top/8; !expect.Within(got, want, 1e-15) {
			t.Errorf("%v: %g, not %g", u, got, want)
		}
	}
}

func TestATapAtTheShortestDelayReadsACubicExactly(t *testing.T) {
	signal := func(t float64) float64 { return t * t * (t - 3) }
	const delay = 0.4
	step, ring := StepWithin(delay), new(Ring)
	grid := NewGrid(step)
	line := grid.NewLine(Past{}, delay, ring)
	tap := grid.NewTap(line, Past{}, delay)
	for i, now := 0, 0.0; i < 500; i++ {
		h := step * []float64{1, 1, 0, 0.3, 1, 0.01, 0.9}[i%7]
		y, _, _ := tap.advance(now, h, &grid, ring)
		if now > 1 && math.Abs(y[1]-signal(now+h/2-delay))+math.Abs(y[2]-signal(now+h-delay)) > 1e-8 {
			t.Fatalf("at %g s: %v", now, y)
		}
		if now += h; grid.Due <= now {
			line.add(signal(grid.Due), &grid, ring)
			grid.next()
		}
	}
}

// written is a state whose step can be run as it was written.
type written interface {
	State
	step(mem *Memory)
}

// The generated code is held against its source on arbitrary states, which take
// every branch in every combination. The source may be compiled with fused
// operations, so it is only close; the generated paths agree to the bit.
func TestGeneratedCodeDoesWhatTheSourceDoes(t *testing.T) {
	const width = 8
	var memories [width + 2]Memory
	for name, fresh := range map[string]func() written{
		"SeidelHerzel": func() written { return new(SeidelHerzel) },
		"Adapted":      func() written { return new(Adapted) },
		"Olufsen":      func() written { return new(Olufsen) },
	} {
		random := rand.New(rand.NewPCG(1, 1))
		for range 100 {
			var starts [width][]float64
			for lane := range starts {
				for range fresh().words() {
					x := float64(random.IntN(1024)) / 1024 // with no low bits, so that as a mask it keeps to the records set below
					starts[lane] = append(starts[lane], []float64{0, 1.5, 2, 2.5, x, x, 1 + x}[random.IntN(7)])
				}
			}
			begin := func(lane int, mem *Memory) (written, Run) {
				s := fresh()
				copy(s.words(), starts[lane])
				for i := range 8 {
					for _, ring := range []*Ring{&mem.Beats, &mem.Breaths, &mem.Lines[0], &mem.Lines[1], &mem.Lines[2]} {
						ring[i] = Record{0.1, 0.2, 0.3, float64(i + lane)}
					}
				}
				return s, Run{s, mem}
			}
			for _, kind := range lanes.Available() {
				runs := make([]Run, Width(kind))
				for lane := range runs {
					_, runs[lane] = begin(lane, &memories[lane])
				}
				Advance(kind, runs, 1)
				for lane, run := range runs {
					source, _ := begin(lane, &memories[width])
					source.step(&memories[width])
					_, portable := begin(lane, &memories[width+1])
					portable.Advance(1)
					for i, got := range run.State.words() {
						want, near := portable.State.words()[i], source.words()[i]
						if math.IsNaN(got) && math.IsNaN(want) && math.IsNaN(near) {
							continue // a value that is not set yet
						}
						if got != want || !expect.Within(got, near, 1e-6*(1+math.Abs(near))) {
							t.Fatalf("%s on %s, number %d: %g; portable %g; source %g", name, kind, i, got, want, near)
						}
					}
				}
			}
		}
	}
}

package kernel

import (
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/hrvpipeline/hrv-pipeline/internal/expect"
	"github.com/hrvpipeline/hrv-pipeline/internal/lanes"
	"github.com/hrvpipeline/hrv-pipeline/internal/numeric"
)

func TestPower(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		x := math.Exp(rapid.Float64Range(-15, 15).Draw(t, "ln x"))
		n := rapid.Float64Range(1, 8).Draw(t, "n")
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
		top := max(u[0], u[2])
		clamped := positive(u)
		got := (clamped[0] + 4*(clamped[1]+corner(u)) + clamped[2]) / 6
		want := top * top / 8
		if !expect.Within(got, want, 1e-15) {
			t.Errorf("%v: %g, not %g", u, got, want)
		}
	}
}

func TestATapAtTheShortestDelayReadsACubicExactly(t *testing.T) {
	signal := func(t float64) float64 { return t * t * (t - 3) }
	const delay = 0.4
	shares := []float64{1, 1, 0, 0.3, 1, 0.01, 0.9} // of the longest step
	step := StepWithin(delay)
	ring := new(Ring)
	grid := NewGrid(step)
	line := grid.NewLine(Past{}, delay, ring)
	tap := grid.NewTap(line, Past{}, delay)
	for i, now := 0, 0.0; i < 500; i++ {
		h := step * shares[i%len(shares)]
		y, _, _ := tap.advance(now, h, &grid, ring)
		middleHolds := expect.Within(y[1], signal(now+h/2-delay), 5e-9)
		endHolds := expect.Within(y[2], signal(now+h-delay), 5e-9)
		if now > 1 && (!middleHolds || !endHolds) {
			t.Fatalf("at %g s: %v", now, y)
		}
		now += h
		if grid.Due <= now {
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

// arbitraryState returns a new state of the same model whose numbers are random, but for what keeps its step from
// dividing by zero. A few values are drawn often, so that ties and the usual exponents of the saturations occur.
func arbitraryState(model written, random *rand.Rand) written {
	s := reflect.New(reflect.TypeOf(model).Elem()).Interface().(written)
	for i := range s.words() {
		x := float64(random.IntN(1024)) / 1024 // with no low bits, so that as a mask it keeps to the first records
		choices := []float64{0, 1.5, 2, 2.5, x, x, 1 + x}
		s.words()[i] = choices[random.IntN(len(choices))]
	}

	// A step divides by five things that a real run keeps above zero, and random numbers do not:
	//
	//   - Its own length, if a sample is due by its end. A step can have no length, but
	//     in a real run the next sample is then still ahead.
	//   - The windkessel's time constant.
	//   - The rate of the sinus node.
	//   - The baroreceptors' highest firing rate.
	//   - The integral of the drive over the last W seconds.
	const margin = 1.0 / 1024
	keepAhead := func(g *Grid) { g.Due = max(g.Due, s.clock().T+margin) }
	switch s := s.(type) {
	case *SeidelHerzel:
		keepAhead(&s.Grid)
		s.TauV0 += margin
		s.PerT0 += margin
	case *Adapted:
		keepAhead(&s.Grid)
		s.TauV0 += margin
		s.Rate += margin
		s.G += s.IntegralTap.Now + margin
	case *Olufsen:
		keepAhead(&s.Grid)
		s.M += margin
		s.Y[G] += s.IntegralTap.Now + margin
	}
	return s
}

// usedRecords is how many of a ring's first records the keys of an arbitrary state can reach.
const usedRecords = 8

func ringsOf(mem *Memory) []*Ring {
	return []*Ring{&mem.Rows, &mem.Beats, &mem.Breaths, &mem.Lines[0], &mem.Lines[1], &mem.Lines[2]}
}

// numbersOf returns all that a step can have changed: the state, and then the records in use.
func numbersOf(r Run) []float64 {
	numbers := slices.Clone(r.State.words())
	for _, ring := range ringsOf(r.Memory) {
		for _, record := range ring[:usedRecords] {
			numbers = append(numbers, record[:]...)
		}
	}
	return numbers
}

// copyFor returns a copy of a state for one lane, and fills the records of mem that it can read.
func copyFor(start written, lane int, mem *Memory) (written, Run) {
	s := reflect.New(reflect.TypeOf(start).Elem()).Interface().(written)
	copy(s.words(), start.words())
	for _, ring := range ringsOf(mem) {
		for i := range usedRecords {
			ring[i] = Record{0.1, 0.2, 0.3, float64(i + lane)}
		}
	}
	return s, Run{s, mem}
}

// The generated code is held against its source on arbitrary states, which take the branches in many
// combinations. The source may be compiled with fused operations, so it is only close. The generated
// paths agree to the bit. Every number must be finite, since NaN or infinity would hide a difference.
func TestGeneratedCodeDoesWhatTheSourceDoes(t *testing.T) {
	// The models fill these tables. Left empty, they would make every look-up agree.
	SetPhaseEffect(func(phi float64) float64 { return phi * (1 - phi) })
	SetEjection(func(x float64) float64 { return math.Sin(math.Pi * x) })

	const mostLanes = 8
	laneMemories := make([]Memory, mostLanes)
	sourceMemory := new(Memory)
	portableMemory := new(Memory)
	for _, model := range []written{new(SeidelHerzel), new(Adapted), new(Olufsen)} {
		random := rand.New(rand.NewPCG(1, 1))
		for range 100 {
			var starts [mostLanes]written
			for lane := range starts {
				starts[lane] = arbitraryState(model, random)
			}
			for _, kind := range lanes.Available() {
				runs := make([]Run, Width(kind))
				for lane := range runs {
					_, runs[lane] = copyFor(starts[lane], lane, &laneMemories[lane])
				}
				Advance(kind, runs, 1)
				for lane, run := range runs {
					source, sourceRun := copyFor(starts[lane], lane, sourceMemory)
					source.step(sourceMemory)
					_, portable := copyFor(starts[lane], lane, portableMemory)
					portable.Advance(1)
					portableNumbers := numbersOf(portable)
					sourceNumbers := numbersOf(sourceRun)
					for i, got := range numbersOf(run) {
						ofPortable := portableNumbers[i]
						ofSource := sourceNumbers[i]
						nearSource := expect.Within(got, ofSource, 1e-6*(1+math.Abs(ofSource)))
						if !numeric.Finite(got) || got != ofPortable || !nearSource {
							t.Fatalf("%T on %s, number %d: %g; portable %g; source %g",
								model, kind, i, got, ofPortable, ofSource)
						}
					}
				}
			}
		}
	}
}

// Package kernel is the fast solver of the thesis's models: classical Runge-Kutta
// steps that end on every beat and every jump.
//
// Each model's step is written once, in the files step_*.go, in a subset of Go
// that the generator in gen turns into AVX-512, AVX2 and portable code. All three
// do the same operations in the same order and fuse none, so they give the same
// bits, and a run may move between them at any step. A lane whose run ends takes
// the next that waits. Idle lanes cost as much as busy ones, so up to four runs
// use the AVX2 code, and a single run or a trace the portable code.
//
// # Words and files
//
// A State is a struct of float64s, so that the generator can treat it as a row of numbers. Its field names
// appear in the generated code. Whatever is too long for a state is kept in a Memory, whose Rings hold
// Records of four numbers. A Ring is indexed by a key, which is a float64 with a whole number in its
// lowest bits. A quantity that changes within a step is given as nodes: its values at the step's start,
// middle and end. A Line keeps a signal's past on an even Grid of times, and a Tap reads it at one delay.
//
//	kernel.go, signals.go  advance a run, and read its beats and signals
//	start.go               builds the parts of a start state
//	step_basics.go         the operations and the memory that the generator knows
//	step_maths.go          approximations, and the steps of simple equations
//	step_clock.go          the choice of step, and the finding of beats
//	step_delay.go          delayed signals
//	step_seidel.go         what Models 1 and 2 share
//	step_seidelherzel.go, step_adapted.go, step_olufsen.go   Models 1, 2 and 3
//	*_gen*                 the generated code
//
// Numbers such as (4.2) are those of the equations in Straub (2018).
//
// # Why the steps can be long
//
//   - A step stops just short of a beat and a very short one lands on it. Leftover
//     phase is carried into the next beat, so beat times do not drift.
//   - Nerve activity, which jumps, is never stored. Pressure depends on the sinus node
//     only through the beats, so it is computed one delay late from the list of beats.
//   - Smooth delayed signals are kept as cubics on an even grid, so a look-up is one load.
//   - Where a nerve's activity crosses zero within a step, a term in closed form corrects
//     the step. Error control finds each such corner by rejecting steps, which slows dopri5.
//
// # Changing a model
//
//  1. Change its equations.go, which dopri5 integrates.
//  2. Make the same change in step_*.go, in the subset that gen/main.go describes, and
//     set any new constant in the model's fast.go.
//  3. Run go generate here and commit the output, so that go install needs no avo.
//  4. Update the model's hash in ../thesis/lanes_test.go.
//
// The tests of models/internal hold the two statements against each other, and
// those of gen fail if the generated files are out of date.
package kernel

//go:generate go run -C gen . ..

import (
	"runtime"
	"sync"
	"unsafe"

	"github.com/hrvpipeline/hrv-pipeline/internal/lanes"
)

// State is a model's numbers, all float64, from one step to the next.
type State interface {
	// Signals returns the signals at Run.Time.
	Signals() Signals

	clock() *Clock
	// The generator writes these three: the state as a row of numbers, and its step in Go and in assembly.
	words() []float64
	portable(mem *Memory, steps int)
	vectors() []vector
}

func (c *Clock) clock() *Clock { return c }

// vector is a step in assembly. It works on a block of rows, each with a number
// for every lane: the lanes' memories, the state, the constants, then scratch.
type vector struct {
	kind        lanes.Kind
	lanes, rows int
	constants   []uint64
	advance     func(block *float64, steps int)
}

// Run is a state with its memory.
type Run struct {
	State  State
	Memory *Memory
}

var memories = sync.Pool{New: func() any { return new(Memory) }}

// NewMemory returns a memory of any content.
func NewMemory() *Memory { return memories.Get().(*Memory) }

// Release offers the memory to later runs.
func (m *Memory) Release() { memories.Put(m) }

// MostSteps is the most that a run may advance before its rows are read. It keeps the ring of rows from overflowing.
const MostSteps = 512

// Time is how far the rows and signals have got, s since the start.
func (r Run) Time() float64 {
	c := r.State.clock()
	return c.T - c.Behind
}

// StepsBefore returns a number of steps that will not pass t.
func (r Run) StepsBefore(t float64) int {
	return int(min((t-r.Time())/r.State.clock().Longest-1, MostSteps))
}

// Rows counts the intervals finished so far.
func (r Run) Rows() int { return int(r.State.clock().Rows) }

// Row returns a recent interval's end and pressures, and whether it had sympathetic activity.
func (r Run) Row(i int) (end, systolic, diastolic float64, fired bool) {
	row := r.Memory.Rows[i%ringSize]
	return row[0], row[1], row[2], row[3] > 0
}

// Advance takes steps without vector instructions.
func (r Run) Advance(steps int) { r.State.portable(r.Memory, steps) }

// Width is the most runs that Advance takes at once on a path.
func Width(kind lanes.Kind) int {
	width := 1
	for _, v := range new(Olufsen).vectors() {
		if v.kind == kind {
			width = v.lanes
		}
	}
	return width
}

// Advance takes the same number of steps in each of at most Width runs of one model.
func Advance(kind lanes.Kind, runs []Run, steps int) {
	if len(runs) > 1 {
		for _, v := range runs[0].State.vectors() {
			if v.kind <= kind && v.lanes >= len(runs) {
				v.together(runs, steps)
				return
			}
		}
	}
	for _, r := range runs {
		r.Advance(steps)
	}
}

var blocks = sync.Pool{New: func() any { return new([]float64) }}

// together copies the runs' states into one block, advances them there, and copies them back.
func (v vector) together(runs []Run, steps int) {
	space := blocks.Get().(*[]float64)
	defer blocks.Put(space)
	block := alignedBlock(space, v.rows*v.lanes)
	bits := unsafe.Slice((*uint64)(unsafe.Pointer(&block[0])), len(block)) // the same memory
	for lane := range v.lanes {
		// A spare lane repeats the last run, and so writes what that one writes.
		r := runs[min(lane, len(runs)-1)]
		bits[lane] = uint64(uintptr(unsafe.Pointer(r.Memory)))
		at := lane + v.lanes
		for _, x := range r.State.words() {
			block[at] = x
			at += v.lanes
		}
		for _, x := range v.constants {
			bits[at] = x
			at += v.lanes
		}
	}
	v.advance(&block[0], steps)
	for lane, r := range runs {
		words := r.State.words()
		for i := range words {
			words[i] = block[(i+1)*v.lanes+lane]
		}
	}
	runtime.KeepAlive(runs) // the block holds their memories only as numbers, which the collector does not see
}

// alignedBlock returns at least n numbers of space, which it enlarges if need be. They start on a cache line.
func alignedBlock(space *[]float64, n int) []float64 {
	const (
		numberBytes = 8
		line        = 8 // numbers in a cache line
	)
	if len(*space) < n+line {
		*space = make([]float64, n+line)
	}
	address := uintptr(unsafe.Pointer(&(*space)[0]))
	toNextLine := -address / numberBytes % line
	return (*space)[toNextLine:]
}

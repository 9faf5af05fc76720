package kernel

import "math"

// The generator knows the functions of this file by name, and gives each one
// instruction with the same result for every input, NaN included.

func least(a, b float64) float64 {
	if a < b {
		return a
	}
	return b
}

func most(a, b float64) float64 {
	if a > b {
		return a
	}
	return b
}

func sqrt(x float64) float64 { return math.Sqrt(x) }

func abs(x float64) float64 { return math.Abs(x) }

func and(a, b float64) float64 {
	return math.Float64frombits(math.Float64bits(a) & math.Float64bits(b))
}

func or(a, b float64) float64 {
	return math.Float64frombits(math.Float64bits(a) | math.Float64bits(b))
}

// toExponent moves the lowest bits to the exponent's place.
func toExponent(x float64) float64 { return math.Float64frombits(math.Float64bits(x) << 52) }

// fromExponent moves the exponent to the lowest bits.
func fromExponent(x float64) float64 { return math.Float64frombits(math.Float64bits(x) >> 52) }

// rare marks a condition that is usually false in every lane, so that vector
// code jumps over its block instead of computing it and discarding the result.
func rare(condition bool) bool { return condition }

// whole, added to a number, rounds it and leaves the result in the sum's lowest bits, because
// neighbouring float64s of this size are 1 apart. Such a sum is a key. It gives an index
// without a conversion to an integer.
const whole = 3 << 51

// ringSize is the number of records in a Ring.
const ringSize = 4096

// Record is the unit of memory, which a lane reads with one load.
type Record [4]float64

// Ring is a circular table. Only a key's lowest bits are used, so no value of it
// can reach outside. Vector code writes to the spare record for a lane that is not
// writing.
type Ring [ringSize + 1]Record

func (r *Ring) at(key float64) Record { return r[math.Float64bits(key)%ringSize] }

func (r *Ring) put(key float64, record Record) { r[math.Float64bits(key)%ringSize] = record }

// Memory is what a run keeps outside its state. A run never reads a record that
// it has not written, so memory is reused without clearing.
type Memory struct {
	Rows    Ring // finished intervals: end, systolic, diastolic, highest sympathetic firing
	Beats   Ring // time and pulse pressure of the beats that a Pulse has yet to reach
	Breaths Ring // the stretches of a breath: length, then omega, r and v at the start
	Lines   [3]Ring
}

// The tables of F and of b, as cubics about each multiple of 1/pieces. They are
// zero outside 0 to 1.
var phaseTable, ejectionTable Ring

// pieces is the number of cubics in a table, from 0 to 1.
const pieces = 128

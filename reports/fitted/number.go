package fitted

import (
	"encoding/json"
	"math"

	"github.com/hrvpipeline/hrv-pipeline/internal/numeric"
)

// Number is a value that may be absent: NaN in Go, null in JSON and in tables.
type Number float64

// None returns the absent Number.
func None() Number { return Number(math.NaN()) }

// Maybe returns x, or None if x is infinite.
func Maybe(x float64) Number {
	if math.IsInf(x, 0) {
		return None()
	}
	return Number(x)
}

// MarshalJSON writes null for no value.
func (n Number) MarshalJSON() ([]byte, error) {
	if !numeric.Finite(float64(n)) {
		return []byte("null"), nil
	}
	return json.Marshal(float64(n))
}

// UnmarshalJSON reads what MarshalJSON writes.
func (n *Number) UnmarshalJSON(text []byte) error {
	*n = None() // null leaves it as it is
	return json.Unmarshal(text, (*float64)(n))
}

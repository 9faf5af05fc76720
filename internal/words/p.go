package words

import (
	"math"
	"strconv"
)

// P writes a p value to two significant digits, or as "< 0.0001". NaN is "-".
func P(p float64) string {
	switch {
	case math.IsNaN(p):
		return "-"
	case p < leastP:
		return "< " + strconv.FormatFloat(leastP, 'f', -1, 64)
	case p > 0.045 && p < 0.055: // two digits would hide on which side of 5% it lies
		return strconv.FormatFloat(p, 'f', 4, 64)
	}
	return strconv.FormatFloat(p, 'g', 2, 64)
}

// PEquals is P for a sentence: "p = 0.031" or "p < 0.0001".
func PEquals(p float64) string {
	if p < leastP {
		return "p " + P(p)
	}
	return "p = " + P(p)
}

// leastP is the smallest p that is printed as a number, as is usual in journals.
const leastP = 0.0001

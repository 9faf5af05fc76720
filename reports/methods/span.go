package methods

import (
	"slices"
	"strconv"
)

// The significant digits that a span keeps.
const (
	roughDigits = 3
	rateDigits  = 4 // for a sampling rate
	timeDigits  = 6 // for a time within a recording, s
	allDigits   = 7 // for a length in whole seconds
)

// span reads "3" or "3 to 5", to so many significant digits and never with an exponent.
func span(x []float64, digits int) string {
	round := func(v float64) string {
		rounded, _ := strconv.ParseFloat(strconv.FormatFloat(v, 'g', digits, 64), 64)
		return strconv.FormatFloat(rounded, 'f', -1, 64)
	}
	least := round(slices.Min(x))
	most := round(slices.Max(x))
	if least == most {
		return least
	}
	return least + " to " + most
}

// appendNew adds an item to a list, unless the list has it.
func appendNew[T comparable](list []T, item T) []T {
	if slices.Contains(list, item) {
		return list
	}
	return append(list, item)
}

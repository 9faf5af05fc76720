package estimate

// ToUnit returns the point x with each coordinate on the unit scale of its bound.
func ToUnit(bounds []Bound, x []float64) []float64 { return convert(bounds, x, Bound.Unit) }

// FromUnit is the inverse of ToUnit, held within the bounds.
func FromUnit(bounds []Bound, u []float64) []float64 { return convert(bounds, u, Bound.Value) }

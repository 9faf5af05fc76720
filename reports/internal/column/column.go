// Package column joins the columns of tables.
package column

import "github.com/hrvpipeline/hrv-pipeline/reports/table"

// Append lengthens dst by the rows [from, to) of a column of the same kind.
func Append(dst *table.Column, src table.Column, from, to int) {
	dst.Valid = append(dst.Valid, src.Valid[from:to]...)
	switch dst.Kind {
	case table.KindText:
		dst.Texts = append(dst.Texts, src.Texts[from:to]...)
	case table.KindInt:
		dst.Ints = append(dst.Ints, src.Ints[from:to]...)
	case table.KindFloat:
		dst.Floats = append(dst.Floats, src.Floats[from:to]...)
	case table.KindBool:
		dst.Bools = append(dst.Bools, src.Bools[from:to]...)
	}
}

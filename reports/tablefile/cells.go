package tablefile

import (
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/internal/numeric"
	"github.com/hrvpipeline/hrv-pipeline/reports/table"
)

// The decoders build a column by adding one cell at a time.

func addNull(c *table.Column) {
	switch c.Kind {
	case table.KindText:
		c.Texts = append(c.Texts, "")
	case table.KindInt:
		c.Ints = append(c.Ints, 0)
	case table.KindFloat:
		c.Floats = append(c.Floats, 0)
	case table.KindBool:
		c.Bools = append(c.Bools, false)
	}
	c.Valid = append(c.Valid, false)
}

// addText copies text, once for a run of equal values.
func addText[S ~string | ~[]byte](c *table.Column, text S) {
	n := len(c.Texts)
	if n > 0 && c.Texts[n-1] == string(text) {
		c.Texts = append(c.Texts, c.Texts[n-1])
	} else {
		c.Texts = append(c.Texts, strings.Clone(string(text)))
	}
	c.Valid = append(c.Valid, true)
}

func addInt[I int32 | int64](c *table.Column, n I) {
	c.Ints = append(c.Ints, int64(n))
	c.Valid = append(c.Valid, true)
}

func addFloat[F float32 | float64](c *table.Column, v F) {
	x := float64(v)
	if !numeric.Finite(x) {
		addNull(c)
		return
	}
	c.Floats = append(c.Floats, x)
	c.Valid = append(c.Valid, true)
}

func addBool(c *table.Column, b bool) {
	c.Bools = append(c.Bools, b)
	c.Valid = append(c.Valid, true)
}

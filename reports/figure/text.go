package figure

import (
	"image/color"
	"strings"

	stdfont "golang.org/x/image/font"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"

	"github.com/hrvpipeline/hrv-pipeline/reports/table"
)

var (
	titleStyle = textStyle(13, stdfont.WeightBold, ink)
	labelStyle = textStyle(12, stdfont.WeightNormal, ink)
	tickStyle  = textStyle(11, stdfont.WeightNormal, faintInk)
	stampStyle = textStyle(12, stdfont.WeightBold, Vermilion.solid())
)

func textStyle(size vg.Length, weight stdfont.Weight, c color.Color) text.Style {
	return text.Style{
		Color:   c,
		Font:    font.Font{Typeface: "Liberation", Variant: "Sans", Weight: weight, Size: size},
		Handler: plot.DefaultTextHandler,
	}
}

func aligned(style text.Style, x text.XAlignment, y text.YAlignment) text.Style {
	style.XAlign = x
	style.YAlign = y
	return style
}

// notXML replaces the two printable code points that XML forbids.
var notXML = strings.NewReplacer("\uFFFE", "\uFFFD", "\uFFFF", "\uFFFD")

// label makes s one line of valid XML text, cut short to fit the width.
func label(s string, style text.Style, width vg.Length) string {
	s = notXML.Replace(table.Printable(s))
	full := style.Width(s)
	if full <= width {
		return s
	}
	runes := []rune(s)
	fitting := int(float64(len(runes)) * float64(width/full))
	const forEllipsis = 2 // letters, which also allows for their unequal widths
	return string(runes[:max(fitting-forEllipsis, 0)]) + "…"
}

package data

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/data/internal/grid"
	"github.com/hrvpipeline/hrv-pipeline/internal/option"
)

// mmHgPerKPa is 1000 Pa over the 133.322 Pa of one mmHg.
const mmHgPerKPa = 7.50062

// An arterial pressure lies in this range (mmHg). A median under it is in another
// unit, and a value above it is a monitor's code for "no value".
const (
	lowestMMHg  = 20
	highestMMHg = 400
)

// plainUnit writes a unit in lower case and without spaces.
func plainUnit(unit string) string { return strings.ToLower(strings.ReplaceAll(unit, " ", "")) }

func isPressureUnit(unit string) bool {
	unit = plainUnit(unit)
	return unit == "mmhg" || unit == "kpa"
}

// mmHgPerUnit is the factor that converts a pressure to mmHg. It is 1 for any unit but kPa.
func mmHgPerUnit(unit string) float64 {
	if strings.EqualFold(unit, "kPa") {
		return mmHgPerKPa
	}
	return 1
}

// isOutsideArterialRange judges the median of a recording's pressures.
func isOutsideArterialRange(mmHg float64) bool { return mmHg < lowestMMHg || mmHg > highestMMHg }

// findPressures chooses the column of systolic pressure, and that of diastolic if no heading has named one.
func (l *layout) findPressures(o Options) (err error) {
	named := l.all.withRole(roleSystolic)
	switch {
	case o.PressureColumn == noColumn:
		l.diastolic = nil
	case o.PressureColumn != "":
		l.systolic, err = l.find(option.PressureColumn, o.PressureColumn)
	case len(named) > 1:
		err = fmt.Errorf("%s could each be systolic pressure; choose one, or none, with %s",
			named, option.PressureColumn)
	case named == nil && l.diastolic == nil:
		l.systolic, l.diastolic = pressuresByUnit(l.all)
	default:
		l.systolic = named.first()
	}
	return err
}

// pressuresByUnit finds the systolic and diastolic pressure under headings in any
// language. They are two columns in mmHg that lie a pulse pressure apart, or the
// outer two of three, with the mean pressure between. One column alone could be
// any of the three, and is not used.
func pressuresByUnit(all columns) (systolic, diastolic *column) {
	const (
		leastPulse     = 25   // mmHg; two columns that lie closer may be the mean and the diastolic
		lowestSystolic = 80   // mmHg; a lower column may be a pulmonary pressure
		meanHeight     = 0.35 // the mean lies about a third of the way up the pulse
		meanSlack      = 1.6  // the factor by which it may miss that
	)
	level := func(c *column) float64 { return positiveMedian(c.Values) }
	found := all.numeric().withRole(roleOther).where(func(c *column) bool {
		isAnotherPressure := hasWord(c.name, "map", "mbp", "pp", "pulse") || isOtherLabel(c.name.Text)
		return c.unit() == "mmhg" && !isAnotherPressure
	})
	if len(found) != 2 && len(found) != 3 {
		return nil, nil
	}
	slices.SortFunc(found, func(a, b *column) int { return cmp.Compare(level(a), level(b)) })
	diastolic = found[0]
	systolic = found[len(found)-1]
	low, high := level(diastolic), level(systolic)
	isArterialPair := high-low >= leastPulse && high >= lowestSystolic && low > high/3
	if !isArterialPair {
		return nil, nil
	}
	if len(found) == 3 {
		height := (level(found[1]) - low) / (high - low)
		if !withinFactor(height/meanHeight, meanSlack) {
			return nil, nil
		}
	}
	return systolic, diastolic
}

// readPressures converts a column's cells to mmHg, with NaN for the codes that
// monitors write for no value. It returns nil if the table has no such pressures.
func (r *Recording) readPressures(cells *grid.Column, c *column) ([]float64, error) {
	typical := positiveMedian(cells.Values)
	if c == nil || math.IsNaN(typical) {
		return nil, nil
	}
	factor := mmHgPerUnit(cmp.Or(cells.Unit, c.name.Unit))
	if isOutsideArterialRange(typical*factor) || cells.Clock {
		return nil, fmt.Errorf("the median of %s is %g, which is no pressure in mmHg; give %s to read only the beats",
			c.label, typical, option.PressureColumn.With(noColumn))
	}
	for i, x := range cells.Values {
		mmHg := x * factor
		if mmHg <= 0 || mmHg > highestMMHg {
			mmHg = math.NaN()
		}
		cells.Values[i] = mmHg
	}
	r.note("pressure from %s", c.label)
	return cells.Values, nil
}

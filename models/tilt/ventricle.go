package tilt

// A ventricle is a thin wall of muscle around a volume. The volume sets how far the wall is stretched. The
// stretch sets its passive tension, and how much active tension a given level of calcium makes. Since
// the work done on the wall is that done on the blood, the tension then gives the pressure.

import "math"

// Wall surfaces, cm2. The right one departs from the printed 50, which gives a
// pulmonary pressure of 36/20 mmHg.
const (
	leftWall  = 50
	rightWall = 9
)

// unstressedRadius (cm) is assumed. It gives the left ventricle an end-diastolic volume of 134 mL.
const unstressedRadius = 0.94

// wall is all that a ventricle's volume decides of its pressure, per cm2 of wall.
type wall struct {
	active  float64 // pressure at full activation, per unit of Tref
	passive float64 // mmHg
	hill    float64 // n
	logCa50 float64
}

// wallAt is the wall of a heart of standard size that holds the given volume, mL.
func wallAt(volume float64) wall {
	r := math.Cbrt(max(volume, 1) / 100) // V = 100 r^3 (eq. 8)
	stretch := r / unstressedRadius      // lambda (eq. 2)
	toPressure := 1 / (300 * r * r)      // P dV = F dr
	return wall{
		active:  toPressure * max(0, 1+1.45*(stretch-1)),
		passive: toPressure * passiveTension(stretch),
		hill:    max(1, 4.25*(1+1.95*(stretch-1))),
		logCa50: -5.33 * (1 + 0.31*(stretch-1)) * math.Ln10,
	}
}

// passiveTension is the pole-zero law (eqs. 4 and 5), for a stretched and for a compressed
// wall. The strain e is held short of the poles at 0.22 and 0.41, where the tension is infinite.
func passiveTension(stretch float64) float64 {
	if stretch >= 1 {
		e := min((stretch*stretch-1)/2, 0.215)
		u := e / (0.22 - e)
		return 1.5 * u * (2 + u)
	}
	e := min((1/stretch-1)/2, 0.35)
	w := 0.41 - e
	return -2 * 0.45 * e / (w * w * math.Sqrt(w)) * (2 + 2.5*e/w)
}

// sigmoid falls from 1 to 0. For z = n*ln(Ca50/Ca) it is the Hill term of eq. 1.
func sigmoid(z float64) float64 { return 1 / (1 + math.Exp(z)) }

// wallPressure is a ventricle's source pressure per cm2 of wall (eqs. 1 to 8).
func wallPressure(volume, logCa, tRef float64) float64 {
	w := wallAt(volume)
	return tRef*w.active*sigmoid(w.hill*(w.logCa50-logCa)) + w.passive
}

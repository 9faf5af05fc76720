package tilt

import "math"

// The states that the Runge-Kutta step advances: volumes in mL, flows in mL/s.
const (
	leftVentricle = iota
	aorta
	headArteries
	abdominalArteries
	legArteries
	headVeins
	abdominalVeins
	legVeins
	rightAtrium
	rightVentricle
	pulmonaryTrunk
	pulmonaryArteries
	pulmonaryVeins
	leftAtrium
	aorticFlow
	trunkFlow
	capillaryFlow
	baroreceptors // Pb, mmHg
	nStates

	nVolumes = aorticFlow
)

type state [nStates]float64

// Pressure of the column of blood between the heart and each region when upright, mmHg (eq. 12).
const (
	headColumn      = -20
	abdominalColumn = 15
	legColumn       = 60
)

// Scales 2M/pi of the two veins that stiffen as they near their greatest stressed volume M, mL.
const (
	abdominalScale = 2 * 1500 / math.Pi
	legScale       = 2 * 1000 / math.Pi
)

// regions holds a value for the head and arms, the abdomen and the legs.
type regions struct{ head, abdomen, legs float64 }

// tone is what the reflexes set, and is held through a step.
type tone struct {
	tRef        float64 // contractility, mmHg
	conductance regions // of the arterioles, mL/(s mmHg)
	unstressed  regions // volume of the veins, mL
}

// circulation is the heart and vessels of one subject.
type circulation struct {
	size, perSize float64 // the heart's size factor k, and 1/k
	neck          float64 // the column from the heart to the baroreceptors, mmHg
	curves        *curves // nil for the exact functions
	tone          tone
}

func initialState(size, bloodVolume float64) state {
	y := state{
		leftVentricle: 130 * size, aorta: 18, headArteries: 300, abdominalArteries: 291, legArteries: 256,
		headVeins: 560, legVeins: 450, rightAtrium: 150, rightVentricle: 130 * size,
		pulmonaryTrunk: 51.6, pulmonaryArteries: 90.2, pulmonaryVeins: 890, leftAtrium: 85, baroreceptors: 95,
	}
	y[abdominalVeins] = bloodVolume - y.bloodVolume()
	return y
}

func (y *state) bloodVolume() (sum float64) {
	for _, volume := range y[:nVolumes] {
		sum += volume
	}
	return sum
}

func (y *state) lowerVolume() float64 {
	return y[abdominalArteries] + y[legArteries] + y[abdominalVeins] + y[legVeins]
}

// Pressures of the nodes that are read outside rates, mmHg: (V - V0)/C.
func (y *state) aorticPressure() float64      { return y[aorta] * (1 / 0.219) }
func (y *state) rightAtrialPressure() float64 { return (y[rightAtrium] - 25) * (1 / 31.25) }
func (y *state) trunkPressure() float64       { return y[pulmonaryTrunk] * (1 / 4.3) }
func (y *state) leftAtrialPressure() float64  { return (y[leftAtrium] - 25) * (1 / 6.665) }

// stiffening is a vein's pressure in units of scale/C, for a stressed volume in units of scale.
func stiffening(fill float64) float64 {
	if fill <= 0 {
		return fill
	}
	return math.Tan(min(fill, 1.55))
}

// valve passes a positive pressure difference. The built-in max is slower, as it must order zeros and NaNs.
func valve(difference float64) float64 {
	if difference > 0 {
		return difference
	}
	return 0
}

// rates sets d to dy/dt, for the given ln Ca and sine g of the table's angle.
// Pressures are referred to heart level. Each division by a compliance,
// resistance or inertance is written as a product with its constant reciprocal.
func (c *circulation) rates(d, y *state, logCa, g float64) {
	pLV := leftWall * c.curves.wallPressure(y[leftVentricle]*c.perSize, logCa, c.tone.tRef)
	pRV := rightWall * c.curves.wallPressure(y[rightVentricle]*c.perSize, logCa, c.tone.tRef)
	pVA := abdominalScale/43.11*c.curves.stiffening((y[abdominalVeins]-c.tone.unstressed.abdomen)*(1/abdominalScale)) - abdominalColumn*g
	pVL := legScale/19*c.curves.stiffening((y[legVeins]-c.tone.unstressed.legs)*(1/legScale)) - legColumn*g
	pVH := (y[headVeins]-c.tone.unstressed.head)*(1/8.0) - headColumn*g
	pAO := y.aorticPressure()
	pRA := y.rightAtrialPressure()
	pPA := y.trunkPressure()
	pLA := y.leftAtrialPressure()

	mitral := valve(pLA-pLV) * (1 / 0.015)
	aortic := valve(pLV-pAO) * c.size * (1 / 0.28)
	d[leftVentricle] = mitral - aortic
	d[aorta] = aortic - y[aorticFlow]
	d[baroreceptors] = (pAO - c.neck*g - y[baroreceptors]) / 2

	// Three arteries leave a junction without volume, each through 0.05 mmHg s/mL.
	pAH := (y[headArteries]-240)*(1/0.73) - headColumn*g
	pAA := (y[abdominalArteries]-274)*(1/0.21) - abdominalColumn*g
	pAL := (y[legArteries]-151)*(1/1.28) - legColumn*g
	pJ := (0.05*y[aorticFlow] + pAH + pAA + pAL) * (1 / 3.0)
	d[aorticFlow] = (pAO - pJ - 0.067*y[aorticFlow]) * (1 / 0.00082)

	head := (pAH - pVH) * c.tone.conductance.head
	fromHead := (pVH - pRA) * (1 / 0.23)
	d[headArteries], d[headVeins] = (pJ-pAH)*(1/0.05)-head, head-fromHead
	abdomen := (pAA - pVA) * c.tone.conductance.abdomen
	fromAbdomen := (pVA - pRA) * (1 / 0.038)
	d[abdominalArteries], d[abdominalVeins] = (pJ-pAA)*(1/0.05)-abdomen, abdomen-fromAbdomen
	legs := (pAL - pVL) * c.tone.conductance.legs
	fromLegs := (pVL - pRA) * (1 / 0.3)
	d[legArteries], d[legVeins] = (pJ-pAL)*(1/0.05)-legs, legs-fromLegs

	tricuspid := valve(pRA-pRV) * (1 / 0.03)
	pulmonic := valve(pRV-pPA) * c.size * (1 / 0.04)
	d[rightAtrium] = fromHead + fromAbdomen + fromLegs - tricuspid
	d[rightVentricle] = tricuspid - pulmonic

	pPC := (y[pulmonaryArteries] - 90) * (1 / 0.02)
	pPV := (y[pulmonaryVeins] - 490) * (1 / 39.99)
	fromLungs := (pPV - pLA) * (1 / 0.01875)
	d[pulmonaryTrunk] = pulmonic - y[trunkFlow]
	d[trunkFlow] = (pPA - pPC - 0.1*y[trunkFlow]) * (1 / 0.00075)
	d[pulmonaryArteries] = y[trunkFlow] - y[capillaryFlow]
	d[capillaryFlow] = (pPC - pPV - 0.0338*y[capillaryFlow]) * (1 / 0.0018)
	d[pulmonaryVeins] = y[capillaryFlow] - fromLungs
	d[leftAtrium] = fromLungs - mitral
}

// stages holds an input at the start, middle and end of a step.
type stages [3]float64

// advance moves y on by one classical Runge-Kutta step.
func (c *circulation) advance(y *state, dt float64, logCa, g *stages) {
	var k1, k2, k3, k4, at state
	c.rates(&k1, y, logCa[0], g[0])
	at.setSum(y, dt/2, &k1)
	c.rates(&k2, &at, logCa[1], g[1])
	at.setSum(y, dt/2, &k2)
	c.rates(&k3, &at, logCa[1], g[1])
	at.setSum(y, dt, &k3)
	c.rates(&k4, &at, logCa[2], g[2])
	sixth := dt / 6
	for i := range y {
		y[i] += sixth * (k1[i] + 2*(k2[i]+k3[i]) + k4[i])
	}
}

// setSum sets y to from + h*rate.
func (y *state) setSum(from *state, h float64, rate *state) {
	for i := range y {
		y[i] = from[i] + h*rate[i]
	}
}

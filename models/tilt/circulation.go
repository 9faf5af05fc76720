package tilt

// The circulation is a network of compartments, each of which holds a volume:
//
//	left ventricle -> aorta -> arteries and then veins of the head, the abdomen and the legs -> right atrium
//	right ventricle -> pulmonary trunk -> pulmonary arteries -> pulmonary veins -> left atrium
//
// A compartment's volume gives its pressure, the differences of pressure give the flows, and
// the flows change the volumes. Constants are the paper's unless their comments say otherwise.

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

// Compliances C, mL/mmHg.
const (
	aortaC             = 0.219
	headArteriesC      = 0.73
	abdominalArteriesC = 0.21
	legArteriesC       = 1.28
	headVeinsC         = 8.0
	abdominalVeinsC    = 43.11
	legVeinsC          = 19.0
	rightAtriumC       = 31.25 // assumed
	trunkC             = 4.3   // printed as 0.605, which gives a pulmonary pressure of 43/6 mmHg
	pulmonaryArteriesC = 0.02
	pulmonaryVeinsC    = 39.99
	leftAtriumC        = 6.665
)

// Unstressed volumes V0, mL. Those of the systemic veins are set by the reflexes.
const (
	headArteriesV0      = 240
	abdominalArteriesV0 = 274
	legArteriesV0       = 151
	rightAtriumV0       = 25 // assumed
	pulmonaryArteriesV0 = 90
	pulmonaryVeinsV0    = 490
	leftAtriumV0        = 25
)

// Resistances R, mmHg s/mL. Those of the arterioles are set by the reflexes.
const (
	aortaR          = 0.067
	headVeinsR      = 0.23
	abdominalVeinsR = 0.038
	legVeinsR       = 0.3
	trunkR          = 0.1
	capillariesR    = 0.0338
	pulmonaryVeinsR = 0.01875

	// These are assumed. The first three were tuned for normal atrial pressures and stroke volumes. The
	// outflow valves' include the resistance of the ventricle's wall, and are for a heart of standard size.
	branchR    = 0.05
	mitralR    = 0.015
	tricuspidR = 0.03
	aorticR    = 0.28
	pulmonicR  = 0.04
)

// Inertances I, mmHg s2/mL.
const (
	aortaI       = 0.00082
	trunkI       = 0.00075
	capillariesI = 0.0018
)

// The veins of the abdomen and the legs stiffen as they near a greatest stressed volume M, and these
// are their scales 2M/pi, mL. The paper's veins are linear, which pools over a litre and lets pressure collapse.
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

// initialState is where the start-up begins, which is this project's choice.
// The abdominal veins hold whatever blood is left over.
func initialState(size, bloodVolume float64) state {
	y := state{
		leftVentricle:     130 * size,
		aorta:             18,
		headArteries:      300,
		abdominalArteries: 291,
		legArteries:       256,
		headVeins:         560,
		legVeins:          450,
		rightAtrium:       150,
		rightVentricle:    130 * size,
		pulmonaryTrunk:    51.6,
		pulmonaryArteries: 90.2,
		pulmonaryVeins:    890,
		leftAtrium:        85,
		baroreceptors:     95,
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

// These are the pressures (V - V0)/C of the compartments that are also read outside rates, mmHg.
func (y *state) aorticPressure() float64 { return y[aorta] * (1 / aortaC) }
func (y *state) rightAtrialPressure() float64 {
	return (y[rightAtrium] - rightAtriumV0) * (1 / rightAtriumC)
}
func (y *state) trunkPressure() float64 { return y[pulmonaryTrunk] * (1 / trunkC) }
func (y *state) leftAtrialPressure() float64 {
	return (y[leftAtrium] - leftAtriumV0) * (1 / leftAtriumC)
}

// stiffening is a vein's pressure in units of scale/C, for a stressed volume in units of scale.
func stiffening(fill float64) float64 {
	if fill <= 0 {
		return fill
	}
	const fullest = 1.55 // just short of the tangent's pole at pi/2
	return math.Tan(min(fill, fullest))
}

// valve passes a positive pressure difference. The built-in max is slower, as it must order zeros and NaNs.
func valve(difference float64) float64 {
	if difference > 0 {
		return difference
	}
	return 0
}

// rates sets d to dy/dt, for the given ln Ca and sine g of the table's angle. Pressures are referred to
// heart level, so the flows need no term for gravity. For speed, each division by
// a constant is written as a product with its reciprocal.
func (c *circulation) rates(d, y *state, logCa, g float64) {
	// The ventricles.
	pLV := leftWall * c.curves.wallPressure(y[leftVentricle]*c.perSize, logCa, c.tone.tRef)
	pRV := rightWall * c.curves.wallPressure(y[rightVentricle]*c.perSize, logCa, c.tone.tRef)

	// The veins of the abdomen, the legs and the head.
	abdominalFill := (y[abdominalVeins] - c.tone.unstressed.abdomen) * (1 / abdominalScale)
	pVA := abdominalScale/abdominalVeinsC*c.curves.stiffening(abdominalFill) - abdominalColumn*g
	legFill := (y[legVeins] - c.tone.unstressed.legs) * (1 / legScale)
	pVL := legScale/legVeinsC*c.curves.stiffening(legFill) - legColumn*g
	pVH := (y[headVeins]-c.tone.unstressed.head)*(1/headVeinsC) - headColumn*g

	pAO := y.aorticPressure()
	pRA := y.rightAtrialPressure()
	pPA := y.trunkPressure()
	pLA := y.leftAtrialPressure()

	// The left heart, and the receptors that sense its output.
	mitral := valve(pLA-pLV) * (1 / mitralR)
	aortic := valve(pLV-pAO) * c.size * (1 / aorticR)
	d[leftVentricle] = mitral - aortic
	d[aorta] = aortic - y[aorticFlow]
	d[baroreceptors] = (pAO - c.neck*g - y[baroreceptors]) / baroreceptorTime

	// The three arteries branch from a junction that holds no blood, so its pressure pJ balances their flows.
	pAH := (y[headArteries]-headArteriesV0)*(1/headArteriesC) - headColumn*g
	pAA := (y[abdominalArteries]-abdominalArteriesV0)*(1/abdominalArteriesC) - abdominalColumn*g
	pAL := (y[legArteries]-legArteriesV0)*(1/legArteriesC) - legColumn*g
	pJ := (branchR*y[aorticFlow] + pAH + pAA + pAL) * (1 / 3.0)
	d[aorticFlow] = (pAO - pJ - aortaR*y[aorticFlow]) * (1 / aortaI)

	// In each region, blood passes through the arterioles to the veins, and from those to the right atrium.
	head := (pAH - pVH) * c.tone.conductance.head
	fromHead := (pVH - pRA) * (1 / headVeinsR)
	d[headArteries] = (pJ-pAH)*(1/branchR) - head
	d[headVeins] = head - fromHead

	abdomen := (pAA - pVA) * c.tone.conductance.abdomen
	fromAbdomen := (pVA - pRA) * (1 / abdominalVeinsR)
	d[abdominalArteries] = (pJ-pAA)*(1/branchR) - abdomen
	d[abdominalVeins] = abdomen - fromAbdomen

	legs := (pAL - pVL) * c.tone.conductance.legs
	fromLegs := (pVL - pRA) * (1 / legVeinsR)
	d[legArteries] = (pJ-pAL)*(1/branchR) - legs
	d[legVeins] = legs - fromLegs

	// The right heart.
	tricuspid := valve(pRA-pRV) * (1 / tricuspidR)
	pulmonic := valve(pRV-pPA) * c.size * (1 / pulmonicR)
	d[rightAtrium] = fromHead + fromAbdomen + fromLegs - tricuspid
	d[rightVentricle] = tricuspid - pulmonic

	// The lungs.
	pPC := (y[pulmonaryArteries] - pulmonaryArteriesV0) * (1 / pulmonaryArteriesC)
	pPV := (y[pulmonaryVeins] - pulmonaryVeinsV0) * (1 / pulmonaryVeinsC)
	fromLungs := (pPV - pLA) * (1 / pulmonaryVeinsR)
	d[pulmonaryTrunk] = pulmonic - y[trunkFlow]
	d[trunkFlow] = (pPA - pPC - trunkR*y[trunkFlow]) * (1 / trunkI)
	d[pulmonaryArteries] = y[trunkFlow] - y[capillaryFlow]
	d[capillaryFlow] = (pPC - pPV - capillariesR*y[capillaryFlow]) * (1 / capillariesI)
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

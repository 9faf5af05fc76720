// Package tilt is the head-up tilt model of Le Rolle et al. (2008). Units are s, mL and mmHg.
//
// When the table rises, blood pools in the veins of the abdomen and the legs. Less returns to the
// heart, and arterial pressure falls. Receptors in the arteries and in the right atrium sense that, and
// their reflexes speed the heart, strengthen it, and constrict the vessels. The parts form one loop:
//
//	pacemaker -> a cell's calcium -> two ventricles -> circulation -> receptors -> nerves -> pacemaker
//
// The paper omits many values, which are assumed here; docs/models/tilt.md lists them. So fitted values
// are comparable with each other, but not with the paper's. The lowering of the table and the
// column of blood to the neck are this project's additions, and by default neither has an effect.
//
// # Equations
//
// The numbers in brackets are the paper's. Our copy lacks its equation 9, so that is given a standard form.
//
//	table       g = sin(amax (clip((t - t0)/ramp) - clip((t - t1)/ramp1)))   clip keeps within 0 and 1   (11)
//	cell        Beeler and Reuter (1977), given 25 uA/cm2 for 2 ms at each beat; its output is Ca
//	ventricle   r = (V/(100 k))^(1/3)        l = r/0.94        k = 1.1/I0                                (2, 8)
//	            Ta = Tref (1 + 1.45 (l - 1))/(1 + (Ca50/Ca)^n)                                           (1)
//	            n = 4.25 (1 + 1.95 (l - 1))  Ca50 = 10^(-5.33 (1 + 0.31 (l - 1)))
//	            P = S (Ta + Tp(l))/(300 r^2)    Tp is the pole-zero law; S is the wall's surface         (3-7)
//	vessel      P = (V - V0)/C - G g            G = -20 (head), 15 (abdomen), 60 (legs)                  (12)
//	lower vein  P = (b/C) tan((V - V0)/b) - G g                b = 2M/pi; linear below V0
//	flow        max(dP, 0)/R in a valve; dP/R in a resistance; I dQ/dt = dP - R Q with inertia
//	receptors   2 dPb/dt = Paorta - neck g - Pb                Pcp = right atrial pressure less its supine mean
//	nerves      Nv = 1/(1 + exp(-0.04 (Pb - 110)))             Ns = 0.3 + 0.7/(1 + exp(0.09 (Pb - 100)))
//	            Nb = 0.3 + 0.7/(1 + exp(0.04 (Pb - 110)))                                                (9)
//	pathways    Tv dyv/dt = Nv(t - Rv) - yv                    Ts dys/dt = Ns(t - Rs) - ys
//	            10 dyc/dt = Nb(t - 3) - yc     6 dyr/dt = Nb(t - 3) - yr     6 dyp/dt = Pcp(t - 3) - yp
//	effectors   Tref = 940 (1 + 3 (yc - 0.5))  R = Rbasal yr - 0.06 yp       V0 = V0basal (1.8 - yr) + 22 yp
//	pacemaker   Fc = I0 + Ks (ys - Ns0) - Kv (yv - Nv0), held within 0.5 to 2.8 beats/s
//	            dphi/dt = Fc, with a beat at each whole phi
//
// # Files
//
// Each part has a file that holds its constants: table.go, pacemaker.go, calcium.go, ventricle.go,
// circulation.go and reflex.go. body.go joins them in one step, and curves.go tabulates their costly
// functions. A run starts from a supine steady state (startup.go), and record.go collects its beats.
// For a fit, observe.go cuts the stretch from a recording, and objective.go scores the model against it.
package tilt

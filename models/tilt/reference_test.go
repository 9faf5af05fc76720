package tilt

import (
	"math"
	"slices"
	"testing"

	"github.com/hrvpipeline/hrv-pipeline/internal/expect"
	"github.com/hrvpipeline/hrv-pipeline/internal/shareddata"
	"github.com/hrvpipeline/hrv-pipeline/models"
)

func values(tb testing.TB, assignments ...string) models.Values {
	tb.Helper()
	v := New().Spec().Defaults()
	if err := New().Spec().Set(v, assignments...); err != nil {
		tb.Fatal(err)
	}
	return v
}

// extent summarises a quantity over one beat.
type extent struct{ low, high, sum, n float64 }

func (e *extent) add(x float64) {
	if e.n == 0 {
		e.low, e.high = x, x
	}
	*e = extent{min(e.low, x), max(e.high, x), e.sum + x, e.n + 1}
}

func (e extent) mean() float64 { return e.sum / e.n }

type beatRecord struct {
	end, hr, vagal, sympathetic      float64
	aorta, lv, rv, ra, la, pa, lower extent
}

func (b beatRecord) stroke() float64 { return b.lv.high - b.lv.low }

type beatRecords []beatRecord

// inspect runs for 300 s and looks at every step.
func inspect(t *testing.T, v models.Values, how scheme) (beatRecords, *body) {
	t.Helper()
	b, err := new(startUps).body(t.Context(), v, how)
	if err != nil {
		t.Fatal(err)
	}
	var all beatRecords
	var r beatRecord
	for last := 0.0; b.time() < 300; {
		if instant, beats := b.step(); beats {
			vagal, sympathetic := b.pacemaker.shares(b.pacemaker.vagal.y, b.pacemaker.sympathetic.y)
			r.end, r.hr, r.vagal, r.sympathetic = instant, 60/(instant-last), 60*vagal, 60*sympathetic
			all, r, last = append(all, r), beatRecord{}, instant
		}
		r.aorta.add(b.y.aorticPressure())
		r.lv.add(b.y[leftVentricle])
		r.rv.add(b.y[rightVentricle])
		r.ra.add(b.y.rightAtrialPressure())
		r.la.add(b.y.leftAtrialPressure())
		r.pa.add(b.y.trunkPressure())
		r.lower.add(b.y.lowerVolume())
	}
	return all, b
}

type quantity func(beatRecord) float64

func heartRate(b beatRecord) float64 { return b.hr }

func (rs beatRecords) mean(from, to float64, q quantity) float64 {
	var e extent
	for _, r := range rs {
		if r.end > from && r.end <= to {
			e.add(q(r))
		}
	}
	return e.mean()
}

func (rs beatRecords) supine(q quantity) float64 { return rs.mean(30, 60, q) }
func (rs beatRecords) tilted(q quantity) float64 { return rs.mean(240, 300, q) }

// afterOnset interpolates between beats.
func (rs beatRecords) afterOnset(seconds float64, q quantity) float64 {
	t := 60 + seconds
	i := slices.IndexFunc(rs, func(r beatRecord) bool { return r.end >= t })
	return between(q(rs[i-1]), q(rs[i]), (t-rs[i-1].end)/(rs[i].end-rs[i-1].end))
}

// The reference runs come from an independent implementation.
var referenceSets = [3][]string{
	nil,
	{"Rs=4", "Rv=1", "Ks=0.8", "Kv=0.6", "Ts=15", "Tv=3", "I0=1.3"},
	{"Rs=2", "Rv=0.2", "Ks=1.5", "Kv=4", "Ts=6", "Tv=0.8", "I0=0.9", "amax=80", "ramp=10"},
}

func checkWholeModel(t *testing.T, how scheme) {
	systolic := func(b beatRecord) float64 { return b.aorta.high }
	diastolic := func(b beatRecord) float64 { return b.aorta.low }
	meanPressure := func(b beatRecord) float64 { return b.aorta.mean() }
	lower := func(b beatRecord) float64 { return b.lower.mean() }
	for set, assignments := range referenceSets {
		t.Run("ABC"[set:set+1], func(t *testing.T) {
			rs, b := inspect(t, values(t, assignments...), how)
			lowest := math.Inf(1)
			for _, r := range rs {
				lowest = min(lowest, meanPressure(r))
			}
			for _, c := range []struct {
				what      string
				got       float64
				want      [3]float64
				tolerance float64
			}{
				{"supine HR", rs.supine(heartRate), [3]float64{66, 78, 54.01}, 0.1},
				{"supine systolic", rs.supine(systolic), [3]float64{129.6, 124.3, 137}, 0.5},
				{"supine diastolic", rs.supine(diastolic), [3]float64{73.5, 76, 70.1}, 0.5},
				{"supine MAP", rs.supine(meanPressure), [3]float64{91.5, 92, 90.6}, 0.5},
				{"supine SV", rs.supine(beatRecord.stroke), [3]float64{72.7, 62.1, 87.5}, 0.5},
				{
					"supine EF",
					rs.supine(func(b beatRecord) float64 { return 100 * b.stroke() / b.lv.high }),
					[3]float64{54.4, 54.9, 53.7},
					0.5,
				},
				{
					"supine CO",
					rs.supine(func(b beatRecord) float64 { return b.stroke() * b.hr / 1000 }),
					[3]float64{4.8, 4.85, 4.72},
					0.04,
				},
				{"tilted HR", rs.tilted(heartRate), [3]float64{80.33, 83.28, 69.41}, 0.3},
				{"tilted systolic", rs.tilted(systolic), [3]float64{123.1, 120.4, 128.3}, 0.5},
				{"tilted diastolic", rs.tilted(diastolic), [3]float64{72.1, 72.5, 70.1}, 0.5},
				{"tilted MAP", rs.tilted(meanPressure), [3]float64{86.3, 86.2, 85.6}, 0.5},
				{"tilted SV", rs.tilted(beatRecord.stroke), [3]float64{53.3, 51.4, 61}, 0.5},
				{"pooled", rs.tilted(lower) - rs.supine(lower), [3]float64{715, 710, 735}, 5},
				{"lowest MAP", lowest, [3]float64{79.7, 77.8, 80.8}, 0.5},
				{"HR at 5 s", rs.afterOnset(5, heartRate), [3]float64{73.28, 78.97, 62.06}, 0.3},
				{"HR at 8 s", rs.afterOnset(8, heartRate), [3]float64{78.18, 80.87, 62.81}, 0.3},
				{"HR at 10 s", rs.afterOnset(10, heartRate), [3]float64{77, 81.74, 60.28}, 0.3},
				{"HR at 15 s", rs.afterOnset(15, heartRate), [3]float64{80.24, 82.55, 70.36}, 0.3},
				{"HR at 20 s", rs.afterOnset(20, heartRate), [3]float64{79.05, 82.28, 74.79}, 0.3},
				{"HR at 30 s", rs.afterOnset(30, heartRate), [3]float64{78.95, 82.29, 67.61}, 0.3},
				{"end of beat 200", rs[199].end, [3]float64{161.47, 148.72, 187.51}, 0.15},
				{"blood volume", b.y.bloodVolume(), [3]float64{5230, 5230, 5230}, 1e-6},
			} {
				expect.Near(t, c.what, c.got, c.want[set], c.tolerance)
			}
			if set == 0 {
				checkDefaults(t, rs, b.pacemaker.rest)
			}
		})
	}
}

func checkDefaults(t *testing.T, rs beatRecords, rest baseline) {
	expect.Near(t, "Nv0", rest.vagal, 0.3229, 0.001)
	expect.Near(t, "Ns0", rest.sympathetic, 0.7778, 0.001)
	expect.Near(t, "Pv0", rest.atrial, 6.23, 0.05)
	right := func(b beatRecord) float64 { return b.ra.mean() }
	left := func(b beatRecord) float64 { return b.la.mean() }
	expect.Near(t, "supine right atrium", rs.supine(right), 6.24, 0.1)
	expect.Near(t, "tilted right atrium", rs.tilted(right), 3.38, 0.1)
	expect.Near(t, "supine left atrium", rs.supine(left), 7.46, 0.1)
	expect.Near(t, "tilted left atrium", rs.tilted(left), 2.15, 0.1)
	expect.Near(t, "pulmonary systolic", rs.supine(func(b beatRecord) float64 { return b.pa.high }), 27.2, 0.3)
	expect.Near(t, "pulmonary diastolic", rs.supine(func(b beatRecord) float64 { return b.pa.low }), 13.6, 0.3)
	expect.Near(t, "pulmonary mean", rs.supine(func(b beatRecord) float64 { return b.pa.mean() }), 19.7, 0.3)
	expect.Near(t, "right ventricle, full", rs.supine(func(b beatRecord) float64 { return b.rv.high }), 138.6, 1)
	expect.Near(t, "right ventricle, emptied", rs.supine(func(b beatRecord) float64 { return b.rv.low }), 65.9, 1)

	vagal := func(b beatRecord) float64 { return b.vagal }
	sympathetic := func(b beatRecord) float64 { return b.sympathetic }
	for _, c := range [][3]float64{{5, 8, 0.4}, {8, 9.1, 3.1}, {20, 5.8, 7.2}} {
		expect.Near(t, "vagal share", rs.afterOnset(c[0], vagal), c[1], 0.3)
		expect.Near(t, "sympathetic share", rs.afterOnset(c[0], sympathetic), c[2], 0.3)
	}
	expect.Near(t, "tilted vagal share", rs.tilted(vagal), 6.6, 0.3)
	expect.Near(t, "tilted sympathetic share", rs.tilted(sympathetic), 7.8, 0.3)

	var peaks []float64
	for i, r := range rs {
		if r.end > 62 && r.end < 82 && r.hr > rs[i-1].hr && r.hr > rs[i+1].hr {
			peaks = append(peaks, r.end-60)
		}
	}
	if len(peaks) != 2 {
		t.Fatalf("heart rate peaks at %v s after the onset, want two rebounds", peaks)
	}
	expect.Near(t, "first rebound", peaks[0], 8, 1)
	expect.Near(t, "second rebound", peaks[1], 16, 1)
}

func TestReferenceRunsWithTheTable(t *testing.T)   { checkWholeModel(t, defaultScheme) }
func TestReferenceRunsWhileSearching(t *testing.T) { checkWholeModel(t, searchScheme) }

func TestReferenceRunsWithTheLiveCell(t *testing.T) {
	shareddata.Slow(t)
	checkWholeModel(t, referenceScheme)
}

func TestRiseHangsOnBloodVolume(t *testing.T) {
	for volume, want := range map[string]float64{"5000": 40, "5130": 27, "5230": 14, "5330": 3, "5450": 0} {
		rs, _ := inspect(t, values(t, "Vtot="+volume), searchScheme)
		expect.Near(t, "rise at "+volume+" mL", rs.tilted(heartRate)-rs.supine(heartRate), want, 0.6)
	}
}

func TestPressureLaws(t *testing.T) {
	for _, c := range []*curves{nil, tabulatedCurves()} {
		for _, p := range [][3]float64{{60, -0.392, 71.162}, {100, 0.259, 156.532}, {130, 4.596, 165.531}} {
			expect.Near(t, "relaxed left ventricle", leftWall*c.wallPressure(p[0], math.Log(2e-7), 940), p[1], 0.002)
			expect.Near(t, "active left ventricle", leftWall*c.wallPressure(p[0], math.Log(6e-6), 940), p[2], 0.002)
		}
		expect.Near(t, "leg veins", legScale/19*c.stiffening(600/legScale), 46.117, 0.002)
	}
}

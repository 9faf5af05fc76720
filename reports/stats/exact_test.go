package stats_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat/combin"
	"pgregory.net/rapid"

	"github.com/hrvpipeline/hrv-pipeline/internal/expect"
	"github.com/hrvpipeline/hrv-pipeline/reports/stats"
)

// tiedValues draws values from so few levels that many are tied.
func tiedValues(t *rapid.T, least, most int) []float64 {
	return rapid.SliceOfN(rapid.Map(rapid.IntRange(0, 6), func(k int) float64 { return float64(k) }), least, most).Draw(t, "values")
}

func pick(values []float64, order []int) (picked []float64) {
	for _, i := range order {
		picked = append(picked, values[i])
	}
	return picked
}

func agreeOnP(t *rapid.T, got float64, counted bool, want float64) {
	if !counted || !expect.Within(got, want, 1e-12) {
		t.Fatalf("p is %g (exact: %t), and counting every arrangement gives %g", got, counted, want)
	}
}

func TestTheRankSumTestCountsEveryArrangementOfTiedValues(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		x, y := tiedValues(t, 1, 6), tiedValues(t, 1, 6)
		all, observed := slices.Concat(x, y), stats.RankSum(x, y).Statistic
		var below, above float64
		subsets := combin.Combinations(len(all), len(x))
		for _, subset := range subsets {
			sum := 0.0
			for _, v := range pick(all, subset) {
				for _, other := range all {
					sum += (math.Copysign(min(1, math.Abs(v-other)), v-other) + 1) / 2
				}
				sum += 0.5
			}
			if sum <= observed {
				below++
			}
			if sum >= observed {
				above++
			}
		}
		got := stats.UnpairedShift(x, y)
		agreeOnP(t, got.P, got.Exact, min(1, 2*min(below, above)/float64(len(subsets))))
		agreeOnP(t, got.LeastP, true, min(1, 2/float64(len(subsets))))
	})
}

func TestExactFriedmanCountsEveryOrder(t *testing.T) {
	orders := combin.Permutations(3, 3)
	rapid.Check(t, func(t *rapid.T) {
		people := [][]float64{tiedValues(t, 3, 3), tiedValues(t, 3, 3), tiedValues(t, 3, 3)}
		observed, atLeast := stats.Friedman(people).Statistic, 0.0
		for _, choice := range combin.Cartesian([]int{6, 6, 6}) {
			shuffled := [][]float64{pick(people[0], orders[choice[0]]), pick(people[1], orders[choice[1]]), pick(people[2], orders[choice[2]])}
			if stats.Friedman(shuffled).Statistic >= observed-1e-9 {
				atLeast++
			}
		}
		p, ok := stats.ExactFriedman(people)
		agreeOnP(t, p, ok, atLeast/216)
	})
}

func TestExactKruskalWallisCountsEveryGrouping(t *testing.T) {
	orders := combin.Permutations(6, 6)
	rapid.Check(t, func(t *rapid.T) {
		all := tiedValues(t, 6, 6)
		observed, atLeast := stats.KruskalWallis(all[:1], all[1:3], all[3:]).Statistic, 0.0
		for _, order := range orders {
			if x := pick(all, order); stats.KruskalWallis(x[:1], x[1:3], x[3:]).Statistic >= observed-1e-9 {
				atLeast++
			}
		}
		p, ok := stats.ExactKruskalWallis(all[:1], all[1:3], all[3:])
		agreeOnP(t, p, ok, atLeast/720)
	})
}

// When everybody agrees, only the orders of the conditions or groups themselves are as extreme.
func TestTheLargestStudiesThatAreCounted(t *testing.T) {
	p, _ := stats.ExactFriedman(slices.Repeat([][]float64{{1, 2, 3}}, 20))
	expect.Near(t, "p of 20 people", p/math.Pow(6, -19), 1, 1e-9)
	p, _ = stats.ExactFriedman(slices.Repeat([][]float64{{1, 2, 3, 4}}, 8))
	expect.Near(t, "p of 8 people", p/math.Pow(24, -7), 1, 1e-9)
	p, _ = stats.ExactKruskalWallis([]float64{1, 2, 3, 4, 5, 6}, []float64{7, 8, 9, 10, 11, 12}, []float64{13, 14, 15, 16, 17, 18})
	expect.Near(t, "p of three groups", p*17153136/6, 1, 1e-9)
	if _, ok := stats.ExactFriedman(slices.Repeat([][]float64{{1, 2, 3}}, 21)); ok {
		t.Error("21 people are counted")
	}
}

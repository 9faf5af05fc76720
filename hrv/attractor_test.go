package hrv_test

import (
	"testing"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
)

// henon returns the Hénon map, whose Lyapunov exponent is 0.42 and whose dimensions are about 1.2.
func henon(n int) []float64 {
	x := []float64{0.63, 0.19}
	for i := 2; i < n+100; i++ {
		x = append(x, 1-1.4*x[i-1]*x[i-1]+0.3*x[i-2])
	}
	return x[100:]
}

func TestTheAttractorOfTheHenonMap(t *testing.T) {
	e := hrv.Embedding{Dimension: 2, Theiler: 10, FirstStep: 1, LastStep: 6, MinRadius: 0.01, MaxRadius: 0.1}
	for _, n := range []int{3000, 10001} { // the second makes two blocks
		m, err := hrv.Attractor(t.Context(), henon(n), e)
		if err != nil {
			t.Fatal(err)
		}
		hasValue(t, m, hrv.Lyapunov, 0.42, 0.02)
		hasValue(t, m, hrv.CorrelationDimension, 1.2, 0.05)
		hasValue(t, m, hrv.InformationDimension, 1.25, 0.07)
	}
}

func TestAnEmbeddingHasItsLimits(t *testing.T) {
	least := hrv.Embedding{Dimension: 1, LastStep: 1, MinRadius: 0.1, MaxRadius: 0.2}
	if _, err := hrv.Attractor(t.Context(), nil, least); err != nil {
		t.Error(err)
	}
	for name, spoil := range map[string]func(*hrv.Embedding){
		"no dimension":      func(e *hrv.Embedding) { e.Dimension = 0 },
		"a negative window": func(e *hrv.Embedding) { e.Theiler = -1 },
		"a negative step":   func(e *hrv.Embedding) { e.FirstStep = -1 },
		"one step":          func(e *hrv.Embedding) { e.FirstStep = 1 },
		"too many steps":    func(e *hrv.Embedding) { e.LastStep = 10001 },
		"no radius":         func(e *hrv.Embedding) { e.MinRadius = 0 },
		"one radius":        func(e *hrv.Embedding) { e.MinRadius = 0.2 },
	} {
		e := least
		spoil(&e)
		if _, err := hrv.Attractor(t.Context(), nil, e); err == nil {
			t.Errorf("%s was taken", name)
		}
	}
}

package roster

import (
	"fmt"
	"strings"
	"testing"

	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/cohorttest"
	"github.com/hrvpipeline/hrv-pipeline/stages/internal/modeltest"
)

// two models share mean and swing. Only the second has a gain, an alias and a solver.
var two = []models.Resting{
	modeltest.Alternating{Name: "a"},
	modeltest.Alternating{Name: "b", Declare: func(spec *models.Spec) {
		spec.Aliases = []string{"bee"}
		spec.Solvers = []string{"euler"}
		spec.Params = append(spec.Params, models.Param{Name: "gain", Default: 1, Max: 9})
	}},
}

func TestEachModelGetsTheItemsThatApplyToIt(t *testing.T) {
	for _, c := range []struct {
		free, set []string
		solver    string
		want      string // each model's Free, Set and Solver
	}{
		{want: "[] [] , [] [] "},
		{free: []string{"swing", "gain"}, want: "[swing] [] , [swing gain] [] "},
		{free: []string{"a:swing", "bee:auto"}, want: "[swing] [] , [auto] [] "},
		{free: []string{"b:all"}, want: "[] [] , [mean swing gain] [] "},
		{set: []string{"swing=3", "gain =2", "a:mean=800"}, want: "[] [swing=3 mean=800] , [] [swing=3 gain =2] "},
		{solver: "euler", want: "[] [] , [] [] euler"},
	} {
		all, err := New(two, c.free, c.set, c.solver)
		cohorttest.Must(t, err)
		var got []string
		for _, m := range all {
			got = append(got, fmt.Sprintf("%v %v %s", m.Free, m.Set, m.Solver))
		}
		cohorttest.Equal(t, fmt.Sprint(c.free, c.set), strings.Join(got, ", "), c.want)
	}
}

func TestAnItemThatAppliesToNoModelIsRefused(t *testing.T) {
	for _, c := range []struct {
		models    []models.Resting
		free, set []string
		solver    string
		want      string
	}{
		{want: "Models names no model"},
		{models: []models.Resting{two[0], two[1], two[0]}, want: "Models names a twice"},
		{models: two, solver: "rk4", want: "solver"},
		{models: two, free: []string{"c:swing"}, want: `Free=c:swing: "c" is not among the study's models`},
		{models: two, free: []string{"a:gain"}, want: `Free=a:gain: no model that it applies to has a parameter "gain"`},
		{models: two, set: []string{"swng=1"}, want: `Set=swng=1: no model that it applies to has a parameter "swng"; did you mean`},
		{models: two, set: []string{"all"}, want: `has a parameter "all"`},
		{models: two, set: []string{"auto"}, want: `has a parameter "auto"`},
		{models: two, set: []string{"gain=10"}, want: "gain"},
	} {
		_, err := New(c.models, c.free, c.set, c.solver)
		cohorttest.Refuses(t, err, c.want)
	}
}

package fit

import "github.com/hrvpipeline/hrv-pipeline/estimate"

// optimiserName is what a paper calls the algorithm that the options run.
func optimiserName(o estimate.Options) string {
	if o.Method == estimate.Genetic && o.Differential {
		return "differential evolution"
	}
	return map[string]string{
		estimate.NelderMead:         "the Nelder-Mead simplex method",
		estimate.Genetic:            "a genetic algorithm",
		estimate.LevenbergMarquardt: "the Levenberg-Marquardt method",
		estimate.CMAES:              "CMA-ES",
		estimate.QuasiNewton:        "a quasi-Newton method",
	}[o.Method]
}

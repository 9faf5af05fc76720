package main

import (
	"context"
	_ "embed"
	"encoding/json"
	"errors"
	"fmt"
	"log"
	"os"
	"os/exec"
	"slices"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/internal/lanes"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/models/olufsen"
)

//go:embed olufsen.py
var script string

// scipyRun is what the script prints.
type scipyRun struct {
	Version   string
	Seconds   float64
	Reference bool
	RR        []float64
}

// besideSciPy times the script's run at the loosest tolerance that is as accurate as ours.
func besideSciPy(ctx context.Context, python string) (string, error) {
	candidates := []string{"/usr/bin/python3", "python3"}
	if python != "" {
		candidates = []string{python}
	}
	found := slices.IndexFunc(candidates, func(name string) bool {
		return exec.CommandContext(ctx, name, "-c", "import scipy.integrate").Run() == nil
	})
	if found < 0 {
		lack := fmt.Sprintf("%s cannot import SciPy; install python3-scipy, or name a Python with -python", strings.Join(candidates, " or "))
		if requireAll() {
			return "", errors.New(lack)
		}
		log.Print(lack)
		return "SciPy was not at hand, so it is left out.", nil
	}
	m := olufsen.New()
	run := []models.Run{subject(m, models.Inputs{T0: 0.9, SF: 0.08, PF: 0.25}, 2)}
	plain := way{solver: "dopri5"}
	alone := way{}
	batch := way{kind: lanes.For(ctx)}
	reference, err := plain.measure(ctx, m, run)
	for i := 0; i < solverRounds && err == nil; i++ {
		_, err = alone.measure(ctx, m, run)
		if err == nil {
			_, err = batch.measure(ctx, m, slices.Repeat(run, batchSize))
		}
	}
	if err != nil {
		return "", err
	}
	for _, stepError := range []string{"1e-5", "1e-6", "1e-7", "1e-8"} {
		r, err := runScript(ctx, candidates[found], stepError)
		if err != nil {
			return "", err
		}
		agreesWithOurs := gap(r.RR, reference[0].Output.Beats.RR) <= tolerance
		if r.Reference && agreesWithOurs {
			const text = "SciPy %s takes %.1f s for Model 3, by `solve_ivp` with RK45 at the tolerance %s, which meets the reference run.\n" +
				"That is %.0f times as long as one run by `rk4`, and %.0f times as long as a run in a batch on %s."
			ms := 1000 * r.Seconds
			return fmt.Sprintf(text, r.Version, r.Seconds, stepError, ms/alone.ms, ms/batch.ms, batch.kind), nil
		}
	}
	return "", fmt.Errorf("at no tolerance does SciPy come within %g ms of dopri5 and meet the reference run", tolerance)
}

func runScript(ctx context.Context, python, stepError string) (r scipyRun, err error) {
	command := exec.CommandContext(ctx, python, "-", stepError)
	command.Stdin = strings.NewReader(script)
	command.Stderr = os.Stderr
	command.Env = append(os.Environ(), "OPENBLAS_NUM_THREADS=1") // idle threads would count as CPU time
	out, err := command.Output()
	if err != nil {
		return r, fmt.Errorf("olufsen.py: %w", err)
	}
	err = json.Unmarshal(out, &r)
	return r, err
}

package thesis

import (
	"context"

	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/models/internal/kernel"
)

// Converged solves the plain equations with a hundredth of the usual tolerance.
func (m *Model) Converged(ctx context.Context, run models.Run) (models.Output, error) {
	def, err := m.prepare(&run)
	if err != nil {
		return models.Output{}, err
	}
	return solvePlain(ctx, def.Equations(run.Breathing), run, convergedTolerance)
}

// IsFast reports whether the fast solver takes a valid run itself.
func (m *Model) IsFast(run models.Run) bool {
	def, _ := m.prepare(&run)
	memory := kernel.NewMemory()
	defer memory.Release()
	return def.Kernel(Start{Paced: run.Breathing, Steps: stepsOf(run), Memory: memory}) != nil
}

package fit

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/internal/option"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/reports/fitted"
)

// SelectOptions steer Select.
type SelectOptions struct {
	Conditions
	Free []string // overrides the choice; Auto alone asks for the automatic one
}

// Selection ranks a model's parameters, and says which are fitted and why.
type Selection = fitted.Analysis

func isAuto(free []string) bool { return len(free) == 1 && free[0] == Auto }

// NeedsChoice reports whether a fit with these Options.Free would call Select.
func NeedsChoice(model models.Model, free []string) bool {
	if hasOwnCost(model) {
		return false
	}
	noList := len(free) == 0 && len(model.Spec().Free) == 0
	return noList || isAuto(free)
}

// isExplicit reports whether free names the parameters itself.
func isExplicit(free []string) bool { return len(free) > 0 && !isAuto(free) }

// Select ranks the model's parameters by the normalised local index, and says
// which are fitted: the model's own list for the breathing, or else an automatic
// choice. It looks at no recording.
//
// A model's own list may differ with what a recording holds. Unless NeedsChoice,
// leave Options.Free empty to let each fit take it.
func Select(ctx context.Context, model models.Model, o SelectOptions) (Selection, error) {
	if err := CheckFree(model.Spec(), o.Free); err != nil {
		return Selection{}, err
	}
	study, err := studyLocally(ctx, model, o.Conditions)
	if err != nil {
		return Selection{}, err
	}
	s, err := study.analysis()
	if err != nil {
		return Selection{}, err
	}
	own, isFittable := model.(models.Fittable)
	switch {
	case isExplicit(o.Free):
		s.Free = o.Free
		s.Why = study.reasons(o.Free, fmt.Sprint("named by ", option.Free), fmt.Sprint("not named by ", option.Free))
	case isFittable:
		s.Free, err = ownFree(ctx, own, study.points[0], Recorder{})
		if err != nil {
			return Selection{}, err
		}
		s.Why = study.reasons(s.Free, "the model's own cost fits it", "the model's own cost holds it fixed")
	case !NeedsChoice(model, o.Free):
		study.explain(&s, model.Spec(), o.Breathing)
	case model.Spec().FitsTo == models.RestingBeats:
		s.Free, s.Why, err = study.choose(ctx, o.Workers)
		if err == nil && len(s.Free) == 0 {
			err = fmt.Errorf("none of %s's parameters moves the measures enough to be fitted; name some with %s",
				s.Model, option.Free)
		}
	}
	return s, err
}

func namesOf(chosen []models.Chosen) (names []string) {
	for _, c := range chosen {
		names = append(names, c.Name)
	}
	return names
}

// explain gives the model's own list for the breathing or, if none is given, both of its lists.
func (l localStudy) explain(s *Selection, spec models.Spec, breathing models.Breathing) {
	s.Free = namesOf(spec.FreeFor(breathing))
	s.Why = l.reasons(nil, "", "not in the model's list")
	reasons := map[string][]string{}
	for _, c := range spec.FreeFor(breathing) {
		reasons[c.Name] = []string{c.Why}
	}
	if breathing.IsZero() && spec.FreePaced != nil {
		s.FreePaced = namesOf(spec.FreePaced)
		for _, c := range spec.Free {
			if !slices.Contains(spec.FreePaced, c) {
				reasons[c.Name] = []string{"free breathing: " + c.Why}
			}
		}
		for _, c := range spec.FreePaced {
			if !slices.Contains(spec.Free, c) {
				reasons[c.Name] = append(reasons[c.Name], "slow paced breathing: "+c.Why)
			}
		}
	}
	for name, why := range reasons {
		s.Why[name] = strings.Join(why, "; ")
	}
}

// reasons gives each free parameter the reason yes, and every other one the reason no.
func (l localStudy) reasons(free []string, yes, no string) map[string]string {
	why := map[string]string{}
	for _, p := range l.space.Params {
		why[p.Name] = no
		if slices.Contains(free, p.Name) {
			why[p.Name] = yes
		}
	}
	return why
}

// ownFree asks the model what it would fit to a recording of its own making.
func ownFree(ctx context.Context, model models.Fittable, point operatingPoint, rec Recorder) ([]string, error) {
	obs, err := point.observe(ctx, point.values, rec, point.run.Seed)
	if err != nil {
		return nil, err
	}
	objective, err := model.Objective(obs)
	return objective.Free, err
}

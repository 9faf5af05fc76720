package methods

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/internal/words"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/reports/internal/grouping"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
)

// Fits says how a resting model was fitted. It reads the study's Fits and Parameters.
func (p *Paragraph) Fits(s results.Study, spec models.Spec) {
	s.Models = []models.Spec{spec}
	p.Models(s)
}

// Models is [Paragraph.Fits] for each of the study's models. Those that were treated alike share their sentences.
func (p *Paragraph) Models(s results.Study) {
	var all []modelFits
	for _, spec := range s.Models {
		for _, reference := range spec.References {
			p.Cite(Work{Reference: reference})
		}
		if spec.Thesis > 0 {
			p.Cite(Straub)
		}
		all = append(all, describeFits(s, spec))
	}
	for _, alike := range grouping.By(all, func(m modelFits) treatment { return m.treatment }) {
		p.modelsTreatedAlike(alike)
	}
}

// treatment is what several models' fits may have in common.
type treatment struct {
	attempted, succeeded bool
	aim, optimisers      string
	driven               int // the fits that the measured breath drove
}

// modelFits is how one model was fitted.
type modelFits struct {
	treatment
	title, citation string
	varied          string
}

func describeFits(s results.Study, spec models.Spec) modelFits {
	m := modelFits{title: cmp.Or(spec.Title, spec.Name), citation: spec.Citation, varied: variedIn(s, spec)}
	// This runs at the peak of a large study's memory, so the fits are read where they lie.
	var optimisers []string
	judged := false
	for _, fit := range s.Fits {
		if fit.Model != spec.Name {
			continue
		}
		m.attempted = true
		judged = judged || fit.Judged()
		optimisers = withOptimiserOf(fit, optimisers)
		if fit.Driven {
			m.driven++
		}
	}
	m.succeeded = m.varied != ""
	m.aim = aim(spec, judged)
	m.optimisers = words.Or(optimisers)
	return m
}

func (p *Paragraph) modelsTreatedAlike(alike []modelFits) {
	var cited, varied []string
	for _, m := range alike {
		cited = append(cited, fmt.Sprintf("%s [%s]", m.title, m.citation))
		varied = append(varied, m.varied+" in "+m.title)
	}
	if len(alike) == 1 {
		varied = []string{alike[0].varied}
	}
	who := words.And(cited)
	verb := was(len(alike))
	t := alike[0].treatment
	switch {
	case !t.attempted:
		p.Say("%s %s run without fitting, from each segment's mean interval and spectral peaks.", who, verb)
	case !t.succeeded:
		p.Say("%s could not be fitted to any segment.", who)
	default:
		p.Say("%s %s fitted to %s.", who, verb, t.aim)
		p.Say("The optimiser was %s, and it varied %s.", t.optimisers, strings.Join(varied, "; "))
	}
	if t.driven > 0 {
		p.Say("In %s the model was driven by the phase of the measured breath, and the likelihood was that of the part "+
			"of the intervals which its response to the breath left unexplained.", words.Count(t.driven, "segment"))
	}
}

// Optimisers names the algorithms that gave the fits.
func Optimisers(fits []results.Fit) string {
	var names []string
	for _, fit := range fits {
		names = withOptimiserOf(fit, names)
	}
	return words.Or(names)
}

// withOptimiserOf adds the optimiser of a fit that succeeded to a list of names.
func withOptimiserOf(fit results.Fit, names []string) []string {
	if fit.Status != results.OK {
		return names
	}
	// An earlier release recorded only what was asked for.
	return appendNew(names, cmp.Or(fit.Optimiser, "the program's method "+words.Quoted(fit.Method)))
}

// variedIn lists the parameters that a model's fits varied. Combinations of parameters are not among them.
func variedIn(s results.Study, spec models.Spec) string {
	declared := map[string]bool{}
	for _, p := range spec.Params {
		declared[p.Name] = true
	}
	var free []string
	fits := map[string]int{} // that varied each
	for i := range s.Parameters {
		row := &s.Parameters[i]
		if row.Model == spec.Name && !row.Held && declared[row.Parameter] {
			free = appendNew(free, row.Parameter)
			fits[row.Parameter]++
		}
	}
	differsByFit := slices.ContainsFunc(free, func(name string) bool { return fits[name] != fits[free[0]] })
	if differsByFit {
		return "those of " + words.And(free) + " that suited the segment"
	}
	return words.And(free)
}

// aim says what a model's fit is steered by, where that is known. The first release
// fitted in another way, and its fits can be told by their not having been judged.
func aim(spec models.Spec, judged bool) string {
	switch {
	case judged && spec.Thesis > 0:
		return "each segment's mean RR, SDNN, RMSSD and band powers, and under slow paced breathing also to " +
			"the mean course of its intervals over a breath"
	case judged && spec.Ours:
		return "each segment by a spectral likelihood and calibrated to its measures, with 90% intervals from a sampled posterior"
	}
	return "each segment"
}

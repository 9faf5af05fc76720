package study

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/words"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/reports/contrastpage"
	"github.com/hrvpipeline/hrv-pipeline/reports/page"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
)

// works are those that the methods may cite. One is listed if its first words occur in the paragraph.
var works = []struct{ cited, reference string }{
	{"deBoer", "deBoer RW, Karemaker JM, Strackee J (1987). Hemodynamic fluctuations and baroreflex sensitivity in humans: a beat-to-beat model. Am J Physiol 253:H680-H689."},
	{"Holm 1979", "Holm S (1979). A simple sequentially rejective multiple test procedure. Scand J Stat 6:65-70."},
	{"Lipponen", "Lipponen JA, Tarvainen MP (2019). A robust algorithm for heart rate variability time series artefact correction using novel beat classification. J Med Eng Technol 43:173-181."},
	{"Peng et al.", "Peng CK, Havlin S, Stanley HE, Goldberger AL (1995). Quantification of scaling exponents and crossover phenomena in nonstationary heartbeat time series. Chaos 5:82-87."},
	{"Richman", "Richman JS, Moorman JR (2000). Physiological time-series analysis using approximate entropy and sample entropy. Am J Physiol Heart Circ Physiol 278:H2039-H2049."},
	{"Scargle 1982", "Scargle JD (1982). Studies in astronomical time series analysis. II. Statistical aspects of spectral analysis of unevenly spaced data. Astrophys J 263:835-853."},
	{"Straub", "Straub J (2018). Expansion of models for heart rate variability beyond the autonomic nervous system. Diploma thesis, TU Wien."},
}

func (r *report) methods() {
	r.Add(page.Section("Methods"))
	if _, splits := r.used(); splits > 0 {
		parts := slices.Concat(r.recordingMethods(), r.measureMethods(), r.modelMethods(), r.testMethods())
		text := strings.Join(slices.DeleteFunc(parts, func(s string) bool { return s == "" }), " ")
		var references page.List
		for _, w := range works {
			if strings.Contains(text, w.cited) {
				references = append(references, w.reference)
			}
		}
		r.Add(page.Text(text), page.Fold{Summary: "References", Blocks: []page.Block{references}})
	}
	r.part("Settings and sources", r.settings)
}

// setting is empty if the study does not list the setting.
func (r *report) setting(name string) string {
	for _, s := range r.s.Settings {
		if s.Name == name {
			return s.Value
		}
	}
	return ""
}

func (r *report) recordingMethods() []string {
	subjects, splits := r.used()
	kind, length := "Beat-to-beat (RR) intervals", ", each a whole recording or window,"
	if r.s.Synthetic {
		kind = "Synthetic beat-to-beat (RR) intervals, from no real person,"
	}
	if r.s.SplitLength > 0 {
		length = fmt.Sprintf(" of %g s", r.s.SplitLength)
	}
	text := []string{fmt.Sprintf("%s were analysed with hrv-pipeline (build %s, seed %s), in %s%s from %s.",
		kind, r.s.Build, cmp.Or(r.setting("seed"), "not recorded"), words.Count(splits, "segment"), length, words.Count(subjects, "subject"))}
	excluded, breathing := tally{}, tally{}
	for _, split := range r.s.Splits {
		if split.Status != results.OK {
			excluded[strings.ReplaceAll(split.Status, "_", " ")]++
		} else if split.Breathing != "" {
			breathing[split.Breathing]++
		}
	}
	if asked, refused := r.inputs(); refused > 0 {
		text = append(text, share(refused, asked)+" recordings could not be read.")
	}
	if len(excluded) > 0 {
		text = append(text, fmt.Sprintf("Further segments were excluded: %s.", excluded))
	}
	if len(breathing) > 0 {
		text = append(text, fmt.Sprintf("Breathing was taken as paced, with these patterns in seconds (and numbers of segments): %s.", breathing))
	}
	found := fmt.Sprintf("Intervals outside %s-%s ms, and artefacts found by a method adapted from Lipponen and Tarvainen (2019), were ", r.setting("min-rr"), r.setting("max-rr"))
	return append(text, map[string]string{
		"flag": found + "left out without interpolation.", "correct": found + "corrected where possible and otherwise left out.", "none": "No artefacts were removed.",
	}[r.setting("clean")])
}

func (r *report) measureMethods() []string {
	o := r.s.Measure.WithDefaults()
	spectrum := "the Lomb-Scargle periodogram (Scargle 1982)"
	switch o.Spectrum {
	case hrv.WelchMethod:
		spectrum = fmt.Sprintf("Welch's method (segments of %g s)", o.WelchSegment)
	case hrv.BurgMethod:
		spectrum = fmt.Sprintf("Burg's method (order %d)", o.BurgOrder)
	}
	detrending := ""
	if o.DetrendLambda > 0 {
		detrending = fmt.Sprintf("The intervals were detrended by smoothness priors (lambda %g).", o.DetrendLambda)
	} else if o.DetrendHz > 0 {
		detrending = fmt.Sprintf("For spectra, the intervals were detrended by smoothness priors (cutoff %g Hz).", o.DetrendHz)
	}
	return []string{detrending, fmt.Sprintf("Power in the LF (%s Hz) and HF (%s Hz) bands came from %s. "+
		"Sample entropy (Richman and Moorman 2000) had a tolerance of %g SD, and DFA alpha1 (Peng et al. 1995) scales of %s beats.",
		o.LF, o.HF, spectrum, o.EntropyTolerance, o.DFAShort)}
}

func (r *report) modelMethods() (text []string) {
	for _, spec := range r.s.Models {
		var methods []string
		for _, fit := range r.s.Fits {
			if fit.Model == spec.Name && fit.Method != "" && !slices.Contains(methods, fit.Method) {
				methods = append(methods, fit.Method)
			}
		}
		var free []string
		fits := tally{}
		for i := range r.s.Parameters {
			if p := &r.s.Parameters[i]; p.Model == spec.Name && place(spec, p.Parameter) >= 0 {
				if fits[p.Parameter]++; fits[p.Parameter] == 1 {
					free = append(free, p.Parameter)
				}
			}
		}
		varied := words.And(free)
		if slices.ContainsFunc(free, func(name string) bool { return fits[name] != fits[free[0]] }) {
			varied = "those of " + varied + " that suited the segment"
		}
		source := strings.Replace(spec.Citation, "This project's", "the program's", 1)
		how := "was run without fitting, from each segment's mean interval and spectral peaks"
		if methods != nil {
			how = fmt.Sprintf("was fitted to %s (optimiser: %s), varying %s", r.aim(spec), words.And(methods), varied)
		}
		if free == nil && methods != nil {
			how = "could not be fitted to any segment"
		}
		text = append(text, fmt.Sprintf("%s [%s] %s.", cmp.Or(spec.Title, spec.Name), source, how))
	}
	if set := r.setting("set"); set != "" {
		text = append(text, "These values were set: "+set+".")
	}
	return append(text, r.fitNotes()...)
}

// aim says what a model's fit is steered by, where that is known.
func (r *report) aim(spec models.Spec) string {
	switch {
	case !slices.ContainsFunc(r.s.Fits, judged): // an earlier release fitted otherwise
	case spec.Thesis > 0:
		return "each segment's mean RR, SDNN, RMSSD and band powers, and under slow paced breathing its mean breath"
	case spec.Ours:
		return "each segment by a spectral likelihood and calibrated to its measures, with 90% intervals from a sampled posterior"
	}
	return "each segment"
}

func (r *report) testMethods() []string {
	text := []string{fmt.Sprintf("A model was said to reproduce the recordings if its median errors in mean RR, SDNN, RMSSD, SDSD, SD1 and SD2 (Straub 2018) were "+
		"within %g%% (%g%% for mean RR), tests by subject showed equivalence, and most runs neither failed nor missed the frequency of a paced breath.", r.s.MarginPct, r.s.MeanRRMarginPct)}
	if len(r.s.Fits) > 0 {
		text = append(text, "No fit aimed at sample entropy or DFA alpha1."+r.shaped())
	}
	if slices.ContainsFunc(r.v.Within(), func(v results.Validation) bool { return len(v.Forecasts) > 0 }) && len(r.s.Fits) > 0 {
		text = append(text, "Each subject's second segment was forecast from the fit to their first, and the errors were compared with those of "+
			"repeating the first by Wilcoxon's signed-rank test, corrected for multiple measures (Holm 1979).")
	}
	if len(r.v.Within()) > 1 {
		text = append(text, "Models were judged within each condition.")
	}
	return append(text, strings.Replace(contrastpage.Methods(r.v.Contrasts), "Holm's correction", "Holm's correction (Holm 1979)", 1))
}

// ownFrequency is the part of a note that differs from person to person, as in "at 0.2 Hz, twice the breathing rate".
var ownFrequency = regexp.MustCompile(`[\d.]+ Hz, `)

// fitNotes says, in a line for each model, what at least a tenth of its fits did that a user would not expect.
func (r *report) fitNotes() (lines []string) {
	const most = 3
	for _, spec := range r.s.Models {
		said, fits := tally{}, 0
		for _, fit := range r.s.Fits {
			if fit.Model != spec.Name {
				continue
			}
			fits++
			// A row joins its notes, which may have several sentences but begin with "The".
			for note := range strings.SplitSeq(strings.ReplaceAll(fit.Notes, ". The ", ".\nThe "), "\n") {
				said[ownFrequency.ReplaceAllString(strings.TrimSuffix(note, "."), "")]++
			}
		}
		delete(said, "")
		var notes []string
		for _, note := range said.commonest(most) {
			if 10*said[note] >= fits {
				notes = append(notes, fmt.Sprintf("%s (%s fits).", note, share(said[note], fits)))
			}
		}
		if notes != nil {
			lines = append(lines, r.name(spec.Name)+": "+strings.Join(notes, " "))
		}
	}
	return lines
}

func (r *report) settings() {
	facts := page.Facts{{"Build", r.s.Build}}
	for _, setting := range r.s.Settings {
		facts = append(facts, [2]string{setting.Name, setting.Value})
	}
	var citations page.List
	for _, spec := range r.s.Models {
		citations = append(citations, r.title(spec.Name)+": "+spec.Citation)
	}
	r.Add(facts, citations, page.Text("The folder tables/ beside this page holds the results at full precision. "+
		"The command \"pipeline models MODEL\" says which of a model's values are its paper's and which are assumed."))
}

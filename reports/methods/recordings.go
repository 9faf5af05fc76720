package methods

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strconv"

	"github.com/hrvpipeline/hrv-pipeline/data"
	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/words"
	"github.com/hrvpipeline/hrv-pipeline/models"
	"github.com/hrvpipeline/hrv-pipeline/reports/results"
	"github.com/hrvpipeline/hrv-pipeline/reports/stats"
	"github.com/hrvpipeline/hrv-pipeline/reports/table"
)

// Recordings says whose beats were analysed, how they were found, cut and cleaned, and what was left
// out. It reads the study's Info, Inputs and Splits. In the paragraph a split is called a segment.
func (p *Paragraph) Recordings(s results.Study) {
	segments := analysed(s)
	if len(segments) == 0 {
		return
	}
	subjects := map[string]bool{}
	recordings := map[[2]string]bool{}
	for _, segment := range segments {
		subjects[segment.Subject] = true
		recordings[[2]string{segment.Subject, segment.Condition}] = true
	}
	what := "Beat-to-beat intervals"
	if s.Synthetic {
		what = "Synthetic beat-to-beat intervals, from no real person,"
	}
	seed := ""
	if len(s.Models) > 0 {
		seed = fmt.Sprintf(", seed %d", s.Seed)
	}
	p.Say("%s were analysed with hrv-pipeline (build %s%s), in %s of %s.",
		what, s.Build, seed, words.Count(len(recordings), "recording"), words.Count(len(subjects), "subject"))
	inputs := slices.DeleteFunc(slices.Clone(s.Inputs), func(in results.Input) bool {
		return in.Status != results.OK || !recordings[[2]string{in.Subject, in.Condition}]
	})
	p.sources(inputs)
	p.edits(inputs)
	p.cutting(s.Info, segments)
	p.exclusions(s)
	p.cleaning(s.Info, segments)
	p.pacing(segments)
}

// analysed returns the splits that have measures. A study of models measures only those that it fits.
func analysed(s results.Study) []results.Split {
	if len(s.Models) == 0 {
		return s.Splits
	}
	return slices.DeleteFunc(slices.Clone(s.Splits), func(split results.Split) bool { return split.Status != results.OK })
}

// sources says where the beats, pressures and breaths came from.
func (p *Paragraph) sources(inputs []results.Input) {
	// The formats of sampled signals in the releases that did not record the channel.
	oldWaves := []data.Format{data.EDF, data.BIDS, data.OpenSignals, data.Samples, data.WFDBSignal}
	var listed, listedPulses, unrecorded, subtracted int
	var ecg, pulse, pressure, breathing channels
	for _, in := range inputs {
		switch detected := in.Detection.Beats != (data.Channel{}); {
		case detected && in.Pulse:
			pulse.add(in.Detection.Beats)
		case detected:
			ecg.add(in.Detection.Beats)
		case slices.Contains(oldWaves, data.Format(in.Format)):
			unrecorded++
		case in.Pulse:
			listedPulses++
		default:
			listed++
		}
		if in.Detection.SpikesSubtracted {
			subtracted++
		}
		pressure.add(in.Detection.Pressure)
		breathing.add(in.Detection.Breathing)
	}
	say := func(n int, clause string) {
		switch {
		case n == len(inputs) && n > 0:
			p.Say("%s.", words.Capital(clause))
		case n > 0:
			p.Say("In %s, %s.", words.Count(n, "recording"), clause)
		}
	}
	say(listed, "the beats were taken as the files list them")
	say(listedPulses, "the intervals are those between optical pulses, as the device lists them, and not between ECG beats")
	say(ecg.count, fmt.Sprintf("the program detected the R peaks in the ECG (%s), by choosing the likeliest sequence of peaks of energy with dynamic programming", ecg))
	say(pulse.count, fmt.Sprintf("the program detected the pulses in a pulse wave (%s) and timed each at its steepest rise, so the intervals are pulse intervals and not an ECG's", pulse))
	say(subtracted, "evenly spaced spikes, as from a scanner, were subtracted from the signal first")
	say(unrecorded, "the program detected the beats in a sampled signal, which the table inputs names")
	say(pressure.count, fmt.Sprintf("each beat's pressures were read from a pressure wave (%s)", pressure))
	say(breathing.count, fmt.Sprintf("the breaths were detected in a breathing signal (%s)", breathing))
}

// channels sums up those of one use.
type channels struct {
	count  int
	labels []string
	rates  []float64
}

func (c *channels) add(channel data.Channel) {
	if channel == (data.Channel{}) {
		return
	}
	c.count++
	c.rates = append(c.rates, channel.RateHz)
	if label := words.Quoted(channel.Label); channel.Label != "" && !slices.Contains(c.labels, label) {
		c.labels = append(c.labels, label)
	}
}

// String reads like `channel "II" or "V5", sampled at 250 to 360 Hz`.
func (c channels) String() string {
	const mostLabels = 4
	rate := "sampled at " + span(c.rates, 4) + " Hz"
	switch n := len(c.labels); {
	case n == 0:
		return rate
	case n > mostLabels:
		return fmt.Sprintf("channels with %d different labels, %s", n, rate)
	}
	return "channel " + words.Or(c.labels) + ", " + rate
}

// span reads "3" or "3 to 5", to so many digits.
func span(x []float64, digits int) string {
	if len(x) == 0 {
		return ""
	}
	round := func(v float64) string {
		rounded, _ := strconv.ParseFloat(strconv.FormatFloat(v, 'g', digits, 64), 64)
		return strconv.FormatFloat(rounded, 'f', -1, 64)
	}
	least := round(slices.Min(x))
	most := round(slices.Max(x))
	if least == most {
		return least
	}
	return least + " to " + most
}

func (p *Paragraph) cutting(info results.Info, segments []results.Split) {
	var lengths, starts []float64
	for _, segment := range segments {
		lengths = append(lengths, float64(int(segment.Length+0.5)))
		if segment.Split == 1 {
			starts = append(starts, segment.Start)
		}
	}
	from := ""
	switch {
	case len(starts) == 0:
	case info.Origin == data.FileOrigin:
		from = ", starting at " + span(starts, 6) + " s on the file's own clock"
	case slices.Max(starts) > 0:
		from = ", starting " + span(starts, 6) + " s after the first beat"
	}
	count := words.Count(len(segments), "segment")
	switch {
	case info.SplitLength > 0 && info.Step > 0 && info.Step != info.SplitLength:
		p.Say("The analysis used %s of %g s, one every %g s%s.", count, info.SplitLength, info.Step, from)
	case info.SplitLength > 0:
		p.Say("The analysis used %s of %g s%s.", count, info.SplitLength, from)
	case slices.Min(lengths) == slices.Max(lengths):
		p.Say("Each recording gave one segment of %.0f s%s.", lengths[0], from)
	default:
		p.Say("Each recording gave one segment, of %s s (median %.0f s)%s.", span(lengths, 7), stats.Median(lengths), from)
	}
}

// whyExcluded completes "3 segments ..." for each status.
var whyExcluded = map[string]string{
	results.TooShort:    "for being too short",
	results.TooLong:     "for being too long",
	results.NotSinus:    "for an irregular rhythm or frequent premature beats",
	results.LowCoverage: "because valid intervals covered under 80% of the time",
	results.NoSpectrum:  "for lack of a spectral peak",
	results.Duplicate:   "for repeating the intervals of another",
}

func (p *Paragraph) exclusions(s results.Study) {
	refused := 0
	for _, in := range s.Inputs {
		if in.Refused() {
			refused++
		}
	}
	if refused > 0 {
		p.Say("%s could not be used.", words.Count(refused, "further recording"))
	}
	excluded := map[string]int{}
	total := 0
	notSinus := 0
	for _, split := range s.Splits {
		switch {
		case split.Status != results.OK:
			excluded[split.Status]++
			total++
		case split.Rhythm != "" && split.Rhythm != hrv.SinusRhythm:
			notSinus++
		}
	}
	var reasons []string
	for _, status := range slices.Sorted(maps.Keys(excluded)) {
		reasons = append(reasons, fmt.Sprintf("%d %s", excluded[status], cmp.Or(whyExcluded[status], "as "+status)))
	}
	switch {
	case total > 0 && len(s.Models) > 0:
		p.Say("%s %s excluded: %s.", words.Count(total, "further segment"), words.Verb(total, "was", "were"), words.And(reasons))
	case total > 0:
		p.Say("Of the segments, %d %s measured but entered no summary over people and no test: %s.", total, words.Verb(total, "was", "were"), words.And(reasons))
	}
	if notSinus > 0 {
		p.Say("%s with an irregular rhythm or frequent premature beats %s kept.", words.Count(notSinus, "segment"), words.Verb(notSinus, "was", "were"))
	}
}

func (p *Paragraph) cleaning(info results.Info, segments []results.Split) {
	var intervals, absent, labelled, byEdit, found, corrected int
	for _, segment := range segments {
		c := segment.Cleaning
		// A correction can add or remove an interval, but seldom enough not to show in a share.
		intervals += segment.Intervals
		absent += c.Missing
		labelled += c.Labelled
		corrected += c.Corrected
		byEdit += c.EditFlagged + c.EditExcluded
		found += c.OutOfRange + c.Ectopic + c.MissedBeat + c.ExtraBeat + c.LongOrShort
	}
	overlap := info.Step > 0 && info.Step < info.SplitLength
	amount := func(n int) string {
		share := table.Round(100*float64(n)/float64(intervals), 2) + "%"
		switch {
		case n == 0:
			return "none"
		case overlap: // which would count an interval twice
			return share + " of the intervals"
		}
		return fmt.Sprintf("%s, %s", words.Count(n, "interval"), share)
	}
	if absent > 0 {
		p.Say("Gaps in the recordings were kept as missing intervals (%s).", amount(absent))
	}
	other := ""
	if byEdit > 0 {
		other = " other"
		p.Say("Intervals beside a beat that an edit flags, or in a stretch that one excludes, were left out (%s).", amount(byEdit))
	}
	clean := info.Clean.WithDefaults()
	if clean.Mode == hrv.CleanNone {
		p.Say("No%s interval was removed as an artefact, and any labels of abnormal beats in the files were ignored.", other)
		return
	}
	if labelled > 0 {
		p.Say("Intervals that the files label as abnormal or doubtful were flagged (%s).", amount(labelled))
	}
	p.Say("Intervals outside %g-%g ms, and artefacts found by an adaptation of a published method (%s), were flagged (%s).",
		clean.MinRR, clean.MaxRR, p.Cite(lipponen), amount(found))
	switch {
	case labelled+found == 0:
	case clean.Mode == hrv.CleanCorrect:
		p.Say("Short runs of flagged intervals were replaced by evenly spaced beats where that gave plausible ones (%s), and the rest were left out.", amount(corrected))
	default:
		p.Say("Flagged intervals were left out, and their neighbours were not treated as successive.")
	}
}

func (p *Paragraph) pacing(segments []results.Split) {
	var declared, found []float64
	var patterns []string
	for _, segment := range segments {
		pattern, _ := models.ParseBreathing(segment.Breathing)
		switch {
		case pattern.Hz() == 0:
		case segment.PaceFound:
			found = append(found, 60*pattern.Hz())
		default:
			declared = append(declared, 60*pattern.Hz())
			if !slices.Contains(patterns, segment.Breathing) {
				patterns = append(patterns, segment.Breathing)
			}
		}
	}
	if declared != nil {
		const mostPatterns = 6
		seconds := ""
		if len(patterns) <= mostPatterns {
			seconds = fmt.Sprintf(" (pattern %s, in seconds)", words.Or(patterns))
		}
		p.Say("In %s, breathing was declared as paced at %s a minute%s.", words.Count(len(declared), "segment"), span(declared, 3), seconds)
	}
	if found != nil {
		p.Say("In %s, a slow regular wave in the intervals themselves, at %s a minute, was taken for paced breathing.", words.Count(len(found), "segment"), span(found, 3))
	}
}

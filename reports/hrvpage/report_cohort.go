package hrvpage

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/internal/words"
	"github.com/hrvpipeline/hrv-pipeline/reports/contrastpage"
	"github.com/hrvpipeline/hrv-pipeline/reports/page"
)

// contrastsSection is empty unless the cohort has conditions or groups to compare.
func (r Report) contrastsSection() []page.Block {
	contrasts := contrastpage.Blocks(r.Contrasts)
	if contrasts == nil {
		return nil
	}
	heading := page.Section("How the groups differ")
	if len(r.Study.Conditions) > 1 {
		heading = "What changed"
	}
	return append([]page.Block{heading}, contrasts...)
}

// glanceSection sums up the measures in each condition and group.
func (r Report) glanceSection() []page.Block {
	caption := "Each cell gives the median and the quartiles over the recordings in sinus rhythm."
	if len(r.Study.Conditions) > 1 {
		caption += " A recording counts whether or not the person has the other conditions."
	}
	if r.inWindows() {
		caption += " A recording's value is the mean over its windows."
	}
	samples := r.samples()
	blocks := []page.Block{page.Section("At a glance"), Measures(caption, r.mainMeasures(), samples...)}
	if len(r.Warnings) > 0 {
		blocks = append(blocks, page.Callout{Tone: page.Warning, Items: r.Warnings})
	}
	return append(blocks, folded("All measures", Measures(caption, r.Study.Measure.Only, samples...)))
}

// samples returns the people's measures, with a sample for each condition and group that has any.
func (r Report) samples() []Sample {
	conditions := r.Study.Conditions
	if len(conditions) == 0 {
		conditions = []string{""}
	}
	groups := r.groupsShownApart(len(conditions))
	people := r.Study.Recordings(nil)

	var samples []Sample
	for _, condition := range conditions {
		for _, group := range groups {
			var measures []hrv.Measures
			for _, person := range people {
				inCondition := condition == "" || condition == person.Condition
				inGroup := group == "" || group == groupLabel(person.Group)
				if inCondition && inGroup && person.Measures != nil {
					measures = append(measures, hrv.Mean(person.Measures))
				}
			}
			if measures != nil {
				name := cmp.Or(strings.Trim(group+", "+condition, ", "), "everybody")
				samples = append(samples, Sample{Heading: fmt.Sprintf("%s (n = %d)", name, len(measures)), Measures: measures})
			}
		}
	}
	return samples
}

// groupsShownApart returns the groups' labels in order. If there is only one group,
// or too many for the page's width, it returns one empty label, which stands for everybody.
func (r Report) groupsShownApart(conditions int) []string {
	const mostColumns = 12
	var groups []string
	for _, recording := range r.Recordings {
		groups = append(groups, groupLabel(recording.Group))
	}
	slices.Sort(groups)
	groups = slices.Compact(groups)
	if len(groups) < 2 || len(groups)*conditions > mostColumns {
		return []string{""}
	}
	return groups
}

func groupLabel(group string) string { return cmp.Or(group, "no group") }

// recordingsSection sets the recordings side by side, and has a fold for each one that is drawn.
func (r Report) recordingsSection() []page.Block {
	blocks := []page.Block{page.Section("Recordings")}
	if !r.inWindows() {
		blocks = append(blocks, folded("Side by side", page.Table{
			Caption: "These are the main measures. The folder tables holds all of them.",
			Data:    r.Table(r.mainMeasures()),
		}))
	}
	drawn := 0
	for _, recording := range r.Recordings {
		if recording.Figures == nil {
			continue
		}
		summary := recording.Name
		if n := len(recording.Warnings); n > 0 {
			summary += " (" + words.Count(n, "warning") + ")"
		}
		blocks = append(blocks, page.Fold{Summary: summary, Blocks: r.recordingBlocks(recording), SVGOnly: true})
		drawn++
	}
	if drawn < len(r.Recordings) {
		blocks = append(blocks, page.Callout{Text: fmt.Sprintf(
			"Only %d of the %d recordings are drawn. The folder tables holds the measures of all.", drawn, len(r.Recordings))})
	}
	return blocks
}

package contrast

import (
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/hrv"
	"github.com/hrvpipeline/hrv-pipeline/reports/stats"
)

// Design says how to compare. The zero value is usable.
type Design struct {
	// Conditions gives their order. Any others follow as they are met.
	Conditions []string
	// Reference is the condition that the others are set against; by default the first.
	Reference string
	// ReferenceGroup is the group that the others are set against. Without one, every pair is compared.
	ReferenceGroup string
	// Primary names the outcomes that were chosen in advance: measures, and parameters as name or model:name.
	Primary []string
	// Adjust names the covariates, or else measures, that the groups' differences are adjusted for.
	Adjust []string
	// Extra declares measures that package hrv does not know. They count as main ones.
	Extra  []hrv.Column
	LF, HF hrv.Band // zero means the adult band
	// Withheld, if set, says why a parameter's values in some conditions can be no finding, or returns "".
	Withheld func(model, parameter string, conditions []string) string
	// EveryFit says that the parameters come from all fits, and from no prior. A value that its
	// fit leaves undetermined is then noisy but still the person's, and withholds nothing.
	EveryFit bool
	// Explanations replace the sentence that says what a cause does to measures of variability.
	Explanations map[Causes]string
}

// Recording is one person in one condition.
type Recording struct {
	Subject, Group, Condition string
	// Measures are those of its splits or windows, which are averaged. A recording that could
	// not be used, as for an irregular rhythm, has none, and then enters no comparison at all.
	Measures   []hrv.Measures
	Parameters []Parameter
	Covariates []Covariate
	// BreathHz is the rate declared, measured or seen in the beats.
	// Zero means free breathing, which is taken to be in the HF band.
	BreathHz float64
	// Seconds is the time that a split's valid intervals cover, MeanRR (ms) their mean, and LostShare the
	// share of its intervals that is not valid. If Seconds is zero, all three are taken from Measures.
	Seconds, MeanRR, LostShare float64
}

// Parameter is one person's value of a model's parameter.
type Parameter struct {
	Model, Name, Unit string
	Value             float64
	// Fits counts the fits that were averaged, and Identifiable those of them that
	// determine the value. A value that rests on no fit counts as determined.
	Fits, Identifiable int
}

// Covariate is a person's cell in a column of the cohort table: a Level, or else a Number. An empty cell has none.
type Covariate struct {
	Name, Level string
	Number      float64
}

// Result holds every contrast of a cohort.
type Result struct {
	Conditions []string // the reference first; one empty name if there are none
	Groups     []string // those large enough to test: any reference, then the others sorted
	People     []Person
	Quantities []*Quantity
	Rows       []Row
	// Adjusted has the groups' differences by regression.
	Adjusted []Adjusted
	// Covariates are those of Design.Adjust, as they entered the regressions.
	Covariates []Term
	// Families are those within which the rows that can be findings were corrected.
	Families []Family
	// Lacking lists, for each condition, who has no usable recording in it.
	Lacking []Names
	// Warnings bear on how the rows are read.
	Warnings []string
	// EveryFit is that of the Design.
	EveryFit bool
}

// Person is one subject.
type Person struct{ Subject, Group string }

// Quantity is a recorded measure or a model's parameter.
type Quantity struct {
	Model             string // empty for a measure
	Name, Label, Unit string
	Meaning           string // of a parameter, if the caller adds it
	// Main marks the measures that are read first, and corrected apart from the others.
	Main bool
	// Primary marks an outcome that was chosen in advance. These are corrected apart from all else.
	Primary bool
	// Values holds those of each condition, in the order of the people.
	Values [][]Value

	traits hrv.Traits
}

// Phrase names the quantity within a sentence.
func (q *Quantity) Phrase() string {
	label := q.Label
	// "Mean RR" loses its capital, but "SDNN" and "Porta's index" keep theirs.
	isWord := len(label) > 1 && label[1] >= 'a' && label[1] <= 'z'
	commonNoun := isWord && !strings.Contains(label, "'s")
	switch {
	case q.Model != "":
		return label + " (" + q.Model + ")"
	case commonNoun:
		return strings.ToLower(label[:1]) + label[1:]
	}
	return label
}

// Value is that of one of [Result.People].
type Value struct {
	Person int
	X      float64
}

// Comparison is a kind of contrast.
type Comparison string

// The comparisons.
const (
	Conditions  Comparison = "condition"   // A and B are conditions
	Groups      Comparison = "group"       // A and B are groups, within Condition
	Interaction Comparison = "interaction" // A and B are groups, and the values are changes from the reference to Condition
)

// The tests, as Row.Test names them.
const (
	SignedRank    = "signed-rank"
	RankSum       = "rank-sum"
	Friedman      = "friedman"
	KruskalWallis = "kruskal-wallis"
)

// Row is one contrast. Without A and B it is the overall test of more than two, which has only a P.
type Row struct {
	Comparison Comparison
	*Quantity
	Condition, A, B string
	Test            string
	// N counts people, and NA and NB those behind each median.
	N, NA, NB        int
	MedianA, MedianB float64
	// QuartilesA and QuartilesB hold the lower and the upper quartile.
	QuartilesA, QuartilesB [2]float64
	// Shift is B less A.
	stats.Shift
	// PHolm is P after Holm's correction within the row's family.
	PHolm float64
	// LeastPHolm is what PHolm would be if every row of its family were as clear as its number of people allows.
	LeastPHolm float64
	// Barred says that an overall test of the very same people did not reject.
	Barred bool
	// Finding says that PHolm is at most 5%, and that the row is neither Barred nor Withheld.
	Finding bool
	// Withheld says why the row can be no finding.
	Withheld string
	// Causes could explain the difference, and Caution has them in words.
	Causes  Causes
	Caution string
	// LeftOut are the people whom it concerns, but who lack a value.
	// Unrecorded counts those of them who lack a usable recording.
	LeftOut    Names
	Unrecorded int
}

// Overall reports whether the row tests more than two conditions or groups at once.
func (r Row) Overall() bool { return r.A == "" && r.B == "" }

// TooSmall reports whether the row could not have been a finding, whatever its people's values.
func (r Row) TooSmall() bool { return r.LeastPHolm > stats.Alpha }

// Unchanged counts the people who have the same value in both of two conditions.
// The test and the estimate leave them out.
func (r Row) Unchanged() int { return r.N - r.Higher - r.Lower }

// Compare makes every contrast. It takes time near linear in the recordings.
func Compare(d Design, recordings []Recording) Result {
	c := newCohort(d, recordings)
	c.test()
	c.caution()
	c.adjust()
	c.correct()
	c.warnOfDesign()
	return c.Result
}

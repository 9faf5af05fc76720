package data

import (
	"fmt"
	"slices"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/data/internal/grid"
	"github.com/hrvpipeline/hrv-pipeline/internal/option"
)

// A table may say which beats are not to be measured, in labels such as N and V,
// in flags, or in a grade of quality. Such a column is known by its heading or by
// its values, and is turned into a test that each of its cells passes or fails.

// labelColumn says which rows are to be left out.
type labelColumn struct {
	*column
	rejects func(cell string) bool
	// ofBeat says that a label belongs to a beat, and so holds for both of its
	// intervals. Otherwise it holds for its row's interval alone.
	ofBeat bool
	// ofRhythm says that a label holds until the next.
	ofRhythm bool
	note     string
}

// meaning is what a word in a column of labels says.
type meaning int

const (
	unknownWord meaning = iota
	yes
	no
	normalBeat
	abnormalBeat
	goodSignal
	badSignal
	notABeat // a WFDB annotation between beats
)

var meanings = byWord(map[meaning]string{
	yes:        "true yes y wahr ja",
	no:         "false no falsch nein",
	normalBeat: "n normal sinus nsr sr nn",
	abnormalBeat: "v a s f j e l r q b x u / ? pvc pac apc apb vpc vpb ves sves veb sveb sve ve ectopic ventricular " +
		"supraventricular atrial premature abnormal paced fusion unknown af afib afl missed extra long short",
	goodSignal: "ok valid good clean high excellent acceptable accepted reliable",
	badSignal: "artifact artefact artefakt noise noisy bad invalid poor low unacceptable rejected unreliable " +
		"outlier interpolated corrected",
	notABeat: `+ ~ | " ! [ ]`,
})

func meaningOf(cell string) meaning {
	switch grid.Number(cell) {
	case 0:
		return no
	case 1:
		return yes
	}
	return meanings[strings.ToLower(cell)]
}

func isTrue(cell string) bool { return meaningOf(cell) == yes }

// means returns a test for the cells that have one of some meanings.
func means(wanted ...meaning) func(cell string) bool {
	return func(cell string) bool { return slices.Contains(wanted, meaningOf(cell)) }
}

// hasLabel reports whether a cell says anything of its beat.
func hasLabel(cell string) bool { return !isBlankKey(cell) && !strings.EqualFold(cell, "none") }

// allBut returns a test that rejects every label but the normal ones.
func allBut(isNormal func(cell string) bool) func(cell string) bool {
	return func(cell string) bool { return hasLabel(cell) && !isNormal(cell) }
}

// sinusRhythms are the WFDB rhythms within which the beats' own labels decide what
// is left out. They include bigeminy (B, AB) and trigeminy (T).
var sinusRhythms = strings.Fields("(N (NSR (SR (SBR (SB (ST (STACH (SAR (SA (B (T (AB (BI")

func isSinus(rhythm string) bool {
	return slices.Contains(sinusRhythms, strings.ToUpper(strings.TrimSpace(rhythm)))
}

// isRhythmLabel recognises WFDB's notation, such as "(AFIB", whose bracket is never closed.
func isRhythmLabel(cell string) bool {
	return len(cell) > 1 && strings.HasPrefix(cell, "(") && !strings.HasSuffix(cell, ")")
}

// chooseLabels takes the columns of labels and quality from those that have no use yet.
func (l *layout) chooseLabels(stats tableStats, o Options) error {
	l.ignoresLabels = o.LabelColumn == noColumn
	if l.ignoresLabels {
		return nil
	}
	name, normalValues, statesNormal := strings.Cut(o.LabelColumn, "=")
	asked, err := l.askedLabelColumn(name)
	if err != nil {
		return err
	}
	for _, c := range l.unused {
		isKey := slices.ContainsFunc(o.SeriesColumns, func(name string) bool { return l.lookUp(name) == c })
		if isKey {
			continue
		}
		var labels *labelColumn
		if c == asked && statesNormal {
			labels = labelsWithNormal(c, strings.Split(normalValues, ","))
		} else {
			labels, err = inferLabels(c, stats[c])
		}
		switch {
		case err != nil:
			return err
		case labels != nil:
			l.labels = append(l.labels, *labels)
			l.unused = l.unused.without(c)
		case c == asked:
			return errWhichNormal(c)
		}
	}
	return nil
}

// askedLabelColumn returns the column that Options.LabelColumn names, if any, with a role that fits.
func (l *layout) askedLabelColumn(name string) (*column, error) {
	if name == "" {
		return nil, nil
	}
	c, err := l.findUnused(option.LabelColumn, name)
	if err == nil && !c.role.gradesBeats() {
		c.role = roleLabel
	}
	return c, err
}

// findUnused is find for a column that must have no use yet.
func (l *layout) findUnused(by option.Name, name string) (*column, error) {
	c, err := l.find(by, name)
	if err == nil && !slices.Contains(l.unused, c) {
		return nil, fmt.Errorf("%s: %s has another use", by, c.label)
	}
	return c, err
}

func errWhichNormal(c *column) error {
	return fmt.Errorf("%s seems to grade the beats, but which value is normal is not clear; "+
		"give %s with that value, or %s",
		c.label, option.LabelColumn.With(c.number()+"=NORMAL"), option.LabelColumn.With(noColumn))
}

func newLabels(c *column, ofBeat bool, rejects func(cell string) bool) *labelColumn {
	what := "marks of doubt"
	if ofBeat {
		what = "beat labels"
	}
	note := fmt.Sprintf("%s from %s %s", what, c.label, overridable(option.LabelColumn))
	return &labelColumn{column: c, rejects: rejects, ofBeat: ofBeat, note: note}
}

// labelsWithNormal reads a column whose normal values are known.
func labelsWithNormal(c *column, normal []string) *labelColumn {
	isNormal := func(cell string) bool {
		return slices.ContainsFunc(normal, func(value string) bool {
			return strings.EqualFold(cell, strings.TrimSpace(value)) || grid.Number(cell) == grid.Number(value)
		})
	}
	return newLabels(c, c.role == roleLabel || c.namesEctopy(), allBut(isNormal))
}

// namesEctopy reports whether a flag's heading is about beats, and not about the signal.
func (c *column) namesEctopy() bool {
	return hasWord(c.name, "ectopic", "ectopy", "premature", "pvc", "abnormal", "normal")
}

func (s *columnStats) allMean(wanted ...meaning) bool  { return s.allPass(means(wanted...)) }
func (s *columnStats) someMean(wanted ...meaning) bool { return s.count(means(wanted...)) > 0 }

// inferLabels reads a column as labels if its heading or its values say that it
// holds them. Otherwise it returns nil.
func inferLabels(c *column, s *columnStats) (*labelColumn, error) {
	headed := c.role.gradesBeats()
	if !headed && !c.role.isOneOf(roleUnknown, roleSignal, roleOther) {
		return nil, nil
	}
	isEmpty := s.filled == 0
	// Beside a Y, an N means "no" and not "normal".
	isYesOrNo := s.allMean(yes, no) || (s.someMean(yes) && s.allMean(yes, no, normalBeat))
	isSparseList := s.isSparse() && !s.fillsOnlyFirstRows()
	switch {
	case s.allPass(isRhythmLabel):
		labels := newLabels(c, true, allBut(isSinus))
		labels.ofRhythm = true
		return labels, nil
	case c.role == roleValidFlag && (isYesOrNo || isEmpty):
		return newLabels(c, c.namesEctopy(), allBut(isTrue)), nil
	case c.role == roleArtefactFlag && (isYesOrNo || isEmpty || s.hasWords):
		areLetters := s.allPass(func(cell string) bool { return len(cell) == 1 })
		areBeatSymbols := !isYesOrNo && areLetters && s.someMean(normalBeat)
		return newLabels(c, areBeatSymbols || c.namesEctopy(), allBut(means(no, normalBeat, goodSignal))), nil
	case !isYesOrNo && s.someMean(normalBeat, goodSignal):
		return labelsInWords(c, s), nil
	case s.allMean(abnormalBeat, badSignal, notABeat) && (headed || isSparseList):
		// Only what is wrong has a label.
		return newLabels(c, s.someMean(abnormalBeat), hasLabel), nil
	case (c.role == roleQualityScore || hasWord(c.name, "status")) && s.someMean(badSignal):
		return newLabels(c, false, means(badSignal)), nil
	case headed && !s.hasWords && !isEmpty:
		return labelsInNumbers(c, s)
	case c.role == roleQualityScore && isYesOrNo:
		return newLabels(c, false, allBut(isTrue)), nil
	}
	return nil, nil
}

// labelsInWords reads a column in which some cells say "normal" or "good". It is nil if they are no labels.
func labelsInWords(c *column, s *columnStats) *labelColumn {
	// Data sets label their conditions too: first "normal", then "stress".
	areConditions := c.role == roleLabel && s.changesInBlocks(longBlock) && s.someMean(unknownWord)
	knownByHeading := c.role.gradesBeats() && !areConditions

	allAreKnown := s.allMean(normalBeat, abnormalBeat, goodSignal, badSignal, notABeat)
	oftenNormal := 3*s.count(means(normalBeat)) >= s.filled
	gradesSignal := !s.someMean(abnormalBeat) && s.count(mayBeDose) == 0
	knownByValues := allAreKnown && (oftenNormal || gradesSignal)
	if !knownByHeading && !knownByValues {
		return nil
	}
	onlySignalIsBad := s.someMean(badSignal) && !s.someMean(abnormalBeat)
	ofBeat := c.role != roleQualityScore && s.someMean(normalBeat) && !onlySignalIsBad
	return newLabels(c, ofBeat, allBut(means(normalBeat, goodSignal)))
}

// mayBeDose recognises the grades of quality that could as well name a dose.
func mayBeDose(cell string) bool {
	return strings.EqualFold(cell, "high") || strings.EqualFold(cell, "low")
}

// labelsInNumbers reads numbers under a heading of labels or quality. Most beats are
// normal, so a reading that rejects most of them has the scale the wrong way round.
func labelsInNumbers(c *column, s *columnStats) (*labelColumn, error) {
	isMeasurement := s.hasFractions || !s.hasFewLevels() // such as the level of noise
	var labels *labelColumn
	switch c.role {
	case roleArtefactFlag:
		if isMeasurement {
			return nil, nil
		}
		labels = newLabels(c, c.namesEctopy(), allBut(means(no)))
	case roleLabel:
		areConditions := s.changesInBlocks(longBlock)
		if isMeasurement || areConditions {
			return nil, nil
		}
		labels = labelsWithNormal(c, []string{s.commonest()})
		labels.note = fmt.Sprintf("beat labels from %s, with the commonest, %s, as normal %s",
			c.label, s.commonest(), overridable(option.LabelColumn))
	default:
		labels = newLabels(c, false, func(cell string) bool { return grid.Number(cell) < s.highest/2 })
		labels.note = fmt.Sprintf("quality from %s, doubting what is under half of its best, %g %s",
			c.label, s.highest, overridable(option.LabelColumn))
	}
	if 2*s.count(labels.rejects) > s.rows {
		return nil, errWhichNormal(c)
	}
	return labels, nil
}

package data

import (
	"fmt"
	"slices"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/data/internal/grid"
)

// markColumn says which rows are not to be measured.
type markColumn struct {
	*column
	doubts func(cell string) bool
	// ofBeat is set if a mark is a beat's, and so holds for both of its intervals.
	ofBeat bool
	// lasts is set if a mark holds until the next, as a rhythm's does.
	lasts bool
	note  string
}

// meaning is what a word in a column of marks says.
type meaning int

const (
	unknownWord meaning = iota
	yes
	no
	normalBeat
	abnormalBeat
	goodSignal
	badSignal
	notABeat // a WFDB mark between beats
)

var meanings = func() map[string]meaning {
	table := map[string]meaning{}
	for m, list := range map[meaning]string{
		yes:          "true yes y wahr ja",
		no:           "false no falsch nein",
		normalBeat:   "n normal sinus nsr sr nn",
		abnormalBeat: "v a s f j e l r q b x u / ? pvc pac apc apb vpc vpb ves sves veb sveb sve ve ectopic ventricular supraventricular atrial premature abnormal paced fusion unknown af afib afl missed extra long short",
		goodSignal:   "ok valid good clean high excellent acceptable accepted reliable",
		badSignal:    "artifact artefact artefakt noise noisy bad invalid poor low unacceptable rejected unreliable outlier interpolated corrected",
		notABeat:     `+ ~ | " ! [ ]`,
	} {
		for word := range strings.FieldsSeq(list) {
			table[word] = m
		}
	}
	return table
}()

func meaningOf(cell string) meaning {
	if x := grid.Number(cell); x == 0 {
		return no
	} else if x == 1 {
		return yes
	}
	return meanings[strings.ToLower(cell)]
}

func means(wanted ...meaning) func(string) bool {
	return func(cell string) bool { return slices.Contains(wanted, meaningOf(cell)) }
}

// unless doubts every cell that has a value, but for the normal ones.
func unless(normal func(string) bool) func(string) bool {
	return func(cell string) bool {
		return !isBlankKey(cell) && !strings.EqualFold(cell, "none") && !normal(cell)
	}
}

func isTrue(cell string) bool { return meaningOf(cell) == yes }

// isSinus reports whether a WFDB rhythm, such as "(N", leaves the judging to the
// beats' own labels. Bigeminy and trigeminy do.
func isSinus(rhythm string) bool {
	return slices.Contains([]string{"(N", "(NSR", "(SR", "(SBR", "(SB", "(ST", "(STACH", "(SAR", "(SA", "(B", "(T", "(AB", "(BI"}, strings.ToUpper(strings.TrimSpace(rhythm)))
}

// chooseMarks takes the columns of labels and quality from those that have no use yet.
func (l *layout) chooseMarks(tallies map[*column]*tally, o Options) error {
	l.unmarked = o.LabelColumn == noColumn
	if l.unmarked {
		return nil
	}
	var named *column
	name, normal, stated := strings.Cut(o.LabelColumn, "=")
	if name != "" {
		var err error
		if named, err = l.find("--label-column", name); err != nil {
			return err
		} else if tallies[named] == nil {
			return fmt.Errorf("--label-column: %s has another use", named.label)
		}
		if !named.role.marks() {
			named.role = roleLabel
		}
	}
	for _, c := range l.rest {
		if slices.ContainsFunc(o.SeriesColumns, func(name string) bool {
			key, _ := l.find("", name)
			return key == c
		}) {
			continue
		}
		m, err := marksIn(c, tallies[c])
		if c == named && stated {
			m = statedMarks(c, strings.Split(normal, ","))
			err = nil
		} else if c == named && m.doubts == nil {
			err = errWhichNormal(c)
		}
		if err != nil {
			return err
		}
		if m.doubts != nil {
			l.marks, l.rest = append(l.marks, m), l.rest.without(c)
		}
	}
	return nil
}

func errWhichNormal(c *column) error {
	return fmt.Errorf("%s seems to grade the beats, but which value is normal is not clear; give --label-column %d=NORMAL with that value, or --label-column none", c.label, c.at+1)
}

func statedMarks(c *column, normal []string) markColumn {
	return newMarks(c, c.role == roleLabel || namesAbnormalBeats(c), unless(func(cell string) bool {
		return slices.ContainsFunc(normal, func(value string) bool {
			return strings.EqualFold(cell, strings.TrimSpace(value)) || grid.Number(cell) == grid.Number(value)
		})
	}))
}

func newMarks(c *column, ofBeat bool, doubts func(string) bool) markColumn {
	what := "marks of doubt"
	if ofBeat {
		what = "beat labels"
	}
	return markColumn{column: c, doubts: doubts, ofBeat: ofBeat, note: what + " from " + c.label + " (--label-column overrides)"}
}

func namesAbnormalBeats(c *column) bool {
	return hasWord(c.name, "ectopic", "ectopy", "premature", "pvc", "abnormal", "normal")
}

// marksIn reads a column as marks if its heading or its values say that it holds
// them. Otherwise the result has no doubts.
func marksIn(c *column, t *tally) (markColumn, error) {
	all := func(wanted ...meaning) bool { return t.filled > 0 && t.count(means(wanted...)) == t.filled }
	some := func(wanted ...meaning) bool { return t.count(means(wanted...)) > 0 }
	headed := c.role.marks()
	// Beside a Y, an N is no label.
	binary := all(yes, no) || some(yes) && all(yes, no, normalBeat)
	switch {
	case !headed && c.role != roleUnknown && c.role != roleSignal && c.role != roleOther:
	case t.filled > 0 && t.count(func(cell string) bool { return len(cell) > 1 && cell[0] == '(' && cell[len(cell)-1] != ')' }) == t.filled:
		m := newMarks(c, true, unless(isSinus))
		m.lasts = true
		return m, nil
	case c.role == roleTrust && (binary || t.filled == 0):
		return newMarks(c, namesAbnormalBeats(c), unless(isTrue)), nil
	case c.role == roleDoubt && (t.words || t.filled == 0 || binary):
		symbols := !binary && t.count(func(cell string) bool { return len(cell) == 1 }) == t.filled && some(normalBeat)
		return newMarks(c, symbols || namesAbnormalBeats(c), unless(means(no, normalBeat, goodSignal))), nil
	case !binary && some(normalBeat, goodSignal):
		// Data sets label their conditions too: "normal", then "stress".
		conditions := c.role == roleLabel && t.inBlocks(longBlock) && some(unknownWord)
		// By its values alone, a column must often say "normal", or grade a signal in plain words.
		evident := all(normalBeat, abnormalBeat, goodSignal, badSignal, notABeat) && (3*t.count(means(normalBeat)) >= t.filled || !some(abnormalBeat) && t.count(isLevelWord) == 0)
		if headed && !conditions || evident {
			return newMarks(c, c.role != roleScore && some(normalBeat) && (some(abnormalBeat) || !some(badSignal)), unless(means(normalBeat, goodSignal))), nil
		}
	case all(abnormalBeat, badSignal, notABeat) && (headed || 2*t.filled < t.rows && !t.headsBlocks()):
		return newMarks(c, some(abnormalBeat), unless(means())), nil
	case (c.role == roleScore || hasWord(c.name, "status")) && some(badSignal):
		return newMarks(c, false, means(badSignal)), nil
	case headed && !t.words && t.filled > 0:
		return gradesIn(c, t)
	case c.role == roleScore && binary:
		return newMarks(c, false, unless(isTrue)), nil
	}
	return markColumn{}, nil
}

// isLevelWord recognises the grades that may as well be a dose's.
func isLevelWord(cell string) bool {
	return strings.EqualFold(cell, "high") || strings.EqualFold(cell, "low")
}

// gradesIn reads numbers under a heading of labels or quality. Most beats are
// normal, so a reading that doubts most of them has the scale the wrong way round.
func gradesIn(c *column, t *tally) (markColumn, error) {
	var m markColumn
	switch {
	case c.role == roleDoubt && (t.fractions || t.levels == nil):
		return m, nil // a measurement, such as the level of noise
	case c.role == roleDoubt:
		m = newMarks(c, namesAbnormalBeats(c), unless(means(no)))
	case c.role == roleLabel && (t.fractions || t.levels == nil || t.inBlocks(longBlock)):
		return m, nil // data sets label their conditions so
	case c.role == roleLabel:
		commonest := ""
		for cell, l := range t.levels {
			if commonest == "" || l.rows > t.levels[commonest].rows || l.rows == t.levels[commonest].rows && cell < commonest {
				commonest = cell
			}
		}
		m = statedMarks(c, []string{commonest})
		m.note = fmt.Sprintf("beat labels from %s, with the commonest, %s, as normal (--label-column overrides)", c.label, commonest)
	default:
		m = newMarks(c, false, func(cell string) bool { return grid.Number(cell) < t.high/2 })
		m.note = fmt.Sprintf("quality from %s, doubting what is under half of its best, %g (--label-column overrides)", c.label, t.high)
	}
	if 2*t.count(m.doubts) > t.rows {
		return markColumn{}, errWhichNormal(c)
	}
	return m, nil
}

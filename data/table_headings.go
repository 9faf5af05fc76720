package data

import (
	"regexp"
	"slices"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/data/internal/grid"
)

// role is what a heading says that its column holds.
type role int

const (
	roleUnknown role = iota

	// These roles are measurements.
	roleInterval
	roleTime
	roleSystolic
	roleDiastolic
	roleFlaggedInterval // the value of a flagged interval, where the usual column has none
	roleHeartRate       // serves only to check the intervals
	roleSampleRate      // the rate at which sample numbers count
	roleSignal          // a sampled waveform

	// These roles may tell one series from another.
	roleSubject   // always tells people apart
	rolePerson    // does so if its values repeat
	roleID        // a row number, or a person's name if it repeats
	roleSeries    // always tells one subject's series apart
	roleCondition // does so if it changes in blocks
	roleCalendar  // does so if the clock jumps where it changes

	// These roles say which beats to leave out.
	roleArtefactFlag // is set where a device or an earlier run doubts the interval
	roleValidFlag    // is set where the interval is good
	roleQualityScore // a grade of the signal's quality
	roleLabel        // the kind of beat, or of rhythm

	roleRemark
	roleStatistic // derived from several beats, whatever else the heading says
	roleOther     // known to be none of these
)

func (r role) isOneOf(roles ...role) bool { return slices.Contains(roles, r) }

// gradesBeats reports whether a role is that of labels or quality.
func (r role) gradesBeats() bool {
	return r.isOneOf(roleArtefactFlag, roleValidFlag, roleQualityScore, roleLabel)
}

// byWord inverts a table of lists, in which spaces separate the words.
func byWord[T comparable](lists map[T]string) map[string]T {
	table := map[string]T{}
	for value, list := range lists {
		for word := range strings.FieldsSeq(list) {
			table[word] = value
		}
	}
	return table
}

// headingRoles are the roles of whole headings, without their case, punctuation or unit.
var headingRoles = byWord(map[role]string{
	roleInterval: "rr rrs rri rris nn nni ibi ibis ppi bbi rtor rrinterval rrintervals rrintervall " +
		"nninterval nnintervals ppinterval pulseinterval interval intervals interbeatinterval " +
		"heartperiod hp rrms rrims ibims rrsec rrsecs",
	roleTime: "t ts time times timestamp timestamps datetime elapsed zeit temps tiempo tempo " +
		"beattime beattimes rtime rtimes rpeak rpeaks ecgrpeaks sincestart offset",
	roleSubject:         "subject subjectid subjectname participant participantid patient patientid record recording",
	rolePerson:          "subj sub person proband volunteer animal athlete user pid sid name file filename device",
	roleSeries:          "session split model arm replicate",
	roleArtefactFlag:    "blocker flag flagged corrected interpolated edited",
	roleValidFlag:       "normal isnormal clean keep include included use",
	roleFlaggedInterval: "flaggedrr",
	roleID:              "id",
	roleHeartRate:       "heartrate pulse pulserate",
	roleSampleRate:      "fs sfreq samplerate samplingrate samplingfrequency",
	roleLabel:           "beattype beatclass beatcode ann anno sym aux auxnote",
	roleOther:           "n no nr index beat beats row pressure",
})

// wordRoles apply to any one word of a heading. The first that fits holds, so
// "mean RR" is a statistic and "RR time" is an interval.
var wordRoles = []struct {
	role  role
	words []string
}{
	{roleHeartRate, strings.Fields("hr")},
	{roleQualityScore, strings.Fields("quality sqi confidence contact")},
	{roleStatistic, strings.Fields("mean median sd std sdnn sdrr rmssd max n count error sum diff delta qt pr")},
	{roleSystolic, strings.Fields("sbp sap sys syst systolic systole sysbp resys fisys sbd pas tas " +
		"systolisch sistolica")},
	{roleDiastolic, strings.Fields("dbp dap dia diast diastolic diastole diabp redia fidia dbd pad tad " +
		"diastolisch diastolica")},
	{roleInterval, strings.Fields("rr rri nn nni ibi ppi rrinterval interbeat")},
	{roleTime, strings.Fields("time timestamp timestamps")},
	{roleArtefactFlag, strings.Fields("flag flags artifact artifacts artefact artefacts artefakt ectopic ectopy " +
		"premature pvc abnormal noise noisy bad invalid outlier exclude excluded reject rejected")},
	{roleValidFlag, strings.Fields("valid validity ok good usable accepted reliable")},
	{roleLabel, strings.Fields("label labels annotation annotations symbol symbols rhythm")},
	{roleCondition, strings.Fields("condition cond visit phase posture position stage task timepoint trial " +
		"treatment state activity")},
	{roleCalendar, strings.Fields("date day datum epoch window")},
	{roleRemark, strings.Fields("note notes remark remarks comment comments marker markers event events notiz")},
	{roleSignal, strings.Fields("ecg ekg ppg bvp pleth abp cardiac mlii")},
	{roleOther, strings.Fields("amplitude amp resistance impedance voltage year hour minute battery temp " +
		"temperature speed pace distance altitude elevation lat lon latitude longitude cadence power steps " +
		"calories rssi spo2 lvet pep ptt pat qrs qtc rt latency reaction resp rsp respiration breath breaths " +
		"map mbp")},
}

// roleOf gives a heading its role: as a whole, by one of its words, or at last by its stem or unit.
func roleOf(name grid.Name) role {
	r := listedRole(name)
	if r == roleUnknown {
		return unlistedRole(name)
	}
	if r == roleSystolic && hasWord(name, "time", "timestamp", "timestamps") {
		return roleTime
	}
	if r.isOneOf(roleInterval, roleTime) && hasUnitOtherThanTime(name) {
		return roleOther // "RR (mmHg)" is blood pressure, after Riva-Rocci
	}
	return r
}

func listedRole(name grid.Name) role {
	if r, ok := headingRoles[name.Key()]; ok {
		return r
	}
	for _, entry := range wordRoles {
		if hasWord(name, entry.words...) {
			return entry.role
		}
	}
	return roleUnknown
}

// plainSuffix is an end of a heading that says nothing of what it holds, as in "rrdata2".
var plainSuffix = regexp.MustCompile(`(data|values?|series|list|raw)?\d*$`)

func unlistedRole(name grid.Name) role {
	key := name.Key()
	stem := plainSuffix.ReplaceAllString(key, "")
	switch {
	case slices.Contains([]string{"rr", "rri", "ibi", "ppi"}, stem):
		return roleInterval
	case namesPerson(key):
		return rolePerson
	case strings.HasPrefix(key, "sbp") || strings.Contains(key, "bpsys"):
		return roleSystolic
	case strings.HasPrefix(key, "dbp") || strings.Contains(key, "bpdia"):
		return roleDiastolic
	case name.Unit == "bpm":
		return roleHeartRate
	case hasUnitOtherThanTime(name):
		return roleOther
	}
	return roleUnknown
}

func hasUnitOtherThanTime(name grid.Name) bool { return name.Foreign || isPressureUnit(name.Unit) }

// namesPerson recognises headings such as record_id and "Subj. no".
func namesPerson(key string) bool {
	for _, suffix := range []string{"id", "no", "nr", "num", "number", "code", "name"} {
		stem, found := strings.CutSuffix(key, suffix)
		if found && headingRoles[stem].isOneOf(roleSubject, rolePerson) {
			return true
		}
	}
	return false
}

func hasWord(name grid.Name, words ...string) bool {
	return slices.ContainsFunc(name.Words, func(word string) bool { return slices.Contains(words, word) })
}

// secondRole is the first of the given roles that a word of the heading has. The
// heading "rr-flags" has the role of intervals, and the second role of flags.
func secondRole(name grid.Name, roles ...role) role {
	for _, entry := range wordRoles {
		if entry.role.isOneOf(roles...) && hasWord(name, entry.words...) {
			return entry.role
		}
	}
	return roleUnknown
}

// namesOtherQuantity reports whether a heading has a word such as "amplitude" or "breath".
func namesOtherQuantity(name grid.Name) bool { return secondRole(name, roleOther) == roleOther }

// mostHeadingWords tells a heading from a title that happens to mention RR or an ECG.
const mostHeadingWords = 4

// beatHeader returns a test for the row that names a column of intervals or
// times, or the column that the options ask for.
func beatHeader(o Options) func(cells []string) bool {
	return func(cells []string) bool {
		return slices.ContainsFunc(cells, func(cell string) bool {
			name := grid.ParseName(cell)
			if o.Column != "" && name.Is(o.Column) {
				return true
			}
			return len(name.Words) <= mostHeadingWords && roleOf(name).isOneOf(roleInterval, roleTime)
		})
	}
}

// indexesWithRole lists the columns whose headings have a role.
func indexesWithRole(t *grid.Table, wanted role) []int {
	var indexes []int
	for i, name := range t.Names {
		if roleOf(name) == wanted {
			indexes = append(indexes, i)
		}
	}
	return indexes
}

// indexOfHeading returns the column under the first of the keys that a heading has, or -1.
func indexOfHeading(names []grid.Name, keys []string) int {
	for _, key := range keys {
		at := slices.IndexFunc(names, func(n grid.Name) bool { return n.Key() == key })
		if at >= 0 {
			return at
		}
	}
	return -1
}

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
	roleInterval
	roleTime
	roleSystolic
	roleDiastolic
	roleFlagged    // the value of a doubted interval, where the usual column has none
	roleHeartRate  // a witness to the intervals
	roleSampleRate // of sample numbers
	roleSignal     // a sampled waveform

	roleSubject   // always tells people apart
	rolePerson    // does so if its values repeat
	roleCounter   // a row number, or a name if it repeats
	roleSeries    // always tells one subject's series apart
	roleCondition // does so if it changes in blocks
	roleCalendar  // does so if the clock breaks where it changes

	roleDoubt // not zero or empty where the device or an earlier run doubts the interval
	roleTrust // the reverse
	roleScore // a grade of quality
	roleLabel // the kind of beat, or of rhythm

	roleRemark
	roleStatistic // derived from several beats, whatever else the heading says
	roleOther     // known to be none of these
)

// marks reports whether a role is that of labels or quality.
func (r role) marks() bool { return r >= roleDoubt && r <= roleLabel }

func roleTable(lists map[role]string) map[string]role {
	roles := map[string]role{}
	for r, list := range lists {
		for name := range strings.FieldsSeq(list) {
			roles[name] = r
		}
	}
	return roles
}

// wholeNames are headings without case, punctuation or unit.
var wholeNames = roleTable(map[role]string{
	roleInterval: "rr rrs rri rris nn nni ibi ibis ppi bbi rtor rrinterval rrintervals rrintervall nninterval nnintervals ppinterval pulseinterval " +
		"interval intervals interbeatinterval heartperiod hp rrms rrims ibims rrsec rrsecs",
	roleTime: "t ts time times timestamp timestamps datetime elapsed zeit temps tiempo tempo beattime beattimes rtime rtimes " +
		"rpeak rpeaks ecgrpeaks sincestart offset",
	roleSubject:    "subject subjectid subjectname participant participantid patient patientid record recording",
	rolePerson:     "subj sub person proband volunteer animal athlete user pid sid name file filename device",
	roleSeries:     "session split model arm replicate",
	roleDoubt:      "blocker flag flagged corrected interpolated edited",
	roleTrust:      "normal isnormal clean keep include included use",
	roleFlagged:    "flaggedrr",
	roleCounter:    "id",
	roleHeartRate:  "heartrate pulse pulserate",
	roleSampleRate: "fs sfreq samplerate samplingrate samplingfrequency",
	roleLabel:      "beattype beatclass beatcode ann anno sym aux auxnote",
	roleOther:      "n no nr index beat beats row pressure",
})

// wordRoles apply to any word of a heading. The first that fits holds.
var wordRoles = []struct {
	role  role
	words []string
}{
	{roleHeartRate, strings.Fields("hr")},
	{roleScore, strings.Fields("quality sqi confidence contact")},
	{roleStatistic, strings.Fields("mean median sd std sdnn sdrr rmssd max n count error sum diff delta qt pr")},
	{roleSystolic, strings.Fields("sbp sap sys syst systolic systole sysbp resys fisys sbd pas tas systolisch sistolica")},
	{roleDiastolic, strings.Fields("dbp dap dia diast diastolic diastole diabp redia fidia dbd pad tad diastolisch diastolica")},
	{roleInterval, strings.Fields("rr rri nn nni ibi ppi rrinterval interbeat")},
	{roleTime, strings.Fields("time timestamp timestamps")},
	{roleDoubt, strings.Fields("flag flags artifact artifacts artefact artefacts artefakt ectopic ectopy premature pvc abnormal noise noisy bad invalid outlier exclude excluded reject rejected")},
	{roleTrust, strings.Fields("valid validity ok good usable accepted reliable")},
	{roleLabel, strings.Fields("label labels annotation annotations symbol symbols rhythm")},
	{roleCondition, strings.Fields("condition cond visit phase posture position stage task timepoint trial treatment state activity")},
	{roleCalendar, strings.Fields("date day datum epoch window")},
	{roleRemark, strings.Fields("note notes remark remarks comment comments marker markers event events notiz")},
	{roleSignal, strings.Fields("ecg ekg ppg bvp pleth abp cardiac mlii")},
	{roleOther, strings.Fields("amplitude amp resistance impedance voltage year hour minute battery temp temperature speed pace distance altitude elevation " +
		"lat lon latitude longitude cadence power steps calories rssi spo2 lvet pep ptt pat qrs qtc rt latency reaction resp rsp respiration breath breaths map mbp")},
}

// plainSuffix is an end of a heading that says nothing of what it holds.
var plainSuffix = regexp.MustCompile(`(data|values?|series|list|raw)?\d*$`)

func roleOf(name grid.Name) role {
	key := name.Key()
	r, ok := wholeNames[key]
	for i := 0; !ok && i < len(wordRoles); i++ {
		ok = hasWord(name, wordRoles[i].words...)
		if ok {
			r = wordRoles[i].role
		}
	}
	switch {
	case !ok && slices.Contains([]string{"rr", "rri", "ibi", "ppi"}, plainSuffix.ReplaceAllString(key, "")):
		return roleInterval
	case !ok && namesPerson(key):
		return rolePerson
	case r == roleSystolic && hasWord(name, "time", "timestamp", "timestamps"):
		return roleTime
	case r == roleUnknown && (strings.HasPrefix(key, "sbp") || strings.Contains(key, "bpsys")):
		return roleSystolic
	case r == roleUnknown && (strings.HasPrefix(key, "dbp") || strings.Contains(key, "bpdia")):
		return roleDiastolic
	case r == roleUnknown && name.Unit == "bpm":
		return roleHeartRate
	case (r == roleUnknown || r == roleInterval || r == roleTime) && (name.Foreign || name.Unit == "mmhg" || name.Unit == "kpa"):
		return roleOther
	}
	return r
}

// namesPerson recognises headings such as record_id and "Subj. no".
func namesPerson(key string) bool {
	return slices.ContainsFunc([]string{"id", "no", "nr", "num", "number", "code", "name"}, func(suffix string) bool {
		stem, found := strings.CutSuffix(key, suffix)
		return found && (wholeNames[stem] == roleSubject || wholeNames[stem] == rolePerson)
	})
}

func hasWord(name grid.Name, words ...string) bool {
	return slices.ContainsFunc(name.Words, func(word string) bool { return slices.Contains(words, word) })
}

// lesserRole is the first of some roles that a word of a heading has, such as the flags of "rr-flags".
func lesserRole(name grid.Name, roles ...role) role {
	for _, entry := range wordRoles {
		if slices.Contains(roles, entry.role) && hasWord(name, entry.words...) {
			return entry.role
		}
	}
	return roleUnknown
}

// beatHeader recognises a row that names a column of intervals or times, or the one asked for.
func beatHeader(o Options) func([]string) bool {
	return func(cells []string) bool {
		return slices.ContainsFunc(cells, func(cell string) bool {
			name := grid.ParseName(cell)
			r := roleOf(name)
			return len(name.Words) <= 4 && (r == roleInterval || r == roleTime) || o.Column != "" && name.Is(o.Column)
		})
	}
}

// columnsOf lists the columns whose headings have a role.
func columnsOf(t *grid.Table, roles ...role) []int {
	var columns []int
	for i, name := range t.Names {
		if slices.Contains(roles, roleOf(name)) {
			columns = append(columns, i)
		}
	}
	return columns
}

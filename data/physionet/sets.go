package physionet

import (
	"fmt"
	"regexp"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/internal/suggest"
)

// Set is a database that can be fetched.
type Set struct {
	Name     string // PhysioNet's
	Title    string
	Citation string

	// textRecords matches the records of a set that has neither headers nor a list of them.
	textRecords *regexp.Regexp
	groups      []group
}

// group gives a name to the records that match. The first group that fits a record holds.
type group struct {
	name    string
	records *regexp.Regexp
}

// Citation is the paper that PhysioNet asks all its users to cite.
const Citation = "Goldberger AL et al. PhysioBank, PhysioToolkit, and PhysioNet. Circulation 101(23):e215-e220, 2000."

// version is that of every set on the server.
const version = "1.0.0"

// Sets lists the databases.
func Sets() []Set {
	named := func(name, pattern string) group { return group{name, regexp.MustCompile(pattern)} }
	return []Set{
		{
			Name:     "fantasia",
			Title:    "Fantasia Database",
			Citation: "Iyengar N, Peng C-K, Morin R, Goldberger AL, Lipsitz LA. Am J Physiol 271:R1078-R1084, 1996.",
			groups:   []group{named("elderly", `^(f\d)?o\d+$`), named("young", `^(f\d)?y\d+$`)},
		},
		{
			Name:  "nsr2db",
			Title: "Normal Sinus Rhythm RR Interval Database",
			Citation: "Normal Sinus Rhythm RR Interval Database, " +
				"contributed to PhysioNet by Phyllis Stein and Rochelle Goldsmith.",
		},
		{
			Name:     "prcp",
			Title:    "Physiologic Response to Changes in Posture",
			Citation: "Heldt T, Oefinger MB, Hoshiyama M, Mark RG. Computers in Cardiology 30:263-266, 2003.",
		},
		{
			Name:  "meditation",
			Title: "Heart Rate Oscillations during Meditation",
			Citation: "Peng C-K, Mietus JE, Liu Y, Khalsa G, Douglas PS, Benson H, Goldberger AL. " +
				"Int J Cardiol 70:101-107, 1999.",
			textRecords: regexp.MustCompile(`^data/\w+/[A-Z]\d+(\.?(pre|med))?$`),
			groups: []group{
				named("chi-before", `^C\d+\.?pre$`),
				named("chi", `^C\d`),
				named("yoga-before", `^Y\d+\.?pre$`),
				named("yoga", `^Y\d`),
				named("metronomic", `^M\d`),
				named("spontaneous", `^N\d`),
				named("athlete", `^I\d`),
			},
		},
	}
}

// Find returns the set of that name.
func Find(name string) (Set, error) {
	var names []string
	for _, set := range Sets() {
		if strings.EqualFold(set.Name, name) {
			return set, nil
		}
		names = append(names, set.Name)
	}
	return Set{}, fmt.Errorf("there is no set %q; %s", name, suggest.Hint(name, names))
}

// Page is the address of the set's description and licence.
func (s Set) Page() string {
	return "https://physionet.org/content/" + s.Name + "/" + version + "/"
}

func (s Set) groupOf(record string) string {
	for _, g := range s.groups {
		if g.records.MatchString(record) {
			return g.name
		}
	}
	return ""
}

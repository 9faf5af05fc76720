package data

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/data/internal/charset"
	"github.com/hrvpipeline/hrv-pipeline/data/internal/matfile"
)

// Format is a kind of file.
type Format string

// The formats that are read.
const (
	Text     Format = "text" // a list or delimited table, which most apps export
	Workbook Format = "xlsx"
	Parquet  Format = "parquet"
	MATLAB   Format = "mat"
	WFDB     Format = "wfdb"
	PolarHRM Format = "polar-hrm"
	Empatica Format = "empatica"
	FIT      Format = "fit"

	// These hold sampled signals, in which the beats are detected.
	EDF         Format = "edf" // with EDF+ and BDF
	BIDS        Format = "bids"
	OpenSignals Format = "opensignals"
	Samples     Format = "samples" // a table with a row for each sample, or a recorder's export of one
	WFDBSignal  Format = "wfdb-signal"
)

var (
	beatFormats  = []Format{Text, Workbook, Parquet, MATLAB, WFDB, PolarHRM, Empatica, FIT}
	tableFormats = []Format{Text, Workbook, Parquet, MATLAB}
	waveFormats  = []Format{EDF, BIDS, OpenSignals, Samples, WFDBSignal}
)

func (f Format) isWaveform() bool { return slices.Contains(waveFormats, f) }

func (f Format) isTable() bool { return slices.Contains(tableFormats, f) }

// isBinaryTable reports whether a format holds a table that can only be read whole.
func (f Format) isBinaryTable() bool { return f != Text && f.isTable() }

// namesOf gives formats or actions as plain strings, for a message.
func namesOf[T ~string](values []T) []string {
	names := make([]string, len(values))
	for i, value := range values {
		names[i] = string(value)
	}
	return names
}

// ErrWaveform is wrapped by the error for a file of sampled signals.
var ErrWaveform = errors.New("signals are read from tables, MATLAB, EDF, BDF, BIDS, OpenSignals and WFDB; " +
	"convert it to one of these, or give the beat times or intervals")

// errSampled is what a reader of beats returns for a file of signals. If the file is
// a table, it is then passed to the beat detector, and the user never sees this error.
func errSampled(what string) error { return fmt.Errorf("it is %s, not beats: %w", what, ErrWaveform) }

var (
	hrmStart = regexp.MustCompile(`(?im)^[\s"]*\[Params\]`)
	// An Empatica E4's export opens with the time of the session, and then names the intervals.
	empaticaStart = regexp.MustCompile(`(?im)^[ "]*(\d[\d.,]{8,}|\d[\d.,]*e\+?\d+|\d{4}-\d\d-\d\d \d\d:\d\d:\d\d)` +
		`[ "]*[,;\t][ "]*IBI[ ",;\t]*$`)
	rdannListing = regexp.MustCompile(`^ *\[?[\d:]+\.\d{3}( [\d/]+)?\]? +\d+ +\S +-?\d+ +\d+ +-?\d+[\t\n]`)
	markupStart  = regexp.MustCompile(`^\s*(\{\s*"|\[\s*[\[{"]|\[\s*[\d.]+\s*,|<[?!]|<html)`)
	bidsTable    = regexp.MustCompile(`(?i)_(physio|stim)\.tsv(\.gz)?$`)
)

var errListing = errors.New(
	"it is a listing of WFDB annotations; give the annotation file itself, which has the exact times")

// unreadFormat is a format that is recognised only to tell the user what to do instead.
type unreadFormat struct{ magic, extension, name, remedy string }

var unreadFormats = []unreadFormat{
	{"\xd0\xcf\x11\xe0", "", "an old or password-protected Office file", "save it as plain .xlsx or CSV"},
	{"ARROW1", ".feather", "an Arrow or Feather file", "give the Parquet or CSV table instead"},
	{"MATLAB 7.", "", "a MATLAB file of version 7.3", "save it again with save(name, '-v7')"},
	{"\x89HDF", "", "an HDF5 file", exportCSV},
	{"\x93NUMPY", "", "a NumPy array", "write the intervals with numpy.savetxt"},
	{"\x80\x04\x95", ".pkl", "a Python pickle", exportCSV},
	{"\x80\x05\x95", ".pickle", "a Python pickle", exportCSV},
	{"X\n\x00\x00\x00", ".rds", "an R object", "write the table with write.csv"},
	{"RDX", ".rdata", "an R workspace", "write the table with write.csv"},
	{"$FL", ".sav", "an SPSS file", exportCSV},
	{"<stata_dta>", ".dta", "a Stata file", exportCSV},
	{"HEADER RECORD*", ".sas7bdat", "a SAS file", exportCSV},
	{"SQLite format", "", "an SQLite database", exportCSV},
	{"TDSm", ".tdms", "a LabVIEW file", exportEDF},
	{"ISHNE1.0", "", "an ISHNE Holter file", exportEDF},
	{"XDF:", "", "an XDF recording", exportEDF},
	{"", ".acq", "a BIOPAC AcqKnowledge file", exportText},
	{"CFWB", ".adicht", "a LabChart file", exportText},
	{"%PDF-", "", "a PDF document", exportCSV},
	{"BZh9", ".bz2", "packed with bzip2", unpackFirst},
	{"\xfd7zXZ", "", "packed with xz", unpackFirst},
	{"\x28\xb5\x2f\xfd", "", "packed with zstd", unpackFirst},
	{"7z\xbc\xaf", "", "a 7-Zip archive", unpackFirst},
	{"Rar!", "", "a RAR archive", unpackFirst},
}

const (
	exportCSV   = "export the beats as CSV"
	exportEDF   = "export the beats as CSV, or the signals as EDF"
	exportText  = "export it as text with its header, or for MATLAB"
	unpackFirst = "unpack it first"
)

// matches goes by a file's first bytes or, if it is not text, by its extension.
func (f unreadFormat) matches(path, head string) bool {
	if f.magic != "" && strings.HasPrefix(head, f.magic) {
		return true
	}
	return f.extension != "" && hasExtension(withoutGzip(path), f.extension) && !charset.IsText(head)
}

// sniffSize is how many of a file's first bytes show its format.
const sniffSize = 2048

const zipMagic = "PK\x03\x04"

// formatOf is the format that the options state, or else the one that the content shows.
func formatOf(src source, o Options) (Format, error) {
	if o.Format != "" && src.content != "" {
		return o.Format, nil
	}
	return detectFormat(src)
}

// detectFormat recognises a format of beats by the start of the content, or says why
// the file is not read. waveFormat does the same for sampled signals, and is asked first.
func detectFormat(src source) (Format, error) {
	head := startOf(src.content, sniffSize)
	switch {
	case head == "":
		return "", errors.New("it is empty")
	case strings.HasPrefix(head, "PAR1"):
		return Parquet, nil
	case strings.HasPrefix(head, zipMagic):
		return zipFormat(head)
	case hasFITHeader(head):
		return FIT, nil
	case matfile.Is(head):
		return MATLAB, nil
	}
	for _, f := range unreadFormats {
		if f.matches(src.path, head) {
			return "", fmt.Errorf("it is %s, which is not read; %s", f.name, f.remedy)
		}
	}
	if charset.IsText(head) {
		return textFormat(src.path, head)
	}
	if hasExtension(src.path, ".dat") && headerOf(src.path) != "" {
		return "", errSampled("a WFDB signal file")
	}
	// WFDB annotations have no signature, so any other binary file is tried as them.
	return WFDB, nil
}

// zipFormat tells a workbook from other zip archives by the name of their first file.
func zipFormat(head string) (Format, error) {
	firstEntry := startOf(head, 256)
	switch {
	case strings.Contains(firstEntry, ".npy"):
		return "", errors.New("it is a NumPy archive, which is not read; write the intervals with numpy.savetxt")
	case strings.Contains(firstEntry, "opendocument"):
		return "", errors.New("it is an OpenDocument file, which is not read; save it as .xlsx or CSV")
	}
	return Workbook, nil
}

func textFormat(path, head string) (Format, error) {
	text, _, err := charset.Decode(head, "")
	if err != nil {
		return "", err
	}
	// The patterns that search every line are slow, and Discover may see 100,000
	// files. So a plain search comes before each.
	lower := strings.ToLower(text)
	switch {
	case strings.Contains(lower, "[params]") && hrmStart.MatchString(text):
		return PolarHRM, nil
	case strings.Contains(lower, "ibi") && empaticaStart.MatchString(text):
		return Empatica, nil
	case bidsTable.MatchString(path):
		return "", errSampled("a BIDS physio file of sampled signals")
	case rdannListing.MatchString(text):
		return "", errListing
	case markupStart.MatchString(text):
		return "", errors.New("it is JSON, XML or HTML, which is not read; export the beats as CSV")
	}
	return Text, nil
}

package data

import (
	"errors"
	"fmt"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/data/internal/charset"
	"github.com/hrvpipeline/hrv-pipeline/data/internal/matfile"
)

// ErrWaveform is wrapped by the error for a file of sampled signals.
var ErrWaveform = errors.New("signals are read from tables, MATLAB, EDF, BDF, BIDS, OpenSignals and WFDB; convert it to one of these, or give the beat times or intervals")

// errLikeWave marks a bare column whose shape alone says that it is a signal.
var errLikeWave = errors.New("to detect the beats in it, give its --rate")

func waveform(what string) error { return fmt.Errorf("it is %s, not beats: %w", what, ErrWaveform) }

var (
	hrmStart = regexp.MustCompile(`(?im)^[\s"]*\[Params\]`)
	// An E4 export opens with the Unix time of the session, then names the intervals.
	empaticaBeats = regexp.MustCompile(`(?im)^[ "]*(\d[\d.,]{8,}|\d[\d.,]*e\+?\d+|\d{4}-\d\d-\d\d \d\d:\d\d:\d\d)[ "]*[,;\t][ "]*IBI[ ",;\t]*$`)
	rdannListing  = regexp.MustCompile(`^ *\[?[\d:]+\.\d{3}( [\d/]+)?\]? +\d+ +\S +-?\d+ +\d+ +-?\d+[\t\n]`)
	markupStart   = regexp.MustCompile(`^\s*(\{\s*"|\[\s*[\[{"]|\[\s*[\d.]+\s*,|<[?!]|<html)`)
	bidsPhysio    = regexp.MustCompile(`(?i)_(physio|stim)\.tsv(\.gz)?$`)

	errListing = errors.New("it is a listing of WFDB annotations; give the annotation file itself, which has the exact times")
)

// unreadFormats are known by their first bytes or, failing those, their extension.
var unreadFormats = []struct{ magic, extension, name, remedy string }{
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
	{"BZh9", ".bz2", "packed with bzip2", unpack},
	{"\xfd7zXZ", "", "packed with xz", unpack},
	{"\x28\xb5\x2f\xfd", "", "packed with zstd", unpack},
	{"7z\xbc\xaf", "", "a 7-Zip archive", unpack},
	{"Rar!", "", "a RAR archive", unpack},
}

const (
	exportCSV  = "export the beats as CSV"
	exportEDF  = "export the beats as CSV, or the signals as EDF"
	exportText = "export it as text with its header, or for MATLAB"
	unpack     = "unpack it first"
)

// detect recognises a format by the start of the content, or says why the file is not read.
func detect(src source) (Format, error) {
	head := src.content[:min(len(src.content), 2048)]
	starts := func(magic string) bool { return strings.HasPrefix(head, magic) }
	switch {
	case head == "":
		return "", errors.New("it is empty")
	case starts("PAR1"):
		return Parquet, nil
	case starts("PK\x03\x04") && strings.Contains(head[:min(len(head), 256)], ".npy"):
		return "", errors.New("it is a NumPy archive, which is not read; write the intervals with numpy.savetxt")
	case starts("PK\x03\x04") && strings.Contains(head[:min(len(head), 256)], "opendocument"):
		return "", errors.New("it is an OpenDocument file, which is not read; save it as .xlsx or CSV")
	case starts("PK\x03\x04"):
		return Workbook, nil
	case len(head) >= 12 && head[8:12] == ".FIT":
		return FIT, nil
	case matfile.Is(head):
		return MATLAB, nil
	}
	for _, f := range unreadFormats {
		if f.magic != "" && starts(f.magic) || f.extension != "" && hasExtension(withoutGzip(src.path), f.extension) && !charset.IsText(head) {
			return "", fmt.Errorf("it is %s, which is not read; %s", f.name, f.remedy)
		}
	}
	if !charset.IsText(head) {
		return binaryFormat(src.path)
	}
	text, _, err := charset.Decode(head, "")
	// The expressions that search every line are slow, and Discover may see 100,000 files.
	lower := strings.ToLower(text)
	switch {
	case err != nil:
		return "", err
	case strings.Contains(lower, "[params]") && hrmStart.MatchString(text):
		return PolarHRM, nil
	case strings.Contains(lower, "ibi") && empaticaBeats.MatchString(text):
		return Empatica, nil
	case bidsPhysio.MatchString(src.path):
		return "", waveform("a BIDS physio file of sampled signals")
	case rdannListing.MatchString(text):
		return "", errListing
	case markupStart.MatchString(text):
		return "", errors.New("it is JSON, XML or HTML, which is not read; export the beats as CSV")
	}
	return Text, nil
}

// binaryFormat takes what has no signature for WFDB annotations, which have none.
func binaryFormat(path string) (Format, error) {
	if strings.EqualFold(filepath.Ext(path), ".dat") && headerOf(path) != "" {
		return "", waveform("a WFDB signal file")
	}
	return WFDB, nil
}

func formatOf(src source, o Options) (Format, error) {
	if o.Format != "" && src.content != "" {
		return o.Format, nil
	}
	return detect(src)
}

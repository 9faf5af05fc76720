package data

import (
	"errors"
	"fmt"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/data/internal/charset"
	"github.com/hrvpipeline/hrv-pipeline/data/internal/grid"
	"github.com/hrvpipeline/hrv-pipeline/data/internal/signal"
	"github.com/hrvpipeline/hrv-pipeline/internal/option"
)

// A file in a folder is skipped only if it is plainly something else. What may be a
// faulty recording stays in the cohort, and is refused when it is read. Each function
// whose name starts with whySkip returns the reason, or "" to keep the file.

func reasonOtherTable() string {
	return fmt.Sprintf("a table with no column of intervals or beat times (if it has one, give %s)", option.Column)
}

var (
	otherExtensions = strings.Fields(".md .rst .html .htm .shtml .pdf .doc .docx .odt .rtf .ppt .pptx .tex .bib " +
		".png .jpg .jpeg .gif .svg .tif .tiff .fig .json .toml .yaml .yml .ini .cfg .log " +
		".py .r .rmd .m .sh .bat .ipynb .go .xws .md5 .sha256 .lnk .url .bak .tmp")
	documentNames = regexp.MustCompile(`(?i)^(readme|licen[cs]e|copying|changelog|citation|notes?|annotators|doi` +
		`|(md5|sha\d+)sums|makefile|thumbs|info|tags)(\.(txt|db|csv))?$`)
)

func whySkipExtension(path string) string {
	extension := strings.ToLower(filepath.Ext(path))
	if slices.Contains(otherExtensions, extension) {
		return "not a recording (" + extension + ")"
	}
	return ""
}

// isHidden recognises the files that systems and editors leave, which no user put there.
func isHidden(name string) bool {
	isEditorsFile := strings.HasPrefix(name, "~$") || strings.HasSuffix(name, "~")
	isSystemsFile := name == "__MACOSX" || strings.EqualFold(name, "Thumbs.db") || strings.EqualFold(name, "desktop.ini")
	return strings.HasPrefix(name, ".") || isEditorsFile || isSystemsFile
}

// whySkipFormat judges a file by its name and by the outcome of detecting its format.
func whySkipFormat(head source, format Format, err error, o Options) string {
	name := filepath.Base(head.path)
	// A plain list of numbers is a recording, even under a name such as notes.txt.
	isList := format == Text && !hasExtension(name, ".csv") && startsWithDigit(head.content)
	switch {
	case errors.Is(err, errListing):
		return "a listing of WFDB annotations"
	case format == Workbook && hasExtension(name, ".zip"):
		return "an archive; unpack it to read its files"
	case documentNames.MatchString(name) && !isList:
		return "not a recording, by its name"
	case format == WFDB && o.Annotator != "" && !hasExtension(withoutGzip(name), "."+o.Annotator):
		return "not annotator " + o.Annotator
	case format == WFDB && annotatesOnlyEvents(head.content):
		return "WFDB annotations with no beats"
	}
	return ""
}

// annotatesOnlyEvents recognises sound annotations with no beat. A file that is damaged or all zeros is not such.
func annotatesOnlyEvents(content string) bool {
	beats, err := countAnnotatedBeats(content)
	return err == nil && beats == 0 && strings.Trim(content, "\x00") != ""
}

// whySkipSignal keeps one file of an Empatica session, which is one recording in several
// files. It prefers the intervals, and then the pulse wave.
func whySkipSignal(head source) string {
	text, _, _ := charset.Decode(head.content, "") // what cannot be decoded is no such file
	if signal.ExportOf(text) != signal.EmpaticaText {
		return ""
	}
	for _, preferred := range []string{"IBI.csv", "BVP.csv"} {
		if filepath.Base(head.path) == preferred {
			return ""
		}
		if isFile(filepath.Join(filepath.Dir(head.path), preferred)) {
			return "a signal beside Empatica's " + preferred
		}
	}
	return ""
}

// preview is what the start of a table shows.
type preview struct {
	isCohort       bool
	isEdits        bool
	holdsSamples   bool
	mayHoldSeveral bool // series
	namesIntervals bool // some heading does
	synthetic      bool // the file says so
	whySkip        string
}

// previewTable looks at the first rows of a table. It finds nothing in any other format.
func previewTable(src source, format Format, o Options) preview {
	if !format.isTable() {
		return preview{}
	}
	if format == Text && len(o.Channel) == 0 && opensAsPlainList(src.content) {
		return preview{} // this is the commonest file, and needs no closer look
	}
	isHeader := func(cells []string) bool {
		return isCohortHeader(cells) || isEditsHeader(cells) || beatHeader(o)(cells)
	}
	file, err := openTableFile(src, format, o, isHeader)
	switch {
	case err != nil:
		return preview{holdsSamples: holdsSignal(err, o)}
	case file.cohortTable(o.Sheet) != nil:
		return preview{isCohort: true, whySkip: "a cohort table; to use it, name it in place of the folder"}
	case file.holdsEdits():
		return preview{isEdits: true, whySkip: errEditsFile().Error()}
	}

	found := preview{synthetic: file.synthetic}
	t, _, err := file.numericTable(o.Sheet, beatHeader(o))
	if err != nil {
		if errors.Is(err, grid.ErrNoTable) && file.isProse() {
			found.whySkip = "text with no column of numbers"
		}
		return found
	}
	found.namesIntervals = len(indexesWithRole(t, roleInterval)) > 0
	// If the series run along the rows, the start of a file may end within the first of them.
	found.mayHoldSeveral = t.Along && src.partial
	l, err := findLayout(t, o)
	if err == nil {
		found.mayHoldSeveral = found.mayHoldSeveral || l.mayHoldSeveral(o)
		return found
	}
	found.holdsSamples = holdsSignal(err, o)
	hasOtherHeadings := t.HasHeader() && !found.namesIntervals
	if hasOtherHeadings && (errors.Is(err, errNoBeatColumn) || isSummary(t, describeColumns(t, o))) {
		found.whySkip = reasonOtherTable()
	}
	return found
}

// opensAsPlainList reports whether text starts with numbers alone, with no heading and no second column.
func opensAsPlainList(text string) bool {
	return strings.Trim(startOf(text, 512), "0123456789.e+-\r\n") == ""
}

// isProse reports whether a file has several lines, and more words than a failed export would.
func (f tableFile) isProse() bool {
	const fewestLines, fewestWords, mostLinesRead = 3, 20, 100
	lines, words := 0, 0
	for _, sheet := range f.sheets {
		_ = sheet.Walk(func(row grid.Row) bool { // a fault only ends the count
			lines++
			for _, cell := range row.Cells {
				words += len(strings.Fields(cell))
			}
			return lines < mostLinesRead
		})
	}
	return lines >= fewestLines && words >= fewestWords
}

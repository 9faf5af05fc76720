package option

// Reading a recording.
const (
	InputFormat    Name = "input-format"
	Unit           Name = "unit"
	Kind           Name = "kind"
	Column         Name = "column"
	TimeColumn     Name = "time-column"
	PressureColumn Name = "pressure-column"
	SeriesColumn   Name = "series-column"
	LabelColumn    Name = "label-column"
	FirstValue     Name = "first-value"
	Select         Name = "select"
	Sheet          Name = "sheet"
	Decimal        Name = "decimal"
	Encoding       Name = "encoding"
	Annotator      Name = "annotator"
	Rate           Name = "rate"
	Channel        Name = "channel"
	Detect         Name = "detect"
	Edits          Name = "edits"
)

// Cleaning and measuring.
const (
	MinRR     Name = "min-rr"
	MaxRR     Name = "max-rr"
	HF        Name = "hf"
	Spectrum  Name = "spectrum"
	Origin    Name = "origin"
	Start     Name = "start"
	End       Name = "end"
	Window    Name = "window"
	Step      Name = "step"
	Breathing Name = "breathing"
)

// Comparing conditions and groups.
const (
	Reference      Name = "reference"
	ReferenceGroup Name = "reference-group"
	Primary        Name = "primary"
	Adjust         Name = "adjust"
)

// A study and its fits.
const (
	Models         Name = "models"
	SplitLength    Name = "split-length"
	SFMin          Name = "sf-min"
	AnyRhythm      Name = "any-rhythm"
	Fit            Name = "fit"
	Free           Name = "free"
	Set            Name = "set"
	Starts         Name = "starts"
	MaxEvaluations Name = "max-evaluations"
	Solver         Name = "solver"
	Tables         Name = "tables"
	Out            Name = "out"
)

// Batches.
const (
	Shard  Name = "shard"
	Shards Name = "shards"
	DryRun Name = "dry-run"
	Wait   Name = "wait"
)

// Fits to signals and tilts.
const (
	HRColumn   Name = "hr-column"
	LungColumn Name = "lung-column"
	LungVolume Name = "lung-volume"
	History    Name = "history"
	Onset      Name = "onset"
	Ramp       Name = "ramp"
)

// Other jobs.
const (
	Range    Name = "range"
	Trials   Name = "trials"
	Subject  Name = "subject"
	MaxError Name = "max-error"
	Baseline Name = "baseline"
	Config   Name = "config"
	BaseURL  Name = "base-url"
)

// Fields holds the field, or the argument, with which a Go program sets each option.
var Fields = map[Name]string{
	InputFormat:    "Format",
	Unit:           "Unit",
	Kind:           "Kind",
	Column:         "Column",
	TimeColumn:     "TimeColumn",
	PressureColumn: "PressureColumn",
	SeriesColumn:   "SeriesColumns",
	LabelColumn:    "LabelColumn",
	FirstValue:     "FirstValue",
	Select:         "Select",
	Sheet:          "Sheet",
	Decimal:        "Decimal",
	Encoding:       "Encoding",
	Annotator:      "Annotator",
	Rate:           "RateHz",
	Channel:        "Channel",
	Detect:         "Detect",
	Edits:          "Edits",

	MinRR:     "MinRR",
	MaxRR:     "MaxRR",
	HF:        "HF",
	Spectrum:  "Spectrum",
	Origin:    "Origin",
	Start:     "Start",
	End:       "End",
	Window:    "Window",
	Step:      "Step",
	Breathing: "Breathing",

	Reference:      "Reference",
	ReferenceGroup: "ReferenceGroup",
	Primary:        "Primary",
	Adjust:         "Adjust",

	Models:         "Models",
	SplitLength:    "SplitLength",
	SFMin:          "SFMin",
	AnyRhythm:      "AnyRhythm",
	Fit:            "Fit",
	Free:           "Free",
	Starts:         "Starts",
	MaxEvaluations: "MaxEvaluations",
	Solver:         "Solver",
	Tables:         "Tables",
	Out:            "Out",

	Shard:  "Shard",
	Shards: "Shards",
	DryRun: "DryRun",
	Wait:   "Wait",

	HRColumn:   "RateColumn",
	LungColumn: "LungColumn",
	LungVolume: "Lung",
	History:    "History",
	Onset:      "Onset",
	Ramp:       "Ramp",

	Range:    "RangePct",
	Trials:   "Trials",
	Subject:  "subjects",
	MaxError: "MaxError",
	Baseline: "Baseline",
	Config:   "ReadRules",
	BaseURL:  "BaseURL",

	// Only their own declarations name these.
	"margin":            "MarginPct",
	"margin-mean-rr":    "MeanRRMarginPct",
	"splits":            "Splits",
	Set:                 "Set",
	"seed":              "Seed",
	"clean":             "Mode",
	"preset":            "hrv.Kubios()",
	"vlf":               "VLF",
	"lf":                "LF",
	"welch-segment":     "WelchSegment",
	"plain-welch":       "PlainWelch",
	"burg-order":        "BurgOrder",
	"detrend":           "DetrendHz",
	"detrend-lambda":    "DetrendLambda",
	"dc-limit":          "CapacityLimit",
	"entropy-tolerance": "EntropyTolerance",
	"dfa-short":         "DFAShort",
	"dfa-long":          "DFALong",
}

package hrv

// The names of the measures, which are also their columns in every table.
const (
	NIntervals = "n_intervals" // missing and flagged ones included
	NMissing   = "n_missing"   // missing or flagged
	MeanRR     = "mean_rr_ms"
	SDNN       = "sdnn_ms"
	RMSSD      = "rmssd_ms"
	SDSD       = "sdsd_ms"
	SD1        = "sd1_ms"
	SD2        = "sd2_ms"
	PNN50      = "pnn50_pct"
	PNN20      = "pnn20_pct"

	SDANN                = "sdann_ms"
	SDNNIndex            = "sdnn_index_ms"
	TriangularIndex      = "triangular_index"
	TINN                 = "tinn_ms"
	DecelerationCapacity = "dc_ms"
	AccelerationCapacity = "ac_ms"

	VLF        = "vlf_ms2"
	LF         = "lf_ms2"
	HF         = "hf_ms2"
	TotalPower = "total_power_ms2"
	LFNorm     = "lf_nu"
	HFNorm     = "hf_nu"
	LFOverHF   = "lf_hf"
	LFPeak     = "lf_peak_hz"
	HFPeak     = "hf_peak_hz"

	SampEn               = "sampen"
	ApEn                 = "apen"
	DFAAlpha1            = "dfa_alpha1"
	DFAAlpha2            = "dfa_alpha2"
	Lyapunov             = "lyapunov_per_beat"
	CorrelationDimension = "correlation_dimension"
	InformationDimension = "information_dimension"

	BRSAlphaLF  = "brs_alpha_lf_ms_per_mmhg"
	BRSAlphaHF  = "brs_alpha_hf_ms_per_mmhg"
	BRSAlpha    = "brs_alpha_ms_per_mmhg"
	BRSSequence = "brs_sequence_ms_per_mmhg"
)

// families declares every measure, under the function that computes it, in the
// order of the tables. A new one goes last, in a set other than StandardSet.
var families = []family{
	{(*analysis).counts, []Column{
		{Name: NIntervals, Label: "Intervals", Count: true, Set: StandardSet, Meaning: "How many heartbeat intervals there are, usable or not"},
		{Name: NMissing, Label: "Missing or flagged", Count: true, Set: StandardSet, Meaning: "How many intervals were left out as missing or as artefacts"},
	}},
	{(*analysis).moments, []Column{
		{Name: MeanRR, Label: "Mean RR", Unit: "ms", Set: StandardSet, Meaning: "The average time between heartbeats; longer is a slower heart"},
		{Name: SDNN, Label: "SDNN", Unit: "ms", Set: StandardSet, Meaning: "How much the intervals vary overall"},
		{Name: RMSSD, Label: "RMSSD", Unit: "ms", Set: StandardSet, Meaning: "How much an interval differs from the one before; mostly vagal"},
		{Name: SDSD, Label: "SDSD", Unit: "ms", Set: StandardSet, Meaning: "The spread of the changes from beat to beat; nearly RMSSD"},
		{Name: SD1, Label: "SD1", Unit: "ms", Set: StandardSet, Meaning: "The width of the Poincaré cloud; nearly 0.71 RMSSD"},
		{Name: SD2, Label: "SD2", Unit: "ms", Set: StandardSet, Meaning: "The length of the Poincaré cloud: variation over many beats"},
		{Name: PNN50, Label: "pNN50", Unit: "%", Set: StandardSet, Meaning: "The share of beat-to-beat changes that exceed 50 ms"},
		{Name: PNN20, Label: "pNN20", Unit: "%", Set: StandardSet, Meaning: "The share of beat-to-beat changes that exceed 20 ms"},
	}},
	{(*analysis).segments, []Column{
		{Name: SDANN, Label: "SDANN", Unit: "ms", Set: StandardSet, Meaning: "How much the five-minute averages vary"},
		{Name: SDNNIndex, Label: "SDNN index", Unit: "ms", Set: StandardSet, Meaning: "The usual SDNN within five minutes"},
	}},
	{(*analysis).histogram, []Column{
		{Name: TriangularIndex, Label: "Triangular index", Set: StandardSet, Meaning: "The breadth of the intervals' histogram; little moved by artefacts"},
		{Name: TINN, Label: "TINN", Unit: "ms", Set: StandardSet, Meaning: "The base of a triangle fitted to the intervals' histogram"},
	}},
	{(*analysis).capacities, []Column{
		{Name: DecelerationCapacity, Label: "Deceleration capacity", Unit: "ms", Set: StandardSet, Meaning: "How far the heart slows around a small slowing"},
		{Name: AccelerationCapacity, Label: "Acceleration capacity", Unit: "ms", Set: StandardSet, Meaning: "How far the heart quickens around a small quickening; negative"},
	}},
	{(*analysis).bands, []Column{
		{Name: VLF, Label: "VLF power", Unit: "ms²", Set: StandardSet, Meaning: "Variation in the slowest waves, by default of 25 s to 5 minutes"},
		{Name: LF, Label: "LF power", Unit: "ms²", Set: StandardSet, Meaning: "Variation in waves of about 10 s: the baroreflex, and slow breathing"},
		{Name: HF, Label: "HF power", Unit: "ms²", Set: StandardSet, Meaning: "Variation at the pace of ordinary breathing; mostly vagal"},
		{Name: TotalPower, Label: "Total power", Unit: "ms²", Set: StandardSet, Meaning: "Variation in the three bands together"},
		{Name: LFNorm, Label: "LF, normalised", Unit: "n.u.", Set: StandardSet, Meaning: "LF as a share of LF and HF"},
		{Name: HFNorm, Label: "HF, normalised", Unit: "n.u.", Set: StandardSet, Meaning: "HF as a share of LF and HF"},
		{Name: LFOverHF, Label: "LF/HF", Set: StandardSet, Meaning: "LF over HF; it follows the breathing rate, and is no measure of sympathetic tone"},
		{Name: LFPeak, Label: "LF peak", Unit: "Hz", Set: StandardSet, Meaning: "The frequency of the strongest wave in the LF band"},
		{Name: HFPeak, Label: "HF peak", Unit: "Hz", Set: StandardSet, Meaning: "The frequency of the strongest wave in the HF band; often the breathing rate"},
	}},
	{(*analysis).entropies, []Column{
		{Name: SampEn, Label: "Sample entropy", Set: StandardSet, Meaning: "How hard the next interval is to foresee; lower is more regular"},
		{Name: ApEn, Label: "Approximate entropy", Set: StandardSet, Meaning: "As sample entropy, but it depends more on the recording's length"},
	}},
	{func(a *analysis) { a.scaling(DFAAlpha1, a.options.DFAShort) }, []Column{
		{Name: DFAAlpha1, Label: "DFA alpha1", Set: StandardSet, Meaning: "How smooth the rhythm is over a few beats: 0.5 is noise, 1.5 a drift"},
	}},
	{func(a *analysis) { a.scaling(DFAAlpha2, a.options.DFALong) }, []Column{
		{Name: DFAAlpha2, Label: "DFA alpha2", Set: StandardSet, Meaning: "How smooth the rhythm is over tens of beats: 0.5 is noise, 1.5 a drift"},
	}},
	{(*analysis).attractor, []Column{
		{Name: Lyapunov, Label: "Lyapunov exponent", Unit: "1/beat", Costly: true, Set: "attractor", Meaning: "How fast similar runs of beats part; noise makes it positive too"},
		{Name: CorrelationDimension, Label: "Correlation dimension", Costly: true, Set: "attractor", Meaning: "How many dimensions short runs of beats fill, from close pairs"},
		{Name: InformationDimension, Label: "Information dimension", Costly: true, Set: "attractor", Meaning: "How many dimensions short runs of beats fill, from nearest neighbours"},
	}},
	{(*analysis).alphaIndex, []Column{
		{Name: BRSAlphaLF, Label: "Baroreflex sensitivity, LF alpha", Unit: "ms/mmHg", Pressure: true, Set: StandardSet, Meaning: "The interval's swing for each mmHg of pressure's, in the LF band"},
		{Name: BRSAlphaHF, Label: "Baroreflex sensitivity, HF alpha", Unit: "ms/mmHg", Pressure: true, Set: StandardSet, Meaning: "The interval's swing for each mmHg of pressure's, in the HF band"},
		{Name: BRSAlpha, Label: "Baroreflex sensitivity, alpha index", Unit: "ms/mmHg", Pressure: true, Set: StandardSet, Meaning: "The interval's swing for each mmHg of pressure's, over both bands"},
	}},
	{(*analysis).sequences, []Column{
		{Name: BRSSequence, Label: "Baroreflex sensitivity, sequences", Unit: "ms/mmHg", Pressure: true, Set: StandardSet, Meaning: "How far the interval follows each mmHg, where the two move together"},
	}},
}

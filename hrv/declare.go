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

	ULF        = "ulf_ms2"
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

	BRSCoherenceLF = "brs_coherence_lf"
	BRSCoherenceHF = "brs_coherence_hf"
	BRSSequences   = "n_brs_sequences"

	MeanHR = "mean_hr_bpm"
	MinHR  = "min_hr_bpm"
	MaxHR  = "max_hr_bpm"

	NN50         = "nn50"
	CVNN         = "cvnn_pct"
	SD1OverSD2   = "sd1_sd2"
	MedianNN     = "median_nn_ms"
	StressIndex  = "stress_index"
	PeakToValley = "rsa_peak_valley_ms"

	DecelerationAnchors = "n_dc_anchors"
	AccelerationAnchors = "n_ac_anchors"

	LnVLF    = "ln_vlf"
	LnLF     = "ln_lf"
	LnHF     = "ln_hf"
	VLFShare = "vlf_pct"
	LFShare  = "lf_pct"
	HFShare  = "hf_pct"

	Porta = "porta_pct"
	Guzik = "guzik_pct"

	PIP  = "pip_pct"
	IALS = "ials"
	PSS  = "pss_pct"
	PAS  = "pas_pct"

	BreathRate  = "breath_hz"
	BreathSwing = "breath_swing_ms"
	BreathError = "breath_error"
	LFResidual  = "lf_residual_ms2"
)

// families declares every measure, under the function that computes it. A new
// one takes a set other than StandardSet, whose columns are fixed.
var families = []family{
	{(*analysis).counts, []Column{
		{
			Name: NIntervals, Label: "Intervals",
			Count: true, Set: StandardSet,
			Meaning: "How many heartbeat intervals there are, usable or not",
		},
		{
			Name: NMissing, Label: "Missing or flagged",
			Count: true, Set: StandardSet,
			Meaning: "How many intervals were left out as missing or as artefacts",
		},
	}},
	{(*analysis).moments, []Column{
		{
			Name: MeanRR, Label: "Mean RR", Unit: "ms",
			Set: StandardSet, Traits: Rate,
			Meaning: "The average time between heartbeats; longer is a slower heart",
		},
		{
			Name: SDNN, Label: "SDNN", Unit: "ms",
			Set: StandardSet, Traits: ByLength | Skewed,
			Meaning: "How much the intervals vary overall",
		},
		{
			Name: RMSSD, Label: "RMSSD", Unit: "ms",
			Set: StandardSet, Traits: Skewed,
			Meaning: "How much an interval differs from the one before; mostly vagal",
		},
		{
			Name: SDSD, Label: "SDSD", Unit: "ms",
			Set: StandardSet, Traits: Skewed,
			Meaning: "The spread of the changes from beat to beat; nearly RMSSD",
		},
		{
			Name: SD1, Label: "SD1", Unit: "ms",
			Set: StandardSet, Traits: Skewed,
			Meaning: "The width of the Poincaré cloud; nearly 0.71 RMSSD",
		},
		{
			Name: SD2, Label: "SD2", Unit: "ms",
			Set: StandardSet, Traits: ByLength | Skewed,
			Meaning: "The length of the Poincaré cloud: variation over many beats",
		},
		{
			Name: PNN50, Label: "pNN50", Unit: "%",
			Set:     StandardSet,
			Meaning: "The share of beat-to-beat changes that exceed 50 ms",
		},
		{
			Name: PNN20, Label: "pNN20", Unit: "%",
			Set:     StandardSet,
			Meaning: "The share of beat-to-beat changes that exceed 20 ms",
		},
		{
			Name: NN50, Label: "NN50",
			Count: true, Set: "time",
			Meaning: "How many beat-to-beat changes exceed 50 ms",
		},
		{
			Name: CVNN, Label: "CVNN", Unit: "%",
			Set: "time", Traits: ByLength | Skewed,
			Meaning: "SDNN as a share of the mean interval",
		},
		{
			Name: SD1OverSD2, Label: "SD1/SD2",
			Set: "time", Traits: ByLength | Skewed,
			Meaning: "Variation from beat to beat, against that over many beats",
		},
	}},
	{(*analysis).segments, []Column{
		{
			Name: SDANN, Label: "SDANN", Unit: "ms",
			Set: StandardSet, Traits: ByLength | Skewed,
			Meaning: "How much the five-minute averages vary",
		},
		{
			Name: SDNNIndex, Label: "SDNN index", Unit: "ms",
			Set: StandardSet, Traits: Skewed,
			Meaning: "The usual SDNN within five minutes",
		},
	}},
	{(*analysis).histogram, []Column{
		{
			Name: TriangularIndex, Label: "Triangular index",
			Set: StandardSet, Traits: ByLength | ByGaps | Skewed,
			Meaning: "The breadth of the intervals' histogram; little moved by artefacts",
		},
		{
			Name: TINN, Label: "TINN", Unit: "ms",
			Set: StandardSet, Traits: ByLength | ByGaps | Skewed,
			Meaning: "The base of a triangle fitted to the intervals' histogram",
		},
	}},
	{(*analysis).capacities, []Column{
		{
			Name: DecelerationCapacity, Label: "Deceleration capacity", Unit: "ms",
			Set:     StandardSet,
			Meaning: "How far the heart slows around a small slowing",
		},
		{
			Name: AccelerationCapacity, Label: "Acceleration capacity", Unit: "ms",
			Set:     StandardSet,
			Meaning: "How far the heart quickens around a small quickening; negative",
		},
		{
			Name: DecelerationAnchors, Label: "Deceleration anchors",
			Count: true, Set: "anchors",
			Meaning: "How many slowings deceleration capacity rests on",
		},
		{
			Name: AccelerationAnchors, Label: "Acceleration anchors",
			Count: true, Set: "anchors",
			Meaning: "How many quickenings acceleration capacity rests on",
		},
	}},
	{(*analysis).bands, []Column{
		{
			Name: VLF, Label: "VLF power", Unit: "ms²",
			Set: StandardSet, Traits: ByLength | Spectral | Skewed,
			Meaning: "Variation in the slowest waves, by default of 25 s to 5 minutes",
		},
		{
			Name: LF, Label: "LF power", Unit: "ms²",
			Set: StandardSet, Traits: ByLength | ByBand | Spectral | Skewed,
			Meaning: "Variation in waves of about 10 s: the baroreflex, and slow breathing",
		},
		{
			Name: HF, Label: "HF power", Unit: "ms²",
			Set: StandardSet, Traits: ByBand | Spectral | Skewed,
			Meaning: "Variation at the pace of ordinary breathing; mostly vagal",
		},
		{
			Name: TotalPower, Label: "Total power", Unit: "ms²",
			Set: StandardSet, Traits: ByLength | Spectral | Skewed,
			Meaning: "VLF, LF and HF power together; it leaves out ULF",
		},
		{
			Name: LFNorm, Label: "Normalised LF", Unit: "n.u.",
			Set: StandardSet, Traits: ByLength | ByBand | Spectral,
			Meaning: "LF as a share of LF and HF",
		},
		{
			Name: HFNorm, Label: "Normalised HF", Unit: "n.u.",
			Set: StandardSet, Traits: ByLength | ByBand | Spectral,
			Meaning: "HF as a share of LF and HF",
		},
		{
			Name: LFOverHF, Label: "LF/HF",
			Set: StandardSet, Traits: ByLength | ByBand | Spectral | Skewed,
			Meaning: "LF over HF; it follows the breathing rate, and is no measure of sympathetic tone",
		},
		{
			Name: LFPeak, Label: "LF peak", Unit: "Hz",
			Set: StandardSet, Traits: ByLength | ByBand | Spectral,
			Meaning: "The frequency of the strongest wave in the LF band",
		},
		{
			Name: HFPeak, Label: "HF peak", Unit: "Hz",
			Set: StandardSet, Traits: ByLength | ByBand | Spectral,
			Meaning: "The frequency of the strongest wave in the HF band; often the breathing rate",
		},
		{
			Name: LnVLF, Label: "ln VLF", Unit: "ln ms²",
			Set: "power", Traits: ByLength | Spectral,
			Meaning: "The natural logarithm of VLF power",
		},
		{
			Name: LnLF, Label: "ln LF", Unit: "ln ms²",
			Set: "power", Traits: ByLength | ByBand | Spectral,
			Meaning: "The natural logarithm of LF power",
		},
		{
			Name: LnHF, Label: "ln HF", Unit: "ln ms²",
			Set: "power", Traits: ByBand | Spectral,
			Meaning: "The natural logarithm of HF power",
		},
		{
			Name: VLFShare, Label: "Relative VLF", Unit: "%",
			Set: "power", Traits: ByLength | Spectral,
			Meaning: "VLF as a share of the total power",
		},
		{
			Name: LFShare, Label: "Relative LF", Unit: "%",
			Set: "power", Traits: ByLength | ByBand | Spectral,
			Meaning: "LF as a share of the total power",
		},
		{
			Name: HFShare, Label: "Relative HF", Unit: "%",
			Set: "power", Traits: ByLength | ByBand | Spectral,
			Meaning: "HF as a share of the total power",
		},
	}},
	{(*analysis).entropies, []Column{
		{
			Name: SampEn, Label: "Sample entropy",
			Set: StandardSet, Traits: ByLength,
			Meaning: "How hard the next interval is to foresee; lower is more regular",
		},
		{
			Name: ApEn, Label: "Approximate entropy",
			Set: StandardSet, Traits: ByLength | ByGaps,
			Meaning: "As sample entropy, but it depends more on the recording's length",
		},
	}},
	{(*analysis).shortTermDFA, []Column{
		{
			Name: DFAAlpha1, Label: "DFA alpha1",
			Set: StandardSet, Traits: ByLength | ByGaps,
			Meaning: "How smooth the rhythm is over a few beats: 0.5 is noise, 1.5 a drift",
		},
	}},
	{(*analysis).longTermDFA, []Column{
		{
			Name: DFAAlpha2, Label: "DFA alpha2",
			Set: StandardSet, Traits: ByLength | ByGaps,
			Meaning: "How smooth the rhythm is over tens of beats: 0.5 is noise, 1.5 a drift",
		},
	}},
	{(*analysis).attractor, []Column{
		{
			Name: Lyapunov, Label: "Lyapunov exponent", Unit: "1/beat",
			Costly: true, Set: "attractor", Traits: ByLength | ByGaps,
			Meaning: "How fast similar runs of beats part; noise makes it positive too",
		},
		{
			Name: CorrelationDimension, Label: "Correlation dimension",
			Costly: true, Set: "attractor", Traits: ByLength | ByGaps,
			Meaning: "How many dimensions short runs of beats fill, from close pairs",
		},
		{
			Name: InformationDimension, Label: "Information dimension",
			Costly: true, Set: "attractor", Traits: ByLength | ByGaps,
			Meaning: "How many dimensions short runs of beats fill, from nearest neighbours",
		},
	}},
	{(*analysis).alphaIndex, []Column{
		{
			Name: BRSAlphaLF, Label: "Baroreflex sensitivity, LF alpha", Unit: "ms/mmHg",
			Pressure: true, Set: StandardSet, Traits: ByBand | Spectral | Skewed,
			Meaning: "The interval's swing for each mmHg of pressure's, in the LF band",
		},
		{
			Name: BRSAlphaHF, Label: "Baroreflex sensitivity, HF alpha", Unit: "ms/mmHg",
			Pressure: true, Set: StandardSet, Traits: ByBand | Spectral | Skewed,
			Meaning: "The interval's swing for each mmHg of pressure's, in the HF band",
		},
		{
			Name: BRSAlpha, Label: "Baroreflex sensitivity, alpha index", Unit: "ms/mmHg",
			Pressure: true, Set: StandardSet, Traits: ByBand | Spectral | Skewed,
			Meaning: "The interval's swing for each mmHg of pressure's, over both bands",
		},
	}},
	{(*analysis).sequences, []Column{
		{
			Name: BRSSequence, Label: "Baroreflex sensitivity, sequences", Unit: "ms/mmHg",
			Pressure: true, Set: StandardSet, Traits: Skewed,
			Meaning: "How far the interval follows each mmHg, where the two move together",
		},
		{
			Name: BRSSequences, Label: "Baroreflex sequences",
			Count: true, Pressure: true, Set: "baroreflex",
			Meaning: "How many runs of beats the sequence method rests on",
		},
	}},
	{(*analysis).coherence, []Column{
		{
			Name: BRSCoherenceLF, Label: "Coherence, LF",
			Pressure: true, Set: "baroreflex", Traits: ByLength | ByBand,
			Meaning: "The share of LF that follows the pressure; under 0.5, distrust the alpha index",
		},
		{
			Name: BRSCoherenceHF, Label: "Coherence, HF",
			Pressure: true, Set: "baroreflex", Traits: ByLength | ByBand,
			Meaning: "The share of HF that follows the pressure; under 0.5, distrust the alpha index",
		},
	}},
	{(*analysis).heartRates, []Column{
		{
			Name: MeanHR, Label: "Mean heart rate", Unit: "1/min",
			Set: "rate", Traits: Rate,
			Meaning: "Beats a minute, on average",
		},
		{
			Name: MinHR, Label: "Least heart rate", Unit: "1/min",
			Set: "rate", Traits: ByLength | ByGaps | Rate,
			Meaning: "The slowest that the heart went, over five beats",
		},
		{
			Name: MaxHR, Label: "Greatest heart rate", Unit: "1/min",
			Set: "rate", Traits: ByLength | ByGaps | Rate,
			Meaning: "The fastest that the heart went, over five beats",
		},
	}},
	{(*analysis).distribution, []Column{
		{
			Name: MedianNN, Label: "Median NN", Unit: "ms",
			Set: "time", Traits: Rate,
			Meaning: "The middle interval",
		},
		{
			Name: StressIndex, Label: "Stress index",
			Set: "time", Traits: ByLength | Skewed,
			Meaning: "How narrow the detrended intervals' histogram is; the root of Baevsky's index",
		},
	}},
	{(*analysis).peakToValley, []Column{
		{
			Name: PeakToValley, Label: "Peak-to-valley RSA", Unit: "ms",
			Set: "time", Traits: Skewed,
			Meaning: "The longest interval in exhaling less the shortest in inhaling, on average",
		},
	}},
	{(*analysis).asymmetry, []Column{
		{
			Name: Porta, Label: "Porta's index", Unit: "%",
			Set:     "asymmetry",
			Meaning: "The share of the changes that quicken the heart; 50 is symmetric",
		},
		{
			Name: Guzik, Label: "Guzik's index", Unit: "%",
			Set:     "asymmetry",
			Meaning: "The share of beat-to-beat variation that slowings make; 50 is symmetric",
		},
	}},
	{(*analysis).fragmentation, []Column{
		{
			Name: PIP, Label: "Inflection points", Unit: "%",
			Set:     "fragmentation",
			Meaning: "How often the interval stops rising or stops falling",
		},
		{
			Name: IALS, Label: "Inverse segment length",
			Set:     "fragmentation",
			Meaning: "One over the mean number of changes in the same direction",
		},
		{
			Name: PSS, Label: "Short segments", Unit: "%",
			Set:     "fragmentation",
			Meaning: "The share of changes outside runs of three in the same direction",
		},
		{
			Name: PAS, Label: "Alternating segments", Unit: "%",
			Set:     "fragmentation",
			Meaning: "The share of changes within runs of four that alternate",
		},
	}},
	{(*analysis).ultraLow, []Column{
		{
			Name: ULF, Label: "ULF power", Unit: "ms²",
			Set: "power", Traits: ByLength | Skewed,
			Meaning: "Variation slower than VLF, as between day and night; not in the total power",
		},
	}},
	{(*analysis).multiscale, entropyColumns()},
	{(*analysis).meanBreath, []Column{
		{
			Name: BreathRate, Label: "Breathing rate", Unit: "Hz",
			Set:     "breath",
			Meaning: "The rate of the breaths that the intervals follow",
		},
		{
			Name: BreathSwing, Label: "Swing with the breath", Unit: "ms",
			Set: "breath", Traits: ByLength | Skewed,
			Meaning: "How far the interval rises and falls in the mean breath",
		},
		{
			Name: BreathError, Label: "Breath error",
			Set:     "breath",
			Meaning: "How far the mean breath is from the recorded one: 0 is equal, 1 a flat line",
		},
	}},
	{(*analysis).residualLF, []Column{
		{
			Name: LFResidual, Label: "LF without the breath", Unit: "ms²",
			Set: "breath", Traits: ByLength | Spectral | Skewed,
			Meaning: "LF power once the wave that repeats with the breath is taken out",
		},
	}},
}

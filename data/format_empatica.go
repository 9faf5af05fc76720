package data

import (
	"context"

	"github.com/hrvpipeline/hrv-pipeline/data/internal/charset"
)

// readEmpatica reads an E4's IBI.csv. Its first line has the session's start time.
// Each further line has the time of an interval's last beat and the interval, in seconds.
func readEmpatica(ctx context.Context, src source, o Options) (Recording, error) {
	text, _, err := charset.Decode(src.content, o.Encoding)
	if err != nil {
		return Recording{}, err
	}
	// With a heading in place of the start time, it is an ordinary table.
	if at := empaticaStart.FindStringSubmatchIndex(text); at != nil {
		from, to := at[2], at[3]
		text = text[:from] + "offset" + text[to:]
	}
	src.content = text
	known := Options{Unit: unitS, Kind: kindIntervals, TimeColumn: "1", Column: "2", Decimal: o.Decimal}
	all, err := readBeatTable(ctx, src, Text, known)
	if err != nil {
		return Recording{}, err
	}
	r, err := Entry{}.pickFrom(all)
	r.Pulse = true // the wristband has only an optical sensor
	return r, err
}

package data

import (
	"context"

	"github.com/hrvpipeline/hrv-pipeline/data/internal/charset"
)

// readEmpatica reads an E4's IBI.csv: the session's start time, then the offset
// of each interval's last beat and the interval, both in seconds.
func readEmpatica(ctx context.Context, src source, o Options) (Recording, error) {
	text, _, err := charset.Decode(src.content, o.Encoding)
	if err != nil {
		return Recording{}, err
	}
	// With a heading in place of the start time, it is an ordinary table.
	if at := empaticaBeats.FindStringSubmatchIndex(text); at != nil {
		text = text[:at[2]] + "offset" + text[at[3]:]
	}
	src.content = text
	members, err := readBeatTable(ctx, src, Text, Options{Unit: "s", Kind: kindIntervals, Column: "2", TimeColumn: "1", Decimal: o.Decimal})
	if err != nil {
		return Recording{}, err
	}
	r, err := only(members, "")
	r.Pulse = true // the wristband has an optical sensor alone
	return r, err
}

package data

import (
	"context"
	"slices"
)

// Files lists the files on which the entry's recording depends: for a WFDB record
// the annotations and the header, or the headers and the signal files; for a BIDS
// table its sidecars too. It reads only headers, so it is much quicker than Read.
// The first file is the one that holds or describes the beats.
func (e Entry) Files(ctx context.Context, o Options) ([]string, error) {
	path, _, err := recordFile(e.Path, o)
	if err != nil {
		return nil, inFile(e.Path, err)
	}
	if !isFile(path) {
		return []string{path}, nil
	}
	head, err := peek(path)
	if err != nil {
		return nil, inFile(e.Path, err)
	}
	format := waveFormat(head, o)
	if hasExtension(path, ".hea") {
		format = WFDBSignal
	}
	if format == WFDBSignal || format == BIDS {
		w, err := openWave(ctx, head, format, o)
		return slices.DeleteFunc(w.paths, func(path string) bool { return !isFile(path) }), inFile(e.Path, err)
	}
	format, _ = formatOf(head, o) // a fault is reported by Read
	if header := headerOf(path); format == WFDB && header != "" {
		return []string{path, header}, nil
	}
	return []string{path}, nil
}

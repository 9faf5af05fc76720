package signal

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
)

// BIDS reads a physio table by its JSON sidecars, the most general first.
func BIDS(x Text, sidecars [][]byte) (*File, error) {
	var about struct {
		SamplingFrequency, StartTime float64
		Columns                      []string
	}
	fields := map[string]json.RawMessage{}
	for _, sidecar := range sidecars {
		if err := errors.Join(json.Unmarshal(sidecar, &about), json.Unmarshal(sidecar, &fields)); err != nil {
			return nil, errors.New("its JSON sidecar is damaged, or gives SamplingFrequency, StartTime or Columns the wrong type")
		}
	}
	if !(about.SamplingFrequency > 0) || len(about.Columns) == 0 {
		return nil, errors.New("a BIDS physio file needs a _physio.json with SamplingFrequency and Columns, beside it or in a folder above")
	}
	t, err := x.rows(0)
	if err != nil {
		return nil, err
	}
	if len(t.Names) != len(about.Columns) {
		return nil, fmt.Errorf("it has %d columns, but its JSON sidecar names %d", len(t.Names), len(about.Columns))
	}
	columns := make([]int, len(t.Names))
	channels := make([]Channel, len(t.Names))
	for i, name := range about.Columns {
		var column struct{ Units string }
		_ = json.Unmarshal(fields[name], &column) // a column need not be described
		columns[i], channels[i] = i, Channel{label(name), label(column.Units), about.SamplingFrequency}
	}
	f := &File{Channels: channels}
	t.offer(f, columns, steady(about.StartTime, about.SamplingFrequency))
	return f, nil
}

// OpenSignalsMark opens a text file of PLUX's OpenSignals.
const OpenSignalsMark = "# OpenSignals Text File Format"

// openSignalsDevice is one device's part of the header.
type openSignalsDevice struct {
	Rate                  float64 `json:"sampling rate"`
	Position              int
	Column, Label, Sensor []string
	Resolution            []int
}

// OpenSignals reads a table whose second line describes each device's columns in JSON.
func OpenSignals(ctx context.Context, x Text) (*File, error) {
	t, err := x.Table()
	if err != nil {
		return nil, err
	}
	top, err := x.top()
	if err != nil {
		return nil, err
	}
	var byAddress map[string]openSignalsDevice
	_, description, _ := strings.Cut(strings.Join(top, "\n"), "{")
	if err := json.NewDecoder(strings.NewReader("{" + description)).Decode(&byAddress); err != nil || len(byAddress) == 0 {
		return nil, errors.New("line 2: the OpenSignals header is damaged; export the recording again")
	}
	devices := slices.SortedFunc(maps.Values(byAddress), func(a, b openSignalsDevice) int { return a.Position - b.Position })
	var columns []int
	var channels []Channel
	width := 0
	for k, d := range devices {
		if !(d.Rate > 0) || d.Rate != devices[0].Rate || len(d.Sensor) != len(d.Label) || len(d.Column) < len(d.Label) || k > 0 && d.Position == devices[k-1].Position {
			return nil, errors.New("line 2: the OpenSignals header must give one sampling rate, each device's position, and a sensor for each label")
		}
		// The sensors' columns come last.
		width += len(d.Column)
		for i, name := range d.Label {
			columns = append(columns, width-len(d.Label)+i)
			channels = append(channels, Channel{Label: label(d.Sensor[i] + " " + name), Rate: d.Rate})
		}
	}
	if width != len(t.Names) {
		return nil, fmt.Errorf("it has %d columns, but its OpenSignals header names %d", len(t.Names), width)
	}
	stretches, err := t.sequence(ctx, devices[0])
	f := &File{Channels: channels}
	t.offer(f, columns, schedule{rate: devices[0].Rate, stretches: stretches})
	return f, err
}

// sequence finds lost rows by the counter nSeq, which wraps round.
func (t Table) sequence(ctx context.Context, d openSignalsDevice) ([]stretch, error) {
	stretches := []stretch{{rate: d.Rate}}
	if len(d.Column) == 0 || d.Column[0] != "nSeq" {
		return stretches, nil
	}
	modulus := float64(1 << 16)
	if len(d.Resolution) == len(d.Column) {
		modulus = math.Exp2(float64(d.Resolution[0]))
	}
	row, lost, last := 0, 0.0, math.NaN()
	err := t.pieces(ctx, []int{0}, func(values [][]float64, lines []int) error {
		for k, count := range values[0] {
			if step := math.Mod(count-last+modulus, modulus); step > 1 {
				lost += step - 1
				if len(stretches) == MaxBreaks {
					return fmt.Errorf("line %d: nSeq has jumped %d times, which is the limit", lines[k], MaxBreaks)
				}
				stretches = append(stretches, stretch{row, (float64(row) + lost) / d.Rate, d.Rate})
			}
			row, last = row+1, count
		}
		return nil
	})
	return stretches, err
}

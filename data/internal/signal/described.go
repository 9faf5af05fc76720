package signal

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
)

// BIDS reads a physio table by its JSON sidecars, the most general first, so that each overrides those before it.
func BIDS(x Text, sidecars [][]byte) (*File, error) {
	var about struct {
		SamplingFrequency float64
		StartTime         float64
		Columns           []string
	}
	fields := map[string]json.RawMessage{} // among them is a description of each column, by its name
	for _, sidecar := range sidecars {
		if json.Unmarshal(sidecar, &about) != nil || json.Unmarshal(sidecar, &fields) != nil {
			return nil, errors.New(
				"its JSON sidecar is damaged, or gives SamplingFrequency, StartTime or Columns the wrong type")
		}
	}
	if about.SamplingFrequency <= 0 || len(about.Columns) == 0 {
		return nil, errors.New(
			"a BIDS physio file needs a _physio.json with SamplingFrequency and Columns, beside it or in a folder above")
	}
	t, err := x.plainTable(toTheEnd)
	if err != nil {
		return nil, err
	}
	if len(t.Names) != len(about.Columns) {
		return nil, fmt.Errorf("it has %d columns, but its JSON sidecar names %d", len(t.Names), len(about.Columns))
	}
	f := &File{}
	var columns []int
	for i, name := range about.Columns {
		var description struct{ Units string }
		_ = json.Unmarshal(fields[name], &description) // a column need not be described
		f.Channels = append(f.Channels, Channel{Label: label(name), Unit: label(description.Units)})
		columns = append(columns, i)
	}
	t.offer(f, columns, steady(about.StartTime, about.SamplingFrequency))
	return f, nil
}

// OpenSignalsMark opens a text file of PLUX's OpenSignals.
const OpenSignalsMark = "# OpenSignals Text File Format"

// openSignalsDevice is one device's part of the header.
type openSignalsDevice struct {
	Rate       float64  `json:"sampling rate"`
	Position   int      // of its columns among those of the other devices
	Column     []string // the names of all its columns; the sensors' come last
	Resolution []int    // bits, of each column
	Label      []string // of each sensor's column
	Sensor     []string // the kind of each sensor
}

// OpenSignals reads a table whose second line describes each device's columns in JSON.
func OpenSignals(ctx context.Context, x Text) (*File, error) {
	t, err := x.Table()
	if err != nil {
		return nil, err
	}
	devices, err := openSignalsDevices(x)
	if err != nil {
		return nil, err
	}
	f := &File{}
	var columns []int
	width := 0
	for _, d := range devices {
		width += len(d.Column)
		firstSensor := width - len(d.Label)
		for i, name := range d.Label {
			f.Channels = append(f.Channels, Channel{Label: label(d.Sensor[i] + " " + name)})
			columns = append(columns, firstSensor+i)
		}
	}
	if width != len(t.Names) {
		return nil, fmt.Errorf("it has %d columns, but its OpenSignals header names %d", len(t.Names), width)
	}
	s, err := t.scheduleByCounter(ctx, devices[0])
	if err != nil {
		return nil, err
	}
	t.offer(f, columns, s)
	return f, nil
}

// openSignalsDevices returns the devices of the header, in the order of their columns.
func openSignalsDevices(x Text) ([]openSignalsDevice, error) {
	top, err := x.firstLines()
	if err != nil {
		return nil, err
	}
	var byAddress map[string]openSignalsDevice
	_, description, _ := strings.Cut(strings.Join(top, "\n"), "{")
	err = json.NewDecoder(strings.NewReader("{" + description)).Decode(&byAddress)
	if err != nil || len(byAddress) == 0 {
		return nil, errors.New("line 2: the OpenSignals header is damaged; export the recording again")
	}
	devices := slices.SortedFunc(maps.Values(byAddress), func(a, b openSignalsDevice) int {
		return cmp.Compare(a.Position, b.Position)
	})
	for k, d := range devices {
		hasCommonRate := d.Rate > 0 && d.Rate == devices[0].Rate
		describesSensors := len(d.Sensor) == len(d.Label) && len(d.Column) >= len(d.Label)
		sharesPosition := k > 0 && d.Position == devices[k-1].Position
		if !hasCommonRate || !describesSensors || sharesPosition {
			return nil, errors.New("line 2: the OpenSignals header must give one sampling rate, " +
				"each device's position, and a sensor for each label")
		}
	}
	return devices, nil
}

// scheduleByCounter finds lost rows by the device's counter nSeq, which wraps round.
func (t Table) scheduleByCounter(ctx context.Context, d openSignalsDevice) (schedule, error) {
	s := steady(0, d.Rate)
	if len(d.Column) == 0 || d.Column[0] != "nSeq" {
		return s, nil
	}
	bits := 16
	if len(d.Resolution) == len(d.Column) {
		bits = d.Resolution[0]
	}
	modulus := math.Exp2(float64(bits))
	row := 0
	lost := 0.0 // rows
	previous := math.NaN()
	err := t.batches(ctx, []int{0}, func(values [][]float64, lines []int) error {
		for k, count := range values[0] {
			step := math.Mod(count-previous+modulus, modulus)
			if step > 1 {
				if len(s.stretches) == MaxBreaks {
					return fmt.Errorf("line %d: nSeq has jumped %d times, which is the limit", lines[k], MaxBreaks)
				}
				lost += step - 1
				start := (float64(row) + lost) / d.Rate
				s.stretches = append(s.stretches, stretch{row: row, start: start, rate: d.Rate})
			}
			previous = count
			row++
		}
		return nil
	})
	return s, err
}

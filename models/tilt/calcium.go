package tilt

import (
	_ "embed"
	"encoding/binary"
	"math"
	"sync"

	"github.com/hrvpipeline/hrv-pipeline/models/tilt/internal/cell"
)

//go:generate go run ./internal/gencalcium
//go:embed calcium.bin
var calciumBytes []byte

var calciumTable = sync.OnceValue(func() *cell.Table {
	table := new(cell.Table)
	if _, err := binary.Decode(calciumBytes, binary.LittleEndian, table); err != nil {
		panic("tilt: calcium.bin does not match cell.Table; run go generate")
	}
	return table
})

// calcium is what drives both ventricles. Times are in s and never decrease.
type calcium interface {
	beat(t float64)
	logAt(t float64) float64 // ln Ca, with Ca in mol/L
	clone() calcium
}

// liveCalcium integrates the cell.
type liveCalcium struct{ cell cell.Cell }

func newLiveCalcium(t float64) calcium { return &liveCalcium{cell.New(1000 * t)} }

func (c *liveCalcium) beat(t float64) { c.cell.Beat(1000 * t) }

func (c *liveCalcium) logAt(t float64) float64 {
	_, ca := c.cell.At(1000 * t)
	return math.Log(ca)
}

func (c *liveCalcium) clone() calcium { return new(*c) }

// tabledCalcium replays the calcium transient that the cell has when it is paced steadily at the
// previous interval. The cell is the only stiff part of the model, and would take most of a run's time.
type tabledCalcium struct {
	lastBeat  float64
	transient [len(cell.Transient{})]float64
}

func newTabledCalcium(t float64) calcium {
	// A last beat long ago gives the first real one the longest cycle.
	c := &tabledCalcium{lastBeat: t - 10}
	c.transient[len(c.transient)-1] = math.Log(cell.Rest().Ca)
	return c
}

func (c *tabledCalcium) beat(t float64) {
	shorter, longer, w := calciumTable().Rows(1000 * (t - c.lastBeat))
	for ms := range c.transient {
		c.transient[ms] = (1-w)*float64(shorter[ms]) + w*float64(longer[ms])
	}
	c.lastBeat = t
}

func (c *tabledCalcium) logAt(t float64) float64 {
	const last = len(c.transient) - 1
	ms := 1000 * (t - c.lastBeat)
	if ms >= float64(last) {
		return c.transient[last]
	}
	i := int(ms)
	return c.transient[i] + (ms-float64(i))*(c.transient[i+1]-c.transient[i])
}

func (c *tabledCalcium) clone() calcium { return new(*c) }

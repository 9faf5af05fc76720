package main

import (
	"bytes"
	"fmt"
	"go/format"
	"math"
	"slices"

	"github.com/mmcloughlin/avo/attr"
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/pass"
	"github.com/mmcloughlin/avo/printer"
	"github.com/mmcloughlin/avo/reg"
)

// instructionSet is a path of package lanes, by its name there.
type instructionSet struct {
	kind  string
	lanes int
}

var instructionSets = []instructionSet{{"AVX2", 4}, {"AVX512", 8}}

// wide reports whether the set is AVX-512, which keeps conditions in mask registers.
func (s instructionSet) wide() bool { return s.lanes == 8 }

// These mirror step_basics.go.
const (
	ringSize    = 4096
	recordShift = 5 // a record has 32 bytes
)

// The general registers.
var (
	block   = reg.RDI // the address of the block of rows
	steps   = reg.RSI // the steps still to take
	pointer = reg.RAX // one lane's record, or its offset in a global ring
	global  = reg.RDX // the address of a global ring
)

// kernel writes one program in one instruction set.
type kernel struct {
	*build.Context
	instructionSet
	allocator
	vectors, masks []reg.Register
	constants      []uint64 // the bits of each row of constants
	fields         int      // the count of numbers in the state
	skips          []places // one for each open block that may be skipped
	labels         []string // where each of those blocks ends
}

// assemble returns the assembly, and the Go that declares it.
func assemble(programs []program) (assembly, declarations []byte, err error) {
	ctx := build.NewContext()
	out := bytes.NewBufferString(header + "package kernel\n\n")
	out.WriteString("import \"github.com/hrvpipeline/hrv-pipeline/internal/lanes\"\n")
	for _, p := range programs {
		table := fmt.Sprintf("\nfunc (*%[1]s) vectors() []vector { return vectors%[1]s }\n", p.name)
		table += fmt.Sprintf("\nvar vectors%s = []vector{\n", p.name)
		var constants []uint64
		for _, s := range instructionSets {
			name := fmt.Sprintf("advance%s%s", p.name, s.kind)
			k := &kernel{Context: ctx, instructionSet: s, fields: len(p.fields)}
			k.function(name, flatten(p))
			fmt.Fprintf(out, "\n//go:noescape\nfunc %s(block *float64, steps int)\n", name)
			table += fmt.Sprintf("{lanes.%s, %d, %d, constants%s, %s},\n", s.kind, s.lanes, k.rows, p.name, name)
			constants = k.constants
		}
		fmt.Fprintf(out, "%s}\n\nvar constants%s = %#v\n", table, p.name, constants)
	}
	file, err := ctx.Result()
	if err != nil {
		return nil, nil, err
	}
	if err := pass.Compile.Execute(file); err != nil {
		return nil, nil, err
	}
	assembly, err = printer.NewGoAsm(printer.Config{Name: "gen from step_*.go"}).Print(file)
	if err != nil {
		return nil, nil, err
	}
	declarations, err = format.Source(out.Bytes())
	return assembly, declarations, err
}

// The constants that instructions need beside the program's own.
const (
	allOnes = iota
	recordMask
	spareRecord
)

// function writes an assembly function that repeats the code for a given number of steps.
func (k *kernel) function(name string, code []*node) {
	k.prepare(code)
	k.Function(name)
	k.Attributes(attr.NOSPLIT)
	k.SignatureExpr("func(block *float64, steps int)")
	k.Load(k.Param("block"), block)
	k.Load(k.Param("steps"), steps)
	k.Label("step")
	for k.now = range code {
		n := code[k.now]
		k.instruction(n)
		k.release(slices.Concat(n.args, n.outs, []*node{n})...)
	}
	k.DECQ(steps)
	k.JG(operand.LabelRef("step"))
	k.VZEROUPPER()
	k.RET()
}

// prepare lays out the block: memories, fields, constants, a row for addresses, scratch.
func (k *kernel) prepare(code []*node) {
	k.allocator = allocator{
		places:  places{holds: map[reg.Register]*node{}, stored: map[*node]int{}},
		uses:    map[*node][]int{},
		pinned:  map[reg.Register]bool{},
		scratch: map[*node]int{},
	}
	k.constants = []uint64{
		allOnes:     math.MaxUint64,
		recordMask:  (ringSize - 1) << recordShift,
		spareRecord: ringSize << recordShift,
	}
	for i, n := range code {
		for _, arg := range n.args {
			k.uses[arg] = append(k.uses[arg], i)
			switch arg.op {
			case opField:
				k.stored[arg] = 1 + arg.field
			case opConst:
				bits := math.Float64bits(arg.value)
				if !slices.Contains(k.constants, bits) {
					k.constants = append(k.constants, bits)
				}
				k.stored[arg] = k.constantRow(slices.Index(k.constants, bits))
			}
		}
	}
	k.rows = k.addressRow() + 1
	count, size := 16, reg.S256
	if k.wide() {
		count, size = 32, reg.S512
		k.masks = []reg.Register{reg.K1, reg.K2, reg.K3, reg.K4, reg.K5, reg.K6, reg.K7}
	}
	for i := range count {
		k.vectors = append(k.vectors, reg.Vector.Lookup(reg.Index(i), size))
	}
}

func (k *kernel) constantRow(i int) int { return 1 + k.fields + i }

func (k *kernel) addressRow() int { return k.constantRow(len(k.constants)) }

// row returns a row of the block as an operand.
func (k *kernel) row(row int) operand.Mem {
	return operand.Mem{Base: block, Disp: 8 * row * k.lanes}
}

// home returns the row that holds a result.
func (k *kernel) home(n *node) operand.Mem {
	row, ok := k.stored[n]
	if !ok {
		panic("a result was lost")
	}
	return k.row(row)
}

// inMask reports whether a result belongs in a mask register.
func (k *kernel) inMask(n *node) bool { return k.wide() && n.isCondition() }

// class returns the registers that can hold a result.
func (k *kernel) class(n *node) []reg.Register {
	if k.inMask(n) {
		return k.masks
	}
	return k.vectors
}

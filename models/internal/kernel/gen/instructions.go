package main

import (
	"fmt"

	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// Go's assembler lists operands in reverse: OP b, a, result computes a OP b.

// predicates are those of VCMPPD that are false for NaN, as in Go.
var predicates = map[op]operand.U8{opEqual: 0x00, opLess: 0x11, opLessEqual: 0x12}

// move copies the result n between a register and a row.
func (k *kernel) move(n *node, from, to operand.Op) {
	if k.inMask(n) {
		k.KMOVB(from, to)
	} else {
		k.VMOVAPD(from, to)
	}
}

// instruction writes the instructions of one operation.
func (k *kernel) instruction(n *node) {
	switch n.op {
	case opLoad:
		k.load(n)
	case opStore:
		k.store(n)
	case opPut:
		k.VMOVAPD(k.inRegister(n.args[0]), k.row(1+n.field))
		if _, ok := k.stored[n.args[0]]; !ok {
			k.stored[n.args[0]] = 1 + n.field
		}
	case opSkip:
		k.skip(n)
	case opUpdate:
		k.update(n.args[0], n.args[1])
	case opResume:
		last := len(k.skips) - 1
		k.restore(k.skips[last])
		k.Label(k.labels[last])
		k.skips = k.skips[:last]
		k.labels = k.labels[:last]
	case opSelect:
		condition := k.inRegister(n.args[0])
		otherwise := k.inRegister(n.args[2])
		k.blend(condition, k.anywhere(n.args[1]), otherwise, k.result(n))
	default:
		if len(n.args) == 1 {
			k.unary(n)
		} else {
			k.binary(n)
		}
	}
}

func (k *kernel) blend(condition, then, otherwise, result operand.Op) {
	if k.wide() {
		k.VBLENDMPD(then, otherwise, condition, result)
	} else {
		k.VBLENDVPD(condition, then, otherwise, result)
	}
}

func (k *kernel) unary(n *node) {
	if n.op == opCopy {
		k.VMOVAPD(k.anywhere(n.args[0]), k.result(n))
		return
	}
	const mantissaBits = operand.U8(52)
	a := k.inRegister(n.args[0])
	result := k.result(n)
	switch n.op {
	case opSqrt:
		k.VSQRTPD(a, result)
	case opToExponent:
		k.VPSLLQ(mantissaBits, a, result)
	case opFromExponent:
		k.VPSRLQ(mantissaBits, a, result)
	case opNot:
		if k.wide() {
			k.KNOTB(a, result)
		} else {
			k.VXORPD(k.row(k.constantRow(allOnes)), a, result)
		}
	}
}

func (k *kernel) binary(n *node) {
	first, second := n.args[0], n.args[1]
	if k.inMask(first) {
		a := k.inRegister(first)
		b := k.inRegister(second)
		if n.op == opBoth {
			k.KANDB(b, a, k.result(n))
		} else {
			k.KORB(b, a, k.result(n))
		}
		return
	}
	commutes := n.op == opAdd || n.op == opMul
	if commutes && k.holder(first) == nil {
		first, second = second, first // only the second may be in memory
	}
	if k.holder(second) != nil {
		k.inRegister(second) // pins it, so that loading the first cannot evict it
	}
	a := k.inRegister(first)
	b := k.anywhere(second)
	result := k.result(n)
	switch n.op {
	case opEqual, opLess, opLessEqual:
		k.VCMPPD(predicates[n.op], b, a, result)
	case opAdd:
		k.VADDPD(b, a, result)
	case opSub:
		k.VSUBPD(b, a, result)
	case opMul:
		k.VMULPD(b, a, result)
	case opDiv:
		k.VDIVPD(b, a, result)
	case opLeast:
		k.VMINPD(b, a, result)
	case opMost:
		k.VMAXPD(b, a, result)
	case opAnd, opBoth:
		k.VANDPD(b, a, result)
	case opOr, opEither:
		k.VORPD(b, a, result)
	default:
		panic(fmt.Sprintf("operation %d has no instruction", n.op))
	}
}

// skip jumps over the block that follows if no lane is active. It notes where
// every result is, since they must be in the same places at the block's end.
func (k *kernel) skip(n *node) {
	active := k.inRegister(n.args[0])
	if k.wide() {
		k.KORTESTB(active, active)
	} else {
		k.VTESTPD(active, active)
	}
	label := fmt.Sprint("resume", k.now)
	k.JZ(operand.LabelRef(label))
	k.skips = append(k.skips, k.clone())
	k.labels = append(k.labels, label)
}

// update changes a result within a block that may be skipped, wherever it was before the block.
func (k *kernel) update(n, to *node) {
	from := k.inRegister(to)
	before := k.skips[len(k.skips)-1]
	r := k.holder(n)
	if r != nil {
		k.VMOVAPD(from, r)
	}
	_, wasStored := before.stored[n]
	_, isStored := k.stored[n]
	if isStored || wasStored {
		k.VMOVAPD(from, k.home(n))
	}
}

// addresses writes each lane's address of the record that n reads or writes, and
// returns a function that gives a lane's as an operand.
func (k *kernel) addresses(n *node) func(lane int) operand.Mem {
	key := k.inRegister(n.args[0])
	offsets := k.take(k.vectors)
	k.VPSLLQ(operand.U8(recordShift), key, offsets)
	k.VANDPD(k.row(k.constantRow(recordMask)), offsets, offsets)
	isConditionalStore := len(n.args) == 6 // a key, four numbers and the active lanes
	if isConditionalStore {
		// The other lanes write to the ring's spare record.
		active := k.inRegister(n.args[5])
		spare := k.take(k.vectors)
		k.VMOVAPD(k.row(k.constantRow(spareRecord)), spare)
		k.blend(active, offsets, spare, offsets)
		delete(k.pinned, spare)
	}
	record := operand.Mem{Base: pointer, Disp: n.ring.offset}
	if n.ring.symbol == "" {
		k.VPADDQ(k.row(0), offsets, offsets) // row 0 holds each lane's memory
	} else {
		k.LEAQ(operand.NewDataAddr(operand.Symbol{Name: "·" + n.ring.symbol}, 0), global)
		record = operand.Mem{Base: global, Index: pointer, Scale: 1}
	}
	row := k.row(k.addressRow())
	k.VMOVAPD(offsets, row)
	delete(k.pinned, offsets)
	return func(lane int) operand.Mem {
		k.MOVQ(row.Offset(8*lane), pointer)
		return record
	}
}

// as returns the same vector register at another size.
func as(r reg.Register, size reg.Spec) reg.Register {
	return reg.Vector.Lookup(r.(reg.Physical).PhysicalIndex(), size)
}

// load reads a record for each lane and transposes them, which is quicker than four gathers.
func (k *kernel) load(n *node) {
	address := k.addresses(n)
	var r [6]reg.Register
	for i := range r {
		r[i] = k.take(k.vectors)
	}
	var parts [4]reg.Register
	if k.wide() {
		for i, lane := range []int{0, 1, 4, 5} {
			k.VMOVUPD(address(lane), as(r[i], reg.S256))
			k.VINSERTF64X4(operand.U8(1), address(lane+2), r[i], r[i])
		}
		// These pick the even or the odd 128-bit quarters of each of two registers.
		const evenQuarters, oddQuarters = operand.U8(0x88), operand.U8(0xdd)
		k.VUNPCKLPD(r[1], r[0], r[4])
		k.VUNPCKHPD(r[1], r[0], r[5])
		k.VUNPCKLPD(r[3], r[2], r[0])
		k.VUNPCKHPD(r[3], r[2], r[1])
		k.VSHUFF64X2(evenQuarters, r[0], r[4], r[2])
		k.VSHUFF64X2(evenQuarters, r[1], r[5], r[3])
		k.VSHUFF64X2(oddQuarters, r[0], r[4], r[4])
		k.VSHUFF64X2(oddQuarters, r[1], r[5], r[5])
		parts = [4]reg.Register{r[2], r[3], r[4], r[5]}
	} else {
		for lane := range 4 {
			record := address(lane)
			for pair := range 2 {
				to := r[2*pair+lane%2]
				if lane < 2 {
					k.VMOVUPD(record.Offset(16*pair), as(to, reg.S128))
				} else {
					k.VINSERTF128(operand.U8(1), record.Offset(16*pair), to, to)
				}
			}
		}
		k.VUNPCKLPD(r[1], r[0], r[4])
		k.VUNPCKHPD(r[1], r[0], r[5])
		k.VUNPCKLPD(r[3], r[2], r[0])
		k.VUNPCKHPD(r[3], r[2], r[1])
		parts = [4]reg.Register{r[4], r[5], r[0], r[1]}
	}
	for i, part := range n.outs {
		if part != nil {
			k.holds[parts[i]] = part
		}
	}
}

// store writes a record for each lane, in two pairs of numbers.
func (k *kernel) store(n *node) {
	address := k.addresses(n)
	var pairs [2][2]reg.Register // by pair, then for the even and the odd lanes
	for i := range pairs {
		a := k.inRegister(n.args[1+2*i])
		b := k.inRegister(n.args[2+2*i])
		pairs[i] = [2]reg.Register{k.take(k.vectors), k.take(k.vectors)}
		k.VUNPCKLPD(b, a, pairs[i][0])
		k.VUNPCKHPD(b, a, pairs[i][1])
	}
	for lane := range k.lanes {
		record := address(lane)
		for i := range pairs {
			from := pairs[i][lane%2]
			to := record.Offset(16 * i)
			switch {
			case lane < 2:
				k.VMOVUPD(as(from, reg.S128), to)
			case k.wide():
				k.VEXTRACTF64X2(operand.U8(lane/2), from, to)
			default:
				k.VEXTRACTF128(operand.U8(1), from, to)
			}
		}
	}
}

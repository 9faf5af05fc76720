package main

import (
	"maps"
	"math"
	"slices"

	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// places says where results are at one point of the code.
type places struct {
	holds  map[reg.Register]*node
	stored map[*node]int // the row of the block that holds it
}

func (p places) clone() places { return places{maps.Clone(p.holds), maps.Clone(p.stored)} }

// allocator gives results registers and, when those run out, rows of scratch. avo
// has an allocator too, but it does not spill.
type allocator struct {
	places
	now      int                   // position in the code
	uses     map[*node][]int       // positions, rising
	pinned   map[reg.Register]bool // those that the present instruction needs
	scratch  map[*node]int         // a result keeps one row, whichever way a jump goes
	freeRows []int
	rows     int // of the block
}

// nextUse is the position of n's first use at or after from.
func (a *allocator) nextUse(n *node, from int) int {
	i, _ := slices.BinarySearch(a.uses[n], from)
	if i < len(a.uses[n]) {
		return a.uses[n][i]
	}
	return math.MaxInt
}

func (a *allocator) deadAfter(n *node) bool { return a.nextUse(n, a.now+1) == math.MaxInt }

// scratchRow returns the row of scratch to which n is spilled. It reuses a free one, or else adds one to the block.
func (a *allocator) scratchRow(n *node) int {
	if row, ok := a.scratch[n]; ok {
		return row
	}
	if len(a.freeRows) == 0 {
		a.freeRows = append(a.freeRows, a.rows)
		a.rows++
	}
	last := len(a.freeRows) - 1
	a.scratch[n] = a.freeRows[last]
	a.freeRows = a.freeRows[:last]
	return a.scratch[n]
}

// holder returns the register that holds n, or nil.
func (a *allocator) holder(n *node) reg.Register {
	for r, held := range a.holds {
		if held == n {
			return r
		}
	}
	return nil
}

// release frees what the results that are now dead held, and unpins all registers.
func (a *allocator) release(nodes ...*node) {
	for _, n := range nodes {
		if n == nil || !a.deadAfter(n) {
			continue
		}
		delete(a.holds, a.holder(n))
		if row, ok := a.scratch[n]; ok {
			a.freeRows = append(a.freeRows, row)
			delete(a.scratch, n)
		}
	}
	clear(a.pinned)
}

// take pins a register of the class. If none is free, it evicts the result that is
// wanted last, and spills that to a row unless it has one already.
func (k *kernel) take(class []reg.Register) reg.Register {
	var best reg.Register
	farthest := -1
	for _, r := range class {
		next := math.MaxInt
		if held := k.holds[r]; held != nil {
			next = k.nextUse(held, k.now)
			_, isStored := k.stored[held]
			if isStored && next != math.MaxInt {
				next += 3 * (next - k.now) // it counts as four times as far, since evicting it costs no store
			}
		}
		if !k.pinned[r] && next > farthest {
			best, farthest = r, next
		}
	}
	if held := k.holds[best]; held != nil {
		_, isStored := k.stored[held]
		if !isStored && farthest != math.MaxInt {
			k.stored[held] = k.scratchRow(held)
			k.move(held, best, k.home(held))
		}
		delete(k.holds, best)
	}
	k.pinned[best] = true
	return best
}

// inRegister returns a pinned register that holds n.
func (k *kernel) inRegister(n *node) reg.Register {
	r := k.holder(n)
	if r == nil {
		r = k.take(k.class(n))
		k.move(n, k.home(n), r)
		k.holds[r] = n
	}
	k.pinned[r] = true
	return r
}

// anywhere returns n as an operand that may be in memory.
func (k *kernel) anywhere(n *node) operand.Op {
	if k.holder(n) == nil {
		return k.home(n)
	}
	return k.inRegister(n)
}

// result returns a register for n, which may be that of an argument at its last use.
func (k *kernel) result(n *node) reg.Register {
	for _, arg := range n.args {
		r := k.holder(arg)
		if r != nil && k.deadAfter(arg) && slices.Contains(k.class(n), r) {
			k.holds[r] = n
			return r
		}
	}
	r := k.take(k.class(n))
	k.holds[r] = n
	return r
}

// restore ends a block that may have been skipped, by putting every live result
// back where it was before.
func (k *kernel) restore(before places) {
	for _, r := range slices.Concat(k.vectors, k.masks) {
		n := before.holds[r]
		switch {
		case n == nil:
		case k.deadAfter(n):
			delete(before.holds, r)
		case k.holds[r] != n:
			k.move(n, k.home(n), r)
		}
	}
	k.places = before
}

package main

import "slices"

// op is a kind of operation.
type op int

const (
	opConst op = iota
	opField    // a number of the state, as it was before the step
	opCopy
	opAdd
	opSub
	opMul
	opDiv
	opSqrt
	opLeast
	opMost
	opAnd
	opOr
	opToExponent
	opFromExponent
	opLess // from here to opNot the result is a condition
	opLessEqual
	opEqual
	opBoth
	opEither
	opNot
	opPart   // one number of a record that was loaded
	opPhi    // args[0] if its branch was taken, else args[1]
	opLoad   // of the record with the key args[0]
	opStore  // of args[1:5] under the key args[0]; in vector code only where args[5], if given
	opPut    // of args[0] to a number of the state
	opBranch // on args[0]

	// Only vector code has the rest.
	opSelect // args[1] where args[0], else args[2]
	opSkip   // the start of a block that is skipped if args[0] holds in no lane
	opUpdate // args[0] takes the value of args[1]
	opResume // the end of that block
)

// node is an operation and its result.
type node struct {
	op    op
	args  []*node
	value float64 // of a constant
	field int     // position in the state
	ring  *ring
	outs  []*node // a load's parts, nil where unused, or a branch's phis

	then, otherwise []*node // the two sides of a branch
	rare            bool    // whether vector code may jump over it
}

func (n *node) isCondition() bool { return n.op >= opLess && n.op <= opNot }

// ring is a table of records.
type ring struct {
	expression string // in Go
	symbol     string // of a global one; empty for one in a run's memory
	offset     int    // in that memory, bytes
}

// program is one model's step.
type program struct {
	name   string
	fields []string // the expression of each number in the state
	body   []*node
}

// visit calls f on n and on everything within it.
func (n *node) visit(f func(*node)) {
	f(n)
	for _, inner := range slices.Concat(n.then, n.otherwise, n.outs) {
		if inner != nil {
			inner.visit(f)
		}
	}
}

// prune drops whatever no store or put depends on. It works backwards, and marks in live each result that is needed.
func prune(body []*node, live map[*node]bool) []*node {
	var kept []*node
	for _, n := range slices.Backward(body) {
		if n.op == opBranch {
			n.outs = slices.DeleteFunc(n.outs, func(phi *node) bool { return !live[phi] })
			for _, phi := range n.outs {
				live[phi.args[0]] = true
				live[phi.args[1]] = true
			}
			n.then = prune(n.then, live)
			n.otherwise = prune(n.otherwise, live)
		}
		hasEffect := n.op == opStore || n.op == opPut || len(n.then)+len(n.otherwise) > 0
		hasLiveOutput := slices.ContainsFunc(n.outs, func(out *node) bool { return live[out] })
		needed := live[n] || hasEffect || hasLiveOutput
		if needed {
			for i, out := range n.outs {
				if !live[out] {
					n.outs[i] = nil
				}
			}
			for _, arg := range n.args {
				live[arg] = true
			}
			kept = append(kept, n)
		}
	}
	slices.Reverse(kept)
	return kept
}

// hoistPuts moves each put from the end of the body to the first place where its
// value is known and the old one is no longer needed, which frees a register.
func hoistPuts(body []*node) []*node {
	made := map[*node]int{}    // the statement that computes each result
	lastRead := map[int]int{}  // the last statement that reads each field
	after := map[int][]*node{} // the puts that go after each statement
	var hoisted []*node
	for i, statement := range body {
		if statement.op == opPut {
			at := max(made[statement.args[0]], lastRead[statement.field])
			after[at] = append(after[at], statement)
			continue
		}
		statement.visit(func(n *node) {
			made[n] = i
			for _, arg := range n.args {
				if arg.op == opField {
					lastRead[arg.field] = i
				}
			}
		})
	}
	for i, statement := range body {
		if statement.op != opPut {
			hoisted = append(hoisted, statement)
			hoisted = append(hoisted, after[i]...)
		}
	}
	return hoisted
}

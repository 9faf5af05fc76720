package main

// flattener turns a program into straight vector code. Both sides of a branch are
// computed and each lane selects its own; only a rare branch keeps a jump.
type flattener struct {
	out     []*node
	renamed map[*node]*node
}

func flatten(p program) []*node {
	f := &flattener{renamed: map[*node]*node{}}
	f.block(p.body, nil)
	return f.out
}

// of returns what stands for n in the vector code.
func (f *flattener) of(n *node) *node {
	if renamed := f.renamed[n]; renamed != nil {
		return renamed
	}
	return n // a constant, a field or a part
}

func (f *flattener) emit(operation op, args ...*node) *node {
	n := &node{op: operation, args: args}
	f.out = append(f.out, n)
	return n
}

// block adds a body that has an effect only in the lanes where active holds; nil means all.
func (f *flattener) block(body []*node, active *node) {
	for _, n := range body {
		var args []*node
		for _, arg := range n.args {
			args = append(args, f.of(arg))
		}
		if n.op == opStore && active != nil {
			args = append(args, active)
		}
		switch {
		case n.op != opBranch:
			c := f.emit(n.op, args...)
			c.field = n.field
			c.ring = n.ring
			c.outs = n.outs
			f.renamed[n] = c
		case n.rare:
			f.skipped(n, args[0], active)
		default:
			f.selected(n, args[0], active)
		}
	}
}

// within returns the lanes that are active and meet the condition.
func (f *flattener) within(active, condition *node) *node {
	if active == nil {
		return condition
	}
	return f.emit(opBoth, active, condition)
}

// selected adds both sides of a branch, and then selects each phi by the condition.
func (f *flattener) selected(n, condition, active *node) {
	f.block(n.then, f.within(active, condition))
	if len(n.otherwise) > 0 {
		f.block(n.otherwise, f.within(active, f.emit(opNot, condition)))
	}
	for _, phi := range n.outs {
		f.renamed[phi] = f.emit(opSelect, condition, f.of(phi.args[0]), f.of(phi.args[1]))
	}
}

// skipped adds a rare branch, which has no else. Its phis start with their old
// values, so that they are right if the block is skipped, and the block updates them.
func (f *flattener) skipped(n, condition, active *node) {
	active = f.within(active, condition)
	for _, phi := range n.outs {
		f.renamed[phi] = f.emit(opCopy, f.of(phi.args[1]))
	}
	f.emit(opSkip, active)
	f.block(n.then, active)
	for _, phi := range n.outs {
		chosen := f.emit(opSelect, condition, f.of(phi.args[0]), f.of(phi))
		f.emit(opUpdate, f.of(phi), chosen)
	}
	f.emit(opResume)
}

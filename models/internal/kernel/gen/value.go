package main

import (
	"fmt"
	"go/types"
	"math"
)

// value is a variable or a result while a step is traced. One field is set, or
// none for an int.
type value struct {
	node    *node    // a float64, or a bool that depends on the state
	truth   *bool    // a constant bool
	integer int      // always constant
	parts   []*value // a struct, an array or several results
	target  *value   // a pointer
	ring    *ring

	born int // the number of branches opened before it was made
}

// operationKey identifies an operation, so that it is computed once.
type operationKey struct {
	op   op
	a, b *node
}

// tracer runs Go on symbols.
type tracer struct {
	*source
	body      []*node                // the operations so far, within the innermost open branch
	known     map[operationKey]*node // the results that can be used again
	constants map[uint64]*node       // by their bits
	scope     map[types.Object]*value
	branches  int      // opened so far
	changes   *changes // of the innermost open branch
}

var sizes = types.SizesFor("gc", "amd64")

// build returns the zero value of a type. The expression is how Go code refers to it, and the offset
// is its place in bytes. If leaf is not nil, it is called for each float64 within.
func (t *tracer) build(of types.Type, expression string, offset int, leaf func(*value, string)) *value {
	v := &value{born: t.branches}
	if named, ok := of.(*types.Named); ok && named.Obj().Name() == "Ring" {
		v.ring = &ring{expression: expression, offset: offset}
		return v
	}
	part := func(of types.Type, expression string) {
		v.parts = append(v.parts, t.build(of, expression, offset, leaf))
		offset += int(sizes.Sizeof(of))
	}
	switch u := of.Underlying().(type) {
	case *types.Struct:
		for field := range u.Fields() {
			part(field.Type(), expression+"."+field.Name())
		}
	case *types.Array:
		for i := range u.Len() {
			part(u.Elem(), fmt.Sprintf("%s[%d]", expression, i))
		}
	default:
		if !types.Identical(u, types.Typ[types.Float64]) {
			panic(fmt.Sprintf("a step cannot declare or keep a %s: %s", of, expression))
		}
		v.node = t.constant(0)
		if leaf != nil {
			leaf(v, expression)
		}
	}
	return v
}

func (t *tracer) clone(v *value) *value {
	c := *v
	c.born = t.branches
	c.parts = nil
	for _, part := range v.parts {
		c.parts = append(c.parts, t.clone(part))
	}
	return &c
}

// assign copies a value into a variable, part by part.
func (t *tracer) assign(to, from *value) {
	for i, part := range to.parts {
		t.assign(part, from.parts[i])
	}
	if to.node != nil && from.node != nil {
		t.set(to, from.node)
	} else if to.parts == nil {
		panic("a step can assign only numbers and conditions")
	}
}

func (t *tracer) constant(x float64) *node {
	bits := math.Float64bits(x)
	if t.constants[bits] == nil {
		t.constants[bits] = &node{op: opConst, value: x}
	}
	return t.constants[bits]
}

func (t *tracer) emit(n *node) *node {
	t.body = append(t.body, n)
	return n
}

// apply returns the result of an operation on one or two arguments.
func (t *tracer) apply(operation op, args ...*node) *value {
	key := operationKey{operation, args[0], args[len(args)-1]}
	if t.known[key] == nil {
		t.known[key] = t.emit(&node{op: operation, args: args})
	}
	return &value{node: t.known[key]}
}

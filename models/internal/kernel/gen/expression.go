package main

import (
	"go/ast"
	"go/constant"
	"go/token"
	"go/types"
	"math"
)

// values evaluates expressions to copies, which later assignments leave alone.
func (t *tracer) values(expressions []ast.Expr) []*value {
	var values []*value
	for _, e := range expressions {
		values = append(values, t.clone(t.evaluate(e)))
	}
	return values
}

// evaluate returns the variable itself for an expression that names one.
func (t *tracer) evaluate(expression ast.Expr) *value {
	if known := t.info.Types[expression]; known.Value != nil {
		return t.literal(known)
	}
	switch e := expression.(type) {
	case *ast.ParenExpr:
		return t.evaluate(e.X)
	case *ast.Ident:
		if v := t.scope[t.info.Uses[e]]; v != nil {
			return v
		}
		// The only globals that a step may use are rings.
		v := t.build(t.info.TypeOf(e), e.Name, 0, nil)
		if v.ring != nil {
			v.ring.symbol = e.Name
			return v
		}
	case *ast.SelectorExpr:
		return descend(t.evaluate(e.X), t.info.Selections[e].Index())
	case *ast.IndexExpr:
		return descend(t.evaluate(e.X), []int{t.evaluate(e.Index).integer})
	case *ast.CompositeLit: // with every part given, in order
		return &value{parts: t.values(e.Elts)}
	case *ast.UnaryExpr:
		return t.unary(e)
	case *ast.BinaryExpr:
		return t.binary(e)
	case *ast.CallExpr:
		return t.invoke(e)
	}
	panic(t.unsupported(expression))
}

// literal returns the value of a constant expression.
func (t *tracer) literal(known types.TypeAndValue) *value {
	info := known.Type.Underlying().(*types.Basic).Info()
	switch {
	case info&types.IsBoolean != 0:
		return &value{truth: new(constant.BoolVal(known.Value))}
	case info&types.IsInteger != 0:
		i, _ := constant.Int64Val(known.Value)
		return &value{integer: int(i)}
	}
	x, _ := constant.Float64Val(known.Value)
	return &value{node: t.constant(x)}
}

// follow returns what v points to, or v itself if it is no pointer.
func follow(v *value) *value {
	if v.target != nil {
		return v.target
	}
	return v
}

// descend returns the part of v at a path of field or element indices.
func descend(v *value, path []int) *value {
	for _, i := range path {
		v = follow(v).parts[i]
	}
	return v
}

func (t *tracer) unary(e *ast.UnaryExpr) *value {
	x := t.evaluate(e.X)
	switch e.Op {
	case token.AND:
		return &value{target: x}
	case token.NOT:
		return t.apply(opNot, x.node)
	case token.SUB:
		negativeZero := t.constant(math.Copysign(0, -1)) // -0 - x is -x for every x, zero included
		return t.apply(opSub, negativeZero, x.node)
	}
	panic(t.unsupported(e))
}

var operators = map[token.Token]op{
	token.ADD:  opAdd,
	token.SUB:  opSub,
	token.MUL:  opMul,
	token.QUO:  opDiv,
	token.LSS:  opLess,
	token.LEQ:  opLessEqual,
	token.EQL:  opEqual,
	token.LAND: opBoth,
	token.LOR:  opEither,
}

func (t *tracer) binary(e *ast.BinaryExpr) *value {
	both := t.values([]ast.Expr{e.X, e.Y})
	a, b := both[0].node, both[1].node
	areIntegers := a == nil && both[0].truth == nil
	switch {
	case areIntegers:
		return t.integers(e, both[0].integer, both[1].integer)
	case e.Op == token.EQL && a.op == opConst && b.op == opConst:
		return &value{truth: new(a.value == b.value)}
	case e.Op == token.GTR:
		return t.apply(opLess, b, a)
	case e.Op == token.GEQ:
		return t.apply(opLessEqual, b, a)
	case e.Op == token.NEQ:
		return t.apply(opNot, t.apply(opEqual, a, b).node)
	case operators[e.Op] != 0:
		return t.apply(operators[e.Op], a, b)
	}
	panic(t.unsupported(e))
}

// integers computes with constant ints, such as a loop's index.
func (t *tracer) integers(e *ast.BinaryExpr, a, b int) *value {
	switch e.Op {
	case token.ADD:
		return &value{integer: a + b}
	case token.QUO:
		return &value{integer: a / b}
	case token.EQL:
		return &value{truth: new(a == b)}
	}
	panic(t.unsupported(e))
}

// instructions are the functions of step_basics.go that are one operation.
var instructions = map[string]op{
	"least":        opLeast,
	"most":         opMost,
	"sqrt":         opSqrt,
	"and":          opAnd,
	"or":           opOr,
	"toExponent":   opToExponent,
	"fromExponent": opFromExponent,
}

// invoke traces a call.
func (t *tracer) invoke(e *ast.CallExpr) *value {
	if selector, ok := e.Fun.(*ast.SelectorExpr); ok {
		return t.method(e, t.info.Selections[selector], selector.X)
	}
	name := e.Fun.(*ast.Ident)
	args := t.values(e.Args)
	f := t.functions[t.info.Uses[name]]
	switch {
	case instructions[name.Name] != 0:
		return t.apply(instructions[name.Name], nodesOf(args)...)
	case name.Name == "abs":
		allButSign := t.constant(math.Float64frombits(math.MaxInt64))
		return t.apply(opAnd, args[0].node, allButSign)
	case f != nil:
		return t.call(f, args)
	}
	panic(t.unsupported(e))
}

// method traces a method's call. A Ring's two methods become a store and a load.
func (t *tracer) method(e *ast.CallExpr, selection *types.Selection, on ast.Expr) *value {
	if selection == nil {
		panic(t.unsupported(e))
	}
	path := selection.Index() // through any embedded fields, and then the method's own index
	method := selection.Obj().(*types.Func)
	receiver := follow(descend(t.evaluate(on), path[:len(path)-1]))
	args := t.values(e.Args)
	switch {
	case receiver.ring != nil && method.Name() == "put":
		key, record := args[0].node, nodesOf(args[1].parts)
		t.emit(&node{op: opStore, ring: receiver.ring, args: append([]*node{key}, record...)})
		return nil
	case receiver.ring != nil:
		load := t.emit(&node{op: opLoad, ring: receiver.ring, args: nodesOf(args)})
		record := &value{}
		for i := range 4 {
			load.outs = append(load.outs, &node{op: opPart})
			record.parts = append(record.parts, &value{node: load.outs[i]})
		}
		return record
	}
	if _, ok := method.Signature().Recv().Type().(*types.Pointer); ok {
		receiver = &value{target: receiver}
	}
	return t.call(t.functions[method], append([]*value{receiver}, args...))
}

func nodesOf(values []*value) []*node {
	nodes := make([]*node, len(values))
	for i, v := range values {
		nodes[i] = v.node
	}
	return nodes
}

package main

import (
	"go/ast"
	"go/token"
	"go/types"
	"maps"
	"slices"
)

// call inlines a function. A method's receiver is its first argument.
func (t *tracer) call(f *ast.FuncDecl, args []*value) *value {
	outer := t.scope
	defer func() { t.scope = outer }()
	t.scope = map[types.Object]*value{}
	signature := t.info.Defs[f.Name].Type().(*types.Signature)
	params := slices.Collect(signature.Params().Variables())
	if signature.Recv() != nil {
		params = slices.Insert(params, 0, signature.Recv())
	}
	for i, param := range params {
		t.scope[param] = t.clone(args[i])
	}
	for result := range signature.Results().Variables() {
		if result.Name() != "" {
			t.scope[result] = t.build(result.Type(), result.Name(), 0, nil)
		}
	}
	for _, s := range f.Body.List {
		if last, ok := s.(*ast.ReturnStmt); ok {
			results := t.values(last.Results)
			if len(results) == 1 {
				return results[0]
			}
			return &value{parts: results}
		}
		t.statement(s)
	}
	return nil
}

var assignments = map[token.Token]op{
	token.ADD_ASSIGN: opAdd,
	token.SUB_ASSIGN: opSub,
	token.MUL_ASSIGN: opMul,
	token.QUO_ASSIGN: opDiv,
	token.INC:        opAdd,
	token.DEC:        opSub,
}

func (t *tracer) statement(statement ast.Stmt) {
	switch s := statement.(type) {
	case nil:
	case *ast.BlockStmt:
		for _, inner := range s.List {
			t.statement(inner)
		}
	case *ast.ExprStmt:
		t.evaluate(s.X)
	case *ast.IncDecStmt:
		v := t.evaluate(s.X)
		t.assign(v, t.apply(assignments[s.Tok], v.node, t.constant(1)))
	case *ast.AssignStmt:
		t.assignment(s)
	case *ast.DeclStmt:
		declaration := s.Decl.(*ast.GenDecl)
		if declaration.Tok == token.VAR { // the type checker has dealt with constants
			t.variables(declaration)
		}
	case *ast.RangeStmt:
		if t.info.Types[s.X].Value == nil {
			panic(t.unsupported(s))
		}
		for i := range t.evaluate(s.X).integer {
			t.scope[t.info.Defs[s.Key.(*ast.Ident)]] = &value{integer: i}
			t.statement(s.Body)
		}
	case *ast.IfStmt:
		t.statement(s.Init)
		t.branch(s)
	default:
		panic(t.unsupported(s))
	}
}

// variables declares variables, which must start at zero.
func (t *tracer) variables(declaration *ast.GenDecl) {
	for _, spec := range declaration.Specs {
		if len(spec.(*ast.ValueSpec).Values) > 0 {
			panic(t.unsupported(spec))
		}
		for _, name := range spec.(*ast.ValueSpec).Names {
			t.scope[t.info.Defs[name]] = t.build(t.info.Defs[name].Type(), name.Name, 0, nil)
		}
	}
}

func (t *tracer) assignment(s *ast.AssignStmt) {
	from := t.values(s.Rhs)
	if len(from) < len(s.Lhs) { // a call with several results
		from = from[0].parts
	}
	for i, left := range s.Lhs {
		name, _ := left.(*ast.Ident)
		switch {
		case name != nil && name.Name == "_":
		case name != nil && t.info.Defs[name] != nil: // a new variable
			t.scope[t.info.Defs[name]] = from[i]
		case s.Tok == token.ASSIGN || s.Tok == token.DEFINE:
			t.assign(t.evaluate(left), from[i])
		default:
			to := t.evaluate(left)
			t.assign(to, t.apply(assignments[s.Tok], to.node, from[i].node))
		}
	}
}

// changes lists the older variables that a branch assigns, with their values before it.
type changes struct {
	opened int // the branch's number; a variable that was born before that is older
	order  []*value
	before map[*value]*node
}

// set gives a variable a new value, and notes that for the innermost open branch.
func (t *tracer) set(v *value, n *node) {
	c := t.changes
	if c != nil && v.born < c.opened && c.before[v] == nil {
		c.order = append(c.order, v)
		c.before[v] = v.node
	}
	v.node = n
}

// branch traces an if. A constant condition picks its side at once. Otherwise
// both sides are traced, and each variable that either changes becomes a phi.
func (t *tracer) branch(s *ast.IfStmt) {
	condition := t.evaluate(s.Cond)
	if condition.truth != nil {
		if *condition.truth {
			t.statement(s.Body)
		} else {
			t.statement(s.Else)
		}
		return
	}
	b := &node{op: opBranch, args: []*node{condition.node}}
	if call, ok := s.Cond.(*ast.CallExpr); ok {
		b.rare = types.ExprString(call.Fun) == "rare" && s.Else == nil
	}
	t.branches++
	c := &changes{opened: t.branches, before: map[*value]*node{}}
	var after [2]map[*value]*node
	b.then, after[0] = t.arm(s.Body, c)
	b.otherwise, after[1] = t.arm(s.Else, c)
	t.emit(b)
	for _, v := range c.order {
		phi := &node{op: opPhi, args: []*node{v.node, v.node}}
		for i := range after {
			if n := after[i][v]; n != nil {
				phi.args[i] = n
			}
		}
		if v.node.isCondition() {
			panic(t.unsupported(s))
		}
		b.outs = append(b.outs, phi)
		t.set(v, phi)
	}
}

// arm traces one side of a branch and undoes it. It returns its operations, and
// the values that it left.
func (t *tracer) arm(s ast.Stmt, c *changes) ([]*node, map[*value]*node) {
	outerBody, outerKnown, outerChanges := t.body, t.known, t.changes
	t.body = nil
	t.known = maps.Clone(outerKnown) // what this side computes is not known after it
	t.changes = c
	t.statement(s)

	inner := t.body
	after := map[*value]*node{}
	for _, v := range c.order {
		after[v] = v.node
		v.node = c.before[v]
	}
	t.body, t.known, t.changes = outerBody, outerKnown, outerChanges
	return inner, after
}

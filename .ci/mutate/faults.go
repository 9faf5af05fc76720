package main

import (
	"errors"
	"go/ast"
	"go/token"
	"go/types"
	"os"
	"slices"
	"strings"

	"golang.org/x/tools/go/packages"
)

// A kind is a way of being wrong.
type kind string

const (
	condition  kind = "condition"  // a comparison is negated, && and || are exchanged, or a ! is lost
	boundary   kind = "boundary"   // a comparison of whole numbers is off by one
	arithmetic kind = "arithmetic" // + and -, * and /, or min and max are exchanged
	constant   kind = "constant"   // a whole number is one more, or a real one is doubled
	swap       kind = "swap"       // two arguments change places, or the neighbouring field is read
	omission   kind = "omission"   // an assignment, a call, a break or a continue is left out
)

var kinds = []kind{condition, boundary, arithmetic, constant, swap, omission}

// A source is a file with its types.
type source struct {
	pkg    *packages.Package
	syntax *ast.File
	path   string
	text   string
}

func (s *source) offset(p token.Pos) int { return s.pkg.Fset.Position(p).Offset }

func (s *source) between(from, to token.Pos) string { return s.text[s.offset(from):s.offset(to)] }

func (s *source) of(n ast.Node) string { return s.between(n.Pos(), n.End()) }

// A fault replaces one node's text.
type fault struct {
	*source
	kind        kind
	node        ast.Node
	replacement string
	parents     []ast.Node // from the file down
}

// listFaults finds every fault that fits in the packages' own code. Generated
// files, generators and packages that only serve tests are left out.
func listFaults(tree string, patterns []string) ([]fault, error) {
	loaded, err := packages.Load(&packages.Config{Mode: packages.LoadSyntax, Dir: tree}, patterns...)
	if err != nil {
		return nil, err
	}
	if packages.PrintErrors(loaded) > 0 {
		return nil, errors.New("the source does not compile")
	}
	slices.SortFunc(loaded, func(a, b *packages.Package) int { return strings.Compare(a.ID, b.ID) })
	var all []fault
	for _, pkg := range loaded {
		if pkg.Name == "main" || strings.HasSuffix(pkg.Name, "test") {
			continue
		}
		for _, syntax := range pkg.Syntax {
			if ast.IsGenerated(syntax) {
				continue
			}
			path := pkg.Fset.File(syntax.Pos()).Name()
			text, err := os.ReadFile(path)
			if err != nil {
				return nil, err
			}
			f := finder{source: &source{pkg, syntax, path, string(text)}}
			ast.PreorderStack(syntax, nil, f.visit)
			all = append(all, f.found...)
		}
	}
	return all, nil
}

type finder struct {
	*source
	parents []ast.Node
	found   []fault
}

func (f *finder) add(k kind, n ast.Node, replacement string) {
	f.found = append(f.found, fault{f.source, k, n, replacement, slices.Clone(f.parents)})
}

// visit notes the faults that fit a node, and reports whether to look inside it.
func (f *finder) visit(n ast.Node, parents []ast.Node) bool {
	f.parents = parents
	if expr, ok := n.(ast.Expr); ok && f.pkg.TypesInfo.Types[expr].Value != nil {
		f.changeConstant(expr)
		return false
	}
	switch n := n.(type) {
	case *ast.GenDecl:
		return n.Tok == token.VAR // a named constant is changed where it is used
	case *ast.ArrayType:
		return false
	case *ast.BinaryExpr:
		f.changeOperator(n)
	case *ast.UnaryExpr:
		if n.Op == token.NOT {
			f.add(condition, n, f.of(n.X))
		}
	case *ast.CallExpr:
		f.parents = append(parents, n) // the call is the parent of what is changed in it
		return f.changeCall(n)
	case *ast.SelectorExpr:
		f.readNeighbour(n)
	case *ast.AssignStmt:
		if n.Tok != token.DEFINE {
			f.omit(n)
		}
	case *ast.ExprStmt, *ast.IncDecStmt, *ast.BranchStmt:
		f.omit(n)
	}
	return true
}

var (
	opposites = map[token.Token]token.Token{
		token.EQL: token.NEQ, token.NEQ: token.EQL,
		token.LSS: token.GEQ, token.GEQ: token.LSS,
		token.GTR: token.LEQ, token.LEQ: token.GTR,
		token.LAND: token.LOR, token.LOR: token.LAND,
	}
	offByOne = map[token.Token]token.Token{
		token.LSS: token.LEQ, token.LEQ: token.LSS,
		token.GTR: token.GEQ, token.GEQ: token.GTR,
	}
	inverses = map[token.Token]token.Token{
		token.ADD: token.SUB, token.SUB: token.ADD,
		token.MUL: token.QUO, token.QUO: token.MUL,
	}
)

func (f *finder) changeOperator(n *ast.BinaryExpr) {
	if f.of(n.X) == "err" {
		return // almost any test catches a reversed check of an error, which would flatter the score
	}
	with := func(op token.Token) string {
		return "(" + f.of(n.X) + " " + op.String() + " " + f.of(n.Y) + ")"
	}
	if op, ok := opposites[n.Op]; ok {
		f.add(condition, n, with(op))
	}
	if op, ok := offByOne[n.Op]; ok && f.is(n.X, types.IsInteger) {
		f.add(boundary, n, with(op))
	}
	if op, ok := inverses[n.Op]; ok && f.is(n, types.IsNumeric) {
		f.add(arithmetic, n, with(op))
	}
}

func (f *finder) changeConstant(n ast.Expr) {
	isZero := f.pkg.TypesInfo.Types[n].Value.String() == "0"
	switch {
	case f.is(n, types.IsFloat) && !isZero:
		f.add(constant, n, "(2 * ("+f.of(n)+"))")
	case f.is(n, types.IsNumeric):
		f.add(constant, n, "("+f.of(n)+" + 1)")
	}
}

// changeCall reports whether the call's arguments can hold faults.
func (f *finder) changeCall(n *ast.CallExpr) bool {
	switch f.of(n.Fun) {
	case "make":
		return len(n.Args) < 3 // a capacity changes no result
	case "min":
		f.add(arithmetic, n.Fun, "max")
		return true
	case "max":
		f.add(arithmetic, n.Fun, "min")
		return true
	}
	for i := 1; i < len(n.Args); i++ {
		a, b := n.Args[i-1], n.Args[i]
		sameType := types.Identical(f.pkg.TypesInfo.TypeOf(a), f.pkg.TypesInfo.TypeOf(b))
		isFormat := strings.Contains(f.of(a), "%") // go vet sees a format that is out of place
		if sameType && !isFormat && f.of(a) != f.of(b) {
			f.add(swap, pair{a, b}, f.of(b)+", "+f.of(a))
		}
	}
	return true
}

// A pair is two neighbouring arguments, as one stretch of text.
type pair struct{ first, second ast.Node }

func (p pair) Pos() token.Pos { return p.first.Pos() }
func (p pair) End() token.Pos { return p.second.End() }

// readNeighbour takes the next field for a real-valued one, as High for Low.
func (f *finder) readNeighbour(n *ast.SelectorExpr) {
	selection := f.pkg.TypesInfo.Selections[n]
	if selection == nil || selection.Kind() != types.FieldVal || !f.is(n, types.IsFloat) {
		return
	}
	owner := selection.Recv().Underlying()
	if pointer, ok := owner.(*types.Pointer); ok {
		owner = pointer.Elem().Underlying()
	}
	fields, ok := owner.(*types.Struct)
	if !ok || len(selection.Index()) > 1 {
		return
	}
	at := selection.Index()[0]
	for _, i := range []int{at + 1, at - 1} {
		if i >= 0 && i < fields.NumFields() && types.Identical(fields.Field(i).Type(), selection.Type()) {
			f.add(swap, n, f.of(n.X)+"."+fields.Field(i).Name())
			return
		}
	}
}

func (f *finder) omit(n ast.Node) {
	if holdsStatements(f.parents[len(f.parents)-1]) {
		f.add(omission, n, "if false { "+f.of(n)+" }") // so that its variables are still used
	}
}

func (f *finder) is(n ast.Expr, quality types.BasicInfo) bool {
	basic, ok := f.pkg.TypesInfo.TypeOf(n).Underlying().(*types.Basic)
	return ok && basic.Info()&quality != 0
}

func holdsStatements(n ast.Node) bool {
	switch n.(type) {
	case *ast.BlockStmt, *ast.CaseClause, *ast.CommClause:
		return true
	}
	return false
}

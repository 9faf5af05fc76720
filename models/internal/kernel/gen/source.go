package main

import (
	"fmt"
	"go/ast"
	"go/importer"
	"go/parser"
	"go/token"
	"go/types"
	"path/filepath"
)

// source is the files step_*.go, type-checked.
type source struct {
	files     *token.FileSet
	info      *types.Info
	functions map[types.Object]*ast.FuncDecl
	steps     []*ast.FuncDecl
}

func parse(dir string) (*source, error) {
	names, err := filepath.Glob(filepath.Join(dir, "step_*.go"))
	if err != nil || len(names) == 0 {
		return nil, fmt.Errorf("%s has no files step_*.go", dir)
	}
	s := &source{
		files:     token.NewFileSet(),
		functions: map[types.Object]*ast.FuncDecl{},
		info: &types.Info{
			Types:      map[ast.Expr]types.TypeAndValue{},
			Defs:       map[*ast.Ident]types.Object{},
			Uses:       map[*ast.Ident]types.Object{},
			Selections: map[*ast.SelectorExpr]*types.Selection{},
		},
	}
	var files []*ast.File
	for _, name := range names {
		file, err := parser.ParseFile(s.files, name, nil, 0)
		if err != nil {
			return nil, err
		}
		files = append(files, file)
	}
	config := types.Config{Importer: importer.ForCompiler(s.files, "source", nil)}
	if _, err := config.Check("kernel", s.files, files, s.info); err != nil {
		return nil, err
	}
	for _, file := range files {
		for _, declaration := range file.Decls {
			if f, ok := declaration.(*ast.FuncDecl); ok {
				s.functions[s.info.Defs[f.Name]] = f
				if f.Name.Name == "step" {
					s.steps = append(s.steps, f)
				}
			}
		}
	}
	return s, nil
}

// unsupported is the message with which the generator stops at a construct outside its subset of Go.
func (s *source) unsupported(at ast.Node) string {
	return fmt.Sprintf("%s: a step cannot use this %T", s.files.Position(at.Pos()), at)
}

func (s *source) programs() []program {
	var programs []program
	for _, step := range s.steps {
		programs = append(programs, s.trace(step))
	}
	return programs
}

// trace runs a step on symbols and returns what it computed.
func (s *source) trace(step *ast.FuncDecl) program {
	signature := s.info.Defs[step.Name].Type().(*types.Signature)
	stateType := signature.Recv().Type().(*types.Pointer).Elem()
	p := program{name: stateType.(*types.Named).Obj().Name()}
	t := &tracer{source: s, known: map[operationKey]*node{}, constants: map[uint64]*node{}}

	// Each number of the state is a cell, which starts as the symbol for its value before the step.
	var cells []*value
	var before []*node
	state := t.build(stateType, "s", 0, func(v *value, expression string) {
		v.node = &node{op: opField, field: len(cells)}
		cells = append(cells, v)
		before = append(before, v.node)
		p.fields = append(p.fields, expression)
	})
	memoryType := signature.Params().At(0).Type().(*types.Pointer).Elem()
	memory := t.build(memoryType, "mem", 0, nil)
	t.call(step, []*value{{target: state}, {target: memory}})

	// Each cell that the step has changed is put back.
	var puts []*node
	for i, cell := range cells {
		if cell.node == before[i] {
			continue
		}
		if cell.node.op == opField { // it must be read before its own put
			cell.node = t.emit(&node{op: opCopy, args: []*node{cell.node}})
		}
		puts = append(puts, &node{op: opPut, field: i, args: []*node{cell.node}})
	}
	needed := prune(append(t.body, puts...), map[*node]bool{})
	p.body = hoistPuts(needed)
	return p
}

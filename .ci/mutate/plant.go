package main

import (
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
)

// draw takes faults at random, each as likely as any other, until count of them compile.
func draw(all []fault, seed uint64, count int) []fault {
	var sample []fault
	for _, i := range rand.New(rand.NewPCG(seed, 0)).Perm(len(all)) {
		if len(sample) == count {
			break
		}
		if all[i].compiles() {
			sample = append(sample, all[i])
		}
	}
	return sample
}

// compiles checks the types of the fault's package with the fault planted.
func (f fault) compiles() bool {
	files := slices.DeleteFunc(slices.Clone(f.pkg.Syntax), func(file *ast.File) bool { return file == f.syntax })
	// The stubs stand for switchSource, whose imports the package may not have.
	const stubs = `
		func plantedOn(int) bool { return false }
		func plantedReach(int) {}
		func plantedPick[T any](int, T, T) T { panic(0) }`
	changed, err := parser.ParseFile(f.pkg.Fset, f.path, insert(f.text, f.insertions(0))+stubs, 0)
	if err != nil {
		return false
	}
	config := types.Config{Importer: f.source, Sizes: f.pkg.TypesSizes}
	_, err = config.Check(f.pkg.PkgPath, f.pkg.Fset, append(files, changed), nil)
	return err == nil
}

// Import makes a source a types.Importer of what its package imports.
func (s *source) Import(path string) (*types.Package, error) {
	return s.pkg.Imports[path].Types, nil
}

type insertion struct {
	offset int
	text   string
}

// insertions plant a fault under its number. They only add text, so that
// faults in one function do not disturb each other.
//
// A function gains a first statement, which runs a faulty copy of its body if
// the fault is switched on. A package's variable is given both of its values.
func (f fault) insertions(number int) []insertion {
	var statement ast.Node // the innermost one that holds the fault
	path := append(slices.Clone(f.parents), f.node)
	for i := len(path) - 1; i > 0; i-- {
		if statement == nil && isStatementOf(path[i], path[i-1]) {
			statement = path[i]
		}
		switch outer := path[i-1].(type) {
		case *ast.FuncDecl:
			return f.inFunction(number, outer.Type, outer.Body, statement)
		case *ast.FuncLit:
			return f.inFunction(number, outer.Type, outer.Body, statement)
		case *ast.ValueSpec:
			if !slices.ContainsFunc(path[:i], holdsStatements) {
				return f.inVariable(number, path[i])
			}
		}
	}
	return nil
}

func isStatementOf(n, parent ast.Node) bool {
	_, isStatement := n.(ast.Stmt)
	isClause := holdsStatements(n) // nothing can be put before a case
	return isStatement && !isClause && holdsStatements(parent)
}

func (f fault) inFunction(number int, signature *ast.FuncType, body *ast.BlockStmt, statement ast.Node) []insertion {
	call := fmt.Sprintf("func() %s(); return", f.within(body))
	if signature.Results != nil {
		call = fmt.Sprintf("return func() %s %s()", f.of(signature.Results), f.within(body))
	}
	return []insertion{
		{f.offset(body.Lbrace) + 1, fmt.Sprintf("if plantedOn(%d) { %s };", number, call)},
		{f.offset(statement.Pos()), fmt.Sprintf("plantedReach(%d);", number)},
	}
}

func (f fault) inVariable(number int, value ast.Node) []insertion {
	return []insertion{
		{f.offset(value.Pos()), fmt.Sprintf("plantedPick(%d, %s, ", number, f.within(value))},
		{f.offset(value.End()), ")"},
	}
}

// within is the text of a node that holds the fault, with the fault in it.
func (f fault) within(outer ast.Node) string {
	return f.between(outer.Pos(), f.node.Pos()) + f.replacement + f.between(f.node.End(), outer.End())
}

func (f fault) position() token.Position { return f.pkg.Fset.Position(f.node.Pos()) }

func insert(text string, all []insertion) string {
	slices.SortStableFunc(all, func(a, b insertion) int { return b.offset - a.offset })
	for _, one := range all {
		text = text[:one.offset] + one.text + text[one.offset:]
	}
	return text
}

// plant rewrites the sample's files. A fault's number is its place in the sample.
func plant(sample []fault) error {
	byFile := map[*source][]insertion{}
	for number, f := range sample {
		byFile[f.source] = append(byFile[f.source], f.insertions(number)...)
	}
	for file, insertions := range byFile {
		if err := os.WriteFile(file.path, []byte(insert(file.text, insertions)), 0o644); err != nil {
			return err
		}
		switches := fmt.Appendf(nil, switchSource, file.pkg.Name, len(sample))
		if err := os.WriteFile(filepath.Join(filepath.Dir(file.path), "planted.go"), switches, 0o644); err != nil {
			return err
		}
	}
	return nil
}

// switchSource is added to each package that has a fault. HRV_FAULT is either
// the number of the fault to switch on, or a file in which to list the faults
// that are reached. A test that is made of scripts names the script in HRV_SCRIPT.
const switchSource = `package %s

import (
	plantedos "os"
	plantedstrconv "strconv"
	plantedatomic "sync/atomic"
)

var (
	plantedNumber, plantedIsLog = plantedstrconv.Atoi(plantedos.Getenv("HRV_FAULT"))
	plantedSeen [%d]plantedatomic.Bool
)

func plantedOn(n int) bool { return plantedIsLog == nil && n == plantedNumber }

func plantedReach(n int) {
	if plantedIsLog == nil || plantedSeen[n].Load() || plantedSeen[n].Swap(true) {
		return
	}
	log, err := plantedos.OpenFile(plantedos.Getenv("HRV_FAULT"), plantedos.O_APPEND|plantedos.O_WRONLY, 0)
	if err == nil {
		log.WriteString(plantedstrconv.Itoa(n) + " " + plantedos.Getenv("HRV_SCRIPT") + "\n")
		log.Close()
	}
}

func plantedPick[T any](n int, faulty, sound T) T {
	plantedReach(n)
	if plantedOn(n) {
		return faulty
	}
	return sound
}
`

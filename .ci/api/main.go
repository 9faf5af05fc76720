// Command api fails if the library no longer offers all that a release exported.
// It is a module of its own, so that its dependencies are not the product's.
//
//	go run -C .ci/api .                  compare with every release
//	go run -C .ci/api . -record NAME     keep the present interface as release NAME's
//
// Should a later x/tools not read a record, delete it and record it anew with
// -source naming a checkout of that release.
package main

import (
	"archive/zip"
	"bytes"
	"errors"
	"flag"
	"fmt"
	"go/token"
	"go/types"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/exp/apidiff"
	"golang.org/x/tools/go/gcexportdata"
	"golang.org/x/tools/go/packages"
)

const (
	releases = "../../e2e/testdata/releases"
	apiFile  = "api.zip" // each package's export data
	suffix   = ".export"
)

func main() {
	name := flag.String("record", "", "keep the interface as that of the release `NAME`")
	source := flag.String("source", "../..", "the library's `DIR`")
	flag.Parse()
	var err error
	if *name != "" {
		err = record(*source, filepath.Join(releases, *name))
	} else {
		err = compare(*source)
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

// load returns the packages that another module can import.
func load(fset *token.FileSet, dir string) ([]*types.Package, error) {
	all, err := packages.Load(&packages.Config{Mode: packages.NeedName | packages.NeedTypes, Dir: dir, Fset: fset}, "./...")
	if err != nil {
		return nil, err
	}
	if packages.PrintErrors(all) > 0 {
		return nil, errors.New("the library does not compile")
	}
	var public []*types.Package
	for _, p := range all {
		if p.Name != "main" && !internal(p.Types) {
			public = append(public, p.Types)
		}
	}
	return public, nil
}

func internal(p *types.Package) bool {
	return p != nil && slices.Contains(strings.Split(p.Path(), "/"), "internal")
}

// adopt treats an internal type that p exports under an alias as p's own. Otherwise
// apidiff would call the move of a type a break, and would not look inside one so moved.
func adopt(p *types.Package, names []string) {
	for _, name := range names {
		alias, ok := p.Scope().Lookup(name).(*types.TypeName)
		if !ok || !alias.Exported() {
			continue
		}
		if t, ok := types.Unalias(alias.Type()).(*types.Named); ok && internal(t.Obj().Pkg()) && t.TypeArgs().Len() == 0 {
			*t.Obj() = *types.NewTypeName(alias.Pos(), p, name, t)
		}
	}
}

func record(source, dir string) error {
	fset := token.NewFileSet()
	public, err := load(fset, source)
	if err != nil {
		return err
	}
	path := filepath.Join(dir, apiFile)
	if _, err := os.Stat(path); err == nil {
		return fmt.Errorf("%s exists already", path)
	}
	var packed bytes.Buffer
	archive := zip.NewWriter(&packed)
	for _, p := range public {
		w, err := archive.Create(p.Path() + suffix)
		if err != nil {
			return err
		}
		if err := gcexportdata.Write(w, fset, p); err != nil {
			return err
		}
	}
	if err := errors.Join(archive.Close(), os.MkdirAll(dir, 0o755)); err != nil {
		return err
	}
	return os.WriteFile(path, packed.Bytes(), 0o644)
}

func read(path string) (public []*types.Package, err error) {
	archive, err := zip.OpenReader(path)
	if err != nil {
		return nil, err
	}
	defer archive.Close()
	fset, imports := token.NewFileSet(), map[string]*types.Package{}
	for _, file := range archive.File {
		r, err := file.Open()
		if err != nil {
			return nil, err
		}
		p, err := gcexportdata.Read(r, fset, imports, strings.TrimSuffix(file.Name, suffix))
		if err != nil {
			return nil, err
		}
		public = append(public, p)
	}
	return public, nil
}

// risingVersion matches the change of a number that is meant to rise. Other tests
// see to it that old folders open, and that an algorithm's version follows its results.
var risingVersion = regexp.MustCompile(`/(stages\.FormatVersion|stages/fit\.Version): value changed`)

func compare(source string) error {
	dirs, err := os.ReadDir(releases)
	if err != nil || len(dirs) == 0 {
		return errors.Join(errors.New("no release is recorded"), err)
	}
	var breaks []error
	for _, dir := range dirs {
		then, err := read(filepath.Join(releases, dir.Name(), apiFile))
		if err != nil {
			return fmt.Errorf("release %s: %w", dir.Name(), err)
		}
		now, err := load(token.NewFileSet(), source) // anew, since adopt alters it
		if err != nil {
			return err
		}
		for _, old := range then {
			if i := slices.IndexFunc(now, func(p *types.Package) bool { return p.Path() == old.Path() }); i >= 0 {
				adopt(old, old.Scope().Names())
				adopt(now[i], old.Scope().Names())
			}
		}
		for _, change := range apidiff.ModuleChanges(&apidiff.Module{Packages: then}, &apidiff.Module{Packages: now}).Changes {
			if !change.Compatible && !risingVersion.MatchString(change.Message) {
				breaks = append(breaks, fmt.Errorf("breaks release %s: %s", dir.Name(), change.Message))
			}
		}
		fmt.Printf("compared the %d packages of release %s\n", len(then), dir.Name())
	}
	return errors.Join(breaks...)
}

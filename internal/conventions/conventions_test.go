package conventions

import (
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

const root = "../.."

// A rule forbids some nodes in some files.
type rule struct {
	name      string
	appliesTo func(path string) bool // from the repository's root, with slashes
	isBroken  func(n ast.Node) bool
	remedy    string
	example   string // an expression that breaks it
}

var rules = []rule{
	{
		name:      "the library's messages name no flags",
		appliesTo: func(path string) bool { return isLibrary(path) && !strings.HasPrefix(path, "stages/slurm/") },
		isBroken:  namesFlag,
		remedy:    "print an option.Name",
		example:   `errors.New("give the rate with --rate")`,
	},
	{
		name:      "pages are built under reports",
		appliesTo: func(path string) bool { return !isTest(path) && !strings.HasPrefix(path, "reports/") },
		isBroken:  buildsPage,
		remedy:    "hand the results to a package under reports",
		example:   `page.Page{Title: "A fit"}`,
	},
	{
		name:      "no comparison in a test passes on NaN",
		appliesTo: isTest,
		isBroken:  passesOnNaN,
		remedy:    "use expect.Near or expect.Within",
		example:   `math.Abs(got-want) > 0.1`,
	},
}

func isTest(path string) bool { return strings.HasSuffix(path, "_test.go") }

func isLibrary(path string) bool {
	top, _, _ := strings.Cut(path, "/")
	return !isTest(path) && !slices.Contains([]string{"cmd", "bench", "examples"}, top)
}

var (
	flagName = regexp.MustCompile(`(^|[^\w-])--([a-z]|%)`)
	// commandLine is a quoted use of the program, which is as true for a Go caller as for anyone.
	commandLine = regexp.MustCompile(`pipeline [\w%]+( [\w%./]+)?( --[\w-]+( [A-Z%][\w/%]*)?)+`)
)

func namesFlag(n ast.Node) bool {
	literal, ok := n.(*ast.BasicLit)
	if !ok || literal.Value == `"--clusters="` { // Slurm's own
		return false
	}
	return flagName.MatchString(commandLine.ReplaceAllString(literal.Value, ""))
}

// buildsPage sees a titled page, or any part of one. A page with no title only carries blocks that were made elsewhere.
func buildsPage(n ast.Node) bool {
	literal, ok := n.(*ast.CompositeLit)
	if !ok || literal.Type == nil {
		return false
	}
	name := types.ExprString(literal.Type)
	if name != "page.Page" {
		return strings.HasPrefix(name, "page.")
	}
	return slices.ContainsFunc(literal.Elts, func(field ast.Expr) bool {
		keyed, ok := field.(*ast.KeyValueExpr)
		return ok && types.ExprString(keyed.Key) == "Title"
	})
}

func passesOnNaN(n ast.Node) bool {
	comparison, ok := n.(*ast.BinaryExpr)
	if !ok {
		return false
	}
	isGreater := comparison.Op == token.GTR || comparison.Op == token.GEQ
	return isGreater && strings.HasPrefix(types.ExprString(comparison.X), "math.Abs(")
}

func (r rule) breaches(n ast.Node) (found []token.Pos) {
	for node := range ast.Preorder(n) {
		if r.isBroken(node) {
			found = append(found, node.Pos())
		}
	}
	return found
}

func TestEachRuleSeesItsExample(t *testing.T) {
	for _, r := range rules {
		example, err := parser.ParseExpr(r.example)
		if err != nil || len(r.breaches(example)) != 1 {
			t.Errorf("%s: %s is let through (%v)", r.name, r.example, err)
		}
	}
}

func TestTheSourceKeepsTheRules(t *testing.T) {
	positions := token.NewFileSet()
	files := 0
	err := fs.WalkDir(os.DirFS(root), ".", func(path string, entry fs.DirEntry, err error) error {
		if err != nil {
			return err
		}
		if path != "." && strings.HasPrefix(path, ".") && entry.IsDir() {
			return fs.SkipDir
		}
		if !strings.HasSuffix(path, ".go") {
			return nil
		}
		file, err := parser.ParseFile(positions, filepath.Join(root, path), nil, parser.SkipObjectResolution)
		if err != nil {
			return err
		}
		files++
		for _, r := range rules {
			if !r.appliesTo(path) {
				continue
			}
			for _, at := range r.breaches(file) {
				t.Errorf("%s:%d: %s; %s", path, positions.Position(at).Line, r.name, r.remedy)
			}
		}
		return nil
	})
	if err != nil || files < 500 {
		t.Fatalf("read %d files: %v", files, err)
	}
}

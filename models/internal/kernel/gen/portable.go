package main

import (
	"bytes"
	"fmt"
	"go/format"
	"math"
	"strconv"
	"strings"
)

// inGo gives each operation as Go. The conversion of a product forbids fusing it
// with a sum, which compilers otherwise do on some processors.
var inGo = map[op]string{
	opCopy:         "%s",
	opAdd:          "%s + %s",
	opSub:          "%s - %s",
	opMul:          "float64(%s * %s)",
	opDiv:          "%s / %s",
	opSqrt:         "sqrt(%s)",
	opLeast:        "least(%s, %s)",
	opMost:         "most(%s, %s)",
	opAnd:          "and(%s, %s)",
	opOr:           "or(%s, %s)",
	opToExponent:   "toExponent(%s)",
	opFromExponent: "fromExponent(%s)",
	opLess:         "%s < %s",
	opLessEqual:    "%s <= %s",
	opEqual:        "%s == %s",
	opBoth:         "%s && %s",
	opEither:       "%s || %s",
	opNot:          "!%s",
}

// goWriter writes one program as Go, with a new variable for each result.
type goWriter struct {
	*bytes.Buffer
	fields []string
	names  map[*node]string
}

// portable returns the Go that runs the programs on any processor.
func portable(programs []program) ([]byte, error) {
	out := bytes.NewBufferString(header + "package kernel\n\nimport (\n\"math\"\n\"unsafe\"\n)\n")
	for _, p := range programs {
		fmt.Fprintf(out, "\nfunc (s *%s) words() []float64 { return (*[%d]float64)(unsafe.Pointer(s))[:] }\n",
			p.name, len(p.fields))
		fmt.Fprintf(out, "\nfunc (s *%s) portable(mem *Memory, steps int) {\nfor range steps {\n", p.name)
		goWriter{out, p.fields, map[*node]string{}}.block(p.body)
		out.WriteString("}\n}\n")
	}
	return format.Source(out.Bytes())
}

// name returns the Go expression for a result. It names a variable when it first meets it.
func (w goWriter) name(n *node) string {
	hasNoLiteral := math.IsNaN(n.value) || n.value == 0 && math.Signbit(n.value)
	switch {
	case n.op == opField:
		return w.fields[n.field]
	case n.op == opConst && hasNoLiteral:
		return fmt.Sprintf("math.Float64frombits(%#x)", math.Float64bits(n.value))
	case n.op == opConst:
		return strconv.FormatFloat(n.value, 'g', -1, 64)
	case w.names[n] == "":
		w.names[n] = fmt.Sprint("v", len(w.names))
	}
	return w.names[n]
}

func (w goWriter) list(nodes []*node) []string {
	names := make([]string, len(nodes))
	for i, n := range nodes {
		names[i] = w.name(n)
	}
	return names
}

func (w goWriter) block(body []*node) {
	for _, n := range body {
		args := w.list(n.args)
		switch n.op {
		case opPut:
			fmt.Fprintf(w, "%s = %s\n", w.fields[n.field], args[0])
		case opLoad:
			fmt.Fprintf(w, "%s := &%s[math.Float64bits(%s)%%ringSize]\n", w.name(n), n.ring.expression, args[0])
			w.parts(n)
		case opStore:
			fmt.Fprintf(w, "%s := &%s[math.Float64bits(%s)%%ringSize]\n", w.name(n), n.ring.expression, args[0])
			fmt.Fprintf(w, "%[1]s[0], %[1]s[1], %[1]s[2], %[1]s[3] = %s\n", w.name(n), strings.Join(args[1:], ", "))
		case opBranch:
			w.branch(n)
		default:
			w.operation(n, args)
		}
	}
}

func (w goWriter) parts(load *node) {
	for i, part := range load.outs {
		if part != nil {
			fmt.Fprintf(w, "%s := %s[%d]\n", w.name(part), w.name(load), i)
		}
	}
}

func (w goWriter) operation(n *node, args []string) {
	text := inGo[n.op]
	for _, arg := range args {
		text = strings.Replace(text, "%s", arg, 1)
	}
	fmt.Fprintf(w, "%s := %s\n", w.name(n), text)
}

func (w goWriter) branch(n *node) {
	phis := strings.Join(w.list(n.outs), ", ")
	if phis != "" {
		fmt.Fprintf(w, "var %s float64\n", phis)
	}
	writeArm := func(body []*node, side int) {
		w.block(body)
		for _, phi := range n.outs {
			fmt.Fprintf(w, "%s = %s\n", w.name(phi), w.name(phi.args[side]))
		}
	}
	fmt.Fprintf(w, "if %s {\n", w.name(n.args[0]))
	writeArm(n.then, 0)
	w.WriteString("} else {\n")
	writeArm(n.otherwise, 1)
	w.WriteString("}\n")
}

// withoutVectors returns the Go for processors that have no vector code.
func withoutVectors(programs []program) ([]byte, error) {
	out := bytes.NewBufferString(header + "//go:build !amd64\n\npackage kernel\n")
	for _, p := range programs {
		fmt.Fprintf(out, "\nfunc (*%s) vectors() []vector { return nil }\n", p.name)
	}
	return format.Source(out.Bytes())
}

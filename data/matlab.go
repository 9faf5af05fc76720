package data

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/data/internal/grid"
	"github.com/hrvpipeline/hrv-pipeline/data/internal/matfile"
)

// openMATLAB lays a MAT-file out as sheets: one with its vectors as columns, and
// one for each matrix. Scalars, such as a sampling rate, stand above each.
func openMATLAB(content string, o Options) (book, error) {
	file, err := matfile.Read(content, MaxBytes)
	if err != nil {
		return book{}, err
	}
	if blocks, program, err := recorderBlocks(file); blocks != nil || err != nil {
		return book{}, waveform(program + "'s export of sampled signals")
	}
	scalars := matScalars(file)
	var vectors, matrices []matfile.Array
	for _, a := range file.Arrays {
		switch {
		case a.Len() == 1:
		case a.Rows == 1 || a.Columns == 1:
			vectors = append(vectors, a)
		default:
			matrices = append(matrices, a)
		}
	}
	var b book
	unused := file.Others
	if vectors != nil {
		chosen, others := beatVectors(vectors, o)
		if slices.ContainsFunc(chosen, isTooLongForBeats) {
			return b, waveform(fmt.Sprintf("a vector of more than the limit of %d intervals, like a sampled signal", MaxIntervals))
		}
		b.sheets = append(b.sheets, matSheet("vectors", scalars, chosen))
		unused = append(others, unused...)
	}
	for _, a := range matrices {
		if isTooLongForBeats(a.Column(0)) || isTooLongForBeats(a.Row(0)) {
			return b, waveform(fmt.Sprintf("a matrix of more than the limit of %d intervals, like sampled signals", MaxIntervals))
		}
		if min(a.Rows, a.Columns) > maxMatrixColumns {
			unused = append(unused, a.Name)
		} else {
			b.sheets = append(b.sheets, matSheet(a.Name, scalars, matrixColumns(a)))
		}
	}
	if b.sheets == nil {
		return b, errors.New("this MATLAB file has no vector or matrix of real numbers; a table or other object must be saved as plain vectors, or written with writetable")
	}
	b.notes = unusedVariables(unused)
	return b, nil
}

func unusedVariables(names []string) []string {
	if names == nil {
		return nil
	}
	return []string{"variables not used: " + grid.Quote(strings.Join(names, ", "))}
}

// matScalars states each scalar under its whole name, which says to which signal a rate belongs.
func matScalars(file matfile.File) (scalars []string) {
	for _, a := range file.Arrays {
		if a.Len() == 1 {
			scalars = append(scalars, fmt.Sprint(a.Name, " = ", a.At(0)))
		}
	}
	return scalars
}

// sampleLength is how many of an array's first values show what it holds.
const sampleLength = 500

const maxMatrixColumns = 10_000

func isTooLongForBeats(a matfile.Array) bool { return a.Len() > MaxIntervals+1 }

// fieldOf is an array's name without the structures that hold it.
func fieldOf(a matfile.Array) string { return a.Name[strings.LastIndexByte(a.Name, '.')+1:] }

// beatVectors picks the vectors that are named as beats and those as long, which
// make a table with them. If none is so named it picks all.
func beatVectors(vectors []matfile.Array, o Options) (chosen []matfile.Array, others []string) {
	has := func(r role) func(matfile.Array) bool {
		return func(a matfile.Array) bool { return roleOf(grid.ParseName(fieldOf(a))) == r }
	}
	asked := func(a matfile.Array) bool {
		return strings.EqualFold(a.Name, o.Column) || strings.EqualFold(fieldOf(a), o.Column)
	}
	lengths := map[int]bool{}
	for _, test := range []func(matfile.Array) bool{asked, has(roleInterval), has(roleTime)} {
		if len(lengths) > 0 {
			break
		}
		for _, a := range vectors {
			if test(a) {
				lengths[a.Len()] = true
			}
		}
	}
	fields := map[string]int{}
	for _, a := range vectors {
		if len(lengths) > 0 && !lengths[a.Len()] {
			others = append(others, a.Name)
		} else {
			chosen = append(chosen, a)
			fields[fieldOf(a)]++
		}
	}
	for i, a := range chosen {
		if fields[fieldOf(a)] == 1 && !strings.EqualFold(a.Name, o.Column) {
			chosen[i].Name = fieldOf(a)
		}
	}
	return chosen, others
}

// matrixColumns cuts a matrix along its longer side. The parts are named only
// if all could be intervals, since the matrix's name then fits each.
func matrixColumns(a matfile.Array) []matfile.Array {
	parts := make([]matfile.Array, min(a.Rows, a.Columns))
	for k := range parts {
		if a.Rows < a.Columns {
			parts[k] = a.Row(k)
		} else {
			parts[k] = a.Column(k)
		}
		parts[k].Name = ""
	}
	if !slices.ContainsFunc(parts, func(p matfile.Array) bool {
		values := p.Head(sampleLength)
		return rises(values) || guessUnit(positiveMedian(values)) == ""
	}) {
		for k := range parts {
			parts[k].Name = fmt.Sprint(fieldOf(a), " ", k+1)
		}
	}
	return parts
}

func matSheet(name string, scalars []string, vectors []matfile.Array) grid.Sheet {
	return grid.Sheet{Name: name, Walk: func(visit func(grid.Row) bool) error {
		line, longest := 0, 0
		row := func(comment bool, cells ...string) bool {
			line++
			return visit(grid.Row{Line: line, Cells: cells, Comment: comment})
		}
		cells := make([]string, len(vectors))
		for j, a := range vectors {
			cells[j], longest = a.Name, max(longest, a.Len())
		}
		if len(scalars) > 0 && !row(true, strings.Join(scalars, "; ")) || cells[0] != "" && !row(false, cells...) {
			return nil
		}
		for i := range longest {
			for j, a := range vectors {
				cells[j] = ""
				if i < a.Len() && a.Single() {
					cells[j] = strconv.FormatFloat(a.At(i), 'f', -1, 32)
				} else if i < a.Len() {
					cells[j] = strconv.FormatFloat(a.At(i), 'g', -1, 64)
				}
			}
			if !row(false, cells...) {
				break
			}
		}
		return nil
	}}
}

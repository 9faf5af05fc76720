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

// A MATLAB file is laid out as sheets, and is then read as any other table. One sheet
// has the file's vectors as its columns, and each matrix is a sheet of its own.
// Scalars, such as a sampling rate, stand above each sheet as a comment.

// matHeadLength is how many of an array's first values are taken to show what it holds.
const matHeadLength = 500

// maxMatrixColumns is the width above which a matrix is something else, such as an image.
const maxMatrixColumns = 10_000

func openMATLAB(content string, o Options) (tableFile, error) {
	file, err := matfile.Read(content, MaxBytes)
	if err != nil {
		return tableFile{}, err
	}
	if blocks, program, err := recorderBlocks(file); blocks != nil || err != nil {
		return tableFile{}, errSampled(program + "'s export of sampled signals")
	}
	scalars := matScalars(file)
	vectors := filtered(file.Arrays, func(a matfile.Array) bool { return !isScalar(a) && isVector(a) })
	matrices := filtered(file.Arrays, func(a matfile.Array) bool { return !isVector(a) })

	var sheets []grid.Sheet
	chosen, unused := beatVectors(vectors, o)
	unused = append(unused, file.Others...)
	if slices.ContainsFunc(chosen, isTooLongForBeats) {
		return tableFile{}, errSampled(
			fmt.Sprintf("a vector of more than the limit of %d intervals, like a sampled signal", MaxIntervals))
	}
	if chosen != nil {
		sheets = append(sheets, matSheet("vectors", scalars, chosen))
	}
	for _, a := range matrices {
		switch {
		case isTooLongForBeats(a):
			return tableFile{}, errSampled(
				fmt.Sprintf("a matrix of more than the limit of %d intervals, like sampled signals", MaxIntervals))
		case shortSide(a) > maxMatrixColumns:
			unused = append(unused, a.Name)
		default:
			sheets = append(sheets, matSheet(a.Name, scalars, matrixColumns(a)))
		}
	}
	if sheets == nil {
		return tableFile{}, errors.New("this MATLAB file has no vector or matrix of real numbers; " +
			"a table or other object must be saved as plain vectors, or written with writetable")
	}
	return tableFile{sheets: sheets, notes: unusedVariablesNote(unused)}, nil
}

func isScalar(a matfile.Array) bool { return a.Len() == 1 }
func isVector(a matfile.Array) bool { return a.Rows == 1 || a.Columns == 1 }
func longSide(a matfile.Array) int  { return max(a.Rows, a.Columns) }
func shortSide(a matfile.Array) int { return min(a.Rows, a.Columns) }

func isTooLongForBeats(a matfile.Array) bool { return longSide(a) > MaxIntervals+1 }

// fieldOf is an array's name without the structures that hold it.
func fieldOf(a matfile.Array) string { return a.Name[strings.LastIndexByte(a.Name, '.')+1:] }

func unusedVariablesNote(names []string) []string {
	if len(names) == 0 {
		return nil
	}
	return []string{"variables not used: " + grid.Quote(strings.Join(names, ", "))}
}

// matScalars states each scalar under its whole name, which says to which signal a rate belongs.
func matScalars(file matfile.File) []string {
	var scalars []string
	for _, a := range filtered(file.Arrays, isScalar) {
		scalars = append(scalars, fmt.Sprint(a.Name, " = ", a.At(0)))
	}
	return scalars
}

// beatVectors picks the vectors that are named as beats, and those of the same length,
// which make a table with them. If none is so named, it picks all.
func beatVectors(vectors []matfile.Array, o Options) (chosen []matfile.Array, unused []string) {
	named := vectorsNamedAsBeats(vectors, o)
	lengths := map[int]bool{}
	for _, a := range named {
		lengths[a.Len()] = true
	}
	namesakes := map[string]int{}
	for _, a := range vectors {
		if named != nil && !lengths[a.Len()] {
			unused = append(unused, a.Name)
			continue
		}
		chosen = append(chosen, a)
		namesakes[fieldOf(a)]++
	}
	// A field's own name makes a plainer heading, where that is enough.
	for i, a := range chosen {
		if namesakes[fieldOf(a)] == 1 && !strings.EqualFold(a.Name, o.Column) {
			chosen[i].Name = fieldOf(a)
		}
	}
	return chosen, unused
}

// vectorsNamedAsBeats returns those that Options.Column names, or else the intervals, or else the times.
func vectorsNamedAsBeats(vectors []matfile.Array, o Options) []matfile.Array {
	asked := filtered(vectors, func(a matfile.Array) bool {
		return strings.EqualFold(a.Name, o.Column) || strings.EqualFold(fieldOf(a), o.Column)
	})
	if asked != nil {
		return asked
	}
	withRole := func(r role) []matfile.Array {
		return filtered(vectors, func(a matfile.Array) bool { return roleOf(grid.ParseName(fieldOf(a))) == r })
	}
	if intervals := withRole(roleInterval); intervals != nil {
		return intervals
	}
	return withRole(roleTime)
}

// matrixColumns cuts a matrix along its longer side. The parts are named only if all
// of them could be intervals, since only then does the matrix's name fit each.
func matrixColumns(a matfile.Array) []matfile.Array {
	parts := make([]matfile.Array, shortSide(a))
	for k := range parts {
		if a.Rows < a.Columns {
			parts[k] = a.Row(k)
		} else {
			parts[k] = a.Column(k)
		}
	}
	allIntervals := every(parts, func(part matfile.Array) bool {
		values := part.Head(matHeadLength)
		return !rises(values) && guessUnit(positiveMedian(values)) != ""
	})
	for k := range parts {
		parts[k].Name = ""
		if allIntervals {
			parts[k].Name = numberedName(a, k)
		}
	}
	return parts
}

// numberedName is the heading of a matrix's k-th part, counted from 0.
func numberedName(a matfile.Array, k int) string { return fmt.Sprint(fieldOf(a), " ", k+1) }

// matSheet sets vectors side by side, under their names if they have any.
func matSheet(name string, scalars []string, vectors []matfile.Array) grid.Sheet {
	var above []grid.Row
	if len(scalars) > 0 {
		above = append(above, grid.Row{Cells: []string{strings.Join(scalars, "; ")}, Comment: true})
	}
	var names []string
	longest := 0
	for _, a := range vectors {
		names = append(names, a.Name)
		longest = max(longest, a.Len())
	}
	if names[0] != "" {
		above = append(above, grid.Row{Cells: names})
	}
	walk := func(visit func(grid.Row) bool) error {
		for i, row := range above {
			row.Line = i + 1
			row.Cells = slices.Clone(row.Cells)
			if !visit(row) {
				return nil
			}
		}
		cells := make([]string, len(vectors))
		for i := range longest {
			for j, a := range vectors {
				cells[j] = matCell(a, i)
			}
			if !visit(grid.Row{Line: len(above) + i + 1, Cells: cells}) {
				return nil
			}
		}
		return nil
	}
	return grid.Sheet{Name: name, Walk: walk}
}

// matCell writes a value with as many digits as its precision holds. It is empty past the vector's end.
func matCell(a matfile.Array, i int) string {
	switch {
	case i >= a.Len():
		return ""
	case a.Single():
		return strconv.FormatFloat(a.At(i), 'f', -1, 32)
	}
	return strconv.FormatFloat(a.At(i), 'g', -1, 64)
}

package data

import (
	"bytes"
	"compress/zlib"
	"encoding/binary"
	"fmt"
	"slices"
	"strings"
	"testing"
)

var matHeader = fmt.Sprintf("%-124s\x00\x01IM", "MATLAB 5.0 MAT-file")

func littleEndian[T uint32 | float64](values ...T) string {
	out, _ := binary.Append(nil, binary.LittleEndian, values)
	return string(out)
}

func matElement(kind uint32, body string) string {
	return littleEndian(kind, uint32(len(body))) + body + strings.Repeat("\x00", -len(body)&7)
}

func matDoubles(values []float64) string { return matElement(9, littleEndian(values...)) }

func matArray(class uint32, name string, rows, columns int, content string) string {
	return matElement(14, matElement(6, littleEndian(class, 0))+matElement(5, littleEndian(uint32(rows), uint32(columns)))+matElement(1, name)+content)
}

func matVector(name string, values []float64) string {
	return matArray(6, name, 1, len(values), matDoubles(values))
}

func matStruct(name, field, content string) string {
	return matArray(2, name, 1, 1, littleEndian[uint32](4<<16|5, 8)+matElement(1, (field + "\x00\x00\x00\x00\x00\x00\x00")[:8])+content)
}

func matCompressed(element string) string {
	var out bytes.Buffer
	w := zlib.NewWriter(&out)
	_, _ = w.Write([]byte(element))
	_ = w.Close()
	return littleEndian(15, uint32(out.Len())) + out.String()
}

func matLevel4(name string, values []float64) string {
	return littleEndian(0, uint32(len(values)), 1, 0, uint32(len(name)+1)) + name + "\x00" + littleEndian(values...)
}

func TestMATLAB(t *testing.T) {
	ends, samples := []float64{0}, []float64{0}
	for _, ms := range anna {
		samples = append(samples, samples[len(samples)-1]+2*ms)
		ends = append(ends, samples[len(samples)-1]/2000)
	}
	one := series{"": anna}
	for _, c := range []layoutCase{
		{"any name", matHeader + matVector("x", scaled(anna, 0.001)), one},
		{"version 4", matLevel4("rr", anna), one},
		{"compressed, among others",
			matHeader + matCompressed(matVector("ecg", heart(1, 900, 500))) + matCompressed(matVector("RR", anna)) + matArray(4, "who", 1, 1, matElement(16, "a")), one},
		{"in a structure", matHeader + matStruct("ecg", "ibi", matVector("", anna)), one},
		{"peaks and a rate", matHeader + matVector("Fs", []float64{2000}) + matVector("locs", samples), one},
		{"times and intervals", matHeader + matVector("t", ends) + matVector("rr", anna), one},
		{"a matrix of times and intervals",
			matHeader + matArray(6, "data", len(anna), 2, matDoubles(slices.Concat(ends[1:], anna))), one},
		{"a column for each person", matHeader + matArray(6, "RR", 70, 2, matDoubles(slices.Concat(anna[:70], ben))),
			series{"RR 1": anna[:70], "RR 2": ben}},
		{"a cell for each person", matHeader + matArray(1, "rr", 1, 2, matVector("", anna)+matVector("", ben)),
			series{"rr{1}": anna, "rr{2}": ben}},
	} {
		if got, err := readSeries(t, c.content, Options{}); err != nil || !got.equal(c.want) {
			t.Errorf("%s: %v %v", c.name, err, got)
		}
	}
	nested := matVector("", anna)
	for range 20 {
		nested = matArray(1, "c", 1, 1, nested)
	}
	for says, content := range map[string]string{
		"cut short":  (matHeader + matVector("rr", anna))[:400],
		"nested":     matHeader + nested,
		"writetable": matHeader + matArray(4, "who", 1, 1, matElement(16, "a")),
		"-v7":        fmt.Sprintf("%-124s\x00\x02IM", "MATLAB 7.3 MAT-file"),
	} {
		_, err := readText(t, content, Options{})
		wantError(t, err, says)
	}
}

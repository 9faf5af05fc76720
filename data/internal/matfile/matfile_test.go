package matfile

import (
	"bytes"
	"compress/zlib"
	"encoding/binary"
	"fmt"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/hrvpipeline/hrv-pipeline/internal/expect"
)

// writer makes the parts of a file, as "MAT-File Format" lays them out. It uses that
// document's numbers, and not the reader's names for them.
type writer struct{ order binary.ByteOrder }

var little, big = writer{binary.LittleEndian}, writer{binary.BigEndian}

func (w writer) bytes(values any) string {
	b, err := binary.Append(nil, w.order, values)
	if err != nil {
		panic(err)
	}
	return string(b)
}

func (w writer) element(kind uint32, body string) string {
	tag := w.bytes([]uint32{kind, uint32(len(body))})
	if len(body) >= 1 && len(body) <= 4 {
		tag = w.bytes(uint32(len(body))<<16 | kind)
	}
	return tag + body + strings.Repeat("\x00", (8-len(tag+body)%8)%8)
}

func (w writer) array(flags uint32, name string, size []int32, content ...string) string {
	header := w.element(6, w.bytes([]uint32{flags, 0})) + w.element(5, w.bytes(size)) + w.element(1, name)
	return w.element(14, header+strings.Join(content, ""))
}

func (w writer) doubles(name string, values ...float64) string {
	return w.array(6, name, []int32{1, int32(len(values))}, w.element(9, w.bytes(values)))
}

func (w writer) compressed(element string) string {
	var packed bytes.Buffer
	z := zlib.NewWriter(&packed)
	_, _ = z.Write([]byte(element))
	_ = z.Close()
	return w.bytes([]uint32{15, uint32(packed.Len())}) + packed.String()
}

func (w writer) file(elements ...string) string {
	return fmt.Sprintf("%-124s", "MATLAB 5.0") + w.bytes([]uint16{0x0100, 'M'<<8 | 'I'}) + strings.Join(elements, "")
}

func (w writer) level4(kind, rows, columns, isComplex uint32, name string, values any) string {
	return w.bytes([]uint32{kind, rows, columns, isComplex, uint32(len(name) + 1)}) + name + "\x00" + w.bytes(values)
}

// describe lists what a file holds, or gives its error.
func describe(content string, limit int64) string {
	f, err := Read(content, limit)
	if err != nil {
		return err.Error()
	}
	var parts []string
	for _, a := range f.Arrays {
		part := fmt.Sprintf("%s %dx%d %v", a.Name, a.Rows, a.Columns, a.Head(6))
		if a.Single() {
			part += " single"
		}
		parts = append(parts, part)
	}
	for _, name := range f.Others {
		parts = append(parts, fmt.Sprintf("%s %q", name, f.Texts[name]))
	}
	return strings.Join(parts, "; ")
}

func holds(t *testing.T, content, want string) {
	t.Helper()
	if got := describe(content, 1<<20); got != want {
		t.Errorf(" got: %.200s\nwant: %s", got, want)
	}
}

const damaged = "the MATLAB file is damaged or cut short"

func TestEachTypeOfValueInBothOrders(t *testing.T) {
	for _, w := range []writer{little, big} {
		for kind, values := range map[uint32]any{
			1: []int8{-1, 2}, 2: []uint8{255, 2}, 3: []int16{-300, 2}, 4: []uint16{65000, 2},
			5: []int32{-70000, 2}, 6: []uint32{4e9, 2}, 7: []float32{0.5, 2}, 9: []float64{0.1, 2},
			12: []int64{-5e9, 2}, 13: []uint64{1e19, 2},
		} {
			f, err := Read(w.file(w.array(15, "x", []int32{2, 1}, w.element(kind, w.bytes(values)))), 0)
			if err != nil {
				t.Fatal(err)
			}
			want := reflect.ValueOf(values).Index(0).Convert(reflect.TypeFor[float64]()).Float()
			if got := f.Array("x").Head(9); !slices.Equal(got, []float64{want, 2}) || f.Array("y").Len() != 0 {
				t.Errorf("%v are read as %v", values, got)
			}
		}
	}
}

func TestRowsAndColumnsOfAMatrix(t *testing.T) {
	w := little
	f, _ := Read(w.file(w.array(6, "m", []int32{2, 3}, w.element(3, w.bytes([]int16{11, 21, 12, 22, 13, 23})))), 0)
	m := f.Array("m")
	expect.Says(t, fmt.Sprint(m.Row(1).Head(9), m.Column(2).Head(9), m.Row(0).Part(1, 2, 1).Head(9), m.Head(1), m.Row(1).Rows),
		"[21 22 23] [13 23] [12 13] [11] 3")
}

func TestEachClassOfArray(t *testing.T) {
	for _, w := range []writer{little, big} {
		one := []int32{1, 1}
		seven := w.element(9, w.bytes(7.0))
		fields := w.element(5, w.bytes(int32(3))) + w.element(1, "rr\x00t\x00\x00")
		a, b := w.doubles("", 1), w.doubles("", 2)
		utf16Text := w.element(4, w.bytes([]uint16{'a', 'µ', 'b', ' '}))
		for want, variable := range map[string]string{
			"beat_times 1x2 [1 2]":                             w.doubles("beat_times", 1, 2),
			"x 1x1 [7] single":                                 w.array(7, "x", one, seven),
			"x 1x1 [1]; y 1x1 [2]":                             w.compressed(w.doubles("x", 1)) + w.doubles("y", 2),
			"c{1} 1x1 [1]; c{3} 1x1 [2]":                       w.array(1, "c", []int32{1, 3}, a, w.element(14, ""), b),
			"s.rr 1x1 [1]; s.t 1x1 [2]":                        w.array(2, "s", one, fields, a, b),
			"s(1).rr 1x1 [1]; s(1).t 1x1 [2]; s(2).rr 1x1 [2]": w.array(2, "s", []int32{2, 1}, fields, a, b, b),
			"s.x 1x1 [1]":                                      w.array(2, "s", one, w.element(5, w.bytes(int32(1))), w.element(1, "x"), a),
			`rows ["ab" "µ"]`:                                  w.array(4, "rows", []int32{2, 2}, utf16Text),
			`utf8 ["µV"]`:                                      w.array(4, "utf8", []int32{1, 2}, w.element(16, "µV")),
			`letter ["V"]`:                                     w.array(4, "letter", one, w.element(2, "V")),
			"misshapen []":                                     w.array(4, "misshapen", []int32{2, 3}, utf16Text),
			"block []":                                         w.array(4, "block", []int32{2, 2, 1}, utf16Text),
			"complex []":                                       w.array(6|0x800, "complex", one, seven, seven),
			"sparse []":                                        w.array(5, "sparse", one, seven),
			"function []":                                      w.array(16, "function", one),
			"cube []":                                          w.array(6, "cube", []int32{1, 1, 1}, seven),
			"object []":                                        w.element(14, w.element(6, w.bytes([]uint32{17, 0}))+w.element(1, "object")),
			"": w.doubles("", 1) + w.doubles("empty") + w.element(9, "12345678") +
				w.array(2, "bare", one, w.element(5, w.bytes(int32(32))), w.element(1, "")),
		} {
			holds(t, w.file(variable), want)
		}
	}
}

func TestDamageIsNamed(t *testing.T) {
	w := little
	two := w.element(9, w.bytes([]float64{1, 2}))
	sound := w.doubles("x", 1, 2)
	packed := w.compressed(sound)
	for _, variable := range []string{
		sound[:7],
		sound[:len(sound)-1],
		w.bytes([]uint32{5<<16 | 1, 0}),
		w.array(6, "x", []int32{1, 3}, two),
		w.array(6, "x", []int32{-1, -2}, two),
		w.array(6, "x", []int32{2}, two),
		w.array(6, "x", []int32{1, 2}, w.element(8, "12345678")),
		w.array(6, "x", []int32{1, 2}, w.element(19, "12345678")),
		w.array(1, "c", []int32{1, 1}, w.element(9, "")),
		w.array(2, "s", []int32{1, 1}, two, w.element(1, "x")),
		w.element(14, w.element(6, "")),
		w.element(14, w.element(6, w.bytes([]uint32{6, 0}))+w.element(9, w.bytes([]float64{4, 0.5}))+w.element(1, "x")+two),
		w.element(15, "no stream"),
		w.compressed("short"),
		w.compressed(sound[:len(sound)-1]),
		w.compressed(sound + "too long"),
		w.compressed(w.bytes([]uint32{14, 1 << 19})),
		packed[:len(packed)-1] + "?",
	} {
		holds(t, w.file(variable), damaged)
	}
}

func TestTheLimitsOfAFile(t *testing.T) {
	w := little
	variable := w.doubles("x", 1)
	twice := w.file(w.compressed(variable), w.compressed(variable))
	expect.Says(t, describe(twice, int64(2*len(variable))), "x 1x1 [1]; x 1x1 [1]")
	expect.Says(t, describe(twice, int64(2*len(variable)-1)), "unpacks to more than the limit")

	const tooMany = "the MATLAB file passes the limit of 10000 arrays, nested 16 deep; save the beats alone"
	nested := variable
	for range 16 {
		nested = w.array(1, "c", []int32{1, 1}, nested)
	}
	holds(t, w.file(nested), "c"+strings.Repeat("{1}", 16)+" 1x1 [1]")
	holds(t, w.file(w.array(1, "c", []int32{1, 1}, nested)), tooMany)
	holds(t, w.file(strings.Repeat(w.element(14, ""), 10000)), "")
	holds(t, w.file(strings.Repeat(w.element(14, ""), 10001)), tooMany)

	r := reader{values: MaxValues - 1}
	if _, err := r.vectorOf(miUint8, []byte{1}); err != nil {
		t.Error(err)
	}
	_, err := r.vectorOf(miUint8, []byte{1})
	expect.Says(t, fmt.Sprint(err), "the limit of 64000000 values")
}

func TestLevel4(t *testing.T) {
	w := little
	after := w.level4(0, 1, 1, 0, "y", 7.0)
	for want, content := range map[string]string{
		"x 2x1 [1 2]; y 1x1 [7]": big.level4(1000, 2, 1, 0, "x", []float64{1, 2}) + after,
		"x 1x2 [0.5 2] single":   w.level4(10, 1, 2, 0, "x", []float32{0.5, 2}),
		"x 1x1 [-70000]":         w.level4(20, 1, 1, 0, "x", int32(-70000)),
		"x 1x1 [-2]":             w.level4(30, 1, 1, 0, "x", int16(-2)),
		"x 1x1 [65000]":          w.level4(40, 1, 1, 0, "x", uint16(65000)),
		`x ["ac" "bd"]`:          w.level4(51, 2, 2, 0, "x", []byte("abcd")),
		"y 1x1 [7]; complex []":  w.level4(0, 1, 1, 1, "complex", []float64{1, 2}) + after,
		"sparse []":              w.level4(2, 1, 1, 0, "sparse", 1.0),
		"empty []":               w.level4(0, 0, 0, 0, "empty", []byte{}),
		damaged:                  after[:len(after)-1],
	} {
		holds(t, content, want)
	}
	holds(t, after+"?", damaged)
}

func TestWhichFilesAreRecognised(t *testing.T) {
	w := little
	named := func(n int) string { return w.level4(0, 1, 1, 0, strings.Repeat("x", n), 1.0) }
	for _, head := range []string{little.file(), big.file(), named(1), named(63)} {
		if !Is(head) {
			t.Errorf("%q is not recognised", head)
		}
	}
	for _, head := range []string{
		"", "812\n790\n", little.file()[:127], strings.Repeat("\x00", 200), named(64), named(5)[:24],
		w.level4(1000, 1, 1, 0, "x", 1.0), w.level4(100, 1, 1, 0, "x", 1.0), w.level4(60, 1, 1, 0, "x", 1.0),
		w.level4(3, 1, 1, 0, "x", 1.0), w.level4(0, 1, 1, 2, "x", 1.0), w.level4(0, 1, 1, 0, "1x", 1.0),
	} {
		if Is(head) {
			t.Errorf("%q is recognised", head)
		}
	}
}

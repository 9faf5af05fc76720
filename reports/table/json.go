package table

import (
	"encoding/json"
	"io"
)

// WriteJSON writes an array with one object a row, each on its own line, with
// keys in column order and numbers at full precision.
func (t Table) WriteJSON(w io.Writer) error {
	if t.Len() == 0 {
		_, err := io.WriteString(w, "[]\n")
		return err
	}
	keys := make([][]byte, len(t.Columns))
	for j, c := range t.Columns {
		keys[j] = append(appendJSONText(nil, c.Name), ':')
	}
	return t.writeRows(w, func(b []byte, i int) []byte {
		if i == 0 {
			b = append(b, "[\n"...)
		}
		b = append(b, '{')
		for j := range t.Columns {
			if j > 0 {
				b = append(b, ',')
			}
			b = append(b, keys[j]...)
			c := &t.Columns[j]
			switch {
			case !c.Valid[i]:
				b = append(b, "null"...)
			case c.Kind == KindText:
				b = appendJSONText(b, c.Texts[i])
			default:
				b = c.appendScalar(b, i)
			}
		}
		if i == t.Len()-1 {
			return append(b, "}\n]\n"...)
		}
		return append(b, "},\n"...)
	})
}

func appendJSONText(b []byte, s string) []byte {
	quoted, _ := json.Marshal(s) // a string always marshals
	return append(b, quoted...)
}

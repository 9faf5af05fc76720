package settings

import (
	"fmt"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/internal/setting"
	"github.com/hrvpipeline/hrv-pipeline/reports/tablefile"
)

// Tables declares the formats of the tables. The first that are given replace the default, and later ones join them.
func Tables(formats *[]tablefile.Format) setting.Setting {
	var given []string
	parse := func(text string) (err error) {
		given = append(given, text)
		*formats, err = tablefile.ParseFormats(strings.Join(given, ","))
		if err != nil {
			return fmt.Errorf("cannot be used: %w", err)
		}
		return nil
	}
	show := func() string {
		names := make([]string, len(*formats))
		for i, f := range *formats {
			names[i] = string(f)
		}
		return strings.Join(names, ",")
	}
	return setting.New("tables", "write tables in these `formats`", setting.IsList, parse, show).Unkeyed()
}

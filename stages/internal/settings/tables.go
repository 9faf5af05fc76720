package settings

import (
	"fmt"
	"strings"

	"github.com/hrvpipeline/hrv-pipeline/internal/setting"
	"github.com/hrvpipeline/hrv-pipeline/reports/tablefile"
)

// Tables declares the formats of the tables. The first that are given replace the default.
func Tables(formats *[]tablefile.Format) setting.Setting {
	var given []string
	return setting.New("tables", "write tables in these `formats`", setting.IsList, func(text string) (err error) {
		given = append(given, text)
		if *formats, err = tablefile.ParseFormats(strings.Join(given, ",")); err != nil {
			err = fmt.Errorf("cannot be used: %w", err)
		}
		return err
	}, func() string {
		names := make([]string, len(*formats))
		for i, f := range *formats {
			names[i] = string(f)
		}
		return strings.Join(names, ",")
	}).Unkeyed()
}

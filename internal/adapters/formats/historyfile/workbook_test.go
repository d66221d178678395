package historyfile_test

import (
	"testing"
	"time"

	"github.com/xuri/excelize/v2"

	"flextwin/events"
	"flextwin/internal/adapters/formats/historyfile"
	"flextwin/internal/adapters/formats/internal/formatstest"
	"flextwin/internal/twin/twintest"
)

// A workbook stores an elapsed time as days, whatever unit the header names.
func TestADurationIsWhatItsCellShows(t *testing.T) {
	for name, c := range map[string]struct {
		style excelize.Style
		value any
		want  time.Duration
	}{
		"built in":         {excelize.Style{NumFmt: 46}, 1.5, 36 * time.Hour},
		"hours":            {excelize.Style{CustomNumFmt: new("[h]:mm")}, 1.5, 36 * time.Hour},
		"minutes":          {excelize.Style{CustomNumFmt: new("[mm]:ss")}, 90.5 / 86400, 90500 * time.Millisecond},
		"time of day":      {excelize.Style{NumFmt: 20}, 0.0625, 90 * time.Minute},
		"only a colour":    {excelize.Style{CustomNumFmt: new("[Magenta]0.0")}, 1.5, 90 * time.Minute},
		"as CSV would say": {excelize.Style{}, "36:00:05", 36*time.Hour + 5*time.Second},
	} {
		t.Run(name, func(t *testing.T) {
			f := excelize.NewFile()
			twintest.Must(t, f.SetSheetRow("Sheet1", "A1", &[]any{"Duration (h)", "time", "action", "id", "from", "to", "gbps"}))
			twintest.Must(t, f.SetSheetRow("Sheet1", "A2", &[]any{c.value, "2026-03-01T10:00:00Z", "add", "s", "A", "B", 100}))
			style, err := f.NewStyle(&c.style)
			twintest.Must(t, err)
			twintest.Must(t, f.SetCellStyle("Sheet1", "A2", "A2", style))
			file, err := f.WriteToBuffer()
			twintest.Must(t, err)
			formatstest.WantEqual(t, formatstest.History(t, file.String(), historyfile.Options{})[0].Duration, events.Duration(c.want))
		})
	}
}

func TestADurationOfTwoPartsIsNotGuessedAt(t *testing.T) {
	_, err := historyfile.Read("f", []byte("time,action,id,from,to,gbps,duration\n2026-03-01T10:00:00Z,add,s,A,B,1,1:30"), historyfile.Options{})
	formatstest.WantInvalid(t, err, "f:2:", `"1:30"`)
}

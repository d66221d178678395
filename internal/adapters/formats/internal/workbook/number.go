package workbook

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/xuri/excelize/v2"
)

// look is what a cell's format shows its number as. Dates and elapsed times are stored as days.
type look int

const (
	plain look = iota
	date       // or a time of day
	elapsed
)

var elapsedCode = regexp.MustCompile(`^(?i)\[(h+|m+|s+)\]`)

// lookOf reads a number format, built in (ECMA-376 part 1, 18.8.30) or with a code of its own.
func lookOf(id int, code string) look {
	switch {
	case code != "":
	case id == 46:
		return elapsed
	case id >= 14 && id <= 22 || id >= 27 && id <= 36 || id == 45 || id == 47 || id >= 50 && id <= 58:
		return date
	}
	for i := 0; i < len(code); i++ {
		switch code[i] {
		case '\\', '_', '*':
			i++
		case '"':
			i += 1 + strings.IndexByte(code[i+1:]+`"`, '"')
		case '[':
			if elapsedCode.MatchString(code[i:]) {
				return elapsed
			}
			i += strings.IndexByte(code[i:]+"]", ']')
		case 'y', 'Y', 'd', 'D', 'h', 'H':
			return date
		}
	}
	return plain
}

// formats holds the looks of a file's own number formats, by id.
type formats map[int]look

func (own formats) look(id int) look {
	if l, ok := own[id]; ok {
		return l
	}
	return lookOf(id, "")
}

// number writes a cell's number as its look has it, or else to the 15 digits that Excel shows.
func number(x float64, l look, from1904 bool) string {
	span := func() time.Duration { return time.Duration(x * float64(24*time.Hour)).Round(time.Millisecond) }
	switch {
	case l == date && x >= 1 && x < 3e6:
		if t, err := excelize.ExcelDateToTime(x, from1904); err == nil {
			return t.Round(time.Millisecond).Format("2006-01-02 15:04:05.999")
		}
	case l == date && x >= 0 && x < 1:
		return time.Time{}.Add(span()).Format("15:04:05.999")
	case l == elapsed && x >= 0 && x < 1e5:
		return fmt.Sprintf("%02d:%s", span()/time.Hour, time.Time{}.Add(span()).Format("04:05.999"))
	}
	x, _ = strconv.ParseFloat(strconv.FormatFloat(x, 'g', 15, 64), 64) // it reads all that it writes
	return strconv.FormatFloat(x, 'f', -1, 64)
}
